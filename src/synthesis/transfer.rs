//! Copies of an outcome: on another back end, or with fewer pieces.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{Polyhedron, Region};

use super::solution::Known;
use super::time::Time;
use super::{Arena, Derivation, Entry, Outcome, Partial, Reason, Solution};
use crate::geometry::{States, transferred};
use crate::limits::Workers;

fn copy_of<T, U>(slot: &OnceLock<T>, copy: impl FnOnce(&T) -> U) -> OnceLock<U> {
    slot.get().map(copy).map_or_else(OnceLock::new, OnceLock::from)
}

impl<P: Polyhedron> Outcome<P> {
    /// The same outcome on the back end `Q`.
    pub(crate) fn transferred<Q: Polyhedron>(&self) -> Outcome<Q> {
        match self {
            Self::Solved(solution) => Outcome::Solved(solution.transferred()),
            Self::Stopped(partial) => Outcome::Stopped(Partial {
                known: partial.known.transferred(),
                stop: partial.stop,
                lost_within_envelope: partial.lost_within_envelope.clone(),
            }),
        }
    }
}

impl<P: Polyhedron> Known<P> {
    fn transferred<Q: Polyhedron>(&self) -> Known<Q> {
        let entries =
            |log: &Derivation<P>| Derivation { entries: log.entries.iter().map(Entry::transferred).collect() };
        Known {
            arena: Arc::new(Arena::new(self.arena.game())),
            workers: Workers::default(),
            losing: self.losing.transferred(),
            lost_initial_state: self.lost_initial_state.clone(),
            derivation: copy_of(&self.derivation, entries),
            time: match &self.time {
                Time::Unremarkable => Time::Unremarkable,
                Time::Paced(solution) => Time::Paced(Arc::new(solution.transferred())),
                Time::InDoubt(cycle) => Time::InDoubt(cycle.clone()),
            },
            statistics: self.statistics.clone(),
        }
    }
}

impl<P: Polyhedron> Entry<P> {
    fn transferred<Q: Polyhedron>(&self) -> Entry<Q> {
        let reason = match &self.reason {
            Reason::Unsafe => Reason::Unsafe,
            &Reason::Jump { edge, target } => Reason::Jump { edge, target },
            Reason::Flow { exposed, target } => Reason::Flow { exposed: transferred(exposed), target: *target },
            Reason::Stall { exposed, end } => {
                Reason::Stall { exposed: transferred(exposed), end: end.as_ref().map(transferred) }
            }
            Reason::Loop => Reason::Loop,
            Reason::Drift => Reason::Drift,
            Reason::Union(parts) => Reason::Union(parts.clone()),
        };
        Entry { location: self.location, piece: transferred(&self.piece), reason }
    }
}

impl<P: Polyhedron> Solution<P> {
    fn transferred<Q: Polyhedron>(&self) -> Solution<Q> {
        Solution {
            known: self.known.transferred(),
            winning: copy_of(&self.winning, States::transferred),
            is_maximal: self.is_maximal,
        }
    }

    pub(crate) fn has_winning(&self) -> bool {
        self.winning.get().is_some()
    }

    /// Takes the winning region that the original of this copy has computed.
    pub(crate) fn set_winning(&self, winning: States<P>) {
        self.winning.get_or_init(|| winning);
    }
}

impl<P: Polyhedron> Partial<P> {
    /// The same, knowing only `most` of its losing pieces: the oldest of each location, shared out evenly.
    pub(crate) fn abridged(&self, most: usize) -> Self {
        let regions = self.known.losing.regions();
        let mut ages: Vec<(usize, usize)> = Vec::new();
        for (location, region) in regions.iter().enumerate() {
            ages.extend((0..region.pieces().len().min(most)).map(|age| (age, location)));
        }
        ages.sort_unstable();
        let mut kept: Vec<Region<P>> = regions.iter().map(|region| Region::empty(region.dimension())).collect();
        for (age, location) in ages.into_iter().take(most) {
            kept[location].push(regions[location].pieces()[age].clone());
        }
        let known = Known {
            arena: self.known.arena.clone(),
            workers: self.known.workers.clone(),
            losing: kept.into_iter().collect(),
            lost_initial_state: self.known.lost_initial_state.clone(),
            derivation: OnceLock::new(),
            time: Time::Unremarkable,
            statistics: self.known.statistics.clone(),
        };
        Self { known, stop: self.stop, lost_within_envelope: self.lost_within_envelope.clone() }
    }
}
