//! The same operations through PPL's C interface, with nothing of ours on the clock. `main` holds the lock throughout.

use std::ffi::c_int;
use std::ptr;

use ppl_polyhedra::raw::sys::*;
use ppl_polyhedra::{Closed, Constraint, Direct, Generator, GeneratorKind, Nnc, Topology};

use crate::Operation;
use crate::workloads::{Case, Description};

/// Calls a function of PPL that must succeed, and returns whether its result is positive.
macro_rules! ppl {
    ($function:ident($($argument:expr),*)) => {{
        // SAFETY: the lock is held, and each pointer is to a local or to a live object of the right type and topology.
        let status = unsafe { $function($($argument),*) };
        assert!(status >= 0, concat!(stringify!($function), " failed"));
        is_positive(status)
    }};
}

fn is_positive(status: c_int) -> bool {
    status > 0
}

/// Makes an object with one of PPL's constructors.
macro_rules! new {
    ($function:ident($($argument:expr),*), $delete:ident) => {{
        let mut object = ptr::null_mut();
        ppl!($function(&mut object $(, $argument)*));
        Owned(object, $delete)
    }};
}

struct Owned<T>(*mut T, unsafe extern "C" fn(*const T) -> c_int);

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the lock is held, and `new!` paired the object with its destructor.
        unsafe { (self.1)(self.0) };
    }
}

type Set = Owned<ppl_Polyhedron_tag>;
type Constraints = Owned<ppl_Constraint_System_tag>;
type Generators = Owned<ppl_Generator_System_tag>;
type Union = Owned<ppl_Pointset_Powerset_NNC_Polyhedron_tag>;

/// A polyhedron that has not been converted lends back the rows that it was given.
fn constraint_system<T: Topology>(dimension: usize, rows: &[Constraint]) -> Constraints {
    let holder = Direct::<T>::from_constraints(dimension, rows).unwrap();
    let mut system = ptr::null();
    ppl!(ppl_Polyhedron_get_constraints(holder.handle(), &mut system));
    new!(ppl_new_Constraint_System_from_Constraint_System(system), ppl_delete_Constraint_System)
}

/// The rows are inserted one by one, since a polyhedron would add a closure point for each point.
fn generator_system(dimension: usize, rows: &[Generator]) -> Generators {
    let system = new!(ppl_new_Generator_System(), ppl_delete_Generator_System);
    for row in rows {
        let number = |value: ppl_polyhedra::BigInt| {
            let (coefficient, digits) =
                (new!(ppl_new_Coefficient(), ppl_delete_Coefficient), value.magnitude().to_u32_digits());
            ppl!(ppl_shim_set_digits(coefficient.0, (value < 0.into()).into(), digits.as_ptr(), digits.len()));
            coefficient
        };
        let expr = new!(ppl_new_Linear_Expression_with_dimension(dimension), ppl_delete_Linear_Expression);
        for variable in 0..dimension {
            ppl!(ppl_Linear_Expression_add_to_coefficient(expr.0, variable, number(row.numerator(variable)).0));
        }
        let kind = match row.kind() {
            GeneratorKind::Point => PPL_GENERATOR_TYPE_POINT,
            GeneratorKind::ClosurePoint => PPL_GENERATOR_TYPE_CLOSURE_POINT,
            GeneratorKind::Ray => PPL_GENERATOR_TYPE_RAY,
            GeneratorKind::Line => PPL_GENERATOR_TYPE_LINE,
        };
        let generator = new!(ppl_new_Generator(expr.0, kind, number(row.divisor()).0), ppl_delete_Generator);
        ppl!(ppl_Generator_System_insert_Generator(system.0, generator.0));
    }
    system
}

impl Set {
    fn converted(dimension: usize, rows: &[Constraint]) -> Self {
        let set = Direct::<Nnc>::from_constraints(dimension, rows).unwrap();
        set.convert().unwrap();
        new!(ppl_new_NNC_Polyhedron_from_NNC_Polyhedron(set.handle()), ppl_delete_Polyhedron)
    }

    fn copy(&self) -> Self {
        new!(ppl_new_NNC_Polyhedron_from_NNC_Polyhedron(self.0), ppl_delete_Polyhedron)
    }

    fn is_filled(&self) -> usize {
        usize::from(!ppl!(ppl_Polyhedron_is_empty(self.0)))
    }

    /// The cheaper of PPL's two ways to get constraints: it leaves those that only its extra dimension needs.
    fn described(&self) -> usize {
        ppl!(ppl_Polyhedron_get_constraints(self.0, &mut ptr::null()));
        1
    }

    fn generated(&self) -> usize {
        ppl!(ppl_Polyhedron_get_generators(self.0, &mut ptr::null()));
        1
    }

    fn exact_hull(&self, other: &Self) -> usize {
        let union = self.copy();
        if ppl!(ppl_Polyhedron_poly_hull_assign_if_exact(union.0, other.0)) { union.described() } else { 0 }
    }

    fn union(&self) -> Union {
        new!(
            ppl_new_Pointset_Powerset_NNC_Polyhedron_from_NNC_Polyhedron(self.0),
            ppl_delete_Pointset_Powerset_NNC_Polyhedron
        )
    }
}

pub struct Operands {
    dimension: usize,
    constraints: Constraints,
    generators: Generators,
    /// The cut, and its negation.
    cuts: [Constraints; 2],
    first: Set,
    second: Set,
    rates: Set,
    sides: [Set; 2],
    unions: [Union; 2],
}

impl Operands {
    pub fn new(dimension: usize, case: &Case) -> Self {
        let cuts = [vec![case.cut.clone()], case.cut.negation().collect()];
        let [first, second, rates] =
            [&case.first, &case.second, &case.rates].map(|rows| Set::converted(dimension, rows));
        Self {
            dimension,
            constraints: constraint_system::<Nnc>(dimension, &case.first),
            generators: generator_system(dimension, &case.generators),
            sides: cuts.each_ref().map(|cut| Set::converted(dimension, &[&case.first[..], cut].concat())),
            cuts: cuts.map(|cut| constraint_system::<Nnc>(dimension, &cut)),
            unions: [first.union(), second.union()],
            first,
            second,
            rates,
        }
    }

    pub const OPERATIONS: [Operation<Self>; 9] = [
        ("to_generators", |o| {
            new!(ppl_new_NNC_Polyhedron_from_Constraint_System(o.constraints.0), ppl_delete_Polyhedron).generated()
        }),
        ("to_constraints", |o| {
            new!(ppl_new_NNC_Polyhedron_from_Generator_System(o.generators.0), ppl_delete_Polyhedron).described()
        }),
        ("meet", |o| {
            let meet = o.first.copy();
            ppl!(ppl_Polyhedron_intersection_assign(meet.0, o.second.0));
            meet.is_filled()
        }),
        ("containment", |o| {
            [&o.sides[0], &o.second]
                .iter()
                .filter(|inner| ppl!(ppl_Polyhedron_contains_Polyhedron(o.first.0, inner.0)))
                .count()
        }),
        ("split", |o| {
            let part = |cut: &Constraints| {
                let part = o.first.copy();
                ppl!(ppl_Polyhedron_add_constraints(part.0, cut.0));
                part.is_filled()
            };
            o.cuts.iter().map(part).sum()
        }),
        ("exact_hull", |o| o.sides[0].exact_hull(&o.sides[1]) + o.first.exact_hull(&o.second)),
        ("projection", |o| {
            let shadow = o.first.copy();
            ppl!(ppl_Polyhedron_remove_higher_space_dimensions(shadow.0, o.dimension - 1));
            shadow.described()
        }),
        ("positive_post_flow", |o| {
            let reached = o.first.copy();
            ppl!(ppl_Polyhedron_positive_time_elapse_assign(reached.0, o.rates.0));
            reached.described()
        }),
        ("difference", |o| {
            let rest = new!(
                ppl_new_Pointset_Powerset_NNC_Polyhedron_from_Pointset_Powerset_NNC_Polyhedron(o.unions[0].0),
                ppl_delete_Pointset_Powerset_NNC_Polyhedron
            );
            ppl!(ppl_Pointset_Powerset_NNC_Polyhedron_difference_assign(rest.0, o.unions[1].0));
            usize::from(!ppl!(ppl_Pointset_Powerset_NNC_Polyhedron_is_empty(rest.0)))
        }),
    ];
}

/// The conversion of a closed polyhedron, from rows in PPL's own form.
pub fn conversion(dimension: usize, rows: &Description) -> Box<dyn Fn() -> usize> {
    match rows {
        Description::Constraints(rows) => {
            let system = constraint_system::<Closed>(dimension, rows);
            Box::new(move || {
                let system = &system;
                new!(ppl_new_C_Polyhedron_from_Constraint_System(system.0), ppl_delete_Polyhedron).generated()
            })
        }
        Description::Generators(rows) => {
            let system = generator_system(dimension, rows);
            Box::new(move || {
                let system = &system;
                new!(ppl_new_C_Polyhedron_from_Generator_System(system.0), ppl_delete_Polyhedron).described()
            })
        }
    }
}
