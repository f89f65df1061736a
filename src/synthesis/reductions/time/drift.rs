//! Locations that lose only because time must pass: whatever is commanded, a form rises beyond its safe values.
//!
//! The environment keeps one rate in each location, and jumps only where it must. Those rates are chosen for a guess of
//! the form. The form is then a solution of linear conditions, which are added as candidates violate them. Under an
//! affine flow no rate can be kept, so the form must rise at all of them.

use std::ops::Neg;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Poly, Polyhedron, Region, Relation, Variable};
use num_traits::{One, Signed, Zero};

use super::Link;
use super::forced::links_at;
use super::walls::{Sides, certain_walls, true_flow};
use crate::geometry::Plant;
use crate::limits::{Budget, Stop};
use crate::model::{Ascent, Drift, Location, groups_downstream_first, recession};
use crate::synthesis::Arena;

/// The most sides of the safe set that are tried as the form, and the most candidates for each.
const MOST_GUESSES: usize = 32;
const MOST_CANDIDATES: usize = 64;

/// A location that may drift.
struct Slope {
    safe: Region<Poly>,
    rates: Rates,
    /// The commands, and the jumps that the environment can be forced to make.
    links: Vec<Link>,
}

enum Rates {
    /// No time passes.
    None,
    /// The environment can keep any one of these for as long as time can pass at all.
    Steady(Poly),
    /// All that an affine flow has in safe states.
    Varying(Vec<Poly>),
}

/// For each location, why it drifts out of the safe set, if that is found.
pub(super) fn drifts(arena: &Arena<Poly>, budget: &Budget) -> Result<Vec<Option<Drift>>, Stop> {
    let plant = arena.plant();
    let slopes = plant.locations().map(|location| Slope::of(arena, location, budget)).collect::<Result<Vec<_>, _>>()?;
    let links = slopes.iter().flatten().flat_map(|slope| &slope.links);
    let arcs = links.map(|link| (plant.source(link.edge), plant.target(link.edge)));
    let mut drifts: Vec<Option<Drift>> = vec![None; slopes.len()];
    let mut is_lost: Vec<bool> =
        slopes.iter().map(|slope| slope.as_ref().is_some_and(|it| it.safe.is_empty())).collect();
    for (group, mut locations) in groups_downstream_first(slopes.len(), arcs).into_iter().enumerate() {
        locations.sort_unstable();
        let Some(members) = locations.iter().map(|&at| slopes[at].as_ref()).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let is_inner = |link: &&Link| locations.binary_search(&plant.target(link.edge)).is_ok();
        let (inner, leaving): (Vec<&Link>, Vec<&Link>) = members.iter().flat_map(|it| &it.links).partition(is_inner);
        if is_lost[locations[0]] || leaving.iter().any(|link| !is_lost[plant.target(link.edge)]) {
            continue;
        }
        let mut search = FormSearch { arena, members: &members, links: &inner, conditions: Vec::new(), budget };
        let Some(Rise { form, bound, ascents }) = search.run()? else { continue };
        for (&location, ascent) in locations.iter().zip(ascents) {
            drifts[location] = Some(Drift { group, form: form.clone(), bound: bound.clone(), ascent });
            is_lost[location] = true;
        }
    }
    Ok(drifts)
}

impl Slope {
    fn of(arena: &Arena<Poly>, location: usize, budget: &Budget) -> Result<Option<Self>, Stop> {
        let plant = arena.plant();
        let written = &plant.automaton().locations()[location];
        let safe = plant.region(location, &!arena.game().unsafe_states().at(location));
        if safe.is_empty() {
            return Ok(Some(Self { safe, rates: Rates::None, links: Vec::new() }));
        }
        if written.is_frontier() {
            return Ok(None);
        }
        let from_safety = |link: &Link| link.sources(plant).intersects(&safe);
        if written.affine().is_some() {
            let links = plant.outgoing(location).iter().map(|&edge| Link::whole(edge)).filter(from_safety).collect();
            let rates = Rates::Varying(rates_within(written, &safe));
            return Ok(Some(Self { safe, rates, links }));
        }
        let walls = certain_walls(plant, location, budget)?;
        let rates = if walls.contains(plant.invariant(location)) {
            Rates::None
        } else {
            let Some(rates) = steady_rates(plant, location) else { return Ok(None) };
            Rates::Steady(rates)
        };
        let commands = arena.moves(location).iter().flat_map(|choice| &choice.edges).map(|&edge| Link::whole(edge));
        let mut links: Vec<Link> = commands.filter(from_safety).collect();
        links.extend(links_at(arena, location, &walls));
        Ok(Some(Self { safe, rates, links }))
    }

    /// The rates that the environment keeps, if it can, so that a form rises fastest.
    fn steered_for(&self, form: &LinearExpr) -> Option<Vec<BigRational>> {
        if let Rates::Steady(rates) = &self.rates { highest_point(rates, form) } else { None }
    }

    fn varying_rates(&self) -> &[Poly] {
        if let Rates::Varying(rates) = &self.rates { rates } else { &[] }
    }

    fn ascent(&self, form: &LinearExpr, steered: Option<Vec<BigRational>>) -> Ascent {
        match (steered, &self.rates) {
            (Some(rates), _) => Ascent::Steered(rates),
            (None, Rates::Varying(rates)) => {
                Ascent::Inevitable(greatest(rates.iter(), &-form.clone()).map_or_else(BigRational::one, Neg::neg))
            }
            (None, _) => Ascent::Timeless,
        }
    }
}

/// The rates that keep the invariant wherever any do, and run into no open end.
fn steady_rates(plant: &Plant<Poly>, location: usize) -> Option<Poly> {
    let bounds = plant.invariant_condition(location).as_conjunction()?;
    let open_sides = bounds.iter().filter(|side| side.relation() == Relation::Greater);
    let rates = Sides::of(plant, location)?.rates.constrain(&open_sides.map(recession).collect::<Vec<_>>());
    Some(rates).filter(|rates| !rates.is_empty())
}

/// The closure of the rates that an affine flow has in some states.
fn rates_within(location: &Location, states: &Region<Poly>) -> Vec<Poly> {
    let dimension = states.dimension();
    let swapped = |row: &Constraint| row.rename(|variable| (variable + dimension) % (2 * dimension));
    let flow: Vec<Constraint> = true_flow(location, dimension).iter().map(swapped).collect();
    let in_piece = |piece: &Poly| {
        let values: Vec<Constraint> = piece.constraints().iter().map(swapped).collect();
        Poly::from_constraints(2 * dimension, &[&flow[..], &values].concat()).resize(dimension).closure()
    };
    states.pieces().iter().map(in_piece).filter(|rates| !rates.is_empty()).collect()
}

/// A form, its greatest safe value, and how it rises in each location.
struct Rise {
    form: LinearExpr,
    bound: BigRational,
    ascents: Vec<Ascent>,
}

/// The search in one strongly connected group of locations.
struct FormSearch<'a> {
    arena: &'a Arena<Poly>,
    members: &'a [&'a Slope],
    links: &'a [&'a Link],
    /// What every form must satisfy, as constraints on its coefficients.
    conditions: Vec<Constraint>,
    budget: &'a Budget,
}

/// The greatest value of a form on pieces on which it is bounded.
fn greatest<'a>(pieces: impl Iterator<Item = &'a Poly>, form: &LinearExpr) -> Option<BigRational> {
    let highest = |piece: &Poly| match piece.maximize(form) {
        Optimum::Finite { value, .. } => Some(value),
        _ => None,
    };
    pieces.filter_map(highest).max()
}

/// A direction of a piece along which a form rises without end, if there is one.
fn endless_direction(piece: &Poly, form: &LinearExpr) -> Option<Vec<BigRational>> {
    if piece.maximize(form) != Optimum::Unbounded {
        return None;
    }
    let directions: Vec<Constraint> = piece.constraints().iter().map(recession).collect();
    highest_point(&Poly::from_constraints(piece.dimension(), &directions), form)
}

fn linear(coefficients: &[BigRational]) -> LinearExpr {
    LinearExpr::new(coefficients.iter().cloned().enumerate(), BigRational::zero())
}

/// A point of a piece at which a form is greatest, or else one at which it is positive if there is such.
fn highest_point(piece: &Poly, form: &LinearExpr) -> Option<Vec<BigRational>> {
    let summit = match piece.maximize(form) {
        Optimum::Finite { value, attained: true } => form.clone().equals(value),
        _ => form.clone().greater_than(0),
    };
    piece.constrain(&[summit]).any_point().or_else(|| piece.any_point())
}

impl FormSearch<'_> {
    fn run(&mut self) -> Result<Option<Rise>, Stop> {
        for guess in self.guesses() {
            let rates: Vec<_> = self.members.iter().map(|slope| slope.steered_for(&linear(&guess))).collect();
            if let Some(form) = self.form_for(guess, &rates)? {
                let bound = greatest(self.safe_pieces(), &form).unwrap_or_default();
                let ascents = self.members.iter().zip(rates).map(|(slope, rates)| slope.ascent(&form, rates)).collect();
                return Ok(Some(Rise { form, bound, ascents }));
            }
        }
        Ok(None)
    }

    fn safe_pieces(&self) -> impl Iterator<Item = &Poly> {
        self.members.iter().flat_map(|slope| slope.safe.pieces())
    }

    /// The outward normals of the safe set, and the sums of those that point up and of those that point down.
    fn guesses(&self) -> Vec<Vec<BigRational>> {
        let dimension = self.arena.plant().dimension();
        let mut normals: Vec<Vec<BigRational>> = Vec::new();
        for side in self.safe_pieces().take(MOST_GUESSES).flat_map(|piece| piece.constraints().into_owned()) {
            let outward: Vec<BigRational> = (0..dimension).map(|at| (-side.coefficient(at)).into()).collect();
            let largest = outward.iter().map(Signed::abs).max().filter(Signed::is_positive);
            let normal = largest.map(|largest| outward.iter().map(|factor| factor / &largest).collect());
            normals.extend(normal.filter(|normal| !normals.contains(normal)));
        }
        normals.truncate(MOST_GUESSES);
        let sum_of = |points_up: bool| {
            let chosen = || normals.iter().filter(|it| it.iter().sum::<BigRational>().is_positive() == points_up);
            (0..dimension).map(|at| chosen().map(|normal| &normal[at]).sum()).collect()
        };
        let sums = [sum_of(true), sum_of(false)];
        normals.into_iter().chain(sums).collect()
    }

    /// A form that rises at all these rates, is bounded where it is safe, and that no link lowers.
    fn form_for(
        &mut self,
        guess: Vec<BigRational>,
        rates: &[Option<Vec<BigRational>>],
    ) -> Result<Option<LinearExpr>, Stop> {
        let rises: Vec<Constraint> = rates.iter().flatten().map(|rates| linear(rates).greater_than(0)).collect();
        for _ in 0..MOST_CANDIDATES {
            let forms = Poly::from_constraints(guess.len(), &[&rises[..], &self.conditions].concat());
            let candidate = if forms.contains_point(&guess) { Some(guess.clone()) } else { forms.any_point() };
            let Some(form) = candidate.as_deref().map(linear) else { break };
            match self.objection_to(&form)? {
                Some(condition) => self.conditions.push(condition),
                None => return Ok(Some(form)),
            }
        }
        Ok(None)
    }

    /// A condition that the form violates: on a direction of the safe set, on rates of an affine flow, or on a jump.
    fn objection_to(&self, form: &LinearExpr) -> Result<Option<Constraint>, Stop> {
        let (plant, fall) = (self.arena.plant(), -form.clone());
        for piece in self.safe_pieces() {
            self.budget.check()?;
            if let Some(direction) = endless_direction(piece, form) {
                return Ok(Some(linear(&direction).at_most(0)));
            }
        }
        for rates in self.members.iter().flat_map(|slope| slope.varying_rates()) {
            self.budget.check()?;
            if let Some(direction) = endless_direction(rates, &fall) {
                return Ok(Some(linear(&direction).at_least(0)));
            }
            if let Some(slowest) = highest_point(rates, &fall).filter(|rates| !form.evaluate(rates).is_positive()) {
                return Ok(Some(linear(&slowest).greater_than(0)));
            }
        }
        for link in self.links {
            self.budget.check()?;
            let (pairs, new_values) = link.relation(plant);
            let back: Vec<LinearExpr> =
                new_values.into_iter().enumerate().map(|(at, new)| Variable(at) - new).collect();
            let loss = form.substitute(|variable| back[variable].clone());
            let worst = pairs.iter().filter_map(|pair| highest_point(pair, &loss));
            if let Some(pair) = worst.into_iter().find(|pair| loss.evaluate(pair).is_positive()) {
                let backwards: Vec<BigRational> = back.iter().map(|change| change.evaluate(&pair)).collect();
                return Ok(Some(linear(&backwards).at_most(0)));
            }
        }
        Ok(None)
    }
}
