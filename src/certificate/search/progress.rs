//! The witness that a goal is achieved, from the solver's layers.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{PieceSet, Poly, Region};

use super::choice::{delay_into, leap};
use super::evasion::{landings, reason};
use super::losing::early_cover;
use super::naming::rows;
use super::safety::WinFinder;
use crate::certificate::witness::{Act, Duty, End, Landings, Lost, Place, Win};
use crate::geometry::{States, merge, touching};
use crate::limits::{Budget, Stop};
use crate::model::Outcomes;
use crate::synthesis::{Arena, Layer, Role, Surroundings, outside, stalls, ways_on};

struct RankFinder<'a> {
    arena: &'a Arena<Poly>,
    /// The pieces of the ranks that are done. Each has its number in the witness as its id.
    listed: Vec<PieceSet<Poly>>,
    goal: Vec<PieceSet<Poly>>,
    held: Vec<Region<Poly>>,
    places: BTreeMap<usize, Place>,
    /// The locations in which time could stop while the controller waits, were the environment not able to go on.
    may_stop: BTreeSet<usize>,
    budget: &'a Budget,
}

/// The witness of some layers.
pub(super) struct Ranked {
    pub places: BTreeMap<usize, Place>,
    /// Their pieces, each with its number as its id.
    pub listed: Vec<PieceSet<Poly>>,
    /// The states of the pieces that hold.
    pub held: States<Poly>,
}

/// If some layers hold, the arena must have its stalls.
pub(super) fn ranked(arena: &Arena<Poly>, layers: &[Layer<Poly>], budget: &Budget) -> Result<Ranked, Stop> {
    let plant = arena.plant();
    let nothing = vec![PieceSet::default(); plant.locations().len()];
    let mut search = RankFinder {
        arena,
        listed: nothing.clone(),
        goal: nothing,
        held: plant.no_states().regions().to_vec(),
        places: BTreeMap::new(),
        may_stop: BTreeSet::new(),
        budget,
    };
    for rank in layers.chunk_by(|a, b| a.rank == b.rank) {
        match rank[0].role {
            Role::Hold => search.hold(rank)?,
            Role::Goal | Role::Advance => search.add(rank)?,
        }
    }

    let RankFinder { listed, held, mut places, may_stop, .. } = search;
    let (all_states, turn) = (plant.all_states(), arena.game().provenance().memory().map(|memory| memory.label));
    for (&location, place) in &mut places {
        let room =
            |piece: &Poly| End { piece: rows(piece), arrival: delay_into(plant.flow(location), piece), onward: None };
        place.rooms = plant.invariant(location).pieces().iter().map(room).collect();
        if may_stop.contains(&location) {
            let ways = ways_on(arena, location, &all_states, budget)?;
            let lost = |at: usize| Lost {
                piece: rows(&ways[at].piece),
                reason: reason(arena, location, &ways, at, &all_states, None),
            };
            place.lost = (0..ways.len()).map(|at| (at, lost(at))).collect();
        }
        let is_turn = |edge: &&usize| turn.is_some() && plant.automaton().edges()[**edge].label() == turn;
        let Some(&edge) = plant.outgoing(location).iter().find(is_turn) else { continue };
        for (win, piece) in place.win.iter_mut().zip(listed[location].pieces()) {
            if let Some((_, Duty::Arrive(next))) = &mut win.progress {
                *next = landings(arena, &listed, &[edge], piece).into_values().flatten().collect();
            }
        }
    }
    Ok(Ranked { places, listed, held: held.into_iter().collect() })
}

impl RankFinder<'_> {
    /// Adds the layers of a rank that holds. They include the lower ranks, which need not lie in the goal.
    fn hold(&mut self, layers: &[Layer<Poly>]) -> Result<(), Stop> {
        let mut grown = Vec::new();
        for &Layer { location, ref waiting, .. } in layers {
            let mut parts = Vec::new();
            for piece in waiting.pieces() {
                parts.extend(outside(&[&self.listed[location]], piece.clone(), self.budget)?);
            }
            let fresh = merge(waiting.dimension(), parts, self.budget)?;
            fresh.pieces().iter().for_each(|piece| _ = self.listed[location].insert(piece.clone()));
            self.held[location] = self.held[location].union(&fresh);
            grown.extend((!fresh.is_empty()).then_some(location));
        }
        let search = WinFinder { arena: self.arena, winning: &self.listed, budget: self.budget };
        for location in grown {
            let place = self.places.remove(&location).unwrap_or_default();
            self.places.insert(location, search.extended(location, place, Some(layers[0].rank))?);
        }
        Ok(())
    }

    /// Adds the layers of any other rank.
    fn add(&mut self, layers: &[Layer<Poly>]) -> Result<(), Stop> {
        let mut found = Vec::new();
        for layer @ &Layer { rank, location, .. } in layers {
            let jumps: Vec<usize> = self.arena.uncontrollable_edges(location).collect();
            let waits = || if layer.role == Role::Goal { Duty::Arrive(Vec::new()) } else { Duty::Wait };
            let mut duties: Vec<(Poly, Duty)> = layer.waiting.pieces().iter().map(|it| (it.clone(), waits())).collect();
            for piece in layer.acting.pieces() {
                // In the goal the environment may be able to jump anywhere.
                for part in outside(&[&self.goal[location]], piece.clone(), self.budget)? {
                    let acts = self.acts(rank, location, &part)?;
                    duties.push((part, Duty::Act(acts)));
                }
            }
            for (piece, duty) in duties {
                self.budget.check()?;
                let jumps =
                    landings(self.arena, &self.listed, if layer.role == Role::Goal { &[] } else { &jumps }, &piece);
                let progress = Some((rank, duty));
                found.push((
                    location,
                    Win {
                        piece: rows(&piece),
                        jumps,
                        neighbours: Vec::new(),
                        acts: Vec::new(),
                        cells: Vec::new(),
                        progress,
                    },
                    piece,
                ));
            }
        }
        let ids: Vec<usize> =
            found.iter().map(|(location, _, piece)| self.listed[*location].insert(piece.clone())).collect();
        for (id, (location, mut win, piece)) in ids.into_iter().zip(found) {
            match win.progress {
                Some((_, Duty::Arrive(_))) => _ = self.goal[location].insert(piece),
                Some((_, Duty::Wait)) => {
                    let exits = self.arena.plant().exits(location, &piece);
                    let near = exits.iter().flat_map(|exit| touching(&self.listed[location], &exit.face));
                    win.neighbours =
                        Vec::from_iter(BTreeSet::from_iter(near.map(|it| it.0).filter(|&other| other != id)));
                    self.may_stop
                        .extend((!stalls(self.arena.plant(), location, &piece).is_empty()).then_some(location));
                }
                _ => {}
            }
            self.places.entry(location).or_default().win.push(win);
        }
        Ok(())
    }

    /// Lists few act pieces that cover a piece, and returns their numbers.
    fn acts(&mut self, rank: usize, location: usize, piece: &Poly) -> Result<Vec<usize>, Stop> {
        let (arena, plant) = (self.arena, self.arena.plant());
        let scene = Surroundings { arena, location, good: &self.listed, budget: self.budget };
        let mut options = Vec::new();
        for choice in arena.moves(location) {
            options.extend(scene.escapes(choice, piece)?.into_iter().map(|escape| (choice, escape)));
        }
        let chosen = early_cover(piece, options.iter().map(|(_, escape)| escape.piece.clone()).enumerate().collect());
        let acts = &mut self.places.entry(location).or_default().acts;
        let first = acts.len();
        for (choice, escape) in chosen.into_iter().map(|at| &options[at]) {
            let goal = self.listed[plant.target(escape.edge)].get(escape.target).expect("none is removed");
            let outcomes = match arena.game().outcomes() {
                Outcomes::Chosen => Landings::new(),
                Outcomes::Adversarial => landings(arena, &self.listed, &choice.edges, &escape.piece),
            };
            let leap = leap(plant, escape.edge, escape.target, goal);
            acts.push(Act { piece: rows(&escape.piece), leap, outcomes, rank: Some(rank) });
        }
        Ok((first..acts.len()).collect())
    }
}
