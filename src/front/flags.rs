//! A problem's settings as the program's flags. This is the one list of them: a new setting adds its line here.

use super::Problem;
use super::problem::{Deadline, Model};
use crate::report::invocation::{Flag, Invocation, Role};
use crate::synthesis::Algorithm;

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

    pub(super) fn invocation(&self) -> Invocation {
        let files = match &self.model {
            Model::Files(paths) => paths.iter().map(|path| path.display().to_string()).collect(),
            Model::Texts(sources) => sources.iter().map(|source| source.name().to_owned()).collect(),
            Model::Built(_) => Vec::new(),
        };
        let mut invocation = Invocation::new(files);
        invocation.add(Role::Game, self.model_flags());
        invocation.add(Role::Game, self.change_flags());
        invocation.add(Role::Question, self.question_flags());
        invocation.add(Role::Method, self.method_flags());
        invocation.add(Role::Limit, self.limit_flags());
        invocation
    }

    fn model_flags(&self) -> Vec<Option<Flag>> {
        let load = &self.load;
        let mut flags = vec![
            Flag::of("--system", load.system.as_ref()),
            Flag::of("--controllable", load.controllable.as_ref().map(|labels| labels.join(","))),
            Flag::of("--outcomes", load.outcomes.map(crate::formats::outcomes_name)),
            Flag::of("--safe", load.safe.as_ref()),
            Flag::of("--forbidden", load.forbidden.as_ref()),
            Flag::of("--objective", load.objective),
            Flag::switch("--as-written", load.as_written),
        ];
        flags.extend(load.goals.iter().map(|goal| Flag::of("--goal", Some(goal))));
        flags.extend(load.constants.iter().map(|(name, value)| Flag::of("--set", Some(format!("{name}={value}")))));
        flags
    }

    /// What changes the game once it is read. `explain` takes each of these too.
    fn change_flags(&self) -> Vec<Option<Flag>> {
        let deadline = self.deadline.as_ref().map(|deadline| match deadline {
            Deadline::At(time) => time.to_string(),
            Deadline::Least => "least".to_owned(),
        });
        let errors = self.sensing.errors.iter().map(|(variable, error)| format!("{variable}={error}"));
        vec![
            Flag::of("--period", self.timing.period.as_ref()),
            Flag::of("--commands-per-tick", Some(self.timing.commands_per_tick).filter(|it| *it != Default::default())),
            Flag::of("--delay", self.timing.delay.as_ref().map(|(least, most)| format!("{least},{most}"))),
            Flag::of("--dwell", self.timing.dwell.as_ref()),
            Flag::of("--sensor", self.has_sensors().then(|| errors.collect::<Vec<_>>().join(","))),
            Flag::of("--scale", self.sensing.scale),
            Flag::of("--deadline", deadline),
            Flag::of("--cells", self.cells.as_ref()),
        ]
    }

    /// What only `solve` takes.
    fn question_flags(&self) -> Vec<Option<Flag>> {
        vec![
            Flag::of("--within", self.within.as_ref()),
            Flag::of("--threshold", self.search.range()),
            Flag::of("--tolerance", self.search.tolerance.as_ref()),
            Flag::of("--margin", self.margin.as_ref()),
            Flag::switch("--strict", self.is_strict),
            Flag::switch("--cross-check", self.cross_checks),
        ]
    }

    fn method_flags(&self) -> Vec<Option<Flag>> {
        let algorithm = Some(self.options.algorithm).filter(|algorithm| *algorithm != Algorithm::default());
        let mut flags = vec![
            Flag::of("--backend", Some(self.backend.name())),
            Flag::of("--algorithm", algorithm.map(Algorithm::name)),
            Flag::switch("--from-initial", self.options.from_initial),
        ];
        flags.extend(self.load.limits.changed().map(|(flag, setting)| Flag::of(flag, Some(setting))));
        flags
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
