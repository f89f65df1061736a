//! Parametric integer programs, by the dual simplex method with Gomory's cuts (Feautrier, 1988).
//!
//! PPL 1.2's `PIP_Problem` is not used, since it can miss a solution that exists only where some parameters are 0.

use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, LinearProgram, ProgramOutcome, Variable};
use num_traits::{Signed, Zero};

use crate::error::{check_dimension, check_fits};
use crate::{Result, try_solve};

/// The lexicographically least unknowns that satisfy some constraints, for all values of some parameters at once. Unknowns
/// and parameters are whole numbers that are not negative, and the unknowns are the first variables.
///
/// ```
/// use ppl_polyhedra::{ParametricProgram, Variable};
///
/// let (i, n) = (Variable(0), Variable(1));
/// let half = ParametricProgram::new(1, 1, [(2 * i).at_least(n), i.at_most(10)]).try_solve()?;
/// assert_eq!(half.at(&[7.into()]), Some(vec![4.into()]));
/// assert_eq!(half.at(&[21.into()]), None);
/// # Ok::<(), ppl_polyhedra::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParametricProgram {
    /// The number of unknowns.
    pub unknowns: usize,
    /// The number of parameters.
    pub parameters: usize,
    /// They may be strict.
    pub constraints: Vec<Constraint>,
}

/// The answer to a [`ParametricProgram`], as a tree. Its variables are the parameters, from 0, and then the quotients on
/// the way from the root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParametricSolution {
    /// The first is the root, and each refers only to later ones.
    pub nodes: Vec<ParametricNode>,
}

/// A node of a [`ParametricSolution`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ParametricNode {
    /// There is no solution.
    Nothing,
    /// The value of each unknown.
    Values(Vec<LinearExpr>),
    /// The first node decides where the constraint holds, and the second elsewhere.
    Test(Constraint, [usize; 2]),
    /// The expression, rounded down, is one more variable for the node that decides.
    Quotient(LinearExpr, usize),
}

impl ParametricSolution {
    /// The unknowns for some parameters, which must be as many as the program has and not be negative.
    pub fn at(&self, parameters: &[BigInt]) -> Option<Vec<BigInt>> {
        let (mut values, mut node): (Vec<BigRational>, _) = (parameters.iter().cloned().map(Into::into).collect(), 0);
        loop {
            node = match &self.nodes[node] {
                ParametricNode::Nothing => return None,
                ParametricNode::Values(all) => {
                    return Some(all.iter().map(|it| it.evaluate(&values).to_integer()).collect());
                }
                ParametricNode::Test(condition, nodes) => nodes[usize::from(!condition.holds_at(&values))],
                ParametricNode::Quotient(expr, next) => {
                    values.push(expr.evaluate(&values).floor());
                    *next
                }
            };
        }
    }
}

impl ParametricProgram {
    /// The program with so many unknowns and parameters.
    pub fn new(unknowns: usize, parameters: usize, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        Self { unknowns, parameters, constraints: constraints.into_iter().collect() }
    }

    /// Solves it. The time and the tree can grow steeply with the size of the coefficients.
    ///
    /// # Errors
    /// If a constraint has a variable that is neither an unknown nor a parameter.
    pub fn try_solve(&self) -> Result<ParametricSolution> {
        let dimension = self.unknowns.saturating_add(self.parameters);
        check_dimension(dimension)?;
        self.constraints.iter().try_for_each(|row| check_fits(row.dimension(), dimension))?;
        let (mut nodes, mut open) = (vec![ParametricNode::Nothing], vec![(0, Tableau::new(self))]);
        while let Some((node, mut tableau)) = open.pop() {
            let (fresh, found) = (nodes.len(), tableau.advance()?);
            let (own, children) = match found {
                Found::Nothing => continue,
                Found::Values(values) => (ParametricNode::Values(values), Vec::new()),
                Found::Test(holds) => {
                    let sides = [holds.clone()].into_iter().chain(holds.negation());
                    (ParametricNode::Test(holds, [fresh, fresh + 1]), sides.map(|side| tableau.given([side])).collect())
                }
                Found::Quotient(expr) => {
                    (ParametricNode::Quotient(expr.clone(), fresh), vec![tableau.with_quotient(expr)])
                }
            };
            nodes[node] = own;
            nodes.resize(fresh + children.len(), ParametricNode::Nothing);
            open.extend((fresh..).zip(children));
        }
        Ok(ParametricSolution { nodes })
    }
}

/// A whole number that must not be negative: its value at the present corner, and how it rises along each edge from there.
#[derive(Clone)]
struct Row {
    value: LinearExpr,
    slopes: Vec<BigRational>,
}

/// The present corner, for the parameters of a context.
#[derive(Clone)]
struct Tableau {
    /// The unknowns come first.
    rows: Vec<Row>,
    unknowns: usize,
    parameters: usize,
    /// None of them is negative.
    quotients: Vec<LinearExpr>,
    context: Vec<Constraint>,
}

/// What ends the pivoting.
enum Found {
    Nothing,
    Values(Vec<LinearExpr>),
    Test(Constraint),
    Quotient(LinearExpr),
}

fn fraction(value: &BigRational) -> BigRational {
    value - value.floor()
}

impl Tableau {
    fn new(ParametricProgram { unknowns, parameters, constraints }: &ParametricProgram) -> Self {
        let halves = constraints.iter().flat_map(Constraint::negation).flat_map(|outside| outside.negation());
        let exprs =
            (0..*unknowns).map(|it| Variable(it).into()).chain(halves.map(|it| it.tightened_to_integers().expr()));
        let row = |expr: LinearExpr| Row {
            value: expr
                .substitute(|it| it.checked_sub(*unknowns).map_or_else(LinearExpr::default, |it| Variable(it).into())),
            slopes: (0..*unknowns).map(|it| expr.coefficient(it)).collect(),
        };
        let context = (0..*parameters).map(|it| Variable(it).at_least(0)).collect();
        Self {
            rows: exprs.map(row).collect(),
            unknowns: *unknowns,
            parameters: *parameters,
            quotients: Vec::new(),
            context,
        }
    }

    fn given(&self, more: impl IntoIterator<Item = Constraint>) -> Self {
        Self { context: self.context.iter().cloned().chain(more).collect(), ..self.clone() }
    }

    fn with_quotient(&self, expr: LinearExpr) -> Self {
        let new = Variable(self.parameters + self.quotients.len());
        let mut larger = self.given([new.at_most(&expr), new.greater_than(&expr - 1)]);
        larger.quotients.push(expr);
        larger
    }

    /// Whether some parameters of the context satisfy a constraint.
    fn is_possible(&self, constraint: Constraint) -> Result<bool> {
        if let Some(truth) = constraint.truth() {
            return Ok(truth);
        }
        let rows = [&self.context[..], &[constraint]].concat();
        let program = LinearProgram::integer_point(self.parameters + self.quotients.len(), &rows);
        Ok(try_solve(&program)? != ProgramOutcome::Infeasible)
    }

    /// Pivots and cuts for as long as all parameters of the context agree.
    fn advance(&mut self) -> Result<Found> {
        'corners: loop {
            let mut doubtful = None;
            for (at, Row { value, .. }) in self.rows.iter().enumerate() {
                let may_be_negative = value.constant().is_negative() || value.terms().any(|(_, it)| it.is_negative());
                if !may_be_negative || !self.is_possible(value.clone().less_than(0))? {
                    continue;
                } else if self.is_possible(value.clone().at_least(0))? {
                    doubtful.get_or_insert(value.clone().at_least(0));
                } else if self.pivot(at) {
                    continue 'corners;
                } else {
                    return Ok(Found::Nothing);
                }
            }
            if let Some(holds) = doubtful {
                return Ok(Found::Test(holds));
            }
            for Row { value, slopes } in &self.rows[..self.unknowns] {
                // Up to a whole number, this is what the value lacks of being one.
                let lack =
                    LinearExpr::new(value.terms().map(|(at, it)| (at, fraction(&-it))), fraction(&-value.constant()));
                let rest = match self.quotients.iter().position(|known| *known == lack) {
                    _ if lack.is_constant() => lack,
                    Some(known) => lack - Variable(self.parameters + known),
                    None => return Ok(Found::Quotient(lack)),
                };
                if self.is_possible(rest.clone().greater_than(0))? {
                    self.rows.push(Row { value: -rest, slopes: slopes.iter().map(fraction).collect() });
                    continue 'corners;
                }
            }
            return Ok(Found::Values(self.rows[..self.unknowns].iter().map(|row| row.value.clone()).collect()));
        }
    }

    /// Makes a negative row 0, along the edge that raises the unknowns least. False if no edge raises that row.
    fn pivot(&mut self, at: usize) -> bool {
        let Row { value, slopes } = self.rows[at].clone();
        let cost = |&edge: &usize| {
            Vec::from_iter(self.rows[..self.unknowns].iter().map(|row| &row.slopes[edge] / &slopes[edge]))
        };
        let Some(edge) = (0..slopes.len()).filter(|&edge| slopes[edge].is_positive()).min_by_key(cost) else {
            return false;
        };
        for row in self.rows.iter_mut().filter(|row| !row.slopes[edge].is_zero()) {
            let times = &row.slopes[edge] / &slopes[edge];
            row.value = &row.value - &value * &times;
            row.slopes.iter_mut().zip(&slopes).for_each(|(own, slope)| *own -= slope * &times);
            row.slopes[edge] = times;
        }
        true
    }
}
