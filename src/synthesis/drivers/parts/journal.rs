//! Checkpoints of a run in parts. The two runs on the latest part share one.

use std::sync::{Arc, Mutex, PoisonError};

use crate::model::Frontier;
use crate::synthesis::checkpoint::{OfPart, Outline};
use crate::synthesis::{Checkpoint, Options};

/// The checkpoint of each run on one part.
#[derive(Clone, Default)]
struct Pair {
    locations: Vec<Vec<u32>>,
    lenient: Option<Checkpoint>,
    confined: Option<Checkpoint>,
}

impl Pair {
    fn of(checkpoint: Option<&Checkpoint>) -> Self {
        let Some((lenient, part)) = checkpoint.and_then(Checkpoint::without_part) else { return Self::default() };
        Self { locations: part.outline.locations, lenient: Some(lenient), confined: part.confined }
    }

    fn slot(&mut self, locations: &[Vec<u32>], frontier: Frontier) -> &mut Option<Checkpoint> {
        if self.locations != locations {
            *self = Self { locations: locations.to_vec(), ..Self::default() };
        }
        match frontier {
            Frontier::Won => &mut self.lenient,
            Frontier::Lost => &mut self.confined,
        }
    }
}

pub(crate) struct Journal<'a> {
    options: &'a Options,
    latest: Arc<Mutex<Pair>>,
}

impl<'a> Journal<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, latest: Arc::new(Mutex::new(Pair::of(options.resume.as_ref()))) }
    }

    /// The iterations that the run before allowed each run on its last part.
    pub fn allowance(&self) -> Option<u64> {
        Some(self.options.resume.as_ref()?.part()?.allowance.max(1))
    }

    /// The user's options, with the checkpoints of one run on a part.
    pub fn options_for(&self, outline: &Outline, frontier: Frontier, allowance: u64) -> Options {
        let resume = Pair::of(self.options.resume.as_ref()).slot(&outline.locations, frontier).take();
        let (latest, outline) = (self.latest.clone(), outline.clone());
        let completed = move |own: &Checkpoint| {
            let mut pair = latest.lock().unwrap_or_else(PoisonError::into_inner);
            let slot = pair.slot(&outline.locations, frontier);
            // A part that has not grown is solved anew with more iterations, and that run knows less at first.
            if slot.as_ref().is_none_or(|earlier| earlier.iterations() <= own.iterations()) {
                *slot = Some(own.clone());
            }
            let part = OfPart { outline: outline.clone(), allowance, confined: pair.confined.clone() };
            pair.lenient
                .clone()
                .expect("the lenient run comes first, and saves before it lets the other start")
                .with_part(part)
        };
        let autosave = self.options.autosave.clone().map(|autosave| autosave.through(completed));
        Options { resume, autosave, ..self.options.clone() }
    }
}
