//! The search for a cycle of moves that keeps a convex set. It works in floating point, and only suggests a routine.
//!
//! It goes backward in time from the safe states. Each *step* waits in one place, or in one of two that a threshold
//! decides between, and ends after a fixed time or at a boundary. The states from which a step surely leads into the
//! next step's set are convex again, and have no more constraints than that set and the safe one. A beam keeps the
//! sequences whose sets are roomiest. A sequence is a cycle once repeating its earliest steps stops shrinking the set.
//!
//! It looks at the 320 locations nearest to the start, at convex guards and at updates with one outcome. Of the
//! environment's jumps it foresees those that an invariant forces, and of the others only how they change the rates.

use std::rc::Rc;

use lha_model::steps::simplex::dot;
use nnc_polyhedra::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::rates::Rates;
use super::routine::{Exit, Phase, Routine, Until};
use super::sketch::{Bound, Link, Place, Sketch};
use super::slabs::{FormId, Forms, Half, Reference, Slab, Slabs, TOLERANCE};
use crate::synthesis::meter::{Meter, Pause};

/// How often a cycle is repeated to see whether its set comes to rest.
const REPETITIONS: usize = 4;

/// The sequences of a beam that are tested for a cycle after each step.
const TESTED: usize = 8;

/// A set may have this many forms beyond the safe set's and one for each variable.
const SPARE_FORMS: usize = 4;

/// A step with two places must be this much roomier than one with a single place, to be preferred.
const COST_OF_CHOICE: f64 = 1e-6;

/// The ways in which steps may end.
#[derive(Clone, Debug)]
pub(super) struct Endings {
    /// After this time, if there is one.
    pub duration: Option<BigRational>,
    /// At the last moment: on a boundary of the safe set that time is sure to reach.
    pub lingers: bool,
    /// Whether the environment is expected to switch to the rates that hurt most.
    pub is_wary: bool,
}

impl Endings {
    fn rates<'a>(&self, place: &'a Place) -> &'a Rates {
        place.disturbed.as_ref().filter(|_| self.is_wary).unwrap_or(&place.rates)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum StepEnd {
    Timed,
    /// On the bound with this number among the place's safe ones.
    Safe(usize),
    /// On the bound with this number in the place's invariant.
    Invariant(usize),
}

/// Waiting in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stay {
    place: usize,
    end: StepEnd,
}

/// A stay within a sequence.
#[derive(Clone)]
struct Branch {
    stay: Stay,
    /// The states in which it may begin.
    entry: Slabs,
    /// For each branch of the next step, the way there.
    exits: Vec<Exit>,
}

/// The earliest step of a sequence.
struct Step {
    /// One or two.
    branches: Vec<Branch>,
    next: Option<Rc<Step>>,
}

impl Step {
    /// This step and the later ones.
    fn onward(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Self>> {
        std::iter::successors(Some(self), |step| step.next.as_ref())
    }

    fn is_like(&self, other: &Self) -> bool {
        self.branches.iter().map(|branch| branch.stay).eq(other.branches.iter().map(|branch| branch.stay))
    }
}

/// A step that may be put before a sequence.
struct Candidate {
    strain: f64,
    /// The sequence's place in the beam, and the branches' places among those that can precede it.
    sequence: usize,
    first: usize,
    second: Option<usize>,
}

pub(super) struct Beam<'a> {
    sketch: &'a Sketch,
    pace: &'a Endings,
    duration: f64,
    meter: &'a Meter<'a>,
    forms: Forms,
    /// The point around which sets should be roomy.
    reference: Reference,
    /// For each place, the states that are safe and satisfy the invariant, unless there are none.
    allowed: Vec<Option<Slabs>>,
    /// For each place, the ways in which a stay can end.
    ends: Vec<Vec<StepEnd>>,
    /// For a place and a form, the lowest and the highest rate.
    speeds: FxHashMap<(usize, FormId), [f64; 2]>,
}

impl<'a> Beam<'a> {
    pub fn new(sketch: &'a Sketch, pace: &'a Endings, meter: &'a Meter<'a>) -> Self {
        let mut forms = Forms::new(sketch.ranges());
        let mut allowed = Vec::new();
        let mut ends = Vec::new();
        for place in &sketch.places {
            let mut set = Slabs::default();
            let mut bounds = place.safe.iter().chain(&place.invariant);
            allowed.push(bounds.try_for_each(|bound| set.add_half(&bound.half, &mut forms)).map(|()| set));
            let reached = |bounds: &[Bound]| -> Vec<usize> {
                (0..bounds.len()).filter(|&at| pace.rates(place).most(&bounds[at].half.normal) < -TOLERANCE).collect()
            };
            let timed = pace.duration.iter().map(|_| StepEnd::Timed);
            let last_moments = reached(&place.safe).into_iter().filter(|_| pace.lingers).map(StepEnd::Safe);
            ends.push(
                timed
                    .chain(last_moments)
                    .chain(reached(&place.invariant).into_iter().map(StepEnd::Invariant))
                    .collect(),
            );
        }
        Self {
            sketch,
            pace,
            duration: pace.duration.as_ref().and_then(ToPrimitive::to_f64).unwrap_or(0.0),
            meter,
            forms,
            reference: Reference::new(sketch.middle()),
            allowed,
            ends,
            speeds: FxHashMap::default(),
        }
    }

    /// A routine that holds in the sketch, if a beam of this width finds one within so many steps.
    pub fn run(mut self, width: usize, most_steps: usize) -> Result<Option<Routine>, Pause> {
        let mut beam = vec![Rc::new(Step { branches: Vec::new(), next: None })];
        let mut failures = 0;
        for _ in 0..most_steps {
            let branches: Vec<_> = beam.iter().map(|step| self.branches_before(step)).collect::<Result<_, _>>()?;
            beam = self.extend(&beam, &branches, width)?;
            for step in beam.iter().take(TESTED) {
                let Some((cycle, length)) = self.shortest_cycle(step)? else { continue };
                if let Some(routine) = self.connect_start(&cycle, length, width, most_steps / 2)? {
                    return Ok(Some(routine));
                }
                failures += 1;
                if failures > width {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    /// The roomiest sequences that are one step longer. `branches` has those that can precede each sequence.
    fn extend(&mut self, beam: &[Rc<Step>], branches: &[Vec<Branch>], width: usize) -> Result<Vec<Rc<Step>>, Pause> {
        let mut candidates = Vec::new();
        for (sequence, branches) in branches.iter().enumerate() {
            for (first, branch) in branches.iter().enumerate() {
                self.meter.charge((first + 1) * branch.entry.len() / 2)?;
                let strain = branch.entry.strain(&mut self.reference, &self.forms);
                candidates.push(Candidate { strain, sequence, first, second: None });
                for (second, other) in branches[..first].iter().enumerate() {
                    if let Some(union) = branch.entry.either(&other.entry, &mut self.reference, &self.forms) {
                        let strain = union.strain(&mut self.reference, &self.forms) + COST_OF_CHOICE;
                        candidates.push(Candidate { strain, sequence, first, second: Some(second) });
                    }
                }
            }
        }
        // Rounding makes steps that are alike by symmetry tie, so that each round takes them in the same order.
        candidates.sort_by_key(|candidate| (candidate.strain.ln() / TOLERANCE).round() as i64);
        let mut longer: Vec<Rc<Step>> = Vec::new();
        for Candidate { sequence, first, second, .. } in candidates {
            let chosen = [first].into_iter().chain(second).map(|at| branches[sequence][at].clone());
            let step = Step { branches: chosen.collect(), next: Some(beam[sequence].clone()) };
            let is_outdone = longer.iter().any(|other| other.is_like(&step) && holds_all_of(other, &step));
            if !is_outdone && self.can_be_entered(&step) {
                longer.push(Rc::new(step));
            }
            if longer.len() == width {
                break;
            }
        }
        Ok(longer)
    }

    /// Whether some place has a way to each branch of a step.
    fn can_be_entered(&self, step: &Step) -> bool {
        self.sketch.places.iter().enumerate().any(|(number, place)| {
            step.branches.iter().all(|Branch { stay, .. }| {
                stay.place == number || place.links.iter().any(|link| link.target == stay.place)
            })
        })
    }

    /// Each stay from which the controller can surely go on with a step.
    fn branches_before(&mut self, step: &Step) -> Result<Vec<Branch>, Pause> {
        let mut branches = Vec::new();
        for place in 0..self.sketch.places.len() {
            for end in self.ends[place].clone() {
                branches.extend(self.branch_before(Stay { place, end }, step)?);
            }
        }
        Ok(branches)
    }

    fn branch_before(&mut self, stay: Stay, step: &Step) -> Result<Option<Branch>, Pause> {
        let slabs: usize = step.branches.iter().map(|branch| branch.entry.len()).sum();
        self.meter.charge(if stay.end == StepEnd::Timed { slabs } else { slabs * self.sketch.dimension() })?;
        Ok(self
            .departure(stay, step)
            .and_then(|(departure, exits)| Some(Branch { stay, entry: self.before_waiting(stay, &departure)?, exits })))
    }

    /// The states in which a stay may end for the step to follow, and the way to each of its branches.
    fn departure(&mut self, stay: Stay, step: &Step) -> Option<(Slabs, Vec<Exit>)> {
        let ways: Vec<(Exit, Slabs)> =
            step.branches.iter().map(|branch| self.way_to(stay, branch)).collect::<Option<_>>()?;
        let set = match &ways[..] {
            [] => Slabs::default(),
            [(_, only)] => only.clone(),
            [(Exit::Event(_), _), ..] | [_, (Exit::Event(_), _), ..] => return None,
            [(_, first), (_, second), ..] => first.either(second, &mut self.reference, &self.forms)?,
        };
        Some((set.meet(self.allowed[stay.place].as_ref()?)?, ways.iter().map(|way| way.0).collect()))
    }

    /// The roomiest way from the end of a stay into a branch, and the states from which it is open.
    fn way_to(&mut self, stay: Stay, branch: &Branch) -> Option<(Exit, Slabs)> {
        let mut ways = Vec::new();
        if branch.stay == (Stay { place: stay.place, end: StepEnd::Timed }) {
            ways.push((Exit::Stay, branch.entry.clone()));
        }
        let sketch = self.sketch;
        for link in sketch.places[stay.place].links.iter().filter(|link| link.target == branch.stay.place) {
            if matches!(link.exit, Exit::Command(_)) || matches!(stay.end, StepEnd::Invariant(_)) {
                ways.extend(self.before_jump(link, &branch.entry).map(|set| (link.exit, set)));
            }
        }
        if ways.len() > 1 {
            ways.sort_by_cached_key(|(_, set)| set.strain(&mut self.reference, &self.forms).to_bits());
        }
        ways.into_iter().next()
    }

    fn before_jump(&mut self, link: &Link, after: &Slabs) -> Option<Slabs> {
        let mut before = Slabs::default();
        for slab in after.iter() {
            let form = self.forms.get(slab.form);
            if link.assignments.iter().all(|assignment| form[assignment.variable] == 0.0) {
                before.add(slab)?;
                continue;
            }
            for half in slab.halves(&self.forms) {
                let mut pulled = half.clone();
                link.assignments.iter().for_each(|assignment| pulled.normal[assignment.variable] = 0.0);
                for assignment in &link.assignments {
                    let weight = half.normal[assignment.variable];
                    pulled.normal.iter_mut().zip(&assignment.factors).for_each(|(sum, factor)| *sum += weight * factor);
                    pulled.bound -= weight * assignment.constant;
                }
                before.add_half(&pulled, &mut self.forms)?;
            }
        }
        link.guard.iter().try_for_each(|half| before.add_half(half, &mut self.forms))?;
        Some(before)
    }

    /// The allowed states from which a stay surely ends in `departure`.
    fn before_waiting(&mut self, stay: Stay, departure: &Slabs) -> Option<Slabs> {
        let mut before = self.allowed[stay.place].clone()?;
        let most_slabs = before.len() + self.sketch.dimension() + SPARE_FORMS;
        for slab in departure.iter() {
            match self.boundary(stay) {
                None => before.add(self.before_duration(stay.place, slab)?)?,
                Some(boundary) => {
                    for half in slab.halves(&self.forms) {
                        before.add_half(&self.before_boundary(stay.place, &half, &boundary.half)?, &mut self.forms)?;
                    }
                }
            }
        }
        // A cycle keeps its forms, so sets that gain more and more lead to none.
        (before.len() <= most_slabs).then_some(before)
    }

    fn boundary(&self, stay: Stay) -> Option<&'a Bound> {
        let place = &self.sketch.places[stay.place];
        match stay.end {
            StepEnd::Timed => None,
            StepEnd::Safe(number) => Some(&place.safe[number]),
            StepEnd::Invariant(number) => Some(&place.invariant[number]),
        }
    }

    fn before_duration(&mut self, place: usize, slab: Slab) -> Option<Slab> {
        let rates = self.pace.rates(&self.sketch.places[place]);
        let form = self.forms.get(slab.form);
        let [least, most] =
            *self.speeds.entry((place, slab.form)).or_insert_with(|| [rates.least(form), rates.most(form)]);
        let earlier = |bound: f64, rate: f64| match bound.is_finite() {
            true => rate.is_finite().then_some(bound - rate * self.duration),
            false => Some(bound),
        };
        Some(Slab { form: slab.form, low: earlier(slab.low, least)?, high: earlier(slab.high, most)? })
    }

    /// The largest half-space that time never leaves and that agrees with `goal` on the boundary. It is `goal` plus
    /// the boundary's form times the least ratio of their speeds, which Dinkelbach's iteration finds.
    fn before_boundary(&self, place: usize, goal: &Half, boundary: &Half) -> Option<Half> {
        const MOST_ROUNDS: usize = 16;
        let rates = self.pace.rates(&self.sketch.places[place]);
        let mut rate = rates.worst(&goal.normal)?;
        for _ in 0..MOST_ROUNDS {
            let ratio = -dot(&goal.normal, &rate) / dot(&boundary.normal, &rate);
            let normal: Vec<f64> = goal.normal.iter().zip(&boundary.normal).map(|(a, b)| a + ratio * b).collect();
            rate = rates.worst(&normal)?;
            if dot(&normal, &rate) >= -TOLERANCE {
                return Some(Half { normal, bound: goal.bound + ratio * boundary.bound });
            }
        }
        None
    }

    /// The shortest cycle that the earliest steps of a sequence form, as a sequence that starts with it, and its length.
    fn shortest_cycle(&mut self, step: &Rc<Step>) -> Result<Option<(Rc<Step>, usize)>, Pause> {
        let steps: Vec<&Rc<Step>> = step.onward().collect();
        'lengths: for length in (1..steps.len()).filter(|&length| steps[length].is_like(step)) {
            let mut earliest = step.clone();
            for _ in 0..REPETITIONS {
                let later = earliest.clone();
                for model in steps[..length].iter().rev() {
                    let Some(repeated) = self.repeat(model, earliest)? else { continue 'lengths };
                    earliest = repeated;
                }
                if holds_all_of(&earliest, &later) {
                    return Ok(Some((earliest, length)));
                }
            }
        }
        Ok(None)
    }

    /// The sequence with the stays of `model` put before it.
    fn repeat(&mut self, model: &Step, sequence: Rc<Step>) -> Result<Option<Rc<Step>>, Pause> {
        let branches = model.branches.iter().map(|branch| self.branch_before(branch.stay, &sequence));
        let branches: Option<Vec<Branch>> = branches.collect::<Result<_, _>>()?;
        Ok(branches.map(|branches| Rc::new(Step { branches, next: Some(sequence) })))
    }

    /// The routine that leads from the initial states into a cycle, if a beam finds a way.
    fn connect_start(
        &mut self,
        cycle: &Rc<Step>,
        length: usize,
        width: usize,
        most_steps: usize,
    ) -> Result<Option<Routine>, Pause> {
        let middle = std::mem::replace(&mut self.reference, Reference::new(self.sketch.start.clone()));
        let mut beam: Vec<Rc<Step>> = cycle.onward().take(length).cloned().collect();
        let mut routine = None;
        for _ in 0..most_steps {
            let branches: Vec<_> = beam.iter().map(|step| self.branches_before(step)).collect::<Result<_, _>>()?;
            let is_start = |branch: &&Branch| {
                branch.stay.place == 0 && branch.entry.contains_box(&self.sketch.initial, &self.forms)
            };
            let mut starts =
                beam.iter().zip(&branches).filter_map(|(next, all)| Some((next, all.iter().find(is_start)?)));
            if let Some((next, branch)) = starts.next() {
                let first = Rc::new(Step { branches: vec![branch.clone()], next: Some(next.clone()) });
                routine = Some(self.routine(&first, cycle, length));
                break;
            }
            beam = self.extend(&beam, &branches, width)?;
        }
        self.reference = middle;
        Ok(routine)
    }

    /// The routine that follows a sequence into the cycle, and then that for ever. Each branch becomes a phase.
    fn routine(&self, first: &Rc<Step>, cycle: &Rc<Step>, length: usize) -> Routine {
        let round: Vec<&Rc<Step>> = cycle.onward().take(length).collect();
        let place_in_round = |step: &Rc<Step>| round.iter().position(|other| Rc::ptr_eq(step, other));
        let mut steps: Vec<&Rc<Step>> = first.onward().take_while(|step| place_in_round(step).is_none()).collect();
        let lead_in = steps.len();
        let joins_at = first.onward().find_map(place_in_round).expect("the sequence was grown from the cycle");
        steps.extend(round[joins_at..].iter().chain(&round[..joins_at]));

        let first_phase = |step: usize| steps[..step].iter().map(|step| step.branches.len()).sum::<usize>();
        let mut phases = Vec::new();
        for (number, step) in steps.iter().enumerate() {
            let next = first_phase(if number + 1 < steps.len() { number + 1 } else { lead_in });
            phases.extend(step.branches.iter().map(|branch| Phase {
                until: self.until(branch.stay),
                exits: branch.exits.iter().copied().zip(next..).collect(),
            }));
        }
        Routine { phases, start: 0, overruns: false }
    }

    fn until(&self, stay: Stay) -> Until {
        match (self.boundary(stay), &self.pace.duration) {
            (Some(boundary), _) => Until::Boundary(boundary.exact.clone()),
            (None, Some(duration)) => Until::Elapsed(duration.clone()),
            (None, None) => Until::Any,
        }
    }
}

/// Whether each branch of a step may begin wherever the same branch of a like step may.
fn holds_all_of(step: &Step, like: &Step) -> bool {
    step.branches.iter().zip(&like.branches).all(|(own, other)| own.entry.contains(&other.entry))
}
