//! The locations in floating point, and the moments of a stay in one.

use std::cell::OnceCell;
use std::collections::VecDeque;

use nnc_polyhedra::{Constraint, LinearExpr, Relation};
use rustc_hash::FxHashSet;

use super::condition::{Condition, unit_expr};
use super::motion::{Moment, Motion, Stride, Walk};
use crate::model::Formula;
use crate::verification::real::form::Form;
use crate::verification::real::mode::Modes;
use crate::verification::real::work::FRACTION;

/// Each change of the inputs stirs the plant up, so it earns the stay more steps.
const STEPS_PER_HOLD: usize = 32;

/// From a time on, the inputs and pushes have these shares.
#[derive(Clone)]
pub(super) struct Hold {
    pub from: f64,
    pub shares: Vec<f64>,
}

pub(super) struct Sites {
    /// For each location, the fewest jumps to one with unsafe states.
    pub distances: Vec<Option<usize>>,
    outgoing: Vec<Vec<usize>>,
    sites: Vec<OnceCell<Site>>,
}

pub(super) struct Site {
    location: usize,
    pub motion: Motion,
    pub adjoint: Motion,
    pub invariant: Condition,
    /// What must hold while time passes.
    during: Condition,
    /// The edges that can lead on to an unsafe state, and where each can be taken.
    pub exits: Vec<(usize, Condition)>,
    /// The unsafe states, or else those with a jump towards them.
    pub aim: Condition,
    /// The expressions of all atoms that time can change.
    faces: Vec<Face>,
    /// Those and their rates. A peak is where a face may be touched only briefly.
    watched: Vec<Form>,
}

pub(super) struct Face {
    pub exact: LinearExpr,
    pub form: Form,
    pub rate: Form,
}

impl Sites {
    pub fn new(modes: &Modes) -> Self {
        let automaton = modes.automaton();
        let mut sources = vec![Vec::new(); automaton.locations().len()];
        automaton.edges().iter().for_each(|edge| sources[edge.target()].push(edge.source()));
        let unsafe_states = modes.problem.unsafe_states.formulas().iter();
        let mut distances: Vec<_> = unsafe_states.map(|it| (it.as_truth() != Some(false)).then_some(0)).collect();
        let mut queue: VecDeque<usize> = (0..distances.len()).filter(|&at| distances[at].is_some()).collect();
        while let Some(location) = queue.pop_front() {
            for &source in &sources[location] {
                if distances[source].is_none() {
                    distances[source] = distances[location].map(|distance| distance + 1);
                    queue.push_back(source);
                }
            }
        }
        Self { distances, outgoing: automaton.outgoing(), sites: sources.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn at(&self, modes: &Modes, location: usize) -> &Site {
        self.sites[location].get_or_init(|| self.site(modes, location))
    }

    fn site(&self, modes: &Modes, location: usize) -> Site {
        let (automaton, mode) = (modes.automaton(), modes.at(location));
        let distance_after = |edge: usize| self.distances[automaton.edges()[edge].target()];
        let exit = |&edge: &usize| {
            let precondition =
                Formula::all(distance_after(edge).and_then(|_| modes.outcomes(edge))?.precondition.clone());
            Some((edge, automaton.edges()[edge].guard() & precondition))
        };
        let exits: Vec<(usize, Formula)> = self.outgoing[location].iter().filter_map(exit).collect();
        let onward = exits.iter().filter(|exit| distance_after(exit.0) < self.distances[location]);
        let aim = modes.problem.unsafe_states.at(location) | Formula::any(onward.map(|exit| exit.1.clone()));
        // Rounding errors would break an equation that in truth lasts.
        let during = mode.condition.conjuncts().iter().filter(|it| !it.as_atom().is_some_and(|it| mode.conserves(it)));
        let during = Formula::all(during.cloned());

        let mut seen = FxHashSet::default();
        let atoms = [&during, &aim].into_iter().chain(exits.iter().map(|exit| &exit.1)).flat_map(Formula::atoms);
        let face = |atom: &Constraint| {
            let exact = unit_expr(atom);
            let rate = Form::new(&mode.derivative(&exact));
            modes.work.spend(8 * FRACTION * (1 + rate.terms.len()));
            (rate != Form::default()).then(|| Face { form: Form::new(&exact), exact, rate })
        };
        let faces: Vec<Face> =
            atoms.filter(|it| seen.insert(it.with_relation(Relation::Equal))).filter_map(face).collect();
        let watched = faces.iter().flat_map(|face| [&face.form, &face.rate]).filter(|form| !form.terms.is_empty());
        let motion = Motion::new(mode.rates.iter().map(Form::new).collect());
        Site {
            location,
            adjoint: motion.adjoint(),
            motion,
            invariant: Condition::new(automaton.locations()[location].invariant()),
            during: Condition::new(&during),
            exits: exits.iter().map(|(edge, enabled)| (*edge, Condition::new(enabled))).collect(),
            aim: Condition::new(&aim),
            watched: watched.cloned().collect(),
            faces,
        }
    }
}

impl Site {
    /// Moments from the entry until the invariant ends the stay, or so many steps are taken. No atom changes its truth
    /// between two of them.
    pub fn stay(&self, modes: &Modes, mut values: Vec<f64>, holds: &[Hold], most_steps: usize) -> Vec<Moment> {
        values.resize(self.motion.rates.len(), 0.0);
        let mut walk = Walk::new(&self.motion, &self.watched, values, &modes.work);
        let mut moments = vec![walk.now.clone()];
        let Some(drive) = &modes.at(self.location).drive else { return moments };
        for (number, hold) in holds.iter().enumerate() {
            let until = holds.get(number + 1).map_or(f64::INFINITY, |next| next.from);
            drive.fill(&mut walk.now.values, &hold.shares);
            while walk.now.time < until {
                let before = walk.now.clone();
                if moments.len() > most_steps + STEPS_PER_HOLD * number || !self.during.holds_at(&before.values) {
                    return moments;
                }
                let middle = match walk.step(until) {
                    Stride::Lost => return moments,
                    Stride::Whole => None,
                    // A strict atom may hold only between two faces.
                    Stride::Cut => Some(self.later(modes, &before, (before.time + walk.now.time) / 2.0)),
                };
                for moment in middle.into_iter().chain([walk.now.clone()]) {
                    if !self.during.holds_at(&moment.values) {
                        return moments;
                    }
                    moments.push(moment);
                }
            }
        }
        moments
    }

    /// The moment of a stay at a time between two of its own, unless it has none on both sides.
    pub fn between(&self, modes: &Modes, moments: &[Moment], holds: &[Hold], time: f64) -> Option<Moment> {
        let next = moments.iter().position(|moment| moment.time >= time)?;
        let mut before = moments[next.checked_sub(1)?].clone();
        let hold = holds.iter().rfind(|hold| hold.from <= before.time)?;
        modes.at(self.location).drive.as_ref()?.fill(&mut before.values, &hold.shares);
        Some(self.later(modes, &before, time))
    }

    /// A face that the flow passes at some values.
    pub fn face_at(&self, values: &[f64]) -> Option<&Face> {
        self.faces.iter().find(|face| face.form.at(values) == 0.0 && face.rate.at(values) != 0.0)
    }

    fn later(&self, modes: &Modes, moment: &Moment, time: f64) -> Moment {
        Moment { time, values: self.motion.after(&moment.values, time - moment.time, &modes.work) }
    }
}
