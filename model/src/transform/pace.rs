//! The period, the dwell time and the pace: a clock says when a command may be given.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Variable};

use super::clock::{extended, resetting, setting, with_clock};
use crate::model::{AutomatonBuilder, Edge, Formula, Game, ModelError, Pace, Transformation, Update, fresh};

fn counting_up(game: &Game, name: &str, start: &BigRational) -> (AutomatonBuilder, Variable) {
    let (mut builder, clock) = with_clock(game.automaton(), name, start);
    for location in builder.locations_mut() {
        *location = extended(location, location.name(), clock.at_least(0), clock.equals(1));
    }
    (builder, clock)
}

/// The automaton with a clock that each command tests and resets.
fn clocked(
    game: &Game,
    name: &str,
    start: &BigRational,
    test: impl Fn(Variable) -> Constraint,
) -> (AutomatonBuilder, Variable) {
    let (mut builder, clock) = counting_up(game, name, start);
    for edge in builder.edges_mut().iter_mut().filter(|edge| game.is_controllable(edge)) {
        let (guard, update) = (edge.guard() & test(clock), resetting(edge.update(), clock));
        *edge = Edge::new(edge.source(), edge.target(), edge.label(), guard, update);
    }
    (builder, clock)
}

/// Missing a tick is unsafe. Were it an invariant instead, the controller could win by stopping time.
pub(super) fn sampled(game: &Game, period: &BigRational) -> Result<Game, ModelError> {
    let automaton = game.automaton();
    let (mut builder, clock) = clocked(game, "since_tick", period, |clock| clock.equals(period));
    let skip = fresh("skip", |name| automaton.find_label(name).is_some());
    let restart = Update::assign(clock.0 + 1, [(clock, 0)]);
    for location in 0..automaton.locations().len() {
        builder.edge(location, location, Some(&skip), clock.equals(period), restart.clone());
    }
    let skip = builder.label(&skip);
    let labels: Vec<usize> = game.controllable().iter().copied().chain([skip]).collect();
    let unsafe_states = game.unsafe_states().map(|values| values | clock.greater_than(period));
    let record = game.provenance().then(Transformation::Period { period: period.clone(), clock: clock.0, skip });
    let sampled = game.with_parts(builder.build()?, labels, unsafe_states)?.with_provenance(record);
    Ok(sampled.mapping_goals(|goal| goal.map(|values| values & clock.at_most(period))))
}

/// The first command need not wait.
pub(super) fn resting(game: &Game, time: &BigRational) -> Result<Game, ModelError> {
    let (builder, clock) = clocked(game, "since_command", time, |clock| clock.at_least(time));
    let record = game.provenance().then(Transformation::Dwell { time: time.clone(), clock: clock.0 });
    let rested = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
    Ok(rested.with_provenance(record))
}

/// A sampled game with a longer dwell time than it has, or with its first. It is the game that this dwell time gives from
/// the start, but for the order of the variables.
pub fn resting_longer(game: &Game, time: &BigRational) -> Result<Game, ModelError> {
    let (automaton, provenance) = (game.automaton(), game.provenance());
    let (mut builder, clock) = match provenance.dwell() {
        Some((clock, _)) => {
            let start = |atom: &Constraint| match atom.variables().eq([clock]) {
                true => Variable(clock).equals(time),
                false => atom.clone(),
            };
            let mut builder = AutomatonBuilder::from(automaton);
            builder.set_initial(&automaton.initial().map(|values| values.map_atoms(start)));
            (builder, Variable(clock))
        }
        None => counting_up(game, "since_command", time),
    };
    for edge in builder.edges_mut().iter_mut().filter(|edge| game.is_controllable(edge)) {
        if edge.label() == provenance.skip_label() {
            continue;
        }
        let gives_nothing = edge.label().map(|label| provenance.without_visit(label)) == provenance.skip_label();
        let restarts = provenance.dwell().is_none() && !gives_nothing;
        let update = if restarts { resetting(edge.update(), clock) } else { edge.update().clone() };
        *edge = Edge::new(edge.source(), edge.target(), edge.label(), edge.guard() & clock.at_least(time), update);
    }
    let others = provenance.transformations().iter().filter(|step| !matches!(step, Transformation::Dwell { .. }));
    let record = others.cloned().chain([Transformation::Dwell { time: time.clone(), clock: clock.0 }]).collect();
    let rested = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
    Ok(rested.with_provenance(record))
}

/// The game of a controller that keeps a pace. Credit beyond a full one is forfeited at the next command.
pub fn paced(game: &Game, pace: &Pace) -> Game {
    let full = pace.full_credit();
    let (mut builder, clock) = counting_up(game, "credit", &full);
    let mut when_tired = Vec::new();
    for edge in builder.edges_mut() {
        if !edge.label().is_some_and(|label| pace.labels.contains(&label)) {
            continue;
        }
        let written = edge.clone();
        let paying = |when: Formula, left: LinearExpr| {
            let update = setting(written.update(), clock.0 + 1, &[(clock, left)]);
            Edge::new(written.source(), written.target(), written.label(), written.guard() & when, update)
        };
        *edge = paying(clock.at_least(&full).into(), (&full - &pace.time).into());
        if pace.burst > 1 {
            let is_tired = Formula::from(clock.at_least(&pace.time)) & clock.less_than(&full);
            when_tired.push(paying(is_tired, clock - &pace.time));
        }
    }
    builder.edges_mut().extend(when_tired);
    let record = game.provenance().then(Transformation::Pace { pace: pace.clone(), clock: clock.0 });
    let paced =
        builder.build().and_then(|it| game.with_parts(it, game.controllable().to_vec(), game.unsafe_states().clone()));
    paced.expect("only a variable is new").with_provenance(record)
}
