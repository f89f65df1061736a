//! Runs that stop early, go on later, or settle for the verdict.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use lha_synth::experiments::families::{self, Obstacles, Speeds};
use lha_synth::limits::{Budget, Stop};
use lha_synth::model::Game;
use lha_synth::polyhedra::{Poly, Polyhedron};
use lha_synth::synthesis::{Algorithm, Autosave, Checkpoint, Options, Outcome, SolveError, Verdict, operators, solve};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_same, common, on_each_backend, options, solved};

on_each_backend!(from_initial_agrees_with_the_complete_solver, every_checkpoint_leads_to_the_same_region);

pub fn game_at(path: &str) -> Game {
    common::game(&std::fs::read_to_string(common::path(path)).unwrap())
}

fn limited(iterations: u64) -> Options {
    let mut options = options(Algorithm::Worklist);
    options.budget = Budget::default().max_iterations(iterations);
    options
}

pub fn from_initial(iterations: u64) -> Options {
    let mut options = limited(iterations);
    options.from_initial = true;
    options
}

/// A region that is claimed to be sufficient is safe, holds the initial states, and the controller can stay in it.
pub fn check_sufficient<P: Polyhedron>(outcome: &Outcome<P>) {
    let (arena, Some(solution)) = (outcome.arena(), outcome.solution()) else { return };
    assert_eq!(arena.plant().initial_states().state_outside(solution.winning()), None);
    assert_eq!(solution.winning().common_state(&arena.unsafe_states()), None);
    assert_same(
        &operators::cpre(arena, solution.winning(), Algorithm::Worklist),
        solution.winning(),
        "controlled invariance",
    );
}

fn from_initial_agrees_with_the_complete_solver<P: Polyhedron>() {
    for seed in 1..=if P::PARALLEL { 60 } else { 8 } {
        let game = common::game(&families::random(seed));
        let (quick, complete) = (solved::<P>(&game, &from_initial(40)), solved::<P>(&game, &limited(4)));
        assert_ne!(quick.verdict(), Verdict::Unknown, "seed {seed}");
        assert!(complete.verdict() == Verdict::Unknown || complete.verdict() == quick.verdict(), "seed {seed}");
        check_sufficient(&quick);
    }
}

/// Each tick maps the losing points to new ones, without end, and the start keeps clear of them all. The controller's
/// jump puts them within reach, so that confining the game does not help.
fn ticking(update: &str, forbidden: &str, start: &str) -> Game {
    common::game(&format!(
        "automaton m contr_var: x, t; synclabs: tick, jump;
         loc p: while 0 <= t <= 1 wait {{ x' == 0 & t' == 1 }}
           when t == 1 sync tick do {{ x' == {update} & t' == 0 }} goto p;
           when t == 0 & x < -1 sync jump do {{ t' == 1/2 & x' == x + 1000 }} goto p;
         initially: p & x == {start} & t == 0; end
         controllable: jump; forbidden = m.{{ p & {forbidden} }};"
    ))
}

#[test]
fn guessing_closes_iterations_that_drift_or_shrink_for_ever() {
    for game in [ticking("x - 1", "x == 0", "-1/2"), ticking("2*x", "1 <= x <= 3/2", "-1")] {
        assert_eq!(solved::<Poly>(&game, &limited(30)).verdict(), Verdict::Unknown);
        let outcome = solved::<Poly>(&game, &from_initial(30));
        assert_eq!(outcome.verdict(), Verdict::Controllable);
        assert!(!outcome.solution().unwrap().is_maximal());
        check_sufficient(&outcome);
    }
}

#[test]
fn an_endless_component_does_not_hide_a_loss_upstream() {
    // The start loses in one jump, but only once the endless location has lost its fifth point.
    let game = common::game(
        "automaton m contr_var: x, t; synclabs: tick;
         loc start: while true wait { x' == 0 & t' == 0 } when true sync tick goto endless;
         loc endless: while 0 <= t <= 1 wait { x' == 0 & t' == 1 } when t == 1 sync tick do { x' == x - 1 & t' == 0 } goto endless;
         initially: start & x == 4 & t == 0; end
         forbidden = m.{ endless & x == 0 };",
    );
    let partial = solved::<Poly>(&game, &limited(12));
    assert!(partial.solution().is_none(), "the iteration is endless");
    assert_eq!((partial.verdict(), partial.stop()), (Verdict::Uncontrollable, Some(Stop::Iterations)));
}

#[test]
fn a_stopped_run_claims_only_states_that_lose() {
    let game = game_at("models/tanks.pha");
    let complete = solved::<Poly>(&game, &Options::default());
    for (&algorithm, iterations) in Algorithm::ALL.iter().flat_map(|algorithm| [(algorithm, 0), (algorithm, 1)]) {
        let mut options = limited(iterations);
        options.algorithm = algorithm;
        let partial = solved::<Poly>(&game, &options);
        assert!(partial.solution().is_none(), "the tanks take longer");
        assert_eq!(partial.verdict(), Verdict::Unknown);
        assert_eq!(partial.losing().state_outside(complete.solution().unwrap().losing()), None);
    }
}

#[test]
fn the_pieces_do_not_depend_on_the_number_of_threads() {
    let game = common::game(&families::truck(&Obstacles::Scattered { count: 30, seed: 3 }, Speeds::Uncertain));
    let regions = [1, 2, 5].map(|threads| {
        let mut options = Options::default();
        options.threads = Some(threads);
        let outcome = solved::<Poly>(&game, &options);
        let Some(solution) = outcome.solution() else { panic!("no limit was set") };
        (solution.winning().to_state_set(), solution.losing().to_state_set())
    });
    assert!(regions[0] == regions[1] && regions[0] == regions[2]);
}

pub fn checkpoints_of<P: Polyhedron>(game: &Game) -> (Outcome<P>, Vec<String>) {
    let (saved, mut options) = (Arc::new(Mutex::new(Vec::new())), options(Algorithm::Worklist));
    let sink = saved.clone();
    options.autosave =
        Some(Autosave::every(Duration::ZERO, move |checkpoint| sink.lock().unwrap().push(checkpoint.to_json())));
    (solved(game, &options), saved.lock().unwrap().clone())
}

pub fn resuming(text: &str, algorithm: Algorithm) -> Options {
    let mut options = options(algorithm);
    options.resume = Some(Checkpoint::from_json(text).unwrap());
    options
}

fn every_checkpoint_leads_to_the_same_region<P: Polyhedron>() {
    let game = game_at("tests/games/heater.pha");
    let (whole, checkpoints) = checkpoints_of::<P>(&game);
    assert!(checkpoints.len() > 3);
    for (text, algorithm) in checkpoints.iter().zip([Algorithm::Worklist, Algorithm::Local].into_iter().cycle()) {
        let resumed = solved::<P>(&game, &resuming(text, algorithm));
        assert_same(resumed.solution().unwrap().losing(), whole.solution().unwrap().losing(), algorithm);
    }
}

#[test]
fn a_checkpoint_of_another_game_is_refused() {
    let text = std::fs::read_to_string(common::path("models/first.pha")).unwrap();
    let options = resuming(&checkpoints_of::<Poly>(&common::game(&text)).1[0], Algorithm::Worklist);
    for (from, to) in [
        ("rest := 2", "rest := 1"),
        ("level <= 10 }", "level < 10 }"),
        ("controllable: flush;", ""),
        ("- 6 &", "- 5 &"),
    ] {
        let other = common::game(&text.replace(from, to));
        assert_eq!(solve::<Poly>(&other, &options).err(), Some(SolveError::ForeignCheckpoint), "{to}");
    }
}

#[test]
fn a_damaged_checkpoint_is_refused_or_unchanged() {
    let text = checkpoints_of::<Poly>(&game_at("models/first.pha")).1.pop().unwrap();
    let (original, mut rng) = (Checkpoint::from_json(&text).unwrap(), ChaCha8Rng::seed_from_u64(1));
    for _ in 0..3000 {
        let (mut damaged, at) = (text.clone(), rng.random_range(0..text.len()));
        damaged.replace_range(
            at..=at,
            ["", "0", "7", "-", "\"", "[", "]", "=", "99999999999999999999"][rng.random_range(0..9)],
        );
        assert!(Checkpoint::from_json(&damaged).ok().is_none_or(|read| read == original), "{damaged}");
    }
    let later = Checkpoint::from_json(&text.replace("\"format_version\":1", "\"format_version\":2")).unwrap_err();
    assert!(later.to_string().contains("format version is 2"), "{later}");
}

#[test]
fn the_stored_checkpoint_of_version_1_resumes() {
    let (game, text) = (game_at("tests/games/tanks-2.pha"), include_str!("../stored/tanks-2.v1.checkpoint"));
    let (resumed, whole) =
        (solved::<Poly>(&game, &resuming(text, Algorithm::Worklist)), solved::<Poly>(&game, &Options::default()));
    assert_same(resumed.solution().unwrap().losing(), whole.solution().unwrap().losing(), "version 1");
}
