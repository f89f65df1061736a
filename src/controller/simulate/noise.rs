//! The readings that the environment gives a controller with sensors.

use nnc_polyhedra::{Polyhedron, Region};
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::sample::point_of;
use crate::controller::{Command, Controller};
use crate::geometry::{Blur, State, singleton};

/// What the controller sees of a state, if that is not the state itself.
///
/// A random environment picks any error. A hostile one looks at each answer that some reading would bring about. It
/// takes one that fails if there is any, and otherwise any of them by a reading as far off as can be.
pub(super) fn reading<P: Polyhedron>(
    controller: &Controller<P>,
    state: &State,
    is_hostile: bool,
    random: &mut ChaCha8Rng,
) -> Option<State> {
    let blur = controller.takes_as_reading(state).then(|| Blur::of(controller.game()))??;
    let all = blur.around_piece(&singleton::<P>(&state.values));
    let values = match is_hostile {
        false => point_of(&all, random.random_bool(0.2), random),
        true => {
            let candidates = worst_readings(controller, state, all.into());
            let piece = candidates.choose(random).and_then(|region| region.pieces().choose(random));
            point_of(piece.expect("each reading has some answer, or none"), true, random)
        }
    };
    Some(State { location: state.location, values })
}

/// The readings by the answer that they get. If some get none or one that fails, just those.
fn worst_readings<P: Polyhedron>(controller: &Controller<P>, state: &State, all: Region<P>) -> Vec<Region<P>> {
    let mut answered = Vec::new();
    let mut fatal = Vec::new();
    let mut rest = all;
    for command in controller.commands(state.location) {
        let own = rest.meet(command.permitted());
        if !own.is_empty() {
            rest = rest.difference(&own);
            if fails(controller, state, command) { &mut fatal } else { &mut answered }.push(own);
        }
    }
    fatal.extend(Some(rest).filter(|rest| !rest.is_empty()));
    if fatal.is_empty() { answered } else { fatal }
}

/// Whether a command is disabled in a state, or can lead out of the winning region.
fn fails<P: Polyhedron>(controller: &Controller<P>, state: &State, command: &Command<P>) -> bool {
    let (plant, here) = (controller.arena.plant(), singleton::<P>(&state.values));
    let outcomes = |&edge: &usize| plant.post(edge, &here).into_iter().map(move |piece| (plant.target(edge), piece));
    let outcomes: Vec<(usize, P)> = command.edges().iter().flat_map(outcomes).collect();
    outcomes.is_empty() || outcomes.iter().any(|(target, all)| !controller.lookups(*target).winning.set().covers(all))
}
