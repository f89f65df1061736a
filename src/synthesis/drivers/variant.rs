//! Solving a variant of a game that has been solved.

use nnc_polyhedra::Poly;

use super::OnCells;
use crate::Backend;
use crate::model::Game;
use crate::synthesis::{Options, Outcome, SolveError, solve};

/// The variant is a little harder, so cells that were just fine enough may need a few more cuts.
const MOST_ATTEMPTS: usize = 10;
const MOST_CELLS: usize = 100_000;

/// Its outcome on the kernel. Only a limit on iterations may leave it without a result: any other is an error.
pub(crate) fn solve_variant(game: &Game, options: &Options) -> Result<Outcome<Poly>, SolveError> {
    let outcome =
        match game.automaton().is_affine() {
            true => OnCells { game, backend: Backend::Rust, refines: true, most_cells: MOST_CELLS }
                .solve(&Options { most_attempts: Some(MOST_ATTEMPTS), stops_at_verdict: true, ..options.clone() })?,
            false => solve::<Poly>(game, options)?,
        };
    options.budget.check()?;
    Ok(outcome)
}
