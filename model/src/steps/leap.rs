//! A jump as a guard and a map.

use std::sync::Arc;

use nnc_polyhedra::{Constraint, LinearExpr, Relation, Variable};

use super::{Enclosure, Interval};
use crate::model::{Formula, Update};
use crate::shapes::Jump;

/// Where the guard holds, the update has some result, and `map` holds all that satisfy the target's invariant.
#[derive(Clone, Debug)]
pub struct Leap {
    pub target: usize,
    pub guard: Formula,
    /// Equal maps of one plant share one.
    pub map: Arc<Enclosure>,
}

/// What an update asks of the old values, and its map into an invariant. `None` unless each new value is a form of the
/// old ones, plus a choice of its own from a closed interval.
pub(super) fn split(update: &Update, dimension: usize, invariant: &Formula) -> Option<(Formula, Enclosure)> {
    let jump = Jump::new(dimension, update);
    let (of_choices, of_values): (Vec<&Constraint>, Vec<&Constraint>) =
        jump.conditions().iter().partition(|condition| condition.dimension() > dimension);
    let mut map = Enclosure::identity(dimension);
    let mut used = 0;
    for (variable, value) in jump.new_values().iter().enumerate() {
        if value.dimension() <= dimension {
            map.rows[variable] = value.clone() - value.constant();
            map.offsets[variable] = Interval::point(value.constant().clone());
            continue;
        }
        let choice = value.dimension() - 1;
        if *value != Variable(choice).into() || jump.new_values()[..variable].contains(value) {
            return None;
        }
        let own: Vec<&Constraint> = of_choices.iter().copied().filter(|it| it.dimension() == choice + 1).collect();
        used += own.len();
        (map.rows[variable], map.offsets[variable]) = chosen(choice, &own, dimension)?;
        if map.rows[variable].is_constant() {
            let atoms = invariant.conjuncts().iter().filter_map(Formula::as_atom).filter_map(Interval::of_constraint);
            let offset = &mut map.offsets[variable];
            atoms.filter(|(bounded, _)| *bounded == variable).for_each(|(_, values)| *offset = offset.meet(&values));
        }
    }
    let is_possible = map.offsets.iter().all(|offset| offset.ends().is_none_or(|(low, high)| low <= high));
    (used == of_choices.len()).then(|| (Formula::all(of_values) & is_possible, map))
}

/// A choice as a form of the old values and an interval, if its bounds differ only in their constants.
fn chosen(choice: usize, bounds: &[&Constraint], dimension: usize) -> Option<(LinearExpr, Interval)> {
    let (mut base, mut offset) = (None, Interval::default());
    for bound in bounds {
        let limit = Variable(choice) - bound.expr() / bound.coefficient(choice);
        let own = limit.clone() - limit.constant();
        if bound.relation() == Relation::Greater
            || own.dimension() > dimension
            || *base.get_or_insert(own.clone()) != own
        {
            return None;
        }
        let shifted =
            bound.substitute(|it| if it == choice { own.clone() + Variable(choice) } else { Variable(it).into() });
        offset = offset.meet(&Interval::of_constraint(&shifted)?.1);
    }
    Some((base.unwrap_or_default(), offset))
}
