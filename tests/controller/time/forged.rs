//! No certificate proves a win that stops time, or a loss to time that is none.

use lha_synth::model::Game;
use serde_json::{Value, json};

use super::losses::hose;
use super::*;
use crate::forgeries::{proved_of, with_witness};

fn text_of(problem: &Problem) -> String {
    problem.solve().unwrap().certificate().unwrap().text().to_owned()
}

fn game_of(problem: &Problem) -> Game {
    problem.game().unwrap().clone()
}

fn wall(jump: &str) -> Problem {
    plant("x", &format!("loc p: while x <= 5 wait {{ x' == 1 }}; {jump}"), "p & x == 0", "$ & x >= 0")
}

/// Pairs of games that differ in little, of which the first is won and the second lost to time.
fn twins() -> [(Problem, Problem); 5] {
    let jump = |guard: &str, value: &str| wall(&format!("when {guard} sync fault do {{ x' == {value} }} goto p;"));
    [
        (sump("x' == -3"), sump("x' == 1")),
        (sump("x' == 1 - x/10").cells("x=10:90:4"), sump("x' == 1 - x/1000").cells("x=10:90:4")),
        (hose(4), hose(3)),
        (jump("x >= 4", "0"), jump("x == 4", "0")),
        (jump("x >= 5", "0"), jump("x >= 5", "5")),
    ]
}

#[test]
fn the_proof_of_one_twin_fails_for_the_other() {
    for (winning, losing) in twins() {
        for (own, other) in [(&winning, &losing), (&losing, &winning)] {
            assert!(proved_of(&text_of(own), &game_of(own)).is_some());
            assert!(proved_of(&text_of(own), &game_of(other)).is_none());
        }
    }
}

#[test]
fn a_win_as_written_is_no_proof_that_time_passes() {
    for (_, losing) in twins() {
        let text = text_of(&losing.clone().as_written(true));
        let unmarked = with_witness(&text, |witness| drop(witness.as_object_mut().unwrap().remove("as_written")));
        let denied = with_witness(&text, |witness| witness["as_written"] = false.into());
        for forged in [text, unmarked, denied] {
            assert!(proved_of(&forged, &game_of(&losing)).is_none());
        }
    }
}

#[test]
fn a_pace_that_holds_nothing_back_is_refuted() {
    let problem = sump("x' == -3");
    let edits: [fn(&mut Value); 4] = [
        |witness| witness["paced"]["time"] = "0".into(),
        |witness| witness["paced"]["time"] = "1000".into(),
        |witness| witness["paced"]["labels"] = json!([]),
        |witness| witness["passage"]["steps"] = json!([]),
    ];
    for (number, edit) in edits.into_iter().enumerate() {
        assert!(proved_of(&with_witness(&text_of(&problem), edit), &game_of(&problem)).is_none(), "{number}");
    }
}
