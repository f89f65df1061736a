//! Strictness, as searches through the face lattice of a closure.

use super::bits::{Bits, transpose};
use super::number::{Fits, Number};
use super::shape::Shape;
use crate::interrupt::spend;

/// Finds the faces to remove from a polyhedron that was built from generators.
///
/// A face is the set of the given generators on it. A *gap* is a set of generators that spans no point of the
/// result, so a face is removed exactly when it lies in a gap.
#[derive(Default)]
pub(super) struct FaceSearch<B> {
    pub gaps: Vec<B>,
    /// The maximal removed faces that hold a vertex.
    pub removed: Vec<B>,
    /// Faces that have been searched through for the current gap.
    searched: Vec<B>,
}

impl<B: Bits> FaceSearch<B> {
    /// Fills `removed`, removed facets first, and returns those facets.
    pub fn run(&mut self, facets: &[B], vertices: &B) -> B {
        self.removed.clear();
        let gaps = std::mem::take(&mut self.gaps);
        let is_removed = |facet: &B| facet.meets(vertices) && gaps.iter().any(|gap| facet.is_subset(gap));
        let strict = B::collect((0..facets.len()).filter(|&facet| is_removed(&facets[facet])));
        self.removed.extend(strict.indices().map(|facet| facets[facet].clone()));
        let open = B::below(facets.len()).without(&strict);
        for gap in &gaps {
            let wanted = gap.and(vertices);
            self.searched.clear();
            for facet in open.indices() {
                self.descend(&facets[facet], gap, &wanted, facets, &open);
            }
        }
        self.gaps = gaps;
        strict
    }

    fn descend(&mut self, face: &B, gap: &B, vertices: &B, facets: &[B], open: &B) {
        if !face.meets(vertices) {
            return;
        }
        spend(facets.len() + self.removed.len() + self.searched.len());
        // Whatever is found below lies in this part of the face.
        let reach = face.and(gap);
        if self.removed.iter().chain(&self.searched).any(|known| reach.is_subset(known)) {
            return;
        }
        let Some(stray) = face.without(gap).indices().next() else {
            self.removed.retain(|known| !known.is_subset(face));
            self.removed.push(reach);
            return;
        };
        let depth = self.searched.len();
        for facet in open.indices().map(|facet| &facets[facet]).filter(|facet| !facet.has(stray)) {
            self.descend(&face.and(facet), gap, vertices, facets, open);
        }
        self.searched.truncate(depth);
        self.searched.push(reach);
    }
}

/// A search upward from the removed vertices. It names a face by the inequalities that vanish on it, so a larger set
/// is a smaller face.
struct Ascent<R> {
    /// For each ray, the inequalities that it saturates.
    saturated: Vec<R>,
    strict: R,
    filled: Vec<R>,
    /// Faces above which nothing new lies.
    searched: Vec<R>,
    /// The faces that are still to be searched, at every level of the recursion.
    pending: Vec<R>,
}

impl<R: Bits> Ascent<R> {
    fn run<B: Bits>(faces: &[B], strict: &B, vertices: &B, ray_count: usize) -> Vec<B> {
        let mut saturated: Vec<R> = Vec::new();
        transpose(faces.iter(), ray_count, &mut saturated);
        let strict = R::from_words(strict.words());
        let mut searched = Vec::with_capacity(2 * ray_count);
        searched.extend(vertices.indices().map(|vertex| saturated[vertex].clone()).filter(|rows| !rows.meets(&strict)));
        let mut search = Self { saturated, strict, filled: Vec::new(), searched, pending: Vec::new() };
        for vertex in vertices.indices() {
            if search.saturated[vertex].meets(&search.strict) {
                search.ascend(search.saturated[vertex].clone());
            }
        }
        let rays_on = |rows: &R| B::collect((0..ray_count).filter(|&ray| rows.is_subset(&search.saturated[ray])));
        search.filled.iter().map(rays_on).collect()
    }

    fn ascend(&mut self, rows: R) {
        spend(self.saturated.len() + self.searched.len() + self.filled.len());
        if self.searched.iter().chain(&self.filled).any(|known| rows.is_subset(known)) {
            return;
        }
        let Some(strict) = rows.and(&self.strict).indices().next() else {
            self.filled.retain(|known| !known.is_subset(&rows));
            self.filled.push(rows);
            return;
        };
        // A face with a point leaves this strict row, so it contains one of the smallest faces that do.
        let first = self.pending.len();
        for ray in self.saturated.iter().filter(|ray| !ray.has(strict)) {
            let larger = rows.and(ray);
            if !self.pending[first..].iter().any(|other| larger.is_subset(other)) {
                self.pending.extract_if(first.., |other| other.is_subset(&larger)).for_each(drop);
                self.pending.push(larger);
            }
        }
        let depth = self.searched.len();
        for at in first..self.pending.len() {
            self.ascend(self.pending[at].clone());
        }
        self.pending.truncate(first);
        self.searched.truncate(depth);
        self.searched.push(rows);
    }
}

impl<N: Number, B: Bits> Shape<N, B> {
    /// The minimal faces that have a point of the shape, apart from vertices.
    pub(super) fn minimal_filled_faces(&self) -> Vec<B> {
        if self.faces.len() <= u64::CAPACITY {
            Ascent::<u64>::run(&self.faces, &self.strict, &self.vertices, self.ray_count)
        } else {
            Ascent::<B>::run(&self.faces, &self.strict, &self.vertices, self.ray_count)
        }
    }

    /// Appends a point in the relative interior of a face.
    pub(super) fn append_inner_point(&self, face: &B, out: &mut Vec<N>) -> Fits {
        let start = out.len();
        out.resize(start + self.width, N::from(0));
        face.indices().try_for_each(|ray| N::add(&mut out[start..], self.ray(ray)))
    }
}
