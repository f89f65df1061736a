//! Three methods take turns, and the first proof or run wins.
//!
//! No one method is best: hulls prove most safe models at once, a backward search ends quickly when little leads to
//! the unsafe set, and a forward search is the one that never loses precision. Turns go by counted work rather than
//! by time, so the same input always gets the same answer and the same run.

use nnc_polyhedra::Polyhedron;

use super::hulls::Hulls;
use super::problem::Goal;
use super::search::{Direction, Search, Status};
use super::{Answer, Method};
use crate::geometry::{Plant, States};
use crate::limits::{Budget, Stop};
use crate::model::StateSet;

const FIRST_PATIENCE: u32 = 8;

pub(super) fn decide<P: Polyhedron>(
    plant: &Plant<P>,
    initial: &States<P>,
    unsafe_states: &StateSet,
    budget: &Budget,
) -> Answer {
    let start = plant.automaton().initial();
    let (unsafe_goal, initial_goal) = (Goal::new(unsafe_states), Goal::new(start));
    let backward_search = || Search::new(plant, Direction::Backward, unsafe_states, Some(&initial_goal));
    let mut forward = Some(Search::new(plant, Direction::Forward, start, Some(&unsafe_goal)));
    let mut backward = Some(backward_search()).map(|mut search| {
        search.work = invariant_cost(plant);
        search
    });
    let (mut patience, mut earlier_hull_work) = (FIRST_PATIENCE, 0u64);
    let mut hulls = Some(Hulls::new(plant, initial, Some(&unsafe_goal), patience));
    loop {
        // Hulls that have met the unsafe set can only narrow the backward search, which is worth less.
        let hull_work = hulls
            .as_ref()
            .map(|hulls| (earlier_hull_work + hulls.work + hulls.forecast()) * if hulls.meets_goal { 4 } else { 1 });
        // Until then they run ahead of the forward search, which is unlikely to decide before they do.
        let forward_weight =
            if patience == FIRST_PATIENCE && hulls.as_ref().is_some_and(|hulls| !hulls.meets_goal) { 4 } else { 1 };
        let turns = [
            (forward.as_ref().map(|search| search.work * forward_weight), Method::Forward),
            (backward.as_ref().map(|search| search.work), Method::Backward),
            (
                hull_work.filter(|_| forward.is_some() || backward.is_some() || patience == FIRST_PATIENCE),
                Method::Hulls,
            ),
        ];
        let Some((_, method)) = turns.into_iter().filter(|turn| turn.0.is_some()).min_by_key(|turn| turn.0) else {
            return Answer::Unknown(Stop::Iterations);
        };
        if let Some(current) = hulls.as_mut().filter(|_| method == Method::Hulls) {
            if let Err(stop) = budget.check() {
                return Answer::Unknown(stop);
            }
            if current.step() {
                continue;
            }
            if !current.meets_goal {
                return Answer::Safe(method);
            }
            if let Some(search) = &mut backward {
                // What it has done may lie far outside the hulls, so it starts again, and keeps its place in line.
                let work = search.work;
                *search = backward_search();
                search.confine(current.sets());
                search.work = work;
            }
            earlier_hull_work += current.work;
            patience = patience.saturating_mul(4);
            hulls = current.has_widened.then(|| Hulls::new(plant, initial, Some(&unsafe_goal), patience));
            continue;
        }
        let slot = if method == Method::Forward { &mut forward } else { &mut backward };
        let search = slot.as_mut().expect("only a running search gets a turn");
        match search.step(budget) {
            Ok(Status::Running) if method == Method::Forward => budget.report(|| search.progress()),
            Ok(Status::Running) => {}
            Ok(Status::Exhausted) => return Answer::Safe(method),
            Ok(Status::Met(run)) => return Answer::Unsafe(run),
            Err(Stop::Iterations) => *slot = None,
            Err(stop) => return Answer::Unknown(stop),
        }
    }
}

/// A backward search works on whole invariants, and a box has exponentially many vertices. It waits that long.
fn invariant_cost<P: Polyhedron>(plant: &Plant<P>) -> u64 {
    let atoms =
        plant.automaton().locations().iter().map(|location| location.invariant().size().atoms).max().unwrap_or(0);
    4u64.saturating_pow((atoms / 2).min(plant.dimension()).min(30) as u32)
}
