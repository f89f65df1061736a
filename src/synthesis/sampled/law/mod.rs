//! A search for many variables: a guessed law, and one convex set that it keeps.
//!
//! The law steers for the middle of the safe set, or of the goal. The set is a polytope with fixed normals, whose bounds are
//! raised until the law takes it into itself. On the way to a goal, each decision has a polytope of its own.

mod geometry;
mod image;
mod writing;

use lha_checker::steps::{Cuboid, Strategy};

use self::geometry::{Chart, Step, Vector};
use self::image::{Image, Law, Target};
use super::confirm::{Unconfirmed, confirm};
use super::modes::Modes;
use super::scene::{Finding, GROWTH, Scene};
use crate::limits::Workers;
use crate::model::Objective;
use crate::synthesis::meter::{Meter, Pause};

/// Exact arithmetic finds a little more than floating point does.
const MARGIN: f64 = 2e-5;
const MOST_ROUNDS: usize = 200;
/// The most decisions on the way to a goal.
const MOST_LINKS: usize = 100;
/// A chain that is not confirmed is made longer only so often, since its fault is seldom in its last link.
const MOST_TRIES: usize = 3;
/// How often the size of the first guess is halved in search of the largest that works.
const GROWTHS: usize = 4;

/// Which law and which polytopes to try.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub ticks: u32,
    /// For how many ticks the law looks ahead, beyond the next. That also gives the polytope more normals.
    pub horizon: usize,
    /// A bound is raised by this much more than it needs, which ends the raising sooner.
    pub slack: f64,
}

/// A polytope, by a bound for each normal. One that is not needed has none.
type Polytope = Vec<Option<f64>>;

struct Search<'a> {
    chart: Chart<'a>,
    modes: Modes,
    steps: Vec<Option<Step>>,
    /// One for each class of modes.
    laws: Vec<Law>,
    normals: Vec<Vector>,
    guess: Guess,
    /// What the play is to keep to in the end, on each axis.
    target: Vec<[f64; 2]>,
    workers: &'a Workers,
    meter: &'a Meter<'a>,
}

pub(super) fn search(scene: &Scene, guess: Guess, workers: &Workers, meter: &Meter<'_>) -> Finding<Strategy> {
    let Some(search) = Search::new(scene, guess, workers, meter) else { return Ok(None) };
    let start = scene.starts.cuboids.iter().map(|(_, states)| states.clone()).reduce(|all, it| all.hull(&it));
    let Some(start) = start.filter(|start| scene.measured.iter().all(|&at| scene.extent[at].contains(start[at])))
    else {
        return Ok(None);
    };
    let mut image = Image::new(&search.chart, &search.laws, &search.steps, &search.normals);
    let first = search.around(&search.chart.ranges(&start));
    match scene.board.plant.objective() {
        Objective::Safety => search.keeping(&mut image, &first),
        Objective::Reach | Objective::Stay => search.leading(&mut image, first),
        Objective::Recur => Ok(None),
    }
}

impl<'a> Search<'a> {
    fn new(scene: &'a Scene, guess: Guess, workers: &'a Workers, meter: &'a Meter<'a>) -> Option<Self> {
        let (chart, modes) = (Chart::new(scene), Modes::new(scene, &[guess.ticks])?);
        let steps: Vec<Option<Step>> = modes.acts.iter().map(|act| chart.step(&modes, act)).collect();
        let (size, count) = (Some(chart.size()).filter(|&size| size > 0)?, steps.iter().flatten().count() as f64);
        let entry =
            |row: usize, column: usize| steps.iter().flatten().map(|it| it.matrix[row][column]).sum::<f64>() / count;
        let mean: Vec<Vector> = (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect();

        let within = |location: usize| -> Option<Cuboid> {
            let room = scene.board.room(location);
            room.goals.first().unwrap_or(&room.safe).clip(scene.extent.clone())
        };
        let target = modes.modes.iter().filter_map(|mode| within(mode.location)).reduce(|all, it| all.hull(&it))?;
        let target = chart.ranges(&target);
        let aim = Target {
            middle: target.iter().map(|[low, high]| low.midpoint(*high)).collect(),
            weights: target.iter().map(|[low, high]| 2.0 / (high - low).max(1e-3)).collect(),
            horizon: guess.horizon,
        };
        let law = |class: usize| {
            let acts: Vec<usize> = modes.acts_of(class).into_iter().filter(|&act| steps[act].is_some()).collect();
            (!acts.is_empty()).then(|| Law::new(&chart, acts, &steps, &mean, &aim))
        };
        let laws = (0..modes.classes.len()).map(law).collect::<Option<_>>()?;
        let normals = chart.normals(&mean, guess.horizon.min(4));
        Some(Self { chart, modes, steps, laws, normals, guess, target, workers, meter })
    }

    /// The bounds of a box.
    fn around(&self, ranges: &[[f64; 2]]) -> Vector {
        let most = |(factor, [low, high]): (&f64, &[f64; 2])| (factor * low).max(factor * high);
        self.normals.iter().map(|normal| normal.iter().zip(ranges).map(most).sum::<f64>() + MARGIN).collect()
    }

    fn is_within(bounds: &[f64], ranges: &[[f64; 2]]) -> bool {
        bounds
            .chunks(2)
            .zip(ranges)
            .all(|(sides, [low, high])| sides[0] <= high + 2.0 * MARGIN && -sides[1] >= low - 2.0 * MARGIN)
    }

    /// A polytope around some bounds that the laws take into itself, if it is within the target.
    fn closed(&self, image: &mut Image, mut bounds: Vector) -> Finding<Polytope> {
        for _ in 0..MOST_ROUNDS {
            if !Self::is_within(&bounds, &self.target) {
                break;
            }
            let floor: Vector = bounds.iter().map(|bound| bound - MARGIN).collect();
            let next = image.of(&bounds, &floor, self.meter)?;
            if next == floor {
                let is_needed = image.needed_for(0..2 * self.chart.size());
                return Ok(Some(
                    bounds.into_iter().zip(is_needed).map(|(bound, is_needed)| is_needed.then_some(bound)).collect(),
                ));
            }
            for ((bound, next), floor) in bounds.iter_mut().zip(next).zip(floor) {
                *bound = if next > floor { next + MARGIN + self.guess.slack } else { *bound };
            }
        }
        Ok(None)
    }

    /// The strategy of some polytopes, if exact arithmetic confirms it.
    fn confirmed(&self, chain: &[Polytope]) -> Finding<Strategy> {
        let strategy = self.strategy(chain);
        match confirm(&self.chart.scene.board, &strategy, self.workers, self.meter.budget) {
            Ok(_) => Ok(Some(strategy)),
            Err(Unconfirmed::Stopped(stop)) => Err(stop.into()),
            Err(_) => Ok(None),
        }
    }

    /// For safety: the least polytope around the start, and then ones around ever more of the target.
    fn keeping(&self, image: &mut Image, first: &[f64]) -> Finding<Strategy> {
        let Some(least) = self.closed(image, first.to_vec())? else { return Ok(None) };
        self.meter.allow(GROWTH);
        let (mut found, mut shares) = (vec![least], [0.0, 1.0]);
        for _ in 0..GROWTHS {
            let share = f64::midpoint(shares[0], shares[1]);
            let shrunk =
                |[low, high]: &[f64; 2]| [low, high].map(|end| low.midpoint(*high) * (1.0 - share) + end * share);
            let seed = self.around(&self.target.iter().map(shrunk).collect::<Vec<_>>());
            match self.closed(image, seed.iter().zip(first).map(|(seed, first)| seed.max(*first)).collect()) {
                Ok(Some(larger)) => {
                    found.push(larger);
                    shares[0] = share;
                }
                Ok(None) => shares[1] = share,
                Err(Pause::Paused) => break,
                Err(stop) => return Err(stop),
            }
        }
        for polytope in found.into_iter().rev() {
            if let Some(strategy) = self.confirmed(std::slice::from_ref(&polytope))? {
                return Ok(Some(self.with_permits(strategy, &polytope)));
            }
        }
        Ok(None)
    }

    /// For a goal: each polytope's image in turn, up to one that is in the goal and, if need be, stays there.
    fn leading(&self, image: &mut Image, mut bounds: Vector) -> Finding<Strategy> {
        let (mut chain, cube) = (Vec::<Polytope>::new(), vec![[-1.0, 1.0]; self.chart.size()]);
        let (settles, mut tries) = (self.chart.scene.board.plant.objective().settles(), 0);
        while chain.len() < MOST_LINKS && Self::is_within(&bounds, &cube) {
            let whole: Polytope = bounds.iter().copied().map(Some).collect();
            let last = match Self::is_within(&bounds, &self.target) {
                true if settles => self.closed(image, bounds.clone())?,
                is_there => is_there.then(|| whole.clone()),
            };
            if let Some(last) = last {
                tries += 1;
                let strategy = self.confirmed(&[&chain[..], &[last]].concat())?;
                if strategy.is_some() || tries == MOST_TRIES {
                    return Ok(strategy);
                }
            }
            chain.push(whole);
            let next = image.of(&bounds, &vec![-2.0; bounds.len()], self.meter)?;
            bounds = next.iter().map(|bound| bound + MARGIN).collect();
        }
        Ok(None)
    }
}
