//! Verifying a network, of whose product only as much is built as the answer needs.
//!
//! The product grows, and then gets the flat methods, while scouts work on the network itself. Each of them gets a
//! share of the counted work, and the first proof or run wins.
//!
//! - `paths` searches the locations alone, nearest to an unsafe one first, and has an exact linear program find the
//!   delays and values along a path. It proves safety only if no edges lead to an unsafe location.
//! - `abstractions` verifies a few components without the others, for each disjunct of the unsafe set. Where that finds
//!   a run, it adds a component that has a say in the run. It proves only safety.
//! - `explorer` searches forward exactly, and builds a location when a state gets there. When it meets no new ones, the
//!   flat methods try to show that no run leaves those.
//!
//! An abstraction drops the other components, the variables that only they own, and each constraint on those. It has
//! every run of the network, so its safety is the network's. A run from any method is checked step by step. Paths knows
//! a component's distance from its goal beside each of its partners, and lists no vertices, so dozens of variables cost
//! it little. Its runs are short but need not be the shortest.
//!
//! The product gets a head start, within which most small models are decided, and then most of the work. The explorer
//! starts only once the product proves large.

mod abstractions;
mod distance;
mod dynamics;
mod explorer;
mod forward;
mod growth;
mod locals;
mod part;
mod paths;
mod scout;
mod scouts;
mod shares;
#[cfg(test)]
mod tests;
mod trail;
mod witness;

use nnc_polyhedra::Polyhedron;

use self::abstractions::Abstractions;
use self::explorer::Explorer;
pub(crate) use self::growth::{Growth, with_growth};
use self::paths::Paths;
pub(super) use self::scout::Result;
pub(crate) use self::scout::{Decided, NetworkError};
use self::scout::{Flat, Survey};
use self::scouts::{Recruit, Scouts};
use self::shares::{LARGE_PRODUCT, Shares};
use super::{Answer, verify_while};
use crate::limits::{Budget, Stop};
use crate::model::{ModelError, NetworkProblem, SafetyProblem};

/// Decides whether a network can reach an unsafe state, on the back end `P`. `built` is the question about its whole
/// product, if that is at hand.
pub(crate) fn verify_network<P: Polyhedron>(
    problem: &NetworkProblem,
    built: Option<SafetyProblem>,
    budget: &Budget,
) -> Result<Decided> {
    let flat: Flat =
        &|problem, may_go_on| verify_while::<P>(&problem.automaton, &problem.unsafe_states, budget, may_go_on);
    let survey = Survey::new(problem)?;
    let explorer: Recruit =
        Box::new(|| Box::new(Explorer::<P>::new(&survey, flat, Shares::new(&problem.wiring).cost_of_a_flow())));
    match race(&survey, built, flat, explorer, budget) {
        Err(NetworkError::Stopped(stop)) => survey.decided(Answer::Unknown(stop)),
        decided => decided,
    }
}

/// The answer for a search that was stopped from outside.
pub(crate) fn stopped(problem: &NetworkProblem, stop: Stop) -> Result<Decided> {
    Survey::new(problem)?.decided(Answer::Unknown(stop))
}

fn race<'a>(
    survey: &'a Survey<'a>,
    built: Option<SafetyProblem>,
    flat: Flat<'a>,
    explorer: Recruit<'a>,
    budget: &'a Budget,
) -> Result<Decided> {
    let shares = Shares::new(&survey.problem.wiring);
    let paths: Recruit = Box::new(|| Box::new(Paths::new(survey)));
    let abstractions: Recruit = Box::new(move || Box::new(Abstractions::new(survey, flat)));
    let mut scouts = Scouts::new(vec![paths, abstractions], budget);
    let (problem, building) = match built {
        Some(problem) => (problem, 0),
        None => match compose(survey.problem, &mut scouts, explorer, budget)? {
            Composed::Whole(problem, work) => (problem, work),
            Composed::Decided(decided) => return Ok(decided),
        },
    };
    // A single step of the flat methods can take this long, and cannot be interrupted by a scout.
    let lead = building.saturating_add(shares.cost_of_a_flow());
    let mut found = scouts.catch_up(shares.due(lead));
    if matches!(found, Ok(None)) {
        let answer = flat(&problem, &mut |work| {
            found = scouts.catch_up(shares.due(lead.saturating_add(work)));
            matches!(found, Ok(None))
        })?;
        if let Some(answer) = answer {
            return Ok(Decided { automaton: problem.automaton, answer });
        }
    }
    found.map(|decided| decided.expect("the flat methods give up only when a scout has decided"))
}

enum Composed {
    /// With the work that it took.
    Whole(SafetyProblem, u64),
    Decided(Decided),
}

/// Builds the product, unless a scout decides first. If it proves too large, the scouts go on alone.
fn compose<'a>(
    problem: &NetworkProblem,
    scouts: &mut Scouts<'a>,
    explorer: Recruit<'a>,
    budget: &Budget,
) -> Result<Composed> {
    let shares = Shares::new(&problem.wiring);
    let mut explorer = Some(explorer);
    let mut grow = || -> Result<Composed> {
        let mut composer = problem.composer()?;
        while composer.expand()? {
            budget.check()?;
            let work = composer.work();
            if work > LARGE_PRODUCT {
                explorer.take().into_iter().for_each(|explorer| scouts.add(explorer));
            }
            let full_share = work.saturating_sub(LARGE_PRODUCT);
            if let Some(decided) = scouts.catch_up(shares.due(work) + full_share)? {
                return Ok(Composed::Decided(decided));
            }
        }
        let work = composer.work();
        Ok(Composed::Whole(problem.on(&composer.finish()?)?, work))
    };
    match grow() {
        Err(refusal @ NetworkError::Model(ModelError::TooLarge { .. })) => {
            explorer.into_iter().for_each(|explorer| scouts.add(explorer));
            scouts.catch_up(u64::MAX)?.map(Composed::Decided).ok_or(refusal)
        }
        composed => composed,
    }
}
