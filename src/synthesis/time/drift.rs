//! Locations that lose only because time must pass: whatever is commanded, a form rises beyond its safe values.
//!
//! The environment keeps one rate in each location, and jumps only where it must. Those rates are chosen for a guess of
//! the form. The form is then a solution of linear conditions, which are added as candidates violate them.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Poly, Polyhedron, Region, Relation, Variable};
use num_traits::{Signed, Zero};

use super::Link;
use super::forced::links_at;
use super::walls::{Sides, certain_walls};
use crate::geometry::recession;
use crate::limits::{Budget, Stop};
use crate::model::{Drift, groups_downstream_first};
use crate::synthesis::Arena;

/// The most sides of the safe set that are tried as the form, and the most candidates for each.
const MOST_GUESSES: usize = 32;
const MOST_CANDIDATES: usize = 64;

/// A location in which the environment can keep one rate for as long as time can pass at all.
struct Slope {
    safe: Region<Poly>,
    /// Those rates. `None` if no time passes.
    rates: Option<Poly>,
    /// The commands, and the jumps that the environment can be forced to make.
    links: Vec<Link>,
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
        let Some(Rise { form, bound, rates }) = search.run()? else { continue };
        for (&location, rates) in locations.iter().zip(rates) {
            drifts[location] = Some(Drift { group, form: form.clone(), bound: bound.clone(), rates });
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
            return Ok(Some(Self { safe, rates: None, links: Vec::new() }));
        }
        if written.affine().is_some() || written.is_frontier() {
            return Ok(None);
        }
        let walls = certain_walls(plant, location, budget)?;
        let rates = match (walls.contains(plant.invariant(location)), Sides::of(plant, location)) {
            (true, _) => None,
            (false, Some(sides)) => {
                let bounds = plant.invariant_condition(location).as_conjunction().unwrap_or_default();
                let open_sides = bounds.iter().filter(|side| side.relation() == Relation::Greater);
                Some(sides.rates.constrain(&open_sides.map(recession).collect::<Vec<_>>()))
            }
            (false, None) => return Ok(None),
        };
        if rates.as_ref().is_some_and(Polyhedron::is_empty) {
            return Ok(None);
        }
        let commands = arena.moves(location).iter().flat_map(|choice| &choice.edges).map(|&edge| Link::whole(edge));
        let mut links: Vec<Link> = commands.filter(|link| link.sources(plant).intersects(&safe)).collect();
        links.extend(links_at(arena, location, &walls));
        Ok(Some(Self { safe, rates, links }))
    }
}

/// A form, its greatest safe value, and for each location the rates at which it rises.
struct Rise {
    form: LinearExpr,
    bound: BigRational,
    rates: Vec<Option<Vec<BigRational>>>,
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
            let fastest = |slope: &&Slope| highest_point(slope.rates.as_ref()?, &linear(&guess));
            let rates: Vec<Option<Vec<BigRational>>> = self.members.iter().map(fastest).collect();
            if let Some(form) = self.form_for(guess, &rates)? {
                let highest = |piece: &Poly| match piece.maximize(&form) {
                    Optimum::Finite { value, .. } => Some(value),
                    _ => None,
                };
                let bound = self.safe_pieces().filter_map(highest).max().unwrap_or_default();
                return Ok(Some(Rise { form, bound, rates }));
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
                Some(direction) => self.conditions.push(linear(&direction).at_most(0)),
                None => return Ok(Some(form)),
            }
        }
        Ok(None)
    }

    /// A direction along which the form rises although no such form may: one of the safe set, or a jump backwards.
    fn objection_to(&self, form: &LinearExpr) -> Result<Option<Vec<BigRational>>, Stop> {
        let (plant, dimension) = (self.arena.plant(), self.arena.plant().dimension());
        for piece in self.safe_pieces() {
            self.budget.check()?;
            if piece.maximize(form) == Optimum::Unbounded {
                let directions: Vec<Constraint> = piece.constraints().iter().map(recession).collect();
                return Ok(highest_point(&Poly::from_constraints(dimension, &directions), form));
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
                return Ok(Some(back.iter().map(|change| change.evaluate(&pair)).collect()));
            }
        }
        Ok(None)
    }
}
