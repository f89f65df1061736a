//! The controller of a plant with controls that are real numbers.

mod code;
mod pilot;
mod tables;

use std::ops::RangeInclusive;
use std::sync::Arc;

use lha_checker::ModelReference;
use lha_checker::steps::{ControlLaw, Stretch};
use lha_model::steps::SteeredPlant;
use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr};

pub use self::pilot::Pilot;
pub(crate) use self::tables::Compiled;
use super::file::{FileError, law_from_json, law_to_json};
use crate::formats::Limits;
use crate::geometry::State;
use crate::limits::Budget;
use crate::model::{Game, in_steps};
use crate::synthesis::steering::{Initial, holds_all};
use crate::{Error, ErrorKind};

/// A controller that picks real numbers at each tick. It answers exactly as its code does.
///
/// Readings are in the order of [`measured`](Self::measured), and values of the controls in that of
/// [`controls`](Self::controls). Each is rounded to its [scale](Self::scale_of), which the proof covers. A method panics if
/// it gets another number of them.
#[derive(Clone, Debug)]
pub struct Steering {
    pub(crate) plant: Arc<SteeredPlant>,
    pub(crate) law: Arc<ControlLaw>,
    pub(crate) model: Option<ModelReference>,
    pub(crate) compiled: Arc<Compiled>,
}

impl Steering {
    pub(crate) fn new(game: &Game, law: ControlLaw, model: Option<ModelReference>) -> Result<Self, FileError> {
        let plant = SteeredPlant::new(game).map_err(|cause| FileError(format!("it has controls, but {cause}")))?;
        if !law.fits(&plant) {
            return Err(FileError("its law does not fit its game".to_owned()));
        }
        Ok(Self { compiled: Compiled::new(&plant, &law).into(), plant: plant.into(), law: law.into(), model })
    }

    /// The game that it wins.
    pub fn game(&self) -> &Game {
        &self.plant.sampled.game
    }

    /// The game's variables that it reads. With dead time, the last are the controls of earlier ticks, which a [`Pilot`] keeps.
    pub fn measured(&self) -> Vec<usize> {
        self.plant.states()
    }

    /// The game's variables that it sets.
    pub fn controls(&self) -> &[usize] {
        &self.plant.controls
    }

    /// The number by which its code takes a variable that it reads or sets to be multiplied.
    pub fn scale_of(&self, variable: usize) -> &BigRational {
        &self.law.frame.scales[variable]
    }

    /// The readings that exact sensors give of a state.
    pub fn readings_of(&self, state: &State) -> Vec<BigRational> {
        self.measured().into_iter().map(|variable| state.values[variable].clone()).collect()
    }

    /// Values well within those that are permitted. `None` if no state of the region gives these readings.
    pub fn control(&self, readings: &[BigRational]) -> Option<Vec<BigRational>> {
        self.answer(readings, None)
    }

    /// The proposal if it is permitted, and otherwise the last permitted values on the way to it from those of
    /// [`control`](Self::control).
    pub fn shield(&self, readings: &[BigRational], proposal: &[BigRational]) -> Option<Vec<BigRational>> {
        self.answer(readings, Some(&self.in_steps(self.controls(), proposal)))
    }

    /// With a goal, the most ticks that it takes from these readings. It is 0 with safety.
    pub fn rank(&self, readings: &[BigRational]) -> Option<usize> {
        self.compiled.answer(&self.in_steps(&self.measured(), readings), None).1
    }

    /// Inequalities over the controls, numbered from 0, within which any multiples of their steps are permitted.
    pub fn permitted(&self, readings: &[BigRational]) -> Vec<Constraint> {
        let Some(stage) = self.rank(readings) else { return vec![Constraint::unsatisfiable()] };
        let constraint = |(factors, bound): (&[i32], i64)| {
            let terms = factors.iter().zip(self.controls()).map(|(&it, &at)| self.scale_of(at) * BigInt::from(it));
            LinearExpr::new(terms.enumerate(), BigRational::default()).at_most(bound)
        };
        self.compiled.permitted(stage, &self.in_steps(&self.measured(), readings)).map(constraint).collect()
    }

    /// For each control, the values that are permitted while the others have those of [`control`](Self::control).
    pub fn ranges(&self, readings: &[BigRational]) -> Option<Vec<RangeInclusive<BigRational>>> {
        let own = self.control(readings)?;
        let end = |control: usize, end: i64| {
            let mut proposal = own.clone();
            proposal[control] = self.law.frame.value(self.controls()[control], end);
            Some(self.shield(readings, &proposal)?.swap_remove(control))
        };
        let spans = self.controls().iter().map(|&variable| self.law.frame.domain[variable]).enumerate();
        spans.map(|(control, span)| Some(end(control, span.low)?..=end(control, span.high)?)).collect()
    }

    fn answer(&self, readings: &[BigRational], proposal: Option<&[i32]>) -> Option<Vec<BigRational>> {
        let (steps, stage) = self.compiled.answer(&self.in_steps(&self.measured(), readings), proposal);
        stage.map(|_| self.values_of(steps))
    }

    fn values_of(&self, controls: Vec<i32>) -> Vec<BigRational> {
        self.controls().iter().zip(controls).map(|(&at, steps)| self.law.frame.value(at, steps.into())).collect()
    }

    fn in_steps(&self, variables: &[usize], values: &[BigRational]) -> Vec<i32> {
        assert_eq!(variables.len(), values.len(), "each variable needs one value");
        variables.iter().zip(values).map(|(&variable, value)| in_steps(value, self.scale_of(variable))).collect()
    }

    /// Shows that it wins its game from every initial state.
    ///
    /// # Errors
    /// If it does not, or a limit is reached.
    pub fn check(&self, budget: &Budget) -> Result<(), Error> {
        let (plant, law) = (&*self.plant, &self.law);
        let flaw = |cause: &str| Error::new(ErrorKind::Input, format!("the controller is flawed: {cause}"));
        let stretch = Stretch::new(plant, &law.frame).ok_or_else(|| flaw("no period is shown to be safe"))?;
        law.check(plant, &stretch, budget)?;
        if !law.bears_sensors(plant) {
            return Err(flaw("it does not bear its sensors' errors"));
        }
        holds_all(law, plant, &Initial::of(plant))
            .then_some(())
            .ok_or_else(|| flaw("its region lacks an initial state"))
    }

    /// The text of a controller file, which holds the game too.
    pub fn to_json(&self) -> String {
        law_to_json(self.game(), &self.law, self.model.clone())
    }

    /// Reads that text. It gives `None` for a controller without controls. Only [`check`](Self::check) shows that it is safe.
    ///
    /// # Errors
    /// If it is no controller file, comes from a later version, or exceeds a limit.
    pub fn from_json(text: &str, limits: &Limits) -> Result<Option<Self>, FileError> {
        law_from_json(text, limits)?.map(|(game, law, model)| Self::new(&game, law, model)).transpose()
    }
}
