//! Safety bounds that an invariant keeps in the controller's place.
//!
//! The environment must keep an invariant true. If its rates may cross a bound of the invariant and need not, it holds
//! back there by itself. Where they must cross it, time stops or a jump is forced, and the game shows that.

use std::collections::BTreeSet;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::plant::{Plant, bounds_in, variables_of};
use super::probe::Probe;
use super::{Slip, SlipKind};
use crate::formats::stated::Stated;
use crate::model::{Formula, Logic, Mode, Step};

pub(super) fn check(plant: &Plant, unsafe_states: &Stated, probe: &mut Probe) {
    let Some(unsafe_states) = unsafe_states.logic_aside(plant.reading).map(|logic| logic.without_negations()) else {
        return;
    };
    let mut hazards: FxHashMap<Vec<usize>, Vec<Constraint>> = FxHashMap::default();
    // An invariant is meant to narrow a disturbance.
    let disturbances = [plant.composition.disturbances(), plant.composition.controls()].concat();
    let is_state = |variable: usize| !disturbances.contains(&plant.wiring.variables[variable]);
    for atom in atoms_of(&unsafe_states).into_iter().filter(|atom| atom.variables().all(is_state)) {
        hazards.entry(atom.variables().collect()).or_default().push(atom);
    }
    let mut hidden = FxHashMap::default();
    for (member, own) in plant.wiring.members.iter().enumerate() {
        for (location, mode) in own.modes.iter().enumerate() {
            for bound in bounds_in(plant.invariant(mode)) {
                let hidden: &Vec<&Constraint> = hidden.entry((member, bound)).or_insert_with(|| {
                    let alike = hazards.get(&Vec::from_iter(bound.variables())).into_iter().flatten();
                    alike.filter(|hazard| hides(bound, hazard, plant.promise(member), probe)).collect()
                });
                if hidden.is_empty() || !probe.affords(1) {
                    continue;
                }
                let mut work = 0;
                let here = atoms_of(&unsafe_states.given((member, location as u32), &mut work));
                probe.affords(work + here.len());
                let Some(hazard) = hidden.iter().find(|hazard| here.contains(hazard)) else { continue };
                if probe.has_point(&holding_back(plant, member, mode, bound)) {
                    report(plant, member, location, bound, hazard);
                }
            }
        }
    }
}

/// The distinct comparisons in a set.
fn atoms_of(logic: &Logic) -> Vec<Constraint> {
    fn collect<'a>(logic: &'a Logic, atoms: &mut Vec<&'a Constraint>) {
        match logic {
            Logic::Values(formula) => atoms.extend(formula.atoms()),
            _ => logic.operands().iter().for_each(|operand| collect(operand, atoms)),
        }
    }
    let (mut atoms, mut seen) = (Vec::new(), FxHashSet::default());
    collect(logic, &mut atoms);
    atoms.into_iter().filter(|&atom| seen.insert(atom)).cloned().collect()
}

/// Whether a bound rules a hazard out, and either ends just where that begins or leaves it possible in no location.
fn hides(bound: &Constraint, hazard: &Constraint, promise: &Formula, probe: &mut Probe) -> bool {
    probe.is_empty(&Formula::all([bound, hazard]))
        && (probe.has_point(&Formula::all([bound.closure(), hazard.closure()]))
            || probe.is_empty(&(promise & Formula::from(hazard))))
}

/// The states on a bound that no jump answers, each with rates that cross the bound and with rates that do not.
///
/// The unknowns are the values, the two lists of rates, and the inputs that go with the second.
fn holding_back(plant: &Plant, member: usize, mode: &Mode, bound: &Constraint) -> Formula {
    let (wiring, dimension) = (plant.wiring, plant.wiring.dimension());
    let rate = |side: usize, variable: usize| (1 + side) * dimension + variable;
    let value = |side: usize, variable: usize| match side == 0 || wiring.is_owned[variable] {
        true => variable,
        false => 3 * dimension + variable,
    };
    let moving = |mode: &Mode| {
        let on_side = |side: usize| {
            let place = |at: usize| if at < dimension { rate(side, at) } else { value(side, at - dimension) };
            let flow = [mode.flow].into_iter().chain(mode.affine).flat_map(|part| wiring.flows[part].iter());
            // A strict bound is approached, and never met.
            let closed = |atom: &Constraint| if atom == bound { atom.closure() } else { atom.clone() };
            let invariant = plant.invariant(mode).map_atoms(|atom| closed(atom).rename(|it| value(side, it)));
            invariant & Formula::all(flow.map(|constraint| constraint.rename(place)))
        };
        on_side(0) & on_side(1)
    };
    let slope = |side: usize| {
        let expr = bound.expr();
        LinearExpr::new(expr.terms().map(|(it, factor)| (rate(side, it), factor.clone())), BigRational::default())
    };
    let others = wiring.members.iter().enumerate().filter(|(other, _)| *other != member);
    let others = others.map(|(_, other)| Formula::any(other.modes.iter().map(moving)));
    Formula::all([bound.with_relation(Relation::Equal), slope(0).less_than(0), slope(1).at_least(0)])
        & moving(mode)
        & Formula::all(others)
        & !answering_guards(plant, member, mode, bound)
}

/// Where the environment has a jump that is there for the bound, such as an overflow, or one that gets past it.
fn answering_guards(plant: &Plant, member: usize, mode: &Mode, bound: &Constraint) -> Formula {
    let wiring = plant.wiring;
    let bounded: BTreeSet<usize> = bound.variables().collect();
    let watches = |step: &&Step| !variables_of(&wiring.formulas[step.guard]).is_disjoint(&bounded);
    let gets_past = |step: &&Step| bounds_in(plant.invariant(plant.target(step))).all(|other| other != bound);
    let is_environments = |step: &&Step| {
        let part = &plant.composition.components[step.member as usize];
        !plant.is_command(part, &part.automaton.edges()[step.edge as usize])
    };
    let own = mode.steps().filter(|step| watches(step) || gets_past(step));
    let others = wiring.members.iter().enumerate().filter(|(other, _)| *other != member);
    let others = others.flat_map(|(_, other)| &other.modes).flat_map(Mode::steps).filter(watches);
    Formula::any(own.chain(others).filter(is_environments).map(|step| &wiring.formulas[step.guard]))
}

fn report(plant: &Plant, member: usize, location: usize, bound: &Constraint, hazard: &Constraint) {
    let names = &plant.wiring.variables;
    let message = format!(
        "the invariant `{}` of `{}` keeps the plant from the unsafe `{}`, whatever the controller does",
        bound.display(names),
        plant.wiring.members[member].modes[location].name,
        hazard.display(names)
    );
    let subject = bound.variables().next().map_or("", |variable| &names[variable]);
    let slip = Slip::new(SlipKind::EnforcedBound, subject, plant.location_span(member, location), message);
    let help = "an invariant binds the environment; take the bound out of it, so that the controller has to keep it";
    plant.reading.report(slip.with_help(help));
}
