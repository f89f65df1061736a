//! Pieces in JSON files, with exact numbers as strings.

use nnc_polyhedra::{BigInt, Constraint, Relation};
use serde::{Deserialize, Serialize};

use crate::formats::parse_integer;
use crate::model::Partition;

/// `coefficients·x relation bound`, with integers of any size.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct JsonConstraint {
    coefficients: Vec<String>,
    relation: JsonRelation,
    bound: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum JsonRelation {
    #[serde(rename = "==")]
    Equal,
    #[serde(rename = ">=")]
    GreaterOrEqual,
    #[serde(rename = ">")]
    Greater,
}

impl JsonConstraint {
    pub fn new(constraint: &Constraint, dimension: usize) -> Self {
        Self {
            coefficients: (0..dimension).map(|variable| constraint.coefficient(variable).to_string()).collect(),
            relation: match constraint.relation() {
                Relation::Equal => JsonRelation::Equal,
                Relation::GreaterOrEqual => JsonRelation::GreaterOrEqual,
                Relation::Greater => JsonRelation::Greater,
            },
            bound: (-constraint.constant()).to_string(),
        }
    }

    pub fn dimension(&self) -> usize {
        self.coefficients.len()
    }

    /// The constraint, or what is wrong with it.
    pub fn parse(&self, dimension: usize) -> Result<Constraint, String> {
        if self.coefficients.len() != dimension {
            return Err(format!("a constraint has {} coefficients instead of {dimension}", self.coefficients.len()));
        }
        let relation = match self.relation {
            JsonRelation::Equal => Relation::Equal,
            JsonRelation::GreaterOrEqual => Relation::GreaterOrEqual,
            JsonRelation::Greater => Relation::Greater,
        };
        let coefficients: Vec<BigInt> =
            self.coefficients.iter().map(|text| parse_integer(text)).collect::<Result<_, _>>()?;
        Ok(Constraint::from_integers(coefficients, -parse_integer(&self.bound)?, relation))
    }
}

/// The cuts of a partition in order, each with the part that it cuts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredPartition(Vec<(usize, JsonConstraint)>);

impl StoredPartition {
    pub fn new(partition: &Partition, dimension: usize) -> Self {
        Self(partition.cuts().iter().map(|(part, side)| (*part, JsonConstraint::new(side, dimension))).collect())
    }

    pub fn parse(&self, dimension: usize) -> Result<Partition, String> {
        let mut partition = Partition::default();
        for (number, (part, side)) in self.0.iter().enumerate() {
            let side = side.parse(dimension)?;
            if !partition.can_cut(*part, &side) {
                return Err(format!("cut {number} is no inequality, or its part {part} is no cell"));
            }
            partition.cut(*part, side);
        }
        Ok(partition)
    }
}
