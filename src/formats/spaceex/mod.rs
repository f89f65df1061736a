//! SpaceEx's XML models and their cfg files.

mod component;
mod config;
mod constants;
mod instances;
mod read;
mod template;
mod write;
mod xml;

pub(crate) use config::is_config;
pub(crate) use read::read_model;
pub use write::{SpaceExFiles, write_spaceex};
pub(crate) use xml::is_xml;
