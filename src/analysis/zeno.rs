//! Cycles of a game as it is written that may allow infinitely many jumps in finite time.

use nnc_polyhedra::{Poly, Polyhedron};

use crate::limits::{Budget, Stop};
use crate::synthesis::reductions::time::{Cycles, Link, ZenoCycle};
use crate::synthesis::{Arena, Held};

/// A cycle that may allow infinitely many jumps in finite time, one with a command if possible. `None` proves that
/// there is none.
///
/// # Errors
/// The limit that was reached.
pub fn zeno_cycle<P: Polyhedron>(arena: &Arena<P>, budget: &Budget) -> Result<Option<ZenoCycle>, Stop> {
    let (arena, links) = (Arena::new(arena.game()), all_links(arena));
    Ok(Cycles::of(&arena, &links, None, budget)?.example(&arena, &links))
}

/// [`zeno_cycle`], among the edges that a play within the winning region may use.
pub(super) fn held_zeno_cycle<P: Polyhedron>(
    arena: &Arena<P>,
    held: &Held<'_, P>,
    budget: &Budget,
) -> Result<Option<ZenoCycle>, Stop> {
    // Copying and asking the region is costly, and seldom needed.
    if zeno_cycle(arena, budget)?.is_none() {
        return Ok(None);
    }
    let (arena, links) = (Arena::new(arena.game()), all_links(arena));
    Ok(held.on_kernel(|held| Cycles::of(&arena, &links, Some(held), budget))?.example(&arena, &links))
}

/// A cycle with a jump of the environment that may allow infinitely many jumps in finite time.
pub(crate) fn environment_cycle(arena: &Arena<Poly>, budget: &Budget) -> Result<Option<ZenoCycle>, Stop> {
    let links = all_links(arena);
    Ok(Cycles::of(arena, &links, None, budget)?.starting_with(arena, &links, |edge| !arena.is_command(edge)))
}

fn all_links<P: Polyhedron>(arena: &Arena<P>) -> Vec<Link> {
    (0..arena.game().automaton().edges().len()).map(Link::whole).collect()
}
