//! Copies numbers, constraints and generators into and out of PPL.
//!
//! Every call here happens under the lock, as `&Library` shows.

use std::ffi::{c_int, c_long};
use std::ptr;

use libppl_sys as sys;
use nnc_polyhedra::{BigRational, Constraint, Generator, GeneratorKind, LinearExpr, Optimum, Relation};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::Result;
use crate::library::{Library, Temporary};

const RELATIONS: [(Relation, sys::ppl_enum_Constraint_Type); 3] = [
    (Relation::GreaterOrEqual, sys::PPL_CONSTRAINT_TYPE_GREATER_OR_EQUAL),
    (Relation::Greater, sys::PPL_CONSTRAINT_TYPE_GREATER_THAN),
    (Relation::Equal, sys::PPL_CONSTRAINT_TYPE_EQUAL),
];

const KINDS: [(GeneratorKind, sys::ppl_enum_Generator_Type); 4] = [
    (GeneratorKind::Point, sys::PPL_GENERATOR_TYPE_POINT),
    (GeneratorKind::ClosurePoint, sys::PPL_GENERATOR_TYPE_CLOSURE_POINT),
    (GeneratorKind::Ray, sys::PPL_GENERATOR_TYPE_RAY),
    (GeneratorKind::Line, sys::PPL_GENERATOR_TYPE_LINE),
];

fn encode<T: PartialEq, Code: Copy>(table: &[(T, Code)], value: T) -> Code {
    table.iter().find(|entry| entry.0 == value).expect("the table lists every variant").1
}

fn decode<T: Copy, Code: Copy + Into<i64>>(table: &[(T, Code)], code: c_int) -> T {
    table.iter().find(|entry| entry.1.into() == i64::from(code)).expect("PPL stores no other type of row").0
}

/// The least positive factor that makes all the coefficients integers.
pub(crate) fn common_scale(exprs: &[&LinearExpr]) -> BigInt {
    let values = exprs.iter().flat_map(|expr| expr.terms().map(|term| term.1).chain([expr.constant()]));
    values.fold(BigInt::one(), |lcm, value| lcm.lcm(value.denom()))
}

pub type Maximum<T> = unsafe extern "C" fn(
    *const T,
    sys::ppl_const_Linear_Expression_t,
    sys::ppl_Coefficient_t,
    sys::ppl_Coefficient_t,
    *mut c_int,
) -> c_int;

/// PPL's iterator functions for one kind of row system.
pub(crate) struct Walk<System, Cursor, Row> {
    pub new: unsafe extern "C" fn(*mut *mut Cursor) -> c_int,
    pub delete: unsafe extern "C" fn(*const Cursor) -> c_int,
    pub begin: unsafe extern "C" fn(*const System, *mut Cursor) -> c_int,
    pub end: unsafe extern "C" fn(*const System, *mut Cursor) -> c_int,
    pub equal: unsafe extern "C" fn(*const Cursor, *const Cursor) -> c_int,
    pub dereference: unsafe extern "C" fn(*const Cursor, *mut *const Row) -> c_int,
    pub increment: unsafe extern "C" fn(*mut Cursor) -> c_int,
}

impl Library {
    /// Puts a value in the scratch coefficient, where it stays until the next `load` or `unload`.
    pub(crate) fn load(&self, value: &BigInt) -> Result<sys::ppl_Coefficient_t> {
        let status = if let Ok(word) = c_long::try_from(value) {
            // SAFETY: the scratch coefficient is live.
            unsafe { sys::ppl_shim_set_long(self.scratch, word) }
        } else {
            let digits = value.magnitude().to_u32_digits();
            // SAFETY: the scratch coefficient is live, and the shim reads just `digits.len()` digits.
            unsafe { sys::ppl_shim_set_digits(self.scratch, value.is_negative().into(), digits.as_ptr(), digits.len()) }
        };
        self.check(status).map(|_| self.scratch)
    }

    /// The value that `fill` puts in the scratch coefficient.
    pub(crate) fn unload(&self, fill: impl FnOnce(sys::ppl_Coefficient_t) -> c_int) -> Result<BigInt> {
        self.check(fill(self.scratch))?;
        // SAFETY: the scratch coefficient is live.
        unsafe { self.read_coefficient(self.scratch) }
    }

    /// # Safety
    /// The coefficient is live.
    pub(crate) unsafe fn read_coefficient(&self, coefficient: sys::ppl_const_Coefficient_t) -> Result<BigInt> {
        let (mut word, mut count) = (0, 0);
        // SAFETY: the coefficient is live, and the shim writes no more digits than the capacity that it is given.
        unsafe {
            if self.check(sys::ppl_shim_get_long(coefficient, &mut word))? > 0 {
                return Ok(word.into());
            }
            self.check(sys::ppl_shim_get_digits(coefficient, ptr::null_mut(), 0, &mut count))?;
            let mut digits = vec![0; count];
            let negative = self.check(sys::ppl_shim_get_digits(coefficient, digits.as_mut_ptr(), count, &mut count))?;
            Ok(BigInt::new(if negative > 0 { Sign::Minus } else { Sign::Plus }, digits))
        }
    }

    pub(crate) fn expression(
        &self,
        dimension: usize,
        coefficient: impl Fn(usize) -> BigInt,
        constant: &BigInt,
    ) -> Result<Temporary<'_, sys::ppl_Linear_Expression_tag>> {
        // SAFETY: the constructor is paired with its destructor, and the expression is live while it is filled.
        unsafe {
            let new = |out| sys::ppl_new_Linear_Expression_with_dimension(out, dimension);
            let expr = self.create(new, sys::ppl_delete_Linear_Expression)?;
            if !constant.is_zero() {
                self.check(sys::ppl_Linear_Expression_add_to_inhomogeneous(expr.get(), self.load(constant)?))?;
            }
            for (variable, value) in (0..dimension).map(coefficient).enumerate().filter(|term| !term.1.is_zero()) {
                self.check(sys::ppl_Linear_Expression_add_to_coefficient(expr.get(), variable, self.load(&value)?))?;
            }
            Ok(expr)
        }
    }

    /// The expression times a factor that makes its coefficients integers.
    pub(crate) fn scaled(
        &self,
        expr: &LinearExpr,
        scale: &BigInt,
    ) -> Result<Temporary<'_, sys::ppl_Linear_Expression_tag>> {
        let scaled = |value: &BigRational| value.numer() * (scale / value.denom());
        self.expression(expr.dimension(), |variable| scaled(&expr.coefficient(variable)), &scaled(expr.constant()))
    }

    pub(crate) fn constraint(&self, row: &Constraint) -> Result<Temporary<'_, sys::ppl_Constraint_tag>> {
        let expr = self.expression(row.dimension(), |variable| row.coefficient(variable), &row.constant())?;
        let relation = encode(&RELATIONS, row.relation());
        // SAFETY: the constructor is paired with its destructor, and copies the live expression.
        unsafe { self.create(|out| sys::ppl_new_Constraint(out, expr.get(), relation), sys::ppl_delete_Constraint) }
    }

    pub(crate) fn generator(&self, row: &Generator) -> Result<Temporary<'_, sys::ppl_Generator_tag>> {
        let expr = self.expression(row.dimension(), |variable| row.numerator(variable), &BigInt::zero())?;
        let divisor = self.load(&if row.kind().is_direction() { BigInt::one() } else { row.divisor() })?;
        let kind = encode(&KINDS, row.kind());
        // SAFETY: the constructor is paired with its destructor, and copies the live expression and divisor.
        unsafe { self.create(|out| sys::ppl_new_Generator(out, expr.get(), kind, divisor), sys::ppl_delete_Generator) }
    }

    /// # Safety
    /// The system is live, and its polyhedron has not been touched since it was lent.
    pub(crate) unsafe fn read_constraints(
        &self,
        system: sys::ppl_const_Constraint_System_t,
    ) -> Result<Vec<Constraint>> {
        let walk = Walk {
            new: sys::ppl_new_Constraint_System_const_iterator,
            delete: sys::ppl_delete_Constraint_System_const_iterator,
            begin: sys::ppl_Constraint_System_begin,
            end: sys::ppl_Constraint_System_end,
            equal: sys::ppl_Constraint_System_const_iterator_equal_test,
            dereference: sys::ppl_Constraint_System_const_iterator_dereference,
            increment: sys::ppl_Constraint_System_const_iterator_increment,
        };
        // SAFETY: the caller vouches for the system, and `read_rows` passes only its rows.
        unsafe {
            self.read_rows(system, &walk, |row| {
                let coefficients =
                    self.read_terms(row, sys::ppl_Constraint_space_dimension, sys::ppl_Constraint_coefficient)?;
                let relation = decode(&RELATIONS, self.check(sys::ppl_Constraint_type(row))?);
                let constant = self.unload(|out| sys::ppl_Constraint_inhomogeneous_term(row, out))?;
                Ok(Constraint::from_integers(coefficients, constant, relation))
            })
        }
    }

    /// # Safety
    /// The system is live, and its polyhedron has not been touched since it was lent.
    pub(crate) unsafe fn read_generators(&self, system: sys::ppl_const_Generator_System_t) -> Result<Vec<Generator>> {
        let walk = Walk {
            new: sys::ppl_new_Generator_System_const_iterator,
            delete: sys::ppl_delete_Generator_System_const_iterator,
            begin: sys::ppl_Generator_System_begin,
            end: sys::ppl_Generator_System_end,
            equal: sys::ppl_Generator_System_const_iterator_equal_test,
            dereference: sys::ppl_Generator_System_const_iterator_dereference,
            increment: sys::ppl_Generator_System_const_iterator_increment,
        };
        // SAFETY: the caller vouches for the system, and `read_rows` passes only its rows.
        unsafe { self.read_rows(system, &walk, |row| self.read_generator(row)) }
    }

    /// # Safety
    /// The generator is live.
    pub(crate) unsafe fn read_generator(&self, row: sys::ppl_const_Generator_t) -> Result<Generator> {
        // SAFETY: the caller vouches for the row, and only a place is asked for its divisor.
        unsafe {
            let numerators =
                self.read_terms(row, sys::ppl_Generator_space_dimension, sys::ppl_Generator_coefficient)?;
            let kind = decode(&KINDS, self.check(sys::ppl_Generator_type(row))?);
            let divisor = match kind.is_direction() {
                true => BigInt::zero(),
                false => self.unload(|out| sys::ppl_Generator_divisor(row, out))?,
            };
            Ok(Generator::from_integers(kind, numerators, divisor))
        }
    }

    /// # Safety
    /// The expression is live.
    pub(crate) unsafe fn read_expression(&self, expr: sys::ppl_const_Linear_Expression_t) -> Result<LinearExpr> {
        // SAFETY: the caller vouches for the expression.
        unsafe {
            let terms = self.read_terms(
                expr,
                sys::ppl_Linear_Expression_space_dimension,
                sys::ppl_Linear_Expression_coefficient,
            )?;
            let constant = self.unload(|out| sys::ppl_Linear_Expression_inhomogeneous_term(expr, out))?;
            Ok(LinearExpr::new(terms.into_iter().map(BigRational::from_integer).enumerate(), constant.into()))
        }
    }

    pub(crate) fn constraints(&self, rows: &[Constraint]) -> Result<Temporary<'_, sys::ppl_Constraint_System_tag>> {
        // SAFETY: the constructor is paired with its destructor, and the system copies each live row.
        unsafe {
            let system = self.create(|out| sys::ppl_new_Constraint_System(out), sys::ppl_delete_Constraint_System)?;
            for row in rows {
                self.check(sys::ppl_Constraint_System_insert_Constraint(system.get(), self.constraint(row)?.get()))?;
            }
            Ok(system)
        }
    }

    /// # Safety
    /// The set is live and not empty, and `maximize` is PPL's function for its type.
    pub(crate) unsafe fn maximum<T>(&self, set: *const T, maximize: Maximum<T>, expr: &LinearExpr) -> Result<Optimum> {
        // PPL's grids divide the constant by the divisor of their point.
        let (linear, constant) = (expr - expr.constant(), expr.constant());
        let (scale, mut attained) = (common_scale(&[&linear]), 0);
        let expr = self.scaled(&linear, &scale)?;
        // SAFETY: all objects are live, and the second coefficient is paired with its destructor.
        unsafe {
            let below = self.create(|out| sys::ppl_new_Coefficient(out), sys::ppl_delete_Coefficient)?;
            if self.check(maximize(set, expr.get(), self.scratch, below.get(), &mut attained))? == 0 {
                return Ok(Optimum::Unbounded);
            }
            let value =
                BigRational::new(self.read_coefficient(self.scratch)?, self.read_coefficient(below.get())? * scale);
            Ok(Optimum::Finite { value: value + constant, attained: attained != 0 })
        }
    }

    /// The coefficients of a row's variables.
    ///
    /// # Safety
    /// The row is live, and the functions are PPL's for its type.
    unsafe fn read_terms<Row>(
        &self,
        row: *const Row,
        dimension: unsafe extern "C" fn(*const Row, *mut usize) -> c_int,
        coefficient: unsafe extern "C" fn(*const Row, usize, sys::ppl_Coefficient_t) -> c_int,
    ) -> Result<Vec<BigInt>> {
        let mut count = 0;
        // SAFETY: the caller vouches for the row, and each variable lies in its space.
        unsafe {
            self.check(dimension(row, &mut count))?;
            (0..count).map(|variable| self.unload(|out| coefficient(row, variable, out))).collect()
        }
    }

    /// Calls `read` on each row.
    ///
    /// # Safety
    /// The system is live and stays unchanged, and `walk` holds PPL's functions for its type.
    pub(crate) unsafe fn read_rows<System, Cursor, Row, T>(
        &self,
        system: *const System,
        walk: &Walk<System, Cursor, Row>,
        read: impl Fn(*const Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        // SAFETY: both cursors point into the system, and the moving one is used only before it reaches the end.
        unsafe {
            let cursor = self.create(|out| (walk.new)(out), walk.delete)?;
            let end = self.create(|out| (walk.new)(out), walk.delete)?;
            self.check((walk.begin)(system, cursor.get()))?;
            self.check((walk.end)(system, end.get()))?;
            while self.check((walk.equal)(cursor.get(), end.get()))? == 0 {
                let mut row = ptr::null();
                self.check((walk.dereference)(cursor.get(), &mut row))?;
                rows.push(read(row)?);
                self.check((walk.increment)(cursor.get()))?;
            }
        }
        Ok(rows)
    }
}
