//! An automaton as it was read, with the places that its parts came from.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use nnc_polyhedra::{Constraint, Variable};

use super::entries::Entries;
use super::syntax::{Conjunction, affine_refusal, parameter_refusal};
use super::{Diagnostic, Span};
use crate::model::{AffineFlows, Automaton, unchanged};

/// One automaton of a model.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) automaton: Automaton,
    /// The variables that it keeps while others jump, its parameters included.
    pub(crate) owned: Vec<usize>,
    pub(crate) inputs: Vec<usize>,
    pub(crate) parameters: Vec<usize>,
    /// The inputs that may take any value at any moment, and that the controller never sees.
    pub(crate) disturbances: Vec<usize>,
    pub(crate) controls: Vec<usize>,
    /// The locations that a jump leads to if it takes an integer out of its range.
    pub(crate) overflows: Range<usize>,
    /// For the locations whose flow reads values, the part that `automaton` lacks.
    pub(crate) affine: BTreeMap<usize, AffinePart>,
    /// Its initial states as they were written, if it has its own.
    pub(crate) initially: Arc<Entries>,
    pub(crate) location_spans: Vec<Span>,
    pub(crate) edge_spans: Vec<Span>,
}

impl Component {
    pub(crate) fn names<'a>(&'a self, variables: &'a [usize]) -> impl Iterator<Item = &'a String> {
        variables.iter().map(|&variable| &self.automaton.variables()[variable])
    }

    pub(crate) fn affine_flows(&self) -> AffineFlows {
        self.affine.iter().map(|(&location, part)| (location, part.constraints.clone())).collect()
    }

    /// Whether a variable is a parameter here, by its declaration or as its own that no flow or jump changes.
    pub(crate) fn holds_still(&self, name: &str) -> bool {
        let automaton = &self.automaton;
        let Some(variable) = automaton.find_variable(name) else { return false };
        let (still, kept) = (Variable(variable).equals(0), unchanged(variable, automaton.dimension()));
        self.parameters.contains(&variable)
            || self.owned.contains(&variable)
                && automaton.locations().iter().all(|location| location.flow().contains(&still))
                && automaton.edges().iter().all(|edge| edge.update().constraints().contains(&kept))
    }

    /// The refusal of a location's flow, which depends on the state through a variable.
    pub(crate) fn affine_refusal(
        &self,
        location: usize,
        variable: &str,
        is_parameter: impl Fn(&str) -> bool,
    ) -> Diagnostic {
        let terms = self.affine.get(&location).map_or(&[][..], |part| &part.terms);
        let term = terms.iter().find(|(read, _)| self.automaton.variables()[*read] == variable);
        let (written, span) = term.map_or((variable, &self.location_spans[location]), |(_, span)| (span.text(), span));
        let reads_parameters_alone = terms.iter().all(|(read, _)| is_parameter(&self.automaton.variables()[*read]));
        if term.is_some() && reads_parameters_alone {
            parameter_refusal(variable, span)
        } else {
            affine_refusal(written, span)
        }
    }
}

/// The constraints of a flow that read values, which are numbered after the rates.
#[derive(Clone, Debug)]
pub(crate) struct AffinePart {
    pub(crate) constraints: Arc<[Constraint]>,
    /// The variables that they read, each with its first term.
    pub(crate) terms: Arc<[(usize, Span)]>,
}

/// A flow as it was written.
#[derive(Clone)]
pub(crate) struct WrittenFlow {
    pub(crate) rates: Arc<[Constraint]>,
    pub(crate) affine: Option<AffinePart>,
}

impl WrittenFlow {
    /// The flow of a text, which also holds the parameters still.
    pub(crate) fn new(text: Conjunction, dimension: usize, parameters: &[usize]) -> Self {
        let (rates, affine): (Vec<_>, Vec<_>) =
            text.constraints.into_iter().partition(|rate| rate.dimension() <= dimension);
        let still = parameters.iter().map(|&variable| Variable(variable).equals(0));
        Self {
            rates: rates.into_iter().chain(still).collect(),
            affine: (!affine.is_empty()).then(|| AffinePart { constraints: affine.into(), terms: text.values.into() }),
        }
    }
}
