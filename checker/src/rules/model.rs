//! The game's formulas as predicates, each copied when it is first needed.

use std::rc::Rc;

use lha_model::polyhedra::{Constraint, LinearExpr, Variable};
use rustc_hash::FxHashMap;

use crate::model::{Formula, Game, Location};
use crate::script::{Predicate, Script};
use crate::smt::{self, all, any, conjunction};
use crate::witness::hazards;

/// A location's unsafe set, and the [`hazards`] that make it up.
pub(super) struct UnsafeSet {
    pub whole: Predicate,
    pub hazards: Vec<Predicate>,
}

pub(super) struct Model<'a> {
    pub game: &'a Game,
    pub script: Script,
    /// For each variable of the game, its position in a point.
    positions: Vec<usize>,
    /// By kind, and the number of a location or an edge.
    known: FxHashMap<(&'static str, usize), Predicate>,
    unsafe_sets: FxHashMap<&'a Formula, Rc<UnsafeSet>>,
}

impl<'a> Model<'a> {
    pub fn new(game: &'a Game, positions: Vec<usize>, script: Script) -> Self {
        Self { game, script, positions, known: FxHashMap::default(), unsafe_sets: FxHashMap::default() }
    }

    pub fn location(&self, location: usize) -> &'a Location {
        &self.game.automaton().locations()[location]
    }

    /// The game's variable at a position of a point.
    pub fn variable_at(&self, position: usize) -> Option<usize> {
        self.positions.iter().position(|&own| own == position)
    }

    /// A point's symbols in the order of the game's variables.
    fn ordered(&self, point: &[String]) -> Vec<String> {
        self.positions.iter().map(|&position| point[position].clone()).collect()
    }

    pub fn formula(&self, formula: &Formula) -> String {
        let x = self.ordered(&self.script.x);
        smt::formula(formula, &|atom| smt::atom(atom, &x))
    }

    fn define(
        &mut self,
        key: (&'static str, usize),
        parameters: &[&[String]],
        body: impl FnOnce(&mut Self) -> String,
    ) -> Predicate {
        if let Some(predicate) = self.known.get(&key) {
            return predicate.clone();
        }
        let body = body(self);
        let predicate = self.script.define(key.0, parameters, body);
        self.known.insert(key, predicate.clone());
        predicate
    }

    pub fn invariant(&mut self, location: usize, point: &[String]) -> String {
        let x = self.script.x.clone();
        let body = |model: &mut Self| model.formula(model.location(location).invariant());
        self.define(("invariant", location), &[&x], body).at(&[point])
    }

    /// "The invariant holds just after `x`, at the rates."
    pub fn invariant_just_after(&mut self, location: usize) -> String {
        self.invariant_just_after_at(location, &self.script.rates.clone())
    }

    pub fn invariant_just_after_at(&mut self, location: usize, own_rates: &[String]) -> String {
        let (x, rates) = (self.script.x.clone(), self.script.rates.clone());
        let body = |model: &mut Self| {
            let (x, rates) = (model.ordered(&x), model.ordered(&rates));
            smt::formula(model.location(location).invariant(), &|atom| smt::atom_just_after(atom, &x, &rates))
        };
        self.define(("invariant_after", location), &[&x, &rates], body).at(&[&x, own_rates])
    }

    /// "`x` is an initial state."
    pub fn initial(&mut self, location: usize) -> Vec<String> {
        let x = self.script.x.clone();
        let formula = self.game.automaton().initial().at(location);
        if formula.as_truth() == Some(false) {
            return vec!["false".to_owned()];
        }
        let initial = self.define(("initial", location), &[&x], |model| model.formula(formula));
        vec![initial.at(&[&x]), self.invariant(location, &x)]
    }

    pub fn unsafe_set(&mut self, location: usize) -> Rc<UnsafeSet> {
        let (formula, x) = (self.game.unsafe_states().at(location), self.script.x.clone());
        if let Some(set) = self.unsafe_sets.get(formula) {
            return set.clone();
        }
        let define = |hazard: &Formula| self.script.define("hazard", &[&x], self.formula(hazard));
        let hazards: Vec<Predicate> = hazards(formula).iter().map(define).collect();
        let whole = self.script.define("unsafe", &[&x], any(hazards.iter().map(|hazard| hazard.at(&[&x]))));
        self.unsafe_sets.entry(formula).or_insert(Rc::new(UnsafeSet { whole, hazards })).clone()
    }

    /// "The flow allows the rates."
    pub fn flow(&mut self, location: usize) -> String {
        self.flow_at(location, &self.script.rates.clone())
    }

    pub fn flow_at(&mut self, location: usize, own_rates: &[String]) -> String {
        let rates = self.script.rates.clone();
        let body = |model: &mut Self| conjunction(model.location(location).flow(), &model.ordered(&rates));
        self.define(("flow", location), &[&rates], body).at(&[own_rates])
    }

    /// "The affine part of the flow allows the rates at `x`."
    pub fn affine_flow(&mut self, location: usize) -> String {
        self.affine_flow_at(location, &self.script.rates.clone())
    }

    pub fn affine_flow_at(&mut self, location: usize, own_rates: &[String]) -> String {
        let (x, rates) = (self.script.x.clone(), self.script.rates.clone());
        let body = |model: &mut Self| {
            let written = model.location(location).affine().into_iter().flat_map(|affine| affine.constraints.iter());
            let joint: Vec<Constraint> = written.map(|constraint| constraint.joint(x.len())).collect();
            conjunction(&joint, &[model.ordered(&rates), model.ordered(&x)].concat())
        };
        self.define(("affine_flow", location), &[&x, &rates], body).at(&[&x, own_rates])
    }

    /// "The rates are in the closure of those that the flow allows", unless it allows none.
    pub fn closed_flow(&mut self, location: usize) -> String {
        let closed: Vec<Constraint> = self.location(location).flow().iter().map(Constraint::closure).collect();
        conjunction(&closed, &self.ordered(&self.script.rates))
    }

    /// "`x` is in the first goal."
    pub fn goal(&mut self, location: usize) -> String {
        let (x, goal) = (self.script.x.clone(), self.game.goals()[0].at(location));
        self.define(("goal", location), &[&x], |model| model.formula(goal)).at(&[&x])
    }

    /// "The flow allows the opposite of the rates."
    pub fn backward_flow(&mut self, location: usize) -> String {
        let rates = self.script.rates.clone();
        let body = |model: &mut Self| {
            let opposite = |rate: &Constraint| rate.substitute(|variable| -LinearExpr::from(Variable(variable)));
            let flow: Vec<Constraint> = model.location(location).flow().iter().map(opposite).collect();
            conjunction(&flow, &model.ordered(&rates))
        };
        self.define(("backward_flow", location), &[&rates], body).at(&[&rates])
    }

    /// "Time leads from `x` to a point in a straight line", given the delay followed by that point.
    pub fn step(&mut self, location: usize, delay_and_point: &[String]) -> String {
        let Script { x, y, delay, .. } = &self.script;
        let x = x.clone();
        let y = y.clone();
        let delay = delay.clone();
        let body = |model: &mut Self| {
            let point = [&model.ordered(&x), &delay[..], &model.ordered(&y)].concat();
            conjunction(&step(model.location(location).flow(), x.len()), &point)
        };
        self.define(("step", location), &[&x, &delay, &y], body).at(&[&x, delay_and_point])
    }

    /// "The edge leads from `x` to the point."
    pub fn jump(&mut self, number: usize, to: &[String]) -> String {
        let (x, y) = (self.script.x.clone(), self.script.y.clone());
        let edge = &self.game.automaton().edges()[number];
        let body = |model: &mut Self| {
            let update = conjunction(edge.update().constraints(), &[model.ordered(&x), model.ordered(&y)].concat());
            let guard = model.formula(edge.guard());
            all([model.invariant(edge.source(), &x), guard, update, model.invariant(edge.target(), &y)])
        };
        self.define(("edge", number), &[&x, &y], body).at(&[&x, to])
    }
}

/// A straight line of positive duration, over the first values, the delay and the last values.
pub fn step(flow: &[Constraint], dimension: usize) -> Vec<Constraint> {
    let delay = Variable(dimension);
    let scaled = |rate: &Constraint| {
        let expr = rate.expr();
        let way = (expr.clone() - expr.constant()).substitute(|v| Variable(dimension + 1 + v) - Variable(v));
        Constraint::new(&(way + delay * expr.constant()), rate.relation())
    };
    [delay.greater_than(0)].into_iter().chain(flow.iter().map(scaled)).collect()
}
