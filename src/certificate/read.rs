//! Reading a certificate strictly, so that it cannot pass vacuously or make the solver do anything but check.

use std::ops::Range;

use super::{Certificate, FORMAT, FORMAT_VERSION, Obligation};

/// Why a text is not a certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a usable certificate: {0}")]
pub struct ReadError(String);

impl Certificate {
    /// Reads the text of a certificate. It may hold only definitions, and as many obligations as its header says.
    ///
    /// # Errors
    /// If it holds anything else, has no obligation, or comes from a later version.
    pub fn read(text: impl Into<String>) -> Result<Self, ReadError> {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        let header: Vec<&str> =
            text.trim_start().lines().map_while(|line| Some(line.strip_prefix(';')?.trim())).collect();
        match header.first().and_then(|line| line.strip_prefix(FORMAT)).map(str::trim) {
            None => return Err(ReadError(format!("it does not start with `; {FORMAT} {FORMAT_VERSION}`"))),
            Some(version) if version != FORMAT_VERSION.to_string() => {
                return Err(ReadError(format!(
                    "its version is {version:.20}, and this release reads {FORMAT_VERSION}"
                )));
            }
            Some(_) => {}
        }
        let field = |key: &'static str| header.iter().filter_map(move |line| line.strip_prefix(key));
        let obligations = obligations(&text).map_err(|(at, cause)| {
            ReadError(format!("line {}: {cause}", 1 + text.as_bytes()[..at].iter().filter(|&&it| it == b'\n').count()))
        })?;
        let (stated, found) = (field("obligations: ").next().unwrap_or("none"), obligations.len());
        if found == 0 || stated != found.to_string() {
            return Err(ReadError(format!("it has {found} obligations, and its header announces {stated:.20}")));
        }
        let claims: Vec<String> = field("claim: ").map(str::to_owned).collect();
        if claims.is_empty() {
            return Err(ReadError("its header makes no claim".to_owned()));
        }
        let variables = field("variable: ").filter_map(|line| Some(line.split_once(" is ")?.1.to_owned())).collect();
        Ok(Self { text, claims, variables, obligations })
    }
}

/// A position in the text, and what is wrong there.
type Fault = (usize, &'static str);

fn obligations(text: &str) -> Result<Vec<Obligation>, Fault> {
    let (mut commands, mut obligations) = (commands(text)?.into_iter(), Vec::new());
    let words = |place: &Range<usize>| text[place.start + 1..place.end - 1].split_whitespace();
    while let Some(first) = commands.next() {
        if matches!(words(&first).next(), Some("set-logic" | "declare-const" | "define-fun")) {
            continue;
        }
        let malformed = (first.start, "expected a definition, or `push 1`, `echo`, `assert`, `check-sat` and `pop 1`");
        let [Some(echo), Some(assertion), Some(check), Some(pop)] = [(); 4].map(|()| commands.next()) else {
            return Err(malformed);
        };
        let name = text[echo].strip_prefix("(echo \"").and_then(|rest| rest.strip_suffix("\")"));
        let is_framed = words(&first).eq(["push", "1"])
            && words(&assertion).next() == Some("assert")
            && words(&check).eq(["check-sat"])
            && words(&pop).eq(["pop", "1"]);
        let name = name.filter(|name| is_framed && !name.contains('"')).ok_or(malformed)?;
        obligations.push(Obligation { name: name.to_owned(), place: first.start..pop.end, assertion });
    }
    Ok(obligations)
}

/// The places of the outermost parentheses. Whatever a solver might split differently is refused.
fn commands(text: &str) -> Result<Vec<Range<usize>>, Fault> {
    let (mut commands, mut start, mut depth) = (Vec::new(), 0, 0usize);
    let (mut in_comment, mut in_string) = (false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' if in_comment => in_comment = false,
            b'\r' | b'\t' | b' '.. if in_comment => {}
            b'\n' | b'\r' | b'\t' | b' ' if !in_string => {}
            b'|' | b'\\' | b'#' | ..b' ' | 0x7f.. => return Err((at, "this character has no place in a certificate")),
            b'"' if depth > 0 => in_string = !in_string,
            _ if in_string => {}
            b';' if depth == 0 => in_comment = true,
            b';' => return Err((at, "a comment stands inside a command")),
            b'(' => (start, depth) = (if depth == 0 { at } else { start }, depth + 1),
            _ if depth == 0 => return Err((at, "text stands outside a command")),
            b')' => {
                depth -= 1;
                commands.extend((depth == 0).then_some(start..at + 1));
            }
            _ => {}
        }
    }
    if depth == 0 { Ok(commands) } else { Err((start, "the file ends inside this command")) }
}
