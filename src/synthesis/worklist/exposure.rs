//! Where the controller of one location has no escape.
//!
//! Each move has a region where it is *blocked*. These are intersected two at a time, and each intersection is kept,
//! so that a new piece meets only the pieces of one other region on its way to the *exposed* region at the root.

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::cost_of_cover;
use super::simplify::Simplifier;
use crate::synthesis::meter::{Halt, Meter};

/// Up to this many regions are intersected one after another, which keeps the intersections small. The groups are then
/// paired off, so that thousands of moves do not cost their square.
const CHAIN: usize = 16;

/// Names an exposed piece of a location. Later pieces have larger ids, and a piece that grows gets a new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ExposedId(usize);

impl ExposedId {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A region that grows. It may leave out lost states.
#[derive(Clone)]
struct Growing<P> {
    pieces: PieceSet<P>,
    /// The pieces below this id have met all such pieces of the region that this one is intersected with.
    joined: usize,
    simplifier: Simplifier,
}

impl<P: Polyhedron> Growing<P> {
    fn new(pieces: PieceSet<P>) -> Self {
        Self { pieces, joined: 0, simplifier: Simplifier::default() }
    }

    /// Adds a piece unless it is known, or lost anyway.
    fn add(&mut self, piece: P, lost: &PieceSet<P>) {
        if PieceSet::point_outside(&[lost, &self.pieces], &piece).is_some() {
            self.pieces.insert_merged(piece, |_, _| {});
        }
    }

    /// Restates the region in fewer pieces.
    fn simplify(&mut self, meter: &Meter<'_>) -> Result<(), Halt> {
        self.simplifier.begin(&self.pieces);
        while let Some(larger) = self.simplifier.next_enlarged(&self.pieces, meter)? {
            self.pieces.insert_merged(larger, |_, _| {});
        }
        self.simplifier.drop_redundant(&mut self.pieces, meter)
    }

    /// Adds the intersections of the pieces of `own` that are not yet joined with the joined pieces of `other`.
    fn join(&mut self, own: &mut Self, other: &Self, lost: &PieceSet<P>, meter: &Meter<'_>) -> Result<(), Halt> {
        while own.joined < own.pieces.next_id() {
            if let Some(piece) = own.pieces.get(own.joined) {
                for (_, near) in other.pieces.near(piece).filter(|&(id, _)| id < other.joined) {
                    if piece.may_intersect(near) {
                        meter.charge(cost_of_cover(lost, piece) + cost_of_cover(&self.pieces, piece))?;
                        self.add(piece.meet(near), lost);
                    }
                }
            }
            own.joined += 1;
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
        let mut group = CHAIN;
        while roots.len() > 1 {
            roots = roots.chunks(group).filter_map(|group| group.iter().copied().reduce(&mut intersect)).collect();
            group = 2;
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
    pub fn update(&mut self, lost: &PieceSet<P>, meter: &Meter<'_>) -> Result<(), Halt> {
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
