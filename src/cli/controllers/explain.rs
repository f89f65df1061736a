//! `lha-synth explain`.

use lha_synth::report::json;
use lha_synth::synthesis::Verdict;

use crate::cli::input::ModelArgs;
use crate::cli::solve::summary::IN_DOUBT;
use crate::cli::solve::{
    LOST_TO_SENSORS, MethodArgs, TimingArgs, print_new_warnings, status_of, suggest_more_commands,
};
use crate::cli::supervisor::LimitArgs;
use crate::cli::unfinished::{Asked, Known};
use crate::cli::{Result, Status, last_words, output};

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
    output::promise_json(args.json);
    let budget = args.limits.supervise();
    let mut problem = args.timing.apply(args.how.apply(args.model.problem()?)?).budget(budget).keep_reasons(true);
    if let Some(state) = &args.state {
        problem = problem.starting_at(state);
    }
    let mut solved = problem.solve()?;
    Known::of(&solved).tell_if_stopped(&Asked { prints_more_if: Some(Verdict::Uncontrollable), ..Asked::default() });
    args.limits.allow_overtime(&mut solved);
    print_new_warnings(&problem, &solved)?;
    let explanation = solved.explanation()?;
    let confusion = solved.confusion()?;
    last_words::stand_down();

    if args.json {
        let mut object = json::explanation(solved.game().automaton(), solved.verdict(), explanation);
        if let Some(confusion) = &confusion {
            object["confusion"] = json::confusion(solved.game().automaton(), confusion);
        }
        object["warnings"] = json::warnings(solved.warnings()?);
        output::print_json(&object)?;
        return Ok(status_of(solved.verdict()));
    }
    let subject = if args.state.is_some() { "the state" } else { "every initial state" };
    output::print(match (explanation, solved.verdict()) {
        (Some(play), Verdict::Unknown) => {
            let meaning = "at the cells' rates the environment wins like this, but the plant may have no such play";
            format!("unknown: {meaning}\n{}", play.display(solved.game()))
        }
        (Some(play), _) => format!("uncontrollable: the environment wins like this\n{}", play.display(solved.game())),
        (None, Verdict::Controllable) => format!("controllable: {subject} wins, so there is nothing to explain\n"),
        (None, _) if solved.is_lost_to_sensors() => {
            let lines = confusion.map(|it| it.display(solved.game()).to_string()).unwrap_or_default();
            lines.lines().fold(format!("unknown: {LOST_TO_SENSORS}\n"), |text, line| format!("{text}  {line}\n"))
        }
        (None, _) => match solved.doubtful_cycle() {
            Some(cycle) => {
                format!("unknown: {IN_DOUBT}\n  the cycle is {}\n", cycle.display(solved.game().automaton()))
            }
            None => format!("unknown: the run stopped before it knew whether {subject} wins\n"),
        },
    })?;
    suggest_more_commands(&problem, &solved)?;
    Ok(status_of(solved.verdict()))
}
