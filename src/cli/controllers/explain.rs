//! `lha-synth explain`.

use crate::cli::flags::{ModelArgs, to_play};
use crate::cli::solve::{print_new_warnings, suggest_more_commands};
use crate::cli::status::status_of;
use crate::cli::supervisor::LimitArgs;
use crate::cli::unfinished::{Asked, Known};
use crate::cli::{Result, Status, last_words, output};
use crate::plan::group;
use crate::report::json;
use crate::synthesis::Verdict;

/// Show how the environment wins from a losing state, and why no command helps
///
/// The exit status is 1 if the state loses, 0 if it wins and there is nothing to explain, and 3 if the run stopped
/// before it knew.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// Print one JSON object instead of the text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    model: ModelArgs<{ group::SOLVING | group::STATE }>,
}

pub fn run(args: &Args) -> Result<Status> {
    output::promise_json(args.json);
    let budget = args.limits.supervise();
    let problem = to_play(args.model.problem()?)?.budget(budget).keep_reasons(true);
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
    let subject = if problem.settings().start.is_some() { "the state" } else { "every initial state" };
    output::print(match (explanation, solved.verdict()) {
        (Some(play), Verdict::Unknown) => {
            let meaning = "at the cells' rates the environment wins like this, but the plant may have no such play";
            format!("unknown: {meaning}\n{}", play.display(solved.game()))
        }
        (Some(play), _) => format!("uncontrollable: the environment wins like this\n{}", play.display(solved.game())),
        (None, Verdict::Controllable) => format!("controllable: {subject} wins, so there is nothing to explain\n"),
        (None, _) if solved.doubts().is_empty() => {
            format!("unknown: the run stopped before it knew whether {subject} wins\n")
        }
        (None, _) => {
            let reading = confusion.map(|it| it.display(solved.game()).to_string());
            let cycle =
                solved.doubtful_cycle().map(|it| format!("the cycle is {}", it.display(solved.game().automaton())));
            let headline = format!("unknown: {}\n", solved.outcome().why_unknown());
            reading.or(cycle).unwrap_or_default().lines().fold(headline, |text, line| format!("{text}  {line}\n"))
        }
    })?;
    suggest_more_commands(&problem, &solved, &args.limits)?;
    Ok(status_of(solved.verdict()))
}
