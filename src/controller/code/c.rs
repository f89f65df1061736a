//! The program in C99.

use super::arithmetic::Limb;
use super::names::word;
use super::{Item, Program, list, table};

impl Program {
    /// One C99 file that needs only `<stdint.h>` and can be included or compiled. Its names start with `prefix`,
    /// made an identifier if it is none.
    pub fn to_c(&self, prefix: &str) -> String {
        let word = word(prefix);
        let name = if word.starts_with(|c: char| c.is_ascii_alphabetic()) { word } else { format!("controller{word}") };
        let (upper, scale) = (name.to_ascii_uppercase(), self.scale);
        let notes: String = self.notes.iter().map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect();
        let constants = |group: &str, items: &[Item]| {
            let line = |(at, item): (usize, &Item)| {
                format!("#define {upper}_{group}{} {at} /* {} */\n", item.identifier, item.comment)
            };
            items.iter().enumerate().map(line).collect::<String>()
        };
        let input_names: Vec<Item> = self.inputs.iter().map(|(name, _)| name.clone()).collect();
        let (location_names, input_names) = (constants("AT_", &self.locations), constants("IN_", &input_names));
        let action_names = constants("", &self.actions);
        let locations = self.locations.len();
        let inputs = self.inputs.len();

        let limbs = self.tests.limbs;
        let base = self.tests.base;
        let width = inputs.max(1);
        let limb = |limb: &Limb| {
            let coefficients = if inputs == 0 { "0".to_owned() } else { list(&limb.coefficients) };
            format!("{{{}, {{{coefficients}}}}}", limb.constant)
        };
        let test = |row: &Vec<Limb>| format!("{{{}}}", row.iter().map(limb).collect::<Vec<_>>().join(", "));
        let tests = table(&self.tests.rows, "{{0, {0}}}", test);
        let nodes = table(&self.nodes, "{0, -1, -1}", |node| format!("{{{}}}", list(node)));
        let roots = table(&self.roots, "-1", i64::to_string);
        let carry = match limbs {
            1 => String::new(),
            _ => format!(
                "            sum = (sum < 0 ? sum - {} : sum) / {base}; /* The carry, rounded down. */\n",
                base - 1
            ),
        };
        let actions = self.actions.len();
        let (shield_declarations, shield) = (self.c_shield_declarations(&name), self.c_shield(&name));
        let [command_declaration, command] = self.c_commands(&name);
        format!(
            "/*
{notes} */

#include <stdint.h>

#define {upper}_SCALE {scale}
#define {upper}_LOCATIONS {locations}
#define {upper}_INPUTS {inputs}
#define {upper}_ACTIONS {actions}

/* Locations. */
{location_names}
/* Positions of the inputs. */
{input_names}
/* Actions. */
{action_names}
/* The action for a location and {upper}_INPUTS readings. An unknown location gives {upper}_LOST. */
int32_t {name}_decide(int32_t location, const int32_t inputs[]);

{shield_declarations}{command_declaration}
/* Define this before including the file to get the declarations alone. */
#ifndef {upper}_DECLARATIONS_ONLY

/* A test holds if its sum is not negative. Its parts are the digits of that sum, lowest first. */
static const struct {name}_part {{
    int64_t constant;
    int32_t coefficients[{width}];
}} {name}_tests[][{limbs}] = {{
{tests}}};

/* A test, and where to go if it holds and if it fails: a node, or -1 minus an action. */
static const int32_t {name}_nodes[][3] = {{
{nodes}}};

static const int32_t {name}_roots[] = {{
{roots}}};

static int32_t {name}_walk(int32_t next, const int32_t inputs[])
{{
    while (next >= 0) {{
        const int32_t *node = {name}_nodes[next];
        int64_t sum = 0;
        for (int digit = 0; digit < {limbs}; digit++) {{
            const struct {name}_part *part = &{name}_tests[node[0]][digit];
{carry}            sum += part->constant;
            for (int input = 0; input < {upper}_INPUTS; input++) {{
                sum += (int64_t)part->coefficients[input] * inputs[input];
            }}
        }}
        next = sum >= 0 ? node[1] : node[2];
    }}
    return -1 - next;
}}

int32_t {name}_decide(int32_t location, const int32_t inputs[])
{{
    return {name}_walk(location >= 0 && location < {upper}_LOCATIONS ? {name}_roots[location] : -1, inputs);
}}

{shield}{command}
#endif
"
        )
    }

    fn c_shield_declarations(&self, name: &str) -> String {
        let upper = name.to_ascii_uppercase();
        let hold = |(item, value): (&Item, i32)| {
            let value = if value < 0 { format!("({value})") } else { value.to_string() };
            format!("#define {upper}_HOLD_{} {value} /* {} */\n", item.identifier, item.comment)
        };
        let mut holds: String = self.holds().map(hold).collect();
        if !holds.is_empty() {
            holds = format!("/* From these inputs on no answer changes, so a clock may be held there. */\n{holds}\n");
        }
        let mut fields: String =
            self.read().map(|(item, _)| format!("    int32_t {}; /* {} */\n", item.field(), item.comment)).collect();
        if fields.is_empty() {
            fields = "    int32_t unused; /* C has no empty struct. */\n".to_owned();
        }
        format!(
            "{holds}/* The inputs on which some answer depends. */
struct {name}_readings {{
{fields}}};

/* The same action as {name}_decide gives, from those inputs alone. */
int32_t {name}_control(int32_t location, const struct {name}_readings *readings);

/* The proposed action if it is permitted, and otherwise that of {name}_control, which is {upper}_LOST
 * outside the winning region. Any number may be proposed. */
int32_t {name}_shield(int32_t location, const struct {name}_readings *readings, int32_t proposed);
"
        )
    }

    fn c_shield(&self, name: &str) -> String {
        let upper = name.to_ascii_uppercase();
        let passes = table(&self.passes.concat(), "{0, -1}", |row| format!("{{{}}}", list(row)));
        let first_passes = table(&self.first_passes(), "0", usize::to_string);
        let inputs = if self.inputs.is_empty() { "0".to_owned() } else { self.inputs_from("readings->") };
        let unused = if self.read().next().is_none() { "    (void)readings;\n" } else { "" };
        let has_arrived = self.arrived.map_or(String::new(), |_| format!(" || own == {upper}_ARRIVED"));
        format!(
            "/* A command, and the root of the tree that gives 1 where it is permitted. */
static const int32_t {name}_passes[][2] = {{
{passes}}};

/* Where the rows of each location start in that table. */
static const int32_t {name}_first_passes[] = {{
{first_passes}}};

int32_t {name}_control(int32_t location, const struct {name}_readings *readings)
{{
    const int32_t inputs[] = {{{inputs}}};
{unused}    return {name}_decide(location, inputs);
}}

int32_t {name}_shield(int32_t location, const struct {name}_readings *readings, int32_t proposed)
{{
    const int32_t inputs[] = {{{inputs}}};
    const int32_t own = {name}_decide(location, inputs);
{unused}    if (own == proposed || own == {upper}_LOST{has_arrived}) {{
        return own;
    }}
    for (int32_t row = {name}_first_passes[location]; row < {name}_first_passes[location + 1]; row++) {{
        if ({name}_passes[row][0] == proposed && {name}_walk({name}_passes[row][1], inputs) == 1) {{
            return proposed;
        }}
    }}
    return own;
}}
"
        )
    }
}
