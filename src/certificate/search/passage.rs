//! The witness that time passes in a region.

use std::collections::BTreeMap;

use nnc_polyhedra::Poly;

use super::choice::solved;
use super::evasion::reason;
use super::naming::{position, rows};
use crate::certificate::witness::{Lost, Place};
use crate::certificate::witness_of_time::{self, LinkName, Passage, Reduction, Step};
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::synthesis::reductions::time::{Cycles, Gauge, Link, Rule, Walls, greatest_rate, willing_links};
use crate::synthesis::{Arena, Cause, Held, ways_on_by};

/// Adds the walls and the onward pieces to the places of the region, to which no other place may be added later.
pub(super) fn passage(
    arena: &Arena<Poly>,
    winning: &States<Poly>,
    places: &mut BTreeMap<usize, Place>,
    budget: &Budget,
) -> Result<Passage, Stop> {
    let plant = arena.plant();
    let held = Held::Within(winning);
    let all_states = arena.plant().all_states();
    let (willing, _) = willing_links(arena, &held, budget)?;
    let mut by_source: BTreeMap<usize, Vec<&Link>> = BTreeMap::new();
    willing.iter().for_each(|link| by_source.entry(plant.source(link.edge)).or_default().push(link));

    let (mut links, mut names) = (Vec::new(), Vec::new());
    for (number, (&location, place)) in places.iter_mut().enumerate().filter(|(_, (at, _))| !held.lacks(**at)) {
        let walls = Walls::of(plant, location, budget)?;
        place.walls = walls.region.pieces().iter().map(rows).collect();
        place.motions =
            walls.motions.iter().map(|it| solved::<Poly>(it, plant.dimension(), plant.dimension())).collect();

        let own = by_source.remove(&location).unwrap_or_default();
        let (commands, jumps): (Vec<&Link>, Vec<&Link>) = own.into_iter().partition(|link| !arena.is_way_on(link.edge));
        for command in commands {
            names.push((number, LinkName::Command(position(plant, command.edge))));
            links.push(command.clone());
        }
        let ways = ways_on_by(arena, location, &jumps, budget)?;
        for (rank, way) in ways.iter().enumerate() {
            let reason = reason(arena, location, &ways, rank, &all_states, None);
            place.onward.insert(rank, Lost { piece: rows(&way.piece), reason });
            if let Cause::Jump { edge, .. } = way.cause {
                names.push((number, LinkName::Onward(rank)));
                links.push(Link::from_piece(edge, &way.piece));
            }
        }
    }
    let step =
        |(part, rule): (Vec<usize>, Rule)| Step { reduction: reduction(arena, &links, &part, rule), links: part };
    let steps = Cycles::of(arena, &links, Some(&held), budget)?.proved.into_iter().map(step).collect();
    Ok(Passage { links: names, steps })
}

fn reduction(arena: &Arena<Poly>, links: &[Link], part: &[usize], rule: Rule) -> Reduction {
    let rate = greatest_rate(arena, links, part, &rule).unwrap_or_default().to_string();
    let bounded =
        |Gauge { variable, sign }| witness_of_time::Gauge { coordinate: variable, is_negated: sign < 0, rate };
    match rule {
        Rule::Unused(links) => Reduction::Unused(links),
        Rule::Climb { gauge, level, threshold, low, high } => Reduction::Climb {
            gauge: bounded(gauge),
            level: level.to_string(),
            threshold: threshold.to_string(),
            low,
            high,
        },
        Rule::Descent { gauge, floor, fall, lowering } => {
            Reduction::Descent { gauge: bounded(gauge), floor: floor.to_string(), fall: fall.to_string(), lowering }
        }
    }
}
