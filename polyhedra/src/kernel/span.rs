//! Operations that add generators: the cone works in its dual role, where given rows are generators.

use super::bits::{Bits, transpose};
use super::cone::Cone;
use super::minimize::echelon;
use super::number::{Fits, Number, Overflow};
use super::order::{Conversion, Indices, arrange};
use super::shape::Shape;
use super::workspace::Workspace;
use crate::{AffineMap, Generator, GeneratorKind};

impl<N: Number, B: Bits> Shape<N, B> {
    /// The maximal sets of rays that span no point: each removed face, and the face at infinity.
    fn gaps(&self) -> impl Iterator<Item = B> {
        self.removed_faces().cloned().chain([B::below(self.ray_count).without(&self.vertices)])
    }

    pub(super) fn is_polytope(&self) -> bool {
        self.strict.is_empty() && self.line_count == 0 && B::below(self.ray_count).is_subset(&self.vertices)
    }
}

impl<N: Number, B: Bits> Workspace<N, B> {
    /// Loads a shape, so that given row `i` is its ray `i`. Its removed faces become the gaps.
    #[inline(never)]
    fn load_generators(&mut self, shape: &Shape<N, B>, more: usize) -> Fits {
        if shape.ray_count + more > B::CAPACITY {
            return Err(Overflow);
        }
        self.cone.load(shape.width, [shape.lines(), shape.rays(), shape.equalities(), shape.facets()], shape.ray_count);
        self.cone.saturated.extend_from_slice(&shape.faces[..shape.facet_count]);
        self.search.gaps.clear();
        self.search.gaps.extend(shape.removed_faces().cloned());
        Ok(())
    }

    /// Adds a ray or vertex. Gaps name generators by position, so with gaps a redundant one is recorded too.
    #[inline]
    fn add_generator(&mut self, row: &[N]) -> Fits {
        self.cone.add_inequality(row, !self.search.gaps.is_empty())
    }

    /// Adds the generators in `self.input`, of which the first `lines` are lines.
    #[inline(never)]
    fn add_input(&mut self, lines: usize) -> Fits {
        self.add_rows(0..self.input.len() / self.cone.width, lines)
    }

    /// The same, in a given order.
    fn add_rows(&mut self, order: impl Iterator<Item = usize>, lines: usize) -> Fits {
        let record = !self.search.gaps.is_empty();
        order.enumerate().try_for_each(|(position, index)| {
            let row = &self.input[index * self.cone.width..][..self.cone.width];
            if position < lines { self.cone.add_equality(row) } else { self.cone.add_inequality(row, record) }
        })
    }

    /// The polyhedron that the given generators span, without the faces that lie in a gap.
    fn finish_span(&mut self) -> Fits<Shape<N, B>> {
        let Self { cone, roles, search, .. } = self;
        let (width, facet_count) = (cone.width, cone.saturated.len());
        roles.assign(cone)?;
        echelon(width, &mut cone.equalities, &mut cone.rows)?;
        echelon(width, &mut cone.lines, &mut cone.rays)?;
        let is_vertex = |row: usize| cone.rows[row * width].sign().is_gt();
        let (kept, ray_count) = (&roles.facets, roles.facets.len());

        let mut strict = B::default();
        search.removed.clear();
        if !search.gaps.is_empty() {
            strict = search.run(&cone.saturated, &B::collect((0..cone.row_count).filter(|&row| is_vertex(row))));
        }
        let smaller = &search.removed[strict.count()..];
        if facet_count + smaller.len() > B::CAPACITY {
            return Err(Overflow);
        }
        let mut faces = Vec::with_capacity(facet_count + smaller.len());
        transpose(kept.iter().map(|&row| &roles.faces[row]), facet_count, &mut faces);
        let mut entries = Vec::with_capacity(
            cone.lines.len() + cone.rays.len() + cone.equalities.len() + (smaller.len() + ray_count) * width,
        );
        entries.extend_from_slice(&cone.lines);
        entries.extend_from_slice(&cone.rays);
        for face in smaller {
            let start = entries.len();
            entries.resize(start + width, N::from(0));
            for facet in (0..facet_count).filter(|&facet| face.is_subset(&cone.saturated[facet])) {
                N::add(&mut entries[start..], &cone.rays[facet * width..][..width])?;
            }
            strict.insert(faces.len());
            faces.push(B::collect((0..ray_count).filter(|&ray| face.has(kept[ray]))));
        }
        entries.extend_from_slice(&cone.equalities);
        kept.iter().for_each(|row| entries.extend_from_slice(&cone.rows[row * width..][..width]));
        Ok(Shape {
            width,
            entries,
            equality_count: cone.line_count(),
            facet_count,
            line_count: cone.equality_count(),
            ray_count,
            faces,
            strict,
            vertices: B::collect((0..ray_count).filter(|&ray| is_vertex(kept[ray]))),
        })
    }

    /// The span of generators, of which at least one is a point.
    pub(super) fn span(&mut self, width: usize, generators: &[Generator]) -> Fits<Shape<N, B>> {
        self.input.clear();
        for generator in generators {
            N::append_row(&mut self.input, &generator.row, width)?;
        }
        let kind = |index: u32| generators[index as usize].kind();
        let mut indices: Indices = (0..generators.len() as u32).collect();
        let lines = arrange(&mut indices, &|index| kind(index) != GeneratorKind::Line, &self.input, width);
        self.search.gaps.clear();
        if generators.iter().any(|generator| generator.kind() == GeneratorKind::ClosurePoint) {
            let others = &indices[lines..];
            if others.len() > B::CAPACITY {
                return Err(Overflow);
            }
            self.search.gaps.push(B::collect((0..others.len()).filter(|&at| kind(others[at]) != GeneratorKind::Point)));
        }
        self.cone.load_space(width);
        // Gaps name generators by their position in this very order.
        if B::IS_UNLIMITED && self.search.gaps.is_empty() {
            let add = &|cone: &mut Cone<N, B>, index: u32| {
                let row = &self.input[index as usize * width..][..width];
                if kind(index) == GeneratorKind::Line {
                    cone.add_equality(row)
                } else {
                    cone.add_inequality(row, false)
                }
                .map(|()| true)
            };
            let restart = &|cone: &mut Cone<N, B>| cone.load_space(width);
            Conversion { rows: &self.input, indices: &indices, early: lines, restart, add }
                .run(&mut self.cone, &mut self.spare)?;
        } else {
            self.add_rows(indices.iter().map(|&index| index as usize), lines)?;
        }
        self.finish_span()
    }

    pub(super) fn hull(&mut self, first: &Shape<N, B>, second: &Shape<N, B>) -> Fits<Shape<N, B>> {
        let size = |shape: &Shape<N, B>| (shape.width - shape.equality_count, shape.ray_count);
        let (base, other) = if size(first) >= size(second) { (first, second) } else { (second, first) };
        let closed = base.strict.is_empty() && other.strict.is_empty();
        self.load_generators(base, if closed { 0 } else { other.ray_count })?;
        self.search.gaps.clear();
        if !closed {
            for gap in other.gaps().map(|gap| gap.shifted(base.ray_count)) {
                self.search.gaps.extend(base.gaps().map(|own| own.or(&gap)));
            }
        }
        other.lines().chunks_exact(base.width).try_for_each(|line| self.cone.add_equality(line))?;
        other.rays().chunks_exact(base.width).try_for_each(|ray| self.add_generator(ray))?;
        self.finish_span()
    }

    /// The start plus multiples of the rates: positive ones, or with `from_zero` also zero.
    ///
    /// The second is exact only if the rates are a polytope.
    pub(super) fn flow(&mut self, start: &Shape<N, B>, rates: &Shape<N, B>, from_zero: bool) -> Fits<Shape<N, B>> {
        self.load_generators(start, rates.ray_count)?;
        // A face of the result has a point when both the start and the rates have one on it.
        let all_rates = B::below(rates.ray_count).shifted(start.ray_count);
        self.search.gaps.iter_mut().for_each(|gap| *gap = gap.or(&all_rates));
        if !from_zero {
            self.search
                .gaps
                .extend(rates.gaps().map(|gap| gap.shifted(start.ray_count).or(&B::below(start.ray_count))));
        }
        self.input.clear();
        self.input.extend_from_slice(rates.lines());
        self.input.extend_from_slice(rates.rays());
        self.input.iter_mut().step_by(start.width).for_each(|divisor| *divisor = N::from(0));
        self.add_input(rates.line_count)?;
        self.finish_span()
    }

    pub(super) fn forget(&mut self, shape: &Shape<N, B>, variables: &[usize]) -> Fits<Shape<N, B>> {
        self.load_generators(shape, 0)?;
        self.input.clear();
        self.input.resize(variables.len() * shape.width, N::from(0));
        for (line, variable) in self.input.chunks_exact_mut(shape.width).zip(variables) {
            line[variable + 1] = N::from(1);
        }
        self.add_input(variables.len())?;
        self.finish_span()
    }

    pub(super) fn image(&mut self, shape: &Shape<N, B>, map: &AffineMap) -> Fits<Shape<N, B>> {
        self.search.gaps.clear();
        self.search.gaps.extend(shape.removed_faces().cloned());
        self.input.clear();
        for row in shape.lines().chunks_exact(shape.width).chain(shape.rays().chunks_exact(shape.width)) {
            N::append_mapped(&mut self.input, map, false, row)?;
        }
        self.cone.load_space(map.outputs().len() + 1);
        self.add_input(shape.line_count)?;
        self.finish_span()
    }

    /// The image under an invertible map, which keeps the face lattice.
    pub(super) fn transform(&mut self, shape: &Shape<N, B>, map: &AffineMap, inverse: &AffineMap) -> Fits<Shape<N, B>> {
        let blocks = [shape.equalities(), shape.inequalities(), shape.lines(), shape.rays()];
        let cone = &mut self.cone;
        cone.load(shape.width, [&[]; 4], 0);
        let outputs = [&mut cone.equalities, &mut cone.rows, &mut cone.lines, &mut cone.rays];
        for (at, (block, out)) in blocks.into_iter().zip(outputs).enumerate() {
            let (map, transpose) = if at < 2 { (inverse, true) } else { (map, false) };
            block.chunks_exact(shape.width).try_for_each(|row| N::append_mapped(out, map, transpose, row))?;
        }
        echelon(shape.width, &mut cone.equalities, &mut cone.rows)?;
        echelon(shape.width, &mut cone.lines, &mut cone.rays)?;
        Ok(Shape {
            entries: [&cone.equalities[..], &cone.rows, &cone.lines, &cone.rays].concat(),
            faces: shape.faces.clone(),
            strict: shape.strict.clone(),
            vertices: shape.vertices.clone(),
            ..*shape
        })
    }
}
