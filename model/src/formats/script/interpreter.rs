//! Following a script as it is read, to resolve its names and to learn what it asks.

use std::sync::Arc;

use super::names::SetValue;
use super::query::{Knowledge, Questions};
use super::{Action, Command, Mention, NamedSet, Names, Query, Script, ScriptAutomaton, SetShape};
use crate::formats::Span;
use crate::formats::reading::{Reading, Result};
use crate::formats::stated::Stated;
use crate::formats::system::System;

pub(crate) struct Interpreter<'a> {
    pub(crate) names: Names,
    /// The setting `PARSER_FIX_DPOST`.
    pub(crate) keep_unmentioned: bool,
    /// The setting that has switched the passing of time off.
    pub(crate) time_stopped: Option<Span>,
    pub(super) reading: &'a Reading,
    pub(super) script: Script,
    pub(super) questions: Questions,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(names: Names, reading: &'a Reading) -> Self {
        let (script, questions) = Default::default();
        Self { names, keep_unmentioned: false, time_stopped: None, reading, script, questions }
    }

    pub(crate) fn finish(self) -> (Names, Script, Option<Result<Query>>) {
        (self.names, self.script, self.questions.into_query(self.reading))
    }

    pub(crate) fn emit(&mut self, action: Action, span: &Span) {
        self.script.commands.push(Command { span: span.clone(), action });
    }

    pub(super) fn shape(&self, set: &SetValue) -> &SetShape {
        &self.script.sets[set.number]
    }

    pub(super) fn shape_of(&self, system: &System) -> Result<SetShape> {
        let variables = system.variables(self.reading)?;
        self.reading.spend(variables.iter().map(|name| 4 + name.len() / 8).sum())?;
        Ok(SetShape { variables: variables.into(), system: system.clone(), merged: false })
    }

    /// A new set of an automaton, which no command writes yet.
    pub(super) fn new_set(&mut self, of: Mention, knowledge: Knowledge, span: &Span) -> Result<SetValue> {
        let system = self.names.system(of)?.clone();
        self.script.sets.push(self.shape_of(&system)?);
        Ok(SetValue {
            number: self.script.sets.len() - 1,
            system,
            system_name: of.0.into(),
            stated: if let Knowledge::Stated(states) = &knowledge { Some(states.clone()) } else { None },
            knowledge,
            patterns: Arc::default(),
            span: span.clone(),
            used: Arc::default(),
        })
    }

    /// A new set that is made from another one, and that no command writes yet.
    pub(super) fn derive(&mut self, from: &SetValue, shape: SetShape, knowledge: Knowledge, span: &Span) -> SetValue {
        self.script.sets.push(shape);
        let stated = if let Knowledge::Stated(states) = &knowledge { Some(states.clone()) } else { None };
        SetValue { number: self.script.sets.len() - 1, knowledge, stated, span: span.clone(), ..from.clone() }
    }

    /// Emits the command that writes a set, and gives the set a name.
    pub(super) fn bind(&mut self, name: &str, set: SetValue, action: Action) {
        self.emit(action, &set.span);
        self.names.sets.insert(name.to_owned(), set);
    }

    pub(super) fn operand(&self, system: &System) -> Result<ScriptAutomaton> {
        system.composition.product_if_due(self.reading)?;
        Ok(ScriptAutomaton {
            system: system.clone(),
            initial: system.computed_initial.as_ref().map(|(set, _)| *set),
            invariants: system.computed_invariants.as_ref().map(|(set, _)| *set),
        })
    }

    pub(crate) fn define_states(
        &mut self,
        name: &str,
        of: Mention,
        states: Stated,
        patterns: Vec<Span>,
        span: &Span,
    ) -> Result<()> {
        let set = SetValue { patterns: patterns.into(), ..self.new_set(of, Knowledge::Stated(states.clone()), span)? };
        let result = set.number;
        self.bind(name, set, Action::Define { result, states });
        Ok(())
    }

    /// Names the result of a command that cannot be run.
    pub(crate) fn define_unsupported(&mut self, name: &str, of: Mention, span: &Span) -> Result<()> {
        let set = self.new_set(of, Knowledge::Computed(span.clone()), span)?;
        self.names.sets.insert(name.to_owned(), set);
        Ok(())
    }

    pub(crate) fn print(&mut self, subject: Mention, file: Option<String>, format: u8, span: &Span) -> Result<()> {
        self.names.check_object(subject)?;
        let action = if self.names.sets.contains_key(subject.0) {
            Action::PrintSet { set: named(subject.0, self.names.set(subject)?), file, format }
        } else {
            Action::PrintAutomaton { automaton: self.operand(self.names.system(subject)?)?, file, format }
        };
        self.emit(action, span);
        Ok(())
    }

    pub(crate) fn who(&mut self, span: &Span) -> Result<()> {
        let Names { systems, constants, sets, .. } = &self.names;
        let all = systems.keys().chain(constants.keys()).chain(sets.keys());
        self.reading.spend(
            all.map(|name| 16 + name.len() / 8).chain(constants.values().map(|value| value.bits() as usize / 32)).sum(),
        )?;
        let automata = systems.iter().map(|(name, system)| Ok((name.clone(), self.operand(system)?)));
        let action = Action::Who {
            automata: automata.collect::<Result<_>>()?,
            constants: constants.iter().map(|(name, value)| (name.clone(), value.to_rational())).collect(),
            sets: sets.iter().map(|(name, set)| named(name, set)).collect(),
        };
        self.emit(action, span);
        Ok(())
    }
}

pub(super) fn named(name: &str, set: &SetValue) -> NamedSet {
    NamedSet { name: name.to_owned(), set: set.number }
}
