//! Text that did not decode. It does no harm in a comment, but a name must not be read without it.

use super::{Diagnostic, Span};

/// UTF-16 that lacks its byte-order mark has a zero beside each letter.
const MARKS: [char; 2] = [char::REPLACEMENT_CHARACTER, '\0'];

pub(super) const CAUSE: &str = "this text did not decode, as the file is not UTF-8; save it as that";

pub(super) fn is_in(text: &str) -> bool {
    text.contains(MARKS)
}

pub(super) fn error_at(span: &Span) -> Diagnostic {
    Diagnostic::error(CAUSE).at(span)
}

/// The error, unless its place touches such text. A name breaks off there, so whatever else is said would mislead.
pub(super) fn blamed(error: Diagnostic) -> Diagnostic {
    let touches = |span: &&Span| {
        let [_, inside, after] = span.first_line();
        inside.starts_with(MARKS) || after.starts_with(MARKS)
    };
    error.span().filter(touches).map(error_at).unwrap_or(error)
}
