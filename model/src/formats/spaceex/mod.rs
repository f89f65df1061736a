//! SpaceEx's XML models and their cfg files.

mod component;
mod config;
mod constants;
mod instances;
mod read;
mod template;
mod write;
mod xml;

pub(crate) use self::config::is_config;
pub(crate) use self::read::read_model;
pub use self::write::{SpaceExFiles, write_spaceex};
pub(crate) use self::xml::is_xml;
