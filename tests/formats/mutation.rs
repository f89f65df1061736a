//! Damaged input is read or refused, and whatever is read can be written and read again.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::readers::READERS;

const PIECES: [&str; 30] = [
    "[i]",
    "..",
    "%",
    "for j in 0..N {",
    "sum(i in 1..N:",
    "define: ",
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

fn mutated(rng: &mut ChaCha8Rng, text: &str) -> Vec<u8> {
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
    bytes
}

#[test]
fn every_reader_survives_mutants_of_what_it_accepts() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    for reader in &READERS {
        let mut accepted = 0;
        for seed in (reader.seeds)() {
            assert!((reader.check)(seed.as_bytes()), "the {} reader refuses\n{seed}", reader.name);
            accepted += (0..500).filter(|_| (reader.check)(&mutated(rng, &seed))).count();
        }
        assert!(accepted >= 10, "only {accepted} mutants got past the {} reader", reader.name);
    }
}
