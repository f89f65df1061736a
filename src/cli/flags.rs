//! The flags of some groups of settings, made from the one list of them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::files::Outputs;
use super::{Result, hints, output};
use crate::formats::{Document, Flag, Limits};
use crate::plan::{SETTINGS, Setting, Settings, Takes, group};
use crate::{Backend, Problem};

/// How long a run on PPL takes before its user hears of the other back end.
const PATIENCE: Duration = Duration::from_secs(3);

/// The flags of some groups that were given.
#[derive(Debug)]
pub struct Flags<const GROUPS: u16>(Vec<Flag>);

pub type InputLimits = Flags<{ group::INPUT }>;
pub type BackendFlag = Flags<{ group::BACKEND }>;

impl<const GROUPS: u16> clap::Args for Flags<GROUPS> {
    fn augment_args(command: Command) -> Command {
        command.args(in_groups(GROUPS).map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const GROUPS: u16> clap::FromArgMatches for Flags<GROUPS> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        Ok(Self(given(GROUPS, matches)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        self.0.extend(given(GROUPS, matches));
        Ok(())
    }
}

fn in_groups(groups: u16) -> impl Iterator<Item = &'static Setting> {
    SETTINGS.iter().filter(move |setting| setting.group & groups != 0)
}

fn argument(setting: &'static Setting) -> Arg {
    let name = setting.flag.trim_start_matches('-');
    let heading = match setting.group {
        group::MODEL => Some("The model"),
        group::TIMING => Some("Real controllers"),
        group::CELLS => Some("Real plants"),
        group::QUESTION | group::MARGIN => Some("The question"),
        group::INPUT => Some("Limits on the input"),
        _ => None,
    };
    let flag = Arg::new(name)
        .long(name)
        .help(setting.help)
        .help_heading(heading)
        .hide_short_help(setting.group == group::INPUT);
    let checked =
        ValueParser::new(|text: &str| (setting.set)(&mut Settings::default(), text).map(|()| text.to_owned()));
    match setting.takes {
        Takes::Nothing => flag.action(ArgAction::SetTrue),
        Takes::Choice(names) => flag.value_name("NAME").value_parser(PossibleValuesParser::new(names())),
        Takes::One(value) => flag.value_name(value).value_parser(checked).allow_hyphen_values(true),
        Takes::Each(value) | Takes::List(value) => {
            flag.value_name(value).value_parser(checked).allow_hyphen_values(true).action(ArgAction::Append)
        }
    }
}

fn given(groups: u16, matches: &ArgMatches) -> Vec<Flag> {
    let mut flags = Vec::new();
    for Setting { flag, takes, .. } in in_groups(groups) {
        let name = flag.trim_start_matches('-');
        let values: Vec<Option<String>> = match takes {
            Takes::Nothing => matches.get_flag(name).then_some(None).into_iter().collect(),
            _ => matches.get_many::<String>(name).into_iter().flatten().cloned().map(Some).collect(),
        };
        flags.extend(values.into_iter().map(|value| Flag { name: (*flag).to_owned(), value }));
    }
    flags
}

fn settings_by(flags: &[Flag]) -> Settings {
    let mut settings = Settings::default();
    for flag in flags {
        settings.apply(u16::MAX, flag).expect("each value has been checked");
    }
    settings
}

impl<const GROUPS: u16> Flags<GROUPS> {
    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|flag| flag.name == name)
    }

    pub fn limits(&self) -> Limits {
        settings_by(&self.0).load.limits
    }

    /// The back end that the flag names, or else the environment.
    pub fn backend(&self) -> Result<Backend> {
        let backend = if self.has("--backend") { settings_by(&self.0).backend } else { Backend::from_env()? };
        if backend.available()? == Backend::Ppl {
            hints::after(PATIENCE, "this runs on PPL; `--backend rust` gives the same result, and is much faster");
        }
        Ok(backend)
    }

    /// A problem with these settings in place of its own.
    pub fn applied_to(&self, problem: Problem) -> Result<Problem> {
        let mut settings = settings_by(&self.0);
        if GROUPS & group::BACKEND != 0 {
            settings.backend = self.backend()?;
        }
        Ok(problem.with(|it| *it = settings))
    }
}

/// A model's files, and the flags of some groups.
#[derive(clap::Args, Debug)]
pub struct ModelArgs<const GROUPS: u16> {
    /// PHAVer files, read in order, or a SpaceEx model with its cfg
    #[arg(required = true, value_name = "FILE", help_heading = None)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub flags: Flags<GROUPS>,
}

impl<const GROUPS: u16> ModelArgs<GROUPS> {
    pub fn problem(&self) -> Result<Problem> {
        self.flags.applied_to(Problem::from_files(&self.files))
    }

    /// A check on outputs that knows every file that was read.
    pub fn outputs(&self, document: &Document) -> Outputs {
        let found = document.sources().iter().map(|source| Path::new(source.name()));
        Outputs::beside(self.files.iter().map(PathBuf::as_path).chain(found))
    }
}

/// Reads a model for a command that plays its game, and prints the warnings. A slip is left to be its error.
pub fn to_play(problem: Problem) -> Result<Problem> {
    let document = problem.document()?;
    document.warnings().iter().filter(|warning| !document.refuses_game_for(warning)).for_each(output::note);
    Ok(problem)
}

/// Reads a model for a command that does not play its game, and prints the warnings with all slips.
pub fn to_inspect(problem: Problem) -> Result<Problem> {
    problem.warnings()?.iter().for_each(output::note);
    Ok(problem)
}
