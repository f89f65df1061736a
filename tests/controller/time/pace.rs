//! Controllers of games whose commands could come infinitely fast.

use lha_synth::controller::{CodeError, Decision, Program};
use lha_synth::geometry::State;
use lha_synth::limits::Stop;

use super::*;
use crate::forgeries::proved_of;

#[test]
fn free_commands_win_the_whole_region_at_a_pace() {
    for pumping in ["x' == -3", "-2 <= x' <= -1/10"] {
        let solved = won(&sump(pumping));
        assert_region(&solved, "$ & 10 <= x <= 90");
        assert!(solved.is_maximal() && solved.pace().is_some());
    }
}

#[test]
fn a_game_whose_cycles_take_time_gets_no_pace() {
    let timed = "loc p: while true wait { x' == 1 }; when x >= 1 sync act do { x' == 0 } goto p;";
    assert!(won(&plant("x", timed, "p & x == 0", "$ & x <= 2")).pace().is_none());
    assert!(won(&sump("x' == -3").period(1)).pace().is_none());
}

#[test]
fn a_shield_lets_time_pass_whatever_is_proposed() {
    let solved = won(&sump("x' == -3"));
    let (controller, pace) = (solved.controller().unwrap(), solved.pace().unwrap());
    let mut now = State { location: 0, values: vec![number("50"), pace.full_credit()] };
    let (step, mut commands) = (&pace.time / number("4"), 0);
    for _ in 0..40 {
        while let Decision::Act(_) = controller.shield(&now, Decision::Act(0)) {
            now.values[1] = (&now.values[1]).min(&pace.full_credit()) - &pace.time;
            now.location = 1 - now.location;
            commands += 1;
            assert!(commands <= 10 + pace.burst);
        }
        now.values[0] += &step * number(["2", "-3"][now.location]);
        now.values[1] += &step;
    }
    assert!(commands >= 10);
}

#[test]
fn commands_that_must_share_an_instant_get_a_burst() {
    let locations = "loc up: while true wait { x' == 1 }; when x == 1 sync act goto ready;
                     loc ready: while true wait { x' == 1 }; when true sync undo goto up; when true sync act goto down;
                     loc down: while true wait { x' == -1 }; when x == 0 sync act goto up;";
    let solved = won(&plant("x", locations, "up & x == 0", "$ & 0 <= x <= 1"));
    assert!(solved.pace().unwrap().burst >= 2);
}

#[test]
fn a_narrow_band_gets_a_quicker_pace() {
    let solved = won(&sump("x' == -3").safe("49.999 <= x <= 50.001"));
    assert!(solved.pace().unwrap().time < number("1/100"));
}

#[test]
fn a_single_safe_point_is_held_only_by_chattering() {
    let solved = sump("x' == -3").safe("x == 50").solve().unwrap();
    assert_eq!((solved.verdict(), solved.stop()), (Verdict::Unknown, Some(Stop::Zeno)));
    assert!(solved.doubtful_cycle().unwrap().is_controllable && solved.winning().is_err());
}

#[test]
fn a_parameter_is_limited_to_the_values_at_which_time_passes() {
    let locations = "loc p: while true wait { x' == 1 & y' == 0 }; when true sync act do { x' == 0 & y' == y } goto p;";
    let problem = |initially: &str| plant("x, y", locations, &format!("p & x == 0 & {initially}"), "$ & x <= y");
    let solved = won(&problem("1 <= y <= 2"));
    assert!(!solved.winning().unwrap().contains(&solved.state("x == 0 & y == 0").unwrap()));
    assert_ne!(problem("0 <= y <= 2").solve().unwrap().verdict(), Verdict::Controllable);
}

#[test]
fn a_paced_controller_yields_pictures_and_no_code() {
    let solved = won(&sump("x' == -3"));
    assert!(solved.program(1000).unwrap_err().message().contains("`--period`"));
    assert!(solved.report().unwrap().contains("at most once in"));
    assert_eq!(solved.controller().unwrap().decide(&solved.state("idle & x == 90").unwrap()), Decision::Act(0));
}

#[test]
fn a_win_as_written_says_so_and_yields_no_code() {
    for problem in
        [sump("x' == 1"), sump("x' == -3").dwell(1), sump("x' == -3").objective(Objective::Reach).goal("x > 60")]
    {
        let solved = proved(&problem.as_written(true), Verdict::Controllable);
        assert!(solved.certificate().unwrap().is_as_written());
        assert_eq!(serde_json::to_value(solved.json().unwrap()).unwrap()["as_written"], true);
        let stored = Controller::<Poly>::from_json(&solved.controller().unwrap().to_json(), &Limits::default());
        assert!(matches!(Program::new(&stored.unwrap(), 1, &free()), Err(CodeError::AsWritten)));
    }
}

#[test]
fn a_controller_of_version_2_yields_code_only_if_time_passes_under_it() {
    let program = |problem: Problem| {
        let solved = problem.as_written(true).solve().unwrap();
        let old = edited(solved.controller().unwrap(), |file| {
            file["format_version"] = 2.into();
            file.as_object_mut().unwrap().remove("as_written");
        });
        Program::new(&old, 1, &free())
    };
    assert!(program(sump("x' == -3").period(1)).is_ok());
    let wall = plant("x", "loc p: while x <= 5 wait { x' == 1 };", "p & x == 0", "$ & x >= 0");
    assert!(matches!(program(wall.period(1)), Err(CodeError::StopsTime(_))));
}

#[test]
fn stored_files_of_version_3_open() {
    let controller = Controller::<Poly>::from_json(include_str!("../stored/sump.v3.json"), &Limits::default()).unwrap();
    assert!(controller.game().provenance().pace().is_some() && controller.check(&free()).is_ok());
    let proof = proved_of(include_str!("../stored/sump.v3.smt2"), sump("x' == -3").game().unwrap());
    assert_eq!(proof.unwrap().verdict(), Some(Verdict::Controllable));
}
