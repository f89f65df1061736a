//! The objects that `--json` prints. `docs/command-line.md` describes each field.

use nnc_polyhedra::Polyhedron;
use serde_json::{Map, Value, json};

use crate::geometry::{Action, JsonConstraint, Run, State, States};
use crate::limits::Stop;
use crate::model::{Automaton, Game, Outcomes};
use crate::reach::Answer;
use crate::synthesis::{Outcome, Verdict};

/// The version of every object here. Fields may be added without changing it.
pub const FORMAT_VERSION: u32 = 1;

/// A state, as its location's name and each variable's value.
pub fn state(automaton: &Automaton, state: &State) -> Value {
    let values =
        automaton.variables().iter().zip(&state.values).map(|(name, value)| (name.clone(), value.to_string().into()));
    json!({ "location": automaton.locations()[state.location].name(), "values": values.collect::<Map<_, _>>() })
}

/// A set of states, as a list of locations with their pieces, each a list of constraints.
pub fn states<P: Polyhedron>(automaton: &Automaton, states: &States<P>) -> Value {
    let piece =
        |piece: &P| piece.constraints().iter().map(|c| JsonConstraint::new(c, piece.dimension())).collect::<Vec<_>>();
    let regions = automaton.locations().iter().zip(states.regions()).filter(|(_, region)| !region.is_empty());
    regions
        .map(|(location, region)| json!({ "location": location.name(), "pieces": region.pieces().iter().map(piece).collect::<Vec<_>>() }))
        .collect()
}

/// A run, as its start and its steps.
pub fn run(automaton: &Automaton, run: &Run) -> Value {
    let steps = run.steps.iter().map(|(action, to)| match action {
        Action::Delay(duration) => json!({ "delay": duration.to_string(), "to": state(automaton, to) }),
        Action::Jump(edge) => {
            let label = automaton.edges()[*edge].label().map(|label| &automaton.labels()[label]);
            json!({ "edge": edge, "label": label, "to": state(automaton, to) })
        }
    });
    json!({ "start": state(automaton, &run.start), "steps": steps.collect::<Value>() })
}

/// What is known of a game whose solving was stopped before it reported anything.
pub fn abandoned_game(game: &Game, verdict: Verdict, stop: Option<Stop>) -> Value {
    let automaton = game.automaton();
    json!({
        "format_version": FORMAT_VERSION,
        "verdict": verdict.name(),
        "complete": false,
        "stopped_by": stop.map(Stop::name),
        "automaton": automaton.name(),
        "variables": automaton.variables(),
        "controllable": game.controllable().iter().map(|&label| &automaton.labels()[label]).collect::<Vec<_>>(),
        "outcomes": if game.outcomes() == Outcomes::Chosen { "chosen" } else { "adversarial" },
    })
}

/// The result of solving a game. It takes the winning region's complement if that has not been done.
pub fn outcome<P: Polyhedron>(outcome: &Outcome<P>) -> Value {
    let (game, statistics) = (outcome.arena().game(), outcome.statistics());
    let automaton = game.automaton();
    let mut object = abandoned_game(game, outcome.verdict(), None);
    object["lost_initial_state"] = outcome.lost_initial_state().map(|lost| state(automaton, lost)).into();
    let mut figures = json!({
        "backend": P::BACKEND,
        "iterations": statistics.iterations,
        "boundary_checks": statistics.boundary_checks,
        "losing_pieces": outcome.known().losing.piece_count(),
    });
    match outcome {
        Outcome::Solved(solution) => {
            object["complete"] = solution.is_maximal().into();
            object["winning"] = states(automaton, solution.winning());
            object[if solution.is_maximal() { "losing" } else { "losing_so_far" }] =
                states(automaton, solution.losing());
            figures["winning_pieces"] = solution.winning().piece_count().into();
        }
        Outcome::Stopped(partial) => {
            object["stopped_by"] = partial.stop().map(Stop::name).into();
            object["losing_so_far"] = states(automaton, partial.losing_so_far());
        }
    }
    object["statistics"] = figures;
    object
}

/// The result of a question about reachability.
pub fn answer(automaton: &Automaton, answer: &Answer) -> Value {
    let (verdict, key, detail) = match answer {
        Answer::Safe(method) => ("safe", "proved_by", method.name().into()),
        Answer::Unsafe(found) => ("unsafe", "run", run(automaton, found)),
        Answer::Unknown(stop) => ("unknown", "stopped_by", stop.name().into()),
    };
    json!({
        "format_version": FORMAT_VERSION,
        "verdict": verdict,
        "complete": !matches!(answer, Answer::Unknown(_)),
        key: detail,
        "automaton": automaton.name(),
        "variables": automaton.variables(),
        "statistics": { "locations": automaton.locations().len(), "edges": automaton.edges().len() },
    })
}
