//! Input texts, and places in them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::source_map::SourceMap;

/// A named text to read a model from. It is cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Source(Arc<Text>);

#[derive(PartialEq, Eq)]
struct Text {
    name: String,
    text: String,
    /// If it is the expansion of another text, that one and the way back to it.
    origin: Option<(Source, SourceMap)>,
}

impl Source {
    /// A text in memory. The name stands in diagnostics where a file's path would.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text: String = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        Self(Arc::new(Text { name: name.into(), text, origin: None }))
    }

    /// The text that this one expands to. Its places are shown as those that they come from.
    pub(super) fn expanded(&self, text: String, map: SourceMap) -> Self {
        Self(Arc::new(Text { name: self.name().to_owned(), text, origin: Some((self.clone(), map)) }))
    }

    /// Decodes bytes as their byte-order mark or XML declaration says, and otherwise as UTF-8.
    ///
    /// What does not decode becomes U+FFFD, which the readers refuse outside comments.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self::new(name, xmldecl::parse(bytes.trim_ascii_start()).unwrap_or(encoding_rs::UTF_8).decode(&bytes).0)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its text, with `\n` for line ends and without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn span(&self, range: Range<usize>) -> Span {
        let inside = |at: usize| (0..=at.min(self.text().len())).rfind(|&at| self.text().is_char_boundary(at));
        let start = inside(range.start).unwrap_or(0);
        Span { source: self.clone(), range: start..inside(range.end).unwrap_or(0).max(start) }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Source").field(&self.name()).finish()
    }
}

/// A stretch of a [`Source`]. It displays as `file:line:column`.
#[derive(Clone, PartialEq, Eq)]
pub struct Span {
    source: Source,
    range: Range<usize>,
}

impl Span {
    /// The text that it lies in.
    pub fn source(&self) -> &Source {
        self.source.0.origin.as_ref().map_or(&self.source, |(written, _)| written)
    }

    /// The text that the readers saw, in which it [starts](Self::start).
    pub(super) fn read_source(&self) -> &Source {
        &self.source
    }

    /// Its place in the text as it was written.
    fn written(&self) -> Range<usize> {
        self.source.0.origin.as_ref().map_or_else(|| self.range.clone(), |(_, map)| map.written(self.range.clone()))
    }

    /// The values of the loops that it stands in, as in `i = 1, j = 2`.
    pub(super) fn turn(&self) -> Option<String> {
        self.source.0.origin.as_ref().and_then(|(_, map)| map.turn_at(self.range.start))
    }

    /// The text that it covers, with its loops, indices and definitions written out.
    pub fn text(&self) -> &str {
        &self.source.text()[self.range.clone()]
    }

    pub(super) fn start(&self) -> usize {
        self.range.start
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        self.range.start <= other.range.start && other.range.end <= self.range.end && self.source == other.source
    }

    /// Whether its text has a word, in any case.
    pub(super) fn has_word(&self, word: &str) -> bool {
        self.text().split(|letter: char| !letter.is_alphanumeric()).any(|part| part.eq_ignore_ascii_case(word))
    }

    /// The line on which it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.source().text()[..self.written().start].bytes().filter(|&byte| byte == b'\n').count() + 1
    }

    /// The column at which it starts, in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.first_line()[0].chars().count() + 1
    }

    /// Its first line in three parts: before it, inside it and after it.
    pub(crate) fn first_line(&self) -> [&str; 3] {
        let range = self.written();
        let (before, rest) = self.source().text().split_at(range.start);
        let rest = rest.split('\n').next().unwrap_or_default();
        let (inside, after) = rest.split_at(range.len().min(rest.len()));
        [before.rsplit('\n').next().unwrap_or_default(), inside, after]
    }
}

impl fmt::Display for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.source.name(), self.line(), self.column())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
