//! Strictness, as searches through the face lattice of a closure.

use super::bits::Bits;
use super::number::{Fits, Number};
use super::shape::Shape;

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
    /// The minimal faces that have a point of the shape.
    pub(super) fn minimal_filled_faces(&self) -> Vec<B> {
        let single = |vertex: usize| B::collect([vertex].into_iter());
        let mut filled: Vec<B> = self.vertices.indices().map(single).filter(|face| !self.lacks(face)).collect();
        let mut searched = Vec::new();
        for vertex in self.vertices.indices() {
            self.ascend(&single(vertex), &mut filled, &mut searched);
        }
        filled
    }

    fn ascend(&self, rays: &B, filled: &mut Vec<B>, searched: &mut Vec<B>) {
        let through = self.faces[..self.facet_count].iter().filter(|facet| rays.is_subset(facet));
        let face = through.fold(B::below(self.ray_count), |face, facet| face.and(facet));
        if filled.iter().chain(searched.iter()).any(|known| known.is_subset(&face)) {
            return;
        }
        let Some(removed) = self.removed_faces().find(|removed| face.is_subset(removed)) else {
            filled.retain(|known| !face.is_subset(known));
            filled.push(face);
            return;
        };
        let depth = searched.len();
        for ray in B::below(self.ray_count).without(removed).indices() {
            let mut larger = face.clone();
            larger.insert(ray);
            self.ascend(&larger, filled, searched);
        }
        searched.truncate(depth);
        searched.push(face);
    }

    /// Appends a point in the relative interior of a face.
    pub(super) fn append_inner_point(&self, face: &B, out: &mut Vec<N>) -> Fits {
        let start = out.len();
        out.resize(start + self.width, N::from(0));
        face.indices().try_for_each(|ray| N::add(&mut out[start..], self.ray(ray)))
    }
}
