//! The `lha-synth` program.

#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    (lha_synth::cli::main(&Vec::from_iter(std::env::args_os())) as u8).into()
}
