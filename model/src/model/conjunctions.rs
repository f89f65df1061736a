//! Conjunctions of numbered parts, each combination joined once.

use std::hash::Hash;
use std::ops::Index;
use std::sync::Arc;

use nnc_polyhedra::Constraint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sharing::Pool;
use super::update::tidy;
use super::{Formula, Update};

/// Distinct values, numbered in order of first appearance.
#[derive(Debug)]
pub(super) struct Numbering<T> {
    pub(super) values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub(super) fn new() -> Self {
        Self { values: Vec::new(), numbers: FxHashMap::default() }
    }

    pub(super) fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

/// The components' distinct parts of one kind.
#[derive(Debug)]
pub struct Parts<T> {
    numbering: Numbering<T>,
    pub(super) words: usize,
}

/// The conjunctions of some [`Parts`] that have been made so far.
pub(super) struct Conjunctions<'a, T> {
    parts: &'a Parts<T>,
    joined: FxHashMap<Box<[u32]>, T>,
    pool: Pool<T>,
    pub(super) words: usize,
}

pub trait Conjunct: Clone + Eq + Hash {
    fn join<'a>(parts: impl Iterator<Item = &'a Self>) -> Self
    where
        Self: 'a;
    fn words(&self) -> usize;
}

impl Conjunct for Formula {
    fn join<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        Formula::all(parts)
    }

    fn words(&self) -> usize {
        self.size().atoms
    }
}

impl Conjunct for Arc<[Constraint]> {
    fn join<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        let mut seen = FxHashSet::default();
        tidy(parts.flat_map(|flow| flow.iter()).filter(|&constraint| seen.insert(constraint)).cloned()).into()
    }

    fn words(&self) -> usize {
        words_of(self)
    }
}

impl Conjunct for Update {
    fn join<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        Update::new(parts.flat_map(Update::constraints).cloned())
    }

    fn words(&self) -> usize {
        words_of(self.constraints())
    }
}

pub(crate) fn words_of(constraints: &[Constraint]) -> usize {
    constraints.iter().map(|constraint| constraint.dimension() + 8).sum()
}

impl<T: Conjunct> Parts<T> {
    pub(super) fn new() -> Self {
        Self { numbering: Numbering::new(), words: 0 }
    }

    pub(super) fn add(&mut self, part: T) -> u32 {
        self.words = self.words.saturating_add(part.words());
        self.numbering.number(part)
    }
}

impl<T> Index<u32> for Parts<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.numbering.values[number as usize]
    }
}

impl<'a, T: Conjunct> Conjunctions<'a, T> {
    pub(super) fn new(parts: &'a Parts<T>) -> Self {
        Self { parts, joined: FxHashMap::default(), pool: Pool::new(), words: 0 }
    }

    pub(super) fn of(&mut self, parts: &[u32]) -> T {
        if let Some(known) = self.joined.get(parts) {
            return known.clone();
        }
        let mut conjunction = T::join(parts.iter().map(|&part| &self.parts[part]));
        let words = if self.pool.share(&mut conjunction) { conjunction.words() } else { 0 };
        self.words = self.words.saturating_add(words).saturating_add(parts.len());
        self.joined.insert(parts.into(), conjunction.clone());
        conjunction
    }
}
