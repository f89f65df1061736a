//! Each scout on its own, against the flat methods on the whole product.

use nnc_polyhedra::Poly;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::abstractions::Abstractions;
use super::distance::NEVER;
use super::explorer::Explorer;
use super::paths::Paths;
use super::scout::{Flat, Scout, Survey};
use super::scouts::Scouts;
use crate::formats::{self, LoadOptions, Source};
use crate::geometry::Action;
use crate::limits::Budget;
use crate::model::{NetworkProblem, SafetyProblem};
use crate::synthesis::Verdict;
use crate::verification::{Answer, verify, verify_while};
use crate::{Backend, Problem};

/// Three components that share some labels, and read or set a variable of the first.
fn random_network(seed: u64) -> String {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut text = String::new();
    for (number, x) in ["x", "y", "z"].into_iter().enumerate() {
        let labels = [format!("own{number}"), format!("link{number}"), format!("link{}", (number + 1) % 3)];
        let reads = number > 0 && rng.random_bool(0.3);
        let input = if reads { "input_var: x;" } else { "" };
        text += &format!("automaton c{number} contr_var: {x}; {input} synclabs: {};\n", labels.join(", "));
        for (name, next) in [("a", "b"), ("b", "c"), ("c", "a")] {
            let invariant = ["true", "true", "V <= 2", "V < 4", "(V <= 1 | 1 < V <= 3)"].choose(rng).unwrap();
            let flow = ["V' == 1", "V' == 1", "1 <= V' <= 2", "V' == 0", "V' > 1"].choose(rng).unwrap();
            text += &format!("loc {name}: while {invariant} wait {{ {flow} }}\n").replace('V', x);
            for target in [next, ["a", "b", "c"].choose(rng).unwrap()].into_iter().take(rng.random_range(1..3)) {
                let guards = ["true", "V >= 1", "V > 2", "V == 3", "V < 1", "x - V >= 1"];
                let guard = guards[..guards.len() - usize::from(!reads)].choose(rng).unwrap();
                let updates = ["V' == V", "V' == 0", "V' == 0", "0 <= V' < 1", "V' == V & x' == 0"];
                let update = updates[..updates.len() - usize::from(!reads)].choose(rng).unwrap();
                let label = labels.choose(rng).unwrap();
                text += &format!("when {guard} sync {label} do {{ {update} }} goto {target};\n").replace('V', x);
            }
        }
        text += &format!("initially: a & {x} == 0; end\n");
    }
    let sets = [
        "forbidden = all.{ c~$ & true };",
        "forbidden = all.{ b~?~c & true };",
        "forbidden = all.{ $c$c$ & true };",
        "forbidden = all.{ $~b & z - x > 1, c~c~$ & y == 1 };",
        "safe = all.{ a~$ & true, $~a & y <= 2, b~b~b & true };",
    ];
    format!("{text}all = c0 & c1 & c2;\n{}\n", sets.choose(rng).unwrap())
}

fn seeds() -> u64 {
    std::env::var("LHA_SYNTH_SEEDS").map_or(120, |seeds| seeds.parse().unwrap())
}

/// The random networks that the flat methods decide in a few steps, each with whether it is safe.
fn cases() -> impl Iterator<Item = (NetworkProblem, SafetyProblem, bool)> {
    (0..seeds()).filter_map(|seed| {
        let document = formats::read_sources(&[Source::new("random", random_network(seed))], &LoadOptions::default());
        let (network, flat) =
            document.and_then(|it| Ok((it.network_problem()?.unwrap(), it.safety_problem()?))).unwrap();
        match verify::<Poly>(&flat.automaton, &flat.unsafe_states, &Budget::default().max_iterations(6)).unwrap() {
            Answer::Unknown(_) => None,
            answer => Some((network, flat, matches!(answer, Answer::Safe(_)))),
        }
    })
}

#[test]
fn each_scout_decides_as_the_whole_product_does() {
    const WORK: u64 = 400_000;
    let budget = Budget::default();
    let flat: Flat = &|problem, go_on| verify_while::<Poly>(&problem.automaton, &problem.unsafe_states, &budget, go_on);
    let mut decided = [[0; 2]; 3];
    for (network, whole, is_safe) in cases() {
        let survey = Survey::new(&network).unwrap();
        let scouts: [Box<dyn Scout>; 3] = [
            Box::new(Paths::new(&survey)),
            Box::new(Explorer::<Poly>::new(&survey, flat, 0)),
            Box::new(Abstractions::new(&survey, flat)),
        ];
        for (scout, counts) in scouts.into_iter().zip(&mut decided) {
            let Some(found) = Scouts::new(vec![Box::new(|| scout)], &budget).catch_up(WORK).unwrap() else { continue };
            counts[usize::from(is_safe)] += 1;
            let Answer::Unsafe(mut run) = found.answer else {
                assert!(is_safe && matches!(found.answer, Answer::Safe(_)));
                continue;
            };
            // The run is one of the whole product too, once it has that one's numbers.
            let (part, product) = (&found.automaton, &whole.automaton);
            let renumbered = |location: usize| product.find_location(part.locations()[location].name()).unwrap();
            run.start.location = renumbered(run.start.location);
            for (action, state) in &mut run.steps {
                state.location = renumbered(state.location);
                if let Action::Jump(number) = action {
                    let own = &part.edges()[*number];
                    let ends = (renumbered(own.source()), renumbered(own.target()));
                    let is_same = |edge: &crate::model::Edge| {
                        (edge.source(), edge.target()) == ends
                            && edge.guard() == own.guard()
                            && edge.update() == own.update()
                    };
                    *number = product.edges().iter().position(is_same).unwrap();
                }
            }
            crate::verification::check_run(product, &whole.unsafe_states, &run).unwrap();
            assert!(!is_safe);
        }
    }
    let [paths, explorer, [runs, proofs]] = decided;
    assert!(paths.iter().chain(&explorer).all(|&count| count >= 5) && runs == 0 && proofs >= 5, "{decided:?}");
}

#[test]
fn the_distance_is_zero_in_unsafe_locations_and_infinite_only_where_none_follows() {
    for (network, ..) in cases() {
        let survey = Survey::new(&network).unwrap();
        let product = network.composer().unwrap().finish().unwrap();
        let unsafe_states = network.on(&product).unwrap().unsafe_states;
        let distance = |location: usize| survey.distance().from(product.tuple(location));
        for (location, formula) in unsafe_states.formulas().iter().enumerate() {
            assert!(distance(location) == 0 || formula.as_truth() == Some(false));
        }
        for edge in product.automaton.edges() {
            assert!(distance(edge.source()) != NEVER || distance(edge.target()) == NEVER);
        }
    }
}

#[test]
fn parts_of_a_game_give_the_verdict_of_the_whole() {
    const MEANT: &str = "meant: dead_jump, narrow_jump, empty_flow, empty_set, enforced_bound, lost_start;";
    let mut agreed = [0; 2];
    for seed in 0..seeds() {
        let text = random_network(seed) + "controllable: own0, own1, link2; outcomes: chosen; " + MEANT;
        let problem = Problem::from_text("random", text)
            .backend(Backend::Rust)
            .threads(1)
            .budget(Budget::default().max_iterations(8));
        let whole = problem.clone().complete(true).solve().unwrap();
        // With a lower limit than its size the product counts as large, and parts up to that limit can still be built.
        let locations = whole.game().automaton().locations().len().max(4) - 1;
        let mut limits = formats::Limits::default();
        limits.locations = locations;
        let Ok(in_parts) = problem.input_limits(limits).from_initial(true).solve() else { continue };
        if in_parts.is_part() && ![whole.verdict(), in_parts.verdict()].contains(&Verdict::Unknown) {
            assert_eq!(in_parts.verdict(), whole.verdict(), "seed {seed}");
            agreed[usize::from(whole.verdict() == Verdict::Controllable)] += 1;
        }
    }
    assert!(agreed[0] >= 1 && agreed[1] >= 10, "{agreed:?}");
}
