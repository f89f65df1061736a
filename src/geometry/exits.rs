//! Where a step leaves a union of pieces, found near each piece and without the union's complement.

use std::cmp::Reverse;
use std::slice;

use nnc_polyhedra::{Constraint, CoverRule, PieceSet, Polyhedron, Relation};

use super::{Plant, Zone};
use crate::limits::{Budget, Stop};

/// A face through which time can lead out of a piece.
pub(crate) struct Exit<P> {
    /// The side of the face that is outside the piece.
    pub beyond: Constraint,
    pub face: P,
    /// Whether the face holds the last points inside the piece. If not, it holds the first points outside.
    pub is_inside: bool,
}

impl<P: Polyhedron> Plant<P> {
    /// The exits of a piece of a location's invariant, without those that are the invariant's own walls.
    pub(crate) fn exits(&self, location: usize, piece: &P) -> Vec<Exit<P>> {
        let (rates, invariant) = (self.flow(location).rates(), self.invariant(location).pieces());
        let exit = |beyond: Constraint| {
            let stays = (beyond.expr() - beyond.constant()).at_most(0);
            let is_wall = || beyond.negation().all(|side| invariant.iter().all(|room| room.entails(&side)));
            if rates.entails(&stays) || is_wall() {
                return None;
            }
            let is_inside = beyond.relation() == Relation::Greater;
            let plane = [beyond.with_relation(Relation::Equal)];
            let face = if is_inside { piece.constrain(&plane) } else { piece.closure().constrain(&plane) };
            let can_leave = || self.zones(location, &face).iter().any(|zone| !zone.flow.rates().entails(&stays));
            let is_exit = !face.is_empty() && (self.cells(location).is_none() || can_leave());
            is_exit.then_some(Exit { beyond, face, is_inside })
        };
        piece.constraints().iter().flat_map(Constraint::negation).filter_map(exit).collect()
    }

    /// Pieces of the invariant that hold the states outside `good` to which time leads directly through an exit. Each
    /// touches the exit's face, and at and near that face it has no state of `good`.
    ///
    /// The work is done lazily, one cut for each item, and an item is `None` when its cut finished no piece.
    pub(crate) fn leaks<'a>(
        &self,
        location: usize,
        piece: &P,
        exit: &'a Exit<P>,
        good: &'a PieceSet<P>,
    ) -> impl Iterator<Item = Option<P>> + use<'a, P> {
        let invariant = self.invariant_condition(location);
        let ahead_in = |zone: &Zone<'_, P>| -> Vec<P> {
            if exit.is_inside {
                let later = zone.flow.beyond(&zone.closed_part_of(&exit.face));
                later.iter().map(|later| zone.part_of(&later.constrain(slice::from_ref(&exit.beyond)))).collect()
            } else {
                let later = zone.flow.beyond(&zone.part_of(piece));
                later.iter().map(|later| zone.closed_part_of(&later.meet(&exit.face))).collect()
            }
        };
        let is_sealed = !exit.is_inside && small_cover(good, &exit.face).is_some();
        let zones = if is_sealed { Vec::new() } else { self.zones(location, &exit.face) };
        let ahead: Vec<P> = zones.iter().flat_map(ahead_in).collect();
        let ahead: Vec<P> = ahead.iter().flat_map(|later| invariant.restrict(later)).collect();
        let touch = if ahead.is_empty() { None } else { Some(touching(good, &exit.face)) };
        let near: Vec<(&P, P)> = touch.into_iter().flatten().map(|(_, other)| (other, other.closure())).collect();
        let mut pending: Vec<(P, Vec<usize>)> =
            ahead.into_iter().map(|part| (part, (0..near.len()).collect())).collect();
        std::iter::from_fn(move || {
            let (part, mut others) = pending.pop()?;
            // What does not reach back to the face is entered through other states first.
            let foot = part.may_touch(&exit.face).then(|| part.closure().meet(&exit.face).inner_point());
            let Some(foot) = foot.flatten() else { return Some(None) };
            others.retain(|&other| near[other].0.may_intersect(&part));
            others.sort_by_cached_key(|&other| {
                let (piece, closure) = &near[other];
                Reverse(if closure.has_point(&foot) { piece.violations_by(&part, usize::MAX) } else { usize::MAX })
            });
            let Some(best) = std::iter::from_fn(|| others.pop()).find(|&other| near[other].0.intersects(&part)) else {
                return Some(Some(part));
            };
            pending.extend(part.difference(near[best].0).into_iter().map(|rest| (rest, others.clone())));
            Some(None)
        })
    }

    /// The pieces of a set from which an edge may be taken. All from which it can are among them.
    pub(crate) fn sources_among<'a>(&self, edge: usize, set: &'a PieceSet<P>) -> Vec<&'a P> {
        /// Among this many pieces, trying the guard on each costs less than finding the near ones.
        const FEW: usize = 8;
        match self.guard(edge).as_conjunction().filter(|_| set.len() > FEW) {
            Some(guard) => set.near(&P::from_constraints(self.dimension(), guard)).map(|(_, piece)| piece).collect(),
            None => set.pieces().collect(),
        }
    }

    /// The outcomes of an edge from `source` that are outside `good`.
    pub(crate) fn strays(&self, edge: usize, source: &P, good: &PieceSet<P>, budget: &Budget) -> Result<Vec<P>, Stop> {
        let mut strays = Vec::new();
        for step in self.post(edge, source).iter().flat_map(|outcomes| good.outside(outcomes)) {
            budget.check()?;
            strays.extend(step);
        }
        Ok(strays)
    }
}

/// The pieces of a set that may touch `piece`, with their ids. All that do are among them.
pub(crate) fn touching<'a, P: Polyhedron>(set: &'a PieceSet<P>, piece: &'a P) -> impl Iterator<Item = (usize, &'a P)> {
    set.near(piece).filter(move |(_, other)| other.may_touch(piece))
}

/// The ids of some pieces that cover `piece`, if a short search finds such.
pub(crate) fn small_cover<P: Polyhedron>(set: &PieceSet<P>, piece: &P) -> Option<Vec<usize>> {
    let mut rule = Short(Vec::new());
    PieceSet::find_cover(&[set], piece, &mut rule).ok().map(|()| rule.0)
}

struct Short(Vec<usize>);

impl<P> CoverRule<P> for Short {
    fn take(&mut self, id: usize, _: &P, _: bool) -> bool {
        const MOST_STEPS: usize = 24;
        self.0.push(id);
        self.0.len() <= MOST_STEPS
    }
}
