//! The characters that word processors, papers and web pages put in place of plain ones.

pub(super) fn is_typographic_prime(letter: char) -> bool {
    matches!(letter, '′' | '’' | '‘' | '´')
}

pub(super) const MINUS_SIGN: char = '−';

/// Whether a character takes no room, so that nobody can see it.
pub(super) fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}')
}

pub(crate) fn is_typographic_quote(letter: char) -> bool {
    matches!(letter, '“' | '”' | '„' | '«' | '»' | '″')
}

/// What to say of a character that looks like a plain one, and is not read as it.
pub(crate) fn advice_on(letter: char) -> Option<String> {
    let (kind, meant) = match letter {
        _ if is_typographic_quote(letter) => ("a typographic quote", "`\"`".to_owned()),
        // An editor makes a dash of a minus sign, but also of the `--` that starts a comment.
        '‐'..='―' => ("a typographic dash", "`-`".to_owned()),
        'ʹ' | 'ʼ' | '`' => ("no prime", "`'`".to_owned()),
        '≠' => ("not ASCII", "`!(a == b)`".to_owned()),
        '！'..='～' => {
            ("a full-width character", format!("`{}`", char::from_u32(letter as u32 - '！' as u32 + '!' as u32)?))
        }
        _ if is_invisible(letter) => ("invisible", "the text without it".to_owned()),
        '×' | '·' | '⋅' | '∗' => ("not ASCII", "`*`".to_owned()),
        '≤' | '⩽' | '≦' => ("not ASCII", "`<=`".to_owned()),
        '≥' | '⩾' | '≧' => ("not ASCII", "`>=`".to_owned()),
        '∧' => ("not ASCII", "`&`".to_owned()),
        '∨' => ("not ASCII", "`|`".to_owned()),
        '¬' => ("not ASCII", "`!`".to_owned()),
        _ => return None,
    };
    Some(format!("the character U+{:04X} is {kind}: write {meant}", letter as u32))
}
