//! From an XML file and its cfg to a system and its sets.

use std::sync::Arc;

use super::component::ComponentReader;
use super::config::{Config, Entry};
use super::constants::{Values, apply_overrides, fixed_values, with_values};
use super::instances::{Library, Unfolding};
use super::xml::Tree;
use crate::formats::composition::Composition;
use crate::formats::diagnostic::listed;
use crate::formats::goal_names::{objective_named, unused_goal};
use crate::formats::options::outcomes_named;
use crate::formats::reading::{Reading, Result};
use crate::formats::scope::{GlobalScope, undeclared};
use crate::formats::script::Interpreter;
use crate::formats::settings::SETTING_KEYS;
use crate::formats::stated::Stated;
use crate::formats::syntax::{Dialect, FormulaReader, Kind, Meaning, Parser, Role, Scope};
use crate::formats::system::System;
use crate::formats::{Diagnostic, LoadOptions, Source, Span};
use crate::model::{Logic, Objective};

/// Defines the system, and the sets `forbidden` and `safe` and the goals if the cfg has them.
pub(crate) fn read_model(
    xml: &Source,
    configs: &[&Source],
    options: &LoadOptions,
    script: &mut Interpreter,
    reading: &Reading,
) -> Result<()> {
    let tree = Tree::parse(xml, reading)?;
    let library = Library::new(tree.root(), reading)?;
    let config = Config::read(configs, options, reading)?;
    let initially = config.get("initially")?.ok_or_else(|| no_initial_states(xml, configs))?;
    let (name, named_at) = system_name(options, &config, &library, &tree)?;
    if options.system.is_none() {
        library.report_left_out(&name, &named_at)?;
    }
    let (mut unfolding, span) = library.unfold(&name, &named_at)?;
    let overrides = apply_overrides(&mut unfolding, &mut script.names, options)?;
    let constants = script.names.constants.clone();
    let read_initial = |scope: &dyn Scope| Ok(with_values(read_logic(initially, scope, reading)?, &overrides));

    let mut fixed = Values::new();
    if unfolding.is_parameter.contains(&true) {
        let initial =
            read_initial(&AnyLocation(GlobalScope::new(unfolding.variables.iter().map(String::as_str), &constants)))?;
        fixed = fixed_values(&initial, &unfolding.is_parameter, reading)
            .map_err(|error| error.at(&initially.key_span()))?;
    }
    let controls = controls_of(&config, &unfolding)?;
    let read = |(number, instance)| {
        ComponentReader::new(instance, &unfolding, &fixed, &controls, number == 0, reading).read().map(Arc::new)
    };
    let components = unfolding.instances.iter().enumerate().map(read).collect::<Result<_>>()?;
    let system = System::new(Composition::new(&name, span.clone(), components), initially.key_span());
    let composition = system.composition.clone();

    let scope = GlobalScope::of_system(&composition, &unfolding.variables, &constants);
    let initial = (read_initial(&scope)?, initially.key_span());
    composition.initial.get_or_init(|| initial);
    composition.product_if_due(reading)?;
    script.define_automaton(system);

    let objective = |entry: &Entry| match objective_named(entry.text()) {
        Ok(objective) => Ok((objective, entry.span())),
        Err(error) => Err(error.at(&entry.span())),
    };
    script.names.objective = config.get("objective")?.map(objective).transpose()?;
    let mut goals = config.goal_keys();
    // With no objective, a key of this name may be another tool's, and is not read.
    if script.names.objective.is_none() && options.objective.is_none() {
        for (key, place) in std::mem::take(&mut goals) {
            reading.report(unused_goal(&key, &place, Objective::Safety, 0));
        }
    }
    for key in ["forbidden", "safe"].into_iter().chain(goals.keys().map(String::as_str)) {
        let entry = match config.get(key) {
            Err(_) if key == "forbidden" && options.forbidden.is_some() => None,
            Err(_) if key == "safe" && options.safe.is_some() => None,
            entry => entry?,
        };
        if let Some(entry) = entry {
            let place = |error: Diagnostic| error.at(&entry.key_span());
            let states =
                Stated::of_logic(read_logic(entry, &scope, reading)?, &composition, &entry.key_span(), reading)?;
            script.define_states(key, (&name, &span), states, Vec::new(), &entry.key_span()).map_err(place)?;
        }
    }
    script.names.controllable = config.get("controllable")?.map(Entry::items);
    let outcomes = |entry: &Entry| outcomes_named(entry.text()).map_err(|error| error.at(&entry.span()));
    script.names.outcomes = config.get("outcomes")?.map(outcomes).transpose()?;
    for (key, entry) in SETTING_KEYS.into_iter().flat_map(|key| config.all(key).map(move |entry| (key, entry))) {
        let mut parser = Parser::new(entry.passage(), Dialect::SpaceEx, reading);
        script.names.settings.read(key, &mut parser, &script.names.constants)?;
        parser.expect(Kind::End, "the end of the value")?;
    }
    for entry in config.all("meant") {
        let mut parser = Parser::new(entry.passage(), Dialect::SpaceEx, reading);
        script.names.meant.read(&mut parser)?;
        parser.expect(Kind::End, "`,` or the end of the list")?;
    }
    Ok(())
}

fn no_initial_states(xml: &Source, configs: &[&Source]) -> Diagnostic {
    match configs.first() {
        Some(config) => Diagnostic::error(format!("`{}` does not give `initially`", config.name())),
        None => Diagnostic::error(format!("the SpaceEx model `{}` has no cfg file", xml.name()))
            .with_help("name it after the model: it gives the `system` and its `initially`"),
    }
}

fn system_name(options: &LoadOptions, config: &Config, library: &Library, tree: &Tree) -> Result<(String, Span)> {
    if let Some(name) = &options.system {
        return Ok((name.clone(), Source::new("--system", name).span(0..name.len())));
    } else if let Some(entry) = config.get("system")? {
        return Ok((entry.text().to_owned(), entry.span()));
    }
    match library.roots()[..] {
        [only] => Ok((only.to_owned(), tree.root().span())),
        [] => Err(Diagnostic::error("no component can be the system").at(&tree.root().span())),
        ref several => Err(Diagnostic::error(format!("the system may be {}", listed(several)))
            .with_help("name the whole plant with `system = …` in the cfg, or with `--system`")),
    }
}

fn read_logic(entry: &Entry, scope: &dyn Scope, reading: &Reading) -> Result<Logic> {
    let mut parser = Parser::new(entry.passage(), Dialect::SpaceEx, reading);
    let logic = FormulaReader::new(&mut parser, scope, Role::State).logic()?;
    parser.expect(Kind::End, "`&`, `|` or the end of the formula").map(|_| logic)
}

/// Reads the initial states before the components exist, for what they say about values.
struct AnyLocation<'a>(GlobalScope<'a>);

impl Scope for AnyLocation<'_> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn resolve(&self, name: &str) -> Result<Meaning> {
        self.0.resolve(name)
    }

    fn component(&self, _: &str) -> Result<usize> {
        Ok(0)
    }

    fn location(&self, _: usize, _: &str) -> Result<Vec<u32>> {
        Ok(vec![0])
    }
}

/// The variables that the cfg names as controls.
fn controls_of(config: &Config, unfolding: &Unfolding) -> Result<Vec<usize>> {
    let variable = |(name, span): (String, Span)| {
        let number = unfolding.variables.iter().position(|own| *own == name).filter(|&it| !unfolding.is_parameter[it]);
        number.ok_or_else(|| undeclared("variable", &name).at(&span).suggesting(&name, &unfolding.variables))
    };
    config.get("controls")?.map(Entry::items).into_iter().flatten().map(variable).collect()
}
