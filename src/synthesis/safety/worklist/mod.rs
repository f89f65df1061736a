//! The default solver. It grows the losing region, and works only on pieces that are new.
//!
//! Each location has three kinds of region, which only grow: the *lost* states, the states where a move of the
//! controller is *blocked*, and the *exposed* ones, where all are. Four rules extend them:
//!
//! 1. An exposed state that can flow through exposed states into a lost one is lost.
//! 2. A state with an uncontrollable jump to a lost state is lost.
//! 3. A move is blocked where it is disabled or leads to a lost state.
//! 4. A state where every move is blocked is exposed.
//!
//! If the game is marked with [standstills](crate::model::Standstill), an exposed state in which time stops is lost too.
//!
//! The winning region is one complement at the end, made on request. Its pieces are disjoint, so two are joined, with
//! no hull, when one has the negation of a constraint of the other and each satisfies the rest.
//!
//! What makes it fast:
//!
//! - A covered piece is dropped, and pieces with a convex union are merged. The first is also the test for termination.
//! - Where pieces crowd, each is enlarged within the union, and covered ones are dropped. Without it three tanks do not
//!   finish. Among scattered pieces it costs more than it saves.
//! - A pair of an exposed and a lost piece is tried only if a *door* of the lost one, a face that time can enter,
//!   borders on an exposed state that is not lost. Otherwise 95% of the pairs in a crowd find nothing.
//! - Blocked and exposed pieces keep a convex *core*, trimmed by the lost pieces. Cores meet far less often. Cutting
//!   out all that is lost instead breaks a piece into hundreds of cells.
//! - In a crowd, points are located by the pieces' shared normals, in floating point with a margin. Boxes rule out
//!   nothing there.
//! - Covering starts from one inner point. The point is either a counterexample, or names the few pieces worth
//!   subtracting.
//! - Boxes in a spatial index, then a separating constraint, then the intersection. Most pairs have nothing to do with
//!   each other. Boxes are floating-point and rounded outward; they only rule out.
//! - With strict rates, only the points after a positive delay are computed, wherever the piece itself does not matter.
//!   Finding out whether the two make one convex set costs more than the flow.
//! - Updates are solved for their new values. A jump is a substitution, with an extra dimension only for each free
//!   choice.
//! - Locations are coloured so that neighbours differ. One colour runs in parallel and sees the others' latest results.
//!   The order is fixed, so threads do not change the output.
//! - Strongly connected components go downstream first, but every eighth sweep visits all. Upstream work is not
//!   repeated, and an endless component starves nobody.
//! - Locations that the environment's edges connect are swept again until they rest. Their losses are whole before the
//!   controller's edges carry them on, and not in fragments.
//! - An optional log gives each lost piece its rule and its earlier pieces. Explanations and certificates follow it.

mod exposure;
mod ids;
mod inflow;
mod ledger;
mod lost;
mod schedule;
mod simplify;

use std::collections::VecDeque;
use std::sync::Arc;

use nnc_polyhedra::{Polyhedron, Region};

pub(super) use self::ids::LostId;
use self::ledger::{Ledger, Turn};
use self::lost::Logged;
pub(super) use self::schedule::Batch;
pub(crate) use self::schedule::Schedule;
pub(crate) use self::simplify::Simplifier;
use crate::geometry::States;
use crate::limits::{Budget, Progress, Stop, Workers};
use crate::synthesis::arena::Arena;
use crate::synthesis::derivation::{Derivation, Entry, Reason};
use crate::synthesis::meter::{Meter, Pause, Work, cost_of_cover};

/// How many locations take their turns in one step that has an allowance.
const TURNS_PER_STEP: usize = 32;

pub(crate) struct Worklist<P> {
    arena: Arc<Arena<P>>,
    workers: Workers,
    ledgers: Vec<Ledger<P>>,
    schedule: Schedule,
    /// The batch that the current sweep has reached, and its locations that have not finished their turn.
    current: Option<Batch>,
    unfinished: VecDeque<usize>,
    sweeps: u64,
    batches: u64,
    pieces: usize,
    spent: Work,
}

impl<P: Polyhedron> Worklist<P> {
    /// A solver that has lost nothing yet. With `log` it keeps the reason for each piece.
    pub fn new(arena: &Arc<Arena<P>>, workers: &Workers, log: bool) -> Self {
        let mut ledgers = vec![Ledger::default(); arena.plant().locations().len()];
        ledgers.iter_mut().for_each(|ledger| ledger.lost.log = log.then(Vec::new));
        let mut schedule = Schedule::new(arena);
        let locations = arena.game().automaton().locations().iter().enumerate();
        locations.filter(|(_, location)| location.standstill().is_some()).for_each(|(at, _)| schedule.wake(at));
        Self {
            arena: arena.clone(),
            workers: workers.started(),
            ledgers,
            schedule,
            current: None,
            unfinished: VecDeque::new(),
            sweeps: 0,
            batches: 0,
            pieces: 0,
            spent: 0,
        }
    }

    pub fn arena(&self) -> &Arc<Arena<P>> {
        &self.arena
    }

    /// Declares states lost from the start. The log calls them unsafe.
    pub fn lose(&mut self, states: &States<P>, budget: &Budget) -> Result<(), Stop> {
        let locations: Vec<usize> =
            self.arena.plant().locations().filter(|&location| !states.at(location).is_empty()).collect();
        locations.iter().for_each(|&location| self.schedule.wake(location));
        self.run_batch(locations, budget, Work::MAX, |ledger, location, _, meter| {
            for piece in states.at(location).pieces() {
                meter.charge(cost_of_cover(ledger.lost.pieces(), piece))?;
                ledger.lost.add(piece.clone(), None, || Reason::Unsafe);
            }
            ledger.lost.accept_as_simple();
            Ok(())
        })
    }

    /// [`lose`](Self::lose), for states that may violate their invariant.
    pub fn lose_within_invariants(&mut self, states: &States<P>, budget: &Budget) -> Result<(), Stop> {
        self.lose(&states.zip_with(&self.arena.plant().all_states(), Region::meet), budget)
    }

    /// Whether no rule can add anything.
    pub fn is_done(&self) -> bool {
        self.pending() == 0
    }

    fn pending(&self) -> usize {
        self.schedule.pending() + self.unfinished.len()
    }

    /// The sweeps that have been finished.
    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    pub fn is_between_sweeps(&self) -> bool {
        self.current.is_none()
    }

    /// The work so far, which is the same in every run.
    pub fn spent(&self) -> Work {
        self.spent
    }

    pub fn progress(&self) -> Progress {
        Progress { iterations: self.sweeps, pieces: self.pieces, pending: self.pending(), attempt: None }
    }

    /// Gives a turn to the locations that have work. After a stop, what is lost is right but no work may follow.
    pub fn sweep(&mut self, budget: &Budget) -> Result<(), Stop> {
        loop {
            self.step(None, budget)?;
            if self.is_between_sweeps() {
                return Ok(());
            }
        }
    }

    /// Gives turns to the next locations of a sweep. With an allowance they are few, and each is paused once it has
    /// done that much work.
    pub fn step(&mut self, allowance: Option<Work>, budget: &Budget) -> Result<(), Stop> {
        if self.is_between_sweeps() {
            self.enter_next_batch();
        }
        let count = allowance.map_or(usize::MAX, |_| TURNS_PER_STEP).min(self.unfinished.len());
        let locations = self.unfinished.drain(..count).collect();
        let arena = self.arena.clone();
        self.run_batch(locations, budget, allowance.unwrap_or(Work::MAX), |ledger, location, others, meter| {
            ledger.take_turn(&Turn { arena: &arena, others, location, meter })
        })?;
        if self.unfinished.is_empty() {
            self.enter_next_batch();
        }
        self.sweeps += u64::from(self.is_between_sweeps());
        Ok(())
    }

    fn enter_next_batch(&mut self) {
        let (batch, locations) = self.schedule.next(self.current, self.sweeps).unzip();
        self.current = batch;
        self.unfinished = locations.unwrap_or_default().into();
    }

    /// Works on some ledgers in parallel, and wakes the locations that lead to a ledger that has lost more.
    fn run_batch(
        &mut self,
        locations: Vec<usize>,
        budget: &Budget,
        allowance: Work,
        work: impl Fn(&mut Ledger<P>, usize, &[Ledger<P>], &Meter<'_>) -> Result<(), Pause> + Sync,
    ) -> Result<(), Stop> {
        self.batches += 1;
        let mut taken: Vec<_> =
            locations.iter().map(|&location| (location, std::mem::take(&mut self.ledgers[location]))).collect();
        let before: Vec<_> =
            taken.iter().map(|(_, ledger)| (ledger.lost.next_id(), ledger.lost.pieces().len())).collect();
        let results = self.workers.map(&mut taken, |(location, ledger)| {
            let meter = Meter::new(budget, allowance);
            ledger.lost.batch = self.batches;
            (work(ledger, *location, &self.ledgers, &meter), meter.spent())
        });
        let mut first_stop = None;
        for (((location, ledger), (next_id, count)), (result, spent)) in taken.into_iter().zip(before).zip(results) {
            self.spent += spent + 1;
            self.pieces = self.pieces + ledger.lost.pieces().len() - count;
            if ledger.lost.next_id() > next_id {
                let plant = self.arena.plant();
                plant.incoming(location).iter().for_each(|&edge| self.schedule.wake(plant.source(edge)));
            }
            self.ledgers[location] = ledger;
            match result {
                Ok(()) => {}
                Err(Pause::Paused) => self.unfinished.push_back(location),
                Err(Pause::Stopped(stop)) => first_stop = first_stop.or(Some(stop)),
            }
        }
        first_stop.map_or(Ok(()), Err)
    }

    /// Whether some point of a piece in a location is lost.
    pub fn loses_any(&self, pieces: &[(usize, P)]) -> bool {
        pieces.iter().any(|(location, piece)| self.ledgers[*location].lost.pieces().intersects(piece))
    }

    /// For each location, a mark that tells the pieces so far from later ones.
    pub fn marks(&self) -> Vec<LostId> {
        self.ledgers.iter().map(|ledger| ledger.lost.next_id()).collect()
    }

    /// The pieces that have been added or have grown since the marks were taken.
    pub fn lost_since(&self, marks: &[LostId]) -> States<P> {
        let dimension = self.arena.plant().dimension();
        let since = |(ledger, &mark): (&Ledger<P>, _)| {
            Region::from_pieces(dimension, ledger.lost.since(mark).map(|piece| piece.1.clone()))
        };
        self.ledgers.iter().zip(marks).map(since).collect()
    }

    /// A copy to try something on, which keeps no log.
    pub fn trial(&self) -> Self {
        Self {
            ledgers: self.ledgers.iter().map(Ledger::without_log).collect(),
            workers: self.workers.clone(),
            schedule: self.schedule.clone(),
            unfinished: self.unfinished.clone(),
            arena: self.arena.clone(),
            ..*self
        }
    }

    /// The states that are known to be lost.
    pub fn lost(&self) -> States<P> {
        let dimension = self.arena.plant().dimension();
        self.ledgers
            .iter()
            .map(|ledger| Region::from_pieces(dimension, ledger.lost.pieces().pieces().cloned()))
            .collect()
    }

    /// The locations' logs as one, in the order in which the batches ran.
    pub fn derivation(&self) -> Option<Derivation<P>> {
        let logs: Vec<_> = self.ledgers.iter().map(|ledger| ledger.lost.log.as_ref()).collect::<Option<_>>()?;
        let mut order: Vec<(u64, usize, usize)> = Vec::new();
        for (location, log) in logs.iter().enumerate() {
            order.extend(log.iter().enumerate().map(|(place, logged)| (logged.batch, location, place)));
        }
        order.sort_unstable();
        let mut ranks: Vec<Vec<usize>> = vec![Vec::new(); logs.len()];
        order.iter().enumerate().for_each(|(rank, &(_, location, _))| ranks[location].push(rank));
        let entry = |&(_, location, place): &(u64, usize, usize)| {
            let Logged { piece, reason, .. } = &logs[location][place];
            let reason = match reason {
                &Reason::Jump { edge, target } => {
                    Reason::Jump { edge, target: ranks[self.arena.plant().target(edge)][target] }
                }
                Reason::Flow { exposed, target } => {
                    Reason::Flow { exposed: exposed.clone(), target: ranks[location][*target] }
                }
                Reason::Union(parts) => Reason::Union(parts.iter().map(|&part| ranks[location][part]).collect()),
                Reason::Unsafe | Reason::Stall { .. } | Reason::Loop | Reason::Drift => reason.clone(),
            };
            Entry { location, piece: piece.clone(), reason }
        };
        Some(Derivation { entries: order.iter().map(entry).collect() })
    }
}
