//! The plant under its controller, as an automaton that any verifier can check.
//!
//! Making the states in which the controller waits an invariant would hide its faults by stopping time. Instead each
//! location becomes a *hub*, where nothing moves and all jumps happen, and a *cell* for each piece in which the
//! controller waits, where time passes. A wrong controller then reaches a forbidden state of a hub.

use lha_model::shapes::formula_of;
use nnc_polyhedra::{BigRational, Constraint, Polyhedron, Region, Variable};
use rustc_hash::FxHashSet;

use super::Controller;
use crate::formats::SafetyProblem;
use crate::geometry::{meeting, merge, singleton, subtract, within};
use crate::limits::{Budget, Stop};
use crate::model::{AutomatonBuilder, Formula, Location, Update, fresh};

impl<P: Polyhedron> Controller<P> {
    /// An automaton whose hubs reach exactly the states of the runs that the controller allows.
    ///
    /// The hubs have the numbers and names of the game's locations. Forbidden are the unsafe states, and those in
    /// which the controller may neither wait nor act. A run that reaches its goal goes on to a sink. That shows
    /// safety, and says nothing of progress. Affine flows have the rates of their cells, so more is reached,
    /// unless the game was solved a period at a time. They then stay as they are, and two variables hold the memory.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn closed_loop(&self, budget: &Budget) -> Result<SafetyProblem, Stop> {
        if let Some(steps) = &self.steps {
            return super::stepwise_loop::closed_loop(steps, budget);
        }
        if self.game().objective().ends_in_goal() {
            return self.until_arrival().closed_loop(budget);
        }
        let plant = self.arena.plant();
        let automaton = self.game().automaton();
        let dimension = self.dimension();
        let mut builder = AutomatonBuilder::from(automaton);
        builder.rename(format!("{}_closed_loop", automaton.name())).edges_mut().clear();
        builder.set_initial(&automaton.initial().intersection(&automaton.invariants()));
        for hub in builder.locations_mut() {
            *hub = Location::new(hub.name(), true, (0..dimension).map(|variable| Variable(variable).equals(0)));
        }
        let (mut forbidden, mut names) = (Vec::new(), FxHashSet::default());
        for hub in plant.locations() {
            let covered = self.wait.at(hub).union(&self.surely_served(hub, budget)?);
            let unsafe_states = plant.region(hub, self.game().unsafe_states().at(hub));
            let bad = subtract(plant.invariant(hub), &covered, budget)?.union(&unsafe_states);
            forbidden.push(formula_of(&merge(dimension, bad.pieces().iter().cloned(), budget)?));
            self.add_cells(&mut builder, hub, &mut names);
            self.add_crossings(&mut builder, hub, budget)?;
            self.add_jumps(&mut builder, hub, budget)?;
        }
        forbidden.resize(builder.locations_mut().len(), false.into());
        let automaton = builder.build().expect("the names are distinct, and the parts come from an automaton");
        Ok(SafetyProblem { automaton, unsafe_states: forbidden.into() })
    }

    /// A cell is entered in its piece only: from a missing face, a run could slide past a state where it must act.
    fn add_cells(&self, builder: &mut AutomatonBuilder, hub: usize, names: &mut FxHashSet<String>) {
        let (automaton, keep) = (self.game().automaton(), Update::identity(self.dimension()));
        let location = &automaton.locations()[hub];
        let parts = self.wait.at(hub).pieces().iter().flat_map(|piece| self.arena.plant().parts(hub, piece));
        for (number, (piece, flow)) in parts.enumerate() {
            let name = fresh(format!("{}_wait_{number}", location.name()), |name| {
                automaton.find_location(name).is_some() || !names.insert(name.to_owned())
            });
            let rates = if location.affine().is_some() {
                flow.rates().constraints().into_owned()
            } else {
                location.flow().to_vec()
            };
            let cell = builder.location(&name, formula(&piece.closure()), rates);
            builder.edge(hub, cell, None, formula(&piece), keep.clone());
            builder.edge(cell, hub, None, location.invariant(), keep.clone());
        }
    }

    /// A piece without some face has no first point, so time carries a run into it by a jump.
    fn add_crossings(&self, builder: &mut AutomatonBuilder, hub: usize, budget: &Budget) -> Result<(), Stop> {
        let plant = self.arena.plant();
        let dimension = self.dimension();
        let wait = self.wait.at(hub);
        let origin = singleton::<P>(&vec![BigRational::default(); dimension]);
        let way = |variable: usize| Variable(dimension + variable) - Variable(variable);
        let pieces = wait.union(&subtract(plant.invariant(hub), wait, budget)?);
        for (piece, flow) in &pieces.pieces().iter().flat_map(|piece| plant.parts(hub, piece)).collect::<Vec<_>>() {
            budget.check()?;
            let ways = origin.positive_post_flow(flow.rates());
            let step: Vec<Constraint> = ways.constraints().iter().map(|it| it.substitute(way)).collect();
            let faces = flow.now(piece).into_iter().flat_map(|entering| entering.difference(piece));
            for guard in merge(dimension, within(self.lookups(hub).wait.set(), faces), budget)?.pieces() {
                builder.edge(hub, hub, None, formula(guard), arriving(&step, piece));
            }
        }
        Ok(())
    }

    fn add_jumps(&self, builder: &mut AutomatonBuilder, hub: usize, budget: &Budget) -> Result<(), Stop> {
        let (plant, automaton) = (self.arena.plant(), self.game().automaton());
        let mut add = |number: usize, guard: Formula, target: &P| {
            let edge = &automaton.edges()[number];
            let label = edge.label().map(|label| automaton.labels()[label].as_str());
            builder.edge(
                hub,
                edge.target(),
                label,
                edge.guard() & guard,
                arriving(edge.update().constraints(), target),
            );
        };
        for edge in self.arena.uncontrollable_edges(hub) {
            plant.invariant(plant.target(edge)).pieces().iter().for_each(|target| add(edge, true.into(), target));
        }
        for command in self.commands(hub) {
            let given = self.where_given(command, budget)?;
            for (&edge, piece) in command.edges.iter().flat_map(|e| given.pieces().iter().map(move |p| (e, p))) {
                budget.check()?;
                let allowed = match self.arena.controller_picks(edge) {
                    false => plant.invariant(plant.target(edge)).clone(),
                    true => {
                        let (winning, outcomes) =
                            (self.lookups(plant.target(edge)).winning.set(), plant.post(edge, piece));
                        let near = outcomes.iter().flat_map(|outcomes| meeting(winning, outcomes));
                        Region::from_pieces(self.dimension(), near.map(|(_, good)| good.clone())).merged()
                    }
                };
                allowed.pieces().iter().for_each(|target| add(edge, formula(piece), target));
            }
        }
        Ok(())
    }
}

fn formula<P: Polyhedron>(piece: &P) -> Formula {
    formula_of(&piece.clone().into())
}

/// The update with the new values held to a piece.
fn arriving<P: Polyhedron>(update: &[Constraint], target: &P) -> Update {
    let bounds = target.constraints();
    Update::new(update.iter().cloned().chain(bounds.iter().map(|bound| bound.rename(|v| target.dimension() + v))))
}
