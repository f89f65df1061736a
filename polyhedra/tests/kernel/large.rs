//! Sets with far too many vertices to list, against closed forms.

use std::cell::Cell;
use std::rc::Rc;

use nnc_polyhedra::{
    AffineMap, BigRational, Constraint, Generator, GeneratorKind, LinearExpr, Optimum, Poly, Polyhedron, Region,
    Variable, interruptible,
};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::{cube, for_cases};

const DIMENSION: usize = 40;

fn closed_box(dimension: usize, low: i64, high: i64) -> Poly {
    cube(&vec![low; dimension], high - low).closure()
}

fn total() -> LinearExpr {
    (0..DIMENSION).map(Variable).sum()
}

fn finite(value: i64, attained: bool) -> Optimum {
    Optimum::Finite { value: BigRational::from_integer(value.into()), attained }
}

#[test]
fn a_box_in_forty_dimensions_answers_without_its_vertices() {
    let half_open = cube(&[0; DIMENSION], 2);
    assert_eq!(half_open.constraints().len(), 2 * DIMENSION);
    assert_eq!((half_open.minimize(&total()), half_open.maximize(&total())), (finite(0, true), finite(80, false)));
    assert!(half_open.entails(&total().less_than(80)) && !half_open.closure().entails(&total().less_than(80)));
    assert!(half_open.constrain(&[total().at_least(80)]).is_empty());
    assert!(half_open.contains_point(&half_open.any_point().unwrap()));
    assert!(
        half_open
            .closure()
            .constrain(&[total().at_least(80)])
            .same_set(&closed_box(DIMENSION, 2, 3).meet(&half_open.closure()))
    );
    assert!(half_open.resize(3).same_set(&cube(&[0; 3], 2)));
    let sums = half_open.image(&AffineMap::new(DIMENSION, vec![total()]));
    assert!(sums.same_set(&cube(&[0], 80)));

    let inner = cube(&[1; DIMENSION], 2);
    let rest = half_open.difference(&inner);
    assert_eq!(rest.len(), DIMENSION);
    let whole = Region::from_pieces(DIMENSION, rest.into_iter().chain([half_open.meet(&inner)])).merged();
    assert!(matches!(whole.pieces(), [only] if only.same_set(&half_open)));
}

#[test]
fn a_box_of_rates_bounds_each_pair_of_variables() {
    let dimension = 20;
    let reached = closed_box(dimension, 0, 1).post_flow(&closed_box(dimension, 1, 2));
    let pairs = (0..dimension).flat_map(|a| (0..dimension).map(move |b| (a, b)));
    let expected: Vec<Constraint> = pairs
        .map(|(a, b)| if a == b { Variable(a).at_least(0) } else { Variable(a).at_most(Variable(b) * 2 + 1) })
        .collect();
    assert!(matches!(&reached[..], [only] if only.same_set(&Poly::from_constraints(dimension, &expected))));
    assert_eq!(reached[0].constraints().len(), expected.len());
}

/// The cut polytopes of the complete graphs on 5 and 6 points are very degenerate, and have 56 and 368 facets.
#[test]
fn large_conversions_find_the_known_counts_in_any_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    for (points, facets) in [(5, 56), (6, 368)] {
        let edges = || (0..points).flat_map(|a| (0..a).map(move |b| (a, b)));
        let cut = |side: u32| {
            Generator::from_integers(
                GeneratorKind::Point,
                edges().map(|(a, b)| ((side >> a ^ side >> b) & 1).into()),
                1.into(),
            )
        };
        let mut cuts: Vec<Generator> = (0..1 << (points - 1)).map(cut).collect();
        let rows = Poly::from_generators(edges().count(), &cuts).constraints().into_owned();
        assert_eq!(rows.len(), facets);
        cuts.shuffle(&mut rng);
        assert_eq!(*Poly::from_generators(edges().count(), &cuts).constraints(), rows);
    }

    let side = |signs: i64| (0..9).map(|at| Variable(at) * (1 - 2 * (signs >> at & 1))).sum::<LinearExpr>().at_most(1);
    let mut cross_polytope: Vec<Constraint> = (0..1 << 9).map(side).collect();
    cross_polytope.shuffle(&mut rng);
    assert_eq!(Poly::from_constraints(9, &cross_polytope).generators().len(), 18);
}

#[test]
fn results_do_not_depend_on_what_was_asked_before() {
    for_cases(300, |case| {
        let systems = [case.system(7), case.system(4), case.system(3)];
        let run = |asks: bool| {
            let [p, q, rates] = systems.each_ref().map(|rows| Poly::without_generators(case.dimension, rows));
            let ask = |set: Poly| {
                if asks {
                    let _ = (set.constraints(), set.generators(), set.bounds());
                }
                set
            };
            let [p, q, rates] = [p, q, rates].map(ask);
            let mut results = p.difference(&q);
            results.extend(ask(p.meet(&q)).post_flow(&rates));
            results.extend(p.exact_hull(&q));
            let describe =
                |set: &Poly| format!("{:?}", (set.size(), set.inner_point(), set.constraints(), set.bounds()));
            (results.into_iter().map(ask).map(|set| describe(&set)).collect::<Vec<_>>(), p.may_touch(&q))
        };
        assert_eq!(run(false), run(true));
    });
}

#[test]
fn an_interruption_at_any_poll_leaves_every_value_sound() {
    let operations: [fn(&Poly) -> usize; 2] =
        [|set| set.generators().len(), |set| set.post_flow(&closed_box(set.dimension(), 1, 2))[0].constraints().len()];
    for (operation, expected) in operations.into_iter().zip([1 << 12, 12 * 12]) {
        let set = cube(&[0; 12], 1);
        let finishes_within = |allowed: u32| {
            let polls = Rc::new(Cell::new(0));
            let result = interruptible(move || polls.replace(polls.get() + 1) >= allowed, || operation(&set));
            assert!(result.is_err() || result == Ok(expected));
            result.is_ok()
        };
        let first = (0..).position(|round| finishes_within((1 << round) - 1));
        assert!(first > Some(0), "nothing was interrupted");
    }
}

#[test]
fn other_panics_pass_through_and_the_outer_scope_resumes() {
    let endless = || closed_box(DIMENSION, 0, 1).generators().len();
    let outer = interruptible(
        || true,
        || {
            assert!(std::panic::catch_unwind(|| interruptible(|| false, || Poly::universe(usize::MAX))).is_err());
            assert_eq!(interruptible(|| false, || closed_box(10, 0, 1).generators().len()), Ok(1024));
            endless()
        },
    );
    assert!(outer.is_err());
}
