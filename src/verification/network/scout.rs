//! What the methods that need no product have in common.

use std::cell::OnceCell;

use super::distance::Distance;
use crate::limits::{Budget, Stop};
use crate::model::{
    Automaton, Feasibility, Formula, Joiner, LinearSystem, ModelError, NetworkProblem, SafetyProblem, for_each_start,
};
use crate::verification::{Answer, VerifyError};

/// Of more initial locations than this, the searches start from only the first ones.
const MOST_STARTS: usize = 10_000;

/// The work after which an initial location is taken to have a state.
const WORK_FOR_A_START: u64 = 1_000_000;

/// An answer, with the part of the product whose locations and edges its run names.
pub(crate) struct Decided {
    pub(crate) automaton: Automaton,
    pub(crate) answer: Answer,
}

/// Why a question about a network has no answer.
#[derive(Debug)]
pub(crate) enum NetworkError {
    /// A part that is needed is too large, or has an affine flow.
    Model(ModelError),
    Verify(VerifyError),
    Stopped(Stop),
}

impl From<ModelError> for NetworkError {
    fn from(error: ModelError) -> Self {
        Self::Model(error)
    }
}

impl From<VerifyError> for NetworkError {
    fn from(error: VerifyError) -> Self {
        Self::Verify(error)
    }
}

impl From<Stop> for NetworkError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(crate) type Result<T> = std::result::Result<T, NetworkError>;

/// What came of a turn.
pub(super) enum Turn {
    Running,
    /// It has nothing more to try.
    Retired,
    Decided(Decided),
}

/// A method that works on the network itself, in short turns.
pub(super) trait Scout {
    /// Its work so far, and that which its next turn may take, in the units of the flat methods.
    fn charge(&self) -> u64;

    fn take_turn(&mut self, budget: &Budget) -> Result<Turn>;
}

/// Verifies a flat automaton on the chosen back end. Before each step the callback is told the work that will then
/// have been done, and may give up, which leaves no answer.
pub(super) type Flat<'a> =
    &'a dyn Fn(&SafetyProblem, &mut dyn FnMut(u64) -> bool) -> std::result::Result<Option<Answer>, VerifyError>;

/// Verifies a flat automaton, unless that takes more than `limit` work.
pub(super) fn attempt(flat: Flat, problem: &SafetyProblem, limit: u64) -> Result<(Option<Answer>, u64)> {
    let mut work = 0;
    let answer = flat(problem, &mut |forecast| {
        work = forecast.min(limit);
        forecast <= limit
    })?;
    match answer {
        Some(Answer::Unknown(stop)) if stop != Stop::Iterations => Err(stop.into()),
        answer => Ok((answer, work)),
    }
}

/// An initial location, with its initial values.
pub(super) struct Start {
    pub(super) tuple: Vec<u32>,
    pub(super) values: Formula,
}

/// What all scouts are told.
pub(super) struct Survey<'a> {
    pub(super) problem: &'a NetworkProblem,
    /// At least one, and none that is known to have no state.
    pub(super) starts: Vec<Start>,
    pub(super) has_all_starts: bool,
    distance: OnceCell<Distance>,
}

impl<'a> Survey<'a> {
    pub(super) fn new(problem: &'a NetworkProblem) -> Result<Self> {
        let wiring = &*problem.wiring;
        let mut joiner = Joiner::new(wiring);
        let mut starts = Vec::new();
        let mut seen = 0;
        let too_many = ModelError::TooLarge { kind: "locations", limit: problem.bounds.locations };
        let listed = for_each_start(wiring, problem.initial.as_ref(), problem.bounds, |tuple, values| {
            seen += 1;
            if starts.len() == MOST_STARTS || seen > problem.bounds.locations {
                return Err(too_many.clone());
            }
            let mut system = LinearSystem::default();
            let point = system.unknowns(wiring.dimension());
            system.require(&(&values & joiner.invariant(tuple)), &point);
            if system.check(WORK_FOR_A_START) != Feasibility::Infeasible {
                starts.push(Start { tuple: tuple.to_vec(), values });
            }
            Ok(())
        });
        match listed {
            Err(error) if starts.is_empty() => Err(error.into()),
            Ok(_) if seen == 0 => Err(ModelError::NoInitialLocation { name: wiring.name.clone() }.into()),
            Ok(_) if starts.is_empty() => Err(VerifyError::NoInitialState.into()),
            _ => Ok(Self { problem, starts, has_all_starts: listed.is_ok(), distance: OnceCell::new() }),
        }
    }

    pub(super) fn distance(&self) -> &Distance {
        self.distance.get_or_init(|| Distance::new(&self.problem.wiring, &self.problem.unsafe_states))
    }

    /// An answer that names no location, with the first initial one for its automaton.
    pub(super) fn decided(&self, answer: Answer) -> Result<Decided> {
        Ok(Decided {
            automaton: self.problem.along(&self.starts[0].tuple, &self.starts[0].values, &[])?.automaton,
            answer,
        })
    }
}
