//! Reachability where the flows are affine. Cells can only prove safety, so a search for a real run takes turns with them.

use std::sync::Arc;

use super::network::Decided;
use super::real::{RealRun, Shooting};
use crate::backend::on_backend;
use crate::error::Result;
use crate::geometry::{Action, Run};
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Game, SafetyProblem, Stand, StateSet};
use crate::synthesis::reductions::{Stretch, Unfolded};
use crate::synthesis::{CellTrial, Findings, Options, Refinement, SolveError, Verdict};
use crate::transform::Partitions;
use crate::verification::{Answer, Method, VerifyError, verify_while};
use crate::{Backend, Cells, Error};

/// The work of the search for a real run before any cells are tried.
const FIRST_TURN: u64 = 2_000_000;
/// After an attempt, it gets this much for each unit of that attempt's work and each pair of variables. That is
/// roughly a fifth of the time.
const TURN_PER_WORK: u64 = 8;
/// Once the cells have failed for good, it gets this much more for each variable.
const LAST_TURN: u64 = 50_000_000;

/// An answer that holds of the plant, with the cells that it was found on.
pub(crate) struct AnswerOnCells {
    pub decided: Decided,
    pub cells: Cells,
    /// A run to an unsafe state at the cells' rates, which the plant may not have.
    pub suspect_run: Option<Run>,
    /// There is one if the answer is unsafe.
    pub real_run: Option<RealRun>,
}

pub(crate) struct CellVerifier<'a> {
    pub problem: &'a SafetyProblem,
    pub backend: Backend,
    pub refines: bool,
    /// Words the error, with its place in the model.
    pub unverifiable: &'a dyn Fn(VerifyError) -> Error,
}

impl CellVerifier<'_> {
    pub fn verify(&self, mut refinement: Refinement, budget: &Budget) -> Result<AnswerOnCells> {
        let (written, is_auto) = (&self.problem.automaton, self.refines);
        let mut shooting = Shooting::new(self.problem, budget);
        let (mut suspect_run, mut real_run, mut sweeps) = (None, None, false);
        // The answer, if a turn of the search for a real run ends the matter.
        let mut shoot = |work: u64| match shooting.go_on(work) {
            Ok(found) => found.map(|found| Answer::Unsafe(real_run.insert(found).run.clone())),
            Err(stop) => Some(Answer::Unknown(stop)),
        };
        let variables = written.dimension() as u64;
        let mut turn = FIRST_TURN;
        let (automaton, answer) = loop {
            let outer = refinement.partitions().applied(written, Stand::Outer);
            if let Some(answer) = shoot(turn) {
                break (outer, answer);
            }
            let budget = if is_auto { refinement.budget(budget) } else { budget.clone() };
            let allowance = refinement.trial().allowance;
            let attempt = |sweeps: bool| match sweeps {
                true => self.sweep_cells(&outer, refinement.trial(), &budget),
                false => self.try_cells(&outer, is_auto.then_some(allowance), &budget),
            };
            let (mut answer, mut findings) = attempt(sweeps)?;
            if findings.was_endless {
                sweeps = !sweeps;
                (answer, findings) = attempt(sweeps)?;
            } else if refinement.attempts() == 1 {
                // The searches prove easy cases at once, and show a run. But sweeps tell better where to cut.
                sweeps = true;
            }
            match answer {
                Answer::Unsafe(run) => suspect_run = Some(run),
                Answer::Unknown(Stop::Cells) => {}
                answer => break (outer, answer),
            }
            turn = findings.spent.saturating_mul(TURN_PER_WORK * variables.pow(2));
            if !is_auto || !refinement.advance(&findings, written) {
                break (
                    outer,
                    shoot(turn.saturating_add(LAST_TURN * variables)).unwrap_or(Answer::Unknown(Stop::Cells)),
                );
            }
        };
        let suspect_run = suspect_run.filter(|_| matches!(answer, Answer::Unknown(_)));
        let lost_state = suspect_run.as_ref().map(|run| run.start.clone());
        let cells = refinement.summary(Partitions::of(&automaton).cell_count(), lost_state);
        Ok(AnswerOnCells { decided: Decided { automaton, answer }, cells, suspect_run, real_run })
    }

    /// [`try_cells`](Self::try_cells) by the solver of games, which passes each cell once. It shows no run.
    fn sweep_cells(&self, automaton: &Automaton, trial: Arc<CellTrial>, budget: &Budget) -> Result<(Answer, Findings)> {
        let game = Game::new(automaton.clone(), [], self.problem.unsafe_states.clone(), None)?.as_written();
        let options =
            Options { threads: Some(1), budget: budget.clone(), trial: Some(trial.clone()), ..Options::default() };
        let answer = match self.backend.solve(&game, &options) {
            Ok(outcome) if outcome.verdict() == Verdict::Controllable => Answer::Safe(Method::Backward),
            Ok(outcome) => Answer::Unknown(outcome.stop().unwrap_or(Stop::Cells)),
            Err(SolveError::Stopped(stop)) => Answer::Unknown(stop),
            Err(error) => return Err(error.into()),
        };
        Ok((answer, trial.take_findings()))
    }

    /// The answer at the rates of an automaton's cells, and where those were too coarse.
    fn try_cells(&self, automaton: &Automaton, allowance: Option<u64>, budget: &Budget) -> Result<(Answer, Findings)> {
        let mut findings = Findings::default();
        let answer = budget.interrupting(|| -> Result<Answer> {
            let unfolded = Unfolded::new(automaton, budget)?;
            let unsafe_states = unfolded.states(&self.problem.unsafe_states);
            let may_go_on = &mut |work| {
                findings.spent = work;
                allowance.is_none_or(|allowance| work < allowance)
            };
            let (flat, backend) = (&unfolded.automaton, self.backend);
            let answer =
                on_backend!(backend, P => Result::<_>::Ok(verify_while::<P>(flat, &unsafe_states, budget, may_go_on)));
            Ok(match answer?.map_err(|error| (self.unverifiable)(error))? {
                Some(Answer::Unsafe(run)) => {
                    findings.errors.note(&unfolded, &stretches(&run, &unsafe_states));
                    Answer::Unsafe(unfolded.fold_run(&run))
                }
                Some(answer) => answer,
                None => {
                    findings.was_endless = true;
                    (0..unfolded.sites.len()).for_each(|site| findings.errors.note_restless(&unfolded, site));
                    Answer::Unknown(Stop::Cells)
                }
            })
        });
        Ok((answer.or_else(|error| error.stop().map(Answer::Unknown).ok_or(error))?, findings))
    }
}

fn stretches(run: &Run, unsafe_states: &StateSet) -> Vec<Stretch> {
    let starts = [&run.start].into_iter().chain(run.steps.iter().map(|step| &step.1));
    let delays = starts.zip(&run.steps).filter_map(|(from, (action, to))| match action {
        Action::Delay(duration) if from != to => {
            let is_unsafe = |values: &[_]| unsafe_states.contains(to.location, values);
            Some(Stretch::new(from.clone(), to.values.clone(), duration.clone(), is_unsafe))
        }
        _ => None,
    });
    delays.collect()
}
