//! A shape in the public vocabulary.

use super::bits::Bits;
use super::number::{Fits, Number};
use super::shape::Shape;
use crate::{Constraint, Generator, GeneratorKind};

impl<N: Number, B: Bits> Shape<N, B> {
    pub(super) fn to_constraints(&self) -> Vec<Constraint> {
        let mut constraints = Vec::with_capacity(self.constraint_count());
        let proper = self.constraints().filter(|(row, _)| row[1..].iter().any(|entry| entry.sign().is_ne()));
        constraints.extend(proper.map(|(row, relation)| Constraint::from_row(N::to_row(row), relation)));
        constraints
    }

    pub(super) fn to_generators(&self) -> Fits<Vec<Generator>> {
        let generator = |kind: GeneratorKind, row: &[N]| Generator::from_row(kind, N::to_row(row));
        let mut generators = Vec::with_capacity(self.line_count + self.ray_count);
        generators.extend(self.lines().chunks_exact(self.width).map(|line| generator(GeneratorKind::Line, line)));
        let removed = self.removed_faces().fold(B::default(), |all, face| all.or(face));
        generators.extend((0..self.ray_count).map(|ray| {
            let kind = match (self.vertices.has(ray), removed.has(ray)) {
                (false, _) => GeneratorKind::Ray,
                (true, true) => GeneratorKind::ClosurePoint,
                (true, false) => GeneratorKind::Point,
            };
            generator(kind, self.ray(ray))
        }));
        if !self.strict.is_empty() {
            let mut points = Vec::new();
            for face in &self.minimal_filled_faces() {
                self.append_inner_point(face, &mut points)?;
            }
            generators.extend(points.chunks_exact(self.width).map(|point| generator(GeneratorKind::Point, point)));
        }
        Ok(generators)
    }

    pub(super) fn inner_point(&self, scratch: &mut Vec<N>) -> Fits<Generator> {
        scratch.clear();
        self.append_inner_point(&B::below(self.ray_count), scratch)?;
        Ok(Generator::from_row(GeneratorKind::Point, N::to_row(scratch)))
    }
}
