//! What `solve` tells a person.

use super::results::ResultArgs;
use crate::Solved;
use crate::analysis::Threshold;
use crate::cli::output::{count, rows};
use crate::cli::{Result, cells};
use crate::geometry::{State, States, in_percent};
use crate::polyhedra::Poly;
use crate::synthesis::Verdict;
use crate::transform::Timing;

const AS_WRITTEN: &str = "the paper's formulas alone: time need not pass, so a win need not be the plant's";

/// The verdict, and a row for each thing that was asked for or is worth knowing.
pub fn of(solved: &Solved, args: &ResultArgs, prints_region: bool) -> Result<String> {
    let success = format!("the controller can {} from every initial state", solved.objective().task());
    let meaning = match solved.verdict() {
        Verdict::Controllable if solved.game().is_as_written() => &format!("as written, {success}"),
        Verdict::Controllable => &success,
        Verdict::Uncontrollable if solved.least_deadline().is_some() => "no deadline can be met",
        Verdict::Uncontrollable => "the environment wins from an initial state",
        Verdict::Unknown => solved.outcome().why_unknown(),
    };
    let timing = Timing::of(solved.game());
    let automaton = solved.game().automaton();
    let shown = |state: &State| state.display(automaton).to_string();
    let details = rows([
        ("threshold", solved.threshold().map(threshold)),
        ("lost state", solved.lost_initial_state().map(shown)),
        ("envelope", solved.lost_within_envelope().map(|state| format!("cannot be kept from {}", shown(state)))),
        ("reading", solved.confusion()?.map(|confusion| confusion.display(solved.game()).to_string())),
        ("suspect", solved.outcome().lost_on_cells().map(shown)),
        ("cycle", solved.doubtful_cycle().map(|cycle| cycle.display(automaton).to_string())),
        ("halt", solved.halt().map(|halt| halt.describe(automaton))),
        ("game", Some(game(solved))),
        ("as written", solved.game().is_as_written().then(|| AS_WRITTEN.to_owned())),
        (
            "product",
            (solved.is_part() && solved.teams().is_empty()).then(|| "only this part of it was built".to_owned()),
        ),
        ("teams", solved.describe_teams()),
        ("chosen", solved.describe_choice()),
        ("cells", solved.cells().map(cells::summary)),
        ("steps", solved.outcome().steps.as_deref().map(ToString::to_string)),
        ("controls", solved.outcome().steered.as_deref().map(ToString::to_string)),
        ("deadline", deadline(solved)),
        ("stopped", stopped(solved)),
        ("winning", winning(solved, prints_region || args.winning.is_some())?),
        ("share", solved.share().map(in_percent)),
        ("losing", losing(solved)),
        ("pace", solved.pace().map(|pace| format!("the controller gives {}", pace.describe(automaton)))),
        ("timing", (timing != Timing::default()).then(|| timing.to_string())),
        (
            "sensors",
            solved.game().provenance().sensors().map(|it| it.describe_with_rounding(solved.game().automaton())),
        ),
        ("parameters", parameters(solved)?),
        ("controller", args.controller.as_ref().and_then(|_| controller(solved))),
        ("preference", args.controller.as_ref().and_then(|_| preference(solved))),
        ("proof", args.certificate.as_ref().and_then(|_| proof(solved))),
        ("solver", Some(effort(solved, args.time))),
    ]);
    Ok(format!("{}: {meaning}\n{details}", solved.verdict().name()))
}

fn threshold(threshold: &Threshold) -> String {
    let solves = count(threshold.trials().len(), "solve");
    format!("{threshold}\nafter {solves}, the results are for {} = {}", threshold.constant(), threshold.value())
}

fn pieces(states: &States<Poly>) -> String {
    count(states.piece_count(), "piece")
}

fn game(solved: &Solved) -> String {
    let (game, automaton) = (solved.game(), solved.game().automaton());
    if !solved.teams().is_empty() {
        return format!(
            "{}: {}, and its product is not built",
            automaton.name(),
            count(automaton.dimension(), "variable")
        );
    }
    if let controls @ [_, ..] = game.provenance().controls() {
        let measured = game.provenance().first_added_variable() - controls.len();
        return format!("{}: {}, {}", automaton.name(), count(measured, "variable"), count(controls.len(), "control"));
    }
    let owner = match automaton.edges().iter().filter(|edge| game.is_controllable(edge)).count() {
        0 => "the environment owns every transition".to_owned(),
        commands => format!("{commands} controllable"),
    };
    let sizes = [
        count(automaton.dimension(), "variable"),
        count(automaton.locations().len(), "location"),
        count(automaton.edges().len(), "transition"),
    ];
    format!("{}: {} ({owner})", automaton.name(), sizes.join(", "))
}

fn deadline(solved: &Solved) -> Option<String> {
    let deadline = solved.game().provenance().deadline();
    match (solved.least_deadline(), deadline) {
        (Some(least), Some(chosen)) if !least.is_attained => Some(format!("{least}; the results are for {chosen}")),
        (Some(least), _) => Some(least.to_string()),
        (None, Some(deadline)) if solved.objective().settles() => {
            Some(format!("{deadline}; from then on, every state outside the goal counts as unsafe"))
        }
        (None, Some(deadline)) if solved.objective().revisits() => {
            Some(format!("{deadline} from each visit to the next"))
        }
        (None, _) => deadline.map(ToString::to_string),
    }
}

fn stopped(solved: &Solved) -> Option<String> {
    match solved.stop() {
        Some(stop) => Some(stop.to_string()),
        None if solved.verdict() == Verdict::Controllable => None,
        None if solved.has_region() || solved.lost_within_envelope().is_some() => None,
        None if solved.game().provenance().sensors().is_some() || solved.statistics().is_in_steps => None,
        None => Some("at the first lost initial state".to_owned()),
    }
}

/// A maximal region is not computed only to be counted.
fn winning(solved: &Solved, is_asked_for: bool) -> Result<Option<String>> {
    Ok(match (solved.has_region(), solved.is_maximal()) {
        (true, true) if is_asked_for => Some(pieces(solved.winning()?)),
        (true, false) => Some(format!("{}, sufficient but perhaps not maximal", pieces(solved.winning()?))),
        (false, _) => {
            solved.winning_so_far().filter(|won| !won.is_empty()).map(|won| format!("{} so far", pieces(won)))
        }
        _ => None,
    })
}

fn losing(solved: &Solved) -> Option<String> {
    match solved.has_region() {
        true => solved.is_maximal().then(|| pieces(solved.losing())),
        false => (!solved.losing().is_empty()).then(|| format!("{} so far", pieces(solved.losing()))),
    }
}

fn parameters(solved: &Solved) -> Result<Option<String>> {
    let parameters = match solved.parameters() {
        Err(error) if solved.may_leave_out(&error) => {
            return Ok(Some(format!("unknown: {error}")));
        }
        parameters => parameters?,
    };
    Ok(parameters.map(|parameters| parameters.summary(solved.game().automaton())))
}

fn controller(solved: &Solved) -> Option<String> {
    if !solved.teams().is_empty() {
        return Some("one for each team".to_owned());
    }
    let controller = solved.controller().ok()?;
    let has_goal = !solved.game().objective().is_safety();
    Some(match controller.margin() {
        _ if controller.has_memory() => "follows a strategy with memory".to_owned(),
        None if controller.stepwise().is_some() => "decides at each tick, by the readings".to_owned(),
        Some(margin) if has_goal => {
            format!("follows the ranks, with a margin of {margin} where it has no exact moment to act")
        }
        None if solved.game().provenance().sensors().is_some() => "takes readings".to_owned(),
        None if has_goal => "follows the ranks".to_owned(),
        Some(margin) => format!("acts within a margin of {margin} before open deadlines"),
        None if matches!(solved.keeps_preference(), Ok(Some(_))) => {
            "the most permissive that keeps its preference".to_owned()
        }
        None if solved.pace().is_some() => "the most permissive at its pace".to_owned(),
        None if controller.is_most_permissive() => "the most permissive".to_owned(),
        None => "the most permissive within the region".to_owned(),
    })
}

fn preference(solved: &Solved) -> Option<String> {
    let (keeps, automaton) = (solved.keeps_preference().ok()??, solved.controller().ok()?.game().automaton());
    let initial = solved.outcome().followed().arena().plant().initial_states();
    Some(match initial.state_outside(keeps) {
        None => "it keeps the set from every initial state".to_owned(),
        Some(_) if keeps.is_empty() => "no state was found from which it can keep the set".to_owned(),
        Some(state) => format!("it keeps the set once it can, which is not yet in {}", state.display(automaton)),
    })
}

fn proof(solved: &Solved) -> Option<String> {
    let scope = match (solved.has_region(), solved.is_maximal()) {
        _ if solved.least_deadline().is_some_and(|least| least.bound.is_some()) => {
            "this deadline, but not that it is the least"
        }
        (false, _) if solved.outcome().law().is_some() => "the verdict and the controller's safety",
        _ if !solved.teams().is_empty() => "the verdict and the teams' regions",
        _ if !solved.game().objective().is_safety() => match solved.verdict() {
            Verdict::Controllable => "the verdict and the region, but not that it is maximal",
            _ => "the verdict alone",
        },
        (true, true) => "the verdict and the exact region",
        (true, false) => "the verdict and the region's safety, but not that it is maximal",
        (false, _) => "the verdict alone",
    };
    Some(format!("{} for {scope}", count(solved.certificate().ok()?.obligation_count(), "obligation")))
}

fn effort(solved: &Solved, with_time: bool) -> String {
    let statistics = solved.statistics();
    let iterations = count(statistics.iterations, "iteration");
    let mut effort = match statistics.is_in_steps {
        true => format!("a period at a time, {}", count(statistics.iterations, "attempt")),
        false => format!("{} on {}, {iterations}", solved.algorithm().name(), solved.backend()),
    };
    if solved.course.has_left_ppl && !statistics.is_in_steps {
        effort += ", after a start on ppl";
    }
    if statistics.boundary_checks > 0 {
        effort += &format!(", {}", count(statistics.boundary_checks, "boundary check"));
    }
    if with_time {
        effort += &format!(", {:.3} s on {}", statistics.time.as_secs_f64(), count(statistics.threads, "thread"));
    }
    effort
}

/// How to get a verdict, or to mend the model, where time is at fault.
pub fn advice_on_time(solved: &Solved) -> Option<&'static str> {
    match solved.doubtful_cycle() {
        Some(cycle) if cycle.is_controllable => Some("`--period` or `--dwell` says how fast commands can really come"),
        Some(_) => Some("let a jump of the cycle lead a fixed distance away from the bound that forces it"),
        None => solved.halt().map(|halt| halt.cause.repairs()),
    }
}
