//! The program in Rust.

use super::arithmetic::Limb;
use super::{Item, Program, list, table};

impl Program {
    /// One Rust module that needs only `core`, and so fits a `no_std` crate.
    pub fn to_rust(&self) -> String {
        // The model's names stand in plain comments only, since documentation is markup and may hold tests.
        let notes: String = self.notes.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect();
        let constants = |group: &str, what: &str, items: &[Item]| {
            let line = |(at, item): (usize, &Item)| {
                format!("/// {what}\npub const {group}{}: usize = {at}; // {}\n", item.identifier, item.comment)
            };
            items.iter().enumerate().map(line).collect::<String>()
        };
        let location_names = constants("AT_", "A location.", &self.locations);
        let input_names = constants("IN_", "The position of an input.", &self.inputs);
        let action_names = constants("", "An action.", &self.actions);
        let (scale, locations, inputs, limbs) = (self.scale, self.locations.len(), self.inputs.len(), self.tests.limbs);

        let limb = |limb: &Limb| format!("({}, [{}])", limb.constant, list(&limb.coefficients));
        let test = |row: &Vec<Limb>| format!("[{}]", row.iter().map(limb).collect::<Vec<_>>().join(", "));
        let tests = table(&self.tests.rows, "[(0, [0; INPUTS])]", test);
        let nodes = table(&self.nodes, "[0, -1, -1]", |node| format!("[{}]", list(node)));
        let roots = table(&self.roots, "-1", i64::to_string);
        let carry = match limbs {
            1 => String::new(),
            _ => format!("            sum >>= {}; // The carry, rounded down.\n", self.tests.base.ilog2()),
        };
        format!(
            "{notes}
//! A safety controller. The comment at the top of its source says what the proof assumes.

#![allow(dead_code)]

/// An input is a variable's value times this.
pub const SCALE: u32 = {scale};
/// The number of locations.
pub const LOCATIONS: usize = {locations};
/// The number of inputs.
pub const INPUTS: usize = {inputs};

{location_names}
{input_names}
{action_names}
/// A test holds if its sum is not negative. Its parts are the digits of that sum, lowest first.
static TESTS: &[[(i64, [i32; INPUTS]); {limbs}]] = &[
{tests}];

/// A test, and where to go if it holds and if it fails: a node, or -1 minus an action.
static NODES: &[[i32; 3]] = &[
{nodes}];

static ROOTS: &[i32] = &[
{roots}];

/// The action for a location and its readings. An unknown location gives [`LOST`].
pub fn decide(location: usize, inputs: &[i32; INPUTS]) -> usize {{
    let mut next = ROOTS.get(location).copied().unwrap_or(-1);
    while next >= 0 {{
        let [test, holds, fails] = NODES[next as usize];
        let mut sum = 0i64;
        for (constant, coefficients) in &TESTS[test as usize] {{
{carry}            sum += constant;
            for (&coefficient, &input) in coefficients.iter().zip(inputs) {{
                sum += i64::from(coefficient) * i64::from(input);
            }}
        }}
        next = if sum >= 0 {{ holds }} else {{ fails }};
    }}
    (-1 - next) as usize
}}
"
        )
    }
}
