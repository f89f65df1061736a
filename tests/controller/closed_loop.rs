use lha_synth::controller::Controller;
use lha_synth::polyhedra::Poly;
use lha_synth::reach::{Answer, reachable, verify};
use lha_synth::synthesis::Verdict;

use crate::support::*;

fn verified(controller: &Controller<Poly>, jumps: u64) -> Answer {
    let problem = controller.closed_loop(&free()).unwrap();
    verify::<Poly>(&problem.automaton, &problem.unsafe_states, &free().max_iterations(jumps)).unwrap()
}

#[test]
fn no_closed_loop_is_unsafe() {
    let known = known_games().into_iter().step_by(count(3, 1)).map(|(name, game)| (name, solved::<Poly>(&game)));
    let (mut proved, mut all) = (0, 0);
    for (name, outcome) in known.chain(random_outcomes(count(4, 100))) {
        if outcome.verdict() == Verdict::Controllable {
            let answer = verified(&controller_of(&outcome), 12);
            assert!(!matches!(answer, Answer::Unsafe(_)), "{name}");
            (proved, all) = (proved + usize::from(matches!(answer, Answer::Safe(_))), all + 1);
        }
    }
    println!("{proved} of {all} closed loops proved safe");
    assert!(proved > 0);
}

#[test]
fn the_reactor_and_the_heater_are_proved_safe_and_their_damaged_controllers_unsafe() {
    for name in ["reactor", "heater", "deadline"] {
        let controller = controller(&named(name));
        assert!(matches!(verified(&controller, 100), Answer::Safe(_)), "{name}");
        assert!(matches!(verified(&sleepy(&controller), 100), Answer::Unsafe(_)), "{name}");
    }
    assert!(matches!(verified(&reckless(&controller(&named("heater"))), 100), Answer::Unsafe(_)));
}

#[test]
fn the_hubs_reach_exactly_what_the_controller_allows() {
    let game = named("deadline");
    let problem = controller(&game).closed_loop(&free()).unwrap();
    let reached = reachable::<Poly>(&problem.automaton, &free()).unwrap();
    let expected = states::<Poly>(&game, "run & 0 <= x <= 4.9, halted & 1 < x <= 4.9");
    assert!((0..2).all(|hub| reached.at(hub).same_set(expected.at(hub))));
}
