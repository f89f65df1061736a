//! Flows whose rates depend on the state.

use std::collections::BTreeSet;
use std::sync::Arc;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};
use num_traits::Signed;

use super::Partition;

/// A constraint on the rates that reads values: it compares `rates + values` with zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AffineConstraint {
    /// A variable stands for its derivative. There is no constant.
    pub rates: LinearExpr,
    pub values: LinearExpr,
    pub relation: Relation,
}

/// Which constant rates stand for the true ones in a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stand {
    /// Those that some state of the cell has. They allow every real trajectory, so a win is real.
    #[default]
    Outer,
    /// Those that all its states have. They allow only real trajectories, so a loss is real.
    Inner,
}

/// The part of a location's flow that reads values, with the cells on which constant rates stand for it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AffineFlow {
    pub constraints: Arc<[AffineConstraint]>,
    pub partition: Arc<Partition>,
    pub stand: Stand,
}

/// The constraints of a flow that read values, before its inputs were eliminated. They say nothing new about what can
/// happen, so all are equal, and none is stored.
#[derive(Clone, Debug, Default)]
pub(super) struct WithInputs(pub Option<Arc<[AffineConstraint]>>);

impl PartialEq for WithInputs {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for WithInputs {}

/// The linear forms of the values on which a flow depends. Each is written as `form >= 0`, in lowest terms.
pub type Directions = BTreeSet<Constraint>;

impl AffineConstraint {
    /// From a constraint in which the values of so many variables are numbered after their rates.
    pub fn from_joint(joint: &Constraint, dimension: usize) -> Self {
        let expr = joint.expr();
        let part = |is_value: bool, constant: BigRational| {
            let terms = expr.terms().filter(|&(variable, _)| (variable >= dimension) == is_value);
            LinearExpr::new(terms.map(|(variable, factor)| (variable % dimension, factor.clone())), constant)
        };
        Self {
            rates: part(false, BigRational::default()),
            values: part(true, expr.constant().clone()),
            relation: joint.relation(),
        }
    }

    /// The inverse of [`from_joint`](Self::from_joint).
    pub fn joint(&self, dimension: usize) -> Constraint {
        let values = self.values.substitute(|variable| Variable(dimension + variable).into());
        Constraint::new(&(values + self.rates.clone()), self.relation)
    }

    /// What it says of the rates in one state.
    pub fn at(&self, values: &[BigRational]) -> Constraint {
        Constraint::new(&(self.rates.clone() + self.values.evaluate(values)), self.relation)
    }

    /// The form that it depends on, unless it reads no value.
    pub fn direction(&self) -> Option<Constraint> {
        let (_, first) = self.values.terms().next()?;
        let form = self.values.clone() - self.values.constant();
        Some(if first.is_negative() { form.at_most(0) } else { form.at_least(0) })
    }
}

impl AffineFlow {
    /// A flow with all of space as its one cell.
    pub fn new(constraints: impl IntoIterator<Item = AffineConstraint>) -> Self {
        Self { constraints: constraints.into_iter().collect(), partition: Arc::default(), stand: Stand::Outer }
    }

    pub fn directions(&self) -> Directions {
        self.constraints.iter().filter_map(AffineConstraint::direction).collect()
    }

    /// What it says of the rates in one state.
    pub fn at<'a>(&'a self, values: &'a [BigRational]) -> impl Iterator<Item = Constraint> + 'a {
        self.constraints.iter().map(|constraint| constraint.at(values))
    }

    /// The flow with time running backward.
    pub fn reversed(&self) -> Self {
        let opposite = |it: &AffineConstraint| AffineConstraint { rates: -it.rates.clone(), ..it.clone() };
        Self { constraints: self.constraints.iter().map(opposite).collect(), ..self.clone() }
    }
}
