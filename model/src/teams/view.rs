//! The game that a team plays.

use nnc_polyhedra::{BigRational, Constraint, Variable};

use super::{Team, Teamwork};
use crate::model::{
    Automaton, AutomatonBuilder, Edge, Formula, Game, Kept, Logic, ModelError, NetworkProblem, Objective, Outcomes,
    SafetyProblem, Transformation, Unseen, Update, fresh,
};
use crate::transform::extended;

impl Teamwork<'_> {
    /// A name for each team: that of the first members that it alone has.
    pub fn names(&self) -> Vec<String> {
        const MOST_MEMBERS: usize = 3;
        let mut names: Vec<String> = Vec::new();
        for team in &self.split.teams {
            let own: Vec<usize> = team.members.iter().copied().filter(|&it| self.teams_of[it].len() == 1).collect();
            let telling = if own.is_empty() { &team.members } else { &own }.iter().take(MOST_MEMBERS);
            let name = telling.map(|&it| self.wiring().members[it].name.as_str()).collect::<Vec<_>>().join("_");
            names.push(fresh(name, |name| names.iter().any(|taken| taken == name)));
        }
        names
    }

    /// The view of a team, under a name. Its unsafe states are those outside the promise.
    ///
    /// # Errors
    /// If its product cannot be built.
    pub fn view(&self, number: usize, name: &str) -> Result<Game, ModelError> {
        let (team, wiring) = (&self.split.teams[number], self.wiring());
        let kept = self.kept(team);
        let is_taken = |label: usize| !self.is_command(label) || self.givers(label).next().is_some();
        let network = kept.network(&is_taken, wiring.keeps_affine_flows)?;
        let problem: NetworkProblem =
            kept.problem(&self.game.problem, &network, kept.promise(&team.promise).negated())?;
        let SafetyProblem { automaton, mut unsafe_states } = problem.on(&problem.composer()?.finish()?)?;

        let mut builder = AutomatonBuilder::from(&automaton);
        builder.rename(name).edges_mut().clear();
        let mut commands: Vec<usize> = team.commands.iter().map(|&it| builder.label(&wiring.labels[it])).collect();
        let mut foreign = self.unowned_changes(team, &kept, &automaton);
        for edge in automaton.edges() {
            let label = edge.label().map(|it| &automaton.labels()[it]);
            let label = label.and_then(|name| wiring.labels.iter().position(|it| it == name));
            if label.is_none_or(|label| !self.is_command(label) || team.commands.contains(&label)) {
                builder.edges_mut().push(edge.clone());
            }
            foreign.extend(self.is_also_foreign(number, label).then(|| edge.clone()));
        }
        let others = fresh("elsewhere", |name| automaton.find_label(name).is_some());
        for edge in &foreign {
            builder.edge(edge.source(), edge.target(), Some(&others), edge.guard(), edge.update().clone());
        }
        let record = (!foreign.is_empty()).then(|| Transformation::Teammates { label: builder.label(&others) });
        if let Some(round) = self.split.round.as_ref().filter(|_| self.takes_turns(team)) {
            let clock = add_round(&mut builder, &automaton, team, round, &mut commands);
            unsafe_states = unsafe_states.map(|values| values | clock.greater_than(round));
        }
        let (view, safety) = (builder.build()?, (Objective::Safety, &[][..]));
        let game = Unseen::new(&view, &self.game.disturbances).game(
            &commands,
            unsafe_states,
            |_| Some(Outcomes::Adversarial),
            safety,
        )?;
        Ok(game.with_provenance(record.into_iter().collect()))
    }

    pub(super) fn kept<'k>(&'k self, team: &'k Team) -> Kept<'k> {
        let value = |variable: usize| Variable(self.wiring().dimension() + variable);
        let assumed = team.assumptions.iter();
        let bounds =
            assumed.flat_map(|it| [value(it.variable).at_least(&it.low), value(it.variable).at_most(&it.high)]);
        Kept::new(self.wiring(), &team.members, self.variables_of(team)).assuming(bounds.collect())
    }

    pub(super) fn is_command(&self, label: usize) -> bool {
        self.game.controllable.contains(&label)
    }

    /// The teams that may give a command.
    pub(super) fn givers(&self, label: usize) -> impl Iterator<Item = usize> {
        (0..self.split.teams.len()).filter(move |&team| self.split.teams[team].commands.contains(&label))
    }

    pub(super) fn takes_turns(&self, team: &Team) -> bool {
        !team.moments.is_empty() || team.promise.mentions(self.wiring().dimension())
    }

    /// Whether another team may bring about a jump with this label: as its command, or as its way on.
    fn is_also_foreign(&self, team: usize, label: Option<usize>) -> bool {
        let is_shared = |member: &usize| self.teams_of[*member].len() > 1;
        match label {
            Some(label) if self.is_command(label) => self.givers(label).any(|other| other != team),
            Some(label) => self.wiring().participants[label].iter().any(is_shared),
            None => self.split.teams[team].members.iter().any(is_shared),
        }
    }

    /// A variable that nobody owns may change at any jump outside the team. That is nothing new if it is a plain input.
    fn unowned_changes(&self, team: &Team, kept: &Kept<'_>, view: &Automaton) -> Vec<Edge> {
        let wiring = self.wiring();
        let owned = self.variables_of(team).into_iter().zip(0..).filter(|&(variable, _)| wiring.is_owned[variable]);
        let owned: Vec<usize> = owned.map(|(_, place)| place).collect();
        let is_state = |name: &String| !self.game.disturbances.contains(name);
        let is_unowned =
            |variable: usize| view.variables().get(variable).is_some_and(is_state) && !owned.contains(&variable);
        let has_any = |it: &Constraint| it.variables().any(is_unowned);
        let is_mixed =
            |it: &Formula| it.atoms().any(has_any) && !it.as_atom().is_some_and(|it| it.variables().all(is_unowned));
        let in_locations = view.locations().iter().any(|location| {
            location.flow().iter().any(has_any)
                || location.invariant().conjuncts().iter().any(is_mixed)
                || location.affine().iter().flat_map(|it| it.constraints.iter()).any(|it| {
                    it.joint(view.dimension()).variables().any(|variable| is_unowned(variable % view.dimension()))
                })
        });
        let in_edges = view.edges().iter().any(|it| it.guard().atoms().chain(it.update().constraints()).any(has_any));
        let promise = kept.promise(&team.promise);
        let is_promised = (0..view.dimension()).any(|variable| is_unowned(variable) && promise.mentions(variable));
        if !(in_locations || in_edges || is_promised) {
            return Vec::new();
        }
        let update = Update::new([]).keeping(view.dimension(), owned.iter().copied());
        (0..view.locations().len()).map(|at| Edge::new(at, at, None, true, update.clone())).collect()
    }
}

impl Kept<'_> {
    /// A promise in a view's terms. The time within the round comes after its variables.
    fn promise(&self, promise: &Logic) -> Logic {
        let round = self.wiring.dimension();
        let place = |variable: usize| if variable == round { self.variables.len() } else { self.place(variable) };
        let at = |component, location| {
            let component = self.members.iter().position(|&it| it == component).expect("it has been checked");
            Logic::At { component, location }
        };
        promise.map(&|formula| formula.map_atoms(|atom| atom.rename(place)), &at)
    }
}

/// Adds the time within the round, and the command that starts the next. Each team does that at the very same moments.
fn add_round(
    builder: &mut AutomatonBuilder,
    view: &Automaton,
    team: &Team,
    round: &BigRational,
    commands: &mut Vec<usize>,
) -> Variable {
    let clock = builder.variable(fresh("in_round", |name| view.find_variable(name).is_some()));
    builder.set_initial(&view.initial().map(|values| values & clock.equals(0)));
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), clock.at_least(0), clock.equals(1));
    }
    if !team.moments.is_empty() {
        let is_its_turn = Formula::any(team.moments.iter().map(|moment| clock.equals(moment)));
        for edge in builder.edges_mut().iter_mut().filter(|it| it.label().is_some_and(|it| commands.contains(&it))) {
            *edge = Edge::new(
                edge.source(),
                edge.target(),
                edge.label(),
                edge.guard() & &is_its_turn,
                edge.update().clone(),
            );
        }
    }
    let label = fresh("next_round", |name| view.find_label(name).is_some());
    let restart = Update::assign(builder.dimension(), [(clock, 0)]);
    for location in 0..view.locations().len() {
        builder.edge(location, location, Some(&label), clock.equals(round), restart.clone());
    }
    commands.push(builder.label(&label));
    clock
}
