//! PPL as a back end of the [`Polyhedron`] trait, whose methods panic where the `try_` methods fail.

use std::borrow::Cow;

use nnc_polyhedra::{AffineMap, Bounds, Constraint, Generator, Polyhedron};

use crate::{NncPolyhedron, Result};

#[track_caller]
pub(crate) fn or_panic<T>(result: Result<T>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

macro_rules! delegate {
    ($($name:ident = $fallible:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[track_caller]
        fn $name(&self, $($argument: $type),*) -> $output {
            or_panic(self.$fallible($($argument),*))
        }
    )*};
}

impl Polyhedron for NncPolyhedron {
    const BACKEND: &'static str = "ppl";
    const PARALLEL: bool = false;

    #[track_caller]
    fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Self {
        or_panic(Self::try_from_constraints(dimension, constraints))
    }

    #[track_caller]
    fn from_generators(dimension: usize, generators: &[Generator]) -> Self {
        or_panic(Self::try_from_generators(dimension, generators))
    }

    fn dimension(&self) -> usize {
        Self::dimension(self)
    }

    fn constraints(&self) -> Cow<'_, [Constraint]> {
        or_panic(self.try_constraints()).into()
    }

    fn generators(&self) -> Cow<'_, [Generator]> {
        or_panic(self.try_generators()).into()
    }

    fn bounds(&self) -> &Bounds {
        &or_panic(self.description()).bounds
    }

    delegate! {
        is_empty = try_is_empty() -> bool;
        constrain = try_constrain(constraints: &[Constraint]) -> Self;
        meet = try_meet(other: &Self) -> Self;
        contains = try_contains(other: &Self) -> bool;
        intersects = try_intersects(other: &Self) -> bool;
        entails = try_entails(constraint: &Constraint) -> bool;
        closure = try_closure() -> Self;
        hull = try_hull(other: &Self) -> Self;
        exact_hull = try_exact_hull(other: &Self) -> Option<Self>;
        image = try_image(map: &AffineMap) -> Self;
        preimage = try_preimage(map: &AffineMap) -> Self;
        resize = try_resize(dimension: usize) -> Self;
        forget = try_forget(variables: &[usize]) -> Self;
        positive_post_flow = try_positive_post_flow(rates: &Self) -> Self;
    }
}
