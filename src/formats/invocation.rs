//! A run of the program as text that a shell reads back.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// It makes the game differ from the one in the files.
    Game,
    /// It gives the game another initial state, and only `explain` takes it.
    Start,
    /// It says what is asked about the game, and only `solve` takes it.
    Question,
    /// It says how the answer is sought.
    Method,
    /// It says how large the model may be.
    Input,
    /// It says when to give up.
    Limit,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Flag {
    #[serde(rename = "flag")]
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
}

impl Flag {
    /// A flag with a value, if there is one.
    pub fn of(name: &str, value: Option<impl Display>) -> Option<Self> {
        value.map(|value| Self { name: name.to_owned(), value: Some(value.to_string()) })
    }

    pub fn switch(name: &str, is_on: bool) -> Option<Self> {
        is_on.then(|| Self { name: name.to_owned(), value: None })
    }
}

impl Display for Flag {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            None => write!(out, "{}", self.name),
            Some(value) if value.starts_with('-') => write!(out, "{}={}", self.name, quoted(value)),
            Some(value) => write!(out, "{} {}", self.name, quoted(value)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Invocation {
    files: Vec<String>,
    flags: Vec<(Role, Flag)>,
}

impl Invocation {
    pub fn new(files: Vec<String>) -> Self {
        Self { files, flags: Vec::new() }
    }

    pub fn add(&mut self, role: Role, flags: Vec<Option<Flag>>) {
        self.flags.extend(flags.into_iter().flatten().map(|flag| (role, flag)));
        self.flags.sort_by_key(|(role, _)| *role);
    }

    /// The command that repeats the run, if the model is in files.
    pub fn solve(&self) -> Option<String> {
        self.command("solve", &[Role::Game, Role::Question, Role::Method, Role::Input, Role::Limit])
    }

    /// The command that explains a loss of the same game.
    pub fn explain(&self) -> Option<String> {
        self.command("explain", &[Role::Game, Role::Method, Role::Input, Role::Limit])
    }

    /// The flags that change the game.
    pub fn changes(&self) -> Vec<String> {
        self.flags(&[Role::Game])
    }

    /// All that it takes to make the same game from the files again.
    pub fn recipe(&self) -> Vec<Flag> {
        self.with_roles(&[Role::Game, Role::Start, Role::Input]).cloned().collect()
    }

    /// Gives a flag that changes the game another value, or takes it away.
    pub fn replace(&mut self, name: &'static str, value: Option<impl Display>) {
        self.flags.retain(|(_, flag)| flag.name != name);
        self.add(Role::Game, vec![Flag::of(name, value)]);
    }

    pub fn lift_limits(&mut self) {
        self.flags.retain(|(role, _)| *role != Role::Limit);
    }

    pub fn switch_on(&mut self, name: &'static str) {
        let is_off = self.flags.iter().all(|(_, flag)| flag.name != name);
        self.add(Role::Method, vec![Flag::switch(name, is_off)]);
    }

    fn with_roles(&self, roles: &[Role]) -> impl Iterator<Item = &Flag> {
        self.flags.iter().filter(|(role, _)| roles.contains(role)).map(|(_, flag)| flag)
    }

    fn flags(&self, roles: &[Role]) -> Vec<String> {
        self.with_roles(roles).map(Flag::to_string).collect()
    }

    fn command(&self, subcommand: &str, roles: &[Role]) -> Option<String> {
        let file = |name: &String| quoted(&if name.starts_with('-') { format!("./{name}") } else { name.clone() });
        let words: Vec<String> = self.files.iter().map(file).chain(self.flags(roles)).collect();
        (!self.files.is_empty()).then(|| format!("lha-synth {subcommand} {}", words.join(" ")))
    }
}

/// One word of a POSIX shell, in which nothing is expanded.
fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=.,/:@".contains(letter);
    // zsh takes a word that starts with `=` for the path of a program.
    if !word.is_empty() && word.chars().all(is_plain) && !word.starts_with('=') {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
