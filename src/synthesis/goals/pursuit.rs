//! What the runs for all objectives share: limits, progress, checkpoints, and what a run may claim when it ends.

use std::sync::Arc;
use std::time::Instant;

use nnc_polyhedra::{BigRational, Constraint, Polyhedron, Region};

use super::Layer;
use super::attractor::{Attractor, merged};
use crate::geometry::{Plant, States};
use crate::limits::{Stop, Workers};
use crate::model::{Game, Objective};
use crate::synthesis::checkpoint::Saver;
use crate::synthesis::reductions::{in_envelope, solve_formula};
use crate::synthesis::{Arena, Checkpoint, Options, Outcome, SolveError, Statistics, Verdict, Won, without};
use crate::transform::until;
use crate::verification::Hulls;

/// How often a hull around the reachable states grows before it is widened.
const PATIENCE: u32 = 3;
/// After so many sweeps, and each time that they have doubled, a search for the verdict tries to prove a loss.
const FIRST_DOUBT: u64 = 16;

/// Why a run ended.
pub(crate) enum Finish<P> {
    Fixpoint,
    /// The initial states are won, and no more was asked.
    Sufficient,
    /// An initial state is lost, and no more was asked. It comes with the losing states if the run lacks them.
    Lost(Option<States<P>>),
    Stopped(Stop),
}

impl<P> From<Stop> for Finish<P> {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub(crate) struct Pursuit<'a, P> {
    pub arena: &'a Arc<Arena<P>>,
    pub options: &'a Options,
    pub workers: &'a Workers,
    pub margin: Option<&'a BigRational>,
    pub initial: States<P>,
    /// The states that the run is about. No step leaves them.
    pub area: States<P>,
    /// Those of them that a winning play may pass.
    pub safe: States<P>,
    /// States that are known to lose.
    pub losing: States<P>,
    pub resumed_layers: Vec<Layer<P>>,
    pub iterations: u64,
    /// The number of iterations at which to try next to prove a loss.
    pub next_doubt: Option<u64>,
    /// A bound that the result is cut to.
    bound: Option<Constraint>,
    saver: Saver<'a>,
}

impl<'a, P: Polyhedron> Pursuit<'a, P> {
    pub fn new(arena: &'a Arc<Arena<P>>, options: &'a Options, workers: &'a Workers) -> Result<Self, SolveError> {
        let (game, plant) = (arena.game(), arena.plant());
        let initial = plant.initial_states();
        if initial.is_empty() {
            return Err(SolveError::NoInitialState);
        }
        let (losing, resumed_layers) = match &options.resume {
            Some(saved) => saved.lost_in(game).zip(saved.layers_in(game)).ok_or(SolveError::ForeignCheckpoint)?,
            None => (plant.no_states(), Vec::new()),
        };
        Ok(Self {
            arena,
            options,
            workers,
            margin: options.margin.as_ref(),
            initial,
            area: plant.all_states(),
            safe: plant.no_states(),
            losing,
            resumed_layers,
            iterations: 0,
            next_doubt: options.from_initial.then_some(FIRST_DOUBT),
            bound: None,
            saver: Saver::new(
                options.autosave.as_ref(),
                game,
                options.resume.as_ref().map_or(0, Checkpoint::iterations),
            ),
        })
    }

    /// Finds the area and the safe states.
    pub fn prepare(&mut self) -> Result<(), Stop> {
        let (plant, budget) = (self.arena.plant(), &self.options.budget);
        let mut safe = plant.states(&self.arena.game().unsafe_states().complement());
        if self.options.from_initial {
            let hulls = self.around_reachable(plant, &self.initial)?;
            self.area = self.area.zip_with(&hulls, Region::meet);
            safe = safe.zip_with(&hulls, Region::meet);
        }
        if !self.losing.is_empty() {
            safe = self.without(&safe, &self.losing)?;
        }
        self.safe = merged(&safe, budget)?;
        Ok(())
    }

    /// A convex set for each location, which together hold the start, and which no step leaves.
    pub fn around_reachable(&self, plant: &Plant<P>, start: &States<P>) -> Result<States<P>, Stop> {
        Ok(Hulls::around_reachable(plant, start, PATIENCE, &self.options.budget)?
            .into_iter()
            .map(Region::from)
            .collect())
    }

    pub fn without(&self, states: &States<P>, others: &States<P>) -> Result<States<P>, Stop> {
        without(states, others, self.workers, &self.options.budget)
    }

    /// An attractor with the layers of a checkpoint, or else with none.
    pub fn resumed_attractor(&mut self) -> Attractor<'a, P> {
        let mut attractor = Attractor::new(self.arena, &self.safe, self.margin);
        self.resumed_layers.drain(..).for_each(|layer| attractor.restore(layer));
        attractor
    }

    /// Sweeps until nothing more is won, or until the run has what it was asked for.
    pub fn converge(&mut self, attractor: &mut Attractor<'_, P>) -> Result<(), Finish<P>> {
        loop {
            if self.options.from_initial && attractor.covers(&self.initial) {
                return Err(Finish::Sufficient);
            }
            if attractor.is_done() {
                return Ok(());
            }
            self.sweep(attractor)?;
            self.save_layers_if_due(&attractor.layers);
        }
    }

    /// Narrows the result to the states that satisfy `bound`, and the initial ones to those that satisfy `start`.
    pub fn confine(&mut self, bound: &Constraint, start: &Constraint) {
        self.initial = constrained(&self.initial, start);
        self.area = constrained(&self.area, bound);
        self.bound = Some(bound.clone());
    }

    /// One sweep within the limits.
    pub fn sweep(&mut self, attractor: &mut Attractor<'_, P>) -> Result<(), Finish<P>> {
        let budget = &self.options.budget;
        budget.check_iteration(self.iterations)?;
        attractor.sweep(self.workers, budget)?;
        self.iterations += 1;
        budget.report(|| attractor.progress(self.iterations));
        if self.next_doubt.is_some_and(|due| self.iterations >= due) { self.doubt() } else { Ok(()) }
    }

    /// Ends the run if the controller cannot even stay safe. The won states alone may grow for ever and never show it.
    fn doubt(&mut self) -> Result<(), Finish<P>> {
        let budget = self.options.budget.clone().max_iterations(self.iterations);
        let options = Options { threads: self.options.threads, budget, from_initial: true, ..Options::default() };
        let outcome =
            solve_formula::<P>(&safety_part(self.arena.game()), &options).expect("the game has an initial state");
        self.next_doubt = (!outcome.has_region()).then_some(2 * self.iterations);
        if outcome.verdict() != Verdict::Uncontrollable {
            return Ok(());
        }
        Err(Finish::Lost(Some(outcome.losing.truncated(self.area.regions().len()))))
    }

    pub fn save_layers_if_due(&mut self, layers: &[Layer<P>]) {
        if self.saver.is_due() {
            self.saver.save_with_layers(&self.losing, layers, self.iterations);
        }
    }

    /// Notes that all states but the candidates lose, for a checkpoint and for a run that stops.
    pub fn note_losses(&mut self, candidates: &States<P>) -> Result<(), Stop> {
        self.losing = self.without(&self.area, candidates)?;
        self.save_layers_if_due(&[]);
        Ok(())
    }

    /// The result of a run in which the won states grow. Each of them is final.
    pub fn grown(&mut self, attractor: Attractor<'_, P>, end: Finish<P>) -> Outcome<P> {
        self.saver.save_with_layers(&self.losing, &attractor.layers, self.iterations);
        let wins = attractor.covers(&self.initial);
        let (mut winning, mut layers) = (attractor.won(), attractor.layers);
        if let Some(bound) = &self.bound {
            winning = constrained(&winning, bound);
            layers =
                layers.iter().map(|layer| layer.map(|region| region.constrain(std::slice::from_ref(bound)))).collect();
        }
        let (mut stop, mut is_complete) = (None, false);
        match end {
            Finish::Fixpoint => match self.without(&self.area, &winning) {
                Ok(losing) => (self.losing, is_complete) = (losing, true),
                Err(limit) => stop = Some(limit),
            },
            Finish::Sufficient | Finish::Lost(None) => {}
            Finish::Lost(Some(losing)) => self.losing = losing,
            Finish::Stopped(limit) => stop = Some(limit),
        }
        let won = match wins {
            _ if is_complete && !self.options.from_initial => Won::Maximal(winning.into()),
            true => Won::Sufficient(winning),
            false => Won::SoFar(winning),
        };
        Outcome { won, layers, stop, ..self.losses() }
    }

    /// The result of a run in which candidates shrink. They win only if it has come to its end.
    pub fn shrunk(&mut self, candidates: States<P>, layers: Vec<Layer<P>>, end: Finish<P>) -> Outcome<P> {
        let (mut stop, mut is_complete) = (None, false);
        match (end, self.without(&self.area, &candidates)) {
            (Finish::Lost(Some(losing)), _) => self.losing = losing,
            (Finish::Stopped(limit), Ok(losing)) => (self.losing, stop) = (losing, Some(limit)),
            (Finish::Stopped(limit), _) | (_, Err(limit)) => stop = Some(limit),
            (Finish::Fixpoint, Ok(losing)) => (self.losing, is_complete) = (losing, true),
            (_, Ok(losing)) => self.losing = losing,
        }
        self.saver.save_with_layers(&self.losing, &[], self.iterations);
        match is_complete {
            true if self.options.from_initial => Outcome { won: Won::Sufficient(candidates), layers, ..self.losses() },
            true => Outcome { won: Won::Maximal(candidates.into()), layers, ..self.losses() },
            false => Outcome { stop, ..self.losses() },
        }
    }

    /// An outcome that claims no win.
    fn losses(&self) -> Outcome<P> {
        let statistics =
            Statistics { iterations: self.iterations, threads: self.workers.count(), ..Statistics::default() };
        Outcome {
            lost_initial_state: self.initial.common_state(&self.losing),
            losing: self.losing.clone(),
            ..Outcome::nothing(self.arena.clone(), statistics)
        }
    }
}

/// Solves a game with a goal by its objective's `fixpoint` alone.
pub(crate) fn pursue<P: Polyhedron>(
    game: &Game,
    options: &Options,
    fixpoint: fn(&mut Pursuit<'_, P>) -> Outcome<P>,
) -> Result<Outcome<P>, SolveError> {
    let start = Instant::now();
    let mut outcome = in_envelope(game, options, |game| {
        let (arena, workers) = (Arc::new(Arena::new(game)), Workers::for_backend::<P>(options.threads));
        let mut run = Pursuit::new(&arena, options, &workers)?;
        Ok(workers.run(|| match run.prepare() {
            Ok(()) => fixpoint(&mut run),
            Err(stop) => run.losses().stopped_by(stop),
        }))
    })?;
    outcome.statistics.time = start.elapsed();
    Ok(outcome)
}

fn constrained<P: Polyhedron>(states: &States<P>, constraint: &Constraint) -> States<P> {
    states.regions().iter().map(|region| region.constrain(std::slice::from_ref(constraint))).collect()
}

/// The safety game that every winner of a game wins too.
fn safety_part(game: &Game) -> Game {
    match game.objective() {
        Objective::Reach => until(game, game.unsafe_states(), &game.goals()[0]),
        Objective::Safety | Objective::Stay | Objective::Recur => {
            game.with_objective(Objective::Safety, []).expect("safety has no goal")
        }
    }
}
