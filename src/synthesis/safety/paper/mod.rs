//! The paper's fixpoint: each round computes the controllable predecessors in every location.

mod sor;

use nnc_polyhedra::{Polyhedron, Region};

pub use self::sor::SorCall;
pub(crate) use self::sor::stay_or_reach;
use crate::geometry::{States, subtract};
use crate::limits::{Budget, Progress, Stop, Workers};
use crate::model::Outcomes;
use crate::synthesis::arena::Arena;
use crate::synthesis::{Algorithm, Statistics};

pub(crate) struct Rounds<'a, P> {
    pub arena: &'a Arena<P>,
    pub algorithm: Algorithm,
    pub workers: &'a Workers,
    pub budget: &'a Budget,
    /// Whether to list each call of stay-or-reach, whose input size costs a complement.
    pub record_calls: bool,
}

impl<P: Polyhedron> Rounds<'_, P> {
    /// Shrinks `winning` to the fixpoint. After a stop it still holds every winning state.
    pub fn run(
        &self,
        winning: &mut States<P>,
        statistics: &mut Statistics,
        mut after_round: impl FnMut(&States<P>, u64),
    ) -> Result<(), Stop> {
        loop {
            self.budget.check_iteration(statistics.iterations)?;
            let next = self.controllable_predecessors(winning, statistics)?;
            statistics.iterations += 1;
            let locations = self.arena.plant().locations();
            let shrunk = self.workers.map(locations, |location| !next.at(location).contains(winning.at(location)));
            let pending = shrunk.into_iter().filter(|&shrunk| shrunk).count();
            if pending == 0 {
                return Ok(());
            }
            *winning = next;
            after_round(winning, statistics.iterations);
            self.budget.report(|| Progress {
                iterations: statistics.iterations,
                pieces: winning.piece_count(),
                pending,
                attempt: None,
            });
        }
    }

    /// The states of `good` from which the controller can stay in it up to and including the next jump.
    pub fn controllable_predecessors(&self, good: &States<P>, statistics: &mut Statistics) -> Result<States<P>, Stop> {
        let (arena, plant) = (self.arena, self.arena.plant());
        let matters = |edge: &usize| {
            arena.game().outcomes() == Outcomes::Adversarial
                || !arena.game().is_controllable(&plant.automaton().edges()[*edge])
        };
        let bad =
            self.workers.try_map(plant.locations(), |location| match plant.incoming(location).iter().any(matters) {
                true => subtract(plant.invariant(location), good.at(location), self.budget),
                false => Ok(Region::empty(plant.dimension())),
            })?;
        let bad: States<P> = bad.into_iter().collect();
        let results = self.workers.try_map(plant.locations(), |location| self.in_location(location, good, &bad))?;
        let (regions, calls): (States<P>, Vec<SorCall>) = {
            let (regions, calls): (Vec<_>, Vec<_>) = results.into_iter().unzip();
            (regions.into_iter().collect(), calls)
        };
        statistics.boundary_checks += calls.iter().map(|call| call.boundary_checks).sum::<u64>();
        statistics.sor_calls.extend(calls.into_iter().filter(|_| self.record_calls));
        Ok(regions)
    }

    fn in_location(&self, location: usize, good: &States<P>, bad: &States<P>) -> Result<(Region<P>, SorCall), Stop> {
        let (arena, plant) = (self.arena, self.arena.plant());
        let union = |all: Region<P>, more: Region<P>| all.union(&more);
        let threats =
            arena.uncontrollable_edges(location).map(|edge| plant.pre_region(edge, bad.at(plant.target(edge))));
        let mut threats = threats.fold(Region::empty(plant.dimension()), union).merged();
        let escapes = arena.moves(location).iter().map(|choice| arena.escapes(choice, good, bad));
        let escapes = escapes.fold(Region::empty(plant.dimension()), union).merged();
        if let Some(stalls) = arena.stalls(location) {
            stalls.doomed(plant, location).into_iter().for_each(|(piece, _)| threats.push(piece));
            for exposed in subtract(good.at(location), &escapes, self.budget)?.pieces() {
                stalls.within(plant, location, exposed).into_iter().for_each(|stall| threats.push(stall.piece));
            }
        }

        // Leaving the invariant is no move of the environment, so it counts as reaching safety.
        let beyond = plant.invariant(location).complement();
        let stay = subtract(good.at(location), &threats, self.budget)?.union(&beyond);
        let (result, mut call) =
            stay_or_reach(plant.flow(location), &stay, &escapes.union(&beyond), self.algorithm, self.budget)?;
        if self.record_calls {
            call.input_size = stay.pieces().len()
                * subtract(&Region::universe(plant.dimension()), &stay, self.budget)?.pieces().len();
        }
        Ok((result.meet(plant.invariant(location)).merged(), call))
    }
}
