//! Games.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Automaton, AutomatonBuilder, Edge, Formula, ModelError, Objective, Provenance, Standstill, StateSet};

/// Who picks the result of a command that has several: a relational update, or one label on several enabled edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Outcomes {
    /// The controller picks.
    Chosen,
    /// The environment picks. All edges with one source and one label are then one move.
    #[default]
    Adversarial,
}

impl Outcomes {
    /// Both readings.
    pub const ALL: &[Self] = &[Self::Chosen, Self::Adversarial];

    /// Its name in a model and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Chosen => "chosen",
            Self::Adversarial => "adversarial",
        }
    }
}

/// An automaton, the labels that the controller owns, and the states that it must avoid.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::model::{AutomatonBuilder, Game, StateSet, Update};
///
/// let mut tank = AutomatonBuilder::new("tank");
/// let level = tank.variable("level");
/// let fill = tank.location("fill", true, [level.equals(1)]);
/// tank.edge(fill, fill, Some("flush"), level.at_least(1), Update::assign(1, [(level, 0)]));
/// let flush = tank.label("flush");
///
/// let overflow = StateSet::everywhere(1, level.greater_than(8));
/// let game = Game::new(tank.build()?, [flush], overflow, None)?;
/// assert!(game.is_controllable(&game.automaton().edges()[0]));
/// # Ok::<(), lha_synth::model::ModelError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Game {
    automaton: Automaton,
    controllable: Arc<[usize]>,
    unsafe_states: StateSet,
    outcomes: Option<Outcomes>,
    is_as_written: bool,
    objective: Objective,
    goals: Arc<[StateSet]>,
    provenance: Arc<Provenance>,
}

impl Game {
    /// A game in which the controller owns the edges with the `controllable` labels.
    ///
    /// # Errors
    /// If a label or the set does not fit the automaton. With no `outcomes`, also if a controllable edge leaves a
    /// variable unmentioned: a forgotten `x' == x` would let the command move `x` anywhere.
    pub fn new(
        automaton: Automaton,
        controllable: impl IntoIterator<Item = usize>,
        unsafe_states: StateSet,
        outcomes: Option<Outcomes>,
    ) -> Result<Self, ModelError> {
        let mut controllable: Vec<usize> = controllable.into_iter().collect();
        controllable.sort_unstable();
        controllable.dedup();
        if let Some(&last) = controllable.last() {
            ModelError::check_index(last, automaton.labels().len(), "label", || "the controllable list".to_owned())?;
        }
        unsafe_states.check(automaton.locations().len(), automaton.dimension(), "the unsafe set")?;
        let game = Self {
            automaton,
            controllable: controllable.into(),
            unsafe_states,
            outcomes,
            is_as_written: false,
            objective: Objective::Safety,
            goals: Arc::default(),
            provenance: Arc::default(),
        };
        if outcomes.is_none() {
            game.check_nothing_is_forgotten()?;
        }
        Ok(game)
    }

    /// The same game from other initial states.
    ///
    /// # Errors
    /// If the set does not fit the automaton.
    pub fn with_initial(&self, initial: StateSet) -> Result<Self, ModelError> {
        Ok(Self { automaton: self.automaton.with_initial(initial)?, ..self.clone() })
    }

    /// The same game with other states to avoid.
    ///
    /// # Errors
    /// If the set does not fit the automaton.
    pub fn with_unsafe_states(&self, unsafe_states: StateSet) -> Result<Self, ModelError> {
        self.with_parts(self.automaton.clone(), self.controllable.to_vec(), unsafe_states)
    }

    /// The same game with this reading of commands that have several results.
    #[must_use]
    pub fn with_outcomes(&self, outcomes: Outcomes) -> Self {
        Self { outcomes: Some(outcomes), ..self.clone() }
    }

    /// The same game under the paper's formulas alone: a play in which time stops is safe, the controller picks
    /// outcomes unless the game says otherwise, and a goal need not be safe. Its wins need not be the plant's.
    #[must_use]
    pub fn as_written(&self) -> Self {
        Self { is_as_written: true, ..self.clone() }
    }

    /// Whether it is played [as written](Self::as_written).
    pub fn is_as_written(&self) -> bool {
        self.is_as_written
    }

    /// The same game with another objective. Safety takes no goal, recurrence any number but none, and the others one.
    ///
    /// # Errors
    /// If the goals do not fit the objective or the automaton.
    pub fn with_objective(
        &self,
        objective: Objective,
        goals: impl IntoIterator<Item = StateSet>,
    ) -> Result<Self, ModelError> {
        let goals: Arc<[StateSet]> = goals.into_iter().collect();
        if goals.len() > objective.most_goals() || goals.is_empty() && !objective.is_safety() {
            return Err(ModelError::GoalCount { objective, found: goals.len() });
        }
        for goal in goals.iter() {
            goal.check(self.automaton.locations().len(), self.automaton.dimension(), "a goal")?;
        }
        Ok(Self { objective, goals, ..self.clone() })
    }

    #[doc(hidden)]
    pub fn mapping_goals(self, change: impl Fn(&StateSet) -> StateSet) -> Self {
        Self { goals: self.goals.iter().map(change).collect(), ..self }
    }

    /// What the controller has to achieve.
    pub fn objective(&self) -> Objective {
        self.objective
    }

    /// The goals of its objective. They are not cut by the invariants.
    pub fn goals(&self) -> &[StateSet] {
        &self.goals
    }

    /// The union of its goals, if it has any.
    #[doc(hidden)]
    pub fn goal_states(&self) -> Option<StateSet> {
        self.goals.iter().cloned().reduce(|all, goal| all.union(&goal))
    }

    /// A game made from this one, which keeps its reading, its objective and its provenance. A caller that adds
    /// locations must [extend the goals](Self::mapping_goals).
    #[doc(hidden)]
    pub fn with_parts(
        &self,
        automaton: Automaton,
        controllable: Vec<usize>,
        unsafe_states: StateSet,
    ) -> Result<Self, ModelError> {
        let game = Self::new(automaton, controllable, unsafe_states, self.outcomes)?;
        Ok(Self {
            automaton: game.automaton,
            controllable: game.controllable,
            unsafe_states: game.unsafe_states,
            ..self.clone()
        })
    }

    /// The same game, with what is known of how time can stop in each location.
    #[doc(hidden)]
    pub fn with_standstills(&self, standstills: Vec<Standstill>) -> Self {
        let kept = |standstill: Standstill| (standstill != Standstill::default()).then(|| Arc::new(standstill));
        let standstills: Vec<_> = standstills.into_iter().map(kept).collect();
        if !self.has_standstills() && standstills.iter().all(Option::is_none) {
            return self.clone();
        }
        let mut builder = AutomatonBuilder::from(&self.automaton);
        for (location, standstill) in builder.locations_mut().iter_mut().zip(standstills) {
            *location = location.clone().with_standstill(standstill);
        }
        Self { automaton: builder.build().expect("nothing that is checked has changed"), ..self.clone() }
    }

    #[doc(hidden)]
    pub fn has_standstills(&self) -> bool {
        self.automaton.locations().iter().any(|location| location.standstill().is_some())
    }

    #[doc(hidden)]
    pub fn with_provenance(self, provenance: Provenance) -> Self {
        Self { provenance: Arc::new(provenance), ..self }
    }

    /// What was done to it since it was written.
    pub fn provenance(&self) -> &Provenance {
        &self.provenance
    }

    fn check_nothing_is_forgotten(&self) -> Result<(), ModelError> {
        let automaton = &self.automaton;
        let mut checked = FxHashSet::default();
        for (number, edge) in automaton.edges().iter().enumerate() {
            if let Some(label) = edge.label()
                && self.is_controllable(edge)
                && !edge.update().is_false()
                && checked.insert(edge.update())
                && let Some(variable) = edge.update().unmentioned(automaton.dimension()).next()
            {
                return Err(ModelError::FreeAfterJump {
                    edge: number,
                    label: automaton.labels()[label].clone(),
                    location: automaton.locations()[edge.source()].name().to_owned(),
                    variable: automaton.variables()[variable].clone(),
                });
            }
        }
        Ok(())
    }

    /// The arena.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The controller's labels, in increasing order.
    pub fn controllable(&self) -> &[usize] {
        &self.controllable
    }

    /// Whether the controller owns an edge. A silent one is the environment's.
    pub fn is_controllable(&self, edge: &Edge) -> bool {
        edge.label().is_some_and(|label| self.controllable.binary_search(&label).is_ok())
    }

    /// The states to avoid: those that are forbidden or not safe. They are not cut by the invariants.
    pub fn unsafe_states(&self) -> &StateSet {
        &self.unsafe_states
    }

    /// Who picks the result of a command that has several.
    pub fn outcomes(&self) -> Outcomes {
        self.outcomes.unwrap_or(if self.is_as_written { Outcomes::Chosen } else { Outcomes::default() })
    }

    /// The reading that was asked for, or `None` if [`outcomes`](Self::outcomes) is only the default.
    pub fn stated_outcomes(&self) -> Option<Outcomes> {
        self.outcomes
    }
}

impl Game {
    /// The states of a location in which the sensors are not read, though it may be a tick: the play is over, or a command
    /// is arriving after its dead time.
    #[doc(hidden)]
    pub fn unread_states(&self, location: usize) -> Formula {
        let provenance = self.provenance();
        let ended = match self.objective() {
            Objective::Reach => self.goals().first(),
            Objective::Safety | Objective::Stay | Objective::Recur => {
                provenance.sensors().and_then(|sensors| Some(&sensors.ending.as_ref()?.states))
            }
        };
        let is_arriving = provenance.queue().is_some() && provenance.pending(location).is_some();
        ended.iter().fold(is_arriving.into(), |unread, ended| unread | ended.at(location))
    }

    /// Whether another team brings an edge about. The environment may take it, but cannot count on it.
    #[doc(hidden)]
    pub fn is_foreign(&self, edge: &Edge) -> bool {
        edge.label().is_some() && edge.label() == self.provenance().foreign_label()
    }

    /// Whether no winning play takes an edge, since it is to be avoided.
    pub(crate) fn avoids(&self, edge: &Edge) -> bool {
        self.provenance().avoided().any(|label| Some(label) == edge.label())
    }

    /// Whether a command is one that a controller with sensors gives for a reading.
    #[doc(hidden)]
    pub fn answers_a_reading(&self, label: usize) -> bool {
        self.provenance().sensors().is_some_and(|it| it.ending.as_ref().is_none_or(|ending| ending.label != label))
    }
}
