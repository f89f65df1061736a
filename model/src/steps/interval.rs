//! Closed intervals of rationals.

use std::ops::Add;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Poly, Polyhedron, Relation, Variable};
use num_traits::{Signed, Zero};

use crate::model::{Formula, FormulaView};

/// The numbers between two ends, of which either may be missing. The default is the whole line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Option<BigRational>,
    pub high: Option<BigRational>,
}

impl Interval {
    pub fn between(low: BigRational, high: BigRational) -> Self {
        Self { low: Some(low), high: Some(high) }
    }

    pub fn point(value: BigRational) -> Self {
        Self::between(value.clone(), value)
    }

    /// The variable that a constraint bounds, with the closure of its values, if it has just one.
    pub fn of_constraint(constraint: &Constraint) -> Option<(usize, Self)> {
        let variable = constraint.variables().next().filter(|_| constraint.variables().count() == 1)?;
        let factor = constraint.coefficient(variable);
        let bound = BigRational::new(-constraint.constant(), factor.clone());
        let values = match constraint.relation() {
            Relation::Equal => Self::point(bound),
            _ if factor.is_positive() => Self { low: Some(bound), high: None },
            _ => Self { low: None, high: Some(bound) },
        };
        Some((variable, values))
    }

    /// The least box around a piece that is not empty.
    pub fn around(piece: &Poly) -> Vec<Self> {
        let end = |optimum| if let Optimum::Finite { value, .. } = optimum { Some(value) } else { None };
        let range = |it: LinearExpr| Self { low: end(piece.minimize(&it)), high: end(piece.maximize(&it)) };
        (0..piece.dimension()).map(|variable| range(Variable(variable).into())).collect()
    }

    /// A box around the points of a formula without negations, by its bounds on single variables. `None` if it has none.
    pub fn around_formula(formula: &Formula, dimension: usize) -> Option<Vec<Self>> {
        let joined = |all: Vec<Self>, own: Vec<Self>, join: fn(&Self, &Self) -> Self| -> Vec<Self> {
            all.iter().zip(&own).map(|(all, own)| join(all, own)).collect()
        };
        let mut all = vec![Self::default(); dimension];
        match formula.view() {
            FormulaView::Atom(atom) => Self::of_constraint(atom).into_iter().for_each(|(at, values)| all[at] = values),
            FormulaView::And(operands) => {
                for operand in operands {
                    all = joined(all, Self::around_formula(operand, dimension)?, Self::meet);
                }
            }
            FormulaView::Or(operands) => {
                let boxes = operands.iter().filter_map(|operand| Self::around_formula(operand, dimension));
                all = boxes.reduce(|all, own| joined(all, own, Self::hull))?;
            }
            FormulaView::Not(_) => {}
        }
        Some(all).filter(|all| all.iter().filter_map(Self::ends).all(|(low, high)| low <= high))
    }

    pub fn ends(&self) -> Option<(&BigRational, &BigRational)> {
        self.low.as_ref().zip(self.high.as_ref())
    }

    pub fn is_point(&self) -> bool {
        self.ends().is_some_and(|(low, high)| low == high)
    }

    /// The greatest absolute value.
    pub fn magnitude(&self) -> Option<BigRational> {
        self.ends().map(|(low, high)| low.abs().max(high.abs()))
    }

    /// The value that is nearest to another.
    pub fn clamp(&self, value: BigRational) -> BigRational {
        let raised = self.low.iter().cloned().fold(value, Ord::max);
        self.high.iter().cloned().fold(raised, Ord::min)
    }

    /// Its low end is above the high one if they have nothing in common.
    pub fn meet(&self, other: &Self) -> Self {
        Self {
            low: self.low.iter().chain(&other.low).max().cloned(),
            high: self.high.iter().chain(&other.high).min().cloned(),
        }
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self {
            low: self.low.as_ref().zip(other.low.as_ref()).map(|(own, other)| own.min(other).clone()),
            high: self.high.as_ref().zip(other.high.as_ref()).map(|(own, other)| own.max(other).clone()),
        }
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        if factor.is_zero() {
            return Self::point(BigRational::zero());
        }
        let [low, high] = [&self.low, &self.high].map(|end| end.as_ref().map(|end| end * factor));
        if factor.is_positive() { Self { low, high } } else { Self { low: high, high: low } }
    }

    /// The values of an expression over a box.
    pub fn of_expr(expr: &LinearExpr, values: &[Self]) -> Self {
        let constant = Self::point(expr.constant().clone());
        expr.terms().fold(constant, |sum, (variable, factor)| &sum + &values[variable].times(factor))
    }

    /// Says that an expression has one of its values.
    pub fn constraints(&self, expr: &LinearExpr) -> Vec<Constraint> {
        match self.ends() {
            Some((low, high)) if low == high => vec![expr.clone().equals(low)],
            _ => {
                let from = self.low.iter().map(|low| expr.clone().at_least(low));
                from.chain(self.high.iter().map(|high| expr.clone().at_most(high))).collect()
            }
        }
    }
}

impl Add for &Interval {
    type Output = Interval;

    fn add(self, other: Self) -> Interval {
        let sum = |own: &Option<BigRational>, other: &Option<BigRational>| Some(own.as_ref()? + other.as_ref()?);
        Interval { low: sum(&self.low, &other.low), high: sum(&self.high, &other.high) }
    }
}
