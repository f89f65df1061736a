//! A growing union of polyhedra under a spatial index.

use crate::box_index::{BoxIndex, Ids};
use crate::{Bounds, CoverRule, Generator, Polyhedron, subtraction};

/// A union of non-empty polyhedra that finds the pieces near a given one without visiting the rest.
///
/// Each piece gets the next id, and ids are never reused. So the pieces from some id on are exactly those that
/// are new or have grown since then, which is what an incremental fixpoint needs.
#[derive(Clone, Debug)]
pub struct PieceSet<P> {
    slots: Vec<Option<P>>,
    count: usize,
    index: BoxIndex,
}

impl<P> Default for PieceSet<P> {
    fn default() -> Self {
        Self { slots: Vec::new(), count: 0, index: BoxIndex::default() }
    }
}

impl<P: Polyhedron> FromIterator<P> for PieceSet<P> {
    fn from_iter<I: IntoIterator<Item = P>>(pieces: I) -> Self {
        let mut set = Self::default();
        for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
            set.insert(piece);
        }
        set
    }
}

impl<P: Polyhedron> PieceSet<P> {
    /// The number of pieces.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether it has no piece.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The id that the next piece will get.
    pub fn next_id(&self) -> usize {
        self.slots.len()
    }

    /// A piece, unless it has been removed or merged into another.
    pub fn get(&self, id: usize) -> Option<&P> {
        self.slots.get(id)?.as_ref()
    }

    /// The pieces, oldest first.
    pub fn pieces(&self) -> impl Iterator<Item = &P> + Clone {
        self.slots.iter().flatten()
    }

    /// The pieces whose id is at least `first`, with their ids.
    pub fn since(&self, first: usize) -> impl Iterator<Item = (usize, &P)> + Clone {
        (first..self.slots.len()).filter_map(|id| Some((id, self.get(id)?)))
    }

    /// The pieces whose boxes meet that of `piece`, in no particular order, but the same in every run. All that touch it are among them.
    pub fn near<'a>(&'a self, piece: &P) -> impl DoubleEndedIterator<Item = (usize, &'a P)> + use<'a, P> {
        let ids = if piece.is_empty() || self.is_empty() { Ids::new() } else { self.index.search(piece.bounds()) };
        ids.into_iter().filter_map(|id| Some((id, self.get(id)?)))
    }

    /// The pieces whose boxes meet a box.
    pub(crate) fn within<'a>(
        &'a self,
        bounds: &Bounds,
    ) -> impl DoubleEndedIterator<Item = (usize, &'a P)> + use<'a, P> {
        let ids = if self.is_empty() { Ids::new() } else { self.index.search(bounds) };
        ids.into_iter().filter_map(|id| Some((id, self.get(id)?)))
    }

    /// Adds a piece as it is, and returns its id.
    ///
    /// # Panics
    /// If the piece is empty.
    pub fn insert(&mut self, piece: P) -> usize {
        assert!(!piece.is_empty(), "a set holds no empty piece");
        let (id, slots) = (self.slots.len(), &self.slots);
        self.index.insert(id, piece.bounds(), |id| slots.get(id).is_none_or(Option::is_some));
        self.slots.push(Some(piece));
        self.count += 1;
        id
    }

    /// Takes a piece out.
    pub fn remove(&mut self, id: usize) -> Option<P> {
        let piece = self.slots.get_mut(id)?.take()?;
        self.count -= 1;
        Some(piece)
    }

    /// Adds a non-empty piece, merged with every piece whose union with it is convex, and returns the result's id.
    ///
    /// `absorbed` learns of each piece that is merged away, and whether that made the new piece grow.
    pub fn insert_merged(&mut self, mut piece: P, mut absorbed: impl FnMut(usize, bool)) -> usize {
        'grown: loop {
            for id in self.index.search(piece.bounds()).into_iter().rev() {
                let Some(other) = self.get(id) else { continue };
                if piece.bounds().may_contain(other.bounds()) && piece.contains(other) {
                    self.remove(id);
                    absorbed(id, false);
                } else if let Some(union) = piece.exact_hull(other) {
                    piece = union;
                    self.remove(id);
                    absorbed(id, true);
                    continue 'grown;
                }
            }
            return self.insert(piece);
        }
    }

    /// Adds a piece, merged, unless the set covers it already. Returns whether the set grew.
    pub fn absorb(&mut self, piece: P) -> bool {
        let is_new = !self.covers(&piece);
        if is_new {
            self.insert_merged(piece, |_, _| {});
        }
        is_new
    }

    /// Whether `piece` is a subset of the union.
    pub fn covers(&self, piece: &P) -> bool {
        Self::point_outside(&[self], piece).is_none()
    }

    /// Whether `piece` has a point in the union.
    pub fn intersects(&self, piece: &P) -> bool {
        self.near(piece).any(|(_, other)| other.intersects(piece))
    }

    /// A point of `piece` that lies in none of the sets, if there is one.
    pub fn point_outside(sets: &[&Self], piece: &P) -> Option<Generator> {
        Self::find_cover(sets, piece, &mut ()).err()
    }

    /// The ids of some pieces that cover `piece` together, if the set covers it.
    pub fn cover_of(&self, piece: &P) -> Option<Vec<usize>> {
        let mut used = Used(Vec::new());
        Self::find_cover(&[self], piece, &mut used).ok()?;
        let Used(mut ids) = used;
        ids.sort_unstable();
        ids.dedup();
        Some(ids)
    }

    /// Removes a piece if the others cover it, which leaves the union as it is.
    pub fn remove_if_redundant(&mut self, id: usize) {
        if self.get(id).is_some_and(|piece| Self::find_cover(&[self], piece, &mut Without(id)).is_ok()) {
            self.remove(id);
        }
    }

    /// A larger piece that the set still covers, made by dropping constraints, if there is one. The set must cover `piece`.
    pub fn enlarged(&self, piece: &P) -> Option<P> {
        let mut kept = piece.constraints().into_owned();
        let count = kept.len();
        for at in (0..count).rev() {
            let original = kept[at].clone();
            let is_needed = original.negation().any(|outside| {
                kept[at] = outside;
                !self.covers(&P::from_constraints(piece.dimension(), &kept))
            });
            if is_needed {
                kept[at] = original;
            } else {
                kept.remove(at);
            }
        }
        (kept.len() < count).then(|| P::from_constraints(piece.dimension(), &kept))
    }

    /// Disjoint pieces that make up the part of `piece` outside the union.
    ///
    /// The work is done lazily, one cut for each item, and an item is `None` when its cut finished no piece.
    /// So a caller can give up at any time; one that will not can `flatten`.
    pub fn outside<'a>(&'a self, piece: &P) -> impl Iterator<Item = Option<P>> + use<'a, P> {
        subtraction::steps(piece.clone(), self.near(piece).map(|(_, other)| other).collect())
    }
}

/// Lists the pieces of a cover.
struct Used(Vec<usize>);

impl<P> CoverRule<P> for Used {
    fn take(&mut self, id: usize, _: &P, _: bool) -> bool {
        self.0.push(id);
        true
    }
}

/// Covers with all pieces but one.
struct Without(usize);

impl<P> CoverRule<P> for Without {
    fn rank(&self, id: usize) -> Option<usize> {
        (id != self.0).then_some(0)
    }
}
