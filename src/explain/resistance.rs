//! The controller that stays safe for as long as it can.
//!
//! The environment follows the solver's reasons, so each of its turns and each command leads to an older piece, and
//! the plays form a finite tree. It is searched from the youngest piece down, with a few plays kept for each piece.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Constraint, Polyhedron};
use num_traits::Zero;
use rustc_hash::FxHashSet;

use super::explanation::{Step, broken, failure};
use super::stretch::{Span, Stretch, moments, slack};
use crate::analysis::{ExplainError, Failure, Finale, Halt, HaltCause};
use crate::geometry::{Action, Run, State, singleton};
use crate::limits::Budget;
use crate::model::Drift;
use crate::synthesis::{Arena, Ranking, Reason};

/// The plays that are followed on from one piece.
const PLAYS_PER_PIECE: usize = 4;
/// In one delay, a command is tried at the moments that lead to this many pieces, the youngest.
const PIECES_PER_COMMAND: usize = 3;
/// After looking at this many pieces, the search follows one play, always into the youngest piece.
const MOST_WORK: usize = 20_000;

/// The steps up to the next state in which the environment thinks anew.
struct Turn {
    steps: Vec<Step>,
    /// For how long they stay safe.
    time: BigRational,
    /// Whether they end with a command other than a skip.
    is_effort: bool,
    /// The state at the end of that time, if they go beyond it.
    brink: Option<State>,
}

/// A play, as its last turn and the play before that.
struct Play {
    before: Option<usize>,
    steps: Vec<Step>,
    end: State,
    time: BigRational,
    efforts: usize,
    brink: Option<State>,
}

impl Play {
    /// Lower is better.
    fn merit(&self) -> (Reverse<&BigRational>, usize) {
        (Reverse(&self.time), self.efforts)
    }
}

pub(super) struct Resistance<'a, P> {
    arena: &'a Arena<P>,
    ranking: &'a Ranking<'a, P>,
    skip: Option<usize>,
    work: Cell<usize>,
}

impl<'a, P: Polyhedron> Resistance<'a, P> {
    pub fn new(arena: &'a Arena<P>, ranking: &'a Ranking<'a, P>, skip: Option<usize>) -> Self {
        Self { arena, ranking, skip, work: Cell::new(0) }
    }

    /// The play from a lost state to its end that takes the most time, of those that are tried. Among equals
    /// it is the one that misses safety most narrowly, and then the one with the fewest commands.
    pub fn longest_play(&self, start: &State, budget: &Budget) -> Result<Run, ExplainError> {
        let time = BigRational::zero();
        let mut plays =
            vec![Play { before: None, steps: Vec::new(), end: start.clone(), time, efforts: 0, brink: None }];
        let (mut open, mut finished) = (BTreeMap::<usize, Vec<usize>>::new(), Vec::new());
        match self.finale(start).is_some() {
            true => finished.push(0),
            false => open.entry(self.ranking.rank(start).ok_or_else(broken)?).or_default().push(0),
        }
        while let Some((rank, mut rivals)) = open.pop_last() {
            let mut seen = FxHashSet::default();
            rivals.sort_by_key(|&play| plays[play].merit());
            rivals.retain(|&play| seen.insert(&plays[play].end));
            rivals.truncate(PLAYS_PER_PIECE);
            if self.work.get() > MOST_WORK {
                rivals.truncate(1);
                open.clear();
            }
            for before in rivals {
                budget.check()?;
                for Turn { steps, time, is_effort, brink } in self.turns(&plays[before].end, rank).ok_or_else(broken)? {
                    let end = steps.last().ok_or_else(broken)?.1.clone();
                    if self.finale(&end).is_some() {
                        finished.push(plays.len());
                    } else {
                        let next = self.ranking.rank(&end).filter(|&next| next < rank).ok_or_else(broken)?;
                        open.entry(next).or_default().push(plays.len());
                    }
                    let efforts = plays[before].efforts + usize::from(is_effort);
                    let time = &plays[before].time + time;
                    plays.push(Play { before: Some(before), steps, end, time, efforts, brink });
                }
            }
        }
        let longest = finished.iter().map(|&play| &plays[play].time).max().ok_or_else(broken)?;
        let harm = |play: &Play| (self.depth(play.brink.as_ref().unwrap_or(&play.end)), play.efforts);
        let best = finished.iter().copied().filter(|&play| plays[play].time == *longest);
        let best = best.min_by_key(|&play| harm(&plays[play])).ok_or_else(broken)?;
        let turns: Vec<usize> = std::iter::successors(Some(best), |&play| plays[play].before).collect();
        Ok(Run {
            start: start.clone(),
            steps: turns.iter().rev().flat_map(|&play| plays[play].steps.clone()).collect(),
        })
    }

    fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    /// How a play ends in a state, if it does.
    pub fn finale(&self, state: &State) -> Option<Finale> {
        let game = self.arena.game();
        if game.unsafe_states().contains(state.location, &state.values) {
            return Some(Finale::Unsafe);
        }
        let standstill = game.automaton().locations()[state.location].standstill()?;
        match self.ranking.entry(self.ranking.rank(state)?).reason {
            Reason::Stall { .. } => Some(Finale::StopsTime),
            Reason::Loop => Some(Finale::ForcedLoop),
            Reason::Drift => standstill.drift.clone().map(|Drift { form, bound, .. }| Finale::Drifts { form, bound }),
            _ => None,
        }
    }

    /// Where time stops if the controller gives no command, if that is how the environment then wins.
    pub fn passive_halt(&self, start: &State) -> Option<Halt> {
        let mut state = start.clone();
        while self.arena.game().has_standstills() {
            match self.finale(&state) {
                Some(Finale::StopsTime) => return Some(Halt { state, cause: HaltCause::Invariant }),
                Some(Finale::ForcedLoop) => return Some(Halt { state, cause: HaltCause::Loop }),
                Some(_) => break,
                None => state = self.legs(&state, self.ranking.rank(&state)?)?.pop()?.1,
            }
        }
        None
    }

    /// What the environment does from a state whose oldest piece has this rank, if nobody interrupts it.
    fn legs(&self, state: &State, rank: usize) -> Option<Vec<Step>> {
        let (plant, location) = (self.arena.plant(), state.location);
        match &self.ranking.entry(rank).reason {
            &Reason::Jump { edge, target } => {
                let target = self.ranking.entry(target);
                let values = plant.jump_into(edge, &state.values, &target.piece)?;
                Some(vec![(Action::Jump(edge), State { location: target.location, values })])
            }
            Reason::Flow { exposed, target } => {
                let target = &self.ranking.entry(*target).piece;
                let legs = plant.through_into(location, &state.values, exposed, target)?.into_iter();
                Some(legs.map(|(duration, values)| (Action::Delay(duration), State { location, values })).collect())
            }
            // A union's parts are older than it, and the others have ended the play.
            Reason::Union(_) | Reason::Unsafe | Reason::Stall { .. } | Reason::Loop | Reason::Drift => None,
        }
    }

    /// The ways in which the controller can interrupt the environment, or let it finish.
    fn turns(&self, state: &State, rank: usize) -> Option<Vec<Turn>> {
        self.spend(1);
        let mut turns = Vec::new();
        let mut steps = Vec::<Step>::new();
        let mut time = BigRational::zero();
        for leg in self.legs(state, rank)? {
            if matches!(leg.0, Action::Jump(_)) {
                steps.push(leg);
                break;
            }
            let stretch = Stretch::of(steps.last().map_or(state, |step| &step.1), &leg);
            let turn = |moment: &BigRational, command: Option<Step>| Turn {
                is_effort: command.as_ref().is_some_and(|(action, _)| !self.is_skip(action)),
                steps: steps.iter().cloned().chain(stretch.until(moment)).chain(command).collect(),
                time: &time + moment,
                brink: None,
            };
            let fatal = stretch.first_span(self.unsafe_pieces_near(state.location, &stretch.segment()));
            let safe_time = fatal.as_ref().map_or(&stretch.duration, |span| &span.first);
            let (tick, late_tick) = match self.tick(&stretch) {
                Some(tick) if tick > *safe_time => (None, Some(tick)),
                tick => (tick, None),
            };

            let commands = self.commands(&stretch, tick.as_ref().unwrap_or(safe_time), rank);
            let can_skip = commands.iter().any(|(_, (action, _))| self.is_skip(action));
            turns.extend(commands.into_iter().map(|(moment, command)| turn(&moment, Some(command))));
            // A sampled controller misses no tick. If it cannot skip one, the play is in an older piece there.
            let is_older = |moment: &BigRational| self.ranking.rank(&stretch.at(moment)).is_some_and(|it| it < rank);
            if tick.is_some() && can_skip {
                return Some(turns);
            }
            let to_tick = tick.filter(is_older).map(|tick| turn(&tick, None));
            let to_loss = fatal.map(|span| {
                let end = late_tick.into_iter().fold(stretch.soon_in(&span), Ord::min);
                Turn { time: &time + &span.first, brink: Some(stretch.at(&span.first)), ..turn(&end, None) }
            });
            if let Some(last) = to_tick.or(to_loss) {
                turns.push(last);
                return Some(turns);
            }
            time += &stretch.duration;
            steps.push(leg);
        }
        turns.push(Turn { steps, time, is_effort: false, brink: None });
        Some(turns)
    }

    fn is_skip(&self, action: &Action) -> bool {
        let label = |edge: usize| self.arena.game().automaton().edges()[edge].label();
        self.skip.is_some() && matches!(action, Action::Jump(edge) if label(*edge) == self.skip)
    }

    fn unsafe_pieces_near(&self, location: usize, values: &P) -> Vec<&P> {
        let is_unsafe = |(rank, _): &(usize, &P)| matches!(self.ranking.entry(*rank).reason, Reason::Unsafe);
        self.ranking.near(location, values, usize::MAX).filter(is_unsafe).map(|(_, piece)| piece).collect()
    }

    /// How far a state lies within the sides of an unsafe piece that it is in or borders on, all added up.
    fn depth(&self, state: &State) -> Option<BigRational> {
        let (point, invariant) = (singleton(&state.values), self.arena.plant().invariant(state.location));
        let is_own = |side: &&Constraint| !invariant.pieces().iter().all(|piece| piece.entails(side));
        let depth = |piece: &P| piece.constraints().iter().filter(is_own).map(|side| slack(side, &state.values)).sum();
        let pieces = self.unsafe_pieces_near(state.location, &point).into_iter();
        pieces.filter(|piece| piece.closure().contains(&point)).map(depth).min()
    }

    /// The first tick before the end of a delay.
    fn tick(&self, stretch: &Stretch) -> Option<BigRational> {
        let plant = self.arena.plant();
        let skips = plant.outgoing(stretch.location()).iter().filter(|&&edge| self.is_skip(&Action::Jump(edge)));
        let ticks = skips.filter_map(|&edge| stretch.first_span(plant.enabled(edge).pieces()));
        ticks.map(|span| stretch.soon_in(&span)).min().filter(|tick| *tick < stretch.duration)
    }

    /// The commands worth trying up to a moment, each with its own moment.
    fn commands(&self, stretch: &Stretch, until: &BigRational, rank: usize) -> Vec<(BigRational, Step)> {
        let mut commands = Vec::new();
        for choice in self.arena.moves(stretch.location()) {
            let spans = self.spans_into_pieces(&choice.edges, stretch, rank);
            self.spend(1 + spans.len());
            let mut by_piece = BTreeMap::<usize, Vec<BigRational>>::new();
            for moment in moments(spans.iter().map(|(_, span)| span)) {
                let oldest = spans.iter().filter(|(_, span)| span.contains(&moment)).map(|(rank, _)| *rank).min();
                if let Some(oldest) = oldest.filter(|_| moment <= *until && moment < stretch.duration) {
                    by_piece.entry(oldest).or_default().push(moment);
                }
            }
            for moments in by_piece.into_values().rev().take(PIECES_PER_COMMAND) {
                let mut spread = vec![0, moments.len() / 2, moments.len() - 1];
                spread.dedup();
                for moment in spread.into_iter().map(|position| &moments[position]) {
                    self.spend(1);
                    let outcomes = self.outcomes(&choice.edges, stretch.at(moment), rank);
                    commands.extend(outcomes.into_iter().map(|outcome| (moment.clone(), outcome)));
                }
            }
        }
        commands
    }

    /// For each piece below a rank into which some edges can lead during a delay, its rank and the moments.
    fn spans_into_pieces(&self, edges: &[usize], stretch: &Stretch, below: usize) -> Vec<(usize, Span)> {
        let plant = self.arena.plant();
        let segment = stretch.segment();
        let mut spans = Vec::new();
        for &edge in edges {
            for outcomes in plant.post(edge, &segment) {
                for (rank, piece) in self.ranking.near(plant.target(edge), &outcomes, below) {
                    let met = piece.meet(&outcomes);
                    if !met.is_empty() {
                        spans.extend(plant.pre(edge, &met).filter_map(|source| Some((rank, stretch.span(&source)?))));
                    }
                }
            }
        }
        spans
    }

    /// Where a command leads: to the oldest piece if the environment picks, and otherwise to one of the youngest.
    fn outcomes(&self, edges: &[usize], from: State, below: usize) -> Vec<Step> {
        let Some(Failure::Loses { from, edge, to }) = failure(self.arena, self.ranking, edges, from) else {
            return Vec::new();
        };
        let (plant, location) = (self.arena.plant(), to.location);
        let mut outcomes = vec![to];
        if self.arena.controller_picks(edge) {
            for all in plant.post(edge, &singleton(&from.values)) {
                let points = self.ranking.near(location, &all, below).filter_map(|(_, it)| it.meet(&all).inner_point());
                outcomes.extend(points.map(|point| State { location, values: point.coordinates(plant.dimension()) }));
            }
        }
        let ranked = outcomes.into_iter().filter_map(|to| Some((self.ranking.rank(&to).filter(|&it| it < below)?, to)));
        let youngest = ranked.collect::<BTreeMap<_, _>>().into_values().rev().take(PIECES_PER_COMMAND);
        youngest.map(|to| (Action::Jump(edge), to)).collect()
    }
}
