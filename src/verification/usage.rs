//! Which locations and edges some run uses.

use lha_model::shapes::formula_of;
use nnc_polyhedra::Poly;

use super::search::{Direction, Exploration, Status};
use super::{Answer, VerifyError, verify_while};
use crate::geometry::{Plant, States};
use crate::limits::{Budget, Stop};
use crate::model::{Automaton, Formula, Use};

/// The work of the first search, which settles most questions at once, and then of each that it has left open.
const WORK_FOR_ALL: u64 = 20_000_000;
const WORK_FOR_ONE: u64 = 2_000_000;

/// For each question, whether some run enters one of its locations or takes one of its edges, if that was decided.
///
/// The work is bounded, so this ends even where the reachable set does not.
pub(crate) fn is_used(
    automaton: &Automaton,
    questions: &[&Use],
    budget: &Budget,
) -> Result<Result<Vec<Option<bool>>, Stop>, VerifyError> {
    let plant = Plant::<Poly>::new(automaton);
    if plant.initial_states().is_empty() {
        return Err(VerifyError::NoInitialState);
    }
    let mut search = Exploration::new(&plant, Direction::Forward, automaton.initial(), None);
    let mut answers = vec![None; questions.len()];
    let mut next_look = 0;
    let mut is_complete = false;
    while !is_complete && search.work < WORK_FOR_ALL && answers.contains(&None) {
        is_complete = match search.step(budget) {
            Ok(status) => matches!(status, Status::Exhausted),
            Err(stop) => return Ok(Err(stop)),
        };
        if is_complete || search.work >= next_look.min(WORK_FOR_ALL) {
            next_look = 2 * search.work;
            let reached = search.states();
            for (answer, question) in answers.iter_mut().zip(questions).filter(|(answer, _)| answer.is_none()) {
                *answer = is_seen(&plant, &reached, question).then_some(true).or(is_complete.then_some(false));
            }
        }
    }
    for (answer, question) in answers.iter_mut().zip(questions).filter(|(answer, _)| answer.is_none()) {
        let mut states = vec![Formula::truth(false); automaton.locations().len()];
        match question {
            Use::Locations(locations) => locations.iter().for_each(|&location| states[location] = true.into()),
            Use::Edges(edges) => {
                for &edge in edges {
                    states[plant.source(edge)] = &states[plant.source(edge)] | formula_of(&plant.enabled(edge));
                }
            }
        }
        *answer = match verify_while::<Poly>(automaton, &states.into(), budget, &mut |work| work <= WORK_FOR_ONE)? {
            Some(Answer::Unknown(stop)) => return Ok(Err(stop)),
            answer => answer.map(|answer| matches!(answer, Answer::Unsafe(_))),
        };
    }
    Ok(Ok(answers))
}

fn is_seen(plant: &Plant<Poly>, reached: &States<Poly>, question: &Use) -> bool {
    let is_taken =
        |&edge: &usize| reached.at(plant.source(edge)).pieces().iter().any(|piece| !plant.post(edge, piece).is_empty());
    match question {
        Use::Locations(locations) => locations.iter().any(|&location| !reached.at(location).is_empty()),
        Use::Edges(edges) => edges.iter().any(is_taken),
    }
}
