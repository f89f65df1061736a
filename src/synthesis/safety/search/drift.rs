//! Losses by drift: a weighted sum of safety margins that the environment can drain whatever the controller does.
//!
//! Where the sum is negative, some margin is. So the exact rules may start from that one half-space in place of all
//! unsafe states. They then prove only real losses, and their pieces have few constraints. Floating point picks the sum.

use lha_model::steps::simplex::dot;
use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Polyhedron, Region};
use num_traits::Signed;

use super::sketch::{Bound, Sketch};
use super::slabs::TOLERANCE;
use crate::geometry::States;
use crate::synthesis::Arena;
use crate::synthesis::meter::{Meter, Pause};

/// Each climb makes at most this many changes for each margin.
const CHANGES_PER_MARGIN: usize = 2;

/// With more margins than this, the safe set is too ragged for a sum of them to mean much.
const MOST_MARGINS: usize = 128;

struct Climb<'a> {
    sketch: &'a Sketch,
    margins: &'a [Bound],
    meter: &'a Meter<'a>,
}

/// A half-space of unsafe states towards which the environment can drift in every place of the sketch.
pub(super) fn hazard(sketch: &Sketch, meter: &Meter<'_>) -> Result<Option<Constraint>, Pause> {
    let margins = &sketch.places[0].safe;
    if margins.is_empty() || margins.len() > MOST_MARGINS {
        return Ok(None);
    }
    let climb = Climb { sketch, margins, meter };
    let is_lower = |margin: &Bound| margin.half.normal.iter().sum::<f64>() > 0.0;
    let one_side = [true, false].map(|side| margins.iter().map(|it| u32::from(is_lower(it) == side)).collect());
    let single = |only: usize| (0..margins.len()).map(|at| u32::from(at == only)).collect();
    for start in one_side.into_iter().chain((0..margins.len()).map(single)) {
        if let Some(weights) = climb.from(start)? {
            let term = |(margin, weight): (&Bound, u32)| {
                let expr = margin.exact.expr();
                let largest = expr.terms().map(|(_, factor)| factor.abs()).max();
                expr * (BigRational::from_integer(weight.into())
                    / largest.unwrap_or(BigRational::from_integer(1.into())))
            };
            let sum = margins.iter().zip(weights).map(term).fold(LinearExpr::from(0), |sum, term| sum + term);
            return Ok(Some(sum.less_than(0)));
        }
    }
    Ok(None)
}

impl Climb<'_> {
    /// Weights under which the sum falls everywhere, found by changing one at a time.
    fn from(&self, mut weights: Vec<u32>) -> Result<Option<Vec<u32>>, Pause> {
        let mut best = self.growth(&weights)?;
        for _ in 0..CHANGES_PER_MARGIN * weights.len() {
            let before = weights.clone();
            for (at, &weight) in before.iter().enumerate() {
                for changed in [0, weight + 1, weight.saturating_mul(2)].into_iter().filter(|&it| it != weight) {
                    let mut other = before.clone();
                    other[at] = changed;
                    let growth = self.growth(&other)?;
                    if growth < best - TOLERANCE {
                        (best, weights) = (growth, other);
                    }
                }
            }
            if best < -TOLERANCE || weights == before {
                break;
            }
        }
        Ok((best < -TOLERANCE).then_some(weights))
    }

    /// How fast the controller can be sure to make the sum grow in the best place, for a form of unit size.
    fn growth(&self, weights: &[u32]) -> Result<f64, Pause> {
        self.meter.charge(self.sketch.places.len() * self.sketch.dimension() / 2)?;
        let mut form = vec![0.0; self.sketch.dimension()];
        for (margin, &weight) in self.margins.iter().zip(weights) {
            form.iter_mut().zip(&margin.half.normal).for_each(|(sum, factor)| *sum += f64::from(weight) * factor);
        }
        let size = dot(&form, &form).sqrt();
        let fastest = self.sketch.places.iter().map(|place| place.rates.least(&form)).fold(f64::MIN, f64::max);
        Ok(if size > TOLERANCE { fastest / size } else { f64::INFINITY })
    }
}

/// Unsafe states: in each location the half-space if it is wholly unsafe there, and otherwise all.
pub(super) fn states_in<P: Polyhedron>(hazard: &Constraint, arena: &Arena<P>, unsafe_states: &States<P>) -> States<P> {
    let region = |(location, all): (usize, &Region<P>)| {
        let half = arena.plant().invariant(location).constrain(std::slice::from_ref(hazard));
        if all.contains(&half) { half } else { all.clone() }
    };
    unsafe_states.regions().iter().enumerate().map(region).collect()
}
