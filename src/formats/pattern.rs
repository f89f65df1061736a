//! Patterns for the names of locations: `$` is any run of characters, and `?` any one.

use rustc_hash::FxHashMap;

use super::reading::{Reading, Result};
use crate::model::{Automaton, Location};

pub(crate) const WILDCARDS: [char; 2] = ['$', '?'];

/// Whether a pattern matches a whole name. `steps` counts the work.
pub(crate) fn matches(pattern: &str, name: &str, steps: &mut usize) -> bool {
    let (mut pattern, mut name) = (pattern.chars(), name.chars());
    // After a mismatch, the last `$` takes one more character.
    let mut retry = None;
    loop {
        *steps += 1;
        match pattern.next() {
            Some('$') if pattern.as_str().is_empty() => return true,
            Some('$') => retry = Some((pattern.clone(), name.clone())),
            wanted => match (wanted, name.next()) {
                (None, None) => return true,
                (Some(_), None) => return false,
                (Some(wanted), Some(found)) if wanted == '?' || wanted == found => {}
                _ => {
                    let Some((after, rest)) = &mut retry else { return false };
                    rest.next();
                    (pattern, name) = (after.clone(), rest.clone());
                }
            },
        }
    }
}

/// The locations of an automaton that a pattern matches.
pub(crate) fn matching(pattern: &str, automaton: &Automaton, reading: &Reading) -> Result<Vec<usize>> {
    if !pattern.contains(WILDCARDS) {
        return Ok(automaton.find_location(pattern).into_iter().collect());
    }
    let mut found = Vec::new();
    for (number, location) in automaton.locations().iter().enumerate() {
        // One comparison can take this long, so it is weighed before it starts.
        if pattern.len().saturating_mul(location.name().len()) / 16 > reading.allowance() {
            reading.spend(usize::MAX)?;
        }
        let mut steps = 0;
        if matches(pattern, location.name(), &mut steps) {
            found.push(number);
        }
        reading.spend(1 + steps / 16)?;
    }
    Ok(found)
}

/// How many tuples of the components' locations a pattern matches, built or not. The count saturates.
pub(crate) fn count_tuples(pattern: &str, components: &[&[Location]], reading: &Reading) -> Result<usize> {
    let pattern: Vec<char> = pattern.chars().collect();
    // A state tells which prefixes of the pattern match the text so far.
    let skip_runs = |mut state: Vec<bool>| {
        (0..pattern.len()).for_each(|at| state[at + 1] |= state[at] && pattern[at] == '$');
        state
    };
    let read = |state: Vec<bool>, letter: char| {
        let mut next = vec![false; state.len()];
        for (at, &wanted) in pattern.iter().enumerate().filter(|&(at, _)| state[at]) {
            next[at + usize::from(wanted != '$')] |= WILDCARDS.contains(&wanted) || wanted == letter;
        }
        skip_runs(next)
    };
    let mut counts = FxHashMap::from_iter([(skip_runs((0..=pattern.len()).map(|at| at == 0).collect()), 1usize)]);
    for (position, locations) in components.iter().enumerate() {
        for (state, count) in std::mem::take(&mut counts) {
            for location in *locations {
                reading.spend((location.name().len() + 1).saturating_mul(1 + pattern.len() / 16))?;
                let next =
                    (position > 0).then_some('~').into_iter().chain(location.name().chars()).fold(state.clone(), read);
                if next.contains(&true) {
                    let total = counts.entry(next).or_default();
                    *total = count.saturating_add(*total);
                }
            }
        }
    }
    Ok(counts
        .into_iter()
        .filter(|(state, _)| state[pattern.len()])
        .fold(0, |sum, (_, count)| count.saturating_add(sum)))
}
