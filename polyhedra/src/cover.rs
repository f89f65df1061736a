//! The search for pieces that cover a polyhedron.
//!
//! An inner point of what is left either lies outside every piece, or names the few pieces that could swallow that
//! part or are worth subtracting from it.

use std::slice;

use crate::{Bounds, Generator, PieceSet, Polyhedron};

/// What a caller may decide in [`PieceSet::find_cover`]. The defaults take any piece, and never give up.
pub trait CoverRule<P> {
    /// Whether to go on past a point that no piece holds, and so cover all that can be covered.
    const SKIPS_GAPS: bool = false;

    /// `None` if the piece with this id may not be used. Lower ranks are preferred, and none is better than 0.
    fn rank(&self, _id: usize) -> Option<usize> {
        Some(0)
    }

    /// Learns that a piece is used for `part`, which it contains or else is about to be subtracted from. Returns
    /// whether to go on.
    fn take(&mut self, _id: usize, _part: &P, _contains: bool) -> bool {
        true
    }
}

impl<P> CoverRule<P> for () {}

/// A piece that holds the inner point of a part.
struct Holder<'a, P> {
    id: usize,
    piece: &'a P,
    rank: usize,
    /// About how many parts subtracting it leaves.
    violations: usize,
}

impl<P: Polyhedron> PieceSet<P> {
    /// Covers `piece` by pieces of the sets, and tells the rule which.
    ///
    /// # Errors
    /// A point that no allowed piece holds, or the point at which the rule gave up.
    pub fn find_cover<R: CoverRule<P>>(sets: &[&Self], piece: &P, rule: &mut R) -> Result<(), Generator> {
        let mut next = Some(piece.clone());
        let mut pending = Vec::new();
        while let Some(part) = next.take().or_else(|| pending.pop()) {
            let Some(point) = part.inner_point() else { continue };
            let holder = match Self::best_holder(sets, &part, &point, rule) {
                Some(holder) => holder,
                None if !R::SKIPS_GAPS => return Err(point),
                None => match Self::best_neighbour(sets, &part, rule) {
                    Some(neighbour) => neighbour,
                    None => continue,
                },
            };
            if !rule.take(holder.id, &part, holder.violations == 0) {
                return Err(point);
            }
            if holder.violations > 0 {
                pending.extend(part.difference(holder.piece));
            }
        }
        Ok(())
    }

    /// A piece that contains the part if there is one; then the lowest rank; then the fewest parts left.
    fn best_holder<'a>(
        sets: &[&'a Self],
        part: &P,
        point: &Generator,
        rule: &impl CoverRule<P>,
    ) -> Option<Holder<'a, P>> {
        let order = |holder: &Holder<'_, P>| (holder.violations > 0, holder.rank, holder.violations);
        let around = Bounds::around(part.dimension(), slice::from_ref(point));
        let mut best: Option<Holder<'a, P>> = None;
        let candidates = |set: &&'a Self| {
            let is_likely = set.locates_points();
            set.at(point, &around).rev().map(move |(id, piece)| (id, piece, is_likely))
        };
        for (id, piece, is_likely) in sets.iter().flat_map(candidates) {
            // A likely holder is checked only if it turns out to be the best so far.
            let Some(rank) = rule.rank(id).filter(|_| is_likely || piece.has_point(point)) else { continue };
            let worth_counting = match &best {
                Some(best) if best.rank <= rank => best.violations.max(1),
                _ => usize::MAX,
            };
            let holder = Holder { id, piece, rank, violations: piece.violations_by(part, worth_counting) };
            if holder.violations == 0 && rank == 0 {
                return Some(holder);
            }
            if best.as_ref().is_none_or(|best| order(&holder) < order(best)) && (!is_likely || piece.has_point(point)) {
                best = Some(holder);
            }
        }
        best
    }

    /// The lowest-ranked piece that meets a part, whose inner point no piece holds.
    fn best_neighbour<'a>(sets: &[&'a Self], part: &P, rule: &impl CoverRule<P>) -> Option<Holder<'a, P>> {
        let near = sets.iter().flat_map(|set| set.near(part));
        let allowed = near.filter_map(|(id, piece)| Some(Holder { id, piece, rank: rule.rank(id)?, violations: 1 }));
        allowed.filter(|holder| holder.piece.intersects(part)).min_by_key(|holder| holder.rank)
    }
}
