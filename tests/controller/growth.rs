//! After a win, `--cells auto` enlarges the region. The bounds here are closed forms.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lha_synth::controller::Ending;
use lha_synth::limits::Stop;
use lha_synth::synthesis::Verdict;
use lha_synth::{Problem, Solved};

use crate::cells::{assert_is_proved, assert_runs, model, plant};
use crate::support::*;

/// A cart that starts far from a wall. At the speed `v`, it needs `v * v / 2` to stop.
fn cart() -> Problem {
    plant(
        "automaton cart contr_var: gap, v; synclabs: brake, halt;
         loc rolling: while 0 <= v <= 4 wait { gap' == -v & v' == 0 }; when true sync brake goto braking;
         loc braking: while 0 <= v <= 4 wait { gap' == -v & v' == -1 }; when v == 0 sync halt goto rolling;
         initially: rolling & gap == 100 & v == 4; end
         controllable: brake; safe = cart.{ $ & gap >= 0 };",
    )
}

fn wins(solved: &Solved, state: &str) -> bool {
    solved.winning().unwrap().contains(&solved.state(state).unwrap())
}

/// The grown region holds the first state, which the verdict's cells lose, and not the second, which the plant loses.
#[track_caller]
fn assert_grows(problem: &Problem, inside: &str, outside: &str) -> Solved {
    let (first, grown) = (problem.clone().from_initial(true).solve().unwrap(), problem.solve().unwrap());
    assert_eq!((first.verdict(), grown.verdict(), grown.stop()), (Verdict::Controllable, Verdict::Controllable, None));
    assert_eq!([wins(&first, inside), wins(&grown, inside), wins(&grown, outside)], [false, true, false]);
    assert_eq!(first.winning().unwrap().state_outside(grown.winning().unwrap()), None);
    assert_is_proved(problem, &grown);
    assert_runs(grown.controller().unwrap(), Ending::Completed);
    grown
}

#[test]
fn the_region_grows_to_near_the_true_bound() {
    assert_grows(&cart(), "rolling & gap == 9 & v == 4", "rolling & gap == 7.99 & v == 4");
    // The true bound is 30 - 8 exp(1/10) = 21.1586.
    assert_grows(
        &model("thermostat").set("start", 19).cells("auto"),
        "on & x == 21.1 & t == 0",
        "on & x == 21.16 & t == 0",
    );
}

#[test]
fn a_sampled_region_grows_within_its_fallback_and_names_no_envelope() {
    let grown = assert_grows(&cart().period("1/4"), "rolling & gap == 9 & v == 4", "rolling & gap == 7.99 & v == 4");
    assert!(!grown.json().unwrap().to_value().to_string().contains("envelope"));
    let kept = cart().period("1/4").within("gap >= 1");
    assert_grows(&kept, "rolling & gap == 10 & v == 4", "rolling & gap == 8.99 & v == 4");
}

#[test]
fn a_region_grows_and_ships_with_a_delay_that_outlasts_a_tick() {
    // The cart rolls 2 farther before the brake takes hold.
    let (inside, outside) = ("rolling & gap == 12 & v == 4", "rolling & gap == 9.99 & v == 4");
    let queued = assert_grows(&cart().period("1/4").delay("1/2", "1/2"), inside, outside);
    assert!(queued.program(1000).is_ok());
    assert_grows(&cart().period("1/4").delay("1/8", "1/2"), inside, outside);
}

#[test]
fn a_limit_leaves_the_last_win() {
    let first = cart().from_initial(true).solve().unwrap();
    let (attempts, flag) = (first.cells().unwrap().attempts, Arc::new(AtomicBool::new(false)));
    let budget = free().interrupt_on(flag.clone()).on_progress(move |progress| {
        flag.fetch_or(progress.attempt.is_some_and(|(attempt, _)| attempt > attempts), Ordering::Relaxed);
    });
    let stopped = cart().budget(budget).solve().unwrap();
    assert_eq!((stopped.verdict(), stopped.stop()), (Verdict::Controllable, Some(Stop::Interrupted)));
    assert!(stopped.outcome().solution().unwrap().winning().same_set(first.winning().unwrap()));
}
