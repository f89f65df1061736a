//! A game without its disturbances. They may take any value at any moment, so they are no part of a state.
//!
//! The environment has whatever some value allows. The controller, which never sees them, has only what all allow.

use nnc_polyhedra::Constraint;

use super::{
    Automaton, AutomatonBuilder, Edge, Formula, Game, Location, ModelError, Objective, Outcomes, StateSet, Update,
    eliminate, projection,
};

/// An automaton, and which of its variables are disturbances.
pub(crate) struct Unseen<'a> {
    automaton: &'a Automaton,
    /// The new number of each variable. The disturbances come last.
    places: Vec<usize>,
    /// The number of the others.
    kept: usize,
}

impl<'a> Unseen<'a> {
    pub fn new(automaton: &'a Automaton, disturbances: &[String]) -> Self {
        let is_unseen = |variable: &usize| disturbances.contains(&automaton.variables()[*variable]);
        let (unseen, kept): (Vec<usize>, Vec<usize>) = (0..automaton.dimension()).partition(is_unseen);
        let mut places = vec![0; automaton.dimension()];
        kept.iter().chain(&unseen).zip(0..).for_each(|(&variable, place)| places[variable] = place);
        Self { automaton, places, kept: kept.len() }
    }

    fn has_none(&self) -> bool {
        self.kept == self.places.len()
    }

    /// The game on the automaton with these parts.
    pub fn game(
        &self,
        controllable: &[usize],
        unsafe_states: StateSet,
        outcomes: impl FnOnce(&Automaton) -> Option<Outcomes>,
        (objective, goals): (Objective, &[StateSet]),
    ) -> Result<Game, ModelError> {
        let automaton = if self.has_none() { self.automaton.clone() } else { self.without_them(controllable)? };
        let outcomes = outcomes(&automaton);
        let is_command = |edge: &&Edge| edge.label().is_some_and(|label| controllable.contains(&label));
        let mut commands =
            self.automaton.edges().iter().filter(is_command).filter(|_| outcomes == Some(Outcomes::Chosen));
        if let Some(variable) =
            commands.find_map(|it| it.update().constraints().iter().find_map(|it| self.first_in(it)))
        {
            return Err(self.fault(variable, "a command reads it, so the controller cannot choose the outcome"));
        }
        let goals = goals.iter().map(|goal| self.for_all(goal)).collect::<Result<Vec<_>, _>>()?;
        Game::new(automaton, controllable.iter().copied(), self.for_some(unsafe_states)?, outcomes)?
            .with_objective(objective, goals)
    }

    /// The states in which some value of the disturbances is in a set.
    pub fn for_some(&self, states: StateSet) -> Result<StateSet, ModelError> {
        if self.has_none() {
            return Ok(states);
        }
        states.formulas().iter().enumerate().map(|(location, formula)| self.somehow(location, formula)).collect()
    }

    /// The states in which all are.
    pub fn for_all(&self, states: &StateSet) -> Result<StateSet, ModelError> {
        if self.has_none() { Ok(states.clone()) } else { Ok(self.for_some(states.complement())?.complement()) }
    }

    fn fault(&self, variable: usize, cause: &'static str) -> ModelError {
        ModelError::Disturbance { name: self.automaton.variables()[variable].clone(), cause }
    }

    /// The first disturbance in a constraint, which may be over two copies of the variables.
    fn first_in(&self, constraint: &Constraint) -> Option<usize> {
        constraint.variables().map(|it| it % self.places.len()).find(|&it| self.places[it] >= self.kept)
    }

    fn first_among(&self, formula: &Formula) -> Option<usize> {
        formula.atoms().find_map(|atom| self.first_in(atom))
    }

    /// The conjuncts of a formula that have a disturbance, and the others in their new numbers.
    fn parts(&self, formula: &Formula) -> (Formula, Formula) {
        let (with, without): (Vec<_>, Vec<_>) =
            formula.conjuncts().iter().partition(|it| self.first_among(it).is_some());
        (Formula::all(with), self.renamed(&Formula::all(without)))
    }

    fn renamed(&self, formula: &Formula) -> Formula {
        formula.map_atoms(|atom| atom.rename(|variable| self.places[variable]))
    }

    /// What a location's invariant says of the disturbances.
    fn bounds(&self, location: usize) -> Formula {
        self.parts(self.automaton.locations()[location].invariant()).0
    }

    fn projected(&self, formula: &Formula) -> Result<Formula, ModelError> {
        let (with, without) = self.parts(formula);
        let sets = projection(&self.renamed(&with), self.kept, Vec::new())?;
        Ok(without & Formula::any(sets.into_iter().map(Formula::all)))
    }

    /// Where a formula holds for some value that a location allows.
    fn somehow(&self, location: usize, formula: &Formula) -> Result<Formula, ModelError> {
        if self.first_among(formula).is_none() {
            return Ok(self.renamed(formula));
        }
        let each = |part: &Formula| match self.first_among(part) {
            Some(_) => self.projected(&(part & self.bounds(location))),
            None => Ok(self.renamed(part)),
        };
        Ok(Formula::any(formula.without_negations().disjuncts().iter().map(each).collect::<Result<Vec<_>, _>>()?))
    }

    /// What constraints over two copies of the variables say of the others, if the disturbances keep within some bounds
    /// in the copy that starts at `offset`.
    fn without_them_in(
        &self,
        joint: Vec<Constraint>,
        bounds: &Formula,
        offset: usize,
    ) -> Result<Vec<Constraint>, ModelError> {
        let (dimension, mut all) = (self.places.len(), joint);
        if let Some(read) = all.iter().find_map(|constraint| self.first_in(constraint)) {
            let too_hard =
                || self.fault(read, "a flow or an update that reads it needs plain bounds on it, with no `|`");
            let atoms =
                bounds.conjuncts().iter().map(Formula::as_atom).collect::<Option<Vec<_>>>().ok_or_else(too_hard)?;
            all.extend(atoms.into_iter().map(|atom| atom.rename(|variable| offset + variable)));
            let mut unseen = (0..2 * dimension).filter(|it| self.places[it % dimension] >= self.kept);
            all = unseen.try_fold(all, eliminate).ok_or_else(too_hard)?;
        }
        Ok(all.iter().map(|it| it.rename(|at| at / dimension * self.kept + self.places[at % dimension])).collect())
    }

    fn without_them(&self, controllable: &[usize]) -> Result<Automaton, ModelError> {
        let (automaton, dimension) = (self.automaton, self.places.len());
        let mut builder = AutomatonBuilder::new(automaton.name());
        for (name, _) in automaton.variables().iter().zip(&self.places).filter(|(_, place)| **place < self.kept) {
            builder.variable(name);
        }
        automaton.labels().iter().for_each(|label| _ = builder.label(label));
        for (number, location) in automaton.locations().iter().enumerate() {
            let flow = self.without_them_in(location.joint_flow(dimension), &self.bounds(number), dimension)?;
            let own =
                Location::with_joint_flow(location.name(), self.projected(location.invariant())?, flow, self.kept);
            builder.locations_mut().push(if location.is_frontier() { own.as_frontier() } else { own });
            builder.initially(number, self.somehow(number, automaton.initial().at(number))?);
        }
        for edge in automaton.edges() {
            let (source, is_command) = (edge.source(), edge.label().is_some_and(|label| controllable.contains(&label)));
            let (guard, bounds) = match is_command && self.first_among(edge.guard()).is_some() {
                true => (!self.somehow(source, &!edge.guard())?, self.bounds(source)),
                false => (self.somehow(source, edge.guard())?, self.bounds(source) & self.parts(edge.guard()).0),
            };
            let update = Update::new(self.without_them_in(edge.update().constraints().to_vec(), &bounds, 0)?);
            builder.edges_mut().push(Edge::new(source, edge.target(), edge.label(), guard, update));
        }
        builder.build()
    }
}
