use lha_synth::controller::{Controller, Ending, Environment, Scenario, Simulator, Start, Trace};
use lha_synth::geometry::{Action, State};
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::Verdict;

use crate::support::*;

/// Runs that take turns at each environment, each policy and each kind of start.
fn runs(controller: &Controller<Poly>, count: usize) -> impl Iterator<Item = Trace> {
    let simulator = Simulator::new(controller);
    (0..count as u64).map(move |seed| {
        let mut scenario = Scenario::default();
        (scenario.seed, scenario.steps, scenario.explore) = (seed, 40, seed & 4 != 0);
        scenario.environment = if seed & 1 == 0 { Environment::Random } else { Environment::Hostile };
        scenario.start = if seed & 2 == 0 { Start::Initial } else { Start::Winning };
        simulator.run(&scenario, &free()).unwrap()
    })
}

/// Checks by the model's formulas that the ends of each step, and points along each delay, are safe.
fn assert_safe(name: &str, controller: &Controller<Poly>, trace: &Trace) {
    let mut from: &State = &trace.run.start;
    for (action, to) in &trace.run.steps {
        let shares = if matches!(action, Action::Delay(_)) { &["1/3", "1"][..] } else { &["1"] };
        for share in shares.iter().map(|share| number(share)) {
            let point: Vec<_> = from.values.iter().zip(&to.values).map(|(a, b)| a + (b - a) * &share).collect();
            assert!(!controller.game().unsafe_states().contains(to.location, &point), "{name}");
        }
        from = to;
    }
}

#[test]
fn no_run_of_a_controllable_game_leaves_the_safe_set() {
    let (mut games, mut steps) = (0, 0);
    for (name, game) in known_games() {
        let outcome = solved::<Poly>(&game);
        if outcome.verdict() != Verdict::Controllable {
            continue;
        }
        let controller = controller_of(&outcome);
        for trace in runs(&controller, count(8, 1000)) {
            assert_eq!(trace.ending, Ending::Completed, "{name}\n{}", trace.run.display(game.automaton()));
            assert_safe(&name, &controller, &trace);
            steps += trace.run.steps.len();
        }
        games += 1;
    }
    println!("{games} games, {steps} steps");
    assert!(games >= 15);
}

#[test]
fn generated_and_timed_games_stay_safe() {
    let timed = timed_controller(&named("deadline"), timing(Some("1"), Some(("0", "1/4")), None));
    assert!(runs(&timed, count(8, 200)).all(|trace| trace.ending == Ending::Completed));
    for (name, outcome) in random_outcomes(count(6, 150)).filter(|(_, it)| it.verdict() == Verdict::Controllable) {
        assert!(runs(&controller_of(&outcome), 8).all(|trace| !trace.ending.is_failure()), "{name}");
    }
}

#[test]
fn a_damaged_controller_is_caught() {
    for name in ["heater", "reactor", "tanks-2", "truck-3", "drift-2", "deadline"] {
        let sound = controller(&named(name));
        assert!(runs(&sleepy(&sound), 100).any(|trace| trace.ending.is_failure()), "{name}");
        assert!(runs(&reckless(&sound), 100).any(|trace| trace.ending.is_failure()), "{name}");
    }
}

#[test]
fn the_hostile_environment_finds_a_single_unsafe_point() {
    let field = "loc p: while true wait { x' == 1 & -1 <= y' <= 1 };";
    let game = game_over("x, y", field, "p & x == 0 & y == 0", "p & x == 7 & y == 22/7");
    let blind = edited(&controller(&game), |file| file["locations"][0]["wait"] = serde_json::json!([[]]));
    assert!(runs(&blind, 40).any(|trace| trace.ending == Ending::Unsafe));
}

#[test]
fn a_run_ends_where_time_stops() {
    let game = line_game("loc p: while x <= 1 wait { x' == 1 };", "p & x == 0", "p & x > 1").as_written();
    let trace = runs(&controller(&game), 2).last().unwrap();
    assert_eq!((trace.ending, trace.run.end()), (Ending::Blocked, &state(&game, "x == 1")));
}

#[test]
fn a_seed_fixes_the_run() {
    let controller = controller(&named("heater"));
    let traces: Vec<Trace> = runs(&controller, 9).collect();
    assert!(runs(&controller, 9).eq(traces.iter().cloned()));
    assert_ne!(traces[0], traces[8]);
}

fn long_run(controller: &Controller<Poly>, steps: usize) -> Trace {
    let mut scenario = Scenario::default();
    (scenario.steps, scenario.environment) = (steps, Environment::Hostile);
    Simulator::new(controller).run(&scenario, &free()).unwrap()
}

#[test]
fn a_run_in_which_time_stands_still_is_no_success() {
    let ending = |variables, locations, initially, forbidden| {
        let trace = long_run(&controller(&game_over(variables, locations, initially, forbidden).as_written()), 60);
        assert!(trace.run.steps.len() <= 60);
        trace.ending
    };
    let spin = "loc p: while true wait { x' == 1 }; when true sync act goto p;";
    assert_eq!(ending("x", spin, "p & x == 0", "p & x > 1"), Ending::Zeno);
    let halve = "loc p: while true wait { x' == 1 & y' == 0 }; when true sync act do { x' == 0 & 2*y' == y } goto p;";
    assert_eq!(ending("x, y", halve, "p & x == 0 & y == 1", "p & x > y"), Ending::Zeno);
    assert_eq!(ending("x", "loc p: while x < 1 wait { x' == 1 };", "p & x == 0", "p & x > 1"), Ending::Blocked);

    let countdown = "loc p: while x >= 0 wait { false }; when x >= 1 sync fault do { x' == x - 1 } goto p;
                     when x == 0 sync fault goto q; loc q: while true wait { x' == 1 };";
    assert_eq!(ending("x", countdown, "p & x == 200", "p & x < 0"), Ending::Completed);
}

#[test]
fn the_numbers_of_a_long_hostile_run_stay_short() {
    let sampled = timed_controller(&named("deadline"), timing(Some("1"), None, None));
    for controller in [controller(&named("heater")), controller(&named("tanks-2")), sampled] {
        let trace = long_run(&controller, count(600, 20_000));
        let bits = trace.run.steps.iter().flat_map(|step| &step.1.values).map(|value| value.denom().bits()).max();
        assert!(trace.ending == Ending::Completed && bits < Some(128), "{:?}, {bits:?} bits", trace.ending);
    }
}

#[test]
fn a_run_whose_numbers_must_grow_is_cut_short() {
    let shrink = "loc p: while t <= 1 wait { x' == 0 & t' == 1 };
                  when t == 1 sync fault do { 1000003*x' == 999983*x & t' == 0 } goto p;";
    let trace = long_run(&controller(&game_over("x, t", shrink, "p & x == 1 & t == 0", "p & x < 0")), 1_000_000);
    assert_eq!(trace.ending, Ending::Outgrown);
}

#[test]
fn a_region_of_overlapping_pieces_gives_a_proof_and_a_controller_without_its_complement() {
    let outcome = sufficient(&rooms(6));
    assert!(assert_proved("rooms", &outcome).claims()[2].starts_with("nothing about"));
    let controller = edited(&controller_of(&outcome), |_| {});
    assert_eq!(controller.check(&free()), Ok(()));
    for trace in runs(&controller, count(4, 100)) {
        assert_eq!(trace.ending, Ending::Completed);
        assert_safe("rooms", &controller, &trace);
    }
    assert!(sleepy(&controller).check(&free()).is_err());
}
