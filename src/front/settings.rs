//! The settings of a problem.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use nnc_polyhedra::Poly;

use super::Problem;
use super::problem::Watcher;
use crate::formats::{Flag, Limits};
use crate::limits::Budget;
use crate::model::{Objective, Outcomes};
use crate::plan::Deadline;
use crate::synthesis::{Algorithm, Autosave, Checkpoint, Outcome, Threshold};
use crate::transform::Timing;
use crate::{Backend, Error};

/// # The model
impl Problem {
    /// `--controllable`: the controller's labels, instead of those in the files.
    pub fn controllable(self, labels: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|it| it.load.controllable = Some(labels.into_iter().map(Into::into).collect()))
    }

    /// `--safe`: the states to stay in, as a set's name or a formula. It replaces the files' set `safe`.
    pub fn safe(self, set: impl Into<String>) -> Self {
        self.with(|it| it.load.safe = Some(set.into()))
    }

    /// `--forbidden`: the states to avoid, written like [`safe`](Self::safe). It replaces the files' set `forbidden`.
    pub fn forbidden(self, set: impl Into<String>) -> Self {
        self.with(|it| it.load.forbidden = Some(set.into()))
    }

    /// `--objective`: what the controller has to achieve, instead of what the files say.
    pub fn objective(self, objective: Objective) -> Self {
        self.with(|it| it.load.objective = Some(objective))
    }

    /// `--goal`: one more goal, written like [`safe`](Self::safe). The first replaces all those of the files.
    pub fn goal(self, set: impl Into<String>) -> Self {
        self.with(|it| it.load.goals.push(set.into()))
    }

    /// `--set`: another value for a constant, such as `6`, `0.1` or `"2/3"`.
    pub fn set(self, constant: impl Into<String>, value: impl Display) -> Self {
        self.with(|it| it.load.constants.push((constant.into(), value.to_string())))
    }

    /// `--outcomes`: who picks the result of a command that has several.
    pub fn outcomes(self, outcomes: Outcomes) -> Self {
        self.with(|it| it.load.outcomes = Some(outcomes))
    }

    /// `--as-written`: solve [the paper's formulas alone](crate::model::Game::as_written), and let slips only warn.
    pub fn as_written(self, as_written: bool) -> Self {
        self.with(|it| it.load.as_written = as_written)
    }

    /// `--system`: the automaton or component to work on.
    pub fn system(self, name: impl Into<String>) -> Self {
        self.with(|it| it.load.system = Some(name.into()))
    }

    /// `--max-locations` and its like: how large an input may be.
    pub fn input_limits(self, limits: Limits) -> Self {
        self.with(|it| it.load.limits = limits)
    }
}

/// # Changes to the game
///
/// A number is read exactly from the way that it prints, so `1`, `0.1`, `"1/3"` and a `BigRational` all work, and
/// `0.1` is one tenth.
impl Problem {
    /// `--period`: the controller decides only at time 0 and at each multiple of this.
    pub fn period(self, period: impl Display) -> Self {
        self.flag("--period", period)
    }

    /// `--delay`: a command takes effect between these two times after it is given.
    pub fn delay(self, least: impl Display, most: impl Display) -> Self {
        self.flag("--delay", format!("{least},{most}"))
    }

    /// `--dwell`: at least this much time passes between two commands.
    pub fn dwell(self, time: impl Display) -> Self {
        self.flag("--dwell", time)
    }

    /// `--levels`: each control has so many evenly spaced values, or stays between two of them.
    pub fn levels(self, count: usize) -> Self {
        self.flag("--levels", count)
    }

    /// `--commands-per-tick`: how many commands may be given at one tick, a number or `"all"`. The default is one.
    pub fn commands_per_tick(self, most: impl Display) -> Self {
        self.flag("--commands-per-tick", most)
    }

    /// All four at once, in place of what was set before.
    pub fn timing(self, timing: Timing) -> Self {
        self.with(|it| it.timing = timing)
    }

    /// `--avoid`: each state is unsafe in which the guard of a jump of the environment with this label holds.
    pub fn avoid(self, label: impl Into<String>) -> Self {
        self.with(|it| it.avoided.push(label.into()))
    }

    /// `explain --state`: makes this the only initial state, as in `"fill & x == 1/2 & t == 0"`.
    pub fn starting_at(self, state: impl Into<String>) -> Self {
        self.with(|it| it.start = Some(state.into()))
    }

    /// `--sensor`: at each tick of the [period](Self::period), the controller reads this variable with an error of up
    /// to so much. Call it once for each such variable.
    ///
    /// ```
    /// use lha_synth::Problem;
    /// use lha_synth::synthesis::Verdict;
    ///
    /// let tank = |error| Problem::from_files(["models/noisy-tank.pha"]).period(1).sensor("x", error).solve();
    /// assert_eq!(tank(2.9)?.verdict(), Verdict::Controllable);
    /// assert_eq!(tank(3.1)?.verdict(), Verdict::Unknown);
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    pub fn sensor(self, variable: impl Into<String>, error: impl Display) -> Self {
        self.flag("--sensor", format!("{}={error}", variable.into()))
    }

    /// `--scale`: the readings are rounded to the nearest multiple of `1 / scale`, as generated code takes them. It is a
    /// number, or a text such as `"pressure=0.01"`. With a [sensor](Self::sensor), the default is 1000.
    pub fn scale(self, scale: impl Display) -> Self {
        self.flag("--scale", scale)
    }

    /// `--deadline`: the goal must be reached within this time. The game gets the variable `time_left`.
    ///
    /// With the objective stay, the play must be in the goal from that time on. With recur, each visit must come at a
    /// tick, and within this time of the last.
    pub fn deadline(self, time: impl Display) -> Self {
        self.flag("--deadline", time)
    }

    /// `--deadline least`: find the [least deadline](super::Solved::least_deadline), and solve for it. If the bound is not
    /// attained, the result is for the deadline that is one [margin](Self::margin) longer.
    pub fn least_deadline(self) -> Self {
        self.with(|it| it.deadline = Some(Deadline::Least))
    }

    /// `--cells`: the cells on which the rates of affine flows are bounded by constants. `"x=18:22:16"` cuts a range
    /// into equal bands. The default is `"auto"`, which refines the cells until there is a verdict.
    ///
    /// ```
    /// use lha_synth::synthesis::Verdict;
    /// use lha_synth::{Backend, Problem};
    ///
    /// let room = Problem::from_files(["models/thermostat.pha"]).set("start", 21).backend(Backend::Rust);
    /// assert_eq!(room.clone().cells("x=18:22:1").solve()?.verdict(), Verdict::Unknown);
    /// assert_eq!(room.solve()?.verdict(), Verdict::Controllable);
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    ///
    /// Every verdict holds of the plant itself. Where only the cells' rates lose, it is unknown.
    pub fn cells(self, cells: impl Display) -> Self {
        self.flag("--cells", cells)
    }

    /// Gives a setting the value that its flag would. A bad one is the error of whatever needs the settings.
    fn flag(self, name: &str, value: impl Display) -> Self {
        let (flag, mut applied) = (Flag { name: name.to_owned(), value: Some(value.to_string()) }, Ok(()));
        let mut problem = self.with(|it| applied = it.apply(u16::MAX, &flag));
        problem.bad_setting = problem.bad_setting.or(applied.err().map(Error::from));
        problem
    }
}

/// # The method
impl Problem {
    /// `--backend`: the polyhedra library. [`Backend::from_env`] is the program's default.
    pub fn backend(self, backend: Backend) -> Self {
        self.with(|it| it.backend = backend)
    }

    /// `--algorithm`: ours, or one of the paper's.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        self.with(|it| it.algorithm = algorithm)
    }

    /// `--threads`: the most threads to use, instead of one for each core. The result does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        self.with(|it| it.threads = Some(threads))
    }

    /// `--complete`: go on to the complete region, however long that takes.
    pub fn complete(self, is_complete: bool) -> Self {
        self.with(|it| it.is_complete = is_complete)
    }

    /// `--whole`: solve the game as it stands. The result is then never one of [teams](super::Solved::teams), and has no
    /// period or deadline of the solver's choice.
    pub fn whole(self, is_whole: bool) -> Self {
        self.with(|it| it.is_whole = is_whole)
    }

    /// The problem of a command that is about the region itself.
    #[cfg(feature = "cli")]
    pub(crate) fn complete_unless_from_initial(self) -> Self {
        self.with(|it| it.is_complete |= !it.from_initial).whole(true)
    }

    /// Calls `watcher` with the result so far, if the verdict is known while the complete region is still being tried.
    pub fn on_verdict(mut self, watcher: impl Fn(&Outcome<Poly>) + Send + Sync + 'static) -> Self {
        self.verdict_watcher = Some(Watcher(Arc::new(watcher)));
        self
    }

    /// `--from-initial`: stop at the verdict, and spend no work on the complete region.
    pub fn from_initial(self, from_initial: bool) -> Self {
        self.with(|it| it.from_initial = from_initial)
    }

    /// `--within`: an operating envelope, written like [`safe`](Self::safe). The controller must also stay in it. A
    /// win is a win of the whole game; a loss [within it](super::Solved::lost_within_envelope) leaves the verdict unknown.
    pub fn within(self, set: impl Into<String>) -> Self {
        self.with(|it| it.within = Some(set.into()))
    }

    /// `--prefer`: the [controller](super::Solved::controller) keeps this set, written like [`safe`](Self::safe), wherever
    /// it can. The verdict and the region stay as they are.
    pub fn prefer(self, set: impl Into<String>) -> Self {
        self.with(|it| it.prefer = Some(set.into()))
    }

    /// `--margin`: where a deadline is open, the controller acts once each variable is this near to it.
    pub fn margin(self, margin: impl Display) -> Self {
        self.flag("--margin", margin)
    }

    /// `--threshold`: [`solve`](Self::solve) finds where between two values of a constant the verdict changes.
    ///
    /// Its result has the [threshold](super::Solved::threshold), and is otherwise that of the winning value nearest to the
    /// change. To every other method, the constant is `low`.
    ///
    /// ```
    /// use lha_synth::Problem;
    ///
    /// let solved = Problem::from_files(["models/first.pha"]).threshold("rest", 1, 10).solve()?;
    /// let longest_rest = solved.threshold().and_then(|threshold| threshold.winning());
    /// assert_eq!(longest_rest.map(ToString::to_string).as_deref(), Some("3"));
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    pub fn threshold(self, constant: impl Into<String>, low: impl Display, high: impl Display) -> Self {
        self.flag("--threshold", format!("{}={low}:{high}", constant.into()))
    }

    /// `--tolerance`: the search for a threshold ends at two values that are this close.
    pub fn tolerance(self, tolerance: impl Display) -> Self {
        self.flag("--tolerance", tolerance)
    }

    /// Calls `watcher` with what is known of the threshold after each solve.
    pub fn on_trial(mut self, watcher: impl Fn(&Threshold) + Send + Sync + 'static) -> Self {
        self.watcher = Some(Watcher(Arc::new(watcher)));
        self
    }

    /// `--strict`: each warning is an error.
    pub fn strict(self, is_strict: bool) -> Self {
        self.with(|it| it.is_strict = is_strict)
    }

    /// `--cross-check`: solve on both back ends. It is an error if they disagree.
    pub fn cross_check(self, cross_checks: bool) -> Self {
        self.with(|it| it.cross_checks = cross_checks)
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
