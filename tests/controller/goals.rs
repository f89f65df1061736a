//! Controllers, certificates and explanations of games with a goal.

use std::process::Command;

use lha_synth::analysis::Finale;
use lha_synth::certificate::{Certificate, Checked};
use lha_synth::controller::{
    Controller, ControllerError, Ending, Environment, Flaw, Scenario, Simulator, Start, Trace,
};
use lha_synth::experiments::families;
use lha_synth::formats::Limits;
use lha_synth::geometry::{Action, State};
use lha_synth::limits::Budget;
use lha_synth::model::{Objective, Outcomes, StateSet};
use lha_synth::polyhedra::{Poly, Polyhedron};
use lha_synth::reach::{Answer, verify};
use lha_synth::report::plot::View;
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, ErrorKind, Problem, Solved};
use serde_json::json;

use crate::common::{path, seeds};
use crate::forgeries::{proved_of, with_witness};
use crate::goal_games::{Errand, line, problem};
use crate::support::*;

fn file(name: &str) -> Problem {
    Problem::from_files([path(name)]).backend(Backend::Rust).threads(1)
}

/// Runs of the controller as its file has it, against the hostile environment.
fn hostile_runs(solved: &Solved, start: &Start, runs: u64, steps: usize) -> Vec<Trace> {
    let controller: Controller<Poly> =
        Controller::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
    controller.check(&free()).unwrap();
    assert!(!controller.is_most_permissive());
    let (simulator, mut scenario) = (Simulator::new(&controller), Scenario::default());
    (scenario.environment, scenario.start, scenario.steps) = (Environment::Hostile, start.clone(), steps);
    let run = |seed| {
        (scenario.seed, scenario.explore) = (seed, seed % 2 == 1);
        simulator.run(&scenario, &free()).unwrap()
    };
    (0..runs).map(run).collect()
}

#[track_caller]
fn assert_arrives(solved: &Solved, start: &Start, name: &str) {
    for trace in hostile_runs(solved, start, 6, 2000) {
        assert_eq!(trace.ending, Ending::Arrived, "{name}\n{}", trace.run.display(solved.game().automaton()));
        assert!(
            solved.game().provenance().deadline().is_none_or(|deadline| trace.arrival.unwrap() <= *deadline),
            "{name}"
        );
    }
}

#[track_caller]
fn assert_certified(problem: &Problem, solved: &Solved, name: &str) {
    let read = Certificate::read(solved.certificate().unwrap().text()).unwrap();
    assert_eq!(checked(&problem.tie(&read).unwrap().0), Checked::Proved, "{name}");
}

fn timed(problem: &Problem) -> [Problem; 5] {
    let all = problem.clone().period("1/4").delay(0, "1/8").dwell("1/2");
    let plain = || problem.clone();
    [plain(), plain().period("1/2"), plain().delay(0, "1/4"), plain().dwell(1), all].map(|it| it.from_initial(true))
}

#[test]
fn a_reach_controller_arrives_under_every_timing() {
    for (problem, number) in timed(&file("models/dock.pha")).into_iter().zip(0..) {
        for problem in [problem.clone(), problem.deadline(8)] {
            let solved = problem.solve().unwrap();
            assert_eq!(solved.verdict(), Verdict::Controllable, "{number}");
            assert_arrives(&solved, &Start::Initial, &format!("timing {number}"));
            assert_certified(&problem, &solved, &format!("timing {number}"));
            assert_eq!(solved.program(1000).is_ok(), number == 1 || number == 4, "timing {number}");
        }
    }
}

#[test]
fn a_stay_controller_settles() {
    for problem in [file("models/oven.pha"), file("models/oven.pha").period(1).from_initial(true)] {
        let solved = problem.solve().unwrap();
        for trace in hostile_runs(&solved, &Start::Initial, 4, 300) {
            assert!(trace.ending == Ending::Completed && trace.arrival.unwrap() < number("40"));
        }
        assert_certified(&problem, &solved, "oven");
    }
}

#[test]
fn a_recurrence_controller_visits_each_goal() {
    let [plain, sampled, delayed, resting, _] = timed(&file("models/patrol.pha"));
    for problem in [plain, sampled, delayed, resting, file("tests/games/goals/recur-memory.pha")] {
        let solved = problem.solve().unwrap();
        for trace in hostile_runs(&solved, &Start::Initial, 2, 300) {
            assert!(
                trace.ending == Ending::Completed && trace.visits.iter().all(|&visits| visits >= 3),
                "{:?}",
                trace.visits
            );
        }
        assert_certified(&problem, &solved, "patrol");
    }
}

#[test]
fn a_guard_with_no_first_point_needs_a_margin_or_a_deadline() {
    let open =
        line("true", "when x > 1 sync go do { x' == x } goto done;", "objective: reach; goal = m.{ done & true };");
    let solved = problem(&open).solve().unwrap();
    assert_eq!(solved.controller().unwrap().margin(), Some(&number("1/10")));
    assert_arrives(&solved, &Start::Initial, "margin");

    let creeping = file("tests/games/goals/reach-open-guard.pha");
    assert!(creeping.solve().unwrap().controller().unwrap_err().message().contains("`--deadline` or `--period`"));
    assert_arrives(&creeping.clone().deadline(1).solve().unwrap(), &Start::Initial, "deadline");
    assert_arrives(&creeping.period(1).solve().unwrap(), &Start::Initial, "period");
}

#[test]
fn a_controller_that_only_stays_in_its_region_is_refused() {
    let solved = file("models/dock.pha").solve().unwrap();
    let refused = Controller::extract(solved.outcome().solution().unwrap(), None, &free()).unwrap_err();
    assert_eq!(refused, ControllerError::NotSafety);

    let flaw = |damaged: Controller<Poly>| match damaged.check(&free()) {
        Err(ControllerError::Flawed { flaw, .. }) => flaw,
        other => panic!("{other:?}"),
    };
    let sound = solved.controller().unwrap();
    assert_eq!(flaw(reckless(sound)), Flaw::NoProgress);
    assert_eq!(flaw(sleepy(sound)), Flaw::Late);
    assert_eq!(flaw(edited(sound, |file| _ = file["layers"].as_array_mut().unwrap().pop())), Flaw::Unranked);
    assert_eq!(flaw(edited(sound, |file| file["layers"][1]["role"] = json!("goal"))), Flaw::NotInGoal);
    let closed_loop = sound.closed_loop(&free()).unwrap();
    assert!(matches!(verify::<Poly>(&closed_loop.automaton, &closed_loop.unsafe_states, &free()), Ok(Answer::Safe(_))));
}

#[test]
fn stored_files_still_open() {
    let text = |name: &str| std::fs::read_to_string(path(&format!("tests/stored/{name}"))).unwrap();
    Controller::<Poly>::from_json(&text("patrol.v2.controller"), &Limits::default()).unwrap().check(&free()).unwrap();
    let dock = file("models/dock.pha");
    assert!(proved_of(&text("dock.v2.smt2"), &dock.game().unwrap().as_written()).is_some());
    let checkpoint = lha_synth::synthesis::Checkpoint::from_json(&text("dock.v2.checkpoint")).unwrap();
    assert!(dock.clone().resume(checkpoint).solve().unwrap().losing().same_set(dock.solve().unwrap().losing()));
}

#[test]
fn the_known_games_are_certified() {
    for entry in std::fs::read_dir(path("tests/games/goals")).unwrap().map(|entry| entry.unwrap().path()) {
        if entry.extension().is_some_and(|kind| kind == "pha") {
            let problem = Problem::from_files([&entry]).backend(Backend::Rust);
            exercise(&problem, &entry.display().to_string());
        }
    }
}

/// Has z3 check the verdict, and runs the controller or replays the explanation. Returns whether there was a verdict.
fn exercise(problem: &Problem, name: &str) -> bool {
    let solved = problem.solve().unwrap();
    let objective = solved.game().objective();
    match (solved.verdict(), objective) {
        (Verdict::Unknown, _) => return false,
        (Verdict::Uncontrollable, Objective::Recur | Objective::Stay) => assert!(solved.certificate().is_err()),
        _ => assert_certified(problem, &solved, name),
    }
    assert_explained(&solved, name);
    match solved.controller() {
        Err(_) if !solved.has_region() => assert!(solved.stop().is_some(), "{name}"),
        Err(error) => assert!(error.message().contains("no first moment"), "{name}: {error}"),
        Ok(controller) if controller.winning().is_empty() => {}
        Ok(_) if objective == Objective::Reach => assert_arrives(&solved, &Start::Winning, name),
        Ok(_) => {
            assert!(hostile_runs(&solved, &Start::Winning, 2, 30).iter().all(|it| !it.ending.is_failure()), "{name}")
        }
    }
    true
}

/// Explains the lost initial state and those of two losing pieces, and holds each play against the definition of its objective.
fn assert_explained(solved: &Solved, name: &str) {
    let game = solved.game();
    let is_in = |set: &StateSet, state: &State| set.contains(state.location, &state.values);
    let points = solved.losing().regions().iter().enumerate().flat_map(|(location, region)| {
        region.pieces().iter().map(move |piece| State { location, values: piece.any_point().unwrap() })
    });
    let safe = points.filter(|state| !is_in(game.unsafe_states(), state));
    for state in solved.lost_initial_state().cloned().into_iter().chain(safe.take(2)) {
        let play = solved.explain(&state).unwrap_or_else(|error| panic!("{name}: {state:?}: {error}"));
        let told = format!("{name}\n{}", play.display(game));
        let states: Vec<&State> = [&play.run.start].into_iter().chain(play.run.steps.iter().map(|it| &it.1)).collect();
        assert!(states.iter().all(|state| solved.losing().contains(state)) || !solved.is_maximal(), "{told}");
        let outside = |state: &&State| !is_in(&game.goals()[play.missed_goal.unwrap_or(0)], state);
        match (&play.finale, game.objective()) {
            (Finale::Unsafe, _) => assert!(is_in(game.unsafe_states(), play.run.end()), "{told}"),
            (Finale::Loops(step), Objective::Stay) => assert!(states[*step..].iter().any(outside), "{told}"),
            (Finale::Loops(_) | Finale::StopsTime, Objective::Recur) if play.missed_goal.is_none() => {}
            (Finale::Loops(step), _) => assert!(states[*step..].iter().all(outside), "{told}"),
            _ => assert!(outside(&play.run.end()), "{told}"),
        }
    }
}

/// Exercises the games that `pose` makes of seeded errands.
fn exercise_random_games(may_block: bool, pose: impl Fn(Problem, &Errand) -> Problem) {
    let is_decided = |seed: &u64| {
        let errand = Errand::new(*seed, may_block);
        let outcomes = if seed.is_multiple_of(2) { Outcomes::Chosen } else { Outcomes::Adversarial };
        let base = problem(&errand.text()).outcomes(outcomes).goal(&errand.goals[0]);
        exercise(&pose(base, &errand), &format!("seed {seed}"))
    };
    let decided = seeds(8).filter(is_decided).count() as u64;
    println!("{decided} games decided");
    assert!(4 * decided >= 3 * seeds(8).end);
}

#[test]
fn random_reach_games_are_certified_and_played() {
    exercise_random_games(true, |base, _| base.objective(Objective::Reach));
}

#[test]
fn random_deadline_games_are_certified_and_played() {
    exercise_random_games(true, |base, _| base.objective(Objective::Reach).deadline(3));
}

#[test]
fn random_stay_games_are_certified_and_played() {
    exercise_random_games(false, |base, _| base.objective(Objective::Stay));
}

#[test]
fn random_recurrence_games_are_certified_and_played() {
    exercise_random_games(true, |base, errand| {
        // Few games win with two goals, so only those whose second is of one kind get it.
        let second = Some(&errand.goals[1]).filter(|goal| goal.starts_with("x - y"));
        second.into_iter().fold(base.objective(Objective::Recur), Problem::goal)
    });
}

fn reach(invariant: &str, edges: &str, goal: &str) -> Problem {
    problem(&line(
        invariant,
        edges,
        &format!("objective: reach; goal = m.{{ {goal} }}; forbidden = m.{{ dead & true }}; meant: dead_jump(fault);"),
    ))
}

/// Pairs of games that differ in one detail, of which the controller wins the first alone.
fn near_misses() -> Vec<[Problem; 2]> {
    let gift = "when x >= 1 sync fault do { x' == x } goto done;";
    let spin = |to: &str| {
        format!("when x == 1 sync fault do {{ x' == {to} }} goto a; when x >= 3 sync go do {{ x' == x }} goto done;")
    };
    let late = |guard: &str| format!("when {guard} sync fault do {{ x' == x }} goto done;");
    vec![
        [reach("x < 2", gift, "done & true"), reach("true", gift, "done & true")],
        [reach("true", &spin("2"), "done & true"), reach("true", &spin("1"), "done & true")],
        [reach("x <= 2", &late("x >= 2"), "done & true"), reach("x <= 2", &late("x >= 3"), "done & true")],
        [reach("x < 2", &late("x >= 1"), "done & true"), reach("x < 2", &late("x == 1"), "done & true")],
        [reach("true", "", "a & x >= 2").deadline(2), reach("true", "", "a & x > 2").deadline(2)],
    ]
}

#[test]
fn a_certificate_proves_nothing_of_a_game_with_the_other_verdict() {
    for (pair, number) in near_misses().iter().zip(0..) {
        let solved = pair.each_ref().map(|problem| problem.solve().unwrap());
        assert_eq!(
            solved.each_ref().map(Solved::verdict),
            [Verdict::Controllable, Verdict::Uncontrollable],
            "{number}"
        );
        for (own, other) in [(0, 1), (1, 0)] {
            let text = solved[own].certificate().unwrap().text();
            assert!(proved_of(text, solved[own].game()).is_some(), "{number}");
            assert!(proved_of(text, solved[other].game()).is_none(), "{number}");
        }
    }
}

#[test]
fn a_safe_region_or_a_cycle_of_ranks_is_no_proof_of_progress() {
    let dock = file("models/dock.pha");
    let game = dock.game().unwrap();
    let safety = dock.clone().objective(Objective::Safety).solve().unwrap();
    let safe = safety.certificate().unwrap().text();
    assert!(proved_of(safe, game).is_none());
    assert!(proved_of(&with_witness(safe, |witness| witness["objective"] = json!("reach")), game).is_none());

    let solved = dock.solve().unwrap();
    let level = with_witness(solved.certificate().unwrap().text(), |witness| {
        for place in witness["locations"].as_array_mut().unwrap() {
            place["win"].as_array_mut().unwrap().iter_mut().for_each(|win| win["progress"][0] = json!(1));
        }
    });
    assert!(proved_of(&level, game).is_none());
    assert_eq!(dock.least_deadline().tie(solved.certificate().unwrap()).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn an_explanation_says_how_the_play_ends() {
    let finale = |problem: Problem| problem.solve().unwrap().explanation().unwrap().unwrap().finale.clone();
    let jump = |to: &str| format!("when x == 1 sync fault do {{ x' == x }} goto {to};");
    assert_eq!(finale(reach("true", &jump("dead"), "a & x >= 2")), Finale::Unsafe);
    assert_eq!(finale(reach("true", &jump("a"), "a & x >= 2")), Finale::Loops(1));
    assert_eq!(finale(reach("x <= 1", "", "a & x >= 2")), Finale::StopsTime);
    assert_eq!(finale(reach("x < 1", "", "a & x >= 2")), Finale::StopsTime);
    assert!(
        matches!(finale(reach("true", "", "a & x < 0")), Finale::WaitsForEver { limit, .. } if limit == [number("1")])
    );
    assert_eq!(finale(reach("true", "", "a & x >= 2").deadline(1)), Finale::Unsafe);

    for objective in [Objective::Stay, Objective::Recur] {
        assert_eq!(finale(reach("true", &jump("dead"), "a & x >= 0").objective(objective)), Finale::Unsafe);
        assert!(matches!(finale(reach("true", "", "a & x < 0").objective(objective)), Finale::WaitsForEver { .. }));
        assert!(matches!(finale(reach("true", "", "a & x == 1").objective(objective)), Finale::WaitsForEver { .. }));
    }
}

#[test]
fn a_loss_after_the_first_visit_is_explained() {
    let told = |problem: Problem| {
        let solved = problem.solve().unwrap();
        assert_explained(&solved, "after a visit");
        solved.explanation().unwrap().unwrap().display(solved.game()).to_string()
    };
    let back = |label: &str, at: u32, to: u32| format!("when x == {at} sync {label} do {{ x' == {to} }} goto a;");
    let stay = |problem: Problem| told(problem.objective(Objective::Stay));
    let recur = |problem: Problem| told(problem.objective(Objective::Recur));

    let sawtooth = || reach("x <= 4", &back("fault", 4, 0), "a & x >= 2");
    assert!(stay(sawtooth()).ends_with("at the start, and the play never settles in the goal\n"));
    assert!(stay(sawtooth().period(1).from_initial(true)).contains("never settles in the goal"));
    assert!(stay(reach("x <= 4", "", "a & 1 <= x <= 2")).contains("stops time"));

    assert!(recur(reach("x <= 4", &back("fault", 4, 3), "a & x <= 2")).ends_with("on a round that misses the goal\n"));
    assert!(recur(reach("true", &back("fault", 3, 3), "a & x >= 2")).ends_with("keeps time from going on (Zeno)\n"));
    assert!(recur(reach("x <= 4", "", "a & x >= 2")).contains("stops time"));
    assert!(recur(reach("true", &back("go", 1, 1), "a & x == 1")).contains("for ever outside the goal"));
    assert!(recur(reach("true", "", "a & x >= 0").goal("x >= 5").goal("x <= 7")).contains("for ever outside goal 2"));
}

#[test]
fn a_play_may_visit_the_goal_several_times_before_it_is_lost() {
    let model = "automaton m contr_var: x, fuel; synclabs: lap;
        loc a: while x <= 2 wait { x' == 1 & fuel' == 0 };
          when x == 2 & fuel >= 1 sync lap do { x' == 0 & fuel' == fuel - 1 } goto a;
          when x == 2 & fuel < 1 sync lap do { x' == x & fuel' == fuel } goto dry;
        loc dry: while true wait { x' == 0 & fuel' == 0 };
        initially: a & x == 0 & fuel == 3; end
        safe = m.{ $ & x >= 0 & fuel <= 5 }; objective: recur; goal = m.{ a & x == 1 };";
    let solved = problem(model).budget(Budget::default()).solve().unwrap();
    let play = solved.explanation().unwrap().unwrap();
    assert_eq!(play.run.steps.iter().filter(|step| matches!(step.0, Action::Jump(_))).count(), 4);
    assert!(matches!((&play.finale, play.missed_goal), (Finale::WaitsForEver { .. }, Some(0))));
}

/// With rates `x' == 1 & y' > 0`, no linear form falls steadily on `y == 0`, but time leaves it at once.
#[test]
fn a_piece_that_is_left_at_once_is_proved_to_be_left() {
    let model = |rate: &str| {
        problem(&format!(
            "automaton m contr_var: x, y; synclabs: go; loc a: while true wait {{ x' == 1 & y' {rate} 0 }};
             initially: a & x == 0 & y == 0; end objective: reach; goal = m.{{ a & y > 0 }};"
        ))
    };
    let (rising, level) = (model(">"), model(">="));
    let solved = rising.solve().unwrap();
    assert_eq!((solved.verdict(), level.solve().unwrap().verdict()), (Verdict::Controllable, Verdict::Uncontrollable));
    assert_certified(&rising, &solved, "rising");
    assert!(proved_of(solved.certificate().unwrap().text(), level.game().unwrap()).is_none());
}

#[test]
fn pictures_show_the_goal_and_the_layers() {
    let solved = problem(&families::maze(2, 0).unwrap()).solve().unwrap();
    let mut view = View::new(0, Some(1));
    view.fixed = vec![(2, number("1"))];
    let picture = solved.plot(&view, true).unwrap();
    assert!(picture.contains(">goal<") && picture.contains(">winning, every second layer<"));
    let page = solved.report().unwrap();
    assert!(page.contains("safely reach the goal") && !page.contains("most permissive"));
    assert!(file("models/patrol.pha").solve().unwrap().report().unwrap().contains("visit each goal"));
}

#[test]
fn the_exported_code_crosses_a_maze() {
    let solved = file("models/dock.pha").solve().unwrap();
    assert!(
        solved.controller().unwrap().query(&solved.state("parked & x == 6").unwrap(), &free()).unwrap().has_arrived
    );

    let maze = Problem::from_text("maze.pha", families::maze(2, 1).unwrap()).backend(Backend::Rust);
    let solved = maze.period("1/2").from_initial(true).solve().unwrap();
    assert_arrives(&solved, &Start::Initial, "maze");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("maze.c"), solved.program(1000).unwrap().to_c("maze")).unwrap();
    let program = folder.path().join("loop");
    let mut compile = Command::new(tool("CC", "cc"));
    compile.args(["-std=c99", "-Wall", "-Werror", "-I"]).arg(folder.path()).arg(path("tests/controller/maze_loop.c"));
    assert!(compile.arg("-o").arg(&program).status().unwrap().success());

    let output = String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap();
    let (game, mut arrivals) = (solved.game(), 0);
    for row in output.lines().map(|line| line.split(' ').collect::<Vec<_>>()) {
        let [event, x, y] = row[..] else { panic!("{row:?}") };
        let values = [format!("{x}/1000"), format!("{y}/1000"), "0".to_owned(), "0".to_owned()].map(|it| number(&it));
        match event {
            "at" => assert!(!game.unsafe_states().contains(0, &values), "{row:?}"),
            "arrived" => arrivals += usize::from(game.goals()[0].contains(0, &values)),
            _ => panic!("{row:?}"),
        }
    }
    assert_eq!(arrivals, 50);
}
