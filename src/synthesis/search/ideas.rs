//! What the search tries, in order.

use std::collections::VecDeque;

use nnc_polyhedra::{BigRational, Constraint};

use super::cycles::{Pace, Search};
use super::drift;
use super::plan::Plan;
use super::sketch::{Sketch, fraction_from};
use super::slabs::dot;
use crate::model::Game;
use crate::synthesis::meter::{Halt, Meter};

/// The widths of the beam in the first search for a cycle at each pace, and in the later ones.
const WIDTHS: [usize; 3] = [4, 16, 96];

/// With more commands than this, they are not tried one by one.
const MOST_COMMANDS: usize = 24;

/// Something for the exact rules to check.
pub(super) enum Suggestion {
    /// A plan that holds in the sketch.
    Cycle(Plan),
    /// A plan that nothing speaks for but that it is simple.
    Restriction(Plan),
    /// A half-space of unsafe states that the environment seems able to reach.
    Hazard(Constraint),
}

pub(super) enum Idea {
    Cycle { pace: Pace, width: usize },
    Drift,
    Restriction(Plan),
}

impl Idea {
    /// The ideas for a game, the cheap and likely ones first.
    pub fn all(game: &Game, sketch: Option<&Sketch>, can_overrun: bool) -> VecDeque<Self> {
        let paces = sketch.map(paces).unwrap_or_default();
        let cycles = |width: usize| paces.iter().map(move |pace| Self::Cycle { pace: pace.clone(), width });
        let only = |sets: &[Vec<usize>], overruns: bool| -> Vec<Self> {
            sets.iter().map(|labels| Self::Restriction(Plan::only(labels, overruns))).collect()
        };
        let all = game.controllable();
        let few = if all.len() <= MOST_COMMANDS { all } else { &[] };
        let mut at_most_one: Vec<Vec<usize>> = few.iter().map(|&label| vec![label]).chain([Vec::new()]).collect();
        at_most_one.retain(|labels| labels.len() < all.len());
        at_most_one.sort_by_key(Vec::len);
        let without = |dropped: &usize| all.iter().copied().filter(|label| label != dropped).collect();
        let all_but_one: Vec<Vec<usize>> = few.iter().filter(|_| all.len() > 2).map(without).collect();

        let mut ideas = VecDeque::from([Self::Drift]);
        let mut fewest_moves = only(&at_most_one, can_overrun);
        // The sketch knows little of the environment's jumps.
        if !game.automaton().edges().iter().all(|edge| game.is_controllable(edge)) {
            ideas.extend(fewest_moves.drain(..));
        }
        ideas.extend(cycles(WIDTHS[0]).take(2).chain(cycles(WIDTHS[1]).take(2)));
        ideas.extend(fewest_moves);
        if can_overrun {
            ideas.extend(only(&[all.to_vec()], true).into_iter().chain(only(&at_most_one, false)));
        }
        ideas.extend(cycles(WIDTHS[0]).skip(2).chain(cycles(WIDTHS[1]).skip(2)).chain(cycles(WIDTHS[2])));
        ideas.extend(only(&all_but_one, can_overrun));
        ideas
    }

    pub fn pursue(&self, sketch: Option<&Sketch>, meter: &Meter<'_>) -> Result<Option<Suggestion>, Halt> {
        Ok(match (self, sketch) {
            (Self::Restriction(plan), _) => Some(Suggestion::Restriction(plan.clone())),
            (Self::Drift, Some(sketch)) => drift::hazard(sketch, meter)?.map(Suggestion::Hazard),
            (Self::Cycle { pace, width }, Some(sketch)) => {
                // Room to serve each variable several times.
                let most_steps = 24 + 8 * sketch.dimension();
                Search::new(sketch, pace, meter).run(*width, most_steps)?.map(Suggestion::Cycle)
            }
            (_, None) => None,
        })
    }
}

/// As fast as the guards allow, as late as is safe, and then mixtures and slower paces.
fn paces(sketch: &Sketch) -> Vec<Pace> {
    let shortest = sketch.waits.first().cloned().or_else(|| reaction_time(sketch));
    let timed = |factor: i32, lingers: bool| {
        let duration = shortest.as_ref()? * BigRational::from_integer(factor.into());
        Some(Pace { duration: Some(duration), lingers })
    };
    let longer = sketch.waits.iter().skip(1).take(2).map(|wait| Pace { duration: Some(wait.clone()), lingers: false });
    let latest = Some(Pace { duration: None, lingers: true });
    [timed(1, false), latest, timed(1, true), timed(2, false)].into_iter().flatten().chain(longer).collect()
}

/// For games in which no guard waits: a time in which each variable can be served twice before a margin is used up.
fn reaction_time(sketch: &Sketch) -> Option<BigRational> {
    let middle = sketch.middle();
    let times = sketch.places.iter().flat_map(|place| {
        place.safe.iter().map(|it| (it.half.bound - dot(&it.half.normal, &middle)) / place.rates.least(&it.half.normal))
    });
    let shortest = times.filter(|time| *time > 0.0).reduce(f64::min)?;
    fraction_from((shortest / (2 * sketch.dimension()) as f64).log2().floor().exp2())
}
