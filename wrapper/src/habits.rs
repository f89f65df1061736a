//! The standard traits of a polyhedron. Those that cannot return an error panic where a `try_` method would fail.

use std::cmp::Ordering;
use std::str::FromStr;

use nnc_polyhedra::{Constraint, Generator, ParseError, order_of_sets, parse_constraints};

use crate::backend::or_panic;
use crate::{Error, PplPolyhedron, Topology};

/// Equality as sets. Sets of different spaces are never equal.
impl<T: Topology> PartialEq for PplPolyhedron<T> {
    fn eq(&self, other: &Self) -> bool {
        self.dimension() == other.dimension() && or_panic(self.try_same_set(other))
    }
}

impl<T: Topology> Eq for PplPolyhedron<T> {}

/// Inclusion: `a <= b` if `a` is a subset of `b`.
impl<T: Topology> PartialOrd for PplPolyhedron<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.dimension() == other.dimension())
            .then(|| order_of_sets(self, other, |a, b| or_panic(a.try_contains(b))))?
    }
}

/// The set in the smallest space that has all the variables.
impl<T: Topology> FromIterator<Constraint> for PplPolyhedron<T> {
    fn from_iter<I: IntoIterator<Item = Constraint>>(constraints: I) -> Self {
        or_panic(Self::in_smallest_space(&Vec::from_iter(constraints)))
    }
}

/// The set in the smallest space that holds all the generators.
impl<T: Topology> FromIterator<Generator> for PplPolyhedron<T> {
    fn from_iter<I: IntoIterator<Item = Generator>>(generators: I) -> Self {
        let generators = Vec::from_iter(generators);
        or_panic(Self::try_from_generators(generators.iter().map(Generator::dimension).max().unwrap_or(0), &generators))
    }
}

/// Reads constraints such as `0 <= x0 < 1 & x1 == 2*x0`, in the smallest space that has all the variables.
impl<T: Topology> FromStr for PplPolyhedron<T> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::in_smallest_space(&parse_constraints::<&str>(text, &[])?)
    }
}

impl<T: Topology> PplPolyhedron<T> {
    fn in_smallest_space(constraints: &[Constraint]) -> Result<Self, Error> {
        Self::try_from_constraints(constraints.iter().map(Constraint::dimension).max().unwrap_or(0), constraints)
    }
}

impl From<ParseError> for Error {
    fn from(error: ParseError) -> Self {
        Self::Parse(error)
    }
}

#[cfg(feature = "serde")]
mod stored {
    use nnc_polyhedra::StoredPolyhedron;
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    use crate::{PplPolyhedron, Topology};

    impl<T: Topology> Serialize for PplPolyhedron<T> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            let constraints = self.try_constraints().map_err(ser::Error::custom)?;
            StoredPolyhedron::new(self.dimension(), constraints.to_vec()).serialize(serializer)
        }
    }

    impl<'de, T: Topology> Deserialize<'de> for PplPolyhedron<T> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let (dimension, constraints) = StoredPolyhedron::deserialize(deserializer)?.checked()?;
            Self::try_from_constraints(dimension, &constraints).map_err(de::Error::custom)
        }
    }
}
