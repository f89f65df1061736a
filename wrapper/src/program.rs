//! Linear and mixed-integer programs, on PPL's `MIP_Problem`.

use std::ptr;

use libppl_sys as sys;
use nnc_polyhedra::{Constraint, LinearExpr, LinearProgram, ProgramOutcome};

use crate::error::{check_dimension, check_fits, check_variable};
use crate::library::{Owned, with_library};
use crate::rows::common_scale;
use crate::topology::check_constraints;
use crate::{Closed, Result};

/// Solves a program with PPL's exact simplex method. The branching is ours, and unlike PPL's it ends even where integer
/// variables have no bounds.
///
/// ```
/// use ppl_polyhedra::{LinearProgram, ProgramOutcome, Variable, try_solve};
///
/// let (x, y) = (Variable(0), Variable(1));
/// let program = LinearProgram::maximize(2, x + y).subject_to([(2 * x + y).at_most(4), (x + 2 * y).at_most(4)]);
/// let ProgramOutcome::Optimal { value, .. } = try_solve(&program)? else { unreachable!() };
/// assert_eq!(value.to_string(), "8/3");
/// let ProgramOutcome::Optimal { value, .. } = try_solve(&program.with_integers([0, 1]))? else { unreachable!() };
/// assert_eq!(value.to_string(), "2");
/// # Ok::<(), ppl_polyhedra::Error>(())
/// ```
///
/// # Errors
/// If a constraint is strict, or a variable lies outside the space.
pub fn try_solve(program: &LinearProgram) -> Result<ProgramOutcome> {
    check_dimension(program.dimension)?;
    check_constraints::<Closed>(program.dimension, &program.constraints)?;
    check_fits(program.objective.dimension(), program.dimension)?;
    program.integers.iter().try_for_each(|&variable| check_variable(variable, program.dimension))?;
    program.solve_with(&mut |relaxed| {
        let mut problem = IncrementalProgram::try_new(relaxed.dimension)?;
        problem.try_add_constraints(&relaxed.constraints)?;
        problem.try_maximize(&relaxed.objective)
    })
}

/// A linear program that keeps its last corner, so that it is solved again quickly after a change.
///
/// ```
/// use ppl_polyhedra::{IncrementalProgram, ProgramOutcome, Variable};
///
/// let (x, y) = (Variable(0), Variable(1));
/// let mut program = IncrementalProgram::try_new(2)?;
/// program.try_add_constraints(&[x.at_most(y)])?;
/// assert!(matches!(program.try_maximize(&x.into())?, ProgramOutcome::Unbounded { .. }));
/// program.try_add_constraints(&[y.at_most(3)])?;
/// assert!(matches!(program.try_maximize(&x.into())?, ProgramOutcome::Optimal { value, .. } if value.to_string() == "3"));
/// # Ok::<(), ppl_polyhedra::Error>(())
/// ```
///
/// # Errors
/// A method fails, and changes nothing, if a constraint is strict or a variable lies outside the space.
#[derive(Debug)]
pub struct IncrementalProgram {
    dimension: usize,
    problem: Owned<sys::ppl_MIP_Problem_tag>,
}

#[expect(clippy::missing_errors_doc, reason = "the type says it for all")]
impl IncrementalProgram {
    /// The program over so many variables, as yet with no constraint.
    pub fn try_new(dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        // SAFETY: the constructor is paired with its destructor.
        let problem = unsafe {
            Owned::create(
                |out| sys::ppl_new_MIP_Problem_from_space_dimension(out, dimension),
                sys::ppl_delete_MIP_Problem,
            )
        }?;
        Ok(Self { dimension, problem })
    }

    /// A copy with the same corner, to try out constraints on.
    pub fn try_clone(&self) -> Result<Self> {
        // SAFETY: the constructor is paired with its destructor, and the original is live.
        let problem = unsafe {
            Owned::create(
                |out| sys::ppl_new_MIP_Problem_from_MIP_Problem(out, self.problem.get()),
                sys::ppl_delete_MIP_Problem,
            )
        }?;
        Ok(Self { problem, ..*self })
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Adds variables, which are free.
    pub fn try_add_variables(&mut self, count: usize) -> Result<()> {
        check_dimension(self.dimension.saturating_add(count))?;
        with_library(|library| {
            // SAFETY: the problem is live.
            library.check(unsafe { sys::ppl_MIP_Problem_add_space_dimensions_and_embed(self.problem.get(), count) })
        })?;
        self.dimension += count;
        Ok(())
    }

    /// Adds constraints.
    pub fn try_add_constraints(&mut self, constraints: &[Constraint]) -> Result<()> {
        check_constraints::<Closed>(self.dimension, constraints)?;
        with_library(|library| {
            constraints.iter().try_for_each(|row| {
                let row = library.constraint(row)?;
                // SAFETY: both objects are live, and PPL copies the row.
                library.check(unsafe { sys::ppl_MIP_Problem_add_constraint(self.problem.get(), row.get()) }).map(drop)
            })
        })
    }

    /// The greatest value of an objective.
    pub fn try_maximize(&mut self, objective: &LinearExpr) -> Result<ProgramOutcome> {
        check_fits(objective.dimension(), self.dimension)?;
        let problem = self.problem.get();
        // SAFETY: the problem is live and copies its objective, it maximises from the start, and its point is read at once.
        with_library(|library| unsafe {
            let scaled = library.scaled(objective, &common_scale(&[objective]))?;
            library.check(sys::ppl_MIP_Problem_set_objective_function(problem, scaled.get()))?;
            let status = library.check(sys::ppl_MIP_Problem_solve(problem))?;
            if status == sys::PPL_MIP_PROBLEM_STATUS_UNFEASIBLE {
                return Ok(ProgramOutcome::Infeasible);
            }
            let is_bounded = status == sys::PPL_MIP_PROBLEM_STATUS_OPTIMIZED;
            let lend =
                if is_bounded { sys::ppl_MIP_Problem_optimizing_point } else { sys::ppl_MIP_Problem_feasible_point };
            let mut point = ptr::null();
            library.check(lend(problem, &mut point))?;
            let point = library.read_generator(point)?.coordinates(self.dimension);
            Ok(match is_bounded {
                true => ProgramOutcome::Optimal { value: objective.evaluate(&point), point },
                false => ProgramOutcome::Unbounded { point },
            })
        })
    }

    /// The least value of an objective.
    pub fn try_minimize(&mut self, objective: &LinearExpr) -> Result<ProgramOutcome> {
        Ok(match self.try_maximize(&-objective)? {
            ProgramOutcome::Optimal { value, point } => ProgramOutcome::Optimal { value: -value, point },
            other => other,
        })
    }
}
