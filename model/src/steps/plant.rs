//! A sampled game without the clock of its period.

use std::sync::Arc;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Variable};
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::flow::constraints_of;
use super::leap::split;
use super::{Enclosure, Interval, Leap, LinearFlow};
use crate::model::{AffineConstraint, Formula, Game, Location, Objective, State, Update, implies, unchanged};
use crate::transform::Timing;

/// What happens from one tick to the next. Locations, labels and edges have their numbers in the game.
#[derive(Debug)]
pub struct SampledPlant {
    pub game: Game,
    pub period: BigRational,
    /// The label that gives no command.
    pub skip: usize,
    /// For each coordinate, its variable in the game.
    pub variables: Vec<usize>,
    pub sites: Vec<Site>,
    /// For each edge.
    pub leaps: Vec<Leap>,
}

/// A location.
#[derive(Debug)]
pub struct Site {
    /// The values of the controls, if they have levels. No formula or map here has their coordinates, so that all copies of
    /// a location are alike at a tick.
    pub fixed: Vec<(usize, BigRational)>,
    pub initial: Formula,
    pub invariant: Formula,
    pub safe: Formula,
    pub goals: Vec<Formula>,
    /// Locations with equal flows share one. `None` if no time can pass.
    pub flow: Option<Arc<LinearFlow>>,
    /// The flow as it is written.
    pub written_flow: Vec<AffineConstraint>,
    /// What the controller can do at a tick. To give no command comes first.
    pub orders: Vec<Order>,
    /// The environment's edges.
    pub jumps: Vec<usize>,
}

/// A label of the controller's with its edges, of which the environment may pick any that is enabled.
#[derive(Debug)]
pub struct Order {
    pub label: usize,
    pub edges: Vec<usize>,
}

impl Site {
    /// Whether the calm push keeps the invariant in every state, so that time can always pass.
    pub fn never_stops(&self) -> bool {
        let keeps = |flow: &LinearFlow, face: &Constraint| {
            let slope = flow.calm_slope(face);
            slope.is_constant() && face.relation().accepts(slope.constant().cmp(&BigRational::zero()))
        };
        let faces = || self.invariant.conjuncts().iter().map(Formula::as_atom);
        self.flow.as_ref().is_some_and(|flow| faces().all(|face| face.is_some_and(|face| keeps(flow, face))))
    }
}

impl SampledPlant {
    /// # Errors
    /// What a step cannot express, as a clause.
    pub fn new(game: &Game) -> Result<Self, &'static str> {
        let (automaton, provenance) = (game.automaton(), game.provenance());
        let (clock, period) = provenance.period().ok_or("the game has no period")?;
        if Timing::of(game).delay_can_last_a_period() && provenance.history().is_none() {
            return Err("a command can still be on its way at the next tick");
        }
        if game.is_as_written() || provenance.memory().is_some() || provenance.pace().is_some() {
            return Err("the game is taken as written");
        }
        if provenance.foreign_label().is_some() {
            return Err("other teams bring about some of its jumps");
        }
        let at_a_tick = Formula::from(Variable(clock).equals(period));
        if !automaton.initial().formulas().iter().all(|it| it.as_truth() == Some(false) || implies(it, &at_a_tick)) {
            return Err("the play starts between two ticks");
        }
        let skip = provenance.skip_label().expect("it has a period");
        let view = View { clock, period, dimension: automaton.dimension() };
        let mut sites = view.sites(game)?;

        let mut maps: FxHashMap<(Update, Formula), (Formula, Arc<Enclosure>)> = FxHashMap::default();
        let mut shared: FxHashMap<Enclosure, Arc<Enclosure>> = FxHashMap::default();
        let mut leaps = Vec::new();
        for (number, edge) in automaton.edges().iter().enumerate() {
            let [from, to] = [edge.source(), edge.target()].map(|location| &sites[location].fixed[..]);
            let guard = view.formula(&given(edge.guard(), from));
            let key = (between(edge.update(), [from, to], view.dimension), sites[edge.target()].invariant.clone());
            if !maps.contains_key(&key) {
                let parts = split(&view.update(&key.0), view.dimension - 1, &key.1);
                let (condition, map) = parts.ok_or("a jump relates its new values to each other")?;
                let map = shared.entry(map).or_insert_with_key(|map| Arc::new(map.clone())).clone();
                maps.insert(key.clone(), (condition, map));
            }
            let (condition, map) = maps[&key].clone();
            leaps.push(Leap { target: edge.target(), guard: guard & condition, map });

            let site = &mut sites[edge.source()];
            match edge.label().filter(|_| game.is_controllable(edge)) {
                None => site.jumps.push(number),
                Some(label) => match site.orders.iter_mut().find(|order| order.label == label) {
                    Some(order) => order.edges.push(number),
                    None => site.orders.push(Order { label, edges: vec![number] }),
                },
            }
        }
        sites.iter_mut().for_each(|site| site.orders.sort_by_key(|order| order.label != skip));
        let variables = (0..view.dimension).filter(|&variable| variable != clock).collect();
        Ok(Self { game: game.clone(), period: period.clone(), skip, variables, sites, leaps })
    }

    pub fn dimension(&self) -> usize {
        self.variables.len()
    }

    pub fn objective(&self) -> Objective {
        self.game.objective()
    }

    /// A formula of the game, as it is at a tick.
    pub fn at_a_tick(&self, formula: &Formula) -> Formula {
        let clock = self.game.provenance().period().expect("it is sampled").0;
        View { clock, period: &self.period, dimension: self.dimension() + 1 }.formula(formula)
    }

    /// The state of the game, so long after a tick.
    pub fn state(&self, location: usize, point: &[BigRational], since_tick: &BigRational) -> State {
        let mut values = vec![since_tick.clone(); point.len() + 1];
        self.variables.iter().zip(point).for_each(|(&variable, value)| values[variable] = value.clone());
        self.sites[location].fixed.iter().for_each(|(variable, value)| values[*variable] = value.clone());
        State { location, values }
    }
}

/// The value of each control with levels that a location's invariant gives.
fn fixed_in(game: &Game, location: &Location) -> Option<Vec<(usize, BigRational)>> {
    let bounds =
        || location.invariant().conjuncts().iter().filter_map(Formula::as_atom).filter_map(Interval::of_constraint);
    let value = |control: usize| bounds().find(|(it, values)| *it == control && values.is_point())?.1.low;
    let controls = game.provenance().levels().into_iter().flat_map(|levels| &levels.controls);
    controls.map(|&(control, _)| Some((control, value(control)?))).collect()
}

fn value_of(variable: usize, fixed: &[(usize, BigRational)]) -> Option<LinearExpr> {
    fixed.iter().find(|(own, _)| *own == variable).map(|(_, value)| value.into())
}

fn given(formula: &Formula, fixed: &[(usize, BigRational)]) -> Formula {
    let value = |variable: usize| value_of(variable, fixed).unwrap_or_else(|| Variable(variable).into());
    if fixed.is_empty() { formula.clone() } else { formula.map_atoms(|atom| atom.substitute(value)) }
}

/// An update for the fixed values before it and after it.
fn between(update: &Update, fixed: [&[(usize, BigRational)]; 2], dimension: usize) -> Update {
    let value = |at: usize| value_of(at % dimension, fixed[at / dimension]).unwrap_or_else(|| Variable(at).into());
    let kept = fixed[0].iter().map(|(variable, _)| unchanged(*variable, dimension));
    let others = update.constraints().iter().map(|constraint| constraint.substitute(value));
    if fixed[0].is_empty() { update.clone() } else { Update::new(others.chain(kept)) }
}

/// Takes the clock out. Until the next tick only the controller's guards read it, so it may as well show that tick.
struct View<'a> {
    clock: usize,
    period: &'a BigRational,
    dimension: usize,
}

impl View<'_> {
    fn value(&self, variable: usize, of_clock: &BigRational) -> LinearExpr {
        if variable == self.clock {
            of_clock.into()
        } else {
            Variable(variable - usize::from(variable > self.clock)).into()
        }
    }

    fn formula(&self, formula: &Formula) -> Formula {
        formula.map_atoms(|atom| atom.substitute(|variable| self.value(variable, self.period)))
    }

    fn update(&self, update: &Update) -> Update {
        let clocks = [self.clock, self.dimension + self.clock];
        let others =
            update.constraints().iter().filter(|it| it.variables().all(|variable| !clocks.contains(&variable)));
        let renamed = |it: &Constraint| it.rename(|at| at - clocks.iter().filter(|&&clock| clock < at).count());
        Update::new(others.map(renamed))
    }

    fn sites(&self, game: &Game) -> Result<Vec<Site>, &'static str> {
        let automaton = game.automaton();
        let mut flows: FxHashMap<Vec<AffineConstraint>, Option<Arc<LinearFlow>>> = FxHashMap::default();
        let mut sites = Vec::new();
        for (number, location) in automaton.locations().iter().enumerate() {
            let form = |expr: &LinearExpr| expr.substitute(|variable| self.value(variable, &BigRational::zero()));
            let others = constraints_of(location).into_iter().filter(|it| it.rates.coefficient(self.clock).is_zero());
            let written_flow: Vec<AffineConstraint> =
                others.map(|it| AffineConstraint { rates: form(&it.rates), values: form(&it.values), ..it }).collect();
            let linear = |written: &Vec<_>| LinearFlow::new(written, self.dimension - 1).map(Arc::new);
            let flow = flows.entry(written_flow.clone()).or_insert_with_key(linear).clone();
            if flow.is_none() && location.affine().is_some() {
                return Err("a flow is no linear equation with a bounded disturbance");
            }
            let fixed = fixed_in(game, location).ok_or("a control has levels, but no value in some location")?;
            let own = |formula: &Formula| self.formula(&given(formula, &fixed));
            sites.push(Site {
                initial: own(automaton.initial().at(number)),
                invariant: own(location.invariant()).without_negations(),
                safe: own(&!game.unsafe_states().at(number)).without_negations(),
                goals: game.goals().iter().map(|goal| own(goal.at(number)).without_negations()).collect(),
                fixed,
                flow,
                written_flow,
                orders: Vec::new(),
                jumps: Vec::new(),
            });
        }
        Ok(sites)
    }
}
