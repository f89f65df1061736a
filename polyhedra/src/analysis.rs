//! The operations of a program analyser, defined once for every back end.

use std::convert::Infallible;

use crate::{
    AffineMap, Comparison, Constraint, Generator, GeneratorKind, LinearExpr, LinearProgram, Optimum, Polyhedron,
    ProgramOutcome, Relation, Variable,
};

/// How a polyhedron lies relative to a constraint. All three hold of the empty set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstraintRelation {
    /// No point satisfies the constraint.
    pub is_disjoint: bool,
    /// Every point satisfies it.
    pub is_included: bool,
    /// Its expression is zero at every point.
    pub saturates: bool,
}

impl ConstraintRelation {
    /// Whether some points satisfy the constraint and some do not.
    pub fn strictly_intersects(self) -> bool {
        !self.is_disjoint && !self.is_included
    }
}

/// The tests and transfer functions of a program analyser. Every [`Polyhedron`] has them, and they panic as its methods do.
///
/// ```
/// use nnc_polyhedra::{Analysis, Poly, Variable};
///
/// let (i, n) = (Variable(0), Variable(1));
/// let before: Poly = "x0 == 0 & x1 >= 1".parse()?;
/// // i := i + (1 to n)
/// let after = before.bounded_image(0, &(i + 1), &(i + n));
/// assert_eq!(after, "1 <= x0 <= x1".parse()?);
/// # Ok::<(), nnc_polyhedra::ParseError>(())
/// ```
pub trait Analysis: Polyhedron {
    /// The dimension of the smallest affine space that holds it, unless it is empty.
    fn affine_dimension(&self) -> Option<usize> {
        let equalities = self.constraints().iter().filter(|row| row.relation() == Relation::Equal).count();
        (!self.is_empty()).then(|| self.dimension() - equalities)
    }

    /// Whether it is the whole space.
    fn is_universe(&self) -> bool {
        self.constraints().is_empty()
    }

    /// Whether it fits in a box.
    fn is_bounded(&self) -> bool {
        self.is_empty() || self.bounds().is_finite()
    }

    /// Whether it has at most one point.
    fn is_discrete(&self) -> bool {
        self.affine_dimension().is_none_or(|dimension| dimension == 0)
    }

    /// Whether `other` is a proper subset.
    fn strictly_contains(&self, other: &Self) -> bool {
        self.contains(other) && !other.contains(self)
    }

    /// Whether it is empty, or freeing the variable would change it.
    fn constrains(&self, variable: usize) -> bool {
        check_space(self, variable.saturating_add(1));
        self.is_empty() || self.constraints().iter().flat_map(Constraint::variables).any(|other| other == variable)
    }

    /// How it lies relative to a constraint.
    fn relation_to(&self, constraint: &Constraint) -> ConstraintRelation {
        check_space(self, constraint.dimension());
        ConstraintRelation {
            is_disjoint: constraint.negation().any(|outside| self.entails(&outside))
                || constraint.relation() == Relation::Equal
                    && self.constrain(std::slice::from_ref(constraint)).is_empty(),
            is_included: self.entails(constraint),
            saturates: self.entails(&constraint.with_relation(Relation::Equal)),
        }
    }

    /// Whether it has a point, and adding the generator would not change it.
    fn subsumes(&self, generator: &Generator) -> bool {
        check_space(self, generator.dimension());
        !self.is_empty() && self.constraints().iter().all(|row| row.admits(generator))
    }

    /// A point where the expression is greatest, or a closure point if none attains the bound. `None` if there is no bound.
    fn maximizer(&self, expr: &LinearExpr) -> Option<Generator> {
        let Optimum::Finite { value, attained } = self.maximize(expr) else { return None };
        let (kind, set) =
            if attained { (GeneratorKind::Point, self.clone()) } else { (GeneratorKind::ClosurePoint, self.closure()) };
        set.constrain(&[expr.clone().equals(value)]).any_point().map(|point| Generator::new(kind, &point))
    }

    /// Whether some point has integer coordinates only.
    fn contains_integer_point(&self) -> bool {
        LinearProgram::integer_point(self.dimension(), &self.constraints()).solve() != ProgramOutcome::Infeasible
    }

    /// A closed subset with the same integer points: each constraint is moved inward until it meets the lattice.
    fn drop_some_non_integer_points(&self) -> Self {
        self.constrain(&self.constraints().iter().map(Constraint::tightened_to_integers).collect::<Vec<_>>())
    }

    /// The span of its generators and these.
    fn with_generators(&self, generators: &[Generator]) -> Self {
        Self::from_generators(self.dimension(), &[&self.generators(), generators].concat())
    }

    /// The smallest polyhedron around the points outside `other`.
    fn hull_of_difference(&self, other: &Self) -> Self {
        self.difference(other).iter().fold(Self::empty(self.dimension()), |hull, piece| hull.hull(piece))
    }

    /// A superset with the same points in the context: it keeps only those of its half-spaces that this needs.
    fn simplify_in(&self, context: &Self) -> Self {
        assert_eq!(self.dimension(), context.dimension(), "the context lies in another space");
        let mut follows =
            |others: &[Constraint], row: &Constraint| Ok::<_, Infallible>(context.constrain(others).entails(row));
        let Ok(rows) = simplified_in(&self.constraints(), &mut follows);
        Self::from_constraints(self.dimension(), &rows)
    }

    /// One polyhedron around the points `p + δ·f` with `f` in `rates` and `δ >= 0`. [`Polyhedron::post_flow`] is exact.
    fn time_elapse(&self, rates: &Self) -> Self {
        assert_eq!(self.dimension(), rates.dimension(), "the rates lie in another space");
        if rates.is_empty() {
            return rates.clone();
        }
        self.with_generators(&rates.generators().iter().map(Generator::direction).collect::<Vec<_>>())
    }

    /// The standard widening (Halbwachs, 1979): a superset of both, such that a sequence `x = x.widen(y)` settles.
    ///
    /// Each of `limits` that both operands satisfy holds in the result too.
    fn widen(&self, newer: &Self, limits: &[Constraint]) -> Self {
        let hull = self.hull(newer);
        let older = self.closure();
        let Some(rank) = older.affine_dimension() else { return hull };
        let is_stable = |row: &&Constraint| {
            let face = older.constrain(&[row.with_relation(Relation::Equal)]);
            face.affine_dimension().is_some_and(|face_rank| face_rank + 1 >= rank)
        };
        let holding: Vec<Constraint> = limits.iter().filter(|limit| hull.entails(limit)).cloned().collect();
        let stable: Vec<Constraint> = hull.closure().constraints().iter().filter(is_stable).cloned().collect();
        let widened = Self::from_constraints(self.dimension(), &stable).constrain(&holding);
        // The closures settle, and from then on the result can grow only by faces of its closure.
        let open_faces: Vec<Constraint> =
            hull.constraints().iter().filter(|row| widened.entails(&row.closure())).cloned().collect();
        widened.constrain(&open_faces)
    }

    /// The states after `variable := value`.
    fn affine_image(&self, variable: usize, value: &LinearExpr) -> Self {
        self.image(&assignment(self, variable, value))
    }

    /// The states that `variable := value` takes into it.
    fn affine_preimage(&self, variable: usize, value: &LinearExpr) -> Self {
        self.preimage(&assignment(self, variable, value))
    }

    /// The states after the variable gets any value from `low` to `high`.
    fn bounded_image(&self, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Self {
        Change::bounded(self, variable, low, high).image(self)
    }

    /// The states from which giving the variable some value from `low` to `high` leads into it.
    fn bounded_preimage(&self, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Self {
        Change::bounded(self, variable, low, high).reversed().image(self)
    }

    /// The states after the variables of `new` change, so that `new` then compares with what `old` was before.
    fn generalized_image(&self, new: &LinearExpr, comparison: Comparison, old: &LinearExpr) -> Self {
        Change::generalized(self, new, comparison, old).image(self)
    }

    /// The states from which the change of [`generalized_image`](Self::generalized_image) can lead into it.
    fn generalized_preimage(&self, new: &LinearExpr, comparison: Comparison, old: &LinearExpr) -> Self {
        Change::generalized(self, new, comparison, old).reversed().image(self)
    }

    /// The set with more variables, which are zero. [`Polyhedron::resize`] adds free ones.
    fn add_zero_dimensions(&self, count: usize) -> Self {
        let larger = self.resize(self.dimension().saturating_add(count));
        larger.constrain(&(self.dimension()..larger.dimension()).map(|new| Variable(new).equals(0)).collect::<Vec<_>>())
    }

    /// The projection that drops the listed variables and keeps the others in order.
    fn remove_dimensions(&self, variables: &[usize]) -> Self {
        variables.iter().for_each(|variable| check_space(self, variable.saturating_add(1)));
        let kept = (0..self.dimension()).filter(|variable| !variables.contains(variable));
        self.image(&AffineMap::selection(self.dimension(), kept))
    }

    /// The set with each variable moved to its place, or dropped if it has none. The places are `0..n`, each once.
    fn map_dimensions(&self, places: &[Option<usize>]) -> Self {
        assert_eq!(places.len(), self.dimension(), "each variable needs a place, or `None`");
        assert!(is_partial_permutation(places), "the places are not 0..n, each once");
        let mut kept: Vec<usize> = (0..places.len()).filter(|&variable| places[variable].is_some()).collect();
        kept.sort_unstable_by_key(|&variable| places[variable]);
        self.image(&AffineMap::selection(self.dimension(), kept))
    }

    /// The set with more variables, each of which can take the place of `variable`.
    fn expand_dimension(&self, variable: usize, copies: usize) -> Self {
        check_space(self, variable.saturating_add(1));
        let larger = self.resize(self.dimension().saturating_add(copies));
        let rows = self.constraints();
        let copied = (self.dimension()..larger.dimension()).flat_map(|copy| {
            rows.iter().map(move |row| row.rename(|other| if other == variable { copy } else { other }))
        });
        larger.constrain(&copied.collect::<Vec<_>>())
    }

    /// The hull of the states in which `into` keeps its value or takes that of a listed variable, without those variables.
    fn fold_dimensions(&self, variables: &[usize], into: usize) -> Self {
        check_space(self, into.saturating_add(1));
        assert!(!variables.contains(&into), "a variable cannot be folded into itself");
        variables.iter().fold(self.remove_dimensions(variables), |hull, &variable| {
            hull.hull(&self.affine_image(into, &Variable(variable).into()).remove_dimensions(variables))
        })
    }

    /// The Cartesian product. The variables of `other` come last.
    fn concatenate(&self, other: &Self) -> Self {
        let moved = other.constraints().iter().map(|row| row.rename(|old| old + self.dimension())).collect::<Vec<_>>();
        self.resize(self.dimension() + other.dimension()).constrain(&moved)
    }
}

impl<P: Polyhedron> Analysis for P {}

fn check_space(set: &impl Polyhedron, needed: usize) {
    assert!(needed <= set.dimension(), "an operand lies outside the polyhedron's space");
}

fn assignment(set: &impl Polyhedron, variable: usize, value: &LinearExpr) -> AffineMap {
    check_space(set, variable.saturating_add(1));
    let output = |other: usize| if other == variable { value.clone() } else { Variable(other).into() };
    AffineMap::new(set.dimension(), (0..set.dimension()).map(output).collect())
}

/// A change of some variables. One extra variable, the last, carries a value from before it to after it.
struct Change {
    before: Vec<Constraint>,
    variables: Vec<usize>,
    after: Vec<Constraint>,
}

impl Change {
    fn bounded(set: &impl Polyhedron, variable: usize, low: &LinearExpr, high: &LinearExpr) -> Self {
        check_space(set, variable.saturating_add(1).max(low.dimension()).max(high.dimension()));
        let carried = Variable(set.dimension());
        Self {
            before: vec![carried.at_least(low), carried.at_most(high)],
            variables: vec![variable],
            after: vec![carried.equals(Variable(variable))],
        }
    }

    fn generalized(set: &impl Polyhedron, new: &LinearExpr, comparison: Comparison, old: &LinearExpr) -> Self {
        check_space(set, new.dimension().max(old.dimension()));
        let carried = Variable(set.dimension());
        Self {
            before: vec![carried.equals(old)],
            variables: new.terms().map(|term| term.0).collect(),
            after: vec![comparison.between(new, carried)],
        }
    }

    fn reversed(self) -> Self {
        Self { before: self.after, after: self.before, ..self }
    }

    fn image<P: Polyhedron>(&self, set: &P) -> P {
        let carrying = set.resize(set.dimension() + 1).constrain(&self.before);
        carrying.forget(&self.variables).constrain(&self.after).resize(set.dimension())
    }
}

/// Whether the places are `0..n`, each once.
#[doc(hidden)]
pub fn is_partial_permutation(places: &[Option<usize>]) -> bool {
    let mut taken: Vec<usize> = places.iter().flatten().copied().collect();
    taken.sort_unstable();
    taken.iter().copied().eq(0..taken.len())
}

/// Whether some constraints, within a context, imply one more.
type Implication<'a, E> = dyn FnMut(&[Constraint], &Constraint) -> Result<bool, E> + 'a;

/// The inequalities that make up the constraints, less each that follows from the others.
#[doc(hidden)]
pub fn simplified_in<E>(constraints: &[Constraint], follows: &mut Implication<'_, E>) -> Result<Vec<Constraint>, E> {
    let halves = |row: &Constraint| row.negation().flat_map(|side| side.negation());
    let mut kept: Vec<Constraint> = constraints.iter().flat_map(halves).collect();
    for at in (0..kept.len()).rev() {
        let row = kept.remove(at);
        if !follows(&kept, &row)? {
            kept.insert(at, row);
        }
    }
    Ok(kept)
}
