//! A play that the environment wins, and the objections to each command on the way.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Generator, LinearExpr, Polyhedron};

use crate::analysis::{Finale, Halt};
use crate::geometry::{Action, Run, State, singleton};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Arena, Outcome, Ranking, Reason};

/// A play by which the environment wins, and why no command on the way would have helped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The play against a controller that resists: it stays safe for as long as it can, or comes as near to its goal.
    /// It has been replayed on the model.
    pub run: Run,
    /// For each step of the run, the commands of its location and why they fail before the step is over.
    pub objections: Vec<Vec<Objection>>,
    /// How it ends.
    pub finale: Finale,
    /// If the play ends in another way, where time would have stopped had the controller given no command.
    pub halt: Option<Halt>,
    /// In a recurrence game, the position of the goal that the ending misses. A loop that misses none takes no time.
    pub missed_goal: Option<usize>,
    /// Where time passes along the curve of an affine flow, the rates that the environment holds: by the position of the
    /// step, each disturbed variable with its rate as a form of the values. The values of such a run are rounded.
    pub rates: BTreeMap<usize, Vec<(usize, LinearExpr)>>,
}

/// Why one command does not help during one step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objection {
    /// The command's label.
    pub label: usize,
    /// Why it fails.
    pub failure: Failure,
}

/// How a command fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// It is enabled nowhere in the step.
    Disabled,
    /// It leads to a state that is nearer to the loss, or with a goal to any losing one, which can be explained in turn.
    Loses {
        /// A state of the step in which it is enabled.
        from: State,
        /// The edge that is taken.
        edge: usize,
        /// The outcome.
        to: State,
    },
    /// It is enabled in this state, but so is a jump of the environment, which wins ties.
    Preempted(State),
    /// It is enabled in this state, which is unsafe already.
    TooLate(State),
}

/// Why there is no explanation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ExplainError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The state wins, is no state of the game, or was not reached by a run that stopped early.
    #[error("the state is not known to lose")]
    NotLost,
    /// The solver's reasons do not make a play. This is a fault in lha-synth.
    #[error("internal error: the reasons for a lost state do not replay on the model: {0}")]
    Replay(String),
}

/// The run that has not yet left a state, if that is known to lose.
pub(crate) fn check_is_lost<P: Polyhedron>(outcome: &Outcome<P>, state: &State) -> Result<Run, ExplainError> {
    let run = Run { start: state.clone(), steps: Vec::new() };
    let is_lost = run.replay(outcome.arena().game().automaton()).is_ok() && outcome.losing.contains(state);
    if is_lost { Ok(run) } else { Err(ExplainError::NotLost) }
}

pub(super) fn broken() -> ExplainError {
    ExplainError::Replay("a piece does not lead to the one it rests on".to_owned())
}

/// How the command with some edges fails in a state where it is enabled.
pub(super) type Fails<'a> = &'a dyn Fn(&[usize], State) -> Option<Failure>;

/// Replays a play, and adds the objections.
pub(super) fn explained<P: Polyhedron>(
    arena: &Arena<P>,
    run: Run,
    finale: Finale,
    failure: Fails<'_>,
    budget: &Budget,
) -> Result<Explanation, ExplainError> {
    run.replay(arena.game().automaton()).map_err(|error| ExplainError::Replay(error.to_string()))?;

    let sources = [&run.start].into_iter().chain(run.steps.iter().map(|step| &step.1));
    let objections = sources.zip(&run.steps).map(|(from, step)| {
        budget.check()?;
        objections(arena, failure, from, step).ok_or_else(broken)
    });
    Ok(Explanation {
        objections: objections.collect::<Result<_, _>>()?,
        run,
        finale,
        halt: None,
        missed_goal: None,
        rates: BTreeMap::new(),
    })
}

pub(super) type Step = (Action, State);

/// The part of a delay up to a tick, and the skip there, if it has one.
pub(super) fn skipping<P: Polyhedron>(
    arena: &Arena<P>,
    failure: Fails<'_>,
    skip: usize,
    start: &State,
    delay: &Step,
) -> Option<Vec<Step>> {
    let objection = objections(arena, failure, start, delay)?.into_iter().find(|objection| objection.label == skip)?;
    let Failure::Loses { from, edge, to } = objection.failure else { return None };
    let duration = arena.plant().duration(start.location, &start.values, &from.values);
    let to_tick = duration.map(|duration| (Action::Delay(duration), from));
    Some(to_tick.into_iter().chain([(Action::Jump(edge), to)]).collect())
}

/// Why each other command fails in the states of a step, from `start` up to but without its end.
pub(super) fn objections<P: Polyhedron>(
    arena: &Arena<P>,
    failure: Fails<'_>,
    start: &State,
    (action, end): &Step,
) -> Option<Vec<Objection>> {
    let plant = arena.plant();
    let mut objections = Vec::new();
    let mut ends = vec![Generator::point(&start.values)];
    ends.extend(matches!(action, Action::Delay(_)).then(|| Generator::closure_point(&end.values)));
    let stretch = &P::from_generators(plant.dimension(), &ends);
    let is_taken = |edges: &[usize]| matches!(action, Action::Jump(edge) if edges.contains(edge));
    for choice in arena.moves(start.location).iter().filter(|choice| !is_taken(&choice.edges)) {
        let label = plant.automaton().edges()[choice.edges[0]].label()?;
        let chance = choice.edges.iter().find_map(|&edge| {
            plant.enabled(edge).pieces().iter().find_map(|enabled| first_point(&enabled.meet(stretch), &start.values))
        });
        let failure = match chance {
            None => Failure::Disabled,
            Some(values) => failure(&choice.edges, State { location: start.location, values })?,
        };
        objections.push(Objection { label, failure });
    }
    Some(objections)
}

pub(super) fn first_point<P: Polyhedron>(part: &P, start: &[BigRational]) -> Option<Vec<BigRational>> {
    if part.contains_point(start) { Some(start.to_vec()) } else { part.any_point() }
}

pub(super) fn failure<P: Polyhedron>(
    arena: &Arena<P>,
    ranking: &Ranking<'_, P>,
    edges: &[usize],
    from: State,
) -> Option<Failure> {
    let (plant, rank) = (arena.plant(), ranking.rank(&from)?);
    match ranking.entry(rank).reason {
        _ if arena.game().unsafe_states().contains(from.location, &from.values) => Some(Failure::TooLate(from)),
        Reason::Jump { .. } | Reason::Loop => Some(Failure::Preempted(from)),
        _ => edges.iter().find_map(|&edge| {
            let location = plant.target(edge);
            let values = plant.post(edge, &singleton(&from.values)).iter().find_map(|outcomes| {
                ranking.near(location, outcomes, rank).find_map(|(_, lost)| lost.meet(outcomes).any_point())
            })?;
            Some(Failure::Loses { from: from.clone(), edge, to: State { location, values } })
        }),
    }
}
