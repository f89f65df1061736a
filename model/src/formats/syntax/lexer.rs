//! Tokens.

use std::ops::Range;

use super::typography::{MINUS_SIGN, is_invisible, is_typographic_prime};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Dialect {
    Phaver,
    SpaceEx,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Kind {
    Name,
    Number,
    Text,
    Prime,
    Plus,
    Minus,
    Star,
    Slash,
    Open,
    Close,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    /// `..`
    Range,
    Percent,
    Comma,
    Colon,
    Semicolon,
    Dot,
    And,
    Or,
    Not,
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
    /// `=`
    Is,
    /// `:=`
    Becomes,
    /// Anything that the dialect has no use for, an unclosed comment or string included.
    Invalid,
    End,
}

#[derive(Clone, Copy)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Token {
    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

pub(crate) fn is_name_start(letter: char) -> bool {
    letter.is_alphabetic() || matches!(letter, '_' | '$' | '?')
}

pub(crate) fn is_name_part(letter: char) -> bool {
    is_name_start(letter) || letter.is_ascii_digit() || letter == '~'
}

/// The first token at or after `at`.
pub(crate) fn token_at(text: &str, at: usize, dialect: Dialect) -> Token {
    let start = skip_blanks(text, at, dialect);
    let spaceex = dialect == Dialect::SpaceEx;
    let rest = &text[start..];
    let (kind, length) = match rest.as_bytes() {
        [] => (Kind::End, 0),
        [b'0'..=b'9', ..] => (Kind::Number, number_length(rest.as_bytes(), dialect)),
        [b'.', b'0'..=b'9', ..] if spaceex => (Kind::Number, number_length(rest.as_bytes(), dialect)),
        [b'"', tail @ ..] => match tail.iter().position(|byte| matches!(byte, b'"' | b'\n')) {
            Some(length) if tail[length] == b'"' => (Kind::Text, length + 2),
            _ => (Kind::Invalid, 1),
        },
        [b'&', b'&', ..] => (if spaceex { Kind::And } else { Kind::Invalid }, 2),
        [b'|', b'|', ..] => (if spaceex { Kind::Or } else { Kind::Invalid }, 2),
        [b'!', b'=', ..] => (if spaceex { Kind::Unequal } else { Kind::Invalid }, 2),
        [b'/', b'*', ..] => (Kind::Invalid, 2),
        [b'.', b'.', ..] if !spaceex => (Kind::Range, 2),
        [b'[', ..] if !spaceex => (Kind::OpenBracket, 1),
        [b']', ..] if !spaceex => (Kind::CloseBracket, 1),
        [b'%', ..] if !spaceex => (Kind::Percent, 1),
        [b'<', b'=', ..] => (Kind::AtMost, 2),
        [b'>', b'=', ..] => (Kind::AtLeast, 2),
        [b'=', b'=', ..] => (Kind::Equal, 2),
        [b':', b'=', ..] => (Kind::Becomes, 2),
        [byte, ..] => match (symbol(*byte), rest.chars().next()) {
            (Some(kind), _) => (kind, 1),
            (None, Some(letter)) if is_name_start(letter) => (Kind::Name, name_length(rest, dialect)),
            (None, Some(letter)) if is_typographic_prime(letter) => (Kind::Prime, letter.len_utf8()),
            (None, Some(MINUS_SIGN)) => (Kind::Minus, MINUS_SIGN.len_utf8()),
            (None, letter) => (Kind::Invalid, letter.map_or(0, char::len_utf8)),
        },
    };
    Token { kind, start, end: start + length }
}

fn symbol(byte: u8) -> Option<Kind> {
    Some(match byte {
        b'\'' => Kind::Prime,
        b'+' => Kind::Plus,
        b'-' => Kind::Minus,
        b'*' => Kind::Star,
        b'/' => Kind::Slash,
        b'(' => Kind::Open,
        b')' => Kind::Close,
        b'{' => Kind::OpenBrace,
        b'}' => Kind::CloseBrace,
        b',' => Kind::Comma,
        b':' => Kind::Colon,
        b';' => Kind::Semicolon,
        b'.' => Kind::Dot,
        b'&' => Kind::And,
        b'|' => Kind::Or,
        b'!' => Kind::Not,
        b'<' => Kind::Less,
        b'>' => Kind::Greater,
        b'=' => Kind::Is,
        _ => return None,
    })
}

fn skip_blanks(text: &str, mut at: usize, dialect: Dialect) -> usize {
    let comments = dialect == Dialect::Phaver;
    loop {
        at += match &text.as_bytes()[at..] {
            [b' ' | b'\t'..=b'\r', ..] | [0x1a] => 1,
            [b'/', b'/', ..] | [b'-', b'-', ..] if comments => text[at..].find('\n').unwrap_or(text.len() - at),
            [b'/', b'*', ..] if comments => match text[at + 2..].find("*/") {
                Some(length) => length + 4,
                None => return at,
            },
            [0x80..=0xff, ..] => match text[at..].chars().next() {
                Some(letter) if letter.is_whitespace() || is_invisible(letter) => letter.len_utf8(),
                _ => return at,
            },
            _ => return at,
        };
    }
}

fn name_length(text: &str, dialect: Dialect) -> usize {
    let continues = |(at, letter): (usize, char)| {
        is_name_part(letter) || letter == '.' && dialect == Dialect::SpaceEx && text[at + 1..].starts_with(is_name_part)
    };
    text.char_indices().find(|&place| !continues(place)).map_or(text.len(), |(at, _)| at)
}

fn number_length(bytes: &[u8], dialect: Dialect) -> usize {
    let digits_end = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits_end(0);
    let mantissa = match bytes[whole..] {
        [b'.', b'0'..=b'9', ..] => digits_end(whole + 1),
        [b'.', ..] if dialect == Dialect::SpaceEx => whole + 1,
        _ => whole,
    };
    match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_end(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_end(mantissa + 2),
        _ => mantissa,
    }
}
