//! Stay or reach, by the paper's three algorithms.
//!
//! All three keep `Z ∩ V` whole and cut away from `Z ∖ V` what can leave. They share every operation on polyhedra,
//! and differ only in where they look for the next cut.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use nnc_polyhedra::{Polyhedron, Region};

use crate::geometry::{Flow, reach_through};
use crate::limits::{Budget, Stop};
use crate::synthesis::Algorithm;

/// What one computation of stay-or-reach cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SorCall {
    /// The pieces of the set to stay in, times the pieces of its complement.
    pub input_size: usize,
    /// The time that it took.
    pub time: Duration,
    /// How often the boundary of two pieces was computed.
    pub boundary_checks: u64,
    /// How many sets of potential entries were built: one for each initial piece, and none under Basic.
    pub potential_entry_sets: usize,
    /// The pieces of those sets in all.
    pub potential_entry_pieces: usize,
}

/// A piece of `Z ∖ V` that has not been cut.
struct Live<P> {
    piece: P,
    neighbours: BTreeSet<usize>,
    /// Where it is known to lead outside.
    exits: Vec<P>,
}

struct Sor<'a, P> {
    flow: &'a Flow<P>,
    budget: &'a Budget,
    keep: Region<P>,
    live: Vec<Option<Live<P>>>,
    /// No bound on the cuts is proved. When these run out, the fixpoint formula finishes the job.
    cuts_left: usize,
    call: SorCall,
}

/// The points from which every trajectory stays in `stay` for ever, or until it has reached `stay ∩ reach`.
pub(crate) fn stay_or_reach<P: Polyhedron>(
    flow: &Flow<P>,
    stay: &Region<P>,
    reach: &Region<P>,
    algorithm: Algorithm,
    budget: &Budget,
) -> Result<(Region<P>, SorCall), Stop> {
    let cuts = 1000 * (stay.pieces().len() + reach.pieces().len() + 1);
    stay_or_reach_in(cuts, flow, stay, reach, algorithm, budget)
}

fn stay_or_reach_in<P: Polyhedron>(
    cuts: usize,
    flow: &Flow<P>,
    stay: &Region<P>,
    reach: &Region<P>,
    algorithm: Algorithm,
    budget: &Budget,
) -> Result<(Region<P>, SorCall), Stop> {
    let start = Instant::now();
    let keep = stay.meet(reach).merged();
    let cuts_left = if algorithm == Algorithm::Worklist { 0 } else { cuts };
    let mut sor = Sor { flow, budget, keep, live: Vec::new(), cuts_left, call: SorCall::default() };
    for piece in crate::geometry::subtract(stay, reach, budget)?.pieces() {
        sor.add(piece.clone());
    }
    match algorithm {
        Algorithm::Basic => sor.basic()?,
        Algorithm::Adj => sor.by_adjacency(Some(&sor.complement(stay)?))?,
        Algorithm::Local => sor.by_adjacency(None)?,
        Algorithm::Worklist => {}
    }
    let mut result = sor.remaining();
    if sor.cuts_left == 0 {
        let live = Region::from_pieces(stay.dimension(), sor.live.iter().flatten().map(|live| live.piece.clone()));
        let leaving = reach_through(flow, &sor.complement(&result)?, &live, budget)?;
        result = sor.keep.union(&live.difference(&leaving));
    }
    Ok((result, SorCall { time: start.elapsed(), ..sor.call }))
}

impl<P: Polyhedron> Sor<'_, P> {
    fn add(&mut self, piece: P) -> usize {
        self.live.push(Some(Live { piece, neighbours: BTreeSet::new(), exits: Vec::new() }));
        self.live.len() - 1
    }

    fn get(&mut self, id: usize) -> &mut Live<P> {
        self.live[id].as_mut().expect("only live pieces are linked")
    }

    fn remaining(&self) -> Region<P> {
        let live = self.live.iter().flatten().map(|live| &live.piece);
        Region::from_pieces(self.keep.dimension(), self.keep.pieces().iter().chain(live).cloned())
    }

    fn complement(&self, region: &Region<P>) -> Result<Region<P>, Stop> {
        crate::geometry::subtract(&Region::universe(region.dimension()), region, self.budget)
    }

    fn adjacent(&mut self, a: &P, b: &P) -> Result<bool, Stop> {
        self.budget.check()?;
        self.call.boundary_checks += 1;
        Ok(a.may_touch(b) && (a.closure().intersects(b) || a.intersects(&b.closure())))
    }

    fn entries(&mut self, from: &P, into: &Region<P>) -> Result<Vec<P>, Stop> {
        self.budget.check()?;
        self.call.boundary_checks += into.pieces().len() as u64;
        Ok(into.pieces().iter().flat_map(|target| self.flow.entry(from, target)).collect())
    }

    /// Removes a live piece that can reach one of its exits, and returns it with the part that can and the rest.
    fn cut(&mut self, id: usize, exits: &[P]) -> Option<(Live<P>, Region<P>, Region<P>)> {
        let cut = self.flow.pre_within(&self.live[id].as_ref()?.piece, exits).merged();
        let live = self.live[id].take_if(|_| !cut.is_empty())?;
        self.cuts_left = self.cuts_left.saturating_sub(1);
        let rest = Region::from(live.piece.clone()).difference(&cut).merged();
        Some((live, cut, rest))
    }

    /// Each round tries every piece against the whole outside.
    fn basic(&mut self) -> Result<(), Stop> {
        let mut changed = true;
        while std::mem::take(&mut changed) && self.cuts_left > 0 {
            let outside = self.complement(&self.remaining())?;
            for id in 0..self.live.len() {
                let Some(piece) = self.live[id].as_ref().map(|live| live.piece.clone()) else { continue };
                let exits = self.entries(&piece, &outside)?;
                if let Some((_, _, rest)) = self.cut(id, &exits) {
                    changed = true;
                    for part in rest.pieces() {
                        self.add(part.clone());
                    }
                }
            }
        }
        Ok(())
    }

    fn link_if_adjacent(&mut self, id: usize, others: impl IntoIterator<Item = usize>) -> Result<(), Stop> {
        let piece = self.get(id).piece.clone();
        for other in others {
            let neighbour = self.get(other).piece.clone();
            if self.adjacent(&piece, &neighbour)? {
                self.get(id).neighbours.insert(other);
                self.get(other).neighbours.insert(id);
            }
        }
        Ok(())
    }

    /// What a piece can flow to, without itself and the pieces of `Z` beside it.
    fn local_potential_entry(&mut self, id: usize) -> Result<Region<P>, Stop> {
        let piece = self.get(id).piece.clone();
        let mut near = Region::from(piece.clone());
        for neighbour in self.get(id).neighbours.clone() {
            near.push(self.get(neighbour).piece.clone());
        }
        for kept in self.keep.clone().pieces() {
            if self.adjacent(&piece, kept)? {
                near.push(kept.clone());
            }
        }
        crate::geometry::subtract(&Region::from_pieces(piece.dimension(), self.flow.post(&piece)), &near, self.budget)
    }

    /// A cut is passed on only to the neighbours. The first exits lead into `outside` (Adj), or are found locally.
    fn by_adjacency(&mut self, outside: Option<&Region<P>>) -> Result<(), Stop> {
        let count = self.live.len();
        (0..count).try_for_each(|id| self.link_if_adjacent(id, 0..id))?;
        let mut queue = VecDeque::new();
        for id in 0..count {
            let potential = outside.map_or_else(|| self.local_potential_entry(id), |outside| Ok(outside.clone()))?;
            self.call.potential_entry_sets += 1;
            self.call.potential_entry_pieces += potential.pieces().len();
            self.add_exits(id, &potential, &mut queue)?;
        }
        while let Some(id) = queue.pop_front().filter(|_| self.cuts_left > 0) {
            let exits = std::mem::take(&mut self.get(id).exits);
            let Some((live, cut, rest)) = self.cut(id, &exits) else { continue };
            for &neighbour in &live.neighbours {
                self.get(neighbour).neighbours.remove(&id);
            }
            let first_sibling = self.live.len();
            for part in rest.pieces() {
                let part = self.add(part.clone());
                self.link_if_adjacent(part, live.neighbours.iter().copied().chain(first_sibling..part))?;
            }
            live.neighbours.iter().try_for_each(|&neighbour| self.add_exits(neighbour, &cut, &mut queue))?;
        }
        Ok(())
    }

    /// A piece is in the queue exactly while it has exits.
    fn add_exits(&mut self, id: usize, into: &Region<P>, queue: &mut VecDeque<usize>) -> Result<(), Stop> {
        let piece = self.get(id).piece.clone();
        let found = self.entries(&piece, into)?;
        let exits = &mut self.get(id).exits;
        if exits.is_empty() && !found.is_empty() {
            queue.push_back(id);
        }
        exits.extend(found);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::{Poly, Variable};

    use super::*;

    #[test]
    fn running_out_of_cuts_does_not_change_the_result() {
        let (x, y) = (Variable(0), Variable(1));
        let step =
            |k: i64| Poly::from_constraints(2, &[x.at_least(k), x.less_than(k + 1), y.at_least(0), y.at_most(9 - k)]);
        let stay = Region::from_pieces(2, (0..6).map(step));
        let reach = Region::from(Poly::from_constraints(2, &[x.at_least(5)]));
        let flow = Flow::from_constraints(2, &[x.equals(1), y.equals(0)]);
        let expected = stay.constrain(&[y.at_most(4)]);
        for algorithm in [Algorithm::Basic, Algorithm::Adj, Algorithm::Local] {
            for cuts in 0..8 {
                let (result, _) = stay_or_reach_in(cuts, &flow, &stay, &reach, algorithm, &Budget::default()).unwrap();
                assert!(result.same_set(&expected), "{algorithm:?} with {cuts} cuts");
            }
        }
    }
}
