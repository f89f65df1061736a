//! Why a model is not well formed.

/// Why an automaton, a network or a game cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A guard or an invariant is too intricate to derive another from.
    #[error("a guard or an invariant has too many alternatives for commands to be combined or delayed")]
    TooManyAlternatives,
    /// A disturbance is used in a way that no game without it can express.
    #[error("the disturbance `{name}` cannot be used like this: {cause}")]
    Disturbance {
        /// Its name.
        name: String,
        /// What stands in the way.
        cause: &'static str,
    },
    /// Two variables, labels or locations have one name.
    #[error("the {kind} `{name}` is declared twice")]
    Duplicate {
        /// `variable`, `label` or `location`.
        kind: &'static str,
        /// The repeated name.
        name: String,
    },
    /// A name or a number refers to nothing.
    #[error("{place} refers to the {kind} {name}, which does not exist")]
    Unknown {
        /// The part of the model that holds the reference.
        place: String,
        /// `variable`, `label` or `location`.
        kind: &'static str,
        /// The name or the number.
        name: String,
    },
    /// A variable, a label or a location has the empty name.
    #[error("a {kind} has an empty name")]
    Unnamed {
        /// `variable`, `label` or `location`.
        kind: &'static str,
    },
    /// A game has too many goals for its objective, or none.
    #[error("the objective {objective} cannot have {found} goals")]
    GoalCount {
        /// The objective.
        objective: super::Objective,
        /// The number of goals.
        found: usize,
    },
    /// An automaton has no location, or a network has no component.
    #[error("`{name}` has no location")]
    NoLocation {
        /// The automaton or the network.
        name: String,
    },
    /// A network has no initial location to build its product from.
    #[error("the initial set of `{name}` is empty")]
    NoInitialLocation {
        /// The network.
        name: String,
    },
    /// A set of states belongs to an automaton with another number of locations.
    #[error("the set has {found} locations, but the automaton has {expected}")]
    SetSize {
        /// The automaton's number of locations.
        expected: usize,
        /// The set's.
        found: usize,
    },
    /// The model is larger than allowed.
    #[error("the model has more than {limit} {kind}")]
    TooLarge {
        /// `variables`, `locations` or `edges`.
        kind: &'static str,
        /// The largest number allowed.
        limit: usize,
    },
    /// A rate depends on the state, so the model is no linear hybrid automaton.
    #[error("a flow is affine: it depends on the state through `{variable}`")]
    AffineFlow {
        /// The number of the component that has the flow.
        component: usize,
        /// The number of its location there.
        location: usize,
        /// The variable whose value it reads.
        variable: String,
    },
    /// A controllable edge says nothing about a variable, and nobody has said who picks its value.
    #[error("the controllable jump `{label}` from `{location}` leaves `{variable}` unmentioned, and so free")]
    FreeAfterJump {
        /// The number of the edge.
        edge: usize,
        /// Its label.
        label: String,
        /// Its source.
        location: String,
        /// The variable.
        variable: String,
    },
}

impl ModelError {
    pub(super) fn check_index(
        index: usize,
        count: usize,
        kind: &'static str,
        place: impl FnOnce() -> String,
    ) -> Result<(), Self> {
        if index < count { Ok(()) } else { Err(Self::Unknown { place: place(), kind, name: index.to_string() }) }
    }

    pub(super) fn check_dimension(used: usize, count: usize, place: impl FnOnce() -> String) -> Result<(), Self> {
        used.checked_sub(1).map_or(Ok(()), |last| Self::check_index(last, count, "variable", place))
    }
}
