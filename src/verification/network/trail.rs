//! The tree of moves that a search has tried.

use super::scout::{Start, Survey};
use crate::model::{Extent, Joiner, ModelError, Step, Tuples};

/// A way into a location.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The number of its tuple.
    pub(super) location: u32,
    pub(super) depth: u32,
    /// The link before it, unless its depth is zero.
    pub(super) parent: u32,
    /// Which of the parent's moves it is, or which of the starts.
    pub(super) choice: u32,
}

pub(super) struct Trail<'a> {
    survey: &'a Survey<'a>,
    pub(super) tuples: Tuples,
    pub(super) links: Vec<Link>,
}

impl<'a> Trail<'a> {
    pub(super) fn new(survey: &'a Survey<'a>) -> Self {
        Self { survey, tuples: Tuples::new(&survey.problem.wiring), links: Vec::new() }
    }

    /// Adds the link to a tuple, by a parent's move or else as a start, and returns its number.
    pub(super) fn add(&mut self, parent: Option<usize>, choice: usize, tuple: &[u32]) -> usize {
        self.links.push(Link {
            location: self.tuples.number(tuple) as u32,
            depth: parent.map_or(0, |parent| self.links[parent].depth + 1),
            parent: parent.unwrap_or(0) as u32,
            choice: choice as u32,
        });
        self.links.len() - 1
    }

    /// A search keeps to the bounds of the product too.
    pub(super) fn check_size(&self, joiner: &Joiner) -> Result<(), ModelError> {
        self.survey.problem.bounds.check(Extent {
            locations: self.tuples.len(),
            edges: self.links.len(),
            ..joiner.extent()
        })
    }

    pub(super) fn tuple(&self, link: usize) -> &[u32] {
        self.tuples.get(self.links[link].location as usize)
    }

    /// The links from a start to this one.
    pub(super) fn ancestry(&self, link: usize) -> Vec<usize> {
        let parent = |&link: &usize| (self.links[link].depth > 0).then_some(self.links[link].parent as usize);
        let mut links: Vec<usize> = std::iter::successors(Some(link), parent).collect();
        links.reverse();
        links
    }

    /// The start and the moves that lead to a link.
    pub(super) fn path(&self, link: usize) -> (&'a Start, Vec<Vec<Step>>) {
        let links = self.ancestry(link);
        let move_into = |&link: &usize| {
            let Link { parent, choice, .. } = self.links[link];
            self.survey.problem.wiring.moves(self.tuple(parent as usize)).swap_remove(choice as usize)
        };
        (&self.survey.starts[self.links[links[0]].choice as usize], links[1..].iter().map(move_into).collect())
    }
}
