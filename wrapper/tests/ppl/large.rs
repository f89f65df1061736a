//! The kernel against PPL where it takes its other paths: with long numbers, many rays and many rows.

use std::collections::BTreeSet;

use nnc_polyhedra::{BigInt, Constraint, Generator, GeneratorKind, Poly, Polyhedron, Relation, Variable};
use ppl_polyhedra::{Closed, Direct};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::random::for_each_case;

fn set<T: Ord + Clone>(rows: &[T]) -> BTreeSet<T> {
    rows.iter().cloned().collect()
}

fn cube(dimension: usize, radius: &BigInt) -> Vec<Constraint> {
    (0..dimension).flat_map(|at| [Variable(at).at_most(radius), Variable(at).at_least(-radius)]).collect()
}

fn vertices(dimension: usize, rows: &[Constraint]) -> BTreeSet<Generator> {
    set(&Direct::<Closed>::from_constraints(dimension, rows).unwrap().minimal_generators().unwrap())
}

#[test]
fn a_chain_of_cuts_with_long_numbers_has_the_same_vertices() {
    for_each_case(40, 2..=4, |sampler| {
        let (dimension, mut rng) = (sampler.dimension, ChaCha8Rng::seed_from_u64(sampler.seed));
        let mut long =
            || (BigInt::from(rng.random::<i128>()) << 40u32) / (1 + sampler.below(6)) * (1 + sampler.below(12));
        let mut rows = cube(dimension, &2.into());
        let mut chain = Poly::from_constraints(dimension, &rows);
        for _ in 0..8 {
            let constant = BigInt::from(long().magnitude().clone());
            rows.push(Constraint::from_integers((0..dimension).map(|_| long()), constant, Relation::GreaterOrEqual));
            chain = chain.constrain(&rows[rows.len() - 1..]);
        }
        let expected = vertices(dimension, &rows);
        assert_eq!(set(&chain.generators()), expected);
        assert_eq!(set(&Poly::from_constraints(dimension, &rows[2 * dimension..]).meet(&chain).generators()), expected);
    });
}

/// The cones on the way have thousands of rays, so a second order of the rows joins in.
#[test]
fn a_large_conversion_gives_the_same_in_both_directions() {
    let (dimension, mut rng) = (11, ChaCha8Rng::seed_from_u64(1));
    let mut rows = cube(dimension, &1.into());
    for _ in 0..6 {
        let factors: Vec<BigInt> = (0..dimension).map(|_| rng.random_range(-2..=2).into()).collect();
        rows.push(Constraint::from_integers(factors, 9.into(), Relation::GreaterOrEqual));
    }
    let expected = vertices(dimension, &rows);
    assert_eq!(set(&Poly::from_constraints(dimension, &rows).generators()), expected);

    let dual = |row: &Constraint| {
        Generator::from_integers(GeneratorKind::Point, (0..dimension).map(|at| row.coefficient(at)), row.constant())
    };
    let facet = |it: &Generator| {
        Constraint::from_integers((0..dimension).map(|at| it.numerator(at)), it.divisor(), Relation::GreaterOrEqual)
    };
    let polar = Poly::from_generators(dimension, &rows.iter().map(dual).collect::<Vec<_>>());
    assert_eq!(set(&polar.constraints()), expected.iter().map(facet).collect());
}

#[test]
fn hundreds_of_parallel_rows_leave_the_strongest() {
    let rows: Vec<Constraint> = (1..=30).rev().flat_map(|radius: i64| cube(8, &(radius * 7 % 31).into())).collect();
    assert!(Poly::without_generators(8, &rows).same_set(&Poly::from_constraints(8, &cube(8, &1.into()))));
    assert!(Poly::without_generators(8, &[&rows[..], &[Variable(3).greater_than(1)]].concat()).is_empty());
}
