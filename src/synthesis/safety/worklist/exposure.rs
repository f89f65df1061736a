//! Where the controller of one location has no escape.
//!
//! Each move has a region where it is *blocked*. These are intersected two at a time, and each intersection is kept,
//! so that a new piece meets only the pieces of one other region on its way to the *exposed* region at the root.

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::ids::{ExposedId, LostId};
use super::lost::Lost;
use super::simplify::{self, Simplifier};
use crate::synthesis::meter::{Meter, Pause, cost_of_cover};

/// With fewer partners than this, a piece is intersected with each, and needs no core.
const FEW_PARTNERS: usize = 4;

/// A region that grows. It may leave out lost states.
#[derive(Clone)]
struct Growing<P> {
    pieces: PieceSet<P>,
    /// The pieces below this id have met all such pieces of the region that this one is intersected with.
    joined: usize,
    simplifier: Simplifier,
    /// By id, for the pieces that have needed one.
    cores: Vec<Option<Core<P>>>,
}

/// A convex part of a piece that holds all its states that are not lost. Cores meet far less often than pieces do.
#[derive(Clone)]
struct Core<P> {
    part: P,
    /// The first lost piece that it has not been trimmed by.
    trimmed_to: LostId,
}

impl<P: Polyhedron> Growing<P> {
    fn new(pieces: PieceSet<P>) -> Self {
        Self { pieces, joined: 0, simplifier: Simplifier::default(), cores: Vec::new() }
    }

    /// Adds a piece unless it is known, or lost anyway.
    fn add(&mut self, piece: P, lost: &PieceSet<P>) {
        if PieceSet::point_outside(&[lost, &self.pieces], &piece).is_some() {
            simplify::insert(&mut self.pieces, piece, |_| {});
        }
    }

    /// The core of a piece as it was last trimmed.
    fn last_core(&self, id: usize) -> Option<&P> {
        let piece = self.pieces.get(id)?;
        Some(self.cores.get(id).and_then(Option::as_ref).map_or(piece, |core| &core.part))
    }

    /// The core of a piece. A piece that turns out to be wholly lost is dropped.
    fn core(&mut self, id: usize, lost: &Lost<P>) -> Option<P> {
        let mut part = self.last_core(id)?.clone();
        self.cores.resize(self.pieces.next_id(), None);
        let first = self.cores[id].take().map_or(LostId::default(), |core| core.trimmed_to);
        if first < lost.next_id() {
            let Some(trimmed) = lost.trimmed(part, first) else {
                self.pieces.remove(id);
                return None;
            };
            part = trimmed;
        }
        self.cores[id] = Some(Core { part: part.clone(), trimmed_to: lost.next_id() });
        Some(part)
    }

    /// Restates the region in fewer pieces.
    fn simplify(&mut self, meter: &Meter<'_>) -> Result<(), Pause> {
        self.simplifier.begin(&self.pieces);
        while let Some(larger) = self.simplifier.next_enlarged(&self.pieces, meter)? {
            simplify::insert(&mut self.pieces, larger, |_| {});
        }
        self.simplifier.drop_redundant(&mut self.pieces, meter)
    }

    /// Adds the intersections of the pieces of `own` that are not yet joined with the joined pieces of `other`.
    fn join(&mut self, own: &mut Self, other: &mut Self, lost: &Lost<P>, meter: &Meter<'_>) -> Result<(), Pause> {
        while own.joined < own.pieces.next_id() {
            if let Some(piece) = own.pieces.get(own.joined).cloned() {
                let partners: Vec<usize> =
                    other.pieces.near(&piece).map(|(id, _)| id).filter(|&id| id < other.joined).collect();
                if partners.len() < FEW_PARTNERS {
                    for partner in
                        partners.iter().filter_map(|&id| other.pieces.get(id)).filter(|it| piece.may_intersect(it))
                    {
                        meter.charge(cost_of_cover(lost.pieces(), &piece) + cost_of_cover(&self.pieces, &piece))?;
                        self.add(piece.meet(partner), lost.pieces());
                    }
                } else if let Some(core) = own.core(own.joined, lost) {
                    self.join_by_cores(&piece, core, other, &partners, lost, meter)?;
                }
            }
            own.joined += 1;
        }
        Ok(())
    }

    /// Adds the intersections of a piece with those partners that it shares a state with that is neither lost nor known.
    fn join_by_cores(
        &mut self,
        piece: &P,
        mut core: P,
        other: &mut Self,
        partners: &[usize],
        lost: &Lost<P>,
        meter: &Meter<'_>,
    ) -> Result<(), Pause> {
        let mut trimmed_to = 0;
        for &id in partners.iter().rev() {
            if trimmed_to < self.pieces.next_id() {
                let Some(unknown) = self.pieces.trimmed(core, trimmed_to) else { break };
                core = unknown;
                trimmed_to = self.pieces.next_id();
            }
            if !other.last_core(id).is_some_and(|it| it.bounds().may_touch(core.bounds())) {
                continue;
            }
            let Some(partner_core) = other.core(id, lost).filter(|it| core.may_intersect(it)) else { continue };
            meter.charge(cost_of_cover(lost.pieces(), piece) + cost_of_cover(&self.pieces, piece))?;
            if PieceSet::point_outside(&[&self.pieces, lost.pieces()], &core.meet(&partner_core)).is_some()
                && let Some(partner) = other.pieces.get(id)
            {
                simplify::insert(&mut self.pieces, piece.meet(partner), |_| {});
            }
        }
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct Exposure<P> {
    /// First the blocked region of each move, then one region for each of `pairs`. The last is the exposed region.
    regions: Vec<Growing<P>>,
    /// The two earlier regions of each intersection.
    pairs: Vec<[usize; 2]>,
}

impl<P: Polyhedron> Exposure<P> {
    /// Starts from the regions where the moves are disabled. There is at least one.
    pub fn new(disabled: &[Region<P>]) -> Self {
        let mut pairs = Vec::new();
        let mut intersect = |left: usize, right: usize| {
            pairs.push([left, right]);
            disabled.len() + pairs.len() - 1
        };
        let mut roots: Vec<usize> = (0..disabled.len()).collect();
        // A balanced tree, so that thousands of moves do not cost their square.
        while roots.len() > 1 {
            roots = roots.chunks(2).filter_map(|pair| pair.iter().copied().reduce(&mut intersect)).collect();
        }
        let sets = disabled.iter().map(Region::indexed).chain(pairs.iter().map(|_| PieceSet::default()));
        Self { regions: sets.map(Growing::new).collect(), pairs }
    }

    /// The region where a move, given by its place among the location's, is known to be blocked.
    pub fn blocked(&self, choice: usize) -> &PieceSet<P> {
        &self.regions[choice].pieces
    }

    pub fn block(&mut self, choice: usize, piece: P, lost: &PieceSet<P>) {
        self.regions[choice].add(piece, lost);
    }

    /// Carries what has been blocked through to the exposed region.
    pub fn update(&mut self, lost: &Lost<P>, meter: &Meter<'_>) -> Result<(), Pause> {
        let first_intersection = self.regions.len() - self.pairs.len();
        for (number, &[left, right]) in self.pairs.iter().enumerate() {
            let places = [left, right, first_intersection + number];
            let [left, right, both] = self.regions.get_disjoint_mut(places).expect("a pair is of earlier regions");
            left.simplify(meter)?;
            right.simplify(meter)?;
            both.join(right, left, lost, meter)?;
            both.join(left, right, lost, meter)?;
        }
        self.root_mut().simplify(meter)
    }

    pub fn next_id(&self) -> ExposedId {
        ExposedId(self.root().pieces.next_id())
    }

    /// An exposed piece, unless others have replaced it.
    pub fn get(&self, id: ExposedId) -> Option<&P> {
        self.root().pieces.get(id.0)
    }

    /// The exposed pieces that may touch `piece`.
    pub fn near<'a>(&'a self, piece: &P) -> impl Iterator<Item = ExposedId> + use<'a, P> {
        self.root().pieces.near(piece).map(|(id, _)| ExposedId(id))
    }

    /// A convex part of an exposed piece that holds all its states that are not lost, unless it has none.
    pub fn core(&mut self, id: ExposedId, lost: &Lost<P>) -> Option<P> {
        self.root_mut().core(id.0, lost)
    }

    /// A superset of the [core](Self::core) that costs nothing.
    pub fn last_core(&self, id: ExposedId) -> Option<&P> {
        self.root().last_core(id.0)
    }

    /// Forgets an exposed piece that is wholly lost.
    pub fn remove(&mut self, id: ExposedId) {
        self.root_mut().pieces.remove(id.0);
    }

    fn root(&self) -> &Growing<P> {
        self.regions.last().expect("there is at least one region")
    }

    fn root_mut(&mut self) -> &mut Growing<P> {
        self.regions.last_mut().expect("there is at least one region")
    }
}
