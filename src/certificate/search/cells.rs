//! Cutting a location into cells with few pieces each.

use nnc_polyhedra::{Polyhedron, Region};

use super::hazards::Hazards;
use crate::certificate::witness::{Cell, Row};
use crate::geometry::{even_cut, split_all};
use crate::limits::{Budget, Stop};

/// A cell with at most this many pieces is not cut.
const FEW: usize = 64;

#[derive(Clone, Copy)]
enum Tag {
    Win(usize),
    Hazard(usize),
    Lost(usize),
}

/// The tree of cells. `lost` has the rest of the invariant, with ranks, if the region is claimed to be maximal.
pub(crate) fn cells<P: Polyhedron>(
    location: usize,
    winning: &Region<P>,
    lost: &[(usize, &P)],
    hazards: &Hazards<'_, P>,
    budget: &Budget,
) -> Result<Vec<Cell>, Stop> {
    let is_small = |count: usize| count <= FEW && hazards.are_few(location);
    if lost.is_empty() && (winning.is_empty() || hazards.are_few(location)) {
        return Ok(Vec::new());
    }
    let mut pieces: Vec<(P, Tag)> = lost.iter().map(|&(rank, piece)| (piece.clone(), Tag::Lost(rank))).collect();
    pieces.extend(winning.pieces().iter().cloned().zip((0..).map(Tag::Win)));
    if !is_small(pieces.len()) {
        let hazards = hazards.at(location, budget)?;
        pieces.extend(hazards.pieces.pieces().cloned().zip(hazards.origins.iter().copied().map(Tag::Hazard)));
    }

    let mut cells = Vec::new();
    let mut pending = vec![(P::universe(winning.dimension()), pieces)];
    while let Some((shape, pieces)) = pending.pop() {
        budget.check()?;
        let cut = (pieces.len() > FEW).then(|| even_cut(&shape, &pieces)).flatten();
        let shrinks = |half: &Vec<_>| 16 * half.len() < 15 * pieces.len();
        let halves = cut.map(|cut| (split_all(&pieces, &cut), cut)).filter(|(halves, _)| halves.iter().all(shrinks));
        let mut cell = Cell::default();
        for (_, tag) in &pieces {
            match *tag {
                Tag::Win(number) if !cells.is_empty() => cell.win.push(number),
                Tag::Hazard(number) if !cells.is_empty() => cell.hazards.push(number),
                Tag::Lost(rank) if halves.is_none() => cell.lost.push(rank),
                _ => {}
            }
        }
        cell.hazards.dedup();
        if let Some(([inside, outside], cut)) = halves {
            let (inner_shape, outer_shape) = shape.split(&cut);
            pending.extend([(outer_shape, outside), (inner_shape, inside)]);
            cell.cut = Some(Row(cut));
        }
        cells.push(cell);
    }
    Ok(cells)
}
