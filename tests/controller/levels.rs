//! Controls beside obstacles, modes and jumps, where commands stand for them.

use std::process::Command;

use lha_synth::certificate::{Certificate, Checked};
use lha_synth::controller::{Controller, Program, Scales};
use lha_synth::formats::{Limits, parse_state};
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::Verdict;
use lha_synth::{Problem, Solved};

use crate::common::{Scratch, path};
use crate::steering::{number, problem};

/// The rock is 2 wide and 2 long, and the boat makes 0.9 sideways at worst for each 1 ahead.
const BOAT: &str = "start := 0; automaton boat real: x, y; control: u in -1..1; disturbance: w in -0.1..0.1;
    loc on: while x <= 10 wait { x' == 1 & y' == u + w }; when x >= 10 sync TAU do { x' == 0 } goto on;
    initially: on & x == start & y == 0; end
    safe = boat.{ $ & -3 <= y <= 3 & (x <= 4 | x >= 6 | y <= -1 | y >= 1) }; period: 0.5;";

const CAR: &str = "automaton car real: v; control: u in 0..1; disturbance: w in -0.2..0.2; synclabs: up, down;
    loc low: wait { v' == 4*u - 0.5*v + w }; when v >= 4 sync up goto high;
    loc high: wait { v' == 3*u - 0.2*v + w }; when true sync down goto low;
    initially: low & v == 3; end
    safe = car.{ low & 2 <= v <= 6, high & 3 <= v <= 12 }; controllable: up, down; period: 0.25;";

fn won(problem: Problem) -> Solved {
    let solved = problem.solve().unwrap();
    assert_eq!((solved.verdict(), solved.certify("z3").unwrap()), (Verdict::Controllable, Checked::Proved));
    solved
}

/// Each permit as its command and the ends of its range.
fn permits(controller: &Controller<Poly>, text: &str) -> Vec<String> {
    let (automaton, defaults) = (controller.game().automaton(), controller.game().provenance().default_values());
    let state = parse_state(automaton, text, &defaults).unwrap();
    let all = controller.permits(&state, &controller.query(&state, &Budget::default()).unwrap());
    let name = |command: Option<usize>| command.map_or("", |label| &automaton.labels()[label]);
    all.iter().map(|it| format!("{}{}..{}", name(it.command), it.ranges[0].1.start(), it.ranges[0].1.end())).collect()
}

#[test]
fn the_permitted_values_are_those_that_clear_the_rock() {
    let solved = won(problem(BOAT));
    assert_eq!(permits(solved.controller().unwrap(), "x == 0 & y == 0"), ["-1..1"]);
    assert_eq!(permits(solved.controller().unwrap(), "x == 2.5 & y == 0"), ["-1..-1", "1..1"]);
    assert_eq!(permits(solved.controller().unwrap(), "x == 4.5 & y == 1.2"), ["0..1"]);
    assert!(!solved.is_maximal(), "other values of the control may win elsewhere");
    assert_eq!(permits(won(problem(CAR)).controller().unwrap(), "low & v == 5"), ["0..1", "up0..1"]);
}

#[test]
fn a_loss_at_levels_is_claimed_only_if_they_were_asked_for() {
    // Only values near 1/2 keep to this lane for a period.
    let narrow = problem(
        "automaton lane real: y; control: u in -1..1; loc on: wait { y' == u - 0.5 }; initially: on & y == 0; end
         safe = lane.{ $ & (-0.2 <= y <= 0.2 | y >= 5) }; period: 1;",
    );
    assert_eq!(narrow.clone().levels(3).solve().unwrap().verdict(), Verdict::Uncontrollable);
    let solved = won(narrow.clone());
    assert!(solved.game().provenance().levels().unwrap().count > 3);
    let certificate = Certificate::read(solved.certificate().unwrap().text()).unwrap();
    assert!(narrow.tie(&certificate).is_ok());

    let late = problem(BOAT).set("start", 3.5);
    assert_eq!(late.solve().unwrap().verdict(), Verdict::Unknown);
    let lost = late.clone().levels(3).solve().unwrap();
    assert!(late.tie(&Certificate::read(lost.certificate().unwrap().text()).unwrap()).is_err());
}

#[test]
fn a_control_in_a_guard_or_the_safe_set_counts_with_its_true_value() {
    let geared = won(problem(&CAR.replace("when v >= 4", "when v >= 4 & u <= 0.25")));
    assert_eq!(permits(geared.controller().unwrap(), "low & v == 5 & u == 1"), ["0..0", "1/2..1/2", "1..1"]);
    assert_eq!(permits(geared.controller().unwrap(), "low & v == 5 & u == 0").len(), 6);
    let gentle = won(problem(CAR).safe("2 <= v <= 6 & u <= 0.75"));
    assert_eq!(permits(gentle.controller().unwrap(), "low & v == 3"), ["0..1/2"]);
}

#[test]
fn a_convex_part_of_the_safe_set_proves_a_loss_beside_an_obstacle() {
    let pole =
        "automaton pole real: x; control: u in -1..1; loc up: wait { x' == x + u }; initially: up & x == 1.1; end
        safe = pole.{ $ & -2 <= x <= 2 & (x <= -1.5 | x >= -1.4) }; period: 0.1;";
    let solved = problem(pole).solve().unwrap();
    assert_eq!((solved.verdict(), solved.certify("z3").unwrap()), (Verdict::Uncontrollable, Checked::Proved));
}

#[test]
fn a_stored_controller_with_levels_still_answers() {
    let text = std::fs::read_to_string(path("tests/stored/boat.v3.controller")).unwrap();
    let controller = Controller::<Poly>::from_json(&text, &Limits::default()).unwrap();
    controller.check(&Budget::default()).unwrap();
    assert_eq!(permits(&controller, "x == 2.5 & y == 0"), ["-1..-1", "1..1"]);
}

/// Runs a plant by small steps, with extreme pushes and any proposals. It prints each call for the library to repeat.
const LOOP: &str = r#"#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include "k.c"
int main(void) {
    struct k_state state;
    struct k_sensors now = {0};
    double x = 0, y = 0, v = 3, wish = 0, w = 1;
    int32_t at = 0, passed = 0;
    k_init(&state);
    for (int tick = 0; tick < 3000; tick++) {
        int32_t proposed = rand() % 5, action;
#ifdef K_SCALE_V
        now.in_v = lround(v * K_SCALE_V), printf("%d %d", at, (int)now.in_v);
#else
        now.in_x = lround(x * K_SCALE_X), now.in_y = lround(y * K_SCALE_Y), printf("0 %d %d", (int)now.in_x, (int)now.in_y);
#endif
        wish = tick % 30 ? wish : (rand() % 240 - 120) / 100.0, state.out_u = lround(wish * K_SCALE_U);
        printf(" %d %d", proposed, state.out_u);
        action = k_step_with(&state, at, &now, proposed);
        printf(" %d %d\n", action, state.out_u), passed += state.out_u == lround(wish * K_SCALE_U);
        double u = (double)state.out_u / K_SCALE_U;
        if (state.outside || fabs(u) > 1) return 1;
        for (int part = 0; part < 512; part++) {
            w = rand() % 999 ? w : -w;
#ifdef K_SCALE_V
            if (action == K_DO_UP && (at != K_AT_LOW || v < 4) && part == 0) return 2;
            at = action == K_DO_UP ? K_AT_HIGH : action == K_DO_DOWN ? K_AT_LOW : at;
            v += (at == K_AT_LOW ? 4 * u - 0.5 * v + 0.2 * w : 3 * u - 0.2 * v + 0.2 * w) / 2048;
            if (u < 0 || (at == K_AT_LOW ? v < 2 || v > 6 : v < 3 || v > 12)) return 3;
#else
            x = fmod(x + 1.0 / 1024, 10), y += (u + 0.1 * w) / 1024;
            if (action != K_WAIT || fabs(y) > 3 || (x > 4 && x < 6 && fabs(y) < 1)) return 3;
#endif
        }
    }
    return passed < 300 || x + y + v > 99;
}
"#;

fn run(scratch: &Scratch, line: &str) -> String {
    let output = Command::new("sh").args(["-c", line]).current_dir(scratch.path("")).output().unwrap();
    assert!(output.status.success(), "{:?} {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Has the library and the exported Rust answer the calls that the C has answered.
fn repeat(program: &Program, calls: &str, scratch: &Scratch) {
    let (mut device, sensors, control) = (program.start(), program.sensors(), program.controls()[0]);
    let names = program.game().automaton().variables();
    let mut main = "pub mod k; use k::*; fn main() { let mut state = State::new();\n".to_owned();
    for call in calls.lines().take(200) {
        let words: Vec<&str> = call.split(' ').collect();
        let (location, &[proposed, wish, action, given]) = (words[0], &words[1 + sensors.len()..]) else { panic!() };
        let value = |text: &str, variable: usize| number(text) / program.scale(variable).unwrap();
        let readings: Vec<_> = words[1..].iter().zip(&sensors).map(|(text, &it)| value(text, it)).collect();
        device.propose(&[value(wish, control)]);
        assert_eq!(
            device.step_with(location.parse().unwrap(), &readings, proposed.parse().unwrap()).to_string(),
            action
        );
        assert_eq!(device.controls(), [value(given, control)]);

        let fields: String =
            sensors.iter().zip(&words[1..]).map(|(&it, text)| format!("in_{}: {text},", names[it])).collect();
        main += &format!(
            "state.out_u = {wish}; let action = step_with(&mut state, {location}, &Sensors {{ {fields} }}, {proposed});
             assert!(action == {action} && state.out_u == {given});\n"
        );
    }
    scratch.write("k.rs", program.to_rust()).write("main.rs", main + "}");
    run(scratch, "rustc --edition=2021 -Dwarnings main.rs && ./main");
}

#[test]
fn the_shield_keeps_a_boat_and_a_car_safe_and_lets_many_proposals_pass() {
    for model in [BOAT, CAR] {
        let (scratch, solved) = (Scratch::with(&[]), problem(model).solve().unwrap());
        let program = solved.program(Scales::default()).unwrap();
        scratch.write("k.c", program.to_c("k")).write("loop.c", LOOP);
        let line = "cc -std=c99 -Wall -Wextra -pedantic -Werror -fsanitize=undefined -fno-sanitize-recover loop.c -o loop -lm && ./loop";
        repeat(&program, &run(&scratch, line), &scratch);
    }
}
