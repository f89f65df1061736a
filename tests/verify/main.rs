//! Reachability: `verify`, `run`, `convert` and `info`, on each back end.

#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "cli")]
mod convert;
mod large_networks;
mod networks;
#[cfg(feature = "cli")]
mod program;
mod runs;
#[cfg(feature = "cli")]
mod scripts;
mod solver;
mod teams;
mod time;
#[cfg(feature = "cli")]
mod traps;

/// Evaluates a block once for each back end, with `$poly` naming its polyhedron.
macro_rules! on_each_backend {
    ($poly:ident => $body:block) => {{
        {
            type $poly = lha_synth::polyhedra::Poly;
            $body
        }
        #[cfg(feature = "ppl")]
        {
            type $poly = lha_synth::ppl::NncPolyhedron;
            $body
        }
    }};
}
use on_each_backend;

/// Runs the program on each back end, checks that all end alike, and returns how.
#[cfg(feature = "cli")]
#[track_caller]
fn agreed(scratch: &common::Scratch, arguments: &[&str]) -> common::Finished {
    let on = |backend| scratch.run(&[arguments, &["--backend", backend]].concat());
    let ours = on("rust");
    if cfg!(feature = "ppl") {
        let theirs = on("ppl").expect(ours.status);
        assert_eq!((theirs.stdout.lines().next(), &theirs.stderr), (ours.stdout.lines().next(), &ours.stderr));
    }
    ours
}
