//! The verdict alone, without the complete region.
//!
//! The complete solver takes turns with runs of the same exact rules on simpler games. A win of a harder game is a real
//! win, and a loss of an easier one a real loss. Floating point chooses those games, so a bad choice only costs time.
//! Turns are measured in counted work, not in seconds, so the result is the same on every machine and thread count.
//!
//! The complete solver keeps a quarter to a half of the work. These games prove a win:
//!
//! - For cells, rooms or rods that are served in turn, the controller follows a cycle of moves.
//! - For independent loops that share a controller, the actuators take turns, and each may switch in its own.
//! - For interlocks, where shutting something for good is safe, the controller has one command, none, or all but one.
//! - For independent components, time may run past the invariants of those that no command affects.
//! - For endless iterations in few variables, pieces that drift are extended, or rounded outward.
//!
//! An overloaded plant loses the game in which only one half-space is unsafe: a weighted sum of margins that the
//! environment can drain in every location. Keeping to a convex set around the reachable states proves either verdict.

mod attempt;
mod cycles;
mod drift;
mod guess;
mod ideas;
mod rates;
mod routine;
mod sketch;
mod slabs;
mod trial;

use std::collections::VecDeque;

use lha_model::shapes::formula_of;
use nnc_polyhedra::{Polyhedron, Region};

use self::attempt::{Attempt, Ending};
use self::ideas::{Idea, Suggestion};
use self::routine::{Overruns, Product, Routine};
use self::sketch::Sketch;
use super::job::{End, Found, Job};
use super::worklist::Worklist;
use crate::limits::Stop;
use crate::model::AutomatonBuilder;
use crate::synthesis::Arena;
use crate::synthesis::complement::complement;
use crate::synthesis::meter::{Meter, Pause, Work, cost_of_hull};
use crate::verification::Hulls;

/// The work that the complete solver does before anything else is tried. Small games end within it.
const HEAD_START: Work = 10_000;

/// All else together gets as much work as the complete solver, but that of a likely attempt is divided by this.
const DISCOUNT: Work = 3;

/// An attempt that the sketch supports, or a very simple one, gets this many times the work of one tried blindly.
const SHARE_OF_THE_LIKELY: Work = 8;

/// The work that an idea may take at first.
const FIRST_IDEA: Work = 1_000_000;

/// The work of building a game, for each of its edges.
const COST_OF_EDGE: Work = 16;

/// How often a hull grows before it is widened.
const PATIENCE: u32 = 3;

/// How the game of an attempt relates to the real one.
enum Kind {
    /// The controller follows a routine, so only a win counts.
    Planned(Product),
    /// Fewer states are unsafe, so only a loss counts.
    Lenient,
    /// Only states that no play reaches are left out, so both count.
    Confined,
}

struct Rival<P> {
    attempt: Attempt<P>,
    kind: Kind,
    share: Work,
}

/// All that runs beside the complete solver.
struct Rivals<P> {
    running: Vec<Rival<P>>,
    /// Made when they are first needed.
    ideas: Option<VecDeque<Idea>>,
    sketch: Option<Sketch>,
    /// The routines that have been tried. Two ideas often lead to the same one.
    routines: Vec<Routine>,
    has_confined: bool,
    /// The work of finding and preparing attempts.
    spent_on_ideas: Work,
    /// That, and the discounted work of all attempts, also of those that have failed.
    spent: Work,
}

impl<P: Polyhedron> Job<'_, P> {
    pub(super) fn decide_from_initial(&mut self) -> Found<P> {
        let mut complete = match self.start_worklist() {
            Ok(worklist) => Attempt::new(self.arena, worklist).guessing(),
            Err(found) => return *found,
        };
        match self.search(&mut complete) {
            Ok(found) => found,
            Err(stop) => Found::by(&complete.worklist, End::Stopped(stop)),
        }
    }

    fn search(&mut self, complete: &mut Attempt<P>) -> Result<Found<P>, Stop> {
        let budget = &self.options.budget;
        let mut rivals = Rivals {
            running: Vec::new(),
            ideas: None,
            sketch: None,
            routines: Vec::new(),
            has_confined: false,
            spent_on_ideas: 0,
            spent: 0,
        };
        loop {
            match complete.ending(budget)? {
                Some(Ending::InitialStateLost) => return Ok(Found::by(&complete.worklist, End::InitialStateLost)),
                Some(Ending::AtRest(_)) if complete.worklist.is_done() => {
                    return Ok(Found::by(&complete.worklist, End::Fixpoint(None)));
                }
                Some(Ending::AtRest(lost)) => {
                    let region = complement(self.arena, &lost, self.workers, budget)?;
                    return Ok(Found::by(&complete.worklist, End::Sufficient(region)));
                }
                None => {}
            }
            self.confine_if_due(&mut rivals, complete)?;
            while rivals.spent < complete.spent().saturating_sub(HEAD_START) && !rivals.is_idle() {
                if let Some(found) = self.give_turn(&mut rivals, &complete.worklist)? {
                    return Ok(found);
                }
            }
            let allowance = complete.allowance();
            self.step(&mut complete.worklist, Some(allowance))?;
        }
    }

    /// Works a little on the attempt that has had the least for its share, or on the next idea.
    fn give_turn(&self, rivals: &mut Rivals<P>, complete: &Worklist<P>) -> Result<Option<Found<P>>, Stop> {
        let budget = &self.options.budget;
        let had = |rival: &Rival<P>| rival.attempt.spent() / rival.share;
        let next = (0..rivals.running.len()).min_by_key(|&at| had(&rivals.running[at]));
        let has_ideas = rivals.ideas.as_ref().is_none_or(|ideas| !ideas.is_empty());
        let Some(at) =
            next.filter(|&at| !has_ideas || had(&rivals.running[at]) <= rivals.spent_on_ideas + FIRST_IDEA / 2)
        else {
            let work = self.pursue_next_idea(rivals)?;
            rivals.spent_on_ideas += work;
            rivals.spent += work;
            return Ok(None);
        };
        let discount = rivals.running[at].discount();
        let attempt = &mut rivals.running[at].attempt;
        let before = attempt.spent();
        attempt.worklist.step(Some(attempt.allowance()), budget)?;
        let ending = attempt.ending(budget)?;
        rivals.spent += (attempt.spent() - before) / discount + 1;
        budget.report(|| complete.progress());
        match ending {
            Some(ending) => self.conclude(rivals.running.remove(at), ending, complete),
            None => Ok(None),
        }
    }

    /// What the end of an attempt proves of the real game.
    fn conclude(&self, rival: Rival<P>, ending: Ending<P>, complete: &Worklist<P>) -> Result<Option<Found<P>>, Stop> {
        let budget = &self.options.budget;
        let mut worklist = rival.attempt.worklist;
        let region = match (rival.kind, ending) {
            (Kind::Planned(product), Ending::AtRest(lost)) => {
                product.region(self.arena, worklist.arena(), &lost, self.workers, budget)?
            }
            (Kind::Confined, Ending::AtRest(lost)) => complement(worklist.arena(), &lost, self.workers, budget)?,
            (Kind::Lenient | Kind::Confined, Ending::InitialStateLost) => {
                worklist.lose(&self.arena.unsafe_states(), budget)?;
                let found = Found::by(&worklist, End::InitialStateLost);
                return Ok(Some(Found { also_lost: Some(complete.lost()), ..found }));
            }
            (Kind::Planned(_), Ending::InitialStateLost) | (Kind::Lenient, Ending::AtRest(_)) => return Ok(None),
        };
        Ok(Some(Found::by(complete, End::Sufficient(region))))
    }

    /// Starts an attempt if the next idea leads to one, and returns the work that this took.
    fn pursue_next_idea(&self, rivals: &mut Rivals<P>) -> Result<Work, Stop> {
        let budget = &self.options.budget;
        let Some(ideas) = &mut rivals.ideas else {
            rivals.sketch = Sketch::new(self.arena, self.initial, &self.arena.unsafe_states(), budget)?;
            rivals.ideas =
                Some(Idea::all(self.arena.game(), rivals.sketch.as_ref(), Overruns::new(self.arena).has_any()));
            let links = rivals.sketch.iter().flat_map(|sketch| &sketch.places).map(|place| 1 + place.links.len());
            return Ok(COST_OF_EDGE * links.sum::<usize>() as Work);
        };
        let Some(idea) = ideas.pop_front() else { return Ok(0) };
        // An idea that runs out of work starts afresh later, so its allowance must outgrow what it has wasted.
        let meter = Meter::new(budget, FIRST_IDEA.max(2 * rivals.spent_on_ideas));
        let suggestion = match idea.pursue(rivals.sketch.as_ref(), &meter) {
            Ok(suggestion) => suggestion,
            Err(Pause::Paused) => {
                ideas.insert(ideas.len().min(2), idea);
                None
            }
            Err(Pause::Stopped(stop)) => return Err(stop),
        };
        let rival = match suggestion {
            None => return Ok(meter.spent() + 1),
            Some(Suggestion::Cycle(routine)) if rivals.routines.contains(&routine) => return Ok(meter.spent()),
            Some(Suggestion::Cycle(routine)) => {
                rivals.routines.push(routine.clone());
                self.planned(&routine, SHARE_OF_THE_LIKELY)?
            }
            Some(Suggestion::Restriction(routine)) => {
                // With one command and independent components, it soon ends one way or the other.
                let is_simple = routine.overruns && routine.phases[0].exits.len() <= 1;
                self.planned(&routine, if is_simple { SHARE_OF_THE_LIKELY } else { 1 })?
            }
            Some(Suggestion::Hazard(hazard)) => {
                // Its reasons are few, and finding them again by the complete solver might not end.
                let mut worklist = Worklist::new(self.arena, self.workers, true);
                worklist.lose(&drift::states_in(&hazard, self.arena, &self.arena.unsafe_states()), budget)?;
                Rival { attempt: Attempt::new(self.arena, worklist), kind: Kind::Lenient, share: SHARE_OF_THE_LIKELY }
            }
        };
        let edges = rival.attempt.worklist.arena().game().automaton().edges().len();
        let work = meter.spent() + rival.attempt.spent() + COST_OF_EDGE * edges as Work;
        rivals.running.push(rival);
        Ok(work)
    }

    fn planned(&self, routine: &Routine, share: Work) -> Result<Rival<P>, Stop> {
        let budget = &self.options.budget;
        let product = Product::new(self.arena, routine, budget)?;
        let attempt = Attempt::on(Arena::new(&product.game), self.workers, false, budget)?;
        Ok(Rival { attempt, kind: Kind::Planned(product), share })
    }

    /// Once the iteration looks endless, tries the game within a set that holds the initial states and that neither
    /// time nor any jump leaves. Each of its states has the same plays as in the whole game.
    fn confine_if_due(&self, rivals: &mut Rivals<P>, complete: &Attempt<P>) -> Result<(), Stop> {
        const SWEEPS_FIRST: u64 = 3;
        let (game, plant) = (self.arena.game(), self.arena.plant());
        let forecast = cost_of_hull(plant.dimension()).saturating_mul(game.automaton().edges().len() as Work);
        if rivals.has_confined || complete.worklist.sweeps() < SWEEPS_FIRST || complete.spent() < forecast {
            return Ok(());
        }
        let hulls = Hulls::around_reachable(plant, self.initial, PATIENCE, &self.options.budget)?;
        let mut builder = AutomatonBuilder::from(game.automaton());
        for (location, hull) in builder.locations_mut().iter_mut().zip(hulls) {
            let invariant = location.invariant() & formula_of(&Region::from(hull));
            *location = location.changed(location.name(), invariant, location.flow().to_vec());
        }
        let (labels, unsafe_states) = (game.controllable().to_vec(), game.unsafe_states().clone());
        let confined = builder
            .build()
            .and_then(|automaton| game.with_outcomes(game.outcomes()).with_parts(automaton, labels, unsafe_states))
            .expect("only the invariants have changed");
        // Its losses are in its own pieces, so their reasons cannot be had from the complete solver later.
        let attempt = Attempt::on(Arena::new(&confined), self.workers, true, &self.options.budget)?.guessing();
        rivals.running.push(Rival { attempt, kind: Kind::Confined, share: SHARE_OF_THE_LIKELY });
        rivals.has_confined = true;
        Ok(())
    }
}

impl<P: Polyhedron> Rival<P> {
    fn discount(&self) -> Work {
        match self.kind {
            // If confining does not help soon, this only repeats the complete solver's work.
            Kind::Confined if self.attempt.spent() > FIRST_IDEA => 1,
            _ => self.share.min(DISCOUNT),
        }
    }
}

impl<P> Rivals<P> {
    fn is_idle(&self) -> bool {
        self.running.is_empty() && self.ideas.as_ref().is_some_and(VecDeque::is_empty)
    }
}
