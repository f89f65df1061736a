//! Names inside the comments and strings of generated files.
//!
//! A character that is not kept is written as its code, such as `{U+002A}`, so different names stay different.

/// These could end a comment or a string, or start an escape, in SMT-LIB, C or Rust.
const ACTIVE: &str = "\"*?\\{|";

fn escaped(text: &str, keeps_letters: bool) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        if (' '..='~').contains(&letter) && !ACTIVE.contains(letter) || keeps_letters && letter.is_alphanumeric() {
            escaped.push(letter);
        } else {
            escaped += &format!("{{U+{:04X}}}", u32::from(letter));
        }
    }
    escaped
}

/// A text for a comment or a terminal. It keeps the letters of every script.
pub fn inert(text: &str) -> String {
    escaped(text, true)
}

/// [`inert`] for a file that must be ASCII.
pub fn inert_ascii(text: &str) -> String {
    escaped(text, false)
}

/// The text that [`inert`] or [`inert_ascii`] was given.
pub fn revived(text: &str) -> String {
    let mut parts = text.split("{U+");
    let mut revived = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let decode = |(code, rest)| Some((char::from_u32(u32::from_str_radix(code, 16).ok()?)?, rest));
        revived += &match part.split_once('}').and_then(decode) {
            Some((letter, rest)) => format!("{letter}{rest}"),
            None => format!("{{U+{part}"),
        };
    }
    revived
}
