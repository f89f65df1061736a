//! Plays that stop time are lost.

use lha_synth::analysis::{Finale, HaltCause};
use lha_synth::synthesis::Algorithm;

use super::*;

/// The cause of the halt that the explanation names, with the values there.
fn explained_halt(solved: &Solved) -> (HaltCause, String) {
    let (explanation, automaton) = (solved.explanation().unwrap().unwrap(), solved.game().automaton());
    let (cause, state) = match (&explanation.finale, &explanation.halt) {
        (Finale::StopsTime, _) => (HaltCause::Invariant, explanation.run.end()),
        (Finale::ForcedLoop, _) => (HaltCause::Loop, explanation.run.end()),
        (_, Some(halt)) => (halt.cause, &halt.state),
        (finale, None) => panic!("{finale:?}"),
    };
    (cause, state.display(automaton).to_string())
}

/// A rising level with an invariant, and a jump that is on offer.
fn rising(invariant: &str, jump: &str) -> Problem {
    plant("x", &format!("loc p: while {invariant} wait {{ x' == 1 }}; {jump}"), "p & x == 0", "$ & x >= 0")
}

#[test]
fn an_invariant_that_ends_with_no_jump_loses() {
    let closed = lost_to_time(&rising("x <= 5", ""));
    assert_eq!(explained_halt(&closed), (HaltCause::Invariant, "p & x == 5".to_owned()));
    assert_eq!(closed.halt().unwrap().cause, HaltCause::Invariant);
    lost_to_time(&rising("x < 5", ""));
    lost_to_time(&plant("x", "loc p: while true wait { false };", "p & x == 0", "$ & x >= 0"));
}

#[test]
fn the_environment_may_let_its_last_jump_go_by() {
    for invariant in ["x <= 5", "x < 5"] {
        lost_to_time(&rising(invariant, "when 1 <= x <= 4 sync fault do { x' == 0 } goto p;"));
        won(&rising(invariant, "when x >= 4 sync fault do { x' == 0 } goto p;"));
    }
}

#[test]
fn a_command_can_keep_the_play_from_a_halt() {
    for invariant in ["x <= 5", "x < 5"] {
        let early = won(&rising(invariant, "when 1 <= x <= 4 sync act do { x' == 0 } goto p;"));
        assert_region(&early, "p & 0 <= x <= 4");
        let late = won(&rising(invariant, "when x >= 1 sync act do { x' == 0 } goto p;"));
        assert_region(&late, &format!("p & 0 <= x & {invariant}"));
    }
}

#[test]
fn the_environment_may_steer_into_a_wall_that_it_could_avoid() {
    let corner = "loc p: while x <= 1 & y <= 1 wait { x' >= 0 & y' >= 0 & x' + y' == 1 };
                    when x == 1 & y == 1 sync fault do { x' == 0 & y' == 0 } goto p;";
    assert_region(&won(&plant("x, y", corner, "p & x == 0 & y == 0", "$ & x >= 0")), "p & 0 <= x <= 1 & y <= 1");
    let side = "loc p: while x <= 1 wait { x' >= 0 & y' == 1 };";
    won(&plant("x, y", side, "p & x == 0 & y == 0", "$ & x >= 0"));
    lost_to_time(&plant("x, y", &side.replace(">= 0", "> 0"), "p & x == 0 & y == 0", "$ & x >= 0"));
}

#[test]
fn every_algorithm_finds_the_halts() {
    let problem = rising("x <= 5", "when 1 <= x <= 4 sync act do { x' == 0 } goto p;");
    for algorithm in [Algorithm::Basic, Algorithm::Adj, Algorithm::Local] {
        assert_region(&proved(&problem.clone().algorithm(algorithm), Verdict::Controllable), "p & 0 <= x <= 4");
    }
}

/// A relay that turns at 20 and back at `low`. The wear grows for ever.
fn relay(low: u32, safe: &str) -> Problem {
    let locations = format!(
        "loc up: while x <= 20 wait {{ x' == 1 & y' == 1 }}; when x == 20 sync fault goto down;
         loc down: while x >= {low} wait {{ x' == -1 & y' == 1 }}; when x == {low} sync fault goto up;"
    );
    plant("x, y", &locations, "up & x == 15 & y == 0", safe)
}

#[test]
fn a_loop_that_invariants_force_loses() {
    for safe in ["$ & y <= 100", "$ & y >= 0"] {
        let (cause, state) = explained_halt(&lost_to_time(&relay(20, safe)));
        assert_eq!((cause, state.as_str()), (HaltCause::Loop, "up & x == 20 & y == 5"));
    }
    won(&relay(19, "$ & y >= 0"));
    lost_to_time(&rising("x <= 5", "when x >= 5 sync fault goto p;"));
}

#[test]
fn a_forced_chain_of_jumps_that_ends_is_no_loop() {
    let countdown = "loc p: while 0 <= x <= 9 wait { false }; when x >= 1 sync fault do { x' == x - 1 } goto p;
                       when x < 1 sync fault goto q;
                     loc q: while true wait { x' == 1 };";
    won(&plant("x", countdown, "p & x == 5", "$ & x >= 0"));
}

#[test]
fn a_loop_that_the_environment_is_free_to_leave_does_no_harm() {
    won(&rising("true", "when true sync fault goto p;"));
    won(&rising("x <= 5", "when true sync fault goto p; when x == 5 sync fault do { x' == 0 } goto p;"));
}

#[test]
fn a_ball_that_bounces_ever_faster_loses() {
    let ball =
        "loc p: while x <= y wait { x' == 1 & y' == 0 }; when x == y sync fault do { x' == 0 & 2*y' == y } goto p;";
    lost_to_time(&plant("x, y", ball, "p & x == 0 & y == 1", "$ & y >= 0"));
}

#[test]
fn a_pump_that_is_too_weak_loses() {
    for pumping in ["x' == 1", "-5 <= x' <= 1/100"] {
        let solved = lost_to_time(&sump(pumping));
        assert!(solved.winning().unwrap().is_empty());
        assert!(matches!(solved.explanation().unwrap().unwrap().finale, Finale::Drifts { .. }));
    }
}

/// Two tanks that each lose 2, and a hose that fills one at a time.
pub fn hose(inflow: u32) -> Problem {
    let locations = format!(
        "loc a: while true wait {{ x' == {inflow} - 2 & y' == -2 }}; when true sync act goto b;
         loc b: while true wait {{ x' == -2 & y' == {inflow} - 2 }}; when true sync undo goto a;"
    );
    plant("x, y", &locations, "a & x == 5 & y == 5", "$ & 0 <= x <= 10 & 0 <= y <= 10")
}

#[test]
fn a_sum_that_only_falls_or_only_rises_loses() {
    lost_to_time(&hose(3));
    lost_to_time(&hose(5));
    won(&hose(4));
}

#[test]
fn commands_that_must_come_ever_faster_never_win() {
    let halving = "loc p: while true wait { x' == 1 & y' == 0 }; when true sync act do { x' == 0 & 2*y' == y } goto p;";
    let solved = plant("x, y", halving, "p & x == 0 & y == 1", "$ & x <= y").solve().unwrap();
    assert_ne!(solved.verdict(), Verdict::Controllable);
    assert!(solved.verdict() == Verdict::Uncontrollable || solved.doubtful_cycle().unwrap().is_controllable);
}

#[test]
fn verify_says_where_time_stops() {
    let halt = |problem: Problem| problem.verify().unwrap().halt().map(|(halt, _)| halt.cause);
    assert_eq!(halt(rising("x <= 5", "")), Some(HaltCause::Invariant));
    assert_eq!(halt(relay(20, "$ & y <= 100")), Some(HaltCause::Loop));
    assert_eq!(halt(rising("x <= 5", "when x == 5 sync fault do { x' == 0 } goto p;")), None);
    let never_entered = "when x < 0 sync fault goto q; loc q: while x <= 1 wait { x' == 1 };";
    assert_eq!(halt(rising("true", never_entered)), None);
}
