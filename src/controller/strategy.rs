//! What a controller consists of.

use std::sync::{Arc, OnceLock};

use lha_checker::ModelReference;
use nnc_polyhedra::{BigRational, Polyhedron, Region};

use super::goals::Ranks;
use crate::analysis::{Warning, WellFormedness};
use crate::geometry::{Lookup, States, transferred_region};
use crate::limits::{Budget, Stop};
use crate::model::{Game, StateSet};
use crate::synthesis::sampled::Stepwise;
use crate::synthesis::{Arena, Held};
use crate::transform::Timing;

/// A strategy: where it may wait, where it must act, and where each command is permitted.
///
/// It holds its game, so it needs no other file. [`extract`](Self::extract) makes one from a solution.
#[derive(Debug)]
pub struct Controller<P> {
    pub(super) arena: Arc<Arena<P>>,
    pub(super) winning: States<P>,
    pub(super) wait: States<P>,
    /// Winning states that hold all those outside `wait`. Where the two overlap, it waits.
    pub(super) acting: States<P>,
    pub(super) must_act: OnceLock<States<P>>,
    pub(super) commands: Vec<Vec<Command<P>>>,
    pub(super) margin: Option<BigRational>,
    pub(super) is_maximal: bool,
    pub(super) timing: Timing,
    /// Unset if nobody has asked yet, or if it comes from a file that holds none.
    pub(super) warnings: OnceLock<Vec<Warning>>,
    pub(super) lookups: OnceLock<Vec<Lookups<P>>>,
    /// The ranks, unless its objective is safety.
    pub(super) ranks: Option<Ranks<P>>,
    pub(crate) intent: Intent,
    /// If it was found a period at a time, the strategy that it follows. The regions then only describe that.
    pub(super) steps: Option<Arc<Stepwise>>,
}

/// What was asked of a controller beside its game. Code needs it, since it may have that game solved again.
#[derive(Clone, Debug, Default)]
pub(crate) struct Intent {
    /// The set that it has to stay in.
    pub envelope: Option<StateSet>,
    /// The set that it keeps wherever it can.
    pub preferred: Option<StateSet>,
    /// The files and the settings that make its game.
    pub model: Option<ModelReference>,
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
    pub acting: Lookup<P>,
    pub permitted: Vec<Lookup<P>>,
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
    ///
    /// With [sensors](crate::model::Sensors), these are readings and not states.
    pub fn permitted(&self) -> &Region<P> {
        &self.permitted
    }
}

impl<P: Polyhedron> Controller<P> {
    /// The game that it plays.
    pub fn game(&self) -> &Game {
        self.arena.game()
    }

    /// The states from which it meets its objective.
    pub fn winning(&self) -> &States<P> {
        &self.winning
    }

    /// The winning states in which it may let time pass.
    pub fn wait(&self) -> &States<P> {
        &self.wait
    }

    /// The other winning states, in which it must give a command at once.
    ///
    /// For a region of overlapping pieces in many dimensions, the first call can take long.
    pub fn must_act(&self) -> &States<P> {
        self.must_act.get_or_init(|| self.acting.zip_with(&self.wait, Region::difference))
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
        self.is_maximal && self.margin.is_none() && self.ranks.is_none() && self.intent.preferred.is_none()
    }

    /// The period, delay and dwell time that it was solved for.
    pub fn timing(&self) -> &Timing {
        &self.timing
    }

    /// What to know before relying on it, such as that, as written, it might win only by stopping time.
    ///
    /// # Errors
    /// The limit that was reached, if they had to be worked out first.
    pub fn warnings(&self, budget: &Budget) -> Result<&[Warning], Stop> {
        if let Some(warnings) = self.warnings.get() {
            return Ok(warnings);
        }
        let found = WellFormedness::within(&self.arena, &Held::Within(&self.winning), budget)?;
        Ok(self.warnings.get_or_init(|| found.warnings(self.game().automaton())))
    }

    /// The warnings about the ways in which time may stop before a controller for a reach game has arrived.
    pub(crate) fn until_arrival_warnings(&self, budget: &Budget) -> Result<Vec<Warning>, Stop> {
        Ok(self.until_arrival().warnings(budget)?.iter().filter(|warning| warning.may_stop_time()).cloned().collect())
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings: warnings.into(), ..self }
    }

    /// The same controller on the back end `Q`.
    pub(crate) fn transferred<Q: Polyhedron>(&self) -> Controller<Q> {
        let command = |command: &Command<P>| Command {
            label: command.label,
            edges: command.edges.clone(),
            permitted: transferred_region(&command.permitted),
        };
        Controller {
            arena: Arc::new(Arena::new(self.game())),
            winning: self.winning.transferred(),
            wait: self.wait.transferred(),
            acting: self.acting.transferred(),
            must_act: OnceLock::new(),
            commands: self.commands.iter().map(|commands| commands.iter().map(command).collect()).collect(),
            margin: self.margin.clone(),
            is_maximal: self.is_maximal,
            timing: self.timing.clone(),
            warnings: self.warnings.clone(),
            lookups: OnceLock::new(),
            steps: self.steps.clone(),
            ranks: self.ranks.as_ref().map(Ranks::transferred),
            intent: self.intent.clone(),
        }
    }

    /// Takes the timing from its game's provenance. A sampled controller tries doing nothing first.
    pub(super) fn arranged(mut self) -> Self {
        if let Some(skip) = self.game().provenance().skip_label() {
            self.commands.iter_mut().for_each(|commands| commands.sort_by_key(|command| command.label != skip));
        }
        Self { timing: Timing::of(self.game()), lookups: OnceLock::new(), ..self }
    }

    pub(super) fn dimension(&self) -> usize {
        self.game().automaton().dimension()
    }

    pub(super) fn lookups(&self, location: usize) -> &Lookups<P> {
        let index = |location: usize| Lookups {
            winning: Lookup::new(self.winning.at(location)),
            wait: Lookup::new(self.wait.at(location)),
            acting: Lookup::new(self.acting.at(location)),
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

/// Unless its game is played as written, a controller that has just been made has nothing to warn of.
pub(super) fn first_warnings(game: &Game) -> OnceLock<Vec<Warning>> {
    if game.is_as_written() { OnceLock::new() } else { Vec::new().into() }
}
