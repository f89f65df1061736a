//! Labels that two components were meant to share, and that one of them misspells.

use super::plant::Plant;
use super::probe::Probe;
use super::{Slip, SlipKind};

/// Shorter words that differ by a letter are as likely to be different words.
const SHORTEST_WORD: usize = 4;

pub(super) fn check(plant: &Plant, probe: &mut Probe) {
    let wiring = plant.wiring;
    for (lone, members) in wiring.participants.iter().enumerate() {
        let &[member] = &members[..] else { continue };
        if !probe.affords(wiring.labels.len()) {
            return;
        }
        let name = &wiring.labels[lone];
        let is_twin = |&other: &usize| {
            let others = &wiring.participants[other];
            // Of two lone labels, the later one is blamed.
            (others.len() > 1 || other < lone) && !others.contains(&member) && is_typo(name, &wiring.labels[other])
        };
        let Some(twin) = (0..wiring.labels.len()).find(is_twin) else { continue };
        let part = &plant.composition.components[member];
        let label = part.automaton.find_label(name);
        let edge = part.automaton.edges().iter().position(|edge| edge.label() == label);
        let span = edge.map_or(&plant.composition.span, |edge| &part.edge_spans[edge]);
        let message = format!(
            "only `{}` has the label `{name}`, while `{}` has `{}`",
            wiring.members[member].name, wiring.members[wiring.participants[twin][0]].name, wiring.labels[twin]
        );
        let slip = Slip::new(SlipKind::LoneLabel, name, span, message);
        plant.reading.report(slip.with_help("automata jump together only if they spell the label alike"));
    }
}

/// Whether two names differ only in case and underscores, or by two letters that are swapped or one that is dropped
/// inside a word. Names of a family, such as `on1` and `on2` or `go_a` and `go_b`, do not.
fn is_typo(one: &str, other: &str) -> bool {
    if one.len().abs_diff(other.len()) > 2 {
        return false;
    }
    let folded = |name: &str| name.replace('_', "").to_lowercase();
    if folded(one) == folded(other) {
        return !one.contains(|letter: char| letter.is_ascii_digit()) || one.eq_ignore_ascii_case(other);
    }
    let (long, short) = if one.len() >= other.len() { (one, other) } else { (other, one) };
    let (long, short) = (long.as_bytes(), short.as_bytes());
    let at = long.iter().zip(short).take_while(|(left, right)| left == right).count();
    let before = long[..at].iter().rev().take_while(|letter| letter.is_ascii_alphabetic()).count();
    let from = long[at..].iter().take_while(|letter| letter.is_ascii_lowercase()).count();
    if before == 0 || from < 2 || before + from < SHORTEST_WORD {
        return false;
    }
    let swapped = [&long[..at], &[long[at + 1], long[at]], &long[at + 2..]].concat();
    long[at + 1..] == short[at..] || swapped == short
}
