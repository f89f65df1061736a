//! Choosing the automaton, the unsafe states and the controller's labels from the options and the files.

use super::chooser::{Chooser, SafetySets};
use super::diagnostic::listed;
use super::phaver::written_out;
use super::reading::{Reading, Result};
use super::scope::{Directory, GlobalScope};
use super::script::Names;
use super::slips::find_slips;
use super::stated::{Stated, read_any};
use super::syntax::{Kind, Parser, Passage};
use super::system::System;
use super::{Diagnostic, Format, Source, Span, pattern};
use crate::formats::chooser::Question;
use crate::model::Logic;

impl Chooser<'_> {
    pub(super) fn system(&self) -> Result<System> {
        let Names { systems, sets, roots, .. } = self.names;
        let query = self.query.as_ref().and_then(|query| query.as_ref().ok());
        let owner_of = |set: &str| sets.get(set.trim()).map(|set| &*set.system_name);
        let mut option_sets = [&self.options.forbidden, &self.options.safe].into_iter().flatten();
        let has_goal = self.options.objective.is_some() || self.names.objective.is_some();
        let telling_set =
            sets.get("forbidden").or(sets.get("safe")).or(sets.get("goal").or(sets.get("goal1")).filter(|_| has_goal));
        let name = (self.options.system.as_deref())
            .or_else(|| option_sets.find_map(|set| owner_of(set)))
            .or_else(|| query.map(|query| &*query.system_name))
            .or_else(|| telling_set.map(|set| &*set.system_name))
            .or_else(|| roots.first().filter(|_| roots.len() == 1).map(String::as_str));
        let Some(name) = name else {
            return Err(match roots.len() {
                0 => Diagnostic::error("the files define no automaton"),
                _ => Diagnostic::error(format!("the files define several automata: {}", listed(roots))).with_help(
                    "compose them, as in `sys = a & b;`, or name with `--system` the one that is the whole plant",
                ),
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

    pub(super) fn problem(&self, system: System) -> Result<Question> {
        system.composition.product_if_due(self.reading)?;
        if let Some(command) = &system.reversed {
            self.reading
                .warn(Diagnostic::warning("the model is taken backwards, as the script leaves it here").at(command));
        }
        let safe = self.safety_set("safe", self.options.safe.as_deref(), &system)?;
        let forbidden = self.safety_set("forbidden", self.options.forbidden.as_deref(), &system)?;
        let sets = safe.and_then(|safe| Ok(SafetySets { safe, forbidden: forbidden? }));
        let (to_solve, to_verify) = self.with_query(sets, &system);
        let aim = self.aim(&system)?;
        let overflows = self.overflows(&system)?;
        let with_overflows = |stated: Option<Stated>| match (stated, &overflows) {
            (Some(stated), Some(overflows)) => stated.union(overflows, self.reading).map(Some),
            (None, _) if !aim.objective.is_safety() => Ok(overflows.clone()),
            (stated, _) => Ok(stated),
        };
        let unsafe_states = |sets: &Result<SafetySets>| {
            sets.clone().and_then(|it| self.unsafe_states(it)).and_then(with_overflows).transpose()
        };
        let unsafe_to_verify = to_verify.as_ref().map(unsafe_states);
        let unsafe_to_solve = unsafe_states(&to_solve);
        let mut problem = Question {
            has_empty_goal: false,
            controllable: self.controllable(system.labels(self.reading)?)?,
            outcomes: self.options.outcomes.or(self.names.outcomes),
            aim,
            system,
            unsafe_to_verify: unsafe_to_verify.unwrap_or_else(|| unsafe_to_solve.clone()),
            unsafe_to_solve,
        };
        find_slips(self, &mut problem, &to_solve.unwrap_or_default())?;
        Ok(problem)
    }

    /// The states in which an integer has left its range, if there are any.
    fn overflows(&self, system: &System) -> Result<Option<Stated>> {
        let parts = system.composition.components.iter().enumerate();
        let places = parts.flat_map(|(component, part)| part.overflows.clone().map(move |at| (component, at as u32)));
        let places: Vec<Logic> = places.map(|(component, location)| Logic::At { component, location }).collect();
        let stated = |places| {
            Stated::of_logic(Logic::join(false, places), &system.composition, &system.composition.span, self.reading)
        };
        (!places.is_empty()).then(|| stated(places)).transpose()
    }

    /// The set `safe` or `forbidden`, from its option or else from the files. The inner error is the files', and
    /// matters only to those who ask what is unsafe.
    fn safety_set(&self, name: &str, option: Option<&str>, system: &System) -> Result<Result<Option<Stated>>> {
        let Some(text) = option else {
            // A set that an option has given another part does not play its own too.
            return Ok(if self.options.names_set(name) { Ok(None) } else { named_set(name, system, self.names) });
        };
        let source = Source::new(format!("--{name}"), text);
        self.reading.admit(&source)?;
        Ok(Ok(Some(option_set(&source, system, self.names, self.format, self.reading)?)))
    }

    /// The sets of the game, and those of a verification if they differ. A script's query stands in for `forbidden`.
    fn with_query(
        &self,
        sets: Result<SafetySets>,
        system: &System,
    ) -> (Result<SafetySets>, Option<Result<SafetySets>>) {
        let Some(query) = self.unsafe_by_query(system).filter(|_| self.options.forbidden.is_none()) else {
            return (sets, None);
        };
        let files_have_a_set = ["safe", "forbidden"].iter().any(|&name| self.names.sets.contains_key(name));
        match (self.options.safe.is_some(), files_have_a_set) {
            (true, true) => (sets, None),
            (true, false) => (sets.map(|sets| SafetySets { forbidden: query.ok(), ..sets }), None),
            (false, _) => {
                let asked = query.map(|states| SafetySets { safe: None, forbidden: Some(states) });
                if files_have_a_set { (sets, Some(asked)) } else { (asked, None) }
            }
        }
    }

    fn unsafe_states(&self, SafetySets { safe, forbidden }: SafetySets) -> Result<Option<Stated>> {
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
    let source = &match format {
        Format::Phaver => written_out(source, &names.constants, &|_| None, &mut names.shorthands.clone(), reading)?,
        Format::SpaceEx => source.clone(),
    };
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
