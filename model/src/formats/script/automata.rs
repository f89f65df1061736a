//! The commands of a script that work on automata.

use nnc_polyhedra::{Constraint, Variable};
use rustc_hash::FxHashMap;

use super::interpreter::named;
use super::names::SetValue;
use super::query::Knowledge;
use super::{Action, Interpreter, Mention, Query};
use crate::formats::composition::{Composition, refusal};
use crate::formats::normal_form::convex_pieces;
use crate::formats::reading::{Reading, Result};
use crate::formats::slips::{Slip, SlipKind};
use crate::formats::stated::Stated;
use crate::formats::system::System;
use crate::formats::{Diagnostic, Span, pattern};
use crate::model::{AffineFlow, Automaton, AutomatonBuilder, Edge, Location, Update, words_of};

impl Interpreter<'_> {
    pub(crate) fn define_automaton(&mut self, system: System) {
        let Composition { name, span, .. } = &*system.composition;
        if let Some(earlier) = self.names.systems.get(name) {
            let slip = Slip::new(SlipKind::Replaced, name, span, format!("this replaces the automaton `{name}`"));
            let help = format!("it was defined at {}; give each automaton its own name", earlier.composition.span);
            // One that has become a part of a network is not lost.
            self.reading.report(slip.easing(self.names.roots.contains(name)).with_help(help));
        }
        self.names.roots.insert(name.clone());
        self.names.systems.insert(name.clone(), system);
    }

    pub(crate) fn compose(&mut self, name: &str, operands: &[(&str, Span)], span: Span) -> Result<()> {
        let mut components = Vec::new();
        for (operand, at) in operands {
            let system = self.names.system((operand, at))?.clone();
            let parts = system.components()?;
            let size =
                system.changed.as_ref().map_or(0, |automaton| automaton.locations().len() + automaton.edges().len());
            self.reading.spend(64 * parts.len() + 3 * size)?;
            components.extend(parts);
            self.names.roots.remove(&system.composition.name);
        }
        self.names.roots.insert(name.to_owned());
        self.names.systems.insert(name.to_owned(), System::new(Composition::new(name, span.clone(), components), span));
        Ok(())
    }

    /// The system that a reachability command explores, and the question whether it reaches anything.
    fn exploration(&mut self, of: Mention, from: Option<Mention>, span: &Span) -> Result<Query> {
        let mut system = self.names.system(of)?.clone();
        if let Some(from) = from {
            system = self.started_from(system, from, span)?;
        }
        let mut obstacle = system.check_is_stated().err();
        if let Some(setting) = &self.time_stopped {
            let still = |at: &Location| Location::new(at.name(), at.invariant(), [Constraint::unsatisfiable()]);
            system.changed =
                Some(self.edit(&system, |builder| builder.locations_mut().iter_mut().for_each(|at| *at = still(at)))?);
            let error =
                Diagnostic::error("this setting stops time, so the script's query is not about the whole model");
            obstacle = Some(error.at(setting).with_help("remove it, or name the unsafe set with `--forbidden`"));
        }
        let unsafe_states = Stated::everything(&system.composition, span, self.reading)?;
        Ok(Query { system, system_name: of.0.into(), unsafe_states, obstacle })
    }

    pub(crate) fn reachable(&mut self, name: &str, of: Mention, from: Option<Mention>, span: &Span) -> Result<()> {
        let query = Box::new(self.exploration(of, from, span)?);
        let automaton = self.operand(&query.system)?;
        let set = self.new_set(of, Knowledge::Reached { query, is_cut: false }, span)?;
        let result = set.number;
        self.bind(name, set, Action::Reachable { result, automaton });
        Ok(())
    }

    pub(crate) fn is_reachable(&mut self, name: &str, of: Mention, target: Mention, span: &Span) -> Result<()> {
        let query = Box::new(self.exploration(of, None, span)?);
        let automaton = self.operand(&query.system)?;
        let goal = self.fit(target, &query.system, span)?;
        let set = self.new_set(of, Knowledge::Reached { query, is_cut: false }, span)?;
        self.questions.ask(set.knowledge.cut(&goal.knowledge, false, span, self.reading)?, span);
        let result = set.number;
        self.bind(name, set, Action::IsReachable { result, automaton, target: named(target.0, &goal) });
        Ok(())
    }

    pub(crate) fn initial_states(&mut self, name: &str, of: Mention, span: &Span) -> Result<()> {
        let operand = self.operand(self.names.system(of)?)?;
        let knowledge = match operand.initial.or(operand.invariants) {
            None => {
                let automaton = operand.system.automaton(self.reading)?;
                let states = automaton.initial().intersection(&automaton.invariants());
                self.reading.check_set(&states)?;
                Knowledge::Stated(Stated::of_states(states, &operand.system.composition, span))
            }
            Some(_) => Knowledge::Computed(span.clone()),
        };
        let set = self.new_set(of, knowledge, span)?;
        let result = set.number;
        self.bind(name, set, Action::Initial { result, automaton: operand });
        Ok(())
    }

    pub(crate) fn invariants(&mut self, name: &str, of: Mention, span: &Span) -> Result<()> {
        let operand = self.operand(self.names.system(of)?)?;
        let automaton = operand.system.automaton(self.reading)?;
        self.reading.spend(automaton.locations().len())?;
        let Some(number) = operand.invariants else {
            let states = Stated::of_states(automaton.invariants(), &operand.system.composition, span);
            return self.define_states(name, of, states, Vec::new(), span);
        };
        let set = self.new_set(of, Knowledge::Computed(span.clone()), span)?;
        let result = set.number;
        self.bind(name, set, Action::Intersection { result, left: number, right: number });
        Ok(())
    }

    pub(crate) fn assign_initial(&mut self, of: Mention, states: Mention, span: &Span) -> Result<()> {
        let system = self.started_from(self.names.system(of)?.clone(), states, span)?;
        self.names.systems.insert(of.0.to_owned(), system);
        Ok(())
    }

    fn started_from(&mut self, mut system: System, states: Mention, span: &Span) -> Result<System> {
        let set = self.fit(states, &system, span)?;
        system.initially = span.clone();
        system.computed_initial = None;
        self.check_is_built(&set, &system, span)?;
        if let Knowledge::Stated(states) = set.knowledge {
            let automaton = system.automaton(self.reading)?.with_initial(states.flat(self.reading)?.clone());
            system.changed = Some(automaton.map_err(|error| refusal(error, self.reading))?);
        } else {
            system.computed_initial = Some((set.number, span.clone()));
        }
        Ok(system)
    }

    /// A product lacks the locations that its own initial ones do not lead to. Starting there would lose states,
    /// unless the search runs backwards, towards those initial ones.
    fn check_is_built(&self, start: &SetValue, system: &System, span: &Span) -> Result<()> {
        let composition = &system.composition;
        if composition.components.len() == 1 || system.reversed.is_some() {
            return Ok(());
        }
        for pattern in start.patterns.iter() {
            let built = pattern::matching(pattern.text(), system.automaton(self.reading)?, self.reading)?.len();
            if composition.count_tuples(pattern.text(), self.reading)? > built {
                let message =
                    format!("`{}` would start in locations that its composition has left out", composition.name);
                let help = format!("`{}` at {pattern} matches some that no initial location leads to", pattern.text());
                return Err(Diagnostic::error(message)
                    .at(span)
                    .with_help(help)
                    .with_help("change the components' `initially` instead"));
            }
        }
        Ok(())
    }

    pub(crate) fn assign_invariants(&mut self, of: Mention, states: Mention, span: &Span) -> Result<()> {
        let mut system = self.names.system(of)?.clone();
        let set = self.fit(states, &system, span)?;
        system.computed_invariants = None;
        if let Knowledge::Stated(states) = set.knowledge {
            let states = states.flat(self.reading)?;
            system.changed = Some(self.edit(&system, |builder| {
                for (at, invariant) in builder.locations_mut().iter_mut().zip(states.formulas()) {
                    *at = at.changed(at.name(), invariant, at.flow().iter().cloned());
                }
            })?);
        } else {
            system.computed_invariants = Some((set.number, span.clone()));
        }
        self.names.systems.insert(of.0.to_owned(), system);
        Ok(())
    }

    pub(crate) fn add_label(&mut self, of: Mention, label: &str) -> Result<()> {
        let mut system = self.names.system(of)?.clone();
        system.changed = Some(self.edit(&system, |builder| _ = builder.label(label))?);
        self.names.systems.insert(of.0.to_owned(), system);
        Ok(())
    }

    pub(crate) fn reverse(&mut self, of: Mention, span: &Span) -> Result<()> {
        let mut system = self.names.system(of)?.clone();
        let edges = reversed_edges(system.automaton(self.reading)?, self.reading)?;
        system.changed = Some(self.edit(&system, |builder| {
            *builder.edges_mut() = edges;
            for at in builder.locations_mut() {
                let flow = at.flow().iter().map(|rate| rate.substitute(|variable| -Variable(variable)));
                let reversed = Location::new(at.name(), at.invariant(), flow);
                *at = at.affine().map(AffineFlow::reversed).into_iter().fold(reversed, Location::with_affine);
            }
        })?);
        system.reversed = system.reversed.is_none().then(|| span.clone());
        self.names.systems.insert(of.0.to_owned(), system);
        Ok(())
    }

    fn edit(&self, system: &System, change: impl FnOnce(&mut AutomatonBuilder)) -> Result<Automaton> {
        let automaton = system.automaton(self.reading)?;
        let flows: usize = automaton.locations().iter().map(|at| 16 + at.name().len() / 8 + words_of(at.flow())).sum();
        let names: usize = automaton.labels().iter().chain(automaton.variables()).map(|name| 16 + name.len() / 4).sum();
        self.reading.spend(flows + names + 6 * automaton.edges().len())?;
        let mut builder = AutomatonBuilder::from(automaton);
        change(&mut builder);
        builder.build().map_err(|error| refusal(error, self.reading))
    }
}

/// Each edge backwards. Its guard then speaks of the new values, so it joins the update, one convex piece at a time.
fn reversed_edges(automaton: &Automaton, reading: &Reading) -> Result<Vec<Edge>> {
    let dimension = automaton.dimension();
    let swap = |constraint: &Constraint| constraint.rename(|variable| (variable + dimension) % (2 * dimension));
    let mut known: FxHashMap<_, Vec<Update>> = FxHashMap::default();
    let mut edges = Vec::new();
    for edge in automaton.edges() {
        let updates = known.entry((edge.guard(), edge.update())).or_default();
        if updates.is_empty() {
            for piece in convex_pieces(edge.guard(), reading)? {
                let update = Update::new(edge.update().constraints().iter().chain(&piece).map(swap));
                reading.spend(words_of(update.constraints()))?;
                updates.push(update);
            }
        }
        reading.spend(6 * updates.len())?;
        edges.extend(
            updates.iter().map(|update| Edge::new(edge.target(), edge.source(), edge.label(), true, update.clone())),
        );
    }
    Ok(edges)
}
