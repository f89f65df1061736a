//! Formulas, builders and products against their definitions.

use lha_synth::model::{Automaton, AutomatonBuilder, Formula, Game, ModelError, Network, StateSet, Update};
use lha_synth::polyhedra::Variable;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::round_trip::{formula, random_automaton, sample};
use crate::support::*;

#[test]
fn connectives_mean_what_they_say() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    for _ in 0..500 {
        let (a, b, at) = (formula(rng, 2, 3), formula(rng, 2, 3), point(&sample(rng, 2)));
        let (p, q) = (a.holds_at(&at), b.holds_at(&at));
        assert_eq!([&a & &b, &a | &b, !&a].map(|formula| formula.holds_at(&at)), [p && q, p || q, !p]);
        assert_eq!((a.map_atoms(Clone::clone), &a & &a), (a.clone(), a));
    }
}

/// What a component does while the network jumps on a label, or on none: stay, or take one of its edges.
fn moves(part: &Automaton, at: usize, label: Option<&str>, before: &[i64], after: &[i64]) -> Vec<usize> {
    let own = label.map(|name| part.find_label(name));
    jumps(part, at, before, after)
        .into_iter()
        .filter(|jump| own.map_or(jump.0.is_none(), |own| own.is_some() && jump.0 == own))
        .map(|jump| jump.1)
        .collect()
}

#[test]
fn a_product_does_what_its_components_do_together() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let mut seen = 0;
    for _ in 0..100 {
        // The first owns `x` and reads `y`, which the second owns.
        let first = random_automaton(rng, [&["x", "y"], &["both", "first"], &["0", "1"]]);
        let second = random_automaton(rng, [&["y"], &["both"], &["0", "1"]]);
        let mut network = Network::new("pair");
        network.add(first.clone(), &["y"]).unwrap().add(second.clone(), &[]).unwrap();
        let Ok(product) = network.product() else { continue };
        for (source, location) in product.locations().iter().enumerate().cycle().take(40) {
            let [a, b] = [0, 2].map(|at| usize::from(location.name().as_bytes()[at] == b'1'));
            let (v, w) = (sample(rng, 2), sample(rng, 2));
            let mut expected = std::collections::BTreeSet::new();
            for label in [None, Some("both"), Some("first")] {
                let (left, right) = (moves(&first, a, label, &v, &w), moves(&second, b, label, &v[1..], &w[1..]));
                let mut add = |a: usize, b: usize| {
                    expected.insert((
                        label.and_then(|name| product.find_label(name)),
                        product.find_location(&format!("{a}~{b}")).unwrap(),
                    ));
                };
                if label == Some("both") {
                    left.iter().for_each(|&a| right.iter().for_each(|&b| add(a, b)));
                } else {
                    left.iter().filter(|_| v[1] == w[1]).for_each(|&a| add(a, b));
                    right.iter().filter(|_| v[0] == w[0]).for_each(|&b| add(a, b));
                }
            }
            seen += expected.len();
            assert_eq!(jumps(&product, source, &v, &w), Vec::from_iter(expected));
            assert_eq!(
                allows_rates(&product, source, &v),
                allows_rates(&first, a, &v) && allows_rates(&second, b, &v[1..])
            );
            for states in [Automaton::invariants, |automaton: &Automaton| automaton.initial().clone()] {
                let both = states(&first).contains(a, &point(&v)) && states(&second).contains(b, &point(&v[1..]));
                assert_eq!(states(&product).contains(source, &point(&v)), both);
            }
        }
    }
    assert!(seen > 300, "only {seen} jumps were compared");
}

#[test]
fn product_locations_have_distinct_names() {
    let mut network = Network::new("pair");
    for names in [["a", "a~b"], ["b~c", "c"]] {
        let mut part = AutomatonBuilder::new("part");
        names.iter().for_each(|name| _ = part.location(name, true, []));
        part.initially(0, true).initially(1, true);
        network.add(part.build().unwrap(), &[]).unwrap();
    }
    AutomatonBuilder::from(&network.product().unwrap()).build().unwrap();
}

#[test]
fn a_variable_added_later_is_kept_by_earlier_edges() {
    let mut builder = AutomatonBuilder::from(&automaton(&[TANK]));
    builder.variable("clock");
    let timed = builder.build().unwrap();
    assert_eq!(jumps(&timed, 0, &[8, 1, 5], &[8, 0, 5]), [(Some(1), 1)]);
    assert_eq!(jumps(&timed, 0, &[8, 1, 5], &[8, 0, 0]), []);
}

#[test]
fn ill_formed_parts_are_refused() {
    let tank = automaton(&[TANK]);
    let fault = |change: fn(&mut AutomatonBuilder)| {
        let mut builder = AutomatonBuilder::from(&tank);
        change(&mut builder);
        builder.build().unwrap_err().to_string()
    };
    assert!(fault(|builder| _ = builder.variable("h")).contains("`h` is declared twice"));
    assert!(fault(|builder| _ = builder.location("top", Variable(2).at_most(1), [])).contains("variable 2"));
    assert!(fault(|builder| _ = builder.edge(0, 2, None, true, Update::identity(2))).contains("location 2"));
    assert!(fault(|builder| _ = builder.edge(0, 1, None, true, Update::identity(3))).contains("variable 5"));
    let game = Game::new(tank.clone(), [], StateSet::new(vec![Formula::truth(true)]), None);
    assert_eq!(game, Err(ModelError::SetSize { expected: 2, found: 1 }));
    assert!(Game::new(tank, [2], StateSet::empty(2), None).is_err());
}
