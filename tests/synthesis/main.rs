//! The solvers against the definitions, known regions and worked examples.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/goal_games.rs"]
mod goal_games;

mod definition;
mod examples;
mod front_door;
mod goals;
mod integer_programs;
mod long_runs;
mod regions;
mod search;

use lha_synth::geometry::States;
use lha_synth::model::Game;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::synthesis::{Algorithm, Options, Outcome, solve};

/// Makes a test of a generic function for each back end.
macro_rules! on_each_backend {
    ($($test:ident),* $(,)?) => {
        mod rust {
            $(#[test] fn $test() { super::$test::<lha_synth::polyhedra::Poly>() })*
        }
        #[cfg(feature = "ppl")]
        mod ppl {
            $(#[test] fn $test() { super::$test::<lha_synth::ppl::NncPolyhedron>() })*
        }
    };
}
use on_each_backend;

fn options(algorithm: Algorithm) -> Options {
    let mut options = Options::default();
    (options.algorithm, options.threads) = (algorithm, Some(1));
    options
}

fn solved<P: Polyhedron>(game: &Game, options: &Options) -> Outcome<P> {
    solve(game, options).unwrap()
}

#[track_caller]
fn assert_same<P: Polyhedron>(found: &States<P>, expected: &States<P>, context: impl std::fmt::Debug) {
    assert_eq!(found.state_outside(expected), None, "{context:?}: a state too many");
    assert_eq!(expected.state_outside(found), None, "{context:?}: a state is missing");
}
