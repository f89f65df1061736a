//! The discrete part of a stop.

use super::super::board::Wait;

/// What is known of a state apart from its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stage {
    pub location: usize,
    /// The goal that is due.
    pub goal: usize,
    /// Whether the play must no longer leave that goal.
    pub is_settled: bool,
}

impl Stage {
    pub fn wait(self, ticks: u32) -> Wait {
        Wait { ticks, settles: self.is_settled }
    }
}
