//! Components that run side by side, and their product once somebody needs it.
//!
//! Reading keeps a network as it is written. Its sets stay trees of patterns and formulas, and `model::Wiring` has its
//! components over common variables, so a search can list the moves from a tuple of locations without the product. A
//! product of up to 256 locations is built at once, and any other when a method asks for it.

use std::sync::{Arc, OnceLock};

use super::component::Component;
use super::limits::Limit;
use super::reading::{Flatten, Reading, Result};
use super::{Diagnostic, Span, pattern};
use crate::model::{Automaton, Bounds, Composer, Edge, Logic, ModelError, Network, Product, Wiring};

/// A product of up to this many locations and edges takes less time to build than to start the program.
const SMALL_LOCATIONS: usize = 256;
const SMALL_EDGES: usize = 2048;

/// One or more components. Their product is built when it is first needed, so a mere step towards a larger
/// composition costs nothing.
#[derive(Debug)]
pub(crate) struct Composition {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) components: Vec<Arc<Component>>,
    /// The initial states with their place, if they are given apart from the components.
    pub(crate) initial: OnceLock<(Logic, Span)>,
    wiring: OnceLock<Arc<Wiring>>,
    product: OnceLock<Result<Product>>,
    is_small: OnceLock<bool>,
}

impl Composition {
    pub(crate) fn new(name: &str, span: Span, components: Vec<Arc<Component>>) -> Self {
        let (initial, wiring, product, is_small) = Default::default();
        Self { name: name.to_owned(), span, components, initial, wiring, product, is_small }
    }

    pub(crate) fn lone(component: Component, span: Span) -> Self {
        let automaton = component.automaton.clone();
        let is_its_own_product = component.affine.is_empty();
        let mut lone = Self::new(automaton.name(), span, vec![Arc::new(component)]);
        if is_its_own_product {
            lone.product = Ok(Product::lone(automaton)).into();
        }
        lone
    }

    pub(crate) fn wiring(&self, reading: &Reading) -> Result<&Arc<Wiring>> {
        if let Some(wiring) = self.wiring.get() {
            return Ok(wiring);
        }
        if let Some(name) = self.disturbances().iter().find(|name| self.owns(name)) {
            let error = Diagnostic::error(format!("`{name}` is a disturbance, but another automaton owns it"));
            return Err(error.at(&self.span).with_help("an automaton that only reads it lists it under `input_var`"));
        }
        let mut network = Network::new(&self.name);
        network.keeps_affine_flows = reading.keeps_affine_flows;
        for part in &self.components {
            network.add_owning(part.automaton.clone(), part.owned.clone(), part.affine_flows());
        }
        let wiring = Wiring::new(&network, reading.bounds()).map_err(|error| self.refusal(error, reading))?;
        reading.spend(wiring.words()).map_err(|error| error.at(&self.span))?;
        Ok(self.wiring.get_or_init(|| Arc::new(wiring)))
    }

    /// The names of its controls.
    pub(crate) fn controls(&self) -> Vec<String> {
        self.components.iter().flat_map(|part| part.names(&part.controls)).cloned().collect()
    }

    /// The names of its disturbances.
    pub(crate) fn disturbances(&self) -> Vec<String> {
        self.components.iter().flat_map(|part| part.names(&part.disturbances)).cloned().collect()
    }

    /// The product, if it has been built.
    pub(crate) fn built(&self) -> Option<&Product> {
        self.product.get()?.as_ref().ok()
    }

    /// The product, which is built now if it has not been.
    pub(crate) fn product(&self, reading: &Reading) -> Result<&Product> {
        let product = self.product.get_or_init(|| self.compose(reading.bounds(), reading));
        product.as_ref().map_err(Clone::clone)
    }

    /// The product, unless reading may leave it for later, and it is large or will be refused.
    pub(crate) fn product_if_due(&self, reading: &Reading) -> Result<Option<&Product>> {
        if reading.flatten == Flatten::AtOnce {
            return self.product(reading).map(Some);
        }
        if self.product.get().is_none() {
            self.wiring(reading)?;
            self.is_small.get_or_init(|| {
                let Bounds { locations, edges, .. } = reading.bounds();
                let small = Bounds {
                    locations: locations.min(SMALL_LOCATIONS),
                    edges: edges.min(SMALL_EDGES),
                    ..reading.bounds()
                };
                self.compose(small, reading).is_ok_and(|product| self.product.set(Ok(product)).is_ok())
            });
        }
        Ok(self.built())
    }

    fn compose(&self, bounds: Bounds, reading: &Reading) -> Result<Product> {
        let wiring = self.wiring(reading)?;
        let composer = Composer::new(wiring, self.initial.get().map(|(logic, _)| logic), bounds);
        let product = composer.and_then(Composer::finish).map_err(|error| self.refusal(error, reading))?;
        reading.spend(product.words).map_err(|error| error.at(&self.span))?;
        Ok(product)
    }

    /// Why the product, or a part of it, cannot be built, with the place to blame.
    pub(crate) fn refusal(&self, error: ModelError, reading: &Reading) -> Diagnostic {
        let place = self.initial.get().map_or(&self.span, |(_, span)| span);
        match error {
            ModelError::AffineFlow { component, location, variable } => {
                let is_parameter = |name: &str| self.components.iter().any(|part| part.holds_still(name));
                self.components[component].affine_refusal(location, &variable, is_parameter)
            }
            ModelError::TooLarge { kind: "locations" | "edges", .. } => refusal(error, reading)
                .at(place)
                .with_help("`verify`, and `solve` if it is not asked for the complete region, often need only a part"),
            _ => refusal(error, reading).at(place),
        }
    }

    /// The names of the product's variables and labels, which are known without it.
    pub(crate) fn alphabet(&self, reading: &Reading) -> Result<(&[String], &[String])> {
        match self.built() {
            Some(product) => Ok((product.automaton.variables(), product.automaton.labels())),
            None => self.wiring(reading).map(|wiring| (&wiring.variables[..], &wiring.labels[..])),
        }
    }

    pub(crate) fn automata(&self) -> Vec<&Automaton> {
        self.components.iter().map(|part| &part.automaton).collect()
    }

    /// How many tuples of locations a pattern matches, whether or not the product has them.
    pub(crate) fn count_tuples(&self, pattern: &str, reading: &Reading) -> Result<usize> {
        pattern::count_tuples(pattern, &self.automata(), reading)
    }

    pub(crate) fn is_parameter(&self, variable: &str) -> bool {
        self.components.iter().any(|part| part.names(&part.parameters).any(|name| name == variable))
    }

    pub(crate) fn owns(&self, variable: &str) -> bool {
        self.components.iter().any(|part| part.names(&part.owned).any(|name| name == variable))
    }

    /// The components with their numbers, the owners of a variable first and then its readers.
    pub(crate) fn by_interest_in(&self, variable: &str) -> Vec<(usize, &Component)> {
        let mut parts: Vec<_> = self.components.iter().map(|part| &**part).enumerate().collect();
        let lacks = |part: &Component, list: &[usize]| part.names(list).all(|name| name != variable);
        parts.sort_by_cached_key(|(_, part)| (lacks(part, &part.owned), lacks(part, &part.inputs)));
        parts
    }

    /// The transition behind an edge of the product that is most to blame for leaving a variable free.
    pub(crate) fn edge_span(&self, edge: &Edge, label: &str, variable: &str) -> &Span {
        let behind = |(number, part): (usize, &'_ Component)| {
            let product = self.built()?;
            let ends = [edge.source(), edge.target()].map(|end| product.tuple(end)[number] as usize);
            let label = part.automaton.find_label(label)?;
            let variable = part.automaton.find_variable(variable);
            let is_silent = |own: &Edge| {
                variable.is_none_or(|variable| {
                    own.update().unmentioned(part.automaton.dimension()).any(|free| free == variable)
                })
            };
            let fits =
                |own: &Edge| [own.source(), own.target()] == ends && own.label() == Some(label) && is_silent(own);
            Some((number, part.automaton.edges().iter().position(fits)?))
        };
        let found = self.by_interest_in(variable).into_iter().find_map(behind);
        found.map_or(&self.span, |(number, edge)| &self.components[number].edge_spans[edge])
    }
}

/// A model's error in a reader's terms, with no place yet.
pub(crate) fn refusal(error: ModelError, reading: &Reading) -> Diagnostic {
    let limit = match error {
        ModelError::TooLarge { kind: "variables", .. } => Limit::Variables,
        ModelError::TooLarge { kind: "locations", .. } => Limit::Locations,
        ModelError::TooLarge { kind: "edges", .. } => Limit::Edges,
        ModelError::TooLarge { kind: "disjuncts", .. } => {
            return reading.limits.refusal(Limit::Disjuncts, "a formula of the product");
        }
        ModelError::TooLarge { .. } => Limit::Expansion,
        ModelError::NoInitialLocation { .. } => {
            return Diagnostic::error(error.to_string()).with_help("the initial condition is false in every location");
        }
        ModelError::FreeAfterJump { ref variable, .. } => {
            return Diagnostic::error(error.to_string())
                .with_help(format!(
                    "add `{variable}' == {variable}` if the jump never changes it, or else the range of its new value"
                ))
                .with_help(
                    "if it can really become anything, `--outcomes adversarial` lets the environment pick the value",
                );
        }
        _ => return Diagnostic::error(error.to_string()),
    };
    reading.limits.refusal(limit, "the product")
}
