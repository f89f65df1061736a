//! Shields, the inputs that are read, and the values from which a clock may be held still.

use lha_synth::Problem;
use lha_synth::controller::{Controller, Decision, Program};
use lha_synth::geometry::States;
use lha_synth::model::Outcomes;
use lha_synth::polyhedra::{AffineMap, BigRational, LinearExpr, Poly, Polyhedron, Region, Variable};

use crate::code::{answers, assert_agrees};
use crate::common::path;
use crate::support::*;

/// The first game, with a variable that only counts and a clock that is never reset.
fn tank(guard: &str) -> Controller<Poly> {
    let locations = format!(
        "loc p: while t >= 0 & age >= 0 wait {{ 1 <= x' <= 2 & t' == 1 & age' == 1 & total' == 3 }};
         when {guard} sync act do {{ x' == x - 6 & t' == 0 & age' == age & total' == total }} goto p;"
    );
    let start = "p & x == 0 & t == 0 & age == 0 & total == 0";
    controller(&game_over("x, age, t, total", &locations, start, "p & (x < 0 | x > 10)"))
}

#[test]
fn only_the_inputs_that_matter_are_read() {
    let controller = tank("t >= 2");
    let program = Program::new(&controller, 1000, &free()).unwrap();
    assert_eq!(program.readings(), [0, 2]);
    let states = "0 2 7000 5 2000 -9\n0 2 7000 5 1999 -9\n0 2 5999 5 2000 9\n0 1 10000 5 2000 0\n0 2 10001 5 2000 0\n";
    assert_eq!(answers(&program, states), ["1 1 2\n1 1 1\n1 1 1\n2 2 2\n0 0 0\n"; 2]);
    assert_agrees("tank", &controller, 1);
}

#[test]
fn a_clock_is_held_from_the_first_input_that_is_late_enough() {
    let hold = |guard, scale| Program::new(&tank(guard), scale, &free()).unwrap().hold(2);
    assert_eq!([hold("t >= 2", 1000), hold("t > 2", 1000), hold("t >= 4/3", 10)], [Some(2000), Some(2001), Some(14)]);
    // With so long a rest every state is lost, so nothing is read.
    assert!(Program::new(&tank("t >= 6"), 1, &free()).unwrap().readings().is_empty());

    let program = Program::new(&tank("t >= 2"), 1000, &free()).unwrap();
    assert_eq!(program.hold(0), None);
    assert!(program.to_c("p").contains("#define P_HOLD_T 2000") && program.to_rust().contains("HOLD_T: i32 = 2000"));
    assert_eq!(Program::new(&tank("t >= 2"), u32::MAX, &free()).unwrap().hold(2), None);
}

/// Whether the part of a region from `value` on is its slice at `value`, drawn out.
fn is_settled(region: &Region<Poly>, variable: usize, value: &BigRational) -> bool {
    let dimension = region.dimension();
    let held = (0..dimension).map(|at| if at == variable { LinearExpr::from(value) } else { Variable(at).into() });
    let (held, beyond) = (AffineMap::new(dimension, held.collect()), [Variable(variable).at_least(value)]);
    region.flat_map(|piece| [piece.preimage(&held)]).constrain(&beyond).same_set(&region.constrain(&beyond))
}

#[test]
fn the_answers_settle_at_the_hold_and_no_earlier() {
    let mut holds = 0;
    let names = ["tanks-2", "heater", "deadline", "reactor", "corridor", "random-19", "truck-1", "drone-2", "crossing"];
    for name in names.into_iter().take(count(6, names.len())) {
        let controller = controller(&named(name));
        let program = Program::new(&controller, 1000, &free()).unwrap();
        let mut sets: Vec<States<Poly>> = vec![controller.winning().clone(), controller.wait().clone()];
        sets.extend(controller.game().controllable().iter().map(|&label| controller.permitted(label)));
        for variable in 0..controller.game().automaton().dimension() {
            let Some(hold) = program.hold(variable) else { continue };
            let settled_at = |input: i32| {
                let value = BigRational::new(input.into(), 1000.into());
                sets.iter().flat_map(States::regions).all(|region| is_settled(region, variable, &value))
            };
            assert!(settled_at(hold) && !settled_at(hold - 1), "{name}: variable {variable} at {hold}");
            holds += 1;
        }
    }
    assert!(holds >= 4, "{holds}");
}

#[test]
fn a_proposal_passes_only_if_all_its_outcomes_win() {
    let locations = "loc p: while true wait { x' == 1 }; when true sync act do { x - 3 <= x' <= x - 1 } goto p;";
    let game = line_game(locations, "p & x == 0", "p & (x < 0 | x > 4)").with_outcomes(Outcomes::Chosen);
    let controller = controller(&game);
    let shield = |text| controller.shield(&state(&game, text), Decision::Act(0));
    assert_eq!(controller.query(&state(&game, "x == 2"), &free()).unwrap().permitted, [0]);
    assert_eq!(["x == 2.9", "x == 3", "x == 5"].map(shield), [Decision::Wait, Decision::Act(0), Decision::Lost]);
    assert_agrees("outcomes", &controller, 1);
}

#[test]
fn the_shields_of_goals_agree_with_the_library() {
    for name in ["models/dock.pha", "models/oven.pha"] {
        let solved = Problem::from_files([path(name)]).threads(1).solve().unwrap();
        assert_agrees(name, solved.controller().unwrap(), solved.game().automaton().locations().len());
    }
}
