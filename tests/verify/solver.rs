//! With nothing controllable, the paper's formulas win a game exactly if its model is safe.

use lha_synth::experiments::families;
use lha_synth::limits::Budget;
use lha_synth::model::Game;
use lha_synth::polyhedra::{Poly, Polyhedron};
use lha_synth::reach::{Answer, verify};
use lha_synth::synthesis::{Options, Verdict, solve};

use crate::common::{game, games_with_regions};
use crate::on_each_backend;

/// The verdicts that both reached: how many were safe, and how many unsafe.
fn compare<P: Polyhedron>(games: impl Iterator<Item = String>) -> [usize; 2] {
    let (mut options, mut counts) = (Options::default(), [0; 2]);
    (options.budget, options.threads) = (Budget::default().max_iterations(5), Some(1));
    for text in games {
        let game = game(&text);
        let (automaton, unsafe_states) = (game.automaton(), game.unsafe_states());
        let game = Game::new(automaton.clone(), [], unsafe_states.clone(), None).unwrap().as_written();
        let solved = solve::<Poly>(&game, &options).unwrap().verdict();
        match (verify::<P>(automaton, unsafe_states, &options.budget).unwrap(), solved) {
            (Answer::Safe(_), Verdict::Controllable) => counts[0] += 1,
            (Answer::Unsafe(_), Verdict::Uncontrollable) => counts[1] += 1,
            (Answer::Unknown(_), _) | (_, Verdict::Unknown) => {}
            (answer, solved) => panic!("{answer:?}, but {solved:?}:\n{text}"),
        }
    }
    counts
}

#[test]
fn verify_agrees_with_solve_on_the_known_games() {
    let games = games_with_regions();
    on_each_backend!(P => {
        let [safe, unsafe_] = compare::<P>(games.iter().map(|path| std::fs::read_to_string(path).unwrap()));
        assert!(safe > 0 && unsafe_ > 0 && safe + unsafe_ >= games.len() * 3 / 4, "{safe} and {unsafe_}");
    });
}

#[test]
fn verify_agrees_with_solve_on_random_games() {
    on_each_backend!(P => {
        let seeds = if P::BACKEND == Poly::BACKEND { 200 } else { 40 };
        let counts = compare::<P>((0..seeds).map(families::random));
        assert!(counts.iter().all(|&count| count as u64 >= seeds / 8), "{counts:?}");
    });
}
