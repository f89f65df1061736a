//! Whether more commands at a tick would turn a loss into a win.

use std::time::Duration;

use crate::cli::supervisor::LimitArgs;
use crate::cli::{Result, output};
use crate::synthesis::Verdict;
use crate::transform::{CommandsPerTick, Timing};
use crate::{Problem, Solved};

/// The trials may take twice the time of the run itself, and this much more.
const ALLOWANCE: Duration = Duration::from_millis(500);

/// After a loss, tries more commands at a tick while they could do something new, and names the flag unless it fails.
pub fn suggest_more_commands(problem: &Problem, solved: &Solved, limits: &LimitArgs) -> Result<()> {
    let CommandsPerTick::AtMost(allowed) = Timing::of(solved.game()).commands_per_tick else { return Ok(()) };
    // A script that reads JSON would only wait for the trials.
    if output::json_is_promised()
        || solved.verdict() == Verdict::Controllable
        || solved.stop().is_some()
        || !solved.more_commands_could_help()?
    {
        return Ok(());
    }
    let advise =
        |advice: &str| output::note(format_args!("help: the most commands at one tick is {allowed}; {advice}"));
    let budget = limits.for_a_trial(2 * solved.statistics().time + ALLOWANCE);
    for most in (allowed + 1..).take_while(|_| solved.threshold().is_none()) {
        let Ok(trial) = problem.for_a_trial().budget(budget.clone()).commands_per_tick(most).solve() else { break };
        match trial.verdict() {
            Verdict::Controllable => {
                advise(&format!("with `--commands-per-tick {most}` it is controllable"));
                return Ok(());
            }
            _ if trial.stop().is_some() => break,
            _ if !trial.more_commands_could_help()? => return Ok(()),
            _ => {}
        }
    }
    advise("a larger `--commands-per-tick` may be controllable");
    Ok(())
}
