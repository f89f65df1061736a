//! The constants of generated code.

use rustc_hash::FxHashSet;

use crate::model::fresh;

/// A constant, and what it stands for.
#[derive(Clone)]
pub(crate) struct Item {
    pub identifier: String,
    pub comment: String,
}

impl Item {
    /// The name of an input's field. No keyword or predefined macro starts like that.
    pub fn field(&self) -> String {
        format!("in_{}", self.identifier.to_ascii_lowercase())
    }

    /// That of a control's field.
    pub fn output(&self) -> String {
        format!("out_{}", self.identifier.to_ascii_lowercase())
    }
}

/// A name in ASCII letters, digits and underscores. A character outside ASCII becomes its code, as in `u5173`.
pub(crate) fn word(name: &str) -> String {
    let mut word = String::new();
    let mut follows_code = false;
    for letter in name.chars() {
        let is_code = !letter.is_ascii();
        let spelled = match letter {
            _ if is_code => format!("u{:04x}", u32::from(letter)),
            _ if letter.is_ascii_alphanumeric() => letter.to_string(),
            _ => "_".to_owned(),
        };
        if (is_code || follows_code) && spelled != "_" && !word.is_empty() && !word.ends_with('_') {
            word.push('_');
        }
        word += &spelled;
        follows_code = is_code;
    }
    word
}

/// The start of the names in C.
pub(crate) fn c_prefix(prefix: &str) -> String {
    let word = word(prefix);
    if word.starts_with(|c: char| c.is_ascii_alphabetic()) { word } else { format!("controller{word}") }
}

/// Distinct upper-case identifiers for names, each with a comment.
pub(crate) fn items(names: impl IntoIterator<Item = (String, String)>) -> Vec<Item> {
    let mut taken = FxHashSet::default();
    let item = |(name, comment): (String, String)| {
        let identifier = fresh(word(&name).to_ascii_uppercase(), |word| !taken.insert(word.to_owned()));
        Item { identifier, comment }
    };
    names.into_iter().map(item).collect()
}

/// Distinct identifiers in small letters for some names.
pub(crate) fn identifiers<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    items(names.map(|name| (name.to_owned(), String::new())))
        .iter()
        .map(|it| it.identifier.to_ascii_lowercase())
        .collect()
}
