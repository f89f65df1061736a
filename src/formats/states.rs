//! Reading sets of states: lists of `PATTERN & formula`, and formulas with `loc(…)` atoms.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::diagnostic::nearest;
use super::pattern::{self, WILDCARDS};
use super::reading::{Reading, Result};
use super::spelling::Alphabet;
use super::syntax::{FormulaReader, Kind, Logic, Parser, Role, Scope};
use super::system::Composition;
use super::{Diagnostic, Span};
use crate::model::{Formula, Product, StateSet};

/// A list of `PATTERN & formula`, with the formulas of each pattern together.
#[derive(Default)]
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

    pub(crate) fn patterns(&self) -> Vec<Span> {
        self.0.iter().map(|(pattern, _)| pattern.clone()).collect()
    }

    /// The set that they describe in a composition's product.
    pub(crate) fn into_states(self, composition: &Composition, reading: &Reading) -> Result<StateSet> {
        let automaton = &composition.product(reading)?.automaton;
        let spelled = OnceCell::<FxHashMap<String, usize>>::new();
        let mut covering = vec![Vec::new(); automaton.locations().len()];
        let mut formulas = Vec::new();
        for (span, disjuncts) in self.0 {
            let (text, place) = (span.text(), |error: Diagnostic| error.at(&span));
            let mut locations = pattern::matching(text, automaton, reading).map_err(place)?;
            if locations.is_empty() {
                let spell = || Alphabet::Region.locations(automaton).into_iter().zip(0..).collect();
                locations.extend(spelled.get_or_init(spell).get(text));
            }
            // A location that composition has left out is declared all the same, and is rightly unreachable.
            if locations.is_empty() && composition.count_tuples(text, reading).map_err(place)? == 0 {
                return Err(place(unmatched(text, composition)));
            }
            locations.into_iter().for_each(|location| covering[location].push(formulas.len()));
            formulas.push(Formula::any(disjuncts));
        }
        let mut unions = FxHashMap::default();
        for parts in &covering {
            if !unions.contains_key(parts) {
                let parts_of = || parts.iter().map(|&part| &formulas[part]);
                reading.spend(parts_of().map(|formula| formula.size().atoms).fold(0, usize::saturating_add))?;
                unions.insert(parts, Formula::any(parts_of()));
            }
        }
        let states = covering.iter().map(|parts| unions[parts].clone()).collect();
        reading.check_set(&states).map(|()| states)
    }
}

fn unmatched(pattern: &str, composition: &Composition) -> Diagnostic {
    let error = Diagnostic::error(format!("`{pattern}` matches no location of `{}`", composition.name));
    let names = || composition.components.iter().flat_map(|part| part.automaton.locations()).map(|at| at.name());
    if composition.components.len() == 1 && !pattern.contains(WILDCARDS) {
        return error.suggesting(pattern, names());
    }
    let mut words = pattern.split(['$', '?', '~']).take(100);
    match words
        .find(|word| !names().any(|name| name.contains(word)))
        .and_then(|word| Some((word, nearest(word, names())?)))
    {
        Some((word, nearest)) => {
            error.with_help(format!("no location has `{word}` in its name; the nearest name is `{nearest}`"))
        }
        None => {
            let first: Vec<_> =
                composition.components.iter().map(|part| part.automaton.locations()[0].name()).collect();
            error.with_help(format!("a pattern must match a whole name, such as `{}`", first.join("~")))
        }
    }
}

/// The states of a product in which a formula holds.
pub(crate) fn states_where(logic: Logic, product: &Product, reading: &Reading) -> Result<StateSet> {
    let count = product.automaton.locations().len();
    let mut formulas = vec![Formula::truth(false); count];
    let divide = |locations: Vec<usize>, component: usize| {
        reading.spend(locations.len())?;
        let mut parts: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        locations
            .into_iter()
            .for_each(|location| parts.entry(product.tuple(location)[component]).or_default().push(location));
        Ok(parts.into_iter().collect())
    };
    logic.split((0..count).collect(), reading, divide, |locations, formula| {
        locations.into_iter().for_each(|location| formulas[location] = formula.clone());
        reading.spend(formula.size().atoms)
    })?;
    let states = StateSet::new(formulas);
    reading.check_set(&states).map(|()| states)
}

/// Reads a set in any spelling: `name.{ entries }`, bare entries, or a formula.
pub(crate) fn read_any(parser: &mut Parser, composition: &Composition, scope: &dyn Scope) -> Result<StateSet> {
    let (start, reading) = (parser.token().start, parser.reading);
    let is_truth = ["true", "True", "false", "False"].iter().any(|word| parser.at_word(word));
    let states = match (parser.kind(), parser.peek().kind) {
        (Kind::Name, Kind::Dot) => {
            let (name, span) = parser.name("the name of an automaton")?;
            if name != composition.name && name != Alphabet::Region.spell(&composition.name) {
                let message = format!("this set belongs to `{name}`, but the model is `{}`", composition.name);
                return Err(Diagnostic::error(message).at(&span));
            }
            parser.advance();
            Entries::read_braced(parser, scope)?.into_states(composition, reading)
        }
        (Kind::Name, Kind::And | Kind::Comma | Kind::End) if !is_truth => {
            Entries::read(parser, scope, true)?.into_states(composition, reading)
        }
        _ => states_where(
            FormulaReader::new(parser, scope, Role::State).logic()?,
            composition.product(reading)?,
            reading,
        ),
    };
    parser.place(start, states)
}
