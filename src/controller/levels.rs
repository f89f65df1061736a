//! The values of the controls that some commands permit, if commands stand for those.

use std::ops::RangeInclusive;

use nnc_polyhedra::{BigRational, Polyhedron};

use super::{Advice, Controller};
use crate::geometry::State;

/// Any values within a range for each control, given together with a command or with none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Permit {
    /// The label of the command.
    pub command: Option<usize>,
    /// Each control's variable, with its range.
    pub ranges: Vec<(usize, RangeInclusive<BigRational>)>,
}

impl Permit {
    /// Takes in another if the two make one.
    fn absorb(&mut self, other: &Self) -> bool {
        let mut differing = self.ranges.iter_mut().zip(&other.ranges).filter(|(own, other)| own != other);
        match (differing.next(), differing.next()) {
            _ if self.command != other.command => false,
            (None, _) => true,
            (Some(((_, own), (_, other))), None) if own.start() <= other.end() && other.start() <= own.end() => {
                *own = own.start().min(other.start()).clone()..=own.end().max(other.end()).clone();
                true
            }
            _ => false,
        }
    }
}

impl<P: Polyhedron> Controller<P> {
    /// What the [advice](Self::query) on a state permits, as values. It is empty unless the controls have levels.
    pub fn permits(&self, state: &State, advice: &Advice) -> Vec<Permit> {
        let provenance = self.game().provenance();
        let Some(levels) = provenance.levels() else { return Vec::new() };
        let original = provenance.pending(state.location).map_or(state.location, |it| it.original);
        let held = levels.setting_in(original) % levels.settings.len();
        let mut permits: Vec<Permit> = Vec::new();
        for &command in &advice.permitted {
            let label = provenance.without_visit(self.commands(state.location)[command].label());
            let (command, setting) = match levels.setter(label) {
                Some(setter) => (setter.command, setter.setting),
                None => (Some(label).filter(|_| Some(label) != provenance.skip_label()), held),
            };
            let bands = levels.controls.iter().zip(&levels.settings[setting]);
            let ranges = bands.map(|((variable, _), band)| (*variable, band.low.clone()..=band.high.clone()));
            let mut new = Permit { command, ranges: ranges.collect() };
            while let Some(joined) = permits.iter().position(|known| new.absorb(known)) {
                permits.remove(joined);
            }
            permits.push(new);
        }
        permits.sort_by_key(|it| (it.command, it.ranges.iter().map(|it| it.1.start().clone()).collect::<Vec<_>>()));
        permits
    }
}
