//! What is to be done to a model: the settings, which of them combine, and the games and drivers that they call for.

mod allowance;
mod cell_setting;
mod certifying;
mod changes;
mod controls;
mod departures;
mod games;
pub(crate) mod group;
mod invocation;
mod network;
mod refusal;
pub(crate) mod refusals;
mod relay;
mod sampling;
mod settings;
mod stages;
mod teams;
mod values;
mod verifying;

pub(crate) use self::cell_setting::CellSetting;
pub(crate) use self::games::{Plan, Subject};
pub(crate) use self::invocation::Invocation;
pub(crate) use self::network::Large;
pub use self::refusal::Refusal;
pub(crate) use self::settings::{Deadline, Settings};
#[cfg(feature = "cli")]
pub(crate) use self::settings::{SETTINGS, Setting, Takes};
pub(crate) use self::stages::Course;
#[cfg(feature = "cli")]
pub(crate) use self::values::bytes;
