//! Whatever is done to a certificate of a game in steps, it proves nothing false.

use lha_synth::Problem;
use lha_synth::certificate::{Certificate, Checked};
use lha_synth::model::Objective;
use lha_synth::synthesis::Verdict;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::examples::{ball, queue};
use super::{affine, is_in_steps, plant};
use crate::common;
use crate::forgeries::{proved_of, with_witness};
use crate::support::*;

/// Changes one number a little or much, opens a bound, or drops, doubles or swaps items of one list.
fn damage(value: &mut Value, random: &mut ChaCha8Rng) {
    let descends = random.random_bool(0.9);
    match value {
        Value::Object(fields) => fields.values_mut().choose(random).into_iter().for_each(|it| damage(it, random)),
        Value::Array(items) if items.is_empty() => {}
        Value::Array(items) => {
            let [at, other] = [(); 2].map(|()| random.random_range(0..items.len()));
            match random.random_range(0..3) {
                _ if descends => damage(&mut items[at], random),
                0 => _ = items.remove(at),
                1 => items.push(items[at].clone()),
                _ => items.swap(at, other),
            }
        }
        Value::Number(number) => {
            let old = number.as_i64().unwrap();
            let new = [0, old + 1, old - 1, old / 2, old + old / 50, old - old / 50, -old, i64::MAX, i64::MIN];
            *value = if descends { (*new.choose(random).unwrap()).into() } else { Value::Null };
        }
        Value::String(text) => *text = ["0", "-1", "1/2", "1000"].choose(random).unwrap().to_string(),
        Value::Null | Value::Bool(_) => *value = 0.into(),
    }
}

/// A heater that is too weak for the coldest weather, unless that is mild.
fn weather(coldest: &str) -> Problem {
    let text = format!(
        "automaton room contr_var: x; synclabs: switch;
         loc on: while true wait {{ {coldest} - x/5 <= x' <= 5 - x/5 }}; when true sync switch do {{ x' == x }} goto off;
         loc off: while true wait {{ x' == 3 - x/5 }}; when true sync switch do {{ x' == x }} goto on;
         initially: on & x == 20; end controllable: switch; safe = room.{{ $ & 19 <= x <= 23 }};"
    );
    affine(Problem::from_text("room.pha", text), "1")
}

/// Rooms in a ring, which a law keeps.
fn ring(ceiling: &str) -> Problem {
    let safe = (0..5).map(|room| format!("20 <= x{room} <= {ceiling}")).collect::<Vec<_>>().join(" & ");
    plant("benches/sampled/ring-5", "5").safe(safe)
}

#[test]
fn no_edit_makes_a_certificate_prove_its_claim_of_a_game_that_goes_the_other_way() {
    let settles = |goal: &str| weather("4.5").objective(Objective::Stay).goal(goal);
    let pairs = [
        [ball("1.27"), ball("1.249")],
        [ball("1.24"), ball("1.251")],
        [weather("3.7"), weather("3.81")],
        [weather("4"), weather("3.79")],
        [settles("x >= 20.5"), settles("x >= 22.51")],
        [queue("6", "q == 0"), queue("3", "q == 0")],
        [queue("6", "q == 0"), queue("6", "q == 0 & t <= -1")],
        [ring("22"), ring("21.01")],
    ];
    let random = &mut ChaCha8Rng::seed_from_u64(25);
    let mut harmless = 0;
    for (number, [own, opposite]) in pairs.iter().enumerate() {
        let solved = own.solve().unwrap();
        let text = solved.certificate().unwrap().text();
        assert!(is_in_steps(&solved) && proved_of(text, own.game().unwrap()).is_some(), "pair {number}");
        assert!(proved_of(text, opposite.game().unwrap()).is_none(), "pair {number}");
        for _ in 0..count(6, 400) {
            let edits = random.random_range(1..4);
            let forged = with_witness(text, |witness| (0..edits).for_each(|_| damage(&mut witness["steps"], random)));
            assert!(proved_of(&forged, opposite.game().unwrap()).is_none(), "pair {number}: {forged:.3000}");
            harmless += usize::from(harmless == 0 && proved_of(&forged, own.game().unwrap()).is_some());
        }
        let other = if solved.verdict() == Verdict::Controllable { "uncontrollable" } else { "controllable" };
        assert!(proved_of(&with_witness(text, |it| it["verdict"] = other.into()), own.game().unwrap()).is_none());
    }
    assert!(harmless > 0);
}

#[test]
fn stored_certificates_of_a_win_and_of_a_loss_are_proved() {
    let room = plant("models/thermostat", "1/4");
    for (file, problem) in
        [("room.steps.v3.smt2", room.clone().sensor("x", 0.05)), ("hot-room.steps.v3.smt2", room.set("start", 21.2))]
    {
        let text = std::fs::read_to_string(common::path(&format!("tests/controller/stored/{file}"))).unwrap();
        let tied = problem.tie(&Certificate::read(text).unwrap()).unwrap().0;
        assert_eq!(checked(&tied), Checked::Proved);
    }
}
