//! The exact positive post-flow, on generators.

use crate::{Generator, GeneratorKind};

/// Generators of `{p + δ·f | p in start, f in rates, δ > 0}`, given generators of both sets.
///
/// This is the construction of Benerecetti, Faella and Minopoli (arXiv 1106.1246). It returns no zero direction,
/// and no generator at all if either set is empty.
pub fn positive_post_flow_generators(start: &[Generator], rates: &[Generator]) -> Vec<Generator> {
    fn points(generators: &[Generator]) -> impl Iterator<Item = &Generator> {
        generators.iter().filter(|generator| generator.kind() == GeneratorKind::Point)
    }
    let mut result: Vec<Generator> = points(start).flat_map(|p| points(rates).map(move |f| sum(p, f))).collect();
    if result.is_empty() {
        return result;
    }
    result.extend(start.iter().map(|generator| match generator.kind() {
        GeneratorKind::Point => Generator::from_row(GeneratorKind::ClosurePoint, generator.row.clone()),
        _ => generator.clone(),
    }));
    result.extend(rates.iter().map(Generator::direction));
    result.retain(|generator| !generator.kind().is_direction() || generator.dimension() > 0);
    result
}

fn sum(left: &Generator, right: &Generator) -> Generator {
    let (d, e) = (left.divisor(), right.divisor());
    let numerators =
        (0..left.dimension().max(right.dimension())).map(|v| left.numerator(v) * &e + right.numerator(v) * &d);
    Generator::from_integers(GeneratorKind::Point, numerators, &d * &e)
}
