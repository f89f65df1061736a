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

impl<N: Number, B: Bits> Shape<N, B> {
    /// The minimal faces that have a point of the shape, apart from vertices.
    ///
    /// The search names a face by the inequalities that vanish on it, so a larger set is a smaller face.
    pub(super) fn minimal_filled_faces(&self) -> Vec<B> {
        let mut saturated = Vec::new();
        transpose(self.faces.iter(), self.ray_count, &mut saturated);
        let (removed, mut searched): (Vec<B>, Vec<B>) =
            self.vertices.indices().map(|vertex| saturated[vertex].clone()).partition(|rows| rows.meets(&self.strict));
        let mut filled = Vec::new();
        removed.into_iter().for_each(|rows| self.ascend(rows, &saturated, &mut filled, &mut searched));
        filled
            .iter()
            .map(|rows| B::collect((0..self.ray_count).filter(|&ray| rows.is_subset(&saturated[ray]))))
            .collect()
    }

    fn ascend(&self, rows: B, saturated: &[B], filled: &mut Vec<B>, searched: &mut Vec<B>) {
        spend(saturated.len() + searched.len() + filled.len());
        if searched.iter().chain(filled.iter()).any(|known| rows.is_subset(known)) {
            return;
        }
        let Some(strict) = rows.and(&self.strict).indices().next() else {
            filled.retain(|known| !known.is_subset(&rows));
            filled.push(rows);
            return;
        };
        // A face with a point leaves this strict row, so it contains one of the smallest faces that do.
        let mut smallest: Vec<B> = Vec::new();
        for ray in B::below(self.ray_count).without(&self.faces[strict]).indices() {
            if !smallest.iter().any(|other| rows.common_lies_in(&saturated[ray], other)) {
                let larger = rows.and(&saturated[ray]);
                smallest.retain(|other| !other.is_subset(&larger));
                smallest.push(larger);
            }
        }
        let depth = searched.len();
        smallest.into_iter().for_each(|larger| self.ascend(larger, saturated, filled, searched));
        searched.truncate(depth);
        searched.push(rows);
    }

    /// Appends a point in the relative interior of a face.
    pub(super) fn append_inner_point(&self, face: &B, out: &mut Vec<N>) -> Fits {
        let start = out.len();
        out.resize(start + self.width, N::from(0));
        face.indices().try_for_each(|ray| N::add(&mut out[start..], self.ray(ray)))
    }
}
