//! Linear and mixed-integer programs.

mod branching;
mod lattice;

use std::convert::Infallible;

use num_rational::BigRational;

use self::branching::Search;
use crate::{Analysis, Constraint, LinearExpr, Poly, Polyhedron, Relation};

/// An objective over the points that satisfy some closed constraints, with some coordinates integers. No variable has a
/// sign unless a constraint says so.
///
/// ```
/// use nnc_polyhedra::{LinearProgram, ProgramOutcome, Variable};
///
/// let (x, y) = (Variable(0), Variable(1));
/// let program = LinearProgram::minimize(2, x + y).subject_to([(2 * x).at_least(3), y.at_least(x / 4)]);
/// let ProgramOutcome::Optimal { value, point } = program.with_integers([0]).solve() else { unreachable!() };
/// assert_eq!(format!("{value} at ({}, {})", point[0], point[1]), "5/2 at (2, 1/2)");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinearProgram {
    /// The number of variables.
    pub dimension: usize,
    /// What to make greatest or least.
    pub objective: LinearExpr,
    /// Whether the objective is to be least.
    pub minimizes: bool,
    /// None may be strict.
    pub constraints: Vec<Constraint>,
    /// The variables that take integer values only.
    pub integers: Vec<usize>,
}

/// The answer to a [`LinearProgram`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProgramOutcome {
    /// No point is feasible.
    Infeasible,
    /// The objective has no bound.
    Unbounded {
        /// A feasible point.
        point: Vec<BigRational>,
    },
    /// The objective has an optimum.
    Optimal {
        /// Its value.
        value: BigRational,
        /// A feasible point that attains it.
        point: Vec<BigRational>,
    },
}

/// Maximises, in a program without integer variables.
type Solver<'a, E> = dyn FnMut(&LinearProgram) -> Result<ProgramOutcome, E> + 'a;

// The solver is `#[inline]` so that only a crate that calls it compiles it.
impl LinearProgram {
    /// The program that makes the objective greatest, as yet with no constraint.
    pub fn maximize(dimension: usize, objective: impl Into<LinearExpr>) -> Self {
        Self { dimension, objective: objective.into(), minimizes: false, constraints: Vec::new(), integers: Vec::new() }
    }

    /// The program that makes the objective least, as yet with no constraint.
    pub fn minimize(dimension: usize, objective: impl Into<LinearExpr>) -> Self {
        Self { minimizes: true, ..Self::maximize(dimension, objective) }
    }

    /// The search for a point with integer coordinates that satisfies the constraints, which may be strict.
    #[inline]
    pub fn integer_point(dimension: usize, constraints: &[Constraint]) -> Self {
        Self::maximize(dimension, 0)
            .subject_to(constraints.iter().map(Constraint::tightened_to_integers))
            .with_integers(0..dimension)
    }

    /// The program with more constraints.
    pub fn subject_to(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        self.constraints.extend(constraints);
        self
    }

    /// The program with more integer variables.
    pub fn with_integers(mut self, variables: impl IntoIterator<Item = usize>) -> Self {
        self.integers.extend(variables);
        self
    }

    /// Solves it exactly, by the simplex method and branch and bound. It ends even where integer variables have no bounds.
    ///
    /// # Panics
    /// If a constraint is strict, or a variable lies outside the space.
    #[inline]
    pub fn solve(&self) -> ProgramOutcome {
        assert!(
            self.constraints.iter().all(|row| row.relation() != Relation::Greater),
            "a program takes no strict constraint"
        );
        let fits = self.objective.dimension() <= self.dimension
            && self.integers.iter().all(|&variable| variable < self.dimension);
        assert!(fits, "a variable lies outside the program's space");
        let Ok(outcome) = self.solve_with::<Infallible>(&mut |relaxed| Ok(relaxed.by_simplex()));
        outcome
    }

    /// Solves it with a back end's simplex method.
    #[doc(hidden)]
    pub fn solve_with<E>(&self, solver: &mut Solver<'_, E>) -> Result<ProgramOutcome, E> {
        let objective = if self.minimizes { -&self.objective } else { self.objective.clone() };
        let rows = self.constraints.iter().map(|row| self.tightened(row));
        let mut program = Self::maximize(self.dimension, objective).subject_to(rows);
        let relaxed = solver(&program)?;
        let is_bounded = matches!(relaxed, ProgramOutcome::Optimal { .. });
        let point = match relaxed {
            ProgramOutcome::Infeasible => None,
            ProgramOutcome::Optimal { point, .. } | ProgramOutcome::Unbounded { point }
                if self.integers.iter().all(|&variable| point[variable].is_integer()) =>
            {
                Some(point)
            }
            ProgramOutcome::Optimal { point, .. } | ProgramOutcome::Unbounded { point } => {
                program.integers = (0..self.dimension).filter(|variable| self.integers.contains(variable)).collect();
                // The data are rational, so the integer points, if there are any, follow every ray.
                program.objective = if is_bounded { program.objective } else { LinearExpr::default() };
                Search::best_point(&program, program.objective.evaluate(&point), solver)?
            }
        };
        Ok(match point {
            None => ProgramOutcome::Infeasible,
            Some(point) if is_bounded => ProgramOutcome::Optimal { value: self.objective.evaluate(&point), point },
            Some(point) => ProgramOutcome::Unbounded { point },
        })
    }

    /// A closed constraint that has all the points of another at which the integer variables are whole.
    #[inline]
    fn tightened(&self, row: &Constraint) -> Constraint {
        match row.variables().all(|variable| self.integers.contains(&variable)) {
            true => row.tightened_to_integers(),
            false => row.closure(),
        }
    }

    /// The kernel's [`Solver`].
    #[inline]
    fn by_simplex(&self) -> ProgramOutcome {
        let feasible = Poly::without_generators(self.dimension, &self.constraints);
        match feasible.maximizer(&self.objective).map(|point| point.coordinates(self.dimension)) {
            Some(point) => ProgramOutcome::Optimal { value: self.objective.evaluate(&point), point },
            None => {
                feasible.any_point().map_or(ProgramOutcome::Infeasible, |point| ProgramOutcome::Unbounded { point })
            }
        }
    }
}
