//! Formulas as polyhedra, and back. A transformation may let them suggest a formula, but no proof rests on them.

mod condition;
mod jump;
mod readable;

pub use self::condition::Condition;
pub use self::jump::Jump;
pub use self::readable::{formula_of, readable_constraints};
