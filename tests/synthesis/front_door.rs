//! `Problem` and `Solved`, held against the generic layer and against answers that are known.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lha_synth::analysis::WarningKind;
use lha_synth::controller::Controller;
use lha_synth::formats::{Limits, Source};
use lha_synth::geometry::Plant;
use lha_synth::limits::{Budget, Stop};
use lha_synth::model::{Outcomes, Transformation};
use lha_synth::polyhedra::{BigRational, Poly};
use lha_synth::reach::Answer;
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, ErrorKind, Problem};

use crate::common;

fn file(name: &str) -> Problem {
    Problem::from_files([common::path(name)]).backend(Backend::Rust)
}

fn first() -> Problem {
    file("models/first.pha")
}

fn backends() -> impl Iterator<Item = Backend> {
    Backend::ALL.iter().filter_map(|backend| backend.available().ok())
}

fn kinds_of_warning(model: &str) -> Vec<WarningKind> {
    let solved = Problem::from_text("test.pha", model).as_written(true).backend(Backend::Rust).solve().unwrap();
    solved.warnings().unwrap().iter().map(|warning| warning.kind()).collect()
}

#[test]
fn every_back_end_hands_over_the_known_regions_and_a_sound_controller() {
    for (name, backend) in ["heater", "crossing", "pinhole"].into_iter().flat_map(|it| backends().map(move |b| (it, b)))
    {
        let problem = file(&format!("tests/games/{name}.pha")).as_written(true).backend(backend);
        let solved = problem.solve().unwrap();
        let expected = Source::read(common::path(&format!("tests/games/{name}.expected")), &Limits::default()).unwrap();
        let losing = problem.document().unwrap().read_sets(&expected).unwrap().sets.remove(0).1;
        let plant = Plant::<Poly>::new(solved.game().automaton());
        assert!(solved.losing().same_set(&plant.states(&losing)), "{name} on {backend}");
        assert!(solved.winning().unwrap().same_set(&plant.states(&losing.complement())), "{name} on {backend}");
        solved.controller().unwrap().check(&Budget::default()).unwrap();
        assert_eq!(solved.json().unwrap().to_value()["statistics"]["backend"], backend.name());
        assert_eq!(solved.explanation().unwrap().is_some(), solved.verdict() == Verdict::Uncontrollable);
    }
}

#[test]
fn files_text_and_a_built_game_are_one_problem() {
    let text = std::fs::read_to_string(common::path("models/first.pha")).unwrap();
    let game = first().game().unwrap().clone();
    let expected = first().dwell(2).solve().unwrap().winning_file().unwrap();
    for problem in [Problem::from_text("first.pha", text), Problem::from_game(game.clone())] {
        assert_eq!(problem.clone().backend(Backend::Rust).dwell(2).solve().unwrap().winning_file().unwrap(), expected);
        assert!(matches!(problem.verify().unwrap().answer(), Answer::Unsafe(_)));
    }
    let built = || Problem::from_game(game.clone());
    assert_eq!(built().outcomes(Outcomes::Adversarial).game().unwrap().outcomes(), Outcomes::Adversarial);
    assert!(built().set("rest", 6).solve().unwrap_err().message().contains("no text"));
}

#[test]
fn a_setting_that_follows_a_reading_still_counts() {
    let problem = first();
    assert_eq!(problem.solve().unwrap().verdict(), Verdict::Controllable);
    assert_eq!(problem.clone().set("rest", 6).solve().unwrap().verdict(), Verdict::Uncontrollable);
    assert_eq!(problem.clone().period(8).solve().unwrap().verdict(), Verdict::Uncontrollable);
    assert_eq!(problem.starting_at("level == 9, t == 0").solve().unwrap().verdict(), Verdict::Uncontrollable);
}

#[test]
fn numbers_are_read_exactly_and_a_bad_one_names_its_setting() {
    let tenth = BigRational::new(1.into(), 10.into());
    for problem in [first().period(0.1), first().period("1/10"), first().period(&tenth)] {
        let record = problem.game().unwrap().provenance();
        assert!(matches!(record.transformations(), [Transformation::Period { period, .. }] if *period == tenth));
    }
    assert!(first().dwell(f64::NAN).solve().unwrap_err().message().starts_with("`--dwell NaN` is wrong"));
    assert!(first().period(-1).solve().unwrap_err().message().contains("positive"));
    assert!(first().period(1).verify().unwrap_err().message().contains("verification"));
}

#[test]
fn the_controller_is_made_once_and_keeps_its_provenance_in_a_file() {
    let solved = first().period(1).delay(0, "1/4").dwell(2).solve().unwrap();
    let controller = solved.controller().unwrap();
    assert!(solved.report().unwrap().contains("period 1, delay 0 to 1/4, dwell time 2"));
    assert!(std::ptr::eq(controller, solved.controller().unwrap()));
    let released = std::fs::read_to_string(common::path("tests/released/4c8d86d/timed.json")).unwrap();
    let stored = std::fs::read_to_string(common::path("tests/stored/timed.v2.controller")).unwrap();
    for text in [controller.to_json(), released, stored] {
        let read = Controller::<Poly>::from_json(&text, &Limits::default()).unwrap();
        assert_eq!(read.game().provenance(), solved.game().provenance());
        assert!(read.winning().same_set(controller.winning()) && read.must_act().same_set(controller.must_act()));
    }
}

#[test]
fn a_stopped_run_claims_no_region_and_each_request_has_its_own_time() {
    let solved = file("tests/games/endless.pha").complete(true).timeout(Duration::from_millis(50)).solve().unwrap();
    assert_eq!((solved.verdict(), solved.stop()), (Verdict::Unknown, Some(Stop::Timeout)));
    for error in [solved.winning().err(), solved.controller().err(), solved.certificate().err()] {
        assert_eq!(error.unwrap().kind(), ErrorKind::Unproved);
    }
    assert_eq!(solved.json_without_regions().unwrap().to_value()["stopped_by"], "timeout");
}

#[test]
fn a_request_that_was_stopped_can_be_made_again() {
    let flag = Arc::new(AtomicBool::new(false));
    let solved = first().budget(Budget::default().interrupt_on(flag.clone())).solve().unwrap();
    flag.store(true, Ordering::Relaxed);
    assert_eq!(solved.controller().unwrap_err().stop(), Some(Stop::Interrupted));
    flag.store(false, Ordering::Relaxed);
    assert!(solved.controller().unwrap().is_most_permissive());
}

const ZENO: &str = "automaton a contr_var: x; synclabs: nop;
    loc l: while true wait { x' == 1 }; when true sync nop goto l; initially: l & x == 0; end
    controllable: nop; safe = a.{ $ & x <= 1 };";

#[test]
fn a_win_by_stopping_time_is_named_in_every_result() {
    let problem = Problem::from_text("zeno.pha", ZENO).as_written(true);
    let solved = problem.solve().unwrap();
    let read = Controller::<Poly>::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
    assert_eq!(read.warnings(&Budget::default()).unwrap()[0].kind(), WarningKind::Zeno);
    assert_eq!(solved.json().unwrap().to_value()["warnings"][0]["kind"], "zeno");
    assert!(solved.report().unwrap().contains("not proved to take time"));
    assert_eq!(problem.strict(true).solve().unwrap_err().kind(), ErrorKind::IllFormed);
}

#[test]
fn time_that_stops_only_in_losing_states_is_no_fault() {
    let walled = |unsafe_values: &str| {
        format!(
            "automaton a contr_var: x; synclabs: back;
             loc l: while 0 <= x <= 2 wait {{ x' == 1 }}; when x >= 1 sync back do {{ x' == 0 }} goto l;
             initially: l & x == 0; end controllable: back; forbidden = a.{{ l & {unsafe_values} }};"
        )
    };
    assert_eq!(kinds_of_warning(&walled("x >= 2")), []);
    assert_eq!(kinds_of_warning(&walled("x > 2")), [WarningKind::TimeStops]);

    let spinning = |unsafe_states: &str| {
        format!(
            "automaton a contr_var: x; synclabs: fail, spin;
             loc ok: while true wait {{ x' == 0 }}; when x > 0 sync fail goto broken;
             loc broken: while true wait {{ x' == 0 }}; when true sync spin goto broken;
             initially: ok & x == 0; end controllable: spin; forbidden = a.{{ {unsafe_states} }};"
        )
    };
    assert_eq!(kinds_of_warning(&spinning("broken & true")), []);
    assert_eq!(kinds_of_warning(&spinning("broken & x > 5")), [WarningKind::Zeno]);
}

#[test]
fn a_loss_on_coarse_cells_is_a_doubt_in_the_outcome_too() {
    let room = Problem::from_files([common::path("models/thermostat.pha")]).set("start", 21);
    let solved = room.cells("x=18:22:1").solve().unwrap();
    assert_eq!((solved.outcome().verdict(), solved.outcome().lost_initial_state()), (Verdict::Unknown, None));
    assert!(matches!(solved.doubts(), [lha_synth::synthesis::Doubt::Cells(_)]));
}
