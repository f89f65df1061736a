//! For how long a controller may wait. Time is one more variable, after the game's own.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Optimum, PieceSet, Polyhedron, Region, Variable};

use super::Controller;
use crate::geometry::{Flow, State, reach_through, singleton, within};
use crate::limits::{Budget, Stop};

/// A plant can pass from cell to cell for ever. After this many passages, the time so far is the answer.
const MOST_PASSAGES: usize = 20_000;

fn timed<P: Polyhedron>(piece: &P) -> P {
    piece.resize(piece.dimension() + 1)
}

fn first_time<P: Polyhedron>(reached: &P) -> Option<BigRational> {
    match reached.minimize(&Variable(reached.dimension() - 1).into()) {
        Optimum::Finite { value, .. } => Some(value),
        _ => None,
    }
}

impl<P: Polyhedron> Controller<P> {
    /// The infimum of the times at which a trajectory inside the invariant is in a state where it must act.
    pub(super) fn time_to_act(&self, state: &State, budget: &Budget) -> Result<Option<BigRational>, Stop> {
        let (plant, clock) = (self.arena.plant(), Variable(self.dimension()));
        let start = timed::<P>(&singleton(&state.values)).constrain(&[clock.equals(0)]);
        if plant.cells(state.location).is_some() {
            return self.time_to_act_in_cells(state.location, start, budget);
        }
        let flow = Flow::new(timed(plant.flow(state.location).rates()).constrain(&[clock.equals(1)]));
        let invariant = Region::from_pieces(clock.0 + 1, plant.invariant(state.location).pieces().iter().map(timed));
        let mut earliest = None;
        for reached in reach_through(&flow.reversed(), &start.into(), &invariant, budget)?.pieces() {
            self.lower_to_first_act(&mut earliest, state.location, reached, budget)?;
        }
        Ok(earliest)
    }

    /// Follows the earliest pieces first. Each also holds all later times, so an orbit is soon covered.
    fn time_to_act_in_cells(&self, location: usize, start: P, budget: &Budget) -> Result<Option<BigRational>, Stop> {
        let (plant, clock) = (self.arena.plant(), Variable(self.dimension()));
        let (mut seen, mut earliest) = (PieceSet::<P>::default(), None);
        let mut pending = BTreeMap::from([((BigRational::default(), 0), start)]);
        while let Some(((time, _), reached)) = pending.pop_first() {
            if earliest.as_ref().is_some_and(|earliest| *earliest <= time) {
                break;
            }
            if seen.next_id() > MOST_PASSAGES {
                return Ok(Some(time));
            }
            self.lower_to_first_act(&mut earliest, location, &reached, budget)?;
            for zone in plant.zones(location, &reached.resize(clock.0)) {
                budget.check()?;
                let flow = Flow::new(timed(zone.flow.rates()).constrain(&[clock.at_least(1)]));
                for room in plant.invariant(location).pieces() {
                    let room = timed(&zone.closed_part_of(&room.closure()));
                    let later = reached.meet(&room).positive_post_flow(flow.rates()).meet(&room).closure();
                    if let Some(time) = first_time(&later).filter(|_| !seen.covers(&later)) {
                        pending.insert((time, 1 + seen.insert(later.clone())), later);
                    }
                }
            }
        }
        Ok(earliest)
    }

    /// Lowers `earliest` to the first time at which a state of `reached` must act.
    fn lower_to_first_act(
        &self,
        earliest: &mut Option<BigRational>,
        location: usize,
        reached: &P,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let lookups = self.lookups(location);
        let first_time_in = |piece: &P| first_time(&reached.meet(&timed(piece)));
        for piece in within(lookups.acting.set(), [reached.resize(self.dimension())]) {
            let bound = first_time_in(&piece);
            for part in lookups.wait.set().outside(&piece) {
                budget.check()?;
                if earliest.is_some() && *earliest <= bound {
                    break;
                }
                *earliest = earliest.take().into_iter().chain(part.as_ref().and_then(first_time_in)).min();
            }
        }
        Ok(())
    }
}
