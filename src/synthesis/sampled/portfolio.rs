//! The searches take turns, each with an allowance of counted work that grows from round to round.

use std::collections::VecDeque;
use std::sync::Arc;

use lha_model::steps::SampledPlant;

use super::board::Board;
use super::confirm::{Unconfirmed, confirm};
use super::law::{self, Guess};
use super::scene::{Finding, GROWTH, Scene};
use super::snare::{self, Loss, Pushing};
use super::{Stepwise, paving, tour};
use crate::limits::{Budget, Progress, Stop, Workers};
use crate::synthesis::meter::{Meter, Pause, Work};

/// The allowance of the first round. A unit takes a few nanoseconds.
const FIRST_ALLOWANCE: Work = 16_000_000;
/// Tiles are the first thing to try up to this many measured variables, and are not tried beyond twice as many.
const FEW: usize = 2;

#[derive(Clone, Debug)]
enum Method {
    Paving { rests: Vec<u32> },
    Law(Guess),
    Tour { rests: Vec<u32>, fineness: i64 },
    Snare { pushing: Pushing, fineness: i64 },
}

struct Attempt {
    scene: Arc<Scene>,
    method: Method,
    /// It gets one part in this many of a round's allowance.
    parts: Work,
}

pub(super) enum Found {
    Win(Box<Stepwise>),
    Loss(Arc<Board>, Loss),
}

pub(super) struct Portfolio {
    attempts: Vec<Attempt>,
    pub rounds: u32,
    /// The attempts that have been made.
    pub turns: u64,
}

impl Portfolio {
    pub fn new(plant: &Arc<SampledPlant>, seeks_loss: bool) -> Self {
        let near = Arc::new(Scene::new(plant, 1));
        let far = near.is_guessed.then(|| Arc::new(Scene::new(plant, 8)));
        let of = |(scene, weight): (Arc<Scene>, Work)| {
            methods(&scene, seeks_loss).into_iter().map(move |(method, parts)| Attempt {
                scene: scene.clone(),
                method,
                parts: parts * weight,
            })
        };
        let attempts = [(near, 1)].into_iter().chain(far.map(|far| (far, 2))).flat_map(of).collect();
        Self { attempts, rounds: 0, turns: 0 }
    }

    pub fn is_exhausted(&self) -> bool {
        self.attempts.is_empty()
    }

    /// Gives each attempt its turn. The first in their order that succeeds counts, however many threads there are.
    pub fn round(&mut self, workers: &Workers, budget: &Budget) -> Result<Option<Found>, Stop> {
        let allowance = FIRST_ALLOWANCE.saturating_mul(Work::saturating_pow(4, self.rounds));
        self.rounds += 1;
        let mut waiting = VecDeque::from(std::mem::take(&mut self.attempts));
        while !waiting.is_empty() {
            budget.check_iteration(self.turns)?;
            let pending = self.attempts.len() + waiting.len();
            budget.report(|| Progress { iterations: self.turns, pieces: 0, pending, attempt: None });
            // The first attempt most often succeeds, and should not wait for another.
            let batch: Vec<Attempt> =
                waiting.drain(..waiting.len().min(if self.turns == 0 { 1 } else { workers.count() })).collect();
            let findings = workers.map(&batch, |attempt| attempt.run(allowance / attempt.parts, workers, budget));
            for (attempt, finding) in batch.into_iter().zip(findings) {
                if budget.iterations_allowed().is_some_and(|most| self.turns >= most) {
                    return Err(Stop::Iterations);
                }
                self.turns += 1;
                match finding {
                    Ok(Some(Found::Win(won))) => return Ok(Some(Found::Win(attempt.larger(won, workers, budget)))),
                    Ok(Some(loss)) => return Ok(Some(loss)),
                    Ok(None) => {}
                    Err(Pause::Paused) => self.attempts.push(attempt),
                    Err(Pause::Stopped(stop)) => return Err(stop),
                }
            }
        }
        Ok(None)
    }
}

impl Attempt {
    fn run(&self, allowance: Work, workers: &Workers, budget: &Budget) -> Finding<Found> {
        let (scene, meter) = (&*self.scene, &Meter::new(budget, allowance));
        let strategy = match &self.method {
            Method::Paving { rests } => paving::search(scene, rests, meter)?,
            Method::Law(guess) => law::search(scene, *guess, workers, meter)?,
            Method::Tour { rests, fineness } => tour::search(scene, rests, *fineness, meter)?,
            Method::Snare { pushing, fineness } => {
                return Ok(snare::search(scene, *pushing, *fineness, meter)?
                    .map(|loss| Found::Loss(scene.board.clone(), loss)));
            }
        };
        match strategy.map(|strategy| confirm(&scene.board, &strategy, workers, budget)) {
            Some(Ok(win)) => Ok(Some(Found::Win(Stepwise::confirmed_by(scene.board.clone(), win).into()))),
            Some(Err(Unconfirmed::Stopped(stop))) => Err(stop.into()),
            Some(Err(_)) | None => Ok(None),
        }
    }

    /// Tiles give the largest regions and the most permissive shields, so they get one more try after another method.
    fn larger(&self, won: Box<Stepwise>, workers: &Workers, budget: &Budget) -> Box<Stepwise> {
        let scene = self.scene.clone();
        let is_worth_it = !matches!(self.method, Method::Paving { .. }) && scene.measured.len() <= FEW + 1;
        let paving = Self { method: Method::Paving { rests: paving_rests(&scene) }, scene, parts: 1 };
        match is_worth_it.then(|| paving.run(GROWTH, workers, budget)) {
            Some(Ok(Some(Found::Win(other)))) if other.share() >= won.share() => other,
            _ => won,
        }
    }
}

/// Far from a goal, a long rest shows progress that one tick's is too small for.
fn paving_rests(scene: &Scene) -> Vec<u32> {
    let most = if scene.board.plant.objective().is_safety() { 1 } else { scene.slowest_crossing() };
    [1, 4, 16, 64].into_iter().filter(|&ticks| ticks <= most).collect()
}

/// What to try, in order, each with the parts of an allowance of which it gets one.
fn methods(scene: &Scene, seeks_loss: bool) -> Vec<(Method, Work)> {
    let (plant, rests) = (&scene.board.plant, scene.rests());
    let (is_affine, size) = (plant.game.automaton().is_affine(), scene.measured.len());
    let mut pavings = vec![(Method::Paving { rests: paving_rests(scene) }, if size <= FEW { 1 } else { 4 })];
    pavings.extend((rests[0] > 1).then(|| (Method::Paving { rests: vec![rests[0]] }, 8)));
    pavings.retain(|_| size <= 2 * FEW);

    let mut laws = Vec::new();
    for ticks in [1].into_iter().chain(scene.shortest_wait()) {
        let guesses = [(0, 0.005, 1), (4, 0.005, 4), (0, 0.0005, 4), (16, 0.001, 8)];
        laws.extend(guesses.map(|(horizon, slack, parts)| (Method::Law(Guess { ticks, horizon, slack }), parts)));
    }

    let mut tours = Vec::new();
    for (position, &ticks) in (1..).zip(&rests) {
        let rests = if plant.objective().is_safety() || ticks == 1 { vec![ticks] } else { vec![ticks, 1] };
        let parts = |weight: Work| weight * Work::min(position, 2) * if is_affine { 8 } else { 1 };
        tours.extend(
            [(32, 2), (256, 1), (4096, 2)]
                .map(|(fineness, weight)| (Method::Tour { rests: rests.clone(), fineness }, parts(weight))),
        );
    }

    let is_disturbed =
        plant.sites.iter().filter_map(|site| site.flow.as_ref()).any(|flow| snare::extremes(flow).len() > 1)
            || plant.sites.iter().any(|site| !site.jumps.is_empty());
    let pushings = &[Pushing::Outward, Pushing::Lowest, Pushing::Highest][..if is_disturbed { 3 } else { 1 }];
    let snares = [32, 512, 1 << 16]
        .into_iter()
        .flat_map(|fineness| pushings.iter().map(move |&pushing| (Method::Snare { pushing, fineness }, 16)));

    let (first, second) = if size <= FEW { (pavings, laws) } else { (laws, pavings) };
    let wins = first.into_iter().chain(second).chain(tours).filter(|_| scene.starts.legs.is_some());
    wins.chain(snares.filter(|_| seeks_loss)).collect()
}
