//! The kernel against definitions. The comparison with PPL lives in the `ppl-polyhedra` crate.

mod large;
mod oracle;

use nnc_polyhedra::{
    AffineMap, BigInt, BigRational, Constraint, GeneratorKind, LinearExpr, PieceSet, Poly, Polyhedron, Region,
    Relation, Variable,
};
use oracle::System;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Case {
    rng: ChaCha8Rng,
    dimension: usize,
}

impl Case {
    fn expr(&mut self) -> LinearExpr {
        let scale: BigInt =
            if self.rng.random_ratio(1, 30) { BigInt::from(1) << self.rng.random_range(20..140) } else { 1.into() };
        let terms: Vec<_> = (0..self.dimension).map(|v| Variable(v) * (self.rng.random_range(-3..=3i64) / 2)).collect();
        terms.into_iter().fold(LinearExpr::default(), |sum, term| sum * scale.clone() + term)
            + self.rng.random_range(-1..=2i64)
    }

    fn system(&mut self, most: usize) -> System {
        let relation = |pick| match pick {
            0 => Relation::Equal,
            1..=4 => Relation::Greater,
            _ => Relation::GreaterOrEqual,
        };
        (0..self.rng.random_range(0..=most))
            .map(|_| Constraint::new(&self.expr(), relation(self.rng.random_range(0..10))))
            .collect()
    }

    fn poly(&mut self, most: usize) -> (System, Poly) {
        let system = self.system(most);
        let poly = Poly::from_constraints(self.dimension, &system);
        (system, poly)
    }
}

fn for_cases(count: u64, check: impl Fn(&mut Case)) {
    for seed in 0..count {
        check(&mut Case { rng: ChaCha8Rng::seed_from_u64(seed), dimension: [2, 3, 2, 1, 3, 0, 2][seed as usize % 7] });
    }
}

fn systems(pieces: &[Poly]) -> Vec<System> {
    pieces.iter().map(|piece| piece.constraints().into_owned()).collect()
}

#[track_caller]
fn assert_is(poly: &Poly, system: System) {
    assert!(
        oracle::same(&systems(std::slice::from_ref(poly)), std::slice::from_ref(&system)),
        "{poly} is not {system:?}"
    );
}

#[test]
fn both_descriptions_give_the_same_set() {
    for_cases(1000, |case| {
        let (system, poly) = case.poly(7);
        assert_eq!(poly.is_empty(), oracle::is_empty(&system));
        assert_is(&poly, system.clone());
        assert_is(&Poly::from_generators(case.dimension, &poly.generators()), system);
        assert!(poly.inner_point().is_none_or(|point| poly.has_point(&point)));
    });
}

#[test]
fn meet_and_predicates_follow_their_definitions() {
    for_cases(1000, |case| {
        let ((a, p), (b, q)) = (case.poly(4), case.poly(4));
        let both = [&a[..], &b].concat();
        assert_eq!(p.intersects(&q), !oracle::is_empty(&both));
        assert!(p.may_intersect(&q) || oracle::is_empty(&both));
        assert!(p.may_touch(&q) || !p.closure().intersects(&q.closure()));
        assert_eq!(p.contains(&q), oracle::covers(&[a], &b));
        assert_eq!(p.violations_by(&q, 9) == 0, p.contains(&q));
        assert_is(&p.constrain(&b), both.clone());
        assert_is(&p.meet(&q), both);
    });
}

#[test]
fn difference_is_a_partition_of_the_rest() {
    for_cases(500, |case| {
        let ((a, p), (b, q)) = (case.poly(4), case.poly(3));
        let mut pieces = p.difference(&q);
        assert!(pieces.iter().all(|piece| !piece.is_empty()));
        pieces.push(Poly::from_constraints(case.dimension, &[&a[..], &b].concat()));
        let parts = systems(&pieces);
        assert!(oracle::same(&parts, &[a]));
        assert!((0..parts.len()).all(|i| (0..i).all(|j| oracle::is_empty(&[&parts[i][..], &parts[j]].concat()))));
    });
}

#[test]
fn exact_hull_exists_exactly_when_the_hull_adds_nothing() {
    for_cases(1000, |case| {
        let (_, whole) = case.poly(3);
        let (p, q) = (whole.constrain(&case.system(2)), whole.constrain(&case.system(2)));
        let (hull, union) = (p.hull(&q), systems(&[p.clone(), q.clone()]));
        assert!(hull.contains(&p) && hull.contains(&q) && whole.contains(&hull));
        assert_eq!(p.exact_hull(&q).is_some(), oracle::covers(&union, &hull.constraints()), "{p} and {q}");
        assert!(p.exact_hull(&q).is_none_or(|exact| exact.same_set(&hull)));
    });
}

#[test]
fn images_are_projections() {
    for_cases(600, |case| {
        let (n, (system, poly)) = (case.dimension, case.poly(5));
        let outputs: Vec<LinearExpr> =
            (0..n).map(|v| if case.rng.random() { case.expr() } else { Variable(v).into() }).collect();
        let graph = outputs.iter().enumerate().map(|(v, expr)| Variable(n + v).equals(expr));
        let joint: System = system.iter().cloned().chain(graph).collect();
        let image = (0..n).fold(joint, |system, variable| oracle::eliminate(&system, variable));
        let map = AffineMap::new(n, outputs);
        assert_is(&poly.image(&map), image.iter().map(|c| c.rename(|v| v - n)).collect());
        assert_is(&poly.preimage(&map), system.iter().map(|c| c.substitute(|v| map.outputs()[v].clone())).collect());
        if n > 0 {
            assert_is(&poly.forget(&[0]), oracle::eliminate(&system, 0));
            assert_is(&poly.resize(n - 1), oracle::eliminate(&system, n - 1));
        }
    });
}

#[test]
fn flows_equal_their_definition() {
    for_cases(600, |case| {
        let ((a, start), (b, rates)) = (case.poly(3), case.poly(4));
        let later = oracle::positive_post_flow(case.dimension, &a, &b);
        let later = Poly::from_constraints(case.dimension, &later).constraints().into_owned();
        assert_is(&start.positive_post_flow(&rates), later.clone());
        assert!(oracle::same(&systems(&start.post_flow(&rates)), &[a, later]));
    });
}

fn cube(corner: &[i64], side: i64) -> Poly {
    let sides =
        corner.iter().enumerate().flat_map(|(v, &low)| [Variable(v).at_least(low), Variable(v).less_than(low + side)]);
    Poly::from_constraints(corner.len(), &sides.collect::<Vec<_>>())
}

#[test]
fn many_vertices_and_many_dimensions_work() {
    let generators = cube(&[0; 8], 1).generators().into_owned();
    assert_eq!(generators.len(), 256);
    assert_eq!(generators.iter().filter(|g| g.kind() == GeneratorKind::Point).count(), 1);
    assert!(Poly::from_generators(8, &generators).same_set(&cube(&[0; 8], 1)));

    let total = (0..40).fold(LinearExpr::default(), |sum, v| sum + Variable(v));
    let sides: System = (0..40).map(|v| Variable(v).greater_than(0)).chain([total.at_most(1)]).collect();
    let simplex = Poly::from_constraints(40, &sides);
    assert_eq!(simplex.closure().generators().len(), 41);
    assert_is(&simplex.resize(1), vec![Variable(0).greater_than(0), Variable(0).less_than(1)]);
}

#[test]
fn the_index_misses_no_neighbour_and_regions_match_their_cells() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let corners: Vec<[i64; 2]> = (0..400).map(|_| [rng.random_range(0..40), rng.random_range(0..40)]).collect();
    let region = Region::from_pieces(2, corners.iter().map(|corner| cube(corner, 2)));
    let index: PieceSet<Poly> = region.indexed();
    let (outside, merged) = (region.complement(), region.merged());
    for (x, y) in (-1..43).flat_map(|x| (-1..43).map(move |y| (x, y))) {
        let covered = corners.iter().any(|&[a, b]| (a..a + 2).contains(&x) && (b..b + 2).contains(&y));
        let point = [x, y].map(|value| BigRational::from(BigInt::from(value)));
        assert_eq!(index.covers(&cube(&[x, y], 1)), covered);
        assert_eq!(index.intersects(&cube(&[x, y], 1)), covered);
        assert_eq!((merged.contains_point(&point), outside.contains_point(&point)), (covered, !covered));
    }
}

#[test]
fn enlarging_and_dropping_pieces_keeps_the_union() {
    for_cases(200, |case| {
        let region = Region::from_pieces(case.dimension, (0..5).map(|_| case.poly(3).1).collect::<Vec<_>>());
        let mut set = region.indexed();
        for piece in region.pieces() {
            let Some(larger) = set.enlarged(piece) else { continue };
            let cover: Vec<Poly> =
                set.cover_of(&larger).unwrap().iter().map(|&id| set.get(id).unwrap().clone()).collect();
            assert!(larger.contains(piece) && oracle::covers(&systems(&cover), &larger.constraints()));
            set.insert_merged(larger, |_, _| {});
        }
        (0..set.next_id()).for_each(|id| set.remove_if_redundant(id));
        assert!(oracle::same(&systems(&set.pieces().cloned().collect::<Vec<_>>()), &systems(region.pieces())));
    });
}

#[test]
fn a_crowded_set_covers_and_trims_as_its_pieces_do() {
    for_cases(100, |case| {
        let pieces: Vec<Poly> = (0..6).map(|_| case.poly(4).1).filter(|piece| !piece.is_empty()).collect();
        let mut set = PieceSet::default();
        for piece in &pieces {
            set.insert_crowded(piece.clone());
        }
        let (system, piece) = case.poly(3);
        assert_eq!(set.covers(&piece), oracle::covers(&systems(&pieces), &system));
        let rest = set.trimmed(piece.clone(), 0);
        assert!(rest.iter().all(|rest| piece.contains(rest)));
        assert!(oracle::covers(&systems(&pieces.into_iter().chain(rest).collect::<Vec<_>>()), &system));
    });
}
