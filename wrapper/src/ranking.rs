//! Proofs that a loop ends, by the method of Mesnard and Serebrenik.

use libppl_sys as sys;
use nnc_polyhedra::{Constraint, LinearExpr};

use crate::error::{check_dimension, check_same_space};
use crate::library::with_library;
use crate::{Closed, ClosedPolyhedron, Direct, Generator, PplPolyhedron, Result, Topology};

/// A polyhedron can stand for one turn of a loop: its first half of the variables are the values before, and its second half
/// those after. A *ranking function* is not negative before a turn, and falls by 1 or more in it.
impl<T: Topology> PplPolyhedron<T> {
    /// Its closure as PPL takes it, with the new values first.
    fn as_turn(&self) -> Result<Direct<Closed>> {
        let half = self.dimension() / 2;
        check_same_space(2 * half, self.dimension())?;
        let swapped = |row: &Constraint| row.closure().rename(|variable| (variable + half) % (2 * half));
        Direct::from_constraints(2 * half, &self.try_constraints()?.iter().map(swapped).collect::<Vec<_>>())
    }

    /// An affine ranking function of the loop's variables, if its closure has one.
    ///
    /// ```
    /// use ppl_polyhedra::ClosedPolyhedron;
    ///
    /// // while x0 < x1 { x0 += 2; x1 += 1 }
    /// let turn: ClosedPolyhedron = "x0 + 1 <= x1 & x2 == x0 + 2 & x3 == x1 + 1".parse()?;
    /// let rank = turn.try_ranking_function()?.unwrap();
    /// assert_eq!(rank.coefficient(0), -rank.coefficient(1));
    /// # Ok::<(), ppl_polyhedra::Error>(())
    /// ```
    ///
    /// # Errors
    /// If its dimension is odd.
    pub fn try_ranking_function(&self) -> Result<Option<LinearExpr>> {
        let (turn, half) = (self.as_turn()?, self.dimension() / 2);
        if self.try_is_empty()? {
            return Ok(Some(LinearExpr::default()));
        }
        with_library(|library| {
            let point = library.generator(&Generator::point(&[]))?;
            // SAFETY: both objects are live, and PPL assigns a point to the second.
            unsafe {
                if library.check(sys::ppl_one_affine_ranking_function_MS_C_Polyhedron(turn.handle(), point.get()))? == 0
                {
                    return Ok(None);
                }
                let mut factors = library.read_generator(point.get())?.coordinates(half + 1);
                let constant = factors.pop().unwrap_or_default();
                Ok(Some(LinearExpr::new(factors.into_iter().enumerate(), constant)))
            }
        })
    }

    /// All such functions. Each point is the factors of one, and then its constant.
    ///
    /// # Errors
    /// If its dimension is odd.
    pub fn try_ranking_functions(&self) -> Result<ClosedPolyhedron> {
        let (turn, size) = (self.as_turn()?, self.dimension() / 2 + 1);
        check_dimension(size)?;
        let all = Direct::<Closed>::from_constraints(size, &[])?;
        if !self.try_is_empty()? {
            // SAFETY: both objects are live and closed, and nothing else has the second, which PPL assigns to.
            let assign = || unsafe {
                sys::ppl_all_affine_ranking_functions_MS_C_Polyhedron(turn.handle(), all.handle().cast_mut())
            };
            with_library(|library| library.check(assign()))?;
        }
        ClosedPolyhedron::try_from_object(all)
    }
}
