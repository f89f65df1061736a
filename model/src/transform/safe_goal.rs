//! A goal counts only in a safe state.

use rustc_hash::FxHashMap;

use crate::model::{Feasibility, Formula, Game, LinearSystem, Objective};

/// The work of showing that a goal misses one part of the unsafe set.
const MOST_WORK: u64 = 10_000;

/// The game without the unsafe states of its goal. A goal that is seen to have none keeps its formula.
pub fn with_safe_goal(game: Game) -> Game {
    // The other objectives go on beyond a visit, and so ask for its safety anyway.
    if !game.objective().ends_in_goal() {
        return game;
    }
    let automaton = game.automaton();
    let mut known = FxHashMap::default();
    let mut cut = |location: usize| {
        let invariant = automaton.locations()[location].invariant();
        let (goal, unsafe_values) = (game.goals()[0].at(location), game.unsafe_states().at(location));
        let meets = |hazard: &&Formula| may_hold(&[goal, invariant, hazard], automaton.dimension());
        let safe_part = || goal & !Formula::any(unsafe_values.disjuncts().iter().filter(meets));
        known.entry((goal, invariant, unsafe_values)).or_insert_with(safe_part).clone()
    };
    let goal = (0..automaton.locations().len()).map(&mut cut).collect();
    game.with_objective(Objective::Reach, [goal]).expect("it is made of the game's sets")
}

fn may_hold(formulas: &[&Formula], dimension: usize) -> bool {
    let mut system = LinearSystem::default();
    let point = system.unknowns(dimension);
    formulas.iter().for_each(|formula| system.require(formula, &point));
    system.check(system.work() + MOST_WORK) != Feasibility::Infeasible
}
