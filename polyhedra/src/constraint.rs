//! Linear equalities and inequalities.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::expr::write_term;
use crate::row::Row;
use crate::{Generator, GeneratorKind, LinearExpr};

/// How a constraint's expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    /// `== 0`
    Equal,
    /// `>= 0`
    GreaterOrEqual,
    /// `> 0`
    Greater,
}

impl Relation {
    /// Whether a value of this sign stands in the relation to zero.
    pub fn accepts(self, sign: Ordering) -> bool {
        match self {
            Self::Equal => sign.is_eq(),
            Self::GreaterOrEqual => sign.is_ge(),
            Self::Greater => sign.is_gt(),
        }
    }
}

/// How one expression compares with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `==`
    Equal,
    /// `>=`
    GreaterOrEqual,
    /// `>`
    Greater,
}

impl Comparison {
    /// The constraint that the two compare in this way.
    pub fn between(self, left: impl Into<LinearExpr>, right: impl Into<LinearExpr>) -> Constraint {
        let left = left.into();
        match self {
            Self::Less => left.less_than(right),
            Self::LessOrEqual => left.at_most(right),
            Self::Equal => left.equals(right),
            Self::GreaterOrEqual => left.at_least(right),
            Self::Greater => left.greater_than(right),
        }
    }
}

/// `a·x + b == 0`, `>= 0` or `> 0`, kept with coprime integer coefficients.
///
/// A constraint has no space of its own: it applies in any space that has its variables.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub(crate) row: Row,
    relation: Relation,
}

impl Constraint {
    /// Compares `expr` with zero.
    pub fn new(expr: &LinearExpr, relation: Relation) -> Self {
        let terms = expr.terms().map(|(variable, coefficient)| (variable + 1, coefficient));
        Self::from_row(Row::from_rationals(terms.chain([(0, expr.constant())])), relation)
    }

    /// Compares `coefficients·x + constant` with zero.
    pub fn from_integers(coefficients: impl IntoIterator<Item = BigInt>, constant: BigInt, relation: Relation) -> Self {
        Self::from_row(Row::from_big([constant].into_iter().chain(coefficients).collect()), relation)
    }

    /// The constraint that no point satisfies.
    pub fn unsatisfiable() -> Self {
        Self::from_row(Row::from_words(&[-1]), Relation::GreaterOrEqual)
    }

    pub(crate) fn from_row(row: Row, relation: Relation) -> Self {
        Self { row: if relation == Relation::Equal { row.oriented() } else { row }, relation }
    }

    /// How the expression compares with zero.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The coefficient of a variable.
    pub fn coefficient(&self, variable: usize) -> BigInt {
        self.row.get(variable + 1)
    }

    /// The constant term.
    pub fn constant(&self) -> BigInt {
        self.row.get(0)
    }

    /// The variables that occur, in order.
    pub fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.dimension()).filter(|variable| self.row.sign(variable + 1).is_ne())
    }

    /// The smallest dimension of a space that has all its variables.
    pub fn dimension(&self) -> usize {
        self.row.len() - 1
    }

    /// The expression that is compared with zero.
    pub fn expr(&self) -> LinearExpr {
        let terms = self.variables().map(|variable| (variable, self.coefficient(variable).into()));
        LinearExpr::new(terms, self.constant().into())
    }

    /// Its truth value, if no variable occurs.
    pub fn truth(&self) -> Option<bool> {
        (self.dimension() == 0).then(|| self.relation.accepts(self.row.sign(0)))
    }

    /// The same expression under another relation.
    pub fn with_relation(&self, relation: Relation) -> Self {
        Self::from_row(self.row.clone(), relation)
    }

    /// The constraint with `>` relaxed to `>=`.
    pub fn closure(&self) -> Self {
        self.with_relation(self.relation.min(Relation::GreaterOrEqual))
    }

    /// The strongest closed constraint in the same direction that the same integer points satisfy.
    #[inline]
    pub fn tightened_to_integers(&self) -> Self {
        let coefficients = || (0..self.dimension()).map(|variable| self.coefficient(variable));
        let divisor = coefficients().fold(BigInt::zero(), |gcd, coefficient| gcd.gcd(&coefficient)).max(1.into());
        let (constant, remainder) =
            (self.constant() - u8::from(self.relation == Relation::Greater)).div_mod_floor(&divisor);
        if self.relation == Relation::Equal && !remainder.is_zero() {
            return Self::unsatisfiable();
        }
        Self::from_integers(coefficients().map(|coefficient| coefficient / &divisor), constant, self.closure().relation)
    }

    /// The disjoint half-spaces that make up the complement: two for an equality, otherwise one.
    pub fn negation(&self) -> impl Iterator<Item = Constraint> + use<> {
        let relation = if self.relation == Relation::Greater { Relation::GreaterOrEqual } else { Relation::Greater };
        let above = (self.relation == Relation::Equal).then(|| self.with_relation(Relation::Greater));
        [Self::from_row(self.row.negated(), relation)].into_iter().chain(above)
    }

    /// The constraint with each variable `v` renamed `rename(v)`. Variables that meet add up.
    pub fn rename(&self, mut rename: impl FnMut(usize) -> usize) -> Self {
        let mut entries = vec![self.constant()];
        for variable in self.variables() {
            let at = rename(variable) + 1;
            entries.resize(entries.len().max(at + 1), BigInt::zero());
            entries[at] += self.coefficient(variable);
        }
        Self::from_row(Row::from_big(entries), self.relation)
    }

    /// The constraint with each variable replaced by an expression, all at once.
    pub fn substitute(&self, value: impl FnMut(usize) -> LinearExpr) -> Self {
        Self::new(&self.expr().substitute(value), self.relation)
    }

    /// Whether a point satisfies it.
    ///
    /// # Panics
    /// If the point has fewer than [`dimension`](Self::dimension) coordinates.
    pub fn holds_at(&self, point: &[BigRational]) -> bool {
        assert!(point.len() >= self.dimension(), "the point lacks a variable of the constraint");
        self.admits(&Generator::point(point))
    }

    /// Whether a polyhedron with this generator can lie inside the constraint.
    pub fn admits(&self, generator: &Generator) -> bool {
        let sign = self.row.product_sign(&generator.row);
        match generator.kind() {
            GeneratorKind::Point => self.relation.accepts(sign),
            GeneratorKind::ClosurePoint | GeneratorKind::Ray => {
                self.relation.min(Relation::GreaterOrEqual).accepts(sign)
            }
            GeneratorKind::Line => sign.is_eq(),
        }
    }

    /// Whether the closure of the polyhedron with these generators misses the closure of the constraint.
    pub(crate) fn cuts_off(&self, generators: &[Generator]) -> bool {
        let beyond = |side: Ordering| {
            generators.iter().all(|generator| match (generator.kind(), self.row.product_sign(&generator.row)) {
                (GeneratorKind::Line, sign) => sign.is_eq(),
                (GeneratorKind::Ray, sign) => sign != side.reverse(),
                (_, sign) => sign == side,
            })
        };
        beyond(Ordering::Less) || self.relation == Relation::Equal && beyond(Ordering::Greater)
    }

    /// Writes the constraint with the given names for its variables, as in `2*x - y < 3`.
    pub fn display<'a, S: AsRef<str>>(&'a self, names: &'a [S]) -> impl fmt::Display + 'a {
        Named { constraint: self, names }
    }
}

struct Named<'a, S> {
    constraint: &'a Constraint,
    names: &'a [S],
}

impl<S: AsRef<str>> Named<'_, S> {
    fn write<N: Signed + Clone + fmt::Display>(&self, out: &mut fmt::Formatter<'_>, entries: &[N]) -> fmt::Result {
        let flip = entries[1..].iter().find(|entry| !entry.is_zero()).is_some_and(N::is_negative);
        let oriented = |entry: &N| if flip { -entry.clone() } else { entry.clone() };
        for (position, variable) in self.constraint.variables().enumerate() {
            write_term(out, position == 0, &oriented(&entries[variable + 1]), variable, self.names)?;
        }
        let symbol = match (self.constraint.relation, flip) {
            (Relation::Equal, _) => "==",
            (Relation::GreaterOrEqual, false) => ">=",
            (Relation::GreaterOrEqual, true) => "<=",
            (Relation::Greater, false) => ">",
            (Relation::Greater, true) => "<",
        };
        write!(out, " {symbol} {}", -oriented(&entries[0]))
    }
}

impl<S: AsRef<str>> fmt::Display for Named<'_, S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.constraint.truth(), &self.constraint.row) {
            (Some(truth), _) => write!(out, "{truth}"),
            (None, Row::Words(entries)) => self.write(out, entries),
            (None, Row::Big(entries)) => self.write(out, entries),
        }
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(out)
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
