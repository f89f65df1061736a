//! Each method on its own, against the exact reachable set.

use nnc_polyhedra::{Poly, Polyhedron, Region};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::problem::Goal;
use super::reduction::Pruning;
use super::search::{Direction, Exploration, Status};
use super::{Answer, Hulls, reachable, verify};
use crate::experiments::families;
use crate::formats::{self, LoadOptions, SafetyProblem, Source};
use crate::geometry::{Plant, States};
use crate::limits::Budget;

struct Case {
    problem: SafetyProblem,
    plant: Plant<Poly>,
    reached: States<Poly>,
    is_safe: bool,
}

fn budget() -> Budget {
    Budget::default().max_iterations(4)
}

/// The random models whose reachable set is found in a few steps.
fn cases(model: fn(u64) -> String) -> impl Iterator<Item = Case> {
    (0..250).filter_map(move |seed| {
        let document = formats::load_sources(&[Source::new("random", model(seed))], &LoadOptions::default());
        let problem = document.unwrap().safety_problem().unwrap();
        let (plant, reached) = (Plant::new(&problem.automaton), reachable(&problem.automaton, &budget()).ok()?);
        let is_safe = reached.common_state(&plant.states(&problem.unsafe_states)).is_none();
        (!reached.is_empty()).then_some(Case { problem, plant, reached, is_safe })
    })
}

#[test]
fn the_reachable_set_holds_the_start_and_is_closed_under_jumps() {
    for Case { plant, reached, .. } in cases(families::random) {
        assert_eq!(plant.initial_states().state_outside(&reached), None);
        for edge in 0..plant.automaton().edges().len() {
            let outside = plant.invariant(plant.target(edge)).difference(reached.at(plant.target(edge)));
            assert!(!plant.pre_region(edge, &outside).intersects(reached.at(plant.source(edge))));
        }
    }
}

#[test]
fn hulls_hold_the_reachable_set_however_early_they_widen() {
    let mut proved = 0;
    for Case { problem, plant, reached, is_safe } in cases(families::random) {
        for patience in [0, 1, 8] {
            let goal = Goal::new(&problem.unsafe_states);
            let mut hulls = Hulls::new(&plant, &plant.initial_states(), Some(&goal), patience);
            while hulls.step() {}
            assert_eq!(reached.state_outside(&hulls.sets().into_iter().map(Region::from).collect()), None);
            assert!(is_safe || hulls.meets_goal);
            proved += usize::from(!hulls.meets_goal);
        }
    }
    assert!(proved >= 30, "{proved}");
}

#[test]
fn each_search_decides_as_the_reachable_set_does() {
    let mut decided = [[0; 2]; 3];
    for Case { problem: SafetyProblem { automaton, unsafe_states }, plant, is_safe, .. } in cases(families::random) {
        let (start, budget) = (automaton.initial(), budget());
        let (unsafe_goal, initial_goal) = (Goal::new(&unsafe_states), Goal::new(start));
        let backward = || Exploration::new(&plant, Direction::Backward, &unsafe_states, Some(&initial_goal));
        let mut searches =
            [Exploration::new(&plant, Direction::Forward, start, Some(&unsafe_goal)), backward(), backward()];
        searches[2].confine(Hulls::around_reachable(&plant, &plant.initial_states(), 2, &budget).unwrap());
        for (search, counts) in searches.iter_mut().zip(&mut decided) {
            match std::iter::repeat_with(|| search.step(&budget)).find(|step| !matches!(step, Ok(Status::Running))) {
                Some(Ok(Status::Met(run))) => {
                    run.replay(&automaton).unwrap();
                    assert!(!is_safe && start.contains(run.start.location, &run.start.values));
                    assert!(unsafe_states.contains(run.end().location, &run.end().values));
                }
                Some(Ok(_)) => assert!(is_safe),
                _ => continue,
            }
            counts[usize::from(is_safe)] += 1;
        }
    }
    assert!(decided.as_flattened().iter().all(|&count| count >= 10), "{decided:?}");
}

/// A model that reads few variables and overwrites many, in each way that an update or a flow can tie them together.
fn forgetful(seed: u64) -> String {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut pick = |options: &[&'static str]| *options.choose(rng).unwrap();
    let tests = ["true", "true", "true", "x <= 2", "y < 1", "z >= 1", "x - y > 0"];
    let mut text = "automaton m contr_var: x, y, z; synclabs: go;".to_owned();
    for (name, next) in [("a", "b"), ("b", "c"), ("c", "d"), ("d", "d")] {
        let first = pick(&["x' == 1", "1 <= x' < 2", "x' == 0", "x' == z'"]);
        let second =
            pick(&["y' == 1 & z' == 0", "y' > 0 & z' == 1", "y' + z' == 1 & 0 <= z' <= 1", "y' == 0 & 1 < z' < 1"]);
        text += &format!("loc {name}: while {} wait {{ {first} & {second} }}", pick(&tests));
        for target in [next, pick(&["a", "c", "d"])].into_iter().filter(|_| name != "d") {
            let x = pick(&["x' == x", "x' == 0", "x' == y", "0 <= x' < z", "x' > y"]);
            let rest =
                pick(&["y' == y & z' == z", "y' == 0 & z' == 1", "y' == z' & z' == x", "y' == 0 & z' == y", "y' == 1"]);
            text += &format!("when {} sync go do {{ {x} & {rest} }} goto {target};", pick(&tests));
        }
    }
    let bad = pick(&["d & true", "d & x < 0", "d & y == 1", "c & z > 1", "b & x > 2"]);
    text + &format!("initially: a & x == y & 0 <= y <= 1/2 & z == 1 + x; end forbidden = m.{{ {bad} }};")
}

#[test]
fn dead_variables_change_no_verdict_and_runs_get_their_values_back() {
    let mut reduced = [0; 2];
    for Case { problem: SafetyProblem { automaton, unsafe_states }, plant, is_safe, .. } in cases(forgetful) {
        let Some(reduction) = Pruning::new(&plant, &plant.initial_states(), &unsafe_states) else { continue };
        let reached = reachable::<Poly>(&reduction.automaton, &Budget::default().max_iterations(8)).unwrap();
        assert_eq!(reached.common_state(&plant.states(&unsafe_states)).is_none(), is_safe);
        let answer = verify::<Poly>(&automaton, &unsafe_states, &Budget::default()).unwrap();
        assert_eq!(matches!(answer, Answer::Safe(_)), is_safe);
        reduced[usize::from(is_safe)] += 1;
    }
    assert!(reduced.iter().all(|&count| count >= 20), "{reduced:?}");
}

#[test]
fn hulls_with_many_facets_are_simplified_outward() {
    let corners = (-15..=15).map(|x: i64| format!("p & x == {x} & y == {}", x * x)).collect::<Vec<_>>().join(", ");
    let text = format!("automaton m contr_var: x, y; loc p: while true wait {{ false }} initially: {corners}; end");
    let document = formats::load_sources(&[Source::new("parabola", text)], &LoadOptions::default()).unwrap();
    let plant = Plant::<Poly>::new(document.automaton().unwrap());
    let hull = Hulls::around_reachable(&plant, &plant.initial_states(), 2, &budget()).unwrap().remove(0);
    assert!(hull.constraints().len() <= 8 && Region::from(hull).contains(plant.initial_states().at(0)));
}
