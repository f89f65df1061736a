//! States that are given as floats. A float stands for the shortest decimal that reads back as it, so 0.1 is one tenth.

use std::cmp::Ordering;

use nnc_polyhedra::{BigRational, Constraint, Generator, Polyhedron, Region};
use num_traits::ToPrimitive;

use super::{TextError, parse_number};

/// A region that answers exactly for many points whose coordinates are floats, each read as the way that it prints.
///
/// Floating point settles a constraint only where its result is further from zero than all rounding could explain.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::formats::FloatLookup;
/// use lha_synth::polyhedra::{Poly, Polyhedron, Variable};
///
/// let lookup = FloatLookup::new(&Poly::from_constraints(2, &[((Variable(0) + Variable(1)) * 10).at_most(3)]).into());
/// assert!(lookup.contains(&[0.1, 0.2])? && !lookup.contains(&[0.1, 0.20000000000000004])?);
/// # Ok::<(), lha_synth::formats::TextError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FloatLookup {
    dimension: usize,
    pieces: Vec<Vec<Side>>,
}

/// A constraint, with its whole coefficients rounded.
#[derive(Clone, Debug)]
struct Side {
    exact: Constraint,
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl FloatLookup {
    /// The lookup of a region.
    pub fn new<P: Polyhedron>(region: &Region<P>) -> Self {
        let sides = |piece: &P| piece.constraints().iter().map(Side::new).collect();
        Self { dimension: region.dimension(), pieces: region.pieces().iter().map(sides).collect() }
    }

    /// Whether the point is in the region.
    ///
    /// # Errors
    /// If a coordinate is infinite or not a number.
    ///
    /// # Panics
    /// If the point lies in another space.
    pub fn contains(&self, point: &[f64]) -> Result<bool, TextError> {
        assert_eq!(point.len(), self.dimension, "the point lies in another space");
        // Any other float has no bound on its relative error.
        let is_ordinary = point.iter().all(|value| value.is_normal() || *value == 0.0);
        let mut exact = if is_ordinary { None } else { Some(as_printed(point)?) };
        'pieces: for sides in &self.pieces {
            let mut is_certain = is_ordinary;
            for side in sides.iter().filter(|_| is_ordinary) {
                match side.sign(point) {
                    Some(sign) if !side.exact.relation().accepts(sign) => continue 'pieces,
                    Some(_) => {}
                    None => is_certain = false,
                }
            }
            if is_certain {
                return Ok(true);
            }
            let exact = match &mut exact {
                Some(exact) => exact,
                unknown => unknown.insert(as_printed(point)?),
            };
            if sides.iter().all(|side| side.exact.admits(exact)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn as_printed(point: &[f64]) -> Result<Generator, TextError> {
    let values = point.iter().map(|value| parse_number(&format!("{value:e}")));
    Ok(Generator::point(&values.collect::<Result<Vec<BigRational>, _>>()?))
}

impl Side {
    fn new(exact: &Constraint) -> Self {
        let term = |variable| (variable, exact.coefficient(variable).to_f64().unwrap_or(f64::NAN));
        let constant = exact.constant().to_f64().unwrap_or(f64::NAN);
        Self { exact: exact.clone(), constant, terms: exact.variables().map(term).collect() }
    }

    /// The sign of its exact sum at a point of normal floats and zeros, if floating point can tell.
    ///
    /// With u = ε/2, each term is off by a factor of at most 1 ± u for its coordinate's decimal, its coefficient, its
    /// product, and each of the n additions. No product underflows, since the coefficients are whole. So the error is
    /// at most about (n + 3)·u·size, and the margin is twice that. An overflow makes both comparisons false.
    fn sign(&self, point: &[f64]) -> Option<Ordering> {
        let (mut sum, mut size) = (self.constant, self.constant.abs());
        for &(variable, coefficient) in &self.terms {
            let product = coefficient * point[variable];
            sum += product;
            size += product.abs();
        }
        let margin = (self.terms.len() + 4) as f64 * f64::EPSILON * size;
        if sum > margin {
            Some(Ordering::Greater)
        } else if sum < -margin {
            Some(Ordering::Less)
        } else {
            (size == 0.0).then_some(Ordering::Equal)
        }
    }
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::{BigInt, LinearExpr, Poly, Relation};
    use rand::seq::IndexedRandom;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn points_on_a_face_and_next_to_it_are_told_apart_at_any_size() {
        let random = &mut ChaCha8Rng::seed_from_u64(0);
        for _ in 0..300 {
            let exponent = *[0, 0, 0, -3, 17, -160, 300, -312].choose(random).unwrap();
            let point: [f64; 3] =
                [(); 3].map(|()| format!("{}e{}", random.random_range(-30..30), exponent - 1).parse().unwrap());
            let exact = |point: &[f64; 3]| point.map(|value| parse_number(&value.to_string()).unwrap());
            let size = BigInt::from(7).pow(*[0, 0, 25, 400].choose(random).unwrap());
            let mut coefficient = || &size * random.random_range(-4..5_i32) + random.random_range(0..3_i32);
            let slope = LinearExpr::new((0..3).map(|at| (at, coefficient().into())), BigRational::default());
            let relation = *[Relation::Equal, Relation::Greater, Relation::GreaterOrEqual].choose(random).unwrap();
            let face = Constraint::new(&(slope.clone() - slope.evaluate(&exact(&point))), relation);
            let lookup = FloatLookup::new(&Poly::from_constraints(3, std::slice::from_ref(&face)).into());
            for step in [f64::from, f64::next_up, f64::next_down, |it| it * 1.001] {
                let near = [step(point[0]), point[1], point[2]];
                assert_eq!(lookup.contains(&near), Ok(face.holds_at(&exact(&near))), "{face} at {near:?}");
            }
        }
    }

    #[test]
    fn what_is_no_number_is_refused() {
        let lookup = FloatLookup::new(&Region::<Poly>::universe(1));
        assert!([f64::NAN, f64::INFINITY].iter().all(|&value| lookup.contains(&[value]).is_err()));
    }
}
