//! Sampled games, a period at a time.
//!
//! Three searches guess a [`Strategy`](lha_checker::steps::Strategy), and one a loss. They share one way to follow a move
//! in whole numbers, the `board`, and whatever they find is confirmed on that before it counts.
//!
//! The first search in order that succeeds counts, so threads do not change the result. A tile is a set of readings, so
//! an error widens it anew at each step. A tour and a law keep sets of true states, which is why they bear more noise.
//!
//! - Tiles (`paving`) are a tree of cuts through the readings, fine only along the region's border.
//! - A `law` gives the command that leads nearest to the middle of the safe set or the goal, with a polytope that this
//!   keeps.
//! - A `tour` follows boxes of true states from the start on, and looks at a reading only where one command will not do
//!   for a box.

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
