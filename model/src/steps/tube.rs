//! All that a linear flow can do within some time.
//!
//! The time is cut into parts. In each, the path under the middle push is a parabola up to a small remainder, and a
//! parabola stays in the triangle of its ends and the point where their tangents meet. Other pushes add a box that grows
//! with time. So three maps of the starting point hold a part in their convex hull.

use nnc_polyhedra::{BigInt, BigRational, LinearExpr, Variable};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::ball::BITS;
use super::{Ball, Enclosure, Interval, LinearFlow, Matrix, exponential};

/// How closely a flow is followed. Any choice is sound.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy<'a> {
    /// A box that holds the starting points.
    pub domain: &'a [Interval],
    pub parts: usize,
    /// Rounding moves a result by about one part in two to this power of the domain's width.
    pub bits: u32,
}

#[derive(Clone, Debug)]
pub struct Tube {
    /// For each part of the time, maps whose results hold each state of it in their convex hull.
    pub parts: Vec<[Enclosure; 3]>,
    pub end: Enclosure,
}

impl Tube {
    /// `None` if the flow grows too fast.
    pub fn new(flow: &LinearFlow, duration: &BigRational, accuracy: Accuracy<'_>) -> Option<Self> {
        let part = duration / BigInt::from(accuracy.parts);
        let (motion, size) = (Motion::new(flow, &part)?, flow.dimension());
        let rounding = Rounding::new(flow, accuracy);
        let half = &part / BigInt::from(2);

        let (mut here, mut strayed) = (Matrix::identity(size + 1), vec![Ball::default(); size + 1]);
        let mut parts = Vec::new();
        for number in 0..accuracy.parts {
            let speed = &motion.matrix * &here;
            let bend = &motion.matrix * &speed;
            let jerk = rounding.greatest(&(&motion.matrix * &bend));
            let remainder = motion.growth.times(&(&part * &part * &part / BigInt::from(6))).apply(&jerk);
            let straying = here.magnitudes().apply(&motion.fastest_straying);
            let strayed_after = |time: &BigRational| -> Vec<Ball> {
                strayed.iter().zip(&straying).map(|(so_far, rate)| so_far + &(rate * &Ball::around(time))).collect()
            };
            let last_error: Vec<Ball> = strayed_after(&part).iter().zip(&remainder).map(|(a, b)| a + b).collect();

            let start = &part * BigInt::from(number);
            let middle = &here + &speed.times(&half);
            let last = &(&here + &speed.times(&part)) + &bend.times(&(&part * &half));
            parts.push([
                rounding.enclosure(&here, &strayed, &start),
                rounding.enclosure(&middle, &strayed_after(&half), &(&start + &half)),
                rounding.enclosure(&last, &last_error, &(&start + &part)),
            ]);
            let added = here.magnitudes().apply(&motion.straying);
            strayed = strayed.iter().zip(&added).map(|(so_far, added)| so_far + added).collect();
            here = &motion.step * &here;
        }
        Some(Self { parts, end: rounding.enclosure(&here, &strayed, duration) })
    }
}

/// A flow over one part, with one more coordinate that is always 1.
struct Motion {
    /// With the middle push as its last column.
    matrix: Matrix,
    step: Matrix,
    /// A bound on the magnitudes of the step, and of each shorter one.
    growth: Matrix,
    /// How far other pushes lead from the middle one's path in a part, and how fast at most.
    straying: Vec<Ball>,
    fastest_straying: Vec<Ball>,
}

impl Motion {
    fn new(flow: &LinearFlow, part: &BigRational) -> Option<Self> {
        let (size, two) = (flow.dimension(), BigInt::from(2));
        let of_push = |variable: usize, pick: &dyn Fn(&BigRational, &BigRational) -> BigRational| {
            flow.rates.offsets[variable].ends().map_or_else(BigRational::zero, |(low, high)| pick(low, high) / &two)
        };
        let middle = |variable| of_push(variable, &|low, high| low + high);
        let radius = |variable| of_push(variable, &|low, high| high - low);
        let matrix = |entry: &dyn Fn(bool, BigRational) -> BigRational, push: &dyn Fn(usize) -> BigRational| {
            Matrix::from_fn(size + 1, |row, column| match (row < size, column < size) {
                (true, true) => Ball::around(&entry(row == column, flow.rates.rows[row].coefficient(column))),
                (true, false) => Ball::around(&push(row)),
                (false, _) => Ball::default(),
            })
        };
        let own = matrix(&|_, entry| entry, &middle);
        // Off the diagonal only magnitudes count, but a variable that decays forgets a push.
        let majorant = matrix(&|is_own, entry| if is_own { entry } else { entry.abs() }, &radius);
        let undamped =
            matrix(&|is_own, entry| if is_own { entry.max(Zero::zero()) } else { entry.abs() }, &|_| Zero::zero());

        let growth = exponential(&undamped.times(part))?.magnitudes();
        let radii: Vec<Ball> = (0..size).map(|variable| Ball::around(&radius(variable))).collect();
        let straying = match radii.iter().all(Ball::is_zero) {
            true => radii.clone(),
            false => exponential(&majorant.times(part))?.0[..size].iter().map(|row| row[size].magnitude()).collect(),
        };
        let step = exponential(&own.times(part))?;
        Some(Self { matrix: own, step, fastest_straying: growth.apply(&radii), growth, straying })
    }
}

/// From matrices to maps with short numbers. What that changes on the domain joins their offsets.
struct Rounding<'a> {
    flow: &'a LinearFlow,
    bits: i64,
    /// Each side of the domain that is bounded.
    domain: Vec<Option<Ball>>,
    /// About the binary logarithm of each side's width.
    sizes: Vec<i64>,
    /// The variables of which nothing is known after any time.
    is_lost: Vec<bool>,
}

impl<'a> Rounding<'a> {
    fn new(flow: &'a LinearFlow, accuracy: Accuracy<'_>) -> Self {
        let ball = |side: &Interval| {
            let ((low, high), two) = (side.ends()?, BigInt::from(2));
            Some(Ball::around(&((low + high) / &two)).widened(&Ball::around(&((high - low) / two))))
        };
        let size = |side: &Interval| {
            let width = side.ends().map(|(low, high)| high - low).filter(Signed::is_positive);
            width.map_or(0, |width| width.numer().bits() as i64 - width.denom().bits() as i64)
        };
        let domain: Vec<Option<Ball>> = accuracy.domain.iter().map(ball).collect();

        // A rate that reads a value with no bound has none either.
        let mut is_lost: Vec<bool> = flow.rates.offsets.iter().map(|push| push.ends().is_none()).collect();
        let reads = |row: &LinearExpr, is_lost: &[bool]| row.terms().any(|(it, _)| is_lost[it] || domain[it].is_none());
        while let Some(next) = (0..is_lost.len()).find(|&it| !is_lost[it] && reads(&flow.rates.rows[it], &is_lost)) {
            is_lost[next] = true;
        }
        Self { flow, bits: accuracy.bits.into(), sizes: accuracy.domain.iter().map(size).collect(), domain, is_lost }
    }

    /// The greatest magnitude of each row of a derivative on the domain. Only lost variables read one with no bound.
    fn greatest(&self, matrix: &Matrix) -> Vec<Ball> {
        let sides = self.domain.iter().map(|side| side.clone().unwrap_or_default());
        let point: Vec<Ball> = sides.chain([Ball::around(&BigRational::one())]).collect();
        matrix.apply(&point).iter().map(Ball::magnitude).collect()
    }

    /// The map of a matrix, within some errors. A variable with constant rates is exact, and has gone on for `time`.
    fn enclosure(&self, matrix: &Matrix, errors: &[Ball], time: &BigRational) -> Enclosure {
        let row = |variable: usize| match self.flow.is_steady(variable) {
            true => (Variable(variable).into(), self.flow.rates.offsets[variable].times(time)),
            false if time.is_zero() => (Variable(variable).into(), Interval::point(BigRational::zero())),
            false => self.row(variable, &matrix.0[variable], &errors[variable]).unwrap_or_default(),
        };
        let (rows, offsets) = (0..self.domain.len()).map(row).unzip();
        Enclosure { rows, offsets }
    }

    /// `None` if nothing is known of the variable.
    fn row(&self, variable: usize, entries: &[Ball], error: &Ball) -> Option<(LinearExpr, Interval)> {
        if self.is_lost[variable] {
            return None;
        }
        let step = |size: i64| BigInt::one() << (BITS as i64 - self.bits + size).clamp(0, 2 * BITS as i64);
        let value = |steps: BigInt| BigRational::new(steps, BigInt::one() << BITS);
        let (mut terms, mut offset) = (Vec::new(), entries[self.domain.len()].widened(error));
        for (column, (entry, side)) in entries.iter().zip(&self.domain).enumerate().filter(|it| !it.1.0.is_zero()) {
            let short =
                (&entry.middle - &entry.radius).prev_multiple_of(&step(self.sizes[variable] - self.sizes[column]));
            let rest = Ball { middle: &entry.middle - &short, radius: entry.radius.clone() };
            if !rest.is_zero() {
                offset = &offset + &(&rest * side.as_ref()?);
            }
            terms.push((column, value(short)));
        }
        let step = step(self.sizes[variable]);
        let low = (&offset.middle - &offset.radius).prev_multiple_of(&step);
        let high = (&offset.middle + &offset.radius).next_multiple_of(&step);
        Some((LinearExpr::new(terms, BigRational::zero()), Interval::between(value(low), value(high))))
    }
}
