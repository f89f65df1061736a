//! The controller as a program: decision trees over fixed-point integers, and the memory that they need.
//!
//! What ships is always a checked controller with sensors: for a safety game, for one with a deadline, or in steps. The
//! library runs the very Rust that it exports.

mod actions;
mod anchors;
mod arithmetic;
mod c;
mod dependence;
mod device;
mod error;
mod header;
mod memory;
mod names;
mod outputs;
mod parts;
mod places;
mod plain_loop;
mod program;
mod rust;
mod saturation;
mod shipping;
mod stateless;
mod stepwise;
mod tables;
mod tree;

pub use self::device::Device;
pub use self::error::CodeError;
pub(super) use self::header::wrapped;
pub(super) use self::names::{Item, c_prefix, identifiers, items, word};
pub use self::program::Program;
