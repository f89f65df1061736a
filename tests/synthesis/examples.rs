//! The cases in which the paper's text, read literally, goes wrong. `docs/semantics.md` explains each.

use lha_synth::formats::Source;
use lha_synth::model::{Game, Outcomes};
use lha_synth::polyhedra::{Polyhedron, Region};
use lha_synth::synthesis::{Algorithm, Arena, operators};

use crate::{assert_same, common, on_each_backend, options, solved};

on_each_backend!(
    states_that_have_reached_are_kept_and_are_no_target,
    cut_pieces_stay_cut_and_alert_their_neighbours,
    pieces_are_split_along_the_target_and_may_overlap,
    local_candidates_may_lie_inside_the_set,
    trajectories_may_have_corners,
    with_no_rate_no_time_passes,
    positive_post_flow_handles_zero_lines_and_divisors,
    a_jump_needs_both_invariants,
    outcomes_are_chosen_or_adversarial,
    a_guard_may_have_many_pieces,
    ill_formed_games_are_won_by_the_formula,
);

/// A region over x and y, with exactly one piece for each formula.
fn region<P: Polyhedron>(pieces: &[&str]) -> Region<P> {
    let piece = |formula: &&str| {
        let text =
            format!("automaton m contr_var: x, y; loc p: while {formula} wait {{ true }} initially: p & true; end");
        let document = common::document(&text);
        lha_synth::geometry::Plant::<P>::new(document.automaton().unwrap()).invariant(0).pieces().to_vec()
    };
    Region::from_pieces(2, pieces.iter().flat_map(piece))
}

fn convex<P: Polyhedron>(formula: &str) -> P {
    region::<P>(&[formula]).pieces().first().cloned().unwrap_or_else(|| P::empty(2))
}

const RIGHT: &str = "x == 1 & y == 0";
const UP: &str = "x == 0 & y == 1";

#[track_caller]
fn assert_sor<P: Polyhedron>(rates: &str, stay: &[&str], reach: &[&str], expected: &[&str]) {
    for &algorithm in Algorithm::ALL {
        for turn in 0..stay.len() {
            let mut stay = stay.to_vec();
            stay.rotate_left(turn);
            let found = operators::sor(&convex::<P>(rates), &region(&stay), &region(reach), algorithm);
            assert!(found.same_set(&region(expected)), "{algorithm:?} gives {found}");
        }
    }
}

fn states_that_have_reached_are_kept_and_are_no_target<P: Polyhedron>() {
    assert_sor::<P>(RIGHT, &["0 <= x <= 2"], &["1 <= x <= 2"], &["0 <= x <= 2"]);
    assert_sor::<P>(RIGHT, &["0 <= x <= 1"], &["1 <= x <= 2"], &["0 <= x <= 1"]);
}

fn cut_pieces_stay_cut_and_alert_their_neighbours<P: Polyhedron>() {
    assert_sor::<P>(RIGHT, &["0 <= x < 1", "1 <= x <= 2"], &[], &[]);
    assert_sor::<P>(UP, &["0 <= x < 1 & 0 <= y <= 1", "1 <= x <= 2 & 0 <= y <= 1"], &[], &[]);
    assert_sor::<P>(
        UP,
        &["1 <= x <= 2 & 0 <= y < 1", "0 <= x <= 2 & 1 <= y < 2", "1 <= x <= 2 & 2 <= y <= 3"],
        &[],
        &[],
    );
}

fn pieces_are_split_along_the_target_and_may_overlap<P: Polyhedron>() {
    assert_sor::<P>(RIGHT, &["0 <= x <= 2"], &["x == 1"], &["0 <= x <= 1"]);
    assert_sor::<P>(RIGHT, &["0 <= x <= 2", "1 <= x <= 3"], &[], &[]);
    // These two overlap and cannot be merged into one.
    assert_sor::<P>(RIGHT, &["0 <= x <= 2 & 0 <= y <= 2", "1 <= x <= 3 & 1 <= y <= 3"], &[], &[]);
}

fn local_candidates_may_lie_inside_the_set<P: Polyhedron>() {
    assert_sor::<P>(RIGHT, &["0 <= x <= 1", "x >= 2"], &[], &["x >= 2"]);
}

fn trajectories_may_have_corners<P: Polyhedron>() {
    let path = region::<P>(&["0 <= x <= 1 & y == 0", "1 <= x <= 2 & y == x - 1"]);
    let found = operators::rwa(&convex("x == 1 & 0 <= y <= 1"), &region(&["x == 2 & y == 1"]), &path.complement());
    assert!(found.same_set(&path), "{found}");
}

fn with_no_rate_no_time_passes<P: Polyhedron>() {
    assert_sor::<P>("false", &["0 <= x < 1", "x == 5"], &["x > 3"], &["0 <= x < 1", "x == 5"]);
}

fn positive_post_flow_handles_zero_lines_and_divisors<P: Polyhedron>() {
    let origin = "x == 0 & y == 0";
    for (start, rates, expected) in [
        (origin, "0 <= x <= 1 & y == 0", "x >= 0 & y == 0"),
        (origin, "y > 0", "y > 0"),
        (origin, "x == 1", "x > 0"),
        ("x == 1/2 & y == 0", "x == 1/3 & y == 0", "x > 1/2 & y == 0"),
        (origin, "x == 1 & y >= 0", "x > 0 & y >= 0"),
    ] {
        let found = convex::<P>(start).positive_post_flow(&convex(rates));
        assert!(found.same_set(&convex(expected)), "{start} under {rates} gives {found:?}");
    }
}

#[track_caller]
fn assert_wins<P: Polyhedron>(body: &str, sets: &str, outcomes: Outcomes, expected: &str) {
    let document =
        common::document(&format!("automaton m contr_var: x, y; synclabs: go; {body} initially: p & true; end {sets}"));
    let game = document.game().unwrap();
    let game =
        Game::new(game.automaton().clone(), game.controllable().to_vec(), game.unsafe_states().clone(), Some(outcomes))
            .unwrap()
            .as_written();
    let expected = Arena::<P>::new(&game)
        .plant()
        .states(&document.parse_set(&Source::new("expected", expected)).unwrap().sets[0].1);
    for &algorithm in Algorithm::ALL {
        assert_same(solved::<P>(&game, &options(algorithm)).solution().unwrap().winning(), &expected, algorithm);
    }
}

fn a_jump_needs_both_invariants<P: Polyhedron>() {
    let body = |rate: u8| {
        format!(
            "loc p: while true wait {{ x' == {rate} & y' == 0 }} when true sync go goto q;
             loc q: while x <= 0 wait {{ x' == 0 & y' == 0 }}"
        )
    };
    assert_wins::<P>(&body(0), "forbidden = m.{ q & true };", Outcomes::Chosen, "p & x > 0");
    assert_wins::<P>(&body(1), "controllable: go; forbidden = m.{ p & x > 9 };", Outcomes::Chosen, "$ & x <= 0");
}

fn outcomes_are_chosen_or_adversarial<P: Polyhedron>() {
    let sets = "controllable: go; safe = m.{ $ & x <= 1 };";
    let edge = |update: &str| format!("when true sync go do {{ {update} & y' == y }} goto q;");
    for edges in [edge("0 <= x' <= 2"), edge("x' == 0") + &edge("x' == 2")] {
        let body = format!(
            "loc p: while true wait {{ x' == 1 & y' == 0 }} {edges} loc q: while true wait {{ x' == 0 & y' == 0 }}"
        );
        assert_wins::<P>(&body, sets, Outcomes::Chosen, "$ & x <= 1");
        assert_wins::<P>(&body, sets, Outcomes::Adversarial, "q & x <= 1");
    }
}

fn ill_formed_games_are_won_by_the_formula<P: Polyhedron>() {
    let sets = "controllable: go; safe = m.{ $ & x <= 1 };";
    let looping = "loc p: while true wait { x' == 1 & y' == 0 } when true sync go goto p;";
    assert_wins::<P>(looping, sets, Outcomes::Chosen, "x <= 1");
    assert_wins::<P>("loc p: while x <= 1 wait { x' == 1 & y' == 0 }", sets, Outcomes::Chosen, "x <= 1");
    let switching = "loc p: while true wait { x' == 1 & y' == -2 } when true sync go goto q;
                     loc q: while true wait { x' == -2 & y' == 1 } when true sync go goto p;";
    assert_wins::<P>(switching, "controllable: go; safe = m.{ $ & x > 0 & y > 0 };", Outcomes::Chosen, "x > 0 & y > 0");
}

fn a_guard_may_have_many_pieces<P: Polyhedron>() {
    let stripes: Vec<String> = (0..12).map(|k| format!("({} <= x <= {})", 3 * k, 3 * k + 1)).collect();
    let body = format!(
        "loc p: while true wait {{ x' == 0 & y' == 0 }} when {} sync go do {{ x' == x + 1 & y' >= y }} goto q;
         loc q: while true wait {{ x' == 0 & y' == 0 }}",
        stripes.join(" | ")
    );
    let expected = "q & !(8 <= x <= 10 & y == 0), p & !((x == 7 | x == 9) & y <= 0)";
    assert_wins::<P>(&body, "forbidden = m.{ q & 8 <= x <= 10 & y == 0 };", Outcomes::Chosen, expected);
}
