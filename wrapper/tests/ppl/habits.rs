//! Operators, text and the standard traits.

use nnc_polyhedra::Poly;
use ppl_polyhedra::{
    BigInt, BigRational, Constraint, Generator, LinearExpr, NncPolyhedron, Polyhedron, Region, Variable,
};

use crate::random::for_each_case;

#[test]
#[allow(clippy::op_ref)]
fn operators_take_references_and_numbers_on_either_side() {
    let (x, y) = (Variable(0), Variable(1));
    let (half, three) = (BigRational::new(1.into(), 2.into()), BigInt::from(3));
    let sum = &x + &y;
    let mut expr = 1 - &sum * &half + (&three * &x - -&sum) / &three + (&half + y);
    expr *= 6;
    expr /= &half;
    assert_eq!(expr.to_string(), "10*x0 + 10*x1 + 18");
    assert_eq!([x, y].iter().sum::<LinearExpr>(), sum);
}

#[test]
fn what_is_printed_reads_back() {
    for_each_case(200, 0..=4, |sampler| {
        let expr = sampler.expr(sampler.dimension);
        assert_eq!(expr.to_string().parse(), Ok(expr));
        let set: Poly = sampler.recipe().build(sampler.dimension);
        assert_eq!(set.to_string().parse::<Poly>().unwrap().resize(sampler.dimension), set);
        for row in set.constraints().iter() {
            assert_eq!(row.to_string().parse::<Constraint>().as_ref(), Ok(row));
        }
        for row in set.generators().iter() {
            assert_eq!(row.to_string().parse::<Generator>().as_ref(), Ok(row));
        }
    });
}

#[test]
fn bad_text_names_the_place_and_the_cause() {
    let deep = "(".repeat(10_000);
    for (text, error) in [
        ("", "expected a number or a variable, but found the end at byte 0"),
        ("x0 * x1 < 1", "the expression is not linear at byte 3"),
        ("x0 / (1 - 1) < 1", "division by zero at byte 3"),
        ("2x0 < 1", "\"2x0\" is neither a number nor a variable at byte 0"),
        ("x0 < 1e3", "\"1e3\" is neither a number nor a variable at byte 5"),
        ("x4096 < 1", "\"x4096\" is neither a number nor a variable at byte 0"),
        ("x0 < 1,5", "expected an operator or a comparison, but found the end at byte 8"),
        ("x0 < 1 | x0 > 2", "expected an operator or the end, but found '|' at byte 7"),
        ("(x0 < 1)", "expected ')', but found '<' at byte 4"),
        (&deep, "parentheses nest more than 100 deep at byte 100"),
    ] {
        assert_eq!(text.parse::<Poly>().unwrap_err().to_string(), error);
    }
}

#[test]
fn sets_are_collected_and_ordered_by_inclusion() {
    let x = Variable(0);
    let unit: NncPolyhedron = [x.at_least(0), x.at_most(1)].into_iter().collect();
    let spanned: NncPolyhedron =
        ["point(0)", "closure_point(1)"].iter().map(|text| text.parse::<Generator>().unwrap()).collect();
    assert!(spanned < unit && spanned.closure() == unit && unit != unit.resize(2));
    assert_eq!(unit.partial_cmp(&"x0 > 0".parse().unwrap()), None);
    let mut halves = Region::empty(1);
    halves.extend(<[_; 2]>::from(unit.split(&(2 * x).at_most(1))));
    assert!(halves == unit.into() && halves > spanned.into());
}

#[cfg(feature = "serde")]
#[test]
fn stored_sets_open_on_both_back_ends() {
    let text = include_str!("region-v1.json");
    let ours: Region<Poly> = serde_json::from_str(text).unwrap();
    let expected = ["0 < x0 <= 123456789012345678901234567890 & x1 == x0/3", "x0 <= -1"];
    assert_eq!(ours, Region::from_pieces(3, expected.map(|piece| piece.parse::<Poly>().unwrap().resize(3))));
    let ppls: Region<NncPolyhedron> = serde_json::from_value(serde_json::to_value(&ours).unwrap()).unwrap();
    assert_eq!(serde_json::from_value::<Region<Poly>>(serde_json::to_value(&ppls).unwrap()).unwrap(), ours);
    for (old, new, cause) in [
        ("\"version\": 1", "\"version\": 2", "only version 1"),
        ("\"dimension\": 3", "\"dimension\": 5000", "exceeds the limit"),
        ("x0 <= -1", "x3 <= -1", "lies outside"),
        ("3, \"pieces\"", "4, \"pieces\"", "has a piece of dimension 3"),
    ] {
        let error = serde_json::from_str::<Region<Poly>>(&text.replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
