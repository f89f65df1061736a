//! What the outcome of one game proves of another. This is the only place where a loss becomes a doubt.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::Polyhedron;

use super::Unfolded;
use crate::geometry::{State, States};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::{Arena, Derivation, Doubt, LeastDeadline, Outcome, Won};

/// How a game that is solved stands for one that is asked about.
pub(crate) struct Reduction<'a> {
    /// The one that is asked about.
    pub game: &'a Game,
    pub keeps: Keeps,
    /// If a location of that game is several of the other. Otherwise they share their first locations.
    pub unfolded: Option<&'a Unfolded>,
}

/// Which results of the game that is solved hold of the other too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keeps {
    Both,
    /// It is easier for the controller.
    Losses,
    /// It is harder.
    Wins(Hardship),
}

/// What makes a game harder than the one that it stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hardship {
    /// The states outside an envelope are unsafe.
    Envelope,
    /// The environment has all rates of a cell in each of its states.
    Cells,
    /// Only one command at a time may be on its way.
    DeadTime,
    /// It is the view of a team, or has a few levels for each control. Only its wins are of use.
    Restriction,
}

/// What the outcome of a game whose dead time is too long for a queue proves of the real one, which has the same states.
pub(crate) fn with_one_command_on_its_way<P: Polyhedron>(inner: Outcome<P>, budget: &Budget) -> Outcome<P> {
    Reduction::of(&inner.game().clone(), Keeps::Wins(Hardship::DeadTime)).lift(inner, budget)
}

/// What the win of a team's view, or one at a few levels, proves of the whole game: a region, and nothing of the rest.
pub(crate) fn as_win_alone<P: Polyhedron>(inner: Outcome<P>, budget: &Budget) -> Outcome<P> {
    Reduction::of(&inner.game().clone(), Keeps::Wins(Hardship::Restriction)).lift(inner, budget)
}

impl<'a> Reduction<'a> {
    pub fn of(game: &'a Game, keeps: Keeps) -> Self {
        Self { game, keeps, unfolded: None }
    }

    /// The outcome of the game that is asked about. Its region is at hand, and is dropped if a limit comes first.
    pub fn lift<P: Polyhedron>(&self, inner: Outcome<P>, budget: &Budget) -> Outcome<P> {
        let arena = Arc::new(Arena::<P>::new(self.game));
        let lost_initial_state = inner.lost_initial_state.as_ref().map(|state| self.state(state));
        let (won, stop) = match self.wins(&inner, budget) {
            Ok(won) => (won, inner.stop),
            Err(stop) => (None, Some(stop)),
        };
        let won = won.unwrap_or_else(|| Won::SoFar(arena.plant().no_states()));
        let Keeps::Wins(hardship) = self.keeps else {
            let (losing, derivation) = (self.states(&inner.losing), self.reasons(&inner));
            return Outcome { arena, won, losing, lost_initial_state, stop, derivation, original: None, ..inner };
        };
        let has_region = !matches!(won, Won::SoFar(_));
        // Unsafe states lose in any game. Those of a goal do not, and nor do those outside an envelope.
        let losing = match hardship {
            Hardship::Cells => self.states(&inner.arena.unsafe_states()),
            Hardship::Envelope | Hardship::DeadTime | Hardship::Restriction
                if has_region && self.game.objective().is_safety() =>
            {
                arena.unsafe_states()
            }
            Hardship::Envelope | Hardship::DeadTime | Hardship::Restriction => arena.plant().no_states(),
        };
        let doubt = lost_initial_state.map(match hardship {
            Hardship::Envelope | Hardship::Restriction => Doubt::Envelope,
            Hardship::Cells => Doubt::Cells,
            Hardship::DeadTime => Doubt::DeadTime,
        });
        Outcome {
            arena,
            won,
            losing,
            lost_initial_state: None,
            stop,
            doubts: inner.doubts.into_iter().chain(doubt).collect(),
            derivation: OnceLock::new(),
            original: None,
            least_deadline: inner.least_deadline.map(|least| LeastDeadline { is_exact: false, ..least }),
            ..inner
        }
    }

    fn wins<P: Polyhedron>(&self, inner: &Outcome<P>, budget: &Budget) -> Result<Option<Won<P>>, Stop> {
        let is_envelope_lost = self.keeps == Keeps::Wins(Hardship::Envelope) && inner.lost_initial_state.is_some();
        if self.keeps == Keeps::Losses || is_envelope_lost && self.game.objective().is_safety() {
            return Ok(None);
        }
        let states = self.states(inner.won_states(budget)?);
        Ok(Some(match inner.won {
            Won::SoFar(_) => Won::SoFar(states),
            _ if is_envelope_lost => Won::SoFar(states),
            Won::Maximal(_) if self.keeps == Keeps::Both => Won::Maximal(states.into()),
            Won::Maximal(_) | Won::Sufficient(_) => Won::Sufficient(states),
        }))
    }

    /// Reasons speak of locations and edges, so they carry back only from the same game or from its unfolding.
    fn reasons<P: Polyhedron>(&self, inner: &Outcome<P>) -> OnceLock<Derivation<P>> {
        let reasons = inner.derivation.get().filter(|_| self.game.objective().is_safety());
        let folded = |reasons: &Derivation<P>| self.unfolded.map_or_else(|| reasons.clone(), |it| reasons.folded(it));
        reasons.map(folded).map_or_else(OnceLock::new, OnceLock::from)
    }

    fn states<P: Polyhedron>(&self, states: &States<P>) -> States<P> {
        match self.unfolded {
            Some(unfolded) => unfolded.fold_states(states),
            None => states.truncated(self.game.automaton().locations().len()),
        }
    }

    fn state(&self, state: &State) -> State {
        self.unfolded.map_or_else(|| state.clone(), |unfolded| unfolded.fold_state(state))
    }
}
