//! Cutting tiles where the border of a region passes, while the region wears away or grows.
//!
//! A tile is cut if an act leads partly into the region and none wholly, down to some precision. This only chooses the tiles:
//! the game on them is solved afterwards.

use std::collections::VecDeque;

use super::tiles::{Outlook, Tiles};
use crate::synthesis::meter::{Meter, Pause};

/// A tile of the region that might permit more is cut only if it is this much coarser than the precision.
const PATIENCE_INSIDE: f64 = 8.0;
/// Work is charged in lots of about this size.
const LOT: usize = 1 << 16;

pub struct Border<'t, 'a> {
    tiles: &'t mut Tiles<'a>,
    precision: f64,
    /// For each position.
    is_inside: Vec<bool>,
    /// For each position, those that wait for it or one of its parts to change sides.
    dependents: Vec<Vec<u32>>,
    pending: VecDeque<usize>,
    work: usize,
}

impl<'t, 'a> Border<'t, 'a> {
    pub fn new(tiles: &'t mut Tiles<'a>, precision: f64, is_inside: impl Fn(usize) -> bool) -> Self {
        let (classes, positions) = (tiles.acts.len(), tiles.all.len() * tiles.acts.len());
        let pending = tiles.leaves().flat_map(|tile| tile * classes..(tile + 1) * classes).collect();
        let (is_inside, dependents) = ((0..positions).map(is_inside).collect(), vec![Vec::new(); positions]);
        Self { tiles, precision, is_inside, dependents, pending, work: 0 }
    }

    /// Gives up each tile from which the play cannot stay inside and, if it has to settle, in the goal.
    pub fn erode(mut self, meter: &Meter<'_>) -> Result<(), Pause> {
        let settles = self.tiles.scene.board.plant.objective().settles();
        while let Some((position, tile, class)) = self.next(meter)? {
            let tiles = &*self.tiles;
            if !self.is_inside[position] {
                continue;
            }
            if let Some(good) = tiles.outlooks_of(tile, class).find(|it| self.wins(it) && (it.settles || !settles)) {
                tiles.targets(good).for_each(|target| self.dependents[target].push(position as u32));
            } else if tiles.coarseness(tile) > self.precision
                && tiles.outlooks_of(tile, class).any(|outlook| self.may_win(outlook))
                && (!settles || tiles.may_be_in_goal(tile, class, 0))
            {
                self.cut(tile);
            } else {
                self.change_sides(tile, class);
            }
        }
        Ok(())
    }

    /// Adds each tile from which the play can get inside, or is in the goal that ends it.
    pub fn grow(mut self, meter: &Meter<'_>) -> Result<(), Pause> {
        let objective = self.tiles.scene.board.plant.objective();
        while let Some((position, tile, class)) = self.next(meter)? {
            let (tiles, ends) = (&*self.tiles, objective.ends_in_goal());
            let outlooks = || tiles.outlooks_of(tile, class);
            if self.is_inside[position] {
                let is_doubtful = objective.is_safety() && outlooks().any(|it| self.may_win(it) && !self.wins(it));
                if is_doubtful && tiles.coarseness(tile) > PATIENCE_INSIDE * self.precision {
                    self.cut(tile);
                }
            } else if outlooks().any(|outlook| self.wins(outlook)) || ends && tiles.is_in_goal(tile, class, 0) {
                self.change_sides(tile, class);
                self.pending.push_back(position);
            } else if tiles.coarseness(tile) > self.precision
                && (outlooks().any(|outlook| self.may_win(outlook)) || ends && tiles.may_be_in_goal(tile, class, 0))
            {
                self.cut(tile);
            } else {
                // A coarse tile waits for any target. A fine one needs them all, so one for each act will do.
                let most = if tiles.coarseness(tile) > self.precision { usize::MAX } else { 1 };
                let awaited = outlooks().flat_map(|it| tiles.targets(it).filter(|&it| !self.is_inside[it]).take(most));
                awaited.for_each(|target| self.dependents[target].push(position as u32));
            }
        }
        Ok(())
    }

    /// The next position to look at, with its leaf and its class.
    fn next(&mut self, meter: &Meter<'_>) -> Result<Option<(usize, usize, usize)>, Pause> {
        if self.work > LOT {
            meter.charge(std::mem::take(&mut self.work))?;
        }
        while let Some(position) = self.pending.pop_front() {
            let (tile, class) = (position / self.tiles.acts.len(), position % self.tiles.acts.len());
            if self.tiles.all[tile].cut.is_none() {
                self.tiles.update(tile);
                let landings = self.tiles.outlooks_of(tile, class).flat_map(|outlook| &outlook.landings);
                self.work += 50 + 4 * landings.map(|landing| landing.tiles.len()).sum::<usize>();
                return Ok(Some((position, tile, class)));
            }
        }
        Ok(None)
    }

    fn wins(&self, outlook: &Outlook) -> bool {
        outlook.is_sure && self.tiles.targets(outlook).all(|target| self.is_inside[target])
    }

    fn may_win(&self, outlook: &Outlook) -> bool {
        self.tiles.targets(outlook).any(|target| self.is_inside[target])
    }

    fn change_sides(&mut self, leaf: usize, class: usize) {
        self.is_inside[self.tiles.position(leaf, class)] ^= true;
        for tile in std::iter::successors(Some(leaf), |&tile| self.tiles.all[tile].parent) {
            self.pending.extend(self.dependents[self.tiles.position(tile, class)].drain(..).map(|it| it as usize));
        }
    }

    fn cut(&mut self, tile: usize) {
        let classes = self.tiles.acts.len();
        self.tiles.cut(tile);
        for _ in 0..2 {
            self.pending.extend(self.is_inside.len()..self.is_inside.len() + classes);
            self.is_inside.extend_from_within(tile * classes..(tile + 1) * classes);
        }
        self.dependents.resize(self.is_inside.len(), Vec::new());
        self.work += 2 * self.tiles.cost();
    }
}
