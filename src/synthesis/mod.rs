//! Solving games. [`solve`] takes a game that is ready, and a [`Problem`](crate::Problem) a model with its settings.

mod arena;
pub(crate) mod blocked;
mod checkpoint;
mod complement;
mod derivation;
mod drivers;
mod error;
mod escapes;
mod findings;
mod goals;
mod held;
mod meter;
pub mod operators;
mod options;
mod outcome;
mod ranking;
mod reachable;
mod readings;
pub(crate) mod reductions;
mod safety;
pub(crate) mod sampled;
mod saved_pieces;
mod solve;
mod stalls;
mod statistics;
pub(crate) mod steering;
pub(crate) mod teams;
mod transfer;
mod trial;
pub(crate) mod waits;

pub use lha_model::model::Verdict;

pub use self::arena::Arena;
pub(crate) use self::arena::Move;
pub use self::checkpoint::{Autosave, Checkpoint, CheckpointError};
pub(crate) use self::complement::{complement, without};
pub(crate) use self::derivation::{Derivation, Reason};
pub use self::drivers::{CrossCheck, Threshold, Trial};
pub(crate) use self::drivers::{
    OnCells, Parts, Refinement, cross_check, solve_for_least_deadline, solve_in_parts, solve_variant,
};
pub use self::error::SolveError;
pub use self::findings::{Cells, LeastDeadline};
pub(crate) use self::goals::{
    Cause, Elimination, Evasion, Layer, Role, Setback, StoredLayer, Surroundings, eliminations, held_states,
    holding_game, outside, setbacks, stalls, ways_on, ways_on_by,
};
pub(crate) use self::held::Held;
pub use self::options::{Algorithm, Options};
pub(crate) use self::options::{Sensing, default_margin};
pub use self::outcome::{Doubt, Outcome, Solution};
pub(crate) use self::outcome::{InTeams, Won};
pub(crate) use self::ranking::Ranking;
pub(crate) use self::reachable::reachable_bounds;
pub(crate) use self::readings::{Readings, indexed};
pub use self::reductions::time::ZenoCycle;
pub(crate) use self::reductions::{as_win_alone, hold_on, with_holding_layers, with_one_command_on_its_way};
pub use self::safety::SorCall;
#[cfg(feature = "ppl")]
pub(crate) use self::safety::solve_by_rounds;
pub(crate) use self::solve::by_own_fixpoint;
pub use self::solve::solve;
pub(crate) use self::stalls::Stalls;
pub use self::statistics::Statistics;
pub(crate) use self::trial::{CellTrial, Findings};
