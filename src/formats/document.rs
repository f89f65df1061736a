//! What was loaded, and the questions that can be asked of it.

use nnc_polyhedra::BigRational;

use super::problem::Problem;
use super::reading::{Reading, Result};
use super::scope::GlobalScope;
use super::script::{Names, Script};
use super::states::read_any;
use super::syntax::{Dialect, Kind, Parser, Passage};
use super::{Diagnostic, Export, Limits, Source, Span};
use crate::model::{Automaton, Game, ModelError, StateSet};

/// The language of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PHAVer's, in either dialect.
    Phaver,
    /// SpaceEx's XML, with its cfg file.
    SpaceEx,
}

impl Format {
    pub(crate) fn dialect(self) -> Dialect {
        if self == Self::SpaceEx { Dialect::SpaceEx } else { Dialect::Phaver }
    }
}

impl std::fmt::Display for Format {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == Self::SpaceEx { "SpaceEx" } else { "PHAVer" })
    }
}

/// The files of one run, read and checked. [`load`](super::load) makes one.
///
/// ```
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
    pub(super) names: Names,
    pub(super) script: Script,
    /// A script can be run even if it is not about any one automaton.
    pub(super) problem: Result<Problem>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// Whether an automaton can reach some states, with nobody in control.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SafetyProblem {
    /// The automaton.
    pub automaton: Automaton,
    /// The states that it should not reach. They are not cut by the invariants.
    pub unsafe_states: StateSet,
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
    fn problem(&self) -> Result<&Problem> {
        self.problem.as_ref().map_err(Clone::clone)
    }

    fn require(&self, unsafe_states: &Option<Result<StateSet>>) -> Result<StateSet> {
        unsafe_states.clone().unwrap_or_else(|| {
            let example = match self.format {
                Format::Phaver => format!("forbidden = {}.{{ $ & x > 1 }};", self.automaton()?.name()),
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

    /// The commands in the files.
    pub(crate) fn script(&self) -> &Script {
        &self.script
    }

    /// The model, flattened.
    ///
    /// It is the automaton that `--system` names, or else the one that the unsafe set belongs to, or else the only
    /// one that is no part of another.
    ///
    /// # Errors
    /// If that leaves none or several, or a script makes it depend on a computed set.
    pub fn automaton(&self) -> Result<&Automaton> {
        Ok(&self.problem()?.automaton)
    }

    /// Where the model's initial states were given, for a diagnostic about them.
    ///
    /// For a PHAVer network, whose components each have their own, it is the composition.
    pub fn initial_span(&self) -> Option<&Span> {
        self.problem.as_ref().ok().map(|problem| &problem.system.initially)
    }

    /// The safety game.
    ///
    /// The unsafe states come from the options, or else from the sets `safe` and `forbidden`, or else from the
    /// script's query.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), or if nothing says what is unsafe. With no outcomes stated, also if a
    /// controllable jump leaves a variable unmentioned and free.
    pub fn game(&self) -> Result<Game> {
        let problem = self.problem()?;
        let controllable = problem.controllable.iter().flatten().copied();
        let unsafe_states = self.require(&problem.unsafe_to_solve)?;
        Game::new(problem.automaton.clone(), controllable, unsafe_states, problem.outcomes).map_err(|error| {
            let diagnostic = Diagnostic::error(error.to_string());
            let ModelError::FreeAfterJump { edge, label, variable, .. } = &error else { return diagnostic };
            diagnostic
                .at(problem.system.composition.edge_span(&problem.automaton.edges()[*edge], label, variable))
                .with_help(format!("add `{variable}' == {variable}` if the jump should keep it"))
                .with_help("otherwise say who picks its value: `--outcomes chosen` or `--outcomes adversarial`")
        })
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
            automaton: problem.automaton.clone(),
            unsafe_states: self.require(&problem.unsafe_to_verify)?,
        })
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
        let states = if problem.controllable.is_some() { &problem.unsafe_to_solve } else { &problem.unsafe_to_verify };
        Ok(Export {
            automaton: &problem.automaton,
            unsafe_states: states.as_ref().map(Result::as_ref).transpose().map_err(Clone::clone)?,
            controllable: problem.controllable.as_deref().unwrap_or_default(),
            outcomes: problem.outcomes,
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
                locations: part.automaton.locations().len(),
                edges: part.automaton.edges().len(),
            }
        });
        let label_names =
            |labels: &Vec<usize>| labels.iter().map(|&label| problem.automaton.labels()[label].clone()).collect();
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
            Ok(vec![(String::new(), states)])
        })
    }

    /// Reads a region file of the model: any number of `name = automaton.{ … };`, or one list of `PATTERN & formula`.
    ///
    /// # Errors
    /// As for [`automaton`](Self::automaton), or if the file holds anything else, or nothing.
    pub fn read_sets(&self, source: &Source) -> Result<Sets> {
        self.read(source, |problem, reading| {
            let composition = &problem.system.composition;
            let scope = GlobalScope::of_system(composition, problem.automaton.variables(), &self.names.constants);
            let mut parser = Parser::new(Passage::whole(source), Dialect::Phaver, reading);
            let mut sets = Vec::new();
            while sets.is_empty() || parser.kind() != Kind::End {
                let mut name = "";
                if parser.peek().kind == Kind::Is || !sets.is_empty() || parser.kind() == Kind::End {
                    name = parser.name("the name of a set")?.0;
                    parser.expect(Kind::Is, "`=`")?;
                }
                sets.push((name.to_owned(), read_any(&mut parser, composition, &scope)?));
                if parser.kind() != Kind::End {
                    parser.expect(Kind::Semicolon, "`;`")?;
                }
            }
            Ok(sets)
        })
    }

    fn read(
        &self,
        source: &Source,
        read: impl FnOnce(&Problem, &Reading) -> Result<Vec<(String, StateSet)>> + Send,
    ) -> Result<Sets> {
        self.limits.with_stack(|| {
            let reading = Reading::new(self.limits);
            reading.admit(source)?;
            Ok(Sets { sets: read(self.problem()?, &reading)?, warnings: reading.take_warnings() })
        })
    }
}
