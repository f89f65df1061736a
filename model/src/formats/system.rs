//! A composition, and what a script has done to it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::component::Component;
use super::composition::Composition;
use super::reading::{Reading, Result};
use super::{Diagnostic, Span};
use crate::model::Automaton;

/// A composition, and what a script has done to it so far. Its locations and variables never change.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) composition: Arc<Composition>,
    /// Where its initial states were given.
    pub(crate) initially: Span,
    /// What stands in for the product after a command has changed it.
    pub(crate) changed: Option<Automaton>,
    /// The command that left it reversed.
    pub(crate) reversed: Option<Span>,
    /// Sets of a script that only running it yields, each with the command that assigned it.
    pub(crate) computed_initial: Option<(usize, Span)>,
    pub(crate) computed_invariants: Option<(usize, Span)>,
}

impl System {
    pub(crate) fn new(composition: Composition, initially: Span) -> Self {
        let composition = Arc::new(composition);
        Self {
            composition,
            initially,
            changed: None,
            reversed: None,
            computed_initial: None,
            computed_invariants: None,
        }
    }

    pub(crate) fn automaton(&self, reading: &Reading) -> Result<&Automaton> {
        self.changed.as_ref().map_or_else(|| Ok(&self.composition.product(reading)?.automaton), Ok)
    }

    /// The flat automaton, if it has been built.
    pub(crate) fn built(&self) -> Option<&Automaton> {
        self.changed.as_ref().or_else(|| Some(&self.composition.built()?.automaton))
    }

    /// The names of its variables. It is flattened now if that is due.
    pub(crate) fn variables(&self, reading: &Reading) -> Result<&[String]> {
        self.composition.product_if_due(reading)?;
        Ok(self.composition.alphabet(reading)?.0)
    }

    pub(crate) fn labels(&self, reading: &Reading) -> Result<&[String]> {
        self.changed.as_ref().map_or_else(|| Ok(self.composition.alphabet(reading)?.1), |changed| Ok(changed.labels()))
    }

    pub(crate) fn is_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.composition, &other.composition)
    }

    /// Refuses a system that depends on the result of running the script.
    pub(crate) fn check_is_stated(&self) -> Result<()> {
        let Some((_, command)) = self.computed_initial.as_ref().or(self.computed_invariants.as_ref()) else {
            return Ok(());
        };
        let message = format!("this makes `{}` depend on a set that the script computes", self.composition.name);
        Err(Diagnostic::error(message).at(command).with_help("`lha-synth run` can analyse it, but not compose it"))
    }

    /// What it adds to a composition.
    pub(crate) fn components(&self) -> Result<Vec<Arc<Component>>> {
        self.check_is_stated()?;
        let Some(automaton) = &self.changed else { return Ok(self.composition.components.clone()) };
        let select = |test: &dyn Fn(&str) -> bool| {
            (0..automaton.dimension()).filter(|&variable| test(&automaton.variables()[variable])).collect()
        };
        Ok(vec![Arc::new(Component {
            automaton: automaton.clone(),
            owned: select(&|name| self.composition.owns(name)),
            inputs: select(&|name| !self.composition.owns(name)),
            parameters: select(&|name| self.composition.is_parameter(name)),
            affine: BTreeMap::new(),
            initially: Arc::default(),
            disturbances: Vec::new(),
            controls: Vec::new(),
            overflows: 0..0,
            location_spans: vec![self.composition.span.clone(); automaton.locations().len()],
            edge_spans: vec![self.composition.span.clone(); automaton.edges().len()],
        })])
    }
}
