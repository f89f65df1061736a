//! A linear law: the linear-quadratic regulator about the rest point that is nearest to the middle, or to the goal.

use lha_checker::steps::Side;
use lha_model::steps::simplex::dot;

use super::chart::{Chart, Form, Step};

const MOST_ITERATIONS: usize = 2000;

/// How readily a coordinate with an aim gives way, beside one without.
const SLACK_OF_AN_AIM: f64 = 0.03;

type Matrix = Vec<Vec<f64>>;

/// For each control, a slab about its law that is a few steps thick.
pub(super) struct Feedback {
    /// The control, and the forms that bound it from above and from below.
    slabs: Vec<(usize, [Form; 2])>,
    pub sides: Vec<Side>,
}

impl Feedback {
    /// `aim` has values for some coordinates, and `price` is the cost of the controls beside that of the states. `None` if the regulator does not settle.
    pub fn new(
        chart: &Chart<'_>,
        step: &Step,
        (states, controls): (&[usize], &[usize]),
        aim: &[(usize, f64)],
        price: f64,
    ) -> Option<Self> {
        let block = |columns: &[usize]| -> Matrix {
            states.iter().map(|&row| columns.iter().map(|&column| step.matrix[row][column]).collect()).collect()
        };
        let (gains, rest) = (gains(&block(states), &block(controls), price)?, rest_point(step, states, aim));
        let mut feedback = Self { slabs: Vec::new(), sides: Vec::new() };
        for (&control, gains) in controls.iter().zip(gains) {
            let mut factors = vec![0.0; chart.size()];
            states.iter().zip(gains).for_each(|(&state, gain)| factors[state] = gain);
            factors[control] = 1.0;
            let upper = chart.side(&Form { bound: dot(&factors, &rest), factors }.normalised());
            let thickness = 2 * i64::from(Some(upper.factors[control]).filter(|&it| it > 0)?);
            let lower = Side { factors: upper.factors.iter().map(|it| -it).collect(), bound: thickness - upper.bound };
            feedback.slabs.push((control, [chart.of_side(&upper), chart.of_side(&lower)]));
            feedback.sides.extend([upper, lower]);
        }
        Some(feedback)
    }

    /// The states in which the law meets a demand, whatever the errors of the readings are.
    pub fn closed(&self, demand: &Form, noise: &[f64]) -> Form {
        let mut of_readings = Form { factors: vec![0.0; noise.len()], bound: 0.0 };
        for (control, slab) in &self.slabs {
            let side = &slab[usize::from(demand.factors[*control] < 0.0)];
            of_readings = of_readings.plus(1.0, side, demand.factors[*control] / side.factors[*control]);
        }
        let mut closed = demand.plus(1.0, &of_readings.tightened(noise, -1.0), -1.0);
        self.slabs.iter().for_each(|(control, _)| closed.factors[*control] = 0.0);
        closed.normalised()
    }
}

fn transposed(matrix: &Matrix) -> Matrix {
    (0..matrix.first().map_or(0, Vec::len)).map(|column| matrix.iter().map(|row| row[column]).collect()).collect()
}

fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let columns = transposed(right);
    left.iter().map(|row| columns.iter().map(|column| dot(row, column)).collect()).collect()
}

fn plus_diagonal(mut matrix: Matrix, value: f64) -> Matrix {
    matrix.iter_mut().enumerate().for_each(|(at, row)| row[at] += value);
    matrix
}

fn sum(left: &Matrix, right: &Matrix, weight: f64) -> Matrix {
    left.iter().zip(right).map(|(left, right)| left.iter().zip(right).map(|(a, b)| a + weight * b).collect()).collect()
}

/// The inverse of a positive definite matrix times another.
fn solved(matrix: &Matrix, right: &Matrix) -> Matrix {
    let mut rows: Matrix = matrix.iter().zip(right).map(|(own, right)| [&own[..], right].concat()).collect();
    for at in 0..rows.len() {
        let pivot: Vec<f64> = rows[at].iter().map(|it| it / rows[at][at]).collect();
        for row in &mut rows {
            let factor = row[at];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
        rows[at] = pivot;
    }
    rows.iter().map(|row| row[matrix.len()..].to_vec()).collect()
}

/// K of the law u = -K·x, by Riccati's iteration.
fn gains(of_states: &Matrix, of_controls: &Matrix, price: f64) -> Option<Matrix> {
    let mut cost = plus_diagonal(vec![vec![0.0; of_states.len()]; of_states.len()], 1.0);
    let size = |matrix: &Matrix| matrix.iter().flatten().map(|it| it.abs()).sum::<f64>();
    for _ in 0..MOST_ITERATIONS {
        let weighed = product(&transposed(of_controls), &cost);
        let gains = solved(&plus_diagonal(product(&weighed, of_controls), price), &product(&weighed, of_states));
        let closed = sum(of_states, &product(of_controls, &gains), -1.0);
        let later = product(&product(&transposed(&closed), &cost), &closed);
        let next = plus_diagonal(sum(&later, &product(&transposed(&gains), &gains), price), 1.0);
        if size(&sum(&next, &cost, -1.0)) < 1e-4 * size(&next) {
            return Some(gains);
        }
        cost = next;
    }
    None
}

/// The state and the controls that a step leaves as they are, nearest to the aim and then to the middle.
fn rest_point(step: &Step, states: &[usize], aim: &[(usize, f64)]) -> Vec<f64> {
    let (mut origin, mut slack) = (vec![0.0; step.shift.len()], vec![1.0; step.shift.len()]);
    aim.iter().for_each(|&(at, value)| (origin[at], slack[at]) = (value, SLACK_OF_AN_AIM));
    let change = plus_diagonal(step.matrix.clone(), -1.0);
    let rows: Matrix = states.iter().map(|&it| change[it].iter().zip(&slack).map(|(a, b)| a * b).collect()).collect();
    let wanted: Matrix = states.iter().map(|&it| vec![-step.shift[it] - dot(&change[it], &origin)]).collect();
    let weights = solved(&plus_diagonal(product(&rows, &transposed(&rows)), 1e-12), &wanted);
    let way = product(&transposed(&rows), &weights).concat();
    (0..origin.len()).map(|at| origin[at] + slack[at] * way[at]).collect()
}
