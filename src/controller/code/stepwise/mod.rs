//! The program of a strategy in steps. The strategy already bears the rounding of its readings, and is already a tree.

mod trees;

use std::sync::Arc;

use lha_checker::steps::{Node, Span};
use nnc_polyhedra::{BigInt, BigRational, Poly};
use num_traits::{One, Signed};

use self::trees::Grower;
use super::CodeError;
use super::actions::{Moves, called_in};
use super::memory::{Input, Supply};
use super::program::Parts;
use super::shipping::given_sensors;
use super::stateless::{Argument, Stateless};
use super::tables::{Contents, Tables};
use crate::controller::Controller;
use crate::formats::{Flag, Scales};
use crate::limits::Budget;
use crate::model::{Sensors, finest_scale};
use crate::synthesis::Arena;
use crate::synthesis::sampled::{Stepwise, stepwise_within};
use crate::transform::with_sensors;

pub(super) fn parts(
    own: &Controller<Poly>,
    steps: &Arc<Stepwise>,
    scales: &Scales,
    budget: &Budget,
) -> Result<Parts, CodeError> {
    let sensors = sensors(own, steps, scales)?;
    let game = with_sensors(own.game(), sensors.clone());
    let settings = Vec::from_iter(Flag::of("--scale", Some(Scales::of(&sensors, game.automaton()))));
    let controller = match steps.bears_sensors_of(&game) {
        true => Controller { arena: Arc::new(Arena::new(&game)), ..own.transferred() },
        false => {
            let within = [&own.intent.preferred, &own.intent.envelope]
                .into_iter()
                .flatten()
                .cloned()
                .reduce(|a, b| a.intersection(&b));
            let attempts = within.map(Some).into_iter().chain([own.intent.envelope.clone()]);
            let found = attempts
                .map(|within| stepwise_within(&game, within, budget))
                .find_map(Result::transpose)
                .transpose()?;
            let too_coarse = || CodeError::TooCoarse(Scales::of(&sensors, game.automaton()).to_string());
            Controller::in_steps(&game, found.ok_or_else(too_coarse)?, budget)?
        }
    };
    let shipped = controller.steps.clone().expect("it goes in steps");
    // The functions without state answer as the user's controller does, so they need its very strategy.
    let is_stateless = !shipped.has_memory() && Arc::ptr_eq(&shipped, steps) && !game.objective().revisits();
    let inputs = inputs(&shipped, &sensors, is_stateless)?;

    let mut grower = Grower::new(&shipped, &inputs, Moves::new(&controller, budget)?, budget);
    called_in(&game).try_for_each(|location| grower.add_step(location))?;
    let stateless = match is_stateless {
        true => {
            called_in(&game).try_for_each(|location| grower.add_stateless(location))?;
            let needs_exact_values = own.game().provenance().sensors().is_none();
            Some(Stateless {
                first_root: called_in(&game).len(),
                needs_exact_values,
                arguments: arguments(&shipped, &inputs),
            })
        }
        false => None,
    };
    let (idle, leniency) = (grower.idle(), inputs.len() - 1);
    let (trees, moves) = grower.finish();
    let (idle, anchors) = called_in(&game).map(|_| (idle, vec![vec![1]])).unzip();
    let contents =
        Contents { inputs: &inputs, time_left: None, trees, moves: &moves, idle, movable: vec![leniency], anchors };
    Ok(Parts { tables: Tables::new(contents), controller, settings, inputs, stateless, moves })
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

/// The given errors and scales. A scale that is not given is the nearest to the usual one that fits, and that is borne.
fn sensors(own: &Controller<Poly>, steps: &Stepwise, scales: &Scales) -> Result<Sensors, CodeError> {
    let (mut sensors, is_common_given) = given_sensors(own, scales)?;
    for (coordinate, &variable) in steps.plant().variables.iter().enumerate() {
        if is_common_given || sensors.own_scales.contains_key(&variable) {
            continue;
        }
        let (usual, room) = (sensors.scale_of(variable), steps.tolerance(coordinate) - sensors.error(variable));
        let (mut scale, finest) = (usual.clone(), finest_scale(&magnitude(steps, coordinate)));
        while room.is_positive() && &scale * &room * BigInt::from(2) < BigRational::one() {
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
        let is_free = input.supply == Supply::Unused && spans().all(|span| span == Span::ALL);
        let is_clock = input.supply == Supply::Unused && !is_free && spans().all(|span| span.greatest().is_none());
        let last = spans().filter_map(Span::least).max().filter(|_| is_clock);
        let hold = last.map(|last| {
            input.scaled(&((steps.strategy.frame.value(coordinate, last) * &input.scale).ceil() / &input.scale))
        });
        Argument { stand_in: is_free.then_some(0), hold }
    };
    inputs[..steps.plant().dimension()].iter().enumerate().map(argument).collect()
}
