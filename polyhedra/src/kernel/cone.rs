//! The double description method, one row at a time.
//!
//! A cone is *given* by equalities and inequalities, and its lines and extreme rays are *derived*. By duality
//! the same code serves both directions: give it generators, and its lines and rays are equalities and facets.

use std::cmp::Ordering;

use super::adjacency::Adjacency;
use super::bits::Bits;
use super::number::{Factor, Fits, Number, Overflow};
use crate::interrupt::spend;

pub(super) struct Cone<N: Number, B> {
    pub width: usize,
    pub equalities: Vec<N>,
    pub rows: Vec<N>,
    pub row_count: usize,
    /// The rows that are strict inequalities.
    pub strict: B,
    /// Whether the given rows are constraints. Vertices are seldom in general position, since facets hold many.
    pub has_constraints: bool,
    pub lines: Vec<N>,
    pub rays: Vec<N>,
    /// For each ray, the rows that it saturates.
    pub saturated: Vec<B>,
    products: Vec<N::Product>,
    /// The product of the last line that was crossed with its row, or 0.
    last_pivot: N::Product,
    above: Vec<usize>,
    below: Vec<usize>,
    edges: Vec<[usize; 2]>,
    adjacency: Adjacency,
}

/// How the hyperplane of a row meets the cone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Crossing {
    /// It crosses a line, which is now the last ray and points to the positive side. All other rays lie on it.
    Line,
    /// It has rays above or below it, or both. If both, the rays where it crosses edges have been added.
    Rays { above: bool, below: bool },
}

impl<N: Number, B: Bits> Default for Cone<N, B> {
    fn default() -> Self {
        Self {
            width: 0,
            equalities: Vec::new(),
            rows: Vec::new(),
            row_count: 0,
            strict: B::default(),
            has_constraints: false,
            lines: Vec::new(),
            rays: Vec::new(),
            saturated: Vec::new(),
            products: Vec::new(),
            last_pivot: 0.into(),
            above: Vec::new(),
            below: Vec::new(),
            edges: Vec::new(),
            adjacency: Adjacency::default(),
        }
    }
}

#[inline]
fn replace<T: Clone>(target: &mut Vec<T>, source: &[T]) {
    target.clear();
    target.extend_from_slice(source);
}

impl<N: Number, B: Bits> Cone<N, B> {
    /// Starts from both descriptions of a cone. The caller fills in `saturated`.
    #[inline(never)]
    pub fn load(&mut self, width: usize, [equalities, rows, lines, rays]: [&[N]; 4], row_count: usize) {
        (self.width, self.row_count, self.strict) = (width, row_count, B::default());
        replace(&mut self.equalities, equalities);
        replace(&mut self.rows, rows);
        replace(&mut self.lines, lines);
        replace(&mut self.rays, rays);
        self.saturated.clear();
        (self.last_pivot, self.has_constraints) = (0.into(), false);
    }

    /// Starts from the whole space.
    pub fn load_space(&mut self, width: usize) {
        self.load(width, [&[]; 4], 0);
        self.lines.resize(width * width, N::from(0));
        (0..width).for_each(|axis| self.lines[axis * (width + 1)] = N::from(1));
    }

    #[inline]
    fn count_rows(&self, block: &[N]) -> usize {
        if block.is_empty() { 0 } else { block.len() / self.width }
    }

    pub fn equality_count(&self) -> usize {
        self.count_rows(&self.equalities)
    }

    pub fn line_count(&self) -> usize {
        self.count_rows(&self.lines)
    }

    /// How many rays were on the smaller side of the last row.
    pub fn smaller_side(&self) -> usize {
        self.above.len().min(self.below.len())
    }

    /// Copies a cone that has just been crossed, so that each copy can keep one side.
    pub fn copy_crossed(&mut self, other: &Self) {
        self.load(other.width, [&other.equalities, &other.rows, &other.lines, &other.rays], other.row_count);
        self.strict = other.strict.clone();
        replace(&mut self.saturated, &other.saturated);
        replace(&mut self.above, &other.above);
        replace(&mut self.below, &other.below);
    }

    pub fn add_equality(&mut self, row: &[N]) -> Fits {
        let crossing = self.cross(row)?;
        self.keep_hyperplane(row, crossing);
        Ok(())
    }

    /// Adds `row >= 0`. A redundant row gets no index unless `always_record` is set.
    #[inline]
    pub fn add_inequality(&mut self, row: &[N], always_record: bool) -> Fits {
        match self.cross(row)? {
            Crossing::Rays { below: false, .. } if !always_record => Ok(()),
            crossing => self.keep_side(row, crossing, Ordering::Greater),
        }
    }

    /// Prepares the cone for keeping either side of the row's hyperplane, or the hyperplane itself.
    pub fn cross(&mut self, row: &[N]) -> Fits<Crossing> {
        if B::IS_UNLIMITED {
            spend(self.rays.len() + self.lines.len());
        }
        self.above.clear();
        self.below.clear();
        if !self.lines.is_empty() && self.cross_line(row)? {
            return Ok(Crossing::Line);
        }
        self.products.clear();
        N::append_products(row, &self.rays, &mut self.products);
        for (index, product) in self.products.iter().enumerate() {
            match N::product_sign(product) {
                Ordering::Greater => self.above.push(index),
                Ordering::Less => self.below.push(index),
                Ordering::Equal => {}
            }
        }
        let (above, below) = (!self.above.is_empty(), !self.below.is_empty());
        if above && below {
            self.cross_edges()?;
        }
        Ok(Crossing::Rays { above, below })
    }

    /// Slides every other line and ray along one crossed line, onto the hyperplane.
    fn cross_line(&mut self, row: &[N]) -> Fits<bool> {
        let width = self.width;
        self.products.clear();
        N::append_products(row, &self.lines, &mut self.products);
        let Some(pivot) = self.products.iter().rposition(|product| N::product_sign(product).is_ne()) else {
            return Ok(false);
        };
        let line_count = self.products.len();
        N::append_products(row, &self.rays, &mut self.products);
        let (lines, rest) = self.lines.split_at_mut(pivot * width);
        let (line, pivot_value) = (&mut rest[..width], &self.products[pivot]);
        for (block, values) in [(lines, &self.products[..pivot]), (&mut self.rays, &self.products[line_count..])] {
            for (index, value) in values.iter().enumerate() {
                if N::product_sign(value).is_ne() {
                    let factor = || self.has_constraints.then(|| Factor::OfPivot(self.last_pivot.clone()));
                    N::eliminate_expecting(&mut block[index * width..][..width], value, line, pivot_value, factor)?;
                }
            }
        }
        if N::product_sign(pivot_value).is_lt() {
            N::negate(line);
        }
        self.last_pivot = pivot_value.clone();
        self.above.push(self.saturated.len());
        self.rays.extend_from_slice(line);
        self.lines[pivot * width..].rotate_left(width);
        self.lines.truncate((line_count - 1) * width);
        self.saturated.push(B::below(self.row_count));
        Ok(true)
    }

    /// Adds a ray on the hyperplane for each edge from a ray above it to a ray below it.
    fn cross_edges(&mut self) -> Fits {
        let width = self.width;
        let needed = width.saturating_sub(self.equality_count() + self.line_count() + 2);
        self.edges.clear();
        if B::IS_UNLIMITED {
            let sets: Vec<&[u64]> = self.saturated.iter().map(B::words).collect();
            self.adjacency.find_edges(&sets, [&self.above, &self.below], needed, &mut self.edges);
        } else {
            self.find_few_edges(needed);
        }
        for &[high, low] in &self.edges {
            if B::IS_UNLIMITED {
                spend(8 * width);
            }
            let start = self.rays.len();
            self.rays.extend_from_within(low * width..(low + 1) * width);
            let (rays, new) = self.rays.split_at_mut(start);
            let other = &rays[high * width..][..width];
            let common = self.saturated[low].and(&self.saturated[high]);
            let factor = || {
                let left = self.saturated[low].indices().find(|&row| !common.has(row))?;
                (self.has_constraints && common.count() == needed)
                    .then(|| Factor::OfEdge(&self.rows[left * width..][..width]))
            };
            N::eliminate_expecting(new, &self.products[low], other, &self.products[high], factor)?;
            self.saturated.push(common);
        }
        Ok(())
    }

    /// Tests every pair, which is fastest in a small cone. An edge saturates at least `needed` rows.
    #[inline]
    fn find_few_edges(&mut self, needed: usize) {
        let saturated = self.saturated.as_slice();
        for &low in &self.below {
            let is_simple = saturated[low].count() == needed + 1;
            for &high in &self.above {
                let common = saturated[low].and(&saturated[high]);
                // Losing one row frees at most one dimension. Otherwise look for a third ray on the face.
                let loses_one = saturated[low].without(&common).has_one_index();
                let has_third = || saturated.iter().filter(|other| common.is_subset(other)).nth(2).is_some();
                if loses_one || !is_simple && common.count() >= needed && !has_third() {
                    self.edges.push([high, low]);
                }
            }
        }
    }

    /// After [`cross`](Self::cross), keeps the closed half on one side and records it as the last row.
    pub fn keep_side(&mut self, row: &[N], crossing: Crossing, side: Ordering) -> Fits {
        if self.row_count >= B::CAPACITY {
            return Err(Overflow);
        }
        let start = self.rows.len();
        self.rows.extend_from_slice(row);
        if side.is_lt() {
            N::negate(&mut self.rows[start..]);
            if crossing == Crossing::Line {
                let last = self.rays.len() - self.width;
                N::negate(&mut self.rays[last..]);
            } else {
                std::mem::swap(&mut self.above, &mut self.below);
            }
        }
        self.saturated.iter_mut().for_each(|rows| rows.insert(self.row_count));
        self.above.iter().for_each(|&ray| self.saturated[ray].toggle(self.row_count));
        self.row_count += 1;
        self.remove_rays_below();
        // Later rows could remove rays again, but seldom this many.
        if self.saturated.len() / 2 > B::CAPACITY { Err(Overflow) } else { Ok(()) }
    }

    /// After [`cross`](Self::cross), keeps the part on the hyperplane.
    pub fn keep_hyperplane(&mut self, row: &[N], crossing: Crossing) {
        if crossing != (Crossing::Rays { above: false, below: false }) {
            self.equalities.extend_from_slice(row);
            self.below.append(&mut self.above);
            self.below.sort_unstable();
            self.remove_rays_below();
        }
    }

    #[inline(never)]
    fn remove_rays_below(&mut self) {
        for &index in self.below.iter().rev() {
            self.saturated.swap_remove(index);
            let last = self.saturated.len() * self.width;
            let (kept, moved) = self.rays.split_at_mut(last);
            if let Some(slot) = kept.get_mut(index * self.width..(index + 1) * self.width) {
                slot.swap_with_slice(moved);
            }
            self.rays.truncate(last);
        }
    }
}
