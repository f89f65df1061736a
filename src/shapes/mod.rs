//! Formulas as polyhedra, and back. A transformation may let them suggest a formula, but no proof rests on them.

mod condition;
mod jump;
mod readable;

pub(crate) use self::condition::Condition;
pub(crate) use self::jump::Jump;
pub(crate) use self::readable::{formula_of, readable_constraints};
