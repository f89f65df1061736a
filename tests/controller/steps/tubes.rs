//! The enclosure of a flow, against an integrator.

use lha_model::steps::{Accuracy, Enclosure, Interval, LinearFlow, Tube};
use lha_synth::polyhedra::{BigRational, LinearExpr};
use num_traits::ToPrimitive;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::random::Plant;
use crate::support::*;

/// The greatest value of a form on the results of a map.
fn greatest(map: &Enclosure, start: &[BigRational], form: &[f64]) -> f64 {
    let term = |((row, offset), factor): ((&LinearExpr, &Interval), &f64)| {
        let (low, high) = offset.ends().unwrap();
        factor * (row.evaluate(start) + if *factor > 0.0 { high } else { low }).to_f64().unwrap()
    };
    map.rows.iter().zip(&map.offsets).zip(form).map(term).sum()
}

#[test]
fn each_trajectory_stays_in_its_tube_and_an_undisturbed_end_is_tight() {
    for seed in 0..count(40, 1000) as u64 {
        let (plant, random) = (Plant::new(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        let (problem, size, parts) = (plant.problem(), plant.size(), random.random_range(1..=8));
        let game = problem.game().unwrap();
        let flow = LinearFlow::of(&game.automaton().locations()[0], game.automaton().dimension()).unwrap();
        let domain = vec![Interval::between(number("-2"), number("2")); flow.dimension()];
        let tube = Tube::new(&flow, &number("3/2"), Accuracy { domain: &domain, parts, bits: 20 }).unwrap();

        let start: Vec<BigRational> =
            domain.iter().map(|_| number(&format!("{}/8", random.random_range(-16..=16)))).collect();
        let mut state: Vec<f64> = start[..size].iter().map(|value| value.to_f64().unwrap()).collect();
        let room = |maps: &[Enclosure], state: &[f64], random: &mut ChaCha8Rng| {
            let form: Vec<f64> = state.iter().map(|_| random.random_range(-1.0..1.0)).collect();
            let value: f64 = form.iter().zip(state).map(|(factor, value)| factor * value).sum();
            maps.iter().map(|map| greatest(map, &start, &form) - value).fold(f64::MIN, f64::max)
        };
        let mut signs = vec![1.0; size];
        for corners in &tube.parts {
            for _ in 0..50 {
                signs.iter_mut().for_each(|sign| *sign *= if random.random_bool(0.01) { -1.0 } else { 1.0 });
                plant.advance(
                    0,
                    &mut state,
                    &signs.iter().map(|it| it * plant.disturbance).collect::<Vec<_>>(),
                    1.5 / parts as f64 / 50.0,
                );
                assert!(room(corners, &state, random) >= -1e-7, "seed {seed}");
            }
        }
        let room = room(std::slice::from_ref(&tube.end), &state, random);
        assert!(room >= -1e-7 && (plant.disturbance > 0.0 || room < 1e-3), "seed {seed}: {room}");
    }
}
