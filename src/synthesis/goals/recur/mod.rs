//! Recurrence: each goal at ever later times.
//!
//! A set of candidates shrinks. A *visit* is a state of a goal from which the controller can stay among the candidates
//! for one time unit, and a candidate remains if it can reach a visit to each goal. Without the time unit a goal state
//! would count itself, and so would a loop that takes no time.

mod history;

use std::slice;

use nnc_polyhedra::{AffineMap, Constraint, LinearExpr, PieceSet, Polyhedron, Region, Variable};

pub(crate) use self::history::{Elimination, eliminations};
use super::attractor::{Attractor, merged};
use super::pursuit::{Finish, Pursuit};
use crate::geometry::{Plant, States, merge, reach_through, subtract, within};
use crate::limits::Stop;
use crate::synthesis::blocked::{blocked, stay};
use crate::synthesis::goals::{Layer, Role, Surroundings, closed_ahead, outside, stalls};
use crate::synthesis::{Arena, Outcome};
use crate::transform::{VISIT_GAP, with_visit_clock};

/// The game with the time since a visit.
struct Timed<P> {
    arena: Arena<P>,
    /// It ends with the time unit. That bounds the states that matter, but would let the environment stop time.
    gap: Plant<P>,
}

/// States of a goal that can last for the time unit.
struct Lingering<P> {
    visits: States<P>,
    /// The layers by which they do.
    aftermath: Vec<Layer<P>>,
    /// If some states cannot: the states with the clock that were looked at, and those of them that last.
    tried: Option<[States<P>; 2]>,
}

/// What is known of one goal. The layers have one more variable, the time since the last visit.
struct Stage<P> {
    visits: States<P>,
    /// The states that can reach a visit.
    reaching: States<P>,
    /// How they do, once the time unit after the last visit has passed.
    approach: Vec<Layer<P>>,
    /// How the time unit after a visit to this goal is spent.
    aftermath: Vec<Layer<P>>,
}

impl<P: Polyhedron> Pursuit<'_, P> {
    /// The layers of the result are those of the game [with memory](crate::transform::with_memory).
    pub(crate) fn recur(&mut self) -> Outcome<P> {
        let mut candidates = self.safe.clone();
        let mut layers = Vec::new();
        let end = self.shrink(&mut candidates, &mut layers, None).err().unwrap_or(Finish::Fixpoint);
        self.shrunk(candidates, layers, end)
    }

    /// With a `history`, each step is noted in it, and the run ends once an initial state is lost.
    fn shrink(
        &mut self,
        candidates: &mut States<P>,
        layers: &mut Vec<Layer<P>>,
        mut history: Option<&mut Vec<Elimination<P>>>,
    ) -> Result<(), Finish<P>> {
        let (game, plant) = (self.arena.game(), self.arena.plant());
        let timed = Timed {
            arena: Arena::new(&with_visit_clock(game, false)),
            gap: Plant::new(with_visit_clock(game, true).automaton()),
        };
        let goals: Vec<States<P>> = game.goals().iter().map(|goal| plant.states(goal)).collect();
        let blocked: Vec<PieceSet<P>> = (plant.locations())
            .map(|location| Ok(blocked(self.arena, location, &self.options.budget)?.indexed()))
            .collect::<Result<_, Stop>>()?;
        let mut stages: Vec<Option<Stage<P>>> = goals.iter().map(|_| None).collect();
        let mut lasting = None;
        let mut unchanged = 0;
        for number in (0..goals.len()).cycle() {
            if (self.options.from_initial || history.is_some()) && self.initial.state_outside(candidates).is_some() {
                return Err(Finish::Lost(None));
            }
            if unchanged == goals.len() {
                break;
            }
            let budget = &self.options.budget;
            budget.check_iteration(self.iterations)?;
            let room = match &lasting {
                Some(room) => room,
                None => &*lasting.insert(self.lasting(candidates, &goals, &blocked)?),
            };
            let Lingering { visits, aftermath, tried } =
                self.lingering(&timed, merged(&goals[number].zip_with(room, Region::meet), budget)?, candidates)?;
            let stage = match stages[number].take().filter(|stage| stage.visits.same_set(&visits)) {
                Some(stage) => Stage { aftermath, ..stage },
                None => self.stage(visits, aftermath)?,
            };
            unchanged += 1;
            if candidates.state_outside(&stage.reaching).is_some() {
                *candidates = stage.reaching.clone();
                (lasting, unchanged) = (None, 0);
                self.note_losses(candidates)?;
                if let Some(history) = &mut history {
                    let hurried = tried.map(|[nearby, lasting]| self.without(&nearby, &lasting)).transpose()?;
                    history.push(Elimination { goal: number, losing: self.losing.clone(), hurried });
                }
            }
            stages[number] = Some(stage);
        }
        *layers = with_memory(stages.into_iter().flatten().collect(), plant.locations().len());
        Ok(())
    }

    /// The candidates from which the environment cannot win before the next jump.
    ///
    /// This only speeds things up, but without it a drift out of a goal would lose one time unit a round for ever.
    fn lasting(&self, candidates: &States<P>, goals: &[States<P>], blocked: &[PieceSet<P>]) -> Result<States<P>, Stop> {
        let (plant, budget) = (self.arena.plant(), &self.options.budget);
        let good: Vec<PieceSet<P>> = candidates.regions().iter().map(Region::indexed).collect();
        let regions = self.workers.try_map(plant.locations(), |location| {
            let (scene, own) =
                (Surroundings { arena: self.arena, location, good: &good, budget }, candidates.at(location));
            let (mut commanded, mut evading) = (PieceSet::default(), Vec::new());
            for piece in own.pieces() {
                evading.extend(scene.threatened(piece)?);
                for choice in self.arena.moves(location) {
                    scene.commanded(choice, piece)?.into_iter().for_each(|part| _ = commanded.absorb(part));
                }
            }
            let mut waiting = Vec::new();
            for piece in own.pieces() {
                waiting.extend(outside(&[&commanded], piece.clone(), budget)?);
            }
            let waiting = merge(plant.dimension(), waiting, budget)?;
            for piece in waiting.pieces() {
                evading.extend(scene.leaking(piece, &good[location])?);
            }
            for piece in within(&blocked[location], waiting.pieces().iter().cloned()) {
                evading.extend(stalls(plant, location, &piece).into_iter().map(|stall| stall.piece));
            }
            for goal in goals {
                let astray = subtract(&waiting, goal.at(location), budget)?;
                evading.extend_from_slice(stay(plant.flow(location), &astray).pieces());
            }
            if evading.is_empty() {
                return Ok(own.clone());
            }
            let evading = Region::from_pieces(plant.dimension(), evading);
            subtract(own, &reach_through(plant.flow(location), &evading, &waiting, budget)?, budget)
        });
        Ok(regions?.into_iter().collect())
    }

    /// The part of `target` that can stay in `room` for the time unit.
    fn lingering(&mut self, timed: &Timed<P>, target: States<P>, room: &States<P>) -> Result<Lingering<P>, Finish<P>> {
        let dimension = self.arena.plant().dimension();
        let clock = Variable(dimension);
        let lift = |states: &States<P>, time| {
            states.regions().iter().map(|region| lifted(region, &time)).collect::<States<P>>()
        };
        let start = lift(&target, clock.equals(0));
        let nearby = self.around_reachable(&timed.gap, &start)?;
        let near = |time| lift(room, time).zip_with(&nearby, Region::meet);
        let mut attractor = Attractor::new(&timed.arena, &near(clock.less_than(VISIT_GAP)), self.margin);
        attractor.grant(&near(clock.equals(VISIT_GAP)), Role::Goal);
        while !attractor.covers(&start) {
            if attractor.is_done() {
                let values = (0..dimension).map(|variable| Variable(variable).into()).chain([LinearExpr::from(0)]);
                let at_start = AffineMap::new(dimension, values.collect());
                let flat = |won: &Region<P>| {
                    Region::from_pieces(dimension, won.pieces().iter().map(|it| it.preimage(&at_start)))
                };
                let won = attractor.won();
                let lingering: States<P> = won.regions().iter().map(flat).collect();
                let visits = merged(&target.zip_with(&lingering, Region::meet), &self.options.budget)?;
                return Ok(Lingering { visits, aftermath: attractor.layers, tried: Some([nearby, won]) });
            }
            self.sweep(&mut attractor)?;
        }
        Ok(Lingering { visits: target, aftermath: attractor.layers, tried: None })
    }

    fn stage(&mut self, visits: States<P>, aftermath: Vec<Layer<P>>) -> Result<Stage<P>, Finish<P>> {
        let mut attractor = Attractor::new(self.arena, &self.safe, self.margin);
        attractor.grant(&self.with_first_moments(&visits), Role::Goal);
        while !attractor.is_done() {
            self.sweep(&mut attractor)?;
        }
        let late = Variable(self.arena.plant().dimension()).at_least(VISIT_GAP);
        let approach = attractor.layers.iter().map(|layer| layer.map(|region| lifted(region, &late))).collect();
        Ok(Stage { visits, reaching: attractor.won(), approach, aftermath })
    }

    /// A controller must note its visit to a goal, so with a margin the target gets a first moment for that.
    fn with_first_moments(&self, target: &States<P>) -> States<P> {
        let Some(margin) = self.margin else { return target.clone() };
        let closed = |(location, region): (usize, &Region<P>)| {
            let mut kept = PieceSet::default();
            for piece in region.pieces() {
                let is_harmless = |entry: &P| {
                    within(&self.safe.at(location).indexed(), [entry.clone()]).all(|part| kept.covers(&part))
                };
                let part = closed_ahead(self.arena.plant().flow(location), piece, margin, is_harmless);
                kept.absorb(part);
            }
            Region::from_pieces(region.dimension(), kept.pieces().cloned())
        };
        target.regions().iter().enumerate().map(closed).collect()
    }
}

/// The region with one more variable, which satisfies a constraint.
fn lifted<P: Polyhedron>(region: &Region<P>, time: &Constraint) -> Region<P> {
    let dimension = region.dimension() + 1;
    Region::from_pieces(
        dimension,
        region.pieces().iter().map(|piece| piece.resize(dimension).constrain(slice::from_ref(time))),
    )
}

/// The layers of the game with memory. The aftermath of a visit takes place in the copy for the next goal.
fn with_memory<P>(stages: Vec<Stage<P>>, locations: usize) -> Vec<Layer<P>> {
    let highest = stages.iter().flat_map(|stage| &stage.approach).map(|layer| layer.rank).max().unwrap_or(0);
    let (count, mut layers) = (stages.len(), Vec::new());
    for (number, Stage { approach, aftermath, .. }) in stages.into_iter().enumerate() {
        layers
            .extend(approach.into_iter().map(|layer| Layer { location: number * locations + layer.location, ..layer }));
        let first = (number + 1) % count * locations;
        let before_gap = aftermath.into_iter().filter(|layer| layer.role != Role::Goal);
        layers.extend(before_gap.map(|layer| Layer {
            rank: highest + layer.rank,
            location: first + layer.location,
            ..layer
        }));
    }
    layers.sort_by_key(|layer| layer.rank);
    layers
}
