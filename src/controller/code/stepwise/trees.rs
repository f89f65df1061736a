//! A strategy's trees over the inputs of a program.
//!
//! Outside the region the runtime raises the last input, the *leniency*, from 0 to 1 and asks again. A tree then goes on as
//! for the readings next door.

use std::collections::BTreeMap;

use lha_checker::steps::{Cuboid, Move, Node, Shape, Side, Span, Station};
use nnc_polyhedra::{BigInt, Constraint, Variable};
use rustc_hash::FxHashMap;

use super::super::actions::{LOST, Moves, WAIT};
use super::super::memory::{Input, Supply};
use super::super::tables::Trees;
use super::super::tree::Link;
use crate::limits::{Budget, Stop};
use crate::synthesis::sampled::Stepwise;
use crate::transform::Change;

const NOTHING: Link = Link::Leaf(0);

/// What a tree answers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    /// The controller's own move.
    Own,
    /// The move that gives an action, where that is permitted.
    Passes(usize),
}

pub struct Grower<'a> {
    steps: &'a Stepwise,
    inputs: &'a [Input],
    moves: &'a mut Moves,
    trees: &'a mut Trees,
    links: FxHashMap<(usize, Question), Link>,
    /// For each location, the phases that have a station in it, in increasing order.
    stations: Vec<Vec<(usize, &'a Station)>>,
    budget: &'a Budget,
}

impl<'a> Grower<'a> {
    pub fn new(
        steps: &'a Stepwise,
        inputs: &'a [Input],
        trees: &'a mut Trees,
        moves: &'a mut Moves,
        budget: &'a Budget,
    ) -> Self {
        let mut stations = vec![Vec::new(); steps.plant().sites.len()];
        for (phase, numbers) in steps.strategy.phases.iter().enumerate() {
            numbers
                .iter()
                .map(|&it| &steps.strategy.stations[it])
                .for_each(|it| stations[it.location].push((phase, it)));
        }
        Self { steps, inputs, moves, trees, links: FxHashMap::default(), stations, budget }
    }

    /// The inputs of the phase, the rest and the leniency.
    fn memory(&self) -> [Variable; 3] {
        [3, 2, 1].map(|back| Variable(self.inputs.len() - back))
    }

    /// A move that sets the phase and the rest to values, or else keeps the one and counts the other down.
    fn move_number(&mut self, action: usize, values: Option<[usize; 2]>) -> usize {
        let [phase, rest, _] = self.memory().map(|position| self.inputs[position.0].variable);
        let change = |source, addend: i64| Change { source, addend: BigInt::from(addend).into() };
        let changes = match values {
            Some(values) => values.map(|value| change(None, value as i64)),
            None => [change(Some(phase), 0), change(Some(rest), -1)],
        };
        self.moves.number(action, [phase, rest].into_iter().zip(changes).collect::<BTreeMap<_, _>>())
    }

    pub fn idle(&mut self) -> usize {
        self.move_number(WAIT, None)
    }

    /// The passes of `step` in a location.
    pub fn add_step(&mut self, location: usize) -> Result<(), Stop> {
        let (stations, [_, rest, _]) = (self.stations[location].clone(), self.memory());
        let (idle, mut passes) = (Link::Leaf(self.idle()), Vec::new());
        for (action, question) in self.questions(location)? {
            let mut by_phase = Vec::new();
            for &(phase, station) in &stations {
                self.budget.check()?;
                let readings = self.steps.strategy.shapes[station.states].blurred(&self.steps.strategy.tolerances);
                let is_measured =
                    |at: usize| self.position(at).is_some_and(|it| self.inputs[it].supply == Supply::Measured);
                let cuboid = readings
                    .cuboid
                    .iter()
                    .enumerate()
                    .map(|(at, &span)| if is_measured(at) { span } else { Span::ALL });
                let sides = readings
                    .sides
                    .iter()
                    .filter(|it| it.factors.iter().enumerate().all(|(at, &it)| it == 0 || is_measured(at)));
                let readings = Shape { cuboid: cuboid.collect(), sides: sides.cloned().collect() };
                let tree = self.station(station, question);
                let otherwise = self.if_lenient(question, tree);
                by_phase.push((phase, self.within(&readings, tree, otherwise)));
            }
            let deciding = self.by_phase(&by_phase, [0, self.steps.strategy.phases.len() - 1]);
            let resting = if question == Question::Own { idle } else { NOTHING };
            passes.push((
                action,
                if self.steps.has_memory() {
                    self.trees.forest.node(rest.at_least(1), resting, deciding)
                } else {
                    deciding
                },
            ));
        }
        self.trees.passes.push(passes);
        Ok(())
    }

    /// The passes of the functions without state, which ask each station that fits the known values.
    pub fn add_stateless(&mut self, location: usize) -> Result<(), Stop> {
        let mut passes = Vec::new();
        for (action, question) in self.questions(location)? {
            for station in self.steps.stations_in(location) {
                self.budget.check()?;
                let tree = self.station(station, question);
                passes.push((action, self.within(&self.steps.inputs_of(station), tree, NOTHING)));
            }
        }
        passes.retain(|(_, root)| *root != NOTHING);
        self.trees.passes.push(passes);
        Ok(())
    }

    /// The trees of a location, in order. Without memory the first permitted command is the controller's own.
    fn questions(&mut self, location: usize) -> Result<Vec<(usize, Question)>, Stop> {
        let (plant, mut has_choice) = (self.steps.plant(), false);
        for station in self.steps.stations_in(location) {
            has_choice |= !station.permits.is_empty()
                || self.steps.strategy.rules(station, self.budget)?.iter().any(|it| it.moves.len() > 1);
        }
        let mut questions = Vec::new();
        for order in plant.sites[location].orders.iter().filter(|_| has_choice) {
            let action = self.moves.giving(&plant.game, order.label);
            questions.extend(Some((action, Question::Passes(action))).filter(|it| !questions.contains(it)));
        }
        questions.insert(if self.steps.has_memory() { 0 } else { questions.len() }, (LOST, Question::Own));
        Ok(questions)
    }

    fn position(&self, coordinate: usize) -> Option<usize> {
        self.inputs.iter().position(|input| input.variable == self.steps.plant().variables[coordinate])
    }

    fn over_inputs(&self, constraint: &Constraint) -> Constraint {
        constraint.rename(|coordinate| self.position(coordinate).expect("what is tested is an input"))
    }

    fn side(&mut self, side: &Side, yes: Link, no: Link) -> Link {
        let test = self.over_inputs(&self.steps.strategy.frame.side(side));
        match test.truth() {
            Some(holds) => {
                if holds {
                    yes
                } else {
                    no
                }
            }
            None => self.trees.forest.node(test, yes, no),
        }
    }

    fn within(&mut self, shape: &Shape, inside: Link, outside: Link) -> Link {
        let all = Cuboid::all(shape.cuboid.len());
        let ends = shape.cuboid.iter().enumerate().flat_map(|(at, span)| {
            [[span.least(), None], [None, span.greatest()]]
                .map(|end| self.steps.strategy.frame.bounds(&all.with(at, end.into())))
        });
        let tests: Vec<Constraint> = ends.flatten().map(|bound| self.over_inputs(&bound)).collect();
        let inside = shape.sides.iter().fold(inside, |link, side| self.side(side, link, outside));
        tests.into_iter().fold(inside, |link, test| self.trees.forest.node(test, link, outside))
    }

    fn if_lenient(&mut self, question: Question, link: Link) -> Link {
        let [.., leniency] = self.memory();
        if question == Question::Own { self.trees.forest.node(leniency.at_least(1), link, NOTHING) } else { NOTHING }
    }

    /// Picks among some links by the phase, which is within a range.
    fn by_phase(&mut self, links: &[(usize, Link)], [least, greatest]: [usize; 2]) -> Link {
        let [phase, ..] = self.memory();
        let first_above = match links {
            [] => return NOTHING,
            [(_, link)] if least == greatest => return *link,
            [(only, _)] => {
                if *only > least {
                    *only
                } else {
                    only + 1
                }
            }
            _ => links[links.len() / 2].0,
        };
        let (below, above) = links.split_at(links.partition_point(|(own, _)| *own < first_above));
        let (below, above) =
            (self.by_phase(below, [least, first_above - 1]), self.by_phase(above, [first_above, greatest]));
        self.trees.forest.node(phase.at_least(first_above as i64), above, below)
    }

    fn station(&mut self, station: &Station, question: Question) -> Link {
        let mut link = self.tree(station.root, question);
        for (shape, chosen) in station.permits.iter().filter(|_| question != Question::Own) {
            let permitted = self.leaf(std::slice::from_ref(chosen), question);
            if permitted != NOTHING {
                link = self.within(&self.steps.strategy.shapes[*shape], permitted, link);
            }
        }
        link
    }

    fn leaf(&mut self, moves: &[Move], question: Question) -> Link {
        let game = &self.steps.plant().game;
        for chosen in moves {
            let action = self.moves.giving(game, chosen.label);
            if [Question::Own, Question::Passes(action)].contains(&question) {
                return Link::Leaf(self.move_number(action, Some([chosen.next, chosen.ticks as usize - 1])));
            }
        }
        let arrived = self.moves.arrived.filter(|_| moves.is_empty() && question == Question::Own);
        arrived.map_or(NOTHING, |action| Link::Leaf(self.move_number(action, None)))
    }

    /// The link of a node. Those that it refers to come before it, so no recursion is needed.
    fn tree(&mut self, root: usize, question: Question) -> Link {
        let (nodes, mut open) = (&self.steps.strategy.nodes, vec![root]);
        while let Some(&number) = open.last() {
            let missing = nodes[number].children().iter().filter(|&&it| !self.links.contains_key(&(it, question)));
            open.extend(missing);
            if open.last() == Some(&number) {
                let link =
                    self.links.get(&(number, question)).copied().unwrap_or_else(|| self.node(&nodes[number], question));
                self.links.insert((number, question), link);
                open.pop();
            }
        }
        self.links[&(root, question)]
    }

    fn node(&mut self, node: &Node, question: Question) -> Link {
        let strategy = &self.steps.strategy;
        let children: Vec<Link> = node.children().iter().map(|&child| self.links[&(child, question)]).collect();
        match node {
            Node::Outside => NOTHING,
            Node::Leaf(_, moves) => self.leaf(moves, question),
            Node::Cut(variable, value, _) => {
                let test = self.over_inputs(&Variable(*variable).at_least(strategy.frame.value(*variable, *value)));
                let [below, above] = [0, 1].map(|own| match children[own] {
                    NOTHING => self.if_lenient(question, children[1 - own]),
                    link => link,
                });
                self.trees.forest.node(test, above, below)
            }
            // A tournament, in which each score in turn challenges the best so far.
            Node::Least(scores, _) => {
                let (scores, mut links) = (&strategy.scores[*scores], children);
                for challenger in (1..links.len()).rev() {
                    for best in 0..challenger {
                        links[best] =
                            self.side(&scores[best].below(&scores[challenger]), links[best], links[challenger]);
                    }
                }
                links[0]
            }
        }
    }
}
