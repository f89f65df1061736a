//! How a plant with controls is solved: as a convex set if it is one, and otherwise with commands for a few levels.

use std::sync::Arc;

use lha_model::steps::SteeredPlant;
use nnc_polyhedra::Poly;

use super::allowance::within_work;
use super::{Plan, Subject, refusals};
use crate::error::Result;
use crate::model::Game;
use crate::synthesis::steering::steer;
use crate::synthesis::{Arena, Doubt, Options, Outcome, Statistics, Verdict, as_win_alone};

/// The numbers of levels that are tried. Each has those before it.
const LEVELS: [usize; 3] = [3, 5, 9];

/// The work for each. With affine flows most of it is in steps, whose units are small.
const WORK: u64 = 200_000_000;
const FOR_AFFINE_FLOWS: u64 = 1_500_000_000;

/// Solves the game of another plan.
type Runner<'a> = &'a dyn Fn(&Plan, &Options) -> Result<Outcome<Poly>>;

impl Plan {
    /// Whether the controller may pick any values of some controls.
    pub(super) fn has_controls(&self) -> bool {
        self.settings.levels.is_none()
            && match &self.subject {
                Subject::Text(document) => document.has_controls(),
                Subject::Built(game) => !game.provenance().controls().is_empty(),
            }
    }

    /// The outcome of the search for a convex set and for a loss, as far as the plant allows those.
    pub(super) fn as_convex(&self, options: &Options) -> Result<Outcome<Poly>> {
        let game = &self.games()?.solved;
        refusals::of_controls(&self.settings, options)?;
        let undecided = || Outcome {
            doubts: vec![Doubt::Steps],
            ..Outcome::nothing(Arc::new(Arena::new(game)), Statistics::default())
        };
        let envelope = self.envelope_states()?;
        let confined =
            envelope.as_ref().map(|it| game.with_unsafe_states(game.unsafe_states().union(&it.complement())));
        let confined = confined.transpose()?;
        let plant =
            SteeredPlant::new(confined.as_ref().unwrap_or(game)).ok().filter(|_| self.settings.prefer.is_none());
        let Some(plant) = plant else { return Ok(undecided()) };
        let (scales, needs_region) =
            (self.settings.scale.clone().unwrap_or_default(), self.settings.is_whole || self.settings.is_complete);
        let outcome = steer(&plant, &scales, needs_region, &options.budget).map_err(|error| self.unsolvable(error))?;
        if envelope.is_none() {
            return Ok(outcome);
        }
        Ok(match outcome.lost_initial_state {
            Some(state) => Outcome { doubts: vec![Doubt::Envelope(state)], ..undecided() },
            // A law that keeps the envelope is one for the game itself.
            None => {
                let unconfined = outcome.game().with_unsafe_states(game.unsafe_states().clone())?;
                Outcome { arena: Arc::new(Arena::new(&unconfined)), envelope, ..outcome }
            }
        })
    }

    /// Whether levels are worth trying after that. They add nothing to a convex safety game.
    pub(super) fn may_win_at_levels(&self, undecided: &Outcome<Poly>) -> bool {
        let (game, settings) = (undecided.game(), &self.settings);
        let is_plain = game.objective().is_safety() && settings.prefer.is_none() && settings.within.is_none();
        undecided.lost_within_envelope().is_none()
            && !(is_plain && SteeredPlant::new(game).is_ok_and(|it| it.is_convex))
    }

    /// A win with a few levels of each control. A loss with them says nothing of the plant.
    pub(super) fn at_own_levels(&self, options: &Options, run: Runner<'_>) -> Result<Option<Outcome<Poly>>> {
        for count in LEVELS {
            let plan = self.with(|it| it.levels = Some(count));
            let work = |game: &Game| if game.automaton().is_affine() { FOR_AFFINE_FLOWS } else { WORK };
            let work = match plan.games() {
                Ok(games) => work(&games.solved),
                Err(error) if count == LEVELS[0] => return Err(error),
                Err(_) => break,
            };
            let result = within_work(work, options, &|options| run(&plan, options)).finished();
            let result = result.filter(|it| !it.as_ref().is_err_and(|error| error.stop().is_some())).transpose()?;
            if let Some(won) = result.filter(|it| it.verdict() == Verdict::Controllable) {
                return Ok(Some(if won.is_maximal() { as_win_alone(won, &options.budget) } else { won }));
            }
            if options.budget.check().is_err() {
                break;
            }
        }
        Ok(None)
    }
}
