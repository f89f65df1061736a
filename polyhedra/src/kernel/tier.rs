//! The three representations of a shape, and moving between them.

use std::borrow::Cow;
use std::cell::RefCell;

use dashu_int::IBig;

use super::bits::{Bits, LongBits};
use super::cut::Outcome;
use super::number::{Fits, Number, Overflow};
use super::shape::Shape;
use super::workspace::Workspace;
use crate::Constraint;

/// A shape in the smallest representation that holds it.
#[derive(Clone, Debug)]
pub(super) enum Stored {
    /// Machine words, and at most 64 inequalities and 64 rays.
    Small(Shape<i64, u64>),
    /// Machine words, and any number of rows.
    Long(Box<Shape<i64, LongBits>>),
    /// Numbers of any size.
    Big(Box<Shape<IBig, LongBits>>),
}

pub(super) type ShapeOf<T> = Shape<<T as Tier>::Number, <T as Tier>::Bits>;

pub(super) trait Tier {
    type Number: Number;
    type Bits: Bits;

    /// The shape in this representation, unless it is stored in a larger one.
    fn view(stored: &Stored) -> Fits<Cow<'_, ShapeOf<Self>>>;
    fn store(shape: ShapeOf<Self>) -> Stored;
    fn with_workspace<R>(run: impl FnOnce(&mut Workspace<Self::Number, Self::Bits>) -> R) -> R;
}

pub(super) struct Small;
pub(super) struct Long;
pub(super) struct Big;

macro_rules! representation {
    ($number:ty, $bits:ty) => {
        type Number = $number;
        type Bits = $bits;

        #[inline]
        fn with_workspace<R>(run: impl FnOnce(&mut Workspace<$number, $bits>) -> R) -> R {
            thread_local!(static WORKSPACE: RefCell<Box<Workspace<$number, $bits>>> = RefCell::new(Workspace::boxed()));
            WORKSPACE.with_borrow_mut(|space| run(space))
        }
    };
}

#[inline(never)]
fn widen<N: Number, B: Bits>(shape: &Shape<i64, B>) -> Fits<Cow<'static, Shape<N, LongBits>>> {
    shape.convert(|&word| Some(N::from_word(word))).map(Cow::Owned).ok_or(Overflow)
}

impl Tier for Small {
    representation!(i64, u64);

    #[inline]
    fn view(stored: &Stored) -> Fits<Cow<'_, ShapeOf<Self>>> {
        if let Stored::Small(shape) = stored { Ok(Cow::Borrowed(shape)) } else { Err(Overflow) }
    }

    #[inline]
    fn store(shape: ShapeOf<Self>) -> Stored {
        Stored::Small(shape)
    }
}

// The larger representations are not inlined: that would gain nothing, and double the time to compile.
impl Tier for Long {
    representation!(i64, LongBits);

    #[inline(never)]
    fn view(stored: &Stored) -> Fits<Cow<'_, ShapeOf<Self>>> {
        match stored {
            Stored::Small(shape) => widen(shape),
            Stored::Long(shape) => Ok(Cow::Borrowed(shape)),
            Stored::Big(_) => Err(Overflow),
        }
    }

    #[inline(never)]
    fn store(shape: ShapeOf<Self>) -> Stored {
        shape.convert(Number::to_word).map_or_else(|| Stored::Long(Box::new(shape)), Stored::Small)
    }
}

impl Tier for Big {
    representation!(IBig, LongBits);

    #[inline(never)]
    fn view(stored: &Stored) -> Fits<Cow<'_, ShapeOf<Self>>> {
        match stored {
            Stored::Small(shape) => widen(shape),
            Stored::Long(shape) => widen(shape),
            Stored::Big(shape) => Ok(Cow::Borrowed(shape)),
        }
    }

    #[inline(never)]
    fn store(shape: ShapeOf<Self>) -> Stored {
        shape.convert(Number::to_word).map_or_else(|| Stored::Big(Box::new(shape)), Long::store)
    }
}

/// Evaluates a fallible expression with `$tier` naming each representation in turn, until one is large enough.
///
/// With a condition the result is an option, and the larger representations are tried only if the condition holds.
macro_rules! in_smallest_tier {
    ($tier:ident => $body:expr) => {
        in_smallest_tier!(if true, $tier => $body).expect("big integers do not overflow")
    };
    (if $may_grow:expr, $tier:ident => $body:expr) => {{
        use $crate::kernel::number::Fits;
        use $crate::kernel::tier::{Big, Long, Small};
        let small = || -> Fits<_> {
            type $tier = Small;
            Ok($body)
        };
        let long = |_| -> Fits<_> {
            type $tier = Long;
            Ok($body)
        };
        let big = |_| -> Fits<_> {
            type $tier = Big;
            Ok($body)
        };
        small().or_else(|overflow| if $may_grow { long(overflow).or_else(big) } else { Err(overflow) }).ok()
    }};
}

/// Evaluates an expression with `$shape` bound to the shape as it is stored.
macro_rules! as_stored {
    ($stored:expr, $shape:ident => $body:expr) => {
        match $stored {
            Stored::Small($shape) => $body,
            Stored::Long($shape) => $body,
            Stored::Big($shape) => $body,
        }
    };
}

impl Stored {
    /// The double description of the constraints, however large, unless they leave no point.
    pub fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Option<Self> {
        in_smallest_tier!(T => {
            let outcome = T::with_workspace(|space| {
                space.read_constraints(dimension + 1, constraints)?;
                space.cut(dimension + 1, None)
            })?;
            let Outcome::New(shape) = outcome else { return Ok(None) };
            if cfg!(debug_assertions) {
                shape.check_invariants();
            }
            Some(T::store(shape))
        })
    }
}

pub(super) use {as_stored, in_smallest_tier};
