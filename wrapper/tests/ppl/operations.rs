//! One check for each method of the `Polyhedron` trait, against PPL.

use std::slice;

use ppl_polyhedra::{Constraint, Direct, Generator, Optimum, Polyhedron, Relation, Result};

use crate::oracle::{self, Twin, all_disjoint, covers, mirror, mirror_all, same_union, singleton};
use crate::random::Sampler;

/// Checks an operation on two operands, and returns its result if it has one.
pub type Check<P> = fn(&mut Sampler, &Twin<P>, &Twin<P>) -> Result<Option<Twin<P>>>;

pub fn checks<P: Polyhedron>() -> [(&'static str, Check<P>); 19] {
    [
        ("descriptions", |_, a, _| agree(a.ours.clone(), a.copy())),
        ("meet", |_, a, b| agree(a.ours.meet(&b.ours), a.copy().meet(&b.ppl)?)),
        ("hull", |_, a, b| agree(a.ours.hull(&b.ours), a.copy().hull(&b.ppl)?)),
        ("closure", |_, a, _| agree(a.ours.closure(), a.copy().closure()?)),
        ("constrain", constrain),
        ("split", split),
        ("exact_hull", exact_hull),
        ("difference", difference),
        ("relations", relations),
        ("points", points),
        ("optima", optima),
        ("image", image),
        ("preimage", preimage),
        ("meet_preimage", meet_preimage),
        ("resize", resize),
        ("forget", forget),
        ("positive_post_flow", positive_post_flow),
        ("post_flow", post_flow),
        ("universe_and_empty", universe_and_empty),
    ]
}

type Outcome<P> = Result<Option<Twin<P>>>;

#[track_caller]
fn agree<P: Polyhedron>(ours: P, ppl: Direct) -> Outcome<P> {
    Ok(Some(Twin::checked(ours, ppl)))
}

/// A random constraint, or one along a face of `near`.
fn constraint_near<P: Polyhedron>(sampler: &mut Sampler, near: &Twin<P>) -> Constraint {
    let rows = near.ours.constraints();
    let constraint = if rows.is_empty() || sampler.chance(0.5) {
        sampler.constraint()
    } else {
        let expr = rows[sampler.below(rows.len())].expr() * [1, -1][sampler.below(2)];
        Constraint::new(&expr, [Relation::Equal, Relation::GreaterOrEqual, Relation::Greater][sampler.below(3)])
    };
    sampler.note("constraint", constraint)
}

fn universe_and_empty<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, _: &Twin<P>) -> Outcome<P> {
    let dimension = sampler.dimension;
    let empty = Twin::checked(P::empty(dimension), Direct::from_generators(dimension, &[])?);
    let universe = Twin::checked(P::universe(dimension), Direct::from_constraints(dimension, &[])?);
    assert_eq!(*empty.ours.constraints(), [Constraint::unsatisfiable()]);
    relations(sampler, a, &empty)?;
    relations(sampler, a, &universe)?;
    difference(sampler, &universe, a)
}

fn constrain<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let rows: Vec<Constraint> = (0..sampler.below(4)).map(|_| constraint_near(sampler, b)).collect();
    agree(a.ours.constrain(&rows), a.copy().constrain(&rows)?)
}

fn split<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let cut = Some(constraint_near(sampler, b)).filter(|cut| cut.relation() != Relation::Equal);
    let cut = cut.unwrap_or_else(|| sampler.inequality());
    let (inside, outside) = a.ours.split(sampler.note("cut", &cut));
    let inside = Twin::checked(inside, a.copy().constrain(slice::from_ref(&cut))?);
    let outside = Twin::checked(outside, a.copy().constrain(&cut.negation().collect::<Vec<_>>())?);
    Twin::checked(inside.ours.exact_hull(&outside.ours).expect("the two sides form the whole"), a.copy());
    Ok(Some(if sampler.chance(0.5) { inside } else { outside }))
}

fn exact_hull<P: Polyhedron>(_: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let hull = a.copy().hull(&b.ppl)?;
    let is_exact = oracle::subtract(&hull, [&a.ppl]).iter().all(|rest| b.ppl.contains(rest).unwrap());
    let ours = a.ours.exact_hull(&b.ours);
    assert_eq!(ours.is_some(), is_exact);
    Ok(ours.map(|ours| Twin::checked(ours, hull)))
}

fn difference<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let mut ours = a.ours.difference(&b.ours);
    let mut pieces = mirror_all(&ours);
    for (at, piece) in pieces.iter().enumerate() {
        assert!(a.ppl.contains(piece)? && b.ppl.is_disjoint(piece)?, "piece {at} of {ours:?}");
        assert!(all_disjoint(&pieces[..at], slice::from_ref(piece)), "the pieces of {ours:?} overlap");
    }
    assert!(covers(pieces.iter().chain([&b.ppl]), slice::from_ref(&a.ppl)), "{ours:?} misses points");
    let at = (!ours.is_empty()).then(|| sampler.below(ours.len()));
    Ok(at.map(|at| Twin::checked(ours.swap_remove(at), pieces.swap_remove(at))))
}

fn relations<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    assert_eq!(a.ours.is_closed(), a.copy().is_closed()?);
    assert_eq!(a.ours.same_set(&b.ours), oracle::same_set(&a.ppl, &b.ppl));
    let meets = !a.ppl.is_disjoint(&b.ppl)?;
    let touches = !a.copy().closure()?.is_disjoint(&b.copy().closure()?)?;
    for (p, q) in [(a, b), (b, a)] {
        let contains = p.ppl.contains(&q.ppl)?;
        assert_eq!(p.ours.contains(&q.ours), contains);
        assert_eq!(p.ours.violations_by(&q.ours, 2) == 0, contains);
        assert_eq!(p.ours.intersects(&q.ours), meets);
        assert!(!meets || p.ours.may_intersect(&q.ours));
        assert!(!touches || p.ours.may_touch(&q.ours) && p.ours.bounds().may_touch(q.ours.bounds()));
        assert!(!contains || q.ours.is_empty() || p.ours.bounds().may_contain(q.ours.bounds()));
        let constraint = constraint_near(sampler, q);
        let half_space = Direct::from_constraints(sampler.dimension, slice::from_ref(&constraint))?;
        assert_eq!(p.ours.entails(&constraint), half_space.contains(&p.ppl)?);
    }
    Ok(None)
}

fn points<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let dimension = sampler.dimension;
    let (any, inner) = (a.ours.any_point(), a.ours.inner_point().map(|point| point.coordinates(dimension)));
    assert_eq!((any.is_none(), inner.is_none()), (a.ppl.is_empty()?, a.ppl.is_empty()?));
    if let Some((any, inner)) = any.zip(inner) {
        assert!(a.ppl.contains(&singleton(&any))? && a.ppl.contains(&singleton(&inner))?);
        let rows = a.ppl.minimal_constraints()?;
        let mut inequalities = rows.iter().filter(|row| row.relation() != Relation::Equal);
        assert!(inequalities.all(|row| row.expr().evaluate(&inner) > Default::default()), "{inner:?} is on a facet");
    }
    let corners =
        [a.ppl.stored_generators()?, b.ppl.stored_generators()?].into_iter().flat_map(|rows| rows.into_iter().take(4));
    for point in corners.map(|corner| corner.coordinates(dimension)).chain([sampler.point()]) {
        let expected = a.ppl.contains(&singleton(&point))?;
        assert_eq!(a.ours.contains_point(&point), expected, "{point:?}");
        assert_eq!(a.ours.has_point(&Generator::point(&point)), expected, "{point:?}");
    }
    Ok(None)
}

fn optima<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, _: &Twin<P>) -> Outcome<P> {
    for expr in [sampler.expr(sampler.dimension), constraint_near(sampler, a).expr()] {
        assert_eq!(a.ours.maximize(&expr), a.ppl.maximize(&expr)?, "{expr}");
        let lowest = match a.ppl.maximize(&-expr.clone())? {
            Optimum::Finite { value, attained } => Optimum::Finite { value: -value, attained },
            other => other,
        };
        assert_eq!(a.ours.minimize(&expr), lowest, "{expr}");
    }
    Ok(None)
}

fn other_dimension(sampler: &mut Sampler) -> usize {
    if sampler.chance(0.6) { sampler.dimension } else { sampler.below(sampler.dimension + 2) }
}

fn image<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, _: &Twin<P>) -> Outcome<P> {
    let outputs = other_dimension(sampler);
    let map = sampler.map(sampler.dimension, outputs);
    agree(a.ours.image(&map), oracle::image(&a.ppl, &map))
}

fn preimage<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, _: &Twin<P>) -> Outcome<P> {
    let inputs = other_dimension(sampler);
    let map = sampler.map(inputs, sampler.dimension);
    agree(a.ours.preimage(&map), oracle::preimage(&a.ppl, &map))
}

fn meet_preimage<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let outputs = other_dimension(sampler);
    let map = sampler.map(sampler.dimension, outputs);
    let target = b.ours.resize(outputs);
    agree(a.ours.meet_preimage(&target, &map), a.copy().meet(&oracle::preimage(&mirror(&target), &map))?)
}

fn resize<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, _: &Twin<P>) -> Outcome<P> {
    let dimension = sampler.below(sampler.dimension + 3);
    agree(a.ours.resize(sampler.note("to", dimension)), a.copy().resize(dimension)?)
}

fn forget<P: Polyhedron>(sampler: &mut Sampler, a: &Twin<P>, _: &Twin<P>) -> Outcome<P> {
    let count = sampler.below(sampler.dimension + 1);
    let variables: Vec<usize> = (0..count).map(|_| sampler.below(sampler.dimension)).collect();
    agree(a.ours.forget(sampler.note("variables", &variables)), a.copy().forget(&variables)?)
}

fn positive_post_flow<P: Polyhedron>(_: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    agree(a.ours.positive_post_flow(&b.ours), a.copy().positive_time_elapse(&b.ppl)?)
}

fn post_flow<P: Polyhedron>(_: &mut Sampler, a: &Twin<P>, b: &Twin<P>) -> Outcome<P> {
    let mut ours = a.ours.post_flow(&b.ours);
    let mut pieces = mirror_all(&ours);
    assert!(ours.len() <= 2 && same_union(&pieces, &[a.copy().positive_time_elapse(&b.ppl)?, a.copy()]), "{ours:?}");
    Ok(ours.pop().zip(pieces.pop()).map(|(ours, ppl)| Twin::checked(ours, ppl)))
}
