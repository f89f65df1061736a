//! A win is one in which time passes. The regions here are worked out by hand, and z3 checks every verdict.

mod elsewhere;
mod forged;
mod losses;
mod pace;
mod random;

use lha_synth::controller::{Controller, Ending, Environment, Scenario, Simulator, Trace};
use lha_synth::formats::Limits;
use lha_synth::geometry::Action;
use lha_synth::model::Objective;
use lha_synth::polyhedra::{BigRational, Poly};
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem, Solved};

use crate::cells::assert_is_proved;
use crate::support::*;

/// A plant `m` in which the controller owns `act` and `undo`.
fn plant(variables: &str, locations: &str, initially: &str, safe: &str) -> Problem {
    let commands: Vec<&str> = ["act", "undo"].into_iter().filter(|it| locations.contains(it)).collect();
    let labels: Vec<&str> = commands.iter().copied().chain(locations.contains("fault").then_some("fault")).collect();
    let list = |keyword: &str, names: &[&str]| match names {
        [] => String::new(),
        _ => format!("{keyword}: {};", names.join(", ")),
    };
    let text = format!(
        "automaton m contr_var: {variables}; {} {locations} initially: {initially}; end {} safe = m.{{ {safe} }};",
        list("synclabs", &labels),
        list("controllable", &commands),
    );
    Problem::from_text("m.pha", text).backend(Backend::Rust).threads(1).budget(free().max_iterations(60))
}

/// A level that rises at 2 until a pump is started, which can be done and undone at any time.
pub fn sump(pumping: &str) -> Problem {
    let locations = format!(
        "loc idle: while true wait {{ x' == 2 }}; when true sync act goto pumping;
         loc pumping: while true wait {{ {pumping} }}; when true sync undo goto idle;"
    );
    plant("x", &locations, "idle & x == 50", "$ & 10 <= x <= 90")
}

#[track_caller]
fn proved(problem: &Problem, verdict: Verdict) -> Solved {
    let solved = problem.solve().unwrap();
    assert_eq!(solved.verdict(), verdict);
    // A loss of stay has no certificate.
    if (solved.game().objective(), verdict) != (Objective::Stay, Verdict::Uncontrollable) {
        assert_is_proved(problem, &solved);
    }
    solved
}

/// A loss that the formulas alone take for a win.
#[track_caller]
fn lost_to_time(problem: &Problem) -> Solved {
    assert_eq!(problem.clone().as_written(true).solve().unwrap().verdict(), Verdict::Controllable);
    proved(problem, Verdict::Uncontrollable)
}

/// A win with no warning, whose stored controller lets time pass whatever it is allowed to do.
#[track_caller]
fn won(problem: &Problem) -> Solved {
    let solved = proved(problem, Verdict::Controllable);
    assert_eq!(solved.warnings().unwrap(), []);
    let stored = Controller::<Poly>::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
    stored.check(&free()).unwrap();
    for seed in 0..2 {
        let ending = hostile_run(&stored, seed, 60).ending;
        assert!(matches!(ending, Ending::Completed | Ending::Arrived), "{ending:?}");
    }
    solved
}

#[track_caller]
fn assert_region(solved: &Solved, expected: &str) {
    let (found, expected) = (solved.winning().unwrap(), states(solved.game(), expected));
    assert!(found.same_set(&expected), "{}", solved.winning_file().unwrap());
}

/// A run in which the controller does at random whatever is permitted.
fn hostile_run(controller: &Controller<Poly>, seed: u64, steps: usize) -> Trace {
    let mut scenario = Scenario::default();
    (scenario.environment, scenario.explore, scenario.seed, scenario.steps) = (Environment::Hostile, true, seed, steps);
    Simulator::new(controller).run(&scenario, &free()).unwrap()
}

fn duration(action: &Action) -> BigRational {
    match action {
        Action::Delay(duration) => duration.clone(),
        _ => BigRational::default(),
    }
}
