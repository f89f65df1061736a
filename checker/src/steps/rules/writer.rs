//! Formulas of a sampled plant as terms.

use std::sync::Arc;

use lha_model::polyhedra::{BigRational, Constraint, LinearExpr, Variable};
use lha_model::steps::{Enclosure, LinearFlow, SampledPlant};
use rustc_hash::FxHashMap;

use super::super::{Cuboid, Frame};
use crate::formats::inert_ascii;
use crate::model::{Formula, Limited};
use crate::rules::context::{Locations, Result, mismatch, number};
use crate::script::{Point, Predicate, Script};
use crate::smt::{self, all, atom, not};
use crate::witness::InitialState;

pub(super) struct Writer<'a> {
    pub plant: &'a SampledPlant,
    pub frame: &'a Frame,
    pub script: Script,
    /// The state at a tick, after the command, and after a jump or a step; and the reading.
    pub x: Point,
    pub y: Point,
    pub z: Point,
    pub reading: Point,
    pub budget: &'a dyn Limited,
    predicates: FxHashMap<Formula, Predicate>,
    relations: FxHashMap<Arc<Enclosure>, Predicate>,
    identity: Enclosure,
}

/// A formula, written out at a point.
pub(super) fn term(formula: &Formula, point: &[String]) -> String {
    smt::formula(formula, &|constraint| atom(constraint, point))
}

impl<'a> Writer<'a> {
    pub fn new(plant: &'a SampledPlant, frame: &'a Frame, script: Script, budget: &'a dyn Limited) -> Self {
        let mut script = script.over(plant.dimension());
        let [z, reading] = ["z", "r"].map(|prefix| script.declare(prefix));
        Self {
            plant,
            frame,
            x: script.x.clone(),
            y: script.y.clone(),
            z,
            reading,
            script,
            budget,
            predicates: FxHashMap::default(),
            relations: FxHashMap::default(),
            identity: Enclosure::identity(plant.dimension()),
        }
    }

    /// A formula that recurs, by its name.
    pub fn predicate(&mut self, formula: &Formula) -> Predicate {
        let define = |formula: &Formula| self.script.define("set", &[&self.x], term(formula, &self.x));
        self.predicates.entry(formula.clone()).or_insert_with_key(define).clone()
    }

    pub fn holds(&mut self, formula: &Formula, point: &[String]) -> String {
        self.predicate(formula).at(&[point])
    }

    pub fn within(&self, cuboid: &Cuboid, point: &[String]) -> String {
        smt::conjunction(&self.frame.bounds(cuboid), point)
    }

    /// The symbols for a result of a map, and what ties them to those before.
    pub fn mapped(&mut self, map: &Arc<Enclosure>, before: &Point, after: &Point) -> (Point, String) {
        if **map == self.identity {
            return (before.clone(), "true".to_owned());
        }
        let define = |map: &Arc<Enclosure>| {
            let body = term(&map.relation(0, self.x.len()), &[&self.x[..], &self.y].concat());
            self.script.define("map", &[&self.x, &self.y], body)
        };
        (after.clone(), self.relations.entry(map.clone()).or_insert_with_key(define).at(&[before, after]))
    }

    /// Adds the obligation that the premises imply the conclusion.
    pub fn prove(&mut self, location: usize, claim: &str, premises: &[String], conclusion: String) -> Result<()> {
        let name = self.plant.game.automaton().locations()[location].name();
        let counterexample = premises.iter().cloned().chain([not(conclusion)]).collect();
        self.script.refute(|| format!("in {}, {claim}", inert_ascii(name)), counterexample);
        Ok(self.budget.check()?)
    }

    /// The location's flow, over a state and its rates.
    pub fn written_flow(&self, location: usize) -> String {
        let joint = self.plant.sites[location].written_flow.iter().map(|it| it.joint(self.x.len()));
        term(&Formula::all(joint), &[&self.script.rates[..], &self.x].concat())
    }

    /// Each rate of the location is one of its linear flow. Without one, it has none.
    pub fn flow_is_enclosed(&mut self, location: usize) -> Result<()> {
        let relation =
            self.plant.sites[location].flow.as_ref().map_or(false.into(), |it| it.rates.relation(0, self.x.len()));
        let conclusion = term(&relation, &[&self.x[..], &self.script.rates].concat());
        self.prove(
            location,
            "the linear equation has every rate of the flow",
            &[self.written_flow(location)],
            conclusion,
        )
    }

    /// The location's flow allows a push in every state.
    pub fn push_is_allowed(&mut self, location: usize, flow: &LinearFlow, push: &[BigRational]) -> Result<()> {
        let size = self.x.len();
        let rate = |(at, (row, push)): (usize, (&LinearExpr, _))| Variable(size + at).equals(row.clone() + push);
        let rates: Vec<Constraint> = flow.rates.rows.iter().zip(push).enumerate().map(rate).collect();
        let premise = smt::conjunction(&rates, &[&self.x[..], &self.script.rates].concat());
        self.prove(location, "the flow allows a push", &[premise], self.written_flow(location))
    }

    /// A state is initial, and has what more is claimed of it at `x`. Gives its location.
    pub fn is_initial(&mut self, state: &InitialState, claim: &str, more: String) -> Result<usize> {
        let location = Locations::new(self.plant.game.automaton()).find(&state.location)?;
        if state.values.len() != self.x.len() {
            return Err(mismatch("its initial state lacks a value for each variable"));
        }
        let (site, x) = (&self.plant.sites[location], self.x.clone());
        let value = |(variable, value): (usize, &String)| Ok(atom(&Variable(variable).equals(number(value)?), &x));
        let premises = state.values.iter().enumerate().map(value).collect::<Result<Vec<_>>>()?;
        let facts = all([self.holds(&site.initial, &x), self.holds(&site.invariant, &x), more]);
        // Written so that it is never left out as plain: a certificate has at least one obligation.
        self.prove(location, claim, &premises, format!("(and true {facts})"))?;
        Ok(location)
    }
}
