//! Why there is no code.

use super::super::ControllerError;
use crate::limits::Stop;

/// Why a controller cannot become a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// The controller failed its check, or a limit came first.
    #[error(transparent)]
    Controller(#[from] ControllerError),
    /// The controller is for a game as it is written.
    #[error("the controller was solved `--as-written`, so it need not keep the plant safe; solve without that flag")]
    AsWritten,
    /// The controller, which an earlier release made, may win only by stopping time.
    #[error("the controller may win only by stopping time, since {0}; solve the game again")]
    StopsTime(String),
    /// The scale is zero.
    #[error("the scale must be positive")]
    Scale,
    /// The controller has sensors, and is not proved to bear the rounding of an input.
    #[error(
        "the proof does not cover the rounding of `{variable}` to 1/{scale}; \
         solve with `--scale {scale}`, or with a larger scale if that warns, and export with the same"
    )]
    Rounding {
        /// The input.
        variable: String,
        /// The scale that was asked for.
        scale: u32,
    },
    /// The controller wins only if it also picks a command's new values, which a decision does not carry.
    #[error(
        "the command `{label}` in `{location}` has outcomes that lose, and a program only names the command; \
         solve with adversarial outcomes, or give each choice of values its own transition"
    )]
    PicksValues {
        /// The command.
        label: String,
        /// Its location.
        location: String,
    },
}

impl From<Stop> for CodeError {
    fn from(stop: Stop) -> Self {
        Self::Controller(stop.into())
    }
}
