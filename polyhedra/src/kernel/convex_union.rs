//! Whether the union of two closures is convex, from scalar products alone.

use super::bits::Bits;
use super::number::Number;
use super::shape::Shape;
use crate::Relation;

impl<N: Number, B: Bits> Shape<N, B> {
    /// The union is not convex exactly when `other` violates a constraint of this closure whose face has a generator
    /// that `other` lacks (Bagnara, Hill and Zaffanella, "Exact join detection for convex polyhedra", 2010).
    pub(super) fn closures_have_convex_union(&self, other: &Self) -> bool {
        let (mut exposed, mut violated) = (B::default(), false);
        for index in 0..self.equality_count + self.facet_count {
            let (row, relation) = self.constraint(index);
            if other.entails(row, relation.min(Relation::GreaterOrEqual)) {
                continue;
            }
            violated = true;
            let face = match index.checked_sub(self.equality_count) {
                Some(facet) => self.faces[facet].clone(),
                None => B::below(self.ray_count),
            };
            if !face.without(&exposed).indices().all(|ray| other.positive_rows(self.ray(ray)).is_some()) {
                return false;
            }
            exposed = exposed.or(&face);
        }
        let has_line = |line| other.positive_rows(line).is_some_and(|rows| rows.is_empty());
        !violated || self.lines().chunks_exact(self.width).all(has_line)
    }
}
