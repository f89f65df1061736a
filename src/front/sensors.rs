//! Controllers that see the state with an error.

use std::fmt::Display;

use nnc_polyhedra::{BigRational, Poly};
use num_traits::Signed;

use super::origin::Found;
use super::problem::Deadline;
use super::{Backend, Error, ErrorKind, Problem, Result, Solved};
use crate::analysis::{Confusion, Warning, WarningKind};
use crate::model::{DEFAULT_SCALE, Game, Objective, Outcomes};
use crate::synthesis::{Arena, Options, Outcome};
use crate::transform::with_sensors;

/// The settings as they were given.
#[derive(Clone, Debug, Default)]
pub(super) struct Sensing {
    pub errors: Vec<(String, BigRational)>,
    pub scale: Option<u32>,
}

fn refused<T>(cause: impl Display) -> Result<T> {
    Err(Error::new(ErrorKind::Input, cause))
}

/// # Sensors
impl Problem {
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
    pub fn sensor(mut self, variable: impl Into<String>, error: impl Display) -> Self {
        let error = self.number("sensor's error", &error);
        self.sensing.errors.extend(error.map(|error| (variable.into(), error)));
        self.changed()
    }

    /// `--scale`: with a [sensor](Self::sensor), the readings are also rounded to the nearest multiple of `1 / scale`,
    /// as generated code takes them. The default is 1000.
    pub fn scale(mut self, scale: u32) -> Self {
        self.sensing.scale = Some(scale);
        self.changed()
    }

    pub(super) fn has_sensors(&self) -> bool {
        !self.sensing.errors.is_empty()
    }

    /// The model's game as a controller with sensors plays it: not knowing the state, it cannot pick an outcome.
    pub(super) fn without_choice_of_outcomes(&self, game: Game) -> Result<Game> {
        if !self.has_sensors() {
            return Ok(game);
        }
        if game.stated_outcomes() == Some(Outcomes::Chosen)
            && Arena::<Poly>::new(&game).edge_with_several_outcomes().is_some()
        {
            return refused(
                "a controller with `--sensor` does not know the state, so it cannot pick a command's outcome; \
                 leave out `--outcomes chosen`, or give each choice its own label",
            );
        }
        Ok(game.with_outcomes(Outcomes::Adversarial))
    }

    pub(super) fn with_sensors(&self, game: Game) -> Result<Game> {
        match self.sensing.scale {
            Some(0) => return refused("the scale must be positive"),
            Some(_) if !self.has_sensors() => {
                return refused(
                    "`--scale` needs `--sensor`; an error of 0, as in `--sensor x=0`, covers rounding alone",
                );
            }
            _ if !self.has_sensors() => return Ok(game),
            _ => {}
        }
        if self.timing.period.is_none() {
            return refused("`--sensor` needs `--period`, which says when the sensors are read");
        }
        self.check_objective(game.objective())?;
        let mut errors = self.errors_by_variable()?;
        errors.resize(game.automaton().dimension(), BigRational::default());
        Ok(with_sensors(&game, errors, self.sensing.scale.unwrap_or(DEFAULT_SCALE)))
    }

    fn errors_by_variable(&self) -> Result<Vec<BigRational>> {
        let written = self.written_game()?;
        let names = written.automaton().variables();
        let mut errors = vec![None; names.len()];
        for (name, error) in &self.sensing.errors {
            let Some(variable) = written.automaton().find_variable(name) else {
                return refused(format!("`--sensor`: the model has no variable `{name}`; it has {}", names.join(", ")));
            };
            if error.is_negative() {
                return refused(format!("`--sensor`: the error of `{name}` must not be negative"));
            }
            if errors[variable].replace(error.clone()).is_some() {
                return refused(format!("`--sensor`: `{name}` is given twice"));
            }
        }
        Ok(errors.into_iter().map(Option::unwrap_or_default).collect())
    }

    fn check_objective(&self, objective: Objective) -> Result<()> {
        const NO_RANK: &str = "each command would have to lower the state's rank, which a reading does not show";
        refused(match (objective, &self.deadline) {
            (Objective::Safety, _) | (Objective::Reach, Some(Deadline::At(_))) => return Ok(()),
            (Objective::Reach, Some(Deadline::Least)) => "with `--sensor`, give the deadline as a number".to_owned(),
            (Objective::Recur, _) => "`--sensor` does not go with the objective recur: the controller has to note \
                                      each visit to a goal, which a reading does not show"
                .to_owned(),
            _ => format!("with `--sensor`, the objective {objective} needs `--deadline`: {NO_RANK}"),
        })
    }

    /// Solves a game with sensors and a deadline, as the safety game of holding on until the goal.
    pub(super) fn pursue_with_sensors(&self, backend: Backend, options: &Options) -> Result<Found> {
        let outcome = self.solve_as_safety(self.game()?, backend, options)?;
        let stop = outcome.stop();
        Ok(Found::through_safety(self.game()?, outcome, stop, None, options))
    }
}

/// # Sensors
impl Solved {
    /// Whether the game is won with exact readings, and no controller was found for its [sensors](Problem::sensor).
    /// The verdict is then unknown, since one may still exist.
    pub fn is_lost_to_sensors(&self) -> bool {
        let Outcome::Stopped(partial) = self.outcome() else { return false };
        let is_lost_anyway = self.outcome().lost_initial_state().or(partial.lost_within_envelope()).is_some();
        self.game().provenance().sensors().is_some() && partial.stop().is_none() && !is_lost_anyway
    }

    /// A reading that no command suits, if the game [is lost to its sensors](Self::is_lost_to_sensors).
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn confusion(&self) -> Result<Option<Confusion>> {
        if !self.is_lost_to_sensors() {
            return Ok(None);
        }
        self.requests.run(|budget| Ok(Confusion::find(self.solvers_outcome(), budget)?))
    }

    /// A warning if the controller bears the sensors' errors, but not the rounding of its readings too.
    pub(super) fn rounding_warning(&self) -> Option<Warning> {
        let sensors = self.game().provenance().sensors()?;
        let message = format!(
            "no controller was found that also bears the rounding of its readings to 1/{}\n  \
             the result is for readings that are not rounded, so it cannot be exported as code at that scale; \
             a larger `--scale` may leave room",
            sensors.scale()
        );
        leaves_out_rounding(self.game()).then(|| Warning::new(WarningKind::Rounding, message))
    }
}

/// Whether a game's readings are not rounded, although rounding to its scale could change them.
pub(super) fn leaves_out_rounding(game: &Game) -> bool {
    game.provenance().sensors().is_some_and(|sensors| {
        with_sensors(game, sensors.errors.clone(), sensors.scale()).provenance().sensors() != Some(sensors)
    })
}
