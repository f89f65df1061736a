//! The games that a plain loop plays. It is called once a tick, cannot see a command arrive, and cannot read a rank.

use std::collections::BTreeSet;
use std::fmt::Display;

use nnc_polyhedra::{BigInt, BigRational, Poly};

use super::CodeError;
use crate::controller::Controller;
use crate::formats::Flag;
use crate::limits::Budget;
use crate::model::{Game, Transformation};
use crate::synthesis::{Options, SolveError, Verdict, hold_on};
use crate::transform::{
    avoiding, jumps_that_change, kept_variables, meeting_deadline, replacing_sensors, resting_longer, without_memory,
    without_picking_values,
};

/// A game without sensors, each win of which is one of the controller's game.
#[derive(Clone)]
pub(super) struct PlainLoop {
    pub game: Game,
    /// The flags by which it differs from that.
    pub settings: Vec<Flag>,
}

/// The games to try for a controller, the most generous first. There is none if its goal has no bound on its time.
pub(super) fn plain_loops(controller: &Controller<Poly>, budget: &Budget) -> Result<Vec<PlainLoop>, CodeError> {
    let own = replacing_sensors(&without_memory(controller.game())?, None);
    let game = without_picking_values(&own);
    let outcomes = Flag::of("--outcomes", (game.outcomes() != own.outcomes()).then(|| game.outcomes().name()));
    // An unchanged game must stay equal, for the controller's own region to be tried.
    let game = if outcomes.is_some() { game } else { own };
    let mut loops = Vec::new();
    for timed in (PlainLoop { game, settings: Vec::from_iter(outcomes) }).with_rests(controller)? {
        match timed.game.objective().is_safety() || timed.game.provenance().deadline().is_some() {
            true => loops.push(timed),
            false => loops.extend(timed.with_deadlines(controller, budget)?),
        }
    }
    Ok(loops)
}

/// For each clock that only some jumps of the plant keep the code from counting, the same games without those jumps.
/// A reading of a clock may be a hair short of a guard, which costs a whole tick.
pub(super) fn undisturbed(loops: &[PlainLoop]) -> Result<Vec<Vec<PlainLoop>>, CodeError> {
    let Some(PlainLoop { game, .. }) = loops.first() else { return Ok(Vec::new()) };
    let is_the_models = |label: &usize| {
        game.provenance()
            .transformations()
            .iter()
            .all(|step| !matches!(step, Transformation::Delay { events, .. } if events.contains(label)))
    };
    let mut choices = BTreeSet::new();
    for variable in 0..game.provenance().first_added_variable() {
        let labels = jumps_that_change(game, variable);
        let may_help = !labels.is_empty() && labels.iter().all(is_the_models);
        if may_help && !kept_variables(&avoiding(game, &labels)?, |it| it == variable).is_empty() {
            choices.insert(labels);
        }
    }
    choices.iter().map(|labels| loops.iter().map(|plain| plain.avoiding(labels)).collect()).collect()
}

/// The options for solving one of those games. It may have no fixpoint although the controller's has.
pub(super) fn options_for(controller: &Controller<Poly>, game: &Game, budget: &Budget) -> Options {
    const ITERATIONS_FOR_EACH: u64 = 8;
    const ALLOWANCE: u64 = 128;
    let ticks =
        game.provenance().deadline().zip(controller.timing().period.as_ref()).map(|(time, period)| time / period);
    let ticks = ticks.and_then(|ticks| u32::try_from(ticks.ceil().to_integer()).ok()).unwrap_or(0);
    let size = u64::from(ticks) + controller.winning().piece_count() as u64;
    Options {
        budget: budget.clone().max_iterations(ALLOWANCE + ITERATIONS_FOR_EACH * size),
        within: controller.intent.envelope.clone(),
        ..Options::default()
    }
}

impl PlainLoop {
    fn changed(&self, game: Game, flag: &str, value: impl Display) -> Self {
        Self { game, settings: self.settings.iter().cloned().chain(Flag::of(flag, Some(value))).collect() }
    }

    fn avoiding(&self, labels: &BTreeSet<usize>) -> Result<Self, CodeError> {
        let game = avoiding(&self.game, labels)?;
        let names: Vec<&str> = game.provenance().avoided().map(|label| &game.automaton().labels()[label][..]).collect();
        Ok(self.changed(game.clone(), "--avoid", names.join(",")))
    }

    /// Unless commands queue, it gives none until the last has surely arrived. That is worth a try with a queue too: a
    /// command that toggles leaves it unknown whether the location is from before its effect or after.
    fn with_rests(self, controller: &Controller<Poly>) -> Result<Vec<Self>, CodeError> {
        let timing = controller.timing();
        let Some(((_, most), period)) = timing.delay.as_ref().zip(timing.period.as_ref()) else {
            return Ok(vec![self]);
        };
        if !timing.delay_can_last_a_period()
            || timing.dwell.as_ref().is_some_and(|dwell| dwell > &((most / period).floor() * period))
        {
            return Ok(vec![self]);
        }
        let rest = ((most / period).floor() + BigInt::from(1)) * period;
        let resting = self.changed(resting_longer(&self.game, &rest)?, "--dwell", &rest);
        Ok(if self.game.provenance().queue().is_some() { vec![self, resting] } else { vec![resting] })
    }

    /// A reading does not show a rank, but the controller can count the time. So it sets itself a deadline: the first of
    /// 1, 2, 4 and so on ticks that it can meet with exact readings, or twice that.
    fn with_deadlines(&self, controller: &Controller<Poly>, budget: &Budget) -> Result<Vec<Self>, CodeError> {
        const SLACK: usize = 4;
        let period = controller.timing().period.as_ref().expect("it is sampled");
        // Each tick lowers the rank, unless the play may linger in a layer.
        let most_ticks =
            SLACK * (controller.ranks.iter().flat_map(|it| &it.layers).map(|it| it.rank).max().unwrap_or(0) + 1);
        let within = |ticks: usize| self.within(&(period * BigInt::from(ticks)));
        for ticks in (0..).map(|doublings| 1 << doublings).take_while(|&ticks| ticks <= 2 * most_ticks) {
            let hurried = within(ticks)?;
            let options = Options { from_initial: true, ..options_for(controller, &hurried.game, budget) };
            match hold_on::<Poly>(&hurried.game, &options) {
                Ok(outcome) if outcome.verdict() == Verdict::Controllable => {
                    return Ok(vec![hurried, within(2 * ticks)?]);
                }
                Err(SolveError::Stopped(stop)) => return Err(stop.into()),
                _ => budget.check()?,
            }
        }
        Ok(Vec::new())
    }

    fn within(&self, time: &BigRational) -> Result<Self, CodeError> {
        let (_, game) = meeting_deadline(&self.game, time)?;
        Ok(self.changed(game, "--deadline", time))
    }
}
