//! The variables that need no rounding, since every tick finds them on a fixed-point grid.
//!
//! A variable with one rate in each location has a *base*: its value less that rate times the time since the last
//! tick. Time does not change the base. So if it starts on the grid, and each jump sets it to a point of the grid or
//! a whole number of steps from some such base, then it is always on the grid.

use nnc_polyhedra::{BigInt, BigRational, LinearExpr, Optimum, Poly, Polyhedron, Variable};

use crate::geometry::Plant;
use crate::model::Game;

/// The variables that are multiples of `1 / scale` at every tick of every play from an initial state.
pub(crate) fn on_grid(game: &Game, scale: u32) -> Vec<usize> {
    let Some((clock, period)) = game.provenance().period() else { return Vec::new() };
    let grid = Grid { plant: Plant::new(game.automaton()), clock: Variable(clock), scale: scale.into() };
    let dimension = grid.plant.dimension();
    let mut candidates: Vec<Bases> = (0..dimension).filter_map(|variable| grid.bases(variable, period)).collect();
    let steps: Vec<Step> = (0..game.automaton().edges().len()).flat_map(|edge| grid.steps(edge)).collect();
    let is_kept = |own: &Bases, all: &[Bases]| steps.iter().all(|step| grid.keeps(step, own, all));
    while let Some(lost) = candidates.iter().position(|own| !is_kept(own, &candidates)) {
        candidates.remove(lost);
    }
    candidates.iter().map(|bases| bases.variable).collect()
}

struct Grid {
    plant: Plant<Poly>,
    clock: Variable,
    scale: BigInt,
}

/// A variable's base in each location.
struct Bases {
    variable: usize,
    at: Vec<LinearExpr>,
}

/// Some jumps of one edge, over the old values and the new ones.
struct Step {
    source: usize,
    target: usize,
    pairs: Poly,
}

impl Grid {
    /// `None` unless the variable's base starts on the grid, and a period takes it a whole number of steps further.
    fn bases(&self, variable: usize, period: &BigRational) -> Option<Bases> {
        let (automaton, dimension) = (self.plant.automaton(), self.plant.dimension());
        let base = |location: usize| {
            let rates = Poly::from_constraints(dimension, automaton.locations()[location].flow());
            let rate =
                if rates.is_empty() { BigRational::default() } else { only_value(&rates, &Variable(variable).into())? };
            let base = Variable(variable) - self.clock * &rate;
            let initial = self.plant.region(location, automaton.initial().at(location));
            let starts_on_it = initial.pieces().iter().all(|piece| self.is_fixed_on_it(piece, &base));
            (starts_on_it && self.holds(&(rate * period))).then_some(base)
        };
        Some(Bases { variable, at: self.plant.locations().map(base).collect::<Option<_>>()? })
    }

    fn steps(&self, number: usize) -> Vec<Step> {
        let (edge, dimension) = (&self.plant.automaton().edges()[number], self.plant.dimension());
        let pairs = |piece: &Poly| piece.resize(2 * dimension).constrain(edge.update().constraints());
        let step = |piece| Step { source: edge.source(), target: edge.target(), pairs: pairs(piece) };
        self.plant.enabled(number).pieces().iter().map(step).collect()
    }

    fn keeps(&self, step: &Step, own: &Bases, all: &[Bases]) -> bool {
        let after = own.at[step.target].substitute(|variable| Variable(self.plant.dimension() + variable).into());
        let follows =
            |other: &Bases| self.is_fixed_on_it(&step.pairs, &(after.clone() - other.at[step.source].clone()));
        follows(own) || self.is_fixed_on_it(&step.pairs, &after) || all.iter().any(follows)
    }

    fn is_fixed_on_it(&self, piece: &Poly, expr: &LinearExpr) -> bool {
        only_value(piece, expr).is_some_and(|value| self.holds(&value))
    }

    fn holds(&self, value: &BigRational) -> bool {
        (value * &self.scale).is_integer()
    }
}

fn only_value(piece: &Poly, expr: &LinearExpr) -> Option<BigRational> {
    match (piece.minimize(expr), piece.maximize(expr)) {
        (Optimum::Finite { value: least, .. }, Optimum::Finite { value: most, .. }) if least == most => Some(most),
        _ => None,
    }
}
