//! What can go wrong, and the checks that come before a call into PPL.

use nnc_polyhedra::{MAX_DIMENSION, ParseError};

/// The result of a `try_` method.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation was refused. Its operands are unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two operands live in different spaces.
    #[error("expected a space of dimension {expected}, but found one of dimension {found}")]
    DimensionMismatch {
        /// The dimension of the polyhedron whose method was called.
        expected: usize,
        /// The dimension of the other operand.
        found: usize,
    },
    /// A constraint, generator or expression has a variable that the space lacks.
    #[error("variable {variable} lies outside a space of dimension {dimension}")]
    VariableOutsideSpace {
        /// The variable, counted from 0.
        variable: usize,
        /// The dimension of the space.
        dimension: usize,
    },
    /// A dimension exceeds [`MAX_DIMENSION`].
    #[error("dimension {0} exceeds the limit of {MAX_DIMENSION}")]
    DimensionTooLarge(usize),
    /// A closed polyhedron or a linear program was given a strict inequality or a closure point.
    #[error("a closed polyhedron takes no strict inequality and no closure point")]
    NotClosed,
    /// The new places of the variables are not `0..n`, each once.
    #[error("the new places of the variables are not 0..n, each once")]
    NotAPermutation,
    /// A variable is among those that are to be folded into it.
    #[error("variable {0} cannot be folded into itself")]
    FoldedIntoItself(usize),
    /// A text could not be read.
    #[error("{0}")]
    Parse(ParseError),
    /// PPL ran out of memory, now or earlier. That can corrupt any operand, so PPL is not called again.
    #[error("PPL ran out of memory")]
    OutOfMemory,
    /// PPL reported another failure.
    #[error("PPL failed with code {code}: {message}")]
    Ppl {
        /// PPL's `ppl_enum_error_code`.
        code: i32,
        /// PPL's description, or a general one if a host's error handler took that.
        message: String,
    },
}

pub(crate) fn check_dimension(dimension: usize) -> Result<()> {
    if dimension <= MAX_DIMENSION { Ok(()) } else { Err(Error::DimensionTooLarge(dimension)) }
}

pub(crate) fn check_same_space(expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::DimensionMismatch { expected, found }) }
}

pub(crate) fn check_variable(variable: usize, dimension: usize) -> Result<()> {
    if variable < dimension { Ok(()) } else { Err(Error::VariableOutsideSpace { variable, dimension }) }
}

/// Checks that a row whose variables need `needed` dimensions fits the space.
pub(crate) fn check_fits(needed: usize, dimension: usize) -> Result<()> {
    needed.checked_sub(1).map_or(Ok(()), |last| check_variable(last, dimension))
}
