//! Solving a game by way of another. Each file has one such way, and `lift.rs` says what carries back.

mod envelope;
mod holding;
mod lift;
mod phases;
mod refine;
mod sensors;
mod swapping;
pub(crate) mod time;
mod unfolded;
mod unfolding;

pub(super) use self::envelope::{in_envelope, solve_formula};
pub(crate) use self::holding::{hold_on, with_holding_layers};
pub(super) use self::lift::{Keeps, Reduction};
pub(crate) use self::lift::{as_win_alone, with_one_command_on_its_way};
pub(super) use self::refine::Errors;
pub(crate) use self::refine::{Stretch, bounded};
pub(crate) use self::unfolded::Unfolded;
