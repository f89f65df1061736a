//! Warnings about controllers that win by stopping time.

use lha_synth::controller::{blocking_state, zeno_cycle};
use lha_synth::limits::Budget;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::synthesis::Solution;
use serde_json::{Value, json};

use super::Failure;
use crate::cli::{Error, output};

/// Warns of each fault, and returns them for `--json`. If `strict`, one that could help the controller is an error.
pub fn check<P: Polyhedron>(solution: &Solution<P>, strict: bool, budget: &Budget) -> Result<Value, Failure> {
    let automaton = solution.arena().game().automaton();
    let (blocking, cycle) = (blocking_state(solution, budget)?, zeno_cycle(solution.arena(), budget)?);
    let mut faults = Vec::new();
    faults.extend(blocking.iter().map(|state| {
        format!(
            "the controller can win by letting time stop, as from {}\n  \
             the environment can neither jump nor stay in the invariant for ever; \
             a deadline for the controller belongs in the safe set",
            state.display(automaton)
        )
    }));
    match &cycle {
        Some(cycle) if cycle.is_controllable => faults.push(format!(
            "the cycle {} is not proved to take time\n  \
             the controller may win by acting infinitely often in finite time; `--dwell` or `--period` rules that out",
            cycle.display(automaton)
        )),
        Some(cycle) => output::warn(format_args!(
            "the cycle {} is not proved to take time\n  it is the environment's, so it cannot help the controller",
            cycle.display(automaton)
        )),
        None => {}
    }
    if strict && !faults.is_empty() {
        return Err(Error::new(faults.join("\nerror: ")).into());
    }
    faults.iter().for_each(output::warn);
    Ok(json!({
        "blocking_state": blocking.map(|state| lha_synth::report::json::state(automaton, &state)),
        "zeno_cycle": cycle.map(|cycle| json!({ "edges": cycle.edges, "controllable": cycle.is_controllable })),
    }))
}
