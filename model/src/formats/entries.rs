//! Lists of `PATTERN & formula`.

use rustc_hash::FxHashMap;

use crate::formats::Span;
use crate::formats::reading::Result;
use crate::formats::syntax::{FormulaReader, Kind, Parser, Role, Scope};
use crate::model::Formula;

/// A list of `PATTERN & formula`, with the formulas of each pattern together.
#[derive(Debug, Default)]
pub(crate) struct Entries(Vec<(Span, Vec<Formula>)>);

impl Entries {
    /// Reads entries for as long as commas join them. With `bare_patterns`, `& true` may be left out.
    pub(crate) fn read(parser: &mut Parser, scope: &dyn Scope, bare_patterns: bool) -> Result<Self> {
        let mut entries: Vec<(Span, Vec<Formula>)> = Vec::new();
        let mut numbers = FxHashMap::default();
        loop {
            let token = parser.expect(Kind::Name, "the name of a location, or a pattern such as `$`")?;
            let formula = match parser.kind() {
                Kind::Comma | Kind::End if bare_patterns => Formula::truth(true),
                _ => {
                    parser.expect(Kind::And, "`&` and a formula")?;
                    FormulaReader::new(parser, scope, Role::State).formula()?
                }
            };
            let number = *numbers.entry(parser.text(token)).or_insert_with(|| {
                entries.push((parser.span(token.range()), Vec::new()));
                entries.len() - 1
            });
            entries[number].1.push(formula);
            if !parser.eat(Kind::Comma) {
                return Ok(Self(entries));
            }
        }
    }

    /// Reads `{ entries }`, where there may be none.
    pub(crate) fn read_braced(parser: &mut Parser, scope: &dyn Scope) -> Result<Self> {
        parser.expect(Kind::OpenBrace, "`{`")?;
        let entries =
            if parser.kind() == Kind::CloseBrace { Self::default() } else { Self::read(parser, scope, false)? };
        parser.expect(Kind::CloseBrace, "`,` or `}`")?;
        Ok(entries)
    }

    /// Each pattern with its formulas.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Span, &[Formula])> {
        self.0.iter().map(|(pattern, formulas)| (pattern, &formulas[..]))
    }

    pub(crate) fn patterns(&self) -> Vec<Span> {
        self.0.iter().map(|(pattern, _)| pattern.clone()).collect()
    }
}
