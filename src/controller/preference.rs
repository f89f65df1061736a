//! A controller that keeps a preferred set wherever it can, and meets its objective everywhere else.
//!
//! The game in which the states outside that set are unsafe too has its own controller. Where that wins, only what both
//! permit is permitted. So whatever comes of the preference, the result is as safe as the first controller.

use std::sync::OnceLock;

use nnc_polyhedra::{Poly, Region};

use super::strategy::any_permitted;
use super::{Command, Controller, ControllerError};
use crate::geometry::{States, merge, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::{Game, StateSet};
use crate::synthesis::{
    Layer, Options, Outcome, Sensing, SolveError, default_margin, solve_variant, with_holding_layers,
};

/// The outcome of the game in which a set must be kept too. It has a region even if an initial state loses.
pub(super) fn keeping(game: &Game, preferred: &StateSet, options: &Options) -> Result<Option<Outcome<Poly>>, Stop> {
    let harder = game.with_unsafe_states(game.unsafe_states().union(&preferred.complement()));
    let harder = harder.expect("it is a set of the game's states");
    match solve_variant(&harder, &Options { sensing: Sensing::Regardless, ..options.clone() }) {
        Err(SolveError::Stopped(stop)) => Err(stop),
        outcome => Ok(outcome.ok()),
    }
}

/// A controller that follows no ranks, with the preference. Beside it are the states from which it keeps the set.
pub(super) fn with_preference(
    controller: Controller<Poly>,
    preferred: &StateSet,
    options: &Options,
) -> Result<(Controller<Poly>, States<Poly>), ControllerError> {
    let (game, budget) = (controller.game(), &options.budget);
    let nowhere = controller.arena.plant().no_states();
    let outcome = keeping(game, preferred, options)?.filter(|outcome| outcome.has_region() && outcome.paced.is_none());
    let Some(outcome) = outcome.map(|it| if game.objective().is_safety() { it } else { with_holding_layers(it) })
    else {
        return Ok((controller, nowhere));
    };
    let solution = outcome.solution().expect("it has a region");
    let inner = match game.provenance().sensors() {
        Some(_) => {
            Controller::over_readings(solution, controller.ranks.as_ref().map(|_| outcome.layers.clone()), budget)?
        }
        None if game.objective().is_safety() => Controller::extract(solution, controller.margin(), budget)?,
        None => {
            let margin = controller.margin().cloned().unwrap_or_else(default_margin);
            Controller::following(outcome.game(), outcome.layers.clone(), &margin, false, budget)?
        }
    };
    let restricted = controller.restricted_to(&inner, budget)?;
    restricted.check(budget)?;
    Ok((restricted, inner.winning))
}

/// The layers of the harder game, and above them what the others add.
pub(super) fn stacked(inner: &[Layer<Poly>], outer: &[Layer<Poly>], budget: &Budget) -> Result<Vec<Layer<Poly>>, Stop> {
    let above = inner.last().map_or(0, |layer| layer.rank + 1);
    let mut layers = inner.to_vec();
    for layer in outer {
        let below = inner.iter().filter(|it| it.location == layer.location).flat_map(Layer::pieces).cloned();
        let below = Region::from_pieces(layer.waiting.dimension(), below);
        let (waiting, acting) = (subtract(&layer.waiting, &below, budget)?, subtract(&layer.acting, &below, budget)?);
        layers.push(Layer { rank: above + layer.rank, waiting, acting, ..*layer });
    }
    Ok(layers)
}

impl Controller<Poly> {
    fn restricted_to(mut self, inner: &Self, budget: &Budget) -> Result<Self, Stop> {
        let dimension = self.dimension();
        let (mut wait, mut acting) = (Vec::new(), Vec::new());
        for (location, commands) in self.commands.iter_mut().enumerate() {
            let common = |command: &Command<Poly>| {
                let twin = inner.commands(location).iter().find(|other| other.edges == command.edges);
                let pieces = twin.iter().flat_map(|twin| twin.permitted.pieces()).cloned().collect::<Vec<_>>();
                let permitted = merge(dimension, within(&command.permitted.indexed(), pieces), budget)?;
                Ok(Command { permitted, ..command.clone() })
            };
            let common = commands.iter().map(common).collect::<Result<Vec<_>, Stop>>()?;
            let served = any_permitted(dimension, &common);
            // Where the inner one permits nothing because it waits, nothing is permitted.
            let waiting = inner.wait.at(location).meet(self.wait.at(location));
            let is_exact = self.arena.game().provenance().period().is_none();
            let decided = if is_exact { served.union(&waiting) } else { served.clone() };
            for (command, common) in commands.iter_mut().zip(common) {
                command.permitted = subtract(&command.permitted, &decided, budget)?.union(&common.permitted);
            }
            let mut urgent = Region::empty(dimension);
            if is_exact {
                // It must also act at a point from which time leads straight to where it must.
                let pieces = inner.must_act().at(location).pieces().iter();
                let entries = pieces.flat_map(|piece| self.arena.plant().now(location, piece));
                urgent = merge(dimension, within(&any_permitted(dimension, commands).indexed(), entries), budget)?;
            }
            wait.push(subtract(self.wait.at(location), &urgent, budget)?);
            acting.push(self.acting.at(location).union(&urgent));
        }
        Ok(Self {
            wait: wait.into_iter().collect(),
            acting: acting.into_iter().collect(),
            margin: self.margin.clone().or(inner.margin.clone()),
            must_act: OnceLock::new(),
            lookups: OnceLock::new(),
            steps: None,
            ..self
        })
    }
}
