//! A non-empty set in one of its two forms, and the rule that chooses between them.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::number::{Fits, Overflow};
use super::sparse::Sparse;
use super::tier::{ShapeOf, Stored, Tier, as_stored};
use crate::Bounds;

/// In fewer dimensions a polyhedron has about as many vertices as constraints, so it always keeps its generators.
const SPARSE_FROM_DIMENSION: usize = 6;
/// With this many constraints for each generator, generators are the better description in any dimension.
const CONSTRAINTS_PER_GENERATOR: usize = 4;

/// The form is fixed when the set is made. The other one is derived on demand, and never chooses a path.
pub(super) enum Form {
    Double { stored: Stored, sparse: OnceLock<Box<Sparse>> },
    Sparse { sparse: Box<Sparse>, stored: OnceLock<Box<Stored>> },
}

pub(super) struct Body {
    pub form: Form,
    bounds: OnceLock<Bounds>,
}

/// Whether every polyhedron of this space keeps its generators, however many they are.
#[inline]
pub(super) fn is_low(dimension: usize) -> bool {
    dimension < SPARSE_FROM_DIMENSION
}

impl Body {
    #[inline]
    pub fn from_stored(stored: Stored) -> Self {
        Self { form: Form::Double { stored, sparse: OnceLock::new() }, bounds: OnceLock::new() }
    }

    pub fn from_sparse(sparse: Sparse) -> Self {
        Self { form: Form::Sparse { sparse: Box::new(sparse), stored: OnceLock::new() }, bounds: OnceLock::new() }
    }

    #[inline]
    pub fn is_double(&self) -> bool {
        matches!(self.form, Form::Double { .. })
    }

    pub fn is_small(&self) -> bool {
        matches!(self.form, Form::Double { stored: Stored::Small(_), .. })
    }

    /// The double description in one representation, if the set was made with one that fits.
    #[inline]
    pub fn view<T: Tier>(&self) -> Fits<Cow<'_, ShapeOf<T>>> {
        if let Form::Double { stored, .. } = &self.form { T::view(stored) } else { Err(Overflow) }
    }

    /// The double description, which may take a conversion.
    #[inline]
    pub fn stored(&self, dimension: usize) -> &Stored {
        match &self.form {
            Form::Double { stored, .. } => stored,
            Form::Sparse { sparse, stored } => stored.get_or_init(|| {
                Box::new(Stored::from_constraints(dimension, &sparse.given_constraints()).expect("a body has a point"))
            }),
        }
    }

    pub fn sparse(&self) -> &Sparse {
        match &self.form {
            Form::Sparse { sparse, .. } => sparse,
            Form::Double { stored, sparse } => sparse.get_or_init(|| {
                Box::new(as_stored!(stored, shape => Sparse::from_minimal(shape.width - 1, &shape.to_constraints())))
            }),
        }
    }

    /// Whether an operation on it goes on with generators when they outgrow the smallest representation.
    pub fn keeps_generators(&self) -> bool {
        let Form::Double { stored, .. } = &self.form else { return false };
        as_stored!(stored, shape => {
            is_low(shape.width - 1) || shape.constraint_count() > CONSTRAINTS_PER_GENERATOR * shape.ray_count.max(shape.width)
        })
    }

    /// Whether an operation on both goes on with generators when they outgrow the smallest representation.
    pub fn keeps_generators_with(&self, other: &Self) -> bool {
        self.is_double() && other.is_double() && (self.keeps_generators() || other.keeps_generators())
    }

    /// Whether it is closed and bounded.
    pub fn is_polytope(&self) -> bool {
        match &self.form {
            Form::Double { stored, .. } => as_stored!(stored, shape => shape.is_polytope()),
            Form::Sparse { sparse, .. } => sparse.is_closed() && self.bounds().is_finite(),
        }
    }

    #[inline]
    pub fn bounds(&self) -> &Bounds {
        self.bounds.get_or_init(|| match &self.form {
            Form::Double { stored, .. } => as_stored!(stored, shape => shape.bounds()),
            Form::Sparse { sparse, .. } => sparse.bounds(),
        })
    }

    /// A filter on both boxes, which passes if one is not at hand. Only an exact test may rely on it.
    pub fn boxes_allow(&self, other: &Self, filter: fn(&Bounds, &Bounds) -> bool) -> bool {
        self.bounds.get().zip(other.bounds.get()).is_none_or(|(own, others)| filter(own, others))
    }
}
