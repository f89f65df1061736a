//! A convex plant whose controller picks real numbers at each tick, and holds them until the next.

use nnc_polyhedra::{BigRational, Constraint, Relation, Variable};
use num_traits::Zero;

use super::{Enclosure, Interval, LinearFlow, SampledPlant, Site};
use crate::model::{Formula, Game, History, Objective};
use crate::transform::Timing;

/// Its coordinates are the game's variables but for the clock, which is the last.
#[derive(Debug)]
pub struct SteeredPlant {
    pub sampled: SampledPlant,
    /// In increasing order.
    pub controls: Vec<usize>,
    /// The flow while the controls are held.
    pub flow: LinearFlow,
    /// The inequalities of the safe set and the invariant.
    pub limits: Vec<Constraint>,
    /// Whether those are all of both, and the objective has at most one goal, which is convex. Only then can a law win.
    pub is_convex: bool,
    /// The inequalities of the goal, if it has one.
    pub goal: Vec<Constraint>,
}

/// The conjuncts of a formula that are atoms, and whether it has no other.
fn atoms_of(formula: &Formula) -> (Vec<Constraint>, bool) {
    let atoms: Vec<Constraint> = formula.conjuncts().iter().filter_map(Formula::as_atom).cloned().collect();
    let is_all = atoms.len() == formula.conjuncts().len();
    (atoms, is_all)
}

impl SteeredPlant {
    /// # Errors
    /// What the game has that does not go with controls, as a clause.
    pub fn new(game: &Game) -> Result<Self, &'static str> {
        let (provenance, timing) = (game.provenance(), Timing::of(game));
        let controls = provenance.controls().to_vec();
        if timing.delay.is_some() && provenance.history().is_none() || timing.dwell.is_some() {
            return Err("the game has a dwell time, or a delay that is no short dead time");
        }
        let sampled = SampledPlant::new(game)?;
        let ([site], [_skip]) = (&sampled.sites[..], &sampled.leaps[..]) else {
            return Err("the plant has jumps or several locations");
        };
        let own = provenance.history().map_or(sampled.dimension(), |history| history.first);
        let is_whole = |history: &History| {
            history.start.len() == controls.len()
                && Some(history.ticks.saturating_mul(controls.len())) == sampled.dimension().checked_sub(own)
        };
        let is_sorted =
            controls.is_sorted_by(|a, b| a < b) && sampled.variables.iter().copied().eq(0..sampled.dimension());
        if !is_sorted || controls.last().is_none_or(|&last| last >= own) || !provenance.history().is_none_or(is_whole) {
            return Err("the game's controls are not among its variables");
        }
        if controls.len() == own {
            return Err("the plant has no other variable");
        }
        let (limits, is_safety_convex) = atoms_of(&(&site.safe & &site.invariant));
        let (goal, is_goal_convex) = atoms_of(&Formula::all(&site.goals));
        let reads_a_control = goal.iter().flat_map(Constraint::variables).any(|it| controls.contains(&it));
        let has_plain_goal = match game.objective() {
            Objective::Safety | Objective::Stay => is_goal_convex,
            Objective::Reach => is_goal_convex && !reads_a_control,
            Objective::Recur => false,
        };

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
        Ok(Self { sampled, controls, flow, limits, is_convex: is_safety_convex && has_plain_goal, goal })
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

    /// Each coordinate that holds an earlier value of a control, with that control.
    pub fn remembered(&self) -> Vec<(usize, usize)> {
        let history = self.sampled.game.provenance().history();
        history.into_iter().flat_map(History::variables).map(|(own, control)| (own, self.controls[control])).collect()
    }

    /// Turns something that each coordinate has at the end of a period into what it has at the next tick.
    pub fn age<T: Clone>(&self, values: &mut [T]) {
        self.sampled.game.provenance().history().into_iter().for_each(|history| history.age(&self.controls, values));
    }

    /// The map to the next tick, of one to the end of the period.
    pub fn to_next_tick(&self, mut end: Enclosure) -> Enclosure {
        self.age(&mut end.rows);
        self.age(&mut end.offsets);
        end
    }

    /// A box around the limits, by those on single variables. `None` if they contradict each other.
    pub fn safe_box(&self) -> Option<Vec<Interval>> {
        Interval::around_formula(&Formula::all(&self.limits), self.dimension())
    }

    /// A flow each of whose pushes the environment can hold for a whole period. `None` if the invariant can hinder it.
    pub fn flow_for_losses(&self) -> Option<LinearFlow> {
        let is_picked = |it: usize| self.controls.contains(&it) || self.remembered().iter().any(|own| own.0 == it);
        let is_free = self.site().invariant.atoms().flat_map(Constraint::variables).all(is_picked);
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
