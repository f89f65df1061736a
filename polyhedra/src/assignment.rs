//! A simultaneous assignment as a sequence of steps that need no fresh conversion.

use num_traits::Zero;

use crate::{AffineMap, Constraint, LinearExpr, Variable};

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Frees the variables, then fixes them by equalities whose other side does not read them.
    Overwrite {
        variables: Vec<usize>,
        values: Vec<Constraint>,
    },
    Invertible {
        map: AffineMap,
        inverse: AffineMap,
    },
}

/// Orders the assignments so that each reads old values only. `None` if they read each other in a cycle.
pub(crate) fn sequence(outputs: &[LinearExpr]) -> Option<Vec<Step>> {
    let reads = |reader: usize, variable: usize| !outputs[reader].coefficient(variable).is_zero();
    let identity = || (0..outputs.len()).map(|variable| Variable(variable).into()).collect::<Vec<LinearExpr>>();
    let mut pending: Vec<usize> = (0..outputs.len()).filter(|&v| outputs[v] != Variable(v).into()).collect();
    let mut steps = Vec::new();
    while !pending.is_empty() {
        let (ready, waiting): (Vec<usize>, Vec<usize>) =
            pending.iter().partition(|&&v| pending.iter().all(|&other| other == v || !reads(other, v)));
        if ready.is_empty() {
            return None;
        }
        let (invertible, variables): (Vec<usize>, Vec<usize>) = ready.iter().partition(|&&v| reads(v, v));
        if !variables.is_empty() {
            let values = variables.iter().map(|&v| Variable(v).equals(&outputs[v])).collect();
            steps.push(Step::Overwrite { variables, values });
        }
        if !invertible.is_empty() {
            let (mut forward, mut backward) = (identity(), identity());
            for v in invertible {
                let factor = outputs[v].coefficient(v);
                forward[v] = outputs[v].clone();
                backward[v] = (Variable(v) - (outputs[v].clone() - Variable(v) * &factor)) / factor;
            }
            let [map, inverse] = [forward, backward].map(|exprs| AffineMap::new(outputs.len(), exprs));
            steps.push(Step::Invertible { map, inverse });
        }
        pending = waiting;
    }
    Some(steps)
}
