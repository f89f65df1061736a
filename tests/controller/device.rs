//! What becomes of a controller as code: its memory, its scales, its refusals, and what it does outside its region.

use std::process::Command;

use lha_synth::controller::{CodeError, Controller, Decision, Environment, Program, Scales, Scenario, Simulator};
use lha_synth::formats::Limits;
use lha_synth::model::{Objective, Outcomes};
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem};

use crate::common::{Scratch, path};
use crate::support::*;
use crate::ticks::assert_covered;

fn text_of(name: &str) -> String {
    std::fs::read_to_string(path(&format!("models/{name}.pha"))).unwrap()
}

fn of_text(text: &str) -> Problem {
    Problem::from_text("plant.pha", text).backend(Backend::Rust).threads(1)
}

fn model(name: &str) -> Problem {
    of_text(&text_of(name))
}

fn program(problem: Problem, scales: &str) -> Result<Program, CodeError> {
    let scales: Scales = if scales.is_empty() { Scales::default() } else { scales.parse().unwrap() };
    Program::new(problem.solve().unwrap().controller().unwrap(), scales, &free())
}

/// The noisy tank in another unit.
fn tank_in(unit: &str) -> Problem {
    let text =
        text_of("noisy-tank").replace("1 <= x' <= 2", "u <= x' <= 2*u").replace("-2 <= x' <= -1", "-2*u <= x' <= -u");
    of_text(&format!("u := {unit}; {}", text.replace("x == 5", "x == 5*u").replace("x <= 10", "x <= 10*u"))).period(1)
}

/// A plant of `x` and `t`, in which the controller owns `act`.
fn plant(locations: &str, forbidden: &str) -> String {
    format!(
        "automaton m contr_var: x, t; synclabs: act, fault; {locations} initially: a & x == 0 & t == 0; end
         controllable: act; forbidden = m.{{ {forbidden} }};"
    )
}

#[test]
fn the_scale_stays_1000_where_that_will_do_and_is_named_where_not() {
    for (unit, scale) in [("1", "1000"), ("1/100", "1000"), ("1e6", "100"), ("1e10", "1/100"), ("1e-6", "1e6")] {
        let program = program(tank_in(unit), "").unwrap();
        assert_eq!(program.scale(0), Some(&number(scale)), "{unit}");
        let is_usual = scale == "1000";
        assert_eq!([program.remarks().is_empty(), program.to_c("k").contains("#define K_SCALE ")], [is_usual; 2]);
        assert_eq!(program.to_rust().contains("const SCALE:"), is_usual);
    }
}

#[test]
fn a_given_scale_is_proved_or_refused() {
    assert_eq!(program(tank_in("1e6"), "x=1/8").unwrap().scale(0), Some(&number("1/8")));
    assert!(matches!(program(tank_in("1e6"), "1000"), Err(CodeError::TooLarge { most, .. }) if most == "100"));
    assert!(matches!(program(tank_in("1/100"), "1"), Err(CodeError::TooCoarse(_))));
    assert!(matches!(program(tank_in("1"), "y=1"), Err(CodeError::NoSuchVariable(_))));
    for text in ["", "0", "x=-1", "0.5", "1,2", "x=1,x=2", "x"] {
        assert!(text.parse::<Scales>().is_err(), "{text}");
    }
}

#[test]
fn what_no_proof_covers_is_refused_with_its_cause() {
    let refusal = |problem: Problem| program(problem, "").unwrap_err();
    assert_eq!(refusal(model("first")), CodeError::NoPeriod);
    assert!(matches!(refusal(model("first").period(1).set("rest", 6)), CodeError::Lost(_)));

    let belt = plant(
        "loc a: while 0 <= t <= 2 wait { x' == 0 & t' == 1 }; when t == 2 sync fault do { t' == 0 & x' == x } goto b;
         loc b: while t >= 0 wait { x' == 0 & t' == 1 }; when true sync act goto a;",
        "b & t > 0.5",
    );
    assert_eq!(refusal(of_text(&belt).period(1)), CodeError::TwoDecisions);
    assert_covered(&program(of_text(&belt).period("1/2"), "").unwrap(), &belt);

    // It can be turned at 8 and no later, and at 8 and no sooner.
    let edge = text_of("noisy-tank").replace("when true sync drain", "when x >= 8 sync drain");
    assert_eq!(refusal(of_text(&edge).period(1)), CodeError::Rounding);

    let convoy = plant(
        "loc a: while true wait { 2 <= x' <= 3 & 0 <= t' <= 1 }; when true sync act goto b;
         loc b: while true wait { 0 <= x' <= 1 & 2 <= t' <= 3 }; when true sync act goto a;",
        "$ & (x > t + 9 | t > x + 9)",
    );
    assert!(matches!(refusal(of_text(&convoy).period(1)), CodeError::Unbounded(_)));

    let picking = plant(
        "loc a: while true wait { x' == 1 & t' == 0 }; when true sync act do { x' <= x & t' == t } goto a;",
        "a & (x < 0 | x > 4)",
    );
    assert_eq!(refusal(of_text(&picking).period(1).outcomes(Outcomes::Chosen)), CodeError::PicksValues);
    let sleepy = sleepy(model("first").period(1).solve().unwrap().controller().unwrap());
    assert!(matches!(Program::new(&sleepy, 1000, &free()), Err(CodeError::Controller(_))));
}

#[test]
fn a_controller_that_picks_among_edges_names_each() {
    let fork = plant(
        "loc a: while true wait { 1 <= x' <= 2 & t' == 1 }; when true sync act goto b; when true sync act goto c;
         loc b: while true wait { x' == 1 & t' == 1 }; loc c: while true wait { x' == 0 & t' == 1 };",
        "$ & (x < 0 | x > 5)",
    );
    let program = program(of_text(&fork).period(1).outcomes(Outcomes::Chosen), "").unwrap();
    assert_eq!(program.command(program.start().step(0, &[number("4")])), Some((0, Some(1))));
    assert_covered(&program, &fork);
}

#[test]
fn it_keeps_the_clocks_and_counters_that_follow_from_its_commands() {
    let sensors = |text: &str| program(of_text(text).period(1), "").unwrap().sensors();
    assert_eq!(sensors(&text_of("first")), [0]);
    // Each third dose needs a refill first.
    let dosing = |more: &str| {
        format!(
            "automaton m contr_var: x, n; synclabs: dose, refill, spill;
             loc a: while 0 <= n <= 2 wait {{ 1 <= x' <= 2 & n' == 0 }};
               when true sync dose do {{ x' == 0 & n' == n + 1 }} goto a;
               when true sync refill do {{ x' == x & n' == 0 }} goto a; {more}
             initially: a & x == 0 & n == 0; end controllable: dose, refill; safe = m.{{ a & 0 <= x <= 9 }};"
        )
    };
    assert_eq!(sensors(&dosing("")), [0]);
    assert_eq!(sensors(&dosing("when x <= 1 & n <= 1 sync spill do { x' == x & n' == 2 } goto a;")), [0, 1]);
}

#[test]
fn it_keeps_clear_of_a_jump_that_would_take_a_clock_off_the_ticks() {
    // It must act at 3 exactly, and a fault restarts the clock at any moment from x = 7 on.
    let text = plant(
        "loc a: while t >= 0 wait { 1 <= x' <= 2 & t' == 1 }; when t >= 3 sync act do { x' == 0 & t' == 0 } goto a;
           when x >= 7 sync fault do { x' == 0 & t' == 0 } goto a;",
        "a & (x < 0 | x > 9 | t >= 4)",
    );
    let program = program(of_text(&text).period(1), "").unwrap();
    assert!(program.remarks()[0].contains("`fault`") && !program.sensors().contains(&1));
    assert_covered(&program, &text);
    assert!(of_text(&text).avoid("act").solve().unwrap_err().message().contains("has no label `act`"));
}

#[test]
fn a_timer_of_months_neither_overflows_nor_is_cut_short() {
    let text = plant(
        "loc a: while t >= 0 wait { x' == 0 & t' == 1 }; when t >= 5000000 sync act do { x' == x & t' == 0 } goto a;",
        "a & t > 5500000",
    );
    let program = program(of_text(&text).period(500_000), "").unwrap();
    let mut device = program.start();
    let acts: Vec<usize> = (0..40).filter(|_| device.step(0, &[]) != 1).collect();
    assert_eq!((acts, device.is_outside()), (vec![11, 22, 33], false));
}

#[test]
fn outside_its_region_it_gives_the_command_of_the_nearest_border_and_says_so() {
    let tank = program(model("noisy-tank").period(1), "").unwrap();
    let cases =
        [(0, "11", "DO_DRAIN"), (0, "1e30", "DO_DRAIN"), (1, "11", "WAIT"), (1, "-3", "DO_FILL"), (7, "5", "WAIT")];
    for (location, level, action) in cases {
        let mut device = tank.start();
        assert_eq!((tank.action_name(device.step(location, &[number(level)])), device.is_outside()), (action, true));
        device.step(0, &[number("5")]);
        assert!(!device.is_outside());
    }
    // The valve must rest for 2, however full the tank is.
    let first = program(model("first").period(1), "").unwrap();
    let mut device = first.start();
    let actions = [(); 5].map(|()| first.action_name(device.step(0, &[number("20")])));
    assert_eq!(actions, ["WAIT", "WAIT", "DO_FLUSH", "WAIT", "DO_FLUSH"]);
}

#[test]
fn with_a_goal_it_does_not_wait_for_its_deadline() {
    let dock = program(model("dock").period("1/2").deadline(20), "").unwrap();
    assert_eq!(dock.action_name(dock.start().step(0, &[number("0")])), "DO_START");
}

#[test]
fn recurrence_takes_a_deadline_and_then_sensors() {
    let patrol = |deadline| model("patrol").period("1/2").sensor("x", "1/10").deadline(deadline);
    let solved = patrol(12).solve().unwrap();
    assert_eq!((solved.verdict(), solved.objective()), (Verdict::Controllable, Objective::Recur));
    assert_covered(&solved.program(1000).unwrap(), &text_of("patrol"));
    assert!(solved.report().unwrap().contains("visit each goal"));
    assert_eq!(patrol(2).solve().unwrap().verdict(), Verdict::Uncontrollable);
    assert!(model("patrol").deadline(12).solve().unwrap_err().message().contains("needs `--period`"));
}

fn highest_in_hostile_runs(controller: &Controller<Poly>) -> lha_synth::polyhedra::BigRational {
    let run = |seed| {
        let mut scenario = Scenario::default();
        (scenario.environment, scenario.seed, scenario.explore) = (Environment::Hostile, seed, seed % 2 == 0);
        Simulator::new(controller).run(&scenario, &free()).unwrap().run.steps
    };
    (0..4).flat_map(run).map(|(_, state)| state.values[0].clone()).max().unwrap()
}

#[test]
fn a_preferred_set_is_kept_by_the_controller_its_file_and_its_code() {
    let tank = || model("noisy-tank");
    assert!(highest_in_hostile_runs(tank().solve().unwrap().controller().unwrap()) > number("9"));
    for problem in [tank().dwell(1), tank(), tank().period("1/2"), tank().period("1/2").sensor("x", "1/4")] {
        let solved = problem.clone().prefer("3 <= x <= 7").solve().unwrap();
        assert!(solved.winning().unwrap().same_set(problem.solve().unwrap().winning().unwrap()));
        let stored =
            Controller::<Poly>::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
        assert!(highest_in_hostile_runs(&stored) <= number("7"), "{:?}", problem.changes());
        let Ok(program) = Program::new(&stored, 1000, &free()) else { continue };
        let answer = |level| program.action_name(program.start().step_with(0, &[number(level)], 1));
        assert_eq!(["5", "6", "7.5", "9.5"].map(answer), ["WAIT", "DO_DRAIN", "WAIT", "DO_DRAIN"]);
    }
}

#[test]
fn a_preference_that_cannot_be_kept_leaves_the_controller_safe() {
    let solved = model("first").prefer("level <= 3").solve().unwrap();
    assert!(solved.keeps_preference().unwrap().unwrap().is_empty());
    assert_eq!(solved.controller().unwrap().decide(&solved.state("level == 10 & t == 3").unwrap()), Decision::Act(0));
}

#[test]
fn a_preference_goes_with_a_goal() {
    let oven = |problem: Problem| highest_in_hostile_runs(problem.period(1).solve().unwrap().controller().unwrap());
    assert!(oven(model("oven")) > number("186"));
    assert!(oven(model("oven").prefer("heat <= 186")) <= number("186"));
}

#[test]
fn export_writes_a_header_and_a_proof_or_no_file_at_all() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.line("solve first.pha --period 1/3 --controller c.json").expect(0);
    let exported = scratch.line("export c.json -o k.h --prefix k --certificate k.smt2").expect(0);
    assert!(exported.stderr.contains("`t` has the scale 3000"), "{}", exported.stderr);
    let header = scratch.read("k.h");
    assert!(header.contains("extern \"C\"") && !header.contains("static"));
    assert_eq!(header.lines().filter(|line| line.starts_with(" * - ")).count(), 4);
    assert!(scratch.line("certify k.smt2").expect(0).stdout.contains("--scale 1000"));

    scratch.line("solve first.pha --controller ideal.json").expect(0);
    assert!(scratch.line("export ideal.json -o i.c --certificate i.smt2").expect(2).stderr.contains("`--period`"));
    assert!(!scratch.path("i.c").exists() && !scratch.path("i.smt2").exists());
}

/// `scripts/test` installs the compiler on Debian.
#[test]
fn the_tutorials_controller_links_for_an_atmega328p() {
    if Command::new("avr-gcc").arg("--version").output().is_err() {
        return println!("avr-gcc is missing, so this is not tested");
    }
    let scratch = Scratch::with(&[]);
    scratch.write("k.c", program(model("tanks").period(1), "").unwrap().to_c("k")).write(
        "main.c",
        "#include \"k.c\"
         static struct k_state state; static struct k_sensors now; volatile int32_t port;
         int main(void) { for (k_init(&state);;) { now.in_x = now.in_y = port; port = k_step(&state, port, &now); } }",
    );
    let run = |program: &str, words: &str| {
        let output = Command::new(program).args(words.split(' ')).current_dir(scratch.path("")).output().unwrap();
        crate::common::Finished::from(output).expect(0).stdout
    };
    run("avr-gcc", "-mmcu=atmega328p -std=c99 -Os -Wall -Wextra -Werror main.c -o main.elf");
    let sizes = run("avr-size", "main.elf");
    let sizes: Vec<usize> = sizes.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    println!("{sizes:?}");
    assert!(sizes[0] < 32 * 1024 && sizes[1] + sizes[2] < 128, "{sizes:?}");
}
