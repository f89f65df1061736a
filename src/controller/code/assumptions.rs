//! What the proof assumes of the device that runs the program.

use nnc_polyhedra::{BigInt, BigRational, Polyhedron, Variable};

use super::CodeError;
use super::inputs::{Input, Range};
use super::rounding::assumed_of_readings;
use crate::controller::Controller;
use crate::formats::inert;
use crate::geometry::subtract;
use crate::limits::{Budget, Stop};
use crate::model::{Game, Memory, Transformation};
use crate::transform::VISIT_GAP;

/// What the header needs to know of the program.
pub(super) struct Facts<'a, P> {
    pub controller: &'a Controller<P>,
    pub scale: u32,
    pub inputs: &'a [Input],
    pub names_transitions: bool,
    pub asks_again: bool,
}

/// One sentence or a few for each assumption.
#[derive(Default)]
pub(super) struct Assumptions {
    pub all: Vec<String>,
    /// Those that a plain loop with one call at each tick would not meet.
    pub cautions: Vec<String>,
}

impl Assumptions {
    pub fn new<P: Polyhedron>(facts: &Facts<'_, P>, budget: &Budget) -> Result<Self, CodeError> {
        let mut assumptions = Self::default();
        assumptions.state("The plant follows the model, and starts in the winning region.");
        assumptions.readings(facts)?;
        assumptions.ranges(facts);
        assumptions.calls(facts);
        assumptions.effects(facts, budget)?;
        assumptions.dwell(facts);
        assumptions.pace(facts.controller.game());
        assumptions.goals(facts.controller.game());
        Ok(assumptions)
    }

    fn state(&mut self, assumption: impl Into<String>) {
        self.all.push(assumption.into());
    }

    fn caution(&mut self, assumption: impl Into<String>) {
        let assumption = assumption.into();
        self.cautions.push(assumption.clone());
        self.all.push(assumption);
    }

    fn readings<P: Polyhedron>(&mut self, facts: &Facts<'_, P>) -> Result<(), CodeError> {
        let game = facts.controller.game();
        match game.provenance().sensors() {
            Some(sensors) => self.all.extend(assumed_of_readings(game, sensors, facts.inputs, facts.scale)?),
            None => self.state(
                "The readings are exact: neither noise nor rounding to the scale is accounted for, as solving with \
                 --sensor does. The location and all inputs are those of one state of the plant.",
            ),
        }
        Ok(())
    }

    fn ranges<P: Polyhedron>(&mut self, facts: &Facts<'_, P>) {
        let name = |input: &Input| inert(&facts.controller.game().automaton().variables()[input.variable]);
        let with_range = |range| facts.inputs.iter().filter(|input| input.range == range).map(name).collect::<Vec<_>>();
        let (saturating, exceeding) = (with_range(Range::Saturates), with_range(Range::Exceeded));
        let hold = |input: &Input| {
            let value = BigRational::new(input.hold?.into(), facts.scale.into());
            Some(format!("{} from {value}", name(input)))
        };
        let holds: Vec<String> = facts.inputs.iter().filter_map(hold).collect();
        if !saturating.is_empty() {
            self.state(format!(
                "No input wraps around. These may outgrow the range, and must then be held at its end or the answer \
                 is wrong: {}.",
                saturating.join(", ")
            ));
        }
        if !holds.is_empty() {
            self.state(format!(
                "To that end, a reading may be capped where the answers stop changing, and a clock may be held still \
                 there until it is reset: {}. The constants HOLD_... are those values as inputs.",
                holds.join(", ")
            ));
        }
        if !exceeding.is_empty() {
            self.state(format!(
                "These inputs stay within the range, although the winning region does not keep them there: {}.",
                exceeding.join(", ")
            ));
        }
    }

    fn calls<P: Polyhedron>(&mut self, facts: &Facts<'_, P>) {
        let Some(period) = &facts.controller.timing().period else {
            return self.state(
                "No period: a decision is made at every instant, and anew after each jump and each command. A \
                 controller that samples must be solved for its period.",
            );
        };
        self.state(format!(
            "Period {period}: a decision is made at time 0 and at each multiple of it, with no jitter, and gives at \
             most one command. If the plant jumps at a tick, the call may come before or after the jump."
        ));
        if !facts.controller.game().provenance().combinations().is_empty() {
            self.state(
                "An action that names several commands counts as one. They are given in its order, with no time and \
                 no jump of the plant between them. With a delay, they take effect or are dropped one by one, in \
                 that order, each within the delay.",
            );
        }
        if facts.asks_again {
            self.caution(
                "One call at each tick is not always enough. The answer AGAIN says that the plant has to jump at this \
                 instant, and that nothing is safe before it has. Call again after the jump, before time passes.",
            );
        }
    }

    fn effects<P: Polyhedron>(&mut self, facts: &Facts<'_, P>, budget: &Budget) -> Result<(), Stop> {
        let timing = facts.controller.timing();
        let Some((least, most)) = &timing.delay else {
            self.state(
                "No delay: a command takes effect at once, in the state that was read, before any further jump.",
            );
            if facts.names_transitions {
                self.state("Where an action names a transition, the plant takes that one, and no other of its label.");
            }
            return Ok(());
        };
        self.state(format!(
            "Delay {least} to {most}: a command is on its way from the state that was read. It takes effect within \
             these times, or is dropped if the plant does not enable it then. No decision is made while a command is \
             on its way."
        ));
        match &timing.period {
            Some(period) if most < period => {}
            Some(period) => {
                self.caution(
                    "A command can still be on its way at the next tick. The caller must know when it has taken \
                     effect or been dropped, and make no call until then.",
                );
                if waits_for_an_effect(facts.controller, period, budget)? {
                    self.caution(
                        "If a command takes effect or is dropped exactly at a tick, that tick's call is still made, \
                         afterwards and before time passes.",
                    );
                }
            }
            None => self.state("The caller knows at once when a command has taken effect or been dropped."),
        }
        Ok(())
    }

    fn goals(&mut self, game: &Game) {
        let (provenance, name) = (game.provenance(), |clock: usize| inert(&game.automaton().variables()[clock]));
        if game.objective().ends_in_goal() {
            self.state("The play ends when the goal is entered, also if that is between two calls.");
            if provenance.sensors().is_some() {
                self.state(
                    "No reading shows that for certain, so there is no answer ARRIVED. Later answers mean nothing.",
                );
            }
        }
        if let Some((deadline, clock)) = provenance.deadline().zip(provenance.deadline_clock()) {
            let name = name(clock);
            self.state(format!("Deadline {deadline}: the caller keeps the input {name}, which is that less the time."));
        }
        if let Some(Memory { clock, locations, .. }) = provenance.memory() {
            self.caution(format!(
                "The caller keeps the controller's memory: the input {}, a clock that is {VISIT_GAP} at time 0, and \
                 the number of the goal that is due, which starts at 0. The location is the plant's plus {locations} \
                 times that number. On NEXT_GOAL it restarts the clock from 0, counts on modulo {}, and calls again \
                 before time passes.",
                name(clock),
                game.goals().len()
            ));
        }
    }

    fn pace(&mut self, game: &Game) {
        let Some((pace, clock)) = game.provenance().pace() else { return };
        let (automaton, full) = (game.automaton(), pace.full_credit());
        self.caution(format!(
            "Pace: the controller gives {}. The caller keeps the input {}, which is {full} at time 0, grows with \
             time up to that, and falls by {} at each of those commands.",
            inert(&pace.describe(automaton)),
            inert(&automaton.variables()[clock]),
            pace.time
        ));
    }

    fn dwell<P: Polyhedron>(&mut self, facts: &Facts<'_, P>) {
        let (game, scale) = (facts.controller.game(), BigInt::from(facts.scale));
        for step in game.provenance().transformations() {
            let Transformation::Dwell { time, clock, .. } = step else { continue };
            let name = inert(&game.automaton().variables()[*clock]);
            self.state(format!(
                "Dwell time {time}: the caller keeps the input {name}, which is {time} at time 0. It restarts from 0 \
                 when a command is given, however late that takes effect and even if it is dropped, and not on WAIT."
            ));
            let mut times = [time].into_iter().chain(&facts.controller.timing().period);
            let is_exact = game.provenance().sensors().is_none();
            if let Some(odd) = times.find(|&time| is_exact && !(time * &scale).is_integer()) {
                self.caution(format!(
                    "The input {name} is exact, but {odd} is no multiple of 1/{scale}: it needs another scale."
                ));
            }
        }
    }
}

/// Whether there is a tick that must not be let pass although a command is on its way, since it is about to arrive.
fn waits_for_an_effect<P: Polyhedron>(
    controller: &Controller<P>,
    period: &BigRational,
    budget: &Budget,
) -> Result<bool, Stop> {
    let provenance = controller.game().provenance();
    // A command is given at a tick, so at a later one it is at least a period old.
    let at_a_tick = provenance.transformations().iter().filter_map(|step| match step {
        Transformation::Delay { clock, .. } => Some(Variable(*clock).at_least(period)),
        Transformation::Period { clock, .. } => Some(Variable(*clock).equals(period)),
        _ => None,
    });
    let at_a_tick: Vec<_> = at_a_tick.collect();
    for location in controller.arena.plant().locations().filter(|&location| provenance.pending(location).is_some()) {
        let ticks = controller.winning.at(location).constrain(&at_a_tick);
        if !subtract(&ticks, &controller.any_permitted(location), budget)?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}
