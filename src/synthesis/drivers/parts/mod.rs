//! The verdict of a game that is too large to build, from growing parts of it.
//!
//! Each part is solved twice. With its frontier won, a loss is one of the whole game. With the controller kept off the
//! frontier, so is a win. A part may have no answer in any number of iterations, so they are limited, and
//! doubled whenever they run out.

mod journal;

use nnc_polyhedra::Poly;
use rustc_hash::FxHashSet;

pub(crate) use self::journal::Journal;
use crate::Error;
use crate::limits::Stop;
use crate::model::{Frontier, GamePart, NetworkGame};
use crate::synthesis::checkpoint::Outline;
use crate::synthesis::reductions::{Keeps, Reduction};
use crate::synthesis::{Checkpoint, Doubt, Options, Outcome, SolveError, Verdict};
use crate::verification::network::{Growth, NetworkError, with_growth};

const FIRST_ITERATIONS: u64 = 8;

/// The work of finding and building an edge of a part, beside that for each variable.
const COST_OF_AN_EDGE: usize = 200;

/// What it takes to build and solve the parts of one network.
pub(crate) trait Parts {
    /// The part that has these locations inside.
    fn build(&self, locations: &[Vec<u32>]) -> Result<GamePart, Error>;
    fn solve(&self, part: &GamePart, frontier: Frontier, options: Options) -> Result<Outcome<Poly>, Error>;
    fn failure(&self, error: NetworkError) -> Error;
}

/// `network` guides the growth, so the states outside an envelope should be unsafe in it.
pub(crate) fn solve_in_parts(
    network: &NetworkGame,
    parts: &dyn Parts,
    options: &Options,
) -> Result<Outcome<Poly>, Error> {
    let saved = options.resume.as_ref().and_then(Checkpoint::outline);
    if saved.is_some_and(|saved| !saved.locations.iter().all(|tuple| network.has_location(tuple))) {
        return Err(SolveError::ForeignCheckpoint.into());
    }
    let solved = with_growth(network, |growth| {
        let first = saved.cloned().unwrap_or_else(|| Outline { locations: growth.locations(), ..Outline::default() });
        grow(first, Outlines { growth, rounds: 0, saved: saved.cloned().unwrap_or_default() }, parts, options)
    });
    solved.map_err(|error| parts.failure(error))?
}

fn grow(first: Outline, mut outlines: Outlines, parts: &dyn Parts, options: &Options) -> Result<Outcome<Poly>, Error> {
    let journal = Journal::new(options);
    let (mut outline, mut is_last) = (first, false);
    let mut iterations = journal.allowance().unwrap_or(FIRST_ITERATIONS);
    // A win that a larger part may better, since it is not known to be for the least deadline.
    let mut earlier_win: Option<Outcome<Poly>> = None;
    loop {
        let is_at_limit = options.budget.check_iteration(iterations) == Err(Stop::Iterations);
        let options_for = |frontier| {
            let mut options = journal.options_for(&outline, frontier, iterations);
            if !is_at_limit {
                let done = options.resume.as_ref().map_or(0, Checkpoint::iterations);
                options.budget = options.budget.max_iterations(iterations.saturating_sub(done));
            }
            options
        };
        let part = parts.build(&outline.locations)?;
        let automaton = part.game.automaton();
        options.budget.spend(automaton.edges().len() * (COST_OF_AN_EDGE + automaton.dimension()));
        let lenient =
            parts.solve(&part, Frontier::Won, Options { wants_only_losses: true, ..options_for(Frontier::Won) })?;
        if is_lost(&lenient) || has_hit_a_limit(&lenient) {
            let game = lenient.game().clone();
            return Ok(or_earlier(Reduction::of(&game, Keeps::Losses).lift(lenient, &options.budget), earlier_win));
        }
        // No cells win a part that is too small, so they get only a little finer with each.
        let cells = lenient.cells.as_ref().filter(|_| !is_last);
        let most_attempts = cells.map(|cells| cells.attempts + outline.rounds as usize);
        let mut confined =
            parts.solve(&part, Frontier::Lost, Options { most_attempts, ..options_for(Frontier::Lost) })?;
        // A loss within a part is nothing that the user has asked about.
        confined.doubts.iter_mut().filter(|it| matches!(it, Doubt::Envelope(_))).for_each(|it| *it = Doubt::Frontier);
        if confined.verdict() == Verdict::Controllable {
            match confined.least_deadline.as_ref().zip(lenient.least_deadline.clone()) {
                None => return Ok(confined),
                Some((met, least))
                    if lenient.stop.is_none() && (&met.bound, met.is_attained) == (&least.bound, least.is_attained) =>
                {
                    return Ok(Outcome { least_deadline: Some(least), ..confined });
                }
                Some(_) => earlier_win = Some(confined.clone()),
            }
        }
        if has_hit_a_limit(&confined) {
            return Ok(or_earlier(confined, earlier_win));
        }
        let may_iterate_more = !is_at_limit && [lenient.stop, confined.stop].contains(&Some(Stop::Iterations));
        if may_iterate_more {
            iterations = iterations.saturating_mul(2);
        }
        let stop = match is_last && !may_iterate_more {
            true => confined.stop.unwrap_or(Stop::Iterations),
            false => match outlines.next(options) {
                Ok(next) => {
                    (outline, is_last) = next;
                    continue;
                }
                Err(NetworkError::Stopped(stop)) => stop,
                Err(error) => return Err(parts.failure(error)),
            },
        };
        return Ok(or_earlier(confined.stopped_by(stop), earlier_win));
    }
}

/// Whether a larger part would not help, since an initial state is lost, or cannot be shown to win.
fn is_lost(lenient: &Outcome<Poly>) -> bool {
    lenient.lost_initial_state.is_some()
        || lenient.lost_within_envelope().is_some()
        || lenient.stop.is_none() && !lenient.doubts.is_empty()
}

/// Whether a limit has ended a run that neither more iterations nor a larger part would get past.
fn has_hit_a_limit(outcome: &Outcome<Poly>) -> bool {
    outcome.stop.is_some_and(|stop| !matches!(stop, Stop::Iterations | Stop::Zeno | Stop::Cells))
}

fn or_earlier(last: Outcome<Poly>, earlier_win: Option<Outcome<Poly>>) -> Outcome<Poly> {
    earlier_win.map(|win| Outcome { stop: last.stop, ..win }).unwrap_or(last)
}

/// The parts that come after that of a checkpoint, or after the first.
struct Outlines<'a, 'b> {
    growth: &'a mut Growth<'b>,
    rounds: u32,
    saved: Outline,
}

impl Outlines<'_, '_> {
    /// The next one, and whether it is the last. A checkpoint holds no plays, so they are first followed again.
    fn next(&mut self, options: &Options) -> Result<(Outline, bool), NetworkError> {
        let is_last = loop {
            let has_more = self.growth.grow(self.saved.depth, &options.budget)?;
            self.rounds = self.rounds.saturating_add(1);
            if !has_more || self.rounds > self.saved.rounds {
                break !has_more;
            }
        };
        // Under another limit on iterations the plays come in another order, and a part must not shrink.
        let known: FxHashSet<&Vec<u32>> = self.saved.locations.iter().collect();
        let new = self.growth.locations().into_iter().filter(|tuple| !known.contains(tuple));
        let locations = self.saved.locations.iter().cloned().chain(new).collect();
        Ok((Outline { locations, rounds: self.rounds, depth: self.growth.depth.max(self.saved.depth) }, is_last))
    }
}
