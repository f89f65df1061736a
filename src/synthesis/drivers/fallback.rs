//! A head start for a sampled game whose plant has a location to fall back on, such as one in which it brakes.
//!
//! The solver loses the states of a long run to a halt tick by tick. But if no more commands come, the ticks do not
//! matter, and one pass through the cells finds all that are lost. So it is guessed that the controller keeps to the
//! values at which some location is safe without commands. That is only an envelope, so a wrong guess wins nothing false.

use nnc_polyhedra::{Constraint, LinearExpr, Poly, Polyhedron, Region, Variable};

use crate::geometry::{States, subtract};
use crate::limits::{Budget, Stop};
use crate::model::{AutomatonBuilder, Formula, Game, Outcomes, StateSet, fresh};

/// The game in which no command is given and no tick can be missed. `None` unless it is a sampled safety game.
///
/// It starts in a location of its own with one safe state, since a run on cells ends at the first initial state that it loses.
pub(super) fn idle_game(game: &Game) -> Option<Game> {
    let (automaton, provenance) = (game.automaton(), game.provenance());
    provenance.period().filter(|_| game.objective().is_safety())?;
    let clocks = provenance.known_clocks();
    let value = |variable: usize| match clocks.iter().find(|(clock, _)| *clock == variable) {
        Some((_, value)) => LinearExpr::from(value),
        None => Variable(variable).into(),
    };
    let at_a_tick = |formula: &Formula| formula.map_atoms(|atom: &Constraint| atom.substitute(value));
    let is_idle = |location: usize| provenance.pending(location).is_none();

    let mut builder = AutomatonBuilder::from(automaton);
    builder.edges_mut().retain(|edge| !game.is_controllable(edge) && is_idle(edge.source()) && is_idle(edge.target()));
    for (at, location) in builder.locations_mut().iter_mut().enumerate() {
        let invariant = at_a_tick(location.invariant()) & is_idle(at);
        *location = location.changed(location.name(), invariant, location.flow().iter().cloned());
    }
    let zeros: Vec<Constraint> = (0..automaton.dimension()).map(|variable| Variable(variable).equals(0)).collect();
    let name = fresh("start", |name| automaton.find_location(name).is_some());
    let start = builder.location(&name, Formula::all(zeros.clone()), zeros);
    builder.set_initial(&(0..=start).map(|at| Formula::from(at == start)).collect());
    let unsafe_states = game.unsafe_states().formulas().iter().map(at_a_tick).chain([false.into()]).collect();
    let idle = builder.build().and_then(|idle| Game::new(idle, [], unsafe_states, Some(Outcomes::Adversarial)));
    Some(idle.expect("the parts come from a game").as_written())
}

/// The values at which no location of a game is in the winning region of its [idle game](idle_game).
pub(super) fn without_fallback(game: &Game, idle: &States<Poly>, budget: &Budget) -> Result<Region<Poly>, Stop> {
    let automaton = game.automaton();
    let pieces = idle.regions()[..automaton.locations().len()].iter().flat_map(Region::pieces).cloned();
    let universe = Poly::universe(automaton.dimension()).into();
    subtract(&universe, &Region::from_pieces(automaton.dimension(), pieces), budget)
}

/// The states of a game that lack some values.
pub(super) fn envelope(game: &Game, avoided: &Region<Poly>) -> StateSet {
    let everywhere: States<Poly> = game.automaton().locations().iter().map(|_| avoided.clone()).collect();
    everywhere.to_state_set().complement()
}
