//! The public value: an immutable, shared PPL polyhedron and what is known about it.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use nnc_polyhedra::{Constraint, Generator, GeneratorKind, Relation};

use crate::description::Description;
use crate::error::check_dimension;
use crate::topology::check_constraints;
use crate::{Closed, Direct, Nnc, Result, Topology};

/// A polyhedron that may have strict inequalities. It implements [`Polyhedron`](crate::Polyhedron).
///
/// ```
/// use ppl_polyhedra::{NncPolyhedron, Polyhedron, Variable};
///
/// let x = Variable(0);
/// let open = NncPolyhedron::from_constraints(1, &[x.greater_than(0), x.less_than(1)]);
/// assert!(open.closure().contains(&open) && !open.contains(&open.closure()));
/// ```
pub type NncPolyhedron = PplPolyhedron<Nnc>;

/// A polyhedron that is closed by construction, which costs PPL less.
///
/// ```
/// use ppl_polyhedra::{ClosedPolyhedron, Error, Variable};
///
/// let half_line = ClosedPolyhedron::try_from_constraints(1, &[Variable(0).at_least(0)])?;
/// assert_eq!(half_line.try_constrain(&[Variable(0).less_than(1)]).unwrap_err(), Error::NotClosed);
/// # Ok::<(), Error>(())
/// ```
pub type ClosedPolyhedron = PplPolyhedron<Closed>;

/// An immutable convex polyhedron held by PPL: an [`NncPolyhedron`] or a [`ClosedPolyhedron`].
///
/// A clone shares the value and does not call PPL. Both descriptions are computed on first use and kept.
/// Each method that can fail starts with `try_` and returns an [`Error`](crate::Error). Any does so if PPL fails.
pub struct PplPolyhedron<T: Topology>(Arc<Shared<T>>);

struct Shared<T: Topology> {
    dimension: usize,
    /// `None` for a set that was known to be empty from the start.
    object: Option<Direct<T>>,
    /// Whether PPL holds just a list of constraints that nothing has used yet.
    is_untouched: AtomicBool,
    is_empty: OnceLock<bool>,
    description: OnceLock<Description>,
    /// The same set without the redundant rows of `object`.
    rebuilt: OnceLock<Direct<T>>,
    closure: OnceLock<PplPolyhedron<T>>,
}

/// No cell is locked while PPL works. Threads that race compute equal values, and the first is kept.
fn cached<V>(cell: &OnceLock<V>, compute: impl FnOnce() -> Result<V>) -> Result<&V> {
    match cell.get() {
        Some(value) => Ok(value),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}

impl<T: Topology> PplPolyhedron<T> {
    fn new(dimension: usize, object: Option<Direct<T>>) -> Self {
        Self(Arc::new(Shared {
            dimension,
            object,
            is_untouched: AtomicBool::new(false),
            is_empty: OnceLock::new(),
            description: OnceLock::new(),
            rebuilt: OnceLock::new(),
            closure: OnceLock::new(),
        }))
    }

    pub(crate) fn try_from_object(object: Direct<T>) -> Result<Self> {
        let dimension = object.dimension()?;
        check_dimension(dimension).map(|()| Self::new(dimension, Some(object)))
    }

    /// PPL's object, as lazy as it is.
    pub(crate) fn object(&self) -> Result<&Direct<T>> {
        self.0.object.as_ref().map_or_else(|| self.operand(), Ok)
    }

    /// A polyhedron in the same space.
    pub(crate) fn sibling(&self, object: Direct<T>) -> Self {
        Self::new(self.0.dimension, Some(object))
    }

    pub(crate) fn empty_sibling(&self) -> Self {
        Self::new(self.0.dimension, None)
    }

    pub(crate) fn known_non_empty(self) -> Self {
        self.0.is_empty.get_or_init(|| false);
        self
    }

    fn untouched(dimension: usize, object: Direct<T>) -> Self {
        let polyhedron = Self::new(dimension, Some(object));
        polyhedron.0.is_untouched.store(true, Ordering::Relaxed);
        polyhedron
    }

    pub(crate) fn is_same_value(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub(crate) fn description(&self) -> Result<&Description> {
        cached(&self.0.description, || {
            self.0.is_untouched.store(false, Ordering::Relaxed);
            match &self.0.object {
                Some(object) => Description::read(self.0.dimension, object),
                None => Ok(Description::empty(self.0.dimension)),
            }
        })
    }

    /// The PPL object to start an operation from. It is converted, so work on a copy is incremental, and it has few
    /// redundant rows, so they do not pile up along a chain of operations.
    pub(crate) fn operand(&self) -> Result<&Direct<T>> {
        let description = self.description()?;
        match &self.0.object {
            Some(object) if !description.is_bloated => Ok(object),
            _ => cached(&self.0.rebuilt, || {
                let object = Direct::from_constraints(self.0.dimension, &description.constraints)?;
                object.convert().map(|()| object)
            }),
        }
    }

    /// The points that satisfy all the constraints.
    ///
    /// # Errors
    /// If a variable lies outside the space, the new space is too large or a closed polyhedron gets something open.
    pub fn try_from_constraints(dimension: usize, constraints: &[Constraint]) -> Result<Self> {
        Ok(Self::untouched(dimension, Direct::from_constraints(dimension, constraints)?))
    }

    /// The set that the generators span. It is empty if none is a point. Zero directions are ignored.
    ///
    /// # Errors
    /// If a variable lies outside the space, the new space is too large or a closed polyhedron gets something open.
    pub fn try_from_generators(dimension: usize, generators: &[Generator]) -> Result<Self> {
        if generators.is_empty() {
            return Self::try_empty(dimension);
        }
        Ok(Self::new(dimension, Some(Direct::from_generators(dimension, generators)?)))
    }

    /// The whole space.
    ///
    /// # Errors
    /// If the new space is too large.
    pub fn try_universe(dimension: usize) -> Result<Self> {
        Self::try_from_constraints(dimension, &[])
    }

    /// The empty set.
    ///
    /// # Errors
    /// If the new space is too large.
    pub fn try_empty(dimension: usize) -> Result<Self> {
        check_dimension(dimension).map(|()| Self::new(dimension, None))
    }

    /// The dimension of the space.
    pub fn dimension(&self) -> usize {
        self.0.dimension
    }

    /// Whether it has no point.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_is_empty(&self) -> Result<bool> {
        let compute = || match (self.0.description.get(), &self.0.object) {
            (Some(description), _) => Ok(description.is_empty()),
            (None, None) => Ok(true),
            (None, Some(object)) => {
                self.0.is_untouched.store(false, Ordering::Relaxed);
                object.is_empty()
            }
        };
        cached(&self.0.is_empty, compute).copied()
    }

    /// Its constraints, none redundant. An empty set has the one [`Constraint::unsatisfiable`].
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_constraints(&self) -> Result<&[Constraint]> {
        Ok(&self.description()?.constraints)
    }

    /// Its generators. An empty set has none.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_generators(&self) -> Result<&[Generator]> {
        Ok(&self.description()?.generators)
    }

    /// Whether it fits in a box.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_is_bounded(&self) -> Result<bool> {
        Ok(!self.try_generators()?.iter().any(|generator| generator.kind().is_direction()))
    }

    /// The dimension of the smallest affine space that holds it, unless it is empty.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_affine_dimension(&self) -> Result<Option<usize>> {
        let equalities = self.try_constraints()?.iter().filter(|row| row.relation() == Relation::Equal).count();
        Ok((!self.try_is_empty()?).then(|| self.dimension() - equalities))
    }

    /// The part that satisfies all the constraints.
    ///
    /// # Errors
    /// If a variable lies outside the space or a closed polyhedron gets something open.
    pub fn try_constrain(&self, constraints: &[Constraint]) -> Result<Self> {
        check_constraints::<T>(self.dimension(), constraints)?;
        if constraints.is_empty() {
            return Ok(self.clone());
        }
        // A value that is used once is not worth converting; one that is used again is.
        if let (true, Some(object)) = (self.0.is_untouched.swap(false, Ordering::Relaxed), &self.0.object) {
            return Ok(Self::untouched(self.dimension(), object.copy()?.constrain(constraints)?));
        }
        match self.description()?.cuts(constraints) {
            Some(cuts) => self.cut(&cuts),
            None => Ok(self.empty_sibling()),
        }
    }

    /// Applies constraints that [`Description::cuts`] has chosen.
    pub(crate) fn cut(&self, cuts: &[Constraint]) -> Result<Self> {
        if cuts.is_empty() {
            return Ok(self.clone());
        }
        let description = self.description()?;
        let part = self.sibling(self.operand()?.copy()?.constrain(cuts)?);
        let survives = |row: &Generator| row.kind() == GeneratorKind::Point && cuts.iter().all(|cut| cut.admits(row));
        let is_one_inequality = matches!(cuts, [cut] if cut.relation() != Relation::Equal);
        Ok(if is_one_inequality || description.generators.iter().any(survives) { part.known_non_empty() } else { part })
    }

    /// The topological closure.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_closure(&self) -> Result<Self> {
        let description = self.description()?;
        if description.is_closed() {
            return Ok(self.clone());
        }
        let compute = || {
            let relaxed: Vec<Constraint> = description.constraints.iter().map(Constraint::closure).collect();
            Ok(self.sibling(Direct::from_constraints(self.dimension(), &relaxed)?).known_non_empty())
        };
        cached(&self.0.closure, compute).cloned()
    }

    /// Writes the constraints with the given names for the variables, as in `x >= 0 & x - y < 3`.
    pub fn display<'a, S: AsRef<str>>(&'a self, names: &'a [S]) -> impl fmt::Display + 'a {
        Named { polyhedron: self, names }
    }
}

impl NncPolyhedron {
    /// Its closure, as a closed polyhedron.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_to_closed(&self) -> Result<ClosedPolyhedron> {
        let relaxed: Vec<Constraint> = self.try_constraints()?.iter().map(Constraint::closure).collect();
        ClosedPolyhedron::try_from_constraints(self.dimension(), &relaxed)
    }
}

impl ClosedPolyhedron {
    /// The same set, as a polyhedron that takes strict inequalities.
    ///
    /// # Errors
    /// Only if PPL fails.
    pub fn try_to_nnc(&self) -> Result<NncPolyhedron> {
        NncPolyhedron::try_from_constraints(self.dimension(), self.try_constraints()?)
    }
}

impl<T: Topology> Clone for PplPolyhedron<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

struct Named<'a, T: Topology, S> {
    polyhedron: &'a PplPolyhedron<T>,
    names: &'a [S],
}

impl<T: Topology, S: AsRef<str>> fmt::Display for Named<'_, T, S> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.polyhedron.try_constraints() {
            Ok([]) => out.write_str("true"),
            Ok([first, rest @ ..]) => {
                write!(out, "{}", first.display(self.names))?;
                rest.iter().try_for_each(|constraint| write!(out, " & {}", constraint.display(self.names)))
            }
            Err(error) => write!(out, "<{error}>"),
        }
    }
}

impl<T: Topology> fmt::Display for PplPolyhedron<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(out)
    }
}

impl<T: Topology> fmt::Debug for PplPolyhedron<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{{{self}}} in dimension {}", self.dimension())
    }
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::{Polyhedron, Variable};

    use super::*;

    #[test]
    fn redundant_rows_do_not_pile_up_along_a_chain() {
        let (x, y, z) = (Variable(0), Variable(1), Variable(2));
        let cube = |at: [i64; 3]| {
            let sides = [x, y, z].into_iter().zip(at).flat_map(|(v, at)| [v.greater_than(at), v.at_most(at + 3)]);
            NncPolyhedron::from_constraints(3, &sides.collect::<Vec<_>>())
        };
        let mut chain = cube([0, 0, 0]);
        for step in 1..=12 {
            let cut = (x * (step % 3 + 1) - y * (step % 4) + z).less_than(20 + step);
            chain = chain.hull(&cube([step * 5 % 11, step * 7 % 13, step * 3 % 7])).constrain(&[cut]);
            let stored = chain.operand().unwrap().stored_constraints().unwrap().len();
            assert!(stored <= chain.constraints().len() * 5 / 4 + 1, "{stored} rows for {chain}");
        }
    }
}
