//! Time never has to stop in the region.
//!
//! From each of its states some time can pass, or the controller acts, or the environment can go on by itself. The same
//! holds just before an open end of the invariant. [The cycles](super::cycles) of those jumps then have to take time.

use lha_model::polyhedra::Relation;

use super::context::{Result, Rules};
use super::terms::Goal;
use crate::smt::{all, any, not};
use crate::witness::{Loss, Place, Row};

impl<'a> Rules<'a> {
    pub(super) fn time_can_pass(&mut self, location: usize, place: &'a Place) -> Result<()> {
        let lasting = self.lasting(location);
        if self.model.game.is_as_written() || lasting.is_empty() {
            return Ok(());
        }
        let x = self.model.script.x.clone();
        let is_affine = self.model.location(location).affine().is_some();
        for (&rank, onward) in &place.onward {
            if is_affine && !matches!(onward.reason, Loss::Jump(_)) {
                return Err(
                    self.fault(location, "under an affine flow, only a jump shows that the environment can go on")
                );
            }
            self.piece_goes_on(location, rank, onward, Goal::Onward(rank))?;
        }
        let at_a_wall = self.only_walls_stop_time(location, place, is_affine)?;
        let invariant = self.model.location(location).invariant().without_negations();
        let may_be_open = invariant.atoms().any(|atom| atom.relation() == Relation::Greater);

        for number in lasting {
            let win = &place.win[number];
            let mut ways_on: Vec<&[Row]> = self.acts_of(location, place, win)?;
            ways_on.extend(place.onward.values().map(|onward| &onward.piece[..]));
            let is_stuck = self.in_none(&ways_on, |rules, piece| rules.inside("act", piece, &x))?;
            let counterexample = vec![self.inside("win", &win.piece, &x)?, at_a_wall.clone(), is_stuck];
            self.refute(location, &format!("time does not stop in piece {number} of the region"), counterexample)?;

            if may_be_open && win.piece.iter().any(|row| row.0.relation() == Relation::Greater) {
                // The rates point backward here, so "just after" is just before.
                let counterexample = vec![
                    not(self.model.invariant(location, &x)),
                    self.model.backward_flow(location),
                    self.cells_allow(location, place, &win.cells, true)?,
                    self.just_after(&win.piece)?,
                    self.in_none(&ways_on, Self::just_after)?,
                ];
                let claim = format!("time does not stop at an open end of piece {number} of the region");
                self.refute(location, &claim, counterexample)?;
            }
        }
        Ok(())
    }

    /// Every state off the walls has rates that keep the invariant. Returns "`x` is on a wall".
    ///
    /// Under an affine flow the walls are taken closed. All states near one off them then have such rates, which gives
    /// a trajectory by Nagumo's theorem.
    fn only_walls_stop_time(&mut self, location: usize, place: &'a Place, is_affine: bool) -> Result<String> {
        let (x, any_rates) = (self.model.script.x.clone(), self.model.script.rates.clone());
        let mut walls = Vec::new();
        for wall in &place.walls {
            walls.push(if is_affine { self.in_closure(wall)? } else { self.inside("wall", wall, &x)? });
        }
        let at_a_wall = any(walls);
        let mut counterexample = vec![self.model.invariant(location, &x), not(at_a_wall.clone())];
        for motion in &place.motions {
            let rates = self.chosen(motion, &any_rates)?;
            counterexample.push(not(all([
                self.model.flow_at(location, &rates),
                self.model.affine_flow_at(location, &rates),
                self.model.invariant_just_after_at(location, &rates),
            ])));
        }
        self.refute(location, "time can pass everywhere but at the walls", counterexample)?;
        Ok(at_a_wall)
    }
}
