//! Reading `automaton … end`.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::words::SILENT_LABEL;
use crate::formats::component::{AffinePart, Component, WrittenFlow};
use crate::formats::composition::{Composition, refusal};
use crate::formats::diagnostic::listed;
use crate::formats::entries::Entries;
use crate::formats::limits::Limit;
use crate::formats::reading::Result;
use crate::formats::scope::{Constants, GlobalScope, undeclared};
use crate::formats::slips::{Slip, SlipKind};
use crate::formats::syntax::{Conjunction, FormulaReader, Kind, Parser, Role, Scope, Token};
use crate::formats::system::System;
use crate::formats::{Diagnostic, Span};
use crate::model::{AutomatonBuilder, Edge, Formula, Update, unchanged, words_of};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ownership {
    Controlled,
    Input,
    Parameter,
}

#[derive(Default)]
struct Declarations<'a> {
    variables: Vec<(&'a str, Ownership)>,
    labels: FxHashMap<String, usize>,
}

impl Declarations<'_> {
    fn numbers(&self, kinds: &[Ownership]) -> Vec<usize> {
        (0..self.variables.len()).filter(|&variable| kinds.contains(&self.variables[variable].1)).collect()
    }
}

/// An edge whose target may not have been read yet.
struct Transition {
    source: usize,
    label: Option<usize>,
    guard: Formula,
    update: Update,
    target: Token,
}

struct Body<'p, 'a> {
    parser: &'p mut Parser<'a>,
    scope: &'p dyn Scope,
    declarations: &'p Declarations<'a>,
    keep_unmentioned: bool,
    builder: AutomatonBuilder,
    locations: FxHashMap<&'a str, usize>,
    affine: BTreeMap<usize, AffinePart>,
    location_spans: Vec<Span>,
    transitions: Vec<Transition>,
    edge_spans: Vec<Span>,
    /// Generated models repeat a few blocks many times, so each text is parsed once.
    flows: FxHashMap<&'a str, WrittenFlow>,
    updates: FxHashMap<&'a str, Update>,
    idle: Update,
    warned: Vec<bool>,
}

/// Reads an automaton from its name on. `keep_unmentioned` is the setting `PARSER_FIX_DPOST`.
pub(super) fn read_automaton(parser: &mut Parser, constants: &Constants, keep_unmentioned: bool) -> Result<System> {
    let (name, span) = parser.name("the name of the automaton")?;
    let reading = parser.reading;
    let mut builder = AutomatonBuilder::new(name);
    let declarations = read_declarations(parser, constants, &mut builder)?;
    let scope = GlobalScope::of_automaton(declarations.variables.iter().map(|variable| variable.0), constants);
    let dimension = builder.dimension();
    let owned = declarations.numbers(&[Ownership::Controlled, Ownership::Parameter]);
    reading.spend(2 * dimension * dimension).map_err(|error| error.at(&span))?;
    let mut body = Body {
        parser,
        scope: &scope,
        declarations: &declarations,
        keep_unmentioned,
        builder,
        locations: FxHashMap::default(),
        affine: BTreeMap::new(),
        location_spans: Vec::new(),
        transitions: Vec::new(),
        edge_spans: Vec::new(),
        flows: FxHashMap::default(),
        updates: FxHashMap::default(),
        idle: Update::new(owned.iter().map(|&variable| unchanged(variable, dimension))),
        warned: vec![false; dimension],
    };
    body.read_locations()?;
    let Body { builder, affine, location_spans, edge_spans, .. } = body;

    let start = parser.token().start;
    if !parser.eat_word("initially") {
        return Err(parser.unexpected("`when`, `loc` or `initially`"));
    }
    parser.eat(Kind::Colon);
    let entries = Entries::read(parser, &scope, false)?;
    let initially = parser.span_since(start);
    parser.expect(Kind::Semicolon, "`;`")?;
    parser.expect_word("end")?;

    let invalid = |error| refusal(error, reading).at(&span);
    let component = Component {
        automaton: builder.build().map_err(invalid)?,
        owned,
        inputs: declarations.numbers(&[Ownership::Input]),
        parameters: declarations.numbers(&[Ownership::Parameter]),
        affine: BTreeMap::new(),
        initially: Arc::new(entries),
        location_spans,
        edge_spans,
    };
    let unstarted = Composition::lone(component.clone(), span.clone());
    let initial = parser.place(start, component.initially.flatten(&unstarted, reading))?;
    let automaton = component.automaton.with_initial(initial).map_err(invalid)?;
    Ok(System::new(Composition::lone(Component { automaton, affine, ..component }, span), initially))
}

fn read_declarations<'a>(
    parser: &mut Parser<'a>,
    constants: &Constants,
    builder: &mut AutomatonBuilder,
) -> Result<Declarations<'a>> {
    let mut declarations = Declarations::default();
    while !parser.at_word("loc") {
        let ownership = match parser.text(parser.token()) {
            "contr_var" | "state_var" => Some(Ownership::Controlled),
            "input_var" => Some(Ownership::Input),
            "parameter" => Some(Ownership::Parameter),
            "synclabs" => None,
            _ => return Err(parser.unexpected("`contr_var`, `input_var`, `parameter`, `synclabs` or `loc`")),
        };
        parser.advance();
        parser.expect(Kind::Colon, "`:`")?;
        if parser.eat(Kind::Semicolon) {
            continue;
        } else if let Some(ownership) = ownership {
            declare_variables(parser, constants, ownership, &mut declarations.variables)?;
        } else {
            for (label, _) in read_labels(parser)?.into_iter().filter(|(label, _)| label != SILENT_LABEL) {
                let number = builder.label(&label);
                declarations.labels.insert(label, number);
            }
        }
        parser.expect(Kind::Semicolon, "`,` or `;`")?;
    }
    for (name, _) in &declarations.variables {
        builder.variable(*name);
    }
    Ok(declarations)
}

fn declare_variables<'a>(
    parser: &mut Parser<'a>,
    constants: &Constants,
    ownership: Ownership,
    variables: &mut Vec<(&'a str, Ownership)>,
) -> Result<()> {
    loop {
        let (name, span) = parser.name("the name of a variable")?;
        if matches!(name, "true" | "True" | "false" | "False") {
            return Err(Diagnostic::error(format!("`{name}` cannot be the name of a variable")).at(&span));
        } else if constants.contains_key(name) {
            let slip = Slip::new(SlipKind::Replaced, name, &span, format!("the constant `{name}` hides this variable"));
            parser.reading.report(slip.with_help("guards and sets would read the constant; rename one of the two"));
        }
        match variables.iter().find(|variable| variable.0 == name) {
            None => variables.push((name, ownership)),
            Some(earlier) if earlier.1 != ownership => {
                let warning = Diagnostic::warning(format!("`{name}` keeps the kind that it was first given"));
                parser.reading.warn(warning.at(&span));
            }
            Some(_) => {}
        }
        parser
            .reading
            .limits
            .check(Limit::Variables, variables.len(), "the automaton")
            .map_err(|error| error.at(&span))?;
        if !parser.eat(Kind::Comma) {
            return Ok(());
        }
    }
}

/// A list of labels, in which `go{a, b}` stands for `goa, gob`.
pub(super) fn read_labels(parser: &mut Parser) -> Result<Vec<(String, Token)>> {
    let mut labels = Vec::new();
    loop {
        let token = parser.expect(Kind::Name, "a label")?;
        let stem = parser.text(token);
        if parser.eat(Kind::OpenBrace) {
            loop {
                let kind = if parser.kind() == Kind::Number { Kind::Number } else { Kind::Name };
                let ending = parser.expect(kind, "the ending of a label")?;
                parser.place(token.start, parser.reading.spend(stem.len() / 2))?;
                labels.push(([stem, parser.text(ending)].concat(), ending));
                if !parser.eat(Kind::Comma) {
                    break;
                }
            }
            parser.expect(Kind::CloseBrace, "`,` or `}`")?;
        } else {
            labels.push((stem.to_owned(), token));
        }
        if !parser.eat(Kind::Comma) {
            return Ok(labels);
        }
    }
}

/// Reads `{ … }` by `parse`, unless the same text has been read before.
fn read_block<'a, T: Clone>(
    parser: &mut Parser<'a>,
    known: &mut FxHashMap<&'a str, T>,
    parse: impl FnOnce(&mut Parser<'a>) -> Result<T>,
) -> Result<T> {
    let start = parser.token().start;
    let text = parser.rest().split_inclusive('}').next().unwrap_or_default();
    if let Some(value) = known.get(text) {
        parser.skip_to(start + text.len());
        return Ok(value.clone());
    }
    parser.expect(Kind::OpenBrace, "`{`")?;
    let value = parse(parser)?;
    // A comment may hold a brace, and then the text is not the whole block.
    if parser.expect(Kind::CloseBrace, "`&` or `}`")?.end == start + text.len() {
        known.insert(text, value.clone());
    }
    Ok(value)
}

impl Body<'_, '_> {
    fn read_locations(&mut self) -> Result<()> {
        while self.parser.eat_word("loc") {
            let source = self.read_location()?;
            while self.parser.at_word("when") {
                self.read_transition(source)?;
            }
        }
        if !self.parser.at_word("initially") {
            return Ok(());
        }
        for Transition { source, label, guard, update, target } in std::mem::take(&mut self.transitions) {
            let name = self.parser.text(target);
            let missing = || {
                undeclared("location", name)
                    .at(&self.parser.span(target.range()))
                    .suggesting(name, self.locations.keys())
            };
            let target = *self.locations.get(name).ok_or_else(missing)?;
            self.builder.edges_mut().push(Edge::new(source, target, label, guard, update));
        }
        Ok(())
    }

    fn read_location(&mut self) -> Result<usize> {
        let (name, span) = self.parser.name("the name of a location")?;
        if let Some(first) = self.locations.insert(name, self.location_spans.len()) {
            let error = Diagnostic::error(format!("the location `{name}` is declared twice")).at(&span);
            return Err(error.with_help(format!("it is first declared at {}", self.location_spans[first])));
        }
        let reading = self.parser.reading;
        reading
            .limits
            .check(Limit::Locations, self.locations.len(), "the automaton")
            .map_err(|error| error.at(&span))?;
        self.parser.expect(Kind::Colon, "`:`")?;
        self.parser.expect_word("while")?;
        let invariant = FormulaReader::new(self.parser, self.scope, Role::State).formula()?;
        self.parser.expect_word("wait")?;
        let flow = read_block(self.parser, &mut self.flows, |parser| {
            let text = FormulaReader::new(parser, self.scope, Role::Flow).conjunction()?;
            Ok(WrittenFlow::new(text, self.scope.dimension(), &self.declarations.numbers(&[Ownership::Parameter])))
        })?;
        reading.spend(words_of(&flow.rates)).map_err(|error| error.at(&span))?;
        self.parser.eat(Kind::Semicolon);
        self.affine.extend(flow.affine.map(|part| (self.location_spans.len(), part)));
        self.location_spans.push(span);
        Ok(self.builder.location(name, invariant, flow.rates.iter().cloned()))
    }

    fn read_transition(&mut self, source: usize) -> Result<()> {
        let start = self.parser.advance().start;
        let guard = FormulaReader::new(self.parser, self.scope, Role::State).formula()?;
        if self.parser.at_word("ASAP") {
            let error = self.parser.error(self.parser.token().range(), "urgent transitions (`ASAP`) are not supported");
            return Err(
                error.with_help("if the plant itself never waits there, end the invariant where the guard begins")
            );
        }
        let mut update = self.read_update()?;
        self.parser.expect_word("sync")?;
        let labels = read_labels(self.parser)?;
        if update.is_none() {
            update = self.read_update()?;
        }
        self.parser.expect_word("goto")?;
        let target = self.parser.expect(Kind::Name, "the name of a location")?;
        let span = self.parser.span_since(start);
        self.parser.expect(Kind::Semicolon, "`;`")?;

        let update = update.unwrap_or_else(|| self.idle.clone());
        for (name, token) in labels {
            let label = self.declarations.labels.get(&name).copied();
            if label.is_none() && name != SILENT_LABEL {
                let error = undeclared("label", &name).at(&self.parser.span(token.range()));
                let error = error.suggesting(&name, self.declarations.labels.keys());
                return Err(error.with_help("each label of an automaton is listed under `synclabs`"));
            }
            self.transitions.push(Transition { source, label, guard: guard.clone(), update: update.clone(), target });
            self.edge_spans.push(span.clone());
        }
        self.parser
            .place(start, self.parser.reading.limits.check(Limit::Edges, self.transitions.len(), "the automaton"))
    }

    fn read_update(&mut self) -> Result<Option<Update>> {
        let start = self.parser.token().start;
        if !self.parser.eat_word("do") {
            return Ok(None);
        }
        let variables = &self.declarations.variables;
        let parse = |parser: &mut Parser| {
            let Conjunction { mut constraints, primed, .. } =
                FormulaReader::new(parser, self.scope, Role::Jump).conjunction()?;
            let mut named = vec![false; variables.len()];
            primed.into_iter().for_each(|variable| named[variable] = true);
            let mut forgotten = Vec::new();
            for (variable, &(name, ownership)) in variables.iter().enumerate() {
                let omitted = ownership == Ownership::Controlled && !named[variable];
                if ownership == Ownership::Parameter || omitted && self.keep_unmentioned {
                    constraints.push(unchanged(variable, variables.len()));
                } else if omitted && !std::mem::replace(&mut self.warned[variable], true) {
                    forgotten.push(format!("{name}'"));
                }
            }
            if !forgotten.is_empty() {
                let kept = format!("{} == {}", forgotten[0], forgotten[0].trim_end_matches('\''));
                let message = format!("this `do` leaves {} free: it may take any value", listed(forgotten));
                let warning = Diagnostic::warning(message).at(&parser.span_since(start));
                parser.reading.warn(warning.with_help(format!(
                        "give all the new values that the plant can have; that is `{kept}` only if the jump never changes it"
                    )));
            }
            parser.place(start, parser.reading.spend(words_of(&constraints)))?;
            Ok(Update::new(constraints))
        };
        read_block(self.parser, &mut self.updates, parse).map(Some)
    }
}
