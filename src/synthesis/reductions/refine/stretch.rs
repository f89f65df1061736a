//! A straight part of a losing play.

use nnc_polyhedra::{BigInt, BigRational};

use crate::geometry::State;

/// A straight stretch of a play, in a location of an unfolded automaton.
pub(crate) struct Stretch {
    pub(super) from: State,
    pub(super) to: Vec<BigRational>,
    pub(super) duration: BigRational,
    /// Whether the play was over as soon as it began, so that only its first rates count.
    pub(super) is_last: bool,
}

impl Stretch {
    /// A straight way, up to about where it becomes unsafe.
    pub fn new(
        from: State,
        mut to: Vec<BigRational>,
        mut duration: BigRational,
        is_unsafe: impl Fn(&[BigRational]) -> bool,
    ) -> Self {
        const MOST_HALVINGS: usize = 24;
        let halved =
            |end: &[BigRational]| Vec::from_iter(from.values.iter().zip(end).map(|(a, b)| (a + b) / BigInt::from(2)));
        let mut halvings = 0;
        while halvings < MOST_HALVINGS && is_unsafe(&to) && is_unsafe(&halved(&to)) {
            to = halved(&to);
            duration /= BigInt::from(2);
            halvings += 1;
        }
        Self { is_last: halvings == MOST_HALVINGS, from, to, duration }
    }
}
