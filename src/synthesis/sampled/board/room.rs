//! The conditions of one location, and of one edge, in whole numbers.

use lha_checker::steps::{Frame, faces};
use lha_model::steps::{Leap, SampledPlant};
use nnc_polyhedra::{Constraint, Relation};

use super::{Map, Test};
use crate::model::Formula;

#[derive(Debug)]
pub struct Room {
    pub invariant: Test,
    pub safe: Test,
    pub goals: Vec<Test>,
    /// What a play must keep to, before it has settled and after.
    pub kept: [Test; 2],
    /// The same where the invariant holds and the environment cannot jump.
    pub clear: [Test; 2],
    /// Whether a play can be safe where it is not clear.
    pub may_be_disturbed: bool,
    /// What a tick adds at the rates of a state. `None` if no time can pass.
    pub gain: Option<Map>,
    /// `None` unless the invariant is convex.
    pub faces: Option<Vec<Face>>,
    /// Where the faces are kept or touched.
    pub closure: Test,
}

#[derive(Debug)]
pub struct Face {
    /// The states that are on it or beyond it.
    pub border: Test,
    /// Those in which the calm push does not lead out.
    pub is_calm: Test,
    pub is_open: bool,
}

impl Room {
    pub(super) fn new(plant: &SampledPlant, location: usize, frame: &Frame) -> Self {
        let (site, test) = (&plant.sites[location], |formula: &Formula| Test::new(formula, frame));
        let kept = [site.safe.clone(), site.goals.iter().take(1).fold(site.safe.clone(), |kept, goal| kept & goal)];
        let free = &site.invariant & !Formula::any(site.jumps.iter().map(|&edge| &plant.leaps[edge].guard));
        let faces = faces(site);
        let face = |face: &Constraint| {
            let slope = site.flow.as_ref().map(|flow| flow.calm_slope(face).at_least(0));
            Face {
                border: test(&face.expr().at_most(0).into()),
                is_calm: test(&Formula::any(slope)),
                is_open: face.relation() == Relation::Greater,
            }
        };
        Self {
            invariant: test(&site.invariant),
            safe: test(&site.safe),
            goals: site.goals.iter().map(test).collect(),
            clear: kept.each_ref().map(|kept| test(&(kept & &free))),
            kept: kept.each_ref().map(test),
            may_be_disturbed: free.as_truth() != Some(true) || site.flow.is_none(),
            gain: site.flow.as_ref().map(|flow| Map::times(&flow.rates, &plant.period, frame)),
            closure: test(&Formula::all(faces.iter().flatten().map(Constraint::closure))),
            faces: faces.map(|faces| faces.iter().map(face).collect()),
        }
    }
}

#[derive(Debug)]
pub struct Hop {
    pub target: usize,
    pub guard: Test,
    pub map: Map,
}

impl Hop {
    pub(super) fn new(leap: &Leap, frame: &Frame) -> Self {
        Self { target: leap.target, guard: Test::new(&leap.guard, frame), map: Map::new(&leap.map, frame) }
    }
}
