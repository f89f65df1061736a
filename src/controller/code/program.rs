//! A program, and what can be asked about it.

use std::fmt;
use std::sync::Arc;

use lha_checker::ModelReference;
use nnc_polyhedra::{BigInt, BigRational, Poly, Polyhedron};
use num_traits::Signed;

use super::actions::{Moves, called_in};
use super::anchors::anchors;
use super::header::header;
use super::memory::{Input, Supply};
use super::names::{Item, items};
use super::parts::Parts;
use super::shipping::{Shipped, ship};
use super::stateless::Stateless;
use super::tables::{Contents, Tables, Trees};
use super::{CodeError, Device, stepwise};
use crate::controller::Controller;
use crate::formats::{Scales, inert};
use crate::limits::Budget;
use crate::model::{Game, Sensors};

/// A sampled controller as code for a plain loop: one call a tick, with rounded readings.
///
/// It can be written in [C](Self::to_c) or [Rust](Self::to_rust), or [run](Self::start) here. An *action* is a number:
/// 1 gives no command, and the others have [names](Self::action_name).
pub struct Program {
    /// The controller whose proof covers the code.
    pub(crate) shipped: Controller<Poly>,
    /// The files and the settings that make its game.
    pub(crate) model: Option<ModelReference>,
    /// What it is and what the proof assumes, as lines of a comment.
    pub(super) header: Vec<String>,
    pub(super) inputs: Vec<Input>,
    pub(super) input_names: Vec<Item>,
    pub(super) locations: Vec<Item>,
    pub(super) actions: Vec<Item>,
    pub(super) tables: Arc<Tables>,
    pub(super) stateless: Option<Stateless>,
    moves: Moves,
}

impl Program {
    /// The program of a controller. Its game is solved again if the controller leaves no room for rounding.
    ///
    /// # Errors
    /// If no proof is found that covers the code as it will be used, or the budget runs out.
    pub fn new<P: Polyhedron>(
        controller: &Controller<P>,
        scales: impl Into<Scales>,
        budget: &Budget,
    ) -> Result<Self, CodeError> {
        Self::of(&controller.transferred(), &scales.into(), budget)
    }

    fn of(own: &Controller<Poly>, scales: &Scales, budget: &Budget) -> Result<Self, CodeError> {
        if scales.common == Some(0) || scales.named.iter().any(|(_, scale)| !scale.is_positive()) {
            return Err(CodeError::Scale);
        }
        check_is_fit(own, budget)?;
        if let Some(steps) = &own.steps {
            return Self::assembled(own, stepwise::parts(own, steps, scales, budget)?, budget);
        }
        let mut shipped = ship(own, scales, budget)?;
        shipped.controller.check_time(budget)?;
        let stateless = Stateless::new(own, &mut shipped, budget)?;

        let Shipped { controller, settings, kept, mut moves, functions, inputs } = shipped;
        let game = controller.game();
        let time_left = game.provenance().deadline_clock();
        let time_left = inputs.iter().position(|it| Some(it.variable) == time_left && it.supply != Supply::Unused);
        let is_movable = |&position: &usize| inputs[position].supply == Supply::Measured || Some(position) == time_left;
        let movable: Vec<usize> = (0..inputs.len()).filter(is_movable).collect();
        let anchors = called_in(game)
            .map(|location| anchors(&functions[location].each().flatten().cloned().collect(), &inputs, &movable))
            .collect();
        let idle = called_in(game).map(|location| moves.idle(&controller, location, &kept)).collect();
        let trees = Trees::of(functions, inputs.len(), budget)?;
        let tables = Tables::new(Contents { inputs: &inputs, time_left, trees, moves: &moves, idle, movable, anchors });
        Self::assembled(own, Parts { controller, settings, inputs, tables, stateless, moves }, budget)
    }

    fn assembled(own: &Controller<Poly>, parts: Parts, budget: &Budget) -> Result<Self, CodeError> {
        let Parts { controller, settings, inputs, tables, stateless, moves } = parts;
        let (game, automaton) = (controller.game(), controller.game().automaton());
        let named = |name: &str| (name.to_owned(), inert(name));
        // A strategy's memory follows the game's variables, and is never shown by name.
        let names = inputs.iter().filter_map(|input| automaton.variables().get(input.variable));
        Ok(Self {
            model: own.intent.model.clone().map(|model| settings.into_iter().fold(model, ModelReference::with_setting)),
            header: header(own, game, tables.depth(), budget)?,
            input_names: items(names.map(|name| named(name))),
            locations: items(automaton.locations()[called_in(game)].iter().map(|location| named(location.name()))),
            actions: items(moves.actions.iter().map(|action| (action.name.clone(), action.meaning.clone()))),
            tables: Arc::new(tables),
            shipped: controller,
            inputs,
            stateless,
            moves,
        })
    }

    /// The program at time 0.
    pub fn start(&self) -> Device {
        Device::new(self.tables.clone(), &self.inputs)
    }

    /// The game that it is proved to win. It has the rounding as an error of its sensors, and may have a dwell time or a
    /// deadline that the controller sets itself.
    pub fn game(&self) -> &Game {
        self.shipped.game()
    }

    /// The variables that must be measured. It keeps the others itself, or does without them.
    pub fn sensors(&self) -> Vec<usize> {
        self.measured().map(|(position, _)| self.inputs[position].variable).collect()
    }

    /// The number by which the code takes a variable to be multiplied. `None` for one that it never takes.
    pub fn scale(&self, variable: usize) -> Option<&BigRational> {
        let mut of_game = self.inputs.iter().take(self.input_names.len());
        of_game.find(|input| input.variable == variable).map(|input| &input.scale)
    }

    /// The name that an action has in Rust, such as `DO_FLUSH`.
    ///
    /// # Panics
    /// If there is no such action.
    pub fn action_name(&self, action: usize) -> &str {
        &self.actions[action].identifier
    }

    /// The label that an action gives, with the edge if the label does not tell which is meant.
    pub fn command(&self, action: usize) -> Option<(usize, Option<usize>)> {
        self.moves.actions.get(action)?.command
    }

    /// The number of the plant's locations, which are the first of its [game](Self::game).
    pub fn location_count(&self) -> usize {
        self.locations.len()
    }

    /// The number of its actions.
    pub fn action_count(&self) -> usize {
        self.actions.len()
    }

    /// The action by which it says that the goal is reached, if that is the objective.
    pub fn arrived(&self) -> Option<usize> {
        self.moves.arrived
    }

    /// What a user should know of the scales that it chose, and of the jumps that it keeps clear of.
    pub fn remarks(&self) -> Vec<String> {
        let label = |label: usize| inert(&self.game().automaton().labels()[label]);
        let avoided =
            self.game().provenance().avoided().map(|it| format!("the code never lets it come to `{}`", label(it)));
        self.unusual_scales().into_iter().chain(avoided).collect()
    }

    fn unusual_scales(&self) -> Vec<String> {
        let is_unusual = |&(position, _): &(usize, &Item)| self.inputs[position].scale != self.usual_scale();
        let remark = |(position, name): (usize, &Item)| {
            let (scale, usual) = (&self.inputs[position].scale, self.usual_scale());
            format!("`{}` has the scale {scale} and not {usual}, so the code defines no common `SCALE`", name.comment)
        };
        let taken = self.input_names.iter().enumerate().filter(|(position, _)| self.is_taken(*position));
        taken.filter(is_unusual).map(remark).collect()
    }

    /// The scale of every input that a caller may give, if they all have the usual one.
    pub(super) fn common_scale(&self) -> Option<BigRational> {
        self.unusual_scales().is_empty().then(|| self.usual_scale())
    }

    fn usual_scale(&self) -> BigRational {
        BigInt::from(self.game().provenance().sensors().map_or(1, Sensors::scale)).into()
    }

    fn is_taken(&self, position: usize) -> bool {
        let argument = self.stateless.as_ref().and_then(|stateless| stateless.arguments.get(position));
        self.inputs[position].supply == Supply::Measured || argument.is_some_and(|it| it.stand_in.is_none())
    }

    /// The positions and names of the measured inputs.
    pub(super) fn measured(&self) -> impl Iterator<Item = (usize, &Item)> {
        self.input_names.iter().enumerate().filter(|(position, _)| self.inputs[*position].supply == Supply::Measured)
    }

    /// For each action, those of its single commands. It is empty unless some action has several.
    pub(super) fn parts(&self) -> Vec<Vec<usize>> {
        let parts = |action: usize| match self.command(action).map(|it| self.game().provenance().commands_of(it.0)) {
            Some(labels) if labels.len() > 1 => labels.iter().filter_map(|&label| self.moves.of_label(label)).collect(),
            command => command.iter().map(|_| action).collect(),
        };
        let all: Vec<Vec<usize>> = (0..self.actions.len()).map(parts).collect();
        if all.iter().any(|parts| parts.len() > 1) { all } else { Vec::new() }
    }
}

/// Refuses a controller that no further work can turn into code.
fn check_is_fit(controller: &Controller<Poly>, budget: &Budget) -> Result<(), CodeError> {
    if controller.game().is_as_written() {
        return Err(CodeError::AsWritten);
    }
    if controller.timing().period.is_none() {
        return Err(CodeError::NoPeriod);
    }
    controller.check(budget)?;
    if controller.stepwise().is_some() {
        return Ok(());
    }
    match controller.arena.plant().initial_states().state_outside(controller.winning()) {
        Some(state) => Err(CodeError::Lost(state.display(controller.game().automaton()).to_string())),
        None => Ok(()),
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Program").field("sensors", &self.sensors()).finish_non_exhaustive()
    }
}
