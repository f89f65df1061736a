//! Affine maps between spaces.

use std::sync::OnceLock;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use crate::assignment::{Step, sequence};
use crate::row::{Row, WORD_LIMIT};
use crate::{Constraint, Generator, LinearExpr, Variable};

/// A non-zero entry of the homogeneous matrix, in which index 0 stands for the constant 1.
#[derive(Clone, Debug)]
pub(crate) struct Entry<T> {
    pub output: usize,
    pub input: usize,
    pub value: T,
}

impl<T> Entry<T> {
    /// The index that it reads and the one that it writes, in a product with the matrix or its transpose.
    #[inline]
    pub fn sides(&self, transpose: bool) -> (usize, usize) {
        if transpose { (self.output, self.input) } else { (self.input, self.output) }
    }
}

/// A map that gives each coordinate of one space as a linear expression over another.
#[derive(Clone, Debug)]
pub struct AffineMap {
    inputs: usize,
    outputs: Vec<LinearExpr>,
    /// A positive multiple of the homogeneous matrix.
    entries: Vec<Entry<BigInt>>,
    /// The same entries, when all fit a word.
    words: Option<Vec<Entry<i64>>>,
    steps: OnceLock<Option<Vec<Step>>>,
}

impl AffineMap {
    /// The map from a space of `inputs` dimensions to one with a dimension for each expression.
    ///
    /// # Panics
    /// If an expression has a variable outside the input space.
    pub fn new(inputs: usize, outputs: Vec<LinearExpr>) -> Self {
        assert!(outputs.iter().all(|expr| expr.dimension() <= inputs), "an expression leaves the input space");
        let one = BigRational::one();
        let mut fractions = vec![(0, 0, &one)];
        for (output, expr) in outputs.iter().enumerate() {
            fractions.extend((!expr.constant().is_zero()).then_some((output + 1, 0, expr.constant())));
            fractions.extend(expr.terms().map(|(input, value)| (output + 1, input + 1, value)));
        }
        let denominators = fractions.iter().map(|entry| entry.2.denom()).filter(|denominator| !denominator.is_one());
        let scale = denominators.fold(BigInt::one(), |lcm, denominator| lcm.lcm(denominator));
        let entries: Vec<Entry<BigInt>> = fractions
            .into_iter()
            .map(|(output, input, value)| Entry { output, input, value: value.numer() * (&scale / value.denom()) })
            .collect();
        let words = entries.iter().map(|&Entry { output, input, ref value }| {
            Some(Entry { output, input, value: value.to_i64().filter(|word| word.unsigned_abs() < WORD_LIMIT)? })
        });
        Self { inputs, words: words.collect(), outputs, entries, steps: OnceLock::new() }
    }

    /// The map that keeps the listed variables, in that order.
    pub fn selection(inputs: usize, variables: impl IntoIterator<Item = usize>) -> Self {
        Self::new(inputs, variables.into_iter().map(|variable| Variable(variable).into()).collect())
    }

    /// The reflection through the origin.
    pub fn reflection(dimension: usize) -> Self {
        Self::new(dimension, (0..dimension).map(|variable| -Variable(variable)).collect())
    }

    /// The dimension of the input space.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The expression for each coordinate of the output space.
    pub fn outputs(&self) -> &[LinearExpr] {
        &self.outputs
    }

    /// The image of a point.
    pub fn apply(&self, point: &[BigRational]) -> Vec<BigRational> {
        self.outputs.iter().map(|expr| expr.evaluate(point)).collect()
    }

    /// The constraint that holds at a point when `constraint` holds at its image.
    pub fn pull_back(&self, constraint: &Constraint) -> Constraint {
        let row = self.multiply(&constraint.row, self.inputs + 1, true);
        Constraint::from_row(row, constraint.relation())
    }

    /// The image of a generator. A direction may come out as zero.
    pub fn push_forward(&self, generator: &Generator) -> Generator {
        let row = self.multiply(&generator.row, self.outputs.len() + 1, false);
        Generator::from_row(generator.kind(), row)
    }

    pub(crate) fn entries(&self) -> &[Entry<BigInt>] {
        &self.entries
    }

    pub(crate) fn words(&self) -> Option<&[Entry<i64>]> {
        self.words.as_deref()
    }

    /// The map as assignments within one space, if it is that.
    pub(crate) fn steps(&self) -> Option<&[Step]> {
        self.steps.get_or_init(|| (self.inputs == self.outputs.len()).then(|| sequence(&self.outputs))?).as_deref()
    }

    /// The product with the matrix or its transpose.
    fn multiply(&self, row: &Row, length: usize, transpose: bool) -> Row {
        if let (Row::Words(row), Some(words)) = (row, &self.words) {
            let mut sums = smallvec::SmallVec::<[i128; 8]>::from_elem(0, length);
            for entry in words {
                let (read, write) = entry.sides(transpose);
                sums[write] += i128::from(row.get(read).copied().unwrap_or(0)) * i128::from(entry.value);
            }
            if let Some(words) = sums.iter().map(|&sum| i64::try_from(sum).ok()).collect::<Option<crate::row::Words>>()
            {
                return Row::from_words(&words);
            }
        }
        let mut sums = vec![BigInt::zero(); length];
        for entry in &self.entries {
            let (read, write) = entry.sides(transpose);
            sums[write] += row.get(read) * &entry.value;
        }
        Row::from_big(sums)
    }
}
