//! What the writers of both formats take, and the text that they share.

use std::cmp::Ordering;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation};
use num_traits::{Signed, Zero};

use super::slips::Slip;
use super::{StatedSetting, goal_name};
use crate::model::{AffineConstraint, Automaton, Game, Location, Objective, Outcomes, SafetyProblem, StateSet, Update};

/// A flat model to write: an automaton, with as much of a game as is known.
///
/// It is made from an [`Automaton`], a [`SafetyProblem`] or a [`Game`], or by
/// [`Document::export`](super::Document::export).
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::formats::{write_phaver, write_spaceex};
/// use lha_synth::model::AutomatonBuilder;
///
/// let mut tank = AutomatonBuilder::new("tank");
/// let level = tank.variable("level");
/// let fill = tank.location("fill", level.at_most(8), [level.equals(1)]);
/// tank.initially(fill, level.equals(0));
/// let tank = tank.build()?;
///
/// assert!(write_phaver(&tank).contains("loc fill: while level <= 8 wait { level' == 1 };"));
/// assert!(write_spaceex(&tank).config.contains("level == 0"));
/// # Ok::<(), lha_synth::model::ModelError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) unsafe_states: Option<&'a StateSet>,
    pub(super) controllable: &'a [usize],
    pub(super) outcomes: Option<Outcomes>,
    pub(super) objective: Objective,
    pub(super) goals: &'a [StateSet],
    /// For a game, the slips of the files that it was read from.
    pub(super) slips: Option<&'a [Slip]>,
    pub(super) settings: &'a [StatedSetting],
    pub(super) preferred: Option<&'a StateSet>,
}

impl<'a> From<&'a Automaton> for Export<'a> {
    fn from(automaton: &'a Automaton) -> Self {
        Self {
            automaton,
            unsafe_states: None,
            controllable: &[],
            outcomes: None,
            objective: Objective::Safety,
            goals: &[],
            slips: None,
            settings: &[],
            preferred: None,
        }
    }
}

impl<'a> From<&'a SafetyProblem> for Export<'a> {
    fn from(problem: &'a SafetyProblem) -> Self {
        Self { unsafe_states: Some(&problem.unsafe_states), ..Self::from(&problem.automaton) }
    }
}

impl<'a> From<&'a Game> for Export<'a> {
    fn from(game: &'a Game) -> Self {
        Self {
            unsafe_states: Some(game.unsafe_states()),
            controllable: game.controllable(),
            outcomes: game.stated_outcomes(),
            objective: game.objective(),
            goals: game.goals(),
            slips: Some(&[]),
            ..Self::from(game.automaton())
        }
    }
}

impl Export<'_> {
    /// The keys and values that make it a game, given the spelling of its labels.
    pub(super) fn game_entries(&self, labels: &[String]) -> Vec<(&'static str, String)> {
        let controllable: Vec<&str> = self.controllable.iter().map(|&label| labels[label].as_str()).collect();
        let controllable = (!controllable.is_empty()).then(|| ("controllable", controllable.join(", ")));
        let outcomes = self.outcomes.map(|outcomes| ("outcomes", outcomes.name().to_owned()));
        let objective = (!self.objective.is_safety()).then(|| ("objective", self.objective.to_string()));
        let times = self
            .settings
            .iter()
            .filter(|it| !matches!(it.key, "prefer" | "sensor"))
            .map(|it| (it.key, it.value.clone()));
        let sensors: Vec<&str> =
            self.settings.iter().filter(|it| it.sensor().is_some()).map(|it| it.value.as_str()).collect();
        let sensors = (!sensors.is_empty()).then(|| ("sensor", sensors.join(", ")));
        controllable.into_iter().chain(outcomes).chain(objective).chain(times).chain(sensors).collect()
    }

    /// The goals with their names.
    pub(super) fn named_goals(&self) -> impl Iterator<Item = (String, &StateSet)> {
        self.goals.iter().enumerate().map(|(position, goal)| (goal_name(position), goal))
    }
}

/// Writes flows and updates.
pub(super) struct Primed {
    /// The variables, and then each with a prime.
    names: Vec<String>,
    dimension: usize,
}

impl Primed {
    pub(super) fn new(variables: &[String]) -> Self {
        let names = variables.iter().cloned().chain(variables.iter().map(|name| format!("{name}'"))).collect();
        Self { names, dimension: variables.len() }
    }

    pub(super) fn flow(&self, location: &Location) -> String {
        let constant = location.flow().iter().map(|rate| rate.display(&self.names[self.dimension..]).to_string());
        let affine = location.affine().into_iter().flat_map(|affine| affine.constraints.iter());
        let values_first =
            |it: &AffineConstraint| it.joint(self.dimension).rename(|at| (at + self.dimension) % (2 * self.dimension));
        conjunction(constant.chain(affine.map(|it| self.relation(&values_first(it)))))
    }

    /// Some constraints of an update. A value that the update leaves free is named, as `x' == x'`, so that no
    /// reader takes it for unchanged.
    pub(super) fn update<'c>(&self, update: &Update, constraints: impl Iterator<Item = &'c Constraint>) -> String {
        let free = update
            .unmentioned(self.dimension)
            .map(|variable| format!("{0} == {0}", self.names[self.dimension + variable]));
        conjunction(constraints.map(|constraint| self.relation(constraint)).chain(free))
    }

    /// New values on the left, old ones on the right.
    fn relation(&self, constraint: &Constraint) -> String {
        let expr = constraint.expr();
        let new = expr.terms().filter(|(variable, _)| *variable >= self.dimension);
        let new = LinearExpr::new(new.map(|(variable, factor)| (variable, factor.clone())), BigRational::zero());
        let Some(is_flipped) = new.terms().next().map(|(_, factor)| factor.is_negative()) else {
            return constraint.display(&self.names).to_string();
        };
        let (left, right) = if is_flipped { (-new.clone(), expr - new) } else { (new.clone(), new - expr) };
        let direction = if is_flipped { "<" } else { ">" };
        let symbol = match constraint.relation() {
            Relation::Equal => "=",
            _ => direction,
        };
        let or_equal = if constraint.relation().accepts(Ordering::Equal) { "=" } else { "" };
        format!("{} {symbol}{or_equal} {}", left.display(&self.names), right.display(&self.names))
    }
}

fn conjunction(parts: impl Iterator<Item = String>) -> String {
    let parts: Vec<_> = parts.collect();
    if parts.is_empty() { "true".to_owned() } else { parts.join(" & ") }
}
