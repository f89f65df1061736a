//! `decide`, `control` and `shield`, whose caller supplies the controller's clocks too.

use nnc_polyhedra::Poly;

use super::actions::{Functions, Reading, called_in};
use super::dependence::{Answers, Dependence};
use super::memory::Input;
use super::shipping::Shipped;
use crate::controller::Controller;
use crate::limits::{Budget, Stop};

/// The functions that have no state.
pub(super) struct Stateless {
    /// The first of their roots.
    pub first_root: usize,
    /// Whether they are those of the controller that was solved, which takes no rounding into account.
    pub needs_exact_values: bool,
    /// The inputs that the caller supplies, which are the first ones. The others stay at their start.
    pub arguments: Vec<Argument>,
}

pub(super) struct Argument {
    /// A value to take its place, if no answer in a state of the plant depends on it.
    pub stand_in: Option<i32>,
    /// The least input from which on no answer changes, if it can outgrow its range.
    pub hold: Option<i32>,
}

impl Stateless {
    /// `None` if the caller would have to keep a queue, a goal or a deadline that it has not set. It adds the trees that it needs.
    pub fn new(own: &Controller<Poly>, shipped: &mut Shipped, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (provenance, game) = (own.game().provenance(), shipped.controller.game());
        let has_notes = game.controllable().iter().any(|&label| game.provenance().without_visit(label) != label);
        let needs_exact_values = provenance.sensors().is_none() && own.game().outcomes() == game.outcomes();
        let has_own_deadline = game.provenance().deadline() != provenance.deadline();
        if provenance.queue().is_some() || has_notes || has_own_deadline && !needs_exact_values {
            return Ok(None);
        }
        let first_root = if needs_exact_values { shipped.functions.len() } else { 0 };
        let mut exact = Vec::new();
        if needs_exact_values {
            let reading = Reading::new(game, own.dimension());
            for location in called_in(game) {
                exact.push(shipped.moves.functions(own, location, &reading, &[], budget)?);
            }
        }
        let functions = if needs_exact_values { &exact } else { &shipped.functions };
        let answers: Vec<&Answers> = functions.iter().flat_map(Functions::each).collect();
        let mut arguments = Vec::new();
        for (position, input) in shipped.inputs.iter().enumerate().filter(|(_, it)| it.variable < own.dimension()) {
            let scale = &input.scale;
            let dependence = Dependence::new(position, &answers, scale, budget)?;
            if dependence.0.iter().any(|side| side.limit(scale).is_none()) {
                return Ok(None);
            }
            let stand_in = dependence.stand_in(input.variable, own.arena.plant(), scale);
            arguments.push(Argument { stand_in, hold: dependence.hold(scale).filter(|_| stand_in.is_none()) });
        }
        shipped.functions.extend(exact);
        Ok(Some(Self { first_root, needs_exact_values, arguments }))
    }

    /// The lines of a comment that says what the functions are.
    pub fn about(&self) -> impl Iterator<Item = &'static str> {
        let lines = [
            "For a caller that keeps the clocks itself, and makes no call while a command is on its way. `decide` takes",
            "every input, and `control` and `shield` those that matter. Outside the region they answer LOST. Each input",
            "is a value times the common SCALE or its own UNIT. From its HOLD on, no answer changes.",
        ];
        let exactness = "They answer as `lha-synth query` does, for exact values. Rounded ones are for `step`.";
        lines.into_iter().chain(self.needs_exact_values.then_some(exactness))
    }

    /// An expression for the root of `location`.
    pub fn root(&self) -> String {
        if self.first_root == 0 { "location".to_owned() } else { format!("location + {}", self.first_root) }
    }

    /// An expression for each input. `given` writes one that the caller supplies.
    pub fn values(&self, inputs: &[Input], uses_stand_ins: bool, given: impl Fn(usize) -> String) -> Vec<String> {
        let value = |(position, input): (usize, &Input)| match self.arguments.get(position) {
            Some(Argument { stand_in: Some(value), .. }) if uses_stand_ins => value.to_string(),
            Some(_) => given(position),
            None => input.start.to_string(),
        };
        inputs.iter().enumerate().map(value).collect()
    }
}
