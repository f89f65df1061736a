//! What a jump does to the variables.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Variable};

use super::sharing::hash_of;

/// A convex relation between the values before and after a jump, cheap to clone and to hash.
///
/// With `n` variables, `0..n` are the old values and `n..2 * n` the new ones. A new value that occurs in no
/// constraint is free: "unchanged" is always spelled out.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::model::Update;
/// use lha_synth::polyhedra::Variable;
///
/// let (x, y) = (Variable(0), Variable(1));
/// let step = Update::assign(2, [(x, x + y)]);
/// assert_eq!(step, Update::new([Variable(2).equals(x + y), Variable(3).equals(y)]));
/// ```
#[derive(Clone)]
pub struct Update(Arc<Conjunction>);

#[derive(PartialEq)]
struct Conjunction {
    hash: u64,
    constraints: Box<[Constraint]>,
}

impl Update {
    /// The conjunction of the constraints. Their order and repeats do not matter.
    pub fn new(constraints: impl IntoIterator<Item = Constraint>) -> Self {
        let mut constraints = tidy(constraints);
        // Ordered by the last variable, an update prints in the order of the values that it sets.
        constraints.sort_unstable_by(|a, b| a.dimension().cmp(&b.dimension()).then_with(|| a.cmp(b)));
        constraints.dedup();
        Self(Arc::new(Conjunction { hash: hash_of(&constraints), constraints: constraints.into() }))
    }

    /// The update that changes none of `dimension` variables.
    pub fn identity(dimension: usize) -> Self {
        Self::new((0..dimension).map(|variable| unchanged(variable, dimension)))
    }

    /// Gives some of `dimension` variables new values, all computed from the old ones, and keeps the rest.
    pub fn assign(dimension: usize, values: impl IntoIterator<Item = (Variable, impl Into<LinearExpr>)>) -> Self {
        let assignments = values.into_iter().map(|(variable, value)| Variable(dimension + variable.0).equals(value));
        Self::new(assignments).keeping(dimension, 0..dimension)
    }

    /// The update in which those of `variables` that it leaves unmentioned are unchanged.
    pub fn keeping(&self, dimension: usize, variables: impl IntoIterator<Item = usize>) -> Self {
        let mentioned = self.mentioned(dimension);
        let kept = variables.into_iter().filter(|&variable| mentioned.get(variable) != Some(&true));
        Self::new(self.constraints().iter().cloned().chain(kept.map(|variable| unchanged(variable, dimension))))
    }

    /// The constraints, over twice the automaton's variables.
    pub fn constraints(&self) -> &[Constraint] {
        &self.0.constraints
    }

    /// The variables, of `dimension` in all, whose new value occurs in no constraint.
    pub(crate) fn unmentioned(&self, dimension: usize) -> impl Iterator<Item = usize> + use<> {
        let mentioned = self.mentioned(dimension);
        (0..dimension).filter(move |&variable| !mentioned[variable])
    }

    /// Whether the relation leads from one point to the other.
    ///
    /// # Panics
    /// If the points have fewer coordinates than the automaton has variables.
    pub fn relates(&self, before: &[BigRational], after: &[BigRational]) -> bool {
        let both = [before, after].concat();
        self.constraints().iter().all(|constraint| constraint.holds_at(&both))
    }

    /// Whether it is the constant `false`.
    pub(crate) fn is_false(&self) -> bool {
        is_false(self.constraints())
    }

    fn mentioned(&self, dimension: usize) -> Vec<bool> {
        let mut mentioned = vec![false; dimension];
        for variable in self.constraints().iter().flat_map(Constraint::variables) {
            if let Some(flag) = variable.checked_sub(dimension).and_then(|variable| mentioned.get_mut(variable)) {
                *flag = true;
            }
        }
        mentioned
    }
}

/// The constraint `x' == x`.
pub fn unchanged(variable: usize, dimension: usize) -> Constraint {
    Variable(dimension + variable).equals(Variable(variable))
}

/// A conjunction without its constant members; a false one stands alone.
pub(super) fn tidy(constraints: impl IntoIterator<Item = Constraint>) -> Vec<Constraint> {
    let kept: Vec<_> = constraints.into_iter().filter(|constraint| constraint.truth() != Some(true)).collect();
    if kept.iter().any(|constraint| constraint.truth().is_some()) { vec![Constraint::unsatisfiable()] } else { kept }
}

/// Whether a tidy conjunction is the constant `false`.
pub(crate) fn is_false(constraints: &[Constraint]) -> bool {
    constraints.first().is_some_and(|constraint| constraint.truth() == Some(false))
}

impl PartialEq for Update {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Eq for Update {}

impl Hash for Update {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Update {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.constraints()).finish()
    }
}
