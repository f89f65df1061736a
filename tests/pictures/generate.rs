use std::collections::HashSet;

use lha_synth::experiments::families::{self, Obstacles, Speeds};
use lha_synth::geometry::Plant;
use lha_synth::model::Game;
use lha_synth::polyhedra::Poly;

use crate::common::{Scratch, game, path};

fn generated(arguments: &str) -> Game {
    game(&Scratch::with(&[]).line(&format!("generate {arguments}")).expect(0).stdout)
}

#[test]
fn families_are_the_games_whose_regions_are_known() {
    for (arguments, file) in [
        ("truck", "models/truck.pha"),
        ("truck --at 0,0 --at 6/2,2.0", "models/truck.pha"),
        ("truck 9", "tests/games/truck-9.pha"),
        ("truck 4 --uncertain", "tests/games/drift-4.pha"),
        ("drone 2", "tests/games/drone-2.pha"),
        ("tanks 1", "tests/games/tanks-1.pha"),
        ("tanks", "models/tanks.pha"),
    ] {
        let (ours, known) = (generated(arguments), game(&std::fs::read_to_string(path(file)).unwrap()));
        assert_eq!((ours.automaton(), ours.controllable()), (known.automaton(), known.controllable()), "{arguments}");
        let plant = Plant::<Poly>::new(known.automaton());
        assert!(plant.states(ours.unsafe_states()).same_set(&plant.states(known.unsafe_states())), "{arguments}");
    }
}

#[test]
fn ten_thousand_pits_can_be_read_back() {
    let truck = game(&families::truck(&Obstacles::Scattered { count: 10_000, seed: 1 }, Speeds::Exact));
    assert_eq!(truck.unsafe_states().at(0).atoms().count(), 40_000);
}

#[test]
fn a_seed_decides_the_game() {
    assert_eq!(generated("drone 5 --seed 7"), generated("drone 5 --seed 7"));
    assert_ne!(generated("drone 5 --seed 7"), generated("drone 5 --seed 8"));
    let games: Vec<Game> = (0..100).map(|seed| game(&families::random(seed))).collect();
    assert!(games.iter().all(|game| !Plant::<Poly>::new(game.automaton()).initial_states().is_empty()));
    assert_eq!(games.iter().map(|game| game.automaton().edges()).collect::<HashSet<_>>().len(), games.len());
    assert_eq!(generated("random 3"), games[3]);
}

#[test]
fn odd_sizes_and_corners_are_exact() {
    assert_eq!(generated("truck 0").unsafe_states().at(0).as_truth(), Some(false));
    assert_eq!(generated("tanks 7").automaton().locations().len(), 256);
    let text = Scratch::with(&[]).line("generate truck --at -0.25,1/3").expect(0).stdout;
    assert!(text.contains("$ & -0.25 <= x <= 1.75 & 1/3 <= y <= 4/3"), "{text}");
    game(&text);
}

#[test]
fn impossible_requests_name_their_cause() {
    for (arguments, cause) in [
        ("tanks 0", "from 1 to 12 tanks"),
        ("drone --at 1,2", "3 coordinates"),
        ("truck --at 1,1/0", "not a number"),
        ("truck 3 --at 1,2", "cannot be used with"),
    ] {
        let error = Scratch::with(&[]).line(&format!("generate {arguments}")).expect(2).stderr;
        assert!(error.contains(cause), "{error}");
    }
}
