//! Controllers that see the state with an error.

use std::process::Command;

use lha_synth::analysis::WarningKind;
use lha_synth::certificate::Checked;
use lha_synth::controller::{
    CodeError, Controller, ControllerError, Decision, Ending, Environment, Flaw, Program, Scenario, Simulator,
};
use lha_synth::experiments::families;
use lha_synth::formats::Limits;
use lha_synth::model::{Objective, Outcomes};
use lha_synth::polyhedra::Poly;
use lha_synth::reach::{Answer, verify};
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem, Solved};
use num_traits::Signed;
use serde_json::{Value, json};

use crate::common;
use crate::forgeries::{proved_of, with_witness};
use crate::support::*;

fn quick(problem: Problem) -> Problem {
    problem.backend(Backend::Rust).threads(1).budget(free().max_iterations(60))
}

fn model(name: &str) -> Problem {
    quick(Problem::from_files([common::path(&format!("models/{name}.pha"))]))
}

fn tank(error: &str) -> Problem {
    model("noisy-tank").period(1).sensor("x", error)
}

/// Each tick must move `x` by 1, up or down, within 0 to 10.
fn walker(initially: &str, error: &str) -> Problem {
    let text = format!(
        "automaton m contr_var: x, t; synclabs: up, down;
         loc l: while t >= 0 wait {{ x' == 0 & t' == 1 }};
           when true sync up do {{ x' == x + 1 & t' == 0 }} goto l;
           when true sync down do {{ x' == x - 1 & t' == 0 }} goto l;
         initially: l & ({initially}) & t == 1; end
         controllable: up, down; safe = m.{{ l & 0 <= x <= 10 & t <= 1 }};"
    );
    quick(Problem::from_text("walker.pha", text)).period(1).sensor("x", error)
}

/// The values that are a whole number above one of the offsets.
fn ladder(offsets: &[&str]) -> String {
    let rungs = offsets.iter().flat_map(|offset| (0..=10).map(move |rung| format!("x == {rung} + {offset}")));
    rungs.collect::<Vec<_>>().join(" | ")
}

fn verdict(problem: Problem) -> Verdict {
    problem.solve().unwrap().verdict()
}

fn hostile_ending(controller: &Controller<Poly>, seed: u64, explore: bool) -> Ending {
    let mut scenario = Scenario::default();
    (scenario.environment, scenario.steps, scenario.seed, scenario.explore) = (Environment::Hostile, 40, seed, explore);
    Simulator::new(controller).run(&scenario, &free()).unwrap().ending
}

#[track_caller]
fn assert_won(problem: &Problem) -> Solved {
    let solved = problem.solve().unwrap();
    assert_eq!((solved.verdict(), solved.is_maximal()), (Verdict::Controllable, false));
    assert_eq!(checked(&problem.tie(solved.certificate().unwrap()).unwrap().0), Checked::Proved);
    let stored = Controller::<Poly>::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
    stored.check(&free()).unwrap();
    assert!(!hostile_ending(&stored, 0, true).is_failure());
    solved
}

#[test]
fn with_all_safe_states_possible_the_walker_bears_an_error_of_four() {
    assert_won(&walker("x == 5", "4"));
    for error in ["4.001", "17/4"] {
        let solved = walker("x == 5", error).complete(true).solve().unwrap();
        assert_eq!((solved.verdict(), solved.is_lost_to_sensors()), (Verdict::Unknown, true));
    }
}

#[test]
fn with_only_whole_numbers_possible_it_bears_more() {
    assert_eq!(walker("x == 5", "17/4").solve().unwrap().verdict(), Verdict::Controllable);
    let solved = assert_won(&walker("x == 5", "17/4").within(ladder(&["0"])));
    assert!(!solved.winning().unwrap().contains(&solved.state("x == 4.5 & t == 1").unwrap()));
}

#[test]
fn two_states_that_each_win_need_not_win_together() {
    assert_won(&walker("x == 0.9", "17/4").within(ladder(&["0.9"])));
    assert_won(&walker("x == 9.1", "17/4").within(ladder(&["0.1"])));
    assert_eq!(verdict(walker("x == 0.9 | x == 9.1", "17/4").within(ladder(&["0.1", "0.9"]))), Verdict::Unknown);
}

#[test]
fn a_region_in_which_each_state_has_just_one_good_reading_is_refuted() {
    let solved = walker("x == 5", "4").solve().unwrap();
    let bolder = with_witness(solved.certificate().unwrap().text(), |witness| witness["tolerances"][0] = json!("17/4"));
    assert!(proved_of(&bolder, walker("x == 5", "17/4").game().unwrap()).is_none());

    let controller =
        edited(solved.controller().unwrap(), |file| file["transformations"][1]["errors"][0] = json!("17/4"));
    assert!(matches!(controller.check(&free()), Err(ControllerError::Flawed { flaw: Flaw::Unanswered, .. })));
}

#[test]
fn a_command_for_a_reading_that_a_state_which_needs_another_can_give_is_a_flaw() {
    let solved = tank("2.9").solve().unwrap();
    let controller = edited(solved.controller().unwrap(), |file| {
        let commands = &mut file["locations"][0]["commands"];
        let all = [0, 1].map(|at| commands[at]["permitted"].as_array().unwrap().clone()).concat();
        commands[0]["permitted"] = all.into();
    });
    assert!(matches!(controller.check(&free()), Err(ControllerError::Flawed { flaw: Flaw::Command, .. })));
}

#[test]
fn a_loss_is_real_only_if_exact_readings_lose_too() {
    let blind = tank("50").solve().unwrap();
    assert_eq!((blind.verdict(), blind.lost_initial_state(), blind.has_region()), (Verdict::Unknown, None, false));
    assert!(blind.certificate().is_err() && !blind.game().provenance().is_exact());

    let slow = model("noisy-tank").period(3).sensor("x", 1);
    let solved = slow.solve().unwrap();
    assert_eq!((solved.verdict(), solved.is_lost_to_sensors()), (Verdict::Uncontrollable, false));
    assert!(solved.explanation().unwrap().is_some() && solved.report().unwrap().contains("Why it loses"));
    assert_eq!(checked(&slow.tie(solved.certificate().unwrap()).unwrap().0), Checked::Proved);
}

#[test]
fn the_reading_that_explains_a_loss_fits_a_state_in_which_each_command_fails() {
    let solved = tank("3.1").solve().unwrap();
    let (confusion, game) = (solved.confusion().unwrap().unwrap(), solved.game());
    assert_eq!(confusion.risks.len(), 2);
    for risk in &confusion.risks {
        assert!((&risk.state.values[0] - &confusion.reading.values[0]).abs() <= number("3.1005"));
        let keeps_its_way = game.automaton().labels()[risk.label] == "skip";
        let rises = (game.automaton().locations()[risk.state.location].name() == "up") == keeps_its_way;
        assert!(if rises { risk.state.values[0] > number("8") } else { risk.state.values[0] < number("2") });
    }
    assert!(solved.report().unwrap().contains("no command suits"));
    assert_eq!(solved.json().unwrap().to_value()["confusion"]["commands"][0]["failure"], "loses");
}

#[test]
fn a_reading_permits_what_is_good_in_every_winning_state_that_can_give_it() {
    let solved = assert_won(&tank("2.9"));
    let controller = solved.controller().unwrap();
    let permitted = |x: &str| {
        let reading = solved.state(&format!("up & x == {x}")).unwrap();
        let advice = controller.query(&reading, &free()).unwrap();
        assert_eq!(advice.is_winning, controller.decide(&reading) != Decision::Lost);
        let label = |&at: &usize| solved.game().automaton().labels()[controller.commands(0)[at].label()].clone();
        advice.permitted.iter().map(label).collect::<Vec<_>>().join(" ")
    };
    // A tick moves it by up to 2, and a reading is off by up to 2.9 and half a thousandth.
    let expected = [("-2.9006", ""), ("-2.9005", "skip"), ("4.9004", "skip"), ("4.9005", "skip drain")];
    let more = [("5.0995", "skip drain"), ("5.0996", "drain"), ("12.9005", "drain"), ("12.9006", "")];
    for (x, labels) in expected.into_iter().chain(more) {
        assert_eq!(permitted(x), labels, "{x}");
    }
}

#[test]
fn a_command_is_given_only_where_it_is_surely_enabled() {
    let locations =
        "loc a: while x >= 0 wait { x' == 1 }; when x >= 4 sync act goto b; loc b: while true wait { x' == 0 };";
    let problem = |error| {
        quick(Problem::from_game(line_game(locations, "a & 0 <= x <= 1", "a & x > 6"))).period(1).sensor("x", error)
    };
    assert_won(&problem("0.49"));
    let confusion = problem("0.6").complete(true).solve().unwrap().confusion().unwrap().unwrap();
    assert!(confusion.risks.iter().any(|risk| risk.is_disabled));
}

#[test]
fn the_second_try_forgets_the_states_that_the_first_loses() {
    // At time 2 it must know the sign of `x`. Were the states near 0 possible until then, each tick would lose more.
    let text = "automaton m contr_var: x, t; synclabs: left, right;
        loc a: while t >= 0 wait { x' == 0 & t' == 1 };
          when t >= 2 & x <= 0 sync left goto b; when t >= 2 & x >= 0 sync right goto b;
        loc b: while true wait { x' == 0 & t' == 0 };
        initially: a & (x == -2 | x == 2) & t == 0; end controllable: left, right; forbidden = m.{ a & t > 2 };";
    assert_won(&quick(Problem::from_text("sign.pha", text)).period(1).sensor("x", 0.5));
}

#[test]
fn code_is_made_only_for_a_scale_whose_rounding_is_covered() {
    let is_refused = |solved: &Solved, scale| {
        matches!(Program::new(solved.controller().unwrap(), scale, &free()), Err(CodeError::TooCoarse(_)))
    };
    let is_warned = |solved: &Solved| solved.warnings().unwrap().iter().any(|it| it.kind() == WarningKind::Rounding);
    let fine = tank("2.9995").solve().unwrap();
    assert_eq!([is_warned(&fine), is_refused(&fine, 999), is_refused(&fine, 1000)], [false, true, false]);
    assert!(!is_refused(&fine, 4096));
    let tight = assert_won(&tank("2.9996"));
    assert!(is_warned(&tight) && is_refused(&tight, 1000));
    assert!(!is_warned(&tank("2.9996").scale(1250).solve().unwrap()));
}

#[test]
fn an_exact_variable_is_rounded_too_unless_each_tick_finds_it_on_the_grid() {
    let rounded = |problem: Problem| {
        let game = problem.game().unwrap();
        let is_rounded = |(_, at): &(_, usize)| game.provenance().sensors().unwrap().tolerance(*at).is_positive();
        game.automaton().variables().iter().zip(0..).filter(is_rounded).map(|it| it.0.clone()).collect::<Vec<_>>()
    };
    let pump = || model("oil-pump").sensor("v", 0.06);
    assert_eq!(rounded(pump().period("1/2").dwell(3)), ["v"]);
    assert_eq!(rounded(pump().period("1/3")), ["v", "t"]);
    assert_eq!(rounded(pump().period("1/3").scale(300)), ["v"]);
    assert_eq!(rounded(pump().period("1/2").delay(0, "1/4")), ["v", "z"]);
    assert_eq!(rounded(model("twin-tanks").period(1).sensor("x1", 0.1)), ["x1"]);
    assert_eq!(rounded(model("noisy-tank").period(1).sensor("x", 0)), ["x"]);
}

#[test]
fn sensors_combine_with_every_other_limit_and_method() {
    assert_won(&tank("1").delay(0, "1/2"));
    assert_won(&tank("0.5").dwell(2));
    assert_won(&tank("2.9").from_initial(true));
    assert_eq!(verdict(tank("3.1").from_initial(true)), Verdict::Unknown);
    let twins =
        || model("twin-tanks").safe("-1 <= x1 <= 1.5 & -1 <= x2 <= 1.5").period(1).sensor("x1", 0.2).sensor("x2", 0.2);
    assert_won(&twins().commands_per_tick("all"));
    assert_eq!(verdict(twins()), Verdict::Uncontrollable);
    for backend in [Backend::Rust, Backend::Ppl].into_iter().filter(|backend| backend.available().is_ok()) {
        assert_won(&tank("2.9").backend(backend));
    }
    let stopped = tank("2.9").budget(free().max_iterations(1)).solve().unwrap();
    assert!(stopped.verdict() == Verdict::Unknown && stopped.stop().is_some() && !stopped.is_lost_to_sensors());
}

#[test]
fn what_cannot_be_done_is_refused_with_its_reason() {
    let refusal = |problem: Problem| problem.solve().unwrap_err().to_string();
    let picks = "loc l: while true wait { x' == 1 }; when true sync act do { 0 <= x' <= 1 } goto l;";
    let picks = Problem::from_game(line_game(picks, "l & x == 0", "l & x > 3")).period(1).sensor("x", 0.1);
    for (problem, cause) in [
        (model("noisy-tank").sensor("x", 1), "needs `--period`"),
        (model("noisy-tank").scale(10), "`--scale` needs `--period`"),
        (tank("1").scale(0), "`--scale 0` is wrong"),
        (tank("-1"), "must not be negative"),
        (tank("much"), "`--sensor x=much` is wrong"),
        (tank("1").sensor("x", 2), "given twice"),
        (tank("1").sensor("since_tick", 2), "no variable `since_tick`; it has x"),
        (tank("1").objective(Objective::Reach).goal("x >= 9").least_deadline(), "as a number"),
        (tank("1").objective(Objective::Recur).goal("x >= 9").delay(0, 1), "still be on its way"),
        (picks.clone().outcomes(Outcomes::Chosen), "cannot pick a command's outcome"),
    ] {
        assert!(refusal(problem.clone()).contains(cause), "{}", refusal(problem));
    }
    assert_won(&quick(picks));
    assert!(tank("1").verify().unwrap_err().to_string().contains("verification has none"));
}

#[test]
fn no_forged_certificate_proves_a_claim_about_sensors() {
    let (problem, exact) = (tank("2.9"), model("noisy-tank").period(1));
    let (game, text) = (problem.game().unwrap(), problem.solve().unwrap().certificate().unwrap().text().to_owned());
    assert!(proved_of(&text, game).is_some());
    assert!(proved_of(&text, tank("3").game().unwrap()).is_none() && proved_of(&text, exact.game().unwrap()).is_none());
    assert!(proved_of(exact.solve().unwrap().certificate().unwrap().text(), game).is_none());

    let edits: [fn(&mut Value); 9] = [
        |witness| witness["tolerances"] = Value::Null,
        |witness| witness["tolerances"][0] = json!("0"),
        |witness| witness["tolerances"][1] = json!("-1"),
        |witness| witness["tolerances"] = json!([]),
        |witness| witness["region"] = json!("maximal"),
        |witness| witness["locations"][0]["responses"] = json!([]),
        |witness| _ = witness["locations"][1]["responses"].as_array_mut().unwrap().pop(),
        |witness| witness["locations"][0]["responses"][0]["readings"][0][0] = json!([]),
        |witness| witness["locations"][0]["responses"][0]["outcomes"] = json!([]),
    ];
    for (number, edit) in edits.into_iter().enumerate() {
        assert!(proved_of(&with_witness(&text, edit), game).is_none(), "edit {number}");
    }
}

#[test]
fn a_hostile_environment_and_a_verifier_find_the_reading_that_a_careless_controller_trusts() {
    let solved = tank("2.9").solve().unwrap();
    let is_verified = |controller: &Controller<Poly>| {
        let closed = controller.closed_loop(&free()).unwrap();
        matches!(verify::<Poly>(&closed.automaton, &closed.unsafe_states, &free()).unwrap(), Answer::Safe(_))
    };
    assert!(is_verified(solved.controller().unwrap()));
    let careless = edited(solved.controller().unwrap(), |file| file["transformations"][1]["errors"][0] = json!("3.5"));
    assert!((0..8).any(|seed| hostile_ending(&careless, seed, false).is_failure()) && !is_verified(&careless));

    let trace = Simulator::new(solved.controller().unwrap()).run(&Scenario::default(), &free()).unwrap();
    let error = |(&step, reading): (&usize, &lha_synth::geometry::State)| {
        (&reading.values[0] - &trace.run.steps[step].1.values[0]).abs()
    };
    let largest = trace.readings.iter().map(error).max().unwrap();
    assert!(number("2") < largest && largest <= number("2.9005"));
}

#[test]
fn random_games_with_noise_in_every_variable_are_proved_or_left_open() {
    let (mut won, mut open) = (0, 0);
    for seed in 0..count(12, 1500) as u64 {
        // Bounded, these games are won only by stopping time.
        let game = bounded(&common::game(&families::random(seed))).with_outcomes(Outcomes::Adversarial).as_written();
        let mut problem = quick(Problem::from_game(game.clone())).budget(free().max_iterations(12)).period("1/2");
        for name in game.automaton().variables() {
            problem = problem.sensor(name, "1/8");
        }
        let solved = problem.solve().unwrap();
        open += usize::from(solved.is_lost_to_sensors() && solved.confusion().unwrap().is_some());
        if solved.verdict() == Verdict::Controllable {
            won += 1;
            assert_eq!(assert_won(&problem).losing().common_state(solved.winning().unwrap()), None, "seed {seed}");
        }
    }
    println!("{won} games were won, and {open} were lost to their sensors");
    assert!(won > 0);
}

/// Runs exported C against a plant of its own, as the controller and as a shield. `LHA_SYNTH_FULL` makes it 10⁶ ticks.
fn assert_stays_safe(problem: Problem, harness: &str, bounds: [f64; 2]) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("controller.c"), problem.solve().unwrap().program(1000).unwrap().to_c("plant"))
        .unwrap();
    let (source, binary) = (common::path(&format!("tests/controller/{harness}")), folder.path().join("loop"));
    let mut compiler = Command::new(tool("CC", "cc"));
    compiler
        .args(["-std=c99", "-Wall", "-Werror", "-I"])
        .arg(folder.path())
        .arg(source)
        .arg("-lm")
        .arg("-o")
        .arg(&binary);
    assert!(compiler.status().unwrap().success());
    for is_shield in ["0", "1"] {
        let run = Command::new(&binary).args([&count(20_000, 1_000_000).to_string(), is_shield]).output().unwrap();
        let printed = common::Finished::from(run).expect(0).stdout;
        print!("{harness}, shield {is_shield}: {printed}");
        let numbers: Vec<f64> = printed.split_whitespace().map(|word| word.parse().unwrap()).collect();
        // The run must come near a bound, or it shows little.
        assert!(is_shield == "1" || (numbers[0] - bounds[0]).min(bounds[1] - numbers[1]) < 0.15);
        assert_eq!(numbers[2] > 0.0, is_shield == "1");
    }
}

#[test]
fn exported_c_keeps_the_oil_pump_safe_against_the_worst_readings() {
    assert_stays_safe(model("oil-pump").period("1/2").sensor("v", 0.06), "pump_loop.c", [4.9, 25.1]);
}

#[test]
fn c_and_rust_and_their_shields_agree_with_query_on_readings() {
    let twins = model("twin-tanks").safe("-1 <= x1 <= 2 & -1 <= x2 <= 2").period(1).commands_per_tick(2);
    let solved = twins.sensor("x1", 0.2).sensor("x2", 0.1).solve().unwrap();
    crate::code::assert_agrees("twins", solved.controller().unwrap());
}

#[test]
fn a_goal_is_reached_in_time_on_noisy_readings() {
    let draining = |error, deadline| tank(error).objective(Objective::Reach).goal("up & x <= 3").deadline(deadline);
    // It has to turn after it is surely at 3 or below, and before it can run dry.
    let solved = assert_won(&draining("0.4", 4));
    let (controller, closed) =
        (solved.controller().unwrap(), solved.controller().unwrap().closed_loop(&free()).unwrap());
    assert!((0..6).all(|seed| hostile_ending(controller, seed, seed % 2 == 0) == Ending::Arrived));
    assert!(matches!(verify::<Poly>(&closed.automaton, &closed.unsafe_states, &free()).unwrap(), Answer::Safe(_)));
    assert!(solved.program(1000).unwrap().arrived().is_some());
    assert!(!controller.query(&solved.state("up & x == 3 & time_left == 4").unwrap(), &free()).unwrap().has_arrived);
    assert!(proved_of(solved.certificate().unwrap().text(), draining("0.4", 1).game().unwrap()).is_none());
    assert_won(&draining("0.1", 5).delay(0, "1/4"));

    let late = draining("0.4", 1);
    let solved = late.solve().unwrap();
    assert!(solved.verdict() == Verdict::Uncontrollable && solved.explanation().unwrap().is_some());
    assert_eq!(checked(&late.tie(solved.certificate().unwrap()).unwrap().0), Checked::Proved);
    assert!(draining("2", 4).solve().unwrap().confusion().unwrap().is_some());
}

#[test]
fn exported_c_keeps_the_room_warm_by_its_real_equation_against_the_worst_readings() {
    let room = model("thermostat").cells("auto").period("1/4").sensor("x", 0.05).budget(free());
    assert_won(&room.clone().objective(Objective::Reach).goal("off & x >= 21").deadline(4).delay(0, "1/8"));
    assert_stays_safe(room, "room_loop.c", [18.0, 22.0]);
}
