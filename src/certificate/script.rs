//! A certificate being written: the model's definitions, and then pieces and obligations.

use nnc_polyhedra::{Constraint, LinearExpr, PieceSet, Polyhedron, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::smt::{self, all, any, call, in_any, symbols};
use super::witness::{PRELUDE, with_solution};
use super::{FORMAT, FORMAT_VERSION};
use crate::formats::inert;
use crate::limits::{Budget, Stop};
use crate::model::{Formula, FormulaView};
use crate::synthesis::Arena;

/// The name of a predicate, with the piece that it stands for.
pub(super) type Named<P> = (String, P);

pub(super) struct Script<'a, P> {
    pub arena: &'a Arena<P>,
    pub budget: &'a Budget,
    /// The symbols for a state, and for the next one.
    pub x: Vec<String>,
    pub y: Vec<String>,
    /// For each location, pieces of its unsafe states, and for each piece the disjunct that it comes from.
    pub hazards: Vec<(PieceSet<P>, Vec<String>)>,
    body: String,
    obligations: usize,
    defined: FxHashSet<String>,
}

impl<'a, P: Polyhedron> Script<'a, P> {
    pub fn new(arena: &'a Arena<P>, budget: &'a Budget) -> Result<Self, Stop> {
        let dimension = arena.plant().dimension();
        let (x, y, body) = (symbols("x", dimension), symbols("y", dimension), PRELUDE.to_owned());
        let mut script =
            Self { arena, budget, x, y, hazards: Vec::new(), body, obligations: 0, defined: FxHashSet::default() };
        script.declare(&[&script.x[..], &script.y, &["delay".to_owned()]].concat());
        script.define_locations()?;
        script.define_edges()?;
        Ok(script)
    }

    fn define_locations(&mut self) -> Result<(), Stop> {
        let (game, plant, x) = (self.arena.game(), self.arena.plant(), self.x.clone());
        let mut hazards: FxHashMap<Formula, String> = FxHashMap::default();
        for (at, location) in game.automaton().locations().iter().enumerate() {
            self.comment(&format!("The model: location {at} is {}.", self.location(at)));
            self.define(&format!("invariant{at}"), &x, || smt::formula(location.invariant(), &x));
            self.define(&format!("initial{at}"), &x, || smt::formula(game.automaton().initial().at(at), &x));
            let (step, point) = (self.step(at), [&x[..], &["delay".to_owned()], &self.y].concat());
            self.define(&format!("step{at}"), &point, || smt::conjunction(&step, &point));

            let (mut names, mut pieces, mut origins) = (Vec::new(), PieceSet::default(), Vec::new());
            for disjunct in disjuncts(game.unsafe_states().at(at)) {
                self.budget.check()?;
                let next = hazards.len();
                let name = hazards.entry(disjunct.clone()).or_insert_with(|| format!("hazard{next}"));
                self.define(name, &x, || smt::formula(&disjunct, &x));
                for piece in plant.region(at, &disjunct).pieces() {
                    pieces.insert(piece.clone());
                    origins.push(name.clone());
                }
                names.push(name.clone());
            }
            self.define(&format!("unsafe{at}"), &x, || in_any(names, &x));
            self.hazards.push((pieces, origins));
        }
        Ok(())
    }

    fn define_edges(&mut self) -> Result<(), Stop> {
        let (game, x, y) = (self.arena.game(), self.x.clone(), self.y.clone());
        let both = [&x[..], &y].concat();
        for (number, edge) in game.automaton().edges().iter().enumerate() {
            self.budget.check()?;
            let owner = if game.is_controllable(edge) { "controller" } else { "environment" };
            self.comment(&format!("The model: {} belongs to the {owner}.", self.edge(number)));
            let (source, target) = (invariant(edge.source(), &x), invariant(edge.target(), &y));
            let (guard, update) =
                (smt::formula(edge.guard(), &x), smt::conjunction(edge.update().constraints(), &both));
            self.define(&format!("edge{number}"), &both, || all([source, guard, update, target]));
        }
        Ok(())
    }

    /// "Time leads from the first values to the last in a straight line", with the delay between them.
    fn step(&self, location: usize) -> Vec<Constraint> {
        let (dimension, delay) = (self.x.len(), Variable(self.x.len()));
        let scaled = |rate: &Constraint| {
            let expr = rate.expr();
            let way = (expr.clone() - expr.constant()).substitute(|v| Variable(dimension + 1 + v) - Variable(v));
            Constraint::new(&(way + delay * expr.constant()), rate.relation())
        };
        let flow = self.arena.game().automaton().locations()[location].flow();
        [delay.greater_than(0)].into_iter().chain(flow.iter().map(scaled)).collect()
    }

    pub fn location(&self, location: usize) -> String {
        inert(self.arena.game().automaton().locations()[location].name())
    }

    pub fn edge(&self, number: usize) -> String {
        let automaton = self.arena.game().automaton();
        let edge = &automaton.edges()[number];
        let label = edge.label().map_or("silent".to_owned(), |label| inert(&automaton.labels()[label]));
        format!("edge {number} ({label}, {} to {})", self.location(edge.source()), self.location(edge.target()))
    }

    pub fn comment(&mut self, text: &str) {
        self.body += &format!("\n; {text}\n");
    }

    pub fn declare(&mut self, names: &[String]) {
        for name in names {
            if self.defined.insert(name.clone()) {
                self.body += &format!("(declare-const {name} Real)\n");
            }
        }
    }

    /// Defines a predicate, unless that has been done.
    pub fn define(&mut self, name: &str, parameters: &[String], body: impl FnOnce() -> String) {
        if self.defined.insert(name.to_owned()) {
            let parameters: Vec<String> = parameters.iter().map(|parameter| format!("({parameter} Real)")).collect();
            self.body += &format!("(define-fun {name} ({}) Bool {})\n", parameters.join(" "), body());
        }
    }

    pub fn define_piece(&mut self, name: String, piece: &P) -> String {
        let x = self.x.clone();
        self.define(&name, &x, || smt::conjunction(&piece.constraints(), &x));
        name
    }

    /// Adds the obligation that the conjunction of `counterexample` cannot hold.
    pub fn refute(
        &mut self,
        location: usize,
        claim: &str,
        counterexample: impl IntoIterator<Item = String>,
    ) -> Result<(), Stop> {
        self.obligations += 1;
        let (name, term) =
            (format!("{}: in {}, {claim}", self.obligations, self.location(location)), all(counterexample));
        self.body += &format!("(push 1) (echo \"{name}\")\n  (assert {term})\n  (check-sat) (pop 1)\n");
        self.budget.check()
    }

    /// Implies that an edge can lead from `x` into one of the targets, and is equivalent to it.
    pub fn can_jump(&self, edge: usize, targets: &[Named<P>]) -> String {
        let (x, dimension) = (&self.x, self.x.len());
        let lands =
            |to: &[String], names: &[Named<P>]| all([jump(edge, x, to), in_any(names.iter().map(|it| &it.0), to)]);
        let update = self.arena.game().automaton().edges()[edge].update().constraints();
        match self.arena.plant().jump(edge).function() {
            Some(_) if targets.is_empty() => "false".to_owned(),
            Some(map) => {
                lands(&map.outputs().iter().map(|value: &LinearExpr| smt::sum(value, x)).collect::<Vec<_>>(), targets)
            }
            None => any(targets.chunks(1).map(|target| {
                let relation = [update, &shifted(&target[0].1, dimension)].concat();
                with_solution::<P>(&relation, x, dimension, |to| lands(to, target))
            })),
        }
    }

    /// Implies that a straight line of positive duration leads from `x` into the target, and is equivalent to it.
    pub fn can_flow(&self, location: usize, (name, target): &Named<P>) -> String {
        let relation = [self.step(location), shifted(target, self.x.len() + 1)].concat();
        with_solution::<P>(&relation, &self.x, self.x.len() + 1, |unknowns| {
            all([call(&format!("step{location}"), &[&self.x, unknowns].concat()), call(name, &unknowns[1..])])
        })
    }

    pub fn finish(self, claims: &[&str]) -> String {
        let automaton = self.arena.game().automaton();
        let mut header = vec![format!("{FORMAT} {FORMAT_VERSION}"), format!("game: {}", inert(automaton.name()))];
        header.extend(claims.iter().map(|claim| format!("claim: {claim}")));
        header.push(format!("outcomes: {:?}", self.arena.game().outcomes()).to_lowercase());
        header.extend(
            automaton.variables().iter().zip(&self.x).map(|(name, x)| format!("variable: {x} is {}", inert(name))),
        );
        header.push(format!("obligations: {}", self.obligations));
        header.push("The claims hold if every check-sat answers unsat. Well-formedness is not among them.".to_owned());
        header.iter().map(|line| format!("; {line}\n")).collect::<String>() + "(set-logic QF_LRA)\n" + &self.body
    }
}

pub(super) fn invariant(location: usize, point: &[String]) -> String {
    call(&format!("invariant{location}"), point)
}

pub(super) fn jump(edge: usize, from: &[String], to: &[String]) -> String {
    call(&format!("edge{edge}"), &[from, to].concat())
}

fn shifted<P: Polyhedron>(piece: &P, by: usize) -> Vec<Constraint> {
    piece.constraints().iter().map(|constraint| constraint.rename(|variable| variable + by)).collect()
}

/// Formulas whose disjunction is the given one, by De Morgan's laws alone.
fn disjuncts(formula: &Formula) -> Vec<Formula> {
    match formula.view() {
        FormulaView::Or(operands) => operands.iter().flat_map(disjuncts).collect(),
        FormulaView::Not(inner) => match inner.view() {
            FormulaView::And(operands) => operands.iter().flat_map(|operand| disjuncts(&!operand)).collect(),
            _ => vec![formula.clone()],
        },
        _ => vec![formula.clone()],
    }
}
