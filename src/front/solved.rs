//! A solved game, and what can be asked of it.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use nnc_polyhedra::{BigRational, Poly, Polyhedron};

use super::Problem;
use super::requests::Requests;
use crate::analysis::{Explanation, Parameters, Threshold, Warning, WellFormedness, warnings_of};
use crate::certificate::{Certificate, Checked, certificate_of, certificate_of_region};
use crate::controller::{Controller, Intent, Making, Program, Scales};
use crate::error::Result;
use crate::explain::{Confusion, Halt, explain};
use crate::formats::{Document, parse_state};
use crate::geometry::{State, States};
use crate::limits::{Budget, Stop};
use crate::model::{Game, Objective, Pace};
use crate::plan::{Course, Invocation, Plan, Settings, refusals};
use crate::report::region_file;
use crate::synthesis::{Algorithm, Doubt, Options, Outcome, Solution, Statistics, Verdict, ZenoCycle, cross_check};
use crate::transform::{CommandsPerTick, Timing, has_longer_combination};
use crate::{Backend, Cells, CrossCheck, Error, ErrorKind, LeastDeadline};

/// The result of [`Problem::solve`]: the verdict at once, and everything else on request.
///
/// ```
/// use lha_synth::Problem;
///
/// let solved = Problem::from_files(["models/first.pha"]).solve()?;
/// assert!(solved.winning()?.contains(&solved.state("level == 6.5, t == 1/4")?));
/// assert!(solved.controller()?.is_most_permissive());
/// # Ok::<(), lha_synth::Error>(())
/// ```
///
/// Each value is computed once, under the problem's limits. A request fails with [`ErrorKind::Stopped`] if one is
/// reached, and with [`ErrorKind::Unproved`] if the run stopped too early for what is asked.
pub struct Solved {
    pub(super) outcome: Outcome<Poly>,
    pub(super) plan: Arc<Plan>,
    pub(super) requests: Requests,
    /// The run of this very game.
    pub(super) invocation: Invocation,
    /// The command that led to it, which may have solved other games too.
    pub(super) command: Option<String>,
    pub(crate) course: Course,
    is_part: bool,
    cross_check: Option<CrossCheck>,
    model_warnings: Vec<Warning>,
    well_formedness: OnceLock<Option<WellFormedness>>,
    warnings: OnceLock<Vec<Warning>>,
    parameters: OnceLock<Option<Parameters<Poly>>>,
    /// With the states from which it keeps its preferred set.
    pub(super) controller: OnceLock<(Controller<Poly>, Option<States<Poly>>)>,
    /// The controller after a rest, if it has a pace.
    pub(super) rested: OnceLock<Controller<Poly>>,
    certificate: OnceLock<Certificate>,
    explanation: OnceLock<Option<Explanation>>,
    pub(super) report: OnceLock<String>,
    pub(super) threshold: Option<Threshold>,
    pub(super) teams: Vec<Self>,
}

impl Problem {
    /// Computes the states from which the controller meets its objective, or as much as the limits allow.
    ///
    /// Where the complete region takes more than a few seconds' work, the result has one that is enough for the verdict,
    /// unless the problem is to be [complete](Self::complete).
    ///
    /// The problem is undecidable, so without a limit this may not return. A run that reaches one is no error: its
    /// result claims what it has proved.
    ///
    /// # Errors
    /// If the model cannot be read, is no game, has no initial state, or does not fit the settings. Also if a single
    /// operation outlasts a limit, since the run is then left without its partial results.
    pub fn solve(&self) -> Result<Solved> {
        self.solve_as_read().or_else(|error| self.with_cells_after(error)?.solve_as_read())
    }

    fn solve_as_read(&self) -> Result<Solved> {
        let (plan, settings) = (self.plan()?, &self.settings);
        let is_part = settings.threshold.is_none() && self.in_parts()?.is_some();
        refusals::of_checkpoints(settings, &self.options, is_part)?;
        if let Some((constant, ends)) = &settings.threshold {
            let threshold = Threshold::new(constant.clone(), ends.clone(), settings.tolerance.clone());
            return self.search(threshold.counting(self.document()?.counts_with(constant)));
        }
        if settings.cross_checks {
            Backend::Ppl.available()?;
        }
        let options = self.solver_options();
        let tell = |known: &Outcome<Poly>| self.verdict_watcher.iter().for_each(|watcher| watcher.0(known));
        let run = options.budget.interrupting(|| plan.run(settings.backend, &options, &tell))?;
        let solve = |backend, options: &Options| Ok(plan.run(backend, options, &|_| {})?.outcome);
        let own = (run.course.backend, &run.outcome);
        let cross_check = settings.cross_checks.then(|| cross_check(own, &options, solve)).transpose()?;
        let is_part = is_part && run.outcome.steps.is_none() || run.outcome.teams.is_some();
        let wins = run.outcome.teams.iter().flat_map(|teams| &teams.wins);
        let team = |win: &Outcome<Poly>| {
            let own = Solved { course: run.course, model_warnings: Vec::new(), ..self.solved(win.clone())? };
            Ok(Solved { plan: Arc::new(plan.of_team(win.game().clone())), ..own })
        };
        let teams = wins.map(team).collect::<Result<_>>()?;
        let solved = Solved { is_part, cross_check, course: run.course, teams, ..self.solved(run.outcome)? };
        if settings.is_strict {
            solved.require_no_warning()?;
        }
        Ok(solved)
    }

    /// Runs one of the paper's algorithms on polyhedra that only an experiment uses. Nothing else is compiled for them.
    #[cfg(feature = "ppl")]
    pub(crate) fn solve_by_rounds_on<P: Polyhedron>(&self) -> Result<Solved> {
        self.solved(crate::synthesis::solve_by_rounds::<P>(self.game()?, &self.solver_options())?.transferred())
    }

    fn solver_options(&self) -> Options {
        let Settings { algorithm, threads, from_initial, .. } = self.settings;
        Options { algorithm, threads, from_initial, budget: self.requests.start(), ..self.options.clone() }
    }

    fn search(&self, mut threshold: Threshold) -> Result<Solved> {
        let constant = threshold.constant().to_owned();
        let solve = |value: &BigRational, budget| {
            let mut trial = self.clone().with(|it| {
                *it = Settings {
                    load: it.load.varying(&constant, value),
                    threshold: None,
                    tolerance: None,
                    ..it.clone()
                };
            });
            trial.requests = Requests { budget, timeout: None };
            trial.options.stops_at_verdict = true;
            trial.verdict_watcher = None;
            trial.solve()
        };
        let watch = |so_far: &Threshold| self.watcher.iter().for_each(|watcher| watcher.0(so_far));
        let solved = threshold.search(&self.requests.start(), solve, watch)?;
        Ok(Solved { command: self.command(), requests: self.requests.clone(), threshold: Some(threshold), ..solved })
    }

    fn solved(&self, outcome: Outcome<Poly>) -> Result<Solved> {
        Ok(Solved {
            outcome,
            plan: self.plan()?.clone(),
            requests: self.requests.clone(),
            invocation: self.invocation(),
            command: self.command(),
            course: Course::on(self.settings.backend),
            is_part: false,
            cross_check: None,
            model_warnings: self.warnings()?,
            well_formedness: OnceLock::new(),
            warnings: OnceLock::new(),
            parameters: OnceLock::new(),
            controller: OnceLock::new(),
            rested: OnceLock::new(),
            certificate: OnceLock::new(),
            explanation: OnceLock::new(),
            report: OnceLock::new(),
            threshold: None,
            teams: Vec::new(),
        })
    }
}

/// # What is known at once
impl Solved {
    /// Whether the controller wins from every initial state.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict()
    }

    /// An initial state that is lost, if the verdict is uncontrollable.
    pub fn lost_initial_state(&self) -> Option<&State> {
        self.outcome.lost_initial_state()
    }

    /// An initial state from which the controller cannot stay both safe and [within the envelope](Problem::within).
    /// The verdict is then unknown.
    pub fn lost_within_envelope(&self) -> Option<&State> {
        self.outcome.lost_within_envelope()
    }

    /// Whether there is a winning region, and so a controller. It need not hold every initial state.
    pub fn has_region(&self) -> bool {
        self.outcome.has_region()
    }

    /// Whether the winning region holds every winning state, and the losing one all the others.
    pub fn is_maximal(&self) -> bool {
        self.outcome.is_maximal()
    }

    /// The limit that stopped the run, if one did.
    pub fn stop(&self) -> Option<Stop> {
        self.outcome.stop()
    }

    /// States that lose: all of them if the result [is maximal](Self::is_maximal), and otherwise those found.
    pub fn losing(&self) -> &States<Poly> {
        self.outcome.losing()
    }

    /// Why the result is inconclusive, apart from a [limit](Self::stop).
    pub fn doubts(&self) -> &[Doubt] {
        self.outcome.doubts()
    }

    /// Whether the game is won with exact readings, and no controller was found for its [sensors](Problem::sensor).
    /// The verdict is then unknown, since one may still exist.
    pub fn is_lost_to_sensors(&self) -> bool {
        self.outcome.is_lost_to_sensors()
    }

    /// A cycle that is not proved to take time, if that is why there is no winning region.
    pub fn doubtful_cycle(&self) -> Option<&ZenoCycle> {
        self.outcome.doubtful_cycle()
    }

    /// The pace that the controller keeps, if its commands could otherwise come infinitely fast. The winning region is
    /// that of a controller that has rested.
    pub fn pace(&self) -> Option<&Pace> {
        self.outcome.followed().game().provenance().pace().map(|(pace, _)| pace)
    }

    /// If the game is not won, a safe state that loses since time stops in it. The loss of an initial state may have
    /// another cause, which the [explanation](Self::explanation) shows.
    pub fn halt(&self) -> Option<Halt> {
        let outcome = Some(self.outcome.as_solved()).filter(|_| self.verdict() != Verdict::Controllable)?;
        Halt::among(outcome.arena(), outcome.losing())
    }

    /// The cells on which the result was found, if the plant's flows are affine.
    pub fn cells(&self) -> Option<&Cells> {
        self.outcome.cells.as_ref()
    }

    /// The deadlines that can be met, if [the least was asked for](Problem::least_deadline).
    pub fn least_deadline(&self) -> Option<&LeastDeadline> {
        self.outcome.least_deadline.as_ref()
    }

    /// Where the verdict changes, if [that was asked](Problem::threshold).
    pub fn threshold(&self) -> Option<&Threshold> {
        self.threshold.as_ref()
    }

    /// The states that a run on a game with a goal has proved to win, even if it has no [region](Self::has_region).
    pub fn winning_so_far(&self) -> Option<&States<Poly>> {
        (!self.game().objective().is_safety()).then(|| Budget::unlimited(|budget| self.outcome.won_states(budget)))
    }

    /// The objective that the model or the settings state. That of the [game](Self::game) may be another: staying in a
    /// goal from a deadline on is solved as safety.
    pub fn objective(&self) -> Objective {
        self.outcome.asked().objective()
    }

    /// The game as the model and the settings for reading it state it, before any change.
    ///
    /// # Errors
    /// If it is a network whose product is too large to build.
    pub fn stated_game(&self) -> Result<&Game> {
        Ok(&self.plan.games()?.stated)
    }

    /// The game that was solved.
    pub fn game(&self) -> &Game {
        self.outcome.game()
    }

    /// Whether [`game`](Self::game) is only the part of a large network's product that the verdict needs. The verdict
    /// and the region hold of the whole.
    pub fn is_part(&self) -> bool {
        self.is_part
    }

    /// The back end that found this result. It is never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.course.backend
    }

    /// The algorithm that solved it.
    pub fn algorithm(&self) -> Algorithm {
        self.plan.settings.algorithm
    }

    /// What the run cost.
    pub fn statistics(&self) -> &Statistics {
        self.outcome().statistics()
    }

    /// What the other back end confirmed, if it [was asked](Problem::cross_check).
    pub fn cross_check(&self) -> Option<CrossCheck> {
        self.cross_check
    }

    /// The result as the generic layer takes it.
    pub fn outcome(&self) -> &Outcome<Poly> {
        &self.outcome
    }

    /// Reads a state of the game, such as `"fill & x == 1/2 & t == 0"`. The clocks of a period and a delay default
    /// to the moment of a decision.
    ///
    /// # Errors
    /// If a name is unknown, or the location or a value is missing or given twice.
    pub fn state(&self, text: &str) -> Result<State> {
        Ok(parse_state(self.game().automaton(), text, &self.game().provenance().default_values())?)
    }

    /// Replaces the [budget](Problem::budget) and the [time for each request](Problem::timeout) from now on.
    pub fn set_limits(&mut self, budget: Budget, timeout: Option<Duration>) {
        self.teams.iter_mut().for_each(|team| team.set_limits(budget.clone(), timeout));
        self.requests = Requests { budget, timeout };
    }
}

/// # What is computed on request
#[allow(clippy::missing_errors_doc, reason = "the type's own page gives the errors of all requests")]
impl Solved {
    /// The states from which the controller meets its objective.
    pub fn winning(&self) -> Result<&States<Poly>> {
        let solution = self.solution()?;
        self.requests.run(|budget| Ok(solution.winning_within(budget)?))
    }

    /// About what share of the safe states the region has, of those that differ from an initial state only in
    /// variables that the safe set bounds on both sides. It is estimated for affine flows, for sensors, and for a game that was
    /// solved a period at a time.
    pub fn share(&self) -> Option<f64> {
        self.outcome.share()
    }

    /// The winning region as the text of a region file.
    pub fn winning_file(&self) -> Result<String> {
        let winning = self.winning()?;
        self.requests.run(|_| Ok(region_file(&self.outcome, "winning", winning)))
    }

    /// The losing region as the text of a region file, if it is complete.
    pub fn losing_file(&self) -> Result<String> {
        if !self.is_maximal() {
            return Err(Error::new(ErrorKind::Unproved, "the losing region is not complete"));
        }
        self.requests.run(|_| Ok(region_file(&self.outcome, "losing", self.losing())))
    }

    /// All that may make the result mean less than it seems to. Those [of the model](Problem::warnings) come first.
    pub fn warnings(&self) -> Result<&[Warning]> {
        let warnings = self.requests.once(&self.warnings, |budget| {
            let has_empty_goal = self.plan.text().is_some_and(Document::has_empty_goal);
            let own = warnings_of(&self.outcome, self.well_formedness()?, has_empty_goal, budget)?;
            Ok([&self.model_warnings[..], &own].concat())
        });
        Ok(warnings?)
    }

    /// The values of the parameters for which every initial state wins, if the initial states leave a choice.
    pub fn parameters(&self) -> Result<Option<&Parameters<Poly>>> {
        Ok(self.requests.once(&self.parameters, |budget| Ok(Parameters::of(&self.outcome, budget)?))?.as_ref())
    }

    /// The controller, which has been checked. It carries the timing and the warnings. If it keeps a
    /// [pace](Self::pace), its game has one more variable.
    pub fn controller(&self) -> Result<&Controller<Poly>> {
        Ok(&self.made()?.0)
    }

    /// The states from which the controller keeps the [preferred set](Problem::prefer), if there is one.
    pub fn keeps_preference(&self) -> Result<Option<&States<Poly>>> {
        Ok(self.made()?.1.as_ref())
    }

    fn made(&self) -> Result<&(Controller<Poly>, Option<States<Poly>>)> {
        if self.outcome.law().is_some() {
            return Err(Error::new(ErrorKind::Unproved, "the plant has controls, so its controller is a `Steering`"));
        }
        self.requests.once(&self.controller, |budget| {
            let (solution, options) = (self.solution()?, &self.options_for_variants(budget));
            let intent = Intent {
                envelope: self.outcome.envelope.clone(),
                preferred: self.plan.preferred_in(self.game(), self.is_part)?,
                model: self.plan.model_of(self.game()),
            };
            let (backend, margin) = (self.backend(), self.plan.margin());
            Making { solution, backend, margin, warnings: self.warnings()?, options, intent }.controller()
        })
    }

    /// The controller as a program for a plain loop, in C, in Rust or here. The scales are a number such as 1000, or
    /// `Scales::default()` to have them chosen.
    pub fn program(&self, scales: impl Into<Scales>) -> Result<Program> {
        let controller = self.controller()?;
        self.requests.run(|budget| Ok(Program::new(controller, scales, budget)?))
    }

    /// The proof of the verdict and of the region, for an SMT solver.
    pub fn certificate(&self) -> Result<&Certificate> {
        self.requests.once(&self.certificate, |budget| {
            if !self.teams.is_empty() {
                return self.certificate_of_teams(budget);
            }
            let certificate = certificate_of(&self.outcome, self.warnings()?.to_vec(), budget)?;
            Ok(self.plan.named_in(certificate, self.game()))
        })
    }

    /// An attempt to prove that a set of states is exactly the winning region of a safety game. If it is not, some
    /// obligation fails.
    pub fn certificate_of_region(&self, winning: &States<Poly>) -> Result<Certificate> {
        self.requests.run(|budget| Ok(certificate_of_region(&self.outcome, winning, budget)?))
    }

    /// The text of the [certificate](Self::certificate) for a file at `path`, from where it finds its model.
    pub fn certificate_file(&self, path: impl AsRef<Path>) -> Result<Cow<'_, str>> {
        Ok(self.certificate()?.text_at(path.as_ref()))
    }

    /// A reading that no command suits, if the game [is lost to its sensors](Self::is_lost_to_sensors).
    pub fn confusion(&self) -> Result<Option<Confusion>> {
        if !self.is_lost_to_sensors() {
            return Ok(None);
        }
        self.requests.run(|budget| Ok(Confusion::find(self.outcome.as_solved(), budget)?))
    }

    /// Whether a loss may be due to the [limit on commands](Problem::commands_per_tick): one more at a tick can do
    /// what fewer cannot. It is false for a network whose product is not built.
    pub fn more_commands_could_help(&self) -> Result<bool> {
        let timing = Timing::of(self.game());
        Ok(match timing.commands_per_tick {
            CommandsPerTick::AtMost(most) if timing.period.is_some() && !self.is_part => {
                has_longer_combination(self.stated_game()?, most)
            }
            _ => false,
        })
    }

    /// Has z3, which is run as the program `z3`, check the certificate. Its obligations were derived from
    /// [the game](Self::game), so only one that has been read from a file needs [`Problem::tie`].
    pub fn certify(&self, z3: impl AsRef<Path>) -> Result<Checked> {
        let certificate = self.certificate()?;
        self.requests.run(|budget| Ok(certificate.check(z3.as_ref(), budget)?))
    }

    /// How the environment wins from the [lost initial state](Self::lost_initial_state), if there is one. If only the
    /// [cells](Self::cells) lose a state, the play is one at their rates, which the plant may not have.
    pub fn explanation(&self) -> Result<Option<&Explanation>> {
        let lost = self.lost_initial_state().or(self.outcome.lost_on_cells());
        let explained = |_: &Budget| lost.map(|state| self.explain(state)).transpose();
        Ok(self.requests.once(&self.explanation, explained)?.as_ref())
    }

    /// How the environment wins from a state that is known to lose.
    pub fn explain(&self, state: &State) -> Result<Explanation> {
        self.requests.run(|budget| self.explain_within(state, budget))
    }

    pub(super) fn explain_within(&self, state: &State, budget: &Budget) -> Result<Explanation> {
        explain(&self.outcome, state, &Options { within: None, ..self.options_for_variants(budget) })
    }

    /// `None` if there is no region in which time could stop.
    pub(super) fn well_formedness(&self) -> Result<Option<&WellFormedness>> {
        Ok(self.requests.once(&self.well_formedness, |budget| Ok(WellFormedness::of(&self.outcome, budget)?))?.as_ref())
    }

    fn options_for_variants(&self, budget: &Budget) -> Options {
        Options {
            budget: budget.clone(),
            threads: self.plan.settings.threads,
            from_initial: self.course.is_from_initial,
            within: self.outcome.envelope.clone(),
            ..Options::default()
        }
    }

    /// What the run has chosen to make the game harder, if it has.
    pub(crate) fn describe_choice(&self) -> Option<String> {
        let (provenance, settings) = (self.game().provenance(), &self.plan.settings);
        let period = provenance.period().filter(|_| settings.timing.period.is_none());
        let haste = provenance.haste().filter(|_| settings.deadline.is_none());
        let flag = period.map(|(_, period)| format!("--period {period}"));
        let levels = provenance.levels().filter(|_| settings.levels.is_none());
        let flag = flag.or(levels.map(|levels| format!("--levels {}", levels.count)));
        let flag = flag.or(haste.map(|factor| format!("--deadline '{factor}*distance'")))?;
        Some(format!("the results are for the harder game with {flag}"))
    }

    /// Whether a request has only run out of what a run that stopped has left. The rest is still worth telling then.
    pub(crate) fn may_leave_out(&self, error: &Error) -> bool {
        error.stop().is_some() && self.stop().is_some()
    }

    fn solution(&self) -> Result<Solution<'_, Poly>> {
        let cause = match self.teams.is_empty() {
            true if self.outcome.law().is_some() => "in so many variables, the region is made only with `--whole`",
            true => "the run ended without a winning region",
            false => "the network is won in teams, so only each of those has a region and a controller",
        };
        self.outcome().solution().ok_or_else(|| Error::new(ErrorKind::Unproved, cause))
    }

    fn require_no_warning(&self) -> Result<()> {
        let messages: Vec<String> = self.warnings()?.iter().map(|warning| warning.message().to_owned()).collect();
        if messages.is_empty() { Ok(()) } else { Err(Error::new(ErrorKind::IllFormed, messages.join("\n"))) }
    }
}

/// Makes all requests available for an outcome of the generic layer.
impl<P: Polyhedron> From<&Outcome<P>> for Solved {
    fn from(outcome: &Outcome<P>) -> Self {
        let problem = Problem::from_game(outcome.game().clone()).backend(P::BACKEND.parse().unwrap_or(Backend::Rust));
        problem.solved(outcome.transferred()).expect("a built game has no settings that could be wrong")
    }
}

impl AsRef<Outcome<Poly>> for Solved {
    fn as_ref(&self) -> &Outcome<Poly> {
        &self.outcome
    }
}

impl fmt::Debug for Solved {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solved")
            .field("verdict", &self.verdict())
            .field("is_maximal", &self.is_maximal())
            .field("stop", &self.stop())
            .field("backend", &self.backend())
            .finish_non_exhaustive()
    }
}
