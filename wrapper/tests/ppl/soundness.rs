//! One test for each way in which PPL's C interface can bite. `tests/startup` covers rounding and signals.

use std::fmt::{self, Write};
use std::sync::mpsc;
use std::thread;

use ppl_polyhedra::{
    AffineMap, BigInt, ClosedPolyhedron, Constraint, Direct, Error, Generator, GeneratorKind, MAX_DIMENSION, Nnc,
    NncPolyhedron, Polyhedron, Region, Variable, raw,
};

const X: Variable = Variable(0);
const Y: Variable = Variable(1);

fn square(low: i64, high: i64) -> NncPolyhedron {
    NncPolyhedron::from_constraints(2, &[X.greater_than(low), X.at_most(high), Y.at_least(low), Y.less_than(high)])
}

fn generator(kind: GeneratorKind, coordinates: [i64; 2]) -> Generator {
    Generator::from_integers(kind, coordinates.map(BigInt::from), 1.into())
}

#[test]
fn threads_share_build_and_drop_polyhedra() {
    let shared: Vec<NncPolyhedron> = (0..40).map(|low| square(low, low + 10)).collect();
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        for worker in 1..=4 {
            let (shared, sender) = (&shared, sender.clone());
            scope.spawn(move || {
                for (low, piece) in (0..).zip(shared) {
                    sender.send((piece.meet(&square(low + worker, 99)), low + worker, low + 10)).unwrap();
                }
            });
        }
        drop(sender);
        assert_eq!(receiver.iter().filter(|(meet, low, high)| meet.same_set(&square(*low, *high))).count(), 160);
    });
}

#[test]
fn user_code_may_use_ppl_while_a_polyhedron_is_printed() {
    struct Reentrant(usize);
    impl Write for Reentrant {
        fn write_str(&mut self, _: &str) -> fmt::Result {
            self.0 += usize::from(!square(0, 1).is_empty());
            Ok(())
        }
    }
    let mut out = Reentrant(0);
    write!(out, "{}", square(0, 1)).unwrap();
    assert!(out.0 >= 4);
}

#[test]
fn a_panic_leaves_the_library_usable() {
    assert!(thread::spawn(|| square(0, 1).meet(&NncPolyhedron::universe(3))).join().is_err());
    assert!(square(0, 2).intersects(&square(1, 3)));
}

#[test]
fn rows_outlive_calls_that_rewrite_ppls_storage() {
    let rows = [X.at_least(0), X.at_least(-1), X.at_most(1), X.at_most(2)];
    let direct = Direct::<Nnc>::from_constraints(1, &rows).unwrap();
    let before = direct.stored_constraints().unwrap();
    assert_eq!(direct.minimal_constraints().unwrap().len(), 2);
    drop(direct);
    assert!(rows.iter().all(|row| before.contains(row)));
}

#[test]
fn ppls_errors_come_back_with_their_message_and_never_as_true() {
    let [line, plane] = [1, 2].map(|dimension| Direct::<Nnc>::from_constraints(dimension, &[]).unwrap());
    let error = line.contains(&plane).unwrap_err();
    assert!(matches!(&error, Error::Ppl { code: -3, message } if message.contains("contains")), "{error}");
    assert_eq!(line.is_empty(), Ok(false));
}

#[test]
fn dimensions_are_capped() {
    for dimension in [MAX_DIMENSION + 1, usize::MAX] {
        let error = Error::DimensionTooLarge(dimension);
        assert_eq!(NncPolyhedron::try_universe(dimension).unwrap_err(), error);
        assert_eq!(NncPolyhedron::try_empty(dimension).unwrap_err(), error);
        assert_eq!(square(0, 1).try_resize(dimension).unwrap_err(), error);
    }
}

#[test]
fn topologies_cannot_be_mixed() {
    assert_eq!(ClosedPolyhedron::try_from_constraints(1, &[X.greater_than(0)]).unwrap_err(), Error::NotClosed);
    let open = [generator(GeneratorKind::Point, [0, 0]), generator(GeneratorKind::ClosurePoint, [1, 0])];
    assert_eq!(ClosedPolyhedron::try_from_generators(2, &open).unwrap_err(), Error::NotClosed);
    let round_trip = square(0, 1).try_to_closed().unwrap().try_to_nnc().unwrap();
    assert!(round_trip.same_set(&square(0, 1).closure()));
    assert!(round_trip.constrain(&[X.greater_than(0), Y.less_than(1)]).same_set(&square(0, 1)));
}

#[test]
fn a_map_need_not_be_injective() {
    let diagonal = square(0, 1).image(&AffineMap::selection(2, [0, 0]));
    assert!(diagonal.same_set(&NncPolyhedron::from_constraints(2, &[X.equals(Y), X.greater_than(0), X.at_most(1)])));
}

#[test]
fn generator_lists_that_ppl_refuses_have_their_natural_meaning() {
    use GeneratorKind::{ClosurePoint, Line, Point, Ray};
    for pointless in [vec![], vec![generator(Ray, [1, 0]), generator(ClosurePoint, [0, 0])]] {
        let empty = NncPolyhedron::from_generators(2, &pointless);
        assert!(empty.is_empty() && empty.dimension() == 2);
    }
    let rows = [generator(Ray, [1, 0]), generator(Ray, [0, 0]), generator(Line, [0, 0]), generator(Point, [0, 0])];
    let half_axis = NncPolyhedron::from_constraints(2, &[X.at_least(0), Y.equals(0)]);
    assert!(NncPolyhedron::from_generators(2, &rows).same_set(&half_axis));
}

#[test]
fn an_empty_set_that_ppl_has_not_noticed_holds_nothing() {
    let empty = || NncPolyhedron::from_constraints(2, &[X.greater_than(0), X.less_than(0)]);
    assert!(empty().generators().is_empty() && !empty().contains(&square(0, 1)));
    assert!(empty().closure().is_empty());
    assert_eq!(*empty().constraints(), [Constraint::unsatisfiable()]);
}

#[test]
fn difference_is_exact_and_unions_compare_as_sets() {
    let (whole, hole) = (Region::from(square(0, 3)), Region::from(square(1, 2)));
    let ring = whole.difference(&hole);
    assert!(!ring.intersects(&hole) && !ring.contains(&whole));
    assert!(ring.union(&hole).same_set(&whole));
}

#[test]
fn numbers_of_any_size_cross_the_boundary_intact() {
    for bits in [0, 31, 32, 57, 63, 64, 96, 128, 1000] {
        for value in [-1, 0, 1].map(|offset| BigInt::from(2).pow(bits) + BigInt::from(offset)) {
            for row in [X.at_least(value.clone()), X.at_most(value.clone()), (X * value + Y).greater_than(1)] {
                let rows = [row];
                assert_eq!(*NncPolyhedron::from_constraints(2, &rows).constraints(), rows);
            }
        }
    }
}

#[test]
fn polyhedra_may_be_used_and_dropped_under_the_lock() {
    let lent = square(0, 2);
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        let copy = raw::with_lock(|ppl| {
            scope.spawn(move || sender.send(square(5, 6).is_empty()).unwrap());
            drop(square(0, 1).meet(&lent));
            // SAFETY: the lent handle is live, and that of a polyhedron that need not be closed.
            let copy = raw::with_lock(|inner| unsafe { inner.copy::<Nnc>(ppl.handle(&lent)?) })?;
            thread::yield_now();
            assert!(receiver.try_recv().is_err(), "another thread got past the lock");
            Ok(copy)
        });
        assert_eq!(copy.as_ref(), Ok(&lent));
    });
    assert_eq!(receiver.recv(), Ok(false));
}

#[test]
fn a_panic_under_the_lock_releases_it() {
    assert!(std::panic::catch_unwind(|| raw::with_lock(|_| Ok(square(0, 1).resize(usize::MAX)))).is_err());
    assert!(thread::spawn(|| square(0, 2).intersects(&square(1, 3))).join().unwrap());
}

#[test]
fn an_empty_set_has_a_handle_and_a_huge_space_is_not_adopted() {
    let empty = ClosedPolyhedron::try_empty(3).unwrap();
    // SAFETY: the lock is held, the lent handle is only read, and the adopted one is closed and fresh.
    let adopted = raw::with_lock(|ppl| unsafe {
        assert_eq!(raw::sys::ppl_Polyhedron_is_empty(ppl.handle(&empty)?), 1);
        let mut huge = std::ptr::null_mut();
        ppl.check(raw::sys::ppl_new_C_Polyhedron_from_space_dimension(&mut huge, MAX_DIMENSION + 1, 1))?;
        ppl.adopt::<ppl_polyhedra::Closed>(huge)
    });
    assert_eq!(adopted, Err(Error::DimensionTooLarge(MAX_DIMENSION + 1)));
}
