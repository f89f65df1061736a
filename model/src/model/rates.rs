//! Flows that are written with values: what is left of them once pinned values and inputs are taken out.

use nnc_polyhedra::{BigInt, Constraint, LinearExpr, Relation, Variable};
use num_traits::{Signed, Zero};
use rustc_hash::FxHashSet;

use super::affine::WithInputs;
use super::update::tidy;
use super::{AffineConstraint, AffineFlow, Formula};

/// Eliminating an input can square the number of constraints. Past this many, the flow counts as affine.
const MOST_CONSTRAINTS: usize = 4096;

/// The constant bounds on the rates that allow the same runs as a flow with an affine part.
///
/// In `affine`, the values of the variables are numbered after their rates. Each value must be one of two kinds.
/// - The invariant's equations pin it to a constant.
/// - It is an input that nobody owns, whose rate is free, and that the invariant bounds apart from the state. Such an
///   input may take any value within its bounds at any moment.
///
/// # Errors
/// A variable of `affine` through which the rates depend on the state.
pub(super) fn constant_rates(
    flow: &[Constraint],
    affine: &[Constraint],
    invariant: &Formula,
    is_owned: &[bool],
) -> Result<Vec<Constraint>, usize> {
    let dimension = is_owned.len();
    let Pinned { mut rates, mut bounds, is_input } = Pinned::new(flow, affine, invariant, is_owned);
    let is_input = |value: usize| is_input[value - dimension];
    let has_no_state = invariant.as_truth() == Some(false) || bounds.iter().any(|bound| bound.truth() == Some(false));
    if has_no_state {
        return Ok(flow.to_vec());
    }
    let Some(culprit) = affine.iter().zip(&rates).find_map(|(written, left)| {
        let remains = |value: &usize| left.variables().any(|other| other == *value);
        let values = || written.variables().filter(|&at| at >= dimension);
        let first_left =
            || values().find(|value| remains(value) && !is_input(*value)).or_else(|| values().find(remains));
        (left.dimension() > dimension).then(|| first_left().or_else(|| values().next())).flatten()
    }) else {
        return Ok(tidy(flow.iter().cloned().chain(rates)));
    };
    let mut is_bounded = FxHashSet::default();
    bounds.iter().for_each(|bound| is_bounded.extend(bound.variables()));
    while let Some(value) =
        rates.iter().map(Constraint::dimension).max().filter(|&end| end > dimension).map(|end| end - 1)
    {
        if !is_input(value) || !is_bounded.contains(&value) {
            let is_written = affine.iter().flat_map(Constraint::variables).any(|other| other == value);
            return Err(if is_written { value } else { culprit } - dimension);
        }
        for bound in bounds.extract_if(.., |bound| mentions(bound, value)) {
            if !bound.variables().all(is_input) {
                return Err(culprit - dimension);
            }
            rates.push(bound);
        }
        rates = eliminate(rates, value).ok_or(culprit - dimension)?;
    }
    Ok(tidy(flow.iter().cloned().chain(rates)))
}

/// The constant and the affine part of a flow that depends on the state. Each input that the invariant bounds apart
/// from the state is eliminated, as in [`constant_rates`]. Any other stays, as a variable whose rate is free.
pub(super) fn affine_rates(
    flow: &[Constraint],
    affine: &[Constraint],
    invariant: &Formula,
    is_owned: &[bool],
) -> (Vec<Constraint>, Option<AffineFlow>) {
    let dimension = is_owned.len();
    let Pinned { mut rates, mut bounds, is_input } = Pinned::new(flow, affine, invariant, is_owned);
    let is_input = |value: usize| is_input[value - dimension];
    for input in (dimension..2 * dimension).filter(|&value| is_input(value)) {
        let (own, others): (Vec<_>, Vec<_>) = bounds.iter().cloned().partition(|bound| mentions(bound, input));
        if own.iter().all(|bound| bound.variables().all(is_input))
            && let Some(rest) = eliminate([&rates[..], &own].concat(), input)
        {
            (rates, bounds) = (rest, others);
        }
    }
    let (constant, affine): (Vec<_>, Vec<_>) = rates.into_iter().partition(|rate| rate.dimension() <= dimension);
    let constraints = affine.iter().map(|joint| AffineConstraint::from_joint(joint, dimension));
    (tidy(flow.iter().cloned().chain(constant)), (!affine.is_empty()).then(|| AffineFlow::new(constraints)))
}

/// The affine part of a flow with its inputs still in it, if it has any.
pub(super) fn with_inputs(
    flow: &[Constraint],
    affine: &[Constraint],
    invariant: &Formula,
    is_owned: &[bool],
) -> WithInputs {
    let dimension = is_owned.len();
    let Pinned { rates, is_input, .. } = Pinned::new(flow, affine, invariant, is_owned);
    let has_input = rates.iter().flat_map(Constraint::variables).any(|at| at >= dimension && is_input[at - dimension]);
    WithInputs(has_input.then(|| rates.iter().map(|joint| AffineConstraint::from_joint(joint, dimension)).collect()))
}

/// The affine part of a flow and the atoms of an invariant, with the values put in that the invariant pins.
struct Pinned {
    rates: Vec<Constraint>,
    bounds: Vec<Constraint>,
    /// For each variable, whether nobody owns it, its rate is free, and it is in no disjunction of the invariant.
    is_input: Vec<bool>,
}

impl Pinned {
    fn new(flow: &[Constraint], affine: &[Constraint], invariant: &Formula, is_owned: &[bool]) -> Self {
        let dimension = is_owned.len();
        let mut is_input: Vec<bool> = is_owned.iter().map(|owned| !owned).collect();
        for rate in flow.iter().chain(affine).flat_map(Constraint::variables).filter(|&at| at < dimension) {
            is_input[rate] = false;
        }
        let mut bounds = Vec::new();
        for conjunct in invariant.conjuncts() {
            match conjunct.as_atom() {
                Some(atom) => bounds.push(atom.rename(|variable| dimension + variable)),
                None => conjunct.atoms().flat_map(Constraint::variables).for_each(|at| is_input[at] = false),
            }
        }
        let pins = |bound: &Constraint| is_equation(bound) && !bound.variables().any(|at| is_input[at - dimension]);
        let mut rates = affine.to_vec();
        join_opposites(&mut bounds);
        while let Some(at) = bounds.iter().position(pins) {
            let equation = bounds.swap_remove(at);
            for other in rates.iter_mut().chain(&mut bounds) {
                *other = put_in(&equation, equation.dimension() - 1, other);
            }
        }
        Self { rates, bounds, is_input }
    }
}

fn is_equation(constraint: &Constraint) -> bool {
    constraint.relation() == Relation::Equal && constraint.truth().is_none()
}

fn mentions(constraint: &Constraint, variable: usize) -> bool {
    constraint.variables().any(|other| other == variable)
}

/// Turns `e >= 0` into `e == 0` where `e <= 0` holds too.
fn join_opposites(bounds: &mut [Constraint]) {
    let all: FxHashSet<Constraint> = bounds.iter().cloned().collect();
    for bound in bounds.iter_mut().filter(|bound| bound.relation() == Relation::GreaterOrEqual) {
        if bound.negation().any(|outside| all.contains(&outside.closure())) {
            *bound = bound.with_relation(Relation::Equal);
        }
    }
}

/// A constraint with a variable replaced by what an equation makes it.
fn put_in(equation: &Constraint, variable: usize, constraint: &Constraint) -> Constraint {
    if !mentions(constraint, variable) {
        return constraint.clone();
    }
    let value = Variable(variable) - equation.expr() / equation.coefficient(variable);
    constraint.substitute(|other| if other == variable { value.clone() } else { Variable(other).into() })
}

/// What a conjunction says about its other variables, by Fourier and Motzkin's method. `None` if that is too long.
pub fn eliminate(constraints: Vec<Constraint>, variable: usize) -> Option<Vec<Constraint>> {
    if let Some(equation) = constraints.iter().find(|other| is_equation(other) && mentions(other, variable)) {
        return Some(tidy(constraints.iter().map(|other| put_in(equation, variable, other))));
    }
    let (mut kept, bounds): (Vec<_>, Vec<_>) =
        constraints.into_iter().partition(|other| other.coefficient(variable).is_zero());
    let (lower, upper): (Vec<_>, Vec<_>) = bounds.iter().partition(|bound| bound.coefficient(variable).is_positive());
    if kept.len() + lower.len() * upper.len() > MOST_CONSTRAINTS {
        return None;
    }
    let scaled = |bound: &Constraint| -> LinearExpr { bound.expr() / bound.coefficient(variable).abs() };
    for low in &lower {
        for high in &upper {
            let is_strict = [low, high].iter().any(|bound| bound.relation() == Relation::Greater);
            let relation = if is_strict { Relation::Greater } else { Relation::GreaterOrEqual };
            kept.push(Constraint::new(&(scaled(low) + scaled(high)), relation));
        }
    }
    kept.sort();
    kept.dedup();
    Some(tidy(kept))
}

/// What a direction satisfies if the constraint stays true along it for ever.
pub fn recession(constraint: &Constraint) -> Constraint {
    let coefficients = (0..constraint.dimension()).map(|variable| constraint.coefficient(variable));
    Constraint::from_integers(coefficients, BigInt::ZERO, constraint.relation()).closure()
}
