use lha_synth::analysis::{blocking_state, zeno_cycle};
use lha_synth::model::Game;
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::{Verdict, solve};
use lha_synth::transform::{Timing, TimingError};

use crate::support::*;

/// The controller must leave between 4 and 5.
fn window(more: &str) -> Game {
    let locations = format!(
        "loc run: while x >= 0 wait {{ x' == 1 }}; when x >= 4 sync act goto sink; {more}
         loc sink: while true wait {{ x' == 0 }};"
    );
    line_game(&locations, "run & x == 0", "$ & x > 5")
}

fn wins(game: &Game, timing: &Timing) -> bool {
    let outcome = solved::<Poly>(&timing.apply(game).unwrap());
    assert_eq!(blocking_state(outcome.solution().unwrap(), &free()).unwrap(), None);
    outcome.verdict() == Verdict::Controllable
}

#[test]
fn a_sampled_controller_wins_exactly_if_a_tick_falls_in_the_window() {
    for (period, expected) in [("2", true), ("3", false), ("5", true), ("5.01", false), ("1.9", false), ("1.5", true)] {
        assert_eq!(wins(&window(""), &timing(Some(period), None, None)), expected, "{period}");
    }
}

#[test]
fn a_tick_must_be_the_controllers() {
    let encoded = |invariant: &str, tick: &str, period: &str| {
        let locations = format!(
            "loc run: while x >= 0 & {invariant} wait {{ x' == 1 & z' == 1 }};
               when x >= 4 & z == {period} sync act goto sink;
               when z == {period} sync {tick} do {{ x' == x & z' == 0 }} goto run;
             loc sink: while true wait {{ x' == 0 & z' == 0 }};"
        );
        let start = format!("run & x == 0 & z == {period}");
        solved::<Poly>(&game_over("x, z", &locations, &start, "$ & x > 5")).verdict()
    };
    // The test above has the right answers. A tick of the environment wins ties, and so gives a wrong one.
    assert_eq!(encoded("z <= 3", "act", "3"), Verdict::Uncontrollable);
    assert_eq!(encoded("z <= 2", "fault", "2"), Verdict::Uncontrollable);
}

#[test]
fn a_delayed_command_wins_exactly_if_its_jitter_fits_the_window() {
    for (delay, expected) in [(("0", "1"), true), (("3", "4"), true), (("0", "1.01"), false), (("5.5", "6"), false)] {
        assert_eq!(wins(&window(""), &timing(None, Some(delay), None)), expected, "{delay:?}");
    }
    assert!(wins(&window(""), &timing(Some("3"), Some(("1", "2")), None)));
    assert!(!wins(&window(""), &timing(Some("3"), Some(("0.9", "2")), None)));
}

#[test]
fn a_pending_command_follows_the_environments_jumps() {
    let detour = |guard: &str| {
        let other = format!("loc other: while x >= 0 wait {{ x' == 1 }}; when {guard} sync act goto sink;");
        window(&format!("when x == 3 sync fault goto other; {other}"))
    };
    let slow = timing(None, Some(("2", "2")), None);
    assert!(wins(&detour("x >= 4"), &slow));
    assert!(!wins(&detour("x <= 1"), &slow));
    assert_proved::<Poly>("delayed", &solved(&slow.apply(&detour("x >= 4")).unwrap()));
}

#[test]
fn a_period_rules_out_zeno_commands_and_new_names_avoid_the_models() {
    let game = crate::common::game(
        "automaton m contr_var: since_tick; synclabs: skip; loc p: while true wait { since_tick' == 1 };
         when true sync skip goto p; initially: p & since_tick == 0; end
         controllable: skip; forbidden = m.{ p & false };",
    );
    let sampled = timing(Some("1"), None, None).apply(&game).unwrap();
    assert_eq!(sampled.automaton().variables(), ["since_tick", "since_tick_"]);
    assert_eq!(sampled.automaton().labels(), ["skip", "skip_"]);
    assert_eq!(zeno_cycle(solved::<Poly>(&sampled).arena(), &free()).unwrap(), None);
    assert_eq!(timing(None, Some(("2", "1")), None).apply(&game), Err(TimingError::Delay));
    assert_eq!(timing(None, None, Some("0")).apply(&game), Err(TimingError::NotPositive("dwell time")));
}

fn good(game: &Game, iterations: u64) -> Option<(String, bool)> {
    let mut options = options();
    options.budget = free().max_iterations(iterations);
    let solved = lha_synth::Solved::from(&solve::<Poly>(game, &options).unwrap());
    let parameters = solved.parameters().unwrap()?;
    Some((parameters.describe(&parameters.good, game.automaton()), parameters.is_exact))
}

#[test]
fn the_crossing_needs_535_metres_of_notice() {
    assert_eq!(good(&named("crossing"), 100), Some(("535 <= notice <= 1000".to_owned(), true)));
    assert!(!good(&named("crossing"), 0).unwrap().1);
    assert_eq!(good(&named("heater"), 100), None);
}

#[test]
fn a_parameter_is_good_only_if_every_initial_state_wins() {
    let locations = "loc p: while true wait { x' == 0 & 0 <= a' & a' <= 0 & b' == 0 };
                     when true sync fault do { x' == x & a <= a' & a' <= a & b' == b } goto p;
                     when false sync act do { x' == 1 & a' == a & b' == b } goto p;
                     loc q: while true wait { x' == 1 & a' == 0 & b' == 0 };";
    let game = game_over("x, a, b", locations, "p & 0 <= x <= 2 & 0 <= a <= 9 & b == 1", "p & x >= a");
    assert_eq!(good(&game, 100), Some(("2 < a <= 9 & b == 1".to_owned(), true)));
}
