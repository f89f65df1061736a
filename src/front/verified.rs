//! What verifying a model yields.

use nnc_polyhedra::Poly;
use serde_json::Value;

use crate::Cells;
use crate::analysis::{Halt, Warning};
use crate::error::Result;
use crate::front::Problem;
use crate::geometry::{Run, States};
use crate::model::Automaton;
use crate::report::json;
use crate::verification::network::Decided;
use crate::verification::{Answer, AnswerOnCells, Drive, RealRun};

/// The result of [`Problem::verify`].
#[derive(Clone, Debug)]
pub struct Verified {
    automaton: Automaton,
    answer: Answer,
    warnings: Vec<Warning>,
    cells: Option<Cells>,
    suspect_run: Option<Run>,
    real_run: Option<RealRun>,
    /// With the whole automaton, which it is a state of.
    halt: Option<(Halt, Automaton)>,
}

impl Problem {
    /// Decides whether an unsafe state can be reached, with nobody in control.
    ///
    /// ```
    /// use lha_synth::Problem;
    /// use lha_synth::reach::Answer;
    ///
    /// let verified = Problem::from_files(["models/first.pha"]).verify()?;
    /// let Answer::Unsafe(run) = verified.answer() else { panic!("left alone, the tank overflows") };
    /// println!("{}", run.display(verified.automaton()));
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the model cannot be read, has no initial state, or does not say what is unsafe. Reaching a limit is no
    /// error, but an [unknown](Answer::Unknown) answer.
    pub fn verify(&self) -> Result<Verified> {
        self.verify_as_read().or_else(|error| self.with_cells_after(error)?.verify_as_read())
    }

    fn verify_as_read(&self) -> Result<Verified> {
        let (plan, budget) = (self.plan()?, self.requests.start());
        let (Decided { automaton, answer }, cells, suspect_run, real_run) = match plan.verify_on_cells(&budget)? {
            Some(AnswerOnCells { decided, cells, suspect_run, real_run }) => {
                (decided, Some(cells), suspect_run, real_run)
            }
            None => (plan.verify(&budget)?, None, None, None),
        };
        // A part of a product lacks jumps, and a limit must not cost the answer.
        let whole = plan.built_automaton()?.filter(|_| cells.is_none() && matches!(answer, Answer::Safe(_)));
        let halt_in = |whole| self.requests.run(|budget| Ok(Halt::reached(whole, budget)?)).unwrap_or_default();
        let halt = whole.and_then(|whole| Some((halt_in(whole)?, whole.clone())));
        Ok(Verified { automaton, answer, warnings: self.warnings()?, cells, suspect_run, real_run, halt })
    }

    /// Exactly the states that can be reached, with the automaton that they belong to.
    ///
    /// # Errors
    /// If the model cannot be read or has no initial state, or a limit is reached.
    pub fn reachable(&self) -> Result<(&Automaton, States<Poly>)> {
        let plan = self.plan()?;
        self.requests.run(|budget| plan.reachable(budget))
    }
}

impl Verified {
    /// Whether an unsafe state can be reached, with a run if so.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// The automaton whose locations and edges a run names. Of a large network, it is only the part of the product
    /// that the answer needs.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// What looks wrong in the model's text.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// If the answer is safe, a state that a run reaches and in which time cannot go on, with the automaton that it is a
    /// state of. What would come later is then not covered. It is looked for only in a built product with constant rates.
    pub fn halt(&self) -> Option<(&Halt, &Automaton)> {
        self.halt.as_ref().map(|(halt, automaton)| (halt, automaton))
    }

    /// The cells on which the answer was found, if the flows are affine.
    pub fn cells(&self) -> Option<&Cells> {
        self.cells.as_ref()
    }

    /// If the answer is unknown, a run to an unsafe state at the cells' rates. The plant may have no such run.
    pub fn suspect_run(&self) -> Option<&Run> {
        self.suspect_run.as_ref()
    }

    /// If the answer is a run of an affine plant, what drives the plant in each of its steps. The numbers of such a
    /// run are rounded to six digits, so it does not [replay](Run::replay).
    pub fn drives(&self) -> Option<&[Drive]> {
        self.real_run.as_ref().map(|real| &real.drives[..])
    }

    #[cfg(feature = "cli")]
    pub(crate) fn real_run(&self) -> Option<&RealRun> {
        self.real_run.as_ref()
    }

    /// The object that `verify --json` prints.
    pub fn json(&self) -> Value {
        let mut object = json::answer(&self.automaton, &self.answer);
        if let Some(real) = &self.real_run {
            object["run"] = json::real_run(&self.automaton, real);
        }
        if let Some(cells) = &self.cells {
            object["cells"] = json::cells(&self.automaton, cells);
        }
        if let Some((halt, automaton)) = self.halt() {
            object["halt"] = json::halt(automaton, halt);
        }
        object["warnings"] = json::warnings(&self.warnings);
        object
    }
}
