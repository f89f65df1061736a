//! The play settles in the goal.
//!
//! The region has ranks, as for [reaching a goal](super::progress), but some of them *hold*: their pieces lie in the
//! goal, and the controller keeps the play in them, as in a safety game, unless it falls to a lower rank. No play keeps
//! any other rank for ever, so each ends up in one that holds. Only there does time have to be shown to pass.

use rustc_hash::FxHashMap;

use super::context::{Result, Rules, mismatch};
use super::terms::{Goal, Player};
use crate::model::Objective;
use crate::smt::not;
use crate::witness::{Duty, Place, Win};

/// Refuses a rank of which only some pieces hold. A play could go back and forth between those and the others.
pub(super) fn check_ranks(places: &[Place]) -> Result<()> {
    let mut ranks = FxHashMap::default();
    for (rank, duty) in places.iter().flat_map(|place| &place.win).filter_map(|win| win.progress.as_ref()) {
        let holds = matches!(duty, Duty::Hold);
        if *ranks.entry(rank).or_insert(holds) != holds {
            return Err(mismatch(format!("only some of its pieces of rank {rank} hold")));
        }
    }
    Ok(())
}

impl<'a> Rules<'a> {
    pub(super) fn piece_holds(
        &mut self,
        location: usize,
        name: &str,
        place: &'a Place,
        win: &'a Win,
        rank: usize,
    ) -> Result<()> {
        if self.model.game.objective() != Objective::Stay {
            return Err(self.fault(location, "a piece holds, which only the objective stay allows"));
        }
        let inside = self.inside("win", &win.piece, &self.model.script.x.clone())?;
        let misses = not(self.model.goal(location));
        self.refute(location, &format!("{name} lies in the goal"), vec![inside, misses])?;

        let above = rank.saturating_add(1);
        for &number in &win.acts {
            self.act_below(location, place, number, above)?;
        }
        let jumps = self.edges_of(location, Player::Environment);
        self.jumps_stay(location, name, win, &jumps, Goal::Earlier(above))?;
        self.time_stays(location, name, place, win, Goal::Earlier(above))
    }

    /// The numbers of the pieces in which a play may last for ever. In a safety game those are all.
    pub(super) fn lasting(&self, location: usize) -> Vec<usize> {
        let is_safety = self.model.game.objective().is_safety();
        let pieces = self.sites[location].place.into_iter().flat_map(|place| place.win.iter().enumerate());
        let lasts = |win: &Win| is_safety || matches!(win.progress, Some((_, Duty::Hold)));
        pieces.filter(|(_, win)| lasts(win)).map(|(number, _)| number).collect()
    }
}
