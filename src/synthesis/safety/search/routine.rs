//! Routines: finite automata that take options from the controller.
//!
//! The game in which the controller must follow a routine is harder than the real one, and is solved by the same exact
//! rules. Whatever wins it in some phase also wins the real game, so the union over the phases is a region of the real
//! game, and its controller needs no memory.

use nnc_polyhedra::{BigRational, Constraint, Polyhedron, Region, Relation, Variable};
use rustc_hash::FxHashMap;

use crate::geometry::{States, merge, subtract};
use crate::limits::{Budget, Stop, Workers};
use crate::model::{Automaton, AutomatonBuilder, Edge, Formula, Game, Location, StateSet, Update, unchanged};
use crate::synthesis::Arena;

/// When the controller leaves a phase.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Until {
    /// Whenever it likes, or never.
    Any,
    /// After exactly this positive time.
    Elapsed(BigRational),
    /// On the boundary of this closed half-space, and not beyond it.
    Boundary(Constraint),
}

/// A way to leave a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// By a command with this label.
    Command(usize),
    /// With no jump. The next phase must be [`Until::Elapsed`], so that this cannot stop time.
    Stay,
    /// When the environment takes this edge. Its other edges keep the phase.
    Event(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Phase {
    pub until: Until,
    /// Each with the number of the next phase.
    pub exits: Vec<(Exit, usize)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Routine {
    pub phases: Vec<Phase>,
    /// The phase of the initial states.
    pub start: usize,
    /// Whether time may run on past the bounds of [`Overruns`].
    pub overruns: bool,
}

impl Routine {
    /// The routine that permits these commands at any time, and no others.
    pub fn only(labels: &[usize], overruns: bool) -> Self {
        let exits = labels.iter().map(|&label| (Exit::Command(label), 0)).collect();
        Self { phases: vec![Phase { until: Until::Any, exits }], start: 0, overruns }
    }
}

/// The variables whose rates an edge changes.
pub(super) fn steered_by<'a>(automaton: &'a Automaton, edge: &Edge) -> impl Iterator<Item = usize> + use<'a> {
    let [before, after] = [edge.source(), edge.target()].map(|at| automaton.locations()[at].flow());
    before.iter().filter(move |rate| !after.contains(rate)).flat_map(Constraint::variables)
}

/// The bounds of convex invariants that time can run into, and on which no command has a bearing.
///
/// Ignoring them helps only the environment. It keeps the losses that one component causes free of the variables of
/// the others, which otherwise enter each piece as "unless that one must jump first".
pub(super) struct Overruns<'a, P> {
    arena: &'a Arena<P>,
    /// For each variable, whether some command changes its rate.
    is_steered: Vec<bool>,
}

impl<'a, P: Polyhedron> Overruns<'a, P> {
    pub fn new(arena: &'a Arena<P>) -> Self {
        let automaton = arena.game().automaton();
        let mut is_steered = vec![false; automaton.dimension()];
        for edge in automaton.edges().iter().filter(|edge| arena.game().is_controllable(edge)) {
            steered_by(automaton, edge).for_each(|variable| is_steered[variable] = true);
        }
        Self { arena, is_steered }
    }

    pub fn has_any(&self) -> bool {
        self.arena.game().automaton().locations().iter().enumerate().any(|(number, location)| {
            constraints_of(location.invariant()).unwrap_or_default().into_iter().any(|bound| self.has(number, bound))
        })
    }

    fn has(&self, location: usize, bound: &Constraint) -> bool {
        !bound.variables().any(|variable| self.is_steered[variable])
            && self.arena.plant().flow(location).can_leave(bound)
    }
}

/// The game under a routine. Its locations are the pairs of a location and a phase that the edges connect to the start.
pub(super) struct Product {
    pub game: Game,
    /// For each of its locations, the real one.
    origins: Vec<usize>,
}

impl Product {
    pub fn new<P: Polyhedron>(arena: &Arena<P>, routine: &Routine, budget: &Budget) -> Result<Self, Stop> {
        let outgoing = |location| arena.plant().outgoing(location);
        let overruns = routine.overruns.then(|| Overruns::new(arena));
        let is_crossed = |location, bound: &Constraint| overruns.as_ref().is_some_and(|it| it.has(location, bound));
        Builder::new(arena.game(), routine).build(&outgoing, &is_crossed, budget)
    }

    /// The states of the real game that are not among the product's lost ones in some phase.
    pub fn region<P: Polyhedron>(
        &self,
        real: &Arena<P>,
        product: &Arena<P>,
        lost: &States<P>,
        workers: &Workers,
        budget: &Budget,
    ) -> Result<States<P>, Stop> {
        let dimension = real.plant().dimension();
        let mut copies = vec![Vec::new(); real.plant().locations().len()];
        self.origins.iter().enumerate().for_each(|(copy, &origin)| copies[origin].push(copy));
        let region = |location: usize| {
            let mut pieces = Vec::new();
            for &copy in &copies[location] {
                let invariant = real.plant().invariant_condition(location);
                let allowed = invariant.restrict_region(product.plant().invariant(copy));
                let kept = subtract(&allowed, lost.at(copy), budget)?;
                pieces.extend(kept.pieces().iter().map(|piece| without_timer(piece, dimension)));
            }
            match copies[location].len() {
                0 | 1 => Ok(Region::from_pieces(dimension, pieces)),
                _ => merge(dimension, pieces, budget),
            }
        };
        Ok(workers.try_map(real.plant().locations(), region)?.into_iter().collect())
    }
}

fn without_timer<P: Polyhedron>(piece: &P, dimension: usize) -> P {
    if piece.dimension() == dimension { piece.clone() } else { piece.resize(dimension) }
}

/// The constraints of a formula that is their conjunction.
pub(super) fn constraints_of(formula: &Formula) -> Option<Vec<&Constraint>> {
    formula.conjuncts().iter().map(Formula::as_atom).collect()
}

/// What is needed to carry a real edge over to the product.
#[derive(Clone, PartialEq, Eq, Hash)]
struct UpdateKey<'a> {
    update: &'a Update,
    /// Bounds of the target's invariant that the product's own may not enforce.
    arrival: Vec<&'a Constraint>,
    changes_phase: bool,
}

struct Builder<'a> {
    game: &'a Game,
    routine: &'a Routine,
    automaton: AutomatonBuilder,
    /// The time in the current phase, if any phase needs it.
    timer: Option<Variable>,
    /// The pairs of a location and a phase, in the order of their numbers.
    pairs: Vec<(usize, usize)>,
    numbers: FxHashMap<(usize, usize), usize>,
    updates: FxHashMap<UpdateKey<'a>, Update>,
}

impl<'a> Builder<'a> {
    fn new(game: &'a Game, routine: &'a Routine) -> Self {
        let mut automaton = AutomatonBuilder::new("routine");
        for variable in 0..game.automaton().dimension() {
            automaton.variable(format!("x{variable}"));
        }
        let is_timed = routine.phases.iter().any(|phase| matches!(phase.until, Until::Elapsed(_)));
        let timer = is_timed.then(|| automaton.variable("timer"));
        let (numbers, updates) = Default::default();
        Self { game, routine, automaton, timer, pairs: Vec::new(), numbers, updates }
    }

    fn build(
        mut self,
        outgoing: &dyn Fn(usize) -> &'a [usize],
        is_crossed: &dyn Fn(usize, &Constraint) -> bool,
        budget: &Budget,
    ) -> Result<Product, Stop> {
        let real = self.game.automaton();
        let most_exits = self.routine.phases.iter().map(|phase| phase.exits.len()).max().unwrap_or(0);
        let commands: Vec<usize> = (0..most_exits).map(|exit| self.automaton.label(&format!("exit{exit}"))).collect();
        for (location, values) in real.initial().formulas().iter().enumerate() {
            if values.as_truth() != Some(false) {
                let number = self.number(location, self.routine.start);
                let fresh = Formula::all(self.timer.map(|timer| timer.equals(0)));
                self.automaton.initially(number, values & real.locations()[location].invariant() & fresh);
            }
        }
        let mut unsafe_states = Vec::new();
        while let Some(&(location, phase)) = self.pairs.get(unsafe_states.len()) {
            budget.check()?;
            let source = unsafe_states.len();
            unsafe_states.push(self.add_location(location, phase, is_crossed));
            // No play matters once it is unsafe.
            if unsafe_states[source].as_truth() != Some(true) {
                self.add_edges(source, outgoing(location));
            }
        }
        let game = (self.automaton.build())
            .and_then(|automaton| {
                Game::new(automaton, commands, StateSet::new(unsafe_states), Some(self.game.outcomes()))
            })
            .expect("its parts come from a checked game");
        Ok(Product { game, origins: self.pairs.iter().map(|pair| pair.0).collect() })
    }

    fn number(&mut self, location: usize, phase: usize) -> usize {
        *self.numbers.entry((location, phase)).or_insert_with(|| {
            self.pairs.push((location, phase));
            self.pairs.len() - 1
        })
    }

    /// Adds the next location, and returns its unsafe values.
    fn add_location(
        &mut self,
        location: usize,
        phase: usize,
        is_crossed: &dyn Fn(usize, &Constraint) -> bool,
    ) -> Formula {
        let real = &self.game.automaton().locations()[location];
        let mut invariant = match constraints_of(real.invariant()) {
            Some(mut bounds) => {
                let overrun = bounds.iter().filter(|bound| is_crossed(location, bound));
                let freed: Vec<usize> = overrun.flat_map(|bound| bound.variables()).collect();
                bounds.retain(|bound| freed.is_empty() || !bound.variables().all(|variable| freed.contains(&variable)));
                Formula::all(bounds)
            }
            None => real.invariant().clone(),
        };
        let mut flow = real.flow().to_vec();
        let mut unsafe_values = self.game.unsafe_states().at(location).clone();
        let until = &self.routine.phases[phase].until;
        match (self.timer, until) {
            (None, _) => {}
            (Some(timer), Until::Elapsed(duration)) => {
                invariant = invariant & timer.at_least(0);
                flow.push(timer.equals(1));
                unsafe_values = Formula::from(timer.greater_than(duration)) | unsafe_values;
            }
            (Some(timer), _) => {
                invariant = invariant & timer.equals(0);
                flow.push(timer.equals(0));
            }
        }
        if let Until::Boundary(bound) = until {
            unsafe_values = Formula::any(bound.negation()) | unsafe_values;
        }
        let copy = Location::new(&format!("l{location}_{phase}"), invariant, flow);
        self.automaton.locations_mut().push(copy.with_standstill(real.standstill().cloned()));
        unsafe_values
    }

    fn add_edges(&mut self, source: usize, outgoing: &[usize]) {
        let (location, phase_number) = self.pairs[source];
        let phase = &self.routine.phases[phase_number];
        let is_due = match (&phase.until, self.timer) {
            (Until::Elapsed(duration), Some(timer)) => timer.equals(duration).into(),
            (Until::Boundary(bound), _) => bound.with_relation(Relation::Equal).into(),
            _ => Formula::truth(true),
        };
        for &number in outgoing {
            let edge = &self.game.automaton().edges()[number];
            if self.game.is_controllable(edge) {
                for (command, &(exit, next)) in phase.exits.iter().enumerate() {
                    if Some(exit) == edge.label().map(Exit::Command) {
                        self.add_edge(source, edge, Some(command), &is_due, Some(next));
                    }
                }
            } else {
                let awaited = phase.exits.iter().find(|(exit, _)| *exit == Exit::Event(number));
                self.add_edge(source, edge, None, &Formula::truth(true), awaited.map(|&(_, next)| next));
            }
        }
        for (command, &(exit, next)) in phase.exits.iter().enumerate() {
            if let (Exit::Stay, Some(timer), Until::Elapsed(_)) = (exit, self.timer, &self.routine.phases[next].until) {
                let target = self.number(location, next);
                let restart = Update::assign(self.automaton.dimension(), [(timer, 0)]);
                self.automaton.edges_mut().push(Edge::new(source, target, Some(command), &is_due, restart));
            }
        }
    }

    /// Adds a copy of a real edge, which starts the phase `next` or else keeps the current one.
    fn add_edge(&mut self, source: usize, edge: &'a Edge, command: Option<usize>, when: &Formula, next: Option<usize>) {
        let target = self.number(edge.target(), next.unwrap_or(self.pairs[source].1));
        // A command must stay as hard to give as it really is.
        let arrival = if self.routine.overruns && command.is_some() { self.new_bounds(edge) } else { Vec::new() };
        let update = self.update(UpdateKey { update: edge.update(), arrival, changes_phase: next.is_some() });
        self.automaton.edges_mut().push(Edge::new(source, target, command, edge.guard() & when, update));
    }

    /// The bounds of an edge's target that do not follow from the same bounds in its source.
    fn new_bounds(&self, edge: &'a Edge) -> Vec<&'a Constraint> {
        let real = self.game.automaton();
        let bounds_at = |location: usize| constraints_of(real.locations()[location].invariant()).unwrap_or_default();
        let is_kept = |variable| edge.update().constraints().contains(&unchanged(variable, real.dimension()));
        let before = bounds_at(edge.source());
        let mut after = bounds_at(edge.target());
        after.retain(|bound| !before.contains(bound) || !bound.variables().all(is_kept));
        after
    }

    fn update(&mut self, key: UpdateKey<'a>) -> Update {
        let real = self.game.automaton().dimension();
        let dimension = self.automaton.dimension();
        let make = |key: &UpdateKey<'a>| {
            let shifted = |variable: usize| if variable < real { variable } else { variable - real + dimension };
            let own = key.update.constraints().iter().map(|constraint| constraint.rename(shifted));
            let bounds = key.arrival.iter();
            let timer = self.timer.map(|timer| {
                let after = Variable(dimension + timer.0);
                if key.changes_phase { after.equals(0) } else { after.equals(timer) }
            });
            Update::new(own.chain(bounds.map(|bound| bound.rename(|variable| variable + dimension))).chain(timer))
        };
        self.updates.entry(key).or_insert_with_key(make).clone()
    }
}
