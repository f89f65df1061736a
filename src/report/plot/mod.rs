//! Pictures of sets of states, as SVG.
//!
//! A picture shows two variables, with a panel for each location. What is drawn where is decided exactly, and only
//! the final pixels are rounded.
//!
//! ```
//! use lha_synth::Problem;
//! use lha_synth::experiments::families::{self, Obstacles, Speeds};
//! use lha_synth::polyhedra::Poly;
//! use lha_synth::report::plot::View;
//!
//! let solved = Problem::from_text("truck.pha", families::truck(&Obstacles::Staircase(1), Speeds::Exact)).solve()?;
//! let mut view = View::new(0, Some(1));
//! view.fix_others_initially::<Poly>(solved.game().automaton(), &[]);
//! let svg = solved.plot(&view, false)?;
//! assert!(svg.contains("t = 0"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod crowd;
mod draw;
mod error;
mod layers;
mod outline;
pub(super) mod palette;
mod shape;
mod trace;
mod view;
pub(super) mod window;

use nnc_polyhedra::Polyhedron;

pub use self::error::PlotError;
pub use self::shape::Shape;
pub use self::trace::Trace;
pub use self::view::View;
pub(super) use self::view::first_initial_state;
use super::scene::{Scene, note_on_left_out};
use crate::geometry::{Plant, States};
use crate::limits::Budget;
use crate::model::{Automaton, StateSet};

/// The winning, losing and unsafe states of a game, its goals, and where its controller must act.
///
/// States that a run left open, because it stopped early or looked only at the initial ones, are shown as undecided.
pub(crate) fn scene(scene: &Scene<'_>, view: &View, budget: &Budget) -> Result<String, PlotError> {
    let automaton = scene.game().automaton();
    view.check(automaton)?;
    let (panels, note) = layers::of_game(scene, view, budget)?;
    let notes: Vec<String> = note_on_left_out(scene.outcome).into_iter().chain(note).collect();
    Ok(draw::picture(automaton, &panels, view, &notes, budget)?)
}

/// An automaton's reachable states, against the unsafe ones if there are any.
///
/// # Errors
/// If the view does not fit the automaton, or the budget runs out.
pub fn reachable<P: Polyhedron>(
    automaton: &Automaton,
    reachable: &States<P>,
    unsafe_states: Option<&StateSet>,
    view: &View,
    budget: &Budget,
) -> Result<String, PlotError> {
    view.check(automaton)?;
    let (panels, note) = layers::of_reachable(&Plant::new(automaton), reachable, unsafe_states, view, budget)?;
    Ok(draw::picture(automaton, &panels, view, note.as_slice(), budget)?)
}
