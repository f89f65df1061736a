//! The values that the clocks and the queue of a sampled controller with a delay can have together.
//!
//! Most values never occur: a command is given only at a tick, and a queue holds only whole numbers. Those that do form
//! a few convex *phases* in each location. Solving each phase apart skips the rest, and keeps the pieces of one queue
//! from being compared with those of another.

use nnc_polyhedra::{PieceSet, Poly, Polyhedron};

use crate::geometry::Plant;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::transform::Timing;

/// With more than these in all locations, the game is better solved as a whole.
const MOST_PHASES: usize = 8192;

/// For each location, sets that bound only those variables. No step leaves their union, and time leaves none of them.
///
/// They hold the initial states, and each state of the plant with the controller as it starts.
pub(super) struct Phases(pub Vec<PieceSet<Poly>>);

impl Phases {
    /// `None` unless a command can still be on its way at a tick, or if they are too many.
    pub fn of(game: &Game, budget: &Budget) -> Result<Option<Self>, Stop> {
        if !Timing::of(game).delay_can_last_a_period() {
            return Ok(None);
        }
        let (plant, provenance) = (Plant::<Poly>::new(game.automaton()), game.provenance());
        let clocks = provenance.known_clocks().into_iter().map(|(clock, _)| clock);
        let queue = provenance.queue().into_iter().flat_map(|queue| queue.first..=queue.has_arrived());
        let own: Vec<usize> = clocks.chain(queue).collect();
        let others: Vec<usize> = (0..plant.dimension()).filter(|variable| !own.contains(variable)).collect();

        let mut entries = Vec::new();
        for (location, piece) in plant.initial_states().located_pieces() {
            let starts = plant.locations().filter(|&at| at == location || provenance.pending(at).is_none());
            entries.extend(starts.map(|at| (at, piece.clone())));
        }
        let (mut phases, mut count) = (vec![PieceSet::default(); plant.locations().len()], 0);
        while let Some((location, entry)) = entries.pop() {
            budget.check()?;
            let (rooms, later) =
                (plant.invariant(location).pieces(), plant.flow(location).post(&entry.forget(&others)));
            let around = |pieces: &[Poly]| pieces.iter().map(|it| it.forget(&others)).reduce(|a, b| a.hull(&b));
            let Some(phase) = around(&later).zip(around(rooms)).map(|(later, room)| later.meet(&room)) else {
                continue;
            };
            if phase.is_empty() || !add(&mut phases[location], &phase) {
                continue;
            }
            count += 1;
            if count > MOST_PHASES {
                return Ok(None);
            }
            for &edge in plant.outgoing(location) {
                let outcomes = rooms.iter().flat_map(|room| plant.post(edge, &room.meet(&phase)));
                entries.extend(outcomes.map(|outcome| (plant.target(edge), outcome)));
            }
        }
        // Their ids become their positions.
        Ok(Some(Self(phases.iter().map(|own| own.pieces().cloned().collect()).collect())))
    }
}

/// Adds a phase in place of those that it holds. False if one of the others holds it.
fn add(phases: &mut PieceSet<Poly>, phase: &Poly) -> bool {
    if phases.near(phase).any(|(_, known)| known.contains(phase)) {
        return false;
    }
    let within: Vec<usize> = phases.near(phase).filter(|(_, known)| phase.contains(known)).map(|(id, _)| id).collect();
    within.into_iter().for_each(|id| _ = phases.remove(id));
    phases.insert(phase.clone());
    true
}
