//! Time passes with every objective, and with cells, sensors, a delay, an envelope and parts.

use lha_synth::model::Outcomes;

use super::*;

fn never_wins(problem: Problem) {
    assert_eq!(problem.clone().as_written(true).solve().unwrap().verdict(), Verdict::Controllable);
    let solved = problem.solve().unwrap();
    assert_ne!(solved.verdict(), Verdict::Controllable);
    if solved.verdict() == Verdict::Uncontrollable {
        proved(&problem, Verdict::Uncontrollable).explanation().unwrap().unwrap();
    }
}

fn stalling() -> Problem {
    plant("x", "loc p: while x <= 5 wait { x' == 1 };", "p & x == 0", "$ & x >= 0")
}

fn looping() -> Problem {
    let locations = "loc p: while x <= 5 wait { x' == 1 & y' == 1 }; when x >= 5 sync fault goto p;
                       when true sync act do { x' == x & y' == 0 } goto p;";
    plant("x, y", locations, "p & x == 0 & y == 0", "$ & y <= 20")
}

#[test]
fn a_goal_is_not_held_by_stopping_time() {
    for problem in [stalling(), looping(), sump("x' == 1")] {
        never_wins(problem.objective(Objective::Stay).goal("x >= 1"));
    }
    let solved = won(&sump("x' == -3").objective(Objective::Stay).goal("20 <= x <= 30"));
    assert_region(&solved, "$ & 10 <= x <= 90");
}

#[test]
fn goals_are_not_visited_for_ever_in_no_time() {
    for problem in [stalling(), looping(), sump("x' == 1")] {
        let solved = problem.objective(Objective::Recur).goal("x >= 1").solve().unwrap();
        assert_ne!(solved.verdict(), Verdict::Controllable);
    }
    won(&sump("x' == -3").objective(Objective::Recur).goal("x <= 20").goal("x >= 80"));
}

#[test]
fn a_deadline_is_not_met_by_stopping_time() {
    for problem in [stalling(), looping(), sump("x' == 1")] {
        let solved = problem.objective(Objective::Reach).goal("x < 0").deadline(100).solve().unwrap();
        assert_eq!(solved.verdict(), Verdict::Uncontrollable);
    }
    won(&stalling().objective(Objective::Reach).goal("x >= 4").deadline(4));
}

#[test]
fn a_period_a_delay_or_a_sensor_does_not_hide_a_halt() {
    never_wins(looping().period(1));
    never_wins(looping().dwell(1).delay(0, 0.5));
    never_wins(looping().period(1).sensor("y", 0.5));
    won(&sump("x' == -3").delay(0, 1));
    won(&sump("x' == -3").period(1).sensor("x", 0.5));
}

#[test]
fn an_envelope_is_not_kept_by_stopping_time() {
    never_wins(sump("x' == 1").safe("x >= 0").within("x <= 60"));
    won(&sump("x' == -3").within("40 <= x <= 60"));
}

#[test]
fn a_search_from_the_initial_states_lets_time_pass() {
    for problem in [stalling(), looping(), sump("x' == 1")] {
        never_wins(problem.from_initial(true));
    }
    won(&sump("x' == -3").from_initial(true));
}

#[test]
fn a_halt_in_one_part_of_a_network_stops_all_of_it() {
    let network = |timer: &str| {
        let lamp = |number: usize| {
            format!(
                "automaton lamp{number} input_var: t; synclabs: light{number};
                 loc dark: while true wait {{ true }}; when t > 9 sync light{number} goto lit;
                 loc lit: while true wait {{ true }}; initially: dark & true; end"
            )
        };
        let text = format!(
            "automaton timer contr_var: t; synclabs: reset; loc on: while t <= 10 wait {{ t' == 1 }}; {timer}
             initially: on & t == 0; end {} sys = timer {}; controllable: reset; safe = sys.{{ $ & t >= 0 }};",
            (0..3).map(lamp).collect::<Vec<_>>().join("\n"),
            (0..3).map(|number| format!("& lamp{number} ")).collect::<String>(),
        );
        Problem::from_text("network.pha", text).backend(Backend::Rust).from_initial(true)
    };
    never_wins(network("when t >= 1 sync reset do { t' == t } goto on;"));
    won(&network("when t >= 1 sync reset do { t' == 0 } goto on;"));
}

#[test]
fn cells_hide_no_halt_and_add_none() {
    let room = |invariant: &str| {
        let location = format!("loc p: while {invariant} wait {{ x' == 1 - x/10 }};");
        plant("x", &location, "p & x == 0", "$ & -1 <= x <= 20").safe("x >= -1").cells("x=-1:20:3")
    };
    never_wins(room("x <= 5"));
    never_wins(room("x < 5"));
    proved(&room("x <= 10"), Verdict::Controllable);
    for cells in ["x=10:90:2", "auto"] {
        lost_to_time(&sump("3*x' == 1 - x/1000").safe("10 <= x <= 90.5").cells(cells));
    }
    won(&sump("x' == -1 - x/100").cells("x=10:90:2"));
}

/// A valve that adds between 4 and 12 with each shot.
fn doser() -> Problem {
    let location = "loc p: while t >= 0 wait { x' == 0 & t' == 1 };
                      when t >= 1 sync act do { x + 4 <= x' <= x + 12 & t' == 0 } goto p;";
    plant("x, t", location, "p & x == 0 & t == 0", "$ & 0 <= x <= 20").objective(Objective::Reach)
}

#[test]
fn the_environment_picks_an_outcome_unless_told_otherwise() {
    let narrow = doser().goal("15 <= x <= 16");
    let lost = proved(&narrow, Verdict::Uncontrollable);
    assert!(lost.warnings().unwrap()[0].message().contains("--outcomes chosen"));
    assert_eq!(
        proved(&narrow.clone().outcomes(Outcomes::Adversarial), Verdict::Uncontrollable).warnings().unwrap(),
        []
    );
    proved(&narrow.outcomes(Outcomes::Chosen), Verdict::Controllable);
    won(&doser().goal("x >= 8"));
}

#[test]
fn a_goal_counts_only_in_a_safe_state() {
    lost_to_time(&doser().goal("x >= 15").outcomes(Outcomes::Adversarial));
    let ramp = plant("x", "loc p: while true wait { x' == 1 };", "p & x == 0", "$ & x < 5");
    lost_to_time(&ramp.objective(Objective::Reach).goal("x >= 5"));
}
