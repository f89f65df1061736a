use lha_synth::controller::{ExplainError, Failure, explain, explain_timed};
use lha_synth::geometry::{Action, Run, State};
use lha_synth::polyhedra::{Poly, Polyhedron};
use lha_synth::synthesis::{Outcome, solve};

use crate::support::*;

/// Checks by the model's formulas that the play is the environment's and ends unsafe, and that each objection holds.
fn assert_explained<P: Polyhedron>(name: &str, outcome: &Outcome<P>, state: &State) {
    let (game, automaton) = (outcome.arena().game(), outcome.arena().game().automaton());
    let explanation = explain(outcome, state, &free()).unwrap_or_else(|error| panic!("{name}, {state:?}: {error}"));
    let (run, end) = (&explanation.run, explanation.run.end());
    run.replay(automaton).unwrap();
    assert!(run.start == *state && game.unsafe_states().contains(end.location, &end.values), "{name}");
    let is_command =
        |action: &Action| matches!(action, Action::Jump(edge) if game.is_controllable(&automaton.edges()[*edge]));
    assert!(!run.steps.iter().any(|(action, _)| is_command(action)), "{name}");
    for objection in explanation.objections.iter().flatten() {
        if let Failure::Loses { from, edge, to } = &objection.failure {
            Run { start: from.clone(), steps: vec![(Action::Jump(*edge), to.clone())] }.replay(automaton).unwrap();
            assert!(outcome.solution().is_none_or(|solution| !solution.winning().contains(to)), "{name}");
        }
    }
}

#[test]
fn every_explanation_replays_and_ends_in_an_unsafe_state() {
    let known = known_games().into_iter().map(|(name, game)| (name, solved::<Poly>(&game)));
    let mut explained = 0;
    for (name, outcome) in known.chain(random_outcomes(count(5, 200))) {
        let losing = match &outcome {
            Outcome::Solved(solution) => solution.losing(),
            Outcome::Stopped(partial) => partial.losing_so_far(),
        };
        let mut states: Vec<State> = outcome.lost_initial_state().into_iter().cloned().collect();
        for (location, region) in losing.regions().iter().enumerate() {
            for piece in region.pieces().iter().step_by(count(4, 1)) {
                let points = [piece.any_point().unwrap(), piece.inner_point().unwrap().coordinates(region.dimension())];
                states.extend(points.map(|values| State { location, values }));
            }
        }
        states.iter().for_each(|state| assert_explained(&name, &outcome, state));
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
    assert_explained("crossing", &outcome, outcome.lost_initial_state().unwrap());
}

#[cfg(feature = "ppl")]
#[test]
fn ppl_explains_too() {
    let outcome = solved::<lha_synth::ppl::NncPolyhedron>(&named("crossing"));
    assert_explained("crossing", &outcome, outcome.lost_initial_state().unwrap());
}

#[test]
fn a_lost_tie_is_called_one_and_a_winning_state_has_no_explanation() {
    let game = named("tie");
    let outcome = solved::<Poly>(&game);
    let explanation = explain(&outcome, &state(&game, "a & x == 0"), &free()).unwrap();
    let failures: Vec<&Failure> = explanation.objections.iter().map(|step| &step[0].failure).collect();
    assert_eq!(failures, [&Failure::Disabled, &Failure::Preempted(state(&game, "a & x == 2"))]);
    assert_eq!(explain(&outcome, &state(&game, "b & x == 0"), &free()), Err(ExplainError::NotLost));
}

#[test]
fn a_sampled_controller_loses_by_the_plant_and_not_by_missing_a_tick() {
    let (plant, timing) = (named("tanks-2"), timing(Some("2"), None, None));
    let outcome = solved::<Poly>(&timing.apply(&plant).unwrap());
    let run = explain_timed(&outcome, outcome.lost_initial_state().unwrap(), &timing, &free()).unwrap().run;
    run.replay(outcome.arena().game().automaton()).unwrap();
    assert!(plant.unsafe_states().contains(run.end().location, &run.end().values));
}
