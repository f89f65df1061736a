//! The hints for a region: which few pieces matter to each of its own. No complement is taken.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{PieceSet, Polyhedron};

use super::choice::leap;
use super::naming::{position, rows};
use crate::certificate::witness::{Act, Duty, Landings, Place, Win};
use crate::geometry::{States, small_cover, touching};
use crate::limits::{Budget, Stop, Workers};
use crate::model::Outcomes;
use crate::synthesis::{Arena, indexed};

/// Naming this many pieces costs the solver less than it costs to find out which are needed.
const FEW: usize = 2;

/// The region's pieces with their hints, for the locations that have any.
pub(super) fn places<P: Polyhedron>(
    arena: &Arena<P>,
    winning: &States<P>,
    workers: &Workers,
    budget: &Budget,
) -> Result<BTreeMap<usize, Place>, Stop> {
    let pieces = indexed(winning);
    let search = WinFinder { arena, winning: &pieces, budget };
    let locations: Vec<usize> = arena.plant().locations().filter(|&at| !winning.at(at).is_empty()).collect();
    let places = workers.try_map(0..locations.len(), |at| search.extended(locations[at], Place::default(), None))?;
    Ok(locations.into_iter().zip(places).collect())
}

pub(super) struct WinFinder<'a, P> {
    pub arena: &'a Arena<P>,
    /// Each piece has its number in the witness as its id.
    pub winning: &'a [PieceSet<P>],
    pub budget: &'a Budget,
}

/// Where the commands of a location keep the play in the region.
struct Acts<P> {
    pieces: PieceSet<P>,
    origins: Vec<Origin>,
}

/// The move that makes an act piece, and the edge and the piece by which it can succeed.
#[derive(Clone, Copy)]
struct Origin {
    choice: usize,
    edge: usize,
    target: usize,
}

impl<P: Polyhedron> WinFinder<'_, P> {
    /// The place with the pieces that it does not list yet. With a rank, they hold at that.
    pub fn extended(&self, location: usize, mut place: Place, rank: Option<usize>) -> Result<Place, Stop> {
        let region = &self.winning[location];
        let jumps: Vec<usize> = self.arena.uncontrollable_edges(location).collect();
        let mut acts = None;
        let mut listed: BTreeMap<usize, usize> = BTreeMap::new();
        for (own, piece) in region.since(place.win.len()) {
            let (mut neighbours, mut needed) = (BTreeSet::new(), BTreeSet::new());
            for exit in self.arena.plant().exits(location, piece) {
                self.budget.check()?;
                if let Some(cover) = (!exit.is_inside).then(|| small_cover(region, &exit.face)).flatten() {
                    neighbours.extend(cover);
                    continue;
                }
                let acts = match &acts {
                    Some(acts) => acts,
                    None => &*acts.insert(self.acts(location)?),
                };
                if let Some(cover) = exit.is_inside.then(|| small_cover(&acts.pieces, &exit.face)).flatten() {
                    needed.extend(cover);
                    continue;
                }
                neighbours.extend(touching(region, &exit.face).map(|(id, _)| id));
                needed.extend(touching(&acts.pieces, &exit.face).map(|(id, _)| id));
            }
            let plant = self.arena.plant();
            for stall in self.arena.stalls(location).iter().flat_map(|stalls| stalls.within(plant, location, piece)) {
                let acts = match &acts {
                    Some(acts) => acts,
                    None => &*acts.insert(self.acts(location)?),
                };
                needed.extend(touching(&acts.pieces, stall.end.as_ref().unwrap_or(&stall.piece)).map(|(id, _)| id));
            }
            neighbours.remove(&own);
            let mut numbers = Vec::new();
            for id in needed {
                let number = *listed.entry(id).or_insert(place.acts.len());
                if number == place.acts.len() {
                    let act = self.act(location, acts.as_ref().expect("they were searched"), id)?;
                    place.acts.push(Act { rank: rank.map(|rank| rank + 1), ..act });
                }
                numbers.push(number);
            }
            let jumps = self.landings(&jumps, piece)?;
            place.win.push(Win {
                piece: rows(piece),
                jumps,
                neighbours: Vec::from_iter(neighbours),
                acts: numbers,
                cells: self.arena.plant().cells(location).map_or_else(Vec::new, |cells| cells.touching(piece)),
                progress: rank.map(|rank| (rank, Duty::Hold)),
            });
        }
        Ok(place)
    }

    fn acts(&self, location: usize) -> Result<Acts<P>, Stop> {
        let mut acts = Acts { pieces: PieceSet::default(), origins: Vec::new() };
        for (choice, command) in self.arena.moves(location).iter().enumerate() {
            let good = |location: usize| &self.winning[location];
            for escape in self.arena.escapes_into(command, good, self.budget)? {
                acts.pieces.insert(escape.piece);
                acts.origins.push(Origin { choice, edge: escape.edge, target: escape.target });
            }
        }
        Ok(acts)
    }

    fn act(&self, location: usize, acts: &Acts<P>, id: usize) -> Result<Act, Stop> {
        let (plant, Origin { choice, edge, target }) = (self.arena.plant(), acts.origins[id]);
        let piece = acts.pieces.get(id).expect("none is removed");
        let goal = self.winning[plant.target(edge)].get(target).expect("none is removed");
        let choice = &self.arena.moves(location)[choice];
        let outcomes = match self.arena.game().outcomes() {
            Outcomes::Chosen => Landings::new(),
            _ if self.arena.environment_picks(choice) => self.landings(&choice.edges, piece)?,
            _ => Landings::from([(position(plant, edge), vec![target])]),
        };
        Ok(Act { piece: rows(piece), leap: leap(plant, edge, target, goal), outcomes, rank: None })
    }

    /// The pieces of the region in which some edges land from `source`.
    fn landings(&self, edges: &[usize], source: &P) -> Result<Landings, Stop> {
        let plant = self.arena.plant();
        let mut landings = Landings::new();
        for &edge in edges {
            self.budget.check()?;
            let region = &self.winning[plant.target(edge)];
            let mut targets = BTreeSet::new();
            if region.len() <= FEW {
                targets.extend(0..region.len());
            } else {
                for outcomes in plant.post(edge, source) {
                    let near = || touching(region, &outcomes).map(|(id, _)| id).collect();
                    targets.extend(small_cover(region, &outcomes).unwrap_or_else(near));
                }
            }
            if !targets.is_empty() {
                landings.insert(position(plant, edge), Vec::from_iter(targets));
            }
        }
        Ok(landings)
    }
}
