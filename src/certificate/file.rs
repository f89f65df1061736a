//! The certificate's file. It is read strictly, so that it cannot make the solver do anything but check.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Certificate;
use super::script::Script;
use super::witness::Witness;
use crate::analysis::{Warning, WarningKind};
use crate::formats::{inert, inert_ascii, revived};
use crate::model::Game;

const FORMAT: &str = "lha-synth certificate";
const FORMAT_VERSION: u32 = 2;

/// The commands before the data. No other option may be set.
const PREAMBLE: [&str; 3] =
    ["(set-option :print-success false)", "(set-option :produce-models true)", "(set-info :smt-lib-version 2.6)"];

/// The data is JSON in a quoted symbol, which solvers take note of and do not read.
const DATA_START: &str = "(set-info :notes |";
const DATA_END: &str = "|)";

/// Why a text is not a certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a usable certificate: {0}")]
pub struct ReadError(String);

#[derive(Clone, Debug)]
pub(super) struct Obligation {
    pub name: String,
    /// Its place in the text, from its `push` to its `pop`.
    pub place: Range<usize>,
    pub assertion: Range<usize>,
}

/// All the data of a certificate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Data<W> {
    format: String,
    format_version: u32,
    obligations: usize,
    warnings: Vec<(WarningKind, String)>,
    witness: W,
}

#[derive(Deserialize)]
struct Version {
    format: String,
    format_version: u32,
}

impl Certificate {
    pub(super) fn write(game: &Game, witness: Arc<Witness>, warnings: Vec<Warning>, script: Script) -> Self {
        let data = Data {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            obligations: script.obligation_count(),
            warnings: warnings.iter().map(|warning| (warning.kind(), inert_ascii(warning.message()))).collect(),
            witness: &*witness,
        };
        let mut json = serde_json::to_string(&data).expect("strings and lists always serialise");
        for start in ["{\"name\":", "{\"piece\":"] {
            json = json.replace(start, &format!("\n{start}"));
        }

        let mut header = vec![format!("{FORMAT}, version {FORMAT_VERSION}")];
        header.push(format!("game: {}", inert_ascii(game.automaton().name())));
        header.extend(witness.claims().iter().map(|claim| format!("claim: {claim}")));
        header.extend(
            warnings
                .iter()
                .map(|warning| warning.message().replace("\n ", ";"))
                .map(|message| format!("warning: {}", inert_ascii(&message))),
        );
        header.push(format!("outcomes: {:?}", game.outcomes()).to_lowercase());
        header.extend(witness.variables.iter().enumerate().map(|(at, name)| format!("variable: x{at} is {name}")));
        header.push("The claims hold if every check-sat answers unsat. Well-formedness is not among them.".to_owned());
        header.push("Comments decide nothing: `lha-synth certify --model` reads the notes below alone.".to_owned());

        let mut text: String = header.iter().map(|line| format!("; {line}\n")).collect();
        text += &format!("{}\n(set-logic QF_LRA)\n{DATA_START}{json}{DATA_END}\n\n", PREAMBLE.join("\n"));
        text += &script.into_text();
        let obligations = contents(&text).expect("what is written can be read").obligations;
        Self::new(text, obligations, witness, warnings)
    }

    fn new(text: String, obligations: Vec<Obligation>, witness: Arc<Witness>, warnings: Vec<Warning>) -> Self {
        let variables = witness.variables.iter().map(|name| revived(name)).collect();
        Self { text, claims: witness.claims(), variables, obligations, warnings, witness: Some(witness) }
    }

    /// Reads the text of a certificate. It may hold only its data, definitions, and as many obligations as it says.
    ///
    /// # Errors
    /// If it holds anything else, has no obligation, or comes from a later version.
    pub fn read(text: impl Into<String>) -> Result<Self, ReadError> {
        let mut text: String = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        if !text.contains(DATA_START) {
            check_version_1(&text)?;
        }
        let line = |at: usize| 1 + text.as_bytes()[..at].iter().filter(|&&byte| byte == b'\n').count();
        let Contents { data, obligations } =
            contents(&text).map_err(|(at, cause)| ReadError(format!("line {}: {cause}", line(at))))?;
        let Some(place) = data else { return Self::read_version_1(text, obligations) };

        let data = parse(&text[place.clone()])
            .map_err(|cause| ReadError(format!("in the notes that start on line {}: {cause}", line(place.start))))?;
        check_count(&obligations, &data.obligations.to_string())?;
        let warnings = data.warnings.iter().map(|(kind, message)| {
            Warning::new(*kind, revived(message).lines().map(inert).collect::<Vec<_>>().join("\n"))
        });
        let warnings = warnings.collect();
        Ok(Self::new(text, obligations, Arc::new(data.witness), warnings))
    }

    /// Version 1 has no data, and tells what it is in its first comments.
    fn read_version_1(text: String, obligations: Vec<Obligation>) -> Result<Self, ReadError> {
        check_version_1(&text)?;
        let field = |key: &'static str| header(&text).filter_map(move |line| line.strip_prefix(key));
        check_count(&obligations, field("obligations: ").next().unwrap_or("none"))?;
        let claims: Vec<String> = field("claim: ").map(inert).collect();
        if claims.is_empty() {
            return Err(ReadError("its header makes no claim".to_owned()));
        }
        let variables = field("variable: ").filter_map(|line| Some(line.split_once(" is ")?.1.to_owned())).collect();
        Ok(Self { text, claims, variables, obligations, warnings: Vec::new(), witness: None })
    }
}

fn header(text: &str) -> impl Iterator<Item = &str> {
    text.trim_start().lines().map_while(|line| Some(line.strip_prefix(';')?.trim()))
}

fn check_version_1(text: &str) -> Result<(), ReadError> {
    let start = format!("{FORMAT}, version");
    match header(text).next().and_then(|line| line.strip_prefix(&start)).map(str::trim) {
        Some("1") => Ok(()),
        Some(version) => Err(ReadError(format!(
            "its version is {version:.20} by its first line, but it lacks the notes of version {FORMAT_VERSION}, the \
             latest that this release reads"
        ))),
        None => Err(ReadError(format!("it holds no witness, and does not start with `; {start} 1`"))),
    }
}

fn check_count(obligations: &[Obligation], stated: &str) -> Result<(), ReadError> {
    match obligations.len() {
        found if found > 0 && stated == found.to_string() => Ok(()),
        found => Err(ReadError(format!("it has {found} obligations, and its header announces {stated:.20}"))),
    }
}

fn parse(json: &str) -> Result<Data<Witness>, String> {
    let Version { format, format_version } = serde_json::from_str(json).map_err(|error| error.to_string())?;
    if format != FORMAT {
        return Err(format!("its format is not `{FORMAT}`"));
    }
    if format_version != FORMAT_VERSION {
        return Err(format!("its version is {format_version}, and this release reads 1 and {FORMAT_VERSION}"));
    }
    serde_json::from_str(json).map_err(|error| format!("{:.300}", error.to_string()))
}

/// A position in the text, and what is wrong there.
type Fault = (usize, &'static str);

struct Contents {
    /// The place of the JSON.
    data: Option<Range<usize>>,
    obligations: Vec<Obligation>,
}

fn contents(text: &str) -> Result<Contents, Fault> {
    let mut commands = commands(text)?.into_iter();
    let mut contents = Contents { data: None, obligations: Vec::new() };
    let words = |place: &Range<usize>| text[place.start + 1..place.end - 1].split_whitespace();
    while let Some(first) = commands.next() {
        let command = &text[first.clone()];
        if PREAMBLE.contains(&command)
            || matches!(words(&first).next(), Some("set-logic" | "declare-const" | "define-fun"))
        {
            continue;
        }
        if command.starts_with(DATA_START) && command.ends_with(DATA_END) && contents.data.is_none() {
            contents.data = Some(first.start + DATA_START.len()..first.end - DATA_END.len());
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
        contents.obligations.push(Obligation { name: name.to_owned(), place: first.start..pop.end, assertion });
    }
    Ok(contents)
}

/// What a character stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Code,
    Comment,
    String,
    Data,
}

/// The places of the outermost parentheses. Whatever a solver might split differently is refused.
fn commands(text: &str) -> Result<Vec<Range<usize>>, Fault> {
    let mut commands = Vec::new();
    let (mut start, mut depth) = (0, 0usize);
    let mut context = Context::Code;
    for (at, byte) in text.bytes().enumerate() {
        let foreign = (at, "this character has no place in a certificate");
        match (context, byte) {
            (Context::Comment, b'\n') => context = Context::Code,
            (Context::Comment, b'\r' | b'\t' | b' '..) => {}
            (Context::Code | Context::Data, b'\n' | b'\r' | b'\t' | b' ') => {}
            (_, b'\\' | ..b' ' | 0x7f..) => return Err(foreign),
            (Context::Data, b'|') | (Context::String, b'"') => context = Context::Code,
            (Context::Data | Context::String, _) => {}
            (_, b'|') if depth > 0 && &text[start..=at] == DATA_START => context = Context::Data,
            (_, b'|' | b'#') => return Err(foreign),
            (_, b';') if depth == 0 => context = Context::Comment,
            (_, b';') => return Err((at, "a comment stands inside a command")),
            (_, b'(') => {
                start = if depth == 0 { at } else { start };
                depth += 1;
            }
            _ if depth == 0 => return Err((at, "text stands outside a command")),
            (_, b'"') => context = Context::String,
            (_, b')') => {
                depth -= 1;
                commands.extend((depth == 0).then_some(start..at + 1));
            }
            _ => {}
        }
    }
    if depth == 0 { Ok(commands) } else { Err((start, "the file ends inside this command")) }
}
