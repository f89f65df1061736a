//! The two claims about all pairs of pieces: the region meets no unsafe state, and nothing is left out.
//!
//! With many pieces, one query for either would be slow. So space is cut into cells, each the half of its parent
//! on one side of a plane. The solver checks, for each cell, that the pieces which it drops do not reach into it.

use nnc_polyhedra::Polyhedron;

use super::script::{Named, Script, invariant};
use super::smt::{all, any, atom, call, in_any, not};
use crate::geometry::{even_cut, split_all};
use crate::limits::Stop;

/// A cell with at most this many pieces is not cut.
const FEW: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Winning,
    Unsafe,
    Bad,
}

struct Cell<'a, P> {
    shape: P,
    /// Terms for "`x` is in the cell", and for the winning and the unsafe states that can be in it.
    inside: String,
    winning: String,
    hazards: String,
    pieces: Vec<(P, (Kind, &'a str))>,
}

fn union<P>(pieces: &[(P, (Kind, &str))], kind: Kind, point: &[String]) -> String {
    let mut names: Vec<&str> = pieces.iter().filter(|piece| piece.1.0 == kind).map(|piece| piece.1.1).collect();
    names.dedup();
    in_any(names, point)
}

/// Proves the winning pieces safe and, if there are `bad` ones, that both together cover the invariant.
pub(super) fn prove<P: Polyhedron>(
    script: &mut Script<'_, P>,
    location: usize,
    winning: &[Named<P>],
    bad: Option<&[Named<P>]>,
) -> Result<(), Stop> {
    let (x, (hazards, origins)) = (script.x.clone(), &script.hazards[location]);
    let hazards: Vec<Named<P>> = origins.iter().cloned().zip(hazards.pieces().cloned()).collect();
    let groups = [(Kind::Winning, winning), (Kind::Unsafe, &hazards), (Kind::Bad, bad.unwrap_or_default())];
    let pieces =
        groups.iter().flat_map(|&(kind, group)| group.iter().map(move |it| (it.1.clone(), (kind, it.0.as_str()))));
    let mut pending = vec![Cell {
        shape: P::universe(x.len()),
        inside: invariant(location, &x),
        winning: call(&format!("region{location}"), &x),
        hazards: call(&format!("unsafe{location}"), &x),
        pieces: pieces.collect(),
    }];
    let mut cells = 0;
    while let Some(cell) = pending.pop() {
        let cut = (cell.pieces.len() > FEW).then(|| even_cut(&cell.shape, &cell.pieces)).flatten();
        let halves = cut.map(|cut| (split_all(&cell.pieces, &cut), cut));
        let shrinks = |half: &Vec<_>| 16 * half.len() < 15 * cell.pieces.len();
        let Some((halves, cut)) = halves.filter(|(halves, _)| halves.iter().all(shrinks)) else {
            script.refute(
                location,
                "the region has no unsafe state",
                [cell.inside.clone(), cell.winning.clone(), cell.hazards],
            )?;
            if bad.is_some() {
                let missed = [cell.inside, not(cell.winning), not(union(&cell.pieces, Kind::Bad, &x))];
                script.refute(location, "every state is in the region or in a bad piece", missed)?;
            }
            continue;
        };
        let (sides, shapes) = ([atom(&cut, &x), not(atom(&cut, &x))], <[P; 2]>::from(cell.shape.split(&cut)));
        for ((pieces, side), shape) in halves.into_iter().zip(sides).zip(shapes) {
            cells += 1;
            let name = format!("cell{location}_{cells}");
            script.define(&name, &x, || all([cell.inside.clone(), side]));
            let (winning, hazards) = (union(&pieces, Kind::Winning, &x), union(&pieces, Kind::Unsafe, &x));
            let dropped = [(&cell.winning, &winning), (&cell.hazards, &hazards)];
            let dropped = any(dropped.map(|(before, after)| all([before.clone(), not(after.clone())])));
            script.refute(
                location,
                &format!("{name} drops no piece that reaches into it"),
                [call(&name, &x), dropped],
            )?;
            pending.push(Cell { shape, inside: call(&name, &x), winning, hazards, pieces });
        }
    }
    Ok(())
}
