//! Choosing the automaton, the unsafe states and the controller's labels from the options and the files.

use std::collections::BTreeSet;

use super::aim::Aim;
use super::diagnostic::listed;
use super::reading::{Reading, Result};
use super::scope::{Directory, GlobalScope};
use super::script::{Names, Query, SetValue};
use super::slips::{warn_of_empty_set, warn_of_slips, warn_of_unused_sets};
use super::stated::{Stated, read_any};
use super::syntax::{Kind, Parser, Passage};
use super::system::System;
use super::{Diagnostic, Format, LoadOptions, Source, Span, pattern};
use crate::model::{Automaton, Outcomes};

#[derive(Clone, Debug)]
pub(super) struct Problem {
    pub(super) system: System,
    pub(super) controllable: Option<Vec<usize>>,
    pub(super) outcomes: Option<Outcomes>,
    pub(super) aim: Aim,
    pub(super) unsafe_to_solve: Option<Result<Stated>>,
    pub(super) unsafe_to_verify: Option<Result<Stated>>,
}

impl Problem {
    /// An input of an affine plant is a disturbance. If commands leave only such variables free, the environment picks.
    pub(super) fn outcomes_for_inputs(&self, automaton: &Automaton) -> Option<Outcomes> {
        let labels = self.controllable.as_deref().filter(|_| automaton.is_affine())?;
        let commands = automaton.edges().iter().filter(|edge| edge.label().is_some_and(|it| labels.contains(&it)));
        let updates = commands.map(|edge| edge.update()).filter(|update| !update.is_false());
        let free: BTreeSet<usize> = updates.flat_map(|update| update.unmentioned(automaton.dimension())).collect();
        let is_input = |&variable: &usize| !self.system.composition.owns(&automaton.variables()[variable]);
        (!free.is_empty() && free.iter().all(is_input)).then_some(Outcomes::Adversarial)
    }
}

pub(super) struct Chooser<'a> {
    pub(super) format: Format,
    pub(super) options: &'a LoadOptions,
    pub(super) names: &'a Names,
    pub(super) query: Option<Result<Query>>,
    pub(super) reading: &'a Reading,
}

impl Chooser<'_> {
    fn has_unsafe_option(&self) -> bool {
        self.options.safe.is_some() || self.options.forbidden.is_some()
    }

    pub(super) fn system(&self) -> Result<System> {
        let Names { systems, sets, roots, .. } = self.names;
        let query = self.query.as_ref().and_then(|query| query.as_ref().ok());
        let owner_of = |set: &str| sets.get(set.trim()).map(|set| &*set.system_name);
        let mut option_sets = [&self.options.forbidden, &self.options.safe].into_iter().flatten();
        let has_goal = self.options.objective.is_some() || self.names.objective.is_some();
        let telling_set = sets.get("forbidden").or(sets.get("safe")).or(sets.get("goal").filter(|_| has_goal));
        let name = (self.options.system.as_deref())
            .or_else(|| option_sets.find_map(|set| owner_of(set)))
            .or_else(|| query.map(|query| &*query.system_name))
            .or_else(|| telling_set.map(|set| self.owner(set)))
            .or_else(|| roots.first().filter(|_| roots.len() == 1).map(String::as_str));
        let Some(name) = name else {
            return Err(match roots.len() {
                0 => Diagnostic::error("the files define no automaton"),
                _ => Diagnostic::error(format!("the files define several automata: {}", listed(roots)))
                    .with_help("compose them, as in `sys = a & b;`, or choose one with `--system`"),
            });
        };
        let system = match query {
            Some(query) if *query.system_name == *name && query.obstacle.is_none() => &query.system,
            _ => systems.get(name).ok_or_else(|| {
                Diagnostic::error(format!("`--system` names `{name}`, which is no automaton"))
                    .suggesting(name, systems.keys())
            })?,
        };
        system.check_is_stated().map(|()| system.clone())
    }

    /// The automaton that a set belongs to. If that is a part of a network, the user probably meant the network.
    fn owner<'s>(&self, set: &'s SetValue) -> &'s str {
        let part = &*set.system_name;
        let has_part = |root: &&String| {
            let mut components = self.names.systems.get(*root).into_iter().flat_map(|it| &it.composition.components);
            components.any(|component| component.automaton.name() == part)
        };
        if !self.names.roots.contains(part)
            && let Some(network) = self.names.roots.iter().find(has_part)
        {
            let message = format!("this set belongs to `{part}`, so the rest of the network `{network}` is left out");
            let help = format!("write `{network}.{{ … }}` for the network, or pass `--system {part}` if that is meant");
            self.reading.warn(Diagnostic::warning(message).at(&set.span).with_help(help));
        }
        part
    }

    pub(super) fn problem(&self, system: System) -> Result<Problem> {
        system.composition.product_if_due(self.reading)?;
        warn_of_slips(&system.composition, self.reading)?;
        warn_of_unused_sets(self.names, self.options, self.reading);
        if let Some(command) = &system.reversed {
            self.reading
                .warn(Diagnostic::warning("the model is taken backwards, as the script leaves it here").at(command));
        }
        let (unsafe_to_solve, unsafe_to_verify) = match self.unsafe_by_options(&system)? {
            Some(states) => (Some(Ok(states.clone())), Some(Ok(states))),
            None => {
                let (named, asked) = (self.unsafe_by_names(&system).transpose(), self.unsafe_by_query(&system));
                (named.clone().or(asked.clone()), asked.or(named))
            }
        };
        if let Some(Ok(states)) = &unsafe_to_solve {
            warn_of_empty_set(states, system.variables(self.reading)?.len(), self.reading);
        }
        Ok(Problem {
            controllable: self.controllable(system.labels(self.reading)?)?,
            outcomes: self.options.outcomes.or(self.names.outcomes),
            aim: self.aim(&system)?,
            system,
            unsafe_to_solve,
            unsafe_to_verify,
        })
    }

    fn unsafe_by_options(&self, system: &System) -> Result<Option<Stated>> {
        let read = |name: &str, text: &Option<String>| {
            let is_used =
                [&self.options.safe, &self.options.forbidden].iter().any(|text| text.as_deref() == Some(name));
            if let (None, Some(set)) = (text, self.names.sets.get(name))
                && self.has_unsafe_option()
                && !is_used
            {
                let warning = Diagnostic::warning(format!("the options replace the set `{name}` too")).at(&set.span);
                self.reading.warn(warning.with_help(format!("add `--{name} {name}` to keep it")));
            }
            let source = text.as_ref().map(|text| Source::new(format!("--{name}"), text));
            let read = |source| {
                self.reading
                    .admit(&source)
                    .and_then(|()| option_set(&source, system, self.names, self.format, self.reading))
            };
            source.map(read).transpose()
        };
        self.unsafe_states(read("safe", &self.options.safe)?, read("forbidden", &self.options.forbidden)?)
    }

    fn unsafe_by_names(&self, system: &System) -> Result<Option<Stated>> {
        self.unsafe_states(named_set("safe", system, self.names)?, named_set("forbidden", system, self.names)?)
    }

    fn unsafe_states(&self, safe: Option<Stated>, forbidden: Option<Stated>) -> Result<Option<Stated>> {
        match (forbidden, safe.map(|safe| safe.complement(self.reading)).transpose()?) {
            (Some(forbidden), Some(not_safe)) => forbidden.union(&not_safe, self.reading).map(Some),
            (forbidden, not_safe) => Ok(forbidden.or(not_safe)),
        }
    }

    fn unsafe_by_query(&self, system: &System) -> Option<Result<Stated>> {
        match self.query.clone()? {
            Ok(query) if !query.system.is_like(system) => None,
            Ok(query) if query.obstacle.is_none() && query.system.changed != system.changed => None,
            query => Some(query.and_then(|query| query.obstacle.map_or(Ok(query.unsafe_states), Err))),
        }
    }

    fn controllable(&self, labels: &[String]) -> Result<Option<Vec<usize>>> {
        let labels = Directory::new("label", labels.iter().map(String::as_str));
        let find = |name: &str, span: &Span| labels.require(name).map_err(|error| error.at(span));
        let Some(option) = &self.options.controllable else {
            let listed = self.names.controllable.as_ref();
            return listed.map(|listed| listed.iter().map(|(name, span)| find(name, span)).collect()).transpose();
        };
        let names = option.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
        names
            .map(|name| find(name, &Source::new("--controllable", name).span(0..name.len())))
            .collect::<Result<_>>()
            .map(Some)
    }
}

pub(super) fn named_set(name: &str, system: &System, names: &Names) -> Result<Option<Stated>> {
    let Some(set) = names.sets.get(name) else { return Ok(None) };
    let fault = match &set.stated {
        Some(states) if set.system.is_like(system) => return Ok(Some(states.clone())),
        Some(_) if set.system.composition.name == system.composition.name => {
            format!("belongs to an earlier definition of `{}`", set.system_name)
        }
        Some(_) => format!("belongs to `{}`, but the model is `{}`", set.system_name, system.composition.name),
        None => "is known only by running the script".to_owned(),
    };
    Err(Diagnostic::error(format!("the set `{name}` {fault}")).at(&set.span))
}

/// The set that the text of an option stands for.
pub(super) fn option_set(
    source: &Source,
    system: &System,
    names: &Names,
    format: Format,
    reading: &Reading,
) -> Result<Stated> {
    if let Some(states) = named_set(source.text().trim(), system, names)? {
        return Ok(states);
    }
    let scope = GlobalScope::of_system(&system.composition, system.variables(reading)?, &names.constants);
    let mut parser = Parser::new(Passage::whole(source), format.dialect(), reading);
    let (first, is_alone) = (parser.token(), parser.kind() == Kind::Name && parser.peek().kind == Kind::End);
    let states = read_any(&mut parser, &system.composition, &scope).map_err(|error| match parser.text(first) {
        word if is_alone && !word.contains(pattern::WILDCARDS) => {
            let locations = system.built().into_iter().flat_map(|flat| flat.locations()).map(|at| at.name());
            let error = parser.error(first.range(), format!("`{word}` is neither a set nor a location"));
            error.suggesting(word, names.sets.keys().map(String::as_str).chain(locations))
        }
        _ => error,
    })?;
    parser.eat(Kind::Semicolon);
    parser.expect(Kind::End, "the end of the set").map(|_| states)
}
