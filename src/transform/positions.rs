//! The one place that knows by position what [`Timing::apply`] adds.
//!
//! It serves games that have no provenance: those of version 1 controller files, and those given to the functions
//! that take a timing beside its automaton. Everything else reads [`Game::provenance`].

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::BigRational;

use super::{Timing, TimingError};
use crate::model::{Automaton, Formula, Game, Pending, Provenance, Transformation};

impl Timing {
    /// The clocks whose values are known whenever the controller decides, in a game that [`apply`](Self::apply) made.
    ///
    /// [`Provenance::known_clocks`] needs no timing.
    pub fn known_clocks(&self, automaton: &Automaton) -> Vec<(usize, BigRational)> {
        self.by_position(automaton).map_or_else(Vec::new, |record| record.known_clocks())
    }

    /// The label by which a sampled controller does nothing at a tick.
    ///
    /// [`Provenance::skip_label`] needs no timing.
    pub fn skip_label(&self, automaton: &Automaton) -> Option<usize> {
        self.period.as_ref().and(automaton.labels().len().checked_sub(1))
    }

    /// The record that [`apply`](Self::apply) gave this game.
    pub(crate) fn decode(&self, game: &Game) -> Result<Provenance, TimingError> {
        let record = self.by_position(game.automaton()).ok_or(TimingError::NotApplied)?;
        self.check_recorded(&game.clone().with_provenance(record.clone()))?;
        Ok(record)
    }

    /// The clocks are the last variables, and `skip` is the last label.
    fn by_position(&self, automaton: &Automaton) -> Option<Provenance> {
        let mut clocks = (0..automaton.dimension()).rev();
        let mut steps = Vec::new();
        if let Some(period) = self.period.clone() {
            steps.push(Transformation::Period { period, clock: clocks.next()?, skip: self.skip_label(automaton)? });
        }
        if let Some(time) = self.dwell.clone() {
            steps.push(Transformation::Dwell { time, clock: clocks.next()? });
        }
        if let Some((least, most)) = self.delay.clone() {
            let clock = clocks.next()?;
            let (events, pending) = added_by_delay(automaton, clock);
            steps.push(Transformation::Delay { least, most, clock, events, pending });
        }
        Some(steps.into_iter().rev().collect())
    }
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
            let timing = Timing {
                period: (seed & 1 != 0).then(|| time("1/2")),
                delay: (seed & 2 != 0).then(|| (time("0"), time("1/4"))),
                dwell: (seed & 4 != 0).then(|| time("2")),
                ..Timing::default()
            };
            let timed = timing.apply(&game).unwrap();
            assert_eq!(&timing.decode(&timed).unwrap(), timed.provenance(), "seed {seed}");
            assert_eq!(Timing::of(&timed), timing);
        }
    }
}
