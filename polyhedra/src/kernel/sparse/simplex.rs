//! An exact simplex method that finds the relative interior of a system, and optima over its closure.
//!
//! The state is a frame of homogeneous vectors: a *corner*, and *edges* that span the space of the equalities. An
//! edge is either free, or leaves one tight row and stays on the others. Each vector has a scale of its own, so a
//! pivot is the step that the double description method takes at a line, and no fraction arises.
//!
//! Every inequality, strict or not, is moved inward by an infinitesimal, and the *lift* is the direction in which
//! the corner then moves. If the moved rows conflict, either the rows themselves do, or all rows of the conflict are
//! zero throughout. Then a strict one makes the set empty, and otherwise they become equalities.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::rows::{Rows, Side, State};
use crate::Relation;
use crate::interrupt::spend;
use crate::kernel::number::{Fits, Number};

/// From so many new rows on, those with the same terms are found by a map and not by a scan.
const MANY_ROWS: usize = 256;

/// In place of a row, for an edge that leaves none.
const FREE: usize = usize::MAX;

/// Positions in the frame. Entry 0 of the lift is how far the rows move while the corner moves by the other entries.
const CORNER: usize = 0;
const LIFT: usize = 1;
const FIRST_EDGE: usize = 2;

type Products<N> = SmallVec<[<N as Number>::Product; 20]>;

/// Constraints and a frame. It is *solved* when the lifted corner satisfies them all.
pub(super) struct System<N> {
    pub width: usize,
    pub rows: Rows<N>,
    frame: Vec<N>,
    /// For each edge, the row that it leaves.
    edges: Vec<usize>,
    /// The rows before this one are known to hold at the lifted corner.
    checked: usize,
}

impl<N> Default for System<N> {
    fn default() -> Self {
        Self { width: 0, rows: Rows::default(), frame: Vec::new(), edges: Vec::new(), checked: 0 }
    }
}

impl<N: Number> Clone for System<N> {
    #[inline(never)]
    fn clone(&self) -> Self {
        Self { rows: self.rows.with_room(), frame: self.frame.clone(), edges: self.edges.clone(), ..*self }
    }
}

impl<N: Number> System<N> {
    #[inline(never)]
    pub fn universe(width: usize) -> Self {
        let mut frame = vec![N::from(0); (width + 1) * width];
        frame[CORNER * width] = N::from(1);
        frame[LIFT * width] = N::from(1);
        (1..width).for_each(|axis| frame[(FIRST_EDGE + axis - 1) * width + axis] = N::from(1));
        Self { width, frame, edges: vec![FREE; width - 1], ..Self::default() }
    }

    #[inline(never)]
    pub fn copy_from(&mut self, other: &Self) {
        self.width = other.width;
        self.rows.copy_from(&other.rows);
        self.frame.clone_from(&other.frame);
        self.edges.clone_from(&other.edges);
        self.checked = other.checked;
    }

    /// The same system with other numbers, if they fit.
    #[inline(never)]
    pub fn convert<M>(&self, entry: impl Fn(&N) -> Option<M>) -> Option<System<M>> {
        Some(System {
            width: self.width,
            rows: self.rows.convert(&entry)?,
            frame: self.frame.iter().map(&entry).collect::<Option<_>>()?,
            edges: self.edges.clone(),
            checked: self.checked,
        })
    }

    /// A copy of a solved system, without its dropped rows.
    #[inline(never)]
    pub fn compacted(&self) -> Self {
        if self.rows.heads.iter().all(|head| head.state != State::Dropped) {
            return self.clone();
        }
        let mut rows = Rows::default();
        let mut edges = self.edges.clone();
        for (old, head) in self.rows.heads.iter().enumerate().filter(|row| row.1.state != State::Dropped) {
            let new = rows.heads.len();
            rows.push(self.rows.side(old));
            rows.heads[new].state = head.state;
            if let Some(edge) = self.edge_leaving(old) {
                edges[edge] = new;
            }
        }
        Self { width: self.width, checked: rows.heads.len(), rows, frame: self.frame.clone(), edges }
    }

    #[inline]
    fn vector(&self, position: usize) -> &[N] {
        &self.frame[position * self.width..][..self.width]
    }

    /// A point of the closure of a solved system.
    #[inline]
    pub fn corner(&self) -> &[N] {
        self.vector(CORNER)
    }

    fn edge_leaving(&self, row: usize) -> Option<usize> {
        (self.rows.heads[row].state == State::Tight).then(|| self.edges.iter().position(|&left| left == row))?
    }

    /// Removes an inequality. A solved system stays solved.
    pub fn drop_row(&mut self, row: usize) {
        if let Some(edge) = self.edge_leaving(row) {
            self.edges[edge] = FREE;
        }
        self.rows.heads[row].state = State::Dropped;
    }

    /// Adds an inequality without looking for rows like it.
    pub fn push(&mut self, inequality: Side<'_, N>) {
        self.rows.push(inequality);
    }

    /// Adds a constraint. False if that plainly leaves nothing.
    #[inline(never)]
    pub fn add(&mut self, side: Side<'_, N>) -> Fits<bool> {
        if side.relation == Relation::Equal {
            self.rows.push(side);
            return self.make_equality(self.rows.heads.len() - 1);
        }
        Ok(self.add_beside(side, &self.rows.parallel_to(side).collect::<SmallVec<[usize; 4]>>()))
    }

    /// The same for an inequality, given the rows that may have its terms.
    fn add_beside(&mut self, side: Side<'_, N>, parallel: &[usize]) -> bool {
        if self.rows.any_implies(parallel, side) {
            return true;
        }
        let is_contradicted = self.rows.any_implies(parallel, side.opposite());
        let is_weaker = |&index: &usize| {
            self.rows.heads[index].relation != Relation::Equal && side.dominates(self.rows.side(index))
        };
        if let Some(weaker) = parallel.iter().copied().find(is_weaker) {
            self.drop_row(weaker);
        }
        self.rows.push(side);
        !is_contradicted
    }

    /// Adds constraints and solves. False if they leave nothing.
    #[inline(never)]
    pub fn constrain(&mut self, rows: &Rows<N>) -> Fits<bool> {
        if rows.heads.len() >= MANY_ROWS {
            return Ok(self.add_many(rows)? && self.solve()?);
        }
        for side in rows.sides() {
            if !self.add(side)? {
                return Ok(false);
            }
        }
        self.solve()
    }

    #[inline(never)]
    fn add_many(&mut self, rows: &Rows<N>) -> Fits<bool> {
        let (mut by_direction, mut listed) = (BTreeMap::<u64, SmallVec<[usize; 4]>>::new(), 0);
        for side in rows.sides() {
            for index in std::mem::replace(&mut listed, self.rows.heads.len())..self.rows.heads.len() {
                by_direction.entry(self.rows.side(index).direction()).or_default().push(index);
            }
            let parallel = by_direction.entry(side.direction()).or_default();
            parallel.retain(|index| self.rows.heads[*index].state != State::Dropped);
            if !if side.relation == Relation::Equal { self.add(side)? } else { self.add_beside(side, parallel) } {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn lift_product(&self, row: usize) -> N::Product {
        let side = self.rows.side(row);
        side.product_with(&N::from(if side.relation == Relation::Equal { 0 } else { -1 }), self.vector(LIFT))
    }

    /// The products of a row with the whole frame.
    #[inline(never)]
    fn fill_products(&self, row: usize, products: &mut Products<N>) {
        let side = self.rows.side(row);
        products.clear();
        products.extend(self.frame.chunks_exact(self.width).map(|vector| side.product(vector)));
        products[LIFT] = self.lift_product(row);
    }

    /// Slides the frame along an edge onto a row, which that edge leaves from then on.
    #[inline(never)]
    fn pivot(&mut self, row: usize, edge: usize, products: &[N::Product]) -> Fits {
        spend(self.frame.len() + 4 * self.rows.term_count());
        let (width, position) = (self.width, FIRST_EDGE + edge);
        let (before, rest) = self.frame.split_at_mut(position * width);
        let (pivot, after) = rest.split_at_mut(width);
        for (block, values) in [(before, &products[..position]), (after, &products[position + 1..])] {
            for (index, value) in values.iter().enumerate().filter(|value| N::product_sign(value.1).is_ne()) {
                N::eliminate(&mut block[index * width..][..width], value, pivot, &products[position])?;
            }
        }
        if N::product_sign(&products[position]).is_lt() {
            N::negate(pivot);
        }
        let released = std::mem::replace(&mut self.edges[edge], row);
        if released != FREE {
            self.rows.heads[released].state = State::Loose;
        }
        self.rows.heads[row].state = State::Tight;
        self.checked = 0;
        Ok(())
    }

    /// Confines the frame to a row's hyperplane. False if the equalities contradict that.
    #[inline(never)]
    fn make_equality(&mut self, row: usize) -> Fits<bool> {
        self.rows.heads[row].relation = Relation::Equal;
        let mut products = Products::<N>::new();
        self.fill_products(row, &mut products);
        let crossing = (0..self.edges.len()).filter(|edge| N::product_sign(&products[FIRST_EDGE + edge]).is_ne());
        let Some(edge) = crossing.max_by_key(|&edge| self.edges[edge]) else {
            self.rows.heads[row].state = State::Dropped;
            return Ok(N::product_sign(&products[CORNER]).is_eq());
        };
        self.pivot(row, edge, &products)?;
        self.edges.remove(edge);
        self.frame.drain((FIRST_EDGE + edge) * self.width..(FIRST_EDGE + edge + 1) * self.width);
        Ok(true)
    }

    /// The last row that the lifted corner violates.
    #[inline]
    fn violated_row(&self) -> Option<usize> {
        let corner = self.corner();
        (self.checked..self.rows.heads.len()).rev().find(|&row| {
            self.rows.heads[row].state == State::Loose
                && self.rows.side(row).sign_at(corner).then_with(|| N::product_sign(&self.lift_product(row))).is_lt()
        })
    }

    /// An edge along which a row grows: a free one, or else the one that leaves the last row.
    ///
    /// Taking the last row at every choice is Bland's rule, so no sequence of pivots repeats.
    #[inline]
    fn rising_edge(&self, slope: impl Fn(usize) -> Ordering) -> Option<usize> {
        let rises = |&edge: &usize| if self.edges[edge] == FREE { slope(edge).is_ne() } else { slope(edge).is_gt() };
        (0..self.edges.len()).filter(rises).max_by_key(|&edge| self.edges[edge])
    }

    /// Moves the lifted corner into the relative interior, and makes all equalities explicit. False if there is no point.
    #[inline(never)]
    pub fn solve(&mut self) -> Fits<bool> {
        let mut products = Products::<N>::new();
        while let Some(row) = self.violated_row() {
            self.fill_products(row, &mut products);
            let slope = |edge: usize| N::product_sign(&products[FIRST_EDGE + edge]);
            if let Some(edge) = self.rising_edge(slope) {
                self.pivot(row, edge, &products)?;
                continue;
            }
            if N::product_sign(&products[CORNER]).is_lt() {
                return Ok(false);
            }
            let opposed = (0..self.edges.len()).filter(|&edge| slope(edge).is_lt()).map(|edge| self.edges[edge]);
            let flat: SmallVec<[usize; 8]> = opposed.chain([row]).collect();
            if flat.iter().any(|&row| self.rows.heads[row].relation == Relation::Greater) {
                return Ok(false);
            }
            for row in flat {
                self.make_equality(row)?;
            }
        }
        self.checked = self.rows.heads.len();
        Ok(true)
    }

    /// The last of the rows that the corner meets first in a direction, with its products with both.
    #[inline(never)]
    fn blocking_row(&self, direction: &[N]) -> Fits<Option<(usize, N, N)>> {
        let mut first: Option<(usize, N, N)> = None;
        for row in (0..self.rows.heads.len()).rev().filter(|&row| self.rows.heads[row].state == State::Loose) {
            let side = self.rows.side(row);
            let slope = side.product(direction);
            if N::product_sign(&slope).is_ge() {
                continue;
            }
            let (height, slope) = (N::narrow(side.product(self.corner()))?, N::narrow(slope)?);
            if height.sign().is_eq() {
                return Ok(Some((row, height, slope)));
            }
            if first.as_ref().is_none_or(|best| N::multiply(&height, &best.2) > N::multiply(&best.1, &slope)) {
                first = Some((row, height, slope));
            }
        }
        Ok(first)
    }

    /// Moves the corner to where the row is greatest on the closure. False if it has no bound.
    ///
    /// The system must have been solved. The lift is not kept inside, so afterwards it is only good for climbing.
    #[inline(never)]
    pub fn climb(&mut self, objective: Side<'_, N>) -> Fits<bool> {
        let mut products = Products::<N>::new();
        while let Some(edge) = self.rising_edge(|edge| objective.sign_at(self.vector(FIRST_EDGE + edge))) {
            let position = FIRST_EDGE + edge;
            if objective.sign_at(self.vector(position)).is_lt() {
                N::negate(&mut self.frame[position * self.width..][..self.width]);
            }
            let Some((row, ..)) = self.blocking_row(self.vector(position))? else { return Ok(false) };
            self.fill_products(row, &mut products);
            products[LIFT] = 0.into();
            self.pivot(row, edge, &products)?;
        }
        Ok(true)
    }

    /// A point of the relative interior of a solved system: halfway from the corner to where the lift leaves.
    pub fn inner_point(&self) -> Fits<Vec<N>> {
        let mut point = self.corner().to_vec();
        let mut direction = self.vector(LIFT).to_vec();
        direction[0] = N::from(0);
        match self.blocking_row(&direction)? {
            Some((_, height, slope)) => {
                N::eliminate(&mut point, &height.into(), &direction, &N::multiply(&slope, &N::from(2)))?;
            }
            None => N::add(&mut point, &direction)?,
        }
        Ok(point)
    }
}
