//! What a file in cdd's format holds.

use crate::polyhedra::{Constraint, Generator};

/// One description of a closed polyhedron.
pub(super) enum Rows {
    Constraints(Vec<Constraint>),
    Generators(Vec<Generator>),
}
