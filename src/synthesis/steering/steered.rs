//! The win or the loss of a plant with controls.

use std::fmt;

use lha_checker::steps::{ControlLaw, Refutation};

/// What the verdict on a plant with controls rests on.
#[derive(Debug)]
pub(crate) enum Steered {
    Won(ControlLaw),
    Lost(Refutation),
}

impl fmt::Display for Steered {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Won(law) if law.stages.len() > 1 => {
                write!(
                    out,
                    "they lead to the goal within {} ticks, and are safe between the ticks too",
                    law.stages.len() - 1
                )
            }
            Self::Won(law) if law.stages[0].permits.is_some() => {
                write!(out, "a linear law keeps a convex region of states at a tick, and is safe between the ticks too")
            }
            Self::Won(_) => {
                write!(out, "they keep a convex region of states at a tick, and are safe between the ticks too")
            }
            Self::Lost(_) => write!(out, "none keep the plant safe, even with exact readings"),
        }
    }
}
