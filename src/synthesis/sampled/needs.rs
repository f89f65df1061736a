//! Which bounds of a set of states can matter to the controller. Dropping the others lets more sets be one.
//!
//! This only guides the searches: a set that is too wide loses, and so does no harm.

use std::sync::Arc;

use lha_checker::steps::{Cuboid, Span};
use nnc_polyhedra::{Constraint, Relation, Variable};
use num_traits::Signed;
use rustc_hash::FxHashSet;

use super::board::{Board, Test};
use crate::model::Formula;
use crate::transform::kept_variables;

#[derive(Clone, Debug, Default)]
pub(super) struct Need {
    /// The values that it may have to be at least, and at most, in increasing order.
    pub lower: Vec<i64>,
    pub upper: Vec<i64>,
    /// Whether it counts together with others, so that its lower or its upper bound matters however far out it is.
    feeds: [bool; 2],
    /// Whether it can fall, and rise, other than by being set.
    moves: [bool; 2],
    /// Whether its value follows from the commands.
    pub is_known: bool,
}

impl Need {
    fn sides(&self) -> [bool; 2] {
        [self.feeds[0] || !self.lower.is_empty(), self.feeds[1] || !self.upper.is_empty()]
    }

    /// Whether a reading of it can tell something.
    pub fn is_measured(&self) -> bool {
        !self.is_known && self.sides() != [false; 2]
    }

    /// Whether neither of its extremes is always the worst.
    pub fn is_two_sided(&self) -> bool {
        !self.is_known && self.sides() == [true; 2]
    }

    /// Where a cut of the readings makes one side sure to satisfy a threshold.
    pub fn cuts(&self, tolerance: i64) -> impl Iterator<Item = i64> {
        self.lower.iter().map(move |it| it + tolerance).chain(self.upper.iter().map(move |it| it - tolerance))
    }

    fn widened(&self, span: Span) -> Span {
        let [falls, rises] = self.moves;
        let low = match (self.lower.first(), self.lower.last()) {
            _ if self.feeds[0] => span.least(),
            (Some(&first), _) if span.low < first && !rises => None,
            (_, Some(&last)) => Some(if falls { span.low } else { span.low.min(last) }),
            _ => None,
        };
        let high = match (self.upper.first(), self.upper.last()) {
            _ if self.feeds[1] => span.greatest(),
            (_, Some(&last)) if span.high > last && !falls => None,
            (Some(&first), _) => Some(if rises { span.high } else { span.high.max(first) }),
            _ => None,
        };
        [low, high].into()
    }
}

pub(super) struct Needs(pub Vec<Need>);

impl Needs {
    pub fn new(board: &Board) -> Self {
        let (plant, mut needs) = (&board.plant, Self(vec![Need::default(); board.dimension()]));
        for formula in wanted(board) {
            for (form, is_strict) in Test::new(&formula, &board.frame).atoms() {
                let strictly = i64::from(is_strict);
                match form.coordinate().filter(|_| form.offset.is_bounded()) {
                    Some((at, true)) => needs.0[at].lower.push(strictly - form.offset.low),
                    Some((at, false)) => needs.0[at].upper.push(form.offset.low - strictly),
                    None => form.terms.iter().for_each(|it| needs.0[it.variable].feeds[usize::from(it.low < 0)] = true),
                }
            }
        }
        let mut seen = FxHashSet::default();
        let flows = plant.sites.iter().filter_map(|site| site.flow.as_ref()).map(|flow| (&flow.rates, true));
        for (map, is_flow) in flows.chain(plant.leaps.iter().map(|leap| (&*leap.map, false))) {
            if !seen.insert(std::ptr::from_ref(map)) {
                continue;
            }
            for (at, (row, offset)) in map.rows.iter().zip(&map.offsets).enumerate() {
                let is_added = if is_flow { row.is_constant() } else { *row == Variable(at).into() };
                let need = &mut needs.0[at];
                if is_added {
                    need.moves[0] |= offset.low.as_ref().is_none_or(Signed::is_negative);
                    need.moves[1] |= offset.high.as_ref().is_none_or(Signed::is_positive);
                } else if !row.is_constant() {
                    need.moves = [true; 2];
                    row.terms().for_each(|(read, _)| needs.0[read].feeds = [true; 2]);
                }
            }
        }
        for kept in kept_variables(&plant.game, |_| true) {
            plant
                .variables
                .iter()
                .position(|&it| it == kept.variable)
                .into_iter()
                .for_each(|at| needs.0[at].is_known = true);
        }
        for thresholds in needs.0.iter_mut().flat_map(|need| [&mut need.lower, &mut need.upper]) {
            thresholds.sort_unstable();
            thresholds.dedup();
        }
        needs
    }

    /// A cuboid without the bounds that do not matter.
    pub fn widened(&self, cuboid: &Cuboid) -> Cuboid {
        self.0.iter().zip(cuboid.iter()).map(|(need, span)| need.widened(*span)).collect()
    }

    pub fn measured(&self) -> Vec<usize> {
        (0..self.0.len()).filter(|&at| self.0[at].is_measured()).collect()
    }
}

/// Formulas that the controller may want to hold.
fn wanted(board: &Board) -> FxHashSet<Formula> {
    let (plant, mut all, mut seen) = (&board.plant, FxHashSet::default(), FxHashSet::default());
    for site in &plant.sites {
        all.extend(site.goals.iter().chain([&site.safe]).cloned());
        all.extend(site.orders.iter().flat_map(|order| &order.edges).map(|&edge| plant.leaps[edge].guard.clone()));
        // It wants no jump that the invariant does not force anyway.
        let is_wall = |atom: &Constraint| {
            let is_on = |face: &Constraint| face.with_relation(Relation::Equal) == *atom;
            site.invariant.atoms().any(is_on)
        };
        let guards = site.jumps.iter().map(|&edge| &plant.leaps[edge].guard);
        all.extend(guards.map(|guard| !guard.map_atoms(|atom| Formula::from(atom) | is_wall(atom))));

        // A face that time leads to tells how long the plant can stay.
        let Some(flow) = site.flow.as_ref().filter(|flow| seen.insert((Arc::as_ptr(flow), &site.invariant))) else {
            continue;
        };
        for face in site.invariant.atoms().filter(|face| face.relation() != Relation::Equal) {
            let slope = flow.calm_slope(face);
            if !slope.is_constant() || slope.constant().is_negative() {
                all.insert(face.expr().at_most(0).into());
            }
        }
    }
    all
}
