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

/// This and the next are plain loops, since a build for size leaves iterators as calls.
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let (mut sum, mut at, size) = (0.0, 0, left.len().min(right.len()));
    while at < size {
        sum += left[at] * right[at];
        at += 1;
    }
    sum
}

#[inline]
fn subtract(from: &mut [f64], times: f64, other: &[f64]) {
    let (mut at, size) = (0, from.len().min(other.len()));
    while at < size {
        from[at] -= times * other[at];
        at += 1;
    }
}

impl Program {
    pub fn new(size: usize) -> Self {
        Self { size, factors: Vec::new(), bounds: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.size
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
        let (mut work, mut side) = (0, vec![0.0; self.size]);
        for _ in 0..20 * self.size + 20 {
            work += self.factors.len() + 3 * self.size * self.size;
            // The weights are those of an objective that is slightly off, which tells far outside the cube.
            let off = TOLERANCE * (1.0 + self.size as f64 / 7.0) * corner.point.iter().map(|it| it.abs()).sum::<f64>();
            if dot(objective, &corner.point) + off <= enough {
                break;
            }
            let Some((row, excess)) = self.most_violated(&corner.point, &mut side) else { break };
            if !corner.enter(row, row.map_or(&side, |row| self.row(row)), excess) {
                break;
            }
        }
        let mut rest = side;
        rest.iter_mut().enumerate().for_each(|(at, it)| *it = objective.get(at).copied().unwrap_or(0.0));
        let weights = corner.rows.iter().zip(&corner.weights).filter_map(|(row, &weight)| Some(((*row)?, weight)));
        let weights: Vec<(usize, f64)> = weights.chain(corner.refutation).filter(|(_, weight)| *weight > 0.0).collect();
        weights.iter().for_each(|&(row, weight)| subtract(&mut rest, weight, self.row(row)));
        (Bound { weights, rest: rest.iter().map(|it| it.abs()).sum() }, work)
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.factors[row * self.size..][..self.size]
    }

    /// Its number, and by how much it is violated. A side of the cube has no number, and its factors are put in `side`.
    fn most_violated(&self, point: &[f64], side: &mut [f64]) -> Option<(Option<usize>, f64)> {
        let (mut worst, mut most, mut row) = (None, TOLERANCE, 0);
        while row < self.bounds.len() {
            let excess = dot(&self.factors[row * self.size..], point) - self.bounds[row];
            if excess > most {
                (worst, most) = (Some(row), excess);
            }
            row += 1;
        }
        let farthest = (0..self.size).max_by(|&a, &b| point[a].abs().total_cmp(&point[b].abs()))?;
        if point[farthest].abs() - 1.0 > most {
            side.fill(0.0);
            side[farthest] = point[farthest].signum();
            return Some((None, point[farthest].abs() - 1.0));
        }
        worst.map(|row| (Some(row), most))
    }
}

/// Where as many rows meet as there are variables. The objective is their sum, times weights that are not negative.
struct Corner {
    point: Vec<f64>,
    rows: Vec<Option<usize>>,
    weights: Vec<f64>,
    /// For each of the rows in turn, the step that raises it by 1 and keeps the others.
    edges: Vec<f64>,
    /// Room for how fast a new row rises along each, and for the step that it gets.
    scratch: Vec<f64>,
    /// A row that no point near the corner satisfies, with a large weight.
    refutation: Option<(usize, f64)>,
}

impl Corner {
    fn best(objective: &[f64], size: usize) -> Self {
        let factor = |at: usize| objective.get(at).copied().unwrap_or(0.0);
        let point: Vec<f64> = (0..size).map(|at| factor(at).signum()).collect();
        let mut edges = vec![0.0; size * size];
        (0..size).for_each(|at| edges[at * size + at] = point[at]);
        // No weight starts at zero, which keeps the method from circling.
        let weights = (0..size).map(|at| factor(at).abs() + TOLERANCE * (1.0 + at as f64 / 7.0)).collect();
        Self { edges, scratch: vec![0.0; 2 * size], rows: vec![None; size], weights, point, refutation: None }
    }

    /// Moves onto a violated row. False if that shows that there is no point.
    fn enter(&mut self, row: Option<usize>, normal: &[f64], excess: f64) -> bool {
        let size = self.point.len();
        let ((slopes, step), mut leaving) = (self.scratch.split_at_mut(size), None::<(usize, f64)>);
        for (at, slope) in slopes.iter_mut().enumerate() {
            *slope = dot(normal, &self.edges[at * size..]);
            if *slope > 1e-9 && leaving.is_none_or(|(_, least)| self.weights[at] / *slope < least) {
                leaving = Some((at, self.weights[at] / *slope));
            }
        }
        let weight = leaving.map_or_else(|| 16.0 * self.weights.iter().sum::<f64>() / excess, |(_, ratio)| ratio);
        subtract(&mut self.weights, weight, slopes);
        self.weights.iter_mut().for_each(|own| *own = own.max(0.0));
        let Some((leaving, _)) = leaving else {
            self.refutation = row.map(|row| (row, weight));
            return false;
        };
        step.copy_from_slice(&self.edges[leaving * size..][..size]);
        step.iter_mut().for_each(|part| *part /= slopes[leaving]);
        for (at, &slope) in slopes.iter().enumerate().filter(|(_, slope)| **slope != 0.0) {
            subtract(&mut self.edges[at * size..], slope, step);
        }
        subtract(&mut self.point, excess, step);
        self.edges[leaving * size..][..size].copy_from_slice(step);
        (self.rows[leaving], self.weights[leaving]) = (row, weight);
        true
    }
}
