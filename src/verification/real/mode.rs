//! Each location as one linear equation, and the choices of a run. All of it is exact, and made when first needed.

use std::cell::OnceCell;

use lha_model::steps::LinearFlow;
use nnc_polyhedra::{Constraint, LinearExpr, Relation, Variable};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::choice::Choice;
use super::work::{FRACTION, Work};
use crate::model::{AffineConstraint, AffineFlow, Automaton, Formula, FormulaView, Location, SafetyProblem};

/// Of a location's initial states, only so many convex parts are tried.
const MOST_PARTS: usize = 64;

pub(super) struct Modes<'a> {
    pub problem: &'a SafetyProblem,
    pub work: Work<'a>,
    /// Picks the matrix of each flow that has several.
    seed: u64,
    modes: Vec<OnceCell<Mode>>,
    starts: Vec<OnceCell<Vec<Choice>>>,
    outcomes: Vec<OnceCell<Option<Choice>>>,
}

/// A location's flow over the automaton's variables and, after them, a *push* for each rate that it leaves open.
/// Pushes and inputs are chosen before each wait, and hold during it.
pub(super) struct Mode {
    /// The rate of each variable and of each push.
    pub rates: Vec<LinearExpr>,
    /// The variable that each push acts on.
    pub pushed: Vec<usize>,
    /// The inputs that some rate reads.
    pub inputs: Vec<usize>,
    /// The values of inputs and pushes.
    pub drive: Option<Choice>,
    /// Where the invariant holds and the model allows those rates. A proof needs to trust nothing else about them.
    pub condition: Formula,
    /// Whether the flow has other matrices too, as `-2*x <= x' <= -x` does.
    is_one_of_several: bool,
}

impl<'a> Modes<'a> {
    pub fn new(problem: &'a SafetyProblem, work: Work<'a>) -> Self {
        let (locations, edges) = (problem.automaton.locations(), problem.automaton.edges());
        Self {
            problem,
            work,
            seed: 0,
            modes: locations.iter().map(|_| OnceCell::new()).collect(),
            starts: locations.iter().map(|_| OnceCell::new()).collect(),
            outcomes: edges.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    pub fn automaton(&self) -> &'a Automaton {
        &self.problem.automaton
    }

    pub fn at(&self, location: usize) -> &Mode {
        let automaton = self.automaton();
        self.modes[location]
            .get_or_init(|| Mode::new(&automaton.locations()[location], automaton.dimension(), self.seed, &self.work))
    }

    /// Has the flows that were met, and that have several matrices, pick anew. False if there are none.
    pub fn vary(&mut self) -> bool {
        self.seed += 1;
        let several = self.modes.iter_mut().filter(|mode| mode.get().is_some_and(|mode| mode.is_one_of_several));
        several.filter_map(OnceCell::take).count() > 0
    }

    /// Convex parts of the initial states of a location.
    pub fn starts(&self, location: usize) -> &[Choice] {
        self.starts[location].get_or_init(|| {
            let automaton = self.automaton();
            let states = automaton.initial().at(location) & automaton.locations()[location].invariant();
            let variables: Vec<usize> = (0..automaton.dimension()).collect();
            let parts = convex_parts(&states.without_negations()).into_iter();
            parts.filter_map(|part| self.choice(part, &variables)).filter(|it| it.precondition.is_empty()).collect()
        })
    }

    /// The values after a jump, which are numbered after those before it.
    pub fn outcomes(&self, edge: usize) -> Option<&Choice> {
        let new = || {
            let (automaton, dimension) = (self.automaton(), self.automaton().dimension());
            let edge = &automaton.edges()[edge];
            let bounds = atoms_required_by(automaton.locations()[edge.target()].invariant());
            let bounds = bounds.map(|atom| atom.rename(|variable| dimension + variable));
            let constraints = edge.update().constraints().iter().cloned().chain(bounds).collect();
            self.choice(constraints, &(dimension..2 * dimension).collect::<Vec<_>>())
        };
        self.outcomes[edge].get_or_init(new).as_ref()
    }

    fn choice(&self, constraints: Vec<Constraint>, chosen: &[usize]) -> Option<Choice> {
        self.work.spend(8 * FRACTION * constraints.len());
        Choice::new(constraints, chosen)
    }
}

impl Mode {
    fn new(location: &Location, dimension: usize, seed: u64, work: &Work) -> Self {
        let affine = location.affine().map_or(&[][..], |affine| &affine.constraints);
        let constant = location.flow().iter().map(|rate| AffineConstraint::from_joint(rate, dimension));
        let constant: Vec<_> = constant.collect();
        let written = location.flow_with_inputs().unwrap_or(affine);
        let is_loose = loose_variables(location.invariant(), affine.iter().chain(&constant), dimension);

        // An equation of the invariant goes on holding only if its rate is zero. That gives an output its rate.
        let equations = atoms_required_by(location.invariant()).filter(|atom| atom.relation() == Relation::Equal);
        let kept = equations.map(|atom| AffineConstraint {
            rates: atom.expr() - atom.expr().constant(),
            values: LinearExpr::default(),
            relation: Relation::Equal,
        });
        let constraints: Vec<_> = written.iter().chain(&constant).cloned().chain(kept).collect();
        let whole = linear_flow(&constraints, dimension, work);
        let is_one_of_several = whole.is_none() && written.iter().any(|it| it.relation != Relation::Equal);
        let flow = whole.unwrap_or_else(|| linear_part(constraints, dimension, seed, work));

        let mut pushed = Vec::new();
        let mut push = |variable: usize| -> LinearExpr {
            if is_loose[variable] {
                LinearExpr::default()
            } else if flow.rates.offsets[variable].is_point() {
                flow.calm[variable].clone().into()
            } else {
                pushed.push(variable);
                Variable(dimension + pushed.len() - 1).into()
            }
        };
        let pushes: Vec<LinearExpr> = (0..dimension).map(&mut push).collect();
        let rate = |at: usize| {
            if is_loose[at] { LinearExpr::default() } else { flow.rates.rows[at].clone() + pushes[at].clone() }
        };
        let mut rates: Vec<LinearExpr> = (0..dimension).map(rate).collect();
        rates.resize(dimension + pushed.len(), LinearExpr::default());

        let loose = (0..dimension).filter(|&variable| is_loose[variable]);
        let bounds = atoms_required_by(location.invariant()).filter(|atom| atom.variables().all(|at| is_loose[at]));
        let limits = flow.pushes.iter().map(|limit| limit.substitute(|variable| pushes[variable].clone()));
        let chosen: Vec<usize> = loose.clone().chain(dimension..rates.len()).collect();
        let allows = |it: &AffineConstraint| {
            Constraint::new(&(it.rates.substitute(|variable| rates[variable].clone()) + it.values.clone()), it.relation)
        };
        let whole_flow = affine.iter().chain(&constant).chain(location.flow_with_inputs().unwrap_or_default());
        Self {
            inputs: loose.filter(|&input| rates.iter().any(|rate| rate.terms().any(|(at, _)| at == input))).collect(),
            drive: Choice::new(bounds.cloned().chain(limits).collect(), &chosen),
            condition: (location.invariant() & Formula::all(whole_flow.map(allows))).without_negations(),
            rates,
            pushed,
            is_one_of_several,
        }
    }

    /// The rate of an expression.
    pub fn derivative(&self, expr: &LinearExpr) -> LinearExpr {
        (expr.clone() - expr.constant()).substitute(|variable| self.rates[variable].clone())
    }

    /// Whether it is an equation that goes on holding by itself.
    pub fn conserves(&self, atom: &Constraint) -> bool {
        atom.relation() == Relation::Equal && self.derivative(&atom.expr()) == LinearExpr::default()
    }
}

/// The atoms among the conjuncts of a formula.
pub(super) fn atoms_required_by(formula: &Formula) -> impl Iterator<Item = &Constraint> {
    formula.conjuncts().iter().filter_map(Formula::as_atom)
}

/// Which variables can take any value within convex bounds as soon as time passes: the flow knows nothing of them, and
/// the invariant ties them only to each other. Inputs are such variables, once they are eliminated.
fn loose_variables<'a>(
    invariant: &Formula,
    flow: impl Iterator<Item = &'a AffineConstraint>,
    dimension: usize,
) -> Vec<bool> {
    let mut is_loose = vec![true; dimension];
    flow.flat_map(|it| it.rates.terms().chain(it.values.terms())).for_each(|(at, _)| is_loose[at] = false);
    loop {
        let ties = |conjunct: &&Formula| conjunct.as_atom().is_none_or(|atom| atom.variables().any(|at| !is_loose[at]));
        let tied = invariant.conjuncts().iter().filter(ties).flat_map(Formula::atoms).flat_map(Constraint::variables);
        let tied: Vec<usize> = tied.filter(|&variable| is_loose[variable]).collect();
        if tied.is_empty() {
            return is_loose;
        }
        tied.into_iter().for_each(|variable| is_loose[variable] = false);
    }
}

fn linear_flow(constraints: &[AffineConstraint], dimension: usize, work: &Work) -> Option<LinearFlow> {
    work.spend(8 * FRACTION * constraints.iter().map(|it| 1 + it.values.terms().len()).sum::<usize>());
    LinearFlow::of(&Location::new("", true, []).with_affine(AffineFlow::new(constraints.to_vec())), dimension)
}

/// The flow of as many constraints as one matrix fits. Equations come first, and the others in a random order.
fn linear_part(mut constraints: Vec<AffineConstraint>, dimension: usize, seed: u64, work: &Work) -> LinearFlow {
    constraints.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    constraints.sort_by_key(|constraint| constraint.relation != Relation::Equal);
    let mut flow = linear_flow(&[], dimension, work).expect("free rates are a linear flow");
    let mut fitting = Vec::new();
    for constraint in constraints.into_iter().take_while(|_| work.check().is_ok()) {
        fitting.push(constraint);
        match linear_flow(&fitting, dimension, work) {
            Some(narrower) => flow = narrower,
            None => drop(fitting.pop()),
        }
    }
    flow
}

/// The first conjunctions of the normal form of a formula without negations.
fn convex_parts(formula: &Formula) -> Vec<Vec<Constraint>> {
    match formula.view() {
        FormulaView::Atom(atom) => vec![vec![atom.clone()]],
        FormulaView::Or(operands) => operands.iter().flat_map(convex_parts).take(MOST_PARTS).collect(),
        FormulaView::And(operands) => operands.iter().map(convex_parts).fold(vec![Vec::new()], |parts, others| {
            let both = parts.iter().flat_map(|part| others.iter().map(move |other| [&part[..], other].concat()));
            both.take(MOST_PARTS).collect()
        }),
        FormulaView::Not(_) => unreachable!("it has no negations"),
    }
}
