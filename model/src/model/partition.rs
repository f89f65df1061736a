//! Space, cut into convex cells.

use nnc_polyhedra::{Constraint, Relation};

/// A tree of cuts. Part 0 is all of space, and cut number `k` makes the parts `2k + 1`, where its inequality holds,
/// and `2k + 2`, where it does not. The parts that are not cut are the *cells*, so each point is in exactly one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Partition {
    /// Each with the part that it cuts.
    cuts: Vec<(usize, Constraint)>,
    /// For each part, the number of its cut.
    cut_of: Vec<Option<usize>>,
}

/// A cut part's inequality, and its two halves.
pub struct Halves<'a> {
    pub side: &'a Constraint,
    pub inside: usize,
    pub outside: usize,
}

impl Default for Partition {
    fn default() -> Self {
        Self { cuts: Vec::new(), cut_of: vec![None] }
    }
}

impl Partition {
    /// Cuts a cell by an inequality. Returns the half where that holds, and the other.
    pub fn cut(&mut self, cell: usize, side: Constraint) -> [usize; 2] {
        assert!(self.can_cut(cell, &side), "a cell is cut once, and by an inequality");
        self.cut_of[cell] = Some(self.cuts.len());
        self.cuts.push((cell, side));
        self.cut_of.extend([None, None]);
        [self.cut_of.len() - 2, self.cut_of.len() - 1]
    }

    /// Cuts a cell in three: where the expression of `plane` is negative, zero and positive. Returns the outer two.
    pub fn cut_around(&mut self, cell: usize, plane: &Constraint) -> [usize; 2] {
        let [above, rest] = self.cut(cell, plane.with_relation(Relation::Greater));
        let [_, below] = self.cut(rest, plane.with_relation(Relation::GreaterOrEqual));
        [below, above]
    }

    pub fn can_cut(&self, part: usize, side: &Constraint) -> bool {
        self.cut_of.get(part) == Some(&None) && side.relation() != Relation::Equal
    }

    pub fn cuts(&self) -> &[(usize, Constraint)] {
        &self.cuts
    }

    pub fn part_count(&self) -> usize {
        self.cut_of.len()
    }

    pub fn cell_count(&self) -> usize {
        self.cuts.len() + 1
    }

    /// `None` for a cell.
    pub fn halves(&self, part: usize) -> Option<Halves<'_>> {
        self.cut_of[part].map(|cut| Halves { side: &self.cuts[cut].1, inside: 2 * cut + 1, outside: 2 * cut + 2 })
    }
}

impl Halves<'_> {
    /// The inequality that holds in the outer half.
    pub fn other_side(&self) -> Constraint {
        self.side.negation().next().expect("an inequality has one negation")
    }
}
