//! Both back ends against PPL's own operators, comparing sets.

use ppl_polyhedra::Polyhedron;

use crate::operations::checks;
use crate::oracle::Twin;
use crate::random::for_each_case;

const CHAIN_LENGTH: usize = 10;
/// Results with more generators, or with longer text, are checked but not used again: PPL would take too long.
const LARGEST_OPERAND: (usize, usize) = (24, 4000);

/// Flows and hulls can make so many facets that PPL needs seconds for one case, so their operands are kept smaller.
fn is_affordable<P: Polyhedron>(operation: &str, a: &Twin<P>, b: &Twin<P>) -> bool {
    let (first, second, dimension) = (a.ours.generators().len(), b.ours.generators().len(), a.ours.dimension());
    let is_large_flow = operation.ends_with("flow") && first * second > [1, 300, 300, 150, 60, 30, 24][dimension];
    let is_large_hull = operation.ends_with("hull") && first + second > [2, 300, 300, 90, 28, 16, 14][dimension];
    !is_large_flow && !is_large_hull
}

fn single_operations<P: Polyhedron>() {
    let checks = checks::<P>();
    for_each_case(100 * checks.len() as u64, 0..=6, |sampler| {
        let (name, check) = checks[sampler.seed as usize % checks.len()];
        let (a, b) = loop {
            let a = Twin::random(sampler);
            let b = a.neighbour(sampler);
            if is_affordable(name, &a, &b) {
                break (a, b);
            }
        };
        sampler.note("operation", name);
        check(sampler, &a, &b).unwrap();
    });
}

fn chains<P: Polyhedron>() {
    let checks = checks::<P>();
    for_each_case(100, 0..=5, |sampler| {
        let mut pool = vec![Twin::<P>::random(sampler)];
        for _ in 0..CHAIN_LENGTH {
            let (name, check) = checks[sampler.below(checks.len())];
            let a = pool.last().unwrap();
            let fresh = sampler.chance(0.5).then(|| a.neighbour(sampler));
            let b = fresh.as_ref().unwrap_or_else(|| &pool[sampler.below(pool.len())]);
            if !is_affordable(name, a, b) {
                continue;
            }
            sampler.note(name, (&a.ours, &b.ours));
            let result = check(sampler, a, b).unwrap().filter(|Twin { ours, .. }| {
                let is_small =
                    ours.generators().len() <= LARGEST_OPERAND.0 && format!("{ours:?}").len() <= LARGEST_OPERAND.1;
                ours.dimension() == sampler.dimension && is_small && !ours.is_empty()
            });
            pool.extend(result);
        }
    });
}

macro_rules! back_end {
    ($name:ident: $polyhedron:ty) => {
        mod $name {
            #[test]
            fn each_operation_agrees_with_ppl() {
                super::single_operations::<$polyhedron>();
            }

            #[test]
            fn chains_of_operations_agree_with_ppl() {
                super::chains::<$polyhedron>();
            }

            #[test]
            fn regions_agree_with_ppl() {
                crate::regions::check::<$polyhedron>();
            }

            #[test]
            fn positive_post_flow_equals_its_definition_and_ppls_operator() {
                crate::flow::check::<$polyhedron>();
            }
        }
    };
}

back_end!(kernel: nnc_polyhedra::Poly);
back_end!(kernel_without_generators: crate::forced::Forced);
back_end!(wrapper: ppl_polyhedra::NncPolyhedron);
