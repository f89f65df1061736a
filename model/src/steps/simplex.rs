//! Linear programs in floating point, with few variables and many rows. Their answers only suggest.

const TOLERANCE: f64 = 1e-10;

/// The points of the cube [-1, 1]ⁿ that satisfy some rows.
#[derive(Clone, Debug)]
pub struct Program {
    size: usize,
    /// The factors of each row in turn. The cube's sides are not among them.
    factors: Vec<f64>,
    pub bounds: Vec<f64>,
}

/// A bound on an objective: the sum of some rows times weights, and of what the cube allows the rest.
#[derive(Clone, Debug, Default)]
pub struct Bound {
    pub weights: Vec<(usize, f64)>,
    rest: f64,
}

impl Bound {
    /// Its value for any bounds of the rows.
    pub fn value(&self, bounds: &[f64]) -> f64 {
        self.rest + self.weights.iter().map(|&(row, weight)| weight * bounds[row]).sum::<f64>()
    }
}

#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

impl Program {
    pub fn new(size: usize) -> Self {
        Self { size, factors: Vec::new(), bounds: Vec::new() }
    }

    pub fn push(&mut self, factors: impl IntoIterator<Item = f64>, bound: f64) {
        self.bounds.push(bound);
        self.factors.extend(factors);
        self.factors.resize(self.bounds.len() * self.size, 0.0);
    }

    /// The best bound on an objective, or the first that is at most `enough`, and the work of finding it. If there is no
    /// point, it is far below any value.
    ///
    /// This is the dual simplex method, from the cube's best corner.
    pub fn bound(&self, objective: &[f64], enough: f64) -> (Bound, usize) {
        let mut corner = Corner::best(objective, self.size);
        let mut work = 0;
        for _ in 0..20 * self.size + 20 {
            work += self.factors.len() + 3 * self.size * self.size;
            let Some((row, normal, excess)) = self.most_violated(&corner.point) else { break };
            // The weights are those of an objective that is slightly off, which tells far outside the cube.
            let off = TOLERANCE * (1.0 + self.size as f64 / 7.0) * corner.point.iter().map(|it| it.abs()).sum::<f64>();
            if dot(objective, &corner.point) + off <= enough || !corner.enter(row, &normal, excess) {
                break;
            }
        }
        let mut rest = objective.to_vec();
        rest.resize(self.size, 0.0);
        let weights = corner.rows.iter().zip(&corner.weights).filter_map(|(row, &weight)| Some(((*row)?, weight)));
        let weights: Vec<(usize, f64)> = weights.chain(corner.refutation).filter(|(_, weight)| *weight > 0.0).collect();
        for &(row, weight) in &weights {
            rest.iter_mut().zip(self.row(row)).for_each(|(rest, factor)| *rest -= weight * factor);
        }
        (Bound { weights, rest: rest.iter().map(|it| it.abs()).sum() }, work)
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.factors[row * self.size..][..self.size]
    }

    /// Its number unless it is a side of the cube, its factors, and by how much it is violated.
    fn most_violated(&self, point: &[f64]) -> Option<(Option<usize>, Vec<f64>, f64)> {
        let (mut worst, mut most) = (None, TOLERANCE);
        for (row, (factors, bound)) in self.factors.chunks_exact(self.size.max(1)).zip(&self.bounds).enumerate() {
            let excess = dot(factors, point) - bound;
            if excess > most {
                (worst, most) = (Some(row), excess);
            }
        }
        let farthest = (0..self.size).max_by(|&a, &b| point[a].abs().total_cmp(&point[b].abs()))?;
        if point[farthest].abs() - 1.0 > most {
            let normal = (0..self.size).map(|at| if at == farthest { point[at].signum() } else { 0.0 });
            return Some((None, normal.collect(), point[farthest].abs() - 1.0));
        }
        worst.map(|row| (Some(row), self.row(row).to_vec(), most))
    }
}

/// Where as many rows meet as there are variables. The objective is their sum, times weights that are not negative.
struct Corner {
    point: Vec<f64>,
    rows: Vec<Option<usize>>,
    weights: Vec<f64>,
    /// For each of the rows, the step that raises it by 1 and keeps the others.
    edges: Vec<Vec<f64>>,
    /// A row that no point near the corner satisfies, with a large weight.
    refutation: Option<(usize, f64)>,
}

impl Corner {
    fn best(objective: &[f64], size: usize) -> Self {
        let factor = |at: usize| objective.get(at).copied().unwrap_or(0.0);
        let point: Vec<f64> = (0..size).map(|at| factor(at).signum()).collect();
        let edge = |own: usize| (0..size).map(|at| if at == own { point[at] } else { 0.0 }).collect();
        // No weight starts at zero, which keeps the method from circling.
        let weights = (0..size).map(|at| factor(at).abs() + TOLERANCE * (1.0 + at as f64 / 7.0)).collect();
        Self { edges: (0..size).map(edge).collect(), rows: vec![None; size], weights, point, refutation: None }
    }

    /// Moves onto a violated row. False if that shows that there is no point.
    fn enter(&mut self, row: Option<usize>, normal: &[f64], excess: f64) -> bool {
        let slopes: Vec<f64> = self.edges.iter().map(|edge| dot(normal, edge)).collect();
        let ratios = (0..slopes.len()).filter(|&at| slopes[at] > 1e-9).map(|at| (at, self.weights[at] / slopes[at]));
        let leaving = ratios.min_by(|a, b| a.1.total_cmp(&b.1));
        let weight = leaving.map_or(16.0 * self.weights.iter().sum::<f64>() / excess, |(_, ratio)| ratio);
        self.weights.iter_mut().zip(&slopes).for_each(|(own, slope)| *own = (*own - weight * slope).max(0.0));
        let Some((leaving, _)) = leaving else {
            self.refutation = row.map(|row| (row, weight));
            return false;
        };
        let step: Vec<f64> = self.edges[leaving].iter().map(|part| part / slopes[leaving]).collect();
        for (edge, slope) in self.edges.iter_mut().zip(&slopes).filter(|(_, slope)| **slope != 0.0) {
            edge.iter_mut().zip(&step).for_each(|(part, step)| *part -= slope * step);
        }
        self.point.iter_mut().zip(&step).for_each(|(part, step)| *part -= excess * step);
        (self.rows[leaving], self.weights[leaving], self.edges[leaving]) = (row, weight, step);
        true
    }
}
