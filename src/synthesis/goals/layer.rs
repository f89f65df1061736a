//! The winning states in the order in which they were won.

use nnc_polyhedra::{Polyhedron, Region};
use serde::{Deserialize, Serialize};

use crate::geometry::{JsonConstraint, transferred_region};

/// States of one location that win because those of lower rank do.
///
/// Layers may overlap. The rank of a state is the lowest of those that hold it.
#[derive(Clone, Debug)]
pub(crate) struct Layer<P> {
    pub rank: usize,
    pub location: usize,
    pub role: Role,
    /// Where the controller lets time pass.
    pub waiting: Region<P>,
    /// Where a command leads to a lower rank.
    pub acting: Region<P>,
}

/// Why a layer wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    /// It lies in the goal.
    Goal,
    /// Time leads to a lower rank or to a command, and every jump to a lower rank.
    Advance,
    /// The controller can keep the play in the layers of this rank, until it falls to a lower one.
    Hold,
}

impl<P: Polyhedron> Layer<P> {
    pub fn pieces(&self) -> impl Iterator<Item = &P> {
        self.waiting.pieces().iter().chain(self.acting.pieces())
    }

    /// The layer with each of its regions changed.
    pub fn map<Q>(&self, change: impl Fn(&Region<P>) -> Region<Q>) -> Layer<Q> {
        let Self { rank, location, role, .. } = *self;
        Layer { rank, location, role, waiting: change(&self.waiting), acting: change(&self.acting) }
    }

    pub fn transferred<Q: Polyhedron>(&self) -> Layer<Q> {
        self.map(transferred_region)
    }

    pub fn stored(&self) -> StoredLayer {
        let rows =
            |piece: &P| piece.constraints().iter().map(|row| JsonConstraint::new(row, piece.dimension())).collect();
        let pieces = |region: &Region<P>| region.pieces().iter().map(rows).collect();
        let Self { rank, location, role, .. } = *self;
        StoredLayer { rank, location, role, waiting: pieces(&self.waiting), acting: pieces(&self.acting) }
    }
}

/// A layer in a checkpoint or a controller file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredLayer {
    rank: usize,
    location: usize,
    role: Role,
    waiting: Vec<Vec<JsonConstraint>>,
    acting: Vec<Vec<JsonConstraint>>,
}

impl StoredLayer {
    /// The layer, or why it is none of a game with so many locations and variables.
    pub fn parse<P: Polyhedron>(&self, locations: usize, dimension: usize) -> Result<Layer<P>, String> {
        let Self { rank, location, role, .. } = *self;
        if location >= locations {
            return Err(format!("there is no location {location}"));
        }
        let piece = |rows: &Vec<JsonConstraint>| {
            let constraints = rows.iter().map(|row| row.parse(dimension)).collect::<Result<Vec<_>, _>>()?;
            Ok(P::from_constraints(dimension, &constraints))
        };
        let region = |pieces: &[Vec<JsonConstraint>]| {
            let pieces = pieces.iter().map(piece).collect::<Result<Vec<P>, String>>();
            pieces.map(|pieces| Region::from_pieces(dimension, pieces))
        };
        Ok(Layer { rank, location, role, waiting: region(&self.waiting)?, acting: region(&self.acting)? })
    }
}
