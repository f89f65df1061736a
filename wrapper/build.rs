//! Lets this package's tests, examples and benchmarks find a shared PPL that lies in a prefix.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(path) = std::env::var("DEP_PPL_RPATH") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{path}");
    }
}
