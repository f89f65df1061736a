//! Jumps of the environment that the invariant of their target disables for most of the time that their guard allows.

use nnc_polyhedra::{Constraint, Relation, Variable};
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::SlipKind;
use super::alone::Possible;
use super::plant::{Plant, bounds_in};
use super::probe::Probe;
use crate::model::{Formula, LinearSystem, Mode, Step, Sum, Update, unchanged};

pub(super) fn check(plant: &Plant, possible: &Possible, probe: &mut Probe) {
    let mut offers: FxHashMap<_, Vec<Formula>> = FxHashMap::default();
    for (mode, step) in plant.steps().filter(|(_, step)| plant.partners(step).next().is_some()) {
        let enabled = plant.invariant(mode) & &plant.wiring.formulas[step.guard];
        offers.entry((step.member as usize, step.label)).or_default().push(enabled);
    }
    let offers = offers.into_iter().map(|(key, enabled)| (key, Formula::any(enabled))).collect();

    let mut faults = FxHashMap::default();
    for (source, step) in plant.steps().filter(|(_, step)| possible.has(step)) {
        let target = plant.target(step);
        let ends = [source, target].map(|mode| (mode.invariant, mode.flow));
        let fault = faults.entry((step.member, step.label, step.guard, step.update, ends)).or_insert_with(|| {
            let mut bounds = bounds_in(plant.invariant(target));
            bounds.find_map(|bound| Arrival::new(plant, source, step, bound, &offers, probe)?.fault(probe))
        });
        let Some((bound, fault)) = fault else { continue };
        let bound = bound.display(&plant.wiring.variables);
        let fault = format!("is {fault}: the invariant of `{}` asks for `{bound}`", target.name);
        let slip = plant.jump_slip(SlipKind::NarrowJump, step.member as usize, step.edge as usize, &fault, probe);
        // A command may well leave it to an invariant to say when it can be given.
        if slip.eases {
            plant
                .reading
                .report(slip.with_help("let the jump reset what that invariant bounds, or widen the invariant"));
        }
    }
}

/// A step, held against one bound in the invariant of its target.
struct Arrival<'a> {
    plant: &'a Plant<'a>,
    source: &'a Mode,
    target: &'a Mode,
    bound: &'a Constraint,
    /// What the invariants of all members say before the step, and what the guards of all that take part say.
    invariant: Formula,
    guard: Formula,
    update: Update,
}

impl<'a> Arrival<'a> {
    fn new(
        plant: &'a Plant,
        source: &'a Mode,
        step: &Step,
        bound: &'a Constraint,
        offers: &FxHashMap<(usize, Option<u32>), Formula>,
        probe: &mut Probe,
    ) -> Option<Self> {
        let (wiring, member) = (plant.wiring, step.member as usize);
        probe.affords(wiring.members.len()).then_some(())?;
        let promises =
            plant.others_bounding(member, &bound.variables().collect()).into_iter().map(|it| plant.promise(it));
        let answers: Option<Vec<&Formula>> = plant.partners(step).map(|it| offers.get(&(it, step.label))).collect();
        let sits_out = |other: &usize| *other != member && plant.partners(step).all(|partner| partner != *other);
        let kept = (0..wiring.members.len()).filter(sits_out).flat_map(|other| &wiring.members[other].owned);
        Some(Self {
            plant,
            source,
            target: plant.target(step),
            bound,
            invariant: plant.invariant(source) & Formula::all(promises),
            guard: &wiring.formulas[step.guard] & Formula::all(answers?),
            update: wiring.updates[step.update].keeping(wiring.dimension(), kept.copied()),
        })
    }

    fn fault(&self, probe: &mut Probe) -> Option<(&'a Constraint, &'static str)> {
        let (dimension, bound) = (self.plant.wiring.dimension(), Formula::from(self.bound));
        let (inside, always) = (Formula::from(self.bound.with_relation(Relation::Greater)), Formula::truth(true));
        let size = self.invariant.size().atoms.saturating_add(self.guard.size().atoms);
        let leads = |guard: &Formula, result: &Formula, system: &mut LinearSystem, before: &[Sum]| {
            system.require(&self.invariant, before);
            system.require(guard, before);
            let after = system.jump(&self.update, before);
            system.require(result, &after);
        };
        let can_lead = |guard: &Formula, result: &Formula, probe: &mut Probe| {
            probe.affords(size) && probe.admits(dimension, |system, before| leads(guard, result, system, before))
        };
        if !can_lead(&self.guard, &!&bound, probe) {
            return None;
        }
        // Where the two invariants only touch, the jump is meant to cross their border.
        let leaves_only_an_edge = probe
            .refutes(dimension, |system, before| leads(&self.guard, &inside, system, before))
            && can_lead(&always, &inside, probe);
        if leaves_only_an_edge {
            return Some((self.bound, "all but disabled"));
        }
        self.keeps_a_running_clock().then_some((self.bound, "disabled once its clock has run too far"))
    }

    /// Whether the bound is a deadline on a clock that the step does not reset, and that no other clock holds back.
    fn keeps_a_running_clock(&self) -> bool {
        let wiring = self.plant.wiring;
        let limited_clock = |bound: &Constraint, mode: &Mode| {
            let variable = bound.variables().next().filter(|_| bound.variables().count() == 1)?;
            let is_clock = wiring.flows[mode.flow].contains(&Variable(variable).equals(1));
            (is_clock && bound.coefficient(variable).is_negative()).then_some(variable)
        };
        let Some(clock) = limited_clock(self.bound, self.target) else { return false };
        let mut deadlines =
            bounds_in(self.plant.invariant(self.source)).filter_map(|it| limited_clock(it, self.source));
        limited_clock(self.bound, self.source).is_some()
            && self.update.constraints().contains(&unchanged(clock, wiring.dimension()))
            && deadlines.all(|other| other == clock)
    }
}
