//! The win or the loss that the searches have found.

use std::fmt;
use std::sync::Arc;

use super::board::Board;
use super::{Loss, Stepwise};

/// What an outcome that was found in steps rests on.
#[derive(Debug)]
pub(crate) enum InSteps {
    Won(Arc<Stepwise>),
    Lost(Arc<Board>, Loss),
}

impl fmt::Display for InSteps {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Won(won) if won.has_memory() => {
                write!(
                    out,
                    "a strategy with {} phases; its region holds the states at a decision",
                    won.strategy.phases.len()
                )
            }
            Self::Won(_) => {
                write!(out, "a strategy that is safe between the ticks too; its region holds the states at a tick")
            }
            Self::Lost(..) => write!(out, "the plant itself loses, by an enclosure of every play"),
        }
    }
}
