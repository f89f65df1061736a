//! Why there is no controller, or why one cannot be trusted.

use crate::limits::Stop;

/// Why there is no controller, or why one cannot be trusted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ControllerError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The margin is zero or negative.
    #[error("the margin must be positive")]
    Margin,
    /// The game has a goal, to which its winning region alone does not lead.
    #[error("a region gives a controller for safety alone; for a goal, ask `Solved::controller`")]
    NotSafety,
    /// A check failed in this state.
    #[error("the controller is not safe: in `{state}` {flaw}")]
    Flawed {
        /// What is wrong.
        flaw: Flaw,
        /// Where, as a PHAVer set.
        state: String,
    },
}

/// What can be wrong with a controller in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// A state is called winning, but is unsafe or violates its invariant.
    #[error("it claims to win, but the state is unsafe or violates its invariant")]
    Unsafe,
    /// An uncontrollable jump leaves the winning region.
    #[error("the environment can jump out of the winning region")]
    Jump,
    /// A permitted command is disabled, or leaves the winning region.
    #[error("it permits a command that is disabled or leaves the winning region")]
    Command,
    /// It must act, and no command is permitted.
    #[error("it must act, and no command is permitted")]
    Stuck,
    /// A winning state can give this reading, and no command is permitted for it.
    #[error("it has no command for that reading, which a winning state can give")]
    Unanswered,
    /// Waiting leads out of the winning region.
    #[error("waiting leads out of the winning region")]
    Late,
    /// It may wait, but for no positive time.
    #[error("it may wait, but for no positive time")]
    NoTimeToWait,
    /// A state is called winning, but no layer that its objective allows holds it.
    #[error("it claims to win, but the state has no rank")]
    Unranked,
    /// A state counts as one of the goal, and is not.
    #[error("it claims to be in the goal, and is not")]
    NotInGoal,
    /// A jump or a permitted command does not lower the rank.
    #[error("a jump or a permitted command does not bring the goal nearer")]
    NoProgress,
    /// It may wait for ever, or until time stops.
    #[error("it may wait without ever getting nearer to the goal")]
    Idle,
    /// Its strategy is not shown to win from the start.
    #[error("its strategy is not shown to win")]
    Start,
    /// A move of its strategy is not shown to be enabled, to be safe until the next decision, and to win then.
    #[error("it permits a move that is not shown to be safe, and to lead to states that win")]
    Step,
    /// It may wait until an invariant stops time.
    #[error("it may wait until time stops")]
    StopsTime,
}
