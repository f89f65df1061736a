use lha_synth::analysis::{blocking_state, zeno_cycle};
use lha_synth::model::Game;
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::{Arena, Verdict};

use crate::support::*;

fn blocks(locations: &str, forbidden: &str) -> bool {
    let game = game_over("x, y", locations, "p & x == 0 & y == 0", forbidden).as_written();
    let outcome = solved::<Poly>(&game);
    let witness = blocking_state(outcome.solution().unwrap(), &free()).unwrap();
    witness.inspect(|state| assert!(outcome.solution().unwrap().winning().contains(state))).is_some()
}

/// `None` if the game is proved non-Zeno, and otherwise whether the cycle has a command.
fn zeno(game: &Game) -> Option<bool> {
    let cycle = zeno_cycle(&Arena::<Poly>::new(game), &free()).unwrap()?;
    let edges: Vec<_> = cycle.edges.iter().map(|&edge| &game.automaton().edges()[edge]).collect();
    assert!(edges.iter().zip(edges.iter().cycle().skip(1)).all(|(edge, next)| edge.target() == next.source()));
    Some(cycle.is_controllable)
}

fn zeno_loop(flow: &str, guard: &str, update: &str) -> Option<bool> {
    let location = format!("loc p: while true wait {{ {flow} }}; when {guard} sync act do {{ {update} }} goto p;");
    zeno(&line_game(&location, "p & x == 0", "p & false"))
}

#[test]
fn an_invariant_that_ends_with_no_way_out_blocks() {
    assert!(blocks("loc p: while x <= 1 wait { x' == 1 };", "p & x > 1"));
    assert!(blocks("loc p: while x < 1 wait { x' == 1 };", "p & false"));
    assert!(blocks("loc p: while true wait { false };", "p & false"));
    assert!(blocks(
        "loc p: while x <= 1 wait { x' == 1 }; when true sync act do { x' == 0 & y' == y } goto p;",
        "p & false"
    ));
    assert!(blocks("loc p: while x <= 2 wait { x' == 1 }; when x <= 1 sync fault goto p;", "p & false"));
}

#[test]
fn a_jump_of_the_environment_or_an_endless_delay_does_not_block() {
    assert!(!blocks(
        "loc p: while x <= 1 wait { x' == 1 }; when x == 1 sync fault do { x' == 0 } goto p;",
        "p & false"
    ));
    assert!(!blocks("loc p: while x <= 1 wait { 0 <= x' <= 1 };", "p & false"));
    assert!(!blocks("loc p: while x <= 1 | x >= 1 wait { x' == 1 };", "p & false"));
    // It can creep towards an open bound for ever, but cannot move on from a closed one.
    assert!(!blocks("loc p: while y < 1 wait { x' == 1 & y' > 0 };", "p & false"));
    assert!(blocks("loc p: while y <= 1 wait { x' == 1 & y' > 0 };", "p & false"));
}

#[test]
fn blocking_outside_the_winning_region_does_not_matter() {
    assert!(!blocks("loc p: while x <= 1 wait { x' == 1 };", "p & x == 1"));
}

#[test]
fn a_free_loop_wins_only_until_it_must_dwell() {
    let game = line_game("loc p: while x >= 0 wait { x' == 1 }; when true sync act goto p;", "p & x == 0", "p & x > 1");
    assert_eq!((solved::<Poly>(&game.as_written()).verdict(), zeno(&game)), (Verdict::Controllable, Some(true)));
    let dwelling = timing(None, None, Some("1/4")).apply(&game).unwrap();
    assert_eq!((solved::<Poly>(&dwelling).verdict(), zeno(&dwelling)), (Verdict::Uncontrollable, None));
}

#[test]
fn free_switching_is_flagged_although_time_passes() {
    let locations = "loc a: while true wait { x' == 1 & y' == -2 }; when true sync act goto b;
                     loc b: while true wait { x' == -2 & y' == 1 }; when true sync act goto a;";
    let game = game_over("x, y", locations, "a & x == 1 & y == 1", "$ & x <= 0, $ & y <= 0");
    assert_eq!((solved::<Poly>(&game.as_written()).verdict(), zeno(&game)), (Verdict::Controllable, Some(true)));
}

#[test]
fn a_cycle_takes_time_if_a_variable_must_climb_at_a_bounded_rate() {
    assert_eq!(zeno_loop("x' == 1", "x >= 1", "x' == 0"), None);
    assert_eq!(zeno_loop("-2 <= x' <= -1", "x <= 3", "x' >= 5"), None);
    assert_eq!(zeno_loop("x' == 1", "1 <= x <= 1.5", "x' == x - 1"), None);
    assert_eq!(zeno_loop("x' == 1", "x < 0 & x > 0", "x' == x"), None);
    assert_eq!(zeno_loop("x' == 1", "x > 0", "x' == 0"), Some(true));
    assert_eq!(zeno_loop("x' >= 1", "x >= 1", "x' == 0"), Some(true));
    assert_eq!(zeno_loop("x' == 1", "x >= 1", "x' == x"), Some(true));
    assert_eq!(zeno_loop("x' == 1", "x >= 1", "0 <= x' <= 1"), Some(true));
    for name in ["heater", "reactor", "crossing", "tanks-2", "truck-1"] {
        assert_eq!(zeno(&named(name)), None, "{name}");
    }
}

#[test]
fn a_jump_that_winds_the_clock_forward_spoils_the_proof() {
    let locations = "loc p: while true wait { x' == 1 };
                       when x >= 1 sync act do { x' == 0 } goto q;
                     loc q: while true wait { x' == 1 };
                       when true sync fault do { x' == x + 1 } goto p;";
    assert_eq!(zeno(&line_game(locations, "p & x == 0", "p & false")), Some(true));
}

#[test]
fn a_cycle_of_the_environment_alone_is_told_apart() {
    let locations = "loc p: while true wait { x' == 1 }; when true sync fault goto p;
                     when x >= 1 sync act do { x' == 0 } goto p;";
    assert_eq!(zeno(&line_game(locations, "p & x == 0", "p & false")), Some(false));
}
