//! The kernel's path without generators, forced in the low dimensions where PPL can check it.

use std::borrow::Cow;

use nnc_polyhedra::Poly;
use ppl_polyhedra::{
    AffineMap, BigRational, Bounds, Constraint, Direct, Generator, LinearExpr, Optimum, Polyhedron, Variable,
};

use crate::operations::checks;
use crate::oracle::Twin;
use crate::random::{Recipe, for_each_case};

#[derive(Clone, Debug)]
pub struct Forced(Poly);

/// Passes a method on, with a function that wraps its result.
macro_rules! pass_on {
    ($($name:ident($($other:ident: _,)? $([$($argument:ident: $type:ty),*])?) -> $output:ty $(= $wrap:expr)?;)*) => {$(
        fn $name(&self $(, $other: &Self)? $($(, $argument: $type)*)?) -> $output {
            $(($wrap))?(self.0.$name($(&$other.0,)? $($($argument),*)?))
        }
    )*};
}

fn all_forced(pieces: Vec<Poly>) -> Vec<Forced> {
    pieces.into_iter().map(Forced).collect()
}

#[allow(unused_parens)]
impl Polyhedron for Forced {
    const BACKEND: &'static str = "forced";
    const PARALLEL: bool = true;

    fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Self {
        Self(Poly::without_generators(dimension, constraints))
    }

    /// Half of these keep their generators, so that the two forms meet.
    fn from_generators(dimension: usize, generators: &[Generator]) -> Self {
        let set = Poly::from_generators(dimension, generators);
        if generators.len().is_multiple_of(2) {
            Self(set)
        } else {
            Self::from_constraints(dimension, &set.constraints())
        }
    }

    pass_on! {
        dimension() -> usize;
        is_empty() -> bool;
        is_closed() -> bool;
        constraints() -> Cow<'_, [Constraint]>;
        generators() -> Cow<'_, [Generator]>;
        bounds() -> &Bounds;
        inner_point() -> Option<Generator>;
        any_point() -> Option<Vec<BigRational>>;
        contains(other: _,) -> bool;
        may_touch(other: _,) -> bool;
        may_intersect(other: _,) -> bool;
        intersects(other: _,) -> bool;
        violations_by(other: _, [limit: usize]) -> usize;
        entails([constraint: &Constraint]) -> bool;
        has_point([point: &Generator]) -> bool;
        maximize([expr: &LinearExpr]) -> Optimum;
        closure() -> Self = Self;
        constrain([constraints: &[Constraint]]) -> Self = Self;
        meet(other: _,) -> Self = Self;
        hull(other: _,) -> Self = Self;
        image([map: &AffineMap]) -> Self = Self;
        preimage([map: &AffineMap]) -> Self = Self;
        meet_preimage(target: _, [map: &AffineMap]) -> Self = Self;
        forget([variables: &[usize]]) -> Self = Self;
        positive_post_flow(rates: _,) -> Self = Self;
        exact_hull(other: _,) -> Option<Self> = |union: Option<Poly>| union.map(Self);
        split([cut: &Constraint]) -> (Self, Self) = |(inside, outside)| (Self(inside), Self(outside));
        difference(other: _,) -> Vec<Self> = all_forced;
        post_flow(rates: _,) -> Vec<Self> = all_forced;
    }
}

#[test]
fn flows_by_boxes_of_rates_agree_with_ppl() {
    let flows: Vec<_> = checks::<Forced>().into_iter().filter(|check| check.0.ends_with("flow")).collect();
    for_each_case(150, 1..=4, |sampler| {
        let mut rates = Vec::new();
        for variable in 0..sampler.dimension {
            let low = sampler.below(5) as i64 - 2;
            match sampler.below(4) {
                0 => rates.push(Variable(variable).equals(sampler.expr(variable))),
                width => {
                    rates.extend([Variable(variable).at_least(low), Variable(variable).at_most(low + width as i64 - 1)])
                }
            }
        }
        let start = loop {
            let start = Twin::<Forced>::random(sampler);
            if start.ours.generators().len() <= 16 {
                break start;
            }
        };
        let rates = Twin::build(sampler, &Recipe::Constraints(rates));
        flows.iter().for_each(|(_, check)| drop(check(sampler, &start, &rates).unwrap()));
    });
}

/// Boxes in seven dimensions outgrow their generators by themselves.
#[test]
fn the_change_of_form_keeps_the_set() {
    const DIMENSION: usize = 7;
    for_each_case(6, 0..=0, |sampler| {
        let mut ours = Poly::universe(DIMENSION);
        let mut ppl: Direct = Direct::from_constraints(DIMENSION, &[]).unwrap();
        for variable in 0..DIMENSION {
            let (own, other) = (Variable(variable), Variable(sampler.below(DIMENSION)));
            let rows = [own.at_least(0), own.at_most(3), (own + other * sampler.below(3) as i64).less_than(8)];
            let rows = &rows[..2 + sampler.below(2)];
            ours = if sampler.chance(0.5) {
                ours.constrain(rows)
            } else {
                ours.meet(&Poly::from_constraints(DIMENSION, rows))
            };
            ppl = ppl.constrain(rows).unwrap();
        }
        assert!(ours.size() < 64, "{ours} kept its generators");
        Twin::checked(ours, ppl);
    });
}
