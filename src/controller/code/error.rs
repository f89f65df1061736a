//! Why there is no code.

use super::super::ControllerError;
use crate::limits::Stop;
use crate::model::ModelError;
use crate::synthesis::SolveError;

/// Why a controller cannot become a program. Each message says what would help.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// The controller failed its check, or a limit came first.
    #[error(transparent)]
    Controller(#[from] ControllerError),
    /// The game that the code would play cannot be made or solved.
    #[error("{0}")]
    Game(String),
    /// The controller is for a game as it is written.
    #[error("the controller was solved `--as-written`, so it need not keep the plant safe; solve without that flag")]
    AsWritten,
    /// The controller, which an earlier release made, may win only by stopping time.
    #[error("the controller may win only by stopping time, since {0}; solve the game again")]
    StopsTime(String),
    /// The controller has no period.
    #[error("the controller watches the plant at every instant, and code cannot; solve with `--period`")]
    NoPeriod,
    /// The controller does not win from this initial state.
    #[error("the controller does not win from the initial state {0}; `lha-synth explain` shows what to change")]
    Lost(String),
    /// The controller wins only if it may wait for a jump at a tick, and then decide.
    #[error(
        "no controller was found that needs just one decision at each tick, whether that comes before a jump of the \
         plant or after it; solve with a shorter `--period`"
    )]
    TwoDecisions,
    /// The controller wins only if it sees its commands arrive.
    #[error(
        "no controller was found that does without seeing its commands arrive, and with one decision at each tick; \
         solve with a shorter `--period` or `--delay`"
    )]
    SeesArrivals,
    /// The controller wins only if it also picks a command's new values, which an action does not carry.
    #[error(
        "a command has outcomes that lose, and code only names the command; solve with adversarial outcomes, or give \
         each choice of values its own transition"
    )]
    PicksValues,
    /// No deadline suits all plays, so the code cannot tell its progress by the time.
    #[error(
        "code follows a goal by a deadline, and none was found that every play meets; bound the initial states, or \
         solve with `--deadline`"
    )]
    NoBoundOnTime,
    /// The controller wins only with exact readings.
    #[error(
        "no controller was found that bears the rounding of its readings at any scale; solve with a shorter `--period`, \
         or leave the plant more room"
    )]
    Rounding,
    /// The scales that were asked for are too coarse.
    #[error("no controller was found that bears the rounding at `--scale {0}`; give a larger scale, or none")]
    TooCoarse(String),
    /// A scale that was asked for is too fine.
    #[error(
        "the values of `{variable}` do not fit 32 bits at its scale; give `--scale {variable}={most}`, or no scale"
    )]
    TooLarge {
        /// The input.
        variable: String,
        /// The largest power of ten that fits.
        most: String,
    },
    /// The answers depend on this variable however large it gets.
    #[error(
        "`{0}` can grow without bound, and the answers never stop depending on it; bound it in the safe set or with \
         `--within`, or model a difference in its place"
    )]
    Unbounded(String),
    /// The code has to read this control, and its scale cannot show the levels.
    #[error("the levels of `{0}` are no whole numbers at its scale; give it a finer one with `--scale`")]
    OffTheGrid(String),
    /// Beside controls, the label of a command has to tell which transition is meant.
    #[error("beside controls, each choice of the controller's needs a label of its own")]
    RivalsOfControls,
    /// A scale is given for this name.
    #[error("`--scale`: the game has no variable `{0}`")]
    NoSuchVariable(String),
    /// A scale is zero or negative.
    #[error("a scale must be positive")]
    Scale,
}

impl From<Stop> for CodeError {
    fn from(stop: Stop) -> Self {
        Self::Controller(stop.into())
    }
}

impl From<ModelError> for CodeError {
    fn from(error: ModelError) -> Self {
        Self::Game(error.to_string())
    }
}

impl From<SolveError> for CodeError {
    fn from(error: SolveError) -> Self {
        if let SolveError::Stopped(stop) = error { stop.into() } else { Self::Game(error.to_string()) }
    }
}
