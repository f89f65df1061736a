//! Whether time passes within a region.
//!
//! The environment may make as many jumps as it likes, and is then to blame. So only a *willing* one matters, which
//! waits while it can and jumps where it is forced to. Those jumps and the commands must take time together.

use nnc_polyhedra::{BigRational, Constraint, Poly, Polyhedron, Region, Relation};
use num_traits::{One, Signed};
use rustc_hash::{FxHashMap, FxHashSet};

use super::walls::{Walls, follows_affine_flow};
use super::{Cycles, Link, ZenoCycle};
use crate::geometry::{States, reach_through, subtract};
use crate::limits::{Budget, Stop};
use crate::synthesis::Arena;
use crate::synthesis::blocked::{blocked, stay};
use crate::synthesis::held::Held;

/// Before an open end, a willing environment jumps once it is this near, relative to the bound if that is small.
const NEARNESS: i64 = 1 << 20;

/// Why time is not proved to pass.
pub(crate) struct ZenoRisk {
    pub cycle: ZenoCycle,
    /// The labels of the commands that may come infinitely fast, in increasing order.
    pub commands: Vec<usize>,
    /// The states from which the environment's own forced jumps may.
    pub forced: States<Poly>,
}

/// Whether every cycle takes time, whoever jumps. Most models are written like that, and their text shows it.
pub(crate) fn all_cycles_take_time(arena: &Arena<Poly>, budget: &Budget) -> Result<bool, Stop> {
    let links: Vec<Link> = (0..arena.game().automaton().edges().len()).map(Link::whole).collect();
    Ok(Cycles::of(arena, &links, None, budget)?.unproved.is_empty())
}

/// `None` proves that time passes in a region that has no stall, whichever commands keep the play in it.
pub(crate) fn zeno_risk(arena: &Arena<Poly>, held: &Held<'_, Poly>, budget: &Budget) -> Result<Option<ZenoRisk>, Stop> {
    let (links, cycles) = willing_links(arena, held, budget)?;
    let Some(cycle) = cycles.example(arena, &links) else { return Ok(None) };
    let (plant, edges) = (arena.plant(), arena.game().automaton().edges());
    let suspects = || cycles.unproved.iter().flatten().map(|&link| &links[link]);
    let labels = suspects().filter(|link| arena.is_command(link.edge)).filter_map(|link| edges[link.edge].label());
    let mut commands: Vec<usize> = labels.collect();
    commands.sort_unstable();
    commands.dedup();

    let jumps: Vec<Link> = links.iter().filter(|link| !arena.is_command(link.edge)).cloned().collect();
    let of_jumps = Cycles::of(arena, &jumps, Some(held), budget)?;
    let mut forced = vec![Region::empty(plant.dimension()); plant.locations().len()];
    for link in of_jumps.unproved.iter().flatten().map(|&link| &jumps[link]).filter(|it| arena.is_way_on(it.edge)) {
        let source = plant.source(link.edge);
        forced[source] = forced[source].union(&link.sources(plant));
    }
    let cycle = of_jumps.example(arena, &jumps).unwrap_or(cycle);
    Ok(Some(ZenoRisk { cycle, commands, forced: forced.into_iter().collect() }))
}

/// The commands and the foreign jumps, then jumps by which the environment can always go on, and what is proved of their cycles.
pub(crate) fn willing_links(
    arena: &Arena<Poly>,
    held: &Held<'_, Poly>,
    budget: &Budget,
) -> Result<(Vec<Link>, Cycles), Stop> {
    let plant = arena.plant();
    let locations = || plant.locations().filter(|&location| !held.lacks(location));
    let commands = locations().flat_map(|location| arena.moves(location)).flat_map(|choice| &choice.edges);
    let foreign = locations().flat_map(|location| plant.outgoing(location)).filter(|&&edge| arena.is_foreign(edge));
    let mut links: Vec<Link> = commands
        .chain(foreign)
        .filter(|&&edge| !held.lacks(plant.target(edge)))
        .map(|&edge| Link::whole(edge))
        .collect();
    let late: Vec<_> =
        locations().map(|at| Ok((at, forced_states(arena, at, budget)?))).collect::<Result<_, Stop>>()?;
    // In a network, the jump that belongs to a wall is one of many that are enabled somewhere on it.
    let own = late.iter().flat_map(|(location, states)| links_that_cover(arena, *location, states));
    let fewest: Vec<Link> = links.iter().cloned().chain(own).collect();
    let cycles = Cycles::of(arena, &fewest, Some(held), budget)?;
    if cycles.unproved.is_empty() {
        return Ok((fewest, cycles));
    }
    links.extend(late.iter().flat_map(|(location, states)| links_at(arena, *location, states)));
    let mut is_cut_to_region = false;
    loop {
        let cycles = Cycles::of(arena, &links, Some(held), budget)?;
        let is_jump = |link: &usize| arena.is_way_on(links[*link].edge);
        let suspects: FxHashSet<usize> = cycles.unproved.iter().flatten().copied().filter(is_jump).collect();
        if suspects.is_empty() {
            return Ok((links, cycles));
        }
        if let Some(fewer) = without_needless(arena, &links, &suspects, budget)? {
            links = fewer;
        } else if !std::mem::replace(&mut is_cut_to_region, true) {
            links = cut_to_region(arena, &links, held, budget)?;
        } else {
            return Ok((links, cycles));
        }
    }
}

/// The environment's jumps from some states of a location.
pub(super) fn links_at(arena: &Arena<Poly>, location: usize, states: &Region<Poly>) -> Vec<Link> {
    let mut links = Vec::new();
    for edge in arena.ways_on(location).filter(|_| !states.is_empty()) {
        for enabled in arena.plant().enabled(edge).pieces() {
            let parts = states.pieces().iter().map(|piece| piece.meet(enabled)).filter(|part| !part.is_empty());
            links.extend(parts.map(|part| Link::from_piece(edge, &part)));
        }
    }
    links
}

/// [`links_at`], with just one for each piece from all of which some jump can be taken: the one enabled least widely.
fn links_that_cover(arena: &Arena<Poly>, location: usize, states: &Region<Poly>) -> Vec<Link> {
    let edges = arena.ways_on(location).filter(|_| !states.is_empty());
    let enabled: Vec<(usize, Region<Poly>)> = edges.map(|edge| (edge, arena.plant().enabled(edge))).collect();
    let links = |piece: &Poly| {
        let covering = enabled.iter().filter(|(_, region)| region.pieces().iter().any(|it| it.contains(piece)));
        match covering.reduce(|best, other| if best.1.contains(&other.1) { other } else { best }) {
            Some(&(edge, _)) => vec![Link::from_piece(edge, piece)],
            None => links_at(arena, location, &piece.clone().into()),
        }
    };
    states.pieces().iter().flat_map(links).collect()
}

fn has_open_ends(arena: &Arena<Poly>, location: usize) -> bool {
    !arena.plant().invariant(location).pieces().iter().all(Polyhedron::is_closed)
}

/// Where a willing environment jumps: at the walls, and just before the open ends.
fn forced_states(arena: &Arena<Poly>, location: usize, budget: &Budget) -> Result<Region<Poly>, Stop> {
    budget.check()?;
    let plant = arena.plant();
    let written = &plant.automaton().locations()[location];
    if written.is_frontier() || arena.ways_on(location).next().is_none() {
        return Ok(Region::empty(plant.dimension()));
    }
    let (walls, invariant) = (Walls::region_of(plant, location, budget)?, plant.invariant(location));
    if !has_open_ends(arena, location) {
        return Ok(walls);
    }
    let last_stretches = invariant.flat_map(|room| {
        let sides = room.constraints();
        let open = sides.iter().filter(|side| side.relation() == Relation::Greater);
        open.map(|side| room.constrain(&[near(side)])).collect::<Vec<_>>()
    });
    let late = walls.union(&last_stretches);
    if follows_affine_flow(written) {
        return Ok(late);
    }
    let (flow, stays) = (plant.flow(location), stay(plant.flow(location), invariant));
    let can_stay = reach_through(flow, &stays, invariant, budget)?;
    let late = subtract(&late, &can_stay, budget)?;
    let late_exits = late.meet(&arena.where_environment_can_jump(location)).union(&stays);
    let settled = reach_through(flow, &late_exits, invariant, budget)?.union(&blocked(arena, location, budget)?);
    // From these it cannot wait that long, or its way there has passed.
    let early = subtract(invariant, &settled, budget)?;
    Ok(late.union(&early))
}

fn near(side: &Constraint) -> Constraint {
    let steepest = side.variables().map(|variable| side.coefficient(variable).abs()).max().unwrap_or_default();
    let size = BigRational::from(side.constant().abs().min(steepest)).max(BigRational::one());
    side.expr().at_most(size / BigRational::from_integer(NEARNESS.into()))
}

/// The links with each suspect kept only where no other jump of the environment will do. `None` if none shrinks.
fn without_needless(
    arena: &Arena<Poly>,
    links: &[Link],
    suspects: &FxHashSet<usize>,
    budget: &Budget,
) -> Result<Option<Vec<Link>>, Stop> {
    let plant = arena.plant();
    let mut served: FxHashMap<usize, Region<Poly>> = FxHashMap::default();
    for (number, link) in links.iter().enumerate() {
        if !suspects.contains(&number) && arena.is_way_on(link.edge) {
            let region = served.entry(plant.source(link.edge)).or_insert_with(|| Region::empty(plant.dimension()));
            region.push(Poly::from_constraints(plant.dimension(), &link.within));
        }
    }
    let (mut kept, mut has_shrunk) = (Vec::new(), false);
    for (number, link) in links.iter().enumerate() {
        let others = served.get(&plant.source(link.edge)).filter(|_| suspects.contains(&number));
        let own = || Region::from(Poly::from_constraints(plant.dimension(), &link.within));
        match others.filter(|others| others.intersects(&own())) {
            Some(others) => {
                kept.extend(
                    subtract(&own(), others, budget)?.pieces().iter().map(|it| Link::from_piece(link.edge, it)),
                );
                has_shrunk = true;
            }
            None => kept.push(link.clone()),
        }
    }
    Ok(has_shrunk.then_some(kept))
}

/// The links with the environment's jumps taken only from held states. The way to one before an open end may not be.
fn cut_to_region(
    arena: &Arena<Poly>,
    links: &[Link],
    held: &Held<'_, Poly>,
    budget: &Budget,
) -> Result<Vec<Link>, Stop> {
    let (plant, mut cut) = (arena.plant(), Vec::new());
    for link in links {
        let source = plant.source(link.edge);
        if !arena.is_way_on(link.edge) || has_open_ends(arena, source) {
            cut.push(link.clone());
            continue;
        }
        let parts = held.part_of(source, &Poly::from_constraints(plant.dimension(), &link.within).into(), budget)?;
        cut.extend(parts.pieces().iter().map(|part| Link::from_piece(link.edge, part)));
    }
    Ok(cut)
}
