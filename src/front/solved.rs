//! A solved game, and what can be asked of it.

use std::fmt;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use nnc_polyhedra::{BigRational, Poly};

use super::origin::Found;
use super::requests::Requests;
use super::subject::Subject;
use super::{Backend, CrossCheck, Error, ErrorKind, Problem, Result};
use crate::analysis::{
    Explanation, Parameters, Threshold, Warning, WellFormedness, explain, explain_evasion, several_outcomes,
};
use crate::certificate::{Certificate, Checked};
use crate::controller::{Controller, Program};
use crate::formats::parse_state;
use crate::geometry::{State, States};
use crate::limits::{Budget, Stop};
use crate::model::{Game, Objective};
use crate::report::{losing_file, winning_file};
use crate::synthesis::{Algorithm, Held, Options, Outcome, Solution, Statistics, Verdict};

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
    pub(super) found: Found,
    pub(super) requests: Requests,
    pub(super) subject: Subject,
    backend: Backend,
    algorithm: Algorithm,
    pub(super) margin: Option<BigRational>,
    cross_check: Option<CrossCheck>,
    pub(super) model_warnings: Vec<Warning>,
    well_formedness: OnceLock<Option<WellFormedness>>,
    warnings: OnceLock<Vec<Warning>>,
    parameters: OnceLock<Option<Parameters<Poly>>>,
    pub(super) controller: OnceLock<Controller<Poly>>,
    /// The controller after a rest, if it has a pace.
    pub(super) rested: OnceLock<Controller<Poly>>,
    certificate: OnceLock<Certificate>,
    explanation: OnceLock<Option<Explanation>>,
    pub(super) report: OnceLock<String>,
    pub(super) threshold: Option<Threshold>,
}

impl Problem {
    /// Computes the states from which the controller meets its objective, or as much as the limits allow.
    ///
    /// The problem is undecidable, so without a limit this may not return. A run that reaches one is no error: its
    /// result claims what it has proved.
    ///
    /// # Errors
    /// If the model cannot be read, is no game, has no initial state, or does not fit the settings. Also if a single
    /// operation outlasts a limit, since the run is then left without its partial results.
    pub fn solve(&self) -> Result<Solved> {
        if let Some(start) = &self.search.start {
            return self.search_for(start.clone());
        }
        let options = Options { budget: self.requests.start(), within: self.envelope()?, ..self.options.clone() };
        if self.cross_checks {
            Backend::Ppl.available()?;
        }
        let found = options.budget.interrupting(|| self.run_solver(self.backend, &options))?;
        let cross_check = self.cross_checks.then(|| self.check_on_other_backend(&found, &options)).transpose()?;
        let solved = Solved { cross_check, ..self.solved(found)? };
        if self.is_strict {
            solved.require_no_warning()?;
        }
        Ok(solved)
    }

    pub(super) fn solved(&self, found: Found) -> Result<Solved> {
        Ok(Solved {
            found,
            requests: self.requests.clone(),
            subject: self.subject()?,
            backend: self.backend,
            algorithm: self.options.algorithm,
            margin: self.margin.clone(),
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
        })
    }
}

/// # What is known at once
impl Solved {
    /// Whether the controller wins from every initial state.
    pub fn verdict(&self) -> Verdict {
        match self.outcome().verdict() {
            Verdict::Uncontrollable if !self.game().provenance().losses_are_real() => Verdict::Unknown,
            verdict => verdict,
        }
    }

    /// An initial state that is lost, if the verdict is uncontrollable.
    pub fn lost_initial_state(&self) -> Option<&State> {
        self.outcome().lost_initial_state().filter(|_| self.verdict() == Verdict::Uncontrollable)
    }

    /// An initial state from which the controller cannot stay both safe and [within the envelope](Problem::within).
    /// The verdict is then unknown.
    pub fn lost_within_envelope(&self) -> Option<&State> {
        match self.outcome() {
            Outcome::Solved(_) => None,
            Outcome::Stopped(partial) => partial.lost_within_envelope(),
        }
    }

    /// Whether there is a winning region, and so a controller. It need not hold every initial state.
    pub fn has_region(&self) -> bool {
        self.outcome().solution().is_some()
    }

    /// Whether the winning region holds every winning state, and the losing one all the others.
    pub fn is_maximal(&self) -> bool {
        self.outcome().solution().is_some_and(Solution::is_maximal) && self.game().provenance().is_exact()
    }

    /// The limit that stopped the run, if one did.
    pub fn stop(&self) -> Option<Stop> {
        match self.outcome() {
            Outcome::Solved(_) => self.pursuit()?.stop,
            Outcome::Stopped(partial) => partial.stop(),
        }
    }

    /// States that lose: all of them if the result [is maximal](Self::is_maximal), and otherwise those found.
    pub fn losing(&self) -> &States<Poly> {
        &self.outcome().known().losing
    }

    /// The game that was solved.
    pub fn game(&self) -> &Game {
        self.outcome().arena().game()
    }

    /// Whether [`game`](Self::game) is only the part of a large network's product that the verdict needs. The verdict
    /// and the region hold of the whole.
    pub fn is_part(&self) -> bool {
        self.found.is_part
    }

    /// The back end that solved it.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The algorithm that solved it.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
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
        &self.found.outcome
    }

    /// Reads a state of the game, such as `"fill & x == 1/2 & t == 0"`. The clocks of a period and a delay default
    /// to the moment of a decision.
    ///
    /// # Errors
    /// If a name is unknown, or the location or a value is missing or given twice.
    pub fn state(&self, text: &str) -> Result<State> {
        Ok(parse_state(self.game().automaton(), text, &self.game().provenance().known_clocks())?)
    }

    /// Replaces the [budget](Problem::budget) and the [time for each request](Problem::timeout) from now on.
    pub fn set_limits(&mut self, budget: Budget, timeout: Option<Duration>) {
        self.requests = Requests { budget, timeout };
    }
}

/// # What is computed on request
#[allow(clippy::missing_errors_doc, reason = "the type's own page gives the errors of all requests")]
impl Solved {
    /// The states from which the controller meets its objective.
    pub fn winning(&self) -> Result<&States<Poly>> {
        self.requests.run(|budget| self.found.winning(budget))?.ok_or_else(no_region)
    }

    /// The winning region as the text of a region file.
    pub fn winning_file(&self) -> Result<String> {
        self.winning()?;
        self.requests.run(|_| Ok(winning_file(self.solution()?)))
    }

    /// The losing region as the text of a region file, if it is complete.
    pub fn losing_file(&self) -> Result<String> {
        if !self.is_maximal() {
            return Err(Error::new(ErrorKind::Unproved, "the losing region is not complete"));
        }
        self.requests.run(|_| Ok(losing_file(self.solution()?)))
    }

    /// All that may make the result mean less than it seems to. Those [of the model](Problem::warnings) come first.
    pub fn warnings(&self) -> Result<&[Warning]> {
        let warnings = self.requests.once(&self.warnings, |budget| {
            let mut warnings = self.model_warnings.clone();
            warnings.extend(several_outcomes(self.outcome().arena(), self.verdict() == Verdict::Controllable));
            let as_written = self.well_formedness()?.filter(|_| self.game().is_as_written());
            warnings.extend(as_written.iter().flat_map(|it| it.warnings(self.game().automaton())));
            warnings.extend(self.goal_warnings(budget)?);
            warnings.extend(self.rounding_warning());
            Ok(warnings)
        });
        Ok(warnings?)
    }

    /// The values of the parameters for which every initial state wins, if the initial states leave a choice.
    pub fn parameters(&self) -> Result<Option<&Parameters<Poly>>> {
        let found = |budget: &Budget| match self.found.coarse.as_ref().filter(|coarse| coarse.cells.is_some()) {
            Some(coarse) => Parameters::on_cells(&coarse.outcome, budget),
            None => Parameters::of(self.outcome(), budget),
        };
        Ok(self.requests.once(&self.parameters, |budget| Ok(found(budget)?))?.as_ref())
    }

    /// The controller, which has been checked. It carries the timing and the warnings. If it keeps a
    /// [pace](Self::pace), its game has one more variable.
    pub fn controller(&self) -> Result<&Controller<Poly>> {
        self.requests.once(&self.controller, |budget| {
            if let Some(pursued) = &self.found.pursued {
                return self.solution().and_then(|_| self.progressing_controller(pursued, budget));
            }
            let controller = match &self.found.origin {
                Some(origin) => origin.controller(self.margin.as_ref(), budget)?,
                None => Controller::extract(self.solution()?, self.margin.as_ref(), budget)?,
            };
            Ok(controller.with_warnings(self.warnings()?.to_vec()))
        })
    }

    /// The controller as a program, for C or Rust, whose inputs are the variables' values times `scale`.
    pub fn program(&self, scale: u32) -> Result<Program> {
        let controller = self.controller()?;
        self.requests.run(|budget| Ok(Program::new(controller, scale, budget)?))
    }

    /// The proof of the verdict and of the region, for an SMT solver.
    pub fn certificate(&self) -> Result<&Certificate> {
        let derived = |budget: &Budget| -> Result<Certificate> {
            if self.verdict() == Verdict::Unknown {
                return Err(crate::certificate::CertificateError::Unknown.into());
            }
            if let Some(coarse) = &self.found.coarse {
                return Ok(Certificate::on_cells(self.game(), &coarse.outcome, self.warnings()?.to_vec(), budget)?);
            }
            if let Some(pursued) = &self.found.pursued {
                return self.goal_certificate(pursued, budget);
            }
            self.found.winning(budget)?;
            Ok(Certificate::with_warnings(self.outcome(), self.warnings()?.to_vec(), budget)?)
        };
        self.requests.once(&self.certificate, |budget| Ok(self.subject.named_in(derived(budget)?, self.game())))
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
        let lost = self.lost_initial_state().or_else(|| self.cells()?.lost_state.as_ref());
        let explained = |_: &Budget| lost.map(|state| self.explain(state)).transpose();
        Ok(self.requests.once(&self.explanation, explained)?.as_ref())
    }

    /// How the environment wins from a state that is known to lose.
    pub fn explain(&self, state: &State) -> Result<Explanation> {
        self.requests.run(|budget| self.explain_within(state, budget))
    }

    pub(super) fn explain_within(&self, state: &State, budget: &Budget) -> Result<Explanation> {
        if let Some(coarse) = &self.found.coarse {
            return coarse.explain(self.game(), state, budget);
        }
        match self.game().objective() {
            Objective::Safety => Ok(explain(self.outcome(), state, budget)?),
            Objective::Reach => Ok(explain_evasion(self.outcome(), state, budget)?),
            _ => self.explain_endless(state, budget),
        }
    }

    /// `None` if there is no region in which time could stop.
    pub(super) fn well_formedness(&self) -> Result<Option<&WellFormedness>> {
        let found = self.requests.once(&self.well_formedness, |budget| {
            if let Some(cycle) = self.doubtful_cycle() {
                return Ok(Some(WellFormedness { blocking_state: None, zeno_cycle: Some(cycle.clone()) }));
            }
            // A play in which time stops neither arrives nor comes back. But cells make a deadline a safety game.
            let outcome = self.solvers_outcome();
            let can_profit = matches!(outcome.arena().game().objective(), Objective::Safety | Objective::Stay);
            let Some(solution) = outcome.solution().filter(|_| can_profit && self.has_region()) else {
                return Ok(None);
            };
            if !self.game().is_as_written() {
                return Ok(Some(WellFormedness { blocking_state: None, zeno_cycle: None }));
            }
            Ok(Some(WellFormedness::of(solution.arena(), &Held::by(solution, budget)?, budget)?))
        });
        Ok(found?.as_ref())
    }

    fn solution(&self) -> Result<&Solution<Poly>> {
        self.outcome().solution().ok_or_else(no_region)
    }

    fn require_no_warning(&self) -> Result<()> {
        let messages: Vec<String> = self.warnings()?.iter().map(|warning| warning.message().to_owned()).collect();
        if messages.is_empty() { Ok(()) } else { Err(Error::new(ErrorKind::IllFormed, messages.join("\n"))) }
    }
}

fn no_region() -> Error {
    Error::new(ErrorKind::Unproved, "the run ended without a winning region")
}

impl fmt::Debug for Solved {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solved")
            .field("verdict", &self.verdict())
            .field("is_maximal", &self.is_maximal())
            .field("stop", &self.stop())
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}
