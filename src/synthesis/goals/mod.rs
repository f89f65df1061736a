//! What the games with a goal share. Each objective's own fixpoint is in its folder.

mod evasion;
mod layer;
mod run;
mod setbacks;

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region, Variable};

pub(crate) use self::evasion::{Scene, closed_ahead, outside, stalls};
pub(crate) use self::layer::{Layer, Role, StoredLayer};
use self::run::nowhere;
pub(super) use self::run::{End, Run};
pub(crate) use self::setbacks::{Cause, Evasion, Setback, setbacks, ways_on};
use super::reach::{Bound, solve_for_least_deadline};
use super::solution::Known;
use super::{Algorithm, Arena, Options, Outcome, Partial, Solution, SolveError, Statistics, envelope};
use crate::geometry::{State, States};
use crate::limits::{Stop, Workers};
use crate::model::{Game, Objective};

/// What a run on a game with a goal has proved.
#[derive(Clone, Debug)]
pub(crate) struct Pursuit<P> {
    /// By rank.
    pub layers: Vec<Layer<P>>,
    pub winning: States<P>,
    pub losing: States<P>,
    /// Whether the winning states are all that there are, or hold the initial ones.
    pub has_region: bool,
    pub is_maximal: bool,
    pub stop: Option<Stop>,
    pub statistics: Statistics,
}

/// How a game with a goal is to be solved, beyond the options.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner<'a> {
    /// Count a command only where there is a first moment to give it, giving up this much of each variable for that.
    pub margin: Option<&'a BigRational>,
    /// The deadline is open, and the least is wanted. If there is none, the result is for one that is this far above.
    pub slack: Option<&'a BigRational>,
}

/// Solves a game whose objective is not safety. The bound is that on the deadline, if the least was asked for.
pub(crate) fn pursue<P: Polyhedron>(
    game: &Game,
    options: &Options,
    manner: Manner<'_>,
) -> Result<(Pursuit<P>, Option<Bound>), SolveError> {
    let start = Instant::now();
    if options.algorithm != Algorithm::Worklist {
        return Err(SolveError::SafetyAlgorithm);
    }
    let harder = options.within.as_ref().map(|within| envelope::game_within(game, within)).transpose()?;
    let arena = Arena::<P>::new(harder.as_ref().unwrap_or(game));
    let workers = Workers::for_backend::<P>(options.threads);
    let mut run = Run::new(&arena, options, &workers, manner.margin)?;
    let (mut pursuit, bound) = workers.run(|| {
        if let Err(stop) = run.prepare() {
            return (Pursuit { stop: Some(stop), ..run.pursuit(nowhere(&arena)) }, None);
        }
        match (game.objective(), manner.slack.zip(game.provenance().deadline_clock())) {
            (Objective::Stay, _) => (run.stay(), None),
            (Objective::Recur, _) => (run.recur(), None),
            (_, Some((slack, clock))) => solve_for_least_deadline(&mut run, Variable(clock), slack),
            (_, None) => (run.reach(), None),
        }
    });
    pursuit.statistics.time = start.elapsed();
    Ok((pursuit, bound))
}

impl<P: Polyhedron> Pursuit<P> {
    #[cfg(feature = "ppl")]
    pub fn transferred(&self) -> Pursuit<Poly> {
        Pursuit {
            layers: self.layers.iter().map(Layer::transferred).collect(),
            winning: self.winning.transferred(),
            losing: self.losing.transferred(),
            statistics: self.statistics.clone(),
            has_region: self.has_region,
            is_maximal: self.is_maximal,
            stop: self.stop,
        }
    }
}

impl Pursuit<Poly> {
    /// What a reach game's outcome comes to if its controller only holds on until the deadline makes it arrive.
    pub fn holding(outcome: &Outcome<Poly>) -> Self {
        let (arena, solution) = (outcome.arena(), outcome.solution());
        let winning = solution.map_or_else(|| nowhere(arena), |solution| solution.winning().clone());
        let layers_of = |states: &States<Poly>, rank: usize, role: Role| {
            let layer = |(location, region): (usize, &Region<Poly>)| Layer {
                rank,
                location,
                role,
                waiting: region.clone(),
                acting: Region::empty(region.dimension()),
            };
            states.regions().iter().enumerate().map(layer).collect::<Vec<_>>()
        };
        let goal = arena.plant().states(&arena.game().goals()[0]);
        Self {
            layers: [layers_of(&goal, 0, Role::Goal), layers_of(&winning, 1, Role::Hold)].concat(),
            winning,
            losing: outcome.known().losing.clone(),
            has_region: solution.is_some(),
            is_maximal: false,
            stop: outcome.stop(),
            statistics: outcome.statistics().clone(),
        }
    }

    /// Its verdict and its regions, for the game that it is about. Within an envelope, no loss is real.
    pub fn outcome(&self, game: &Game, is_within_envelope: bool) -> Outcome<Poly> {
        let arena = Arc::new(Arena::<Poly>::new(game));
        let lost = arena.plant().initial_states().common_state(&self.losing);
        let known = match is_within_envelope {
            true => known(arena.clone(), nowhere(&arena), None, &self.statistics),
            false => known(arena, self.losing.clone(), lost.clone(), &self.statistics),
        };
        let lost_within_envelope = lost.filter(|_| is_within_envelope);
        if self.has_region && lost_within_envelope.is_none() {
            let is_maximal = self.is_maximal && !is_within_envelope;
            Outcome::Solved(Solution { known, winning: self.winning.clone().into(), is_maximal })
        } else {
            Outcome::Stopped(Partial { known, stop: self.stop, lost_within_envelope })
        }
    }
}

impl Solution<Poly> {
    /// A region of a safety game that is known to be one in which the controller can stay.
    pub(crate) fn sufficient(game: &Game, winning: States<Poly>) -> Self {
        let arena = Arc::new(Arena::new(game));
        let known = known(arena.clone(), nowhere(&arena), None, &Statistics::default());
        Self { known, winning: winning.into(), is_maximal: false }
    }
}

fn known(
    arena: Arc<Arena<Poly>>,
    losing: States<Poly>,
    lost_initial_state: Option<State>,
    statistics: &Statistics,
) -> Known<Poly> {
    let workers = Workers::default();
    Known { arena, workers, losing, lost_initial_state, derivation: OnceLock::new(), statistics: statistics.clone() }
}
