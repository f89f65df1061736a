//! Whether the initial states satisfy an inequality.

use lha_checker::steps::Side;
use lha_model::steps::{Interval, SteeredPlant};
use nnc_polyhedra::{BigRational, Constraint};
use num_traits::{Signed, Zero};

use super::chart::{Chart, Form};
use crate::model::{Formula, solution};

/// The initial states of a plant, and a box around them.
pub(crate) struct Initial {
    pub formula: Formula,
    pub ranges: Vec<Interval>,
}

impl Initial {
    pub fn of(plant: &SteeredPlant) -> Self {
        let formula = (&plant.site().initial & &plant.site().invariant).without_negations();
        let ranges = Interval::around_formula(&formula, plant.dimension());
        Self { ranges: ranges.unwrap_or_else(|| vec![Interval::default(); plant.dimension()]), formula }
    }

    /// One of them in a set, if one is found.
    pub fn any_in(&self, set: &Formula) -> Option<Vec<BigRational>> {
        solution(&(&self.formula & set), self.ranges.len()).ok().flatten()
    }

    /// One that violates an inequality. A corner of the box is preferred, since it has short numbers.
    pub fn violating(&self, constraint: &Constraint) -> Option<Vec<BigRational>> {
        let end = |(at, range): (usize, &Interval)| {
            let end = if constraint.coefficient(at).is_positive() { &range.low } else { &range.high };
            end.clone().filter(|_| !constraint.coefficient(at).is_zero()).unwrap_or(range.clamp(BigRational::zero()))
        };
        let corner: Vec<BigRational> = self.ranges.iter().enumerate().map(end).collect();
        let is_one = self.formula.holds_at(&corner) && !constraint.holds_at(&corner);
        if is_one { Some(corner) } else { self.any_in(&!Formula::from(constraint)) }
    }

    /// True only if all of them satisfy an inequality that is not strict.
    pub fn keep(&self, constraint: &Constraint) -> bool {
        let outside = || &self.formula & !Formula::from(constraint);
        Interval::of_expr(&constraint.expr(), &self.ranges).low.is_some_and(|least| !least.is_negative())
            || matches!(solution(&outside(), self.ranges.len()), Ok(None))
    }
}

/// The same on a chart.
pub(super) struct Starts<'a> {
    initial: &'a Initial,
    chart: &'a Chart<'a>,
    balls: Vec<(f64, f64)>,
}

impl<'a> Starts<'a> {
    pub fn new(initial: &'a Initial, chart: &'a Chart<'a>) -> Self {
        Self { initial, chart, balls: initial.ranges.iter().enumerate().map(|(at, it)| chart.ball(at, it)).collect() }
    }

    /// By how much their box exceeds a form.
    pub fn excess(&self, form: &Form) -> f64 {
        let terms = form.factors.iter().zip(&self.balls).filter(|(factor, _)| **factor != 0.0);
        terms.map(|(factor, it)| factor * it.0 + factor.abs() * it.1).sum::<f64>() - form.bound
    }

    /// Whether one of them may violate a side, which has this form.
    pub fn leave(&self, form: &Form, side: &Side) -> bool {
        let is_within = self.excess(form) < 0.0;
        !is_within && !self.initial.keep(&self.chart.frame.side(side))
    }
}
