//! A delay of whole periods, during which further commands can be given.
//!
//! The commands on their way are a queue of variables, each the number of a command or 0. The first is due at the next
//! tick. It arrives there before the controller decides or after, as the environment likes, and in either case passes
//! through a location in which it is pending for no time.

use nnc_polyhedra::{LinearExpr, Variable};
use rustc_hash::FxHashMap;

use super::clock::{is_numbered, setting, with_counters};
use crate::model::{Edge, Formula, Game, ModelError, Outcomes, Queue, Transformation, Update};

/// The game in which each command takes so many ticks. `game` is sampled, and has a delay of 0 for a command that can be
/// given anywhere.
pub(super) fn queued(game: &Game, ticks: usize) -> Result<Game, ModelError> {
    let (automaton, provenance) = (game.automaton(), game.provenance());
    let tick = Formula::from(provenance.tick().expect("the game is sampled"));
    let since_issue = Variable(provenance.delay_clock().expect("the game has a delay"));
    let commands: Vec<usize> =
        game.controllable().iter().copied().filter(|&label| Some(label) != provenance.skip_label()).collect();

    let names: Vec<String> = (1..=ticks).map(|at| format!("due_in_{at}")).chain(["has_arrived".to_owned()]).collect();
    let (mut builder, counters) = with_counters(automaton, &names, 0);
    let (queue, has_arrived) = (&counters[..ticks], counters[ticks]);
    let dimension = builder.dimension();
    let is_due = |number: usize| is_numbered(queue[0], number, 0..=commands.len());
    let is_awaited = |number: usize| is_due(number) & has_arrived.less_than(1);

    let (issues, events): (Vec<Edge>, Vec<Edge>) =
        std::mem::take(builder.edges_mut()).into_iter().partition(|edge| game.is_controllable(edge));
    *builder.edges_mut() = events;
    let pending: FxHashMap<_, usize> = issues.iter().map(|it| ((it.source(), it.label()), it.target())).collect();
    for issue in issues.iter().filter(|edge| provenance.pending(edge.source()).is_none()) {
        let location = issue.source();
        let number = commands.iter().position(|&label| Some(label) == issue.label()).map_or(0, |at| at + 1);
        let behind = queue[1..].iter().map(LinearExpr::from).chain([LinearExpr::from(number as i64)]);
        let mut values: Vec<(Variable, LinearExpr)> = queue.iter().copied().zip(behind).collect();
        values.extend([(has_arrived, 0.into()), (since_issue, 0.into())]);
        let shift = setting(issue.update(), dimension, &values);

        let mut decide = |target: usize, guard: Formula| {
            builder.edges_mut().push(Edge::new(location, target, issue.label(), issue.guard() & guard, shift.clone()));
        };
        decide(location, is_due(0) | has_arrived.at_least(1));
        for (due, &label) in (1..).zip(&commands) {
            pending.get(&(location, Some(label))).into_iter().for_each(|&target| decide(target, is_awaited(due)));
        }
        if number > 0 {
            let arrival = Update::assign(dimension, [(has_arrived, 1), (since_issue, 0)]);
            builder.edge(location, issue.target(), None, &tick & is_awaited(number), arrival);
        }
    }
    let record = provenance.then(Transformation::Queue(Queue { first: queue[0].0, ticks }));
    // Each command now has one outcome. It must stay one move, whichever of its edges is enabled.
    let game = game.with_outcomes(Outcomes::Adversarial);
    let queued = game.with_parts(builder.build()?, game.controllable().to_vec(), game.unsafe_states().clone())?;
    Ok(queued.with_provenance(record))
}
