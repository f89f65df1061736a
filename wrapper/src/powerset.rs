//! Finite unions of polyhedra as a domain.

use libppl_sys as sys;
use nnc_polyhedra::{Constraint, LinearExpr, Optimum, Region};

use crate::error::check_same_space;
use crate::library::{Library, Temporary, with_library};
use crate::rows::Walk;
use crate::{ClosedPolyhedron, Direct, Domain, NncPolyhedron, Result};

/// PPL's `Pointset_Powerset`. As a [`Domain`] all its operations are exact, but for the widening, which is that of Bagnara,
/// Hill and Zaffanella (2004) on the closures.
pub type Powerset = Region<NncPolyhedron>;

/// Changes each piece. With none, the empty polyhedron still has the arguments checked.
fn each(set: &Powerset, change: impl Fn(&NncPolyhedron) -> Result<NncPolyhedron>) -> Result<Powerset> {
    let dimension = change(&NncPolyhedron::try_empty(set.dimension())?)?.dimension();
    Ok(Region::from_pieces(dimension, set.pieces().iter().map(change).collect::<Result<Vec<_>>>()?))
}

impl Domain for Powerset {
    fn try_around(polyhedron: &NncPolyhedron) -> Result<Self> {
        polyhedron.try_is_empty().map(|_| polyhedron.clone().into())
    }

    fn try_to_polyhedron(&self) -> Result<NncPolyhedron> {
        self.pieces().iter().try_fold(NncPolyhedron::try_empty(self.dimension())?, |hull, piece| hull.try_hull(piece))
    }

    fn dimension(&self) -> usize {
        Self::dimension(self)
    }

    fn try_is_empty(&self) -> Result<bool> {
        Ok(self.is_empty())
    }

    fn try_contains(&self, other: &Self) -> Result<bool> {
        check_same_space(self.dimension(), other.dimension()).map(|()| self.contains(other))
    }

    fn try_maximize(&self, expr: &LinearExpr) -> Result<Optimum> {
        let mut greatest = NncPolyhedron::try_empty(self.dimension())?.try_maximize(expr)?;
        for piece in self.pieces() {
            greatest = match (piece.try_maximize(expr)?, greatest) {
                (Optimum::Finite { value, attained }, Optimum::Finite { value: known, attained: is_known }) => {
                    let (value, attained) = (value, attained).max((known, is_known));
                    Optimum::Finite { value, attained }
                }
                (_, Optimum::Unbounded) => Optimum::Unbounded,
                (own, _) => own,
            };
        }
        Ok(greatest)
    }

    fn try_assume(&self, constraints: &[Constraint]) -> Result<Self> {
        each(self, |piece| piece.try_constrain(constraints))
    }

    fn try_meet(&self, other: &Self) -> Result<Self> {
        check_same_space(self.dimension(), other.dimension()).map(|()| self.meet(other))
    }

    fn try_join(&self, other: &Self) -> Result<Self> {
        check_same_space(self.dimension(), other.dimension()).map(|()| self.union(other).merged())
    }

    fn try_forget(&self, variables: &[usize]) -> Result<Self> {
        each(self, |piece| piece.try_forget(variables))
    }

    fn try_resize(&self, dimension: usize) -> Result<Self> {
        each(self, |piece| piece.try_resize(dimension))
    }

    fn try_affine_image(&self, variable: usize, value: &LinearExpr) -> Result<Self> {
        each(self, |piece| piece.try_affine_image(variable, value))
    }

    fn try_affine_preimage(&self, variable: usize, value: &LinearExpr) -> Result<Self> {
        each(self, |piece| piece.try_affine_preimage(variable, value))
    }

    fn try_widening(&self, newer: &Self) -> Result<Self> {
        if self.try_contains(newer)? {
            return Ok(self.clone());
        }
        // SAFETY: both sets are live and in one space, and each piece of the older one is among those of the larger.
        with_library(|library| unsafe {
            let (older, larger) = (library.powerset(self)?, library.powerset(&self.union(newer))?);
            library.check(sys::ppl_Pointset_Powerset_C_Polyhedron_BHZ03_H79_H79_widening_assign(
                larger.get(),
                older.get(),
            ))?;
            Ok(Region::from_pieces(self.dimension(), library.pieces(&larger)?))
        })
    }
}

type Object<'a> = Temporary<'a, sys::ppl_Pointset_Powerset_C_Polyhedron_tag>;

impl Library {
    /// That of the closures, since PPL's widening of unions refuses open pieces.
    fn powerset(&self, set: &Powerset) -> Result<Object<'_>> {
        // SAFETY: the constructor is paired with its destructor, and PPL copies each live piece.
        unsafe {
            let new = |out| sys::ppl_new_Pointset_Powerset_C_Polyhedron_from_space_dimension(out, set.dimension(), 1);
            let object = self.create(new, sys::ppl_delete_Pointset_Powerset_C_Polyhedron)?;
            for piece in set.pieces() {
                let piece = piece.try_to_closed()?;
                self.check(sys::ppl_Pointset_Powerset_C_Polyhedron_add_disjunct(
                    object.get(),
                    piece.operand()?.handle(),
                ))?;
            }
            Ok(object)
        }
    }

    fn pieces(&self, object: &Object<'_>) -> Result<Vec<NncPolyhedron>> {
        let walk = Walk {
            new: sys::ppl_new_Pointset_Powerset_C_Polyhedron_const_iterator,
            delete: sys::ppl_delete_Pointset_Powerset_C_Polyhedron_const_iterator,
            begin: sys::ppl_Pointset_Powerset_C_Polyhedron_const_iterator_begin,
            end: sys::ppl_Pointset_Powerset_C_Polyhedron_const_iterator_end,
            equal: sys::ppl_Pointset_Powerset_C_Polyhedron_const_iterator_equal_test,
            dereference: sys::ppl_Pointset_Powerset_C_Polyhedron_const_iterator_dereference,
            increment: sys::ppl_Pointset_Powerset_C_Polyhedron_const_iterator_increment,
        };
        // SAFETY: the set is live and unchanged during the walk, and each piece is copied at once.
        unsafe {
            self.read_rows(object.get(), &walk, |piece| {
                ClosedPolyhedron::try_from_object(Direct::copy_of(piece)?)?.try_to_nnc()
            })
        }
    }
}
