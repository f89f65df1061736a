//! A convex set as the image of a cube: each variable in turn takes a *share* of the range that the earlier ones leave.
//!
//! So the search moves freely among initial states, inputs or outcomes of a jump, and a share of 0 or 1 is exactly on a face.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::{One, Signed};

use super::form::Form;
use super::shown::rounded;
use crate::model::eliminate;

/// The share that is kept from a strict bound. Its inverse is how far a variable goes where it has no bound.
const LEAST_SHARE: f64 = 1e-4;

pub(super) struct Choice {
    slots: Vec<Slot>,
    /// What the other variables must satisfy for there to be any choice.
    pub precondition: Vec<Constraint>,
}

struct Slot {
    variable: usize,
    lower: Vec<Bound>,
    upper: Vec<Bound>,
    /// The number of its share, unless its bounds meet.
    share: Option<usize>,
}

struct Bound {
    exact: LinearExpr,
    form: Form,
    is_strict: bool,
}

impl Choice {
    /// The values of `chosen` that satisfy some constraints. `None` if they are too entangled.
    pub fn new(mut constraints: Vec<Constraint>, chosen: &[usize]) -> Option<Self> {
        let (mut slots, mut shares) = (Vec::new(), 0..);
        for &variable in chosen.iter().rev() {
            let own: Vec<_> = constraints.extract_if(.., |it| it.variables().any(|other| other == variable)).collect();
            slots.push(Slot::new(variable, &own, &mut shares));
            constraints.extend(eliminate(own, variable)?);
        }
        slots.reverse();
        Some(Self { slots, precondition: constraints })
    }

    /// The number of its shares.
    pub fn freedom(&self) -> usize {
        self.slots.iter().filter(|slot| slot.share.is_some()).count()
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().map(|slot| slot.variable)
    }

    /// Sets the chosen variables of a point.
    pub fn fill(&self, point: &mut [f64], shares: &[f64]) {
        for slot in &self.slots {
            let low = slot.lower.iter().map(|bound| bound.form.at(point)).reduce(f64::max);
            let high = slot.upper.iter().map(|bound| bound.form.at(point)).reduce(f64::min);
            let share = slot.share_in(shares);
            point[slot.variable] = match (low, high) {
                (Some(low), Some(high)) => (1.0 - share) * low + share * high,
                _ => low.or(high).unwrap_or(0.0) + slot.offset(share),
            };
        }
    }

    /// [`fill`](Self::fill) for values that are expressions, with shares of so many digits.
    pub fn fill_exactly(
        &self,
        point: &mut [LinearExpr],
        shares: &[f64],
        digits: i32,
        estimate: impl Fn(&LinearExpr) -> BigRational,
    ) {
        for slot in &self.slots {
            let value = |bound: &Bound| bound.exact.substitute(|variable| point[variable].clone());
            let low = slot.lower.iter().map(value).max_by_key(&estimate);
            let high = slot.upper.iter().map(value).min_by_key(&estimate);
            let share = slot.share_in(shares);
            point[slot.variable] = match (low, high) {
                (Some(low), Some(high)) => {
                    let share = rounded(share, digits);
                    low * (BigRational::one() - &share) + high * share
                }
                (low, high) => low.or(high).unwrap_or_default() + rounded(slot.offset(share), digits),
            };
        }
    }

    /// Puts each variable that lacks a bound on its other one, or at zero. False if all were there.
    pub fn tame(&self, shares: &mut [f64]) -> bool {
        let before = shares.to_vec();
        for slot in &self.slots {
            match (slot.share, slot.lower.is_empty(), slot.upper.is_empty()) {
                (Some(number), true, true) => shares[number] = 0.5,
                (Some(number), true, false) => shares[number] = 1.0,
                (Some(number), false, true) => shares[number] = 0.0,
                _ => {}
            }
        }
        before != shares
    }

    /// Moves each share to the end at which a point lies further along a direction.
    pub fn push(&self, point: &mut [f64], shares: &mut [f64], direction: &[f64]) {
        for number in 0..shares.len() {
            let before = shares[number];
            let [low, high] = [0.0, 1.0].map(|end| {
                shares[number] = end;
                self.fill(point, shares);
                self.variables().map(|variable| point[variable] * direction[variable]).sum::<f64>()
            });
            shares[number] = if low == high { before } else { f64::from(high > low) };
        }
    }
}

impl Slot {
    fn new(variable: usize, constraints: &[Constraint], shares: &mut impl Iterator<Item = usize>) -> Self {
        let bound = |constraint: &Constraint| {
            let exact = Variable(variable) - constraint.expr() / constraint.coefficient(variable);
            Bound { form: Form::new(&exact), exact, is_strict: constraint.relation() == Relation::Greater }
        };
        if let Some(equation) = constraints.iter().find(|it| it.relation() == Relation::Equal) {
            return Self { variable, lower: vec![bound(equation)], upper: vec![bound(equation)], share: None };
        }
        let side = |is_lower| -> Vec<Bound> {
            constraints.iter().filter(|it| it.coefficient(variable).is_positive() == is_lower).map(bound).collect()
        };
        let (lower, upper) = (side(true), side(false));
        let is_fixed = lower.iter().any(|low| upper.iter().any(|high| low.exact == high.exact));
        Self { variable, lower, upper, share: if is_fixed { None } else { shares.next() } }
    }

    fn share_in(&self, shares: &[f64]) -> f64 {
        let margin = |bounds: &[Bound]| if bounds.iter().any(|bound| bound.is_strict) { LEAST_SHARE } else { 0.0 };
        self.share.map_or(0.0, |number| shares[number].clamp(margin(&self.lower), 1.0 - margin(&self.upper)))
    }

    /// How far a share lies from the only bound, or from zero if there is none.
    fn offset(&self, share: f64) -> f64 {
        let odds = |share: f64| share / (1.0 - share).max(LEAST_SHARE);
        let up = if self.upper.is_empty() { odds(share) } else { 0.0 };
        let down = if self.lower.is_empty() { odds(1.0 - share) } else { 0.0 };
        up - down
    }
}
