//! Games on networks whose product is too large to build.

use nnc_polyhedra::Polyhedron;
use rustc_hash::FxHashSet;

use super::problem::in_copies_too;
use super::{Error, ErrorKind, Problem, Result};
use crate::certificate::Certificate;
use crate::formats::{Diagnostic, Document, Source};
use crate::model::{Game, Logic, NetworkGame};
use crate::reach::network::{Growth, NetworkError, with_growth};
use crate::synthesis::{Checkpoint, Options, Outcome, Outline, Part, SolveError, Verdict, solve_in_parts};

/// A game whose product is not to be built, with the document that it comes from.
pub(super) struct Large<'a> {
    problem: &'a Problem,
    document: &'a Document,
    game: &'a NetworkGame,
    envelope: Option<Logic>,
    pub(super) envelope_warnings: Vec<Diagnostic>,
}

impl Problem {
    /// The game on which [`solve`](Self::solve) starts. That is [`game`](Self::game), unless it solves
    /// [from the initial states](Self::from_initial) in a network so large that it builds only parts of the product.
    ///
    /// # Errors
    /// As for [`game`](Self::game).
    pub fn first_game(&self) -> Result<Game> {
        match self.solved_in_parts()? {
            Some(large) => Ok(large.part(Outline::default(), false)?.game),
            None => self.game().cloned(),
        }
    }

    pub(super) fn solved_in_parts(&self) -> Result<Option<Large<'_>>> {
        let resumes_a_part = self.options.resume.as_ref().map(|saved| saved.outline().is_some());
        let large = if self.options.from_initial && resumes_a_part != Some(false) { self.large()? } else { None };
        let large = large.map(Large::with_envelope).transpose()?.flatten();
        if large.is_none() && resumes_a_part == Some(true) {
            let cause = "the checkpoint is about a part of a large network: it needs that network, `--from-initial`, \
                         and a `--max-locations` that its product exceeds";
            return Err(Error::new(ErrorKind::Input, cause));
        }
        Ok(large)
    }

    pub(super) fn large(&self) -> Result<Option<Large<'_>>> {
        if self.has_goal()? || self.has_sensors() || self.cells.is_some() {
            return Ok(None);
        }
        let Some(document) = self.text()?.filter(|_| self.start.is_none()) else { return Ok(None) };
        Ok(document.large_game()?.map(|game| Large {
            problem: self,
            document,
            game,
            envelope: None,
            envelope_warnings: Vec::new(),
        }))
    }
}

impl Large<'_> {
    /// `None` if only the product can tell the states of the problem's envelope.
    fn with_envelope(self) -> Result<Option<Self>> {
        let Some(text) = &self.problem.within else { return Ok(Some(self)) };
        let read = self.document.parse_logic(&Source::new("--within", text))?;
        Ok(read.map(|(envelope, envelope_warnings)| Self { envelope: Some(envelope), envelope_warnings, ..self }))
    }

    fn part(&self, outline: Outline, is_last: bool) -> Result<Part> {
        self.document.check_slips(self.problem.within.as_deref())?;
        let part = self.game.around(&outline.locations, self.envelope.as_ref());
        let part = part.map_err(|error| self.document.refusal(error))?;
        let game = self.problem.timing.apply(&self.problem.as_meant(part.game.clone()))?;
        let envelope = part.envelope.as_ref().map(|envelope| in_copies_too(envelope, &game));
        Ok(Part { outline, inside: in_copies_too(&part.inside(), &game), envelope, game, is_last })
    }

    pub(super) fn solve<P: Polyhedron>(&self, options: &Options) -> Result<Outcome<P>> {
        let failure = |error| self.problem.network_failure(self.document, error);
        let saved = options.resume.as_ref().and_then(Checkpoint::outline);
        if saved.is_some_and(|saved| !saved.locations.iter().all(|tuple| self.game.has_location(tuple))) {
            return Err(SolveError::ForeignCheckpoint.into());
        }
        let harder = self.envelope.as_ref().map(|envelope| self.game.within(envelope));
        let solved = with_growth(harder.as_ref().unwrap_or(self.game), |growth| {
            let first =
                saved.cloned().unwrap_or_else(|| Outline { locations: growth.locations(), rounds: 0, depth: 0 });
            let mut outlines = Outlines { growth, rounds: 0, saved: saved.cloned().unwrap_or_default() };
            let mut next_part = || match outlines.next(options) {
                Ok((outline, is_last)) => self.part(outline, is_last).map(Ok),
                Err(NetworkError::Stopped(stop)) => Ok(Err(stop)),
                Err(error) => Err(failure(error)),
            };
            solve_in_parts::<P, Error>(self.part(first, false)?, &mut next_part, options)
        });
        solved.map_err(failure)?
    }

    /// The part around the locations of a certificate, with the frontier counted against what it claims.
    pub(super) fn game_for(&self, certificate: &Certificate) -> Result<Game> {
        let locations = certificate.locations().flat_map(|name| self.game.locations_named(&name)).collect();
        let Part { game, inside, .. } = self.part(Outline { locations, ..Outline::default() }, true)?;
        if certificate.verdict() == Some(Verdict::Uncontrollable) {
            return Ok(game);
        }
        Ok(game.with_unsafe_states(game.unsafe_states().union(&inside.complement()))?)
    }
}

/// The parts that come after that of a checkpoint, or after the first.
struct Outlines<'a, 'b> {
    growth: &'a mut Growth<'b>,
    rounds: u32,
    saved: Outline,
}

impl Outlines<'_, '_> {
    /// The next one, and whether it is the last. A checkpoint holds no plays, so they are first followed again.
    fn next(&mut self, options: &Options) -> std::result::Result<(Outline, bool), NetworkError> {
        let is_last = loop {
            let has_more = self.growth.grow(self.saved.depth, &options.budget)?;
            self.rounds = self.rounds.saturating_add(1);
            if !has_more || self.rounds > self.saved.rounds {
                break !has_more;
            }
        };
        // Under another limit on iterations the plays come in another order, and a part must not shrink.
        let known: FxHashSet<&Vec<u32>> = self.saved.locations.iter().collect();
        let new = self.growth.locations().into_iter().filter(|tuple| !known.contains(tuple));
        let locations = self.saved.locations.iter().cloned().chain(new).collect();
        Ok((Outline { locations, rounds: self.rounds, depth: self.growth.depth.max(self.saved.depth) }, is_last))
    }
}
