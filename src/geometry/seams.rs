//! Joining the disjoint pieces that cuts have left.
//!
//! Two of them can be joined when a constraint of one is the negation of a constraint of the other, their *seam*, and
//! each satisfies all the other's remaining constraints. Those then describe the union. This finds nearly every convex
//! union among such pieces, with no hull and no spatial index.

use std::hash::BuildHasher;

use nnc_polyhedra::{Constraint, Polyhedron, Region, Relation};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Cuts finish neighbours soon after one another, so only the latest pieces with a side are tried across it.
const MOST_CANDIDATES: usize = 64;

pub(super) struct Seams<P> {
    /// Each piece with its sides, until it is joined into another.
    pieces: Vec<Option<(P, Vec<Constraint>)>>,
    /// For the hash of a side, the latest link of the chain of pieces that have it.
    latest: FxHashMap<u64, usize>,
    links: Vec<Link>,
}

struct Link {
    piece: usize,
    earlier: Option<usize>,
}

/// A piece's constraints, with each equality as two inequalities.
pub(crate) fn sides_of<P: Polyhedron>(piece: &P) -> Vec<Constraint> {
    let mut sides = piece.constraints().into_owned();
    while let Some(at) = sides.iter().position(|side| side.relation() == Relation::Equal) {
        let equality = sides.swap_remove(at);
        sides.extend(equality.negation().map(|half| half.closure()));
    }
    sides
}

impl<P: Polyhedron> Seams<P> {
    pub fn new() -> Self {
        Self { pieces: Vec::new(), latest: FxHashMap::default(), links: Vec::new() }
    }

    /// Adds a non-empty piece, joined with those that it has a seam with.
    pub fn add(&mut self, mut piece: P) {
        let mut sides = sides_of(&piece);
        while let Some((other, union)) = self.join(&piece, &sides) {
            self.pieces[other] = None;
            sides = sides_of(&union);
            piece = union;
        }
        for side in &sides {
            let earlier = self.latest.insert(FxBuildHasher.hash_one(side), self.links.len());
            self.links.push(Link { piece: self.pieces.len(), earlier });
        }
        self.pieces.push(Some((piece, sides)));
    }

    /// A piece that can be joined with this one, and their union.
    fn join(&self, piece: &P, sides: &[Constraint]) -> Option<(usize, P)> {
        for seam in sides {
            let opposite = seam.negation().next()?;
            let first = self.latest.get(&FxBuildHasher.hash_one(&opposite)).map(|&at| &self.links[at]);
            for link in std::iter::successors(first, |link| Some(&self.links[link.earlier?])).take(MOST_CANDIDATES) {
                let Some((other, theirs)) = &self.pieces[link.piece] else { continue };
                if piece.bounds().may_touch(other.bounds())
                    && theirs.contains(&opposite)
                    && sides.iter().all(|side| side == seam || theirs.contains(side) || other.entails(side))
                    && theirs.iter().all(|side| *side == opposite || sides.contains(side) || piece.entails(side))
                {
                    let mut rest: Vec<Constraint> = sides.iter().filter(|&side| side != seam).cloned().collect();
                    rest.extend(theirs.iter().filter(|&side| *side != opposite && !sides.contains(side)).cloned());
                    return Some((link.piece, P::from_constraints(piece.dimension(), &rest)));
                }
            }
        }
        None
    }

    pub fn into_region(self, dimension: usize) -> Region<P> {
        Region::from_pieces(dimension, self.pieces.into_iter().flatten().map(|(piece, _)| piece))
    }
}
