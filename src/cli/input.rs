//! The flags that say which model to read, and how.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lha_synth::Problem;
use lha_synth::formats::{Document, Limits, LoadOptions};
use lha_synth::model::{Objective, Outcomes};

use super::files::Outputs;
use super::{Error, Result, output, supervisor};

/// A model's files, and what overrides them.
#[derive(clap::Args, Debug)]
pub struct ModelArgs {
    /// PHAVer files, read in order, or a SpaceEx model with its cfg
    #[arg(required = true, value_name = "FILE", help_heading = None)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "The model")]
pub struct Overrides {
    /// The controller's labels, instead of those in the files
    #[arg(long, value_name = "A,B")]
    controllable: Option<Vec<String>>,
    /// The states to stay in: a set's name or a formula
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    safe: Option<String>,
    /// The states to avoid: a set's name or a formula
    #[arg(long, value_name = "SET", allow_hyphen_values = true)]
    forbidden: Option<String>,
    /// What the controller has to achieve, beside staying safe [default: the model's, or else safety]
    #[arg(long, value_parser = objectives())]
    objective: Option<Objective>,
    /// The goal, written like --safe; for recur it may be repeated
    #[arg(long = "goal", value_name = "SET", allow_hyphen_values = true)]
    goals: Vec<String>,
    /// Give a constant another value
    #[arg(long = "set", value_name = "NAME=VALUE")]
    constants: Vec<String>,
    /// Who picks the result of a command that has several [default: adversarial]
    #[arg(long, value_enum)]
    outcomes: Option<OutcomesArg>,
    /// The paper's formulas alone: time need not pass, slips only warn, the controller picks outcomes, a goal may be unsafe
    #[arg(long)]
    as_written: bool,
    /// The automaton or component to work on
    #[arg(long, value_name = "NAME")]
    system: Option<String>,
    #[command(flatten)]
    limits: InputLimits,
}

fn objectives() -> impl TypedValueParser<Value = Objective> {
    let names = PossibleValuesParser::new(Objective::ALL.iter().map(|objective| objective.name()));
    names.map(|name| Objective::named(&name).unwrap_or_default())
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum OutcomesArg {
    /// The controller
    Chosen,
    /// The environment
    Adversarial,
}

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Limits on the input")]
pub struct InputLimits {
    /// The size of one file, as in 200M
    #[arg(long, value_name = "SIZE", value_parser = supervisor::bytes, hide_short_help = true)]
    max_file_size: Option<u64>,
    /// The depth of formulas, XML elements and networks
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_nesting: Option<usize>,
    /// The variables of an automaton
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_variables: Option<usize>,
    /// The digits of a number
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_digits: Option<usize>,
    /// The locations of an automaton or a product
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_locations: Option<usize>,
    /// The edges of an automaton or a product
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_edges: Option<usize>,
    /// The disjuncts of a formula if it were multiplied out
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_disjuncts: Option<usize>,
    /// The memory that expanding the text may take
    #[arg(long, value_name = "SIZE", value_parser = supervisor::bytes, hide_short_help = true)]
    max_expansion: Option<u64>,
}

impl InputLimits {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        let size = |bytes: Option<u64>| bytes.map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX));
        for (limit, setting) in [
            (&mut limits.file_size, size(self.max_file_size)),
            (&mut limits.nesting, self.max_nesting),
            (&mut limits.variables, self.max_variables),
            (&mut limits.digits, self.max_digits),
            (&mut limits.locations, self.max_locations),
            (&mut limits.edges, self.max_edges),
            (&mut limits.disjuncts, self.max_disjuncts),
            (&mut limits.expansion, size(self.max_expansion)),
        ] {
            *limit = setting.unwrap_or(*limit);
        }
        limits
    }
}

impl Overrides {
    pub fn limits(&self) -> Limits {
        self.limits.limits()
    }

    pub fn stated_file_size(&self) -> Option<usize> {
        self.limits.max_file_size.map(|_| self.limits().file_size)
    }

    /// Reads the files for a command that plays the game, and prints the warnings. A slip is left to be its error.
    pub fn problem(&self, files: &[PathBuf]) -> Result<Problem> {
        let problem = Problem::from_files(files).load_options(self.options()?);
        let document = problem.document()?;
        document.warnings().iter().filter(|warning| !document.refuses_game_for(warning)).for_each(output::note);
        Ok(problem)
    }

    /// Reads the files for a command that does not play the game, and prints the warnings with all slips.
    pub fn unplayed_problem(&self, files: &[PathBuf]) -> Result<Problem> {
        let problem = Problem::from_files(files).load_options(self.options()?);
        problem.warnings()?.iter().for_each(output::note);
        Ok(problem)
    }

    pub fn options(&self) -> Result<LoadOptions> {
        let mut options = LoadOptions::default();
        options.controllable = self.controllable.as_ref().map(|lists| {
            let labels = lists.iter().flat_map(|list| list.split(',')).map(str::trim);
            labels.filter(|label| !label.is_empty()).map(str::to_owned).collect()
        });
        options.safe = self.safe.clone();
        options.forbidden = self.forbidden.clone();
        options.objective = self.objective;
        options.goals = self.goals.clone();
        options.system = self.system.clone();
        options.outcomes = self.outcomes.map(|outcomes| match outcomes {
            OutcomesArg::Chosen => Outcomes::Chosen,
            OutcomesArg::Adversarial => Outcomes::Adversarial,
        });
        options.as_written = self.as_written;
        options.limits = self.limits();
        for assignment in &self.constants {
            options.set(assignment)?;
        }
        Ok(options)
    }
}

impl ModelArgs {
    /// See [`Overrides::problem`].
    pub fn problem(&self) -> Result<Problem> {
        self.overrides.problem(&self.files)
    }

    /// See [`Overrides::unplayed_problem`].
    pub fn unplayed_problem(&self) -> Result<Problem> {
        self.overrides.unplayed_problem(&self.files)
    }

    /// A check on outputs that knows every file that was read.
    pub fn outputs(&self, document: &Document) -> Outputs {
        let found = document.sources().iter().map(|source| Path::new(source.name()));
        Outputs::beside(self.files.iter().map(PathBuf::as_path).chain(found))
    }
}

/// The text of one of our own JSON files.
pub fn read_text(path: &Path) -> Result<String> {
    std::fs::read_to_string(path).map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))
}
