//! Affine flows and their cells in a controller file. A cell's rates are not stored, but derived from the flow.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::geometry::{JsonConstraint, StoredPartition};
use crate::model::{AffineConstraint, AffineFlow, Automaton, Partition};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredFlow {
    /// Over the rates, followed by the values.
    constraints: Vec<JsonConstraint>,
    partition: usize,
}

/// The distinct partitions of an automaton, and for each location its affine flow.
pub(super) fn stored(automaton: &Automaton) -> (Vec<StoredPartition>, Vec<Option<StoredFlow>>) {
    let (dimension, mut distinct) = (automaton.dimension(), Vec::<Arc<Partition>>::new());
    let mut flow = |affine: &AffineFlow| {
        let partition = distinct.iter().position(|known| *known == affine.partition).unwrap_or(distinct.len());
        if partition == distinct.len() {
            distinct.push(affine.partition.clone());
        }
        let joint = affine.constraints.iter().map(|it| JsonConstraint::new(&it.joint(dimension), 2 * dimension));
        StoredFlow { constraints: joint.collect(), partition }
    };
    let flows = automaton.locations().iter().map(|location| location.affine().map(&mut flow)).collect();
    (distinct.iter().map(|partition| StoredPartition::new(partition, dimension)).collect(), flows)
}

impl StoredFlow {
    pub fn parse(&self, partitions: &[Arc<Partition>], dimension: usize) -> Result<AffineFlow, String> {
        let partition = partitions.get(self.partition).ok_or(format!("there is no partition {}", self.partition))?;
        let joint = self.constraints.iter().map(|row| row.parse(2 * dimension)).collect::<Result<Vec<_>, _>>()?;
        if joint.is_empty() || dimension == 0 {
            return Err("its affine flow says nothing of any variable".to_owned());
        }
        let constraints = joint.iter().map(|row| AffineConstraint::from_joint(row, dimension));
        Ok(AffineFlow { partition: partition.clone(), ..AffineFlow::new(constraints) })
    }
}
