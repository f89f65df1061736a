//! Harder games that a run turns to where the game itself gets no verdict. A win of one is a win of that game.

use nnc_polyhedra::{BigInt, BigRational, Poly};
use num_integer::Integer;

use super::allowance::within_work;
use super::{Deadline, Plan, Settings};
use crate::Backend;
use crate::error::Result;
use crate::model::Game;
use crate::synthesis::reductions::time::first_time;
use crate::synthesis::waits::waits;
use crate::synthesis::{Arena, Options, Outcome, Verdict};

/// The times for a unit of distance from the goal, and the work for each.
const FACTORS: [i64; 3] = [16, 1 << 10, 1 << 16];
const WORK_OF_A_DEADLINE: u64 = 2_000_000;

/// The second period is so many times shorter than the first.
const SHORTER: i64 = 4;

/// The rounds of the searches in steps at each period.
const ROUNDS: u32 = 2;

/// With more, just preparing those searches takes longer than the exact search, which has to wait for them.
const MOST_EDGES: usize = 500;

type Found = Result<Option<Outcome<Poly>>>;

impl Plan {
    /// Whether a period or a deadline can be added, with nothing else changed by that.
    fn is_untimed(&self, game: &Game) -> bool {
        let Settings { timing, deadline, start, .. } = &self.settings;
        let has_times = timing.period.is_some() || timing.delay.is_some() || deadline.is_some();
        !has_times && start.is_none() && !game.is_as_written()
    }

    pub(super) fn may_hurry(&self, game: &Game) -> bool {
        self.is_untimed(game) && game.objective().ends_in_goal()
    }

    pub(super) fn may_sample(&self, game: &Game) -> bool {
        self.is_untimed(game) && self.settings.prefer.is_none() && game.automaton().edges().len() <= MOST_EDGES
    }

    /// A win by a deadline that grows with the distance from the goal. That takes in all distances at once, where the
    /// ranks would go on for ever.
    pub(super) fn in_haste(&self, backend: Backend, options: &Options) -> Found {
        for factor in FACTORS {
            let plan = self.with(|it| it.deadline = Some(Deadline::ByDistance(BigInt::from(factor).into())));
            let result = within_work(WORK_OF_A_DEADLINE, options, &|options| plan.solve(backend, options)).finished();
            if let Some(won) = result.and_then(Result::ok).filter(is_won) {
                return Ok(Some(won));
            }
        }
        Ok(None)
    }

    /// A win of a controller that acts only at ticks, by the searches in steps.
    pub(super) fn at_own_period(&self, game: &Game, options: &Options) -> Found {
        let first = self.first_period(game);
        for period in [first.clone(), first / BigInt::from(SHORTER)] {
            let plan = self.with(|it| it.timing.period = Some(period));
            if let Some(won) = plan.in_steps(options, |solver| solver.until_round(ROUNDS))?.filter(is_won) {
                return Ok(Some(won));
            }
        }
        Ok(None)
    }

    /// The longest time of which all waits are multiples, or else one in which no variable gets far.
    fn first_period(&self, game: &Game) -> BigRational {
        let automaton = game.automaton();
        let all = automaton.edges().iter().flat_map(|it| waits(it.guard(), automaton.locations()[it.source()].flow()));
        let divisor =
            |a: BigRational, b: BigRational| BigRational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom()));
        all.reduce(divisor).unwrap_or_else(|| first_time(&Arena::new(game)))
    }
}

fn is_won(outcome: &Outcome<Poly>) -> bool {
    outcome.verdict() == Verdict::Controllable
}
