//! A limit on the time to the goal.

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Variable};
use num_traits::Signed;

use super::clock::{extended, is_numbered, setting, with_clock, with_counters};
use crate::formats::goal_name;
use crate::model::{Formula, Game, ModelError, Objective, Transformation, fresh};

/// The game to solve for meeting the objective by a deadline. It is the second of the pair. Stay and recurrence come to
/// a safety game, and then the first is the game with the clock and the objective as it was.
pub fn meeting_deadline(game: &Game, time: &BigRational) -> Result<(Option<Game>, Game), ModelError> {
    let (timed, safety) = match game.objective() {
        Objective::Safety => return Ok((None, game.clone())),
        Objective::Reach => return Ok((None, with_deadline(game, Some(time))?)),
        Objective::Stay => settled_by(game, time)?,
        Objective::Recur => revisiting_within(game, time)?,
    };
    Ok((Some(timed), safety))
}

/// The reach game with a variable `time_left`, which starts at the deadline, or at any time if there is none.
///
/// Running out of time is unsafe. Were it an invariant instead, it would force the environment to jump.
pub fn with_deadline(game: &Game, time: Option<&BigRational>) -> Result<Game, ModelError> {
    let (timed, clock) = counting_down(game, time)?;
    let hurried = timed.with_unsafe_states(timed.unsafe_states().map(|values| values | clock.less_than(0)))?;
    Ok(hurried.mapping_goals(|goal| goal.map(|values| values & clock.at_least(0))))
}

/// The reach game whose `time_left` starts at `factor` times one more than the [distance](distances), or above.
pub fn with_haste(game: &Game, factor: &BigRational) -> Result<Game, ModelError> {
    let timed = with_deadline(game, None)?;
    let clock = Variable(game.automaton().dimension());
    let is_allowed = Formula::all(distances(game).map(|distance| clock.at_least((distance + 1) * factor)));
    let record = timed.provenance().then(Transformation::Haste { factor: factor.clone() });
    Ok(timed.with_initial(timed.automaton().initial().map(|values| values & &is_allowed))?.with_provenance(record))
}

/// The *distance* from the goal is the largest of these: 0, and by how much each of its constraints is missed.
pub fn distances(game: &Game) -> impl Iterator<Item = LinearExpr> + use<> {
    let goal: Vec<Formula> = game.goals()[0].formulas().iter().map(Formula::without_negations).collect();
    let clock = game.provenance().deadline_clock();
    let sides = goal.iter().flat_map(Formula::atoms).filter(|atom| atom.variables().all(|it| Some(it) != clock));
    let missed: BTreeSet<Constraint> = sides.flat_map(Constraint::negation).collect();
    let by_how_much = |side: Constraint| {
        side.expr() / side.variables().map(|it| side.coefficient(it).abs()).max().expect("an atom has a variable")
    };
    missed.into_iter().map(by_how_much).chain([LinearExpr::default()])
}

/// The stay game with that variable, and the safety game that it comes to: being in the goal from the deadline on.
fn settled_by(game: &Game, time: &BigRational) -> Result<(Game, Game), ModelError> {
    let (timed, clock) = counting_down(game, Some(time))?;
    let late = game.goals()[0].complement().map(|values| values & clock.at_most(0));
    let safety = timed.with_unsafe_states(timed.unsafe_states().union(&late))?.with_objective(Objective::Safety, [])?;
    Ok((timed, safety))
}

/// The sampled recurrence game with that variable, and the safety game that it comes to: each goal is visited at a tick
/// within the deadline of the last visit. Each command gets a twin for each goal, by which the controller notes a visit.
fn revisiting_within(game: &Game, time: &BigRational) -> Result<(Game, Game), ModelError> {
    let (timed, clock) = counting_down(game, Some(time))?;
    let (automaton, provenance, goals) = (timed.automaton(), timed.provenance(), timed.goals());
    let names = Vec::from_iter((goals.len() > 1).then(|| "goal_due".to_owned()));
    let (mut builder, counters) = with_counters(automaton, &names, 1);
    // A controller that cannot see whether its command has arrived rests until then, and notes nothing meanwhile.
    let rest = provenance.dwell().filter(|_| provenance.delay_clock().is_some());
    let has_rested = Formula::all(rest.map(|(clock, time)| Variable(clock).at_least(time)));

    let mut commands = builder.edges_mut().clone();
    commands.retain(|edge| timed.is_controllable(edge) && provenance.pending(edge.source()).is_none());
    let mut notes = BTreeMap::new();
    for (number, goal) in (1..).zip(goals) {
        let mut values = vec![(clock, LinearExpr::from(time))];
        values.extend(counters.iter().map(|&due| (due, LinearExpr::from((number % goals.len() + 1) as i64))));
        let is_due = Formula::all(counters.iter().map(|&due| is_numbered(due, number, 1..=goals.len())));
        for edge in &commands {
            let plain = edge.label().expect("a command has a label");
            let name = format!("{}_at_{}", automaton.labels()[plain], goal_name(number - 1));
            let name = fresh(name, |name| automaton.find_label(name).is_some());
            let guard = edge.guard() & goal.at(edge.source()) & &is_due & &has_rested;
            let update = setting(edge.update(), builder.dimension(), &values);
            builder.edge(edge.source(), edge.target(), Some(&name), guard, update);
            notes.insert(builder.label(&name), plain);
        }
    }
    let labels = timed.controllable().iter().chain(notes.keys()).copied().collect();
    let record = provenance.then(Transformation::Visits { notes: notes.into_iter().collect() });
    let noting = timed.with_parts(builder.build()?, labels, timed.unsafe_states().clone())?.with_provenance(record);
    let late = noting.unsafe_states().map(|values| values | clock.less_than(0));
    let safety = noting.with_unsafe_states(late)?.with_objective(Objective::Safety, [])?;
    Ok((noting, safety))
}

fn counting_down(game: &Game, time: Option<&BigRational>) -> Result<(Game, Variable), ModelError> {
    let (mut builder, clock) = with_clock(game.automaton(), "time_left", &time.cloned().unwrap_or_default());
    if time.is_none() {
        builder.set_initial(&game.automaton().initial().map(|values| values & clock.at_least(0)));
    }
    let bound = time.map_or(Formula::truth(true), |time| clock.at_most(time).into());
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), &bound, clock.equals(-1));
    }
    let record = game.provenance().then(Transformation::Deadline { time: time.cloned(), clock: clock.0 });
    let timed = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
    Ok((timed.with_provenance(record), clock))
}
