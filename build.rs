//! Passes on what `libppl-sys` found: PPL's version, and the run-time search path if it lies in a prefix.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(version) = env::var("DEP_PPL_VERSION") {
        println!("cargo::rustc-env=LHA_SYNTH_PPL_VERSION={version}");
    }
    if let Ok(path) = env::var("DEP_PPL_RPATH") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{path}");
    }
}
