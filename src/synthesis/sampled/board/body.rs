//! The true states that can give some readings, and exact bounds on forms over them.
//!
//! Floating point suggests a weight for each side. The weighted sides and the cuboid then give the bound in whole numbers,
//! so a poor suggestion only makes it loose.

use std::rc::Rc;

use lha_checker::steps::{Cuboid, Shape, Side, Span};
use lha_model::steps::simplex::Program;

use super::forms::{Form, Map, SHIFT, shifted_up};

/// A cuboid, perhaps with sides.
#[derive(Clone, Debug)]
pub struct Body {
    pub cuboid: Cuboid,
    slanted: Option<Rc<Slanted>>,
}

#[derive(Debug)]
struct Slanted {
    /// Each with whether it bounds the reading, and not the state.
    sides: Vec<(Side, bool)>,
    tolerances: Vec<i64>,
    /// The coordinates that the sides read, with their spans. Their errors follow them in the program.
    variables: Vec<(usize, Span)>,
    program: Program,
    /// By what each side was divided for that.
    norms: Vec<f64>,
}

impl From<Cuboid> for Body {
    fn from(cuboid: Cuboid) -> Self {
        Self { cuboid, slanted: None }
    }
}

fn radius(span: Span) -> f64 {
    span.width() as f64 / 2.0
}

impl Body {
    /// `None` only if there is no such state.
    pub fn new(states: &Shape, readings: &Shape, tolerances: &[i64]) -> Option<Self> {
        let cuboid = Some(states.cuboid.meet(&readings.cuboid.blurred(tolerances))).filter(|it| !it.is_void())?;
        let sides = states.sides.iter().map(|side| (side, false)).chain(readings.sides.iter().map(|side| (side, true)));
        let is_bounded =
            |side: &Side| side.factors.iter().zip(cuboid.iter()).all(|(&it, span)| it == 0 || span.is_bounded());
        let sides: Vec<(Side, bool)> =
            sides.filter(|it| is_bounded(it.0)).map(|(side, it)| (side.clone(), it)).collect();
        if sides.is_empty() {
            return Some(cuboid.into());
        }
        let mut body = Self { slanted: Some(Rc::new(Slanted::new(sides, &cuboid, tolerances))), cuboid };
        body.cuboid = body.image(&Map::identity(tolerances.len())).meet(&body.cuboid);
        Some(body).filter(|body| !body.cuboid.is_void())
    }

    pub fn is_slanted(&self) -> bool {
        self.slanted.is_some()
    }

    /// Its part in a smaller cuboid.
    pub fn within(&self, cuboid: Cuboid) -> Self {
        Self { cuboid, slanted: self.slanted.clone() }
    }

    /// Its results under a map. The sides go along only if that keeps what they read.
    pub fn after(&self, map: &Map) -> Self {
        let slanted = self.slanted.clone().filter(|it| it.variables.iter().all(|&(variable, _)| map.keeps(variable)));
        Self { cuboid: if slanted.is_some() { map.over(&self.cuboid) } else { self.image(map) }, slanted }
    }

    /// The least cuboid that is found around those results.
    pub fn image(&self, map: &Map) -> Cuboid {
        let span =
            |form: &Form| Span { low: -self.greatest(&form.negated(), i64::MIN), high: self.greatest(form, i64::MIN) };
        map.0.iter().map(span).collect()
    }

    /// A bound on a form. It may be loose if it is at most `enough`.
    pub fn greatest(&self, form: &Form, enough: i64) -> i64 {
        let plain = form.over(&self.cuboid).high;
        let slanted = self.slanted.as_ref().filter(|_| plain > enough && plain < Span::FAR);
        slanted.and_then(|it| it.greatest(form, &self.cuboid, enough)).map_or(plain, |bound| bound.min(plain))
    }
}

impl Slanted {
    fn new(sides: Vec<(Side, bool)>, cuboid: &Cuboid, tolerances: &[i64]) -> Self {
        let is_read = |variable: &usize| sides.iter().any(|(side, _)| side.factors[*variable] != 0);
        let variables: Vec<(usize, Span)> = (0..cuboid.len()).filter(is_read).map(|it| (it, cuboid[it])).collect();
        let has_readings = sides.iter().any(|(_, is_of_reading)| *is_of_reading);
        let (mut program, mut norms) = (Program::new(variables.len() * (1 + usize::from(has_readings))), Vec::new());
        for (side, is_of_reading) in &sides {
            let factor = |variable: usize| f64::from(side.factors[variable]);
            let of_state = variables.iter().map(|&(variable, span)| factor(variable) * radius(span));
            let of_error = variables.iter().map(|&(variable, _)| factor(variable) * tolerances[variable] as f64);
            let row: Vec<f64> = of_state.chain(of_error.filter(|_| *is_of_reading)).collect();
            let middle: i128 =
                variables.iter().map(|&(at, span)| i128::from(side.factors[at]) * i128::from(span.middle())).sum();
            let norm = row.iter().map(|it| it.abs()).sum::<f64>().max(1.0);
            program.push(row.iter().map(|it| it / norm), (i128::from(side.bound) - middle) as f64 / norm);
            norms.push(norm);
        }
        Self { sides, tolerances: tolerances.to_vec(), variables, program, norms }
    }

    fn greatest(&self, form: &Form, cuboid: &Cuboid, enough: i64) -> Option<i64> {
        let mut factors = vec![[0i128; 2]; cuboid.len()];
        for term in &form.terms {
            let sum = &mut factors[term.variable];
            *sum = [sum[0] + i128::from(term.low), sum[1] + i128::from(term.high)];
        }
        let mut of_errors = vec![0i128; cuboid.len()];
        let mut sum = 0i128;
        for (row, weight) in self.weights(form, &factors, cuboid, enough)? {
            let (side, is_of_reading) = &self.sides[row];
            sum = sum.checked_add(weight.checked_mul(side.bound.into())?)?;
            for (variable, &factor) in side.factors.iter().enumerate() {
                let part = weight * i128::from(factor);
                factors[variable] = factors[variable].map(|own| own - part);
                of_errors[variable] += part * i128::from(*is_of_reading);
            }
        }
        for (variable, ends) in factors.iter().enumerate() {
            let product = |&factor: &i128| match factor.signum() {
                0 => Some(0),
                1 => factor.checked_mul(cuboid[variable].greatest()?.into()),
                _ => factor.checked_mul(cuboid[variable].least()?.into()),
            };
            let error = of_errors[variable].abs().checked_mul(self.tolerances[variable].into())?;
            sum = sum.checked_add(product(&ends[0])?.max(product(&ends[1])?))?.checked_add(error)?;
        }
        Some(Span::around(0, shifted_up(sum)).plus(form.offset).high)
    }

    /// Weights for some sides, none of them negative, in the units of a form's factors.
    fn weights(&self, form: &Form, factors: &[[i128; 2]], cuboid: &Cuboid, enough: i64) -> Option<Vec<(usize, i128)>> {
        let unit = (1u64 << SHIFT) as f64;
        let objective: Vec<f64> =
            self.variables.iter().map(|&(at, span)| factors[at][1] as f64 / unit * radius(span)).collect();
        let norm = Some(objective.iter().map(|it| it.abs()).sum::<f64>()).filter(|&norm| norm > 0.0)?;
        let mut middle = cuboid.clone();
        self.variables.iter().for_each(|&(at, span)| middle[at] = Span::point(span.middle()));
        let enough = (enough as f64 - form.over(&middle).high as f64) / norm - 1e-6;
        let (bound, _) = self.program.bound(&objective.iter().map(|it| it / norm).collect::<Vec<_>>(), enough);
        let whole =
            |(row, weight): (usize, f64)| (row, (weight * norm / self.norms[row] * unit).clamp(0.0, 1e24) as i128);
        Some(bound.weights.into_iter().map(whole).collect())
    }
}
