//! The closed loop, run in exact arithmetic.

mod curve;
mod noise;
mod play;
mod sample;
mod scenario;
mod steering;
mod stepwise;
mod stillness;
mod terrain;
mod trace;

use nnc_polyhedra::Polyhedron;

use self::play::Play;
pub use self::scenario::{Environment, Scenario, SimulateError, Start};
use self::stepwise::Walk;
use self::stillness::Stillness;
use self::terrain::Terrains;
pub use self::trace::{Ending, Trace};
use super::{Controller, Decision};
use crate::analysis::zeno_cycle;
use crate::geometry::{Run, States, bits};
use crate::limits::{Budget, Stop};

/// A run ends when a value has this many bits more than the region's own numbers explain. Comparing longer
/// fractions takes too much time and stack.
const MOST_BITS: u64 = 2048;

/// Runs a controller against its game. It does not trust the controller, and shows where a damaged one fails.
#[derive(Debug)]
pub struct Simulator<'a, P> {
    controller: &'a Controller<P>,
    initial: States<P>,
    terrains: Terrains<'a, P>,
    most_bits: u64,
}

impl<'a, P: Polyhedron> Simulator<'a, P> {
    /// A simulator for any number of runs.
    pub fn new(controller: &'a Controller<P>) -> Self {
        let plant = controller.arena.plant();
        let initial = match controller.steps {
            Some(_) => plant.initial_states(),
            None => plant.initial_states().zip_with(controller.winning(), |initial, winning| winning.meet(initial)),
        };
        let regions = controller.winning().regions().iter().filter(|_| controller.steps.is_none());
        let pieces = regions.flat_map(|region| region.pieces());
        let longest = pieces.flat_map(|piece| piece.constraints().into_owned()).map(|row| {
            row.variables().map(|variable| row.coefficient(variable).bits()).fold(row.constant().bits(), u64::max)
        });
        let most_bits = MOST_BITS + 4 * longest.max().unwrap_or(0);
        Self { controller, initial, terrains: Terrains::new(controller), most_bits }
    }

    /// One run, which has been replayed on the model.
    ///
    /// # Errors
    /// If there is no winning state to start from, or the budget runs out.
    pub fn run(&self, scenario: &Scenario, budget: &Budget) -> Result<Trace, SimulateError> {
        let (controller, automaton) = (self.controller, self.controller.game().automaton());
        let is_hostile = scenario.environment == Environment::Hostile;
        let mut play = Play::new(&self.terrains, scenario.seed, is_hostile, scenario.explore);
        let start = match &scenario.start {
            Start::Initial => play.state_of(&self.initial),
            Start::Winning => play.state_of(controller.winning()),
            Start::At(state) => {
                let state = &*controller.with_credit(state);
                let is_valid = Run { start: state.clone(), steps: Vec::new() }.replay(automaton).is_ok();
                (is_valid && (controller.winning().contains(state) || controller.waits_for_a_tick(state)))
                    .then(|| state.clone())
            }
        };
        let start = start.ok_or(SimulateError::NoStart)?;
        if let Some(steps) = &controller.steps {
            let is_initial = self.initial.contains(&start);
            return Walk::run(steps, scenario, start, is_initial, budget);
        }
        let mut run = Run { start, steps: Vec::new() };
        let mut ending = self.play_out(&mut play, &mut run, scenario.steps, budget)?;
        if run.steps.len() > scenario.steps {
            run.steps.truncate(scenario.steps);
            ending = if ending.stops_time() { ending } else { Ending::Completed };
        }
        run.replay(automaton).map_err(|error| SimulateError::Replay(error.to_string()))?;
        let readings = play.readings.into_iter().filter(|(step, _)| *step < run.steps.len()).collect();
        Ok(Trace { readings, ..Trace::new(controller.game(), run, ending) })
    }

    /// Makes so many steps, and more if time stands still then, until it shows whether time goes on.
    fn play_out(&self, play: &mut Play<'_, P>, run: &mut Run, steps: usize, budget: &Budget) -> Result<Ending, Stop> {
        let mut stillness = Stillness::default();
        loop {
            budget.check()?;
            let state = run.end();
            if self.controller.has_arrived(state) {
                return Ok(Ending::Arrived);
            }
            let reading = play.read(state);
            let decision = self.controller.decide(reading.as_ref().unwrap_or(state));
            if self.controller.game().unsafe_states().contains(state.location, &state.values) {
                return Ok(Ending::Unsafe);
            }
            if decision == Decision::Lost || reading.is_some() && !self.controller.winning().contains(state) {
                return Ok(Ending::Lost);
            }
            let is_outgrown = bits(&state.values) > self.most_bits;
            if stillness.has_stopped() {
                stillness.rescale_if_steady();
            }
            if stillness.has_stopped() || is_outgrown && stillness.is_slow() {
                if !stillness.has_jumps() {
                    return Ok(Ending::Blocked);
                }
                if zeno_cycle(&self.controller.arena, budget)?.is_some() {
                    return Ok(Ending::Zeno);
                }
                stillness.restart();
            }
            if run.steps.len() >= steps && !stillness.stands_still() {
                return Ok(Ending::Completed);
            }
            if is_outgrown {
                return Ok(Ending::Outgrown);
            }
            let step = match stillness.is_slow() || run.steps.len() >= steps {
                true => play.patient_step(state, decision, stillness.has_just_waited()),
                false => play.step(state, reading.as_ref().unwrap_or(state), decision),
            };
            match step {
                Ok(step) => {
                    stillness.note(&step.0);
                    play.note_reading(run.steps.len(), &step.0, reading);
                    run.steps.push(step);
                }
                Err(ending) => return Ok(ending),
            }
        }
    }
}
