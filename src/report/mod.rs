//! Results for people and for programs.

pub(crate) mod chart;
mod figure;
pub mod json;
pub(crate) mod markup;
pub mod page;
pub mod plot;
mod region;
pub(crate) mod scene;

#[cfg(feature = "cli")]
pub(crate) use self::json::Json;
pub(crate) use self::region::region_file;
