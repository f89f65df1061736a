//! One attempt on cells that may be too coarse.

use nnc_polyhedra::Polyhedron;

use super::attempt::{Attempt, Ending};
use crate::limits::Stop;
use crate::synthesis::complement::complement;
use crate::synthesis::meter::Work;
use crate::synthesis::safety::job::{End, Found, Job};
use crate::synthesis::trial::CellTrial;

/// A run that has made only a few sweeps is more likely large than endless, and finer cells would make it larger.
fn allowance_at(allowance: Work, sweeps: u64) -> Work {
    const FEW_SWEEPS: u64 = 6;
    const PATIENCE: Work = 8;
    allowance.saturating_mul(if sweeps < FEW_SWEEPS { PATIENCE } else { 1 })
}

impl<P: Polyhedron> Job<'_, P> {
    /// The complete solver with its guesses. If its work runs out, `restless` gets the locations that still changed.
    ///
    /// The game has so many `copies` of each cell, and each gets the trial's allowance.
    pub(in crate::synthesis) fn try_cells(
        &mut self,
        trial: &CellTrial,
        copies: Work,
        restless: &mut Vec<usize>,
    ) -> Found<P> {
        let mut attempt = match self.start_worklist() {
            Ok(worklist) => Attempt::new(self.arena, worklist).guessing(),
            Err(found) => return *found,
        };
        let allowance = trial.allowance.saturating_mul(copies);
        let end = self.run_trial(&mut attempt, allowance, trial.left(), restless).unwrap_or_else(End::Stopped);
        trial.note(|findings| {
            findings.spent = findings.spent.max(attempt.spent() / copies);
            findings.total += attempt.spent();
            findings.was_endless |= !restless.is_empty();
        });
        Found::by(&attempt.worklist, end)
    }

    fn run_trial(
        &mut self,
        attempt: &mut Attempt<P>,
        allowance: Work,
        most: Work,
        restless: &mut Vec<usize>,
    ) -> Result<End<P>, Stop> {
        let budget = &self.options.budget;
        let mut early = attempt.worklist.marks();
        while attempt.spent() < allowance_at(allowance, attempt.worklist.sweeps()).min(most) {
            match attempt.ending(budget)? {
                Some(Ending::InitialStateLost) => return Ok(End::InitialStateLost),
                Some(Ending::AtRest(_)) if attempt.worklist.is_done() => return Ok(End::Fixpoint(None)),
                Some(Ending::AtRest(lost)) => {
                    return Ok(End::Sufficient(complement(self.arena, &lost, self.workers, budget)?));
                }
                None => {}
            }
            let (was_early, share) = (attempt.spent() < allowance / 4, attempt.allowance());
            self.step(&mut attempt.worklist, Some(share))?;
            if was_early && attempt.spent() >= allowance / 4 {
                early = attempt.worklist.marks();
            }
        }
        let marks = attempt.worklist.marks();
        restless.extend((0..marks.len()).filter(|&location| marks[location] != early[location]));
        if restless.is_empty() {
            restless.extend(0..marks.len());
        }
        Err(Stop::Cells)
    }
}
