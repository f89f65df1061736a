//! The exact flows.

use ppl_polyhedra::{AffineMap, BigRational, Constraint, NncPolyhedron, Polyhedron, Region, Variable};

use crate::oracle::{self, Twin, mirror_all, same_set, same_union};
use crate::random::for_each_case;

const X: Variable = Variable(0);
const Y: Variable = Variable(1);

pub fn check<P: Polyhedron>() {
    let mut seen = [0; 5];
    let mut cases = 0;
    for_each_case(400, 0..=3, |sampler| {
        let (start, rates) = (Twin::<P>::random(sampler), Twin::<P>::random(sampler));
        // The definition needs a space of twice the dimension, where a pair of large operands is too slow.
        if start.ours.generators().len() * rates.ours.generators().len() > 200 {
            return;
        }
        let defined = oracle::positive_post_flow(&start.ppl, &rates.ppl);
        assert!(same_set(&defined, &start.copy().positive_time_elapse(&rates.ppl).unwrap()));
        Twin::checked(start.ours.positive_post_flow(&rates.ours), defined);

        let is_unbounded = rates.ours.generators().iter().any(|generator| generator.kind().is_direction());
        let has_zero = rates.ours.contains_point(&vec![BigRational::default(); sampler.dimension]);
        let kinds = [!rates.ours.is_closed(), is_unbounded, has_zero, rates.ours.is_empty(), start.ours.is_empty()];
        seen.iter_mut().zip(kinds).for_each(|(count, is_seen)| *count += usize::from(is_seen));
        cases += 1;
    });
    assert!(cases < 300 || seen.iter().all(|&count| count * 20 > cases), "a kind of operand is rare: {seen:?}");
}

#[test]
fn post_flow_and_pre_flow_are_the_start_plus_the_positive_flow() {
    for_each_case(150, 0..=3, |sampler| {
        let (start, rates) = (Twin::<NncPolyhedron>::random(sampler), Twin::<NncPolyhedron>::random(sampler));
        let reversed = oracle::preimage(&rates.ppl, &AffineMap::reflection(sampler.dimension));
        let post = start.ours.try_post_flow(&rates.ours).unwrap();
        let pre = start.ours.try_pre_flow(&rates.ours).unwrap();
        for (ours, rates) in [(&post, &rates.ppl), (&pre, &reversed)] {
            let expected = [start.copy(), start.copy().positive_time_elapse(rates).unwrap()];
            assert!(same_union(&mirror_all(ours.pieces()), &expected));
        }
        let elapsed = start.ours.try_time_elapse(&rates.ours).unwrap();
        assert!(rates.ours.is_empty() && elapsed.is_empty() || Region::from(elapsed).contains(&post));
    });
}

fn set(dimension: usize, constraints: &[Constraint]) -> NncPolyhedron {
    NncPolyhedron::from_constraints(dimension, constraints)
}

fn origin() -> NncPolyhedron {
    set(2, &[X.equals(0), Y.equals(0)])
}

#[track_caller]
fn assert_flow(start: &NncPolyhedron, rates: &[Constraint], expected: &[Constraint]) {
    let later = start.positive_post_flow(&set(start.dimension(), rates));
    assert!(later.same_set(&set(start.dimension(), expected)), "{later}");
}

#[test]
fn a_zero_rate_keeps_the_start() {
    assert_flow(&set(1, &[X.equals(0)]), &[X.at_least(0), X.at_most(1)], &[X.at_least(0)]);
}

#[test]
fn a_zero_closure_point_does_not_keep_the_start() {
    assert_flow(&origin(), &[Y.greater_than(0)], &[Y.greater_than(0)]);
}

#[test]
fn a_free_rate_frees_its_variable() {
    assert_flow(&origin(), &[X.equals(1)], &[X.greater_than(0)]);
}

#[test]
fn divisors_are_kept() {
    assert_flow(&set(1, &[(X * 2).equals(1)]), &[(X * 3).equals(1)], &[(X * 2).greater_than(1)]);
}

#[test]
fn without_rates_time_cannot_pass() {
    let none = NncPolyhedron::empty(2);
    assert!(origin().positive_post_flow(&none).is_empty());
    assert!(origin().try_pre_flow(&none).unwrap().same_set(&origin().into()));
    assert!(origin().try_post_flow(&none).unwrap().same_set(&origin().into()));
}

#[test]
fn an_unbounded_rate_moves_nothing_in_zero_time() {
    let rates = set(2, &[X.equals(1), Y.at_least(0)]);
    let above = [0, 1].map(|value| BigRational::from_integer(value.into()));
    let exact = origin().try_post_flow(&rates).unwrap();
    assert!(exact.pieces().len() <= 2 && !exact.contains_point(&above));
    assert!(origin().try_time_elapse(&rates).unwrap().contains_point(&above));
}

/// PPL's own operator answers `0 <= x <= 3` here.
#[test]
fn the_flow_from_a_fresh_hull_is_right() {
    let hull = set(1, &[X.at_least(0), X.at_most(3)]).hull(&set(1, &[X.equals(5)]));
    assert_flow(&hull, &[X.equals(1)], &[X.greater_than(0)]);
}
