//! Running the solver, and going back to its back end for what is computed later.

use nnc_polyhedra::{BigRational, Poly, Polyhedron};

use super::backend::on_backend;
use super::cells::Coarse;
use super::parts::Large;
use super::pursued::Pursued;
use super::{Backend, Problem, Result};
use crate::controller::Controller;
use crate::geometry::States;
use crate::limits::Budget;
use crate::synthesis::{Options, Outcome, Solution, SolveError, solve};

/// An outcome, with the solution that it was copied from if another back end found it.
pub(super) struct Found {
    pub(super) outcome: Outcome<Poly>,
    pub(super) origin: Option<Box<dyn Origin>>,
    pub(super) pursued: Option<Pursued>,
    pub(super) coarse: Option<Coarse>,
    /// Whether the game is only a part of a network's product.
    pub(super) is_part: bool,
}

/// A solution on some back end.
pub(super) trait Origin: Send + Sync {
    fn winning(&self, budget: &Budget) -> Result<States<Poly>>;
    fn controller(&self, margin: Option<&BigRational>, budget: &Budget) -> Result<Controller<Poly>>;
}

impl<P: Polyhedron> Origin for Solution<P> {
    fn winning(&self, budget: &Budget) -> Result<States<Poly>> {
        Ok(self.winning_within(budget)?.transferred())
    }

    fn controller(&self, margin: Option<&BigRational>, budget: &Budget) -> Result<Controller<Poly>> {
        Ok(Controller::extract(self, margin, budget)?.transferred())
    }
}

impl Found {
    pub(super) fn of(outcome: Outcome<Poly>) -> Self {
        Self { outcome, origin: None, pursued: None, coarse: None, is_part: false }
    }

    fn backed_by<P: Polyhedron>(outcome: Outcome<P>) -> Self {
        let found = Self::of(outcome.transferred());
        match outcome {
            Outcome::Solved(solution) => Self { origin: Some(Box::new(solution)), ..found },
            Outcome::Stopped(_) => found,
        }
    }

    /// Has the winning region computed where the losing one was, if there is a solution.
    pub(super) fn winning(&self, budget: &Budget) -> Result<Option<&States<Poly>>> {
        let Some(solution) = self.outcome.solution() else { return Ok(None) };
        if let Some(origin) = self.origin.as_ref().filter(|_| !solution.has_winning()) {
            solution.set_winning(origin.winning(budget)?);
        }
        Ok(Some(solution.winning_within(budget)?))
    }
}

impl Problem {
    /// Runs one of the paper's algorithms on polyhedra that only an experiment uses. Nothing else is compiled for them.
    #[cfg(feature = "ppl")]
    pub(crate) fn solve_by_rounds_on<P: Polyhedron>(&self) -> Result<super::Solved> {
        let options = Options { budget: self.requests.start(), ..self.options.clone() };
        let outcome = crate::synthesis::solve_by_rounds::<P>(self.game()?, &options)?;
        self.solved(Found::of(outcome.transferred()))
    }

    pub(super) fn run_solver(&self, backend: Backend, options: &Options) -> Result<Found> {
        if self.has_cells()? {
            return self.solve_on_cells(backend, options);
        }
        if self.has_goal()? && self.has_sensors() {
            return self.pursue_with_sensors(backend, options);
        }
        if self.has_goal()? {
            return self.pursue_goal(backend, options);
        }
        let large = self.solved_in_parts()?;
        let found = match backend {
            Backend::Rust => self.solve_safety(large.as_ref(), options).map(Found::of),
            _ => on_backend!(backend, P => self.solve_safety::<P>(large.as_ref(), options).map(Found::backed_by)),
        };
        Ok(Found { is_part: large.is_some(), ..found? })
    }

    fn solve_safety<P: Polyhedron>(&self, large: Option<&Large<'_>>, options: &Options) -> Result<Outcome<P>> {
        match large {
            Some(large) => large.solve(options),
            None => solve(self.game()?, options).map_err(|error| self.unsolvable(error)),
        }
    }

    pub(super) fn unsolvable(&self, error: SolveError) -> super::Error {
        if error == SolveError::NoInitialState { self.at_initial_states(error) } else { error.into() }
    }
}
