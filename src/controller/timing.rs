//! Games for controllers that sample, whose commands take time, or that must rest.

use std::fmt;

use nnc_polyhedra::{BigRational, Constraint, Poly, Variable};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};

use super::text::fresh;
use crate::geometry::{Plant, formula_of};
use crate::model::{Automaton, AutomatonBuilder, Edge, Formula, Game, Location, ModelError, Update, unchanged};

/// What limits a real controller in time. The default is the ideal one, which sees and acts at every instant.
///
/// Each limit changes the game, which must then be solved: adding one to a finished controller is unsound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timing {
    /// It decides only at time 0 and at each multiple of this.
    pub period: Option<BigRational>,
    /// A command takes effect between these two times after it is given, or is dropped if it is disabled by then.
    pub delay: Option<(BigRational, BigRational)>,
    /// At least this much time passes between two commands.
    pub dwell: Option<BigRational>,
}

/// Why a timing does not fit a game.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimingError {
    /// The period or the dwell time is zero or negative.
    #[error("the {0} must be positive")]
    NotPositive(&'static str),
    /// The delay's bounds are negative or in the wrong order.
    #[error("the delay needs 0 <= MIN <= MAX")]
    Delay,
    /// The game did not come from [`Timing::apply`].
    #[error("the game lacks the clocks of its period, delay or dwell time")]
    NotApplied,
    /// The changed game is too large.
    #[error(transparent)]
    Model(#[from] ModelError),
}

impl Timing {
    /// The game that such a controller plays.
    ///
    /// It has the same variables, labels and locations, followed by new ones. The new variables are clocks, in the
    /// order `since_issue` (delay), `since_command` (dwell) and `since_tick` (period).
    ///
    /// # Errors
    /// If a time is out of range.
    pub fn apply(&self, game: &Game) -> Result<Game, TimingError> {
        self.validate()?;
        let mut game = game.clone();
        if let Some((least, most)) = &self.delay {
            game = delayed(&game, least, most)?;
        }
        if let Some(dwell) = &self.dwell {
            let (builder, _) = paced(&game, "since_command", dwell, |clock| clock.at_least(dwell));
            let unsafe_states = game.unsafe_states().clone();
            game = Game::new(builder.build()?, game.controllable().to_vec(), unsafe_states, game.stated_outcomes())?;
        }
        if let Some(period) = &self.period {
            game = sampled(&game, period)?;
        }
        Ok(game)
    }

    /// The clocks whose values are known whenever the controller decides, in a game that [`apply`](Self::apply) made.
    pub fn known_clocks(&self, automaton: &Automaton) -> Vec<(usize, BigRational)> {
        let delay = self.delay_clock(automaton).map(|clock| (clock, BigRational::default()));
        delay.into_iter().chain(automaton.dimension().checked_sub(1).zip(self.period.clone())).collect()
    }

    /// The label by which a sampled controller does nothing at a tick.
    pub fn skip_label(&self, automaton: &Automaton) -> Option<usize> {
        self.period.as_ref().and(automaton.labels().len().checked_sub(1))
    }

    /// Whether a command is on its way in this location.
    pub(super) fn is_pending(&self, automaton: &Automaton, location: usize) -> bool {
        let mut atoms = automaton.locations()[location].invariant().atoms();
        self.delay_clock(automaton).is_some_and(|clock| atoms.any(|atom| atom.variables().any(|v| v == clock)))
    }

    fn delay_clock(&self, automaton: &Automaton) -> Option<usize> {
        self.delay.as_ref().and(automaton.dimension().checked_sub(self.clocks()))
    }

    fn clocks(&self) -> usize {
        usize::from(self.delay.is_some()) + usize::from(self.dwell.is_some()) + usize::from(self.period.is_some())
    }

    fn validate(&self) -> Result<(), TimingError> {
        for (time, name) in [(&self.period, "period"), (&self.dwell, "dwell time")] {
            if time.as_ref().is_some_and(|time| !time.is_positive()) {
                return Err(TimingError::NotPositive(name));
            }
        }
        match &self.delay {
            Some((least, most)) if least.is_negative() || least > most => Err(TimingError::Delay),
            _ => Ok(()),
        }
    }

    pub(super) fn check_applied(&self, game: &Game) -> Result<(), TimingError> {
        self.validate()?;
        let automaton = game.automaton();
        let ticks = |period: &BigRational| {
            let tick = Formula::from(Variable(automaton.dimension() - 1).equals(period));
            let mut skips = automaton.edges().iter().filter(|edge| edge.label() == self.skip_label(automaton));
            skips.next().is_some_and(|edge| *edge.guard() == tick && game.is_controllable(edge))
        };
        let fits = automaton.dimension() >= self.clocks() && self.period.as_ref().is_none_or(ticks);
        if fits { Ok(()) } else { Err(TimingError::NotApplied) }
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.period.as_ref().map(|period| format!("period {period}")),
            self.delay.as_ref().map(|(least, most)| format!("delay {least} to {most}")),
            self.dwell.as_ref().map(|dwell| format!("dwell time {dwell}")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        out.write_str(&if parts.is_empty() { "no period, delay or dwell time".to_owned() } else { parts.join(", ") })
    }
}

/// The automaton with one more variable, which every edge keeps.
fn with_clock(automaton: &Automaton, name: &str, start: &BigRational) -> (AutomatonBuilder, Variable) {
    let mut builder = AutomatonBuilder::from(automaton);
    let clock = builder.variable(fresh(name, |name| automaton.find_variable(name).is_some()));
    builder.set_initial(&automaton.initial().map(|values| values & clock.equals(start)));
    (builder, clock)
}

fn extended(location: &Location, name: &str, bound: impl Into<Formula>, rate: Constraint) -> Location {
    Location::new(name, location.invariant() & bound, location.flow().iter().cloned().chain([rate]))
}

/// The update with the last variable, which it keeps, set to zero instead.
fn resetting(update: &Update, clock: Variable) -> Update {
    let (dimension, kept) = (clock.0 + 1, unchanged(clock.0, clock.0 + 1));
    let others = update.constraints().iter().filter(|&constraint| *constraint != kept).cloned();
    Update::new(others.chain([Variable(dimension + clock.0).equals(0)]))
}

/// The automaton with a clock that each command tests and resets.
fn paced(
    game: &Game,
    name: &str,
    start: &BigRational,
    test: impl Fn(Variable) -> Constraint,
) -> (AutomatonBuilder, Variable) {
    let (mut builder, clock) = with_clock(game.automaton(), name, start);
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), clock.at_least(0), clock.equals(1));
    }
    for edge in builder.edges_mut().iter_mut().filter(|edge| game.is_controllable(edge)) {
        let (guard, update) = (edge.guard() & test(clock), resetting(edge.update(), clock));
        *edge = Edge::new(edge.source(), edge.target(), edge.label(), guard, update);
    }
    (builder, clock)
}

/// Missing a tick is unsafe. Were it an invariant instead, the controller could win by stopping time.
fn sampled(game: &Game, period: &BigRational) -> Result<Game, ModelError> {
    let automaton = game.automaton();
    let (mut builder, clock) = paced(game, "since_tick", period, |clock| clock.equals(period));
    let skip = fresh("skip", |name| automaton.find_label(name).is_some());
    let restart = Update::assign(clock.0 + 1, [(clock, 0)]);
    for location in 0..automaton.locations().len() {
        builder.edge(location, location, Some(&skip), clock.equals(period), restart.clone());
    }
    let labels: Vec<usize> = game.controllable().iter().copied().chain([builder.label(&skip)]).collect();
    let unsafe_states = game.unsafe_states().map(|values| values | clock.greater_than(period));
    Game::new(builder.build()?, labels, unsafe_states, game.stated_outcomes())
}

/// A command leads to a copy of its location, where the environment executes it when it likes within the bounds.
fn delayed(game: &Game, least: &BigRational, most: &BigRational) -> Result<Game, ModelError> {
    let (automaton, plant) = (game.automaton(), Plant::<Poly>::new(game.automaton()));
    let (mut builder, clock) = with_clock(automaton, "since_issue", &BigRational::default());
    let (edges, restart) = (std::mem::take(builder.edges_mut()), Update::assign(clock.0 + 1, [(clock, 0)]));
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), true, clock.equals(0));
    }

    let mut copies = Copies { first: automaton.locations().len(), order: Vec::new(), numbers: FxHashMap::default() };
    for edge in &edges {
        match edge.label().filter(|_| game.is_controllable(edge)) {
            None => builder.edges_mut().push(edge.clone()),
            Some(label) if copies.numbers.contains_key(&(edge.source(), label)) => {}
            Some(label) => {
                let pending = copies.number(edge.source(), label);
                builder.edges_mut().push(Edge::new(edge.source(), pending, Some(label), true, restart.clone()));
            }
        }
    }

    let (mut names, mut next) = (FxHashSet::default(), 0);
    while let Some(&(original, label)) = copies.order.get(next) {
        let (location, command) = (&automaton.locations()[original], &automaton.labels()[label]);
        let name = fresh(format!("{}_pending_{command}", location.name()), |name| {
            automaton.find_location(name).is_some() || !names.insert(name.to_owned())
        });
        let window = Formula::from(clock.at_least(0)) & clock.at_most(most);
        builder.locations_mut().push(extended(location, &name, window, clock.equals(1)));

        let event = |what: &str| fresh(format!("{command}_{what}"), |name| automaton.find_label(name).is_some());
        let (pending, due, mut enabled) = (copies.first + next, Formula::from(clock.at_least(least)), Vec::new());
        for (number, edge) in plant.outgoing(original).iter().map(|&number| (number, &edges[number])) {
            if edge.label() == Some(label) {
                let update = resetting(edge.update(), clock);
                builder.edge(pending, edge.target(), Some(&event("done")), edge.guard() & &due, update);
                enabled.push(where_enabled(&plant, number));
            } else if !game.is_controllable(edge) {
                let target = copies.number(edge.target(), label);
                builder.edges_mut().push(Edge::new(pending, target, edge.label(), edge.guard(), edge.update().clone()));
            }
        }
        builder.edge(pending, original, Some(&event("dropped")), due & !Formula::any(enabled), restart.clone());
        next += 1;
    }
    let originals = plant.locations().chain(copies.order.iter().map(|copy| copy.0));
    let unsafe_states = originals.map(|location| game.unsafe_states().at(location).clone()).collect();
    Game::new(builder.build()?, game.controllable().to_vec(), unsafe_states, game.stated_outcomes())
}

/// The copies of locations, each for one pending label.
struct Copies {
    first: usize,
    order: Vec<(usize, usize)>,
    numbers: FxHashMap<(usize, usize), usize>,
}

impl Copies {
    fn number(&mut self, location: usize, label: usize) -> usize {
        *self.numbers.entry((location, label)).or_insert_with(|| {
            self.order.push((location, label));
            self.first + self.order.len() - 1
        })
    }
}

/// Where an edge can be taken. Only a relational update needs polyhedra for this.
fn where_enabled(plant: &Plant<Poly>, number: usize) -> Formula {
    let Some(map) = plant.jump(number).function() else { return formula_of(&plant.enabled(number)) };
    let (automaton, new) = (plant.automaton(), map.outputs());
    let edge = &automaton.edges()[number];
    let value = |v: usize| v.checked_sub(new.len()).map_or(Variable(v).into(), |v| new[v].clone());
    let arrives = automaton.locations()[edge.target()].invariant().map_atoms(|atom| map.pull_back(atom));
    edge.guard() & Formula::all(edge.update().constraints().iter().map(|c| c.substitute(value))) & arrives
}
