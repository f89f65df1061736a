//! The commands of a script that work on sets.

use std::sync::Arc;

use super::interpreter::named;
use super::names::SetValue;
use super::query::Knowledge;
use super::{Action, Interpreter, Mention, SetShape};
use crate::formats::limits::Limit;
use crate::formats::reading::Result;
use crate::formats::scope::Directory;
use crate::formats::stated::Stated;
use crate::formats::system::System;
use crate::formats::{Diagnostic, Span};
use crate::model::Formula;

impl Interpreter<'_> {
    /// `left.intersection_assign(right)`, or `difference_assign`.
    pub(crate) fn cut(&mut self, left: Mention, right: Mention, subtract: bool, span: &Span) -> Result<()> {
        let [first, second] = self.align(left, right, span)?;
        let knowledge = first.knowledge.cut(&second.knowledge, subtract, span, self.reading)?;
        let mut set = self.derive(&first, self.shape(&first).clone(), knowledge, span);
        if !subtract && matches!(second.knowledge, Knowledge::Reached { is_cut: false, .. }) {
            set.stated = first.stated;
        }
        let result = set.number;
        let left_set = first.number;
        let right_set = second.number;
        let action = if subtract {
            Action::Difference { result, left: left_set, right: right_set }
        } else {
            Action::Intersection { result, left: left_set, right: right_set }
        };
        if !subtract || matches!(first.knowledge, Knowledge::Reached { is_cut: true, .. }) {
            self.questions.imply(result, [left_set, right_set], set.knowledge.clone(), span);
        }
        self.bind(left.0, set, action);
        Ok(())
    }

    pub(crate) fn is_empty(&mut self, subject: Mention, span: &Span) -> Result<()> {
        let set = self.names.set(subject)?.clone();
        self.emit(Action::IsEmpty { set: set.number }, span);
        self.questions.ask(set.knowledge, span);
        Ok(())
    }

    /// `left.contains(right)`, or `is_intersecting`.
    pub(crate) fn compare(&mut self, left: Mention, right: Mention, containment: bool, span: &Span) -> Result<()> {
        let [first, second] = self.align(left, right, span)?;
        if !containment || matches!(first.knowledge, Knowledge::Stated(_)) {
            self.questions.ask(second.knowledge.cut(&first.knowledge, containment, span, self.reading)?, span);
        }
        let (left, right) = (named(left.0, &first), named(right.0, &second));
        self.emit(
            if containment { Action::Contains { left, right } } else { Action::IsIntersecting { left, right } },
            span,
        );
        Ok(())
    }

    /// `project_to`, which keeps the named variables, or `remove`.
    pub(crate) fn project(&mut self, subject: Mention, variables: &[Mention], keep: bool, span: &Span) -> Result<()> {
        let names = self.shape(self.names.set(subject)?).variables.clone();
        let directory = Directory::new("variable", names.iter().map(String::as_str));
        let mut is_named = vec![false; names.len()];
        for (name, at) in variables {
            is_named[directory.require(name).map_err(|error| error.at(at))?] = true;
        }
        let keep: Vec<usize> = (0..names.len()).filter(|&variable| is_named[variable] == keep).collect();
        let source = self.names.set(subject)?.clone();
        let shape = self.shape(&source);
        let variables = self.variable_list(keep.iter().map(|&variable| &shape.variables[variable]))?;
        let set =
            self.derive(&source, SetShape { variables, ..shape.clone() }, Knowledge::Computed(span.clone()), span);
        let result = set.number;
        self.bind(subject.0, set, Action::Project { result, source: source.number, keep });
        Ok(())
    }

    fn variable_list<'n>(&self, names: impl Iterator<Item = &'n String>) -> Result<Arc<[String]>> {
        let names: Arc<[String]> = names.cloned().collect();
        self.reading.limits.check(Limit::Variables, names.len(), "this set")?;
        self.reading.spend(names.iter().map(|name| 4 + name.len() / 8).sum()).map(|()| names)
    }

    /// `get_parameters`.
    pub(crate) fn parameters(&mut self, subject: Mention, in_any: bool, span: &Span) -> Result<()> {
        let set = self.names.set(subject)?;
        let names = &self.shape(set).variables;
        self.reading.spend(names.len())?;
        let parameters = (0..names.len()).filter(|&at| set.system.composition.is_parameter(&names[at])).collect();
        self.emit(Action::Parameters { set: set.number, parameters, in_any }, span);
        Ok(())
    }

    /// `loc_intersection`, or `loc_union`.
    pub(crate) fn merge_locations(&mut self, name: &str, subject: Mention, intersect: bool, span: &Span) -> Result<()> {
        let from = self.names.set(subject)?.clone();
        let shape = SetShape { merged: true, ..self.shape(&from).clone() };
        let set = self.derive(&from, shape, Knowledge::Computed(span.clone()), span);
        let (result, source) = (set.number, from.number);
        let action = if intersect {
            Action::LocationIntersection { result, source }
        } else {
            Action::LocationUnion { result, source }
        };
        self.bind(name, set, action);
        Ok(())
    }

    pub(crate) fn rename(&mut self, subject: Mention, old: Mention, new: Mention, span: &Span) -> Result<()> {
        let from = self.names.set(subject)?.clone();
        let mut shape = self.shape(&from).clone();
        let mut names = shape.variables.to_vec();
        let directory = Directory::new("variable", names.iter().map(String::as_str));
        let variable = directory.require(old.0).map_err(|error| error.at(old.1))?;
        if directory.get(new.0).is_some_and(|other| other != variable) {
            return Err(Diagnostic::error(format!("`{}` already has a variable `{}`", subject.0, new.0)).at(new.1));
        }
        new.0.clone_into(&mut names[variable]);
        shape.variables = self.variable_list(names.iter())?;
        shape.system.automaton(self.reading)?;
        let locations: Vec<_> = (0..shape.locations().len()).map(Some).collect();
        self.reading.spend(2 * locations.len())?;
        let set = self.derive(&from, shape, Knowledge::Computed(span.clone()), span);
        let action =
            Action::Embed { result: set.number, source: from.number, locations, variables: (0..names.len()).collect() };
        self.bind(subject.0, set, action);
        Ok(())
    }

    /// Two sets in one shape, which has the variables of both.
    fn align(&mut self, left: Mention, right: Mention, span: &Span) -> Result<[SetValue; 2]> {
        let (first, second) = (self.names.set(left)?.clone(), self.names.set(right)?.clone());
        let (own, other) = (self.shape(&first), self.shape(&second));
        let further = other.variables.iter().filter(|name| !own.variables.contains(name));
        let variables = self.variable_list(own.variables.iter().chain(further))?;
        let leader = if own.merged && !other.merged { &second } else { &first };
        let shape = SetShape { variables, ..self.shape(leader).clone() };
        let system = leader.system.clone();
        Ok([self.reshape(first, left, &system, &shape, span)?, self.reshape(second, right, &system, &shape, span)?])
    }

    /// A set in the shape of an automaton.
    pub(super) fn fit(&mut self, set: Mention, system: &System, span: &Span) -> Result<SetValue> {
        self.reshape(self.names.set(set)?.clone(), set, system, &self.shape_of(system)?, span)
    }

    /// Locations and variables are matched by name.
    fn reshape(
        &mut self,
        set: SetValue,
        mention: Mention,
        system: &System,
        shape: &SetShape,
        span: &Span,
    ) -> Result<SetValue> {
        let own = self.shape(&set);
        if set.system.is_like(system) && own.merged == shape.merged && own.variables == shape.variables {
            return Ok(set);
        }
        own.system.automaton(self.reading)?;
        let automaton = shape.system.automaton(self.reading)?;
        let foreign = |kind: &str, name: &str| {
            let message = format!("`{}` has the {kind} `{name}`, which `{}` lacks", mention.0, automaton.name());
            Diagnostic::error(message).at(mention.1)
        };
        let place = |name: &String| {
            shape.variables.iter().position(|other| other == name).ok_or_else(|| foreign("variable", name))
        };
        let variables = own.variables.iter().map(place).collect::<Result<Vec<_>>>()?;
        let stated =
            if let Knowledge::Stated(states) = &set.knowledge { Some(states.flat(self.reading)?) } else { None };
        let mut locations = vec![own.merged.then_some(0); shape.locations().len()];
        self.reading.spend(4 * (locations.len() + own.locations().len()))?;
        for (number, name) in own.locations().into_iter().enumerate().filter(|_| !own.merged) {
            match automaton.find_location(name) {
                Some(location) => locations[location] = Some(number),
                None if stated.is_some_and(|states| states.at(number).as_truth() == Some(false)) => {}
                None => return Err(foreign("location", name)),
            }
        }
        let knowledge = match (stated, &set.knowledge) {
            (Some(states), _) => {
                let renamed =
                    states.map(|formula| formula.map_atoms(|atom| atom.rename(|variable| variables[variable])));
                let moved = locations
                    .iter()
                    .map(|from| from.map_or(Formula::truth(false), |from| renamed.at(from).clone()))
                    .collect();
                self.reading.check_set(&moved)?;
                Knowledge::Stated(Stated::of_states(moved, &system.composition, span))
            }
            (None, Knowledge::Computed(cause)) => Knowledge::Computed(cause.clone()),
            (None, _) => Knowledge::Computed(span.clone()),
        };
        let reshaped = SetValue { system: system.clone(), ..self.derive(&set, shape.clone(), knowledge, span) };
        self.emit(Action::Embed { result: reshaped.number, source: set.number, locations, variables }, span);
        Ok(reshaped)
    }
}
