//! Fourier-Motzkin elimination on the dense rows of a non-empty set. Linear programs drop the redundant new rows.

use super::rows::Rows;
use super::simplex::System;
use crate::interrupt::spend;
use crate::kernel::minimize::echelon;
use crate::kernel::number::{Fits, Number};
use crate::{Constraint, Relation};

#[derive(Clone)]
pub(super) struct Matrix<N> {
    pub width: usize,
    pub entries: Vec<N>,
    pub relations: Vec<Relation>,
}

impl<N: Number> Matrix<N> {
    pub fn new(width: usize) -> Self {
        Self { width, entries: Vec::new(), relations: Vec::new() }
    }

    pub fn of(system: &System<N>) -> Self {
        Self::padded(system, system.width)
    }

    /// The system's rows, with free variables added up to `width`.
    #[inline(never)]
    pub fn padded(system: &System<N>, width: usize) -> Self {
        let mut matrix = Self::new(width);
        matrix.entries.reserve(system.rows.heads.len() * width);
        for side in system.rows.sides() {
            side.append_dense(width, &mut matrix.entries);
            matrix.relations.push(side.relation);
        }
        matrix
    }

    #[inline(never)]
    pub fn from_constraints(width: usize, constraints: &[Constraint]) -> Fits<Self> {
        let mut matrix = Self::new(width);
        for constraint in constraints {
            N::append_row(&mut matrix.entries, &constraint.row, width)?;
            matrix.relations.push(constraint.relation());
        }
        Ok(matrix)
    }

    pub fn row(&self, index: usize) -> &[N] {
        &self.entries[index * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [N] {
        &mut self.entries[index * self.width..][..self.width]
    }

    pub fn rows(&self) -> impl Iterator<Item = (&[N], Relation)> {
        self.entries.chunks_exact(self.width).zip(self.relations.iter().copied())
    }

    #[inline(never)]
    pub fn push(&mut self, row: &[N], relation: Relation) {
        self.entries.extend_from_slice(row);
        self.relations.push(relation);
    }

    /// The system on the first `width` columns. The others must be zero.
    #[inline(never)]
    pub fn solved_within(mut self, width: usize) -> Fits<System<N>> {
        let mut rows = Rows::default();
        for (row, &relation) in self.entries.chunks_exact_mut(self.width).zip(&self.relations) {
            if !is_constant(row) {
                N::reduce(row);
                rows.push_dense(&row[..width], relation);
            }
        }
        let mut system = System::universe(width);
        let has_point = system.constrain(&rows)?;
        assert!(has_point, "elimination keeps a point");
        Ok(system)
    }

    pub fn solved(self) -> Fits<System<N>> {
        let width = self.width;
        self.solved_within(width)
    }

    /// Independent equalities come first, and each has a variable that no other row has.
    pub fn in_echelon_form(&self) -> Fits<Self> {
        let mut equalities = Self::new(self.width);
        let mut others = Self::new(self.width);
        for (row, relation) in self.rows() {
            if relation == Relation::Equal { &mut equalities } else { &mut others }.push(row, relation);
        }
        echelon(self.width, &mut equalities.entries, &mut others.entries)?;
        equalities.relations.truncate(equalities.entries.len() / self.width);
        others.rows().for_each(|(row, relation)| equalities.push(row, relation));
        Ok(equalities)
    }

    /// An equality whose slope is not zero.
    pub fn crossing_equality(&self, slopes: &[N::Product]) -> Option<usize> {
        (0..slopes.len()).find(|&row| self.relations[row] == Relation::Equal && N::product_sign(&slopes[row]).is_ne())
    }

    /// Cancels the slope of every other row with an equality.
    #[inline(never)]
    pub fn substitute(&mut self, equality: usize, slopes: &[N::Product]) -> Fits {
        let pivot = self.row(equality).to_vec();
        for (row, slope) in slopes.iter().enumerate() {
            if row != equality && N::product_sign(slope).is_ne() {
                N::eliminate(self.row_mut(row), slope, &pivot, &slopes[equality])?;
            }
        }
        Ok(())
    }

    /// Adds the sums of a rising and a falling row of `source` whose slopes cancel, as far as they say something new.
    pub fn with_combinations(self, source: &Self, slopes: &[N::Product]) -> Fits<Self> {
        let rows_where = |sign| (0..slopes.len()).filter(move |&row| N::product_sign(&slopes[row]) == sign);
        let mut combinations = Rows::default();
        let mut sum = Vec::new();
        for rising in rows_where(std::cmp::Ordering::Greater) {
            spend(slopes.len() * self.width);
            for falling in rows_where(std::cmp::Ordering::Less) {
                sum.clear();
                sum.extend_from_slice(source.row(falling));
                N::eliminate(&mut sum, &slopes[falling], source.row(rising), &slopes[rising])?;
                if !is_constant(&sum) {
                    N::reduce(&mut sum);
                    combinations.push_dense(&sum, source.relations[rising].max(source.relations[falling]));
                }
            }
        }
        if combinations.heads.is_empty() {
            return Ok(self);
        }
        let mut system = self.solved()?;
        let first = system.rows.heads.len();
        let mut scratch = System::default();
        // Most are redundant, and testing each on arrival keeps the programs as small as the result.
        for side in combinations.sides() {
            if !system.entails(side, &mut scratch)? {
                system.add(side)?;
                system.solve()?;
            }
        }
        if system.rows.heads.len() > first + 1 {
            system.drop_redundant(first)?;
        }
        Ok(Self::of(&system))
    }

    /// Frees the variable of one column.
    #[inline(never)]
    pub fn eliminate(mut self, column: usize) -> Fits<Self> {
        spend(self.entries.len());
        let slopes: Vec<N::Product> = self.rows().map(|(row, _)| row[column].clone().into()).collect();
        let equality = self.crossing_equality(&slopes);
        if let Some(equality) = equality {
            self.substitute(equality, &slopes)?;
        }
        let mut level = Self::new(self.width);
        self.rows().filter(|(row, _)| row[column].sign().is_eq()).for_each(|(row, relation)| level.push(row, relation));
        if equality.is_some() { Ok(level) } else { level.with_combinations(&self, &slopes) }
    }

    /// Frees the variables of several columns, the cheapest first.
    #[inline(never)]
    pub fn eliminate_all(mut self, mut columns: Vec<usize>) -> Fits<Self> {
        while let Some(at) = (0..columns.len()).min_by_key(|&at| self.growth(columns[at])) {
            spend(columns.len() * self.relations.len());
            self = self.eliminate(columns.swap_remove(at))?;
        }
        Ok(self)
    }

    /// How many rows the elimination of a column can add.
    fn growth(&self, column: usize) -> isize {
        let (mut rising, mut falling) = (0, 0);
        for (row, relation) in self.rows().filter(|(row, _)| row[column].sign().is_ne()) {
            match relation {
                Relation::Equal => return isize::MIN,
                _ if row[column].sign().is_gt() => rising += 1,
                _ => falling += 1,
            }
        }
        rising * falling - rising - falling
    }
}

fn is_constant<N: Number>(row: &[N]) -> bool {
    row[1..].iter().all(|entry| entry.sign().is_eq())
}
