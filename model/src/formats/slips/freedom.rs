//! Warnings of what a model leaves free: rates that nothing constrains, and inputs that nobody owns.

use std::collections::BTreeSet;

use nnc_polyhedra::{Constraint, Relation, Variable};
use rustc_hash::FxHashMap;

use super::{Slip, SlipKind};
use crate::formats::composition::Composition;
use crate::formats::diagnostic::listed;
use crate::formats::reading::{Reading, Result};
use crate::formats::{Diagnostic, Span};
use crate::model::{Formula, Product, Wiring, is_false};

/// Where the rate of a variable is free.
struct FreeRate<'a> {
    /// The first such location, and the place to blame.
    location: String,
    span: &'a Span,
    /// The words for the other locations.
    others: String,
}

pub(super) fn check(composition: &Composition, reading: &Reading) -> Result<()> {
    let free_rates = match composition.built() {
        Some(product) => in_product(composition, product),
        None => in_components(composition, composition.wiring(reading)?),
    };
    // An input that gives a rate is meant to be free.
    let mut disturbances = BTreeSet::new();
    for part in &composition.components {
        let read = part.affine.values().flat_map(|affine| affine.terms.iter());
        disturbances.extend(read.map(|(variable, _)| &part.automaton.variables()[*variable]));
    }
    let (declared, controls) = (composition.disturbances(), composition.controls());
    disturbances.extend(&declared);
    disturbances.retain(|variable| !composition.owns(variable));
    disturbances.extend(&controls);
    let variables = composition.alphabet(reading)?.0;
    for (variable, free) in variables.iter().zip(free_rates).filter(|(name, _)| !disturbances.contains(name)) {
        if let Some(FreeRate { location, span, others }) = free {
            let message = format!("`{variable}'` is unconstrained in `{location}`{others}");
            let help = match defined_value(composition, variable, span) {
                Some(value) => format!(
                    "the invariant defines `{variable}` as `{value}`: write that in its place and remove `{variable}`, \
                     or give its rate as that of `{value}`"
                ),
                None => format!(
                    "`{variable}` may change at any rate there; if the plant is slower, give all the rates that it can \
                     have, as in `LOW <= {variable}' <= HIGH`"
                ),
            };
            reading.report(Slip::new(SlipKind::FreeRate, variable, span, message).easing(false).with_help(help));
        }
    }
    let unowned: Vec<_> =
        variables.iter().filter(|name| !composition.owns(name) && !disturbances.contains(name)).collect();
    let has_jumps = composition.built().is_none_or(|product| !product.automaton.edges().is_empty());
    if !unowned.is_empty() && has_jumps {
        let warning = Diagnostic::warning(format!("no automaton owns the input {}", listed(unowned)));
        let help = "such a variable may take any value at a jump that does not name it";
        reading.warn(warning.at(&composition.span).with_help(help));
    }
    Ok(())
}

/// The value that an equality with other variables gives a variable, in the invariant of the location at a place.
fn defined_value(composition: &Composition, variable: &str, place: &Span) -> Option<String> {
    let (_, part) = composition.by_interest_in(variable)[0];
    let names = part.automaton.variables();
    let own = names.iter().position(|name| name == variable)?;
    let location = &part.automaton.locations()[part.location_spans.iter().position(|span| span == place)?];
    let defines = |atom: &&Constraint| {
        atom.relation() == Relation::Equal && atom.variables().any(|it| it == own) && atom.variables().count() > 1
    };
    let equality = location.invariant().conjuncts().iter().filter_map(Formula::as_atom).find(defines)?;
    let value = Variable(own) - equality.expr() / equality.coefficient(own);
    Some(value.display(names).to_string())
}

fn in_product<'a>(composition: &'a Composition, product: &Product) -> Vec<Option<FreeRate<'a>>> {
    let automaton = &product.automaton;
    // For each distinct flow, its first location and how many have it.
    let mut flows = FxHashMap::default();
    for (number, location) in automaton.locations().iter().enumerate().filter(|(_, at)| !is_false(at.flow())) {
        flows
            .entry((location.flow().as_ptr(), location.affine().map(|affine| affine.constraints.as_ptr())))
            .or_insert((number, 0))
            .1 += 1;
    }
    let mut free = vec![(usize::MAX, 0); automaton.dimension()];
    for (first, count) in flows.into_values() {
        let (location, dimension) = (&automaton.locations()[first], automaton.dimension());
        let affine = location.affine().into_iter().flat_map(|affine| affine.constraints.iter());
        let affine: Vec<Constraint> = affine.map(|constraint| constraint.joint(dimension)).collect();
        let bound = bound_by(location.flow().iter().chain(&affine), dimension);
        for (entry, _) in free.iter_mut().zip(bound).filter(|(_, bound)| !bound) {
            *entry = (entry.0.min(first), entry.1 + count);
        }
    }
    let describe = |(variable, (first, count)): (&String, (usize, usize))| {
        let others = match count.checked_sub(1)? {
            0 => String::new(),
            1 => " and 1 other location".to_owned(),
            more => format!(" and {more} other locations"),
        };
        let (number, part) = composition.by_interest_in(variable)[0];
        let span = &part.location_spans[product.tuple(first)[number] as usize];
        Some(FreeRate { location: automaton.locations()[first].name().to_owned(), span, others })
    };
    automaton.variables().iter().zip(free).map(describe).collect()
}

/// Without the product, a rate counts as free if every component has a location that leaves it so.
fn in_components<'a>(composition: &'a Composition, wiring: &Wiring) -> Vec<Option<FreeRate<'a>>> {
    let dimension = wiring.dimension();
    let mut tuples = vec![Some(Vec::new()); dimension];
    for member in &wiring.members {
        let mut first_free = vec![None; dimension];
        for (number, mode) in member.modes.iter().enumerate().rev().filter(|(_, at)| !is_false(&wiring.flows[at.flow]))
        {
            let rates = [mode.flow].into_iter().chain(mode.affine).flat_map(|flow| wiring.flows[flow].iter());
            for (first, _) in first_free.iter_mut().zip(bound_by(rates, dimension)).filter(|(_, bound)| !bound) {
                *first = Some(number as u32);
            }
        }
        for (tuple, first) in tuples.iter_mut().zip(first_free) {
            match (&mut *tuple, first) {
                (Some(tuple), Some(location)) => tuple.push(location),
                _ => *tuple = None,
            }
        }
    }
    let describe = |(variable, tuple): (&String, Option<Vec<u32>>)| {
        let tuple = tuple?;
        let (number, part) = composition.by_interest_in(variable)[0];
        let span = &part.location_spans[tuple[number] as usize];
        Some(FreeRate { location: wiring.name_of(&tuple), span, others: ", should the network get there".to_owned() })
    };
    wiring.variables.iter().zip(tuples).map(describe).collect()
}

/// For each variable, whether its rate occurs in a flow.
fn bound_by<'a>(flow: impl Iterator<Item = &'a Constraint>, dimension: usize) -> Vec<bool> {
    let mut bound = vec![false; dimension];
    flow.flat_map(Constraint::variables).filter(|&rate| rate < dimension).for_each(|rate| bound[rate] = true);
    bound
}
