//! Linear and mixed-integer programs.

use std::convert::Infallible;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

use crate::{Analysis, Constraint, LinearExpr, Poly, Polyhedron, Relation, Variable};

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

impl ProgramOutcome {
    fn value(&self) -> Option<&BigRational> {
        if let Self::Optimal { value, .. } = self { Some(value) } else { None }
    }
}

/// Maximises, in a program that has no integer variables, or bounds on all of them and on its objective.
type BoundedSolver<'a, E> = dyn FnMut(&LinearProgram) -> Result<ProgramOutcome, E> + 'a;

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
        let Ok(outcome) = self.solve_with::<Infallible>(&mut |bounded| Ok(bounded.branch_and_bound()));
        outcome
    }

    /// Solves it with a back end's solver for bounded programs.
    #[doc(hidden)]
    pub fn solve_with<E>(&self, solver: &mut BoundedSolver<'_, E>) -> Result<ProgramOutcome, E> {
        let tightened = |row: &Constraint| match row.variables().all(|variable| self.integers.contains(&variable)) {
            true => row.tightened_to_integers(),
            false => row.clone(),
        };
        let objective = if self.minimizes { -&self.objective } else { self.objective.clone() };
        let relaxed = Self::maximize(self.dimension, objective).subject_to(self.constraints.iter().map(tightened));
        Ok(match solver(&relaxed)? {
            ProgramOutcome::Optimal { point, .. } => match relaxed.best_near(&point, &self.integers, solver)? {
                ProgramOutcome::Optimal { point, .. } => {
                    ProgramOutcome::Optimal { value: self.objective.evaluate(&point), point }
                }
                other => other,
            },
            // The data are rational, so the integer points, if there are any, follow every ray.
            ProgramOutcome::Unbounded { point } => {
                match (Self { objective: 0.into(), ..relaxed }).best_near(&point, &self.integers, solver)? {
                    ProgramOutcome::Optimal { point, .. } => ProgramOutcome::Unbounded { point },
                    other => other,
                }
            }
            ProgramOutcome::Infeasible => ProgramOutcome::Infeasible,
        })
    }

    /// The optimum with integer variables, sought in growing boxes around an optimum without them.
    fn best_near<E>(
        &self,
        centre: &[BigRational],
        integers: &[usize],
        solver: &mut BoundedSolver<'_, E>,
    ) -> Result<ProgramOutcome, E> {
        if integers.iter().all(|&variable| centre[variable].is_integer()) {
            return Ok(ProgramOutcome::Optimal { value: self.objective.evaluate(centre), point: centre.to_vec() });
        }
        let reach = self.proximity();
        let mut radius = BigInt::from(2);
        'boxes: loop {
            let sides = integers.iter().flat_map(|&variable| {
                let middle = centre[variable].to_integer();
                [Variable(variable).at_least(&middle - &radius), Variable(variable).at_most(middle + &radius)]
            });
            let sides: Vec<Constraint> = sides.collect();
            let best = solver(&self.clone().subject_to(sides.clone()).with_integers(integers.iter().copied()))?;
            if radius <= reach {
                for outside in sides.iter().flat_map(Constraint::negation) {
                    if solver(&self.clone().subject_to([outside.tightened_to_integers()]))?.value() > best.value() {
                        radius = radius.pow(2).min(&reach + 1);
                        continue 'boxes;
                    }
                }
            }
            return Ok(best);
        }
    }

    /// How far an optimum with integer variables, if there is one, need lie from any optimum without them, in each
    /// coordinate: the dimension times a bound on every subdeterminant (Cook, Gerards, Schrijver and Tardos, 1986).
    #[inline]
    fn proximity(&self) -> BigInt {
        let norm = |row: &Constraint| {
            row.variables().map(|variable| row.coefficient(variable).abs()).sum::<BigInt>().max(1.into())
        };
        let mut norms: Vec<BigInt> = self.constraints.iter().map(norm).collect();
        norms.sort_unstable();
        norms.iter().rev().take(self.dimension).product::<BigInt>() * self.dimension
    }

    /// The kernel's solver for bounded programs. It searches depth first, on the nearer side first.
    #[inline]
    fn branch_and_bound(&self) -> ProgramOutcome {
        let mut best = ProgramOutcome::Infeasible;
        let mut pending = vec![Poly::without_generators(self.dimension, &self.constraints)];
        while let Some(part) = pending.pop() {
            let Some(point) = part.maximizer(&self.objective).map(|point| point.coordinates(self.dimension)) else {
                match part.any_point() {
                    Some(point) => return ProgramOutcome::Unbounded { point },
                    None => continue,
                }
            };
            let value = self.objective.evaluate(&point);
            if Some(&value) <= best.value() {
                continue;
            }
            let Some(&variable) = self.integers.iter().find(|&&variable| !point[variable].is_integer()) else {
                best = ProgramOutcome::Optimal { value, point };
                continue;
            };
            let coordinate = &point[variable];
            let mut sides =
                [Variable(variable).at_most(coordinate.floor()), Variable(variable).at_least(coordinate.ceil())];
            if coordinate.round() == coordinate.floor() {
                sides.reverse();
            }
            pending.extend(sides.map(|side| part.constrain(&[side])));
        }
        best
    }
}
