//! A growing union of polyhedra under a spatial index.

use crate::box_index::{BoxIndex, Ids};
use crate::point_index::PointIndex;
use crate::{Bounds, CoverRule, Generator, Polyhedron, subtraction};

/// The index of points is built once a new piece is near one in so many, and dropped again below one in `SPARSE`.
const DENSE: usize = 3;
const SPARSE: usize = 32;

/// A union of non-empty polyhedra that finds the pieces near a given one without visiting the rest.
///
/// Each piece gets the next id, and ids are never reused. So the pieces from some id on are exactly those that
/// are new or have grown since then, which is what an incremental fixpoint needs.
#[derive(Clone, Debug)]
pub struct PieceSet<P> {
    slots: Vec<Option<P>>,
    count: usize,
    index: BoxIndex,
    /// Kept while most pieces are near each other.
    points: Option<Box<PointIndex>>,
}

impl<P> Default for PieceSet<P> {
    fn default() -> Self {
        Self { slots: Vec::new(), count: 0, index: BoxIndex::default(), points: None }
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

    /// Some pieces, among which are all that hold a point. `around` is a box around it.
    pub(crate) fn at<'a>(
        &'a self,
        point: &Generator,
        around: &Bounds,
    ) -> impl DoubleEndedIterator<Item = (usize, &'a P)> + use<'a, P> {
        let in_crowd = self.points.as_ref().and_then(|points| points.search::<false>(point));
        let ids = in_crowd.unwrap_or_else(|| if self.is_empty() { Ids::new() } else { self.index.search(around) });
        ids.into_iter().filter_map(|id| Some((id, self.get(id)?)))
    }

    /// Whether nearly all the pieces [`at`](Self::at) a point hold it.
    pub(crate) fn locates_points(&self) -> bool {
        self.points.is_some()
    }

    /// Adds a piece as it is, and returns its id.
    ///
    /// # Panics
    /// If the piece is empty.
    pub fn insert(&mut self, piece: P) -> usize {
        assert!(!piece.is_empty(), "a set holds no empty piece");
        let (id, slots) = (self.slots.len(), &self.slots);
        self.index.insert(id, piece.bounds(), |id| slots.get(id).is_none_or(Option::is_some));
        if let Some(points) = &mut self.points {
            points.insert(id, &piece.constraints());
        }
        self.slots.push(Some(piece));
        self.count += 1;
        id
    }

    /// Takes a piece out.
    pub fn remove(&mut self, id: usize) -> Option<P> {
        let piece = self.slots.get_mut(id)?.take()?;
        self.count -= 1;
        if let Some(points) = &mut self.points {
            points.remove(id);
        }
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

    /// Adds a non-empty piece in place of those that it contains, and returns its id.
    ///
    /// It is meant for pieces with many neighbours. While those are much of the set, covering uses an index for crowds.
    pub fn insert_crowded(&mut self, piece: P) -> usize {
        let near = self.index.search(piece.bounds());
        for id in self.index.search_inside(piece.bounds()) {
            if self.get(id).is_some_and(|other| piece.contains(other)) {
                self.remove(id);
            }
        }
        if self.points.as_ref().is_some_and(|points| points.removed > self.count || near.len() * SPARSE < self.count) {
            self.points = None;
        }
        if self.points.is_none() && near.len() * DENSE >= self.count {
            let mut points = Box::<PointIndex>::default();
            self.since(0).for_each(|(id, piece)| points.insert(id, &piece.constraints()));
            self.points = Some(points);
        }
        self.insert(piece)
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
        if self.point_only_in(id).is_none() {
            self.remove(id);
        }
    }

    /// A point of the piece with this id that no other piece holds, if there is one.
    pub fn point_only_in(&self, id: usize) -> Option<Generator> {
        Self::find_cover(&[self], self.get(id)?, &mut Without(id)).err()
    }

    /// A convex part of `piece` that holds all its points outside the union, or `None` if it is seen to have none.
    ///
    /// It is cut by each piece that leaves it convex. Those with an id below `first` are taken to have been tried.
    pub fn trimmed(&self, mut piece: P, mut first: usize) -> Option<P> {
        /// Up to this many pieces are tried without asking the index.
        const FEW: usize = 16;
        if piece.is_empty() {
            return None;
        }
        loop {
            let candidates: Vec<(usize, &P)> = match self.next_id().saturating_sub(first) {
                ..FEW => self.since(first).collect(),
                _ => {
                    let in_crowd = self.points.as_ref().and_then(|points| points.search::<true>(&piece.inner_point()?));
                    let ids = in_crowd.unwrap_or_else(|| self.index.search(piece.bounds()));
                    ids.into_iter().filter(|&id| id >= first).filter_map(|id| Some((id, self.get(id)?))).collect()
                }
            };
            let mut has_shrunk = false;
            for (_, other) in candidates {
                if !other.bounds().may_touch(piece.bounds()) {
                    continue;
                }
                match other.violations_by(&piece, 2) {
                    0 => return None,
                    1 if other.intersects(&piece) => {
                        if let Ok([rest]) = <[P; 1]>::try_from(piece.difference(other)) {
                            piece = rest;
                            has_shrunk = true;
                        }
                    }
                    _ => {}
                }
            }
            if !has_shrunk {
                return Some(piece);
            }
            first = 0;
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
