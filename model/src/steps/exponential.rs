//! The exponential of a matrix, by its series.

use nnc_polyhedra::{BigInt, BigRational};
use num_traits::One;
use petgraph::graph::DiGraph;
use petgraph::visit::Dfs;

use super::ball::BITS;
use super::{Ball, Matrix};

/// With a norm of at most 1/4, the next term is below 2⁻⁷⁸.
const DEGREE: u32 = 15;

/// Beyond so many halvings, squaring could give numbers of any length.
const MOST_HALVINGS: u64 = 40;
const MOST_BITS: u64 = 4 * BITS;

/// An enclosure of exp(`matrix`). An entry that is zero for want of any path is exactly zero. `None` if it is huge.
pub fn exponential(matrix: &Matrix) -> Option<Matrix> {
    let row_sums = matrix.0.iter().map(|row| row.iter().map(|entry| entry.magnitude().middle).sum::<BigInt>());
    let halvings = (row_sums.max().unwrap_or_default().bits() + 2).saturating_sub(BITS);
    if halvings > MOST_HALVINGS {
        return None;
    }
    let mut power = series(&matrix.times(&BigRational::new(BigInt::one(), BigInt::one() << halvings)));
    for _ in 0..halvings {
        power = &power * &power;
        if power.0.iter().flatten().any(|entry| entry.magnitude().middle.bits() > MOST_BITS) {
            return None;
        }
    }
    Some(power)
}

/// The exponential of a matrix whose norm is at most 1/2.
fn series(small: &Matrix) -> Matrix {
    let size = small.size();
    let (mut sum, mut term) = (Matrix::from_fn(size, |_, _| Ball::default()), Matrix::identity(size));
    for degree in 1..=DEGREE + 1 {
        sum = &sum + &term;
        term = (&term * small).times(&BigRational::new(BigInt::one(), degree.into()));
    }
    // The rest of the series is at most |term|·exp(|small|), and no entry of that exponential is above 2.
    let rest = &term.magnitudes() * &paths(small).times(&BigInt::from(2).into());
    Matrix::from_fn(size, |row, column| sum.0[row][column].widened(&rest.0[row][column]))
}

/// 1 where some power of the matrix may have an entry, and 0 elsewhere.
fn paths(matrix: &Matrix) -> Matrix {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<_> = matrix.0.iter().map(|_| graph.add_node(())).collect();
    for (row, entries) in matrix.0.iter().enumerate() {
        for (column, _) in entries.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
            graph.add_edge(nodes[row], nodes[column], ());
        }
    }
    let mut paths = Matrix::identity(matrix.size());
    for (row, &start) in nodes.iter().enumerate() {
        let mut walk = Dfs::new(&graph, start);
        while let Some(reached) = walk.next(&graph) {
            paths.0[row][reached.index()] = Ball::around(&BigRational::one());
        }
    }
    paths
}
