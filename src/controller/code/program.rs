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
use super::outputs::Outputs;
use super::parts::Parts;
use super::places::Places;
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
    /// If the model has integers, how the copy of a location is found.
    pub(super) places: Option<Places>,
    /// The integers that are measured for that alone.
    pub(super) integers: Vec<(usize, Item)>,
    /// If commands stand for controls, their values.
    pub(super) outputs: Option<Outputs>,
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
        let Parts { controller, settings, inputs, tables, stateless, mut moves } = parts;
        let (game, automaton) = (controller.game(), controller.game().automaton());
        let named = |name: &str| (name.to_owned(), inert(name));
        let of_variables = items(automaton.variables().iter().map(|name| named(name)));
        let outputs = Outputs::new(game, &inputs, &of_variables, &mut moves)?;
        let places = Places::new(&controller, &inputs, &moves);
        let written = || automaton.locations()[called_in(game)].iter().map(|it| it.name().to_owned()).collect();
        let locations: Vec<String> = places.as_ref().map_or_else(written, |places| places.names.clone());
        let is_input =
            |variable: usize| inputs.iter().any(|it| it.variable == variable && it.supply == Supply::Measured);
        let integers = places.iter().flat_map(|it| &it.measured).map(|it| it.0).filter(|&it| !is_input(it));
        // A strategy's memory follows the game's variables, and is never shown by name.
        let input_names = inputs.iter().filter_map(|input| of_variables.get(input.variable).cloned()).collect();
        Ok(Self {
            integers: integers.map(|variable| (variable, of_variables[variable].clone())).collect(),
            model: own.intent.model.clone().map(|model| settings.into_iter().fold(model, ModelReference::with_setting)),
            header: header(own, game, tables.depth(), budget)?,
            input_names,
            locations: items(locations.iter().map(|name| named(name))),
            actions: items(moves.actions.iter().map(|action| (action.name.clone(), action.meaning.clone()))),
            tables: Arc::new(tables),
            shipped: controller,
            inputs,
            stateless: stateless.filter(|_| places.is_none()),
            places,
            outputs,
            moves,
        })
    }

    /// The program at time 0.
    pub fn start(&self) -> Device {
        Device::new(self.tables.clone(), &self.inputs, self.places.clone(), &self.sensors(), self.action_count())
            .setting(self.outputs.clone())
    }

    /// The game that it is proved to win. It has the rounding as an error of its sensors, and may have a dwell time or a
    /// deadline that the controller sets itself.
    pub fn game(&self) -> &Game {
        self.shipped.game()
    }

    /// The variables that must be measured. It keeps the others itself, or does without them.
    pub fn sensors(&self) -> Vec<usize> {
        self.measured()
            .map(|(position, _)| self.inputs[position].variable)
            .chain(self.integers.iter().map(|it| it.0))
            .collect()
    }

    /// The variables whose values it [gives](Device::controls).
    pub fn controls(&self) -> Vec<usize> {
        self.outputs.iter().flat_map(|it| &it.controls).map(|(variable, ..)| *variable).collect()
    }

    /// The number by which the code takes a variable to be multiplied. `None` for one that it never takes or gives.
    pub fn scale(&self, variable: usize) -> Option<&BigRational> {
        let of_integers = self.places.iter().flat_map(|places| &places.measured).map(|(own, scale)| (*own, scale));
        let of_game = self.inputs.iter().take(self.input_names.len()).map(|input| (input.variable, &input.scale));
        let of_controls = self.outputs.iter().flat_map(|it| &it.controls).map(|(own, _, scale)| (*own, scale));
        of_controls.chain(of_integers).chain(of_game).find(|&(own, _)| own == variable).map(|(_, scale)| scale)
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

    /// The number of the plant's locations. Unless it has integers, they are the first of its [game](Self::game).
    pub fn location_count(&self) -> usize {
        self.locations.len()
    }

    /// The names of those locations, in the order of their numbers.
    pub fn location_names(&self) -> Vec<String> {
        let own = || {
            self.game().automaton().locations()[..self.locations.len()].iter().map(|it| it.name().to_owned()).collect()
        };
        self.places.as_ref().map_or_else(own, |places| places.names.clone())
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
        (self.unusual_scales().is_empty() && self.integers.is_empty() && self.outputs.is_none())
            .then(|| self.usual_scale())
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

    /// The name and the scale of each field of the sensors.
    pub(super) fn fields(&self) -> impl Iterator<Item = (&Item, &BigRational)> {
        let integers = self.integers.iter().filter_map(|(variable, item)| Some((item, self.scale(*variable)?)));
        self.measured().map(|(position, item)| (item, &self.inputs[position].scale)).chain(integers)
    }

    /// The same of each field of the sensors and of each control.
    pub(super) fn scales(&self) -> impl Iterator<Item = (&Item, &BigRational)> {
        let controls = self.outputs.iter().flat_map(|it| &it.controls).filter(|it| !self.sensors().contains(&it.0));
        self.fields().chain(controls.map(|(_, item, scale)| (item, scale)))
    }

    /// The actions that a caller can get, with their numbers.
    pub(super) fn shown_actions(&self) -> impl Iterator<Item = (usize, &Item)> {
        self.actions.iter().enumerate().filter(|(action, _)| self.outputs.as_ref().is_none_or(|it| !it.hides(*action)))
    }

    /// The fields of the integers that tell the copy of a location.
    pub(super) fn integer_fields(&self) -> Vec<String> {
        let (sensors, fields) = (self.sensors(), self.fields().map(|(item, _)| item.field()).collect::<Vec<_>>());
        let integers = self.places.iter().flat_map(|places| &places.measured);
        integers
            .filter_map(|(variable, _)| Some(fields[sensors.iter().position(|it| it == variable)?].clone()))
            .collect()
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
