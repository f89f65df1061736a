//! The program of a strategy in steps. Its decisions are trees already, and its phase is the memory.

mod trees;

use std::sync::Arc;

use lha_checker::steps::{Node, Span};
use nnc_polyhedra::{BigInt, BigRational, Poly};
use num_traits::{One, Signed};

use self::trees::Grower;
use super::CodeError;
use super::actions::{Moves, called_in};
use super::memory::{Input, Supply};
use super::parts::Parts;
use super::shipping::given_sensors;
use super::stateless::{Argument, Stateless};
use super::tables::{Contents, Tables, Trees};
use crate::controller::{Controller, Intent};
use crate::formats::{Flag, Scales};
use crate::limits::Budget;
use crate::model::{Game, Sensors, finest_scale};
use crate::synthesis::Arena;
use crate::synthesis::sampled::{Stepwise, stepwise_within};
use crate::transform::with_sensors;

pub(super) fn parts(
    own: &Controller<Poly>,
    steps: &Stepwise,
    scales: &Scales,
    budget: &Budget,
) -> Result<Parts, CodeError> {
    let controller = shipped(own, steps, scales, budget)?;
    let (game, shipped) = (controller.game(), controller.stepwise().expect("it goes in steps"));
    let sensors = game.provenance().sensors().expect("it has been given some");
    let is_stateless = !steps.has_memory() && !game.objective().revisits();
    let inputs = inputs(shipped, sensors, is_stateless)?;

    let (mut trees, mut moves) = (Trees::default(), Moves::new(&controller, budget)?);
    let mut grower = Grower::new(shipped, &inputs, &mut trees, &mut moves, budget);
    called_in(game).try_for_each(|location| grower.add_step(location))?;
    let (idle, anchors) = called_in(game).map(|_| (grower.idle(), vec![vec![1]])).unzip();
    let mut stateless = None;
    if is_stateless {
        // These answer as the user's controller does.
        let mut grower = Grower::new(steps, &inputs, &mut trees, &mut moves, budget);
        called_in(game).try_for_each(|location| grower.add_stateless(location))?;
        let needs_exact_values = own.game().provenance().sensors().is_none();
        stateless = Some(Stateless {
            first_root: called_in(game).len(),
            needs_exact_values,
            arguments: arguments(steps, &inputs),
        });
    }
    let movable = vec![inputs.len() - 1];
    let tables =
        Tables::new(Contents { inputs: &inputs, time_left: None, trees, moves: &moves, idle, movable, anchors });
    let settings = Vec::from_iter(Flag::of("--scale", Some(Scales::of(sensors, game.automaton()))));
    Ok(Parts { tables, controller, settings, inputs, stateless, moves })
}

/// A controller that bears the rounding of its readings. The game is solved again if the user's leaves no room for that
/// at the usual scales. Where that loses, the scales that are not given get as fine as the user's controller needs.
fn shipped(
    own: &Controller<Poly>,
    steps: &Stepwise,
    scales: &Scales,
    budget: &Budget,
) -> Result<Controller<Poly>, CodeError> {
    let as_it_is = |game: &Game| {
        steps.bears_sensors_of(game).then(|| Controller { arena: Arc::new(Arena::new(game)), ..own.transferred() })
    };
    let usual = with_sensors(own.game(), sensors(own, steps, scales, false)?);
    if let Some(controller) = as_it_is(&usual) {
        return Ok(controller);
    }
    let Intent { envelope, preferred, .. } = &own.intent;
    let keeping =
        preferred.iter().map(|preferred| Some(envelope.iter().fold(preferred.clone(), |all, it| all.intersection(it))));
    for within in keeping.chain([envelope.clone()]) {
        if let Some(found) = stepwise_within(&usual, within, budget)? {
            return Ok(Controller::in_steps(&usual, found, budget)?);
        }
    }
    let finer = sensors(own, steps, scales, true)?;
    let too_coarse = CodeError::TooCoarse(Scales::of(&finer, usual.automaton()).to_string());
    as_it_is(&with_sensors(own.game(), finer)).ok_or(too_coarse)
}

/// The greatest magnitude of a coordinate that a test of the strategy's has, or that a reading can.
fn magnitude(steps: &Stepwise, coordinate: usize) -> BigRational {
    let strategy = &steps.strategy;
    let cuts = strategy.nodes.iter().filter_map(|node| match node {
        Node::Cut(variable, value, _) if *variable == coordinate => Some(*value),
        _ => None,
    });
    let spans = strategy.shapes.iter().map(|shape| shape.cuboid[coordinate]);
    let ends = spans.flat_map(|span| [span.least(), span.greatest()]).flatten();
    strategy.frame.value(coordinate, cuts.chain(ends).map(i64::abs).max().unwrap_or(0)) + steps.tolerance(coordinate)
}

/// The given errors and scales. A scale that is not given is the nearest to the usual one that fits and, if it `refines`,
/// that the strategy bears.
fn sensors(own: &Controller<Poly>, steps: &Stepwise, scales: &Scales, refines: bool) -> Result<Sensors, CodeError> {
    let (mut sensors, is_common_given) = given_sensors(own, scales)?;
    for (coordinate, &variable) in steps.plant().variables.iter().enumerate() {
        if is_common_given || sensors.own_scales.contains_key(&variable) {
            continue;
        }
        let (usual, room) = (sensors.scale_of(variable), steps.tolerance(coordinate) - sensors.error(variable));
        let (mut scale, finest) = (usual.clone(), finest_scale(&magnitude(steps, coordinate)));
        while refines && room.is_positive() && &scale * &room * BigInt::from(2) < BigRational::one() {
            scale *= BigInt::from(10);
        }
        sensors.own_scales.extend(Some((variable, scale.min(finest))).filter(|(_, scale)| *scale != usual));
    }
    Ok(sensors)
}

/// The coordinates that are needed, and then the phase, the ticks of rest that are left, and the leniency.
fn inputs(steps: &Stepwise, sensors: &Sensors, takes_all: bool) -> Result<Vec<Input>, CodeError> {
    let (plant, measured, mut inputs) = (steps.plant(), steps.measured(), Vec::new());
    for (coordinate, &variable) in
        plant.variables.iter().enumerate().filter(|(at, _)| takes_all || measured.contains(at))
    {
        let (scale, finest) = (sensors.scale_of(variable), finest_scale(&magnitude(steps, coordinate)));
        if &scale * magnitude(steps, coordinate) >= BigInt::from(i32::MAX).into() {
            let variable = plant.game.automaton().variables()[variable].clone();
            return Err(CodeError::TooLarge { variable, most: finest.to_string() });
        }
        let supply = if measured.contains(&coordinate) { Supply::Measured } else { Supply::Unused };
        inputs.push(Input { variable, scale, supply, start: 0 });
    }
    let memory = [
        Supply::Kept(0..=steps.strategy.phases.len() as i32 - 1),
        Supply::Kept(0..=i32::from(u16::MAX)),
        Supply::Unused,
    ];
    let input = |(variable, supply)| Input { variable, scale: BigRational::one(), supply, start: 0 };
    Ok(inputs.into_iter().chain((plant.dimension() + 1..).zip(memory).map(input)).collect())
}

/// One for each coordinate.
fn arguments(steps: &Stepwise, inputs: &[Input]) -> Vec<Argument> {
    let argument = |(coordinate, input): (usize, &Input)| {
        let spans = || steps.strategy.shapes.iter().map(|shape| shape.cuboid[coordinate]);
        let is_read = steps.measured().contains(&coordinate);
        let is_free = !is_read && spans().all(|span| span == Span::ALL);
        let is_clock = !is_read && !is_free && spans().all(|span| span.greatest().is_none());
        let last = spans().filter_map(Span::least).max().filter(|_| is_clock);
        let hold = last.map(|last| {
            input.scaled(&((steps.strategy.frame.value(coordinate, last) * &input.scale).ceil() / &input.scale))
        });
        Argument { stand_in: is_free.then_some(0), hold }
    };
    inputs[..steps.plant().dimension()].iter().enumerate().map(argument).collect()
}
