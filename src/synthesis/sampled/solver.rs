//! From a sampled game to its outcome, by way of the searches.

use std::sync::Arc;
use std::time::Instant;

use lha_model::steps::SampledPlant;
use nnc_polyhedra::{Poly, Region};

use super::board::Board;
use super::portfolio::{Found, Portfolio};
use super::{InSteps, Loss, Stepwise, initial_pieces};
use crate::geometry::singleton;
use crate::limits::{Budget, Stop, Workers};
use crate::model::{Game, StateSet};
use crate::plan::refusals;
use crate::synthesis::{Arena, Doubt, Options, Outcome, SolveError, Statistics, Won};

/// The rounds that the searches get where something else can be done after them. They take some ten seconds at most.
pub(crate) const ROUNDS: u32 = 4;

/// A strategy for a variant of a game that has been won in steps, if one is found in those rounds.
pub(crate) fn stepwise_within(
    game: &Game,
    within: Option<StateSet>,
    budget: &Budget,
) -> Result<Option<Arc<Stepwise>>, Stop> {
    let options = Options { within, budget: budget.clone().max_iterations(u64::MAX), ..Options::default() };
    let outcome = StepSolver::new(game, &options).ok().and_then(|solver| solver.ok()?.until_round(ROUNDS));
    outcome.map_or(Ok(None), |outcome| outcome.stop().map_or_else(|| Ok(outcome.stepwise().cloned()), Err))
}

pub(crate) struct StepSolver<'a> {
    game: &'a Game,
    options: &'a Options,
    plant: Arc<SampledPlant>,
    portfolio: Portfolio,
    workers: Workers,
    start: Instant,
}

impl<'a> StepSolver<'a> {
    /// # Errors
    /// In the inner result, what a step cannot express, as a clause.
    pub fn new(game: &'a Game, options: &'a Options) -> Result<Result<Self, &'static str>, SolveError> {
        let start = Instant::now();
        let plant = match SampledPlant::new(game) {
            Ok(plant) => Arc::new(plant),
            Err(cause) => return Ok(Err(cause)),
        };
        if initial_pieces(&plant).is_empty() {
            return Err(SolveError::NoInitialState);
        }
        let searched = match &options.within {
            Some(envelope) => {
                let harder = game.with_unsafe_states(game.unsafe_states().union(&envelope.complement()));
                let harder = harder.map_err(|_| SolveError::ForeignEnvelope)?;
                Arc::new(SampledPlant::new(&harder).expect("only the unsafe states differ"))
            }
            None => plant.clone(),
        };
        // Where the exact solver can be used, it proves each loss, and has more to say of it.
        let is_exact_solver_at_hand = !game.automaton().is_affine() && !refusals::needs_steps(game);
        let portfolio = Portfolio::new(&searched, options.within.is_none() && !is_exact_solver_at_hand);
        Ok(Ok(Self { game, options, plant, portfolio, workers: Workers::for_backend::<Poly>(options.threads), start }))
    }

    /// The outcome, if there is a verdict or a limit is reached by the end of so many rounds in all.
    pub fn until_round(&mut self, rounds: u32) -> Option<Outcome<Poly>> {
        while self.portfolio.rounds < rounds && !self.portfolio.is_exhausted() {
            let (portfolio, workers, budget) = (&mut self.portfolio, &self.workers, &self.options.budget);
            match workers.run(|| portfolio.round(workers, budget)) {
                Ok(None) => {}
                Ok(Some(Found::Win(won))) => {
                    return Some(self.won(*won).unwrap_or_else(|stop| self.nothing().stopped_by(stop)));
                }
                Ok(Some(Found::Loss(board, loss))) => return Some(self.lost(board, loss)),
                Err(stop) => return Some(self.nothing().stopped_by(stop)),
            }
        }
        None
    }

    /// The outcome once every search has ended.
    pub fn until_exhausted(&mut self) -> Outcome<Poly> {
        self.until_round(u32::MAX).unwrap_or_else(|| Outcome { doubts: vec![Doubt::Steps], ..self.nothing() })
    }

    fn nothing(&self) -> Outcome<Poly> {
        let (iterations, threads, time) = (self.portfolio.turns, self.workers.count(), self.start.elapsed());
        let statistics = Statistics { iterations, threads, time, is_in_steps: true, ..Statistics::default() };
        Outcome { workers: self.workers.dormant(), ..Outcome::nothing(Arc::new(Arena::new(self.game)), statistics) }
    }

    fn won(&self, found: Stepwise) -> Result<Outcome<Poly>, Stop> {
        let won = if self.options.within.is_some() { found.for_plant(self.plant.clone()) } else { found };
        Ok(Outcome {
            won: Won::Sufficient(won.region(&self.options.budget)?),
            steps: Some(Arc::new(InSteps::Won(Arc::new(won)))),
            envelope: self.options.within.clone(),
            ..self.nothing()
        })
    }

    fn lost(&self, board: Arc<Board>, loss: Loss) -> Outcome<Poly> {
        let state = self.plant.state(loss.snare.traps[0].location, &loss.start, &self.plant.period);
        let region = |location: usize| {
            Region::from_pieces(state.values.len(), (location == state.location).then(|| singleton(&state.values)))
        };
        Outcome {
            losing: (0..self.plant.sites.len()).map(region).collect(),
            steps: Some(Arc::new(InSteps::Lost(board, loss))),
            lost_initial_state: Some(state),
            ..self.nothing()
        }
    }
}
