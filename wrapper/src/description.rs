//! Both descriptions of a polyhedron, copied out of PPL, and the questions that they answer by signs alone.

use fixedbitset::FixedBitSet;
use nnc_polyhedra::{Bounds, Constraint, Generator, GeneratorKind, Relation};

use crate::{Direct, Result, Topology};

pub(crate) struct Description {
    /// None redundant.
    pub(crate) constraints: Vec<Constraint>,
    /// Sorted, so points come first.
    pub(crate) generators: Vec<Generator>,
    pub(crate) bounds: Bounds,
    /// Whether PPL's object holds so many redundant rows that it is better built afresh.
    pub(crate) is_bloated: bool,
}

/// How a polyhedron lies relative to a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Inside,
    Outside,
    /// Neither is known. For an inequality, points lie on both sides.
    Across,
}

impl Description {
    pub(crate) fn empty(dimension: usize) -> Self {
        let bounds = Bounds::around(dimension, &[]);
        Self { constraints: vec![Constraint::unsatisfiable()], generators: Vec::new(), bounds, is_bloated: false }
    }

    /// PPL's extra dimension for strictness leaves redundant rows in a converted polyhedron. Its own way to drop
    /// them solves a linear program and discards the other description, so they are dropped from the copy instead.
    pub(crate) fn read<T: Topology>(dimension: usize, polyhedron: &Direct<T>) -> Result<Self> {
        if polyhedron.is_empty()? {
            return Ok(Self::empty(dimension));
        }
        polyhedron.convert()?;
        let (mut constraints, mut generators) = (polyhedron.stored_constraints()?, polyhedron.stored_generators()?);
        let stored = constraints.len();
        generators.sort_unstable();
        drop_redundant_constraints(&mut constraints, &generators);
        if constraints.iter().all(|constraint| constraint.relation() != Relation::Greater) {
            // Every vertex of a closed set is among its points.
            generators.retain(|generator| generator.kind() != GeneratorKind::ClosurePoint);
        }
        drop_redundant_points(&mut generators, &constraints);
        let is_bloated = stored > constraints.len() + constraints.len() / 4 + 1;
        Ok(Self { bounds: Bounds::around(dimension, &generators), constraints, generators, is_bloated })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.generators.is_empty()
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.constraints.iter().all(|constraint| constraint.relation() != Relation::Greater)
    }

    pub(crate) fn entails(&self, constraint: &Constraint) -> bool {
        self.generators.iter().all(|generator| constraint.admits(generator))
    }

    pub(crate) fn admits(&self, generator: &Generator) -> bool {
        self.constraints.iter().all(|constraint| constraint.admits(generator))
    }

    pub(crate) fn contains(&self, other: &Self) -> bool {
        self.bounds.may_contain(&other.bounds) && other.generators.iter().all(|generator| self.admits(generator))
    }

    pub(crate) fn side(&self, constraint: &Constraint) -> Side {
        if self.entails(constraint) {
            Side::Inside
        } else if constraint.negation().any(|outside| self.entails(&outside)) {
            Side::Outside
        } else {
            Side::Across
        }
    }

    /// The constraints that cut it, or `None` if one of them leaves nothing.
    pub(crate) fn cuts(&self, constraints: &[Constraint]) -> Option<Vec<Constraint>> {
        let mut cuts = Vec::new();
        for constraint in constraints {
            match self.side(constraint) {
                Side::Inside => {}
                Side::Outside => return None,
                Side::Across => cuts.push(constraint.clone()),
            }
        }
        Some(cuts)
    }

    pub(crate) fn has_point_in(&self, other: &Self) -> bool {
        points(&self.generators).iter().any(|point| other.admits(point))
    }

    /// True only if the union is not convex: a generator outside `other`'s closure lies on a face that `other` reaches
    /// beyond, so that a segment from there to `other` starts outside both.
    pub(crate) fn leaves_gap_to(&self, other: &Self) -> bool {
        let closure: Vec<Constraint> = other.constraints.iter().map(Constraint::closure).collect();
        let outside: Vec<&Generator> =
            self.generators.iter().filter(|generator| !closure.iter().all(|row| row.admits(generator))).collect();
        self.constraints.iter().any(|constraint| {
            let boundary = constraint.with_relation(Relation::Equal);
            outside.iter().any(|generator| boundary.admits(generator)) && !other.entails(&constraint.closure())
        })
    }
}

fn points(sorted: &[Generator]) -> &[Generator] {
    &sorted[..sorted.partition_point(|generator| generator.kind() == GeneratorKind::Point)]
}

fn boundaries(constraints: &[Constraint]) -> impl Iterator<Item = Constraint> {
    constraints.iter().map(|constraint| constraint.with_relation(Relation::Equal))
}

fn bit_set(bits: impl ExactSizeIterator<Item = bool>) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(bits.len());
    bits.enumerate().for_each(|(index, bit)| set.set(index, bit));
    set
}

/// Whether no other set contains this one. Of equal sets, the last counts.
fn is_maximal(sets: &[FixedBitSet], index: usize) -> bool {
    let set = &sets[index];
    let hides =
        |(at, other): (usize, &FixedBitSet)| at != index && set.is_subset(other) && (at > index || set != other);
    !sets.iter().enumerate().any(hides)
}

/// An inequality is needed if it touches the closure in a face that no other inequality's face contains, or, when it
/// is strict, no other strict one's. PPL has already made the equalities explicit and independent.
fn drop_redundant_constraints(constraints: &mut Vec<Constraint>, generators: &[Generator]) {
    let places = generators.partition_point(|generator| !generator.kind().is_direction());
    let face = |boundary: Constraint| bit_set(generators.iter().map(|generator| boundary.admits(generator)));
    // Equalities come first and strict rows last, where they win ties.
    constraints.sort_unstable_by(|a, b| (a.relation(), a).cmp(&(b.relation(), b)));
    let start = |relation| constraints.partition_point(|constraint| constraint.relation() < relation);
    let (first_inequality, first_strict) = (start(Relation::GreaterOrEqual), start(Relation::Greater));
    let faces: Vec<FixedBitSet> = boundaries(constraints).map(face).collect();
    let mut is_needed = (0..faces.len()).map(|index| {
        let rivals = if index < first_strict { first_inequality } else { first_strict };
        index < rivals || faces[index].contains_any_in_range(..places) && is_maximal(&faces[rivals..], index - rivals)
    });
    constraints.retain(|_| is_needed.next().unwrap_or(true));
}

/// A point is needed only if no other point lies in the smallest face that holds it.
fn drop_redundant_points(generators: &mut Vec<Generator>, constraints: &[Constraint]) {
    let points = points(generators);
    if points.len() < 2 {
        return;
    }
    let boundaries: Vec<Constraint> = boundaries(constraints).collect();
    let touched = |point| bit_set(boundaries.iter().map(|boundary| boundary.admits(point)));
    let faces: Vec<FixedBitSet> = points.iter().map(touched).collect();
    let mut is_needed = (0..faces.len()).map(|index| is_maximal(&faces, index));
    generators.retain(|_| is_needed.next().unwrap_or(true));
}
