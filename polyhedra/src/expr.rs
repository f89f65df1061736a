//! Linear expressions with rational coefficients.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::{Constraint, Relation};

/// A coordinate of the space, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Variable(pub usize);

/// A rational constant plus rational multiples of variables.
///
/// ```
/// use nnc_polyhedra::Variable;
///
/// let (x, y) = (Variable(0), Variable(1));
/// let expr = x * 2 - y / 3 + 1;
/// assert_eq!(expr.to_string(), "2*x0 - 1/3*x1 + 1");
/// assert_eq!(expr.less_than(2).to_string(), "6*x0 - x1 < 3");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LinearExpr {
    /// Sorted by variable, with no zero coefficient.
    terms: Vec<(usize, BigRational)>,
    constant: BigRational,
}

impl LinearExpr {
    /// The sum of `constant` and of each coefficient times its variable.
    pub fn new(terms: impl IntoIterator<Item = (usize, BigRational)>, constant: BigRational) -> Self {
        let mut expr = Self::from(constant);
        terms.into_iter().for_each(|(variable, coefficient)| expr.add_term(variable, coefficient));
        expr
    }

    /// The variables that occur, in order, with their coefficients.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, &BigRational)> + Clone {
        self.terms.iter().map(|(variable, coefficient)| (*variable, coefficient))
    }

    /// The coefficient of a variable.
    pub fn coefficient(&self, variable: usize) -> BigRational {
        self.position(variable).map_or_else(|_| BigRational::zero(), |at| self.terms[at].1.clone())
    }

    /// The constant term.
    pub fn constant(&self) -> &BigRational {
        &self.constant
    }

    /// Whether no variable occurs.
    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// The smallest dimension of a space that has all its variables.
    pub fn dimension(&self) -> usize {
        self.terms.last().map_or(0, |(variable, _)| variable + 1)
    }

    /// The value at a point.
    ///
    /// # Panics
    /// If the point has fewer than [`dimension`](Self::dimension) coordinates.
    pub fn evaluate(&self, point: &[BigRational]) -> BigRational {
        self.terms().fold(self.constant.clone(), |sum, (variable, coefficient)| sum + coefficient * &point[variable])
    }

    /// The expression with each variable replaced, all at once.
    pub fn substitute(&self, mut value: impl FnMut(usize) -> LinearExpr) -> Self {
        let constant = Self::from(self.constant.clone());
        self.terms().fold(constant, |sum, (variable, coefficient)| sum + value(variable) * coefficient)
    }

    /// Writes the expression with the given names for its variables.
    pub fn display<'a, S: AsRef<str>>(&'a self, names: &'a [S]) -> impl fmt::Display + 'a {
        Named { expr: self, names }
    }

    fn position(&self, variable: usize) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&variable, |term| term.0)
    }

    #[inline(never)]
    fn add_term(&mut self, variable: usize, coefficient: BigRational) {
        match self.position(variable) {
            Ok(at) => {
                accumulate(&mut self.terms[at].1, coefficient);
                if self.terms[at].1.is_zero() {
                    self.terms.remove(at);
                }
            }
            Err(at) if !coefficient.is_zero() => self.terms.insert(at, (variable, coefficient)),
            Err(_) => {}
        }
    }

    #[inline(never)]
    fn scaled(mut self, factor: &BigRational) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        if !factor.is_one() {
            for value in self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant]) {
                if value.is_integer() && factor.is_integer() {
                    *value = BigRational::from(value.numer() * factor.numer());
                } else if !value.is_zero() {
                    *value *= factor;
                }
            }
        }
        self
    }
}

/// `BigRational` pays for a gcd even between integers, which most coefficients are.
#[inline(never)]
fn accumulate(sum: &mut BigRational, term: BigRational) {
    if sum.is_zero() {
        *sum = term;
    } else if sum.is_integer() && term.is_integer() {
        *sum = BigRational::from(sum.numer() + term.numer());
    } else if !term.is_zero() {
        *sum += term;
    }
}

impl From<Variable> for LinearExpr {
    fn from(variable: Variable) -> Self {
        Self { terms: vec![(variable.0, BigRational::one())], constant: BigRational::zero() }
    }
}

impl From<&LinearExpr> for LinearExpr {
    fn from(expr: &LinearExpr) -> Self {
        expr.clone()
    }
}

impl Neg for LinearExpr {
    type Output = LinearExpr;
    fn neg(self) -> LinearExpr {
        let terms = self.terms.into_iter().map(|(variable, coefficient)| (variable, -coefficient)).collect();
        Self { terms, constant: -self.constant }
    }
}

impl From<&Variable> for LinearExpr {
    fn from(variable: &Variable) -> Self {
        (*variable).into()
    }
}

macro_rules! negations {
    ($($operand:ty),*) => {$(
        impl Neg for $operand {
            type Output = LinearExpr;
            fn neg(self) -> LinearExpr {
                -LinearExpr::from(self)
            }
        }
    )*};
}
negations!(&LinearExpr, Variable, &Variable);

impl<T: Into<LinearExpr>> Sum<T> for LinearExpr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

impl<T: Into<LinearExpr>> AddAssign<T> for LinearExpr {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        other.terms.into_iter().for_each(|(variable, coefficient)| self.add_term(variable, coefficient));
        accumulate(&mut self.constant, other.constant);
    }
}

impl<T: Into<LinearExpr>> SubAssign<T> for LinearExpr {
    fn sub_assign(&mut self, other: T) {
        self.add_assign(-other.into());
    }
}

macro_rules! sums {
    ($($operand:ty),*) => {$(
        impl<T: Into<LinearExpr>> Add<T> for $operand {
            type Output = LinearExpr;
            fn add(self, other: T) -> LinearExpr {
                let mut sum: LinearExpr = self.into();
                sum += other;
                sum
            }
        }

        impl<T: Into<LinearExpr>> Sub<T> for $operand {
            type Output = LinearExpr;
            fn sub(self, other: T) -> LinearExpr {
                self.add(-other.into())
            }
        }
    )*};
}
sums!(LinearExpr, &LinearExpr, Variable, &Variable);

macro_rules! comparisons {
    ($($operand:ty),*) => {$(
        impl $operand {
            /// The constraint `self == other`.
            pub fn equals(self, other: impl Into<LinearExpr>) -> Constraint {
                Constraint::new(&(self - other), Relation::Equal)
            }

            /// The constraint `self >= other`.
            pub fn at_least(self, other: impl Into<LinearExpr>) -> Constraint {
                Constraint::new(&(self - other), Relation::GreaterOrEqual)
            }

            /// The constraint `self > other`.
            pub fn greater_than(self, other: impl Into<LinearExpr>) -> Constraint {
                Constraint::new(&(self - other), Relation::Greater)
            }

            /// The constraint `self <= other`.
            pub fn at_most(self, other: impl Into<LinearExpr>) -> Constraint {
                other.into().at_least(self)
            }

            /// The constraint `self < other`.
            pub fn less_than(self, other: impl Into<LinearExpr>) -> Constraint {
                other.into().greater_than(self)
            }
        }
    )*};
}
comparisons!(LinearExpr, Variable);

macro_rules! scalars {
    ($($scalar:ty: $value:ident => $rational:expr),*) => {$(
        impl From<$scalar> for LinearExpr {
            #[inline]
            fn from($value: $scalar) -> Self {
                Self { terms: Vec::new(), constant: $rational }
            }
        }

        impl MulAssign<$scalar> for LinearExpr {
            #[inline]
            fn mul_assign(&mut self, factor: $scalar) {
                *self = std::mem::take(self) * factor;
            }
        }

        impl DivAssign<$scalar> for LinearExpr {
            #[inline]
            fn div_assign(&mut self, divisor: $scalar) {
                *self = std::mem::take(self) / divisor;
            }
        }
        scalars!(@with $scalar, LinearExpr);
        scalars!(@with $scalar, &LinearExpr);
        scalars!(@with $scalar, Variable);
        scalars!(@with $scalar, &Variable);
    )*};
    (@with $scalar:ty, $operand:ty) => {
        impl Add<$operand> for $scalar {
            type Output = LinearExpr;
            #[inline]
            fn add(self, operand: $operand) -> LinearExpr {
                operand + self
            }
        }

        impl Sub<$operand> for $scalar {
            type Output = LinearExpr;
            #[inline]
            fn sub(self, operand: $operand) -> LinearExpr {
                -operand + self
            }
        }

        impl Mul<$scalar> for $operand {
            type Output = LinearExpr;
            #[inline]
            fn mul(self, factor: $scalar) -> LinearExpr {
                Into::<LinearExpr>::into(self).scaled(&LinearExpr::from(factor).constant)
            }
        }

        impl Mul<$operand> for $scalar {
            type Output = LinearExpr;
            #[inline]
            fn mul(self, operand: $operand) -> LinearExpr {
                operand * self
            }
        }

        /// Panics on a zero divisor, as integer division does.
        impl Div<$scalar> for $operand {
            type Output = LinearExpr;
            #[inline]
            fn div(self, divisor: $scalar) -> LinearExpr {
                Into::<LinearExpr>::into(self).scaled(&LinearExpr::from(divisor).constant.recip())
            }
        }
    };
}
// One primitive type only: with two, the compiler could not tell the type of `(x * 2)` in time for a method call.
scalars!(
    i64: value => BigInt::from(value).into(),
    BigInt: value => value.into(),
    &BigInt: value => value.clone().into(),
    BigRational: value => value,
    &BigRational: value => value.clone()
);

struct Named<'a, S> {
    expr: &'a LinearExpr,
    names: &'a [S],
}

impl<S: AsRef<str>> fmt::Display for Named<'_, S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, (variable, coefficient)) in self.expr.terms().enumerate() {
            write_term(out, position == 0, coefficient, variable, self.names)?;
        }
        let constant = &self.expr.constant;
        match (self.expr.is_constant(), constant.is_negative()) {
            (true, _) => write!(out, "{constant}"),
            (false, _) if constant.is_zero() => Ok(()),
            (false, negative) => write!(out, " {} {}", if negative { '-' } else { '+' }, constant.abs()),
        }
    }
}

pub(crate) fn write_term<N: Signed + fmt::Display>(
    out: &mut fmt::Formatter<'_>,
    first: bool,
    coefficient: &N,
    variable: usize,
    names: &[impl AsRef<str>],
) -> fmt::Result {
    out.write_str(match (first, coefficient.is_negative()) {
        (true, false) => "",
        (true, true) => "-",
        (false, false) => " + ",
        (false, true) => " - ",
    })?;
    let magnitude = coefficient.abs();
    if magnitude != N::one() {
        write!(out, "{magnitude}*")?;
    }
    match names.get(variable) {
        Some(name) => out.write_str(name.as_ref()),
        None => write!(out, "x{variable}"),
    }
}

impl fmt::Display for LinearExpr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(out)
    }
}
