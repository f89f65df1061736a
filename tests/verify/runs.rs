//! Replaying accepts a run of the model, and refuses each kind of damage.

use lha_synth::geometry::{Action, Run, State};
use lha_synth::limits::Budget;
use lha_synth::model::StateSet;
use lha_synth::polyhedra::{BigRational, Poly};
use lha_synth::reach::{Answer, VerifyError, verify};

use crate::common::document;

const MODEL: &str = "automaton m contr_var: x; synclabs: go;
    loc a: while x < 5 | x > 5 wait { 1 <= x' < 2 } when x >= 2 sync go do { x + 1 <= x' <= x + 2 } goto b;
    loc b: while x <= 9 wait { x' == -1 }
    initially: a & x == 0; end forbidden = m.{ b & x <= 0 };";

fn number(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn state(location: usize, x: i64) -> State {
    State { location, values: vec![number(x)] }
}

fn wait(time: i64, location: usize, x: i64) -> (Action, State) {
    (Action::Delay(number(time)), state(location, x))
}

fn jump(edge: usize, location: usize, x: i64) -> (Action, State) {
    (Action::Jump(edge), state(location, x))
}

#[test]
fn each_damaged_step_is_named() {
    let document = document(MODEL);
    let replay = |steps| Run { start: state(0, 0), steps }.replay(document.automaton().unwrap());
    replay(vec![wait(2, 0, 3), wait(0, 0, 3), jump(0, 1, 4), wait(4, 1, 0)]).unwrap();
    for (steps, cause) in [
        (vec![wait(2, 0, 4)], "the flow forbids"),
        (vec![wait(0, 0, 1)], "changes in no time"),
        (vec![wait(-1, 0, -1)], "not a delay"),
        (vec![wait(1, 1, 1)], "not a delay"),
        (vec![wait(5, 0, 5)], "violates its invariant"),
        (vec![wait(6, 0, 6)], "leaves the invariant"),
        (vec![wait(1, 2, 1)], "location does not exist"),
        (vec![(Action::Delay(number(1)), State { location: 0, values: vec![] })], "number of values"),
        (vec![wait(1, 0, 1), jump(0, 1, 2)], "guard"),
        (vec![wait(2, 0, 2), jump(0, 1, 5)], "update"),
        (vec![wait(2, 0, 2), jump(0, 0, 3)], "other locations"),
        (vec![wait(2, 0, 2), jump(1, 1, 3)], "edge does not exist"),
    ] {
        let place = format!("state {} ", steps.len());
        let error = replay(steps).expect_err(cause).to_string();
        assert!(error.starts_with(&place) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_found_run_stops_replaying_once_any_state_is_moved() {
    let problem = document(MODEL).safety_problem().unwrap();
    let answer = verify::<Poly>(&problem.automaton, &problem.unsafe_states, &Budget::default());
    let Ok(Answer::Unsafe(run)) = answer else { panic!("{answer:?}") };
    assert_eq!((&run.start, run.end().location, run.steps.len()), (&state(0, 0), 1, 3));
    for step in 0..run.steps.len() {
        let mut damaged = run.clone();
        damaged.steps[step].1.values[0] -= number(7);
        assert!(damaged.replay(&problem.automaton).is_err());
    }
}

#[test]
fn a_set_of_another_automaton_is_refused() {
    let answer = verify::<Poly>(document(MODEL).automaton().unwrap(), &StateSet::empty(3), &Budget::default());
    assert_eq!(answer, Err(VerifyError::ForeignSet));
}
