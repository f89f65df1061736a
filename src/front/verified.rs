//! Reachability, with nobody in control.

use nnc_polyhedra::Poly;
use serde_json::Value;

use super::backend::on_backend;
use super::verified_cells::OnCells;
use super::{Backend, Cells, Problem, Result};
use crate::analysis::{Halt, Warning};
use crate::formats::Document;
use crate::geometry::{Run, States};
use crate::model::{Automaton, NetworkProblem, SafetyProblem};
use crate::reach::network::{self, Decided, NetworkError, verify_network};
use crate::reach::{self, Answer, VerifyError};
use crate::report::json;
use crate::transform::Timing;

/// The result of [`Problem::verify`].
#[derive(Clone, Debug)]
pub struct Verified {
    automaton: Automaton,
    answer: Answer,
    warnings: Vec<Warning>,
    cells: Option<Cells>,
    suspect_run: Option<Run>,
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
        if self.cells.is_some() {
            let problem = match self.unchanged_text()? {
                Some(document) => document.safety_problem()?,
                None => SafetyProblem::of(self.game()?),
            };
            if let Some(first) = self.first_cells(&problem.automaton, &problem.unsafe_states)? {
                let OnCells { automaton, answer, cells, suspect_run } = self.verify_on_cells(&problem, first)?;
                return Ok(Verified {
                    automaton,
                    answer,
                    warnings: self.warnings()?,
                    cells: Some(cells),
                    suspect_run,
                    halt: None,
                });
            }
        }
        let Decided { automaton, answer } = match self.unchanged_text()? {
            Some(document) => match document.network_problem()? {
                Some(network) => self.verify_network(document, &network)?,
                None => self.verify_flat(document.safety_problem()?)?,
            },
            None => self.verify_flat(SafetyProblem::of(self.game()?))?,
        };
        let halt = self.halt_beside(&automaton, &answer)?;
        Ok(Verified { automaton, answer, warnings: self.warnings()?, cells: None, suspect_run: None, halt })
    }

    /// Where time stops in a safe model. A part of a product lacks jumps, and a limit must not cost the answer.
    fn halt_beside(&self, automaton: &Automaton, answer: &Answer) -> Result<Option<(Halt, Automaton)>> {
        let whole = match self.unchanged_text()? {
            Some(document) if document.is_flat() => document.automaton()?,
            Some(_) => return Ok(None),
            None => automaton,
        };
        if !matches!(answer, Answer::Safe(_)) {
            return Ok(None);
        }
        Ok(self
            .requests
            .run(|budget| Ok(Halt::reached(whole, budget)?))
            .unwrap_or_default()
            .map(|halt| (halt, whole.clone())))
    }

    fn verify_flat(&self, SafetyProblem { automaton, unsafe_states }: SafetyProblem) -> Result<Decided> {
        let answer = self.requests.run(|budget| {
            let answer =
                on_backend!(self.backend, P => Result::Ok(reach::verify::<P>(&automaton, &unsafe_states, budget)));
            answer?.map_err(|error| self.unverifiable(error))
        });
        let answer = answer.or_else(|error| error.stop().map(Answer::Unknown).ok_or(error))?;
        Ok(Decided { automaton, answer })
    }

    fn verify_network(&self, document: &Document, network: &NetworkProblem) -> Result<Decided> {
        let built = document.is_flat().then(|| document.safety_problem()).transpose()?;
        let failure = |error| self.network_failure(document, error);
        let decided = self
            .requests
            .run(|budget| on_backend!(self.backend, P => verify_network::<P>(network, built, budget).map_err(failure)));
        decided.or_else(|error| network::stopped(network, error.stop().ok_or(error)?).map_err(failure))
    }

    pub(super) fn network_failure(&self, document: &Document, error: NetworkError) -> super::Error {
        match error {
            NetworkError::Model(error) => document.refusal(error).into(),
            NetworkError::Verify(error) => self.unverifiable(error),
            NetworkError::Stopped(stop) => stop.into(),
        }
    }

    /// Exactly the states that can be reached, with the automaton that they belong to.
    ///
    /// # Errors
    /// If the model cannot be read or has no initial state, or a limit is reached.
    pub fn reachable(&self) -> Result<(&Automaton, States<Poly>)> {
        let automaton = match self.unchanged_text()? {
            Some(document) => document.automaton()?,
            None => self.game()?.automaton(),
        };
        if automaton.is_affine() {
            let cause =
                "the states that affine flows reach are no union of polyhedra, so there is no exact set of them";
            return Err(super::Error::new(super::ErrorKind::Input, cause));
        }
        let states = self.requests.run(|budget| match self.backend {
            Backend::Rust => Ok(reach::reachable(automaton, budget)?),
            backend => on_backend!(backend, P => Ok(reach::reachable::<P>(automaton, budget)?.transferred())),
        })?;
        if states.is_empty() { Err(self.unverifiable(VerifyError::NoInitialState)) } else { Ok((automaton, states)) }
    }

    /// The document, unless only the game says what is to be verified.
    fn unchanged_text(&self) -> Result<Option<&Document>> {
        if self.search.start.is_some() {
            return Err(super::Error::new(super::ErrorKind::Input, "only `solve` searches for a threshold"));
        }
        if self.timing != Timing::default() || self.has_sensors() {
            let cause = "a period, a delay, a dwell time or a sensor limits a controller, and verification has none";
            return Err(super::Error::new(super::ErrorKind::Input, cause));
        }
        Ok(self.text()?.filter(|_| self.start.is_none()))
    }

    pub(super) fn unverifiable(&self, error: VerifyError) -> super::Error {
        if error == VerifyError::NoInitialState { self.at_initial_states(error) } else { error.into() }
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

    /// The object that `verify --json` prints.
    pub fn json(&self) -> Value {
        let mut object = json::answer(&self.automaton, &self.answer);
        if let Some(cells) = &self.cells {
            object["cells"] = cells.json(&self.automaton);
        }
        if let Some((halt, automaton)) = self.halt() {
            object["halt"] = json::halt(automaton, halt);
        }
        object["warnings"] = json::warnings(&self.warnings);
        object
    }
}
