//! A certificate in memory.

use std::ops::Range;
use std::sync::Arc;

use super::ModelReference;
use super::witness::Witness;
use crate::formats::Warning;

#[derive(Clone, Debug)]
pub(super) struct Obligation {
    pub name: String,
    /// Its place in the text, from its `push` to its `pop`.
    pub place: Range<usize>,
    pub assertion: Range<usize>,
}

pub(super) const FIRST_WITH_SETTINGS: u32 = 3;

/// An SMT-LIB script of definitions and obligations. Its claims hold if every obligation is unsatisfiable.
#[derive(Clone, Debug)]
pub struct Certificate {
    pub(super) text: String,
    pub(super) claims: Vec<String>,
    pub(super) variables: Vec<String>,
    pub(super) obligations: Vec<Obligation>,
    pub(super) warnings: Vec<Warning>,
    /// A file of version 1 has none.
    pub(super) witness: Option<Arc<Witness>>,
    pub(super) model: Option<ModelReference>,
    pub(super) version: u32,
    /// Whether its obligations were derived from a game by this process, and not read.
    pub(super) is_derived: bool,
}
