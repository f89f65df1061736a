//! The function that takes a combined action apart. Only a program that has such actions gets it.

use super::{Program, table};

impl Program {
    fn most_commands(&self) -> usize {
        self.parts.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn part_rows(&self, write: impl Fn(String) -> String, filler: Option<usize>) -> String {
        let row = |parts: &Vec<usize>| {
            let padding = filler.into_iter().cycle().take(self.most_commands() - parts.len());
            write(parts.iter().copied().chain(padding).map(|part| part.to_string()).collect::<Vec<_>>().join(", "))
        };
        table(&self.parts, "", row)
    }

    /// Its declaration and its definition.
    pub(super) fn c_commands(&self, name: &str) -> [String; 2] {
        let (upper, most) = (name.to_ascii_uppercase(), self.most_commands());
        if most < 2 {
            return Default::default();
        }
        let rows = self.part_rows(|parts| format!("{{{parts}}}"), Some(super::actions::WAIT));
        let declaration = format!(
            "
/* The single commands of an action, to be given in order from position 0. After the last comes {upper}_WAIT. */
int32_t {name}_command(int32_t action, int32_t position);
"
        );
        let definition = format!(
            "
static const int32_t {name}_commands[][{most}] = {{
{rows}}};

int32_t {name}_command(int32_t action, int32_t position)
{{
    if (action < 0 || action >= {upper}_ACTIONS || position < 0 || position >= {most}) {{
        return {upper}_WAIT;
    }}
    return {name}_commands[action][position];
}}
"
        );
        [declaration, definition]
    }

    pub(super) fn rust_commands(&self) -> String {
        if self.most_commands() < 2 {
            return String::new();
        }
        let rows = self.part_rows(|parts| format!("&[{parts}]"), None);
        format!(
            "
static COMMANDS: &[&[usize]] = &[
{rows}];

/// The single commands of an action, to be given in this order.
pub fn commands(action: usize) -> &'static [usize] {{
    COMMANDS.get(action).copied().unwrap_or(&[])
}}
"
        )
    }
}
