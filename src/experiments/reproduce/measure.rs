//! Measuring one case.

use nnc_polyhedra::Poly;
use serde::{Deserialize, Serialize};

use super::ReproduceError;
use super::machine::{Timed, timed};
use super::plan::{Backend, Case, Plan};
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::Algorithm;
use crate::{Problem, Solved};

/// A case is repeated until it has taken this many seconds for each run that the plan asks for.
const LEAST_SECONDS: f64 = 0.05;
const MOST_RUNS: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Measurement {
    Finished(Finished),
    /// A run was given up at this wall time, having used this much of the clock.
    Exceeded {
        limit: f64,
        seconds: f64,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Finished {
    /// The least of the runs. Tables, figures and claims go by the median.
    pub seconds: f64,
    pub median_seconds: f64,
    pub runs: usize,
    pub iterations: u64,
    pub boundary_checks: u64,
    pub winning_pieces: usize,
    pub calls: Vec<Call>,
}

pub(super) fn seconds(run: &Finished) -> f64 {
    run.median_seconds
}

pub(super) fn checks(run: &Finished) -> f64 {
    run.boundary_checks as f64
}

/// One call of stay-or-reach.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Call {
    pub input_size: usize,
    pub seconds: f64,
    pub boundary_checks: u64,
    pub potential_entry_sets: usize,
    pub potential_entry_pieces: usize,
}

pub(super) fn measure(case: Case, plan: &Plan, budget: &Budget) -> Result<Measurement, ReproduceError> {
    let bench = Bench { case, game: case.instance.game(), plan, budget };
    if !Backend::AVAILABLE.contains(&case.backend) {
        return Err(ReproduceError::NoPpl);
    }
    match bench.measure() {
        Ok(finished) => Ok(Measurement::Finished(finished)),
        Err(Break::Exceeded(seconds)) => Ok(Measurement::Exceeded { limit: plan.limit.as_secs_f64(), seconds }),
        Err(Break::Stopped(stop)) => Err(stop.into()),
        Err(Break::Disagrees(other)) => Err(ReproduceError::Disagreement(case.to_string(), other.name())),
    }
}

enum Break {
    Exceeded(f64),
    Stopped(Stop),
    Disagrees(Algorithm),
}

struct Bench<'a> {
    case: Case,
    game: Game,
    plan: &'a Plan,
    budget: &'a Budget,
}

impl Bench<'_> {
    /// Solves on the calling thread, up to and including the winning region.
    fn solve(&self, backend: Backend, algorithm: Algorithm, record: bool, budget: Budget) -> Result<Solved, Stop> {
        let problem = Problem::from_game(self.game.as_written()).algorithm(algorithm).threads(1).budget(budget);
        let problem = problem.complete(true).record_sor_calls(record);
        let solved = match backend {
            Backend::Rust => problem.backend(crate::Backend::Rust).solve(),
            #[cfg(feature = "ppl")]
            Backend::PplUnfiltered => {
                problem.solve_by_rounds_on::<super::unfiltered::Unfiltered<crate::ppl::NncPolyhedron>>()
            }
            _ => problem.backend(crate::Backend::Ppl).solve(),
        };
        let solved = solved.expect("the paper's games have an initial state");
        let stop = solved.stop().or_else(|| solved.winning().err()?.stop());
        stop.map_or(Ok(solved), Err)
    }

    fn run(&self, record: bool) -> Result<Timed<Solved>, Break> {
        self.budget.check().map_err(Break::Stopped)?;
        let budget = self.budget.clone().timeout(self.plan.limit);
        let Timed { result, seconds, wall_seconds } =
            timed(|| self.solve(self.case.backend, self.case.algorithm, record, budget));
        match result {
            Ok(result) => Ok(Timed { result, seconds, wall_seconds }),
            Err(Stop::Timeout) => Err(Break::Exceeded(seconds)),
            Err(stop) => Err(Break::Stopped(stop)),
        }
    }

    /// Every case is held against the same two regions, so all that pass are equal to each other.
    fn compare(&self, solved: &Solved) -> Result<(), Break> {
        for other in [Algorithm::Worklist, Algorithm::Local] {
            let reference = self.solve(Backend::Rust, other, false, self.budget.clone()).map_err(Break::Stopped)?;
            if !winning(solved).same_set(winning(&reference)) {
                return Err(Break::Disagrees(other));
            }
        }
        Ok(())
    }

    fn measure(&self) -> Result<Finished, Break> {
        let first = self.run(false)?;
        self.compare(&first.result)?;
        let mut times = vec![first.seconds];
        let is_short = |times: &[f64]| times.iter().sum::<f64>() < LEAST_SECONDS * self.plan.runs as f64;
        while times.len() < self.plan.runs || is_short(&times) && times.len() < MOST_RUNS {
            times.push(self.run(false)?.seconds);
        }
        times.sort_by(f64::total_cmp);
        let statistics = first.result.statistics();
        Ok(Finished {
            seconds: times[0],
            median_seconds: times[times.len() / 2],
            runs: times.len(),
            iterations: statistics.iterations,
            boundary_checks: statistics.boundary_checks,
            winning_pieces: winning(&first.result).piece_count(),
            calls: if self.case.algorithm == Algorithm::Worklist { Vec::new() } else { self.calls(times[0])? },
        })
    }

    /// Recording costs time, so it has runs of its own. A call is timed by the wall, and is given the same share of
    /// the runs' CPU time.
    fn calls(&self, seconds_for_one: f64) -> Result<Vec<Call>, Break> {
        let count = ((LEAST_SECONDS * self.plan.runs as f64 / seconds_for_one) as usize).clamp(1, MOST_RUNS);
        let mut calls = Vec::new();
        let mut used = 0.0;
        let mut wall = 0.0;
        for _ in 0..count {
            let run = self.run(true)?;
            (used, wall) = (used + run.seconds, wall + run.wall_seconds);
            for (at, call) in run.result.statistics().sor_calls.iter().enumerate() {
                calls.extend((at == calls.len()).then_some(Call {
                    input_size: call.input_size,
                    seconds: 0.0,
                    boundary_checks: call.boundary_checks,
                    potential_entry_sets: call.potential_entry_sets,
                    potential_entry_pieces: call.potential_entry_pieces,
                }));
                calls[at].seconds += call.time.as_secs_f64();
            }
        }
        calls.iter_mut().for_each(|call| call.seconds *= used / wall / count as f64);
        Ok(calls)
    }
}

fn winning(solved: &Solved) -> &States<Poly> {
    solved.winning().expect("it was computed with the run")
}
