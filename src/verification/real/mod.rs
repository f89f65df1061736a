//! Real runs of an affine plant. Floating point guesses one, and an exact enclosure proves it.
//!
//! Inputs and disturbances are held for a while, so between their changes the plant follows one linear equation.
//!
//! **The search** is in floating point. It picks a start, edges, their times and piecewise constant inputs at random,
//! and changes them while the run comes nearer to an unsafe state. The adjoint equation tells it when to switch an
//! input. It is seeded, and takes turns with the cells by counted work, so the same input and back end give the same
//! run.
//!
//! **The proof** is in exact arithmetic. It encloses the matrix exponential of each wait, and halves the wait until
//! each part provably keeps the invariant. Where a wait ends on a face, such as the guard `x == 0`, a change of sign
//! shows that the face is reached. The state then satisfies that equation exactly, so it can go on from the border of
//! an invariant.

mod choice;
mod form;
mod guess;
mod mode;
mod outline;
mod proof;
mod shown;
#[cfg(test)]
mod tests;
mod work;

use self::guess::Guesser;
use self::mode::Modes;
use self::proof::Prover;
pub use self::shown::Drive;
pub(crate) use self::shown::RealRun;
use self::work::Work;
use crate::limits::{Budget, Stop};
use crate::model::SafetyProblem;

/// A guess is tried with so many digits in its free choices, since short ones are easier to read.
const DIGITS: [i32; 3] = [2, 4, 9];

/// A search for a run to an unsafe state, in turns. It is seeded and counts its work, so it always finds the same.
pub(crate) struct Shooting<'a> {
    modes: Modes<'a>,
    guesser: Guesser,
    prover: Prover,
}

impl<'a> Shooting<'a> {
    pub fn new(problem: &'a SafetyProblem, budget: &'a Budget) -> Self {
        let modes = Modes::new(problem, Work::new(budget));
        Self { guesser: Guesser::new(&modes, budget.iterations_allowed()), prover: Prover::default(), modes }
    }

    /// Searches for so many more operations. What a turn overdraws is taken from the next.
    pub fn go_on(&mut self, operations: u64) -> Result<Option<RealRun>, Stop> {
        if self.modes.vary() {
            self.guesser.start_anew(&self.modes);
            self.prover = Prover::default();
        }
        let work = &self.modes.work;
        work.allow(operations);
        while let Some(outline) = self.guesser.next(&self.modes) {
            if let Some(run) = DIGITS.iter().find_map(|&digits| self.prover.prove(&self.modes, &outline, digits)) {
                return Ok(Some(run));
            }
        }
        work.check().map(|()| None)
    }
}
