use lha_synth::analysis::{Failure, Finale};
use lha_synth::geometry::{Action, Run, State};
use lha_synth::polyhedra::{BigRational, Poly, Polyhedron};
use lha_synth::synthesis::{Verdict, solve};
use lha_synth::{ErrorKind, Problem, Solved};

use crate::common::path;
use crate::support::*;

/// Checks by the model's formulas that the play ends as soon as it is unsafe, and that each objection holds.
fn assert_explained(name: &str, solved: &Solved, state: &State) {
    let (game, automaton) = (solved.game(), solved.game().automaton());
    let explanation = solved.explain(state).unwrap_or_else(|error| panic!("{name}, {state:?}: {error}"));
    let (run, end) = (&explanation.run, explanation.run.end());
    run.replay(automaton).unwrap();
    let is_unsafe = game.unsafe_states().contains(end.location, &end.values);
    assert!(run.start == *state && is_unsafe == (explanation.finale == Finale::Unsafe), "{name}");
    let passed = run.steps.iter().rev().skip(1).map(|step| &step.1);
    assert!(passed.into_iter().all(|state| !game.unsafe_states().contains(state.location, &state.values)), "{name}");
    for objection in explanation.objections.iter().flatten() {
        if let Failure::Loses { from, edge, to } = &objection.failure {
            Run { start: from.clone(), steps: vec![(Action::Jump(*edge), to.clone())] }.replay(automaton).unwrap();
            assert!(!solved.has_region() || !solved.winning().unwrap().contains(to), "{name}");
        }
    }
}

#[test]
fn every_explanation_replays_and_ends_with_the_first_unsafe_state() {
    let known = known_games().into_iter().map(|(name, game)| (name, solved::<Poly>(&game)));
    let mut explained = 0;
    for (name, outcome) in known.chain(random_outcomes(count(5, 200))) {
        let (losing, solved) = (outcome.losing(), Solved::from(&outcome));
        let mut states: Vec<State> = outcome.lost_initial_state().into_iter().cloned().collect();
        for (location, region) in losing.regions().iter().enumerate() {
            for piece in region.pieces().iter().step_by(count(4, 1)) {
                let points = [piece.any_point().unwrap(), piece.inner_point().unwrap().coordinates(region.dimension())];
                states.extend(points.map(|values| State { location, values }));
            }
        }
        states.iter().for_each(|state| assert_explained(&name, &solved, state));
        explained += states.len();
    }
    println!("{explained} explanations");
    assert!(explained > 300);
}

#[test]
fn a_run_that_stopped_at_a_lost_initial_state_explains_it() {
    let mut options = options();
    options.from_initial = true;
    let outcome = solve::<Poly>(&named("crossing"), &options).unwrap();
    assert_explained("crossing", &Solved::from(&outcome), outcome.lost_initial_state().unwrap());
}

#[cfg(feature = "ppl")]
#[test]
fn ppl_explains_too() {
    let outcome = solved::<lha_synth::ppl::NncPolyhedron>(&named("crossing"));
    assert_explained("crossing", &Solved::from(&outcome), outcome.lost_initial_state().unwrap());
}

#[test]
fn a_lost_tie_is_called_one_and_a_winning_state_has_no_explanation() {
    let game = named("tie");
    let solved = Solved::from(&solved::<Poly>(&game));
    let explanation = solved.explain(&state(&game, "a & x == 0")).unwrap();
    let failures: Vec<&Failure> = explanation.objections.iter().map(|step| &step[0].failure).collect();
    assert_eq!(failures, [&Failure::Disabled, &Failure::Preempted(state(&game, "a & x == 2"))]);
    assert_eq!(solved.explain(&state(&game, "b & x == 0")).unwrap_err().kind(), ErrorKind::Unproved);
}

#[test]
fn a_sampled_controller_loses_by_the_plant_and_not_by_missing_a_tick() {
    let (plant, timing) = (named("tanks-2"), timing(Some("2"), None, None));
    let outcome = solved::<Poly>(&timing.apply(&plant).unwrap());
    let run = Solved::from(&outcome).explain(outcome.lost_initial_state().unwrap()).unwrap().run;
    run.replay(outcome.arena().game().automaton()).unwrap();
    assert!(plant.unsafe_states().contains(run.end().location, &run.end().values));
}

fn duration(run: &Run) -> BigRational {
    run.steps.iter().filter_map(|step| if let Action::Delay(time) = &step.0 { Some(time) } else { None }).sum()
}

fn told(problem: Problem) -> String {
    let solved = problem.solve().unwrap();
    solved.explanation().unwrap().unwrap().display(solved.game()).to_string()
}

/// The solver is the judge: with a stopwatch in the game, the environment can force a loss within the play's time.
#[test]
fn no_controller_is_sure_to_outlast_the_one_in_the_play() {
    let stopwatch = "automaton watch contr_var: now; synclabs: ; loc on: while now >= 0 wait { now' == 1 };
        initially: on & now == 0; end";
    for (model, automaton, harm, rest, period) in [
        ("first", "tank", "level < 0 | level > 10", "3.5", None),
        ("first", "tank", "level < 0 | level > 10", "3.2", Some("1/2")),
        ("first", "tank", "level < 0 | level > 10", "2", Some("3")),
        ("tanks", "tanks", "x < 0 | x > 8 | y < 0 | y > 8", "1", Some("2")),
    ] {
        let text = std::fs::read_to_string(path(&format!("models/{model}.pha"))).unwrap();
        let changed = |text: String| {
            let problem = Problem::from_text(model, text).set("rest", rest);
            period.into_iter().fold(problem, Problem::period)
        };
        let time = duration(&changed(text.clone()).solve().unwrap().explanation().unwrap().unwrap().run);
        let timed = changed(format!("{text} {stopwatch} timed = {automaton} & watch;")).system("timed");
        let in_time = timed.safe("true").forbidden(format!("({harm}) & now <= {time}")).solve().unwrap();
        assert_eq!(in_time.verdict(), Verdict::Uncontrollable, "{model} can last longer than {time}");
    }
}

#[test]
fn a_sampled_play_is_told_by_its_commands_and_not_tick_by_tick() {
    let text = told(Problem::from_files([path("models/first.pha")]).set("rest", "3.5").period("1/4"));
    // The level gains 7 between two flushes of 6, so it is 7, 8, 9 and 10 at the four that come in time.
    assert_eq!(text.matches("the controller takes `flush`").count(), 4, "{text}");
    assert!(text.lines().count() <= 20 && text.contains("1-28. the controller skips 14 ticks"), "{text}");
}

#[test]
fn a_controller_that_cannot_gain_time_still_narrows_the_loss() {
    let text = told(Problem::from_game(named("crossing")));
    assert!(text.contains("the controller takes `lower`, to lowering & d == 75 &"), "{text}");
}

#[test]
fn a_controller_with_a_goal_comes_as_near_as_it_can() {
    let text = told(Problem::from_files([path("models/dock.pha")]).deadline(5));
    assert!(text.contains("takes `start`, to rolling & x == 0 & time_left == 5"), "{text}");
    assert!(text.contains("x == 5 & time_left == 0"), "{text}");
}

#[test]
fn the_play_goes_on_to_the_difficulty_although_the_goal_is_no_nearer_on_the_way() {
    let model = "automaton oven real: heat; integer: baked in 0..1; synclabs: load, fire, unload;
        loc empty: wait { heat' == 0 }; when true sync load goto loaded;
        loc loaded: wait { heat' == 0 }; when true sync fire goto firing;
        loc firing: wait { 1 <= heat' <= 2 }; when heat >= 30 sync unload do { baked' == 1 } goto empty;
        initially: empty & heat == 0 & baked == 0; end
        controllable: load, fire, unload; safe = oven.{ $ & heat <= 31 }; objective: reach; goal = oven.{ empty & baked == 1 };";
    let counted = model
        .replace("real: heat; integer: baked in 0..1;", "real: heat, baked;")
        .replace("wait { ", "wait { baked' == 0 & ");
    for model in [model, &counted] {
        let solved = Problem::from_text("oven", model).period(1).solve().unwrap();
        let play = solved.explanation().unwrap().unwrap();
        assert!(
            play.finale == Finale::Unsafe && play.run.end().values[0] > BigRational::from_integer(31.into()),
            "{model}"
        );
    }
}
