//! What has a meaning, but hardly the one that its author had in mind.
//!
//! A slip that takes a move from the environment, or a state from the initial or the unsafe ones, makes the game
//! easier, and a win of it says nothing of the plant. So such a game is refused unless its model says that the slip is
//! meant. Any other slip is a warning. No check needs the locations of the product.

mod alone;
mod bounds;
mod freedom;
mod labels;
mod left_out;
mod meant;
mod narrow;
mod plant;
mod precedence;
mod probe;
mod restating;
mod set_contents;
mod set_names;
mod slip;
mod starts;
mod together;

pub(crate) use self::meant::{Meant, slips_to_show};
use self::plant::Plant;
use self::probe::Probe;
pub use self::restating::meant_line;
pub(crate) use self::set_names::resembled_demand;
pub(crate) use self::slip::{Slip, SlipKind};
use super::Diagnostic;
use super::chooser::{Chooser, SafetySets};
use super::reading::Result;
use crate::formats::chooser::Question;

/// Finds the slips that show only once it is known which game the files state.
pub(super) fn find_slips(chooser: &Chooser, problem: &mut Question, sets: &SafetySets) -> Result<()> {
    let (reading, composition) = (chooser.reading, &*problem.system.composition);
    let is_game = problem.controllable.is_some();
    let probe = &mut Probe::new(is_game);
    let plant = &Plant::new(problem, reading)?;

    left_out::check(chooser, composition);
    set_names::check(chooser, problem);
    let has_empty_goal = set_contents::check(sets, problem.aim.stated(), reading, probe);
    precedence::excuse(plant, sets.safe.iter().chain(problem.aim.stated()));
    freedom::check(composition, reading)?;

    let starts = starts::written(plant, probe.renewed())?;
    starts::check(plant, &starts, probe.renewed());
    let possible = alone::check(plant, probe.renewed());
    if composition.components.len() > 1 {
        together::check(plant, &possible, &starts, probe.renewed());
        labels::check(plant, probe.renewed());
    }
    narrow::check(plant, &possible, probe.renewed());
    if let Some(Ok(unsafe_states)) = &problem.unsafe_to_solve {
        bounds::check(plant, unsafe_states, probe.renewed());
    }
    if is_game && probe.has_gaps() {
        let warning = Diagnostic::warning("the model is too large to be checked for all slips").at(&composition.span);
        reading.warn(warning.with_help("`info --unreached` lists the locations and jumps that no play gets to"));
    }
    problem.has_empty_goal = has_empty_goal;
    Ok(())
}
