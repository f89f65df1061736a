//! Why a state loses.

use nnc_polyhedra::Polyhedron;

use super::explanation::{broken, check_is_lost, explained, failure};
use super::resistance::Resistance;
use super::{ExplainError, Explanation};
use crate::analysis::Finale;
use crate::geometry::State;
use crate::limits::Budget;
use crate::synthesis::{Outcome, Ranking};

/// Explains a losing state of a safety game.
///
/// The controller gives the commands that put the loss off for longest, and a sampled one misses no tick.
pub(super) fn explain_unsafety<P: Polyhedron>(
    outcome: &Outcome<P>,
    state: &State,
    budget: &Budget,
) -> Result<Explanation, ExplainError> {
    let (arena, automaton) = (outcome.arena(), outcome.arena().game().automaton());
    check_is_lost(outcome, state)?;
    let ranking = Ranking::new(outcome.derivation(budget)?, automaton.locations().len());
    let resistance = Resistance::new(arena, &ranking, arena.game().provenance().skip_label());
    let run = resistance.longest_play(state, budget)?;
    let finale = resistance.finale(run.end()).ok_or_else(broken)?;
    let halt = (finale == Finale::Unsafe).then(|| resistance.passive_halt(state)).flatten();
    let failure = |edges: &[usize], from: State| failure(arena, &ranking, edges, from);
    Ok(Explanation { halt, ..explained(arena, run, finale, &failure, budget)? })
}
