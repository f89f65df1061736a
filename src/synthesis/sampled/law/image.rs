//! A law, and where it takes a polytope with fixed normals.

use lha_model::steps::simplex::{Bound, Program, dot};

use super::geometry::{Chart, Step, Vector, times};
use crate::synthesis::meter::{Meter, Pause};

/// For some acts, scores of the reading. The act with the least is given.
pub struct Law {
    pub acts: Vec<usize>,
    pub scores: Vec<(Vector, f64)>,
}

/// What a law steers for.
pub struct Target {
    pub middle: Vector,
    /// How much a miss counts on each axis.
    pub weights: Vector,
    /// For how many more ticks a miss counts, as the mean step would carry it on.
    pub horizon: usize,
}

impl Law {
    /// It gives the act whose next state is nearest to a target. With the mean matrix for each, that compares linear forms.
    pub fn new(chart: &Chart<'_>, acts: Vec<usize>, steps: &[Option<Step>], mean: &[Vector], target: &Target) -> Self {
        let size = chart.size();
        let weighted = |own: usize| (0..size).map(|at| if at == own { target.weights[at] } else { 0.0 }).collect();
        let (mut ahead, mut misses): (Vec<Vector>, Vec<Vector>) = ((0..size).map(weighted).collect(), Vec::new());
        for _ in 0..=target.horizon {
            misses.extend(ahead.iter().cloned());
            ahead = ahead.iter().map(|row| times(row, mean)).collect();
        }
        let score = |&act: &usize| {
            let step = steps[act].as_ref().expect("only such acts are given");
            let off = |axis: usize| dot(&step.matrix[axis], &target.middle) + step.shift[axis] - target.middle[axis];
            let off: Vector = (0..size).map(off).collect();
            let pull: Vector = (0..size).map(|at| misses.iter().map(|miss| dot(miss, &off) * miss[at]).sum()).collect();
            let form: Vector = times(&pull, mean).iter().map(|it| 2.0 * it).collect();
            let constant = dot(&pull, &off) - dot(&form, &target.middle);
            (form, constant)
        };
        let scores: Vec<(Vector, f64)> = acts.iter().map(score).collect();
        // Only their differences count.
        let less_first =
            |form: &Vector| -> Vector { form.iter().zip(&scores[0].0).map(|(own, first)| own - first).collect() };
        let forms: Vec<Vector> = scores.iter().map(|(form, _)| less_first(form)).collect();
        let snapped = chart.snapped_together(&forms.iter().map(Vec::as_slice).collect::<Vec<_>>());
        Self { acts, scores: snapped.into_iter().zip(&scores).map(|(form, it)| (form, it.1 - scores[0].1)).collect() }
    }
}

/// The states of a polytope in which one act may be given.
struct Part {
    /// Over the state and the error. Its first rows are the polytope's.
    program: Program,
    /// For each normal: its value after the act, and the last bound on that.
    objectives: Vec<(Vector, f64, Option<Bound>)>,
}

pub struct Image {
    parts: Vec<Part>,
    count: usize,
}

impl Image {
    pub fn new(chart: &Chart<'_>, laws: &[Law], steps: &[Option<Step>], normals: &[Vector]) -> Self {
        // An error that is only rounding is not worth doubling the variables for.
        let is_noisy = chart.errors.iter().any(|&error| error > 0.004);
        let part = |law: &Law, own: usize| {
            let mut program = Program::new(chart.size() * (1 + usize::from(is_noisy)));
            normals.iter().for_each(|normal| program.push(normal.iter().copied(), 0.0));
            for other in law.scores.iter().filter(|other| **other != law.scores[own]) {
                let row: Vector = law.scores[own].0.iter().zip(&other.0).map(|(own, other)| own - other).collect();
                let errors: Vector = row.iter().zip(&chart.errors).map(|(factor, error)| factor * error).collect();
                let norm = row.iter().map(|it| it.abs()).sum::<f64>().max(1e-9);
                let blur: f64 = errors.iter().filter(|_| !is_noisy).map(|it| it.abs()).sum();
                let factors = row.iter().chain(errors.iter().filter(|_| is_noisy)).map(|it| it / norm);
                program.push(factors, (other.1 - law.scores[own].1 + blur) / norm);
            }
            let step = steps[law.acts[own]].as_ref().expect("only such acts are given");
            let objectives = normals.iter().map(|normal| step.before(normal)).map(|(form, added)| (form, added, None));
            Part { program, objectives: objectives.collect() }
        };
        let parts = laws.iter().flat_map(|law| (0..law.acts.len()).map(|own| part(law, own))).collect();
        Self { parts, count: normals.len() }
    }

    /// Bounds on where the laws take a polytope. None is below its `floor`, and those that are may be loose.
    pub fn of(&mut self, bounds: &[f64], floor: &[f64], meter: &Meter<'_>) -> Result<Vector, Pause> {
        let mut next = floor.to_vec();
        for part in &mut self.parts {
            part.program.bounds[..self.count].copy_from_slice(bounds);
            let mut spent = 0;
            for ((form, added, known), next) in part.objectives.iter_mut().zip(&mut next) {
                // Weights that were found for other bounds still give a bound, and it is often good enough.
                if known.as_ref().is_none_or(|known| known.value(&part.program.bounds) + *added > *next) {
                    let (bound, work) = part.program.bound(form, *next - *added);
                    *next = next.max(bound.value(&part.program.bounds) + *added);
                    *known = Some(bound);
                    spent += work;
                }
            }
            meter.charge(spent / 3 + 8 * self.count)?;
        }
        Ok(next)
    }

    /// The normals that the last bounds on some others rest on, and so on, those included.
    pub fn needed_for(&self, wanted: impl Iterator<Item = usize>) -> Vec<bool> {
        let (mut is_needed, mut open) = (vec![false; self.count], Vec::from_iter(wanted));
        while let Some(normal) = open.pop() {
            if !std::mem::replace(&mut is_needed[normal], true) {
                let bounds = self.parts.iter().filter_map(|part| part.objectives[normal].2.as_ref());
                open.extend(
                    bounds.flat_map(|bound| &bound.weights).map(|(row, _)| *row).filter(|&row| row < self.count),
                );
            }
        }
        is_needed
    }
}
