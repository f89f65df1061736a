//! Incremental and parametric programs, and ranking functions, against the kernel and brute force.

use nnc_polyhedra::Poly;
use ppl_polyhedra::{
    Analysis, BigInt, BigRational, ClosedPolyhedron, Constraint, IncrementalProgram, LinearExpr, LinearProgram,
    NncPolyhedron, ParametricProgram, Polyhedron, ProgramOutcome, Relation, Variable,
};

use crate::random::{Sampler, for_each_case};

#[test]
fn equalities_that_no_integers_satisfy_are_seen_on_a_small_stack() {
    for text in ["x0 == 2*x1 & x0 == 2*x2 + 1 & x3 <= 1000*x0", "x0 == 1000*x1 & x0 == 1000*x2 + 1"] {
        let ask = move || {
            let (ppl, kernel) = (text.parse::<NncPolyhedron>().unwrap(), text.parse::<Poly>().unwrap());
            (ppl.try_contains_integer_point(), kernel.contains_integer_point())
        };
        assert_eq!(
            std::thread::Builder::new().stack_size(1 << 18).spawn(ask).unwrap().join().unwrap(),
            (Ok(false), false)
        );
    }
}

#[test]
fn an_incremental_program_answers_as_a_fresh_one_does() {
    for_each_case(300, 1..=4, |sampler| {
        let (mut program, mut rows) = (IncrementalProgram::try_new(sampler.dimension).unwrap(), Vec::new());
        for _ in 0..8 {
            let extra = Variable(program.dimension() - 1) * sampler.below(2) as i64;
            let row = sampler.constraint().closure();
            rows.push(sampler.note("row", Constraint::new(&(row.expr() + extra), row.relation())));
            program.try_add_constraints(&rows[rows.len() - 1..]).unwrap();
            let objective = sampler.expr(program.dimension());
            let fresh = LinearProgram::minimize(program.dimension(), &objective).subject_to(rows.clone()).solve();
            let feasible = |point: &[BigRational]| rows.iter().all(|row| row.holds_at(point));
            match (program.try_minimize(&objective).unwrap(), fresh) {
                (ProgramOutcome::Optimal { value, point }, ProgramOutcome::Optimal { value: least, .. }) => {
                    assert!(value == least && objective.evaluate(&point) == least && feasible(&point));
                }
                (ProgramOutcome::Unbounded { point }, ProgramOutcome::Unbounded { .. }) => assert!(feasible(&point)),
                (own, fresh) => assert!(own == ProgramOutcome::Infeasible && own == fresh, "{own:?} {fresh:?}"),
            }
            match sampler.below(4) {
                0 => program.try_add_variables(1).unwrap(),
                1 => program = program.try_clone().unwrap(),
                _ => {}
            }
        }
    });
}

fn small_form(sampler: &mut Sampler, dimension: usize) -> LinearExpr {
    let mut number = |most: usize| sampler.below(2 * most + 1) as i64 - most as i64;
    (0..dimension).map(|at| Variable(at) * number(3)).sum::<LinearExpr>() + number(6)
}

#[test]
fn a_parametric_solution_is_the_least_point_for_all_parameters() {
    let pairs = |most: i64| (0..=most).flat_map(move |a| (0..=most).map(move |b| [a, b].map(BigInt::from)));
    for_each_case(100, 2..=2, |sampler| {
        let relations = [Relation::GreaterOrEqual, Relation::GreaterOrEqual, Relation::Greater, Relation::Equal];
        let mut rows = vec![Variable(0).at_most(5), Variable(1).at_most(5)];
        rows.extend(
            (0..=sampler.below(3)).map(|_| Constraint::new(&small_form(sampler, 4), relations[sampler.below(4)])),
        );
        let solution = ParametricProgram::new(2, 2, sampler.note("rows", rows.clone())).try_solve().unwrap();
        for parameters in pairs(4) {
            let satisfies = |unknowns: &[BigInt; 2]| {
                let point: Vec<BigRational> = unknowns.iter().chain(&parameters).cloned().map(Into::into).collect();
                rows.iter().all(|row| row.holds_at(&point))
            };
            assert_eq!(
                solution.at(&parameters),
                pairs(5).find(satisfies).map(Vec::from),
                "{parameters:?} {solution:?}"
            );
        }
    });
    let nothing = ParametricProgram::new(0, 0, []).try_solve().unwrap();
    assert_eq!(nothing.at(&[]), Some(Vec::new()));
    assert!(ParametricProgram::new(1, 0, [Variable(1).at_least(0)]).try_solve().is_err());
}

#[test]
fn ranking_functions_are_those_that_each_generator_of_a_turn_allows() {
    let mut ending = 0;
    for_each_case(200, 1..=2, |sampler| {
        let size = sampler.dimension;
        let mut rows: Vec<Constraint> = (0..sampler.below(4)).map(|_| small_form(sampler, size).at_least(0)).collect();
        let relations = [Relation::GreaterOrEqual, Relation::Equal, Relation::Equal];
        rows.extend((0..size).map(|at| {
            Constraint::new(&(small_form(sampler, size) - Variable(size + at)), relations[sampler.below(3)])
        }));
        let turn = sampler.note("turn", ClosedPolyhedron::try_from_constraints(2 * size, &rows).unwrap());

        let mut demands = Vec::new();
        for generator in turn.try_generators().unwrap() {
            let (values, weight) = (generator.coordinates(2 * size), i64::from(!generator.kind().is_direction()));
            let of =
                |values: &[BigRational]| LinearExpr::new(values.iter().cloned().enumerate(), BigRational::default());
            let (before, after) = (of(&values[..size]), of(&values[size..]));
            let relation = if generator.kind() == ppl_polyhedra::GeneratorKind::Line {
                Relation::Equal
            } else {
                Relation::GreaterOrEqual
            };
            demands.extend(
                [&before + Variable(size) * weight, before - after - weight].map(|it| Constraint::new(&it, relation)),
            );
        }
        let all = ClosedPolyhedron::try_from_constraints(size + 1, &demands).unwrap();
        assert_eq!(turn.try_ranking_functions().unwrap(), all);
        let one = turn.try_ranking_function().unwrap();
        assert_eq!(one.is_none(), all.try_is_empty().unwrap());
        if let Some(rank) = one {
            let point: Vec<BigRational> =
                (0..size).map(|at| rank.coefficient(at)).chain([rank.constant().clone()]).collect();
            assert!(all.try_contains_point(&point).unwrap(), "{rank}");
            ending += 1;
        }
    });
    assert!(ending > 0 && NncPolyhedron::universe(3).try_ranking_function().is_err());
}
