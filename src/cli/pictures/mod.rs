//! The subcommands about the paper's experiments and about pictures.

mod generate;

use lha_synth::polyhedra::{BigInt, BigRational};

use super::{Result, Status};

#[derive(clap::Subcommand, Debug)]
pub enum Command {
    Generate(generate::Args),
}

pub fn run(command: &Command) -> Result<Status> {
    match command {
        Command::Generate(args) => generate::run(args),
    }
}

/// An integer, a decimal or a fraction.
fn number(text: &str) -> std::result::Result<BigRational, String> {
    let text = text.trim();
    let value = match text.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|byte| byte.is_ascii_digit()) => (format!("{whole}{fraction}"))
            .parse()
            .ok()
            .map(|digits| BigRational::new(digits, BigInt::from(10).pow(fraction.len() as u32))),
        _ => text.parse().ok(),
    };
    value.ok_or_else(|| format!("`{text}` is not a number such as 3, -0.5 or 7/2"))
}
