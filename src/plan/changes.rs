//! The changes that the settings make to a game, in their order.

use super::{CellSetting, Deadline, Settings, refusals};
use crate::Error;
use crate::error::Result;
use crate::formats::parse_state;
use crate::model::{Automaton, Game, Sensors, Stand, StateSet};
use crate::transform::{
    Bands, Partitions, at_each_level, avoiding, meeting_deadline, with_cells, with_deadline, with_haste,
    with_safe_goal, with_sensors, with_ticks_counted, without_picking_values,
};

/// A game at each stage of its changes.
#[derive(Clone, Debug)]
pub(crate) struct Games {
    /// As the model means it.
    pub stated: Game,
    /// As the controller plays it, with no deadline.
    pub unhurried: Game,
    /// With the deadline, if that turns the objective into safety.
    pub settling: Option<Game>,
    /// After every change.
    pub solved: Game,
}

impl Games {
    /// `is_part` if the game is only a part of a network.
    pub fn new(game: Game, settings: &Settings, is_part: bool) -> Result<Self> {
        refusals::of_game(settings, &game)?;
        let stated = as_meant(game, settings);
        let mut unhurried = settings.timing.apply_at_levels(&stated, settings.levels)?;
        if !settings.avoided.is_empty() {
            let labels = settings.avoided.iter().filter_map(|name| stated.automaton().find_label(name)).collect();
            unhurried = avoiding(&unhurried, &labels)?;
        }
        let has_controls = !unhurried.provenance().controls().is_empty();
        let (settling, mut solved) = match &settings.deadline {
            None => (None, unhurried.clone()),
            Some(Deadline::At(time)) if has_controls => (None, with_ticks_counted(&unhurried, time)),
            Some(Deadline::Least) => (None, with_deadline(&unhurried, None)?),
            Some(Deadline::ByDistance(factor)) => (None, with_haste(&unhurried, factor)?),
            Some(Deadline::At(time)) => meeting_deadline(&unhurried, time)?,
        };
        if let Some(partitions) = first_cells(settings, solved.automaton(), solved.unsafe_states(), is_part)? {
            solved = with_cells(&solved, &partitions, Stand::Outer);
        }
        if let Some(state) = &settings.start {
            solved = starting_at(&solved, state)?;
        }
        if settings.has_sensors() {
            solved = with_sensors(&solved, sensors(settings, solved.automaton()));
        }
        Ok(Self { stated, unhurried, settling, solved })
    }

    /// The last of them that has the user's objective.
    #[cfg(feature = "cli")]
    pub fn asked(&self) -> &Game {
        self.settling.as_ref().unwrap_or(&self.solved)
    }
}

/// The game as written, or with only the safe states of its goal. Not knowing the state, a controller with sensors
/// cannot pick new values.
fn as_meant(game: Game, settings: &Settings) -> Game {
    let game = if settings.load.as_written || game.is_as_written() { game.as_written() } else { with_safe_goal(game) };
    if settings.has_sensors() { without_picking_values(&game) } else { game }
}

fn sensors(settings: &Settings, automaton: &Automaton) -> Sensors {
    let error =
        |variable: &String| settings.sensors.iter().find(|(name, _)| name == variable).map(|(_, error)| error.clone());
    let errors = automaton.variables().iter().map(|variable| error(variable).unwrap_or_default()).collect();
    let scales = settings.scale.clone().unwrap_or_default();
    Sensors { errors, ..scales.sensors(automaton).expect("an unknown name has been refused") }
}

/// The cells to start with. `None` if no flow needs any.
pub(super) fn first_cells(
    settings: &Settings,
    automaton: &Automaton,
    unsafe_states: &StateSet,
    is_part: bool,
) -> Result<Option<Partitions>> {
    refusals::of_grid(settings, automaton, is_part)?;
    Ok(automaton.is_affine().then(|| match &settings.cells {
        Some(CellSetting::Grid(ranges)) => {
            let bands = ranges.iter().cloned().filter_map(|(name, low, high, count)| {
                Some(Bands { variable: automaton.find_variable(&name)?, low, high, count })
            });
            Partitions::grid(automaton, &bands.collect::<Vec<_>>())
        }
        Some(CellSetting::Auto) | None => Partitions::along(automaton, unsafe_states),
    }))
}

/// The game with one initial state, so that its verdict is that state's.
fn starting_at(game: &Game, text: &str) -> Result<Game> {
    let automaton = game.automaton();
    let state = parse_state(automaton, text, &game.provenance().default_values())?;
    if !automaton.locations()[state.location].invariant().holds_at(&state.values) {
        let cause = format!("`{}` violates its location's invariant", state.display(automaton));
        return Err(Error::input(cause));
    }
    Ok(state.as_start_of(game))
}

/// A set of the model's states, in the game that transformations have made of it.
pub(super) fn in_copies_too(written: &StateSet, game: &Game) -> StateSet {
    let written = game.provenance().levels().map_or_else(|| written.clone(), |it| at_each_level(game, it, written));
    let original = |location| game.provenance().pending(location).map_or(location, |copy| copy.original);
    (0..game.automaton().locations().len()).map(|location| written.at(original(location)).clone()).collect()
}
