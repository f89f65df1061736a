//! The congruences of a grid.

use std::{fmt, ptr};

use libppl_sys as sys;
use nnc_polyhedra::{BigRational, LinearExpr};
use num_traits::{Signed, Zero};

use super::Grid;
use crate::error::check_fits;
use crate::library::with_library;
use crate::rows::{Walk, common_scale};
use crate::{Domain, Result};

/// Says that an expression is a whole multiple of a number. With the modulus 0 that is an equation.
///
/// ```
/// use ppl_polyhedra::{Congruence, Domain, Grid, Variable};
///
/// let x = Variable(0);
/// let grid = |rest: i64, modulus: i64| Grid::try_universe(1)?.try_with_congruences(&[Congruence::new(x - rest, modulus)]);
/// assert_eq!(grid(1, 2)?.try_meet(&grid(2, 3)?)?, grid(5, 6)?);
/// assert_eq!(grid(3, 0)?.try_join(&grid(7, 0)?)?, grid(3, 4)?);
/// # Ok::<(), ppl_polyhedra::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Congruence {
    /// The expression.
    pub expr: LinearExpr,
    /// The number. Its sign does not matter.
    pub modulus: BigRational,
}

impl Congruence {
    /// `expr` ≡ 0, modulo a whole number.
    pub fn new(expr: impl Into<LinearExpr>, modulus: impl Into<nnc_polyhedra::BigInt>) -> Self {
        Self { expr: expr.into(), modulus: BigRational::from_integer(modulus.into()) }
    }

    /// Whether a point satisfies it.
    pub fn holds_at(&self, point: &[BigRational]) -> bool {
        let value = self.expr.evaluate(point);
        if self.modulus.is_zero() { value.is_zero() } else { (value / &self.modulus).is_integer() }
    }
}

impl fmt::Display for Congruence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} == 0", self.expr.display::<&str>(&[]))?;
        if self.modulus.is_zero() { Ok(()) } else { write!(out, " (mod {})", self.modulus) }
    }
}

impl Grid {
    /// The part that satisfies all the congruences.
    ///
    /// # Errors
    /// If one has a variable that the space lacks.
    pub fn try_with_congruences(&self, congruences: &[Congruence]) -> Result<Self> {
        congruences.iter().try_for_each(|it| check_fits(it.expr.dimension(), self.dimension))?;
        self.changed(|library, own| {
            congruences.iter().try_for_each(|Congruence { expr, modulus }| {
                let scale = common_scale(&[expr, &modulus.into()]);
                let (expr, modulus) =
                    (library.scaled(expr, &scale)?, library.load(&(modulus.abs() * &scale).to_integer())?);
                // SAFETY: the constructor is paired with its destructor, and all objects are live.
                unsafe {
                    let row = library
                        .create(|out| sys::ppl_new_Congruence(out, expr.get(), modulus), sys::ppl_delete_Congruence)?;
                    library.check(sys::ppl_Grid_add_congruence(own, row.get())).map(drop)
                }
            })
        })
    }

    /// Its congruences, none redundant. An empty grid has one that never holds.
    ///
    /// # Errors
    /// If PPL fails.
    pub fn try_congruences(&self) -> Result<Vec<Congruence>> {
        if self.try_is_empty()? {
            return Ok(vec![Congruence::new(1, 0)]);
        }
        let walk = Walk {
            new: sys::ppl_new_Congruence_System_const_iterator,
            delete: sys::ppl_delete_Congruence_System_const_iterator,
            begin: sys::ppl_Congruence_System_begin,
            end: sys::ppl_Congruence_System_end,
            equal: sys::ppl_Congruence_System_const_iterator_equal_test,
            dereference: sys::ppl_Congruence_System_const_iterator_dereference,
            increment: sys::ppl_Congruence_System_const_iterator_increment,
        };
        // SAFETY: a grid, unlike a polyhedron, lends a system of its own, which is copied before any other call on it.
        with_library(|library| unsafe {
            let mut system = ptr::null();
            library.check(sys::ppl_Grid_get_minimized_congruences(self.object.get(), &mut system))?;
            library.read_rows(system, &walk, |row| {
                let new = |out| sys::ppl_new_Linear_Expression_from_Congruence(out, row);
                let expr = library.read_expression(library.create(new, sys::ppl_delete_Linear_Expression)?.get())?;
                Ok(Congruence::new(expr, library.unload(|out| sys::ppl_Congruence_modulus(row, out))?))
            })
        })
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.try_congruences() {
            Ok(all) if all.is_empty() => out.write_str("true"),
            Ok(all) => out.write_str(&all.iter().map(Congruence::to_string).collect::<Vec<_>>().join(" & ")),
            Err(error) => write!(out, "<{error}>"),
        }
    }
}
