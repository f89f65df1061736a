//! The states that have been found by following moves from the start, in the locations that this has met.
//!
//! Its user decides in which order the pieces are followed.

use std::rc::Rc;

use lha_model::shapes::Condition;
use nnc_polyhedra::{PieceSet, Polyhedron};

use super::dynamics::{Dynamics, Site};
use super::scout::{Result, Survey};
use super::trail::Trail;
use crate::limits::Budget;
use crate::model::take_move;
use crate::verification::problem::{cost_of, is_covered};

/// The work that a test for a cover may take, in multiples of a piece's own. After it, the piece counts as new.
const COVER_PATIENCE: u64 = 256;

/// A location that has been met, or at least looked into.
struct Place<P> {
    site: Rc<Site<P>>,
    unsafe_values: Option<Rc<Condition>>,
    pieces: PieceSet<P>,
}

/// A piece that has not been followed yet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Find {
    /// How many pieces its location had before it.
    pub(super) id: usize,
    pub(super) link: usize,
    pub(super) depth: u32,
    /// The estimate for its location.
    pub(super) distance: u32,
    /// The label of the move into it.
    pub(super) label: Option<u32>,
    pub(super) is_unsafe: bool,
}

pub(super) struct Forward<'a, P> {
    survey: &'a Survey<'a>,
    dynamics: Dynamics<'a, P>,
    pub(super) trail: Trail<'a>,
    /// One for each tuple of the trail.
    places: Vec<Place<P>>,
    /// The number of locations that have a piece.
    pub(super) met: usize,
    pub(super) work: u64,
}

impl<'a, P: Polyhedron> Forward<'a, P> {
    pub(super) fn new(survey: &'a Survey<'a>) -> Self {
        Self {
            survey,
            dynamics: Dynamics::new(survey.problem),
            trail: Trail::new(survey),
            places: Vec::new(),
            met: 0,
            work: 0,
        }
    }

    /// The locations that have a piece.
    pub(super) fn locations(&self) -> Vec<&[u32]> {
        let met = (0..self.places.len()).filter(|&location| !self.places[location].pieces.is_empty());
        met.map(|location| self.trail.tuples.get(location)).collect()
    }

    /// Adds the start with this number.
    pub(super) fn start(&mut self, number: usize, budget: &Budget) -> Result<Vec<Find>> {
        let start = &self.survey.starts[number];
        let values = &start.values & self.dynamics.joiner.invariant(&start.tuple);
        let pieces = Condition::new(&values).restrict(&P::universe(self.survey.problem.wiring.dimension()));
        let link = self.trail.add(None, number, &start.tuple);
        self.arrive(link, None, &pieces, budget)
    }

    /// Takes each move from a piece, unless its target is more than `farthest` from the unsafe locations.
    pub(super) fn follow(&mut self, find: Find, farthest: u32, budget: &Budget) -> Result<Vec<Find>> {
        self.trail.check_size(&self.dynamics.joiner)?;
        let mut finds = Vec::new();
        let Some(piece) = self.places[self.trail.links[find.link].location as usize].pieces.get(find.id).cloned()
        else {
            return Ok(finds);
        };
        let source = self.trail.tuple(find.link).to_vec();
        for (choice, steps) in self.survey.problem.wiring.moves(&source).iter().enumerate() {
            let mut target = source.clone();
            take_move(&mut target, steps);
            self.work += cost_of(&piece);
            if self.survey.distance().from(&target) > farthest {
                continue;
            }
            let results = self.dynamics.post(steps, &piece);
            if !results.is_empty() {
                let link = self.trail.add(Some(find.link), choice, &target);
                finds.extend(self.arrive(link, steps[0].label, &results, budget)?);
            }
        }
        Ok(finds)
    }

    /// Adds the results of the newest link, and what time leads to from them. If none is new, the link is dropped.
    fn arrive(&mut self, link: usize, label: Option<u32>, results: &[P], budget: &Budget) -> Result<Vec<Find>> {
        let (location, tuple) = (self.trail.links[link].location as usize, self.trail.tuple(link));
        let distance = self.survey.distance().from(tuple);
        if location == self.places.len() {
            let unsafe_values =
                (distance == 0).then(|| self.dynamics.condition(self.survey.problem.unsafe_states.at(tuple)));
            self.places.push(Place {
                site: Rc::new(self.dynamics.site(tuple)?),
                unsafe_values,
                pieces: PieceSet::default(),
            });
        }
        let site = self.places[location].site.clone();
        let mut finds = Vec::new();
        let mut pending: Vec<P> = results.iter().flat_map(|result| site.admit(result)).collect();
        while let Some(piece) = pending.pop() {
            budget.check()?;
            // Passing from part to part of an invariant has to come to rest.
            let patience = if site.is_convex() { cost_of(&piece).saturating_mul(COVER_PATIENCE) } else { u64::MAX };
            let (is_known, work) = is_covered(&self.places[location].pieces, &piece, patience);
            self.work += work;
            if is_known {
                continue;
            }
            let mut new = site.later(&piece);
            if !site.is_convex() {
                pending.append(&mut new);
                new.push(piece);
            }
            for piece in new.into_iter().filter(|piece| !piece.is_empty()) {
                let is_unsafe = self.places[location]
                    .unsafe_values
                    .as_ref()
                    .is_some_and(|values| !values.restrict(&piece).is_empty());
                finds.push(Find {
                    id: self.record(location, piece),
                    link,
                    depth: self.trail.links[link].depth,
                    distance,
                    label,
                    is_unsafe,
                });
            }
        }
        if finds.is_empty() {
            self.trail.links.pop();
        }
        Ok(finds)
    }

    /// Pieces are not merged, so that each has one path.
    fn record(&mut self, location: usize, piece: P) -> usize {
        let pieces = &mut self.places[location].pieces;
        self.work += cost_of(&piece) * (16 + pieces.len() as u64) / 4;
        self.met += usize::from(pieces.is_empty());
        let smaller: Vec<usize> =
            pieces.near(&piece).filter(|(_, other)| piece.contains(other)).map(|(id, _)| id).collect();
        smaller.into_iter().for_each(|id| _ = pieces.remove(id));
        pieces.insert(piece)
    }
}
