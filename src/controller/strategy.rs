//! What a controller consists of.

use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{BigRational, Polyhedron, Region};

use super::regions::Lookup;
use super::{Flaw, Timing, TimingError};
use crate::control::Stop;
use crate::geometry::States;
use crate::model::Game;
use crate::synthesis::Arena;

/// A memoryless strategy: where it may wait, where it must act, and where each command is permitted.
///
/// It holds its game, so it needs no other file. [`extract`](Self::extract) makes one from a solution.
#[derive(Debug)]
pub struct Controller<P> {
    pub(super) arena: Arc<Arena<P>>,
    pub(super) winning: States<P>,
    pub(super) wait: States<P>,
    pub(super) must_act: States<P>,
    pub(super) commands: Vec<Vec<Command<P>>>,
    pub(super) margin: Option<BigRational>,
    pub(super) is_maximal: bool,
    pub(super) timing: Timing,
    pub(super) lookups: OnceLock<Vec<Lookups<P>>>,
}

/// One thing that the controller can do in a location.
#[derive(Clone, Debug)]
pub struct Command<P> {
    pub(super) label: usize,
    pub(super) edges: Vec<usize>,
    pub(super) permitted: Region<P>,
}

/// The regions of one location, indexed.
#[derive(Debug)]
pub(super) struct Lookups<P> {
    pub winning: Lookup<P>,
    pub wait: Lookup<P>,
    pub must_act: Lookup<P>,
    pub permitted: Vec<Lookup<P>>,
}

/// Why there is no controller, or why one cannot be trusted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ControllerError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The margin is zero or negative.
    #[error("the margin must be positive")]
    Margin,
    /// A check failed in this state.
    #[error("the controller is not safe: in `{state}` {flaw}")]
    Flawed {
        /// What is wrong.
        flaw: Flaw,
        /// Where, as a PHAVer set.
        state: String,
    },
}

impl<P> Command<P> {
    /// Its label.
    pub fn label(&self) -> usize {
        self.label
    }

    /// Its edge, or all edges of the label if the environment picks the outcome.
    pub fn edges(&self) -> &[usize] {
        &self.edges
    }

    /// Where it may be given. A controller that picks the outcome must pick a winning one.
    pub fn permitted(&self) -> &Region<P> {
        &self.permitted
    }
}

impl<P: Polyhedron> Controller<P> {
    /// The game that it plays.
    pub fn game(&self) -> &Game {
        self.arena.game()
    }

    /// The states from which it stays safe.
    pub fn winning(&self) -> &States<P> {
        &self.winning
    }

    /// The winning states in which it may let time pass.
    pub fn wait(&self) -> &States<P> {
        &self.wait
    }

    /// The other winning states, in which it must give a command at once.
    pub fn must_act(&self) -> &States<P> {
        &self.must_act
    }

    /// The commands of a location, in the order in which [`decide`](Self::decide) tries them.
    pub fn commands(&self, location: usize) -> &[Command<P>] {
        &self.commands[location]
    }

    /// The states in which some command with this label is permitted.
    pub fn permitted(&self, label: usize) -> States<P> {
        let region = |commands: &Vec<Command<P>>| {
            let own = commands.iter().filter(|command| command.label == label);
            Region::from_pieces(self.dimension(), own.flat_map(|command| command.permitted.pieces()).cloned())
        };
        self.commands.iter().map(region).collect()
    }

    /// How far before an open deadline it acts, in each variable. `None` if the game has no such deadline.
    pub fn margin(&self) -> Option<&BigRational> {
        self.margin.as_ref()
    }

    /// Whether it allows whatever any safe controller does.
    pub fn is_most_permissive(&self) -> bool {
        self.is_maximal && self.margin.is_none()
    }

    /// The period, delay and dwell time that it was solved for.
    pub fn timing(&self) -> &Timing {
        &self.timing
    }

    /// Records that its game came from [`Timing::apply`].
    ///
    /// # Errors
    /// If the timing is not valid, or the game lacks what it adds.
    pub fn with_timing(mut self, timing: Timing) -> Result<Self, TimingError> {
        timing.check_applied(self.game())?;
        if let Some(skip) = timing.skip_label(self.game().automaton()) {
            self.commands.iter_mut().for_each(|commands| commands.sort_by_key(|command| command.label != skip));
        }
        Ok(Self { timing, lookups: OnceLock::new(), ..self })
    }

    pub(super) fn dimension(&self) -> usize {
        self.game().automaton().dimension()
    }

    pub(super) fn lookups(&self, location: usize) -> &Lookups<P> {
        let index = |location: usize| Lookups {
            winning: Lookup::new(self.winning.at(location)),
            wait: Lookup::new(self.wait.at(location)),
            must_act: Lookup::new(self.must_act.at(location)),
            permitted: self.commands[location].iter().map(|command| Lookup::new(&command.permitted)).collect(),
        };
        &self.lookups.get_or_init(|| (0..self.commands.len()).map(index).collect())[location]
    }

    /// The states of a location in which some command is permitted.
    pub(super) fn any_permitted(&self, location: usize) -> Region<P> {
        any_permitted(self.dimension(), &self.commands[location])
    }
}

pub(super) fn any_permitted<P: Polyhedron>(dimension: usize, commands: &[Command<P>]) -> Region<P> {
    Region::from_pieces(dimension, commands.iter().flat_map(|command| command.permitted.pieces()).cloned())
}
