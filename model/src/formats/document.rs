//! What was loaded, and the questions that can be asked of it.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use nnc_polyhedra::BigRational;

use super::origins::{Origin, origins};
use super::reading::{Flatten, Reading, Result};
use super::scope::GlobalScope;
use super::script::{Names, Script};
use super::slips::{Slip, SlipKind};
use super::stated::{Stated, read_any};
use super::syntax::{Dialect, Kind, Parser, Passage};
use super::system::System;
use super::{Diagnostic, Export, Format, Limits, Source, Span, StatedSetting, undecoded};
use crate::formats::chooser::Question;
use crate::model::{
    Automaton, Game, GamePart, Location, Logic, ModelError, NetworkGame, NetworkProblem, Objective, SafetyProblem,
    StateSet, Transformation, Unseen,
};

/// The files of one run, read and checked. [`load`](super::load) makes one.
///
/// ```no_run
/// # use lha_model as lha_synth;
/// use lha_synth::formats::{self, LoadOptions, Source};
///
/// let mut options = LoadOptions::default();
/// options.forbidden = Some("true".into());
/// let document = formats::load(&["models/tanks.pha"], &options)?;
/// document.warnings().iter().for_each(|warning| eprintln!("{warning}"));
///
/// let problem = document.safety_problem()?;
/// let all = document.parse_set(&Source::new("all", "$ & true"))?;
/// assert_eq!(all.sets[0].1, problem.unsafe_states);
/// # Ok::<(), formats::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Document {
    pub(super) format: Format,
    pub(super) sources: Vec<Source>,
    pub(super) limits: Limits,
    /// What reading has left of the allowance, for a product that is built later.
    pub(super) allowance: usize,
    pub(super) names: Names,
    pub(super) script: Script,
    pub(super) has_query: bool,
    /// A script can be run even if it is not about any one automaton.
    pub(super) problem: Result<Question>,
    pub(super) warnings: Vec<Diagnostic>,
    /// The slips among the warnings that make the game easier.
    pub(super) slips: Vec<Slip>,
    pub(super) is_as_written: bool,
    pub(super) network_game: OnceLock<Option<NetworkGame>>,
    pub(super) is_large: OnceLock<bool>,
    /// What is [exported](Self::export) of a game with disturbances, and the set that the files prefer.
    pub(super) hidden: OnceLock<Game>,
    pub(super) preferred: OnceLock<StateSet>,
}

/// Sets that were read after their model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sets {
    /// The sets in order, at least one, each with its name. One that was given no name has the empty one.
    pub sets: Vec<(String, StateSet)>,
    /// What looked wrong in them.
    pub warnings: Vec<Diagnostic>,
}

/// How a model was written, which its flat automaton no longer shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// Its language.
    pub format: Format,
    /// The automata that it is composed of.
    pub components: Vec<ComponentDescription>,
    /// Its constants, ordered by name.
    pub constants: Vec<(String, BigRational)>,
    /// The names of the sets that the files state, in alphabetical order.
    pub sets: Vec<String>,
    /// The controller's labels, or `None` if nothing lists them.
    pub controllable: Option<Vec<String>>,
    /// What the controller has to achieve.
    pub objective: Objective,
}

/// One automaton of a composition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComponentDescription {
    /// Its name; in SpaceEx, the path of the instance.
    pub name: String,
    /// The variables that it owns, apart from parameters.
    pub variables: Vec<String>,
    /// The variables that it leaves to others.
    pub inputs: Vec<String>,
    /// The variables that never change.
    pub parameters: Vec<String>,
    /// Its labels.
    pub labels: Vec<String>,
    /// The number of its locations.
    pub locations: usize,
    /// The number of its edges.
    pub edges: usize,
}

impl Document {
    fn problem(&self) -> Result<&Question> {
        self.problem.as_ref().map_err(Clone::clone)
    }

    /// Does work that reading has left for later.
    fn resume<T: Send>(&self, work: impl FnOnce(&Reading) -> Result<T> + Send) -> Result<T> {
        self.limits.with_stack(|| work(&Reading::resume(self.limits, self.allowance)))
    }

    fn flat<'a>(&self, states: &'a Stated) -> Result<&'a StateSet> {
        states.built().map_or_else(|| self.resume(|reading| states.flat(reading)), Ok)
    }

    fn require(&self, unsafe_states: &Option<Result<Stated>>) -> Result<Stated> {
        unsafe_states.clone().unwrap_or_else(|| {
            let example = match self.format {
                Format::Phaver => format!("forbidden = {}.{{ $ & x > 1 }};", self.problem()?.system.composition.name),
                Format::SpaceEx => "forbidden = \"x > 1\"".to_owned(),
            };
            let error = Diagnostic::error("nothing says which states are unsafe");
            Err(error.with_help(format!("add a line like `{example}`, or pass `--forbidden` or `--safe`")))
        })
    }

    /// All that was read, a file that was found beside the model included.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// What looked wrong, but has a meaning.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Whether one of the [warnings](Self::warnings) is a slip for which the [game](Self::game) is refused.
    pub fn refuses_game_for(&self, warning: &Diagnostic) -> bool {
        !self.is_as_written && self.slips.iter().any(|slip| slip.warning == *warning)
    }

    /// Refuses a game that a slip makes easier. The `used` sets have a use that the files do not show.
    #[doc(hidden)]
    pub fn check_slips(&self, used: &[&str]) -> Result<()> {
        let is_used = |slip: &Slip| slip.kind == SlipKind::UnusedSet && used.contains(&&slip.subject[..]);
        let mut slips = self.slips.iter().filter(|slip| !self.is_as_written && !is_used(slip));
        let Some(first) = slips.next() else { return Ok(()) };
        let error = first.warning.clone().into_error();
        Err(match slips.next() {
            Some(_) => error.with_help("the model has more slips, which `lha-synth info` lists"),
            None => error,
        })
    }

    /// The commands in the files, with all that they use flattened.
    #[doc(hidden)]
    pub fn script(&self) -> Result<&Script> {
        self.resume(|reading| self.script.flatten(reading)).map(|()| &self.script)
    }

    /// The model, flattened.
    ///
    /// It is the automaton that `--system` names, or else the one that the unsafe set belongs to, or else the only
    /// one that is no part of another.
    ///
    /// # Errors
    /// If that leaves none or several, or a script makes it depend on a computed set.
    pub fn automaton(&self) -> Result<&Automaton> {
        let system = &self.problem()?.system;
        system.built().map_or_else(|| self.resume(|reading| system.automaton(reading)), Ok)
    }

    /// Where the model's initial states were given, for a diagnostic about them.
    ///
    /// For a PHAVer network, whose components each have their own, it is the composition.
    pub fn initial_span(&self) -> Option<&Span> {
        self.problem.as_ref().ok().map(|problem| &problem.system.initially)
    }

    fn goals(&self) -> Result<&[StateSet]> {
        let aim = &self.problem()?.aim;
        aim.built().map_or_else(|| self.resume(|reading| aim.flat(reading)), Ok)
    }

    /// The game, which is a safety game unless the options or the files state another objective.
    ///
    /// The unsafe states come from the options, or else from the sets `safe` and `forbidden`, or else from the
    /// script's query. A game with a goal need not have any.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), or if nothing says what is unsafe. With no outcomes stated, also if a
    /// controllable jump leaves a variable unmentioned and free. Unless it is loaded
    /// [as written](super::LoadOptions::as_written), also if a slip makes the game easier and the model does not say
    /// that it is meant.
    pub fn game(&self) -> Result<Game> {
        self.game_using(&[])
    }

    /// The [game](Self::game) for a caller that has its own use for some sets.
    #[doc(hidden)]
    pub fn game_using(&self, sets: &[&str]) -> Result<Game> {
        self.check_slips(sets)?;
        self.game_with_slips()
    }

    fn game_with_slips(&self) -> Result<Game> {
        let (problem, automaton) = (self.problem()?, self.automaton()?);
        let aim = (problem.aim.objective, self.goals()?);
        let unsafe_states = match &problem.unsafe_to_solve {
            None if !aim.0.is_safety() => StateSet::empty(automaton.locations().len()),
            stated => self.flat(&self.require(stated)?)?.clone(),
        };
        let controllable = problem.controllable.as_deref().unwrap_or_default();
        let game =
            self.unseen()?.game(controllable, unsafe_states, |it| problem.outcomes_in(it), aim).map_err(|error| {
                let ModelError::FreeAfterJump { edge, label, variable, .. } = &error else {
                    return Diagnostic::error(error.to_string());
                };
                let span = problem.system.composition.edge_span(&automaton.edges()[*edge], label, variable);
                self.refusal(error).at(span)
            })?;
        let (controls, names) = (problem.system.composition.controls(), game.automaton().variables());
        let variables: Vec<usize> = (0..names.len()).filter(|&it| controls.contains(&names[it])).collect();
        let record = (!variables.is_empty()).then_some(Transformation::Controls { variables });
        Ok(game.with_provenance(record.into_iter().collect()))
    }

    fn unseen(&self) -> Result<Unseen<'_>> {
        Ok(Unseen::new(self.automaton()?, &self.problem()?.system.composition.disturbances()))
    }

    /// The states of the [game](Self::game) that are in a set of the model's, whatever the disturbances are.
    #[doc(hidden)]
    pub fn in_game(&self, states: &StateSet) -> Result<StateSet> {
        self.unseen()?.for_all(states).map_err(|error| self.refusal(error))
    }

    /// The settings that the files state. A `Problem` applies them, and the [game](Self::game) does not.
    #[doc(hidden)]
    pub fn settings(&self) -> &[StatedSetting] {
        &self.names.settings.0
    }

    /// Whether the controller picks the value of some variable.
    #[doc(hidden)]
    pub fn has_controls(&self) -> bool {
        self.problem.as_ref().is_ok_and(|problem| !problem.system.composition.controls().is_empty())
    }

    /// Whether a range or an index depends on a constant, so that it should be a whole number.
    #[doc(hidden)]
    pub fn counts_with(&self, constant: &str) -> bool {
        self.names.shorthands.whole.contains(constant)
    }

    /// The question for a verifier.
    ///
    /// The unsafe states come from the options, or else from the script's query, or else from the sets `safe` and
    /// `forbidden`.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), if nothing says what is unsafe, or if the script asks anything but
    /// one question of plain reachability.
    pub fn safety_problem(&self) -> Result<SafetyProblem> {
        let problem = self.problem()?;
        Ok(SafetyProblem {
            automaton: self.automaton()?.clone(),
            unsafe_states: self.flat(&self.require(&problem.unsafe_to_verify)?)?.clone(),
        })
    }

    /// The [safety problem](Self::safety_problem) in terms of the components. `None` if there is only one, or if only
    /// the product can tell what is asked.
    #[doc(hidden)]
    pub fn network_problem(&self) -> Result<Option<NetworkProblem>> {
        self.network_with(&self.problem()?.unsafe_to_verify, false)
    }

    /// The [game](Self::game) in terms of the components, if its product is too large to be built whole.
    #[doc(hidden)]
    pub fn large_game(&self) -> Result<Option<&NetworkGame>> {
        let game = if self.is_large.get().is_none() && self.is_flat() { None } else { self.network_game()? };
        Ok(game.filter(|game| *self.is_large.get_or_init(|| game.is_large())))
    }

    /// The [game](Self::game) in terms of the components. `None` if there is only one, or only the product can tell it.
    #[doc(hidden)]
    pub fn network_game(&self) -> Result<Option<&NetworkGame>> {
        if self.network_game.get().is_none() {
            let game = self.game_of_components()?;
            self.network_game.get_or_init(|| game);
        }
        Ok(self.network_game.get().and_then(Option::as_ref))
    }

    fn game_of_components(&self) -> Result<Option<NetworkGame>> {
        let Question { controllable, aim, unsafe_to_solve, system, .. } = self.problem()?;
        if !system.composition.controls().is_empty() {
            return Ok(None);
        }
        let disturbances = system.composition.disturbances();
        let may_lack_unsafe_states = !aim.objective.is_safety();
        let Some(problem) = self.network_with(unsafe_to_solve, may_lack_unsafe_states)? else { return Ok(None) };
        let controllable = controllable.clone().unwrap_or_default();
        let goals = self.resume(|reading| aim.logic(reading))?;
        Ok(goals.map(|goals| NetworkGame { problem, controllable, objective: aim.objective, goals, disturbances }))
    }

    /// The part of the [large game](Self::large_game) that has these locations inside.
    #[doc(hidden)]
    pub fn part(&self, game: &NetworkGame, inside: &[Vec<u32>], envelope: Option<&Logic>) -> Result<GamePart> {
        let problem = self.problem()?;
        game.around(inside, envelope, |automaton| problem.outcomes_in(automaton)).map_err(|error| self.refusal(error))
    }

    /// Whether one of the warnings says that a goal has no state.
    #[doc(hidden)]
    pub fn has_empty_goal(&self) -> bool {
        self.problem.as_ref().is_ok_and(|problem| problem.has_empty_goal)
    }

    fn network_with(
        &self,
        unsafe_states: &Option<Result<Stated>>,
        may_lack_them: bool,
    ) -> Result<Option<NetworkProblem>> {
        let System { composition, changed, .. } = &self.problem()?.system;
        if composition.components.len() == 1 || changed.is_some() {
            return Ok(None);
        }
        let stated = (unsafe_states.is_some() || !may_lack_them).then(|| self.require(unsafe_states)).transpose()?;
        self.resume(|reading| {
            let wiring = composition.wiring(reading)?.clone();
            let initial = composition.initial.get().map(|(logic, _)| logic.clone());
            let bounds = reading.bounds();
            let unsafe_states = stated.map_or(Some(Logic::Values(false.into())), |stated| stated.logic(reading));
            Ok(unsafe_states.map(|unsafe_states| NetworkProblem { wiring, initial, unsafe_states, bounds }))
        })
    }

    /// Each location and jump of each component, with what it has become in the flat model.
    #[doc(hidden)]
    pub fn origins(&self) -> Result<Vec<Origin>> {
        self.resume(|reading| origins(&self.problem()?.system, reading))
    }

    /// Whether the product has been built.
    #[doc(hidden)]
    pub fn is_flat(&self) -> bool {
        self.problem.as_ref().is_ok_and(|problem| problem.system.built().is_some())
    }

    /// Why a part of the product cannot be built, with the place to blame.
    #[doc(hidden)]
    pub fn refusal(&self, error: ModelError) -> Diagnostic {
        self.problem()
            .map_or_else(|error| error, |problem| problem.system.composition.refusal(error, &Reading::new(self.limits)))
    }

    /// The flat model for a writer, with as much of a game as the files and the options give.
    ///
    /// Its unsafe states are the [game](Self::game)'s if labels are listed as controllable, and otherwise the
    /// [safety problem](Self::safety_problem)'s.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), or if there are unsafe states but they cannot be told exactly.
    pub fn export(&self) -> Result<Export<'_>> {
        let problem = self.problem()?;
        if self.automaton()?.is_affine() {
            return Err(Diagnostic::error("a model with affine flows cannot be written"));
        }
        if !problem.system.composition.controls().is_empty() {
            return Err(Diagnostic::error("a model with controls cannot be written"));
        }
        let is_game = problem.controllable.is_some();
        let preferred =
            self.names.settings.preferred().map(|text| self.parse_set(&Source::new("prefer", text))).transpose()?;
        let preferred = preferred
            .map(|sets| if is_game { self.in_game(&sets.sets[0].1) } else { Ok(sets.sets[0].1.clone()) })
            .transpose()?;
        let preferred = preferred.map(|states| self.preferred.get_or_init(|| states));
        let (settings, slips) = (self.settings(), is_game.then_some(&self.slips[..]));
        if is_game && !problem.system.composition.disturbances().is_empty() {
            let game = self.game_with_slips()?;
            return Ok(Export { settings, preferred, slips, ..Export::from(self.hidden.get_or_init(|| game)) });
        }
        let states = if is_game { &problem.unsafe_to_solve } else { &problem.unsafe_to_verify };
        Ok(Export {
            automaton: self.automaton()?,
            unsafe_states: states
                .as_ref()
                .map(|states| self.flat(states.as_ref().map_err(Clone::clone)?))
                .transpose()?,
            controllable: problem.controllable.as_deref().unwrap_or_default(),
            outcomes: problem.outcomes,
            objective: problem.aim.objective,
            goals: self.goals()?,
            slips,
            settings,
            preferred,
        })
    }

    /// How the model was written.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton).
    pub fn description(&self) -> Result<Description> {
        let problem = self.problem()?;
        let components = problem.system.composition.components.iter().map(|part| {
            let variables: Vec<_> =
                part.owned.iter().copied().filter(|variable| !part.parameters.contains(variable)).collect();
            ComponentDescription {
                name: part.automaton.name().to_owned(),
                variables: part.names(&variables).cloned().collect(),
                inputs: part.names(&part.inputs).cloned().collect(),
                parameters: part.names(&part.parameters).cloned().collect(),
                labels: part.automaton.labels().to_vec(),
                locations: part.automaton.locations().iter().map(Location::written_name).collect::<BTreeSet<_>>().len(),
                edges: part.automaton.edges().len(),
            }
        });
        let all_labels = self.resume(|reading| problem.system.labels(reading))?;
        let label_names = |labels: &Vec<usize>| labels.iter().map(|&label| all_labels[label].clone()).collect();
        Ok(Description {
            format: self.format,
            components: components.collect(),
            constants: self.names.constants.iter().map(|(name, value)| (name.clone(), value.to_rational())).collect(),
            sets: self
                .names
                .sets
                .iter()
                .filter(|(_, set)| set.stated.is_some())
                .map(|(name, _)| name.clone())
                .collect(),
            controllable: problem.controllable.as_ref().map(label_names),
            objective: problem.aim.objective,
        })
    }

    /// Reads a set of the model's states as `--forbidden` does: a set's name, a formula, or a list of
    /// `PATTERN & formula`. The result has one set.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), or if the text is not such a set.
    pub fn parse_set(&self, source: &Source) -> Result<Sets> {
        self.read(source, |problem, reading| {
            let states = super::problem::option_set(source, &problem.system, &self.names, self.format, reading)?;
            Ok(vec![(String::new(), states.flat(reading)?.clone())])
        })
    }

    /// Reads a set as [`parse_set`](Self::parse_set) does, with its warnings, but in terms of the components. `None` if
    /// only the product can tell its states.
    #[doc(hidden)]
    pub fn parse_logic(&self, source: &Source) -> Result<Option<(Logic, Vec<Diagnostic>)>> {
        self.limits.with_stack(|| {
            let reading = Reading::new(self.limits).flattening(Flatten::OnRequest);
            reading.admit(source)?;
            let states =
                super::problem::option_set(source, &self.problem()?.system, &self.names, self.format, &reading)?;
            Ok(states.logic(&reading).map(|logic| (logic, reading.take_warnings())))
        })
    }

    /// Reads a region file of the model: any number of `name = automaton.{ … };`, or one list of `PATTERN & formula`.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), or if the file holds anything else, or nothing.
    pub fn read_sets(&self, source: &Source) -> Result<Sets> {
        self.read(source, |problem, reading| {
            let composition = &problem.system.composition;
            let scope = GlobalScope::of_system(composition, problem.system.variables(reading)?, &self.names.constants);
            let mut parser = Parser::new(Passage::whole(source), Dialect::Phaver, reading);
            let mut sets = Vec::new();
            while sets.is_empty() || parser.kind() != Kind::End {
                let mut name = "";
                if parser.peek().kind == Kind::Is || !sets.is_empty() || parser.kind() == Kind::End {
                    name = parser.name("the name of a set")?.0;
                    parser.expect(Kind::Is, "`=`")?;
                }
                sets.push((name.to_owned(), read_any(&mut parser, composition, &scope)?.flat(reading)?.clone()));
                if parser.kind() != Kind::End {
                    parser.expect(Kind::Semicolon, "`;`")?;
                }
            }
            Ok(sets)
        })
        .map_err(undecoded::blamed)
    }

    fn read(
        &self,
        source: &Source,
        read: impl FnOnce(&Question, &Reading) -> Result<Vec<(String, StateSet)>> + Send,
    ) -> Result<Sets> {
        self.automaton()?;
        self.limits.with_stack(|| {
            let reading = Reading::new(self.limits);
            reading.admit(source)?;
            Ok(Sets { sets: read(self.problem()?, &reading)?, warnings: reading.take_warnings() })
        })
    }
}
