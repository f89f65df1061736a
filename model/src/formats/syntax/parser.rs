//! A cursor over tokens, which knows where in a source they came from.

use std::ops::Range;

use super::lexer::{Dialect, Kind, Token, token_at};
use super::typography::advice_on;
use crate::formats::reading::{Reading, Result};
use crate::formats::{Diagnostic, Source, Span};

/// A text to parse, and where it stands in its source.
#[derive(Clone, Copy)]
pub(crate) struct Passage<'a> {
    pub(crate) text: &'a str,
    source: &'a Source,
    start: usize,
    /// Whether the source has it with XML's escapes and comments.
    escaped: bool,
}

impl<'a> Passage<'a> {
    pub(crate) fn whole(source: &'a Source) -> Self {
        Self::part(source, 0..source.text().len())
    }

    pub(crate) fn part(source: &'a Source, range: Range<usize>) -> Self {
        Self { start: range.start, text: &source.text()[range], source, escaped: false }
    }

    /// The decoded `text` of XML content that begins at `start`.
    pub(crate) fn unescaped(source: &'a Source, start: usize, text: &'a str) -> Self {
        Self { text, source, start, escaped: true }
    }

    pub(crate) fn span(&self, range: Range<usize>) -> Span {
        self.source.span(self.position(range.start)..self.position(range.end))
    }

    fn position(&self, offset: usize) -> usize {
        if !self.escaped {
            return self.start + offset;
        }
        let raw = self.source.text();
        let past = |at: usize, end: &str| raw[at..].find(end).map_or(raw.len(), |length| at + length + end.len());
        let (mut at, mut verbatim) = (self.start, false);
        let mut letters = self.text[..offset].chars();
        while let Some(rest) = raw.get(at..).filter(|rest| !rest.is_empty()) {
            at = match rest.as_bytes() {
                [b']', b']', b'>', ..] if verbatim => {
                    verbatim = false;
                    at + 3
                }
                [b'<', b'!', b'[', ..] if !verbatim => {
                    verbatim = true;
                    at + "<![CDATA[".len()
                }
                [b'<', b'!', ..] if !verbatim => past(at, "-->"),
                [b'<', b'?', ..] if !verbatim => past(at, "?>"),
                bytes => match letters.next() {
                    None => break,
                    Some(_) if bytes[0] == b'&' && !verbatim => past(at, ";"),
                    Some(letter) => at + letter.len_utf8(),
                },
            };
        }
        at
    }
}

pub(crate) struct Parser<'a> {
    pub(crate) reading: &'a Reading,
    pub(crate) dialect: Dialect,
    passage: Passage<'a>,
    token: Token,
    /// Where the last token taken ends.
    taken: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(passage: Passage<'a>, dialect: Dialect, reading: &'a Reading) -> Self {
        Self { reading, dialect, passage, token: token_at(passage.text, 0, dialect), taken: 0 }
    }

    pub(crate) fn token(&self) -> Token {
        self.token
    }

    pub(crate) fn kind(&self) -> Kind {
        self.token.kind
    }

    /// The token after the current one.
    pub(crate) fn peek(&self) -> Token {
        token_at(self.passage.text, self.token.end, self.dialect)
    }

    pub(crate) fn text(&self, token: Token) -> &'a str {
        self.slice(token.range())
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> &'a str {
        &self.passage.text[range]
    }

    /// The text from the current token on.
    pub(crate) fn rest(&self) -> &'a str {
        &self.passage.text[self.token.start..]
    }

    pub(crate) fn advance(&mut self) -> Token {
        let token = self.token;
        self.skip_to(token.end);
        token
    }

    pub(crate) fn skip_to(&mut self, offset: usize) {
        self.taken = offset;
        self.token = token_at(self.passage.text, offset, self.dialect);
    }

    pub(crate) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.advance();
        }
        found
    }

    pub(crate) fn at_word(&self, word: &str) -> bool {
        self.kind() == Kind::Name && self.text(self.token) == word
    }

    pub(crate) fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(Kind::Name)
    }

    pub(crate) fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token> {
        if self.kind() == kind { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    pub(crate) fn expect_word(&mut self, word: &str) -> Result<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    /// Takes a name, and returns it with its place.
    pub(crate) fn name(&mut self, expected: &str) -> Result<(&'a str, Span)> {
        let token = self.expect(Kind::Name, expected)?;
        Ok((self.text(token), self.span(token.range())))
    }

    /// Takes a string, and returns it without its quotes.
    pub(crate) fn string(&mut self) -> Result<String> {
        let token = self.expect(Kind::Text, "a string in double quotes")?;
        Ok(self.slice(token.start + 1..token.end - 1).to_owned())
    }

    /// Takes raw text up to a character that `ends` it, for names that need not be tokens.
    pub(crate) fn take_until(&mut self, ends: impl Fn(char) -> bool) -> Range<usize> {
        let word = self.rest().split(ends).next().unwrap_or_default().trim_end();
        let range = self.token.start..self.token.start + word.len();
        self.skip_to(range.end);
        range
    }

    /// From `start` to the end of the last token taken.
    pub(crate) fn since(&self, start: usize) -> Range<usize> {
        start..self.taken.max(start)
    }

    pub(crate) fn span(&self, range: Range<usize>) -> Span {
        self.passage.span(range)
    }

    pub(crate) fn span_since(&self, start: usize) -> Span {
        self.span(self.since(start))
    }

    pub(crate) fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.span(range))
    }

    /// Places an error at the text taken since `start`, unless it has a place.
    pub(crate) fn place<T>(&self, start: usize, result: Result<T>) -> Result<T> {
        result.map_err(|error| if error.span().is_some() { error } else { error.at(&self.span_since(start)) })
    }

    pub(crate) fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = self.text(self.token);
        let error = |message: String| self.error(self.token.range(), message);
        if let Some(advice) = found.chars().next().and_then(advice_on).filter(|_| self.kind() == Kind::Invalid) {
            return error(format!("expected {expected}, found `{found}`")).with_help(advice);
        }
        let help = match found {
            "" => return self.error(self.taken..self.taken, format!("expected {expected}, but the text ends here")),
            "/*" if self.dialect == Dialect::Phaver => return error("this comment is never closed".into()),
            "\"" => return error("this string is not closed on its line".into()),
            "^" => return error("`^` is not supported: expressions must be linear".into()),
            "&&" | "||" if self.kind() == Kind::Invalid => "PHAVer writes `&` and `|`",
            "!=" if self.kind() == Kind::Invalid => "write `!(a == b)`",
            "#" => "a PHAVer comment starts with `//`",
            "." if self.dialect == Dialect::Phaver => "a number has digits on both sides of its point, as in `0.5`",
            "=" if self.rest().starts_with("=>") || self.rest().starts_with("=<") => "write `>=` or `<=`",
            ":=" if self.dialect == Dialect::Phaver => "equality is written `==`, and a new value as in `t' == 0`",
            "=" | ":=" => "equality is written `==`",
            "and" | "or" if self.dialect == Dialect::Phaver => "conditions are joined by `&` and `|`",
            "goto" if expected == "`sync`" => "every jump has a label; `sync TAU` is one that needs no declaration",
            _ if !found.is_ascii() && self.kind() == Kind::Invalid => "operators and quotes are plain ASCII characters",
            _ => return error(format!("expected {expected}, found `{found}`")),
        };
        error(format!("expected {expected}, found `{found}`")).with_help(help)
    }
}
