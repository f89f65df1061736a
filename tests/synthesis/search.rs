//! Plants with many variables: their complete regions, verdicts from small regions, and envelopes.

use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lha_synth::Solved;
use lha_synth::certificate::Checked;
use lha_synth::experiments::families;
use lha_synth::limits::Budget;
use lha_synth::model::{Game, StateSet};
use lha_synth::polyhedra::{Poly, Variable};
use lha_synth::synthesis::{Algorithm, Autosave, Checkpoint, Options, Outcome, SolveError, Verdict, operators, solve};

use crate::long_runs::{check_sufficient, checkpoints_of, from_initial, game_at, resuming};
use crate::{assert_same, common, options, solved};

fn plant(name: &str) -> Game {
    game_at(&format!("tests/games/plants/{name}.pha"))
}

#[track_caller]
fn assert_certified(outcome: &Outcome<Poly>, name: &str) {
    let certificate = Solved::from(outcome).certificate().unwrap().clone();
    assert_eq!(certificate.check("z3".as_ref(), &Budget::default()).unwrap(), Checked::Proved, "{name}");
}

#[test]
fn crowded_regions_are_fixpoints_whose_losses_z3_accepts() {
    for name in ["battery-3", "rooms-3"] {
        let outcome = solved::<Poly>(&plant(name), &options(Algorithm::Worklist));
        let winning = outcome.solution().unwrap().winning();
        assert_same(&operators::cpre(outcome.arena(), winning, Algorithm::Worklist), winning, name);
        assert_certified(&outcome, name);
    }
}

/// The complete solver needs more than these three iterations for each, so another attempt must have decided it.
#[test]
fn cycles_thresholds_last_moments_and_fewer_commands_give_certified_regions() {
    for (name, most_pieces) in [("battery-8", 10), ("rooms-5", 20), ("rods-7", 20), ("rail-3", 100)] {
        let outcome = solved::<Poly>(&plant(name), &from_initial(3));
        let solution = outcome.solution().unwrap_or_else(|| panic!("{name} has no region"));
        assert_eq!((solution.verdict(), solution.is_maximal()), (Verdict::Controllable, false), "{name}");
        assert!(solution.winning().piece_count() <= most_pieces, "{name}: {}", solution.winning().piece_count());
        assert_certified(&outcome, name);
    }
}

#[test]
fn a_drift_proves_a_loss_that_is_many_moves_deep() {
    let outcome = solved::<Poly>(&common::game(&families::tanks(4).unwrap()), &from_initial(3));
    assert_eq!(outcome.verdict(), Verdict::Uncontrollable);
    assert_certified(&outcome, "four tanks");
}

/// Each cell regains 7 in a round, and now loses 20.
#[test]
fn a_cycle_that_falls_short_is_not_believed() {
    let text = std::fs::read_to_string(common::path("tests/games/plants/battery-8.pha")).unwrap();
    let outcome = solved::<Poly>(&common::game(&text.replace("-7 <=", "-20 <=")), &from_initial(3));
    assert_eq!(outcome.verdict(), Verdict::Uncontrollable);
    assert_certified(&outcome, "an overloaded battery");
}

#[test]
fn a_sufficient_region_does_not_depend_on_the_number_of_threads() {
    for name in ["rooms-5", "rail-3"] {
        let [one, three] = [1, 3].map(|threads| {
            let mut options = from_initial(3);
            options.threads = Some(threads);
            let outcome = solved::<Poly>(&plant(name), &options);
            let solution = outcome.solution().unwrap();
            (solution.winning().to_state_set(), solution.losing().to_state_set())
        });
        assert!(one == three, "{name}");
    }
}

/// The last checkpoint of a run that resumes from `text`.
fn checkpoint_after(game: &Game, text: &str, change: impl FnOnce(&mut Options)) -> String {
    let last = Arc::new(Mutex::new(String::new()));
    let sink = last.clone();
    let mut options = resuming(text, Algorithm::Worklist);
    options.autosave = Some(Autosave::every(Duration::MAX, move |saved| *sink.lock().unwrap() = saved.to_json()));
    change(&mut options);
    solved::<Poly>(game, &options);
    last.lock().unwrap().clone()
}

#[test]
fn a_checkpoint_never_knows_less_than_the_one_it_resumed() {
    let game = game_at("tests/games/tanks-2.pha");
    let before = checkpoints_of::<Poly>(&game).1.swap_remove(2);
    let lost_in = |text: &str| {
        let mut options = resuming(text, Algorithm::Worklist);
        options.budget = Budget::default().max_iterations(0);
        let partial = solved::<Poly>(&game, &options);
        assert!(partial.solution().is_none(), "no iteration was allowed");
        partial.losing().clone()
    };
    let cut_short =
        checkpoint_after(&game, &before, |options| options.budget = Budget::default().timeout(Duration::ZERO));
    let for_verdict = checkpoint_after(&game, &before, |options| options.from_initial = true);
    for after in [cut_short, for_verdict] {
        assert_eq!(lost_in(&before).state_outside(&lost_in(&after)), None);
    }
}

/// The tank of `first.pha` can be flushed from level 6 on, so it must be allowed to get there.
fn level_at_most(level: i64, from_initial: bool) -> Options {
    let mut options = options(Algorithm::Worklist);
    options.within = Some(StateSet::everywhere(1, Variable(0).at_most(level)));
    options.from_initial = from_initial;
    options
}

#[test]
fn a_win_within_an_envelope_is_a_win_of_the_whole_game() {
    let game = game_at("models/first.pha");
    for from_initial in [false, true] {
        let outcome = solved::<Poly>(&game, &level_at_most(9, from_initial));
        let solution = outcome.solution().unwrap();
        assert_eq!((solution.verdict(), solution.is_maximal()), (Verdict::Controllable, false));
        assert_eq!(outcome.arena().game(), &game);
        let above = outcome.arena().plant().states(&StateSet::everywhere(1, Variable(0).greater_than(9)));
        assert_eq!(solution.winning().common_state(&above), None);
        assert!(solution.losing().same_set(&outcome.arena().unsafe_states()));
        check_sufficient(&outcome);
        assert_certified(&outcome, "first");
    }
}

#[test]
fn a_loss_within_an_envelope_is_no_loss() {
    let game = game_at("models/first.pha");
    for from_initial in [false, true] {
        let saved: Arc<Mutex<Option<Checkpoint>>> = Arc::default();
        let sink = saved.clone();
        let mut options = level_at_most(3, from_initial);
        options.autosave = Some(Autosave::every(Duration::MAX, move |it| *sink.lock().unwrap() = Some(it.clone())));
        let outcome = solved::<Poly>(&game, &options);
        assert_eq!((outcome.verdict(), outcome.lost_initial_state()), (Verdict::Unknown, None));
        assert!(lha_synth::Solved::from(&outcome).certificate().is_err());
        let partial = outcome;
        assert!(partial.solution().is_none(), "there is no region");
        assert!(matches!(partial.doubts(), [lha_synth::synthesis::Doubt::Envelope(_)]) && partial.losing().is_empty());

        let mut whole = Options::default();
        whole.resume = saved.lock().unwrap().clone();
        assert_eq!(solve::<Poly>(&game, &whole).err(), Some(SolveError::ForeignCheckpoint));
    }
}

#[test]
fn an_envelope_of_another_game_is_refused() {
    for envelope in [StateSet::everywhere(2, true), StateSet::everywhere(1, Variable(7).at_most(0))] {
        let mut options = Options::default();
        options.within = Some(envelope);
        assert_eq!(solve::<Poly>(&game_at("models/first.pha"), &options).err(), Some(SolveError::ForeignEnvelope));
    }
}

/// The last chance to reset is at 100, so all beyond it loses. That takes the intersection of all hundred moves.
#[test]
fn all_of_many_moves_are_intersected() {
    let mut edges = String::new();
    (1..=100).for_each(|at| writeln!(edges, "when x == {at} sync c do {{ x' == 0 }} goto l;").unwrap());
    let game = common::game(&format!(
        "automaton m contr_var: x; synclabs: c; loc l: while x >= 0 wait {{ x' == 1 }}; {edges}
         initially: l & x == 0; end controllable: c; safe = m.{{ l & x <= 200 }};"
    ));
    let outcome = solved::<Poly>(&game, &Options::default());
    let expected = outcome.arena().plant().states(&StateSet::everywhere(1, Variable(0).at_most(100)));
    assert_same(outcome.solution().unwrap().winning(), &expected, "100 moves");
}

/// One location's loop loses more for ever, and each of its turns is long enough to be paused.
#[test]
fn a_paused_turn_ends_although_a_loop_keeps_bringing_losses() {
    assert_eq!(
        solved::<Poly>(&common::game(&families::random(382)), &from_initial(8)).verdict(),
        Verdict::Uncontrollable
    );
}
