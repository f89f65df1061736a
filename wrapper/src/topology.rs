//! Whether a polyhedron must be closed. PPL has one handle type for both kinds, so the Rust type keeps them apart.

use nnc_polyhedra::{Constraint, Generator, GeneratorKind, Relation};

use crate::error::{Error, Result, check_fits};

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Closed {}
    impl Sealed for super::Nnc {}
}

/// [`Closed`] or [`Nnc`].
pub trait Topology: sealed::Sealed + Send + Sync + 'static {
    /// Whether strict inequalities and closure points are refused.
    const CLOSED: bool;
}

/// The topology of closed polyhedra.
#[derive(Clone, Copy, Debug)]
pub enum Closed {}

/// The topology of polyhedra that are not necessarily closed.
#[derive(Clone, Copy, Debug)]
pub enum Nnc {}

impl Topology for Closed {
    const CLOSED: bool = true;
}

impl Topology for Nnc {
    const CLOSED: bool = false;
}

pub(crate) fn check_constraints<T: Topology>(dimension: usize, constraints: &[Constraint]) -> Result<()> {
    constraints.iter().try_for_each(|row| check::<T>(row.dimension(), dimension, row.relation() == Relation::Greater))
}

pub(crate) fn check_generators<T: Topology>(dimension: usize, generators: &[Generator]) -> Result<()> {
    let is_open = |row: &Generator| row.kind() == GeneratorKind::ClosurePoint;
    generators.iter().try_for_each(|row| check::<T>(row.dimension(), dimension, is_open(row)))
}

fn check<T: Topology>(needed: usize, dimension: usize, is_open: bool) -> Result<()> {
    if T::CLOSED && is_open { Err(Error::NotClosed) } else { check_fits(needed, dimension) }
}
