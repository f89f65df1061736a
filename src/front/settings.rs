//! The settings of a problem.

use std::fmt::Display;
use std::sync::OnceLock;
use std::time::Duration;

use nnc_polyhedra::BigRational;

use super::{Backend, Error, ErrorKind, Problem};
use crate::formats::{Limits, LoadOptions, parse_number};
use crate::limits::Budget;
use crate::model::Outcomes;
use crate::synthesis::{Algorithm, Autosave, Checkpoint};
use crate::transform::Timing;

/// # The model
impl Problem {
    /// `--controllable`: the controller's labels, instead of those in the files.
    pub fn controllable(self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.reading(|load| load.controllable = Some(labels.into_iter().map(Into::into).collect()))
    }

    /// `--safe`: the states to stay in, as a set's name or a formula. It replaces the files' set `safe`.
    pub fn safe(self, set: impl Into<String>) -> Self {
        self.reading(|load| load.safe = Some(set.into()))
    }

    /// `--forbidden`: the states to avoid, written like [`safe`](Self::safe). It replaces the files' set `forbidden`.
    pub fn forbidden(self, set: impl Into<String>) -> Self {
        self.reading(|load| load.forbidden = Some(set.into()))
    }

    /// `--set`: another value for a constant, such as `6`, `0.1` or `"2/3"`.
    pub fn set(self, constant: impl Into<String>, value: impl Display) -> Self {
        self.reading(|load| load.constants.push((constant.into(), value.to_string())))
    }

    /// `--outcomes`: who picks the result of a command that has several.
    pub fn outcomes(self, outcomes: Outcomes) -> Self {
        self.reading(|load| load.outcomes = Some(outcomes))
    }

    /// `--as-written`: solve [the paper's formulas alone](crate::model::Game::as_written), and let slips only warn.
    pub fn as_written(self, as_written: bool) -> Self {
        self.reading(|load| load.as_written = as_written)
    }

    /// `--system`: the automaton or component to work on.
    pub fn system(self, name: impl Into<String>) -> Self {
        self.reading(|load| load.system = Some(name.into()))
    }

    /// `--max-locations` and its like: how large an input may be.
    pub fn input_limits(self, limits: Limits) -> Self {
        self.reading(|load| load.limits = limits)
    }

    /// All of the above at once, in place of what was set before.
    pub fn load_options(self, options: LoadOptions) -> Self {
        self.reading(|load| *load = options)
    }

    pub(super) fn reading(mut self, change: impl FnOnce(&mut LoadOptions)) -> Self {
        change(&mut self.load);
        Self { document: OnceLock::new(), game: OnceLock::new(), ..self }
    }
}

/// # Changes to the game
///
/// A number is read exactly from the way that it prints, so `1`, `0.1`, `"1/3"` and a `BigRational` all work, and
/// `0.1` is one tenth.
impl Problem {
    /// `--period`: the controller decides only at time 0 and at each multiple of this.
    pub fn period(mut self, period: impl Display) -> Self {
        self.timing.period = self.number("period", &period);
        self.changed()
    }

    /// `--delay`: a command takes effect between these two times after it is given.
    pub fn delay(mut self, least: impl Display, most: impl Display) -> Self {
        self.timing.delay = self.number("delay", &least).zip(self.number("delay", &most));
        self.changed()
    }

    /// `--dwell`: at least this much time passes between two commands.
    pub fn dwell(mut self, time: impl Display) -> Self {
        self.timing.dwell = self.number("dwell time", &time);
        self.changed()
    }

    /// `--commands-per-tick`: how many commands may be given at one tick, a number or `"all"`. The default is one.
    pub fn commands_per_tick(mut self, most: impl Display) -> Self {
        match most.to_string().parse() {
            Ok(most) => self.timing.commands_per_tick = most,
            Err(error) => self.bad_setting = self.bad_setting.or(Some(Error::from(error))),
        }
        self.changed()
    }

    /// All four at once, in place of what was set before.
    pub fn timing(self, timing: Timing) -> Self {
        Self { timing, ..self }.changed()
    }

    /// `explain --state`: makes this the only initial state, as in `"fill & x == 1/2 & t == 0"`.
    pub fn starting_at(self, state: impl Into<String>) -> Self {
        Self { start: Some(state.into()), ..self }.changed()
    }

    pub(super) fn changed(self) -> Self {
        Self { game: OnceLock::new(), ..self }
    }

    pub(super) fn number(&mut self, setting: &str, value: &dyn Display) -> Option<BigRational> {
        let refused = |cause| Error::new(ErrorKind::Input, format!("the {setting}: {cause}"));
        let number = parse_number(&value.to_string()).map_err(refused);
        self.bad_setting = self.bad_setting.take().or(number.clone().err());
        number.ok()
    }
}

/// # The method
impl Problem {
    /// `--backend`: the polyhedra library. [`Backend::from_env`] is the program's default.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// `--algorithm`: ours, or one of the paper's.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.options.algorithm = algorithm;
        self
    }

    /// `--threads`: the most threads to use, instead of one for each core. The result does not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// `--from-initial`: decide the verdict without the complete region.
    pub fn from_initial(mut self, from_initial: bool) -> Self {
        self.options.from_initial = from_initial;
        self
    }

    /// `--within`: an operating envelope, written like [`safe`](Self::safe). The controller must also stay in it. A
    /// win is a win of the whole game; a loss [within it](super::Solved::lost_within_envelope) leaves the verdict unknown.
    pub fn within(self, set: impl Into<String>) -> Self {
        Self { within: Some(set.into()), ..self }
    }

    /// `--margin`: where a deadline is open, the controller acts once each variable is this near to it.
    pub fn margin(mut self, margin: impl Display) -> Self {
        self.margin = self.number("margin", &margin);
        self
    }

    /// `--strict`: each warning is an error.
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// `--cross-check`: solve on both back ends. It is an error if they disagree.
    pub fn cross_check(self, cross_checks: bool) -> Self {
        Self { cross_checks, ..self }
    }

    /// Keep the reason for each lost piece. That takes memory, and spares a certificate or an explanation from
    /// solving the game again.
    pub fn keep_reasons(mut self, keep_reasons: bool) -> Self {
        self.options.keep_reasons = keep_reasons;
        self
    }

    pub(crate) fn record_sor_calls(mut self, records: bool) -> Self {
        self.options.record_sor_calls = records;
        self
    }
}

/// # Limits and long runs
impl Problem {
    /// The time for each request: solving, and then each thing that is asked of the result.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.requests.timeout = Some(timeout);
        self
    }

    /// `--timeout`, `--max-iterations` and `--max-memory`, with an interrupt flag and a progress callback. All
    /// requests share it, and its deadline if it has one.
    pub fn budget(mut self, budget: Budget) -> Self {
        self.requests.budget = budget;
        self
    }

    /// `--checkpoint`: where to hand the progress at intervals, and when the run stops or ends.
    pub fn autosave(mut self, autosave: Autosave) -> Self {
        self.options.autosave = Some(autosave);
        self
    }

    /// `--resume`: go on from an earlier run on the same game.
    pub fn resume(mut self, checkpoint: Checkpoint) -> Self {
        self.options.resume = Some(checkpoint);
        self
    }
}
