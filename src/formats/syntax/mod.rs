//! Tokens, numbers and formulas, which the two formats spell almost alike.

mod formula;
mod lexer;
mod linear;
mod number;
mod parser;
mod term;

pub(crate) use formula::{Conjunction, FormulaReader, Meaning, Role, Scope, affine_refusal};
pub(crate) use lexer::{Dialect, Kind, Token, is_name_part, is_name_start};
pub(crate) use linear::bounded;
pub(crate) use number::Number;
pub(crate) use parser::{Parser, Passage};
