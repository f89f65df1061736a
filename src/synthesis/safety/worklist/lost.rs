//! The lost pieces of one location, and why each is lost.

use std::sync::OnceLock;

use nnc_polyhedra::{PieceSet, Polyhedron};

use super::ids::{ExposedId, LogPlace, LostId};
use super::simplify::{self, Simplifier};
use crate::geometry::{Door, Flow};
use crate::synthesis::derivation::Reason;
use crate::synthesis::meter::{Meter, Pause};

/// A piece in the log. The targets of its reason are places in their own locations' logs.
#[derive(Clone)]
pub(super) struct Logged<P> {
    /// The number of the batch of turns that found it.
    pub batch: u64,
    pub piece: P,
    pub reason: Reason<P>,
}

/// What is known of a lost piece.
#[derive(Clone)]
struct Note<P> {
    /// The piece with the boundary points that can enter it at once.
    now: OnceLock<Vec<P>>,
    doors: OnceLock<Vec<Door<P>>>,
    /// The exposed piece that it came from, and that therefore has nothing to add to it.
    origin: Option<ExposedId>,
    place: LogPlace,
}

#[derive(Clone)]
pub(super) struct Lost<P> {
    pieces: PieceSet<P>,
    /// One for each id.
    notes: Vec<Note<P>>,
    simplifier: Simplifier,
    pub log: Option<Vec<Logged<P>>>,
    /// The batch to which new entries of the log belong.
    pub batch: u64,
}

impl<P> Default for Lost<P> {
    fn default() -> Self {
        Self { pieces: PieceSet::default(), notes: Vec::new(), simplifier: Simplifier::default(), log: None, batch: 0 }
    }
}

impl<P: Polyhedron> Lost<P> {
    pub fn without_log(&self) -> Self {
        Self {
            pieces: self.pieces.clone(),
            notes: self.notes.clone(),
            simplifier: self.simplifier.clone(),
            log: None,
            batch: self.batch,
        }
    }

    pub fn pieces(&self) -> &PieceSet<P> {
        &self.pieces
    }

    pub fn next_id(&self) -> LostId {
        LostId(self.pieces.next_id())
    }

    /// A piece, unless others have replaced it.
    pub fn get(&self, id: LostId) -> Option<&P> {
        self.pieces.get(id.0)
    }

    pub fn since(&self, first: LostId) -> impl Iterator<Item = (LostId, &P)> {
        self.pieces.since(first.0).map(|(id, piece)| (LostId(id), piece))
    }

    /// The pieces that may touch `piece`.
    pub fn near<'a>(&'a self, piece: &P) -> impl Iterator<Item = LostId> + use<'a, P> {
        self.pieces.near(piece).map(|(id, _)| LostId(id))
    }

    pub fn place(&self, id: LostId) -> LogPlace {
        self.notes[id.0].place
    }

    pub fn origin(&self, id: LostId) -> Option<ExposedId> {
        self.notes[id.0].origin
    }

    /// The points where a trajectory can pass from `from` into a lost piece, with nothing in between.
    pub fn entry(&self, flow: &Flow<P>, from: &P, into: LostId) -> Vec<P> {
        let Some(piece) = self.get(into) else { return Vec::new() };
        Flow::entry_given(from, &from.closure(), piece, || self.notes[into.0].now.get_or_init(|| flow.now(piece)))
    }

    /// The faces through which time can enter a piece.
    pub fn doors(&self, flow: &Flow<P>, id: LostId) -> &[Door<P>] {
        self.notes[id.0].doors.get_or_init(|| self.get(id).map(|piece| flow.doors(piece)).unwrap_or_default())
    }

    /// A convex part of a piece that holds all its states that are not lost. The pieces before `first` have been tried.
    pub fn trimmed(&self, piece: P, first: LostId) -> Option<P> {
        self.pieces.trimmed(piece, first.0)
    }

    /// Adds a piece unless it is known. Returns whether it was new.
    pub fn add(&mut self, piece: P, origin: Option<ExposedId>, reason: impl FnOnce() -> Reason<P>) -> bool {
        if self.pieces.covers(&piece) {
            return false;
        }
        let place = self.write(&piece, reason);
        self.insert(piece, origin, place);
        true
    }

    /// Takes the pieces so far as they are, however they crowd.
    pub fn accept_as_simple(&mut self) {
        self.simplifier.skip_to(self.pieces.next_id());
    }

    /// Restates the region in fewer pieces.
    pub fn simplify(&mut self, meter: &Meter<'_>) -> Result<(), Pause> {
        self.enlarge_new(meter)?;
        self.simplifier.drop_redundant(&mut self.pieces, meter)
    }

    /// Enlarges the new pieces within the region, where they crowd.
    pub fn enlarge_new(&mut self, meter: &Meter<'_>) -> Result<(), Pause> {
        self.simplifier.begin(&self.pieces);
        while let Some(larger) = self.simplifier.next_enlarged(&self.pieces, meter)? {
            let parts = self.log.as_ref().and_then(|_| self.pieces.cover_of(&larger));
            let parts = parts.into_iter().flatten().map(|id| self.notes[id].place.0).collect();
            let place = self.write(&larger, || Reason::Union(parts));
            self.insert(larger, None, place);
        }
        Ok(())
    }

    /// Adds a piece that the log has at `place`, perhaps united with others.
    fn insert(&mut self, piece: P, origin: Option<ExposedId>, place: LogPlace) {
        let mut merged = Vec::new();
        let id = simplify::insert(&mut self.pieces, piece, |id| merged.push(self.notes[id].place.0));
        let mut note = Note { now: OnceLock::new(), doors: OnceLock::new(), origin, place };
        if !merged.is_empty() {
            merged.push(place.0);
            let union = self.pieces.get(id).expect("it has just been added").clone();
            note.origin = None;
            note.place = self.write(&union, || Reason::Union(merged));
        }
        self.notes.push(note);
    }

    fn write(&mut self, piece: &P, reason: impl FnOnce() -> Reason<P>) -> LogPlace {
        let Some(log) = &mut self.log else { return LogPlace::default() };
        log.push(Logged { batch: self.batch, piece: piece.clone(), reason: reason() });
        LogPlace(log.len() - 1)
    }
}
