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
        let input_names: Vec<Item> = self.inputs.iter().map(|(name, _)| name.clone()).collect();
        let input_names = constants("IN_", "The position of an input.", &input_names);
        let action_names = constants("", "An action.", &self.actions);
        let scale = self.scale;
        let locations = self.locations.len();
        let inputs = self.inputs.len();
        let limbs = self.tests.limbs;

        let limb = |limb: &Limb| format!("({}, [{}])", limb.constant, list(&limb.coefficients));
        let test = |row: &Vec<Limb>| format!("[{}]", row.iter().map(limb).collect::<Vec<_>>().join(", "));
        let tests = table(&self.tests.rows, "[(0, [0; INPUTS])]", test);
        let nodes = table(&self.nodes, "[0, -1, -1]", |node| format!("[{}]", list(node)));
        let roots = table(&self.roots, "-1", i64::to_string);
        let carry = match limbs {
            1 => String::new(),
            _ => format!("            sum >>= {}; // The carry, rounded down.\n", self.tests.base.ilog2()),
        };
        let (actions, shield) = (self.actions.len(), self.rust_shield() + &self.rust_commands());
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
/// The number of actions.
pub const ACTIONS: usize = {actions};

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
    walk(ROOTS.get(location).copied().unwrap_or(-1), inputs)
}}

fn walk(mut next: i32, inputs: &[i32; INPUTS]) -> usize {{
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

{shield}"
        )
    }

    fn rust_shield(&self) -> String {
        let hold = |(item, value): (&Item, i32)| {
            let what = "From this input on no answer changes, so a clock may be held there.";
            format!("/// {what}\npub const HOLD_{}: i32 = {value}; // {}\n\n", item.identifier, item.comment)
        };
        let holds: String = self.holds().map(hold).collect();
        let field = |item: &Item| format!("    /// An input.\n    pub {}: i32, // {}\n", item.field(), item.comment);
        let fields: String = self.read().map(|(item, _)| field(item)).collect();
        let passes = table(&self.passes.concat(), "(0, -1)", |row| format!("({})", list(row)));
        let first_passes = table(&self.first_passes(), "0", usize::to_string);
        let inputs = self.inputs_from("self.");
        let has_arrived = self.arrived.map_or("", |_| " || own == ARRIVED");
        format!(
            "{holds}/// The inputs on which some answer depends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(non_snake_case)]
pub struct Readings {{
{fields}}}

impl Readings {{
    fn inputs(&self) -> [i32; INPUTS] {{
        [{inputs}]
    }}
}}

/// A command, and the root of the tree that gives 1 where it is permitted.
static PASSES: &[(usize, i32)] = &[
{passes}];

/// Where the rows of each location start in that table.
static FIRST_PASSES: &[usize] = &[
{first_passes}];

/// The same action as [`decide`] gives, from the inputs that it depends on.
pub fn control(location: usize, readings: &Readings) -> usize {{
    decide(location, &readings.inputs())
}}

/// The proposed action if it is permitted, and otherwise that of [`control`], which is [`LOST`] outside the winning
/// region. Any number may be proposed.
pub fn shield(location: usize, readings: &Readings, proposed: usize) -> usize {{
    let inputs = readings.inputs();
    let own = decide(location, &inputs);
    if own == proposed || own == LOST{has_arrived} {{
        return own;
    }}
    let rows = &PASSES[FIRST_PASSES[location]..FIRST_PASSES[location + 1]];
    let passes = rows.iter().any(|&(action, root)| action == proposed && walk(root, &inputs) == 1);
    if passes {{ proposed }} else {{ own }}
}}
"
        )
    }
}
