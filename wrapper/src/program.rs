//! Linear and mixed-integer programs, on PPL's `MIP_Problem`.

use std::ptr;

use libppl_sys as sys;
use nnc_polyhedra::{LinearProgram, ProgramOutcome};

use crate::error::{check_dimension, check_fits, check_variable};
use crate::library::{Library, with_library};
use crate::rows::common_scale;
use crate::topology::check_constraints;
use crate::{Closed, Result};

/// Solves a program with PPL's exact simplex method and its branch and bound. Strict constraints are refused.
///
/// Unlike PPL's own search, it ends even where integer variables have no bounds.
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
pub fn try_solve(program: &LinearProgram) -> Result<ProgramOutcome> {
    check_dimension(program.dimension)?;
    check_constraints::<Closed>(program.dimension, &program.constraints)?;
    check_fits(program.objective.dimension(), program.dimension)?;
    program.integers.iter().try_for_each(|&variable| check_variable(variable, program.dimension))?;
    program.solve_with(&mut |bounded| with_library(|library| maximize(library, bounded)))
}

fn maximize(library: &Library, program: &LinearProgram) -> Result<ProgramOutcome> {
    let mut integers = program.integers.clone();
    // SAFETY: the problem is paired with its destructor and copies what it is given, and its point is read at once.
    unsafe {
        let new = |out| sys::ppl_new_MIP_Problem_from_space_dimension(out, program.dimension);
        let problem = library.create(new, sys::ppl_delete_MIP_Problem)?;
        for constraint in &program.constraints {
            library.check(sys::ppl_MIP_Problem_add_constraint(problem.get(), library.constraint(constraint)?.get()))?;
        }
        let objective = library.scaled(&program.objective, &common_scale(&[&program.objective]))?;
        library.check(sys::ppl_MIP_Problem_set_objective_function(problem.get(), objective.get()))?;
        library.check(sys::ppl_MIP_Problem_set_optimization_mode(
            problem.get(),
            sys::PPL_OPTIMIZATION_MODE_MAXIMIZATION,
        ))?;
        library.check(sys::ppl_MIP_Problem_add_to_integer_space_dimensions(
            problem.get(),
            integers.as_mut_ptr(),
            integers.len(),
        ))?;
        let status = library.check(sys::ppl_MIP_Problem_solve(problem.get()))?;
        if status == sys::PPL_MIP_PROBLEM_STATUS_UNFEASIBLE {
            return Ok(ProgramOutcome::Infeasible);
        }
        let is_bounded = status == sys::PPL_MIP_PROBLEM_STATUS_OPTIMIZED;
        let lend = if is_bounded { sys::ppl_MIP_Problem_optimizing_point } else { sys::ppl_MIP_Problem_feasible_point };
        let mut point = ptr::null();
        library.check(lend(problem.get(), &mut point))?;
        let point = library.read_generator(point)?.coordinates(program.dimension);
        Ok(match is_bounded {
            true => ProgramOutcome::Optimal { value: program.objective.evaluate(&point), point },
            false => ProgramOutcome::Unbounded { point },
        })
    }
}
