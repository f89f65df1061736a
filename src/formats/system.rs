//! Automata and compositions as they were read, with the places that they came from.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::diagnostic::listed;
use super::limits::Limit;
use super::reading::{Reading, Result};
use super::{Diagnostic, Span, pattern};
use crate::model::{Automaton, Bounds, Edge, ModelError, Network, Product, is_false};

/// One automaton of a model.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) automaton: Automaton,
    /// The variables that it keeps while others jump, its parameters included.
    pub(crate) owned: Vec<usize>,
    pub(crate) inputs: Vec<usize>,
    pub(crate) parameters: Vec<usize>,
    pub(crate) location_spans: Vec<Span>,
    pub(crate) edge_spans: Vec<Span>,
}

impl Component {
    pub(crate) fn names<'a>(&'a self, variables: &'a [usize]) -> impl Iterator<Item = &'a String> {
        variables.iter().map(|&variable| &self.automaton.variables()[variable])
    }
}

/// One or more components. Their product is built when it is first needed, so a mere step towards a larger
/// composition costs nothing.
#[derive(Debug)]
pub(crate) struct Composition {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) components: Vec<Arc<Component>>,
    product: OnceLock<Product>,
}

impl Composition {
    pub(crate) fn new(name: &str, span: Span, components: Vec<Arc<Component>>) -> Self {
        Self { name: name.to_owned(), span, components, product: OnceLock::new() }
    }

    pub(crate) fn lone(component: Component, span: Span) -> Self {
        let product = Product::lone(component.automaton.clone());
        let name = product.automaton.name().to_owned();
        Self { name, span, components: vec![Arc::new(component)], product: product.into() }
    }

    pub(crate) fn product(&self, reading: &Reading) -> Result<&Product> {
        self.product_by(reading, |network, bounds| {
            network.product_within(bounds).map_err(|error| refusal(error, reading))
        })
    }

    /// The product, which `compose` builds if nobody has yet.
    pub(crate) fn product_by(
        &self,
        reading: &Reading,
        compose: impl FnOnce(&Network, Bounds) -> Result<Product>,
    ) -> Result<&Product> {
        if let Some(product) = self.product.get() {
            return Ok(product);
        }
        let mut network = Network::new(&self.name);
        self.components.iter().for_each(|part| network.add_owning(part.automaton.clone(), part.owned.clone()));
        let limits = &reading.limits;
        let bounds = Bounds {
            variables: limits.of(Limit::Variables),
            locations: limits.of(Limit::Locations),
            edges: limits.edges,
            words: reading.allowance(),
        };
        let checked = compose(&network, bounds).and_then(|product| {
            reading.spend(product.words)?;
            let automaton = &product.automaton;
            let invariants = automaton.locations().iter().map(|location| location.invariant());
            let formulas =
                invariants.chain(automaton.edges().iter().map(Edge::guard)).chain(automaton.initial().formulas());
            if let Some(widest) = formulas.max_by_key(|formula| formula.size().disjuncts) {
                reading.check_disjuncts(widest, "a formula of the product")?;
            }
            Ok(product)
        });
        let product = checked.map_err(|error| if error.span().is_some() { error } else { error.at(&self.span) })?;
        Ok(self.product.get_or_init(|| product))
    }

    /// How many tuples of locations a pattern matches, whether or not the product has them.
    pub(crate) fn count_tuples(&self, pattern: &str, reading: &Reading) -> Result<usize> {
        let locations: Vec<_> = self.components.iter().map(|part| part.automaton.locations()).collect();
        pattern::count_tuples(pattern, &locations, reading)
    }

    pub(crate) fn is_parameter(&self, variable: &str) -> bool {
        self.components.iter().any(|part| part.names(&part.parameters).any(|name| name == variable))
    }

    fn owns(&self, variable: &str) -> bool {
        self.components.iter().any(|part| part.names(&part.owned).any(|name| name == variable))
    }

    /// The components with their numbers, the owners of a variable first and then its readers.
    fn by_interest_in(&self, variable: &str) -> Vec<(usize, &Component)> {
        let mut parts: Vec<_> = self.components.iter().map(|part| &**part).enumerate().collect();
        let lacks = |part: &Component, list: &[usize]| part.names(list).all(|name| name != variable);
        parts.sort_by_cached_key(|(_, part)| (lacks(part, &part.owned), lacks(part, &part.inputs)));
        parts
    }

    /// The transition behind an edge of the product that is most to blame for leaving a variable free.
    pub(crate) fn edge_span(&self, edge: &Edge, label: &str, variable: &str) -> &Span {
        let behind = |(number, part): (usize, &'_ Component)| {
            let product = self.product.get()?;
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

    /// Warns of derivatives that no component constrains, and of inputs that none owns.
    pub(crate) fn warn_of_freedom(&self, reading: &Reading) -> Result<()> {
        let product = self.product(reading)?;
        let automaton = &product.automaton;
        // For each distinct flow, its first location and how many have it.
        let mut flows = FxHashMap::default();
        for (number, location) in automaton.locations().iter().enumerate().filter(|(_, at)| !is_false(at.flow())) {
            flows.entry(location.flow().as_ptr()).or_insert((number, 0)).1 += 1;
        }
        let mut free = vec![(usize::MAX, 0); automaton.dimension()];
        for (first, count) in flows.into_values() {
            let mut bound = vec![false; automaton.dimension()];
            automaton.locations()[first]
                .flow()
                .iter()
                .flat_map(|rate| rate.variables())
                .for_each(|at| bound[at] = true);
            for (entry, _) in free.iter_mut().zip(bound).filter(|(_, bound)| !bound) {
                *entry = (entry.0.min(first), entry.1 + count);
            }
        }
        for (variable, (first, count)) in automaton.variables().iter().zip(free) {
            if count > 0 {
                let (number, part) = self.by_interest_in(variable)[0];
                let others = match count - 1 {
                    0 => String::new(),
                    1 => " and 1 other location".to_owned(),
                    more => format!(" and {more} other locations"),
                };
                let location = automaton.locations()[first].name();
                let warning = Diagnostic::warning(format!("`{variable}'` is unconstrained in `{location}`{others}"))
                    .at(&part.location_spans[product.tuple(first)[number] as usize])
                    .with_help(format!("`{variable}` may change at any rate there; `{variable}' == 0` holds it still"));
                reading.warn(warning);
            }
        }
        let unowned: Vec<_> = automaton.variables().iter().filter(|variable| !self.owns(variable)).collect();
        if !unowned.is_empty() && !automaton.edges().is_empty() {
            let warning =
                Diagnostic::warning(format!("no automaton owns the input {}", listed(unowned))).at(&self.span);
            reading.warn(warning.with_help("such a variable may take any value at a jump that does not name it"));
        }
        Ok(())
    }
}

/// A model's error in a reader's terms, with no place yet.
pub(crate) fn refusal(error: ModelError, reading: &Reading) -> Diagnostic {
    let limit = match error {
        ModelError::TooLarge { kind: "variables", .. } => Limit::Variables,
        ModelError::TooLarge { kind: "locations", .. } => Limit::Locations,
        ModelError::TooLarge { kind: "edges", .. } => Limit::Edges,
        ModelError::TooLarge { .. } => Limit::Expansion,
        ModelError::NoInitialLocation { .. } => {
            return Diagnostic::error(error.to_string()).with_help("the initial condition is false in every location");
        }
        _ => return Diagnostic::error(error.to_string()),
    };
    reading.limits.refusal(limit, "the product")
}

/// A composition, and what a script has done to it so far. Its locations and variables never change.
#[derive(Clone, Debug)]
pub(crate) struct System {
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
            location_spans: vec![self.composition.span.clone(); automaton.locations().len()],
            edge_spans: vec![self.composition.span.clone(); automaton.edges().len()],
        })])
    }
}
