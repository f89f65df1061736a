//! A controller with controls at work, as generated code would run it.

use nnc_polyhedra::BigRational;

use super::Steering;

/// A [`Steering`] with its memory of the controls that are still on their way. It gives the answers of the generated
/// `step` and `step_with`, and a method panics if it gets the wrong number of values.
#[derive(Clone, Debug)]
pub struct Pilot {
    steering: Steering,
    earlier: Vec<i32>,
    /// That of the last readings.
    rank: Option<usize>,
    is_outside: bool,
}

impl Steering {
    /// The controller at time 0.
    pub fn start(&self) -> Pilot {
        Pilot { steering: self.clone(), earlier: self.compiled.earlier.clone(), rank: None, is_outside: false }
    }

    /// The variables that a [`Pilot`] takes readings of: those that are [measured](Self::measured), less the earlier controls.
    pub fn sensors(&self) -> Vec<usize> {
        self.measured()[..self.compiled.known - self.compiled.earlier.len()].to_vec()
    }
}

impl Pilot {
    /// The controls for this tick. Call it exactly once a tick, with a value for each of the [sensors](Steering::sensors).
    pub fn step(&mut self, readings: &[BigRational]) -> Vec<BigRational> {
        self.tick(readings, None)
    }

    /// [`step`](Self::step) as a [shield](Steering::shield).
    pub fn step_with(&mut self, readings: &[BigRational], proposal: &[BigRational]) -> Vec<BigRational> {
        self.tick(readings, Some(&self.steering.in_steps(self.steering.controls(), proposal)))
    }

    /// Whether the last readings were outside the winning region, so that nothing is proved of the controls.
    pub fn is_outside(&self) -> bool {
        self.is_outside
    }

    /// Whether they showed a goal that was to be reached.
    pub fn has_arrived(&self) -> bool {
        self.rank == Some(0) && self.steering.game().objective().ends_in_goal()
    }

    fn tick(&mut self, readings: &[BigRational], proposal: Option<&[i32]>) -> Vec<BigRational> {
        let readings = self.steering.in_steps(&self.steering.sensors(), readings);
        let (controls, rank) = self.steering.compiled.tick(&readings, &mut self.earlier, proposal);
        (self.rank, self.is_outside) = (rank, rank.is_none());
        self.steering.values_of(controls)
    }
}
