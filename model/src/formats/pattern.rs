//! Patterns for the names of locations: `$` is any run of characters, and `?` any one.

use rustc_hash::FxHashMap;

use super::reading::{Reading, Result};
use crate::model::{Automaton, Logic};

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
        return Ok(automaton.locations_written(pattern).collect());
    }
    let mut found = Vec::new();
    for (number, location) in automaton.locations().iter().enumerate() {
        // One comparison can take this long, so it is weighed before it starts.
        if pattern.len().saturating_mul(location.name().len()) / 16 > reading.allowance() {
            reading.spend(usize::MAX)?;
        }
        let mut steps = 0;
        if matches(pattern, &location.written_name(), &mut steps) {
            found.push(number);
        }
        reading.spend(1 + steps / 16)?;
    }
    Ok(found)
}

/// A pattern that is read one location at a time. A state tells which of its prefixes match the text so far.
struct Matcher(Vec<char>);

impl Matcher {
    /// The state in which just the prefix of this length has been matched.
    fn after(&self, length: usize) -> Vec<bool> {
        self.skip_runs((0..=self.0.len()).map(|at| at == length).collect())
    }

    fn skip_runs(&self, mut state: Vec<bool>) -> Vec<bool> {
        (0..self.0.len()).for_each(|at| state[at + 1] |= state[at] && self.0[at] == '$');
        state
    }

    /// Reads the location of the component at a position. `None` if nothing matches any more.
    fn read(&self, state: &[bool], position: usize, name: &str, reading: &Reading) -> Result<Option<Vec<bool>>> {
        let mut state = state.to_vec();
        for letter in (position > 0).then_some('~').into_iter().chain(name.chars()) {
            reading.spend(1 + self.0.len() / 16)?;
            let mut next = vec![false; state.len()];
            for (at, &wanted) in self.0.iter().enumerate().filter(|&(at, _)| state[at]) {
                next[at + usize::from(wanted != '$')] |= WILDCARDS.contains(&wanted) || wanted == letter;
            }
            if !next.contains(&true) {
                return Ok(None);
            }
            state = self.skip_runs(next);
        }
        Ok(Some(state))
    }
}

/// The one tuple that a name without wildcards stands for, if its `~` leave no doubt where its parts end.
fn named_tuple(name: &str, components: &[&Automaton]) -> Option<Vec<u32>> {
    let parts: Vec<&str> = name.split('~').collect();
    if name.contains(WILDCARDS) || parts.len() != components.len() {
        return None;
    }
    components.iter().zip(parts).map(|(component, part)| Some(component.find_location(part)? as u32)).collect()
}

/// How many tuples of the components' locations a pattern matches, built or not. The count saturates.
pub(crate) fn count_tuples(pattern: &str, components: &[&Automaton], reading: &Reading) -> Result<usize> {
    if named_tuple(pattern, components).is_some() {
        return Ok(1);
    }
    let matcher = Matcher(pattern.chars().collect());
    let mut counts = FxHashMap::from_iter([(matcher.after(0), 1usize)]);
    for (position, component) in components.iter().enumerate() {
        for (state, count) in std::mem::take(&mut counts) {
            for location in component.locations() {
                if let Some(next) = matcher.read(&state, position, &location.written_name(), reading)? {
                    let total = counts.entry(next).or_default();
                    *total = count.saturating_add(*total);
                }
            }
        }
    }
    let complete = counts.into_iter().filter(|(state, _)| state[matcher.0.len()]);
    Ok(complete.fold(0, |sum, (_, count)| count.saturating_add(sum)))
}

/// Where the components are in the tuples that a pattern matches, with a disjunct for each way to match it. `None`
/// if it matches no tuple.
pub(crate) fn logic(pattern: &str, components: &[&Automaton], reading: &Reading) -> Result<Option<Logic>> {
    let at = |component: usize, location: u32| Logic::At { component, location };
    if let Some(tuple) = named_tuple(pattern, components) {
        return Ok(Some(Logic::join(true, tuple.into_iter().enumerate().map(|(part, location)| at(part, location)))));
    }
    let matcher = Matcher(pattern.chars().collect());
    let end = matcher.0.len();
    // Before each component, the prefixes that the earlier ones can match. The ways from any other can be very many.
    let mut possible = vec![matcher.after(0)];
    for (position, component) in components.iter().enumerate() {
        let mut next = vec![false; end + 1];
        for location in component.locations() {
            let state =
                matcher.read(&possible[position], position, &location.written_name(), reading)?.unwrap_or_default();
            next.iter_mut().zip(state).for_each(|(any, own)| *any |= own);
        }
        possible.push(next);
    }
    // For each length of a prefix, the ways in which the components still to come match the rest of the pattern.
    let mut ways: Vec<Vec<Vec<Logic>>> =
        (0..=end).map(|length| Vec::from_iter((length == end).then(Vec::new))).collect();
    for (position, component) in components.iter().enumerate().rev() {
        let later = std::mem::replace(&mut ways, vec![Vec::new(); end + 1]);
        // A match that is cut just after a `$` may as well be cut before it.
        let is_cut = |length: &usize| *length == end || *length == 0 || matcher.0[length - 1] != '$';
        for from in (0..=if position == 0 { 0 } else { end }).filter(is_cut).filter(|&it| possible[position][it]) {
            let mut leading_to = vec![Vec::new(); end + 1];
            for (number, location) in component.locations().iter().enumerate() {
                let state = matcher
                    .read(&matcher.after(from), position, &location.written_name(), reading)?
                    .unwrap_or_default();
                let is_last = position + 1 == components.len();
                let reached = (0..state.len()).filter(|&to| state[to] && (is_last || to < end)).filter(is_cut);
                reached.for_each(|to| leading_to[to].push(at(position, number as u32)));
            }
            for (locations, rests) in leading_to.into_iter().zip(&later).filter(|(some, _)| !some.is_empty()) {
                let size = locations.len();
                let condition = (size < component.locations().len()).then(|| Logic::join(false, locations));
                for rest in rests {
                    reading.spend(8 * (rest.len() + 1) * size)?;
                    ways[from].push(condition.iter().chain(rest).cloned().collect());
                }
            }
        }
    }
    let ways = ways.swap_remove(0);
    Ok((!ways.is_empty()).then(|| Logic::join(false, ways.into_iter().map(|conditions| Logic::join(true, conditions)))))
}
