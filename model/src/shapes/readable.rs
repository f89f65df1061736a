//! Pieces as formulas.

use std::cmp::Reverse;

use nnc_polyhedra::{Constraint, Polyhedron, Region};

use crate::model::Formula;

pub fn formula_of<P: Polyhedron>(region: &Region<P>) -> Formula {
    Formula::any(region.pieces().iter().map(|piece| Formula::all(readable_constraints(piece))))
}

/// A piece's constraints in the order of reading: those on few variables first, and then by their variables.
pub fn readable_constraints<P: Polyhedron>(piece: &P) -> Vec<Constraint> {
    in_reading_order(piece.constraints().into_owned())
}

pub(super) fn in_reading_order(constraints: Vec<Constraint>) -> Vec<Constraint> {
    let keyed = |constraint: Constraint| {
        let early_first = |variable: usize| (1u64 << 63).checked_shr(variable as u32).unwrap_or(0);
        let (count, mask) =
            constraint.variables().fold((0, 0), |(count, mask), it| (count + 1, mask | early_first(it)));
        ((count, Reverse(mask)), constraint)
    };
    let mut keyed: Vec<((usize, Reverse<u64>), Constraint)> = constraints.into_iter().map(keyed).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, constraint)| constraint).collect()
}
