//! Sampled games, a period at a time.
//!
//! Three searches guess a [`Strategy`](lha_checker::steps::Strategy), and one a loss. They share one way to follow a move
//! in whole numbers, the `board`, and whatever they find is confirmed on that before it counts.

pub(crate) mod board;
mod builder;
mod confirm;
mod framing;
mod in_steps;
mod law;
mod modes;
mod needs;
mod paving;
mod portfolio;
mod region;
mod scene;
mod snare;
mod solver;
mod starts;
mod stepwise;
mod tour;

pub(crate) use self::confirm::{Unconfirmed, holds};
pub(crate) use self::in_steps::InSteps;
pub(crate) use self::snare::{Loss, extremes};
pub(crate) use self::solver::{ROUNDS, StepSolver, stepwise_within};
pub(crate) use self::starts::initial_pieces;
pub(crate) use self::stepwise::Stepwise;
