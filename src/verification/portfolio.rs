//! Three methods take turns, and the first proof or run wins.
//!
//! No one method is best: hulls prove most safe models at once, a backward search ends quickly when little leads to
//! the unsafe set, and a forward search is the one that never loses precision. Turns go by counted work rather than
//! by time, so the same input always gets the same answer and the same run.
//!
//! - Hulls keep one convex set around each location's reachable states, with a bounded number of facets, widened until
//!   it is stable. They suit protocols with many interleavings.
//! - The backward search finds exactly the states that can reach an unsafe one, and suits properties that hold for a
//!   local reason.
//! - The forward search finds exactly the reachable states, breadth first, and suits short runs and small sets.
//!
//! A convex hull can have exponentially many facets, so sets that span more than 8 dimensions are joined by moving
//! their own facets outward. Hulls that meet the unsafe set still confine the backward search, and are then computed
//! again with more facets and later widening.

use nnc_polyhedra::Polyhedron;

use super::hulls::Hulls;
use super::problem::Goal;
use super::search::{Direction, Exploration, Status};
use super::{Answer, Method};
use crate::geometry::{Plant, States};
use crate::limits::{Budget, Stop};
use crate::model::StateSet;

/// How often a hull may grow before it is widened, in the first round of hulls.
const FIRST_PATIENCE: u32 = 8;
/// Each further round is this many times as patient.
const PATIENCE_GROWTH: u32 = 4;
/// A method that is unlikely to decide waits this many times as long for its turns.
const HANDICAP: u64 = 4;

/// `None` if `may_go_on` has refused the work that would have been done after the next step.
pub(super) fn decide<P: Polyhedron>(
    plant: &Plant<P>,
    initial: &States<P>,
    unsafe_states: &StateSet,
    budget: &Budget,
    may_go_on: &mut dyn FnMut(u64) -> bool,
) -> Option<Answer> {
    let question = Question::new(plant, initial, unsafe_states);
    let mut portfolio = Portfolio::new(&question);
    while may_go_on(portfolio.forecast()) {
        if let Some(answer) = portfolio.take_turn(budget).unwrap_or_else(|stop| Some(Answer::Unknown(stop))) {
            return Some(answer);
        }
    }
    None
}

/// What the methods work on.
struct Question<'a, P> {
    plant: &'a Plant<P>,
    initial: &'a States<P>,
    unsafe_states: &'a StateSet,
    unsafe_goal: Goal<'a>,
    initial_goal: Goal<'a>,
}

impl<'a, P: Polyhedron> Question<'a, P> {
    fn new(plant: &'a Plant<P>, initial: &'a States<P>, unsafe_states: &'a StateSet) -> Self {
        let unsafe_goal = Goal::new(unsafe_states);
        Self { plant, initial, unsafe_states, unsafe_goal, initial_goal: Goal::new(plant.automaton().initial()) }
    }

    fn forward_search(&self) -> Exploration<'_, P> {
        Exploration::new(self.plant, Direction::Forward, self.plant.automaton().initial(), Some(&self.unsafe_goal))
    }

    /// A backward search that takes its place in line as if it had done this much work.
    fn backward_search(&self, work: u64) -> Exploration<'_, P> {
        let mut search =
            Exploration::new(self.plant, Direction::Backward, self.unsafe_states, Some(&self.initial_goal));
        search.work = work;
        search
    }

    fn hulls(&self, patience: u32) -> Hulls<'_, P> {
        Hulls::new(self.plant, self.initial, Some(&self.unsafe_goal), patience)
    }
}

/// The three methods at work. One that has nothing more to give is `None`.
struct Portfolio<'a, P> {
    question: &'a Question<'a, P>,
    forward: Option<Exploration<'a, P>>,
    backward: Option<Exploration<'a, P>>,
    hulls: Option<Hulls<'a, P>>,
    /// The patience of the current round of hulls, and the work of the earlier rounds.
    patience: u32,
    earlier_hull_work: u64,
}

impl<'a, P: Polyhedron> Portfolio<'a, P> {
    fn new(question: &'a Question<'a, P>) -> Self {
        Self {
            question,
            forward: Some(question.forward_search()),
            backward: Some(question.backward_search(invariant_cost(question.plant))),
            hulls: Some(question.hulls(FIRST_PATIENCE)),
            patience: FIRST_PATIENCE,
            earlier_hull_work: 0,
        }
    }

    /// Gives one step to the method that is first in line, and returns the answer if that has found it.
    ///
    /// # Errors
    /// The limit that has been reached. That on iterations counts only once it has ended every method.
    fn take_turn(&mut self, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let (_, method) = self.first_in_line().ok_or(Stop::Iterations)?;
        if method == Method::Hulls {
            budget.check()?;
            return Ok(self.step_hulls());
        }
        let slot = if method == Method::Forward { &mut self.forward } else { &mut self.backward };
        let search = slot.as_mut().expect("only a running search is in line");
        match search.step(budget) {
            Ok(Status::Running) if method == Method::Forward => budget.report(|| search.progress()),
            Ok(Status::Running) => {}
            Ok(Status::Exhausted) => return Ok(Some(Answer::Safe(method))),
            Ok(Status::Met(run)) => return Ok(Some(Answer::Unsafe(run))),
            Err(Stop::Iterations) => *slot = None,
            Err(stop) => return Err(stop),
        }
        Ok(None)
    }

    /// About the work of all methods after the next turn. None is far ahead of the one that is first in line.
    fn forecast(&self) -> u64 {
        self.first_in_line().map_or(0, |(charge, _)| charge.saturating_mul(2))
    }

    /// The method that is charged with the least work, with that work.
    fn first_in_line(&self) -> Option<(u64, Method)> {
        let line = [
            (self.forward_charge(), Method::Forward),
            (self.backward.as_ref().map(|search| search.work), Method::Backward),
            (self.hulls_charge(), Method::Hulls),
        ];
        line.into_iter().filter_map(|(charge, method)| Some((charge?, method))).min_by_key(|&(charge, _)| charge)
    }

    fn is_first_round(&self) -> bool {
        self.patience == FIRST_PATIENCE
    }

    /// While the first hulls may still be a proof, the forward search is unlikely to decide before they do.
    fn forward_charge(&self) -> Option<u64> {
        let work = self.forward.as_ref()?.work;
        let hulls_may_prove = self.is_first_round() && self.hulls.as_ref().is_some_and(|hulls| !hulls.meets_goal);
        Some(if hulls_may_prove { work.saturating_mul(HANDICAP) } else { work })
    }

    /// Hulls that have met the unsafe set can only narrow the backward search, which is worth less than a proof.
    fn hulls_charge(&self) -> Option<u64> {
        let hulls = self.hulls.as_ref()?;
        let searches_have_ended = self.forward.is_none() && self.backward.is_none();
        if searches_have_ended && !self.is_first_round() {
            return None;
        }
        let work = self.earlier_hull_work.saturating_add(hulls.work).saturating_add(hulls.forecast());
        Some(if hulls.meets_goal { work.saturating_mul(HANDICAP) } else { work })
    }

    fn step_hulls(&mut self) -> Option<Answer> {
        if self.hulls.as_mut()?.step() {
            return None;
        }
        let stable = self.hulls.take()?;
        if !stable.meets_goal {
            return Some(Answer::Safe(Method::Hulls));
        }
        if let Some(search) = &mut self.backward {
            // What it has done may lie far outside the hulls, so it starts again.
            *search = self.question.backward_search(search.work);
            search.confine(stable.sets());
        }
        self.earlier_hull_work += stable.work;
        self.patience = self.patience.saturating_mul(PATIENCE_GROWTH);
        // Hulls that were never widened would come out the same again.
        self.hulls = stable.has_widened.then(|| self.question.hulls(self.patience));
        None
    }
}

/// A backward search works on whole invariants, and a box has exponentially many vertices. It waits that long.
fn invariant_cost<P: Polyhedron>(plant: &Plant<P>) -> u64 {
    let atoms =
        plant.automaton().locations().iter().map(|location| location.invariant().size().atoms).max().unwrap_or(0);
    4u64.saturating_pow((atoms / 2).min(plant.dimension()).min(30) as u32)
}
