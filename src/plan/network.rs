//! The plan for a network whose product is too large to build.

use nnc_polyhedra::Poly;

use super::Plan;
use super::changes::{Games, in_copies_too};
use super::stages::Aim;
use crate::certificate::Certificate;
use crate::error::Result;
use crate::formats::{Diagnostic, Document, Source};
use crate::model::{Frontier, Game, GamePart, Location, Logic, NetworkGame, Objective, StateSet};
use crate::synthesis::{Options, Outcome, Parts, Verdict, solve_in_parts};
use crate::verification::network::NetworkError;
use crate::{Backend, Error};

/// A game whose product is not to be built, with the document that it comes from.
#[derive(Clone)]
pub(crate) struct Large<'a> {
    plan: &'a Plan,
    document: &'a Document,
    game: &'a NetworkGame,
    backend: Backend,
    envelope: Option<Logic>,
    pub envelope_warnings: Vec<Diagnostic>,
}

impl Plan {
    /// `None` if the product can be built, or has to be for a state to be read.
    pub fn large(&self) -> Result<Option<Large<'_>>> {
        let Some(document) = self.text().filter(|_| self.settings.start.is_none()) else { return Ok(None) };
        let backend = self.settings.backend;
        let large = |game| Large { plan: self, document, game, backend, envelope: None, envelope_warnings: Vec::new() };
        Ok(document.large_game()?.map(large))
    }

    /// The games of the part of a network that has just the initial locations.
    pub fn first_games(&self) -> Result<Games> {
        let document = self.text().expect("a network has a text");
        document.check_slips(&self.settings.sets())?;
        let network = document.network_game()?.expect("it is a network");
        Games::new(document.part(network, &[], None)?.confined(), &self.settings, true)
    }

    /// The network, if a run with these checkpoints solves it in parts.
    pub fn in_parts(&self, options: &Options) -> Result<Option<Large<'_>>> {
        let resumes_whole = options.resume.as_ref().is_some_and(|saved| saved.outline().is_none());
        if self.aim(options) == Aim::Region || resumes_whole {
            return Ok(None);
        }
        let Some(large) = self.large()? else { return Ok(None) };
        let Some(text) = &self.settings.within else { return Ok(Some(large)) };
        // Some envelopes only the product can tell.
        let read = large.document.parse_logic(&Source::new("--within", text))?;
        Ok(read.map(|(envelope, envelope_warnings)| Large { envelope: Some(envelope), envelope_warnings, ..large }))
    }
}

impl Large<'_> {
    pub fn objective(&self) -> Objective {
        self.game.objective
    }

    pub fn dimension(&self) -> usize {
        self.game.problem.wiring.dimension()
    }

    pub fn solve_on(self, backend: Backend, options: &Options) -> Result<Outcome<Poly>> {
        let harder = self.envelope.as_ref().map(|envelope| self.game.within(envelope));
        solve_in_parts(harder.as_ref().unwrap_or(self.game), &Self { backend, ..self }, options)
    }

    /// The part around the locations of a certificate, with the frontier counted against what it claims.
    pub fn game_for(&self, certificate: &Certificate) -> Result<Game> {
        let locations: Vec<_> = certificate.locations().flat_map(|name| self.game.locations_named(&name)).collect();
        let part = self.build(&locations)?;
        if certificate.verdict() == Some(Verdict::Uncontrollable) {
            return Ok(self.games(&part, Frontier::Won)?.solved);
        }
        let game = self.games(&part, Frontier::Lost)?.solved;
        Ok(game.with_unsafe_states(game.unsafe_states().union(&in_copies_too(&part.inside(), &game).complement()))?)
    }

    /// The preferred set in the model's locations of a part that was solved.
    pub fn preferred_in(&self, game: &Game) -> Result<Option<StateSet>> {
        let Some(text) = &self.plan.settings.prefer else { return Ok(None) };
        let Some((preferred, _)) = self.document.parse_logic(&Source::new("--prefer", text))? else {
            return Err(Error::input("`--prefer`: only the network's whole product could tell this set; use patterns"));
        };
        let names = || game.automaton().locations().iter().map(Location::name);
        let locations: Vec<_> = names().flat_map(|name| self.game.locations_named(name)).collect();
        let part = self.document.part(self.game, &locations, Some(&preferred))?;
        let (built, set) = (part.confined(), part.envelope.as_ref().expect("it was asked for"));
        let values = |name| built.automaton().find_location(name).map_or(false.into(), |at| set.at(at).clone());
        Ok(Some(names().map(values).collect()))
    }

    fn games(&self, part: &GamePart, frontier: Frontier) -> Result<Games> {
        let game = if frontier == Frontier::Won { part.lenient()? } else { part.confined() };
        Games::new(game, &self.plan.settings, true)
    }
}

impl Parts for Large<'_> {
    fn build(&self, locations: &[Vec<u32>]) -> Result<GamePart> {
        self.document.check_slips(&self.plan.settings.sets())?;
        Ok(self.document.part(self.game, locations, self.envelope.as_ref())?)
    }

    fn solve(&self, part: &GamePart, frontier: Frontier, options: Options) -> Result<Outcome<Poly>> {
        let inside = (frontier == Frontier::Lost).then(|| part.inside());
        let room =
            inside.into_iter().chain(part.envelope.clone()).reduce(|inside, envelope| inside.intersection(&envelope));
        self.plan.drive(&self.games(part, frontier)?, room, self.backend, options)
    }

    fn failure(&self, error: NetworkError) -> Error {
        self.plan.network_failure(self.document, error)
    }
}
