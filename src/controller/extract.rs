//! The controller of a winning region.
//!
//! It must act where a losing state can be entered at once. That is enough unless waiting can end in a *first*
//! losing state, an open deadline. Then there is no last moment to act, and it acts a margin earlier.

use std::slice;
use std::sync::OnceLock;

use nnc_polyhedra::{
    BigRational, Constraint, Generator, GeneratorKind, LinearExpr, PieceSet, Polyhedron, Region, Relation, Variable,
};
use num_traits::Signed;

use super::strategy::any_permitted;
use super::{Command, Controller, ControllerError, Timing};
use crate::geometry::{Flow, States, meeting, merge, subtract, within};
use crate::limits::{Budget, Stop};
use crate::synthesis::{Arena, Solution, not_winning};

/// The controller in one location.
struct Local<P> {
    wait: Region<P>,
    must_act: Region<P>,
    commands: Vec<Command<P>>,
    has_open_deadline: bool,
}

impl<P: Polyhedron> Controller<P> {
    /// The most permissive controller of a solution if there is one, and otherwise one that acts once every
    /// variable is within `margin` (by default 1/10) of an open deadline. The result has passed
    /// [`check`](Self::check).
    ///
    /// # Errors
    /// If the margin is not positive, or the budget runs out.
    pub fn extract(
        solution: &Solution<P>,
        margin: Option<&BigRational>,
        budget: &Budget,
    ) -> Result<Self, ControllerError> {
        let margin = margin.cloned().unwrap_or_else(|| BigRational::new(1.into(), 10.into()));
        if !margin.is_positive() {
            return Err(ControllerError::Margin);
        }
        let (known, winning, bad) =
            (solution.known(), solution.winning_within(budget)?, not_winning(solution, budget)?);
        let locals = known.workers.try_map(known.arena.plant().locations(), |location| {
            in_location(&known.arena, location, winning, &bad, &margin, budget)
        })?;
        let controller = Self {
            arena: known.arena.clone(),
            winning: winning.clone(),
            wait: locals.iter().map(|local| local.wait.clone()).collect(),
            must_act: locals.iter().map(|local| local.must_act.clone()).collect(),
            margin: locals.iter().any(|local| local.has_open_deadline).then_some(margin),
            commands: locals.into_iter().map(|local| local.commands).collect(),
            is_maximal: solution.is_maximal(),
            timing: Timing::default(),
            warnings: OnceLock::new(),
            lookups: OnceLock::new(),
        }
        .arranged();
        controller.check_against(&bad, budget)?;
        Ok(controller)
    }
}

fn in_location<P: Polyhedron>(
    arena: &Arena<P>,
    location: usize,
    winning: &States<P>,
    bad: &States<P>,
    margin: &BigRational,
    budget: &Budget,
) -> Result<Local<P>, Stop> {
    let (dimension, flow) = (arena.plant().dimension(), arena.plant().flow(location));
    let (region, good) = (winning.at(location), winning.at(location).indexed());
    let mut commands = Vec::new();
    for choice in arena.moves(location) {
        let label = arena.game().automaton().edges()[choice.edges[0]].label().expect("a silent edge is no command");
        let escapes = arena.escapes(choice, winning, bad);
        let permitted = merge(dimension, within(&good, escapes.pieces().iter().cloned()), budget)?;
        commands.push(Command { label, edges: choice.edges.clone(), permitted });
    }

    let mut must_act = merge(dimension, within(&good, boundary_entries(flow, bad.at(location))), budget)?;
    let mut wait = subtract(region, &must_act, budget)?;
    let deadlines =
        merge(dimension, within(&bad.at(location).indexed(), boundary_entries(&flow.reversed(), &wait)), budget)?;
    if !deadlines.is_empty() {
        let helpless = subtract(region, &any_permitted(dimension, &commands), budget)?.indexed();
        let mut early = must_act.pieces().to_vec();
        for deadline in deadlines.pieces() {
            for part in split_along(deadline, &helpless, budget)? {
                budget.check()?;
                let approach = approach(flow, &part, &helpless, margin);
                early.extend(within(&good, approach.iter().flat_map(|piece| flow.now(piece))));
            }
        }
        must_act = merge(dimension, early, budget)?;
        wait = subtract(region, &must_act, budget)?;
    }
    Ok(Local { wait, must_act, commands, has_open_deadline: !deadlines.is_empty() })
}

/// Pieces that hold the points outside a region which can enter it at once, and otherwise only points of it.
fn boundary_entries<P: Polyhedron>(flow: &Flow<P>, region: &Region<P>) -> impl Iterator<Item = P> {
    region.pieces().iter().filter(|piece| !piece.is_closed()).flat_map(|piece| flow.now(piece))
}

/// Parts of a deadline, each inside or outside the closure of every piece in which no command is permitted.
fn split_along<P: Polyhedron>(deadline: &P, helpless: &PieceSet<P>, budget: &Budget) -> Result<Vec<P>, Stop> {
    let (mut parts, mut pending) = (Vec::new(), vec![deadline.clone()]);
    while let Some(part) = pending.pop() {
        budget.check()?;
        let mut closures = helpless.near(&part).filter(|(_, other)| other.may_touch(&part)).map(|(_, p)| p.closure());
        match closures.find(|closure| closure.intersects(&part) && !closure.contains(&part)) {
            Some(closure) => pending.extend(part.difference(&closure).into_iter().chain([part.meet(&closure)])),
            None => parts.push(part),
        }
    }
    Ok(parts)
}

/// The points that every way into a deadline passes last: within the margin, and clear of the helpless states.
fn approach<P: Polyhedron>(flow: &Flow<P>, deadline: &P, helpless: &PieceSet<P>, margin: &BigRational) -> Vec<P> {
    let (before, mut around) = (flow.pre(deadline), widened(deadline, margin));
    let nearby = around.clone();
    for (_, piece) in meeting(helpless, &nearby) {
        for threatened in before.iter().map(|before| before.meet(piece)) {
            // With no separator the region is no fixpoint, which the final check reports.
            if let Some(side) = threatened.intersects(&around).then(|| separator(deadline, &threatened)).flatten() {
                around = around.constrain(slice::from_ref(&side));
            }
        }
    }
    before.iter().map(|before| before.meet(&around)).filter(|piece| !piece.is_empty()).collect()
}

/// The closure of a piece, grown by `margin` both ways along each axis.
fn widened<P: Polyhedron>(piece: &P, margin: &BigRational) -> P {
    let dimension = piece.dimension();
    (0..dimension).fold(piece.closure(), |grown, axis| {
        let shifted = |by: BigRational| {
            let moved = |v: usize| if v == axis { Variable(v) + &by } else { Variable(v).into() };
            P::from_constraints(dimension, &grown.constraints().iter().map(|c| c.substitute(moved)).collect::<Vec<_>>())
        };
        shifted(margin.clone()).hull(&shifted(-margin))
    })
}

/// A constraint `h >= 0` with `h > 0` on `inside` and `h < 0` on `outside`. The unknowns are the coefficients of `h`.
fn separator<P: Polyhedron>(inside: &P, outside: &P) -> Option<Constraint> {
    let dimension = inside.dimension();
    let condition = |generator: &Generator, sign: i64| {
        let slope = LinearExpr::new(generator.coordinates(dimension).into_iter().enumerate(), BigRational::default());
        match generator.kind() {
            GeneratorKind::Point => ((slope + Variable(dimension)) * sign).at_least(1),
            GeneratorKind::ClosurePoint => ((slope + Variable(dimension)) * sign).at_least(0),
            GeneratorKind::Ray => (slope * sign).at_least(0),
            GeneratorKind::Line => slope.equals(0),
        }
    };
    let mut conditions: Vec<Constraint> = inside.generators().iter().map(|g| condition(g, 1)).collect();
    conditions.extend(outside.generators().iter().map(|g| condition(g, -1)));
    let mut coefficients = P::from_constraints(dimension + 1, &conditions).any_point()?;
    let constant = coefficients.pop()?;
    Some(Constraint::new(&LinearExpr::new(coefficients.into_iter().enumerate(), constant), Relation::GreaterOrEqual))
}
