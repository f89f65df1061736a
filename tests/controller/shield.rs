//! Shields, the inputs that are read, and the values from which a clock may be held still.

use lha_synth::controller::{Controller, Decision, Program};
use lha_synth::model::Outcomes;
use lha_synth::polyhedra::Poly;
use lha_synth::{Backend, Problem};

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
    timed_controller(
        &game_over("x, age, t, total", &locations, start, "p & (x < 0 | x > 10)"),
        timing(Some("1/2"), None, None),
    )
}

#[test]
fn only_the_inputs_that_matter_are_read() {
    let controller = tank("t >= 2");
    let program = Program::new(&controller, 1000, &free()).unwrap();
    assert_eq!(program.sensors(), [0]);
    let header = program.to_c_header("p");
    assert!(header.contains("int32_t in_t;") && !header.contains("in_age") && !header.contains("in_total"));
    let states = "0 2 7000 5 2000 -9\n0 2 6500 5 1500 -9\n0 2 5999 5 2000 9\n0 1 10000 5 2000 0\n0 2 10001 5 2000 0\n";
    assert_eq!(answers(&program, states), ["1 1 2\n1 1 1\n1 1 1\n2 2 2\n0 0 0\n"; 2]);
}

#[test]
fn a_clock_is_held_from_the_first_input_that_is_late_enough() {
    for (guard, scale, hold) in [("t >= 2", 1000, 2000), ("t > 2", 1000, 2001), ("t >= 4/3", 10, 14)] {
        let program = Program::new(&tank(guard), scale, &free()).unwrap();
        assert!(program.to_c("p").contains(&format!("#define P_HOLD_T {hold} ")), "{guard}");
        assert!(program.to_rust().contains(&format!("HOLD_T: i32 = {hold};")) && !program.to_rust().contains("HOLD_X"));
    }
}

#[test]
fn a_proposal_passes_only_if_all_its_outcomes_win() {
    let locations = "loc p: while true wait { x' == 1 }; when true sync act do { x - 3 <= x' <= x - 1 } goto p;";
    let game = line_game(locations, "p & x == 0", "p & (x < 0 | x > 4)").with_outcomes(Outcomes::Chosen);
    let controller = controller(&game);
    let shield = |text| controller.shield(&state(&game, text), Decision::Act(0));
    assert_eq!(controller.query(&state(&game, "x == 2"), &free()).unwrap().permitted, [0]);
    assert_eq!(["x == 2.9", "x == 3", "x == 5"].map(shield), [Decision::Wait, Decision::Act(0), Decision::Lost]);
}

#[test]
fn the_shields_of_goals_agree_with_the_library() {
    for name in ["models/dock.pha", "models/oven.pha"] {
        let solved = Problem::from_files([path(name)]).backend(Backend::Rust).period("1/2").solve().unwrap();
        assert_agrees(name, solved.controller().unwrap());
    }
}
