//! The warnings that solving adds to those of the model.

use nnc_polyhedra::{Poly, Polyhedron};

use super::zeno::environment_cycle;
use super::{Warning, WarningKind, WellFormedness};
use crate::limits::{Budget, Stop};
use crate::model::{Game, Outcomes};
use crate::synthesis::{Arena, Outcome, Verdict};
use crate::transform::leaves_out_rounding;

/// `has_empty_goal` if the model's own warnings already say so.
pub(crate) fn warnings_of(
    outcome: &Outcome<Poly>,
    well_formedness: Option<&WellFormedness>,
    has_empty_goal: bool,
    budget: &Budget,
) -> Result<Vec<Warning>, Stop> {
    let game = outcome.game();
    let mut warnings = Vec::from_iter(several_outcomes(outcome.arena(), outcome.verdict() == Verdict::Controllable));
    let as_written = well_formedness.filter(|_| game.is_as_written());
    warnings.extend(as_written.iter().flat_map(|it| it.warnings(game.automaton())));
    if !has_empty_goal {
        warnings.extend(empty_goals(outcome.arena()));
    }
    if !game.objective().is_safety() && outcome.verdict() == Verdict::Uncontrollable {
        warnings.extend(restless_environment(outcome.arena(), budget)?);
    }
    warnings.extend(rounding(game));
    Ok(warnings)
}

/// A warning if the answer rests on a reading of commands that nobody chose: a win as written, or else a loss.
fn several_outcomes<P: Polyhedron>(arena: &Arena<P>, is_won: bool) -> Option<Warning> {
    let (game, automaton) = (arena.game(), arena.game().automaton());
    if game.stated_outcomes().is_some() || is_won && !game.is_as_written() {
        return None;
    }
    let edge = &automaton.edges()[arena.edge_with_several_outcomes()?];
    let consequence = match game.outcomes() {
        Outcomes::Chosen => {
            "the controller is allowed to pick one\n  \
             say `--outcomes chosen` if it can, or `--outcomes adversarial` if the environment picks"
        }
        Outcomes::Adversarial => {
            "the environment picks\n  \
             the game may be won with `--outcomes chosen`, which is right only if the controller really can pick; \
             `outcomes: adversarial;` in the model says that it cannot"
        }
    };
    let message = format!(
        "the command `{}` in `{}` can have several outcomes, and {consequence}",
        edge.label().map_or("", |label| &automaton.labels()[label]),
        automaton.locations()[edge.source()].written_name(),
    );
    Some(Warning::new(WarningKind::SeveralOutcomes, message))
}

fn empty_goals(arena: &Arena<Poly>) -> impl Iterator<Item = Warning> {
    let empty = arena.game().goals().iter().zip(1..).filter(|(goal, _)| arena.plant().states(goal).is_empty());
    empty.map(|(_, number)| {
        let message =
            format!("goal {number} is empty: none of its states is safe and satisfies its location's invariant");
        Warning::new(WarningKind::Model, message)
    })
}

fn restless_environment(arena: &Arena<Poly>, budget: &Budget) -> Result<Option<Warning>, Stop> {
    let Some(cycle) = environment_cycle(arena, budget)? else { return Ok(None) };
    let message = format!(
        "the cycle {} is not proved to take time\n  \
         the environment may win by jumping infinitely often in finite time (Zeno)",
        cycle.display(arena.game().automaton())
    );
    Ok(Some(Warning::new(WarningKind::EnvironmentZeno, message)))
}

/// A warning if the controller bears the sensors' errors, but not the rounding of its readings too.
fn rounding(game: &Game) -> Option<Warning> {
    let message = format!(
        "no controller was found that also bears the rounding of its readings to 1/{}\n  \
         the result is for readings that are not rounded, and `export` will look for a finer scale",
        game.provenance().sensors()?.scale()
    );
    leaves_out_rounding(game).then(|| Warning::new(WarningKind::Rounding, message))
}
