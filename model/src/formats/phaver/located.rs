//! Sets whose formulas ask where a component is, as in `$ & loc(pump2) == on`. No pattern can say that for any N.

use crate::formats::composition::Composition;
use crate::formats::pattern;
use crate::formats::reading::Result;
use crate::formats::syntax::{Dialect, FormulaReader, Kind, Parser, Role, Scope, token_at};
use crate::model::Logic;

/// Whether the set in braces that comes next has such a formula.
pub(super) fn asks_for_locations(parser: &Parser) -> bool {
    let text = parser.rest();
    let after = |end: usize| token_at(text, end, Dialect::Phaver);
    let tokens = std::iter::successors(Some(after(0)), |token| Some(after(token.end)));
    let mut within = tokens.take_while(|token| !matches!(token.kind, Kind::CloseBrace | Kind::End));
    within.any(|token| &text[token.range()] == "loc" && after(token.end).kind == Kind::Open)
}

/// Reads `{ PATTERN & formula, … }`.
pub(super) fn read_located(parser: &mut Parser, composition: &Composition, scope: &dyn Scope) -> Result<Logic> {
    parser.expect(Kind::OpenBrace, "`{`")?;
    let mut entries = Vec::new();
    while entries.is_empty() || parser.eat(Kind::Comma) {
        let token = parser.expect(Kind::Name, "the name of a location, or a pattern such as `$`")?;
        let unmatched = || {
            parser
                .error(token.range(), format!("`{}` matches no location of `{}`", parser.text(token), composition.name))
        };
        let place =
            pattern::logic(parser.text(token), &composition.automata(), parser.reading)?.ok_or_else(unmatched)?;
        parser.expect(Kind::And, "`&` and a formula")?;
        entries.push(Logic::join(true, [place, FormulaReader::new(parser, scope, Role::State).logic()?]));
    }
    parser.expect(Kind::CloseBrace, "`,` or `}`")?;
    Ok(Logic::join(false, entries))
}
