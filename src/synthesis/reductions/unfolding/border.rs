//! Lost states just outside a winning region. Finer cells would win those first.

use nnc_polyhedra::{BigInt, BigRational, Polyhedron};

use crate::geometry::{State, touching};
use crate::limits::{Budget, Stop};
use crate::synthesis::Outcome;

/// The plays from so many states show which cells matter.
const MOST_STATES: usize = 64;

/// A state lies so many times nearer to the border than the middle of its lost piece does.
const NEARNESS: i64 = 16;

/// Some safe ones that `matter`, spread over the lost pieces.
///
/// A guessed region may keep clear of all those pieces, and then any of their states will do.
pub(super) fn lost_near_region<P: Polyhedron>(
    outcome: &Outcome<P>,
    matter: impl Fn(&[BigRational]) -> bool,
    budget: &Budget,
) -> Result<Vec<State>, Stop> {
    let (game, winning) = (outcome.game(), outcome.won_states(budget)?);
    let point_in = |piece: &P| piece.inner_point().map(|point| point.coordinates(piece.dimension()));
    let (mut near, mut others) = (Vec::new(), Vec::new());
    for (location, lost) in outcome.losing().regions().iter().enumerate() {
        let won = winning.at(location).indexed();
        let wanted = |values: Vec<BigRational>| {
            (!game.unsafe_states().contains(location, &values) && matter(&values)).then_some(State { location, values })
        };
        for (piece, middle) in lost.pieces().iter().filter_map(|piece| Some((piece, point_in(piece)?))) {
            budget.check()?;
            let borders =
                touching(&won, piece).filter_map(|(_, other)| point_in(&other.closure().meet(&piece.closure())));
            near.extend(borders.filter_map(|border| wanted(beside(&border, &middle))));
            others.extend(wanted(middle));
        }
    }
    let all = if near.is_empty() { others } else { near };
    let step = all.len().div_ceil(MOST_STATES).max(1);
    Ok(all.into_iter().step_by(step).collect())
}

fn beside(border: &[BigRational], middle: &[BigRational]) -> Vec<BigRational> {
    border.iter().zip(middle).map(|(at, to)| at + (to - at) / BigInt::from(NEARNESS)).collect()
}
