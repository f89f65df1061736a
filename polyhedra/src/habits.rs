//! The standard traits of sets.

use std::cmp::Ordering;
use std::str::FromStr;

use crate::{Constraint, Generator, ParseError, Poly, Polyhedron, Region, parse_constraints};

/// The order of two sets of one space by inclusion.
#[doc(hidden)]
pub fn order_of_sets<S>(left: &S, right: &S, contains: impl Fn(&S, &S) -> bool) -> Option<Ordering> {
    match (contains(left, right), contains(right, left)) {
        (true, true) => Some(Ordering::Equal),
        (true, false) => Some(Ordering::Greater),
        (false, true) => Some(Ordering::Less),
        (false, false) => None,
    }
}

macro_rules! compare_as_sets {
    ($set:ty $(, $parameter:ident)?) => {
        /// Equality as sets. Sets of different spaces are never equal.
        impl$(<$parameter: Polyhedron>)? PartialEq for $set {
            fn eq(&self, other: &Self) -> bool {
                self.dimension() == other.dimension() && self.same_set(other)
            }
        }

        impl$(<$parameter: Polyhedron>)? Eq for $set {}

        /// Inclusion: `a <= b` if `a` is a subset of `b`.
        impl$(<$parameter: Polyhedron>)? PartialOrd for $set {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                (self.dimension() == other.dimension()).then(|| order_of_sets(self, other, Self::contains))?
            }
        }
    };
}
compare_as_sets!(Poly);
compare_as_sets!(Region<P>, P);

/// The set in the smallest space that has all the variables.
impl FromIterator<Constraint> for Poly {
    fn from_iter<I: IntoIterator<Item = Constraint>>(constraints: I) -> Self {
        let constraints = Vec::from_iter(constraints);
        Self::from_constraints(constraints.iter().map(Constraint::dimension).max().unwrap_or(0), &constraints)
    }
}

/// The set in the smallest space that holds all the generators.
impl FromIterator<Generator> for Poly {
    fn from_iter<I: IntoIterator<Item = Generator>>(generators: I) -> Self {
        let generators = Vec::from_iter(generators);
        Self::from_generators(generators.iter().map(Generator::dimension).max().unwrap_or(0), &generators)
    }
}

/// Reads constraints such as `0 <= x0 < 1 & x1 == 2*x0`, in the smallest space that has all the variables.
impl FromStr for Poly {
    type Err = ParseError;

    #[inline]
    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_constraints::<&str>(text, &[]).map(Self::from_iter)
    }
}

impl<P: Polyhedron> Extend<P> for Region<P> {
    fn extend<I: IntoIterator<Item = P>>(&mut self, pieces: I) {
        pieces.into_iter().for_each(|piece| self.push(piece));
    }
}
