//! The operations of a program analyser: their definitions on both forms of the kernel, against PPL's own operators.

use nnc_polyhedra::Poly;
use ppl_polyhedra::{
    Analysis, BigRational, ClosedPolyhedron, Comparison, Constraint, Direct, Error, Generator, GeneratorKind,
    LinearProgram, Nnc, NncPolyhedron, Optimum, Polyhedron, PplPolyhedron, ProgramOutcome, Relation, Result, Topology,
    Variable, Widening, raw, try_solve,
};

use crate::random::{Sampler, for_each_case};

const COMPARISONS: [Comparison; 5] =
    [Comparison::LessOrEqual, Comparison::Equal, Comparison::GreaterOrEqual, Comparison::Less, Comparison::Greater];

/// One set on the kernel, and in PPL in one of its lazy states.
fn operand<T: Topology>(sampler: &mut Sampler) -> Result<(Poly, PplPolyhedron<T>)> {
    let dimension = sampler.dimension;
    let set = loop {
        let set: Poly = sampler.recipe().build(dimension);
        if set.size() <= 24 {
            break if T::CLOSED { set.closure() } else { set };
        }
    };
    let (rows, generators) = (set.constraints(), set.generators());
    let converted = |set: Direct<T>| set.convert().map(|()| set);
    let lazy = match sampler.below(5) {
        0 => Direct::from_generators(dimension, &generators)?,
        1 => converted(Direct::from_constraints(dimension, &rows[..rows.len() / 2])?)?.constrain(&rows)?,
        2 => {
            let some = Direct::from_generators(dimension, &generators[..generators.len() / 2])?;
            converted(some)?.hull(&Direct::from_generators(dimension, &generators)?)?
        }
        3 if set.is_empty() && dimension > 0 => {
            Direct::from_constraints(dimension, &[Variable(0).at_least(1), Variable(0).at_most(0)])?
        }
        _ => Direct::from_constraints(dimension, &rows)?,
    };
    // SAFETY: the handle is live and of topology `T`.
    let ppl = raw::with_lock(|lock| unsafe { lock.copy(lazy.handle()) })?;
    let ours = if sampler.chance(0.5) { Poly::without_generators(dimension, &rows) } else { set.clone() };
    Ok((sampler.note("operand", ours), ppl))
}

fn on_kernel<T: Topology>(set: Result<PplPolyhedron<T>>) -> Poly {
    let set = set.unwrap();
    Poly::from_constraints(set.dimension(), set.try_constraints().unwrap())
}

fn some_variables(sampler: &mut Sampler) -> Vec<usize> {
    (0..sampler.below(sampler.dimension + 1)).map(|_| sampler.below(sampler.dimension)).collect()
}

fn transfers<T: Topology>(sampler: &mut Sampler) -> Result<()> {
    let (ours, ppl) = operand::<T>(sampler)?;
    let variable = sampler.below(sampler.dimension);
    let [first, second] = [(); 2].map(|()| {
        let variables = sampler.below(sampler.dimension + 1);
        sampler.expr(variables)
    });
    let comparison = COMPARISONS[sampler.below(if T::CLOSED { 3 } else { 5 })];
    sampler.note("arguments", (variable, first.to_string(), comparison, second.to_string()));
    assert_eq!(ours.affine_image(variable, &first), on_kernel(ppl.try_affine_image(variable, &first)));
    assert_eq!(ours.affine_preimage(variable, &first), on_kernel(ppl.try_affine_preimage(variable, &first)));
    assert_eq!(
        ours.bounded_image(variable, &first, &second),
        on_kernel(ppl.try_bounded_image(variable, &first, &second))
    );
    assert_eq!(
        ours.bounded_preimage(variable, &first, &second),
        on_kernel(ppl.try_bounded_preimage(variable, &first, &second))
    );
    assert_eq!(
        ours.generalized_image(&first, comparison, &second),
        on_kernel(ppl.try_generalized_image(&first, comparison, &second))
    );
    assert_eq!(
        ours.generalized_preimage(&first, comparison, &second),
        on_kernel(ppl.try_generalized_preimage(&first, comparison, &second))
    );
    Ok(())
}

fn dimensions<T: Topology>(sampler: &mut Sampler) -> Result<()> {
    let (ours, ppl) = operand::<T>(sampler)?;
    let (variable, count) = (sampler.below(sampler.dimension), sampler.below(3));
    let mut variables = some_variables(sampler);
    let mut places = vec![None; sampler.dimension];
    for &variable in &variables {
        let taken = places.iter().flatten().count();
        places[variable].get_or_insert(taken);
    }
    sampler.note("arguments", (variable, count, &variables));
    assert_eq!(ours.add_zero_dimensions(count), on_kernel(ppl.try_add_zero_dimensions(count)));
    assert_eq!(ours.remove_dimensions(&variables), on_kernel(ppl.try_remove_dimensions(&variables)));
    assert_eq!(ours.map_dimensions(&places), on_kernel(ppl.try_map_dimensions(&places)));
    assert_eq!(ours.expand_dimension(variable, count), on_kernel(ppl.try_expand_dimension(variable, count)));
    variables.retain(|&other| other != variable);
    assert_eq!(ours.fold_dimensions(&variables, variable), on_kernel(ppl.try_fold_dimensions(&variables, variable)));
    Ok(())
}

fn pairs<T: Topology>(sampler: &mut Sampler) -> Result<()> {
    let (ours, ppl) = operand::<T>(sampler)?;
    let (other, ppl_other) = operand::<T>(sampler)?;
    assert_eq!(ours.concatenate(&other.resize(1)), on_kernel(ppl.try_concatenate(&ppl_other.try_resize(1)?)));
    assert_eq!(ours.time_elapse(&other), on_kernel(ppl.try_time_elapse(&ppl_other)));
    assert_eq!(ours.strictly_contains(&other), ppl.try_strictly_contains(&ppl_other)?);
    assert_eq!(ours.partial_cmp(&other), ppl.partial_cmp(&ppl_other));
    let outside = ours.hull_of_difference(&other);
    assert_eq!(if T::CLOSED { outside.closure() } else { outside }, on_kernel(ppl.try_hull_of_difference(&ppl_other)));
    let more = &other.generators()[..other.generators().len() / 2];
    assert_eq!(ours.with_generators(more), on_kernel(ppl.try_with_generators(more)));

    let limits = [sampler.constraint().closure()];
    let widened = ours.widen(&other, sampler.note("limits", &limits));
    assert!(widened >= ours && widened >= other);
    assert_eq!(widened.entails(&limits[0]), ours.hull(&other).entails(&limits[0]));
    if T::CLOSED {
        assert_eq!(ours.widen(&other, &[]), on_kernel(ppl.try_widen(&ppl_other, Widening::H79, &[])));
    }

    for simple in [ours.simplify_in(&other), on_kernel(ppl.try_simplify_in(&ppl_other))] {
        assert!(simple >= ours && simple.meet(&other) == ours.meet(&other), "{simple}");
        // An equality can rewrite the other rows, which are then no longer the ones that were kept.
        let rows = simple.constraints();
        let is_needed = |at: usize| !other.constrain(&[&rows[..at], &rows[at + 1..]].concat()).entails(&rows[at]);
        assert!(simple.affine_dimension() < Some(sampler.dimension) || (0..rows.len()).all(is_needed), "{simple}");
    }
    Ok(())
}

fn tests<T: Topology>(sampler: &mut Sampler) -> Result<()> {
    let (ours, ppl) = operand::<T>(sampler)?;
    let (other, _) = operand::<Nnc>(sampler)?;
    assert_eq!(ours.affine_dimension(), ppl.try_affine_dimension()?);
    assert_eq!(ours.is_universe(), ppl.try_is_universe()?);
    assert_eq!(ours.is_bounded(), ppl.try_is_bounded()?);
    assert_eq!(ours.is_discrete(), ppl.try_is_discrete()?);
    for variable in 0..sampler.dimension {
        assert_eq!(ours.constrains(variable), ppl.try_constrains(variable)?);
    }
    for row in ours.constraints().iter().chain(other.constraints().iter()) {
        for row in row.negation().chain([row.clone(), row.with_relation(Relation::Equal)]) {
            assert_eq!(ours.relation_to(&row), ppl.try_relation_to(&row)?, "{row}");
        }
    }
    for row in ours.generators().iter().chain(other.generators().iter()).chain([&Generator::ray(&[])]) {
        assert_eq!(ours.subsumes(row), ppl.try_subsumes(row)?, "{row}");
    }
    let expr = sampler.expr(sampler.dimension);
    for place in [ours.maximizer(&expr), ppl.try_maximizer(&expr)?] {
        let found = place.inspect(|place| assert!(ours.subsumes(place))).map(|place| Optimum::Finite {
            value: expr.evaluate(&place.coordinates(sampler.dimension)),
            attained: place.kind() == GeneratorKind::Point,
        });
        assert_eq!(found, Some(ppl.try_maximize(&expr)?).filter(|best| matches!(best, Optimum::Finite { .. })));
    }
    Ok(())
}

macro_rules! in_both_topologies {
    ($($name:ident = $check:ident;)*) => {$(
        #[test]
        fn $name() {
            for_each_case(200, 1..=3, |sampler| {
                if sampler.chance(0.6) { $check::<Nnc>(sampler) } else { $check::<ppl_polyhedra::Closed>(sampler) }.unwrap();
            });
        }
    )*};
}

in_both_topologies! {
    images_and_preimages_agree = transfers;
    changes_of_dimension_agree = dimensions;
    operations_on_pairs_agree = pairs;
    tests_and_relations_agree = tests;
}

const SPAN: i64 = 4;

/// The points of the lattice within `SPAN` of the origin, in some variables.
fn lattice(variables: &[usize]) -> Vec<Vec<Constraint>> {
    variables.iter().fold(vec![Vec::new()], |points, &variable| {
        let extended = |point: Vec<Constraint>| {
            (-SPAN..=SPAN).map(move |value| [&point[..], &[Variable(variable).equals(value)]].concat())
        };
        points.into_iter().flat_map(extended).collect()
    })
}

fn within_span(variables: &[usize]) -> Vec<Constraint> {
    variables
        .iter()
        .flat_map(|&variable| [Variable(variable).at_least(-SPAN), Variable(variable).at_most(SPAN)])
        .collect()
}

#[test]
fn programs_find_the_best_of_all_lattice_points() {
    for_each_case(300, 1..=3, |sampler| {
        let dimension = sampler.dimension;
        let mut integers = some_variables(sampler);
        integers.sort_unstable();
        integers.dedup();
        let rows: Vec<Constraint> =
            (0..sampler.below(6)).map(|_| sampler.constraint().closure()).chain(within_span(&integers)).collect();
        let (objective, sign) = (sampler.expr(dimension), [1, -1][sampler.below(2)]);
        let start = if sign > 0 {
            LinearProgram::maximize(dimension, &objective)
        } else {
            LinearProgram::minimize(dimension, &objective)
        };
        let program = sampler.note("program", start.subject_to(rows.clone()).with_integers(integers.clone()));

        let set = Poly::from_constraints(dimension, &rows);
        let optima: Vec<Optimum> =
            lattice(&integers).iter().map(|point| set.constrain(point).maximize(&(&objective * sign))).collect();
        let values = optima
            .iter()
            .filter_map(|optimum| if let Optimum::Finite { value, .. } = optimum { Some(value) } else { None });
        let best = values.max().map(|value| value * BigRational::from_integer(sign.into()));
        let is_feasible =
            |point: &[BigRational]| set.contains_point(point) && integers.iter().all(|&at| point[at].is_integer());
        for outcome in [program.solve(), try_solve(&program).unwrap()] {
            match outcome {
                ProgramOutcome::Infeasible => assert!(optima.iter().all(|optimum| *optimum == Optimum::Infeasible)),
                ProgramOutcome::Unbounded { point } => {
                    assert!(is_feasible(&point) && optima.contains(&Optimum::Unbounded))
                }
                ProgramOutcome::Optimal { value, point } => {
                    assert!(is_feasible(&point) && objective.evaluate(&point) == value);
                    assert_eq!(Some(value), best);
                }
            }
        }
    });
}

#[test]
fn programs_end_where_integers_have_no_bounds() {
    let solve = |objective: &str, rows: &str, integers: &[usize]| {
        let program = LinearProgram::maximize(3, objective.parse::<ppl_polyhedra::LinearExpr>().unwrap())
            .subject_to(ppl_polyhedra::parse_constraints::<&str>(rows, &[]).unwrap())
            .with_integers(integers.iter().copied());
        let [ours, ppls] = [program.solve(), try_solve(&program).unwrap()].map(|outcome| match outcome {
            ProgramOutcome::Optimal { value, .. } => value.to_string(),
            ProgramOutcome::Unbounded { .. } => "unbounded".to_owned(),
            ProgramOutcome::Infeasible => "infeasible".to_owned(),
        });
        assert_eq!(ours, ppls);
        ours
    };
    assert_eq!(solve("0", "x0 - x1 == x2 & 1/3 <= x2 <= 2/3", &[0, 1]), "infeasible");
    assert_eq!(solve("x0", "2*x0 - 2*x1 == 1", &[0, 1]), "infeasible");
    assert_eq!(solve("x0", "3*x0 - 5*x1 == 1", &[0, 1]), "unbounded");
    assert_eq!(solve("x2", "x2 <= x0 - x1 & x2 <= 1 - x0 + x1", &[0, 1]), "0");
    assert_eq!(solve("-x0", "101*x0 - 103*x1 == 1 & x0 >= 0", &[0, 1]), "-51");
}

#[test]
fn integer_points_are_found_and_kept() {
    for_each_case(100, 1..=2, |sampler| {
        let variables: Vec<usize> = (0..sampler.dimension).collect();
        let (ours, ppl) = operand::<Nnc>(sampler).unwrap();
        let (ours, ppl) = (ours.constrain(&within_span(&variables)), ppl.constrain(&within_span(&variables)));
        let points_of =
            |set: &Poly| lattice(&variables).into_iter().filter(|point| !set.constrain(point).is_empty()).count();
        assert_eq!(
            [ours.contains_integer_point(), ppl.try_contains_integer_point().unwrap()],
            [points_of(&ours) > 0; 2]
        );
        for tight in [ours.drop_some_non_integer_points(), on_kernel(ppl.try_drop_some_non_integer_points())] {
            assert!(tight <= ours && tight.is_closed() && points_of(&tight) == points_of(&ours), "{tight}");
        }
    });
}

#[test]
fn bad_arguments_are_errors() {
    let (x, outside) = (Variable(0).into(), Variable(2).into());
    let square: ClosedPolyhedron = "0 <= x0 <= 1 & 0 <= x1 <= 1".parse().unwrap();
    let too_far = Error::VariableOutsideSpace { variable: 2, dimension: 2 };
    assert_eq!(square.try_bounded_image(0, &x, &outside), Err(too_far.clone()));
    assert_eq!(square.try_affine_preimage(2, &x), Err(too_far.clone()));
    assert_eq!(square.try_generalized_image(&x, Comparison::Less, &x), Err(Error::NotClosed));
    assert_eq!(square.try_map_dimensions(&[Some(0), Some(0)]), Err(Error::NotAPermutation));
    assert_eq!(square.try_map_dimensions(&[Some(1), None]), Err(Error::NotAPermutation));
    assert_eq!(square.try_fold_dimensions(&[0, 1], 1), Err(Error::FoldedIntoItself(1)));
    assert_eq!(square.try_expand_dimension(0, usize::MAX), Err(Error::DimensionTooLarge(usize::MAX)));
    assert_eq!(try_solve(&LinearProgram::maximize(2, 0).with_integers([2])), Err(too_far));
    assert_eq!(try_solve(&LinearProgram::maximize(1, 0).subject_to([x.less_than(1)])), Err(Error::NotClosed));
    assert_eq!("x0 > 0".parse::<ClosedPolyhedron>(), Err(Error::NotClosed));
    assert!(matches!("x0 >".parse::<NncPolyhedron>(), Err(Error::Parse(error)) if error.offset == 4));
}
