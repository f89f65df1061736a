//! Checking that a controller achieves its goal, by induction on the ranks of its layers.

use nnc_polyhedra::{PieceSet, Poly, Polyhedron, Region, Variable};

use super::Below;
use crate::controller::{Command, Controller, ControllerError, Flaw};
use crate::geometry::{State, within};
use crate::limits::Budget;
use crate::model::{Objective, unchanged};
use crate::synthesis::blocked::{blocked, stay};
use crate::synthesis::{Layer, Move, Role, Surroundings, outside, stalls};
use crate::transform::VISIT_GAP;

type Result<T = ()> = std::result::Result<T, ControllerError>;

/// The check of the states of one layer that no lower one holds.
struct Check<'a> {
    controller: &'a Controller<Poly>,
    /// Its good states are those to which a jump may lead.
    scene: Surroundings<'a, Poly>,
    role: Role,
    pieces: Vec<Poly>,
    /// The states of the location that have this rank or a lower one.
    inside: &'a PieceSet<Poly>,
}

impl Controller<Poly> {
    pub(in crate::controller) fn check_ranks(&self, budget: &Budget) -> Result {
        let all = self.each_layer(budget, &mut |check| check.all())?;
        for (location, region) in self.winning.regions().iter().enumerate() {
            self.require_cover(location, Flaw::Unranked, region.pieces(), &[&all.0[location]])?;
        }
        Ok(())
    }

    /// Visits the layers by rank, and returns their union.
    fn each_layer(&self, budget: &Budget, visit: &mut dyn FnMut(&Check<'_>) -> Result) -> Result<Below<Poly>> {
        let layers = self.ranks.as_ref().map_or(&[][..], |ranks| &ranks.layers);
        let winning: Vec<PieceSet<Poly>> = self.winning.regions().iter().map(Region::indexed).collect();
        let (mut below, mut up_to) = (Below::nothing(&self.arena), Below::nothing(&self.arena));
        for rank in layers.chunk_by(|a, b| a.rank == b.rank) {
            up_to.add(rank);
            for layer @ &Layer { location, role, .. } in rank {
                let mut pieces = Vec::new();
                for piece in layer.pieces() {
                    pieces.extend(outside(&[&below.0[location]], piece.clone(), budget)?);
                }
                if role != rank[0].role {
                    self.rule_out(location, Flaw::Unranked, &pieces)?;
                }
                let good = match role {
                    Role::Goal => &winning,
                    Role::Advance => &below.0,
                    Role::Hold => &up_to.0,
                };
                let scene = Surroundings { arena: &self.arena, location, good, budget };
                visit(&Check { controller: self, scene, role, pieces, inside: &up_to.0[location] })?;
            }
            below.add(rank);
        }
        Ok(below)
    }

    /// Fails if one of the pieces, which show a flaw, has a point.
    fn rule_out(&self, location: usize, flaw: Flaw, pieces: &[Poly]) -> Result {
        let Some(values) = pieces.iter().find_map(Polyhedron::any_point) else { return Ok(()) };
        let state = State { location, values }.display(self.game().automaton()).to_string();
        Err(ControllerError::Flawed { flaw, state })
    }

    fn require_cover(&self, location: usize, flaw: Flaw, pieces: &[Poly], cover: &[&PieceSet<Poly>]) -> Result {
        let point = pieces.iter().find_map(|piece| PieceSet::point_outside(cover, piece));
        let point = point.map(|point| Poly::from_generators(self.dimension(), &[point]));
        self.rule_out(location, flaw, point.as_slice())
    }
}

impl Check<'_> {
    fn rule_out(&self, flaw: Flaw, pieces: &[Poly]) -> Result {
        self.scene.budget.check()?;
        self.controller.rule_out(self.scene.location, flaw, pieces)
    }

    fn require_cover(&self, flaw: Flaw, pieces: &[Poly], cover: &[&PieceSet<Poly>]) -> Result {
        self.scene.budget.check()?;
        self.controller.require_cover(self.scene.location, flaw, pieces, cover)
    }

    fn within(&self, set: &PieceSet<Poly>) -> Vec<Poly> {
        within(set, self.pieces.iter().cloned()).collect()
    }

    fn permitted(&self, command: &Command<Poly>) -> Vec<Poly> {
        let commands = self.controller.commands(self.scene.location);
        let at = commands.iter().position(|other| std::ptr::eq(other, command)).expect("it is of this location");
        self.within(self.controller.lookups(self.scene.location).permitted[at].set())
    }

    fn all(&self) -> Result {
        let game = self.controller.game();
        let plant = self.scene.arena.plant();
        let location = self.scene.location;
        let (objective, lookups) = (game.objective(), self.controller.lookups(location));
        self.require_cover(Flaw::Unsafe, &self.pieces, &[&plant.invariant(location).indexed()])?;
        match (self.role, objective) {
            (Role::Advance, _) => {}
            (Role::Goal, Objective::Reach) => return self.lies_in_goal(0),
            (Role::Goal, Objective::Recur) => self.notes_a_visit()?,
            (Role::Hold, Objective::Stay) => self.lies_in_goal(0)?,
            (Role::Hold, Objective::Reach) => self.runs_out_of_time()?,
            (Role::Goal, Objective::Safety | Objective::Stay) | (Role::Hold, Objective::Safety | Objective::Recur) => {
                self.rule_out(Flaw::Unranked, &self.pieces)?
            }
        }
        self.rule_out(
            Flaw::Unsafe,
            &self.within(&plant.region(location, game.unsafe_states().at(location)).indexed()),
        )?;
        let jump_flaw = if self.role == Role::Advance { Flaw::NoProgress } else { Flaw::Jump };
        self.pieces.iter().try_for_each(|piece| self.rule_out(jump_flaw, &self.scene.threatened(piece)?))?;
        self.commands()?;

        let any_permitted: Vec<_> =
            lookups.permitted.iter().map(|lookup| lookup.set()).chain([lookups.wait.set()]).collect();
        self.require_cover(Flaw::Stuck, &self.pieces, &any_permitted)?;
        self.require_cover(Flaw::Stuck, &self.pieces, &[lookups.wait.set(), lookups.acting.set()])?;
        self.waiting(&self.within(lookups.wait.set()))
    }

    fn lies_in_goal(&self, number: usize) -> Result {
        let (goal, location) = (&self.controller.game().goals()[number], self.scene.location);
        let goal = self.scene.arena.plant().region(location, goal.at(location));
        self.require_cover(Flaw::NotInGoal, &self.pieces, &[&goal.indexed()])
    }

    /// The states are in the goal that is due, late enough, and nothing can happen but the turn to the next goal.
    fn notes_a_visit(&self) -> Result {
        let game = self.controller.game();
        let plant = self.scene.arena.plant();
        let location = self.scene.location;
        let Some(memory) = game.provenance().memory() else { return self.rule_out(Flaw::Unranked, &self.pieces) };
        let due = memory.goal_of(location);
        self.lies_in_goal(due)?;
        let too_early = [Variable(memory.clock).less_than(VISIT_GAP)];
        self.rule_out(
            Flaw::NotInGoal,
            &self.pieces.iter().map(|piece| piece.constrain(&too_early)).collect::<Vec<_>>(),
        )?;
        self.rule_out(Flaw::NoProgress, &self.within(self.controller.lookups(location).wait.set()))?;
        for edge in self.scene.arena.uncontrollable_edges(location) {
            self.rule_out(Flaw::NoProgress, &self.within(&plant.enabled(edge).indexed()))?;
        }
        for command in self.controller.commands(location) {
            let turns = |&edge: &usize| memory.goal_of(plant.target(edge)) == (due + 1) % game.goals().len();
            if command.label != memory.label || !command.edges.iter().all(turns) {
                self.rule_out(Flaw::NoProgress, &self.permitted(command))?;
            }
        }
        Ok(())
    }

    /// A play cannot stay in these states for ever, since the time left falls and must not run out.
    fn runs_out_of_time(&self) -> Result {
        let (plant, location) = (self.scene.arena.plant(), self.scene.location);
        let falls = self.controller.game().provenance().deadline_clock().is_some_and(|clock| {
            let kept = unchanged(clock, plant.dimension());
            plant.flow(location).rates().entails(&Variable(clock).equals(-1))
                && self.pieces.iter().all(|piece| piece.entails(&Variable(clock).at_least(0)))
                && plant
                    .outgoing(location)
                    .iter()
                    .all(|&edge| plant.automaton().edges()[edge].update().constraints().contains(&kept))
        });
        if falls { Ok(()) } else { self.rule_out(Flaw::NoProgress, &self.pieces) }
    }

    fn commands(&self) -> Result {
        let flaw = if self.role == Role::Advance { Flaw::NoProgress } else { Flaw::Command };
        for command in self.controller.commands(self.scene.location) {
            let choice = Move { edges: command.edges.clone() };
            for part in self.permitted(command) {
                let good: PieceSet<Poly> = self.scene.commanded(&choice, &part)?.into_iter().collect();
                self.require_cover(flaw, &[part], &[&good])?;
            }
        }
        Ok(())
    }

    fn waiting(&self, pieces: &[Poly]) -> Result {
        let (plant, location) = (self.scene.arena.plant(), self.scene.location);
        let wait = self.controller.lookups(location).wait.set();
        for piece in pieces {
            self.rule_out(Flaw::Late, &self.scene.leaking(piece, self.inside)?)?;
            for exit in plant.exits(location, piece).iter().filter(|exit| exit.is_inside) {
                self.rule_out(Flaw::NoTimeToWait, &self.scene.leaking_through(piece, exit, wait)?)?;
            }
        }
        if self.role == Role::Hold || pieces.is_empty() {
            return Ok(());
        }
        let region = Region::from_pieces(plant.dimension(), pieces.iter().cloned());
        self.rule_out(Flaw::Idle, stay(plant.flow(location), &region).pieces())?;
        for piece in blocked(self.scene.arena, location, self.scene.budget)?.meet(&region).pieces() {
            self.rule_out(
                Flaw::Idle,
                &stalls(plant, location, piece).into_iter().map(|it| it.piece).collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    }
}
