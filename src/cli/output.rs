//! Standard output and standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use super::{Error, Result, progress};

static JSON_IS_PROMISED: AtomicBool = AtomicBool::new(false);

/// Writes to standard output. Unlike `print!`, it reports a closed pipe or a full disk as an error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    print_with(&mut |out| out.write_all(text.as_ref()))
}

pub fn print_with(write: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    progress::clear();
    let mut stdout = BufWriter::new(io::stdout().lock());
    let result = write(&mut stdout).and_then(|()| stdout.flush());
    result.map_err(|error| Error::new(format!("cannot write to standard output: {error}")))
}

/// Prints one object on one line.
pub fn print_json(object: &impl Serialize) -> Result<()> {
    print_with(&mut |out| serde_json::to_writer(&mut *out, object).map_err(Into::into).and_then(|()| writeln!(out)))
}

/// Prints a summary, on standard error if a file has taken standard output.
pub fn print_or_note(text: String, stdout_is_taken: bool) -> Result<()> {
    if !stdout_is_taken {
        return print(text);
    }
    note(text);
    Ok(())
}

/// Says that standard output is for JSON, so that even a run that is stopped or fails prints an object.
pub fn promise_json(is_promised: bool) {
    JSON_IS_PROMISED.store(is_promised, Ordering::Relaxed);
}

pub fn json_is_promised() -> bool {
    JSON_IS_PROMISED.load(Ordering::Relaxed)
}

/// Prints the object of a run that ends without its results, if one was promised. The exit status is settled by then.
pub fn keep_json_promise(object: &serde_json::Value) {
    if json_is_promised() {
        let _ = print_json(object);
    }
}

/// Writes a line to standard error. If even that fails, there is nobody left to tell.
pub fn note(text: impl Display) {
    progress::clear();
    let _ = writeln!(io::stderr(), "{}", text.to_string().trim_end());
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A stranger's text on one line, with nothing that a terminal would act on.
pub fn printable(text: &str) -> String {
    let shown = |letter: char| match letter {
        _ if letter.is_ascii_graphic() || letter.is_alphanumeric() => letter.to_string(),
        ' ' | '\t' | '\n' => " ".to_owned(),
        _ => letter.escape_debug().to_string(),
    };
    text.chars().map(shown).collect()
}

/// "1 piece" or "2 pieces".
pub fn count(number: impl TryInto<u64> + Display + Copy, noun: &str) -> String {
    format!("{number} {noun}{}", if number.try_into().is_ok_and(|number| number == 1) { "" } else { "s" })
}

/// The rows that have a value, of which each may have several lines.
pub fn rows<'a>(rows: impl IntoIterator<Item = (&'a str, Option<String>)>) -> String {
    let indent = format!("\n{:14}", "");
    let row =
        |(name, value): (&str, Option<String>)| Some(format!("  {name:<10}  {}\n", value?.replace('\n', &indent)));
    rows.into_iter().filter_map(row).collect()
}
