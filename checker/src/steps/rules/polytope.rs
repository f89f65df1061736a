//! What follows from the sides of a station and a rule.
//!
//! An SMT solver takes minutes over hundreds of dense rows. But an inequality follows from them if a sum of them, with weights
//! that are not negative, leaves a rest that the cuboid bounds. Floating point suggests the weights, and the sum is exact.

use lha_model::polyhedra::{BigInt, Constraint, Relation, Variable};
use lha_model::steps::simplex::Program;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use super::super::{Cuboid, Frame, Shape, Side, Span};

/// Weights are whole multiples of one over two to this power.
const SHIFT: u32 = 60;

/// The states of a shape that can give some readings.
pub(crate) struct Polytope<'a> {
    frame: &'a Frame,
    cuboid: Cuboid,
    tolerances: &'a [i64],
    /// Each with whether it bounds the reading, and what it was divided by for the program.
    sides: Vec<(&'a Side, bool, f64)>,
    program: Program,
}

/// The middle and the radius of a span, or zeros if it has no bound.
fn ball(span: Span) -> (f64, f64) {
    if span.is_bounded() { (span.middle() as f64, span.width() as f64 / 2.0) } else { (0.0, 0.0) }
}

impl<'a> Polytope<'a> {
    /// `None` if they make a cuboid, which a solver handles well.
    pub fn new(frame: &'a Frame, states: &'a Shape, readings: &'a Shape, tolerances: &'a [i64]) -> Option<Self> {
        Some(Self::of(frame, states, readings, tolerances)).filter(|it| !it.sides.is_empty())
    }

    pub fn of(frame: &'a Frame, states: &'a Shape, readings: &'a Shape, tolerances: &'a [i64]) -> Self {
        let cuboid = states.cuboid.meet(&readings.cuboid.blurred(tolerances));
        // The errors matter to the program only if they stand in a side.
        let size = if readings.sides.is_empty() { cuboid.len() } else { 2 * cuboid.len() };
        let (mut program, mut sides) = (Program::new(size), Vec::new());
        for (side, is_of_reading) in
            states.sides.iter().map(|it| (it, false)).chain(readings.sides.iter().map(|it| (it, true)))
        {
            let factors = || side.factors.iter().map(|&factor| f64::from(factor));
            let of_state = factors().zip(cuboid.iter()).map(|(factor, &span)| factor * ball(span).1);
            let of_error = factors().zip(tolerances).map(|(factor, &error)| factor * error as f64);
            let row: Vec<f64> = of_state.chain(of_error.filter(|_| is_of_reading)).collect();
            let middle: f64 = factors().zip(cuboid.iter()).map(|(factor, &span)| factor * ball(span).0).sum();
            let norm = row.iter().map(|it| it.abs()).sum::<f64>().max(1.0);
            program.push(row.iter().map(|it| it / norm), (side.bound as f64 - middle) / norm);
            sides.push((side, is_of_reading, norm));
        }
        Self { frame, cuboid, tolerances, sides, program }
    }

    /// True only if all its states satisfy a constraint.
    pub fn implies(&self, constraint: &Constraint) -> bool {
        // In steps of the grid it says that `factors` times the state is at most `bound`.
        let in_steps = constraint.substitute(|at| Variable(at) / &self.frame.scales[at]);
        let (factors, bound): (Vec<BigInt>, _) =
            ((0..self.cuboid.len()).map(|at| -in_steps.coefficient(at)).collect(), in_steps.constant());
        self.greatest(&factors, &bound, false).is_some_and(|greatest| match constraint.relation() {
            Relation::GreaterOrEqual => greatest <= bound << SHIFT,
            Relation::Greater => greatest < bound << SHIFT,
            Relation::Equal => false,
        })
    }

    /// True only if `factors` times each of its readings is at most `bound`.
    pub fn bounds_readings(&self, factors: &[BigInt], bound: &BigInt) -> bool {
        self.greatest(factors, bound, true).is_some_and(|greatest| greatest <= bound << SHIFT)
    }

    /// A bound on a form of the states or of the readings, shifted as the weights are. It need not be better than `bound`.
    fn greatest(&self, factors: &[BigInt], bound: &BigInt, is_of_readings: bool) -> Option<BigInt> {
        let float = |value: &BigInt| value.to_f64().unwrap_or(f64::NAN);
        let of_state = factors.iter().zip(self.cuboid.iter()).map(|(factor, &span)| float(factor) * ball(span).1);
        let of_error = factors.iter().zip(self.tolerances).map(|(factor, &error)| float(factor) * error as f64);
        let objective: Vec<f64> = of_state.chain(of_error.filter(|_| is_of_readings)).collect();
        let middle: f64 =
            factors.iter().zip(self.cuboid.iter()).map(|(factor, &span)| float(factor) * ball(span).0).sum();
        let norm = objective.iter().map(|it| it.abs()).sum::<f64>().max(1.0);
        let objective: Vec<f64> = objective.iter().map(|it| it / norm).collect();
        let (objective, apart) = objective.split_at(objective.len().min(self.program.size()));
        let enough = (float(bound) - middle) / norm - apart.iter().map(|it| it.abs()).sum::<f64>();
        let (suggestion, _) = self.program.bound(objective, enough - 1e-6);
        let whole = |(row, weight): (usize, f64)| {
            Some((row, BigInt::from_f64(weight * norm / self.sides[row].2 * 2f64.powi(SHIFT as i32))?.abs()))
        };
        self.weighed(factors, is_of_readings, suggestion.weights.into_iter().filter_map(whole))
    }

    /// The bound that some weights give, if they give any.
    fn weighed(
        &self,
        factors: &[BigInt],
        is_of_readings: bool,
        weights: impl Iterator<Item = (usize, BigInt)>,
    ) -> Option<BigInt> {
        let mut rest: Vec<BigInt> = factors.iter().map(|factor| factor << SHIFT).collect();
        let mut of_errors: Vec<BigInt> =
            rest.iter().map(|it| if is_of_readings { -it } else { BigInt::zero() }).collect();
        let mut sum = BigInt::zero();
        for (row, weight) in weights {
            let (side, is_of_reading, _) = self.sides[row];
            sum += &weight * side.bound;
            for (at, &factor) in side.factors.iter().enumerate() {
                rest[at] -= &weight * factor;
                of_errors[at] += &weight * (factor * i32::from(is_of_reading));
            }
        }
        for (at, rest) in rest.iter().enumerate().filter(|(_, rest)| !rest.is_zero()) {
            sum += rest * if rest.is_positive() { self.cuboid[at].greatest()? } else { self.cuboid[at].least()? };
        }
        Some(of_errors.iter().zip(self.tolerances).fold(sum, |sum, (factor, error)| sum + factor.abs() * error))
    }
}
