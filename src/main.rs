//! The `lha-synth` program.

#![forbid(unsafe_code)]

mod cli;

fn main() -> std::process::ExitCode {
    (cli::main(&Vec::from_iter(std::env::args_os())) as u8).into()
}
