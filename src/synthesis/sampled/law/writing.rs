//! A law with its polytopes as a strategy.

use lha_checker::steps::{Cuboid, Duty, Move, Node, Shape, Side, Span, Strategy};
use lha_model::steps::simplex::Program;
use num_integer::Integer;

use super::super::builder::Builder;
use super::super::confirm::Check;
use super::super::modes::Mode;
use super::geometry::Vector;
use super::{MARGIN, Polytope, Search};

/// Shields get no permits if those would have more sides than this in all.
const MOST_SIDES_OF_PERMITS: usize = 600;

impl Search<'_> {
    /// It has a phase for each polytope and memory. Each polytope leads into the next, and the last into itself.
    pub(super) fn strategy(&self, chain: &[Polytope]) -> Strategy {
        let (scene, memories) = (self.chart.scene, self.modes.memories.len());
        let (mut builder, mut phases) = (Builder::default(), vec![Vec::new(); chain.len() * memories]);
        for (link, polytope) in chain.iter().enumerate() {
            let (shape, rank) = (self.shape(polytope), chain.len() - 1 - link);
            for mode in &self.modes.modes {
                let root = match rank == 0 && scene.board.plant.objective().ends_in_goal() {
                    true => builder.node(Node::Leaf(0, Vec::new())),
                    false => self.tree(&mut builder, mode, rank, (link + rank.min(1)) * memories),
                };
                let states = Shape { cuboid: shape.cuboid.meet(&self.modes.memories[mode.memory]), ..shape.clone() };
                phases[link * memories + mode.memory].push(builder.station(mode.location, 0, states, root));
            }
        }
        builder.finish(&scene.board, phases)
    }

    fn tree(&self, builder: &mut Builder, mode: &Mode, rank: usize, first_phase: usize) -> usize {
        let law = &self.laws[mode.class];
        let children =
            law.acts.iter().map(|&act| builder.node(Node::Leaf(rank, vec![self.move_of(mode, act, first_phase)])));
        let children = children.collect();
        let scores =
            self.chart.sides(&law.scores.iter().map(|(form, constant)| (&form[..], -constant)).collect::<Vec<_>>());
        let scores = builder.scores.number(scores);
        builder.node(Node::Least(scores, children))
    }

    fn move_of(&self, mode: &Mode, act: usize, first_phase: usize) -> Move {
        let (_, label) = *mode.acts.iter().find(|(own, _)| *own == act).expect("a class has its acts in each mode");
        Move { label, ticks: self.guess.ticks, next: first_phase + self.modes.acts[act].next_memory }
    }

    fn side(&self, normal: &[f64], bound: f64) -> Side {
        self.chart.sides(&[(normal, bound)]).remove(0)
    }

    fn shape(&self, polytope: &Polytope) -> Shape {
        let scene = self.chart.scene;
        let sides = self.normals.iter().zip(polytope).filter_map(|(normal, bound)| Some(self.side(normal, (*bound)?)));
        let mut sides: Vec<Side> = sides.collect();
        let mut cuboid = scene.everywhere();
        for (axis, &at) in sides.drain(..2 * self.chart.size()).collect::<Vec<_>>().chunks(2).zip(&self.chart.variables)
        {
            let end = |side: &Side| Integer::div_floor(&side.bound, &i64::from(side.factors[at].abs()));
            cuboid[at] = scene.extent[at].meet(Span { low: -end(&axis[1]), high: end(&axis[0]) });
        }
        Shape { cuboid, sides }
    }

    /// The strategy of one polytope, in which a shield lets each act pass wherever it surely leads into that again.
    pub(super) fn with_permits(&self, mut strategy: Strategy, polytope: &Polytope) -> Strategy {
        let permits: Vec<Option<Shape>> = (0..self.steps.len()).map(|act| self.permit(act, polytope)).collect();
        if permits.iter().flatten().map(|shape| shape.sides.len()).sum::<usize>() > MOST_SIDES_OF_PERMITS {
            return strategy;
        }
        for (act, readings) in permits.into_iter().enumerate() {
            let has_act = |&(_, mode): &(usize, &Mode)| mode.acts.iter().any(|(own, _)| *own == act);
            let users: Vec<(usize, &Mode)> = self.modes.modes.iter().enumerate().filter(has_act).collect();
            let (check, (station, mode)) =
                (Check { board: &self.chart.scene.board, strategy: &strategy, budget: self.meter.budget }, users[0]);
            let wins = |readings: &Shape| {
                let body = check.body(&strategy.stations[station], readings);
                body.is_some()
                    && check
                        .routes(mode.location, body.as_ref(), &self.move_of(mode, act, 0), Duty::default())
                        .is_some()
            };
            if let Some(readings) = readings.filter(wins) {
                strategy.shapes.push(readings);
                for (station, mode) in users {
                    strategy.stations[station].permits.push((strategy.shapes.len() - 1, self.move_of(mode, act, 0)));
                }
            }
        }
        strategy
    }

    /// The readings after which an act leads into a polytope. Sides that the others imply there are left out.
    fn permit(&self, act: usize, polytope: &Polytope) -> Option<Shape> {
        let (step, chart) = (self.steps[act].as_ref()?, &self.chart);
        let faces = || self.normals.iter().zip(polytope).filter_map(|(normal, bound)| Some((normal, (*bound)?)));
        let mut program = Program::new(chart.size());
        faces().for_each(|(normal, bound)| program.push(normal.iter().copied(), bound));
        let mut sides = Vec::new();
        for (normal, bound) in faces() {
            let (form, added) = step.before(normal);
            let room = bound - added - MARGIN / 2.0;
            if program.bound(&form, room).0.value(&program.bounds) > room {
                let snapped: Vector = chart.snapped(&form);
                let off = |((own, snapped), error): ((&f64, &f64), &f64)| (own - snapped).abs() + snapped.abs() * error;
                let blur: f64 = form.iter().zip(&snapped).zip(&chart.errors).map(off).sum();
                sides.push(self.side(&snapped, room - blur - MARGIN));
                program.push(form, room);
            }
        }
        Some(Shape { cuboid: Cuboid::all(chart.scene.board.dimension()), sides })
    }
}
