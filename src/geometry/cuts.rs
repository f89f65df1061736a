//! Cutting a cell with many pieces into two with about half of them each.

use nnc_polyhedra::{Constraint, Polyhedron, Relation};

/// The faces of this many pieces are tried, each on that many pieces.
const CANDIDATES: usize = 6;
const SAMPLE: usize = 48;

/// A face of some piece that cuts the cell, splits the pieces evenly and cuts few of them.
pub(crate) fn even_cut<P: Polyhedron, T>(cell: &P, pieces: &[(P, T)]) -> Option<Constraint> {
    let spread = |most: usize| {
        let stride = pieces.len().div_ceil(most).max(1);
        pieces.iter().skip(stride / 2).step_by(stride).map(|(piece, _)| piece)
    };
    let faces =
        spread(CANDIDATES).flat_map(|piece| piece.constraints().into_owned()).flat_map(|face| match face.relation() {
            Relation::Equal => face.negation().flat_map(|outside| outside.negation()).collect(),
            _ => vec![face],
        });
    let cost = |face: &Constraint| {
        let reaching_beyond = |side: &Constraint| spread(SAMPLE).filter(|piece| !piece.entails(side)).count();
        let (outside, inside) = (reaching_beyond(face), face.negation().map(|it| reaching_beyond(&it)).sum::<usize>());
        2 * (inside + outside) + inside.max(outside)
    };
    faces.filter(|face| !cell.entails(face)).min_by_key(cost)
}

/// The non-empty parts of the pieces that satisfy an inequality, and those that do not.
pub(crate) fn split_all<P: Polyhedron, T: Copy>(pieces: &[(P, T)], cut: &Constraint) -> [Vec<(P, T)>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    for (piece, tag) in pieces {
        for (side, part) in sides.iter_mut().zip(<[P; 2]>::from(piece.split(cut))) {
            side.extend((!part.is_empty()).then_some((part, *tag)));
        }
    }
    sides
}
