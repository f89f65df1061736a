//! `lha-synth explain`.

use lha_synth::controller::{ExplainError, Explanation, Failure, Objection, explain_timed, parse_state};
use lha_synth::formats::Document;
use lha_synth::model::{Automaton, Formula, Game};
use lha_synth::polyhedra::{Polyhedron, Variable};
use lha_synth::report::json;
use lha_synth::synthesis::{Options, Outcome, Verdict};
use serde_json::{Value, json};

use super::stopped;
use crate::cli::backend::on_backend;
use crate::cli::input::ModelArgs;
use crate::cli::solve::{MethodArgs, TimingArgs, budget_after, solve_game, status_of};
use crate::cli::supervisor::LimitArgs;
use crate::cli::{Error, Result, Status, output};

/// Show how the environment wins from a losing state, and why no command helps
///
/// The exit status is 1 if the state loses, 0 if it wins and there is nothing to explain, and 3 if the run stopped
/// before it knew.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The state, as in "fill & x == 1/2 & t == 0" [default: an initial state that loses]
    #[arg(long)]
    state: Option<String>,
    /// Print one JSON object instead of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    how: MethodArgs,
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Args) -> Result<Status> {
    let mut options = args.how.options();
    (options.budget, options.keep_reasons) = (args.limits.supervise(), true);
    let document = args.model.load()?;
    let mut game = args.timing.apply(&document.game()?)?;
    if let Some(text) = &args.state {
        game = starting_at(&game, text, &args.timing)?;
    }
    on_backend!(args.how.backend.backend, P => report::<P>(args, &document, &game, &options))
}

/// The game with one initial state, so that its verdict is that state's.
fn starting_at(game: &Game, text: &str, timing: &TimingArgs) -> Result<Game> {
    let automaton = game.automaton();
    let state = parse_state(automaton, text, &timing.timing().known_clocks(automaton)).map_err(Error::new)?;
    if !automaton.invariants().contains(state.location, &state.values) {
        return Err(Error::new(format!("`{}` violates its location's invariant", state.display(automaton))));
    }
    let point = Formula::all(state.values.iter().enumerate().map(|(variable, value)| Variable(variable).equals(value)));
    let initial = (0..automaton.locations().len()).map(|location| &point & (location == state.location)).collect();
    let automaton = automaton.with_initial(initial).map_err(Error::new)?;
    Game::new(automaton, game.controllable().to_vec(), game.unsafe_states().clone(), game.stated_outcomes())
        .map_err(Error::new)
}

fn report<P: Polyhedron>(args: &Args, document: &Document, game: &Game, options: &Options) -> Result<Status> {
    let outcome = solve_game::<P>(document, game, options)?;
    let budget = budget_after(&outcome, &options.budget);
    let explanation = match outcome
        .lost_initial_state()
        .map(|state| explain_timed(&outcome, state, &args.timing.timing(), &budget))
        .transpose()
    {
        Err(ExplainError::Stopped(stop)) => return stopped(stop),
        explanation => explanation.map_err(Error::new)?,
    };
    let subject = if args.state.is_some() { "the state" } else { "every initial state" };
    output::print(match (&explanation, &outcome) {
        _ if args.json => format!("{}\n", object(game.automaton(), outcome.verdict(), explanation.as_ref())),
        (Some(explanation), _) => {
            format!("uncontrollable: the environment wins like this\n{}", explanation.display(game))
        }
        (None, Outcome::Solved(_)) => format!("controllable: {subject} wins, so there is nothing to explain\n"),
        (None, Outcome::Stopped(_)) => format!("unknown: the run stopped before it knew whether {subject} wins\n"),
    })?;
    Ok(status_of(outcome.verdict()))
}

fn object(automaton: &Automaton, verdict: Verdict, explanation: Option<&Explanation>) -> Value {
    let state = |state| json::state(automaton, state);
    let objection = |objection| {
        let objection: &Objection = objection;
        let label = &automaton.labels()[objection.label];
        match &objection.failure {
            Failure::Loses { from, edge, to } => {
                json!({ "label": label, "failure": "loses", "from": state(from), "edge": edge, "to": state(to) })
            }
            Failure::Preempted(from) => json!({ "label": label, "failure": "preempted", "from": state(from) }),
            Failure::TooLate(from) => json!({ "label": label, "failure": "too_late", "from": state(from) }),
            _ => json!({ "label": label, "failure": "disabled" }),
        }
    };
    let run = explanation.map(|explanation| {
        let mut run = json::run(automaton, &explanation.run);
        for (step, objections) in explanation.objections.iter().enumerate() {
            run["steps"][step]["commands"] = objections.iter().map(objection).collect();
        }
        run
    });
    json!({ "format_version": json::FORMAT_VERSION, "verdict": verdict.name(), "run": run })
}
