//! The controllers of a network's teams, their file and their code.

use lha_checker::ModelReference;
use lha_checker::stored_split::StoredSplit;
use lha_checker::witness::InitialState;
use nnc_polyhedra::Poly;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::code::identifiers;
use super::file::{FileError, format_of};
use super::{CodeError, Controller, Program, Scales};
use crate::formats::Limits;
use crate::limits::Budget;

const FORMAT: &str = "lha-synth teams";
const FORMAT_VERSION: u32 = 1;

/// A comment in both languages.
const INTRODUCTION: &str = "\
// One controller for each team of a network. At each tick, call each of them once, with its team's location and
// readings, and give the commands in any order. DO_NEXT_ROUND, if a team has it, asks nothing of the plant.
";

/// A controller for each team of a network. Together they keep the network safe.
///
/// Each plays a game of its own, which is named after its team and has only that team's components.
#[derive(Debug)]
pub struct Teams {
    pub(crate) network: Network,
    pub(crate) controllers: Vec<Controller<Poly>>,
}

/// What a proof needs beside the controllers.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Network {
    pub name: String,
    pub model: Option<ModelReference>,
    pub split: StoredSplit,
    pub initial: InitialState,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    format_version: u32,
    network: Network,
    controllers: Vec<Box<RawValue>>,
}

/// A [`Program`] for each team. At each tick, each is called once.
#[derive(Debug)]
pub struct TeamPrograms {
    pub(crate) network: Network,
    programs: Vec<Program>,
}

impl Teams {
    /// The network's name.
    pub fn name(&self) -> &str {
        &self.network.name
    }

    /// The controller of each team.
    pub fn controllers(&self) -> &[Controller<Poly>] {
        &self.controllers
    }

    /// The controller of the team with a name.
    ///
    /// # Errors
    /// If there is no such team, or none is named. The message lists them.
    pub fn into_team(mut self, name: Option<&str>) -> Result<Controller<Poly>, FileError> {
        let names: Vec<&str> = self.controllers.iter().map(|it| it.game().automaton().name()).collect();
        match names.iter().position(|&own| Some(own) == name) {
            Some(position) => Ok(self.controllers.swap_remove(position)),
            None => Err(FileError(format!("the file has one for each of the teams {:.400}", names.join(", ")))),
        }
    }

    /// Whether a text says that it is a file of teams.
    pub fn is_file(text: &str) -> bool {
        format_of(text).is_ok_and(|(format, _)| format == FORMAT)
    }

    /// The text of their file.
    pub fn to_json(&self) -> String {
        let raw = |controller: &Controller<Poly>| RawValue::from_string(controller.to_json()).expect("it is JSON");
        let (network, controllers) = (self.network.clone(), self.controllers.iter().map(raw).collect());
        let file = File { format: FORMAT.to_owned(), format_version: FORMAT_VERSION, network, controllers };
        serde_json::to_string(&file).expect("strings and lists always serialise") + "\n"
    }

    /// Reads that text. [`Controller::check`] shows that each keeps its promise, and a certificate that this is enough.
    ///
    /// # Errors
    /// If it is no such file, comes from a later version, or exceeds a limit.
    pub fn from_json(text: &str, limits: &Limits) -> Result<Self, FileError> {
        let (format, version) = format_of(text).map_err(FileError)?;
        if (format.as_str(), version) != (FORMAT, FORMAT_VERSION) {
            return Err(FileError(format!(
                "it is no `{FORMAT}` of version {FORMAT_VERSION}, which this release reads"
            )));
        }
        let file: File =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|it| FileError(it.to_string()))?;
        if file.controllers.is_empty() {
            return Err(FileError("it has no team".to_owned()));
        }
        let controllers = file.controllers.iter().map(|own| Controller::from_json(own.get(), limits));
        Ok(Self { network: file.network, controllers: controllers.collect::<Result<_, _>>()? })
    }

    /// The program of each. A scale that is given by name holds for the teams that have the variable.
    ///
    /// # Errors
    /// Those of [`Program::new`].
    pub fn programs(&self, scales: impl Into<Scales>, budget: &Budget) -> Result<TeamPrograms, CodeError> {
        let scales = scales.into();
        let has =
            |controller: &Controller<Poly>, name: &str| controller.game().automaton().find_variable(name).is_some();
        let program = |controller: &Controller<Poly>| {
            let mut own = scales.clone();
            // A name that no team has is left for the program to refuse.
            own.named.retain(|(name, _)| has(controller, name) || !self.controllers.iter().any(|it| has(it, name)));
            Program::new(controller, own, budget)
        };
        let model = self.network.model.clone().map(|model| model.without_setting("--scale"));
        let programs = self.controllers.iter().map(program).collect::<Result<_, _>>()?;
        Ok(TeamPrograms { network: Network { model, ..self.network.clone() }, programs })
    }
}

impl TeamPrograms {
    /// The program of each team.
    pub fn programs(&self) -> &[Program] {
        &self.programs
    }

    /// One C99 file. The names of each team start with `prefix` and the team's own name.
    pub fn to_c(&self, prefix: &str) -> String {
        self.joined(|name, program| program.to_c(&format!("{prefix}_{name}")))
    }

    /// The declarations of [that file](Self::to_c).
    pub fn to_c_header(&self, prefix: &str) -> String {
        self.joined(|name, program| program.to_c_header(&format!("{prefix}_{name}")))
    }

    /// Rust with a module `team_NAME` for each team.
    pub fn to_rust(&self) -> String {
        self.joined(|name, program| format!("/// One team.\npub mod team_{name} {{\n{}}}\n", program.to_rust()))
    }

    fn joined(&self, text: impl Fn(&str, &Program) -> String) -> String {
        let names = identifiers(self.programs.iter().map(|program| program.game().automaton().name()));
        let programs = names.iter().zip(&self.programs).map(|(name, program)| text(name, program));
        [INTRODUCTION.to_owned()].into_iter().chain(programs).collect::<Vec<_>>().join("\n")
    }
}
