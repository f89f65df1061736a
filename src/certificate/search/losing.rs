//! The reasons for lost pieces, from the solver's log. Only the pieces that the claim rests on are kept.

use std::collections::BTreeSet;

use nnc_polyhedra::{CoverRule, PieceSet, Polyhedron};

use super::choice::{delay_into, leap};
use super::hazards::Hazards;
use super::naming::{position, rows};
use crate::certificate::witness::{End, Landings, Leap, Loss, Lost, Way};
use crate::geometry::{Flow, State};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Arena, Derivation, Ranking, Reason};

/// A lost piece with its location and its rank.
type Ranked = (usize, usize, Lost);

pub(super) struct Losses<'a, P> {
    arena: &'a Arena<P>,
    ranking: Ranking<'a, P>,
    hazards: &'a Hazards<'a, P>,
    budget: &'a Budget,
    /// The ranks that have been cited and have no reason yet.
    owed: BTreeSet<usize>,
    /// The first rank that the log does not use.
    next_rank: usize,
    found: Vec<Ranked>,
}

impl<'a, P: Polyhedron> Losses<'a, P> {
    pub fn new(arena: &'a Arena<P>, log: &'a Derivation<P>, hazards: &'a Hazards<'a, P>, budget: &'a Budget) -> Self {
        let ranking = Ranking::new(log, arena.plant().locations().len());
        Self { arena, ranking, hazards, budget, owed: BTreeSet::new(), next_rank: log.entries.len(), found: Vec::new() }
    }

    /// The rank of a lost piece that holds a state.
    pub fn rank_of_state(&mut self, state: &State) -> Option<usize> {
        self.ranking.rank(state).map(|rank| self.cite(rank))
    }

    /// The rank of a lost piece that holds `piece`. It is a new one unless the log has such.
    pub fn rank_of(&mut self, location: usize, piece: &P) -> Result<usize, Stop> {
        self.budget.check()?;
        let parts = self.older(location, piece, usize::MAX);
        if let [only] = parts[..] {
            return Ok(only);
        }
        self.found.push((location, self.next_rank, Lost { piece: rows(piece), reason: Loss::Union(parts) }));
        self.next_rank += 1;
        Ok(self.next_rank - 1)
    }

    /// All pieces that have been cited, and those that they rest on.
    pub fn finish(mut self) -> Result<Vec<Ranked>, Stop> {
        // A reason cites lower ranks only, so no rank comes up twice.
        while let Some(rank) = self.owed.pop_last() {
            self.budget.check()?;
            let (entry, reason) = (self.ranking.entry(rank), self.reason(rank)?);
            self.found.push((entry.location, rank, Lost { piece: rows(&entry.piece), reason }));
        }
        Ok(self.found)
    }

    fn cite(&mut self, rank: usize) -> usize {
        self.owed.insert(rank);
        rank
    }

    fn leap(&mut self, edge: usize, rank: usize) -> Leap {
        leap(self.arena.plant(), edge, self.cite(rank), &self.ranking.entry(rank).piece)
    }

    /// Few lost pieces below a rank that cover `piece`.
    fn older(&mut self, location: usize, piece: &P, below: usize) -> Vec<usize> {
        let candidates = self.ranking.near(location, piece, below).map(|(rank, lost)| (rank, lost.clone())).collect();
        early_cover(piece, candidates).into_iter().map(|rank| self.cite(rank)).collect()
    }

    fn reason(&mut self, rank: usize) -> Result<Loss, Stop> {
        let entry = self.ranking.entry(rank);
        Ok(match &entry.reason {
            Reason::Unsafe => Loss::Unsafe(self.hazards.meeting(entry.location, &entry.piece, self.budget)?),
            Reason::Union(parts) => Loss::Union(parts.iter().map(|&part| self.cite(part)).collect()),
            &Reason::Jump { edge, target } => Loss::Jump(self.leap(edge, target)),
            Reason::Flow { exposed, target } => Loss::Flow(self.way(rank, exposed, *target)?),
            Reason::Stall { exposed, end } => {
                let plant = self.arena.plant();
                let arrival = |end: &P| {
                    let flows = plant.flows_around(entry.location, exposed, end);
                    let leads_there =
                        |flow: &&Flow<P>| end.positive_post_flow(flow.reversed().rates()).contains(&entry.piece);
                    let flow = flows.into_iter().find(leads_there).unwrap_or(plant.flow(entry.location));
                    End { piece: rows(end), arrival: delay_into(flow, end), onward: None }
                };
                let ends = end.iter().map(arrival).collect();
                Loss::Stall(Way { ends, ..self.helpless_way(rank, exposed)? })
            }
            Reason::Loop => Loss::Loop,
            Reason::Drift => Loss::Drift,
        })
    }

    fn way(&mut self, rank: usize, exposed: &P, target: usize) -> Result<Way, Stop> {
        let plant = self.arena.plant();
        let entry = self.ranking.entry(rank);
        let goal = &self.ranking.entry(target).piece;
        let passes =
            |flow: &Flow<P>, way: &P, ends: &[P]| flow.pre_within(way, ends).contains(&entry.piece.clone().into());
        let flows = plant.flows_around(entry.location, exposed, goal);
        let is_its_own = |flow: &&Flow<P>| flows.len() == 1 || passes(flow, exposed, &flow.entry(exposed, goal));
        let flow = flows.iter().copied().find(is_its_own).unwrap_or(plant.flow(entry.location));
        // The narrower the way, the fewer pieces its commands lead to.
        let mut way = exposed.meet(&entry.piece.closure());
        let mut ends = flow.entry(&way, goal);
        if !passes(flow, &way, &ends) {
            way = exposed.clone();
            ends = flow.entry(exposed, goal);
        }
        let ends = self::ends(flow, &ends, goal);
        Ok(Way { target: self.cite(target), ends, ..self.helpless_way(rank, &way)? })
    }

    /// A way with the older pieces that its commands lead to, but with no target yet.
    fn helpless_way(&mut self, rank: usize, way: &P) -> Result<Way, Stop> {
        let (plant, entry) = (self.arena.plant(), self.ranking.entry(rank));
        let (mut commands, mut picks) = (Landings::new(), Vec::new());
        for choice in self.arena.moves(entry.location) {
            self.budget.check()?;
            match choice.edges[..] {
                [edge] if !self.arena.environment_picks(choice) => {
                    let outcomes = plant.post(edge, way);
                    let lost = outcomes.iter().flat_map(|outcomes| self.older(plant.target(edge), outcomes, rank));
                    let lost: Vec<usize> = lost.collect();
                    commands.extend((!lost.is_empty()).then(|| (position(plant, edge), lost)));
                }
                _ => picks.extend(self.picks(&choice.edges, way, rank)),
            }
        }
        Ok(Way { piece: rows(way), target: 0, ends: Vec::new(), commands, picks })
    }

    /// Outcomes below a rank, so that each point of a way at which one of the edges is enabled has one.
    fn picks(&mut self, edges: &[usize], way: &P, below: usize) -> Vec<Leap> {
        let (plant, mut candidates) = (self.arena.plant(), Vec::new());
        for &edge in edges {
            for outcomes in plant.post(edge, way) {
                for (rank, lost) in self.ranking.near(plant.target(edge), &outcomes, below) {
                    candidates.extend(plant.pre(edge, lost).map(|source| ((rank, edge), source)));
                }
            }
        }
        early_cover(way, candidates).into_iter().map(|(rank, edge)| self.leap(edge, rank)).collect()
    }
}

/// The pieces at which a way passes into `goal`, with their hints.
pub(super) fn ends<P: Polyhedron>(flow: &Flow<P>, pieces: &[P], goal: &P) -> Vec<End> {
    let end = |end: &P| End {
        piece: rows(end),
        arrival: delay_into(flow, end),
        onward: (!goal.contains(end)).then(|| delay_into(flow, goal)),
    };
    pieces.iter().map(end).collect()
}

/// The keys of few candidates, early ones first, that cover as much of a piece as all do.
pub(super) fn early_cover<P: Polyhedron, K: Ord + Copy>(piece: &P, mut candidates: Vec<(K, P)>) -> BTreeSet<K> {
    candidates.retain(|(_, candidate)| !candidate.is_empty() && candidate.may_intersect(piece));
    let (keys, pieces): (Vec<K>, Vec<P>) = candidates.into_iter().unzip();
    let mut rule = EarlyFirst { keys, chosen: BTreeSet::new() };
    PieceSet::find_cover(&[&pieces.into_iter().collect()], piece, &mut rule).expect("the rule never gives up");
    rule.chosen
}

/// Prefers the candidates whose key is in use already, and then the early ones.
struct EarlyFirst<K> {
    keys: Vec<K>,
    chosen: BTreeSet<K>,
}

impl<P, K: Ord + Copy> CoverRule<P> for EarlyFirst<K> {
    const SKIPS_GAPS: bool = true;

    fn rank(&self, id: usize) -> Option<usize> {
        Some(if self.chosen.contains(&self.keys[id]) { 0 } else { 1 + id })
    }

    fn take(&mut self, id: usize, _: &P, _: bool) -> bool {
        self.chosen.insert(self.keys[id]);
        true
    }
}
