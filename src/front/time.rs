//! What a result says about the passing of time.

use super::Solved;
use crate::analysis::{Halt, ZenoCycle};
use crate::model::Pace;
use crate::synthesis::{Solution, Verdict};

/// # Time
impl Solved {
    /// The pace that the controller keeps, if its commands could otherwise come infinitely fast. The winning region is
    /// that of a controller that has rested.
    pub fn pace(&self) -> Option<&Pace> {
        let game = match self.pursuit() {
            Some(pursuit) => &pursuit.paced.as_ref()?.0,
            None => self.outcome().solution().and_then(Solution::paced)?.arena().game(),
        };
        game.provenance().pace().map(|(pace, _)| pace)
    }

    /// A cycle that is not proved to take time, if that is why there is no winning region.
    pub fn doubtful_cycle(&self) -> Option<&ZenoCycle> {
        self.outcome().doubtful_cycle()
    }

    /// If the game is not won, a safe state that loses since time stops in it. The loss of an initial state may have
    /// another cause, which the [explanation](Self::explanation) shows.
    pub fn halt(&self) -> Option<Halt> {
        let outcome = Some(self.solvers_outcome()).filter(|_| self.verdict() != Verdict::Controllable)?;
        Halt::among(outcome.arena(), &outcome.known().losing)
    }
}
