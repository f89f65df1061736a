//! Points well within the region. Outside it, the program looks for an answer on the way to one of them.

use nnc_polyhedra::{BigRational, Generator, Poly, Polyhedron};

use super::dependence::Answers;
use super::memory::Input;

const MOST_CANDIDATES: usize = 24;
const MOST_ANCHORS: usize = 4;

/// Values of the movable inputs for one location. They are chosen so that, whatever the other inputs are, some anchor
/// is likely to have an answer.
pub(super) fn anchors(answers: &Answers, inputs: &[Input], movable: &[usize]) -> Vec<Vec<i32>> {
    let stride = answers.len().div_ceil(MOST_CANDIDATES).max(1);
    let centre = |piece: &Poly| Some(piece.inner_point()?.coordinates(inputs.len()));
    let candidates: Vec<Vec<BigRational>> = answers.iter().step_by(stride).filter_map(|(it, _)| centre(it)).collect();
    let serves = |anchor: &[BigRational], other: &[BigRational]| {
        let mut point = other.to_vec();
        movable.iter().for_each(|&position| point[position] = anchor[position].clone());
        let point = Generator::point(&point);
        answers.iter().any(|(piece, _)| piece.has_point(&point))
    };
    let served: Vec<Vec<bool>> =
        candidates.iter().map(|anchor| candidates.iter().map(|other| serves(anchor, other)).collect()).collect();

    let mut is_open = vec![!movable.is_empty(); candidates.len()];
    let mut chosen = Vec::new();
    while chosen.len() < MOST_ANCHORS && is_open.contains(&true) {
        let gain =
            |&at: &usize| served[at].iter().zip(&is_open).filter(|(serves, is_open)| **serves && **is_open).count();
        let best = (0..candidates.len()).rev().max_by_key(gain).expect("one is open");
        is_open.iter_mut().zip(&served[best]).for_each(|(is_open, serves)| *is_open &= !serves);
        chosen.push(movable.iter().map(|&position| inputs[position].scaled(&candidates[best][position])).collect());
    }
    chosen
}
