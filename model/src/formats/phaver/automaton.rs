//! Reading `automaton … end`.

use std::collections::BTreeMap;
use std::sync::Arc;

use nnc_polyhedra::{Constraint, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Sort, read_labels};
use super::families::Shorthands;
use super::integers::{Integers, Overflow, Values, may_hold};
use super::words::SILENT_LABEL;
use crate::formats::component::{AffinePart, Component, WrittenFlow};
use crate::formats::composition::{Composition, refusal};
use crate::formats::diagnostic::listed;
use crate::formats::entries::Entries;
use crate::formats::limits::Limit;
use crate::formats::reading::Result;
use crate::formats::scope::{Constants, GlobalScope, undeclared};
use crate::formats::syntax::{Conjunction, FormulaReader, Kind, Parser, Role, Scope, Token};
use crate::formats::system::System;
use crate::formats::{Diagnostic, Span};
use crate::model::{AutomatonBuilder, Edge, Formula, Update, unchanged, words_of};

/// A jump from one copy of a location. Its target may not have been read yet.
struct Transition {
    source: usize,
    label: Option<usize>,
    guard: Formula,
    update: Update,
    target: Token,
    span: Span,
}

struct Body<'p, 'a> {
    parser: &'p mut Parser<'a>,
    scope: &'p dyn Scope,
    declarations: &'p Declarations<'a>,
    integers: &'p Integers<'a>,
    keep_unmentioned: bool,
    builder: AutomatonBuilder,
    /// For each written location, its place and the numbers of its copies.
    locations: FxHashMap<&'a str, (Span, FxHashMap<Values, usize>)>,
    /// Those of the integers in each location.
    values: Vec<Values>,
    overflows: BTreeMap<Overflow, usize>,
    affine: BTreeMap<usize, AffinePart>,
    location_spans: Vec<Span>,
    transitions: Vec<Transition>,
    edge_spans: Vec<Span>,
    /// Generated models repeat a few blocks many times, so each text is parsed once.
    flows: FxHashMap<&'a str, WrittenFlow>,
    updates: FxHashMap<&'a str, Update>,
    idle: Update,
    /// What the declarations add to each invariant and each flow.
    bounds: Formula,
    rates: Vec<Constraint>,
    warned: Vec<bool>,
}

/// Reads an automaton from its name on. `keep_unmentioned` is the setting `PARSER_FIX_DPOST`.
pub(super) fn read_automaton(
    parser: &mut Parser,
    constants: &Constants,
    shorthands: &mut Shorthands,
    keep_unmentioned: bool,
) -> Result<System> {
    let (name, span) = parser.name("the name of the automaton")?;
    let reading = parser.reading;
    let mut builder = AutomatonBuilder::new(name);
    let declarations = Declarations::read(parser, constants, shorthands, &mut builder)?;
    let scope = GlobalScope::of_automaton(declarations.variables.iter().map(|variable| variable.0), constants);
    let (dimension, integers) = (builder.dimension(), Integers::new(&declarations));
    let owned = declarations.numbers(Sort::is_owned);
    reading.spend(2 * dimension * dimension).map_err(|error| error.at(&span))?;
    let mut body = Body {
        parser,
        scope: &scope,
        declarations: &declarations,
        integers: &integers,
        keep_unmentioned,
        builder,
        locations: FxHashMap::default(),
        values: Vec::new(),
        overflows: BTreeMap::new(),
        affine: BTreeMap::new(),
        location_spans: Vec::new(),
        transitions: Vec::new(),
        edge_spans: Vec::new(),
        flows: FxHashMap::default(),
        updates: FxHashMap::default(),
        idle: Update::new(owned.iter().map(|&variable| unchanged(variable, dimension))),
        bounds: Formula::all(declarations.bounds()),
        rates: declarations.rates(),
        warned: vec![false; dimension],
    };
    body.read_locations()?;
    let Body { builder, affine, location_spans, edge_spans, values, overflows, .. } = body;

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
        inputs: declarations.numbers(|sort| !sort.is_owned()),
        parameters: declarations.numbers(|sort| *sort == Sort::Parameter),
        disturbances: declarations.numbers(|sort| matches!(sort, Sort::Disturbance(_))),
        controls: declarations.numbers(|sort| matches!(sort, Sort::Control(_))),
        overflows: values.len() - overflows.len()..values.len(),
        affine: BTreeMap::new(),
        initially: Arc::new(entries),
        location_spans,
        edge_spans,
    };
    let unstarted = Composition::lone(component.clone(), span.clone());
    let initial = parser.place(start, component.initially.flatten(&unstarted, reading))?;
    let in_copy = |(at, values): (usize, &Values)| {
        let is_possible =
            !component.overflows.contains(&at) && integers.given(initial.at(at), values).as_truth() != Some(false);
        initial.at(at) & is_possible
    };
    let automaton =
        component.automaton.with_initial(values.iter().enumerate().map(in_copy).collect()).map_err(invalid)?;
    Ok(System::new(Composition::lone(Component { automaton, affine, ..component }, span), initially))
}

/// Whether the invariant and the flow of a location are over.
pub(crate) fn ends_location(parser: &Parser) -> bool {
    parser.kind() == Kind::Semicolon || ["when", "loc", "initially"].iter().any(|word| parser.at_word(word))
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

impl<'a> Body<'_, 'a> {
    fn read_locations(&mut self) -> Result<()> {
        while self.parser.eat_word("loc") {
            self.read_location()?;
        }
        if !self.parser.at_word("initially") {
            return Ok(());
        }
        let transitions = std::mem::take(&mut self.transitions);
        let mut taken = FxHashSet::default();
        for transition in &transitions {
            let edges = self.edge_spans.len();
            self.add_edges(transition)
                .map_err(|error| if error.span().is_some() { error } else { error.at(&transition.span) })?;
            taken.extend((self.edge_spans.len() > edges).then_some((transition.target.start, transition.label)));
        }
        // A jump that no copy can take stays as one edge, so that it is reported.
        for Transition { source, label, guard, update, target, span } in transitions {
            if taken.insert((target.start, label)) {
                let guard = guard & false;
                self.add_edge(Edge::new(source, source, label, guard, update), &span)?;
            }
        }
        Ok(())
    }

    /// Reads a location and its jumps, once for each value of the integers.
    fn read_location(&mut self) -> Result<()> {
        let ((name, span), reading) = (self.parser.name("the name of a location")?, self.parser.reading);
        if let Some((first, _)) = self.locations.insert(name, (span.clone(), FxHashMap::default())) {
            let error = Diagnostic::error(format!("the location `{name}` is declared twice")).at(&span);
            return Err(error.with_help(format!("it is first declared at {first}")));
        }
        let count = self.location_spans.len().saturating_add(self.integers.count());
        reading.limits.check(Limit::Locations, count, "the automaton").map_err(|error| error.at(&span))?;
        let start = self.parser.expect(Kind::Colon, "`:`")?.end;
        let (all_values, first) = (self.integers.all_values(), self.values.len());
        let last = all_values.len() - 1;
        for (copy, values) in all_values.into_iter().enumerate() {
            if copy == 1 {
                let length = self.parser.since(start).len();
                reading.spend(length.saturating_mul(self.integers.count())).map_err(|error| error.at(&span))?;
            }
            if copy > 0 {
                self.parser.skip_to(start);
            }
            if !self.integers.is_empty() {
                self.flows.clear();
                self.updates.clear();
            }
            let (transitions, is_needed) = (self.transitions.len(), copy == last && self.values.len() == first);
            self.read_copy(name, &span, values)?;
            if !is_needed
                && self.builder.locations_mut().last().is_some_and(|it| it.invariant().as_truth() == Some(false))
            {
                self.forget_copy(name, transitions);
            }
        }
        Ok(())
    }

    /// Takes back the last copy, whose values the invariant rules out, and the jumps after so many.
    fn forget_copy(&mut self, name: &str, transitions: usize) {
        let values = self.values.pop().expect("it has been read");
        self.locations.get_mut(name).expect("it has been entered").1.remove(&values);
        self.affine.remove(&self.values.len());
        self.builder.locations_mut().pop();
        self.location_spans.pop();
        self.transitions.truncate(transitions);
    }

    fn read_copy(&mut self, name: &'a str, span: &Span, values: Values) -> Result<()> {
        let scope = &self.integers.scope(self.scope, &values);
        let invariant = match self.parser.eat_word("while") {
            true => self.integers.given(&FormulaReader::new(self.parser, scope, Role::State).formula()?, &values),
            false => true.into(),
        };
        let flow = self.read_flow(scope, name, span)?;
        self.parser.reading.spend(words_of(&flow.rates)).map_err(|error| error.at(span))?;
        self.parser.eat(Kind::Semicolon);
        self.affine.extend(flow.affine.map(|part| (self.location_spans.len(), part)));
        let source = self.add_location(name, span, invariant, flow.rates.to_vec(), values.clone());
        self.locations.get_mut(name).expect("it has been entered").1.insert(values, source);
        while self.parser.at_word("when") {
            self.read_transition(scope, source)?;
        }
        Ok(())
    }

    fn add_location(
        &mut self,
        name: &str,
        span: &Span,
        invariant: Formula,
        flow: Vec<Constraint>,
        values: Values,
    ) -> usize {
        let invariant = invariant & Formula::all(self.integers.pins(&values, 0)) & &self.bounds;
        let flow = flow.into_iter().chain(self.rates.iter().cloned());
        let number = self.builder.location(&self.integers.name_of(name, &values), invariant, flow);
        self.location_spans.push(span.clone());
        self.values.push(values);
        number
    }

    fn read_flow(&mut self, scope: &dyn Scope, location: &str, span: &Span) -> Result<WrittenFlow> {
        let declarations = self.declarations;
        let checked = |text: Conjunction| {
            check_rates(declarations, &text, location).map_err(|error| error.at(span))?;
            Ok(WrittenFlow::new(text, scope.dimension(), &declarations.numbers(|sort| *sort == Sort::Parameter)))
        };
        if ends_location(self.parser) {
            return checked(Conjunction::default());
        }
        if !self.parser.eat_word("wait") {
            return Err(self.parser.unexpected("`while`, `wait` or `when`"));
        }
        read_block(self.parser, &mut self.flows, |parser| {
            checked(FormulaReader::new(parser, scope, Role::Flow).conjunction()?)
        })
    }

    fn read_transition(&mut self, scope: &dyn Scope, source: usize) -> Result<()> {
        let start = self.parser.advance().start;
        let guard = FormulaReader::new(self.parser, scope, Role::State).formula()?;
        if self.parser.at_word("ASAP") {
            let error = self.parser.error(self.parser.token().range(), "urgent transitions (`ASAP`) are not supported");
            return Err(
                error.with_help("if the plant itself never waits there, end the invariant where the guard begins")
            );
        }
        let mut update = self.read_update(scope)?;
        self.parser.expect_word("sync")?;
        let labels = read_labels(self.parser)?;
        if update.is_none() {
            update = self.read_update(scope)?;
        }
        self.parser.expect_word("goto")?;
        let target = self.parser.expect(Kind::Name, "the name of a location")?;
        let span = self.parser.span_since(start);
        self.parser.expect(Kind::Semicolon, "`;`")?;

        let (guard, update) =
            (self.integers.given(&guard, &self.values[source]), update.unwrap_or_else(|| self.idle.clone()));
        for (name, token) in labels {
            let label = self.declarations.labels.get(&name).copied();
            if label.is_none() && name != SILENT_LABEL {
                let error = undeclared("label", &name).at(&self.parser.span(token.range()));
                let error = error.suggesting(&name, self.declarations.labels.keys());
                return Err(error.with_help("each label of an automaton is listed under `synclabs`"));
            }
            let (guard, update, span) = (guard.clone(), update.clone(), span.clone());
            self.transitions.push(Transition { source, label, guard, update, target, span });
        }
        self.parser
            .place(start, self.parser.reading.limits.check(Limit::Edges, self.transitions.len(), "the automaton"))
    }

    fn read_update(&mut self, scope: &dyn Scope) -> Result<Option<Update>> {
        let start = self.parser.token().start;
        if !self.parser.eat_word("do") {
            return Ok(None);
        }
        let variables = &self.declarations.variables;
        let parse = |parser: &mut Parser| {
            let Conjunction { mut constraints, primed, .. } =
                FormulaReader::new(parser, scope, Role::Jump).conjunction()?;
            let mut named = vec![false; variables.len()];
            primed.into_iter().for_each(|variable| named[variable] = true);
            let mut forgotten = Vec::new();
            for (variable, (name, sort)) in variables.iter().enumerate() {
                if matches!(sort, Sort::Disturbance(_) | Sort::Control(_)) && named[variable] {
                    let kind = if sort.is_owned() { "control" } else { "disturbance" };
                    return Err(
                        parser.error(parser.since(start), format!("`{name}` is a {kind}, so no jump can set it"))
                    );
                }
                let omitted = *sort == Sort::Controlled && !named[variable];
                if *sort == Sort::Parameter || sort.is_kept() && !named[variable] || omitted && self.keep_unmentioned {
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

    /// Adds an edge for each value that a jump can give the integers.
    fn add_edges(&mut self, transition: &Transition) -> Result<()> {
        let Transition { source, label, guard, update, target, span } = transition;
        let (name, reading, before) = (self.parser.text(*target), self.parser.reading, &self.values[*source].clone());
        let missing = || {
            undeclared("location", name).at(&self.parser.span(target.range())).suggesting(name, self.locations.keys())
        };
        let (_, copies) = self.locations.get(name).ok_or_else(missing)?;
        if self.integers.is_empty() {
            return self.add_edge(Edge::new(*source, copies[before], *label, guard, update.clone()), span);
        } else if guard.as_truth() == Some(false) {
            return Ok(());
        }
        let outcomes = self.integers.outcomes(update, before, reading)?;
        let outcomes: Vec<(usize, Update)> =
            outcomes.into_iter().filter_map(|(after, update)| Some((*copies.get(&after)?, update))).collect();
        for (target, update) in outcomes {
            let (dimension, invariant) =
                (self.builder.dimension(), self.builder.locations_mut()[target].invariant().clone());
            if may_hold(
                &(self.taken(transition, &update) & invariant.map_atoms(|it| it.rename(|at| dimension + at))),
                reading,
            )? {
                self.add_edge(Edge::new(*source, target, *label, guard, update), span)?;
            }
        }
        for (overflow, update) in self.integers.overflows(update, before) {
            if may_hold(&self.taken(transition, &update), reading)? {
                let target = self.overflow_location(overflow, span);
                self.add_edge(Edge::new(*source, target, *label, guard, update), span)?;
            }
        }
        Ok(())
    }

    /// What holds of the old and new values where a jump is taken with an update.
    fn taken(&mut self, transition: &Transition, update: &Update) -> Formula {
        self.builder.locations_mut()[transition.source].invariant()
            & &transition.guard
            & Formula::all(update.constraints())
    }

    fn add_edge(&mut self, edge: Edge, span: &Span) -> Result<()> {
        self.builder.edges_mut().push(edge);
        self.edge_spans.push(span.clone());
        self.parser.reading.limits.check(Limit::Edges, self.edge_spans.len(), "the automaton").map_err(|it| it.at(span))
    }

    /// Nothing happens there any more. It is unsafe, whatever the sets say.
    fn overflow_location(&mut self, overflow: Overflow, span: &Span) -> usize {
        if let Some(&known) = self.overflows.get(&overflow) {
            return known;
        }
        let still = self.declarations.numbers(|sort| matches!(sort, Sort::Real | Sort::Controlled | Sort::Parameter));
        let (name, values) = self.integers.location_of(overflow);
        let flow = still.into_iter().map(|variable| Variable(variable).equals(0)).collect();
        let number = self.add_location(&name, span, true.into(), flow, values);
        *self.overflows.entry(overflow).or_insert(number)
    }
}

/// A flow gives a rate to each variable that is `real`, and to none whose declaration settles that.
fn check_rates(declarations: &Declarations<'_>, flow: &Conjunction, location: &str) -> Result<()> {
    let is_never_taken = flow.constraints.iter().any(|constraint| constraint.truth() == Some(false));
    for (variable, (name, sort)) in declarations.variables.iter().enumerate() {
        let kind = match sort {
            Sort::Real if !is_never_taken && !flow.primed.contains(&variable) => {
                let error = Diagnostic::error(format!("`{name}` has no rate in `{location}`"));
                return Err(error.with_help(format!("give it one, as in `wait {{ {name}' == 0 }}`")));
            }
            Sort::Clock => "a clock",
            Sort::Integer(_) => "an integer",
            Sort::Disturbance(_) => "a disturbance",
            Sort::Control(_) => "a control",
            _ => continue,
        };
        if flow.primed.contains(&variable) {
            let error = Diagnostic::error(format!("`{name}` is {kind}, so `{location}` cannot give it a rate"));
            return Err(error.with_help("a variable with rates of its own is declared as `real`"));
        }
    }
    Ok(())
}
