//! The variables that need no rounding, since every tick finds them on a fixed-point grid.
//!
//! A variable with one rate in each location has a *base*: its value less that rate times the time since the last
//! tick. Time does not change the base. So if it starts on the grid, and each jump sets it to a point of the grid or
//! a whole number of steps from some such base, then it is always on the grid.

use nnc_polyhedra::{BigRational, LinearExpr, Variable};

use super::compose::jumps_into;
use crate::model::{Automaton, Edge, Formula, Game, Location, Sensors, solution};

/// An expression that takes more values than this counts as off the grid.
const MOST_VALUES: usize = 64;

/// The variables that are multiples of one over their scale at every tick of every safe play from an initial state.
pub(super) fn on_grid(game: &Game, sensors: &Sensors) -> Vec<usize> {
    let Some((clock, period)) = game.provenance().period() else { return Vec::new() };
    let automaton = game.automaton();
    let grid = Grid { automaton, clock: Variable(clock) };
    let mut candidates: Vec<Bases> = (0..automaton.dimension())
        .filter_map(|variable| grid.bases(variable, sensors.scale_of(variable), period))
        .collect();
    let is_kept = |own: &Bases, all: &[Bases]| {
        automaton.edges().iter().all(|edge| game.avoids(edge) || grid.keeps(edge, own, all))
    };
    while let Some(lost) = candidates.iter().position(|own| !is_kept(own, &candidates)) {
        candidates.remove(lost);
    }
    candidates.iter().map(|bases| bases.variable).collect()
}

struct Grid<'a> {
    automaton: &'a Automaton,
    clock: Variable,
}

/// A variable's base in each location.
struct Bases {
    variable: usize,
    scale: BigRational,
    at: Vec<LinearExpr>,
}

impl Grid<'_> {
    /// `None` unless the variable's base starts on the grid, and a period takes it a whole number of steps further.
    fn bases(&self, variable: usize, scale: BigRational, period: &BigRational) -> Option<Bases> {
        let base = |(location, initial): (&Location, &Formula)| {
            let flow = Formula::all(location.flow().iter().cloned());
            let rate = values_of(self.automaton, &flow, &Variable(variable).into(), 1)?.pop().unwrap_or_default();
            let base = Variable(variable) - self.clock * &rate;
            let starts_on_it = self.is_on_it(&(location.invariant() & initial), &base, &scale);
            (starts_on_it && (rate * period * &scale).is_integer()).then_some(base)
        };
        let places = self.automaton.locations().iter().zip(self.automaton.initial().formulas());
        Some(Bases { variable, at: places.map(base).collect::<Option<_>>()?, scale })
    }

    fn keeps(&self, edge: &Edge, own: &Bases, all: &[Bases]) -> bool {
        let jumps = jumps_into(self.automaton, edge, &true.into());
        let after = own.at[edge.target()].substitute(|variable| Variable(self.automaton.dimension() + variable).into());
        let follows = |other: &Bases| {
            let gap = after.clone() - other.at[edge.source()].clone();
            (&own.scale / &other.scale).is_integer() && self.is_on_it(&jumps, &gap, &own.scale)
        };
        follows(own) || self.is_on_it(&jumps, &after, &own.scale) || all.iter().any(follows)
    }

    fn is_on_it(&self, formula: &Formula, expr: &LinearExpr, scale: &BigRational) -> bool {
        // Each convex part gives one value, or else a whole range.
        let parts = formula.conjuncts().iter().map(|conjunct| conjunct.disjuncts().len());
        let most = parts.fold(1, usize::saturating_mul).min(MOST_VALUES);
        let values = values_of(self.automaton, formula, expr, most);
        values.is_some_and(|values| values.iter().all(|value| (value * scale).is_integer()))
    }
}

/// The values of an expression where a formula over old and new values holds, if there are at most so many.
pub(super) fn values_of(
    automaton: &Automaton,
    formula: &Formula,
    expr: &LinearExpr,
    most: usize,
) -> Option<Vec<BigRational>> {
    let (mut rest, mut values) = (formula.clone(), Vec::new());
    while let Some(point) = solution(&rest, 2 * automaton.dimension()).ok()? {
        if values.len() == most {
            return None;
        }
        values.push(expr.evaluate(&point));
        rest = rest & !Formula::from(expr.clone().equals(expr.evaluate(&point)));
    }
    Some(values)
}
