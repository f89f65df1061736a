//! What `solve` tells a person.

use lha_synth::geometry::States;
use lha_synth::polyhedra::Polyhedron;
use lha_synth::synthesis::{Options, Outcome, Verdict};

use super::results::Results;
use crate::cli::output::count;

pub fn of<P: Polyhedron>(outcome: &Outcome<P>, options: &Options, results: &Results<'_, P>, time: bool) -> String {
    let (game, statistics) = (outcome.arena().game(), outcome.statistics());
    let automaton = game.automaton();
    let meaning = match outcome.verdict() {
        Verdict::Controllable => "the controller can stay safe from every initial state",
        Verdict::Uncontrollable => "the environment wins from an initial state",
        Verdict::Unknown => "no initial state is known to lose, but the run did not finish",
    };
    let mut rows: Vec<(&str, String)> = Vec::new();
    rows.extend(outcome.lost_initial_state().map(|state| ("lost state", state.display(automaton).to_string())));

    let commands = automaton.edges().iter().filter(|edge| game.is_controllable(edge)).count();
    let owner = if commands == 0 {
        "the environment owns every transition".to_owned()
    } else {
        format!("{commands} controllable")
    };
    let sizes = [
        (automaton.dimension(), "variable"),
        (automaton.locations().len(), "location"),
        (automaton.edges().len(), "transition"),
    ];
    rows.push((
        "game",
        format!("{}: {} ({owner})", automaton.name(), sizes.map(|(number, noun)| count(number, noun)).join(", ")),
    ));

    let pieces = |states: &States<P>| count(states.piece_count(), "piece");
    match outcome {
        Outcome::Solved(solution) if solution.is_maximal() => {
            rows.extend(results.winning.map(|states| ("winning", pieces(states))));
            rows.push(("losing", pieces(solution.losing())));
        }
        Outcome::Solved(solution) => {
            rows.push(("winning", format!("{}, sufficient but perhaps not maximal", pieces(solution.winning()))));
        }
        Outcome::Stopped(partial) => {
            rows.push((
                "stopped",
                partial.stop().map_or("at the first lost initial state".to_owned(), |stop| stop.to_string()),
            ));
            rows.push(("losing", format!("{} so far", pieces(partial.losing_so_far()))));
        }
    }

    rows.extend(results.rows.iter().cloned());

    let mut effort =
        format!("{} on {}, {}", options.algorithm.name(), P::BACKEND, count(statistics.iterations, "iteration"));
    if statistics.boundary_checks > 0 {
        effort += &format!(", {}", count(statistics.boundary_checks, "boundary check"));
    }
    if time {
        effort += &format!(", {:.3} s on {}", statistics.time.as_secs_f64(), count(statistics.threads, "thread"));
    }
    rows.push(("solver", effort));
    let rows: String = rows.iter().map(|(name, value)| format!("  {name:<10}  {value}\n")).collect();
    format!("{}: {meaning}\n{rows}", outcome.verdict().name())
}
