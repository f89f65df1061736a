//! The [standstills](crate::model::Standstill) of a location on a back end.

use lha_model::shapes::Condition;
use nnc_polyhedra::{Polyhedron, Region};

use super::derivation::Reason;
use crate::geometry::Plant;
use crate::model::Formula;

/// Where time stops in a location.
#[derive(Debug)]
pub(crate) struct Stalls<P> {
    pub halted: Region<P>,
    pub blocked: Region<P>,
    pub open_ends: Region<P>,
    pub looping: Region<P>,
    pub drifts: bool,
}

/// States in which the environment lets time stop.
pub(crate) struct Stall<P> {
    pub piece: P,
    /// The convex set in which it does so.
    pub within: P,
    /// The open end of the invariant that they run into. With none, no time passes at all.
    pub end: Option<P>,
}

impl<P: Polyhedron> Stalls<P> {
    pub(super) fn new(plant: &Plant<P>, location: usize) -> Option<Self> {
        let standstill = plant.automaton().locations()[location].standstill()?;
        let states = |formula: &Formula| plant.region(location, formula);
        let open_ends = Condition::new(&standstill.open_ends).restrict(&P::universe(plant.dimension()));
        Some(Self {
            halted: states(&standstill.halted),
            blocked: states(&standstill.blocked),
            open_ends: Region::from_pieces(plant.dimension(), open_ends),
            looping: states(&standstill.looping),
            drifts: standstill.drift.is_some(),
        })
    }

    /// The states that lose whatever is commanded, each with its reason.
    pub(super) fn doomed(&self, plant: &Plant<P>, location: usize) -> Vec<(P, Reason<P>)> {
        let looping = self.looping.pieces().iter().map(|piece| (piece.clone(), Reason::Loop));
        let drifting = plant.invariant(location).pieces().iter().filter(|_| self.drifts);
        looping.chain(drifting.map(|piece| (piece.clone(), Reason::Drift))).collect()
    }

    /// The states of a piece from which time can stop without leaving it.
    pub fn within(&self, plant: &Plant<P>, location: usize, piece: &P) -> Vec<Stall<P>> {
        let halted = self.halted.pieces().iter().map(|halted| halted.meet(piece));
        let mut stalls: Vec<_> = halted.map(|piece| Stall { within: piece.clone(), piece, end: None }).collect();
        for blocked in self.blocked.pieces().iter().map(|blocked| blocked.meet(piece)).filter(|it| !it.is_empty()) {
            for (part, flow) in plant.parts(location, &blocked) {
                let ends = self.open_ends.pieces().iter().map(|end| end.meet(&part.closure()));
                for end in ends.filter(|end| !end.is_empty()) {
                    let piece = part.meet(&end.positive_post_flow(flow.reversed().rates()));
                    stalls.push(Stall { piece, within: part.clone(), end: Some(end) });
                }
            }
        }
        stalls.retain(|stall| !stall.piece.is_empty());
        stalls
    }
}
