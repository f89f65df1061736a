//! Errors and warnings about input.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Span;
use crate::model::unmarked;

/// Characters of a source line shown on each side of a fault, and of the fault itself.
const CONTEXT: usize = 60;

const IN_A_TURN: &str = "this is the turn with";

/// An error or a warning about input. It displays with its file, line and column, and the source line.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::formats::{self, LoadOptions, Source};
///
/// let source = Source::new("gap.pha", "gap := 3 - 3;\nwidth := 4/gap;");
/// let error = formats::load_sources(&[source], &LoadOptions::default()).unwrap_err();
/// assert_eq!(error.message(), "division by zero");
/// assert_eq!(error.span().unwrap().to_string(), "gap.pha:2:10");
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, PartialEq, Eq)]
struct Report {
    is_warning: bool,
    asks_for_cells: bool,
    message: String,
    span: Option<Span>,
    help: Vec<String>,
}

impl Diagnostic {
    /// An error with no position yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Report {
            is_warning: false,
            asks_for_cells: false,
            message: readable(unmarked(&message.into()).into_owned()),
            span: None,
            help: Vec::new(),
        }))
    }

    pub(crate) fn asking_for_cells(mut self) -> Self {
        self.0.asks_for_cells = true;
        self
    }

    /// Whether it refuses an affine flow, which a model that is read for cells may have.
    pub fn asks_for_cells(&self) -> bool {
        self.0.asks_for_cells
    }

    /// A warning with no position yet.
    #[doc(hidden)]
    pub fn warning(message: impl Into<String>) -> Self {
        let mut warning = Self::error(message);
        warning.0.is_warning = true;
        warning
    }

    /// The error that says the same.
    pub(crate) fn into_error(mut self) -> Self {
        self.0.is_warning = false;
        self
    }

    /// Gives it a position.
    #[must_use]
    pub fn at(mut self, span: &Span) -> Self {
        self.0.span = Some(span.clone());
        self.0.help.retain(|help| !help.starts_with(IN_A_TURN));
        self.in_turn(span.turn())
    }

    /// Says which values the loops around its place have.
    pub(super) fn in_turn(mut self, values: Option<String>) -> Self {
        self.0.help.splice(..0, values.map(|values| readable(format!("{IN_A_TURN} {values}"))));
        self
    }

    /// Adds a line of advice.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help.push(readable(help.into()));
        self
    }

    /// Whether reading went on after it.
    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place at fault, if there is one.
    pub fn span(&self) -> Option<&Span> {
        self.0.span.as_ref()
    }

    /// The lines of advice.
    pub fn help(&self) -> &[String] {
        &self.0.help
    }

    /// Advises the candidate that is nearest to a name which does not exist.
    pub(crate) fn suggesting(self, name: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        match nearest(name, candidates) {
            Some(nearest) => self.with_help(format!("the nearest name is `{nearest}`")),
            None => self,
        }
    }
}

/// The candidate with the least edit distance. Long names and long lists are cut, to bound the work.
pub(crate) fn nearest(name: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let fold = |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let name = fold(name);
    let scored = candidates.into_iter().take(20_000).map(|candidate| {
        let candidate = candidate.as_ref();
        (strsim::osa_distance(&name, &fold(candidate)), candidate.to_owned())
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// Whether a name looks like a misspelling of a word.
pub(crate) fn is_near(name: &str, word: &str) -> bool {
    name.len() <= word.len() + 3 && strsim::osa_distance(&name.to_lowercase(), &word.to_lowercase()) <= word.len() / 4
}

/// Names in backquotes, the first few only.
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(8).map(|name| format!("`{}`", name.as_ref())).collect();
    match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// Messages quote the input, which may be huge or hold a terminal's control codes.
fn readable(text: String) -> String {
    const END: usize = 200;
    let length = text.chars().count();
    let shown = text.chars().enumerate().filter(|&(at, _)| at <= END || at + END >= length);
    let mark = |(at, letter): (usize, char)| match letter {
        _ if at == END && length > 2 * END + 1 => '…',
        '\n' | '\t' => ' ',
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    shown.map(mark).collect()
}

/// The part of a span's first line to show, and the span's place in it.
fn excerpt(span: &Span) -> (String, std::ops::Range<usize>) {
    let [before, inside, after] = span.first_line();
    let cut = |text: &str| text.char_indices().nth(CONTEXT).map(|(at, _)| at);
    let mut line = match before.char_indices().nth_back(CONTEXT) {
        Some((at, _)) if at > 0 => format!("...{}", &before[at..]),
        _ => before.to_owned(),
    };
    let start = line.len();
    line += &inside[..cut(inside).unwrap_or(inside.len())];
    let end = line.len();
    match (cut(inside), cut(after)) {
        (Some(_), _) => line += "...",
        (None, Some(at)) => line.extend([&after[..at], "..."]),
        (None, None) => line += after,
    }
    (line, start..end)
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.is_warning() { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(self.message()));
        let mut origins = None;
        if let Some(span) = self.span() {
            let ((line, range), number, path) = (excerpt(span), span.line(), readable(span.source().name().to_owned()));
            let columns = [line[..range.start].chars().count() + 1, span.column()];
            origins = Some(columns.map(|column| format!("--> {path}:{number}:{column}\n")));
            let snippet = Snippet::source(line).path(path).line_start(number);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(range)));
        }
        let group = group.elements(self.help().iter().map(|help| Level::HELP.message(help)));
        let text = Renderer::plain().term_width(8 * CONTEXT).render(&[group]);
        match origins {
            // The renderer counts columns in the cut line.
            Some([shown, real]) => out.write_str(&text.replacen(&shown, &real, 1)),
            None => out.write_str(&text),
        }
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Diagnostic {}
