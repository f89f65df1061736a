//! Problems whose flows are affine.

use std::fmt::Display;
use std::sync::Arc;

use nnc_polyhedra::Poly;

use super::backend::on_backend;
use super::cell_setting::CellSetting;
use super::origin::Found;
use super::problem::Deadline;
use super::pursued::Pursued;
use super::refinement::Refinement;
use super::{Backend, Error, ErrorKind, Problem, Result, Solved};
use crate::analysis::{Explanation, explain};
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Game, Objective, Sensors, Stand, StateSet};
use crate::report::json;
use crate::synthesis::{Algorithm, Checkpoint, Options, Outcome, Pursuit, Trial, Verdict, solve_until_goal};
use crate::transform::{Bands, Partitions, replacing_sensors, variables_in_flows, with_cells};

/// The cells on which a result was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// Their number.
    pub count: usize,
    /// How many partitions were tried.
    pub attempts: usize,
    /// An initial state that loses at the cells' rates, if there is one. The plant itself may win from it.
    pub lost_state: Option<State>,
    /// Whether refining ended because the plays from that state follow the plant closely. That proves nothing.
    pub is_loss_likely: bool,
}

/// What a run with cells knows beyond its claims.
pub(super) struct Coarse {
    /// A game with sensors and a deadline is solved as a safety game too, and may have none.
    pub cells: Option<Cells>,
    /// The outcome of the safety game at the cells' rates.
    pub outcome: Outcome<Poly>,
}

pub(super) fn refused(cause: impl Display) -> Error {
    Error::new(ErrorKind::Input, cause.to_string())
}

/// # Affine flows
impl Problem {
    /// `--cells`: accept flows that depend on the state, and bound their rates by constants on each of some cells.
    /// `"x=18:22:16"` cuts a range into equal bands, and `"auto"` refines the cells until there is a verdict.
    ///
    /// ```
    /// use lha_synth::synthesis::Verdict;
    /// use lha_synth::{Backend, Problem};
    ///
    /// let room = Problem::from_files(["models/thermostat.pha"]).set("start", 21).backend(Backend::Rust);
    /// assert_eq!(room.clone().cells("x=18:22:1").solve()?.verdict(), Verdict::Unknown);
    /// assert_eq!(room.cells("auto").solve()?.verdict(), Verdict::Controllable);
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    ///
    /// Every verdict holds of the plant itself. Where only the cells' rates lose, it is unknown.
    pub fn cells(mut self, cells: impl Display) -> Self {
        match cells.to_string().parse() {
            Ok(cells) => self.cells = Some(cells),
            Err(error) => self.bad_setting = self.bad_setting.or(Some(error)),
        }
        self.reading(|_| {})
    }

    /// The cells to start with. `None` if no flow needs any.
    pub(super) fn first_cells(&self, automaton: &Automaton, unsafe_states: &StateSet) -> Result<Option<Partitions>> {
        let ranges = match &self.cells {
            Some(CellSetting::Grid(ranges)) => ranges,
            _ => return Ok(automaton.is_affine().then(|| Partitions::along(automaton, unsafe_states))),
        };
        let (read, mut all_bands, mut total) = (variables_in_flows(automaton), Vec::new(), 1usize);
        for (name, low, high, count) in ranges.iter().cloned() {
            let Some(variable) = automaton.find_variable(&name).filter(|variable| read.contains(variable)) else {
                let names: Vec<String> = read.iter().map(|&at| format!("`{}`", automaton.variables()[at])).collect();
                return Err(refused(match names[..] {
                    [] => format!("`--cells` names `{name}`, but no flow depends on the state"),
                    _ => format!("`--cells` names `{name}`, but the flows depend only on {}", names.join(", ")),
                }));
            };
            total = total.saturating_mul(count);
            all_bands.push(Bands { variable, low, high, count });
        }
        let limit = self.load.limits.locations;
        if total.saturating_mul(automaton.locations().iter().filter(|at| at.affine().is_some()).count()) > limit {
            return Err(refused(format!("the locations would have more than {limit} cells (`--max-locations`)")));
        }
        Ok(Some(Partitions::grid(automaton, &all_bands)))
    }

    pub(super) fn with_first_cells(&self, game: Game) -> Result<Game> {
        let Some(partitions) = self.first_cells(game.automaton(), game.unsafe_states())? else { return Ok(game) };
        let remedy = match (game.objective(), &self.deadline) {
            (Objective::Safety, _) | (Objective::Reach, Some(Deadline::At(_))) => {
                return Ok(with_cells(&game, &partitions, Stand::Outer));
            }
            (Objective::Reach | Objective::Stay, None) => "add `--deadline`",
            (Objective::Reach, Some(Deadline::Least)) => "give the deadline as a number",
            _ => "give the model a clock that each visit resets, and make it unsafe to be late",
        };
        Err(refused(format!(
            "with affine flows, the objective {} needs a fixed deadline, since a plant can pass from cell to cell for \
             ever: {remedy}",
            game.objective()
        )))
    }

    pub(super) fn has_cells(&self) -> Result<bool> {
        Ok(self.cells.is_some() && self.game()?.automaton().is_affine())
    }

    pub(super) fn solve_on_cells(&self, backend: Backend, options: &Options) -> Result<Found> {
        if options.algorithm != Algorithm::Worklist {
            return Err(refused("the paper's algorithms know no cells, so `--cells` needs the worklist"));
        }
        let game = self.game()?;
        let mut refinement = Refinement::new(Partitions::of(game.automaton()), self.load.limits.locations);
        let is_auto = matches!(self.cells, Some(CellSetting::Auto));
        if let Some(saved) = options.resume.as_ref().and_then(Checkpoint::cells).filter(|_| is_auto) {
            refinement.resume(saved, game.automaton())?;
        }
        let mut last: Option<(Game, Outcome<Poly>)> = None;
        let stop = loop {
            let outer = with_cells(game, refinement.partitions(), Stand::Outer);
            let attempt = if is_auto { refinement.options(options, game.automaton()) } else { options.clone() };
            let outcome = match (self.solve_as_safety(&outer, backend, &attempt), &last) {
                (Ok(outcome), _) => outcome,
                (Err(error), Some(_)) if error.stop().is_some() => break error.stop(),
                (Err(error), _) => return Err(error),
            };
            let (verdict, stop) = (outcome.verdict(), outcome.stop());
            if verdict == Verdict::Uncontrollable && refinement.may_show_real_loss(game.automaton()) {
                let inner = with_cells(game, &refinement.partitions().bounded(game.automaton()), Stand::Inner);
                if let Some(outcome) = self.real_loss(&inner, backend, &attempt, refinement.trial()) {
                    return Ok(found_on_cells(&inner, outcome, None, &refinement, options));
                }
            }
            // A stopped attempt has less to tell than an earlier one that was lost.
            if stop.is_none() || last.as_ref().is_none_or(|(_, last)| last.lost_initial_state().is_none()) {
                last = Some((outer, outcome));
            }
            let is_open = verdict != Verdict::Controllable && matches!(stop, None | Some(Stop::Cells | Stop::Zeno));
            let findings = attempt.trial.filter(|_| is_open).map(|trial| trial.take_findings());
            if !findings.is_some_and(|findings| refinement.advance(&findings, game.automaton())) {
                break stop;
            }
        };
        let (outer, outcome) = last.expect("an attempt has ended");
        Ok(found_on_cells(&outer, outcome, stop, &refinement, options))
    }

    /// Solves a safety game, or the one that a game with a deadline comes to.
    pub(super) fn solve_as_safety(&self, game: &Game, backend: Backend, options: &Options) -> Result<Outcome<Poly>> {
        options.budget.interrupting(|| {
            let outcome = match backend {
                Backend::Rust => solve_until_goal(game, options),
                _ => on_backend!(backend, P => Result::Ok(solve_until_goal::<P>(game, options).map(|it| it.transferred())))?,
            };
            outcome.map_err(|error| self.unsolvable(error))
        })
    }

    /// The outcome of the game whose cells have only real rates, if that is lost too.
    fn real_loss(&self, inner: &Game, backend: Backend, options: &Options, trial: Arc<Trial>) -> Option<Outcome<Poly>> {
        let options =
            Options { trial: Some(trial), wants_only_losses: true, autosave: None, resume: None, ..options.clone() };
        self.solve_as_safety(&replacing_sensors(inner, None), backend, &options)
            .ok()
            .filter(|it| it.verdict() == Verdict::Uncontrollable)
    }
}

fn found_on_cells(
    game: &Game,
    outcome: Outcome<Poly>,
    stop: Option<Stop>,
    refinement: &Refinement,
    options: &Options,
) -> Found {
    let cells = Cells {
        count: game.provenance().cells().unwrap_or_default(),
        attempts: refinement.attempts(),
        lost_state: outcome.lost_initial_state().filter(|_| !game.provenance().losses_are_real()).cloned(),
        is_loss_likely: refinement.is_close(),
    };
    Found::through_safety(game, outcome, stop, Some(cells), options)
}

impl Found {
    /// What the outcome of a safety game proves of the game that it stands for.
    pub(super) fn through_safety(
        game: &Game,
        outcome: Outcome<Poly>,
        stop: Option<Stop>,
        cells: Option<Cells>,
        options: &Options,
    ) -> Self {
        // The outcome may be for readings that are not rounded.
        let sensors = outcome.arena().game().provenance().sensors().or(game.provenance().sensors());
        let sensors = sensors.map(|sensors| Sensors { ending: None, ..sensors.clone() });
        let claims = outcome.of_real_plant(&replacing_sensors(game, sensors), stop);
        let pursued = (game.objective() == Objective::Reach).then(|| Pursued {
            pursuit: Pursuit::holding(claims.arena().game(), &claims),
            options: options.clone(),
            least: None,
        });
        Self { pursued, coarse: Some(Coarse { cells, outcome }), ..Self::of(claims) }
    }
}

/// # Affine flows
impl Solved {
    /// The cells on which the result was found, if the plant's flows are affine.
    pub fn cells(&self) -> Option<&Cells> {
        self.found.coarse.as_ref()?.cells.as_ref()
    }

    /// The outcome, with the states that only the cells lose.
    pub(super) fn solvers_outcome(&self) -> &Outcome<Poly> {
        self.found.coarse.as_ref().map_or(self.outcome(), |coarse| &coarse.outcome)
    }
}

impl Cells {
    pub(super) fn json(&self, automaton: &Automaton) -> serde_json::Value {
        serde_json::json!({
            "count": self.count,
            "attempts": self.attempts,
            "lost_state": self.lost_state.as_ref().map(|state| json::state(automaton, state)),
            "loss_is_likely": self.is_loss_likely,
        })
    }
}

impl Coarse {
    /// How the environment wins from a state at the cells' rates.
    pub fn explain(&self, game: &Game, state: &State, budget: &Budget) -> Result<Explanation> {
        let mut explanation = explain(&self.outcome, state, budget)?;
        // The safety game of a deadline has a command of its own, to end the play in the goal.
        let labels = game.automaton().labels().len();
        explanation.objections.iter_mut().for_each(|step| step.retain(|objection| objection.label < labels));
        Ok(explanation)
    }
}
