//! An estimate of how much of the safe set a region has. It is in floating point, and decides nothing.

use lha_model::steps::Interval;
use nnc_polyhedra::{Constraint, Relation};
use num_traits::Signed;

use super::{State, float};
use crate::model::{Formula, FormulaView, Game};

const POINTS: u32 = 1 << 13;

/// A formula in floating point.
pub(crate) enum Rough {
    Atom { factors: Vec<(usize, f64)>, constant: f64, is_equation: bool },
    All(Vec<Rough>),
    Any(Vec<Rough>),
}

impl Rough {
    pub fn new(formula: &Formula) -> Self {
        match formula.view() {
            FormulaView::Atom(atom) => Self::of(atom),
            FormulaView::And(operands) => Self::All(operands.iter().map(Self::new).collect()),
            FormulaView::Or(operands) => Self::Any(operands.iter().map(Self::new).collect()),
            FormulaView::Not(_) => Self::new(&formula.without_negations()),
        }
    }

    fn of(atom: &Constraint) -> Self {
        let expr = atom.expr()
            / atom
                .variables()
                .map(|at| atom.coefficient(at))
                .max_by_key(|it| it.bits())
                .map_or(1.into(), |it| it.abs());
        let factors = expr.terms().map(|(at, factor)| (at, float(factor))).collect();
        Self::Atom { factors, constant: float(expr.constant()), is_equation: atom.relation() == Relation::Equal }
    }

    pub fn holds_at(&self, point: &[f64]) -> bool {
        match self {
            Self::Atom { factors, constant, is_equation } => {
                let value = constant + factors.iter().map(|&(at, factor)| factor * point[at]).sum::<f64>();
                let tolerance = 1e-12 * constant.abs();
                value >= -tolerance && (!is_equation || value <= tolerance)
            }
            Self::All(parts) => parts.iter().all(|part| part.holds_at(point)),
            Self::Any(parts) => parts.iter().any(|part| part.holds_at(point)),
        }
    }
}

/// About what share of the safe states is won, among those that differ from a start only in the model's own variables
/// that the safe set bounds on both sides. `None` if it bounds none so.
pub(crate) fn share(game: &Game, start: &State, mut is_won: impl FnMut(&[f64]) -> bool) -> Option<f64> {
    let invariant = game.automaton().locations()[start.location].invariant();
    let safe = (invariant & !game.unsafe_states().at(start.location)).without_negations();
    let bounds = Interval::around_formula(&safe, start.values.len())?;
    let range = |(at, values): (usize, &Interval)| {
        values.ends().filter(|(low, high)| low < high).map(|(low, high)| (at, float(low), float(high)))
    };
    let free: Vec<_> =
        bounds.iter().enumerate().take(game.provenance().first_added_variable()).filter_map(range).collect();

    // Each coordinate goes round in steps of a power of the generalised golden ratio, which fills the box evenly.
    let ratio = (0..64).fold(2.0, |ratio: f64, _| (1.0 + ratio).powf(1.0 / (free.len() + 1) as f64));
    let (safe, mut point) = (Rough::new(&safe), start.values.iter().map(float).collect::<Vec<_>>());
    let (mut safe_points, mut won_points) = (0u32, 0u32);
    for number in (0..POINTS).filter(|_| !free.is_empty()) {
        for (&(at, low, high), power) in free.iter().zip(1..) {
            point[at] = low + (high - low) * (0.5 + f64::from(number) / ratio.powi(power)).fract();
        }
        if safe.holds_at(&point) {
            safe_points += 1;
            won_points += u32::from(is_won(&point));
        }
    }
    (safe_points > 0).then(|| f64::from(won_points) / f64::from(safe_points))
}

/// Such a share in words.
pub(crate) fn in_percent(share: f64) -> String {
    if share < 0.001 {
        "under 0.1% of the safe set".to_owned()
    } else {
        format!("about {:.1}% of the safe set", 100.0 * share)
    }
}
