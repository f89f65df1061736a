//! Each method on its own, against the exact reachable set.

use nnc_polyhedra::{Poly, Region};

use super::problem::Goal;
use super::search::{Direction, Search, Status};
use super::{Hulls, reachable};
use crate::control::Budget;
use crate::experiments::families;
use crate::formats::{self, LoadOptions, SafetyProblem, Source};
use crate::geometry::{Plant, States};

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
fn cases() -> impl Iterator<Item = Case> {
    (0..250).filter_map(|seed| {
        let document = formats::load_sources(&[Source::new("random", families::random(seed))], &LoadOptions::default());
        let problem = document.unwrap().safety_problem().unwrap();
        let (plant, reached) = (Plant::new(&problem.automaton), reachable(&problem.automaton, &budget()).ok()?);
        let is_safe = reached.common_state(&plant.states(&problem.unsafe_states)).is_none();
        Some(Case { problem, plant, reached, is_safe })
    })
}

#[test]
fn the_reachable_set_holds_the_start_and_is_closed_under_jumps() {
    for Case { plant, reached, .. } in cases() {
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
    for Case { problem, plant, reached, is_safe } in cases() {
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
    for Case { problem: SafetyProblem { automaton, unsafe_states }, plant, is_safe, .. } in cases() {
        let (start, budget) = (automaton.initial(), budget());
        let (unsafe_goal, initial_goal) = (Goal::new(&unsafe_states), Goal::new(start));
        let backward = || Search::new(&plant, Direction::Backward, &unsafe_states, Some(&initial_goal));
        let mut searches = [Search::new(&plant, Direction::Forward, start, Some(&unsafe_goal)), backward(), backward()];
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
