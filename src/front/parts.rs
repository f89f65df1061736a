//! Games on networks whose product is too large to build.

use nnc_polyhedra::Polyhedron;

use super::problem::in_copies_too;
use super::{Error, Problem, Result};
use crate::certificate::Certificate;
use crate::formats::Document;
use crate::model::{Game, NetworkGame};
use crate::reach::network::{NetworkError, with_growth};
use crate::synthesis::{Options, Outcome, Part, Verdict, solve_in_parts};

/// A game whose product is not to be built, with the document that it comes from.
#[derive(Clone, Copy)]
pub(super) struct Large<'a> {
    problem: &'a Problem,
    document: &'a Document,
    game: &'a NetworkGame,
}

impl Problem {
    /// The game on which [`solve`](Self::solve) starts. That is [`game`](Self::game), unless it solves
    /// [from the initial states](Self::from_initial) in a network so large that it builds only parts of the product.
    ///
    /// # Errors
    /// As for [`game`](Self::game).
    pub fn first_game(&self) -> Result<Game> {
        match self.solved_in_parts()? {
            Some(large) => Ok(large.part(&[], false)?.game),
            None => self.game().cloned(),
        }
    }

    pub(super) fn solved_in_parts(&self) -> Result<Option<Large<'_>>> {
        // These tie their results to the locations of one whole game.
        let needs_whole = self.cross_checks
            || self.within.is_some()
            || self.options.resume.is_some()
            || self.options.autosave.is_some();
        if self.options.from_initial && !needs_whole { self.large() } else { Ok(None) }
    }

    pub(super) fn large(&self) -> Result<Option<Large<'_>>> {
        if self.has_goal()? {
            return Ok(None);
        }
        let Some(document) = self.text()?.filter(|_| self.start.is_none()) else { return Ok(None) };
        Ok(document.large_game()?.map(|game| Large { problem: self, document, game }))
    }
}

impl Large<'_> {
    fn part(&self, inside: &[&[u32]], is_last: bool) -> Result<Part> {
        let part = self.game.around(inside).map_err(|error| self.document.refusal(error))?;
        let game = self.problem.timing.apply(&part.game)?;
        Ok(Part { inside: in_copies_too(&part.inside(), &game), game, is_last })
    }

    pub(super) fn solve<P: Polyhedron>(&self, options: &Options) -> Result<Outcome<P>> {
        let failure = |error| self.problem.network_failure(self.document, error);
        let solved = with_growth(self.game, |growth| {
            let first = self.part(&growth.locations(), false)?;
            let mut next_part = || match growth.grow(&options.budget) {
                Ok(has_more) => self.part(&growth.locations(), !has_more).map(Ok),
                Err(NetworkError::Stopped(stop)) => Ok(Err(stop)),
                Err(error) => Err(failure(error)),
            };
            solve_in_parts::<P, Error>(first, &mut next_part, options)
        });
        solved.map_err(failure)?
    }

    /// The part around the locations of a certificate, with the frontier counted against what it claims.
    pub(super) fn game_for(&self, certificate: &Certificate) -> Result<Game> {
        let inside: Vec<Vec<u32>> = certificate.locations().flat_map(|name| self.game.locations_named(&name)).collect();
        let Part { game, inside, .. } = self.part(&inside.iter().map(Vec::as_slice).collect::<Vec<_>>(), true)?;
        if certificate.verdict() == Some(Verdict::Uncontrollable) {
            return Ok(game);
        }
        Ok(game.with_unsafe_states(game.unsafe_states().union(&inside.complement()))?)
    }
}
