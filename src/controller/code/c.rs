//! The program in C99.

use nnc_polyhedra::BigRational;
use num_traits::ToPrimitive;

use super::Program;
use super::actions::{WAIT, called_in};
use super::names::{Item, c_prefix};
use super::places::Places;
use super::stateless::Stateless;
use super::tables::Listing;
use crate::geometry::float;

impl Program {
    /// One C99 file that needs only `<stdint.h>` and can be included or compiled. Its names start with `prefix`,
    /// made an identifier if it is none.
    pub fn to_c(&self, prefix: &str) -> String {
        let writer = CWriter::new(self, prefix);
        format!("{}\n{}", writer.declarations(), writer.definitions())
    }

    /// The declarations of [that file](Self::to_c), for C and C++.
    pub fn to_c_header(&self, prefix: &str) -> String {
        CWriter::new(self, prefix).declarations()
    }
}

struct CWriter<'a> {
    program: &'a Program,
    /// The prefix as it is, and in capitals.
    name: String,
    upper: String,
}

/// A scale as an integer where it is a small one, so that no caller needs floating point for it.
fn literal(scale: &BigRational) -> String {
    let whole = scale.to_integer().to_i32().filter(|_| scale.is_integer());
    whole.map_or_else(|| format!("{:e}", float(scale)), |whole| whole.to_string())
}

/// The fields of a struct, of which C needs at least one.
fn fields<'a>(kind: &str, items: impl Iterator<Item = &'a Item>) -> String {
    let fields: String = items.map(|item| format!("    {kind} {}; /* {} */\n", item.field(), item.comment)).collect();
    if fields.is_empty() { format!("    {kind} unused; /* C has no empty struct. */\n") } else { fields }
}

impl<'a> CWriter<'a> {
    fn new(program: &'a Program, prefix: &str) -> Self {
        let name = c_prefix(prefix);
        Self { program, upper: name.to_ascii_uppercase(), name }
    }

    /// One of our own texts, with the prefix put in. No text of the user's passes through here.
    fn prefixed(&self, text: &str) -> String {
        text.replace("$k", &self.name).replace("$K", &self.upper)
    }

    fn define(&self, group: &str, item: &Item, value: impl std::fmt::Display) -> String {
        format!("#define {}_{group}{} {value} /* {} */\n", self.upper, item.identifier, item.comment)
    }

    fn numbered(&self, group: &str, items: &[Item]) -> String {
        items.iter().enumerate().map(|(number, item)| self.define(group, item, number)).collect()
    }

    fn declarations(&self) -> String {
        let Self { program, name, upper } = self;
        let header: String =
            program.header.iter().map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect();
        let location_names = self.numbered("AT_", &program.locations);
        let action_names: String =
            program.shown_actions().map(|(number, item)| self.define("", item, number)).collect();
        let outputs = program.outputs.as_ref().map(|outputs| {
            let fields: String = outputs.fields().map(|field| format!("    int32_t {field};\n")).collect();
            format!("    /* The controls to hold, times their scales. Before a shield's call they are the proposal. */\n{fields}    int32_t setting;\n")
        });
        let outputs = outputs.unwrap_or_default();
        let (locations, actions) = (program.locations.len(), program.actions.len());
        let values = program.inputs.len().max(1);
        let scale = |(item, scale): (&Item, &BigRational)| self.define("SCALE_", item, literal(scale));
        let integers = if program.places.is_some() { "    int32_t integers;\n" } else { "" };
        let common = program.common_scale().map(|scale| format!("#define {upper}_SCALE {scale}\n"));
        let scales: String = program.scales().map(scale).chain(common).collect();
        let sensors = fields("int64_t", program.fields().map(|(item, _)| item));
        let stateless = program.stateless.as_ref().map(|it| self.stateless_declarations(it)).unwrap_or_default();
        let command = if program.parts().is_empty() { "" } else { COMMAND_DECLARATION };
        let command = self.prefixed(command);
        format!(
            "/*
{header} */

#ifndef {upper}_DECLARED
#define {upper}_DECLARED

#include <stdint.h>

#ifdef __cplusplus
extern \"C\" {{
#endif

#define {upper}_LOCATIONS {locations}
{location_names}
#define {upper}_ACTIONS {actions}
{action_names}
/* What must be measured: each value times its scale, rounded to the nearest integer. */
{scales}struct {name}_sensors {{
{sensors}}};

/* What the controller remembers. */
struct {name}_state {{
    int32_t values[{values}];
{integers}{outputs}    /* 1 if the last readings were outside the winning region, so that the action was only the best that it knew. */
    uint8_t outside;
}};

/* Starts the controller at time 0. */
void {name}_init(struct {name}_state *state);

/* The action for this tick. Call it, or the next function, exactly once a tick. */
int32_t {name}_step(struct {name}_state *state, int32_t location, const struct {name}_sensors *sensors);

/* The same as a shield: the proposed action if that is permitted, and otherwise one that is. Any number may be proposed. */
int32_t {name}_step_with(struct {name}_state *state, int32_t location, const struct {name}_sensors *sensors, int32_t proposed);
{command}{stateless}
#ifdef __cplusplus
}}
#endif

#endif
"
        )
    }

    fn stateless_declarations(&self, stateless: &Stateless) -> String {
        let Self { program, name, upper } = self;
        let (names, count) = (&program.input_names, stateless.arguments.len());
        let arguments = || stateless.arguments.iter().zip(names).zip(&program.inputs);
        let hold = |value: i32| if value < 0 { format!("({value})") } else { value.to_string() };
        let positions = self.numbered("IN_", &names[..count]);
        let holds: String =
            arguments().filter_map(|((it, item), _)| Some(self.define("HOLD_", item, hold(it.hold?)))).collect();
        let taken = || arguments().filter(|((argument, _), _)| argument.stand_in.is_none());
        let units = taken().filter(|_| program.common_scale().is_none());
        let units: String = units.map(|((_, item), input)| self.define("UNIT_", item, literal(&input.scale))).collect();
        let readings = fields("int32_t", taken().map(|((_, item), _)| item));
        let about = stateless.about().map(|line| format!(" * {line}\n")).collect::<String>();
        format!(
            "
/*
{about} */
#define {upper}_INPUTS {count}
{positions}{units}{holds}struct {name}_readings {{
{readings}}};
int32_t {name}_decide(int32_t location, const int32_t inputs[]);
int32_t {name}_control(int32_t location, const struct {name}_readings *readings);
int32_t {name}_shield(int32_t location, const struct {name}_readings *readings, int32_t proposed);
"
        )
    }

    fn definitions(&self) -> String {
        let Self { program, name, upper } = self;
        let tables = &program.tables;
        let sizes = [
            ("VALUES", Some(program.inputs.len().max(1))),
            ("KEPT", Some(tables.kept.len())),
            ("MOVABLE", Some(tables.movable.len())),
            ("DIGITS", Some(tables.digits)),
            ("BASE", Some(1 << tables.digit_bits)),
            ("TIME_LEFT", tables.time_left),
            ("COPIES", Some(called_in(program.game()).len())),
            ("CONTROLS", program.outputs.as_ref().map(|outputs| outputs.controls.len())),
            ("KEY", program.places.as_ref().map(Places::width)),
            ("FIRST_INTEGERS", program.places.as_ref().map(|places| places.start as usize)),
        ];
        let sizes: String =
            sizes.iter().filter_map(|(size, value)| Some(format!("#define {upper}_{size} {}\n", (*value)?))).collect();
        let mut listings: String = tables.listings().iter().map(|listing| self.table(listing)).collect();
        for (name, about, width, entries) in program.places.iter().flat_map(|it| it.tables(program.actions.len())) {
            listings += &self.table(&Listing { name, kind: "", about, width, entries: &entries });
        }
        let take = |(position, item): (usize, &Item)| {
            format!("    values[{position}] = {name}_clamp(sensors->{}, INT32_MIN, INT32_MAX);\n", item.field())
        };
        let mut readings: String = program.measured().map(take).collect();
        if readings.is_empty() {
            readings = "    (void)values;\n    (void)sensors;\n".to_owned();
        }
        let (flash, runtime) = (self.prefixed(include_str!("flash.c")), self.runtime());
        let stateless = program.stateless.as_ref().map(|it| self.stateless_definitions(it)).unwrap_or_default();
        let (command, integers) = (self.command(), self.integers());
        format!(
            "{flash}
{sizes}
{listings}{runtime}
static void {name}_take_readings(int32_t values[], const struct {name}_sensors *sensors)
{{
{readings}}}
{integers}{command}{stateless}"
        )
    }

    fn runtime(&self) -> String {
        let (before, after) = include_str!("runtime.c").split_once("$BANDS").expect("it has a place for the controls");
        let outputs = self.program.outputs.as_ref().map(|outputs| {
            let each = |line: &dyn Fn(usize, String) -> String| {
                outputs.fields().enumerate().map(|(at, it)| line(at, it)).collect::<String>()
            };
            let (take, put) = (
                each(&|at, field| format!("    controls[{at}] = state->{field};\n")),
                each(&|at, field| format!("    state->{field} = controls[{at}];\n")),
            );
            let name = &self.name;
            format!(
                "{}static void {name}_take_controls(int32_t controls[], const struct {name}_state *state)
{{
{take}}}

static void {name}_put_controls(struct {name}_state *state, const int32_t controls[])
{{
{put}}}
{}",
                outputs.listings(|listing| self.table(listing)),
                self.prefixed(include_str!("bands.c")),
            )
        });
        [self.prefixed(before), outputs.unwrap_or_default(), self.prefixed(after)].concat()
    }

    fn integers(&self) -> String {
        let fields = self.program.integer_fields().into_iter().zip(2..);
        let readings: String =
            fields.map(|(field, position)| format!("    key[{position}] = sensors->{field};\n")).collect();
        let readings = if readings.is_empty() { "    (void)key;\n    (void)sensors;\n" } else { &readings };
        let head = self.prefixed("static void $k_take_integers(int64_t key[], const struct $k_sensors *sensors)");
        if self.program.places.is_some() { format!("\n{head}\n{{\n{readings}}}\n") } else { String::new() }
    }

    fn table(&self, listing: &Listing<'_>) -> String {
        let Self { name, upper, .. } = self;
        // C has no empty array.
        let lines = if listing.entries.is_empty() { "    0,\n".to_owned() } else { listing.lines() };
        let (about, bits) = (listing.about, listing.bits());
        format!("/* {about} */\nstatic const int{bits}_t {name}_{}[] {upper}_TABLE = {{\n{lines}}};\n\n", listing.name)
    }

    fn command(&self) -> String {
        let parts = self.program.parts();
        let Some(width) = parts.iter().map(Vec::len).max() else { return String::new() };
        let row =
            |parts: &Vec<usize>| (0..width).map(|at| parts.get(at).copied().unwrap_or(WAIT) as i64).collect::<Vec<_>>();
        let entries = &parts.iter().flat_map(row).collect::<Vec<_>>();
        let table = self.table(&Listing {
            name: "commands",
            kind: "Index",
            about: "The parts of each action.",
            width,
            entries,
        });
        format!("\n#define {}_PARTS {width}\n\n{table}{}", self.upper, self.prefixed(COMMAND_DEFINITION))
    }

    fn stateless_definitions(&self, stateless: &Stateless) -> String {
        let Self { program, name, upper } = self;
        let list = |values: Vec<String>| if values.is_empty() { "0".to_owned() } else { values.join(", ") };
        let from_array = list(stateless.values(&program.inputs, false, |position| format!("inputs[{position}]")));
        let field = |position: usize| format!("readings->{}", program.input_names[position].field());
        let from_struct = list(stateless.values(&program.inputs, true, field));
        let root = stateless.root();
        let is_known = format!("location >= 0 && location < {upper}_LOCATIONS");
        format!(
            "
int32_t {name}_decide(int32_t location, const int32_t inputs[])
{{
    const int32_t values[] = {{{from_array}}};
    (void)inputs;
    return {is_known} ? {upper}_READ({name}_actions[{name}_own_move({root}, values)]) : {upper}_LOST;
}}

int32_t {name}_control(int32_t location, const struct {name}_readings *readings)
{{
    return {name}_shield(location, readings, {upper}_LOST);
}}

int32_t {name}_shield(int32_t location, const struct {name}_readings *readings, int32_t proposed)
{{
    const int32_t values[] = {{{from_struct}}};
    (void)readings;
    return {is_known} ? {upper}_READ({name}_actions[{name}_shielded_move({root}, values, proposed)]) : {upper}_LOST;
}}
"
        )
    }
}

const COMMAND_DECLARATION: &str = "
/* The single commands of an action, to be given in order from position 0. After the last comes $K_WAIT. */
int32_t $k_command(int32_t action, int32_t position);
";

const COMMAND_DEFINITION: &str = "int32_t $k_command(int32_t action, int32_t position)
{
    if (action < 0 || action >= $K_ACTIONS || position < 0 || position >= $K_PARTS) {
        return $K_WAIT;
    }
    return $K_READ($k_commands[action * $K_PARTS + position]);
}
";
