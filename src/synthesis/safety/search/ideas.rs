//! What the search tries, in order.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use lha_model::steps::simplex::dot;
use nnc_polyhedra::{BigRational, Constraint};

use super::cycles::{Beam, Endings};
use super::drift;
use super::routine::{Exit, Phase, Routine, Until, steered_by};
use super::sketch::{Sketch, fraction_from};
use crate::model::Game;
use crate::synthesis::meter::{Meter, Pause};

/// The widths of the beam in the first search for a cycle at each pace, and in the later ones.
const WIDTHS: [usize; 3] = [4, 16, 96];

/// With more commands than this, they are not tried one by one.
const MOST_COMMANDS: usize = 24;

/// Something for the exact rules to check.
pub(super) enum Suggestion {
    /// A routine that holds in the sketch.
    Cycle(Routine),
    /// A routine that nothing speaks for but that it is simple.
    Restriction(Routine),
    /// A half-space of unsafe states that the environment seems able to reach.
    Hazard(Constraint),
}

pub(super) enum Idea {
    Cycle { pace: Endings, width: usize },
    Drift,
    Restriction(Routine),
}

impl Idea {
    /// The ideas for a game, the cheap and likely ones first.
    pub fn all(game: &Game, sketch: Option<&Sketch>, can_overrun: bool) -> VecDeque<Self> {
        let paces = sketch.map(paces).unwrap_or_default();
        let cycles = |width: usize| paces.iter().map(move |pace| Self::Cycle { pace: pace.clone(), width });
        let only = |sets: &[Vec<usize>], overruns: bool| -> Vec<Self> {
            sets.iter().map(|labels| Self::Restriction(Routine::only(labels, overruns))).collect()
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
        ideas.extend(sketch.and_then(|sketch| actuators_in_turn(game, sketch)).map(Self::Restriction));
        ideas.extend(fewest_moves);
        if can_overrun {
            ideas.extend(only(&[all.to_vec()], true).into_iter().chain(only(&at_most_one, false)));
        }
        ideas.extend(cycles(WIDTHS[0]).skip(2).chain(cycles(WIDTHS[1]).skip(2)).chain(cycles(WIDTHS[2])));
        ideas.extend(only(&all_but_one, can_overrun));
        ideas
    }

    pub fn pursue(&self, sketch: Option<&Sketch>, meter: &Meter<'_>) -> Result<Option<Suggestion>, Pause> {
        Ok(match (self, sketch) {
            (Self::Restriction(routine), _) => Some(Suggestion::Restriction(routine.clone())),
            (Self::Drift, Some(sketch)) => drift::hazard(sketch, meter)?.map(Suggestion::Hazard),
            (Self::Cycle { pace, width }, Some(sketch)) => {
                // Room to serve each variable several times.
                let most_steps = 24 + 8 * sketch.dimension();
                Beam::new(sketch, pace, meter).run(*width, most_steps)?.map(Suggestion::Cycle)
            }
            (_, None) => None,
        })
    }
}

/// As fast as the guards allow, as late as is safe, and then mixtures and slower paces.
fn paces(sketch: &Sketch) -> Vec<Endings> {
    let is_wary = sketch.places.iter().any(|place| place.disturbed.is_some());
    let shortest = shortest_step(sketch);
    let timed = |factor: i32, lingers: bool| {
        let duration = shortest.as_ref()? * BigRational::from_integer(factor.into());
        Some(Endings { duration: Some(duration), lingers, is_wary })
    };
    let latest = Some(Endings { duration: None, lingers: true, is_wary });
    let mut paces: Vec<Endings> =
        [timed(1, false), latest, timed(1, true), timed(2, false)].into_iter().flatten().collect();
    if is_wary {
        // A guard may well keep the environment from those rates.
        let trusting: Vec<Endings> =
            paces.iter().take(2).map(|pace| Endings { is_wary: false, ..pace.clone() }).collect();
        paces.extend(trusting);
    }
    let longer = sketch.waits.iter().skip(1).take(2);
    paces.extend(longer.map(|wait| Endings { duration: Some(wait.clone()), lingers: false, is_wary }));
    paces
}

fn shortest_step(sketch: &Sketch) -> Option<BigRational> {
    sketch.waits.first().cloned().or_else(|| reaction_time(sketch))
}

/// The routine in which the actuators take turns, and each may switch or stay in its own. Commands that change the rates of
/// the same variables belong to one actuator. `None` unless there are several.
fn actuators_in_turn(game: &Game, sketch: &Sketch) -> Option<Routine> {
    let mut steered: BTreeMap<usize, BTreeSet<usize>> = BTreeMap::new();
    for edge in game.automaton().edges().iter().filter(|edge| game.is_controllable(edge)) {
        steered.entry(edge.label()?).or_default().extend(steered_by(game.automaton(), edge));
    }
    let mut actuators: BTreeMap<BTreeSet<usize>, Vec<usize>> = BTreeMap::new();
    for (label, variables) in steered {
        actuators.entry(variables).or_default().push(label);
    }
    let duration = shortest_step(sketch).filter(|_| actuators.len() > 1)?;
    let phase = |(number, labels): (usize, &Vec<usize>)| {
        let exits = labels.iter().map(|&label| Exit::Command(label)).chain([Exit::Stay]);
        let next = (number + 1) % actuators.len();
        Phase { until: Until::Elapsed(duration.clone()), exits: exits.map(|exit| (exit, next)).collect() }
    };
    Some(Routine { phases: actuators.values().enumerate().map(phase).collect(), start: 0, overruns: false })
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
