//! What the games with a goal share. Each objective's own fixpoint is in its folder.

mod evasion;
mod layer;
mod run;
mod setbacks;

use std::sync::Arc;
use std::time::Instant;

use nnc_polyhedra::{BigRational, Poly, Polyhedron, Region, Variable};

pub(crate) use self::evasion::{Scene, closed_ahead, outside, stalls};
pub(crate) use self::layer::{Layer, Role, StoredLayer};
pub(super) use self::run::{End, Run, nowhere};
pub(crate) use self::setbacks::{Cause, Evasion, Setback, setbacks, ways_on, ways_on_by};
use super::reach::{Bound, solve_for_least_deadline};
use super::solution::Known;
use super::stay::stay_in_time;
use super::time::{Time, ZenoCycle};
use super::{Algorithm, Arena, Options, Outcome, Partial, Solution, SolveError, Statistics, envelope};
use crate::geometry::{Plant, States};
use crate::limits::{Stop, Workers};
use crate::model::{Game, Objective};
use crate::transform::paced;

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
    /// If its controller has to keep a pace, the game with that and its layers. Those above are of a rested one.
    pub paced: Option<(Game, Vec<Layer<P>>)>,
    /// The cycle because of which it has no region.
    pub doubtful_cycle: Option<ZenoCycle>,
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
    // A play in which time stops neither arrives nor comes back, but it does stay.
    if game.objective() == Objective::Stay && !game.is_as_written() {
        return Ok((stay_in_time(game, options, manner)?, None));
    }
    pursue_formula(game, options, manner)
}

/// [`pursue`] by the objective's fixpoint alone.
pub(super) fn pursue_formula<P: Polyhedron>(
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
    /// The game and the layers that its controller follows. `game` is the one that was solved.
    pub fn plan(&self, game: &Game) -> (Game, Vec<Layer<P>>) {
        self.paced.clone().unwrap_or_else(|| (game.clone(), self.layers.clone()))
    }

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
            paced: self
                .paced
                .as_ref()
                .map(|(game, layers)| (game.clone(), layers.iter().map(Layer::transferred).collect())),
            doubtful_cycle: self.doubtful_cycle.clone(),
        }
    }
}

impl Pursuit<Poly> {
    /// What a reach game comes to if its controller only holds on until the deadline makes it arrive. `outcome` is that
    /// game's own, or that of the safety game with a sink.
    pub fn holding(game: &Game, outcome: &Outcome<Poly>) -> Self {
        let solution = outcome.solution();
        let winning = solution.map_or_else(|| nowhere(outcome.arena()), |solution| solution.winning().clone());
        let paced_plan = |solution: &Solution<Poly>| {
            let game = paced(game, solution.arena().game().provenance().pace()?.0);
            let layers = holding_layers(&game, solution.winning());
            Some((game, layers))
        };
        Self {
            layers: holding_layers(game, &winning),
            winning,
            losing: outcome.known().losing.clone(),
            has_region: solution.is_some(),
            is_maximal: false,
            stop: outcome.stop(),
            paced: solution.and_then(Solution::paced).and_then(paced_plan),
            doubtful_cycle: outcome.doubtful_cycle().cloned(),
            statistics: outcome.statistics().clone(),
        }
    }

    /// Its verdict and its regions, for the game that it is about. Within an envelope, no loss is real.
    pub fn outcome(&self, game: &Game, is_within_envelope: bool) -> Outcome<Poly> {
        let arena = Arc::new(Arena::<Poly>::new(game));
        let lost = arena.plant().initial_states().common_state(&self.losing);
        let mut known = Known::nothing(arena, self.statistics.clone());
        known.time = self.doubtful_cycle.clone().map_or(Time::Unremarkable, Time::InDoubt);
        if !is_within_envelope {
            known = Known { losing: self.losing.clone(), lost_initial_state: lost.clone(), ..known };
        }
        let lost_within_envelope = lost.filter(|_| is_within_envelope);
        if self.has_region && lost_within_envelope.is_none() {
            let is_maximal = self.is_maximal && !is_within_envelope;
            Outcome::Solved(Solution { known, winning: self.winning.clone().into(), is_maximal })
        } else {
            Outcome::Stopped(Partial { known, stop: self.stop, lost_within_envelope })
        }
    }
}

/// The goal of a reach game, and all winning states as one layer above it.
pub(crate) fn holding_layers(game: &Game, winning: &States<Poly>) -> Vec<Layer<Poly>> {
    let plant = Plant::<Poly>::new(game.automaton());
    let layers_of = |states: &States<Poly>, rank: usize, role: Role| {
        let layer = |location: usize| Layer {
            rank,
            location,
            role,
            waiting: states.at(location).clone(),
            acting: Region::empty(plant.dimension()),
        };
        plant.locations().map(layer).collect::<Vec<_>>()
    };
    [layers_of(&plant.states(&game.goals()[0]), 0, Role::Goal), layers_of(winning, 1, Role::Hold)].concat()
}

impl Solution<Poly> {
    /// A region of a safety game that is known to be one in which the controller can stay.
    pub(crate) fn sufficient(game: &Game, winning: States<Poly>) -> Self {
        let arena = Arc::new(Arena::new(game));
        let known = Known::nothing(arena, Statistics::default());
        Self { known, winning: winning.into(), is_maximal: false }
    }
}
