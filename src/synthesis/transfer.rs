//! Copies of an outcome on another back end.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{Poly, Polyhedron};

use super::derivation::Entry;
use super::outcome::Original;
use super::{Arena, Derivation, Layer, Outcome, Reason, Won};
use crate::geometry::{States, transferred};

fn copy_of<T, U>(slot: &OnceLock<T>, copy: impl FnOnce(&T) -> U) -> OnceLock<U> {
    slot.get().map(copy).map_or_else(OnceLock::new, OnceLock::from)
}

impl<P: Polyhedron> Outcome<P> {
    /// The same outcome on the Rust kernel. The region and the controller of a plain safety game still come from here.
    pub(crate) fn copied_to_kernel(self) -> Outcome<Poly> {
        let copy = self.transferred();
        let is_plain = self.has_region() && self.game().objective().is_safety() && self.stand_in.is_none();
        Outcome { original: is_plain.then(|| Arc::new(self) as Arc<dyn Original<Poly>>), ..copy }
    }

    /// The outcome on the back end `Q` that it is a [copy](Self::copied_to_kernel) of.
    pub(crate) fn original<Q: Polyhedron>(&self) -> Option<&Outcome<Q>> {
        (self.original.as_deref()? as &dyn Any).downcast_ref()
    }

    pub(crate) fn transferred(&self) -> Outcome<Poly> {
        let entries =
            |log: &Derivation<P>| Derivation { entries: log.entries.iter().map(Entry::transferred).collect() };
        let nested = |outcome: &Arc<Self>| Arc::new(outcome.transferred());
        Outcome {
            won: match &self.won {
                Won::SoFar(states) => Won::SoFar(states.transferred()),
                Won::Sufficient(states) => Won::Sufficient(states.transferred()),
                Won::Maximal(slot) => Won::Maximal(copy_of(slot, States::transferred)),
            },
            losing: self.losing.transferred(),
            lost_initial_state: self.lost_initial_state.clone(),
            stop: self.stop,
            doubts: self.doubts.clone(),
            layers: self.layers.iter().map(Layer::transferred).collect(),
            derivation: copy_of(&self.derivation, entries),
            paced: self.paced.as_ref().map(nested),
            stand_in: self.stand_in.as_ref().map(nested),
            envelope: self.envelope.clone(),
            cells: self.cells.clone(),
            steps: self.steps.clone(),
            steered: self.steered.clone(),
            teams: self.teams.clone(),
            asked: self.asked.clone(),
            least_deadline: self.least_deadline.clone(),
            ..Outcome::nothing(Arc::new(Arena::new(self.game())), self.statistics.clone())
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
