//! The controller that comes as near to its goal as it can.
//!
//! A try is some commands, after which the controller does nothing. The best try so far is given one command more,
//! at each moment that may matter.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use nnc_polyhedra::{BigInt, BigRational, Constraint, PieceSet, Poly, Polyhedron, Region, Variable};
use num_traits::{Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explanation::Fails;
use super::stretch::{Span, Stretch, moments, slack};
use crate::analysis::{ExplainError, Failure, Finale};
use crate::geometry::{Action, Plant, Run, State};
use crate::limits::Budget;
use crate::model::unchanged;
use crate::synthesis::Arena;

/// The steps of all tries since the last that came nearer, and of all together.
const PATIENCE: usize = 1500;
const MOST_STEPS: usize = 6000;
/// The distance is taken to this many pieces of the goal.
const MOST_GOAL_PIECES: usize = 32;
/// In an endless wait, commands are tried for this long.
const LONG_WAIT: u32 = 1024;

/// Plays a run to its end against a controller that does nothing more.
pub(super) type Passive<'a> = &'a dyn Fn(&mut Run) -> Result<Finale, ExplainError>;

/// From the goal: first by the values, then by the jumps to where those that are wrong can change, and then by the
/// jumps to one of its locations.
type Distance = ((BigRational, usize), usize);

struct Try {
    run: Run,
    finale: Finale,
    /// The steps up to and with its last command.
    given: usize,
    commands: usize,
}

pub(super) struct Approach<'a> {
    arena: &'a Arena<Poly>,
    unsafe_states: Vec<PieceSet<Poly>>,
    goal: Vec<Poly>,
    hops: Vec<usize>,
    /// For each variable of the goal, the jumps from each location to one in which it can change.
    hops_to_change: BTreeMap<usize, Vec<usize>>,
}

/// For each location, the fewest jumps to a target.
fn hops_to(plant: &Plant<Poly>, is_target: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut hops = vec![usize::MAX; plant.locations().len()];
    let mut queue: VecDeque<_> = plant.locations().filter(|&at| is_target(at)).map(|at| (at, 0)).collect();
    while let Some((location, count)) = queue.pop_front() {
        if hops[location] == usize::MAX {
            hops[location] = count;
            queue.extend(plant.incoming(location).iter().map(|&edge| (plant.source(edge), count + 1)));
        }
    }
    hops
}

/// Whether time, or a jump from a location, can change a variable.
fn can_change(plant: &Plant<Poly>, location: usize, variable: usize) -> bool {
    let kept = unchanged(variable, plant.dimension());
    let keeps = |&edge: &usize| plant.automaton().edges()[edge].update().constraints().contains(&kept);
    !plant.flow(location).rates().entails(&Variable(variable).equals(0)) || !plant.outgoing(location).iter().all(keeps)
}

impl<'a> Approach<'a> {
    pub fn new(arena: &'a Arena<Poly>) -> Self {
        let (plant, goal) = (arena.plant(), arena.plant().states(&arena.game().goals()[0]));
        let pieces: Vec<Poly> =
            goal.regions().iter().flat_map(Region::pieces).take(MOST_GOAL_PIECES).cloned().collect();
        let sides: Vec<Constraint> = pieces.iter().flat_map(|piece| piece.constraints().into_owned()).collect();
        let variables: BTreeSet<usize> = sides.iter().flat_map(Constraint::variables).collect();
        let to_change = |variable| (variable, hops_to(plant, |location| can_change(plant, location, variable)));
        Self {
            arena,
            unsafe_states: arena.unsafe_states().regions().iter().map(Region::indexed).collect(),
            goal: pieces,
            hops: hops_to(plant, |location| !goal.at(location).is_empty()),
            hops_to_change: variables.into_iter().map(to_change).collect(),
        }
    }

    /// Of the plays that are tried, the one that comes nearest, then one that stays safe, with the fewest commands.
    pub fn nearest_play(
        &self,
        start: Run,
        passive: Passive<'_>,
        failure: Fails<'_>,
        budget: &Budget,
    ) -> Result<(Run, Finale), ExplainError> {
        let mut tries = Vec::new();
        let mut open = BTreeMap::new();
        let mut best: Option<(Distance, bool, usize, usize)> = None;
        let mut distances = FxHashMap::default();
        let (mut seen, mut steps, mut most_steps) = (FxHashSet::default(), 0, PATIENCE);
        let (mut starts, mut commands) = (vec![start], 0);
        loop {
            for mut run in starts.into_iter().filter(|run| seen.insert(run.end().clone())) {
                if steps > most_steps {
                    break;
                }
                budget.check()?;
                let given = run.steps.len();
                let finale = passive(&mut run)?;
                if finale == Finale::Unsafe {
                    self.end_soon(&mut run);
                }
                steps += 1 + run.steps.len() - given;
                let this = Try { run, finale, given, commands };
                let merit =
                    (self.least_distance(&this, &mut distances), this.finale == Finale::Unsafe, commands, tries.len());
                if best.as_ref().is_some_and(|(nearest, ..)| merit.0 < *nearest) {
                    most_steps = MOST_STEPS.min(steps + PATIENCE);
                }
                best = best.into_iter().chain([merit.clone()]).min();
                open.insert(merit, tries.len());
                tries.push(this);
            }
            let Some((_, next)) = open.pop_first().filter(|_| steps <= most_steps) else { break };
            (starts, commands) = (self.with_one_command_more(&tries[next], failure), tries[next].commands + 1);
        }
        let Try { run, finale, .. } = tries.swap_remove(best.expect("the first try is always made").3);
        Ok((run, finale))
    }

    /// Cuts the last delay of a run where it becomes unsafe.
    fn end_soon(&self, run: &mut Run) {
        let Some(last) = run.steps.pop_if(|step| matches!(step.0, Action::Delay(_))) else { return };
        let stretch = Stretch::of(run.end(), &last);
        let segment = stretch.segment();
        let fatal = stretch.first_span(self.unsafe_states[stretch.location()].near(&segment).map(|(_, piece)| piece));
        run.steps.extend(fatal.map_or(Some(last), |span| stretch.until(&stretch.soon_in(&span))));
    }

    /// The time of each step of a try, and then of its end.
    fn stretches(&self, Try { run, finale, .. }: &Try) -> Vec<Stretch> {
        let sources = [&run.start].into_iter().chain(run.steps.iter().map(|step| &step.1));
        let last = match finale {
            Finale::WaitsForEver { first, limit } if first == limit && !first.iter().all(Zero::is_zero) => {
                Stretch::new(run.end(), first.clone(), BigInt::from(LONG_WAIT).into())
            }
            _ => Stretch::still(run.end()),
        };
        sources.zip(&run.steps).map(|(from, step)| Stretch::of(from, step)).chain([last]).collect()
    }

    /// The whole of a stretch, and its parts within each side of the goal and among the unsafe states.
    fn landmarks(&self, stretch: &Stretch) -> Vec<Span> {
        let (dimension, segment) = (self.arena.plant().dimension(), stretch.segment());
        let sides = self.goal.iter().flat_map(|piece| piece.constraints().into_owned());
        let sets = sides.map(|side| Poly::from_constraints(dimension, &[side])).chain([Poly::universe(dimension)]);
        let hazards = self.unsafe_states[stretch.location()].near(&segment).map(|(_, piece)| piece);
        sets.filter_map(|set| stretch.span(&set)).chain(stretch.first_span(hazards)).collect()
    }

    /// Tries share most of their steps, so `known` keeps the answer for the two ends of each.
    fn least_distance(&self, this: &Try, known: &mut FxHashMap<[State; 2], Option<Distance>>) -> Distance {
        let is_safe = |state: &State| !self.arena.game().unsafe_states().contains(state.location, &state.values);
        let least_in = |stretch: &Stretch| {
            let states = moments(&self.landmarks(stretch)).into_iter().map(|moment| stretch.at(&moment));
            states.filter(is_safe).map(|state| self.distance(&state)).min()
        };
        let remembered = |stretch: &Stretch| {
            let ends = [stretch.at(&BigRational::zero()), stretch.at(&stretch.duration)];
            known.entry(ends).or_insert_with(|| least_in(stretch)).clone()
        };
        self.stretches(this).iter().filter_map(remembered).min().unwrap_or_default()
    }

    fn distance(&self, state: &State) -> Distance {
        let to_side = |side: &Constraint| {
            let shortfall = -slack(side, &state.values);
            let hops = side.variables().map(|variable| self.hops_to_change[&variable][state.location]).min();
            shortfall.is_positive().then_some((shortfall, hops?))
        };
        let to_piece = |piece: &Poly| piece.constraints().iter().filter_map(to_side).max().unwrap_or_default();
        (self.goal.iter().map(to_piece).min().unwrap_or_default(), self.hops[state.location])
    }

    /// The runs that follow a try beyond its last command, and end with another.
    fn with_one_command_more(&self, this: &Try, failure: Fails<'_>) -> Vec<Run> {
        let (plant, mut runs) = (self.arena.plant(), Vec::new());
        let skip = self.arena.game().provenance().skip_label();
        for (step, stretch) in self.stretches(this).iter().enumerate().skip(this.given) {
            let landmarks = self.landmarks(stretch);
            // The try skips by itself, so only a skip at its end leads to anything new.
            let is_new =
                |edge: usize| step + 2 > this.run.steps.len() || plant.automaton().edges()[edge].label() != skip;
            for choice in self.arena.moves(stretch.location()).iter().filter(|choice| is_new(choice.edges[0])) {
                let enabled: Vec<Region<Poly>> = choice.edges.iter().map(|&edge| plant.enabled(edge)).collect();
                let chances: Vec<Span> =
                    enabled.iter().flat_map(Region::pieces).filter_map(|it| stretch.span(it)).collect();
                let mut ends: Vec<&BigRational> = landmarks.iter().flat_map(|it| [&it.first, &it.last]).collect();
                let own = moments(&chances);
                ends.extend(&own);
                ends.sort();
                ends.dedup();
                for moment in ends.into_iter().filter(|moment| chances.iter().any(|span| span.contains(moment))) {
                    if let Some(Failure::Loses { edge, to, .. }) = failure(&choice.edges, stretch.at(moment)) {
                        let before = this.run.steps[..step].iter().cloned().chain(stretch.until(moment));
                        let steps = before.chain([(Action::Jump(edge), to)]).collect();
                        runs.push(Run { start: this.run.start.clone(), steps });
                    }
                }
            }
        }
        runs
    }
}
