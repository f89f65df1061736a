//! Reading the formulas of one instance, over the variables of the whole system.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use nnc_polyhedra::Variable;
use rustc_hash::FxHashMap;

use super::instances::{Binding, Instance, Unfolding};
use super::xml::Content;
use crate::formats::component::{AffinePart, Component, WrittenFlow};
use crate::formats::composition::refusal;
use crate::formats::limits::Limit;
use crate::formats::reading::{Reading, Result};
use crate::formats::scope::undeclared;
use crate::formats::syntax::{Conjunction, Dialect, FormulaReader, Kind, Meaning, Number, Parser, Role, Scope};
use crate::model::{AutomatonBuilder, Edge, Formula, Update, unchanged, words_of};

/// Turns an instance into a component.
pub(super) struct ComponentReader<'a> {
    instance: &'a Instance<'a>,
    unfolding: &'a Unfolding<'a>,
    /// The parameters that the initial states fix, and those of them that a formula has needed.
    fixed: &'a BTreeMap<usize, Number>,
    used: RefCell<BTreeMap<usize, Number>>,
    reading: &'a Reading,
    controlled: Vec<usize>,
    inputs: Vec<usize>,
    parameters: Vec<usize>,
    controls: Vec<usize>,
}

impl Scope for ComponentReader<'_> {
    fn dimension(&self) -> usize {
        self.unfolding.variables.len()
    }

    fn resolve(&self, name: &str) -> Result<Meaning> {
        match self.instance.bindings[self.instance.template.find(name, false)?] {
            Binding::Variable(variable) => Ok(Meaning::Variable(variable)),
            Binding::Constant(constant) => Ok(Meaning::Constant(self.unfolding.constants[constant].1.clone())),
            Binding::Label(_) => Err(undeclared("variable", name)),
        }
    }

    fn is_parameter(&self, variable: usize) -> bool {
        self.unfolding.is_parameter[variable]
    }

    fn fixed_value(&self, variable: usize) -> Option<Number> {
        let value = self.fixed.get(&variable)?;
        self.used.borrow_mut().insert(variable, value.clone());
        Some(value.clone())
    }
}

impl<'a> ComponentReader<'a> {
    /// With `keeps_all_parameters`, it also holds still those that are not mapped to it.
    pub(super) fn new(
        instance: &'a Instance<'a>,
        unfolding: &'a Unfolding<'a>,
        fixed: &'a BTreeMap<usize, Number>,
        controls: &[usize],
        keeps_all_parameters: bool,
        reading: &'a Reading,
    ) -> Self {
        let mut is_input = BTreeMap::new();
        for (param, binding) in instance.template.params.iter().zip(&instance.bindings) {
            if let Binding::Variable(variable) = *binding {
                *is_input.entry(variable).or_insert(true) &= param.is_input;
            }
        }
        let mut controlled = Vec::new();
        let mut inputs = Vec::new();
        let mut parameters = Vec::new();
        for (variable, &is_parameter) in unfolding.is_parameter.iter().enumerate() {
            match is_input.get(&variable) {
                mapped if is_parameter && (mapped.is_some() || keeps_all_parameters) => parameters.push(variable),
                Some(true) if !controls.contains(&variable) => inputs.push(variable),
                Some(_) => controlled.push(variable),
                None => {}
            }
        }
        let controls = controlled.iter().copied().filter(|variable| controls.contains(variable)).collect();
        Self { controls, instance, unfolding, fixed, used: RefCell::default(), reading, controlled, inputs, parameters }
    }

    pub(super) fn read(self) -> Result<Component> {
        let Instance { template, span, .. } = self.instance;
        let mut affine = BTreeMap::new();
        let builder =
            self.fill(&mut affine).map_err(|error| if error.span().is_some() { error } else { error.at(span) })?;
        Ok(Component {
            automaton: builder.build().map_err(|error| refusal(error, self.reading).at(span))?,
            owned: [&self.controlled[..], &self.parameters].concat(),
            inputs: self.inputs,
            parameters: self.parameters,
            affine,
            initially: Arc::default(),
            disturbances: Vec::new(),
            controls: self.controls,
            overflows: 0..0,
            location_spans: template.modes.iter().map(|mode| mode.element.span_of("name")).collect(),
            edge_spans: template.transitions.iter().map(|transition| transition.element.span()).collect(),
        })
    }

    fn fill(&self, affine: &mut BTreeMap<usize, AffinePart>) -> Result<AutomatonBuilder> {
        let Instance { path, template, bindings, .. } = self.instance;
        self.reading.limits.check(Limit::Locations, template.modes.len(), "the component")?;
        self.reading.limits.check(Limit::Edges, template.transitions.len(), "the component")?;
        let mut builder = AutomatonBuilder::new(path);
        for name in &self.unfolding.variables {
            self.reading.spend(8 + name.len() / 8)?;
            builder.variable(name);
        }
        let mut labels = vec![None; bindings.len()];
        for (number, binding) in labels.iter_mut().zip(bindings) {
            if let Binding::Label(label) = *binding {
                self.reading.spend(self.unfolding.labels[label].len() / 4)?;
                *number = Some(builder.label(&self.unfolding.labels[label]));
            }
        }
        // Generated models repeat a few formulas many times, so each text is parsed once.
        let mut conditions = FxHashMap::default();
        let mut flows = FxHashMap::default();
        let mut updates = FxHashMap::default();
        let mut modes = Vec::new();
        for mode in &template.modes {
            let invariant = self.once(&mut conditions, &mode.invariant, |content| self.condition(content))?;
            let flow = self.once(&mut flows, &mode.flow, |content| self.flow(content))?;
            self.reading.spend(32 + mode.name.len() / 8 + words_of(&flow.rates))?;
            affine.extend(flow.affine.map(|part| (modes.len(), part)));
            modes.push((mode.name, invariant, flow.rates));
        }
        for transition in &template.transitions {
            let guard = self.once(&mut conditions, &transition.guard, |content| self.condition(content))?;
            let update = self.once(&mut updates, &transition.assignment, |content| self.update(content))?;
            let label = transition.label.and_then(|param| labels[param]);
            self.reading.spend(16)?;
            builder.edges_mut().push(Edge::new(transition.source, transition.target, label, guard, update));
        }
        // Where a parameter's value was put in, the model holds for that value only.
        let premise =
            Formula::all(self.used.take().into_iter().map(|(at, value)| Variable(at).equals(value.to_rational())));
        for (name, invariant, flow) in modes {
            self.reading.spend(premise.size().atoms.saturating_add(invariant.size().atoms))?;
            builder.location(name, invariant & &premise, flow.iter().cloned());
        }
        Ok(builder)
    }

    fn once<'t, T: Clone>(
        &self,
        known: &mut FxHashMap<&'t str, T>,
        content: &'t Option<Content>,
        read: impl FnOnce(Option<&Content>) -> Result<T>,
    ) -> Result<T> {
        let text = content.as_ref().map_or("", |content| &content.text);
        self.reading.spend(text.len())?;
        if let Some(value) = known.get(text) {
            return Ok(value.clone());
        }
        let value = read(content.as_ref())?;
        known.insert(text, value.clone());
        Ok(value)
    }

    fn parse<T>(&self, content: &Content, role: Role, read: impl FnOnce(FormulaReader) -> Result<T>) -> Result<T> {
        let mut parser = Parser::new(content.passage(), Dialect::SpaceEx, self.reading);
        let value = read(FormulaReader::new(&mut parser, self, role))?;
        if parser.at_word("with") {
            return Err(
                parser.error(parser.token().range(), "`with offset` is not supported: it is no linear constraint")
            );
        }
        parser.expect(Kind::End, "`&` or the end of the formula").map(|_| value)
    }

    fn condition(&self, content: Option<&Content>) -> Result<Formula> {
        content.map_or(Ok(true.into()), |content| self.parse(content, Role::State, |mut reader| reader.formula()))
    }

    fn conjunction(&self, content: Option<&Content>, role: Role) -> Result<Conjunction> {
        content.map_or(Ok(Default::default()), |content| self.parse(content, role, |reader| reader.conjunction()))
    }

    fn flow(&self, content: Option<&Content>) -> Result<WrittenFlow> {
        Ok(WrittenFlow::new(self.conjunction(content, Role::Flow)?, self.dimension(), &self.parameters))
    }

    fn update(&self, content: Option<&Content>) -> Result<Update> {
        let Conjunction { mut constraints, primed: mut named, .. } = self.conjunction(content, Role::Jump)?;
        named.sort_unstable();
        let kept =
            self.controlled.iter().filter(|variable| named.binary_search(variable).is_err()).chain(&self.parameters);
        constraints.extend(kept.map(|&variable| unchanged(variable, self.dimension())));
        self.reading.spend(words_of(&constraints))?;
        Ok(Update::new(constraints))
    }
}
