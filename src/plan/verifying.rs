//! The verifier that a model and its settings call for.

use nnc_polyhedra::Poly;

use super::changes::first_cells;
use super::{CellSetting, Plan, refusals};
use crate::Backend;
use crate::backend::on_backend;
use crate::error::Result;
use crate::formats::Document;
use crate::geometry::States;
use crate::limits::Budget;
use crate::model::{Automaton, NetworkProblem, SafetyProblem};
use crate::synthesis::Refinement;
use crate::verification::network::{self, Decided, verify_network};
use crate::verification::{Answer, AnswerOnCells, CellVerifier, VerifyError, reachable, verify};

impl Plan {
    /// `None` if no flow needs cells.
    pub fn verify_on_cells(&self, budget: &Budget) -> Result<Option<AnswerOnCells>> {
        let Some(cells) = &self.settings.cells else { return Ok(None) };
        let problem = &self.safety_problem()?;
        let Some(first) = first_cells(&self.settings, &problem.automaton, &problem.unsafe_states, false)? else {
            return Ok(None);
        };
        let (backend, refines) = (self.settings.backend, *cells == CellSetting::Auto);
        let verifier = CellVerifier { problem, backend, refines, unverifiable: &|error| self.unverifiable(error) };
        verifier.verify(Refinement::new(first, self.settings.load.limits.locations), budget).map(Some)
    }

    pub fn verify(&self, budget: &Budget) -> Result<Decided> {
        if let Some(document) = self.unchanged_text()?
            && let Some(network) = document.network_problem()?
        {
            return self.verify_network(document, &network, budget);
        }
        let SafetyProblem { automaton, unsafe_states } = self.safety_problem()?;
        let answer = budget.interrupting(|| {
            on_backend!(self.settings.backend, P => {
                verify::<P>(&automaton, &unsafe_states, budget).map_err(|error| self.unverifiable(error))
            })
        });
        let answer = answer.or_else(|error| error.stop().map(Answer::Unknown).ok_or(error))?;
        Ok(Decided { automaton, answer })
    }

    fn verify_network(&self, document: &Document, network: &NetworkProblem, budget: &Budget) -> Result<Decided> {
        let built = document.is_flat().then(|| document.safety_problem()).transpose()?;
        let failure = |error| self.network_failure(document, error);
        let decided = budget.interrupting(
            || on_backend!(self.settings.backend, P => verify_network::<P>(network, built, budget).map_err(failure)),
        );
        decided.or_else(|error| network::stopped(network, error.stop().ok_or(error)?).map_err(failure))
    }

    /// The automaton that is verified, if its product has been built.
    pub fn built_automaton(&self) -> Result<Option<&Automaton>> {
        self.unchanged_text()?.is_none_or(Document::is_flat).then(|| self.verified_automaton()).transpose()
    }

    pub fn reachable(&self, budget: &Budget) -> Result<(&Automaton, States<Poly>)> {
        let automaton = self.verified_automaton()?;
        refusals::of_reachable_set(automaton)?;
        let states: Result<_> = match self.settings.backend {
            Backend::Rust | Backend::Auto => Ok(reachable(automaton, budget)?),
            backend => on_backend!(backend, P => Ok(reachable::<P>(automaton, budget)?.transferred())),
        };
        let states = Some(states?).filter(|states| !states.is_empty());
        Ok((automaton, states.ok_or_else(|| self.unverifiable(VerifyError::NoInitialState))?))
    }

    fn verified_automaton(&self) -> Result<&Automaton> {
        match self.unchanged_text()? {
            Some(document) => Ok(document.automaton()?),
            None => Ok(self.games()?.solved.automaton()),
        }
    }

    fn safety_problem(&self) -> Result<SafetyProblem> {
        match self.unchanged_text()? {
            Some(document) => Ok(document.safety_problem()?),
            None => Ok(SafetyProblem::of(&self.games()?.solved)),
        }
    }

    /// The document, unless only the game says what is to be verified.
    fn unchanged_text(&self) -> Result<Option<&Document>> {
        refusals::of_verification(&self.settings, self.has_stated_timing && self.settings.start.is_none())?;
        Ok(self.text().filter(|_| self.settings.start.is_none()))
    }
}
