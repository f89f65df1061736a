//! Joining the disjoint pieces that cuts have left.
//!
//! Two of them can be joined when a constraint of one is the negation of a constraint of the other, their *seam*, and
//! each satisfies all the other's remaining constraints. Those then describe the union. This finds nearly every convex
//! union among such pieces, with no hull.

use std::hash::BuildHasher;

use nnc_polyhedra::{Constraint, PieceSet, Polyhedron, Region, Relation};
use rustc_hash::FxBuildHasher;

pub(super) struct Seams<P> {
    pieces: PieceSet<P>,
    /// By each piece's id.
    sides: Vec<Sides>,
}

/// A piece's constraints as inequalities.
#[derive(Default)]
struct Sides {
    all: Vec<Constraint>,
    /// A bit for the hash of each, which rules most seams out.
    digest: u128,
}

fn bit_of(side: &Constraint) -> u128 {
    1 << (FxBuildHasher.hash_one(side) % 127)
}

impl Sides {
    fn of<P: Polyhedron>(piece: &P) -> Self {
        let all: Vec<Constraint> = piece.constraints().iter().flat_map(inequalities).collect();
        Self { digest: all.iter().map(bit_of).fold(0, |digest, bit| digest | bit), all }
    }

    fn without<'a>(&'a self, seam: &'a Constraint) -> impl Iterator<Item = &'a Constraint> {
        self.all.iter().filter(move |&side| side != seam)
    }
}

/// An inequality itself, or the two halves of an equality.
pub(crate) fn inequalities(constraint: &Constraint) -> impl Iterator<Item = Constraint> + use<> {
    let is_equality = constraint.relation() == Relation::Equal;
    let halves = is_equality.then(|| constraint.negation().map(|side| side.closure()));
    halves.into_iter().flatten().chain((!is_equality).then(|| constraint.clone()))
}

impl<P: Polyhedron> Seams<P> {
    pub fn new() -> Self {
        Self { pieces: PieceSet::default(), sides: Vec::new() }
    }

    /// Adds a non-empty piece, joined with those that it has a seam with.
    pub fn add(&mut self, mut piece: P) {
        let mut sides = Sides::of(&piece);
        while let Some((id, union)) = self.join(&piece, &sides) {
            self.pieces.remove(id);
            self.sides[id] = Sides::default();
            sides = Sides::of(&union);
            piece = union;
        }
        self.pieces.insert(piece);
        self.sides.push(sides);
    }

    /// A piece that can be joined with this one, and their union.
    fn join(&self, piece: &P, sides: &Sides) -> Option<(usize, P)> {
        let opposite = |side| Constraint::negation(side).map(move |other| (side, bit_of(&other), other));
        let seams: Vec<_> = sides.all.iter().flat_map(opposite).collect();
        self.pieces.near(piece).rev().find_map(|(id, other)| {
            let theirs = &self.sides[id];
            let (own_seam, _, their_seam) =
                seams.iter().find(|(_, bit, seam)| theirs.digest & bit != 0 && theirs.all.contains(seam))?;
            let is_convex = sides.without(own_seam).all(|side| theirs.all.contains(side) || other.entails(side))
                && theirs.without(their_seam).all(|side| sides.all.contains(side) || piece.entails(side));
            is_convex.then(|| {
                let only_theirs = theirs.without(their_seam).filter(|side| !sides.all.contains(side));
                let both: Vec<Constraint> = sides.without(own_seam).chain(only_theirs).cloned().collect();
                (id, P::from_constraints(piece.dimension(), &both))
            })
        })
    }

    pub fn into_region(self, dimension: usize) -> Region<P> {
        Region::from_pieces(dimension, self.pieces.pieces().cloned())
    }
}
