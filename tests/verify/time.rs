//! Time in an invariant that is not convex.

use lha_synth::formats::Source;
use lha_synth::geometry::Plant;
use lha_synth::limits::Budget;
use lha_synth::reach::{Answer, reachable, verify};

use crate::common::document;
use crate::on_each_backend;

/// From the origin, exactly `expected` is reached, and `verify` finds a run to `far` and none to the rest.
#[track_caller]
fn assert_reached(invariant: &str, flow: &str, expected: &str, far: &str) {
    let document = document(&format!(
        "automaton m contr_var: x, y; loc p: while {invariant} wait {{ {flow} }} initially: p & x == 0 & y == 0; end"
    ));
    let (automaton, budget) = (document.automaton().unwrap(), &Budget::default());
    let set = |text: &str| document.parse_set(&Source::new("set", text)).unwrap().sets.remove(0).1;
    on_each_backend!(P => {
        let found = reachable::<P>(automaton, budget).unwrap();
        assert!(found.same_set(&Plant::new(automaton).states(&set(expected))), "reached {}", found.at(0));
        assert!(matches!(verify::<P>(automaton, &set(far), budget), Ok(Answer::Unsafe(_))));
        assert!(matches!(verify::<P>(automaton, &set(expected).complement(), budget), Ok(Answer::Safe(_))));
    });
}

const RIGHT: &str = "x' == 1 & y' == 0";
const DIAGONAL: &str = "x' == 1 & y' == 1";

#[test]
fn time_stops_at_a_gap_even_of_one_point() {
    assert_reached("x <= 1 | x >= 2", RIGHT, "y == 0 & 0 <= x <= 1", "x == 1");
    assert_reached("x < 1 | x > 1", RIGHT, "y == 0 & 0 <= x < 1", "x > 0.999");
    assert_reached("!(x == 1 & y == 1)", DIAGONAL, "x == y & 0 <= x < 1", "x > 0.999");
}

#[test]
fn time_passes_where_pieces_join() {
    for invariant in ["(x <= 1 & y <= 5) | (x > 1 & y >= 0)", "(x < 1 & y <= 5) | (x >= 1 & y >= 0)"] {
        assert_reached(invariant, RIGHT, "y == 0 & x >= 0", "x == 7");
    }
    assert_reached("x < 1 | (x == 1 & y == 0) | x > 1", RIGHT, "y == 0 & x >= 0", "x == 7");
}

#[test]
fn time_passes_a_corner_only_if_a_piece_holds_it() {
    assert_reached("(x <= 1 & y <= 1) | (x > 1 & y > 1)", DIAGONAL, "x == y & x >= 0", "x == 2");
    assert_reached("(x < 1 & y <= 1) | (x >= 1 & y > 1)", DIAGONAL, "x == y & 0 <= x < 1", "x == 1/2");
}

#[test]
fn a_run_bends_round_an_obstacle() {
    let (wall, cone) = ("!(1 <= x <= 2 & -1/2 <= y <= 1/2)", "x' == 1 & -1 <= y' <= 1");
    assert_reached(wall, cone, "-x <= y <= x & !(x >= 2 & x - 5/2 <= y <= 5/2 - x)", "x == 2.6 & y == 0");
}

#[test]
fn a_pinhole_lets_through_only_what_starts_from_it() {
    let (wall, cone) = ("x < 1 | x > 1 | y == 0", "x' == 1 & -1 <= y' <= 1");
    assert_reached(wall, cone, "(x < 1 & -x <= y <= x) | (1 - x <= y <= x - 1)", "x == 2 & y == 1");
}

#[test]
fn a_strict_flow_cannot_slide_along_a_border() {
    let ledge = "(x <= 1 & y >= 0) | y == 0";
    assert_reached(ledge, "x' == 1 & y' > 0", "(x == 0 & y == 0) | (0 < x <= 1 & y > 0)", "x == 1");
    assert_reached(ledge, "x' == 1 & y' >= 0", "(x >= 0 & y == 0) | (0 < x <= 1 & y > 0)", "x == 5");
}
