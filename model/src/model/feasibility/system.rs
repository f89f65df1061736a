//! What formulas, jumps and delays require of some unknowns, and whether that can be met.

use std::rc::Rc;

use nnc_polyhedra::{BigRational, Constraint, Relation};

use super::requirement::Requirement;
use super::simplex::Simplex;
use super::sum::Sum;
use crate::model::{Formula, Number, Update};

/// Choices are decided by recursion, which gives up at this depth.
const MOST_OPEN_CHOICES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feasibility {
    Feasible,
    Infeasible,
    /// The work has reached its limit.
    Undecided,
}

/// Requirements on unknown numbers. More may be added after each check, which then goes on from where it was.
#[derive(Default)]
pub struct LinearSystem {
    simplex: Simplex,
    /// Lists of alternatives. One is tried only when a solution of all else satisfies none of its list.
    choices: Vec<Rc<[Requirement]>>,
    is_refuted: bool,
}

impl LinearSystem {
    /// Operations on numbers so far, roughly.
    pub fn work(&self) -> u64 {
        self.simplex.work
    }

    pub fn unknown(&mut self) -> Sum {
        Sum::unknown(self.simplex.add_unknown())
    }

    pub fn unknowns(&mut self, count: usize) -> Vec<Sum> {
        self.simplex.work += count as u64;
        (0..count).map(|_| self.unknown()).collect()
    }

    /// Requires that a formula holds at a point.
    pub fn require(&mut self, formula: &Formula, point: &[Sum]) {
        self.add(&Requirement::of(formula, &[point]));
    }

    /// Requires that a formula which holds at `from` holds all the way to `to`, because one of its convex parts does.
    pub fn require_between(&mut self, formula: &Formula, from: &[Sum], to: &[Sum]) {
        for conjunct in formula.conjuncts() {
            let ends: &[&[Sum]] = if conjunct.as_atom().is_some() { &[to] } else { &[from, to] };
            self.add(&Requirement::of(conjunct, ends));
        }
    }

    /// Requires that constraints hold at a point.
    pub(crate) fn require_all<'a>(&mut self, constraints: impl IntoIterator<Item = &'a Constraint>, point: &[Sum]) {
        for constraint in constraints {
            self.add(&Requirement::Holds(Sum::of(constraint, |variable| &point[variable]), constraint.relation()));
        }
    }

    /// The values after a jump from `before`.
    pub fn jump(&mut self, update: &Update, before: &[Sum]) -> Vec<Sum> {
        let dimension = before.len();
        let mut after: Vec<Option<Sum>> = vec![None; dimension];
        let mut conditions = Vec::new();
        for constraint in update.constraints() {
            let mut written = constraint.variables().filter_map(|variable| variable.checked_sub(dimension));
            match (written.next(), written.next()) {
                (Some(variable), None) if constraint.relation() == Relation::Equal && after[variable].is_none() => {
                    let zero = Sum::ZERO;
                    let rest = Sum::of(constraint, |other| before.get(other).unwrap_or(&zero));
                    after[variable] = Some(solved(&rest, constraint, dimension + variable));
                }
                _ => conditions.push(constraint),
            }
        }
        self.simplex.work += 4 * dimension as u64;
        let after: Vec<Sum> = after.into_iter().map(|value| value.unwrap_or_else(|| self.unknown())).collect();
        for constraint in conditions {
            let value = |variable: usize| before.get(variable).unwrap_or_else(|| &after[variable - dimension]);
            self.add(&Requirement::Holds(Sum::of(constraint, value), constraint.relation()));
        }
        after
    }

    /// The values after moving from `before` in a straight line for some time, which may be none, at rates that
    /// `flow` allows.
    pub fn delay(&mut self, flow: &[Constraint], before: &[Sum], duration: &Sum) -> Vec<Sum> {
        let dimension = before.len();
        let mut changes: Vec<Option<Sum>> = vec![None; dimension];
        let mut is_bounded = vec![[false; 2]; dimension];
        for rate in flow.iter().filter(|rate| rate.variables().count() == 1) {
            let variable = rate.dimension() - 1;
            if rate.relation() == Relation::Equal {
                changes[variable] = Some(solved(&duration.times(&rate.constant().into()), rate, variable));
                is_bounded[variable] = [true; 2];
            }
            is_bounded[variable][usize::from(Number::from(rate.coefficient(variable)) > Number::ZERO)] = true;
        }
        self.simplex.work += 4 * dimension as u64;
        let mut after = Vec::with_capacity(dimension);
        for (change, old) in changes.into_iter().zip(before) {
            after.push(change.map_or_else(|| self.unknown(), |change| old.plus(&Number::ONE, &change)));
        }
        let changes: Vec<Sum> = after.iter().zip(before).map(|(new, old)| new.minus(old)).collect();

        // The rates times the duration are the changes. Without time that allows too much or too little, unless the
        // rates are closed and bounded.
        self.add(&Requirement::Holds(duration.clone(), Relation::GreaterOrEqual));
        let mut moving = vec![Requirement::Holds(duration.clone(), Relation::Greater)];
        for rate in flow {
            let scaled = Sum::of_terms(rate, |variable| &changes[variable]).plus(&rate.constant().into(), duration);
            if rate.relation() == Relation::Greater {
                moving.push(Requirement::Holds(scaled.clone(), Relation::Greater));
            }
            self.add(&Requirement::Holds(scaled, rate.closure().relation()));
        }
        let unbounded =
            changes.into_iter().zip(is_bounded).filter(|(_, sides)| *sides != [true; 2]).map(|(change, _)| change);
        let zeros = [duration.clone()].into_iter().chain(unbounded);
        let still: Vec<_> = zeros.map(|sum| Requirement::Holds(sum, Relation::Equal)).collect();
        if moving.len() > 1 || still.len() > 1 {
            self.add(&Requirement::Any(vec![Requirement::All(moving), Requirement::All(still)]));
        }
        after
    }

    fn add(&mut self, requirement: &Requirement) {
        self.is_refuted = self.is_refuted || !self.assume(requirement);
    }

    /// False if the requirement is plainly impossible.
    fn assume(&mut self, requirement: &Requirement) -> bool {
        match requirement {
            Requirement::Holds(sum, relation) => self.simplex.require(sum, *relation),
            Requirement::All(parts) => parts.iter().all(|part| self.assume(part)),
            Requirement::Any(parts) => {
                self.choices.push(parts[..].into());
                !parts.is_empty()
            }
        }
    }

    /// Whether all requirements can be met, unless [`work`](Self::work) reaches `limit` first.
    pub fn check(&mut self, limit: u64) -> Feasibility {
        let feasibility = if self.is_refuted { Feasibility::Infeasible } else { self.decide(limit, 0) };
        self.is_refuted = feasibility == Feasibility::Infeasible;
        feasibility
    }

    fn decide(&mut self, limit: u64, depth: usize) -> Feasibility {
        match self.simplex.check(limit) {
            Some(true) => {}
            Some(false) => return Feasibility::Infeasible,
            None => return Feasibility::Undecided,
        }
        self.simplex.work += 8 * self.choices.len() as u64;
        let is_met = |sum: &Sum, relation: Relation| relation.accepts(self.simplex.value(sum).sign());
        // The newest first, since it may be a part of an older one that is being decided.
        let Some(unmet) = self.choices.iter().rfind(|choice| !choice.iter().any(|part| part.holds(&is_met))).cloned()
        else {
            return Feasibility::Feasible;
        };
        for alternative in unmet.iter() {
            if depth == MOST_OPEN_CHOICES || self.work() >= limit {
                return Feasibility::Undecided;
            }
            let (bounds, choices) = (self.simplex.mark(), self.choices.len());
            let feasibility =
                if self.assume(alternative) { self.decide(limit, depth + 1) } else { Feasibility::Infeasible };
            // The values stay as they are, and so does a solution.
            self.simplex.retract(bounds);
            self.choices.truncate(choices);
            if feasibility != Feasibility::Infeasible {
                return feasibility;
            }
        }
        Feasibility::Infeasible
    }

    /// The value of each sum in the solution that the last check has found.
    pub fn solution(&self) -> impl Fn(&Sum) -> BigRational {
        let is_small_enough = |delta: &Number| {
            let is_met =
                |sum: &Sum, relation: Relation| relation.accepts(self.simplex.value(sum).at(delta).cmp(&Number::ZERO));
            self.simplex.admits(delta)
                && self.choices.iter().all(|choice| choice.iter().any(|part| part.holds(&is_met)))
        };
        let mut delta = Number::ONE;
        while !is_small_enough(&delta) {
            delta = delta.times(&Number::Small(1, 10));
        }
        move |sum| self.simplex.value(sum).at(&delta).to_rational()
    }
}

/// The value that an equation gives a variable, from the sum of its other terms.
fn solved(rest: &Sum, equation: &Constraint, variable: usize) -> Sum {
    let factor = Number::from(equation.coefficient(variable));
    rest.times(&factor.inverse().expect("the equation has the variable").negated())
}
