//! Automata that run side by side.

use std::collections::BTreeMap;
use std::sync::Arc;

use nnc_polyhedra::Constraint;

use super::{Automaton, ModelError};

/// Automata that run side by side, sharing variables and labels by name.
///
/// All components that have a label take its edges together; any other edge is taken alone. A component that
/// takes no part in a jump keeps the variables that it owns, which are all but its inputs.
///
/// ```
/// # use lha_model as lha_synth;
/// use lha_synth::model::{AutomatonBuilder, Network, Update};
///
/// let mut network = Network::new("pair");
/// for name in ["a", "b"] {
///     let mut timer = AutomatonBuilder::new(name);
///     let clock = timer.variable(format!("clock_{name}"));
///     let idle = timer.location("idle", true, [clock.equals(0)]);
///     let busy = timer.location("busy", true, [clock.equals(1)]);
///     timer.edge(idle, busy, Some("start"), true, Update::identity(1));
///     timer.initially(idle, clock.equals(0));
///     network.add(timer.build()?, &[])?;
/// }
/// let product = network.product()?;
/// let names: Vec<_> = product.locations().iter().map(|location| location.name()).collect();
/// assert_eq!(names, ["idle~idle", "busy~busy"]);
/// # Ok::<(), lha_synth::model::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Network {
    name: String,
    components: Vec<Automaton>,
    /// For each component, the variables that it owns.
    owned: Vec<Vec<usize>>,
    affine: Vec<AffineFlows>,
    /// Whether its product may have flows that depend on the state.
    pub(crate) keeps_affine_flows: bool,
}

impl Network {
    /// A network with no component yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            components: Vec::new(),
            owned: Vec::new(),
            affine: Vec::new(),
            keeps_affine_flows: false,
        }
    }

    /// Adds a component, which owns all its variables but the named inputs.
    ///
    /// # Errors
    /// If an input is not a variable of the component.
    pub fn add(&mut self, component: Automaton, inputs: &[&str]) -> Result<&mut Self, ModelError> {
        let mut owns = vec![true; component.dimension()];
        for input in inputs {
            let variable = component.find_variable(input).ok_or_else(|| ModelError::Unknown {
                place: format!("the list of inputs of `{}`", component.name()),
                kind: "variable",
                name: format!("`{input}`"),
            })?;
            owns[variable] = false;
        }
        self.add_owning(component, (0..owns.len()).filter(|&variable| owns[variable]).collect(), AffineFlows::new());
        Ok(self)
    }

    pub(crate) fn add_owning(&mut self, component: Automaton, owned: Vec<usize>, affine: AffineFlows) {
        self.affine.push(affine);
        self.owned.push(owned);
        self.components.push(component);
    }

    /// Its name, which the product takes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its components, in order.
    pub fn components(&self) -> &[Automaton] {
        &self.components
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = Component<'_>> {
        (self.components.iter().zip(&self.owned).zip(&self.affine)).map(|((automaton, owned), affine)| Component {
            automaton,
            owned,
            affine,
        })
    }
}

/// For some locations of a component, the constraints of the flow that speak of values, which are numbered after the
/// rates. The location itself has only the others.
pub(crate) type AffineFlows = BTreeMap<usize, Arc<[Constraint]>>;

/// A component with all that the network knows of it.
pub(super) struct Component<'a> {
    pub(super) automaton: &'a Automaton,
    pub(super) owned: &'a [usize],
    pub(super) affine: &'a AffineFlows,
}
