//! Tokens and formulas, which the two formats spell almost alike.

mod formula;
mod lexer;
mod linear;
mod parser;
mod term;
mod typography;

pub(crate) use formula::{Conjunction, FormulaReader, Meaning, Role, Scope, affine_refusal, parameter_refusal};
pub(crate) use lexer::{Dialect, Kind, Token, is_name_part, is_name_start, token_at};
pub(crate) use linear::bounded;
pub(crate) use parser::{Parser, Passage};
pub(crate) use typography::{advice_on, is_typographic_quote};

pub(crate) use crate::model::Number;
