//! Guessing.
use super::{Arena, worklist::Worklist};
use crate::control::{Budget, Stop};
use crate::geometry::States;
use nnc_polyhedra::Polyhedron;
use std::sync::Arc;
pub(super) struct Guesser<'a, P> {
    arena: &'a Arc<Arena<P>>,
    initial: &'a States<P>,
    budget: &'a Budget,
}
impl<'a, P: Polyhedron> Guesser<'a, P> {
    pub fn new(arena: &'a Arc<Arena<P>>, initial: &'a States<P>, budget: &'a Budget) -> Self {
        Self { arena, initial, budget }
    }
    pub fn try_to_close(&mut self, _exact: &Worklist<P>) -> Result<Option<States<P>>, Stop> {
        Ok(None)
    }
}
