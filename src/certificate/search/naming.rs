//! Edges and pieces as a witness names them.

use nnc_polyhedra::Polyhedron;

use super::super::witness::{Piece, Row};
use crate::geometry::Plant;

/// The number by which a witness refers to an edge.
pub(super) fn position<P: Polyhedron>(plant: &Plant<P>, edge: usize) -> usize {
    plant.outgoing(plant.source(edge)).partition_point(|&other| other < edge)
}

pub(super) fn rows<P: Polyhedron>(piece: &P) -> Piece {
    piece.constraints().iter().cloned().map(Row).collect()
}
