//! An automaton with integers has a copy of each location for each of their values, in whose invariant they are fixed.
//!
//! A copy's name is marked, as in `idle⟨n=1⟩`. What users read goes by `Location::written_name`.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::{Signed, ToPrimitive};

use super::declarations::{Declarations, Sort};
use crate::formats::reading::{Reading, Result};
use crate::formats::syntax::{Meaning, Number, Scope};
use crate::model::{Feasibility, Formula, LinearSystem, OVERFLOWS, Update, eliminate, marked, unchanged, words_of};

/// The work of finding out whether one copy of a jump can be taken. Beyond it, the copy is kept.
const WORK_OF_A_TEST: u64 = 100_000;

/// A value for each integer.
pub(super) type Values = Vec<i64>;

pub(super) struct Integers<'a> {
    /// The number of each, its name and its range.
    all: Vec<(usize, &'a str, RangeInclusive<i64>)>,
    dimension: usize,
}

/// How a jump can give an integer a value that it cannot have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Overflow {
    Below(usize),
    Above(usize),
    Fraction(usize),
}

/// A scope in which a product may have an integer as a factor.
pub(super) struct Fixed<'a> {
    scope: &'a dyn Scope,
    values: BTreeMap<usize, i64>,
}

impl Scope for Fixed<'_> {
    fn dimension(&self) -> usize {
        self.scope.dimension()
    }

    fn resolve(&self, name: &str) -> Result<Meaning> {
        self.scope.resolve(name)
    }

    fn fixed_value(&self, variable: usize) -> Option<Number> {
        self.values.get(&variable).map(|&value| value.into())
    }

    fn component(&self, name: &str) -> Result<usize> {
        self.scope.component(name)
    }
}

/// Whether a formula may have a solution.
pub(super) fn may_hold(formula: &Formula, reading: &Reading) -> Result<bool> {
    let mut system = LinearSystem::default();
    let point = system.unknowns(formula.dimension());
    system.require(formula, &point);
    let feasibility = system.check(WORK_OF_A_TEST);
    reading.spend(system.work() as usize / 16).map(|()| feasibility != Feasibility::Infeasible)
}

fn all_values(ranges: &[RangeInclusive<i64>]) -> Vec<Values> {
    let longer = |all: Vec<Values>, range: &RangeInclusive<i64>| {
        all.iter().flat_map(|values| range.clone().map(move |value| [&values[..], &[value]].concat())).collect()
    };
    ranges.iter().fold(vec![Vec::new()], longer)
}

fn count_of(ranges: &[RangeInclusive<i64>]) -> usize {
    ranges
        .iter()
        .map(|range| usize::try_from(range.end() - range.start() + 1).unwrap_or(0))
        .fold(1, usize::saturating_mul)
}

impl<'a> Integers<'a> {
    pub fn new(declarations: &Declarations<'a>) -> Self {
        let integer = |(variable, (name, sort)): (usize, &(&'a str, Sort))| match sort {
            Sort::Integer(range) => Some((variable, *name, range.clone())),
            _ => None,
        };
        Self {
            all: declarations.variables.iter().enumerate().filter_map(integer).collect(),
            dimension: declarations.variables.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    fn ranges(&self) -> Vec<RangeInclusive<i64>> {
        self.all.iter().map(|(.., range)| range.clone()).collect()
    }

    /// The number of copies of a location.
    pub fn count(&self) -> usize {
        count_of(&self.ranges())
    }

    pub fn all_values(&self) -> Vec<Values> {
        all_values(&self.ranges())
    }

    pub fn scope<'s>(&self, scope: &'s dyn Scope, values: &[i64]) -> Fixed<'s> {
        Fixed { scope, values: self.all.iter().map(|(variable, ..)| *variable).zip(values.iter().copied()).collect() }
    }

    pub fn name_of(&self, location: &str, values: &[i64]) -> String {
        marked(location, self.all.iter().map(|(_, name, _)| *name).zip(values.iter().copied()))
    }

    /// Says that they have these values. With an `offset` of the dimension, that is after a jump.
    pub fn pins<'s>(&'s self, values: &'s [i64], offset: usize) -> impl Iterator<Item = Constraint> + 's {
        self.all.iter().zip(values).map(move |((variable, ..), &value)| Variable(offset + variable).equals(value))
    }

    fn put_in(&self, constraint: &Constraint, values: &[i64], offset: usize) -> Constraint {
        let value = |variable: usize| match self.all.iter().position(|(own, ..)| offset + own == variable) {
            Some(position) => LinearExpr::from(values[position]),
            None => Variable(variable).into(),
        };
        constraint.substitute(value)
    }

    /// What a formula asks of the other variables.
    pub fn given(&self, formula: &Formula, values: &[i64]) -> Formula {
        if self.is_empty() { formula.clone() } else { formula.map_atoms(|atom| self.put_in(atom, values, 0)) }
    }

    fn with_old_values(&self, update: &Update, values: &[i64]) -> Vec<Constraint> {
        update.constraints().iter().map(|constraint| self.put_in(constraint, values, 0)).collect()
    }

    /// The values that an update may lead to within the ranges, each with the update that leads there.
    pub fn outcomes(&self, update: &Update, before: &[i64], reading: &Reading) -> Result<Vec<(Values, Update)>> {
        let constraints = self.with_old_values(update, before);
        let ranges: Vec<_> =
            self.all.iter().map(|(it, _, range)| narrowed(range, self.dimension + it, &constraints)).collect();
        reading.spend(count_of(&ranges).saturating_mul(words_of(&constraints)))?;
        let outcome = |after: Values| {
            let rest = constraints.iter().map(|constraint| self.put_in(constraint, &after, self.dimension));
            // Code can keep a variable only if the plant's jumps say in so many words that they leave it alone.
            let new = |((variable, ..), (old, &new)): (&(usize, _, _), (&i64, &i64))| match *old == new {
                true => unchanged(*variable, self.dimension),
                false => Variable(self.dimension + variable).equals(new),
            };
            let update = Update::new(rest.chain(self.all.iter().zip(before.iter().zip(&after)).map(new)));
            (!update.is_false()).then_some((after, update))
        };
        Ok(all_values(&ranges).into_iter().filter_map(outcome).collect())
    }

    /// The ways in which an update may leave the ranges, each with the update that leads to its location.
    pub fn overflows(&self, update: &Update, before: &[i64]) -> Vec<(Overflow, Update)> {
        let constraints = self.with_old_values(update, before);
        let mut cases: Vec<(Overflow, Vec<Constraint>)> = Vec::new();
        for (position, (variable, _, range)) in self.all.iter().enumerate() {
            let (new, (low, high)) = (Variable(self.dimension + variable), (*range.start(), *range.end()));
            let is_new = |variable: usize| variable >= self.dimension;
            let assigns = |it: &&Constraint| {
                it.relation() == Relation::Equal && it.variables().filter(|&it| is_new(it)).eq([new.0])
            };
            // A choice among numbers is one among whole numbers, but an assigned value has to be whole.
            let Some(assignment) = constraints.iter().find(assigns) else {
                cases.extend([
                    (Overflow::Below(position), vec![new.at_most(low - 1)]),
                    (Overflow::Above(position), vec![new.at_least(high + 1)]),
                ]);
                continue;
            };
            cases.extend([
                (Overflow::Below(position), vec![new.less_than(low)]),
                (Overflow::Above(position), vec![new.greater_than(high)]),
            ]);
            let gaps = if assignment.variables().count() == 1 {
                let value = BigRational::new(-assignment.constant(), assignment.coefficient(new.0));
                value
                    .floor()
                    .to_i64()
                    .filter(|whole| (low..high).contains(whole))
                    .map_or(0..0, |whole| whole..whole + 1)
            } else {
                low..high
            };
            cases.extend(
                gaps.map(|whole| {
                    (Overflow::Fraction(position), vec![new.greater_than(whole), new.less_than(whole + 1)])
                }),
            );
        }
        let update = |(overflow, case): (Overflow, Vec<Constraint>)| {
            let mut new_values = self.all.iter().map(|(variable, ..)| self.dimension + variable);
            // If that is too long, more overflows are assumed than there are.
            let rest = new_values.try_fold([&constraints[..], &case].concat(), eliminate).unwrap_or_default();
            let update = Update::new(rest.into_iter().chain(self.pins(&self.location_of(overflow).1, self.dimension)));
            (!update.is_false()).then_some((overflow, update))
        };
        cases.into_iter().filter_map(update).collect()
    }

    /// The name of the location that an overflow leads to, and the values that stand for the real ones there.
    pub fn location_of(&self, overflow: Overflow) -> (String, Values) {
        let (Overflow::Below(position) | Overflow::Above(position) | Overflow::Fraction(position)) = overflow;
        let ((_, name, range), mut values) =
            (&self.all[position], self.all.iter().map(|it| *it.2.start()).collect::<Values>());
        let [below, above, fraction] = OVERFLOWS;
        let (ending, value) = match overflow {
            Overflow::Below(_) => (below, range.start() - 1),
            Overflow::Above(_) => (above, range.end() + 1),
            Overflow::Fraction(_) => (fraction, *range.start()),
        };
        values[position] = value;
        (format!("{name}{ending}"), values)
    }
}

/// The part of a range that the constraints on one variable alone may allow.
fn narrowed(range: &RangeInclusive<i64>, variable: usize, constraints: &[Constraint]) -> RangeInclusive<i64> {
    let (mut low, mut high) = (*range.start(), *range.end());
    for constraint in constraints.iter().filter(|constraint| constraint.variables().eq([variable])) {
        let (factor, is_equation) = (constraint.coefficient(variable), constraint.relation() == Relation::Equal);
        let bound = BigRational::new(-constraint.constant(), factor.clone());
        let whole = |bound: BigRational| {
            bound.to_i64().unwrap_or(if bound.is_positive() { i64::MAX } else { i64::MIN }).clamp(-1 << 31, 1 << 31)
        };
        if is_equation || factor.is_positive() {
            low = low.max(whole(bound.ceil()));
        }
        if is_equation || factor.is_negative() {
            high = high.min(whole(bound.floor()));
        }
    }
    low..=high
}
