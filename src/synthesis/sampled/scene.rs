//! What every search is given.

use std::sync::Arc;

use lha_checker::steps::{Cuboid, Move, Span};
use lha_model::steps::SampledPlant;

use super::board::Board;
use super::framing::Framing;
use super::needs::{Need, Needs};
use super::starts::Starts;
use crate::synthesis::meter::{Pause, Work};

/// What a region may cost to grow, once it holds the start.
pub(super) const GROWTH: Work = 50_000_000;

/// What a search has found. `None` if more work would not help it.
pub(super) type Finding<T> = Result<Option<T>, Pause>;

pub(super) struct Scene {
    pub board: Arc<Board>,
    /// A bounded cuboid in which to look, and the most that a tick can change each coordinate there.
    pub extent: Cuboid,
    pub drift: Vec<f64>,
    /// Whether it may be worth looking further out.
    pub is_guessed: bool,
    pub needs: Needs,
    pub measured: Vec<usize>,
    pub starts: Starts,
    /// About the work of following one order.
    pub cost: usize,
}

impl Scene {
    pub fn new(plant: &Arc<SampledPlant>, stretch: u32) -> Self {
        let Framing { board, extent, drift, is_guessed } = Framing::new(plant, stretch);
        let (needs, size) = (Needs::new(&board), board.dimension());
        let maps = if plant.game.automaton().is_affine() { 3 * board.frame.parts * (1 + size / 2) } else { 4 };
        let legs = if plant.sites.iter().any(|site| !site.jumps.is_empty()) { 4 } else { 1 };
        let (measured, starts) = (needs.measured(), Starts::new(&board));
        Self { cost: 100 + 8 * size * maps * legs, board, extent, drift, is_guessed, needs, measured, starts }
    }

    pub fn need(&self, variable: usize) -> &Need {
        &self.needs.0[variable]
    }

    /// The extent, without the bounds that do not matter.
    pub fn everywhere(&self) -> Cuboid {
        let wide = self.needs.widened(&self.extent);
        (0..wide.len()).map(|at| if self.need(at).is_known { Span::ALL } else { wide[at] }).collect()
    }

    /// The ticks in which a measured coordinate can cross a third of its extent.
    fn crossings(&self) -> impl Iterator<Item = u32> {
        let ticks = |&at: &usize| self.extent[at].width() as f64 / (3.0 * self.drift[at]);
        self.measured.iter().map(ticks).map(|ticks| (ticks as u32).clamp(1, Move::MOST_TICKS / 16))
    }

    pub fn slowest_crossing(&self) -> u32 {
        self.crossings().max().unwrap_or(1)
    }

    fn fastest_crossing(&self) -> u32 {
        self.crossings().min().unwrap_or(Move::MOST_TICKS / 16)
    }

    /// The fewest ticks for which a timer makes the controller wait, if that is more than one and not far too long.
    pub fn shortest_wait(&self) -> Option<u32> {
        let timers = (0..self.drift.len()).filter(|&at| self.need(at).is_known && self.drift[at] > 0.0);
        let waits =
            timers.flat_map(|at| self.need(at).lower.iter().map(move |&it| (it as f64 / self.drift[at] - 1e-6).ceil()));
        waits.map(|ticks| ticks as u32).filter(|&ticks| ticks > 1 && ticks <= 8 * self.fastest_crossing()).min()
    }

    /// For how many ticks a controller might rest after each decision, the most promising first. One of them is 1.
    pub fn rests(&self) -> Vec<u32> {
        let halvings = (0..=self.fastest_crossing().ilog2()).rev().take(4).map(|power| 1 << power);
        let mut rests: Vec<u32> = Vec::new();
        for ticks in self.shortest_wait().into_iter().chain(halvings).chain([1]) {
            rests.extend(Some(ticks).filter(|ticks| !rests.contains(ticks)));
        }
        rests
    }
}

/// The largest of 1, 2, 5, 10, 20 and so on that is at most a positive length.
pub(super) fn round_step(length: i64) -> i64 {
    let power = 10i64.pow(length.max(1).ilog10());
    [5, 2].into_iter().map(|digit| digit * power).find(|&step| step <= length).unwrap_or(power)
}

/// A round value near the middle of a bounded span.
pub(super) fn round_middle(span: Span) -> i64 {
    let step = round_step(span.width() / 8);
    (span.middle() + step / 2).div_euclid(step) * step
}
