//! The controller that comes as near to its goal as it can.
//!
//! A try is some commands, after which the controller does nothing. The best try so far is given one command more,
//! at each moment that may matter.

use std::collections::{BTreeMap, VecDeque};

use nnc_polyhedra::{BigInt, BigRational, Constraint, PieceSet, Poly, Polyhedron, Region};
use num_traits::Zero;
use rustc_hash::FxHashSet;

use super::explanation::Fails;
use super::stretch::{Span, Stretch, moments, slack};
use crate::analysis::{ExplainError, Failure, Finale};
use crate::geometry::{Action, Run, State};
use crate::limits::Budget;
use crate::synthesis::Arena;

/// The steps of all tries together.
const MOST_STEPS: usize = 1500;
/// The distance is taken to this many pieces of the goal.
const MOST_GOAL_PIECES: usize = 32;
/// In an endless wait, commands are tried for this long.
const LONG_WAIT: u32 = 1024;

/// Plays a run to its end against a controller that does nothing more.
pub(super) type Passive<'a> = &'a dyn Fn(&mut Run) -> Result<Finale, ExplainError>;

/// From the goal: first by the values, and then by the jumps to one of its locations.
type Distance = (BigRational, usize);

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
}

impl<'a> Approach<'a> {
    pub fn new(arena: &'a Arena<Poly>) -> Self {
        let (plant, goal) = (arena.plant(), arena.plant().states(&arena.game().goals()[0]));
        let mut hops = vec![usize::MAX; goal.regions().len()];
        let mut queue: VecDeque<_> =
            plant.locations().filter(|&at| !goal.at(at).is_empty()).map(|at| (at, 0)).collect();
        while let Some((location, count)) = queue.pop_front() {
            if hops[location] == usize::MAX {
                hops[location] = count;
                queue.extend(plant.incoming(location).iter().map(|&edge| (plant.source(edge), count + 1)));
            }
        }
        Self {
            arena,
            unsafe_states: arena.unsafe_states().regions().iter().map(Region::indexed).collect(),
            goal: goal.regions().iter().flat_map(Region::pieces).take(MOST_GOAL_PIECES).cloned().collect(),
            hops,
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
        let mut best = None;
        let (mut seen, mut steps) = (FxHashSet::default(), 0);
        let (mut starts, mut commands) = (vec![start], 0);
        loop {
            for mut run in starts.into_iter().filter(|run| seen.insert(run.end().clone())) {
                if steps > MOST_STEPS {
                    break;
                }
                budget.check()?;
                let given = run.steps.len();
                let finale = passive(&mut run)?;
                if finale == Finale::Unsafe {
                    self.end_soon(&mut run);
                }
                steps += run.steps.len();
                let this = Try { run, finale, given, commands };
                let merit = (self.least_distance(&this), this.finale == Finale::Unsafe, commands, tries.len());
                best = best.into_iter().chain([merit.clone()]).min();
                open.insert(merit, tries.len());
                tries.push(this);
            }
            let Some((_, next)) = open.pop_first().filter(|_| steps <= MOST_STEPS) else { break };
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

    fn least_distance(&self, this: &Try) -> Distance {
        let is_safe = |state: &State| !self.arena.game().unsafe_states().contains(state.location, &state.values);
        let stretches = self.stretches(this);
        let states =
            stretches.iter().flat_map(|it| moments(&self.landmarks(it)).into_iter().map(|moment| it.at(&moment)));
        states.filter(is_safe).map(|state| self.distance(&state)).min().unwrap_or_default()
    }

    fn distance(&self, state: &State) -> Distance {
        let shortfall = |side: &Constraint| -slack(side, &state.values);
        let to_piece = |piece: &Poly| piece.constraints().iter().map(shortfall).fold(BigRational::zero(), Ord::max);
        (self.goal.iter().map(to_piece).min().unwrap_or_default(), self.hops[state.location])
    }

    /// The runs that follow a try beyond its last command, and end with another.
    fn with_one_command_more(&self, this: &Try, failure: Fails<'_>) -> Vec<Run> {
        let (plant, mut runs) = (self.arena.plant(), Vec::new());
        for (step, stretch) in self.stretches(this).iter().enumerate().skip(this.given) {
            let landmarks = self.landmarks(stretch);
            for choice in self.arena.moves(stretch.location()) {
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
