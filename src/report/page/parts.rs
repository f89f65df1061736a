//! Pieces of text and markup that all of the page uses.

use super::super::markup::{Element, tag};

pub(super) fn clipped(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}… ({} more characters)", &text[..end], text[end..].chars().count()),
        None => text.to_owned(),
    }
}

pub(super) fn part(name: &'static str, id: &str) -> Element {
    tag(name).with("id", id)
}

/// A longer formula, name or message is cut short.
pub(super) const LONGEST_TEXT: usize = 2000;
