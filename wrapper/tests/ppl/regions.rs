//! Every method of `Region`, against plain lists of PPL polyhedra.

use std::slice;

use ppl_polyhedra::{Direct, Polyhedron, Region};

use crate::oracle::{Twin, all_disjoint, covers, mirror_all, same_union, singleton, subtract};
use crate::random::{Recipe, Sampler, for_each_case};

/// Now and then a region has enough scattered boxes to give its spatial index some depth.
fn random_region<P: Polyhedron>(sampler: &mut Sampler, near: &[Direct]) -> (Region<P>, Vec<Direct>) {
    let (mut region, mut pieces) = (Region::empty(sampler.dimension), Vec::<Direct>::new());
    let is_scattered = sampler.dimension <= 2 && sampler.chance(0.03);
    for _ in 0..sampler.note("region", if is_scattered { 40 } else { (sampler.seed as usize / 8 + near.len()) % 4 }) {
        let recipe = match pieces.last().or(near.first()) {
            _ if is_scattered => Recipe::Constraints(sampler.boxed(12)),
            Some(last) => sampler.neighbour(last),
            None => sampler.recipe(),
        };
        let twin = Twin::<P>::build(sampler, &recipe);
        region.push(twin.ours);
        pieces.push(twin.ppl);
    }
    (region, pieces)
}

fn copies<'a>(pieces: impl IntoIterator<Item = &'a Direct>) -> Vec<Direct> {
    pieces.into_iter().map(|piece| piece.copy().unwrap()).collect()
}

#[track_caller]
fn assert_region<P: Polyhedron>(ours: &Region<P>, expected: &[Direct]) {
    assert!(same_union(&mirror_all(ours.pieces()), expected), "{ours:?}");
}

#[track_caller]
fn assert_difference<P: Polyhedron>(ours: &Region<P>, whole: &[Direct], holes: &[Direct]) {
    let pieces = mirror_all(ours.pieces());
    assert!(covers(whole, &pieces) && all_disjoint(&pieces, holes), "{ours:?} is too large");
    assert!(covers(holes.iter().chain(&pieces), whole), "{ours:?} is too small");
}

pub fn check<P: Polyhedron>() {
    for_each_case(240, 0..=4, |sampler| {
        let dimension = sampler.dimension;
        let (a, ppl_a) = random_region::<P>(sampler, &[]);
        let (b, ppl_b) = random_region::<P>(sampler, &ppl_a);
        match sampler.note("operation", sampler.seed % 8) {
            0 => {
                assert_eq!((a.dimension(), a.is_empty()), (dimension, covers(&[], &ppl_a)));
                assert_region(&a.union(&b), &copies(ppl_a.iter().chain(&ppl_b)));
                let closures: Vec<Direct> = copies(&ppl_a).into_iter().map(|p| p.closure().unwrap()).collect();
                assert_region(&a.flat_map(|piece| [piece.closure()]), &closures);
            }
            1 => {
                let meets = ppl_b.iter().flat_map(|q| copies(&ppl_a).into_iter().map(|p| p.meet(q).unwrap()));
                assert_region(&a.meet(&b), &meets.filter(|piece| !piece.is_empty().unwrap()).collect::<Vec<_>>());
                assert_eq!(a.intersects(&b), !all_disjoint(&ppl_a, &ppl_b));
            }
            2 => assert_difference(&a.difference(&b), &ppl_a, &ppl_b),
            3 => {
                let universe = [Direct::from_constraints(dimension, &[]).unwrap()];
                assert_difference(&a.complement(), &universe, &ppl_a);
                assert!(a.union(&a.complement()).same_set(&Region::universe(dimension)));
            }
            4 => {
                assert_eq!(a.contains(&b), covers(&ppl_a, &ppl_b));
                assert_eq!(a.same_set(&b), same_union(&ppl_a, &ppl_b));
                assert!(a.same_set(&a.meet(&b).union(&a.difference(&b))));
            }
            5 => {
                match a.point_outside(&b).map(|point| [singleton(&point)]) {
                    Some(point) => assert!(covers(&ppl_a, &point) && all_disjoint(&ppl_b, &point)),
                    None => assert!(covers(&ppl_b, &ppl_a)),
                }
                let point = sampler.point();
                assert_eq!(a.contains_point(&point), covers(&ppl_a, &[singleton(&point)]), "{point:?}");
            }
            6 => {
                let rows = [sampler.constraint(), sampler.constraint()];
                let parts: Vec<Direct> = copies(&ppl_a).into_iter().map(|p| p.constrain(&rows).unwrap()).collect();
                assert_region(&a.constrain(sampler.note("constraints", &rows)), &parts);
                let index = a.indexed();
                for (piece, ppl) in b.pieces().iter().zip(mirror_all(b.pieces())) {
                    assert_eq!(index.covers(piece), subtract(&ppl, &ppl_a).is_empty());
                    assert_eq!(index.intersects(piece), !all_disjoint(&ppl_a, slice::from_ref(&ppl)));
                }
            }
            _ => {
                let merged = a.union(&b).merged();
                assert_region(&merged, &copies(ppl_a.iter().chain(&ppl_b)));
                let pieces = mirror_all(merged.pieces());
                for (at, p) in pieces.iter().enumerate() {
                    let is_convex = |q| p.copy().unwrap().exact_hull(q).unwrap().is_some();
                    assert!(!pieces[..at].iter().any(is_convex), "piece {at} of {merged:?} can be merged");
                }
            }
        }
    });
}
