//! The program, run as a user would.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

#[cfg(unix)]
mod advice;
mod certify;
mod enumerate;
#[cfg(target_os = "linux")]
mod faults;
#[cfg(unix)]
mod integers;
#[cfg(unix)]
mod manual;
mod matrix;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(target_os = "linux")]
mod nothing_lost;
#[cfg(target_os = "linux")]
mod signals;
mod solve;
#[cfg(unix)]
mod stopping;
#[cfg(unix)]
mod teams;
mod threshold;
mod unaided;
