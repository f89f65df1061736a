//! What must hold of every shape. Debug builds check it after each operation.

use super::bits::Bits;
use super::number::{Number, Until};
use super::shape::Shape;

impl<N: Number, B: Bits> Shape<N, B> {
    pub(super) fn check_invariants(&self) {
        let rows = self.constraint_count() + self.line_count + self.ray_count;
        assert_eq!(self.entries.len(), rows * self.width, "the counts do not match the entries");
        assert!(!self.vertices.is_empty(), "a shape has no vertex");
        for index in 0..self.ray_count {
            let sign = self.ray(index)[0].sign();
            assert!(sign.is_ge() && sign.is_gt() == self.vertices.has(index), "a vertex is mislabelled");
        }
        assert!(self.lines().chunks_exact(self.width).all(|line| line[0].sign().is_eq()), "a line has a divisor");
        for (index, (row, _)) in self.constraints().enumerate() {
            assert!(!self.crosses_line(row), "a line leaves a constraint");
            let signs = self.signs(row, Until::END);
            assert!(signs.negative.is_empty(), "a ray violates a constraint");
            let zero = B::below(self.ray_count).without(&signs.positive);
            match index.checked_sub(self.equality_count).map(|row| &self.faces[row]) {
                None => assert_eq!(zero.count(), self.ray_count, "a ray leaves an equality"),
                Some(face) => assert!(face.is_subset(&zero) && zero.is_subset(face), "a saturation set is wrong"),
            }
        }
        for (row, face) in self.faces.iter().enumerate() {
            assert!(face.count() < self.ray_count, "an inequality is an equality");
            let within = |other: usize| other != row && face.is_subset(&self.faces[other]);
            assert_eq!((0..self.facet_count).any(within), row >= self.facet_count, "a facet is misplaced");
            assert!(row < self.facet_count || self.strict.has(row), "a closed row is redundant");
            if self.strict.has(row) {
                assert!(face.meets(&self.vertices) && !self.strict.indices().any(within), "a strict row is redundant");
            }
        }
        for ray in 0..self.ray_count {
            let through = self.faces[..self.facet_count].iter().filter(|face| face.has(ray));
            assert_eq!(
                through.fold(B::below(self.ray_count), |all, face| all.and(face)).count(),
                1,
                "a ray is redundant"
            );
        }
    }
}
