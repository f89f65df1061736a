//! What solving a game yields.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use nnc_polyhedra::{Polyhedron, Region};

use super::derivation::Derivation;
use super::time::{Time, ZenoCycle};
use super::worklist::Worklist;
use super::{Arena, SorCall};
use crate::geometry::{State, States, subtract};
use crate::limits::{Budget, Stop, Workers};

/// Whether the controller wins from every initial state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It does.
    Controllable,
    /// Some initial state is lost.
    Uncontrollable,
    /// The run stopped before either was proved.
    Unknown,
}

impl Verdict {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Controllable => "controllable",
            Self::Uncontrollable => "uncontrollable",
            Self::Unknown => "unknown",
        }
    }
}

/// What a run cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Sweeps over the locations that had work, or rounds of the paper's fixpoint.
    pub iterations: u64,
    /// How often the paper's algorithms computed the boundary of two pieces.
    pub boundary_checks: u64,
    /// The threads that were used.
    pub threads: usize,
    /// The time to reach the fixpoint or to stop.
    pub time: Duration,
    /// Each call of stay-or-reach, if [`Options::record_sor_calls`](super::Options::record_sor_calls) asked for them.
    pub sor_calls: Vec<SorCall>,
    /// The work that the complete solver has counted.
    pub(crate) work: u64,
}

/// The result of [`solve`](super::solve).
#[derive(Debug)]
pub enum Outcome<P> {
    /// The run has a winning region.
    Solved(Solution<P>),
    /// It stopped early, and knows only some losing states.
    Stopped(Partial<P>),
}

/// A winning region, and the losing states.
#[derive(Debug)]
pub struct Solution<P> {
    pub(super) known: Known<P>,
    pub(super) winning: OnceLock<States<P>>,
    pub(super) is_maximal: bool,
}

/// What a run knows when it stops early: states that are lost. Any other state may win or lose.
#[derive(Debug)]
pub struct Partial<P> {
    pub(super) known: Known<P>,
    pub(super) stop: Option<Stop>,
    pub(super) lost_within_envelope: Option<State>,
}

/// What every run has.
#[derive(Debug)]
pub(crate) struct Known<P> {
    pub arena: Arc<Arena<P>>,
    pub workers: Workers,
    pub losing: States<P>,
    pub lost_initial_state: Option<State>,
    pub derivation: OnceLock<Derivation<P>>,
    pub time: Time<P>,
    pub statistics: Statistics,
}

impl<P: Polyhedron> Known<P> {
    /// That of a run which has proved no loss.
    pub fn nothing(arena: Arc<Arena<P>>, statistics: Statistics) -> Self {
        Self {
            losing: arena.plant().locations().map(|_| Region::empty(arena.plant().dimension())).collect(),
            arena,
            workers: Workers::default(),
            lost_initial_state: None,
            derivation: OnceLock::new(),
            time: Time::Unremarkable,
            statistics,
        }
    }

    /// Reasons for at least the losing states. If the run kept none, the game is solved again as far as needed.
    pub fn derivation(&self, budget: &Budget) -> Result<&Derivation<P>, Stop> {
        if let Some(derivation) = self.derivation.get() {
            return Ok(derivation);
        }
        let derivation = match self.arena.game().automaton().is_affine() {
            true => super::cells::derivation(self, budget)?,
            false => derive(&self.arena, &self.workers, &|lost| self.losing.state_outside(lost).is_none(), budget)?,
        };
        Ok(self.derivation.get_or_init(|| derivation))
    }
}

/// Solves a game with a log, until it has lost enough.
pub(super) fn derive<P: Polyhedron>(
    arena: &Arc<Arena<P>>,
    workers: &Workers,
    is_enough: &dyn Fn(&States<P>) -> bool,
    budget: &Budget,
) -> Result<Derivation<P>, Stop> {
    let mut worklist = Worklist::new(arena, workers, true);
    worklist.lose(&arena.unsafe_states(), budget)?;
    while !worklist.is_done() && !is_enough(&worklist.lost()) {
        worklist.sweep(budget)?;
    }
    Ok(worklist.derivation().expect("the log was kept"))
}

impl<P: Polyhedron> Outcome<P> {
    /// The verdict. A run that stopped early can prove a game uncontrollable, but never controllable.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Solved(solution) => solution.verdict(),
            Self::Stopped(partial) => partial.verdict(),
        }
    }

    /// The solution, unless the run stopped early.
    pub fn solution(&self) -> Option<&Solution<P>> {
        match self {
            Self::Solved(solution) => Some(solution),
            Self::Stopped(_) => None,
        }
    }

    /// The game on its back end.
    pub fn arena(&self) -> &Arena<P> {
        &self.known().arena
    }

    /// An initial state that is lost, if the verdict is uncontrollable.
    pub fn lost_initial_state(&self) -> Option<&State> {
        self.known().lost_initial_state.as_ref()
    }

    /// What the run cost.
    pub fn statistics(&self) -> &Statistics {
        &self.known().statistics
    }

    /// A cycle that is not proved to take time, if that is why there is no winning region.
    pub fn doubtful_cycle(&self) -> Option<&ZenoCycle> {
        if let Time::InDoubt(cycle) = &self.known().time { Some(cycle) } else { None }
    }

    /// The limit that stopped the run, if one did.
    pub(crate) fn stop(&self) -> Option<Stop> {
        match self {
            Self::Solved(_) => None,
            Self::Stopped(partial) => partial.stop,
        }
    }

    pub(crate) fn known(&self) -> &Known<P> {
        let (Self::Solved(Solution { known, .. }) | Self::Stopped(Partial { known, .. })) = self;
        known
    }

    pub(super) fn known_mut(&mut self) -> &mut Known<P> {
        let (Self::Solved(Solution { known, .. }) | Self::Stopped(Partial { known, .. })) = self;
        known
    }

    pub(super) fn into_known(self) -> Known<P> {
        let (Self::Solved(Solution { known, .. }) | Self::Stopped(Partial { known, .. })) = self;
        known
    }
}

impl<P: Polyhedron> Solution<P> {
    /// The verdict, which is never unknown.
    pub fn verdict(&self) -> Verdict {
        if self.known.lost_initial_state.is_some() { Verdict::Uncontrollable } else { Verdict::Controllable }
    }

    /// The game on its back end.
    pub fn arena(&self) -> &Arena<P> {
        &self.known.arena
    }

    /// Whether the winning region holds every winning state. If not, it is still enough to win from the initial ones.
    pub fn is_maximal(&self) -> bool {
        self.is_maximal
    }

    /// States that lose. If the solution [is maximal](Self::is_maximal), they are the rest of the invariants.
    pub fn losing(&self) -> &States<P> {
        &self.known.losing
    }

    /// The states from which the controller stays safe for ever. The first call may take a complement.
    pub fn winning(&self) -> &States<P> {
        Budget::unlimited(|budget| self.winning_within(budget))
    }

    /// [`winning`](Self::winning) under limits.
    ///
    /// # Errors
    /// The limit that was reached before the complement was finished.
    pub fn winning_within(&self, budget: &Budget) -> Result<&States<P>, Stop> {
        if let Some(winning) = self.winning.get() {
            return Ok(winning);
        }
        let winning = complement(&self.known.arena, &self.known.losing, &self.known.workers, budget)?;
        Ok(self.winning.get_or_init(|| winning))
    }

    /// The solution that its controller follows, if that has to keep a pace.
    pub(crate) fn paced(&self) -> Option<&Self> {
        if let Time::Paced(paced) = &self.known.time { Some(paced) } else { None }
    }

    pub(crate) fn known(&self) -> &Known<P> {
        &self.known
    }
}

impl<P: Polyhedron> Partial<P> {
    /// Uncontrollable if an initial state is already lost, and otherwise unknown.
    pub fn verdict(&self) -> Verdict {
        if self.known.lost_initial_state.is_some() { Verdict::Uncontrollable } else { Verdict::Unknown }
    }

    /// The limit that stopped the run, or `None` if it was asked for the verdict alone and has that, or if it ended
    /// with a loss [within the envelope](Self::lost_within_envelope).
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// An initial state from which the controller cannot stay both safe and [within](super::Options::within) the
    /// envelope, if the run found one. It may still win the game.
    pub fn lost_within_envelope(&self) -> Option<&State> {
        self.lost_within_envelope.as_ref()
    }

    /// The states that are known to lose.
    pub fn losing_so_far(&self) -> &States<P> {
        &self.known.losing
    }
}

/// The rest of the invariants.
pub(crate) fn complement<P: Polyhedron>(
    arena: &Arena<P>,
    states: &States<P>,
    workers: &Workers,
    budget: &Budget,
) -> Result<States<P>, Stop> {
    let plant = arena.plant();
    let rest =
        workers.try_map(plant.locations(), |location| subtract(plant.invariant(location), states.at(location), budget));
    Ok(rest?.into_iter().collect())
}

/// The states that satisfy their invariant and are not in `states`.
pub(crate) fn rest<P: Polyhedron>(arena: &Arena<P>, states: &States<P>, budget: &Budget) -> Result<States<P>, Stop> {
    complement(arena, states, &Workers::default(), budget)
}
