//! Finds the invariant of `i = 0; sum = 0; while i < 100 { i += 1; sum += 2 }` by widening.

use ppl_polyhedra::{AffineMap, ClosedPolyhedron, Error, Variable, Widening};

fn main() -> Result<(), Error> {
    let (i, sum) = (Variable(0), Variable(1));
    let names = ["i", "sum"];
    let body = AffineMap::new(2, vec![i + 1, sum + 2]);

    let mut invariant = ClosedPolyhedron::try_from_constraints(2, &[i.equals(0), sum.equals(0)])?;
    loop {
        let next = invariant.try_constrain(&[i.at_most(99)])?.try_image(&body)?;
        if invariant.try_contains(&next)? {
            break;
        }
        invariant = invariant.try_widen(&next, Widening::H79, &[i.at_most(100)])?;
    }
    println!("at the loop's head: {}", invariant.display(&names));
    println!("after the loop:     {}", invariant.try_constrain(&[i.at_least(100)])?.display(&names));
    Ok(())
}
