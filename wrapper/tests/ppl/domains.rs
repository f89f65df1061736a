//! Each domain against exact polyhedra, and grids against their points.

#[path = "../../examples/analyser.rs"]
#[expect(dead_code, reason = "its `main` only prints")]
mod analyser;

use std::fmt::Debug;

use ppl_polyhedra::{
    BigRational, BoundedDifferences, ClosedPolyhedron, Congruence, Constraint, Domain, Error, Grid, LinearExpr,
    NncPolyhedron, Octagon, Optimum, Polyhedron, Powerset, RationalBox, Relation, Variable,
};

use crate::random::{Sampler, for_each_case};

/// The forms that a domain bounds, and whether those bounds can be open.
struct Template(fn(Variable, Variable) -> Vec<LinearExpr>, bool);

impl Template {
    fn forms(&self, dimension: usize) -> Vec<LinearExpr> {
        let pairs = (0..dimension).flat_map(|a| (0..=a).map(move |b| (Variable(a), Variable(b))));
        pairs.flat_map(|(a, b)| self.0(a, b)).flat_map(|form| [-&form, form]).collect()
    }

    /// The smallest set of the domain around some polyhedra.
    fn around(&self, sets: &[&NncPolyhedron]) -> NncPolyhedron {
        let hull = sets.iter().fold(sets[0].clone(), |hull, set| hull.hull(set));
        let bound = |form: LinearExpr| match hull.maximize(&form) {
            Optimum::Finite { value, attained: false } if self.1 => Some(form.less_than(value)),
            Optimum::Finite { value, .. } => Some(form.at_most(value)),
            _ => None,
        };
        let rows: Vec<Constraint> = self.forms(hull.dimension()).into_iter().filter_map(bound).collect();
        if hull.is_empty() { hull } else { NncPolyhedron::from_constraints(hull.dimension(), &rows) }
    }
}

fn any_polyhedron(sampler: &mut Sampler) -> NncPolyhedron {
    let recipe = sampler.recipe();
    sampler.note("polyhedron", recipe.build(sampler.dimension))
}

fn keeps_to_its_template<D: Domain + Debug>(template: &Template) {
    for_each_case(300, 1..=4, |sampler| {
        let (dimension, shown) = (sampler.dimension, |set: Result<D, Error>| set.unwrap().try_to_polyhedron().unwrap());
        let exact = [any_polyhedron(sampler), any_polyhedron(sampler)];
        let [a, b] = exact.each_ref().map(|set| D::try_around(set).unwrap());
        let [p, q] = [&a, &b].map(|set| set.try_to_polyhedron().unwrap());
        assert_eq!(p, template.around(&[&exact[0]]));
        assert_eq!((a.try_is_empty(), a.try_contains(&b)), (Ok(p.is_empty()), Ok(p.contains(&q))));
        assert_eq!(shown(a.try_meet(&b)), p.meet(&q));
        assert_eq!(shown(a.try_join(&b)), template.around(&[&p, &q]));
        assert!(shown(a.try_widening(&b)).contains(&p.hull(&q)));

        let (variable, size, value, row) =
            (sampler.below(dimension), sampler.below(6), sampler.expr(dimension), sampler.constraint());
        sampler.note("variable, size, value, row", (variable, size, value.to_string(), row.to_string()));
        assert_eq!(shown(a.try_forget(&[variable])), p.forget(&[variable]));
        assert_eq!(shown(a.try_resize(size)), p.resize(size));
        assert_eq!((a.try_maximize(&value), a.try_entails(&row)), (Ok(p.maximize(&value)), Ok(p.entails(&row))));
        let part = shown(a.try_assume(std::slice::from_ref(&row)));
        assert!(p.contains(&part) && part.contains(&p.constrain(&[row])), "{part}");
        assert!(shown(a.try_affine_image(variable, &value)).contains(&p.try_affine_image(variable, &value).unwrap()));
        assert!(
            shown(a.try_affine_preimage(variable, &value)).contains(&p.try_affine_preimage(variable, &value).unwrap())
        );

        let (forms, shift) = (template.forms(dimension), Variable(variable) + sampler.expr(0));
        let own = forms[sampler.below(forms.len())].clone().at_most(sampler.expr(0));
        assert_eq!(shown(a.try_assume(std::slice::from_ref(&own))), p.constrain(&[own]));
        assert_eq!(shown(a.try_affine_image(variable, &shift)), p.try_affine_image(variable, &shift).unwrap());
        assert_eq!(shown(a.try_affine_preimage(variable, &shift)), p.try_affine_preimage(variable, &shift).unwrap());
    });
}

#[test]
fn boxes_keep_to_their_template() {
    keeps_to_its_template::<RationalBox>(&Template(|a, _| vec![a.into()], true));
}

#[test]
fn bounded_differences_keep_to_their_template() {
    keeps_to_its_template::<BoundedDifferences>(&Template(|a, b| vec![a.into(), a - b], false));
}

#[test]
fn octagons_keep_to_their_template() {
    keeps_to_its_template::<Octagon>(&Template(|a, b| vec![a + b, a - b], false));
}

fn small(sampler: &mut Sampler, most: usize) -> i64 {
    sampler.below(2 * most + 1) as i64 - most as i64
}

/// All points of the plane with coordinates from -4 to 4, in halves.
fn halves() -> impl Iterator<Item = [BigRational; 2]> {
    (-8..=8).flat_map(|x| (-8..=8).map(move |y| [x, y].map(|it: i64| BigRational::new(it.into(), 2.into()))))
}

fn has(congruences: &[Congruence], point: &[BigRational]) -> bool {
    congruences.iter().all(|it| it.holds_at(point))
}

#[test]
fn grids_have_the_points_of_their_congruences() {
    for_each_case(60, 2..=2, |sampler| {
        let form = |it: &mut Sampler| Variable(0) * small(it, 2) + Variable(1) * small(it, 2) + small(it, 3);
        let mut some = || (0..2).map(|_| Congruence::new(form(sampler), small(sampler, 3))).collect::<Vec<_>>();
        let (rows, value) = ([some(), some()], form(sampler));
        sampler.note("rows, value", (&rows, &value));
        let [a, b] = rows.each_ref().map(|rows| Grid::try_universe(2).unwrap().try_with_congruences(rows).unwrap());
        let all = [Ok(a.clone()), a.try_meet(&b), a.try_join(&b), a.try_widening(&b), a.try_affine_preimage(0, &value)];
        let [own, meet, join, widened, before] = all.map(|grid| grid.unwrap().try_congruences().unwrap());
        let (after, hull) =
            (a.try_affine_image(0, &value).unwrap().try_congruences().unwrap(), a.try_to_polyhedron().unwrap());
        let line =
            a.try_assume(&[value.clone().equals(0), value.clone().at_least(0)]).unwrap().try_congruences().unwrap();
        for point in halves() {
            let (in_a, in_b, moved) =
                (has(&rows[0], &point), has(&rows[1], &point), [value.evaluate(&point), point[1].clone()]);
            assert_eq!(
                [has(&own, &point), has(&meet, &point), has(&before, &point)],
                [in_a, in_a && in_b, has(&own, &moved)]
            );
            assert_eq!(has(&line, &point), in_a && moved[0] == BigRational::default());
            assert!(!(in_a || in_b) || has(&join, &point) && has(&widened, &point));
            assert!(!in_a || has(&after, &moved) && hull.contains_point(&point));
            assert!(!(in_b && a >= b) || in_a);
        }
        assert_eq!(a.try_maximize(&value), Ok(hull.maximize(&value)));
        assert!(a.try_contains(&a.try_meet(&b).unwrap()).unwrap() && Grid::try_around(&hull).unwrap() >= a);
    });
}

#[test]
fn a_powerset_is_exact() {
    for_each_case(150, 1..=3, |sampler| {
        let (dimension, pieces) = (sampler.dimension, [(); 3].map(|()| any_polyhedron(sampler)));
        let [a, b, c] = pieces.each_ref().map(|piece| Powerset::try_around(piece).unwrap());
        let (both, value, variable) = (a.try_join(&b).unwrap(), sampler.expr(dimension), sampler.below(dimension));
        let hull = pieces[0].hull(&pieces[1]);
        assert_eq!(
            (both.try_to_polyhedron(), both.try_maximize(&value)),
            (Ok(hull.clone()), Ok(hull.maximize(&value)))
        );
        let (after, before) =
            (both.try_affine_image(variable, &value).unwrap(), both.try_affine_preimage(variable, &value).unwrap());
        assert!(both.contains(&before.try_affine_image(variable, &value).unwrap()));
        for point in pieces.iter().filter_map(Polyhedron::any_point).chain([sampler.point()]) {
            let mut moved = point.clone();
            moved[variable] = value.evaluate(&point);
            let is_in = pieces[..2].iter().any(|piece| piece.contains_point(&point));
            assert_eq!(
                (both.contains_point(&point), before.contains_point(&point)),
                (is_in, both.contains_point(&moved))
            );
            assert!(!is_in || after.contains_point(&moved));
        }
        assert!(both.try_widening(&c).unwrap().contains(&both.union(&c)));
    });
}

/// Runs `x0 := any; x1 := any` for ever from a point, within some limits.
fn settles<D: Domain + Debug>() {
    for_each_case(40, 2..=3, |sampler| {
        let (dimension, start) = (sampler.dimension, any_polyhedron(sampler));
        let (values, limit) = ([(); 2].map(|()| sampler.expr(dimension)), sampler.inequality());
        let mut states = D::try_around(&start).unwrap();
        for _ in 0..60 {
            let next = states.try_affine_image(0, &values[0]).unwrap().try_affine_image(1, &values[1]).unwrap();
            if states.try_contains(&next).unwrap() {
                return;
            }
            let widened = states.try_limited_widening(&next, std::slice::from_ref(&limit)).unwrap();
            assert!(widened.try_contains(&states).unwrap() && widened.try_contains(&next).unwrap());
            states = widened;
        }
        panic!("{states:?} goes on growing");
    });
}

#[test]
fn each_widening_settles() {
    settles::<RationalBox>();
    settles::<BoundedDifferences>();
    settles::<Octagon>();
    settles::<Grid>();
    settles::<ClosedPolyhedron>();
    settles::<Powerset>();
}

#[test]
fn a_token_is_spent_only_where_widening_would_lose_precision() {
    let set = |text: &str| text.parse::<ClosedPolyhedron>().unwrap();
    let (point, segment, longer, mut tokens) = (set("x0 == 0"), set("0 <= x0 <= 1"), set("0 <= x0 <= 2"), 1);
    let mut step = |older: &ClosedPolyhedron, newer: &ClosedPolyhedron| {
        (older.try_with_tokens(newer, older.try_widening(newer).unwrap(), &mut tokens).unwrap(), tokens)
    };
    assert_eq!(step(&point, &set("x0 >= 0")), (set("x0 >= 0"), 1));
    assert_eq!(step(&segment, &longer), (longer.clone(), 0));
    assert_eq!(step(&segment, &longer), (set("x0 >= 0"), 0));
}

#[test]
fn each_domain_proves_what_it_can_express() {
    assert_eq!(analyser::findings::<RationalBox>(), Ok([false, false, false]));
    assert_eq!(analyser::findings::<Octagon>(), Ok([true, false, false]));
    assert_eq!(analyser::findings::<ClosedPolyhedron>(), Ok([true, true, false]));
    assert_eq!(analyser::findings::<Powerset>(), Ok([true, true, true]));
}

fn refuses_what_lies_outside<D: Domain>() {
    for set in [D::try_universe(1).unwrap(), D::try_empty(1).unwrap()] {
        let (outside, other) = (LinearExpr::from(Variable(1)), D::try_universe(2).unwrap());
        let changes = [
            set.try_assume(&[Constraint::new(&outside, Relation::Greater)]),
            set.try_forget(&[1]),
            set.try_affine_image(1, &0.into()),
            set.try_affine_preimage(0, &outside),
        ];
        let is_outside = |error: Option<Error>| matches!(error, Some(Error::VariableOutsideSpace { .. }));
        assert!(changes.into_iter().all(|it| is_outside(it.err())) && is_outside(set.try_maximize(&outside).err()));
        let pairs = [set.try_meet(&other), set.try_join(&other), set.try_widening(&other)];
        assert!(pairs.into_iter().all(|it| matches!(it, Err(Error::DimensionMismatch { .. }))));
        assert!(set.try_resize(usize::MAX).is_err() && D::try_universe(usize::MAX).is_err());
    }
}

#[test]
fn each_domain_refuses_what_lies_outside_its_space() {
    refuses_what_lies_outside::<RationalBox>();
    refuses_what_lies_outside::<Octagon>();
    refuses_what_lies_outside::<Grid>();
    refuses_what_lies_outside::<ClosedPolyhedron>();
    refuses_what_lies_outside::<Powerset>();
}
