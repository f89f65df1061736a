//! Which fixpoint solves a game.

use nnc_polyhedra::{Poly, Polyhedron};

use super::goals::{pursue, stay_in_time};
use super::reductions::time::solve_in_time;
use super::{Options, Outcome, SolveError, hold_on};
use crate::Backend;
use crate::backend::on_backend;
use crate::model::{Game, Objective};
use crate::plan::refusals;

/// Computes the states from which the controller meets its objective, on the back end `P`.
///
/// Time must pass, unless the game is played [as written](Game::as_written). The problem is undecidable, so without a
/// limit in the options' budget this may not return.
///
/// ```
/// use lha_synth::model::{AutomatonBuilder, Game, StateSet, Update};
/// use lha_synth::polyhedra::{Poly, Variable};
/// use lha_synth::synthesis::{Options, Verdict, solve};
///
/// let mut tank = AutomatonBuilder::new("tank");
/// let level = tank.variable("level");
/// let fill = tank.location("fill", level.at_least(0), [level.equals(1)]);
/// tank.edge(fill, fill, Some("flush"), level.at_least(5), Update::assign(1, [(level, 0)]));
/// tank.initially(fill, level.equals(0));
/// let flush = tank.label("flush");
/// let game = Game::new(tank.build()?, [flush], StateSet::everywhere(1, level.greater_than(8)), None)?;
///
/// let outcome = solve::<Poly>(&game, &Options::default())?;
/// assert_eq!(outcome.verdict(), Verdict::Controllable);
/// let winning = outcome.solution().expect("no limit was set").winning().to_state_set();
/// assert_eq!(winning.at(fill).display(&["level"]).to_string(), "level >= 0 & level <= 8");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the game has no initial state, or the options do not fit it or each other.
pub fn solve<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    refusals::of_method(game, options)?;
    let has_cells = game.automaton().is_affine();
    let provenance = game.provenance();
    let has_no_ranks = provenance.sensors().is_some() && !game.objective().is_safety() || provenance.haste().is_some();
    if has_cells || has_no_ranks { hold_on(game, options) } else { by_own_fixpoint(game, options) }
}

pub(crate) fn by_own_fixpoint<P: Polyhedron>(game: &Game, options: &Options) -> Result<Outcome<P>, SolveError> {
    match game.objective() {
        Objective::Safety => solve_in_time(game, options),
        // A play in which time stops neither arrives nor comes back, but it does stay.
        Objective::Reach => pursue(game, options, |run| run.reach()),
        Objective::Recur => pursue(game, options, |run| run.recur()),
        Objective::Stay => stay_in_time(game, options),
    }
}

impl Backend {
    /// [`solve`] on this back end. It unwinds out of an operation that outlasts a limit.
    pub(crate) fn solve(self, game: &Game, options: &Options) -> Result<Outcome<Poly>, SolveError> {
        options.budget.interrupting(|| match self {
            Self::Rust | Self::Auto => solve(game, options),
            _ => on_backend!(self, P => solve::<P>(game, options).map(Outcome::copied_to_kernel)),
        })
    }
}
