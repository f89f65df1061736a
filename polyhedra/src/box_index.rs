//! A spatial index over boxes of any dimension, bounded or not.
//!
//! New boxes wait in a short list. When it fills, it joins the smaller trees to form a larger one, so that each
//! box is built into a tree a logarithmic number of times.

use std::ops::Range;

use smallvec::SmallVec;

use crate::Bounds;

const LEAF_SIZE: usize = 8;
const WAITING_SIZE: usize = 48;

type Interval = [f64; 2];
pub(crate) type Ids = SmallVec<[usize; 24]>;

/// Boxes in one flat allocation.
#[derive(Clone, Debug, Default)]
struct Boxes {
    ids: Vec<usize>,
    intervals: Vec<Interval>,
}

#[derive(Clone, Debug, Default)]
struct Tree {
    boxes: Boxes,
    /// In preorder: the boxes under each node, and the first node that is not under it.
    nodes: Vec<(Range<usize>, usize)>,
    hulls: Vec<Interval>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BoxIndex {
    waiting: Boxes,
    /// Largest first.
    trees: Vec<Tree>,
}

#[inline]
fn overlap(query: &[Interval], intervals: &[Interval], at: usize) -> bool {
    let other = &intervals[at * query.len()..][..query.len()];
    let meet = |a: &Interval, b: &Interval| (a[0] <= b[1]) & (b[0] <= a[1]);
    match (query, other) {
        ([a, b, c], [d, e, f]) => meet(a, d) & meet(b, e) & meet(c, f),
        ([a, b, c, d], [e, f, g, h]) => meet(a, e) & meet(b, f) & meet(c, g) & meet(d, h),
        _ => query.iter().zip(other).all(|(a, b)| meet(a, b)),
    }
}

impl Boxes {
    fn push(&mut self, id: usize, intervals: &[Interval]) {
        self.ids.push(id);
        self.intervals.extend_from_slice(intervals);
    }

    #[inline]
    fn scan(&self, range: Range<usize>, query: &[Interval], accept: &impl Fn(&[Interval]) -> bool, found: &mut Ids) {
        for at in range {
            if overlap(query, &self.intervals, at) && accept(&self.intervals[at * query.len()..][..query.len()]) {
                found.push(self.ids[at]);
            }
        }
    }

    fn entries(&self, dimension: usize) -> impl Iterator<Item = (usize, &[Interval])> {
        self.ids.iter().enumerate().map(move |(at, &id)| (id, &self.intervals[at * dimension..][..dimension]))
    }
}

impl Tree {
    fn build(&mut self, entries: &mut [(usize, &[Interval])], dimension: usize) {
        let (node, start) = (self.nodes.len(), self.boxes.ids.len());
        self.nodes.push((start..start + entries.len(), 0));
        self.hulls.extend((0..dimension).map(|axis| {
            let empty = [f64::INFINITY, f64::NEG_INFINITY];
            entries.iter().fold(empty, |hull, (_, own)| widest(hull, own[axis]))
        }));
        let axes = 0..if entries.len() > LEAF_SIZE { dimension } else { 0 };
        match axes.min_by_key(|&axis| overlaps(entries, axis)) {
            None => entries.iter().for_each(|(id, intervals)| self.boxes.push(*id, intervals)),
            Some(axis) => {
                let half = entries.len() / 2;
                entries.select_nth_unstable_by(half, |a, b| centre(a.1[axis]).total_cmp(&centre(b.1[axis])));
                let (low, high) = entries.split_at_mut(half);
                self.build(low, dimension);
                self.build(high, dimension);
            }
        }
        self.nodes[node].1 = self.nodes.len();
    }

    fn search(&self, query: &[Interval], accept: &impl Fn(&[Interval]) -> bool, found: &mut Ids) {
        let mut node = 0;
        while let Some((range, next)) = self.nodes.get(node) {
            if !overlap(query, &self.hulls, node) {
                node = *next;
                continue;
            }
            node += 1;
            if node == *next {
                self.boxes.scan(range.clone(), query, accept, found);
            }
        }
    }
}

fn widest(a: Interval, b: Interval) -> Interval {
    [if b[0] < a[0] { b[0] } else { a[0] }, if b[1] > a[1] { b[1] } else { a[1] }]
}

/// Unbounded intervals sort to the ends, where they spoil the fewest nodes.
fn centre([low, high]: Interval) -> f64 {
    if low == f64::NEG_INFINITY { low } else { low + high }
}

/// How many of a sample of pairs overlap on an axis. Unlike a width, this does not depend on the axis's unit.
fn overlaps(entries: &[(usize, &[Interval])], axis: usize) -> usize {
    let pairs = (0..entries.len().min(16)).map(|k| [k * 7919, k * 104_729 + entries.len() / 2]);
    pairs
        .map(|pair| pair.map(|at| entries[at % entries.len()].1[axis]))
        .filter(|[a, b]| a[0] <= b[1] && b[0] <= a[1])
        .count()
}

impl BoxIndex {
    /// Adds a box. Boxes whose id is no longer `alive` may be dropped on the way.
    pub fn insert(&mut self, id: usize, bounds: &Bounds, alive: impl Fn(usize) -> bool) {
        self.waiting.push(id, &bounds.ranges);
        if self.waiting.ids.len() < WAITING_SIZE {
            return;
        }
        let mut parts = vec![std::mem::take(&mut self.waiting)];
        let mut count = WAITING_SIZE;
        while let Some(tree) = self.trees.pop_if(|tree| tree.boxes.ids.len() <= 3 * count) {
            count += tree.boxes.ids.len();
            parts.push(tree.boxes);
        }
        let dimension = bounds.ranges.len();
        let mut entries: Vec<_> =
            parts.iter().flat_map(|part| part.entries(dimension)).filter(|entry| alive(entry.0)).collect();
        let mut tree = Tree::default();
        tree.build(&mut entries, dimension);
        self.trees.push(tree);
    }

    /// The ids of the boxes that meet `bounds`, roughly from old to new.
    pub fn search(&self, bounds: &Bounds) -> Ids {
        self.search_where(bounds, &|_| true)
    }

    /// The ids of the boxes that `bounds` may contain.
    pub fn search_inside(&self, bounds: &Bounds) -> Ids {
        self.search_where(bounds, &|ranges| bounds.may_contain_ranges(ranges))
    }

    fn search_where(&self, bounds: &Bounds, accept: &impl Fn(&[Interval]) -> bool) -> Ids {
        let mut found = Ids::new();
        self.trees.iter().for_each(|tree| tree.search(&bounds.ranges, accept, &mut found));
        self.waiting.scan(0..self.waiting.ids.len(), &bounds.ranges, accept, &mut found);
        found
    }
}
