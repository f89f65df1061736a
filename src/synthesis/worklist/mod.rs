//! The default solver. It grows the losing region, and works only on pieces that are new.
//!
//! Each location has three kinds of region, which only grow: the *lost* states, the states where a move of the
//! controller is *blocked*, and the *exposed* ones, where all are. Four rules extend them:
//!
//! 1. An exposed state that can flow through exposed states into a lost one is lost.
//! 2. A state with an uncontrollable jump to a lost state is lost.
//! 3. A move is blocked where it is disabled or leads to a lost state.
//! 4. A state where every move is blocked is exposed.

mod cell;
mod schedule;
mod simplify;

use std::sync::Arc;

use nnc_polyhedra::{Polyhedron, Region};

use self::cell::{Cell, Turn};
use self::schedule::Schedule;
use super::arena::Arena;
use super::derivation::{Derivation, Entry, Reason};
use crate::geometry::States;
use crate::limits::{Budget, Progress, Stop, Workers};

pub(super) struct Worklist<P> {
    arena: Arc<Arena<P>>,
    workers: Workers,
    cells: Vec<Cell<P>>,
    schedule: Schedule,
    sweeps: u64,
    batches: u64,
    pieces: usize,
}

impl<P: Polyhedron> Worklist<P> {
    /// A solver that has lost nothing yet. With `log` it keeps the reason for each piece.
    pub fn new(arena: &Arc<Arena<P>>, workers: &Workers, log: bool) -> Self {
        let mut cells = vec![Cell::default(); arena.plant().locations().len()];
        cells.iter_mut().for_each(|cell| cell.log = log.then(Vec::new));
        let schedule = Schedule::new(arena.plant());
        Self { arena: arena.clone(), workers: workers.clone(), cells, schedule, sweeps: 0, batches: 0, pieces: 0 }
    }

    /// Declares states lost from the start. The log calls them unsafe.
    pub fn lose(&mut self, states: &States<P>, budget: &Budget) -> Result<(), Stop> {
        let locations = self.arena.plant().locations().filter(|&location| !states.at(location).is_empty()).collect();
        self.run_batch(locations, true, |cell, location, _, batch| {
            states.at(location).pieces().iter().try_for_each(|piece| {
                cell.lose(piece.clone(), None, batch, || Reason::Unsafe);
                budget.check()
            })
        })
    }

    /// [`lose`](Self::lose), for states that may violate their invariant.
    pub fn lose_within_invariants(&mut self, states: &States<P>, budget: &Budget) -> Result<(), Stop> {
        self.lose(&states.zip_with(&self.arena.plant().all_states(), Region::meet), budget)
    }

    pub fn is_done(&self) -> bool {
        self.schedule.pending() == 0
    }

    pub fn progress(&self) -> Progress {
        Progress { iterations: self.sweeps, pieces: self.pieces, pending: self.schedule.pending() }
    }

    /// Gives a turn to the locations that have work. After a stop, what is lost is right but no sweep may follow.
    pub fn sweep(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.sweep_watched(budget, |_| {})
    }

    pub fn sweep_watched(&mut self, budget: &Budget, mut after_batch: impl FnMut(&Self)) -> Result<(), Stop> {
        let (arena, mut previous) = (self.arena.clone(), None);
        while let Some((current, locations)) = self.schedule.next(previous, self.sweeps) {
            previous = Some(current);
            self.run_batch(locations, false, |cell, location, others, batch| {
                cell.take_turn(&Turn { arena: &arena, others, location, batch, budget })
            })?;
            budget.report(|| self.progress());
            after_batch(self);
        }
        self.sweeps += 1;
        Ok(())
    }

    /// Works on some cells in parallel, and wakes the locations that lead to a cell that has lost more.
    fn run_batch(
        &mut self,
        locations: Vec<usize>,
        wake_itself: bool,
        work: impl Fn(&mut Cell<P>, usize, &[Cell<P>], u64) -> Result<(), Stop> + Sync,
    ) -> Result<(), Stop> {
        self.batches += 1;
        let mut taken: Vec<_> =
            locations.iter().map(|&location| (location, std::mem::take(&mut self.cells[location]))).collect();
        let before: Vec<_> = taken.iter().map(|(_, cell)| (cell.lost.next_id(), cell.lost.len())).collect();
        let result =
            self.workers.try_map(&mut taken, |(location, cell)| work(cell, *location, &self.cells, self.batches));
        for ((location, cell), (next_id, count)) in taken.into_iter().zip(before) {
            self.pieces = self.pieces + cell.lost.len() - count;
            if cell.lost.next_id() > next_id {
                let plant = self.arena.plant();
                let sources = plant.incoming(location).iter().map(|&edge| plant.source(edge));
                sources.chain(wake_itself.then_some(location)).for_each(|source| self.schedule.wake(source));
            }
            self.cells[location] = cell;
        }
        result.map(drop)
    }

    pub fn loses_any(&self, states: &States<P>) -> bool {
        let mut regions = self.cells.iter().zip(states.regions());
        regions.any(|(cell, region)| region.pieces().iter().any(|piece| cell.lost.intersects(piece)))
    }

    /// For each location, a mark that tells the pieces so far from later ones.
    pub fn marks(&self) -> Vec<usize> {
        self.cells.iter().map(|cell| cell.lost.next_id()).collect()
    }

    /// The pieces that have been added or have grown since the marks were taken.
    pub fn lost_since(&self, marks: &[usize]) -> States<P> {
        let dimension = self.arena.plant().dimension();
        let since = |(cell, &mark): (&Cell<P>, _)| {
            Region::from_pieces(dimension, cell.lost.since(mark).map(|piece| piece.1.clone()))
        };
        self.cells.iter().zip(marks).map(since).collect()
    }

    /// How many lost pieces were ever added: a measure of the work done that is the same in every run.
    pub fn effort(&self) -> usize {
        self.cells.iter().map(|cell| cell.lost.next_id()).sum()
    }

    /// A copy to try something on, which keeps no log.
    pub fn trial(&self) -> Self {
        Self {
            cells: self.cells.iter().map(Cell::without_log).collect(),
            workers: self.workers.clone(),
            schedule: self.schedule.clone(),
            arena: self.arena.clone(),
            ..*self
        }
    }

    /// The states that are known to be lost.
    pub fn lost(&self) -> States<P> {
        let dimension = self.arena.plant().dimension();
        self.cells.iter().map(|cell| Region::from_pieces(dimension, cell.lost.pieces().cloned())).collect()
    }

    /// The locations' logs as one, in the order in which the batches ran.
    pub fn derivation(&self) -> Option<Derivation<P>> {
        let logs: Vec<_> = self.cells.iter().map(|cell| cell.log.as_ref()).collect::<Option<_>>()?;
        let mut order: Vec<(u64, usize, usize)> = Vec::new();
        for (location, log) in logs.iter().enumerate() {
            order.extend(log.iter().enumerate().map(|(place, logged)| (logged.0, location, place)));
        }
        order.sort_unstable();
        let mut ranks: Vec<Vec<usize>> = vec![Vec::new(); logs.len()];
        order.iter().enumerate().for_each(|(rank, &(_, location, _))| ranks[location].push(rank));
        let entry = |&(_, location, place): &(u64, usize, usize)| {
            let (_, piece, reason) = &logs[location][place];
            let reason = match reason {
                Reason::Unsafe => Reason::Unsafe,
                &Reason::Jump { edge, target } => {
                    Reason::Jump { edge, target: ranks[self.arena.plant().target(edge)][target] }
                }
                Reason::Flow { exposed, target } => {
                    Reason::Flow { exposed: exposed.clone(), target: ranks[location][*target] }
                }
                Reason::Union(parts) => Reason::Union(parts.iter().map(|&part| ranks[location][part]).collect()),
            };
            Entry { location, piece: piece.clone(), reason }
        };
        Some(Derivation { entries: order.iter().map(entry).collect() })
    }
}
