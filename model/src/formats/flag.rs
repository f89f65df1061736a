//! A flag as text that a shell reads back.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flag {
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

    /// The same with each text changed.
    #[must_use]
    pub fn map(&self, change: fn(&str) -> String) -> Self {
        Self { name: change(&self.name), value: self.value.as_deref().map(change) }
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

/// One word of a POSIX shell, in which nothing is expanded.
pub fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "_-+=.,/:@".contains(letter);
    // zsh takes a word that starts with `=` for the path of a program.
    if !word.is_empty() && word.chars().all(is_plain) && !word.starts_with('=') {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
