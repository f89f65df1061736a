//! The proof that states lose, by induction on the rank of the solver's lost pieces.
//!
//! A piece is unsafe, or has a jump of the environment into an older piece, or is a union of older ones, or flows
//! into an older one through a convex *way* on which every command leads to older pieces. Only the pieces that the
//! claims rest on are written.

use std::collections::BTreeSet;

use nnc_polyhedra::{CoverRule, PieceSet, Polyhedron, Region};

use super::safety::piece_name;
use super::script::{Named, Script, invariant, jump};
use super::smt::{self, all, any, call, closure, conjunction, in_any, not};
use crate::geometry::{State, States, meeting};
use crate::limits::Stop;
use crate::model::Outcomes;
use crate::synthesis::{Derivation, Ranking, Reason};

pub(super) struct Losses<'a, 's, P> {
    script: &'a mut Script<'s, P>,
    ranking: Ranking<'a, P>,
    /// The ranks that have been used and not yet proved.
    owed: BTreeSet<usize>,
}

impl<'a, 's, P: Polyhedron> Losses<'a, 's, P> {
    pub fn new(script: &'a mut Script<'s, P>, derivation: &'a Derivation<P>) -> Self {
        let ranking = Ranking::new(derivation, script.arena.plant().locations().len());
        Self { script, ranking, owed: BTreeSet::new() }
    }

    /// Proves that the `bad` pieces, which are defined already, and an initial state lose.
    pub fn prove(mut self, bad: Option<&States<P>>, initial: Option<&State>) -> Result<(), Stop> {
        let x = self.script.x.clone();
        self.script.comment("What loses. Each piece lostN rests only on pieces with a smaller N.");
        if let Some(state) = initial {
            let (location, point): (_, Vec<String>) = (state.location, state.values.iter().map(smt::number).collect());
            let lost = self.cite(self.ranking.rank(state));
            let facts =
                [call(&format!("initial{location}"), &point), invariant(location, &point), within(&lost, &point)];
            self.script.refute(location, "an initial state loses", [not(all(facts))])?;
        }
        for (location, region) in bad.iter().flat_map(|bad| bad.regions().iter().enumerate()) {
            for (position, piece) in region.pieces().iter().enumerate() {
                let (name, lost) = (piece_name("bad", location, position), self.older(location, piece, usize::MAX));
                self.script.refute(location, &format!("{name} loses"), [call(&name, &x), not(within(&lost, &x))])?;
            }
        }
        while let Some(rank) = self.owed.pop_last() {
            self.prove_entry(rank)?;
        }
        Ok(())
    }

    fn cite(&mut self, ranks: impl IntoIterator<Item = usize>) -> Vec<Named<P>> {
        let cite = |rank: usize| {
            self.owed.insert(rank);
            let piece = &self.ranking.entry(rank).piece;
            (self.script.define_piece(format!("lost{rank}"), piece), piece.clone())
        };
        ranks.into_iter().map(cite).collect()
    }

    /// Few lost pieces below a rank that cover `piece`.
    fn older(&mut self, location: usize, piece: &P, below: usize) -> Vec<Named<P>> {
        let candidates = self.ranking.near(location, piece, below).map(|(rank, lost)| (rank, lost.clone())).collect();
        self.cite(cover(piece, candidates))
    }

    fn prove_entry(&mut self, rank: usize) -> Result<(), Stop> {
        let (entry, x) = (self.ranking.entry(rank), self.script.x.clone());
        let (location, name) = (entry.location, format!("lost{rank}"));
        // The induction is on the ranks, so a reason that does not descend must prove nothing.
        let older =
            |target: usize, at: usize| (target < rank && self.ranking.entry(target).location == at).then_some(target);
        let (claim, reason) = match &entry.reason {
            Reason::Unsafe => {
                let (pieces, origins) = &self.script.hazards[location];
                ("is unsafe".to_owned(), in_any(meeting(pieces, &entry.piece).map(|(id, _)| &origins[id]), &x))
            }
            Reason::Union(parts) => {
                let parts: Vec<usize> = parts.iter().filter_map(|&part| older(part, location)).collect();
                ("is a union of older pieces".to_owned(), within(&self.cite(parts), &x))
            }
            &Reason::Jump { edge, target } => {
                let is_open = self.script.arena.uncontrollable_edges(location).any(|open| open == edge);
                let target = self.cite(older(target, self.script.arena.plant().target(edge)).filter(|_| is_open));
                (format!("is lost by {}", self.script.edge(edge)), self.script.can_jump(edge, &target))
            }
            Reason::Flow { exposed, target } => {
                let reason = match self.cite(older(*target, location)).pop() {
                    Some(target) => self.prove_way(rank, exposed, &target)?,
                    None => "false".to_owned(),
                };
                ("flows to the end of its way".to_owned(), reason)
            }
        };
        let holds = all([invariant(location, &x), reason]);
        self.script.refute(location, &format!("{name} {claim}"), [call(&name, &x), not(holds)])
    }

    /// Proves what a piece needs of its way and of the way's ends, and returns "`x` flows along it to an end".
    fn prove_way(&mut self, rank: usize, exposed: &P, target: &Named<P>) -> Result<String, Stop> {
        let (entry, x) = (self.ranking.entry(rank), self.script.x.clone());
        let (location, flow) = (entry.location, self.script.arena.plant().flow(entry.location));
        // The narrower the way, the fewer pieces its commands lead to.
        let mut way = exposed.meet(&entry.piece.closure());
        let mut ends = flow.entry(&way, &target.1);
        if !flow.pre_within(&way, &ends).contains(&Region::from(entry.piece.clone())) {
            (way, ends) = (exposed.clone(), flow.entry(exposed, &target.1));
        }
        let (name, faces) = (self.script.define_piece(format!("way{rank}"), &way), way.constraints());
        self.prove_exposed(rank, &name, &way)?;

        let mut reaches = Vec::new();
        for (number, end) in ends.into_iter().enumerate() {
            let end = (self.script.define_piece(format!("end{rank}_{number}"), &end), end);
            let mut passes = vec![all([closure(&faces, &x), call(&target.0, &x)])];
            if !target.1.contains(&end.1) {
                let edge = [conjunction(&faces, &x), closure(&target.1.constraints(), &x)];
                passes.push(all(edge.into_iter().chain([self.script.can_flow(location, target)])));
            }
            let claim = format!("{} leads from {name} straight into {}", end.0, target.0);
            self.script.refute(location, &claim, [call(&end.0, &x), not(any(passes))])?;
            reaches.extend([call(&end.0, &x), self.script.can_flow(location, &end)]);
        }
        Ok(all([call(&name, &x), any(reaches)]))
    }

    /// Proves that a way lies in the invariant, and that no command on it avoids the pieces below a rank.
    fn prove_exposed(&mut self, rank: usize, name: &str, way: &P) -> Result<(), Stop> {
        let (arena, x, y) = (self.script.arena, self.script.x.clone(), self.script.y.clone());
        let (plant, location) = (arena.plant(), self.ranking.entry(rank).location);
        let mut escapes = vec![not(invariant(location, &x))];
        for choice in arena.moves(location) {
            let enabled = any(choice.edges.iter().map(|&edge| jump(edge, &x, &y)));
            let fails = match choice.edges[..] {
                [edge] if arena.game().outcomes() == Outcomes::Chosen || plant.jump(edge).function().is_some() => {
                    let outcomes = plant.post(edge, way);
                    let lost: Vec<_> =
                        outcomes.iter().flat_map(|it| self.older(plant.target(edge), it, rank)).collect();
                    within(&lost, &y)
                }
                _ => self.can_go_wrong(&choice.edges, way, rank),
            };
            escapes.push(all([enabled, not(fails)]));
        }
        self.script.refute(location, &format!("every command on {name} loses"), [call(name, &x), any(escapes)])
    }

    /// "One of the edges can lead from `x` below a rank", for the points of a way.
    fn can_go_wrong(&mut self, edges: &[usize], way: &P, below: usize) -> String {
        let (plant, mut candidates) = (self.script.arena.plant(), Vec::new());
        for &edge in edges {
            for outcomes in plant.post(edge, way) {
                for (rank, lost) in self.ranking.near(plant.target(edge), &outcomes, below) {
                    candidates.extend(plant.pre(edge, lost).map(|source| ((rank, edge), source)));
                }
            }
        }
        let used = cover(way, candidates).into_iter().map(|(rank, edge)| {
            let target = self.cite([rank]);
            self.script.can_jump(edge, &target)
        });
        any(used.collect::<Vec<_>>())
    }
}

fn within<P>(pieces: &[Named<P>], point: &[String]) -> String {
    in_any(pieces.iter().map(|piece| &piece.0), point)
}

/// Few candidates, early ones first, that cover as much of a piece as all do.
fn cover<P: Polyhedron, K: Ord + Copy>(piece: &P, mut candidates: Vec<(K, P)>) -> BTreeSet<K> {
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
