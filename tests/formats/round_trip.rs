//! What is written reads back with the same meaning.

use lha_synth::formats::{self, Source};
use lha_synth::model::{Automaton, AutomatonBuilder, Formula, Game, Outcomes, StateSet, Update};
use lha_synth::polyhedra::{Constraint, Relation};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const NAMES: [&str; 22] = [
    "x",
    "a.b",
    "a_b",
    "a~b",
    "a b",
    "a_b_2",
    "loc",
    "true",
    "true_",
    "TAU",
    "print",
    "wait",
    "do",
    "end",
    "$",
    "a$",
    "?",
    "1st",
    "<script>",
    "\"q\"",
    "é",
    "forbidden",
];

pub fn constraint(rng: &mut ChaCha8Rng, dimension: usize) -> Constraint {
    let relation =
        *[Relation::Equal, Relation::Greater, Relation::GreaterOrEqual, Relation::GreaterOrEqual].choose(rng).unwrap();
    let constant = rng.random_range(-1..=2);
    Constraint::from_integers(
        (0..dimension).map(|_| (*[-2, -1, 0, 0, 0, 1].choose(rng).unwrap()).into()),
        constant.into(),
        relation,
    )
}

pub fn formula(rng: &mut ChaCha8Rng, dimension: usize, depth: usize) -> Formula {
    match rng.random_range(0..if depth == 0 { 1 } else { 4 }) {
        0 => constraint(rng, dimension).into(),
        1 => !formula(rng, dimension, depth - 1),
        2 => formula(rng, dimension, depth - 1) & formula(rng, dimension, depth - 1),
        _ => formula(rng, dimension, depth - 1) | formula(rng, dimension, depth - 1),
    }
}

pub fn sample(rng: &mut ChaCha8Rng, dimension: usize) -> Vec<i64> {
    (0..dimension).map(|_| rng.random_range(-1..=1)).collect()
}

/// An automaton with these variables, labels and locations, and random everything else.
pub fn random_automaton(rng: &mut ChaCha8Rng, [variables, labels, locations]: [&[&str]; 3]) -> Automaton {
    let (mut builder, dimension) = (AutomatonBuilder::new(*NAMES.choose(rng).unwrap()), variables.len());
    variables.iter().for_each(|name| _ = builder.variable(*name));
    labels.iter().for_each(|name| _ = builder.label(name));
    for name in locations {
        let flow: Vec<_> = (0..rng.random_range(0..3)).map(|_| constraint(rng, dimension)).collect();
        let location = builder.location(name, formula(rng, dimension, 3), flow);
        builder.initially(location, formula(rng, dimension, 2));
    }
    for _ in 0..6 {
        let update = Update::new((0..rng.random_range(0..3)).map(|_| constraint(rng, 2 * dimension)));
        let update = update.keeping(dimension, (0..dimension).filter(|_| rng.random()));
        let [source, target] = [(); 2].map(|()| rng.random_range(0..locations.len()));
        let label = labels.get(rng.random_range(0..=labels.len())).copied();
        builder.edge(source, target, label, formula(rng, dimension, 2), update);
    }
    builder.build().unwrap()
}

fn random_game(rng: &mut ChaCha8Rng) -> Game {
    let [variables, labels, locations] = [0, 0, 1].map(|least| {
        let count = rng.random_range(least..=3);
        NAMES.choose_multiple(rng, count).copied().collect::<Vec<_>>()
    });
    let automaton = random_automaton(rng, [&variables, &labels, &locations]);
    let unsafe_states = locations.iter().map(|_| formula(rng, variables.len(), 3)).collect();
    let outcomes = *[Outcomes::Chosen, Outcomes::Adversarial].choose(rng).unwrap();
    Game::new(automaton, (0..labels.len()).filter(|_| rng.random()), unsafe_states, Some(outcomes)).unwrap()
}

fn assert_same_set(rng: &mut ChaCha8Rng, left: &StateSet, right: &StateSet, dimension: usize, text: &str) {
    assert_eq!(left.formulas().len(), right.formulas().len(), "{text}");
    for location in (0..left.formulas().len()).cycle().take(30) {
        let at = point(&sample(rng, dimension));
        assert_eq!(left.contains(location, &at), right.contains(location, &at), "{text}");
    }
}

fn assert_same_game(rng: &mut ChaCha8Rng, game: &Game, texts: &[&str]) {
    let text = texts.concat();
    let copy = load(texts).and_then(|document| document.game()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let (left, right, dimension) = (game.automaton(), copy.automaton(), game.automaton().dimension());
    assert_eq!(
        (dimension, game.controllable(), game.outcomes()),
        (right.dimension(), copy.controllable(), copy.outcomes())
    );
    assert_same_set(rng, game.unsafe_states(), copy.unsafe_states(), dimension, &text);
    assert_same_set(rng, left.initial(), right.initial(), dimension, &text);
    assert_same_set(rng, &left.invariants(), &right.invariants(), dimension, &text);
    for location in (0..left.locations().len()).cycle().take(60) {
        let (before, after) = (sample(rng, dimension), sample(rng, dimension));
        assert_eq!(allows_rates(left, location, &before), allows_rates(right, location, &before), "{text}");
        assert_eq!(jumps(left, location, &before, &after), jumps(right, location, &before, &after), "{text}");
    }
}

#[test]
fn games_survive_both_formats_whatever_their_names() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let game = random_game(rng);
        assert_same_game(rng, &game, &[&formats::write_phaver(&game)]);
        let files = formats::write_spaceex(&game);
        assert_same_game(rng, &game, &[&files.xml, &files.config]);
    }
}

#[test]
fn regions_read_back_against_models_with_awkward_names() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let wild = TANK.replace("drain", "fill$").replace("top := 10;", "top := 10; h_ := 1;") + "t := 3;";
    let odd = PLANT.replace("\"rest\"", "\"&lt;a $&gt;\"").replace("\"b\"", "\"left_c\"").replace(">b<", ">left_c<");
    for texts in [&[wild.as_str()][..], &[PAIR], &[&odd, "initially = true"]] {
        let document = load(texts).unwrap();
        let automaton = document.automaton().unwrap();
        for _ in 0..20 {
            let states = automaton.locations().iter().map(|_| formula(rng, automaton.dimension(), 2)).collect();
            let text = formats::write_region("winning", automaton, &states);
            assert_eq!(
                document.read_sets(&Source::new("region", &text)).unwrap().sets,
                [("winning".to_owned(), states)],
                "{text}"
            );
        }
    }
}

#[test]
fn a_region_file_has_one_line_for_each_disjunct() {
    let problem = load(&[TANK, "forbidden = tank.{ drain & true, fill & h - t > 2 & t >= 0, fill & 2*h < 1 };"])
        .unwrap()
        .safety_problem()
        .unwrap();
    let write = |states| formats::write_region("winning", &problem.automaton, states);
    assert_eq!(
        write(&problem.unsafe_states),
        "winning = tank.{\n  fill & h - t > 2 & t >= 0,\n  fill & 2*h < 1,\n  drain & true\n};\n"
    );
    assert_eq!(write(&StateSet::empty(2)), "winning = tank.{ $ & false };\n");
}
