//! The solver's log of lost pieces, indexed.

use nnc_polyhedra::{Generator, PieceSet, Polyhedron};

use super::Derivation;
use super::derivation::Entry;
use crate::geometry::{State, singleton};

pub(crate) struct Ranking<'a, P> {
    entries: &'a [Entry<P>],
    /// For each location, its pieces and the rank of each.
    locations: Vec<(PieceSet<P>, Vec<usize>)>,
}

impl<'a, P: Polyhedron> Ranking<'a, P> {
    pub fn new(derivation: &'a Derivation<P>, locations: usize) -> Self {
        let mut locations = vec![(PieceSet::default(), Vec::new()); locations];
        for (rank, entry) in derivation.entries.iter().enumerate() {
            let (pieces, ranks) = &mut locations[entry.location];
            pieces.insert(entry.piece.clone());
            ranks.push(rank);
        }
        Self { entries: &derivation.entries, locations }
    }

    pub fn entry(&self, rank: usize) -> &'a Entry<P> {
        &self.entries[rank]
    }

    /// The pieces below a rank that may touch `piece`, with their ranks, oldest first.
    pub fn near(&self, location: usize, piece: &P, below: usize) -> impl Iterator<Item = (usize, &P)> + use<'_, 'a, P> {
        let (pieces, ranks) = &self.locations[location];
        let mut near: Vec<_> = pieces.near(piece).map(|(id, it)| (ranks[id], it)).filter(|it| it.0 < below).collect();
        near.sort_unstable_by_key(|&(rank, _)| rank);
        near.into_iter()
    }

    /// The rank of the oldest piece that holds a state.
    pub fn rank(&self, state: &State) -> Option<usize> {
        let point = Generator::point(&state.values);
        let mut near = self.near(state.location, &singleton(&state.values), usize::MAX);
        near.find(|(_, piece)| piece.has_point(&point)).map(|(rank, _)| rank)
    }
}
