//! One analyser for all domains, and what each finds out about a small program.

#![forbid(unsafe_code)]

use ppl_polyhedra::{
    ClosedPolyhedron, Constraint, Domain, LinearExpr, Octagon, Powerset, RationalBox, Result, Variable,
};

enum Statement {
    Assign(Variable, LinearExpr),
    /// Either branch may be taken.
    Either(Vec<Statement>, Vec<Statement>),
    /// It runs while a variable is below a number.
    While(Variable, i64, Vec<Statement>),
}

fn run<D: Domain>(program: &[Statement], start: D) -> Result<D> {
    program.iter().try_fold(start, |states, statement| match statement {
        Statement::Assign(variable, value) => states.try_affine_image(variable.0, value),
        Statement::Either(left, right) => run(left, states.clone())?.try_join(&run(right, states)?),
        Statement::While(counter, end, body) => {
            let (mut head, mut tokens) = (states, 2);
            loop {
                let next = run(body, head.try_assume(&[counter.at_most(end - 1)])?)?;
                if head.try_contains(&next)? {
                    return head.try_assume(&[counter.at_least(*end)]);
                }
                let widened = head.try_limited_widening(&next, &[counter.at_most(*end)])?;
                head = head.try_with_tokens(&next, widened, &mut tokens)?;
            }
        }
    })
}

/// Whether a domain shows that the program ends with `copy == i`, with `sum == 2*i`, and with `sign != 0`.
pub fn findings<D: Domain>() -> Result<[bool; 3]> {
    use Statement::{Assign, Either, While};
    let [i, copy, sum, sign] = [0, 1, 2, 3].map(Variable);
    let program = [
        Assign(i, 0.into()),
        Assign(copy, 0.into()),
        Assign(sum, 0.into()),
        While(i, 100, vec![Assign(i, i + 1), Assign(copy, copy + 1), Assign(sum, sum + 2)]),
        Either(vec![Assign(sign, 1.into())], vec![Assign(sign, (-1).into())]),
    ];
    let end = run(&program, D::try_universe(4)?)?;
    let never = |constraint: Constraint| end.try_assume(&[constraint])?.try_is_empty();
    Ok([end.try_entails(&copy.equals(i))?, end.try_entails(&sum.equals(2 * i))?, never(sign.equals(0))?])
}

fn main() -> Result<()> {
    println!("           copy == i, sum == 2*i, sign != 0");
    println!("boxes      {:?}", findings::<RationalBox>()?);
    println!("octagons   {:?}", findings::<Octagon>()?);
    println!("polyhedra  {:?}", findings::<ClosedPolyhedron>()?);
    println!("powersets  {:?}", findings::<Powerset>()?);
    Ok(())
}
