//! What a controller does so that time passes.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region};

use super::goals::Ranks;
use super::{CodeError, Command, Controller};
use crate::controller::strategy::Intent;
use crate::geometry::State;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::reductions::time::{
    all_cycles_take_time, region_when_rested, states_when_rested, with_stalls, zeno_risk,
};
use crate::synthesis::{Arena, Held, Role, held_states};

/// A point of a region from which time can stop within it, as far as the arena knows of its standstills.
pub(super) fn stalling_point<P: Polyhedron>(
    arena: &Arena<P>,
    location: usize,
    region: &Region<P>,
) -> Option<Vec<BigRational>> {
    let stalls = arena.stalls(location)?;
    region.pieces().iter().find_map(|piece| stalls.within(arena.plant(), location, piece).first()?.piece.any_point())
}

impl<P: Polyhedron> Controller<P> {
    /// A state of its game. One of the plant lacks the credit of a pace, which is then full.
    pub(super) fn with_credit<'a>(&self, state: &'a State) -> Cow<'a, State> {
        match self.game().provenance().pace() {
            Some((pace, clock)) if state.values.len() == clock => {
                let values = state.values.iter().cloned().chain([pace.full_credit()]).collect();
                Cow::Owned(State { location: state.location, values })
            }
            _ => Cow::Borrowed(state),
        }
    }

    /// Proves that time passes under it. A file of an earlier release was made without that proof.
    pub(super) fn check_time(&self, budget: &Budget) -> Result<(), CodeError> {
        let layers = self.ranks.as_ref().map(|ranks| &ranks.layers);
        if layers.is_some_and(|layers| layers.iter().all(|layer| layer.role != Role::Hold)) {
            return Ok(());
        }
        let until_arrival = (self.game().objective().ends_in_goal()).then(|| self.until_arrival());
        let own = until_arrival.as_ref().unwrap_or(self);
        let arena = Arena::<Poly>::new(&with_stalls(own.game(), budget)?);
        let automaton = arena.game().automaton();
        let held =
            || own.ranks.as_ref().map_or_else(|| own.winning.transferred(), |ranks| held_states(&arena, &ranks.layers));
        if arena.game().has_standstills() {
            let waiting = own.wait.transferred::<Poly>().zip_with(&held(), Region::meet);
            for (location, region) in waiting.regions().iter().enumerate() {
                if let Some(values) = stalling_point(&arena, location, region) {
                    let state = State { location, values };
                    return Err(CodeError::StopsTime(format!("it waits in `{}`", state.display(automaton))));
                }
            }
        }
        if all_cycles_take_time(&arena, budget)? {
            return Ok(());
        }
        match zeno_risk(&arena, &Held::Within(&held()), budget)? {
            Some(doubt) => Err(CodeError::StopsTime(format!("it allows the cycle {}", doubt.cycle.display(automaton)))),
            None => Ok(()),
        }
    }

    /// What it does after a rest, in the game without its pace. That is for a picture: it lets no time pass.
    pub(crate) fn when_rested(&self, unpaced: &Game, budget: &Budget) -> Result<Self, Stop> {
        let game = self.game();
        let command = |command: &Command<P>| {
            let edges =
                command.edges.iter().copied().filter(|&edge| edge < unpaced.automaton().edges().len()).collect();
            Ok(Command {
                label: command.label,
                edges,
                permitted: region_when_rested(game, &command.permitted, budget)?,
            })
        };
        let commands = |own: &Vec<Command<P>>| {
            let mut rested = own.iter().map(command).collect::<Result<Vec<_>, Stop>>()?;
            rested.retain(|command| !command.edges.is_empty());
            Ok(rested)
        };
        let rested = |region: &Region<P>| Budget::unlimited(|budget| region_when_rested(game, region, budget));
        Ok(Self {
            arena: Arc::new(Arena::new(unpaced)),
            winning: states_when_rested(game, &self.winning, budget)?,
            wait: states_when_rested(game, &self.wait, budget)?,
            acting: states_when_rested(game, &self.acting, budget)?,
            must_act: OnceLock::new(),
            commands: self.commands.iter().map(commands).collect::<Result<_, Stop>>()?,
            margin: self.margin.clone(),
            is_maximal: false,
            timing: self.timing.clone(),
            warnings: self.warnings.clone(),
            lookups: OnceLock::new(),
            steps: None,
            intent: Intent::default(),
            ranks: self
                .ranks
                .as_ref()
                .map(|ranks| Ranks { layers: ranks.layers.iter().map(|it| it.map(rested)).collect() }),
        })
    }
}
