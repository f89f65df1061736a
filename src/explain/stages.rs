//! A play that is put together from plays of simpler games.
//!
//! Those games have the same locations, edges and labels first, and perhaps a clock, a sink and a command more.

use nnc_polyhedra::Poly;

use super::explanation::broken;
use super::safety::explain_unsafety;
use crate::analysis::{ExplainError, Explanation, Failure, Finale, Objection};
use crate::geometry::{Run, State, States};
use crate::limits::{Budget, Stop};
use crate::model::{Game, StateSet};
use crate::synthesis::{Arena, Options, Verdict, solve};
use crate::transform::until;

pub(super) struct Stages<'a> {
    arena: &'a Arena<Poly>,
    losing: &'a States<Poly>,
    run: Run,
    objections: Vec<Vec<Objection>>,
}

impl<'a> Stages<'a> {
    pub fn new(arena: &'a Arena<Poly>, losing: &'a States<Poly>, start: &State) -> Self {
        Self { arena, losing, run: Run { start: start.clone(), steps: Vec::new() }, objections: Vec::new() }
    }

    pub fn state(&self) -> &State {
        self.run.end()
    }

    pub fn steps(&self) -> usize {
        self.run.steps.len()
    }

    pub fn is_unsafe(&self) -> bool {
        self.is_unsafe_at(self.state())
    }

    fn is_unsafe_at(&self, state: &State) -> bool {
        self.arena.game().unsafe_states().contains(state.location, &state.values)
    }

    /// Goes on with a stage. Returns how that ends, unless it has only come to the states that it was heading for.
    pub fn append(&mut self, stage: Explanation) -> Result<Option<Finale>, ExplainError> {
        let (earlier, labels) = (self.steps(), self.arena.game().automaton().labels().len());
        for ((action, state), objections) in stage.run.steps.into_iter().zip(stage.objections) {
            let own = objections.into_iter().filter(|objection| objection.label < labels);
            let objections = own.map(|objection| self.in_this_game(objection)).collect::<Option<_>>();
            self.objections.push(objections.ok_or_else(broken)?);
            self.run.steps.push((action, self.without_clock(state)));
        }
        Ok(match stage.finale {
            Finale::Unsafe => None,
            Finale::Loops(step) => Some(Finale::Loops(earlier + step)),
            other => Some(other),
        })
    }

    fn without_clock(&self, mut state: State) -> State {
        state.values.truncate(self.arena.plant().dimension());
        state
    }

    fn in_this_game(&self, Objection { label, failure }: Objection) -> Option<Objection> {
        let failure = match failure {
            Failure::Disabled => Failure::Disabled,
            Failure::Loses { from, edge, to } => {
                Failure::Loses { from: self.without_clock(from), edge, to: self.without_clock(to) }
            }
            Failure::Preempted(state) => Failure::Preempted(self.without_clock(state)),
            Failure::TooLate(state) => self.late_failure(label, self.without_clock(state))?,
        };
        Some(Objection { label, failure })
    }

    /// How a command fails in a state that has ended a stage, but need not be unsafe.
    fn late_failure(&self, label: usize, from: State) -> Option<Failure> {
        let plant = self.arena.plant();
        let lost_outcome = |edge: usize| {
            let location = plant.target(edge);
            let mut pieces = self.losing.at(location).pieces().iter();
            Some(State { location, values: pieces.find_map(|lost| plant.jump_into(edge, &from.values, lost))? })
        };
        if self.is_unsafe_at(&from) {
            return Some(Failure::TooLate(from));
        }
        if self.arena.uncontrollable_edges(from.location).any(|edge| lost_outcome(edge).is_some()) {
            return Some(Failure::Preempted(from));
        }
        let mut edges = plant.outgoing(from.location).iter().copied();
        let (edge, to) = edges.find_map(|edge| {
            let has_label = plant.automaton().edges()[edge].label() == Some(label);
            Some((edge, has_label.then(|| lost_outcome(edge))??))
        })?;
        Some(Failure::Loses { from, edge, to })
    }

    pub fn finish(self, finale: Finale, missed_goal: Option<usize>) -> Result<Explanation, ExplainError> {
        let replayed = self.run.replay(self.arena.game().automaton());
        replayed.map_err(|error| ExplainError::Replay(error.to_string()))?;
        Ok(Explanation {
            run: self.run,
            objections: self.objections,
            finale,
            halt: None,
            missed_goal,
            rates: Default::default(),
        })
    }
}

/// How the environment forces a play into `target` without letting it leave `losing`. `None` if it cannot, or if the
/// budget's iterations do not show that it can.
pub(super) fn forcing(
    game: &Game,
    start: &State,
    target: &StateSet,
    losing: &States<Poly>,
    budget: &Budget,
) -> Result<Option<Explanation>, ExplainError> {
    let safety = until(&start.as_start_of(game), target, &losing.to_state_set().complement());
    let options = Options {
        budget: budget.clone(),
        from_initial: true,
        keep_reasons: true,
        wants_only_losses: true,
        ..Options::default()
    };
    let outcome = solve::<Poly>(&safety, &options).expect("the game has an initial state, and the options are plain");
    if outcome.verdict() == Verdict::Uncontrollable {
        return explain_unsafety(&outcome, start, budget).map(Some);
    }
    budget.check().map(|()| None).map_err(Stop::into)
}
