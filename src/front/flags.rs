//! A problem's settings as the program's flags. This is the one list of them: a new setting adds its line here.

use std::fmt::Display;

use super::problem::{Deadline, Model};
use super::{Error, ErrorKind, Problem, Result};
use crate::formats::invocation::{Flag, Invocation, Role};
use crate::formats::{outcomes_name, outcomes_named};
use crate::model::Objective;
use crate::synthesis::Algorithm;
use crate::transform::CommandsPerTick;

/// A flag that makes the game. A certificate stores it, so it goes both ways.
struct Setting {
    flag: &'static str,
    role: Role,
    get: fn(&Problem) -> Values,
    /// `None` if the value is malformed.
    set: fn(Problem, &str) -> Option<Problem>,
}

/// One for each time that a flag is given. That of a switch is `None`.
type Values = Vec<Option<String>>;

fn each(values: impl IntoIterator<Item = impl Display>) -> Values {
    values.into_iter().map(|value| Some(value.to_string())).collect()
}

const fn game(flag: &'static str, get: fn(&Problem) -> Values, set: fn(Problem, &str) -> Option<Problem>) -> Setting {
    Setting { flag, role: Role::Game, get, set }
}

const SETTINGS: &[Setting] = &[
    game("--system", |it| each(&it.load.system), |it, name| Some(it.system(name))),
    game(
        "--controllable",
        |it| each(it.load.controllable.as_ref().map(|labels| labels.join(","))),
        |it, labels| Some(it.controllable(labels.split(',').filter(|label| !label.is_empty()))),
    ),
    game(
        "--outcomes",
        |it| each(it.load.outcomes.map(outcomes_name)),
        |it, name| Some(it.outcomes(outcomes_named(name).ok()?)),
    ),
    game("--safe", |it| each(&it.load.safe), |it, set| Some(it.safe(set))),
    game("--forbidden", |it| each(&it.load.forbidden), |it, set| Some(it.forbidden(set))),
    game("--objective", |it| each(it.load.objective), |it, name| Some(it.objective(Objective::named(name)?))),
    game(
        "--as-written",
        |it| if it.load.as_written { vec![None] } else { Vec::new() },
        |it, nothing| nothing.is_empty().then(|| it.as_written(true)),
    ),
    game("--goal", |it| each(&it.load.goals), |it, set| Some(it.goal(set))),
    game(
        "--set",
        |it| each(it.load.constants.iter().map(|(name, value)| format!("{name}={value}"))),
        |it, assignment| assignment.split_once('=').map(|(name, value)| it.set(name, value)),
    ),
    game("--period", |it| each(&it.timing.period), |it, time| Some(it.period(time))),
    game(
        "--commands-per-tick",
        |it| each(Some(it.timing.commands_per_tick).filter(|most| *most != CommandsPerTick::default())),
        |it, most| Some(it.commands_per_tick(most)),
    ),
    game(
        "--delay",
        |it| each(it.timing.delay.as_ref().map(|(least, most)| format!("{least},{most}"))),
        |it, times| times.split_once(',').map(|(least, most)| it.delay(least, most)),
    ),
    game("--dwell", |it| each(&it.timing.dwell), |it, time| Some(it.dwell(time))),
    game(
        "--sensor",
        |it| {
            let errors = it.sensing.errors.iter().map(|(variable, error)| format!("{variable}={error}"));
            each(it.has_sensors().then(|| errors.collect::<Vec<_>>().join(",")))
        },
        |it, errors| {
            let add = |it: Problem, item: &str| item.rsplit_once('=').map(|(name, error)| it.sensor(name, error));
            errors.split(',').try_fold(it, add)
        },
    ),
    game("--scale", |it| each(it.sensing.scale), |it, scale| Some(it.scale(scale.parse().ok()?))),
    game(
        "--deadline",
        |it| {
            each(it.deadline.as_ref().map(|deadline| match deadline {
                Deadline::At(time) => time.to_string(),
                Deadline::Least => "least".to_owned(),
            }))
        },
        |it, time| Some(if time == "least" { it.least_deadline() } else { it.deadline(time) }),
    ),
    game("--cells", |it| each(&it.cells), |it, cells| Some(it.cells(cells))),
    Setting { role: Role::Start, ..game("--state", |it| each(&it.start), |it, state| Some(it.starting_at(state))) },
    Setting { role: Role::Question, ..game("--within", |it| each(&it.within), |it, set| Some(it.within(set))) },
];

impl Problem {
    /// The command that solves this problem, quoted for a POSIX shell. A game that was built in code has none.
    ///
    /// ```
    /// use lha_synth::{Backend, Problem};
    ///
    /// let problem = Problem::from_files(["my tank.pha"]).set("rest", 7).safe("level < 9").backend(Backend::Rust);
    /// let command = "lha-synth solve 'my tank.pha' --safe 'level < 9' --set rest=7 --backend rust";
    /// assert_eq!(problem.command().as_deref(), Some(command));
    /// ```
    pub fn command(&self) -> Option<String> {
        self.invocation().solve()
    }

    /// The flags that make its game differ from the model's own, each quoted for a POSIX shell.
    ///
    /// ```
    /// let problem = lha_synth::Problem::from_files(["tank.pha"]).period(0.5).set("rest", 7).threads(2);
    /// assert_eq!(problem.changes(), ["--set rest=7", "--period 1/2"]);
    /// ```
    pub fn changes(&self) -> Vec<String> {
        self.invocation().changes()
    }

    /// The problem with one more flag of a [recipe](Invocation::recipe).
    pub(super) fn with_flag(self, flag: &Flag) -> Result<Self> {
        let value = flag.value.as_deref().unwrap_or_default();
        let changed = match SETTINGS.iter().find(|setting| setting.flag == flag.name) {
            Some(setting) => (setting.set)(self, value),
            None => {
                let limits = value.parse().ok().and_then(|most| self.load.limits.with(&flag.name, most));
                limits.map(|limits| self.input_limits(limits))
            }
        };
        changed.ok_or_else(|| Error::new(ErrorKind::Input, format!("`{:.200}` is no setting", flag.to_string())))
    }

    pub(super) fn invocation(&self) -> Invocation {
        let files = match &self.model {
            Model::Files(paths) => paths.iter().map(|path| path.display().to_string()).collect(),
            Model::Texts(sources) => sources.iter().map(|source| source.name().to_owned()).collect(),
            Model::Built(_) => Vec::new(),
        };
        let mut invocation = Invocation::new(files);
        for setting in SETTINGS {
            let flag = |value| Some(Flag { name: setting.flag.to_owned(), value });
            invocation.add(setting.role, (setting.get)(self).into_iter().map(flag).collect());
        }
        invocation.add(Role::Question, self.question_flags());
        invocation.add(Role::Method, self.method_flags());
        let input_limits = self.load.limits.changed().map(|(flag, most)| Flag::of(flag, Some(most)));
        invocation.add(Role::Input, input_limits.collect());
        invocation.add(Role::Limit, self.limit_flags());
        invocation
    }

    /// What only `solve` takes.
    fn question_flags(&self) -> Vec<Option<Flag>> {
        vec![
            Flag::of("--threshold", self.search.range()),
            Flag::of("--tolerance", self.search.tolerance.as_ref()),
            Flag::of("--margin", self.margin.as_ref()),
            Flag::switch("--strict", self.is_strict),
            Flag::switch("--cross-check", self.cross_checks),
        ]
    }

    fn method_flags(&self) -> Vec<Option<Flag>> {
        let algorithm = Some(self.options.algorithm).filter(|algorithm| *algorithm != Algorithm::default());
        vec![
            Flag::of("--backend", Some(self.backend.name())),
            Flag::of("--algorithm", algorithm.map(Algorithm::name)),
            Flag::switch("--from-initial", self.options.from_initial),
        ]
    }

    fn limit_flags(&self) -> Vec<Option<Flag>> {
        let budget = &self.requests.budget;
        let timeout = self.requests.timeout.into_iter().chain(budget.time_allowed()).min();
        vec![
            Flag::of("--timeout", timeout.map(|time| time.as_secs_f64())),
            Flag::of("--max-iterations", budget.iterations_allowed()),
            Flag::of("--max-memory", budget.bytes_allowed()),
        ]
    }
}
