//! From a winning region to a controller that can be asked, run and exported.
//!
//! ```
//! use lha_synth::limits::Budget;
//! use lha_synth::controller::{Controller, Decision};
//! use lha_synth::formats::parse_state;
//! use lha_synth::model::{AutomatonBuilder, Game, StateSet, Update};
//! use lha_synth::polyhedra::Poly;
//! use lha_synth::synthesis::{Options, solve};
//!
//! let mut tank = AutomatonBuilder::new("tank");
//! let level = tank.variable("level");
//! let fill = tank.location("fill", level.at_least(0), [level.equals(1)]);
//! tank.edge(fill, fill, Some("flush"), level.at_least(5), Update::assign(1, [(level, 0)]));
//! tank.initially(fill, level.equals(0));
//! let flush = tank.label("flush");
//! let game = Game::new(tank.build()?, [flush], StateSet::everywhere(1, level.greater_than(8)), None)?;
//!
//! let outcome = solve::<Poly>(&game, &Options::default())?;
//! let controller = Controller::extract(outcome.solution().unwrap(), None, &Budget::default())?;
//! let decide = |text| controller.decide(&parse_state(game.automaton(), text, &[]).unwrap());
//! assert_eq!(decide("level == 7.5"), Decision::Wait);
//! assert_eq!(decide("level == 8"), Decision::Act(0));
//! assert_eq!(decide("level == 9"), Decision::Lost);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod closed_loop;
mod code;
mod error;
mod extract;
mod file;
mod goals;
mod levels;
mod making;
mod preference;
mod query;
mod readings;
mod record;
mod shield;
mod simulate;
mod steering;
mod stepwise;
mod stepwise_loop;
mod stored_cells;
mod stored_levels;
mod strategy;
pub(crate) mod teams;
mod time;
mod time_to_act;
mod version_1;

pub use lha_model::formats::Scales;

pub use self::code::{CodeError, Device, Program};
pub use self::error::{ControllerError, Flaw};
pub use self::file::FileError;
pub use self::levels::Permit;
pub(crate) use self::making::Making;
pub use self::query::{Advice, Decision};
pub use self::simulate::{Ending, Environment, Scenario, SimulateError, Simulator, Start, Trace};
pub use self::steering::{Pilot, Steering};
pub(crate) use self::strategy::Intent;
pub use self::strategy::{Command, Controller};
pub use self::teams::{TeamPrograms, Teams};
