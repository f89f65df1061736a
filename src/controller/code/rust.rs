//! The program in Rust.

use super::Program;
use super::names::Item;
use super::outputs::Outputs;
use super::places::Places;
use super::stateless::Stateless;
use super::tables::Listing;
use crate::geometry::float;

/// The model's names stand in plain comments only, since documentation is markup and may hold tests.
fn constant(group: &str, item: &Item, kind: &str, value: impl std::fmt::Debug, about: &str) -> String {
    format!("/// {about}\npub const {group}{}: {kind} = {value:?}; // {}\n", item.identifier, item.comment)
}

fn numbered(group: &str, items: &[Item], about: &str) -> String {
    items.iter().enumerate().map(|(number, item)| constant(group, item, "usize", number, about)).collect()
}

fn field(item: &Item) -> String {
    format!("    /// An input.\n    pub {}: i32, // {}\n", item.field(), item.comment)
}

fn indented(text: &str, by: usize) -> String {
    text.lines().map(|line| format!("{:by$}{line}", "").trim_end().to_owned() + "\n").collect()
}

/// The fields of the controls, their first values, and the lines that pick an action for a proposal and give the values.
fn rust_outputs(outputs: &Outputs) -> [String; 4] {
    let Outputs { bands, meanings, .. } = outputs;
    let about = "/// A control to hold, times its scale. Before a shield's call it is the proposal.";
    let fields: String = outputs.fields().map(|field| format!("    {about}\n    pub {field}: i32,\n")).collect();
    let at_rest: String =
        outputs.fields().zip(outputs.at_rest()).map(|(field, it)| format!("{field}: {it}, ")).collect();
    let all: String = outputs.fields().map(|field| format!("state.{field}, ")).collect();
    [
        format!("{fields}    setting: usize,\n"),
        format!("{at_rest}setting: 0, "),
        format!(
            "    static BANDS: Bands<'static> = Bands {{ bands: &{bands:?}, meanings: &{meanings:?} }};
    let mut controls = [{all}];
    let is_permitted = |action: usize| TABLES.permits(location, &state.values, action);
    let proposed = proposed.map(|proposed| BANDS.closest(state.setting, proposed, &controls, is_permitted));
"
        ),
        format!(
            "    let action = BANDS.give(action, &mut state.setting, &mut controls, proposed.is_some() && !outside);
    [{all}] = controls;
"
        ),
    ]
}

impl Program {
    /// Rust that needs only `core`. It can be the file of a module, or be given to `include!`.
    pub fn to_rust(&self) -> String {
        let header: String = self.header.iter().map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect();
        let stateless = self.stateless.as_ref().map(|it| self.rust_without_state(it)).unwrap_or_default();
        let parts = [self.rust_interface(), self.rust_commands(), stateless, self.rust_tables()];
        let bands = self.outputs.as_ref().map_or("", |_| concat!("\n", include_str!("bands.rs")));
        let items = indented(&[&parts.concat(), include_str!("runtime.rs"), bands].concat(), 4);
        format!(
            "{header}
#[allow(unused_imports)]
pub use self::generated::*;

#[allow(dead_code, non_snake_case, unused_variables, unreachable_pub, clippy::all, clippy::pedantic)]
mod generated {{
{items}}}
"
        )
    }

    /// The field of the remembered integers, its first value, and the lines that use it and keep it.
    fn rust_integers(&self, places: &Places) -> [String; 4] {
        let Places { rows, after, start, .. } = places;
        let readings: String = self.integer_fields().iter().map(|field| format!(", sensors.{field}")).collect();
        let key = format!("[i32::try_from(location).unwrap_or(-1), state.integers{readings}]");
        [
            "    integers: i32,\n".to_owned(),
            format!("integers: {start}, "),
            format!("    let location = copy_with(&{rows:?}, &{key});\n"),
            format!(
                "    static AFTER: &[i32] = &{after:?};\n    \
                 if location != usize::MAX {{\n        state.integers = AFTER[location * ACTIONS + action];\n    }}\n"
            ),
        ]
    }

    fn rust_interface(&self) -> String {
        let location_names = numbered("AT_", &self.locations, "A location.");
        let action_names: String =
            self.shown_actions().map(|(at, item)| constant("", item, "usize", at, "An action.")).collect();
        let [outputs, at_rest, closest, give] = self.outputs.as_ref().map(rust_outputs).unwrap_or_default();
        let (locations, actions, values) = (self.locations.len(), self.actions.len(), self.inputs.len());
        let scale = |(item, scale)| constant("SCALE_", item, "f64", float(scale), "A reading is its value times this.");
        let common =
            self.common_scale().map(|it| format!("/// The scale of every input.\npub const SCALE: u32 = {it};\n"));
        let scales: String = self.scales().map(scale).chain(common).collect();
        let fields: String = self.fields().map(|(item, _)| field(item)).collect();
        let take =
            |(position, item): (usize, &Item)| format!("    state.values[{position}] = sensors.{};\n", item.field());
        let readings: String = self.measured().map(take).collect();
        let [memory, start, copy, remember] = self.places.as_ref().map(|it| self.rust_integers(it)).unwrap_or_default();
        format!(
            "/// The number of locations.
pub const LOCATIONS: usize = {locations};
{location_names}
/// The number of actions.
pub const ACTIONS: usize = {actions};
{action_names}
{scales}
/// What must be measured: each value times its scale, rounded to the nearest integer. `as i32` holds a float that is too
/// large at the end of the range, which is right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sensors {{
{fields}}}

/// What the controller remembers. Its default is that of time 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {{
    values: [i32; {values}],
{memory}{outputs}    /// Whether the last readings were outside the winning region, so that the action was only the best that it knew.
    pub outside: bool,
}}

impl State {{
    /// The controller at time 0.
    pub fn new() -> Self {{
        let mut values = [0; {values}];
        TABLES.init(&mut values);
        Self {{ values, {start}{at_rest}outside: false }}
    }}
}}

impl Default for State {{
    fn default() -> Self {{
        Self::new()
    }}
}}

/// Starts the controller again at time 0.
pub fn init(state: &mut State) {{
    *state = State::new();
}}

/// The action for this tick. Call it, or [`step_with`], exactly once a tick.
pub fn step(state: &mut State, location: usize, sensors: &Sensors) -> usize {{
    tick(state, location, sensors, None)
}}

/// The same as a shield: the proposed action if that is permitted, and otherwise one that is. Any number may be proposed.
pub fn step_with(state: &mut State, location: usize, sensors: &Sensors, proposed: usize) -> usize {{
    tick(state, location, sensors, Some(proposed))
}}

fn tick(state: &mut State, location: usize, sensors: &Sensors, proposed: Option<usize>) -> usize {{
{readings}{copy}{closest}    let (action, outside) = TABLES.step(location, &mut state.values, &mut [0; {values}], proposed);
{remember}    state.outside = outside;
{give}    action
}}

"
        )
    }

    fn rust_commands(&self) -> String {
        let rows: String = self.parts().iter().map(|parts| format!("    &{parts:?},\n")).collect();
        if rows.is_empty() {
            return rows;
        }
        format!(
            "static COMMANDS: &[&[usize]] = &[
{rows}];

/// The single commands of an action, to be given in this order.
pub fn commands(action: usize) -> &'static [usize] {{
    COMMANDS.get(action).copied().unwrap_or(&[])
}}

"
        )
    }

    fn rust_without_state(&self, stateless: &Stateless) -> String {
        let count = stateless.arguments.len();
        let mut constants = numbered("IN_", &self.input_names[..count], "The position of an input.");
        let mut fields = String::new();
        for ((argument, item), input) in stateless.arguments.iter().zip(&self.input_names).zip(&self.inputs) {
            constants.extend(
                argument.hold.map(|hold| constant("HOLD_", item, "i32", hold, "No answer changes from here on.")),
            );
            if argument.stand_in.is_none() {
                let unit = constant("UNIT_", item, "f64", float(&input.scale), "An input is its value times this.");
                constants.extend(self.common_scale().is_none().then_some(unit));
                fields += &field(item);
            }
        }
        let from_array = stateless.values(&self.inputs, false, |position| format!("inputs[{position}]")).join(", ");
        let field = |position: usize| format!("readings.{}", self.input_names[position].field());
        let from_struct = stateless.values(&self.inputs, true, field).join(", ");
        let about: String = stateless.about().map(|line| format!("/// {line}\n")).collect();
        let root = stateless.root();
        format!(
            "/// The number of inputs of [`decide`].
pub const INPUTS: usize = {count};
{constants}
/// The inputs on which some answer depends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Readings {{
{fields}}}

{about}pub fn decide(location: usize, inputs: &[i32; INPUTS]) -> usize {{
    if location < LOCATIONS {{ TABLES.action(TABLES.decide({root}, &[{from_array}])) }} else {{ LOST }}
}}

/// The same action as [`decide`] gives.
pub fn control(location: usize, readings: &Readings) -> usize {{
    shield(location, readings, LOST)
}}

/// The proposed action if it is permitted, and otherwise that of [`control`].
pub fn shield(location: usize, readings: &Readings, proposed: usize) -> usize {{
    if location < LOCATIONS {{ TABLES.action(TABLES.shield({root}, &[{from_struct}], proposed)) }} else {{ LOST }}
}}

"
        )
    }

    fn rust_tables(&self) -> String {
        let (tables, listings) = (&self.tables, self.tables.listings());
        let alias = |kind: &str| {
            let bits = listings.iter().filter(|listing| listing.kind == kind).map(Listing::bits).max();
            format!("type {kind} = i{};\n", bits.expect("each kind has a table"))
        };
        let aliases = ["Constant", "Coefficient", "Index", "Value"].map(alias).concat();
        let field = |it: &Listing<'_>| {
            format!("    // {}\n    {}: &[\n{}    ],\n", it.about, it.name, indented(&it.lines(), 4))
        };
        let fields: String = listings.iter().map(field).collect();
        format!(
            "{aliases}type Table<T> = &'static [T];

static TABLES: Tables = Tables {{
    digits: {},
    digit_bits: {},
    time_left: {:?},
{fields}}};

",
            tables.digits, tables.digit_bits, tables.time_left
        )
    }
}
