//! Finds the pieces that may hold a point, where they overlap too much for their boxes to tell.
//!
//! Crowded pieces share most of their normals. So each normal is evaluated once, and one comparison then rules out up
//! to 64 pieces. Like boxes, this works in floating point with a margin, and only ever rules out.

use std::collections::HashMap;

use smallvec::SmallVec;

use crate::box_index::Ids;
use crate::row::{Row, Words};
use crate::{Constraint, Generator, Relation};

/// The relative margin of each comparison. It dwarfs the rounding of a scalar product in the largest space.
const MARGIN: f64 = 1e-10;

const BLOCK_SIZE: usize = u64::BITS as usize;

/// A half-space, and the pieces of one block that lie in it.
#[derive(Clone, Debug)]
struct Side {
    normal: usize,
    /// A point whose product with the normal is below this lies outside.
    least: f64,
    pieces: u64,
}

/// The pieces with some consecutive ids, each as one bit.
#[derive(Clone, Debug, Default)]
struct Block {
    pieces: u64,
    sides: Vec<Side>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PointIndex {
    /// For each variable, its coefficient in each normal. The magnitudes in one normal add up to 1.
    columns: Vec<Vec<f64>>,
    numbers: HashMap<Row, usize>,
    blocks: Vec<Block>,
    /// How many pieces have been removed. Their normals stay.
    pub removed: usize,
}

impl PointIndex {
    pub fn insert(&mut self, id: usize, constraints: &[Constraint]) {
        if self.blocks.len() <= id / BLOCK_SIZE {
            self.blocks.resize_with(id / BLOCK_SIZE + 1, Block::default);
        }
        self.blocks[id / BLOCK_SIZE].pieces |= 1 << (id % BLOCK_SIZE);
        for constraint in constraints {
            self.add_side(id, &constraint.row);
            if constraint.relation() == Relation::Equal {
                self.add_side(id, &constraint.row.negated());
            }
        }
    }

    /// Rows with huge entries are left out, and so rule out nothing.
    fn add_side(&mut self, id: usize, row: &Row) {
        let Row::Words(words) = row else { return };
        let size: f64 = words[1..].iter().map(|&entry| (entry as f64).abs()).sum();
        let mut direction = Words::from_slice(words);
        direction[0] = 0;
        let count = self.numbers.len();
        let normal = *self.numbers.entry(Row::from_words(&direction)).or_insert(count);
        if normal == count {
            self.columns.resize_with(self.columns.len().max(words.len() - 1), || vec![0.0; count]);
            for (variable, column) in self.columns.iter_mut().enumerate() {
                column.push(words.get(variable + 1).map_or(0.0, |&entry| entry as f64 / size));
            }
        }
        let bound = -(words[0] as f64) / size;
        let least = bound - MARGIN * bound.abs();
        let bit = 1 << (id % BLOCK_SIZE);
        let sides = &mut self.blocks[id / BLOCK_SIZE].sides;
        match sides.iter_mut().find(|side| side.normal == normal && side.least == least) {
            Some(side) => side.pieces |= bit,
            None => sides.push(Side { normal, least, pieces: bit }),
        }
    }

    pub fn remove(&mut self, id: usize) {
        let block = &mut self.blocks[id / BLOCK_SIZE];
        block.pieces &= !(1 << (id % BLOCK_SIZE));
        block.sides.retain(|side| side.pieces & block.pieces != 0);
        self.removed += 1;
    }

    /// The ids of some pieces, from old to new, among which are all that hold the point. `None` for huge coordinates.
    ///
    /// With `NEARLY`, also all that would hold it but for one constraint.
    pub fn search<const NEARLY: bool>(&self, point: &Generator) -> Option<Ids> {
        let Row::Words(words) = &point.row else { return None };
        let mut coordinates: SmallVec<[f64; 16]> =
            words[1..].iter().map(|&entry| entry as f64 / words[0] as f64).collect();
        let margin = MARGIN * coordinates.iter().fold(0.0, |largest, value| value.abs().max(largest));
        coordinates.resize(self.columns.len(), 0.0);
        let mut values = vec![margin; self.numbers.len()];
        for (column, coordinate) in self.columns.iter().zip(coordinates) {
            values.iter_mut().zip(column).for_each(|(value, factor)| *value += factor * coordinate);
        }
        let mut found = Ids::new();
        for (number, block) in self.blocks.iter().enumerate() {
            let (mut once, mut twice) = (0, 0);
            for side in &block.sides {
                // With no branch, as half of them would be mispredicted.
                let outside = side.pieces * u64::from(values[side.normal] < side.least);
                twice |= once & outside;
                once |= outside;
            }
            let mut left = block.pieces & !if NEARLY { twice } else { once };
            while left != 0 {
                found.push(number * BLOCK_SIZE + left.trailing_zeros() as usize);
                left &= left - 1;
            }
        }
        Some(found)
    }
}
