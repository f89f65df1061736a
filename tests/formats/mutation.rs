//! Damaged input is read or refused, and whatever is read can be written and read again.

use lha_synth::formats::{self, LoadOptions, Source};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const SCRIPT: &str = "controllable: go; bad = sys.{ $~busy & x > 1 | !(y == 2), i?le$ & true }; r = sys.reachable;
s = r; s.project_to(x); s.rename(x, z); u = s.loc_union; u.contains(bad); sys.reverse; sys.initial_states(bad);
i = sys.get_invariants; sys.invariant_assign(i); get_parameters(i, true); r.intersection_assign(bad); r.is_empty;
REACH_MAX_ITER = 3; echo \"done\"; r.print(\"out\", 1); who;";

const REGION: &str = "winning = tank.{\n  fill & h - t > 2 & t >= 0,\n  $ & !(0 <= h < 1/3)\n};\nlosing = tank.{};";

const PIECES: [&str; 24] = [
    "(",
    ")",
    "'",
    "&",
    "|",
    "!",
    "-",
    "/0",
    "*",
    "=",
    "<",
    "\"",
    "$",
    "é",
    "\0",
    "\n",
    "1e9",
    ".",
    "{",
    "/*",
    "loc(",
    "&lt;",
    "<!--",
    "<![CDATA[",
];

fn mutated(rng: &mut ChaCha8Rng, text: &str) -> Source {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.random_range(1..=2) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + rng.random_range(0..3usize).pow(3));
        let from = rng.random_range(0..text.len());
        let replacement = match rng.random_range(0..4) {
            0 => Vec::new(),
            1 => vec![rng.random()],
            2 => PIECES.choose(rng).unwrap().as_bytes().to_vec(),
            _ => text.as_bytes()[from..].iter().copied().take(rng.random_range(1..40)).collect(),
        };
        bytes.splice(start..end, replacement);
    }
    Source::from_bytes("mutant", bytes)
}

#[test]
fn no_mutant_of_a_model_panics() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    let mut loaded = 0;
    for (text, other) in [(TANK, ""), (PAIR, ""), (SCRIPT, PAIR), (PLANT, PLANT_CONFIG), (PLANT_CONFIG, PLANT)] {
        for _ in 0..1500 {
            let sources = [Source::new("intact", other), mutated(rng, text)];
            let outcome = formats::load_sources(&sources, &LoadOptions::default()).and_then(|document| {
                assert!(document.warnings().iter().all(|warning| warning.to_string().starts_with("warning")));
                let files = formats::write_spaceex(document.export()?);
                load(&[&formats::write_phaver(document.export()?)]).unwrap();
                load(&[&files.xml, &files.config]).unwrap();
                loaded += 1;
                document.game()
            });
            assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("error")));
        }
    }
    assert!(loaded > 100, "only {loaded} mutants got past the parsers");
}

#[test]
fn no_mutant_of_a_region_panics() {
    let rng = &mut ChaCha8Rng::seed_from_u64(6);
    let document = load(&[TANK]).unwrap();
    for _ in 0..1500 {
        let option = mutated(rng, "loc(tank) == fill & h > 1 | t < top");
        for outcome in [document.read_sets(&mutated(rng, REGION)), document.parse_set(&option)] {
            assert!(outcome.err().is_none_or(|error| error.span().is_some() && error.to_string().starts_with("error")));
        }
    }
}
