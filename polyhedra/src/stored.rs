//! `serde` forms. Rows are the text that they print, so numbers of any size stay exact in every format.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Constraint, Generator, LinearExpr, MAX_DIMENSION, Poly, Polyhedron, Region, Variable};

const VERSION: u32 = 1;

macro_rules! as_text {
    ($($row:ty),*) => {$(
        impl Serialize for $row {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $row {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
            }
        }
    )*};
}
as_text!(LinearExpr, Constraint, Generator);

impl Serialize for Variable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Variable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        usize::deserialize(deserializer).map(Self)
    }
}

fn check_header<E: Error>(version: u32, dimension: usize) -> Result<(), E> {
    if version != VERSION {
        return Err(E::custom(format_args!("the set has version {version}, and only version {VERSION} is known")));
    }
    if dimension > MAX_DIMENSION {
        return Err(E::custom(format_args!("dimension {dimension} exceeds the limit of {MAX_DIMENSION}")));
    }
    Ok(())
}

/// The stored form of a polyhedron of any back end.
#[doc(hidden)]
#[derive(Serialize, Deserialize)]
#[serde(rename = "Polyhedron")]
pub struct StoredPolyhedron {
    version: u32,
    dimension: usize,
    constraints: Vec<Constraint>,
}

impl StoredPolyhedron {
    pub fn new(dimension: usize, constraints: Vec<Constraint>) -> Self {
        Self { version: VERSION, dimension, constraints }
    }

    /// The dimension, and constraints that fit it.
    ///
    /// # Errors
    /// If its version is unknown, or its rows do not fit its space.
    pub fn checked<E: Error>(self) -> Result<(usize, Vec<Constraint>), E> {
        check_header(self.version, self.dimension)?;
        match self.constraints.iter().find(|row| row.dimension() > self.dimension) {
            Some(row) => Err(E::custom(format_args!("{row} lies outside a space of dimension {}", self.dimension))),
            None => Ok((self.dimension, self.constraints)),
        }
    }
}

impl Serialize for Poly {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredPolyhedron::new(self.dimension(), self.constraints().into_owned()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Poly {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (dimension, constraints) = StoredPolyhedron::deserialize(deserializer)?.checked()?;
        Ok(Self::from_constraints(dimension, &constraints))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Region")]
struct StoredRegion<Pieces> {
    version: u32,
    dimension: usize,
    pieces: Pieces,
}

impl<P: Polyhedron + Serialize> Serialize for Region<P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredRegion { version: VERSION, dimension: self.dimension(), pieces: self.pieces() }.serialize(serializer)
    }
}

impl<'de, P: Polyhedron + Deserialize<'de>> Deserialize<'de> for Region<P> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredRegion::<Vec<P>> { version, dimension, pieces } = StoredRegion::deserialize(deserializer)?;
        check_header(version, dimension)?;
        match pieces.iter().map(P::dimension).find(|&other| other != dimension) {
            Some(other) => Err(D::Error::custom(format_args!(
                "a region of dimension {dimension} has a piece of dimension {other}"
            ))),
            None => Ok(Self::from_pieces(dimension, pieces)),
        }
    }
}
