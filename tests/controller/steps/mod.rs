//! Sampled games that are solved a period at a time.

mod examples;
mod forged;
mod random;
mod tubes;

use lha_synth::certificate::Checked;
use lha_synth::controller::{Controller, Ending, Environment, Scenario, Simulator};
use lha_synth::formats::Limits;
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem, Solved};

use crate::common;
use crate::support::*;

fn affine(problem: Problem, period: &str) -> Problem {
    problem.backend(Backend::Rust).threads(1).cells("auto").period(period)
}

fn plant(name: &str, period: &str) -> Problem {
    affine(Problem::from_files([common::path(&format!("{name}.pha"))]), period)
}

fn is_in_steps(solved: &Solved) -> bool {
    !solved.json_without_regions().unwrap().to_value()["steps"].is_null()
}

/// A win in steps that z3 accepts, and whose controller, read back from its file, lasts against hostile runs.
#[track_caller]
fn assert_won(problem: &Problem) -> (Solved, Controller<Poly>) {
    let solved = problem.solve().unwrap();
    assert!(solved.verdict() == Verdict::Controllable && is_in_steps(&solved), "{solved:?}");
    assert_eq!(checked(&problem.tie(solved.certificate().unwrap()).unwrap().0), Checked::Proved);
    let controller = Controller::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
    controller.check(&free()).unwrap();
    for seed in 0..4 {
        let mut scenario = Scenario::default();
        (scenario.environment, scenario.seed, scenario.explore) = (Environment::Hostile, seed, seed % 2 == 1);
        let ending = Simulator::new(&controller).run(&scenario, &free()).unwrap().ending;
        assert!([Ending::Completed, Ending::Arrived].contains(&ending), "seed {seed}: {ending:?}");
    }
    (solved, controller)
}
