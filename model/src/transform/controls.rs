//! The ranges of a game's controls, and their dead time.

use nnc_polyhedra::{BigRational, Constraint, Variable};
use num_traits::Zero;

use super::TimingError;
use super::clock::extended;
use crate::model::{AutomatonBuilder, Formula, Game, History, Location, StateSet, Transformation, fine_scale, fresh};
use crate::steps::Interval;

/// The values of a control, on a grid on which code can give them.
pub(super) struct Range {
    pub variable: usize,
    pub scale: BigRational,
    pub low: BigRational,
    pub high: BigRational,
    /// Its exact ends.
    pub values: Interval,
}

impl Range {
    /// The value before the first tick.
    pub fn rest(&self) -> BigRational {
        BigRational::zero().clamp(self.low.clone(), self.high.clone())
    }

    pub fn rounded(&self, value: BigRational) -> BigRational {
        (value * &self.scale).round() / &self.scale
    }
}

/// For each control, all that some invariant allows.
pub(super) fn ranges(game: &Game) -> Result<Vec<Range>, TimingError> {
    let automaton = game.automaton();
    let allowed = Formula::any(automaton.locations().iter().map(|it| it.invariant().without_negations()));
    let all = Interval::around_formula(&allowed, automaton.dimension()).unwrap_or_default();
    let range = |&variable: &usize| {
        let fault = |cause| TimingError::Control { name: automaton.variables()[variable].clone(), cause };
        let has_rate = |location: &Location| {
            let joint = location.joint_flow(automaton.dimension());
            joint.iter().any(|constraint| constraint.variables().any(|it| it == variable))
        };
        if automaton.locations().iter().any(has_rate) {
            return Err(fault("a flow gives it a rate"));
        }
        let values = all.get(variable).cloned().unwrap_or_default();
        let (low, high) =
            values.ends().filter(|(low, high)| low < high).ok_or(fault("it has no range to pick from"))?;
        let scale = fine_scale(low, high);
        let (low, high) = ((low * &scale).ceil() / &scale, (high * &scale).floor() / &scale);
        if low >= high {
            return Err(fault("its range is too narrow for 32 bits"));
        }
        Ok(Range { variable, scale, low, high, values })
    };
    game.provenance().controls().iter().map(range).collect()
}

/// The game of a plant without jumps, whose controls act so many ticks after they are picked.
pub(super) fn with_history(game: &Game, ticks: usize) -> Result<Game, TimingError> {
    let (automaton, ranges) = (game.automaton(), ranges(game)?);
    let history = History { first: automaton.dimension(), ticks, start: ranges.iter().map(Range::rest).collect() };
    let mut builder = AutomatonBuilder::from(automaton);
    for (variable, control) in history.variables() {
        let age = (variable - history.first) / ranges.len() + 1;
        let name = format!("{}_{age}_ago", automaton.variables()[ranges[control].variable]);
        builder.variable(fresh(name, |name| automaton.find_variable(name).is_some()));
    }
    let (before, after) = (automaton.dimension(), builder.dimension());
    let acting = |variable: usize| {
        ranges.iter().position(|it| it.variable == variable).map_or(variable, |at| after - ranges.len() + at)
    };
    let delayed = |formula: &Formula| formula.map_atoms(|atom| atom.rename(acting));
    let within = |variable: usize, range: &Range| Formula::all(range.values.constraints(&Variable(variable).into()));

    for location in builder.locations_mut() {
        let in_flow = |it: &Constraint| it.rename(|at| if at < before { at } else { after + acting(at - before) });
        let flow = location.joint_flow(before).iter().map(in_flow).collect();
        let picked = Formula::all(ranges.iter().map(|range| within(range.variable, range)));
        *location = Location::with_joint_flow(location.name(), delayed(location.invariant()) & picked, flow, after);
        for (variable, control) in history.variables() {
            let (bounds, rate) = (within(variable, &ranges[control]), Variable(variable).equals(0));
            *location = extended(location, location.name(), bounds, rate);
        }
    }
    let at_rest = Formula::all(history.variables().map(|(it, control)| Variable(it).equals(&history.start[control])));
    builder.set_initial(&automaton.initial().map(|values| values & &at_rest));
    let unsafe_states = game.unsafe_states().map(delayed);
    let record = game.provenance().then(Transformation::History(history));
    let changed = game.with_parts(builder.build()?, game.controllable().to_vec(), unsafe_states)?;
    Ok(changed.with_provenance(record).mapping_goals(|goal: &StateSet| goal.map(delayed)))
}

/// The game with controls whose goal must be reached within some time. No clock is added, since ranks count the ticks.
pub fn with_ticks_counted(game: &Game, time: &BigRational) -> Game {
    game.clone().with_provenance(game.provenance().then(Transformation::Countdown { time: time.clone() }))
}
