//! Why sensors are too poor: a reading that no command suits.

use std::fmt;

use nnc_polyhedra::{BigRational, Polyhedron, Region};

use crate::geometry::{Blur, State, fix_in_turn, simplest_between, singleton};
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::{Outcome, Readings, indexed, reachable_bounds, without};

/// A reading for which each command fails in some state that can give it, although none of those is lost itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confusion {
    /// The location, and the values as they are read.
    pub reading: State,
    /// One for each command of the location.
    pub risks: Vec<Risk>,
}

/// A state in which a command fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Risk {
    /// The command.
    pub label: usize,
    /// The true state.
    pub state: State,
    /// Whether the command is disabled there. If not, it leads to a state that loses even with exact sensors.
    pub is_disabled: bool,
}

impl Confusion {
    /// One among the states that may be reached, and that the outcome does not know to lose without error.
    pub(crate) fn find<P: Polyhedron>(outcome: &Outcome<P>, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (arena, plant) = (outcome.arena(), outcome.arena().plant());
        let Some(blur) = Blur::of(arena.game()) else { return Ok(None) };
        let lost = outcome.losing.zip_with(&arena.unsafe_states(), Region::union);
        let possible = indexed(&without(&reachable_bounds(plant, budget)?, &lost, &outcome.workers, budget)?);
        for location in plant.locations() {
            let readings = Readings::new(arena, &blur, &possible, location, budget)?;
            let Some(values) = typical_point(&readings.hopeless()?) else { continue };
            let fitting = Region::from(blur.around_piece(&singleton::<P>(&values)));
            let mut risks = Vec::new();
            for (label, choice) in readings.answers() {
                let values = typical_point(&readings.risky(choice)?.meet(&fitting)).expect("the reading is hopeless");
                risks.push(Risk {
                    label,
                    is_disabled: !choice.edges.iter().any(|&edge| plant.enabled(edge).contains_point(&values)),
                    state: State { location, values },
                });
            }
            return Ok(Some(Self { reading: State { location, values }, risks }));
        }
        Ok(None)
    }

    /// Writes a line for the reading, and one for each command.
    pub fn display<'a>(&'a self, game: &'a Game) -> impl fmt::Display + 'a {
        let automaton = game.automaton();
        let line = |risk: &Risk| {
            let fault = if risk.is_disabled { "is disabled" } else { "loses" };
            format!("\n{} {fault} if the state is {}", automaton.labels()[risk.label], risk.state.display(automaton))
        };
        format!(
            "no command suits {}{}",
            self.reading.display(automaton),
            self.risks.iter().map(line).collect::<String>()
        )
    }
}

/// A point of a region, with numbers that are easy to read.
fn typical_point<P: Polyhedron>(region: &Region<P>) -> Option<Vec<BigRational>> {
    let one = || BigRational::from_integer(1.into());
    fix_in_turn(region.pieces().first()?, (0..region.dimension()).collect(), |_, least, most| match (least, most) {
        (Some((least, _)), Some((most, _))) => simplest_between(&least, &most),
        (Some((least, _)), None) => least.floor() + one(),
        (None, Some((most, _))) => most.ceil() - one(),
        (None, None) => BigRational::default(),
    })
}
