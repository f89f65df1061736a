//! A run of the program as text that a shell reads back.

use super::Settings;
use super::group::{BACKEND, GAME, INPUT, MARGIN, METHOD, QUESTION};
use crate::formats::{Flag, quoted};

#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub files: Vec<String>,
    pub settings: Settings,
    /// The flags that say when to give up.
    pub limits: Vec<Flag>,
}

impl Invocation {
    /// The command that repeats the run, if the model is in files.
    pub fn solve(&self) -> Option<String> {
        self.command("solve", GAME | QUESTION | MARGIN | BACKEND | METHOD | INPUT)
    }

    /// The command that explains a loss of the same game.
    pub fn explain(&self) -> Option<String> {
        self.command("explain", GAME | BACKEND | METHOD | INPUT)
    }

    fn command(&self, subcommand: &str, groups: u16) -> Option<String> {
        let file = |name: &String| quoted(&if name.starts_with('-') { format!("./{name}") } else { name.clone() });
        let flags = self.settings.flags(groups);
        let words: Vec<String> =
            self.files.iter().map(file).chain(flags.iter().chain(&self.limits).map(Flag::to_string)).collect();
        (!self.files.is_empty()).then(|| format!("lha-synth {subcommand} {}", words.join(" ")))
    }
}
