//! The simplex method against polyhedra, which decide by vertices.

use nnc_polyhedra::{BigRational, Constraint, Poly, Polyhedron, Relation};
use num_traits::Zero;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Feasibility, LinearSystem};
use crate::model::Formula;
use crate::shapes::Condition;

pub const DIMENSION: usize = 3;

fn constraint(rng: &mut ChaCha8Rng) -> Constraint {
    let relations =
        [Relation::Equal, Relation::Greater, Relation::Greater, Relation::GreaterOrEqual, Relation::GreaterOrEqual];
    let coefficients: Vec<i64> = (0..DIMENSION).map(|_| *[0, 0, 0, 1, -1, 2, -3].choose(rng).unwrap()).collect();
    Constraint::from_integers(
        coefficients.into_iter().map(Into::into),
        rng.random_range(-2..4).into(),
        *relations.choose(rng).unwrap(),
    )
}

pub fn formula(rng: &mut ChaCha8Rng, depth: usize) -> Formula {
    match rng.random_range(0..6) {
        0 if depth > 0 => Formula::any([formula(rng, depth - 1), formula(rng, depth - 1)]),
        1 if depth > 0 => !Formula::all([formula(rng, depth - 1), formula(rng, depth - 1)]),
        _ => constraint(rng).into(),
    }
}

#[test]
fn a_growing_system_is_feasible_while_its_polyhedra_are_not_empty() {
    let mut counts = [0; 2];
    for seed in 0..1500 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut system = LinearSystem::default();
        let point = system.unknowns(DIMENSION);
        let mut all = Formula::truth(true);
        for _ in 0..8 {
            let added = formula(rng, 2);
            system.require(&added, &point);
            all = all & added;
            let is_feasible = !Condition::new(&all).restrict(&Poly::universe(DIMENSION)).is_empty();
            assert_eq!(system.check(u64::MAX) == Feasibility::Feasible, is_feasible, "{all}");
            counts[usize::from(is_feasible)] += 1;
            if !is_feasible {
                break;
            }
            assert!(all.holds_at(&point.iter().map(system.solution()).collect::<Vec<_>>()), "{all}");
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn a_delay_reaches_what_the_flow_of_a_polyhedron_does() {
    let mut counts = [0; 2];
    for seed in 0..2000 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let [start, flow, goal] = [3, 3, 2].map(|count| (0..count).map(|_| constraint(rng)).collect::<Vec<_>>());
        let reached = Poly::from_constraints(DIMENSION, &start).post_flow(&Poly::from_constraints(DIMENSION, &flow));
        let is_reached = reached.iter().any(|piece| !piece.constrain(&goal).is_empty());

        let mut system = LinearSystem::default();
        let (before, duration) = (system.unknowns(DIMENSION), system.unknown());
        system.require_all(&start, &before);
        let after = system.delay(&flow, &before, &duration);
        system.require_all(&goal, &after);
        assert_eq!(system.check(u64::MAX) == Feasibility::Feasible, is_reached, "{start:?} {flow:?} {goal:?}");
        counts[usize::from(is_reached)] += 1;
        if is_reached {
            let value = system.solution();
            let changes = after.iter().zip(&before).map(|(new, old)| value(new) - value(old));
            if value(&duration).is_zero() {
                assert!(changes.clone().all(|change| change.is_zero()));
            } else {
                let rates: Vec<BigRational> = changes.map(|change| change / value(&duration)).collect();
                assert!(flow.iter().all(|rate| rate.holds_at(&rates)));
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}
