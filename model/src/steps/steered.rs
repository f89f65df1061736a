//! A convex plant whose controller picks real numbers at each tick, and holds them until the next.

use nnc_polyhedra::{BigRational, Constraint, Relation, Variable};
use num_traits::Zero;

use super::{Enclosure, Interval, LinearFlow, SampledPlant, Site};
use crate::model::{Formula, Game};
use crate::transform::Timing;

/// Its coordinates are the game's variables but for the clock, which is the last.
#[derive(Debug)]
pub struct SteeredPlant {
    pub sampled: SampledPlant,
    /// In increasing order.
    pub controls: Vec<usize>,
    /// The flow while the controls are held.
    pub flow: LinearFlow,
    /// The safe set and the invariant. A play that keeps them never stops time.
    pub limits: Vec<Constraint>,
}

impl SteeredPlant {
    /// # Errors
    /// What the game has that does not go with controls, as a clause.
    pub fn new(game: &Game) -> Result<Self, &'static str> {
        let (controls, timing) = (game.provenance().controls().to_vec(), Timing::of(game));
        if timing.delay.is_some() || timing.dwell.is_some() {
            return Err("the game has a delay or a dwell time");
        }
        if !game.objective().is_safety() {
            return Err("the game has a goal");
        }
        let sampled = SampledPlant::new(game)?;
        let ([site], [_skip]) = (&sampled.sites[..], &sampled.leaps[..]) else {
            return Err("the plant has jumps or several locations");
        };
        let is_sorted =
            controls.is_sorted_by(|a, b| a < b) && sampled.variables.iter().copied().eq(0..sampled.dimension());
        if !is_sorted || controls.last().is_none_or(|&last| last >= sampled.dimension()) {
            return Err("the game's controls are not among its variables");
        }
        if controls.len() == sampled.dimension() {
            return Err("the plant has no other variable");
        }
        let kept = &site.safe & &site.invariant;
        let limits: Option<Vec<Constraint>> = kept.conjuncts().iter().map(|it| it.as_atom().cloned()).collect();
        let limits = limits.ok_or("the safe set or the invariant is no conjunction of inequalities")?;

        let mut flow = LinearFlow::clone(site.flow.as_ref().ok_or("no time can pass")?);
        if site.written_flow.iter().any(|it| it.rates.terms().any(|(variable, _)| controls.contains(&variable))) {
            return Err("a flow gives a control a rate");
        }
        for &control in &controls {
            flow.rates.offsets[control] = Interval::point(BigRational::zero());
            flow.calm[control] = BigRational::zero();
            flow.pushes.push(Variable(control).equals(0));
        }
        if flow.rates.offsets.iter().any(|push| push.ends().is_none()) {
            return Err("a rate has no bound");
        }
        Ok(Self { sampled, controls, flow, limits })
    }

    pub fn dimension(&self) -> usize {
        self.sampled.dimension()
    }

    pub fn site(&self) -> &Site {
        &self.sampled.sites[0]
    }

    /// The coordinates that are no controls.
    pub fn states(&self) -> Vec<usize> {
        (0..self.dimension()).filter(|coordinate| !self.controls.contains(coordinate)).collect()
    }

    /// A box around the limits, by those on single variables. `None` if they contradict each other.
    pub fn safe_box(&self) -> Option<Vec<Interval>> {
        Interval::around_formula(&Formula::all(&self.limits), self.dimension())
    }

    /// A flow each of whose pushes the environment can hold for a whole period. `None` if the invariant can hinder it.
    pub fn flow_for_losses(&self) -> Option<LinearFlow> {
        let is_free =
            self.site().invariant.atoms().flat_map(Constraint::variables).all(|it| self.controls.contains(&it));
        let is_box =
            self.flow.pushes.iter().all(|it| it.variables().count() <= 1 && it.relation() != Relation::Greater);
        is_free.then(|| if is_box { self.flow.clone() } else { self.flow.pushed_by(&self.flow.calm) })
    }
}

impl LinearFlow {
    /// The flow in which each push that can vary is a further variable that never changes, and their ranges.
    pub fn with_held_pushes(&self) -> (Self, Vec<Interval>) {
        let Enclosure { mut rows, mut offsets } = self.rates.clone();
        let mut ranges = Vec::new();
        for variable in (0..self.dimension()).filter(|&it| !self.rates.offsets[it].is_point()) {
            let held = Variable(rows.len());
            rows[variable] += held;
            ranges.push(std::mem::replace(&mut offsets[variable], Interval::point(BigRational::zero())));
            rows.push(0.into());
            offsets.push(Interval::point(BigRational::zero()));
        }
        let push: Vec<BigRational> = offsets.iter().map(|it| it.clamp(BigRational::zero())).collect();
        (Self { rates: Enclosure { rows, offsets }, pushes: Vec::new(), calm: Vec::new() }.pushed_by(&push), ranges)
    }
}
