//! A game in floating point, simplified until each part is convex. It only ever suggests.
//!
//! The sketch has the locations that commands and forced events lead to. Of the environment's other jumps it knows only
//! how they change the rates.

use lha_model::steps::simplex::dot;
use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Polyhedron, Relation, Variable};
use rustc_hash::FxHashMap;

use super::rates::Rates;
use super::routine::{Exit, constraints_of};
use super::slabs::{Half, TOLERANCE};
use crate::geometry::{States, float};
use crate::limits::{Budget, Stop};
use crate::synthesis::Arena;

/// The sketch keeps the locations nearest to the start, up to this many.
const MOST_PLACES: usize = 320;

/// A place takes on the rates of at most this many others.
const MOST_DISTURBANCES: usize = 8;

/// A strict constraint is replaced by a closed one that is tighter by one over this.
const STRICTNESS: i64 = 64;

/// A closed half-space, exactly and approximately.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub exact: Constraint,
    pub half: Half,
}

impl Bound {
    /// Closed half-spaces whose intersection lies within the constraint.
    fn within(constraint: &Constraint, dimension: usize) -> Vec<Self> {
        let expr = constraint.expr();
        let sides = match constraint.relation() {
            Relation::Equal => vec![expr.clone().at_least(0), expr.at_most(0)],
            Relation::GreaterOrEqual => vec![constraint.clone()],
            Relation::Greater => vec![(expr * STRICTNESS).at_least(1)],
        };
        let bound = |exact: Constraint| {
            let (normal, constant) = coefficients(&exact.expr(), dimension);
            let largest = normal.iter().fold(TOLERANCE, |largest, value| value.abs().max(largest));
            let normal = normal.iter().map(|value| value / largest).collect();
            Self { exact, half: Half { normal, bound: -constant / largest } }
        };
        sides.into_iter().map(bound).collect()
    }

    fn slack(&self, point: &[f64]) -> f64 {
        dot(&self.half.normal, point) - self.half.bound
    }
}

fn coefficients(expr: &LinearExpr, dimension: usize) -> (Vec<f64>, f64) {
    ((0..dimension).map(|variable| float(&expr.coefficient(variable))).collect(), float(expr.constant()))
}

/// The new value of one variable.
pub(super) struct Assignment {
    pub variable: usize,
    pub factors: Vec<f64>,
    pub constant: f64,
}

/// An edge with a convex guard and one outcome.
pub(super) struct Link {
    pub exit: Exit,
    /// Its number among the sketch's places.
    pub target: usize,
    pub guard: Vec<Half>,
    /// Only of the variables that change.
    pub assignments: Vec<Assignment>,
}

/// A location.
pub(super) struct Place {
    pub rates: Rates,
    /// With the rates of the locations to which the environment can switch unforced, if there are any.
    pub disturbed: Option<Rates>,
    /// One half-space for each unsafe piece, which keeps it out.
    pub safe: Vec<Bound>,
    pub invariant: Vec<Bound>,
    pub links: Vec<Link>,
}

impl Place {
    /// Whether time is sure to reach a bound of the invariant, so that the environment must jump.
    fn is_forced(&self) -> bool {
        self.invariant.iter().any(|bound| self.rates.most(&bound.half.normal) < 0.0)
    }
}

pub(super) struct Sketch {
    /// The first has initial states.
    pub places: Vec<Place>,
    /// For each variable, its range in those states.
    pub initial: Vec<[f64; 2]>,
    /// One of those states.
    pub start: Vec<f64>,
    /// The times that a guard needs to become true if its variables start from zero, from short to long.
    pub waits: Vec<BigRational>,
}

impl Sketch {
    /// `None` if the first initial location cannot be sketched.
    pub fn new<P: Polyhedron>(
        arena: &Arena<P>,
        initial: &States<P>,
        unsafe_states: &States<P>,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let dimension = arena.plant().dimension();
        let mut regions = initial.regions().iter().enumerate();
        let Some((first, piece)) = regions.find_map(|(at, region)| Some((at, region.pieces().first()?))) else {
            return Ok(None);
        };
        let inner = piece.inner_point().expect("a piece is not empty");
        let start: Vec<f64> = inner.coordinates(dimension).iter().map(float).collect();
        let mut sketch = Self { places: Vec::new(), initial: ranges_of(piece), start, waits: Vec::new() };
        let mut locations = vec![first];
        let mut numbers = FxHashMap::from_iter([(first, 0)]);
        let mut waiting_rates = vec![Rates::new::<P>(arena.game().automaton().locations()[first].flow(), dimension)];
        while let Some(rates) = waiting_rates.get_mut(sketch.places.len()).and_then(Option::take) {
            budget.check()?;
            let location = locations[sketch.places.len()];
            let mut number_of = |target: usize| {
                if !numbers.contains_key(&target) && locations.len() < MOST_PLACES {
                    let flow = arena.game().automaton().locations()[target].flow();
                    waiting_rates.push(Some(Rates::new::<P>(flow, dimension)?));
                    numbers.insert(target, locations.len());
                    locations.push(target);
                }
                numbers.get(&target).copied()
            };
            let mut place = sketch.place(arena, location, rates, unsafe_states.at(location).pieces());
            for &edge in arena.plant().outgoing(location) {
                place.links.extend(sketch.link(arena, edge, &place, &mut number_of));
            }
            sketch.places.push(place);
        }
        sketch.waits.sort_unstable();
        sketch.waits.dedup();
        Ok((!sketch.places.is_empty()).then_some(sketch))
    }

    pub fn dimension(&self) -> usize {
        self.start.len()
    }

    fn bounds<'a>(&self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Vec<Bound> {
        constraints.into_iter().flat_map(|constraint| Bound::within(constraint, self.dimension())).collect()
    }

    fn place<P: Polyhedron>(&self, arena: &Arena<P>, location: usize, rates: Rates, hazards: &[P]) -> Place {
        let invariant = constraints_of(arena.game().automaton().locations()[location].invariant()).unwrap_or_default();
        let keep_out = |hazard: &P| {
            let faces = hazard.constraints();
            let sides: Vec<Constraint> =
                faces.iter().filter(|face| !invariant.contains(face)).flat_map(Constraint::negation).collect();
            let roomiest = |a: &Bound, b: &Bound| a.slack(&self.start).total_cmp(&b.slack(&self.start));
            let nowhere = || self.bounds([&Constraint::unsatisfiable()]).remove(0);
            self.bounds(&sides).into_iter().max_by(roomiest).unwrap_or_else(nowhere)
        };
        let safe = hazards.iter().map(keep_out).collect();
        let mut place = Place { rates, disturbed: None, safe, invariant: self.bounds(invariant), links: Vec::new() };
        if !place.is_forced() {
            let flows =
                disturbances(arena, location).into_iter().map(|at| arena.game().automaton().locations()[at].flow());
            let others = flows.filter_map(|flow| Rates::new::<P>(flow, self.dimension())).reduce(Rates::union);
            place.disturbed = others.map(|others| others.union(place.rates.clone()));
        }
        place
    }

    fn link<P: Polyhedron>(
        &mut self,
        arena: &Arena<P>,
        number: usize,
        source: &Place,
        number_of: &mut dyn FnMut(usize) -> Option<usize>,
    ) -> Option<Link> {
        let edge = &arena.game().automaton().edges()[number];
        let exit = match edge.label().filter(|_| arena.game().is_controllable(edge)) {
            Some(label) => Exit::Command(label),
            None if source.is_forced() => Exit::Event(number),
            None => return None,
        };
        let jump = arena.plant().jump(number);
        let outputs = jump.function()?.outputs();
        let guard = self.bounds(constraints_of(edge.guard())?.into_iter().chain(jump.conditions()));
        let target = number_of(edge.target())?;
        for bound in guard.iter().filter(|_| matches!(exit, Exit::Command(_))) {
            let wait = bound.half.bound / source.rates.least(&bound.half.normal);
            self.waits.extend(fraction_from(wait).filter(|wait| self.waits.last() != Some(wait)));
        }
        let changed = outputs.iter().enumerate().filter(|&(variable, value)| *value != Variable(variable).into());
        let assignments = changed.map(|(variable, value)| {
            let (factors, constant) = coefficients(value, self.dimension());
            Assignment { variable, factors, constant }
        });
        let guard = guard.into_iter().map(|bound| bound.half).collect();
        Some(Link { exit, target, guard, assignments: assignments.collect() })
    }

    /// For each variable, the width of the range that its bounds, guards, resets and initial value span.
    pub fn ranges(&self) -> Vec<f64> {
        let mut spans: Vec<[f64; 2]> = self.start.iter().map(|&value| [value, value]).collect();
        let mut include = |variable: usize, value: f64| {
            spans[variable] = [spans[variable][0].min(value), spans[variable][1].max(value)];
        };
        for place in &self.places {
            let guards = place.links.iter().flat_map(|link| &link.guard);
            for half in place.safe.iter().chain(&place.invariant).map(|bound| &bound.half).chain(guards) {
                on_one_variable(half).into_iter().for_each(|(variable, value)| include(variable, value));
            }
            let resets = place.links.iter().flat_map(|link| &link.assignments);
            for reset in resets.filter(|it| it.factors.iter().all(|&factor| factor == 0.0)) {
                include(reset.variable, reset.constant);
            }
        }
        spans.iter().map(|[low, high]| if high > low { high - low } else { 1.0 }).collect()
    }

    /// The start, with each variable that must stay between two bounds moved to their middle.
    pub fn middle(&self) -> Vec<f64> {
        let mut limits = vec![[f64::NEG_INFINITY, f64::INFINITY]; self.dimension()];
        for half in self.places[0].safe.iter().map(|bound| &bound.half) {
            if let Some((variable, value)) = on_one_variable(half) {
                limits[variable][usize::from(half.normal[variable] < 0.0)] = value;
            }
        }
        let middle = |([low, high], &start): ([f64; 2], &f64)| {
            if (high - low).is_finite() { low.midpoint(high) } else { start }
        };
        limits.into_iter().zip(&self.start).map(middle).collect()
    }
}

/// The nearest other locations that the environment's edges lead to.
fn disturbances<P: Polyhedron>(arena: &Arena<P>, location: usize) -> Vec<usize> {
    let mut found = vec![location];
    let mut next = 0;
    while let Some(&source) = found.get(next) {
        for target in arena.uncontrollable_edges(source).map(|edge| arena.plant().target(edge)) {
            if found.len() <= MOST_DISTURBANCES && !found.contains(&target) {
                found.push(target);
            }
        }
        next += 1;
    }
    found.split_off(1)
}

/// The variable that a half-space bounds and its value at the bound, if only one occurs.
fn on_one_variable(half: &Half) -> Option<(usize, f64)> {
    let mut terms = half.normal.iter().enumerate().filter(|(_, factor)| **factor != 0.0);
    let (variable, factor) = terms.next()?;
    terms.next().is_none().then_some((variable, half.bound / factor))
}

fn ranges_of<P: Polyhedron>(piece: &P) -> Vec<[f64; 2]> {
    let largest = |expr: LinearExpr| match piece.maximize(&expr) {
        Optimum::Finite { value, .. } => float(&value),
        _ => f64::INFINITY,
    };
    (0..piece.dimension()).map(Variable).map(|variable| [-largest(-variable), largest(variable.into())]).collect()
}

/// A fraction with a small denominator that equals a positive number or lies just above it.
pub(super) fn fraction_from(value: f64) -> Option<BigRational> {
    const LARGEST_DENOMINATOR: u32 = 8000;
    let scaled = |denominator: u32| value * f64::from(denominator);
    let fits = |&denominator: &u32| (scaled(denominator) - scaled(denominator).round()).abs() < TOLERANCE;
    if !value.is_finite() || value < TOLERANCE {
        return None;
    }
    let denominator = (1..LARGEST_DENOMINATOR).find(fits).unwrap_or(LARGEST_DENOMINATOR);
    Some(
        BigRational::from_float((scaled(denominator) - TOLERANCE).ceil())?
            / BigRational::from_integer(denominator.into()),
    )
}
