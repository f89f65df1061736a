//! The certificate's file. It is read strictly, so that it cannot make the solver do anything but check.
//!
//! The data is one JSON object in `(set-info :notes |...|)`, and comments decide nothing. Its `model` has the `files`
//! as they were typed, the `folder` that they start from, and the `settings` as flags with values. A file is refused if
//! it holds anything but this data, definitions and obligations, or not as many obligations as it announces. In the
//! witness:
//!
//! - A constraint is its coefficients, a relation and a bound: `2 0 -1 >= 6`.
//! - A variable or location is its name, with `{U+5173}` for a character outside ASCII. The model may have them in
//!   another order.
//! - An edge is its label and target, and its order among the edges that share both.
//! - A location that is left out has no winning state and no lost piece.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::record::{FIRST_WITH_SETTINGS, Obligation};
use super::script::Script;
use super::witness::Witness;
use super::{Certificate, ModelReference};
use crate::formats::{Warning, WarningKind, inert, inert_ascii, revived};
use crate::model::Outcomes;

const FORMAT: &str = "lha-synth certificate";
const FORMAT_VERSION: u32 = 3;
const FIRST_WITH_NOTES: u32 = 2;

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

/// All the data of a certificate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Data<W> {
    format: String,
    format_version: u32,
    model: Option<ModelReference>,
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
    pub(super) fn write(
        name: &str,
        outcomes: Outcomes,
        witness: Arc<Witness>,
        warnings: Vec<Warning>,
        script: Script,
    ) -> Self {
        let data = Data {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            model: None,
            obligations: script.obligation_count(),
            warnings: warnings.iter().map(|warning| (warning.kind(), inert_ascii(warning.message()))).collect(),
            witness: &*witness,
        };
        let mut json = serde_json::to_string(&data).expect("strings and lists always serialise");
        for start in ["{\"name\":", "{\"piece\":"] {
            json = json.replace(start, &format!("\n{start}"));
        }

        let mut header = vec![format!("{FORMAT}, version {FORMAT_VERSION}")];
        header.push(format!("game: {}", inert_ascii(name)));
        if witness.as_written {
            header.push("as written: the claims are for the game as written, where time need not pass".to_owned());
        }
        header.extend(witness.claims().iter().map(|claim| format!("claim: {claim}")));
        header.extend(
            warnings
                .iter()
                .map(|warning| warning.message().replace("\n ", ";"))
                .map(|message| format!("warning: {}", inert_ascii(&message))),
        );
        header.push(format!("outcomes: {}", outcomes.name()));
        header.extend(witness.variables.iter().enumerate().map(|(at, name)| format!("variable: x{at} is {name}")));
        header.push("The claims hold if every check-sat answers unsat.".to_owned());
        header.push("Comments decide nothing: `lha-synth certify` reads the notes below alone.".to_owned());

        let mut text: String = header.iter().map(|line| format!("; {line}\n")).collect();
        text += &format!("{}\n(set-logic QF_LRA)\n{DATA_START}{json}{DATA_END}\n\n", PREAMBLE.join("\n"));
        text += &script.into_text();
        let obligations = contents(&text).expect("what is written can be read").obligations;
        Self { is_derived: true, ..Self::new(text, obligations, witness, warnings) }
    }

    /// A certificate that has just been derived, with its model in its first comments and in its data.
    #[doc(hidden)]
    pub fn naming(mut self, model: ModelReference) -> Self {
        let old_length = self.text.len();
        self.text.replace_range(self.model_place().expect("it was written here"), &model_field(Some(&model)));
        let files = model.files.iter().map(|file| format!("; model: {}\n", inert_ascii(file)));
        let settings = model.settings.iter().map(|flag| format!("; setting: {}\n", inert_ascii(&flag.to_string())));
        let second_line = self.text.find('\n').map_or(0, |end| end + 1);
        self.text.insert_str(second_line, &files.chain(settings).collect::<String>());

        let added = self.text.len() - old_length;
        for place in self.obligations.iter_mut().flat_map(|it| [&mut it.place, &mut it.assertion]) {
            *place = place.start + added..place.end + added;
        }
        Self { model: Some(model), ..self }
    }

    /// The text of a certificate that has just been derived, for a file at `path`.
    #[doc(hidden)]
    pub fn text_at(&self, path: &Path) -> Cow<'_, str> {
        let field = model_field(self.model.as_ref().map(|model| model.seen_from(path)).as_ref());
        let place = self.model_place().expect("it was written here");
        if self.text[place.clone()] == field {
            return Cow::Borrowed(&self.text);
        }
        Cow::Owned([&self.text[..place.start], &field, &self.text[place.end..]].concat())
    }

    /// No comment and no name holds a quote, so the first match is the field itself.
    fn model_place(&self) -> Option<Range<usize>> {
        let field = model_field(self.model.as_ref());
        self.text.find(&field).map(|start| start..start + field.len())
    }

    pub(super) fn new(
        text: String,
        obligations: Vec<Obligation>,
        witness: Arc<Witness>,
        warnings: Vec<Warning>,
    ) -> Self {
        let variables = witness.variables.iter().map(|name| revived(name)).collect();
        Self {
            text,
            claims: witness.claims(),
            variables,
            obligations,
            warnings,
            witness: Some(witness),
            model: None,
            version: FORMAT_VERSION,
            is_derived: false,
        }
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
        let model = data.model.map(|model| model.map(revived));
        Ok(Self {
            model,
            version: data.format_version,
            ..Self::new(text, obligations, Arc::new(data.witness), warnings)
        })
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
        Ok(Self {
            text,
            claims,
            variables,
            obligations,
            warnings: Vec::new(),
            witness: None,
            model: None,
            version: 1,
            is_derived: false,
        })
    }
}

fn model_field(model: Option<&ModelReference>) -> String {
    let json = serde_json::to_string(&model.map(|model| model.map(inert_ascii)));
    format!("\"model\":{}", json.expect("strings and lists always serialise"))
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
    if !(FIRST_WITH_NOTES..=FORMAT_VERSION).contains(&format_version) {
        return Err(format!("its version is {format_version}, and this release reads 1 to {FORMAT_VERSION}"));
    }
    let data: Data<Witness> = serde_json::from_str(json).map_err(|error| format!("{:.300}", error.to_string()))?;
    if format_version < FIRST_WITH_SETTINGS && (data.model.is_some() || !data.witness.as_written) {
        return Err(format!("its version is {format_version}, which does not fit its fields"));
    }
    Ok(data)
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
