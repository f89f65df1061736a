//! What a page shows first: its axes, its state, and a window for each variable.

use nnc_polyhedra::{BigInt, BigRational, Constraint, Generator, Optimum, Poly, Polyhedron, Variable};
use rustc_hash::FxHashSet;

use super::play::Play;
use super::regions::is_short;
use crate::geometry::{Lookup, State, States};
use crate::limits::{Budget, Stop};
use crate::model::{Formula, Game, StateSet};
use crate::report::plot::first_initial_state;
use crate::report::plot::window::{MOST_DIMENSIONS_FOR_CORNERS, Range, landmarks};
use crate::report::scene::Scene;

/// The pieces of a run that stopped may go on for ever, so its window is around the oldest few of each location.
const OLDEST_PIECES: usize = 12;
/// A slice is tested against this many pieces.
const MOST_TRIALS: usize = 200;
const MOST_TYPICAL: usize = 256;

pub(super) struct Opening {
    /// The variables across and upward, as far as there are any.
    pub axes: Vec<usize>,
    pub state: State,
    /// The steps of the play that lead to the state, if it is in the play.
    pub step: Option<usize>,
    pub windows: Vec<Range>,
}

/// The sets of a game that are worth seeing.
pub(super) struct Sights<P> {
    pub all: States<P>,
    pub initial: States<P>,
    pub unsafe_states: States<P>,
    pub goals: Option<States<P>>,
    /// The locations from which windows are taken. A product has thousands that are alike.
    pub typical: Vec<usize>,
}

/// One location for each different wording of the invariant, the initial states, the unsafe ones and the goals.
pub(super) fn typical_locations(game: &Game) -> Vec<usize> {
    let (automaton, mut seen) = (game.automaton(), FxHashSet::default());
    let is_new = |&at: &usize| {
        let sets = game.goals().iter().chain([game.unsafe_states(), automaton.initial()]).map(|set| set.at(at));
        seen.insert(sets.chain([automaton.locations()[at].invariant()]).collect::<Vec<_>>())
    };
    (0..automaton.locations().len()).filter(is_new).take(MOST_TYPICAL).collect()
}

impl Opening {
    pub fn of(scene: &Scene<'_>, sights: &Sights<Poly>, play: Option<&Play>, budget: &Budget) -> Result<Self, Stop> {
        let (plant, axes) = (scene.outcome.arena().plant(), axes(scene.game()));
        let lost = scene.outcome.suspect_state();
        let start = play.map(|play| &play.run.start).or(lost).cloned().or_else(|| first_initial_state(plant));
        let start = start.expect("a game that was solved has an initial state");
        let (step, mut state) = match lost {
            Some(_) => (play.map(|_| 0), start.clone()),
            None => sights.telling_state(&start, play, &axes),
        };
        state.values.iter_mut().filter(|value| !is_short(value)).for_each(|value| *value = BigRational::default());

        let corners = corners(scene, budget)?;
        let window = |variable: usize| {
            let marked = sights.pieces(&sights.unsafe_states).chain(sights.pieces(&sights.all));
            let mut values =
                landmarks(marked.chain(sights.goals.iter().flat_map(|goals| sights.pieces(goals))), variable);
            let points = play
                .into_iter()
                .flat_map(Play::main_states)
                .chain([&start, &state])
                .map(|state| &state.values)
                .chain(&corners);
            values.extend(points.map(|point| point[variable].clone()));
            let mut extras = landmarks(sights.pieces(&sights.initial), variable);
            extras.extend(play.into_iter().flat_map(Play::states).map(|state| state.values[variable].clone()));
            [&mut values, &mut extras].into_iter().for_each(|values| values.retain(is_short));
            budget.check().map(|()| Range::around_and_near(values, extras))
        };
        let windows = (0..plant.dimension()).map(window).collect::<Result<_, _>>()?;
        Ok(Self { axes, state, step, windows })
    }
}

/// The first two variables, those of the unsafe set and the goals before the others, in the model's order.
fn axes(game: &Game) -> Vec<usize> {
    let mut is_named = vec![false; game.automaton().dimension()];
    for set in game.goals().iter().chain([game.unsafe_states()]) {
        let atoms = distinct(set).iter().flat_map(|formula| formula.atoms());
        atoms.for_each(|atom| atom.variables().for_each(|variable| is_named[variable] = true));
    }
    game.provenance().known_clocks().into_iter().for_each(|(clock, _)| is_named[clock] = false);
    let mut axes: Vec<usize> = (0..is_named.len()).collect();
    axes.sort_by_key(|&variable| !is_named[variable]);
    axes.truncate(2);
    axes.sort_unstable();
    axes
}

fn distinct(set: &StateSet) -> &[Formula] {
    set.uniform().map_or(set.formulas(), std::slice::from_ref)
}

impl<P: Polyhedron> Sights<P> {
    /// The pieces of one of its sets in the typical locations.
    pub fn pieces<'a>(&'a self, states: &'a States<P>) -> impl Iterator<Item = &'a P> {
        self.typical.iter().flat_map(|&location| states.at(location).pieces())
    }

    fn landmarks_at(&self, location: usize) -> impl Iterator<Item = &P> {
        let goals = self.goals.iter().flat_map(move |goals| goals.at(location).pieces());
        goals.chain(self.unsafe_states.at(location).pieces()).take(MOST_TRIALS)
    }

    /// A state whose slice meets a goal or the unsafe set, and its step. It is the start or in the play if one will do.
    fn telling_state(&self, start: &State, play: Option<&Play>, axes: &[usize]) -> (Option<usize>, State) {
        let others: Vec<usize> = (0..start.values.len()).filter(|variable| !axes.contains(variable)).collect();
        let tells = |state: &State| {
            let slice: Vec<Constraint> = others.iter().map(|&it| Variable(it).equals(&state.values[it])).collect();
            self.landmarks_at(state.location).any(|piece| !piece.constrain(&slice).is_empty())
        };
        let first = (play.map(|_| 0), start);
        let mut stops = play.into_iter().flat_map(Play::stops).map(|(step, state)| (Some(step), state));
        if tells(start) {
            return (first.0, start.clone());
        }
        let moved = || Some((None, self.moved_to(self.landmarks_at(start.location).next()?, start, &others)?));
        let in_play = stops.find(|(_, state)| tells(state)).map(|(step, state)| (step, state.clone()));
        in_play.or_else(moved).unwrap_or((first.0, first.1.clone()))
    }

    /// The state with as few of some variables changed as it takes for its slice to meet a piece.
    fn moved_to(&self, piece: &P, state: &State, variables: &[usize]) -> Option<State> {
        let (mut piece, mut moved) = (piece.clone(), state.clone());
        for &variable in variables {
            let fixed = |value: &BigRational| piece.constrain(&[Variable(variable).equals(value)]);
            if fixed(&moved.values[variable]).is_empty() {
                let expr = Variable(variable).into();
                moved.values[variable] = match (piece.minimize(&expr), piece.maximize(&expr)) {
                    (Optimum::Finite { value: low, .. }, Optimum::Finite { value: high, .. }) => {
                        (low + high) / BigInt::from(2)
                    }
                    _ => piece.any_point()?.swap_remove(variable),
                };
            }
            piece = fixed(&moved.values[variable]);
        }
        self.all.contains(&moved).then_some(moved)
    }
}

/// The corners of the losing pieces that border on winning states. The others may lie anywhere.
fn corners(scene: &Scene<'_>, budget: &Budget) -> Result<Vec<Vec<BigRational>>, Stop> {
    let (mut corners, dimension) = (Vec::new(), scene.game().automaton().dimension());
    let winning = scene.outcome.solution().map(|solution| solution.winning_within(budget)).transpose()?;
    let losing = scene.suspect.unwrap_or(scene.losing()).regions().iter().take(scene.losing().regions().len());
    for (at, lost) in losing.enumerate().filter(|_| dimension <= MOST_DIMENSIONS_FOR_CORNERS) {
        let near = winning.map(|winning| Lookup::new(&winning.at(at).flat_map(|piece| [piece.closure()])));
        for piece in lost.pieces().iter().take(if near.is_some() { usize::MAX } else { OLDEST_PIECES }) {
            budget.check()?;
            let closed = piece.closure();
            let generators = closed.generators();
            let borders = |corner: &&Generator| near.as_ref().is_none_or(|near| near.has(corner));
            let found = generators.iter().filter(|generator| !generator.kind().is_direction()).filter(borders);
            corners.extend(found.map(|corner| corner.coordinates(dimension)));
        }
    }
    Ok(corners)
}
