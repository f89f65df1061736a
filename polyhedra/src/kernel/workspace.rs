//! Scratch buffers, kept for each thread so that an operation allocates only its result.

use super::bits::Bits;
use super::cone::Cone;
use super::faces::FaceSearch;
use super::minimize::Roles;
use super::number::{Fits, Number};
use super::shape::Shape;
use crate::{AffineMap, Constraint, Relation};

pub(super) struct Workspace<N: Number, B> {
    pub cone: Cone<N, B>,
    pub spare: Cone<N, B>,
    pub roles: Roles<B>,
    pub search: FaceSearch<B>,
    /// Rows that an operation is about to add.
    pub input: Vec<N>,
    /// Their relations, if they are constraints.
    pub relations: Vec<Relation>,
}

impl<N: Number, B: Bits> Workspace<N, B> {
    #[inline(never)]
    pub fn boxed() -> Box<Self> {
        Box::new(Self {
            cone: Cone::default(),
            spare: Cone::default(),
            roles: Roles::default(),
            search: FaceSearch::default(),
            input: Vec::new(),
            relations: Vec::new(),
        })
    }

    #[inline(never)]
    pub fn read_constraints(&mut self, width: usize, constraints: &[Constraint]) -> Fits {
        self.input.clear();
        self.relations.clear();
        self.relations.extend(constraints.iter().map(Constraint::relation));
        constraints.iter().try_for_each(|constraint| N::append_row(&mut self.input, &constraint.row, width))
    }

    /// Reads the constraints of the shape's preimage.
    pub fn read_preimage(&mut self, shape: &Shape<N, B>, map: &AffineMap) -> Fits {
        self.input.clear();
        self.relations.clear();
        shape.constraints().try_for_each(|(row, relation)| {
            self.relations.push(relation);
            N::append_mapped(&mut self.input, map, true, row)
        })
    }
}
