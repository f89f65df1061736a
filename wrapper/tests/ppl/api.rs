//! What the wrapper offers beyond the `Polyhedron` trait.

use ppl_polyhedra::{
    AffineMap, ClosedPolyhedron, Error, LinearExpr, NncPolyhedron, Optimum, Polyhedron, Result, Variable, Widening,
};

use crate::oracle::Twin;
use crate::random::for_each_case;

const X: Variable = Variable(0);
const Y: Variable = Variable(1);

#[test]
fn operands_from_another_space_are_errors_even_when_empty() -> Result<()> {
    let mismatch = Some(Error::DimensionMismatch { expected: 1, found: 2 });
    let outside = Some(Error::VariableOutsideSpace { variable: 1, dimension: 1 });
    let map = AffineMap::reflection(2);
    for make in [NncPolyhedron::try_universe, NncPolyhedron::try_empty] {
        let (line, plane) = (make(1)?, make(2)?);
        let mismatches = [
            line.try_meet(&plane).err(),
            line.try_hull(&plane).err(),
            line.try_exact_hull(&plane).err(),
            line.try_contains(&plane).err(),
            line.try_same_set(&plane).err(),
            line.try_intersects(&plane).err(),
            line.try_image(&map).err(),
            line.try_preimage(&map).err(),
            line.try_contains_point(&[Default::default(), Default::default()]).err(),
            line.try_widen(&plane, Widening::H79, &[]).err(),
            line.try_time_elapse(&plane).err(),
            line.try_positive_post_flow(&plane).err(),
            line.try_post_flow(&plane).err(),
            line.try_pre_flow(&plane).err(),
        ];
        assert!(mismatches.iter().all(|error| *error == mismatch), "{mismatches:?}");
        let outsiders = [
            line.try_constrain(&[Y.equals(0)]).err(),
            line.try_entails(&Y.equals(0)).err(),
            line.try_forget(&[1]).err(),
            line.try_maximize(&Y.into()).err(),
            line.try_minimize(&Y.into()).err(),
            line.try_widen(&line, Widening::H79, &[Y.equals(0)]).err(),
        ];
        assert!(outsiders.iter().all(|error| *error == outside), "{outsiders:?}");
    }
    Ok(())
}

#[test]
fn closed_polyhedra_agree_with_their_nnc_twins() {
    for_each_case(150, 0..=4, |sampler| {
        let a = Twin::<NncPolyhedron>::random(sampler);
        let (a, b) = (a.ours.closure(), a.neighbour(sampler).ours.closure());
        let (map, expr) = (sampler.map(sampler.dimension, sampler.dimension), sampler.expr(sampler.dimension));
        let compare = || -> Result<()> {
            let (p, q) = (a.try_to_closed()?, ClosedPolyhedron::try_from_generators(b.dimension(), &b.generators())?);
            let same = |closed: ClosedPolyhedron, nnc: NncPolyhedron| closed.try_to_nnc()?.try_same_set(&nnc);
            assert!(same(p.try_meet(&q)?, a.meet(&b))? && same(p.try_hull(&q)?, a.hull(&b))?);
            assert!(same(p.try_image(&map)?, a.image(&map))? && same(p.try_preimage(&map)?, a.preimage(&map))?);
            assert!(same(p.try_time_elapse(&q)?, a.try_time_elapse(&b)?)?);
            assert_eq!(p.try_exact_hull(&q)?.is_some(), a.exact_hull(&b).is_some());
            assert_eq!((p.try_contains(&q)?, p.try_intersects(&q)?), (a.contains(&b), a.intersects(&b)));
            assert_eq!((p.try_maximize(&expr)?, p.try_minimize(&expr)?), (a.maximize(&expr), a.minimize(&expr)));
            Ok(())
        };
        compare().unwrap();
    });
}

#[test]
fn widening_covers_both_operands_and_keeps_the_limits_that_they_share() {
    for_each_case(150, 0..=3, |sampler| {
        let a = Twin::<NncPolyhedron>::random(sampler);
        let (a, b, limits) = (a.ours.clone(), a.neighbour(sampler).ours, [sampler.constraint(), sampler.inequality()]);
        for widening in [Widening::H79, Widening::Bhrz03] {
            let widened = a.try_widen(&b, widening, sampler.note("limits", &limits)).unwrap();
            assert!(widened.contains(&a) && widened.contains(&b));
            assert!(limits.iter().all(|limit| widened.entails(limit) == (a.entails(limit) && b.entails(limit))));
        }
    });
}

#[test]
fn widening_settles_a_sequence_that_grows_for_ever() {
    let step = AffineMap::new(2, vec![X + 1, Y + 2]);
    for widening in [Widening::H79, Widening::Bhrz03] {
        let mut reached = NncPolyhedron::from_constraints(2, &[X.greater_than(0), X.at_most(1), Y.equals(0)]);
        for _ in 0..12 {
            reached = reached.try_widen(&reached.image(&step), widening, &[]).unwrap();
        }
        assert!(reached.contains(&reached.image(&step)) && reached.entails(&(X * 2).greater_than(Y)), "{reached}");
    }
}

#[test]
fn a_half_open_segment_describes_itself() -> Result<()> {
    let segment = NncPolyhedron::try_from_constraints(2, &[(X * 2).greater_than(1), X.at_most(3), Y.equals(0)])?;
    assert_eq!(segment.display(&["a", "b"]).to_string(), "b == 0 & a <= 3 & 2*a > 1");
    assert_eq!((segment.try_affine_dimension()?, segment.try_is_bounded()?), (Some(1), true));
    let finite = |expr: LinearExpr, attained| Optimum::Finite { value: expr.constant().clone(), attained };
    assert_eq!(segment.try_maximize(&(X / 3 + 1))?, finite(2.into(), true));
    assert_eq!(segment.try_minimize(&X.into())?, finite(LinearExpr::from(1) / 2, false));

    let (plane, nothing) = (NncPolyhedron::try_universe(2)?, NncPolyhedron::try_empty(2)?);
    assert_eq!((plane.to_string(), plane.try_is_bounded()?), ("true".to_owned(), false));
    assert_eq!((nothing.to_string(), nothing.try_affine_dimension()?), ("false".to_owned(), None));
    assert_eq!(
        (plane.try_maximize(&X.into())?, nothing.try_maximize(&X.into())?),
        (Optimum::Unbounded, Optimum::Infeasible)
    );
    Ok(())
}
