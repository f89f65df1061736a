//! The search and the proof, against closed forms and an integrator.

mod closed_forms;
mod random_plants;

use super::{RealRun, Shooting};
use crate::Problem;
use crate::limits::Budget;
use crate::model::SafetyProblem;

fn question(text: &str) -> SafetyProblem {
    let problem = Problem::from_text("plant.pha", text).cells("auto");
    problem.document().unwrap().safety_problem().unwrap()
}

/// What some turns of the search find.
fn search(text: &str, turns: usize) -> Option<RealRun> {
    let (question, budget) = (question(text), Budget::default());
    let mut shooting = Shooting::new(&question, &budget);
    (0..turns).find_map(|_| shooting.go_on(4_000_000).unwrap())
}
