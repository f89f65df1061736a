//! The provenance of a game in a controller file of version 1, which has only the timing. It is found by position.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Automaton, Formula, Game, Pending, Provenance, Transformation};
use crate::transform::{Timing, TimingError};

/// The record that [`Timing::apply`] gave this game.
pub(super) fn provenance_of(timing: &Timing, game: &Game) -> Result<Provenance, TimingError> {
    let record = by_position(timing, game.automaton()).ok_or(TimingError::NotApplied)?;
    timing.check_recorded(&game.clone().with_provenance(record.clone()))?;
    Ok(record)
}

/// The clocks are the last variables, and `skip` is the last label.
fn by_position(timing: &Timing, automaton: &Automaton) -> Option<Provenance> {
    let mut clocks = (0..automaton.dimension()).rev();
    let mut steps = Vec::new();
    if let Some(period) = timing.period.clone() {
        steps.push(Transformation::Period {
            period,
            clock: clocks.next()?,
            skip: automaton.labels().len().checked_sub(1)?,
        });
    }
    if let Some(time) = timing.dwell.clone() {
        steps.push(Transformation::Dwell { time, clock: clocks.next()? });
    }
    if let Some((least, most)) = timing.delay.clone() {
        let clock = clocks.next()?;
        let (events, pending) = added_by_delay(automaton, clock);
        steps.push(Transformation::Delay { least, most, clock, events, pending });
    }
    Some(steps.into_iter().rev().collect())
}

/// The labels and the locations of a delay.
///
/// A copy's invariant bounds the clock. A command leads into it, or a jump from another copy for the same command.
/// Only the added labels leave the copies, and the last such edge of a copy drops the command, back to the original.
fn added_by_delay(automaton: &Automaton, clock: usize) -> (Vec<usize>, Vec<Pending>) {
    let bounds_clock = |invariant: &Formula| invariant.atoms().any(|atom| atom.variables().any(|v| v == clock));
    let is_copy: Vec<bool> = automaton.locations().iter().map(|location| bounds_clock(location.invariant())).collect();
    let mut events = BTreeSet::new();
    let mut originals = BTreeMap::new();
    let mut commands = BTreeMap::new();
    for edge in automaton.edges() {
        match (is_copy[edge.source()], is_copy[edge.target()]) {
            (false, true) => commands.extend(edge.label().map(|label| (edge.target(), label))),
            (true, true) => commands.extend(commands.get(&edge.source()).map(|&label| (edge.target(), label))),
            (true, false) => {
                events.extend(edge.label());
                originals.insert(edge.source(), edge.target());
            }
            (false, false) => {}
        }
    }
    let copy = |(location, original)| Some(Pending { location, original, label: *commands.get(&location)? });
    (events.into_iter().collect(), originals.into_iter().filter_map(copy).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiments::families;
    use crate::formats::{self, LoadOptions, Source, parse_number};

    #[test]
    fn positions_give_the_record_that_was_kept() {
        let time = |text| parse_number(text).unwrap();
        for seed in 0..40 {
            let source = Source::new("random.pha", families::random(seed));
            let game = formats::load_sources(&[source], &LoadOptions::default()).unwrap().game().unwrap();
            let mut timing = Timing::default();
            timing.period = (seed & 1 != 0).then(|| time("1/2"));
            timing.delay = (seed & 2 != 0).then(|| (time("0"), time("1/4")));
            timing.dwell = (seed & 4 != 0).then(|| time("2"));
            let timed = timing.apply(&game).unwrap();
            assert_eq!(&provenance_of(&timing, &timed).unwrap(), timed.provenance(), "seed {seed}");
            assert_eq!(Timing::of(&timed), timing);
        }
    }
}
