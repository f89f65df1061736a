//! Integer programs whose variables have no bounds, on each back end against z3.

use std::process::Command;
use std::time::{Duration, Instant};

use lha_synth::polyhedra::{BigInt, Constraint, LinearExpr, LinearProgram, ProgramOutcome, Relation, Variable};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common::{Scratch, seeds};

/// Equalities, thin slabs and half-spaces, with numbers up to a thousand.
fn random_program(seed: u64) -> LinearProgram {
    let dice = &mut ChaCha8Rng::seed_from_u64(seed);
    let (dimension, most) = (dice.random_range(2..=6), [3, 12, 1000][dice.random_range(0..3)]);
    let form = |dice: &mut ChaCha8Rng| -> LinearExpr {
        let term = |at: usize| Variable(at) * (dice.random_range(-most..=most) * i64::from(dice.random_bool(0.7)));
        (0..dimension).map(term).sum::<LinearExpr>() + dice.random_range(-most..=most)
    };
    let objective = if dice.random_bool(0.3) { form(dice) } else { LinearExpr::default() };
    let mut program = LinearProgram::maximize(dimension, objective);
    for _ in 0..dice.random_range(1..=dimension + 1) {
        let row = form(dice);
        program = program.subject_to(match dice.random_range(0..4) {
            0 => vec![row.equals(0)],
            1 => vec![row.clone().at_least(0), row.at_most(dice.random_range(1..=most))],
            _ => vec![row.at_least(0)],
        });
    }
    program.with_integers(usize::from(dice.random_bool(0.2))..dimension)
}

/// Whether some point satisfies the program's constraints and one more.
fn question(program: &LinearProgram, more: Option<Constraint>) -> String {
    let number = |value: BigInt| if value < BigInt::ZERO { format!("(- {})", -value) } else { value.to_string() };
    let sort = |at: usize| if program.integers.contains(&at) { "Int" } else { "Real" };
    let mut text: String = (0..program.dimension).map(|at| format!("(declare-const x{at} {})", sort(at))).collect();
    for row in program.constraints.iter().chain(&more) {
        let terms: String = row.variables().map(|at| format!(" (* {} x{at})", number(row.coefficient(at)))).collect();
        let relation = match row.relation() {
            Relation::Equal => "=",
            Relation::GreaterOrEqual => ">=",
            Relation::Greater => ">",
        };
        text += &format!("(assert ({relation} (+ 0 {}{terms}) 0))", number(row.constant()));
    }
    format!("(reset)(set-option :timeout 300){text}(check-sat)\n")
}

#[test]
fn each_answer_has_its_point_and_z3_finds_no_better_one() {
    let (mut script, mut asked, mut slowest) = (String::new(), Vec::new(), (Duration::ZERO, 0));
    for seed in seeds(150) {
        let (program, mut values) = (random_program(seed), Vec::new());
        let solvers: &[fn(&LinearProgram) -> ProgramOutcome] = &[
            LinearProgram::solve,
            #[cfg(feature = "ppl")]
            |program| ppl_polyhedra::try_solve(program).unwrap(),
        ];
        for solve in solvers {
            let (start, outcome) = (Instant::now(), solve(&program));
            slowest = slowest.max((start.elapsed(), seed));
            if let ProgramOutcome::Optimal { point, .. } | ProgramOutcome::Unbounded { point } = &outcome {
                assert!(program.constraints.iter().all(|row| row.holds_at(point)), "{seed}");
                assert!(program.integers.iter().all(|&at| point[at].is_integer()), "{seed}");
            }
            values.push(match outcome {
                ProgramOutcome::Optimal { value, .. } => Some(Some(value)),
                ProgramOutcome::Unbounded { .. } => None,
                ProgramOutcome::Infeasible => Some(None),
            });
        }
        assert!(values.iter().all(|value| *value == values[0]), "{seed}");
        if let Some(best) = values.remove(0) {
            script += &question(&program, best.map(|best| program.objective.clone().greater_than(best)));
            asked.push(seed);
        }
    }
    let scratch = Scratch::with(&[]);
    let output = Command::new("z3").arg(scratch.write("all.smt2", script).path("all.smt2")).output().unwrap();
    let answers: Vec<&str> = str::from_utf8(&output.stdout).unwrap().lines().collect();
    assert_eq!(answers.len(), asked.len());
    assert_eq!(asked.iter().zip(&answers).find(|(_, answer)| !["unsat", "unknown"].contains(answer)), None);
    let agreed = answers.iter().filter(|answer| **answer == "unsat").count();
    println!("z3 agrees on {agreed} of {}, and the slowest is {slowest:?}", asked.len());
    assert!(agreed * 10 > asked.len() * 8);
}
