//! The layout that all generated models share.

use std::fmt;

use nnc_polyhedra::{BigInt, BigRational};
use num_traits::Signed;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) const PAPER: &str = "Benerecetti, Faella and Minopoli (arXiv 1106.1246)";

pub(super) struct Edge {
    pub guard: String,
    pub label: String,
    pub update: String,
    pub target: String,
}

pub(super) struct Location {
    pub name: String,
    pub invariant: String,
    pub rates: Vec<String>,
    pub edges: Vec<Edge>,
}

/// A game over some variables and the clock `t`.
pub(super) struct Model {
    pub name: &'static str,
    pub comment: String,
    /// Each with its value and its meaning.
    pub constants: Vec<(&'static str, u32, &'static str)>,
    pub variables: Vec<String>,
    /// What `t` is the time since.
    pub last_event: &'static str,
    pub locations: Vec<Location>,
    /// The value of every variable at the start, which is in the first location.
    pub start: i32,
    pub controllable: Vec<String>,
    /// `safe` or `forbidden`.
    pub goal: &'static str,
    pub states: Vec<String>,
}

impl Edge {
    /// A command that needs `rest` time since the last one, and changes nothing but the location and the clock.
    pub fn command(variables: &[String], label: String, target: String) -> Self {
        let kept: String = variables.iter().map(|name| format!("{name}' == {name} & ")).collect();
        Self { guard: "t >= rest".to_owned(), label, update: kept + "t' == 0", target }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.comment.lines() {
            writeln!(out, "{}", format!("// {line}").trim_end())?;
        }
        writeln!(out)?;
        for (name, value, meaning) in &self.constants {
            writeln!(out, "{:14}// {meaning}", format!("{name} := {value};"))?;
        }
        let used = self.locations.iter().flat_map(|location| &location.edges).map(|edge| edge.label.as_str());
        let labels: std::collections::BTreeSet<&str> =
            used.chain(self.controllable.iter().map(String::as_str)).collect();
        writeln!(out, "{}automaton {}", if self.constants.is_empty() { "" } else { "\n" }, self.name)?;
        let variables = self.variables.join(", ");
        writeln!(out, "contr_var: {variables}, t;    // t is the time since the last {}", self.last_event)?;
        writeln!(out, "synclabs: {};", Vec::from_iter(labels).join(", "))?;
        for Location { name, invariant, rates, edges } in &self.locations {
            writeln!(out, "\nloc {name}: while {invariant} wait {{ {} & t' == 1 }};", rates.join(" & "))?;
            for Edge { guard, label, update, target } in edges {
                writeln!(out, "  when {guard} sync {label} do {{ {update} }} goto {target};")?;
            }
        }
        let values: String = self.variables.iter().map(|name| format!(" & {name} == {}", self.start)).collect();
        writeln!(out, "\ninitially: {}{values} & t == 0;\nend\n", self.locations[0].name)?;
        writeln!(out, "controllable: {};", self.controllable.join(", "))?;
        let states = if self.states.is_empty() { "$ & false".to_owned() } else { self.states.join(",\n  ") };
        writeln!(out, "{} = {}.{{\n  {states}\n}};", self.goal, self.name)
    }
}

/// A number as a short decimal if it has one, and otherwise as a fraction.
pub(super) fn number(value: &BigRational) -> String {
    let scaled = value.abs() * BigInt::from(1_000_000);
    if value.is_integer() || !scaled.is_integer() {
        return value.to_string();
    }
    let digits = format!("{:07}", scaled.to_integer());
    let (whole, fraction) = digits.split_at(digits.len() - 6);
    format!("{}{whole}.{}", if value.is_negative() { "-" } else { "" }, fraction.trim_end_matches('0'))
}

pub(super) fn ratio(numerator: i32, denominator: i32) -> String {
    number(&BigRational::new(numerator.into(), denominator.into()))
}

/// Choices that depend on the seed alone: on no platform, and on no version of a sampling algorithm.
pub(super) struct Dice(ChaCha8Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        self.0.next_u64() % bound
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len() as u64) as usize].clone()
    }
}
