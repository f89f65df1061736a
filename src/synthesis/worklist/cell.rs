//! The solver's rules, within one location.

use std::sync::OnceLock;

use nnc_polyhedra::{PieceSet, Polyhedron, Region};

use super::simplify::simplify;
use crate::geometry::{Flow, subtract};
use crate::limits::{Budget, Stop};
use crate::synthesis::arena::{Arena, Move};
use crate::synthesis::derivation::Reason;

/// A region that grows, and how much of it has been used.
#[derive(Clone)]
struct Growing<P> {
    set: PieceSet<P>,
    /// The pieces from this id on have not yet been joined with anything.
    fresh: usize,
}

impl<P> Default for Growing<P> {
    fn default() -> Self {
        Self { set: PieceSet::default(), fresh: 0 }
    }
}

impl<P: Polyhedron> Growing<P> {
    /// Adds a piece unless it is known, or lost anyway.
    fn add(&mut self, piece: P, lost: &PieceSet<P>) {
        if PieceSet::point_outside(&[lost, &self.set], &piece).is_some() {
            self.set.insert_merged(piece, |_, _| {});
        }
    }

    /// Restates the region in fewer pieces, before the new ones are joined.
    fn simplify(&mut self, budget: &Budget) -> Result<(), Stop> {
        simplify(&mut self.set, self.fresh, budget, |set, larger| {
            set.insert_merged(larger, |_, _| {});
        })
    }
}

/// What is known of a lost piece, by its id.
#[derive(Clone)]
struct Note<P> {
    /// The piece with the boundary points that can enter it at once.
    now: OnceLock<Vec<P>>,
    /// The exposed piece that it came from and that therefore has nothing to add to it.
    origin: Option<usize>,
    /// Its place in the location's log.
    entry: usize,
}

/// A logged piece: the batch that found it, and its reason with targets as places in their locations' logs.
pub(super) type Logged<P> = (u64, P, Reason<P>);

#[derive(Clone)]
pub(super) struct Cell<P> {
    pub lost: PieceSet<P>,
    notes: Vec<Note<P>>,
    /// The lost pieces from this id on have not yet met the exposed ones.
    fresh_lost: usize,
    /// For each move, where it is no escape.
    blocked: Vec<Growing<P>>,
    /// The intersections of the first two, three and more of `blocked`. The last of all is the exposed region.
    common: Vec<Growing<P>>,
    /// For each outgoing edge, the first id of its target's lost pieces that has not come along it.
    cursors: Vec<usize>,
    pub log: Option<Vec<Logged<P>>>,
}

impl<P> Default for Cell<P> {
    fn default() -> Self {
        let (lost, notes, blocked, common, cursors) = Default::default();
        Self { lost, notes, fresh_lost: 0, blocked, common, cursors, log: None }
    }
}

/// One location's turn. Its own cell has been taken out of `others`.
pub(super) struct Turn<'a, P> {
    pub arena: &'a Arena<P>,
    pub others: &'a [Cell<P>],
    pub location: usize,
    pub batch: u64,
    pub budget: &'a Budget,
}

impl<P: Polyhedron> Cell<P> {
    pub fn without_log(&self) -> Self {
        let Self { lost, notes, blocked, common, cursors, .. } = self;
        let (lost, notes, blocked, common, cursors) =
            (lost.clone(), notes.clone(), blocked.clone(), common.clone(), cursors.clone());
        Self { lost, notes, fresh_lost: self.fresh_lost, blocked, common, cursors, log: None }
    }

    /// Adds a lost piece unless it is known.
    pub fn lose(&mut self, piece: P, origin: Option<usize>, batch: u64, reason: impl FnOnce() -> Reason<P>) {
        if self.lost.covers(&piece) {
            return;
        }
        let (mut parts, mut grown) = (Vec::new(), false);
        let id = self.lost.insert_merged(piece.clone(), |id, grew| {
            grown |= grew;
            parts.extend(self.log.is_some().then(|| self.notes[id].entry));
        });
        let mut entry = 0;
        if let Some(log) = &mut self.log {
            parts.push(log.len());
            log.push((batch, piece, reason()));
            log.extend(self.lost.get(id).filter(|_| grown).map(|union| (batch, union.clone(), Reason::Union(parts))));
            entry = log.len() - 1;
        }
        self.notes.push(Note { now: OnceLock::new(), origin: origin.filter(|_| !grown), entry });
    }

    /// Applies every rule to what is new in the location and in the targets of its edges.
    pub fn take_turn(&mut self, turn: &Turn<'_, P>) -> Result<(), Stop> {
        if self.blocked.is_empty() {
            self.start(turn)?;
        }
        let first_new = self.lost.next_id();
        self.follow_uncontrollable_edges(turn)?;
        for (number, choice) in turn.arena.moves(turn.location).iter().enumerate() {
            self.block(turn, number, choice)?;
        }
        self.expose(turn.budget)?;
        self.flow_back(turn)?;
        self.simplify_lost(turn, first_new)
    }

    /// Restates the lost region in fewer pieces, before the new ones travel along the edges.
    fn simplify_lost(&mut self, turn: &Turn<'_, P>, first_new: usize) -> Result<(), Stop> {
        let (notes, log) = (&mut self.notes, &mut self.log);
        simplify(&mut self.lost, first_new, turn.budget, |lost, larger| {
            let parts = log.as_ref().and_then(|_| lost.cover_of(&larger));
            let mut parts: Vec<usize> = parts.into_iter().flatten().map(|id| notes[id].entry).collect();
            let id = lost.insert_merged(larger, |id, _| parts.push(notes[id].entry));
            let entry = log.as_mut().zip(lost.get(id)).map_or(0, |(log, piece)| {
                parts.sort_unstable();
                parts.dedup();
                log.push((turn.batch, piece.clone(), Reason::Union(parts)));
                log.len() - 1
            });
            notes.push(Note { now: OnceLock::new(), origin: None, entry });
        })?;
        // The region is the same, so nothing more can flow into it.
        self.fresh_lost = self.lost.next_id();
        Ok(())
    }

    /// A move is blocked where it is disabled. With no move, all of the invariant is exposed.
    fn start(&mut self, turn: &Turn<'_, P>) -> Result<(), Stop> {
        let (plant, moves) = (turn.arena.plant(), turn.arena.moves(turn.location));
        let invariant = plant.invariant(turn.location);
        let disabled = |choice: &Move| {
            let enabled = choice.edges.iter().flat_map(|&edge| plant.enabled(edge).pieces().to_vec());
            subtract(invariant, &Region::from_pieces(plant.dimension(), enabled), turn.budget)
        };
        let mut regions = moves.iter().map(disabled).collect::<Result<Vec<_>, _>>()?;
        regions.extend(moves.is_empty().then(|| invariant.clone()));
        self.blocked = regions.iter().map(|region| Growing { set: region.indexed(), fresh: 0 }).collect();
        self.common = vec![Growing::default(); regions.len() - 1];
        self.cursors = vec![0; plant.outgoing(turn.location).len()];
        Ok(())
    }

    fn target<'a>(&'a self, turn: &Turn<'a, P>, edge: usize) -> &'a Self {
        let target = turn.arena.plant().target(edge);
        if target == turn.location { self } else { &turn.others[target] }
    }

    /// The lost pieces of an edge's target that have not yet come along it, with their places in the log.
    fn arrivals(&mut self, turn: &Turn<'_, P>, edge: usize) -> Vec<(usize, P)> {
        let slot = turn.arena.plant().outgoing(turn.location).partition_point(|&other| other < edge);
        let target = self.target(turn, edge);
        let pieces =
            target.lost.since(self.cursors[slot]).map(|(id, piece)| (target.notes[id].entry, piece.clone())).collect();
        self.cursors[slot] = target.lost.next_id();
        pieces
    }

    fn follow_uncontrollable_edges(&mut self, turn: &Turn<'_, P>) -> Result<(), Stop> {
        for edge in turn.arena.uncontrollable_edges(turn.location) {
            for (target, lost) in self.arrivals(turn, edge) {
                turn.budget.check()?;
                for piece in turn.arena.plant().pre(edge, &lost) {
                    self.lose(piece, None, turn.batch, || Reason::Jump { edge, target });
                }
            }
        }
        Ok(())
    }

    fn block(&mut self, turn: &Turn<'_, P>, number: usize, choice: &Move) -> Result<(), Stop> {
        let plant = turn.arena.plant();
        for &edge in &choice.edges {
            for (_, lost) in self.arrivals(turn, edge) {
                for piece in plant.pre(edge, &lost) {
                    turn.budget.check()?;
                    if !turn.arena.controller_picks(edge) {
                        self.blocked[number].add(piece, &self.lost);
                    } else if PieceSet::point_outside(&[&self.lost, &self.blocked[number].set], &piece).is_some() {
                        for part in self.without_good_outcomes(turn, edge, &piece)?.pieces() {
                            self.blocked[number].add(part.clone(), &self.lost);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The part of `piece` from which every outcome of the edge is lost.
    fn without_good_outcomes(&self, turn: &Turn<'_, P>, edge: usize, piece: &P) -> Result<Region<P>, Stop> {
        let (plant, lost) = (turn.arena.plant(), &self.target(turn, edge).lost);
        let mut saved = Region::empty(plant.dimension());
        for step in plant.post(edge, piece).iter().flat_map(|outcomes| lost.outside(outcomes)) {
            turn.budget.check()?;
            step.iter().flat_map(|good| plant.pre(edge, good)).for_each(|source| saved.push(source));
        }
        subtract(&piece.clone().into(), &saved, turn.budget)
    }

    /// Extends each intersection by the pairs in which at least one piece is new.
    fn expose(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (first, rest) = self.blocked.split_first_mut().expect("a started cell has a blocked region");
        let mut left = first;
        left.simplify(budget)?;
        for (right, both) in rest.iter_mut().zip(&mut self.common) {
            right.simplify(budget)?;
            for (own, other, limit) in [(&*left, &*right, usize::MAX), (&*right, &*left, left.fresh)] {
                for (_, piece) in own.set.since(own.fresh) {
                    for (_, near) in other.set.near(piece).filter(|&(id, _)| id < limit) {
                        budget.check()?;
                        if piece.may_intersect(near) {
                            both.add(piece.meet(near), &self.lost);
                        }
                    }
                }
            }
            (left.fresh, right.fresh) = (left.set.next_id(), right.set.next_id());
            left = both;
            left.simplify(budget)?;
        }
        Ok(())
    }

    /// Loses the exposed points that can flow into a lost one, until there are no more.
    fn flow_back(&mut self, turn: &Turn<'_, P>) -> Result<(), Stop> {
        let mut exposed = std::mem::take(self.exposed());
        let result = self.flow_back_from(turn, &mut exposed);
        *self.exposed() = exposed;
        result
    }

    fn exposed(&mut self) -> &mut Growing<P> {
        self.common.last_mut().unwrap_or(&mut self.blocked[0])
    }

    fn flow_back_from(&mut self, turn: &Turn<'_, P>, exposed: &mut Growing<P>) -> Result<(), Stop> {
        for from in exposed.fresh..exposed.set.next_id() {
            let Some(piece) = exposed.set.get(from) else { continue };
            let near: Vec<usize> = self.lost.near(piece).map(|(id, _)| id).filter(|&id| id < self.fresh_lost).collect();
            near.into_iter().try_for_each(|into| self.flow_into(turn, &mut exposed.set, from, into))?;
        }
        exposed.fresh = exposed.set.next_id();
        while self.fresh_lost < self.lost.next_id() {
            let into = self.fresh_lost;
            self.fresh_lost += 1;
            let Some(piece) = self.lost.get(into) else { continue };
            let near: Vec<usize> = exposed.set.near(piece).map(|(id, _)| id).collect();
            near.into_iter().try_for_each(|from| self.flow_into(turn, &mut exposed.set, from, into))?;
        }
        Ok(())
    }

    /// Loses the points of one exposed piece that can flow through it into one lost piece.
    fn flow_into(
        &mut self,
        turn: &Turn<'_, P>,
        exposed: &mut PieceSet<P>,
        from: usize,
        into: usize,
    ) -> Result<(), Stop> {
        // A piece that has been merged away gets its turn as part of the union.
        let (Some(piece), Some(lost)) = (exposed.get(from), self.lost.get(into)) else { return Ok(()) };
        if lost.bounds().may_contain(piece.bounds()) && lost.contains(piece) {
            exposed.remove(from);
            return Ok(());
        }
        let note = &self.notes[into];
        if note.origin == Some(from) || !piece.may_touch(lost) {
            return Ok(());
        }
        turn.budget.check()?;
        let (flow, target) = (turn.arena.plant().flow(turn.location), note.entry);
        let entry = Flow::entry_given(piece, &piece.closure(), lost, || note.now.get_or_init(|| flow.now(lost)));
        for found in flow.pre_within(piece, &entry).pieces() {
            self.lose(found.clone(), Some(from), turn.batch, || Reason::Flow { exposed: piece.clone(), target });
        }
        Ok(())
    }
}
