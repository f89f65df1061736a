//! Writing out loops, indices and definitions, before anything else reads a text.
//!
//! Each is recognised by tokens that plain PHAVer cannot have there, so the words `for`, `sum` and so on stay free as names.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::formats::limits::Limit;
use crate::formats::reading::{Reading, Result};
use crate::formats::scope::{Constants, GlobalScope};
use crate::formats::source_map::{SourceMap, Turn};
use crate::formats::syntax::{Dialect, FormulaReader, Kind, Number, Parser, Passage, Role, Token, token_at};
use crate::formats::{Diagnostic, Source};

/// What a turn of a loop counts against the limit on expansion, beside the length of its text.
const WORDS_OF_A_TURN: usize = 16;

/// What one text leaves for the later ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shorthands {
    /// The text of each `define`.
    definitions: BTreeMap<String, String>,
    /// The constants that a range or an index depends on.
    pub(crate) whole: BTreeSet<String>,
    /// For each constant, the others in its value.
    ingredients: BTreeMap<String, Vec<String>>,
}

impl Shorthands {
    /// Notes that the constants in a text have to be whole numbers.
    pub(super) fn need_whole(&mut self, text: &str) {
        let mut pending: Vec<String> = names_in(text).collect();
        while let Some(name) = pending.pop() {
            if !self.whole.contains(&name) {
                pending.extend(self.ingredients.get(&name).into_iter().flatten().cloned());
                self.whole.insert(name);
            }
        }
    }
}

fn names_in(text: &str) -> impl Iterator<Item = String> {
    let tokens = std::iter::successors(Some(token_at(text, 0, Dialect::Phaver)), |it| {
        Some(token_at(text, it.end, Dialect::Phaver))
    });
    tokens
        .take_while(|it| it.kind != Kind::End)
        .filter(|it| it.kind == Kind::Name)
        .map(|it| text[it.range()].to_owned())
}

/// The text in plain PHAVer. `given` has the values that replace those of the text's own constants.
pub(crate) fn written_out(
    source: &Source,
    constants: &Constants,
    given: &dyn Fn(&str) -> Option<Number>,
    shorthands: &mut Shorthands,
    reading: &Reading,
) -> Result<Source> {
    let text = source.text();
    if shorthands.definitions.is_empty() && !["..", "[", "define"].iter().any(|sign| text.contains(sign)) {
        return Ok(source.clone());
    }
    let mut expander = Expander {
        source,
        reading,
        constants: constants.clone(),
        given,
        shorthands,
        out: String::new(),
        map: SourceMap::default(),
        turn: None,
        counters: Vec::new(),
        stems: FxHashMap::default(),
        last: (Kind::Semicolon, 0..0),
        is_network: false,
        depth: 0,
    };
    let end = expander.expand(0, &[])?;
    expander.copy(end.start..text.len());
    Ok(if expander.out == text { source.clone() } else { source.expanded(expander.out, expander.map) })
}

struct Expander<'a> {
    source: &'a Source,
    reading: &'a Reading,
    constants: Constants,
    given: &'a dyn Fn(&str) -> Option<Number>,
    shorthands: &'a mut Shorthands,
    out: String,
    map: SourceMap,
    turn: Turn,
    /// The variables of the loops that are under way, with their values.
    counters: Vec<(&'a str, i64)>,
    /// For each name that an index has made, what stood before the index.
    stems: FxHashMap<String, String>,
    /// The last token that was written, and its place in the output.
    last: (Kind, Range<usize>),
    /// Whether the statement may be a composition, whose operands have `&` between them.
    is_network: bool,
    depth: usize,
}

impl<'a> Expander<'a> {
    fn token(&self, at: usize) -> Token {
        token_at(self.source.text(), at, Dialect::Phaver)
    }

    fn text(&self, token: Token) -> &'a str {
        &self.source.text()[token.range()]
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        self.placed(Diagnostic::error(message), range)
    }

    fn placed(&self, error: Diagnostic, range: Range<usize>) -> Diagnostic {
        error.at(&self.source.span(range)).in_turn(self.map.describe(self.turn))
    }

    fn expect(&self, token: Token, kind: Kind, expected: &str) -> Result<usize> {
        let message = || match token.kind {
            Kind::End => format!("expected {expected}, but the text ends here"),
            _ => format!("expected {expected}, found `{}`", self.text(token)),
        };
        if token.kind == kind { Ok(token.end) } else { Err(self.error(token.range(), message())) }
    }

    fn copy(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.map.add(self.out.len(), range.clone(), true, self.turn);
            self.out += &self.source.text()[range];
        }
    }

    fn write(&mut self, text: &str, kind: Kind, written: Range<usize>) -> Result<()> {
        self.reading.spend(text.len()).map_err(|error| self.placed(error, written.clone()))?;
        self.map.add(self.out.len(), written, false, self.turn);
        self.last = (kind, self.out.len()..self.out.len() + text.len());
        self.out += text;
        Ok(())
    }

    /// Takes the output from a length on back out.
    fn take_from(&mut self, length: usize) -> String {
        self.map.forget_from(length);
        self.last.1 = 0..0;
        self.out.split_off(length)
    }

    /// Writes out the text from `at` on, up to one of some tokens or a bracket that it did not open. Returns that token.
    fn expand(&mut self, mut at: usize, ends: &[Kind]) -> Result<Token> {
        self.depth += 1;
        self.reading
            .limits
            .check(Limit::Nesting, self.depth, "this loop or index")
            .map_err(|it| self.placed(it, at..at))?;
        let mut open = 0usize;
        let end = loop {
            let token = self.token(at);
            self.copy(at..token.start);
            let is_closing = matches!(token.kind, Kind::Close | Kind::CloseBrace | Kind::CloseBracket);
            let is_outermost = self.depth == 1;
            if token.kind == Kind::End || open == 0 && (ends.contains(&token.kind) || is_closing && !is_outermost) {
                break token;
            }
            match self.shorthand(token)? {
                Some(after) => at = after,
                None => {
                    open = open.saturating_sub(is_closing.into());
                    open += usize::from(matches!(token.kind, Kind::Open | Kind::OpenBrace | Kind::OpenBracket));
                    self.is_network =
                        token.kind == Kind::Is || self.is_network && matches!(token.kind, Kind::Name | Kind::And);
                    self.last = (token.kind, self.out.len()..self.out.len() + token.range().len());
                    self.copy(token.range());
                    at = token.end;
                }
            }
        };
        self.depth -= 1;
        Ok(end)
    }

    /// Writes out what starts with a token, if that is more than plain PHAVer. Returns where it ends.
    fn shorthand(&mut self, token: Token) -> Result<Option<usize>> {
        if token.kind == Kind::Becomes && self.last.0 == Kind::Name {
            return self.constant(token).map(Some);
        } else if token.kind != Kind::Name {
            return Ok(None);
        }
        let (word, next) = (self.text(token), self.token(token.end));
        let starts_a_range = |counter: Token| counter.kind == Kind::Name && self.text(self.token(counter.end)) == "in";
        let follows_loc = self.out.get(self.last.1.clone()) == Some("loc");
        Ok(Some(match (word, next.kind) {
            (_, Kind::OpenBracket) if next.start == token.end => self.indexed(token)?,
            ("for", Kind::Name) if starts_a_range(next) => self.repeated(token, next)?,
            ("sum" | "all" | "any", Kind::Open) if starts_a_range(self.token(next.end)) => self.folded(token, next)?,
            ("define", Kind::Colon) if !follows_loc => self.definitions(token, next.end)?,
            _ => {
                let value = self.counters.iter().rfind(|(counter, _)| *counter == word).map(|(_, value)| *value);
                let number = value.map(|value| if value < 0 { format!("({value})") } else { value.to_string() });
                let Some(text) = number.or_else(|| self.shorthands.definitions.get(word).cloned()) else {
                    return Ok(None);
                };
                if follows_loc || next.kind == Kind::Prime {
                    return Err(
                        self.error(token.range(), format!("`{word}` stands for `{text:.60}` here, and is no name"))
                    );
                }
                self.write(&text, Kind::Number, token.range())?;
                token.end
            }
        }))
    }

    fn value_of(&self, text: &str) -> Result<Number> {
        let source = Source::new("", text);
        let mut parser = Parser::new(Passage::whole(&source), Dialect::Phaver, self.reading);
        let value = FormulaReader::new(&mut parser, &GlobalScope::new([], &self.constants), Role::State).constant()?;
        parser.expect(Kind::End, "the end of the number").map(|_| value)
    }

    /// `name := value`. If that has a fault, the reader of statements reports it.
    fn constant(&mut self, becomes: Token) -> Result<usize> {
        let name = self.out[self.last.1.clone()].to_owned();
        self.copy(becomes.range());
        self.last.0 = Kind::Becomes;
        let start = self.out.len();
        let end = self.expand(becomes.end, &[Kind::Semicolon])?;
        if let Ok(value) = self.value_of(&self.out[start..]) {
            self.shorthands.ingredients.insert(name.clone(), names_in(&self.out[start..]).collect());
            self.constants.insert(name.clone(), (self.given)(&name).unwrap_or(value));
        }
        Ok(end.start)
    }

    /// A whole number that ends at one of some tokens, and that token. Nothing is written.
    fn whole_number(&mut self, at: usize, ends: &[Kind]) -> Result<(i64, Token)> {
        let (start, last, is_network) = (self.out.len(), self.last.clone(), self.is_network);
        self.last = (Kind::OpenBracket, 0..0);
        let end = self.expand(at, ends)?;
        let (text, place) = (self.take_from(start), self.token(at).start.min(end.start)..end.start);
        (self.last, self.is_network) = (last, is_network);
        self.shorthands.need_whole(&text);
        let value = self.value_of(&text).map_err(|error| self.placed(error, place.clone()))?;
        let message = || {
            format!(
                "a range or an index takes a whole number of up to 18 digits, and this is {:.40}",
                value.to_rational().to_string()
            )
        };
        Ok((value.to_whole().ok_or_else(|| self.error(place, message()))?, end))
    }

    /// Counts some turns against the limit before any is made.
    fn turns(&self, first: i64, last: i64, length: usize, place: Range<usize>) -> Result<Range<i64>> {
        let count = usize::try_from(i128::from(last) - i128::from(first) + 1).unwrap_or(if last < first {
            0
        } else {
            usize::MAX
        });
        let spent = self.reading.spend(count.saturating_mul(length + WORDS_OF_A_TURN));
        spent.map(|()| first..last.saturating_add(1)).map_err(|error| self.placed(error, place))
    }

    /// `i in first..last`, then an opener and a body, which is written out for each value with some texts around it.
    /// Returns where the body's closing bracket ends, and the number of turns.
    fn for_each(
        &mut self,
        start: Token,
        counter: Token,
        (opener, closer): (Kind, Kind),
        around: [&str; 3],
    ) -> Result<(usize, usize)> {
        let (first, dots) = self.whole_number(self.token(counter.end).end, &[Kind::Range, opener])?;
        let (last, open) = self.whole_number(self.expect(dots, Kind::Range, "`..`")?, &[opener, Kind::Semicolon])?;
        let body = self.expect(open, opener, if opener == Kind::Colon { "`:`" } else { "`{`" })?;
        let close = self.closing_bracket(body);
        let unclosed = || self.error(start.start..open.end, format!("this `{}` is never closed", self.text(start)));
        let end = (close.kind == closer).then_some(close.end).ok_or_else(unclosed)?;
        let ([between, before, after], outer, mut count) = (around, self.turn, 0);
        for value in self.turns(first, last, end - body, start.start..open.end)? {
            let name = self.text(counter);
            self.turn = self.map.add_turn(outer, format!("{name} = {value}"));
            self.counters.push((name, value));
            self.write(&[if count == 0 { "" } else { between }, before].concat(), Kind::Open, body..body)?;
            self.expand(body, &[])?;
            self.write(after, Kind::Close, close.start..close.start)?;
            self.counters.pop();
            (self.turn, count) = (outer, count + 1);
        }
        Ok((end, count))
    }

    /// The first bracket from `at` on that closes one from before, or else the end.
    fn closing_bracket(&self, at: usize) -> Token {
        let (mut token, mut open) = (self.token(at), 0usize);
        loop {
            match token.kind {
                Kind::Open | Kind::OpenBrace | Kind::OpenBracket => open += 1,
                Kind::Close | Kind::CloseBrace | Kind::CloseBracket if open > 0 => open -= 1,
                Kind::Close | Kind::CloseBrace | Kind::CloseBracket | Kind::End => return token,
                _ => {}
            }
            token = self.token(token.end);
        }
    }

    /// `for i in first..last { … }`.
    fn repeated(&mut self, start: Token, counter: Token) -> Result<usize> {
        Ok(self.for_each(start, counter, (Kind::OpenBrace, Kind::CloseBrace), ["", " ", " "])?.0)
    }

    /// `sum(i in first..last: …)`, and the same with `all` and `any`.
    fn folded(&mut self, start: Token, open: Token) -> Result<usize> {
        let (between, if_empty) = match self.text(start) {
            "sum" => (" + ", "0"),
            "all" => (" & ", "true"),
            _ => (" | ", "false"),
        };
        self.write("(", Kind::Open, start.start..open.end)?;
        let (end, count) =
            self.for_each(start, self.token(open.end), (Kind::Colon, Kind::Close), [between, "(", ")"])?;
        self.write(&[if count == 0 { if_empty } else { "" }, ")"].concat(), Kind::Close, end - 1..end)?;
        Ok(end)
    }

    /// `x[i]` is `x1`, and `x[i, j]` or `x[i][j]` is `x1_2`. With a range as an index, it is a list of such names.
    fn indexed(&mut self, stem: Token) -> Result<usize> {
        let (mut names, mut at, mut is_list) = (vec![self.text(stem).to_owned()], stem.end, false);
        let mut next = self.token(at);
        while next.kind == Kind::Comma && self.source.text().as_bytes()[at - 1] != b']'
            || next.kind == Kind::OpenBracket && next.start == at
        {
            let (first, mut end) = self.whole_number(next.end, &[Kind::Range, Kind::Comma, Kind::Semicolon])?;
            let mut last = first;
            if end.kind == Kind::Range {
                (last, end) = self.whole_number(end.end, &[Kind::Comma, Kind::Semicolon])?;
                is_list = true;
            }
            if first < 0 {
                return Err(
                    self.error(stem.start..end.end, format!("an index cannot be negative, and this is {first}"))
                );
            }
            let (gap, length) =
                (if at == stem.end { "" } else { "_" }, names.iter().map(|it| it.len() + WORDS_OF_A_TURN).sum());
            let indices = self.turns(first, last, length, stem.start..end.end)?;
            names =
                names.iter().flat_map(|name| indices.clone().map(move |index| format!("{name}{gap}{index}"))).collect();
            at = if end.kind == Kind::Comma { end.start } else { self.expect(end, Kind::CloseBracket, "`]`")? };
            next = self.token(at);
        }
        for name in &names {
            let own = self.text(stem).rsplit(['~', '$']).next().unwrap_or_default();
            let key = &name[stem.range().len() - own.len()..];
            if let Some(other) = self.stems.insert(key.to_owned(), own.to_owned()).filter(|other| other != own) {
                return Err(self.error(stem.start..at, format!("this is `{key}`, and so is one of `{other}[…]`")));
            }
        }
        if is_list {
            return self.list(&names, stem.start..at);
        }
        let definition = self.shorthands.definitions.get(&names[0]).cloned();
        self.write(definition.as_ref().unwrap_or(&names[0]), Kind::Name, stem.start..at)?;
        Ok(at)
    }

    fn list(&mut self, names: &[String], place: Range<usize>) -> Result<usize> {
        let (separator, text) = if self.is_network { (Kind::And, " & ") } else { (Kind::Comma, ", ") };
        let next = self.token(place.end);
        let is_after = |kinds: &[Kind]| kinds.contains(&self.last.0);
        let starts_well = is_after(&[separator, Kind::Colon, Kind::Name]) || self.is_network;
        if !starts_well || ![separator, Kind::Semicolon, Kind::Name, Kind::Is].contains(&next.kind) {
            let error = self.error(place, "a range of names can stand only in a list or a network");
            return Err(error.with_help("in a formula, write `sum(i in 1..N: x[i])`, or the same with `all` or `any`"));
        }
        // An empty list takes one of the separators around it along.
        if names.is_empty() && next.kind == separator {
            return Ok(next.end);
        } else if names.is_empty() && is_after(&[separator]) && !self.last.1.is_empty() {
            self.take_from(self.last.1.start);
        }
        self.write(&names.join(text), Kind::Name, place.clone())?;
        Ok(place.end)
    }

    /// `define: name = text, …;`. It leaves nothing in the output.
    fn definitions(&mut self, start: Token, mut at: usize) -> Result<usize> {
        let length = self.out.len();
        loop {
            let first = self.token(at);
            self.expect(first, Kind::Name, "the name to define")?;
            let is = self.expand(at, &[Kind::Is, Kind::Semicolon])?;
            let written = self.take_from(length);
            let name =
                names_in(&written).next().filter(|name| written.trim() == name && !self.constants.contains_key(name));
            let name =
                name.ok_or_else(|| self.error(first.range(), "`define` takes a name that is new, and then `=`"))?;
            let end = self.expand(self.expect(is, Kind::Is, "`=`")?, &[Kind::Comma, Kind::Semicolon])?;
            let text = self.take_from(length);
            // A comment at its end must not swallow the bracket.
            let gap = if text.contains("//") || text.contains("--") { "\n" } else { "" };
            self.shorthands.definitions.insert(name, format!("({}{gap})", text.trim()));
            if end.kind != Kind::Comma {
                let end = self.expect(end, Kind::Semicolon, "`;`")?;
                self.write(" ", Kind::Semicolon, start.start..end)?;
                self.is_network = false;
                return Ok(end);
            }
            at = end.end;
        }
    }
}
