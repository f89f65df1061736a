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
        let (location_names, input_names) = (constants("AT_", &self.locations), constants("IN_", &self.inputs));
        let (action_names, locations, inputs) = (constants("", &self.actions), self.locations.len(), self.inputs.len());

        let (limbs, base, width) = (self.tests.limbs, self.tests.base, inputs.max(1));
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
        format!(
            "/*
{notes} */

#include <stdint.h>

#define {upper}_SCALE {scale}
#define {upper}_LOCATIONS {locations}
#define {upper}_INPUTS {inputs}

/* Locations. */
{location_names}
/* Positions of the inputs. */
{input_names}
/* Actions. */
{action_names}
/* The action for a location and {upper}_INPUTS readings. An unknown location gives {upper}_LOST. */
int32_t {name}_decide(int32_t location, const int32_t inputs[]);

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

int32_t {name}_decide(int32_t location, const int32_t inputs[])
{{
    int32_t next = location >= 0 && location < {upper}_LOCATIONS ? {name}_roots[location] : -1;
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

#endif
"
        )
    }
}
