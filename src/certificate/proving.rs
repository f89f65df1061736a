//! Which witness proves what an outcome claims.

use std::sync::Arc;

use lha_checker::steps::ControlLaw;
use nnc_polyhedra::{Poly, Region};

use super::search::steps::{steered_witness, step_witness, step_witness_of_win};
use super::search::{Claim, goal_witness, witness};
use super::witness::Witness;
use super::{Certificate, CertificateError};
use crate::analysis::Warning;
use crate::formats::{Flag, Scales};
use crate::geometry::States;
use crate::limits::Budget;
use crate::model::Game;
use crate::synthesis::reductions::time::with_stalls;
use crate::synthesis::sampled::Stepwise;
use crate::synthesis::steering::Steered;
use crate::synthesis::{Outcome, Verdict, complement};
use crate::transform::{leaves_out_rounding, until_goal};

/// The proof of the verdict; that the region, if there is one, wins; and, if that is maximal, that all else loses.
pub(crate) fn certificate_of(
    outcome: &Outcome<Poly>,
    warnings: Vec<Warning>,
    budget: &Budget,
) -> Result<Certificate, CertificateError> {
    let game = outcome.game();
    if outcome.verdict() == Verdict::Unknown {
        return Err(CertificateError::Unknown);
    }
    if let Some(found) = &outcome.steered {
        let witness = steered_witness(game, found, outcome.lost_initial_state());
        return Certificate::derive(game, Arc::new(witness), warnings, budget);
    }
    if let Some(found) = &outcome.steps {
        return Certificate::derive(game, Arc::new(step_witness(found, budget)?), warnings, budget);
    }
    let witness = match &outcome.stand_in {
        Some(safety) => {
            let won = safety.solution().filter(|solution| solution.verdict() == Verdict::Controllable);
            let claim = won.map(|solution| Claim { winning: solution.winning(), rest: None });
            Witness { objective: game.objective(), ..witness(safety, claim, budget)? }
        }
        None if game.objective().is_safety() => {
            let winning = outcome.solution().map(|solution| solution.winning_within(budget)).transpose()?;
            let rest = outcome.is_maximal().then(|| outcome.losing());
            witness(outcome, winning.map(|winning| Claim { winning, rest }), budget)?
        }
        None if game.provenance().deadline_clock().is_some() && !game.provenance().runs_out_of_time() => {
            let cause = "there is no certificate that every deadline is missed; there is one for each deadline";
            return Err(CertificateError::Unsupported(cause.to_owned()));
        }
        None => goal_witness(outcome, budget)?,
    };
    Certificate::derive(game, Arc::new(witness), warnings, budget)
}

/// The proof that a controller with sensors wins by staying in a region, until it is in the goal if there is one.
pub(crate) fn certificate_of_win(
    game: &Game,
    winning: &States<Poly>,
    budget: &Budget,
) -> Result<Certificate, CertificateError> {
    let safety = if game.objective().is_safety() { game.clone() } else { until_goal(game) };
    let sink = std::iter::repeat(Region::universe(game.automaton().dimension()));
    let region: States<Poly> =
        winning.regions().iter().cloned().chain(sink).take(safety.automaton().locations().len()).collect();
    let outcome = Outcome::sufficient(&with_stalls(&safety, budget)?, region.clone());
    let witness = witness(&outcome, Some(Claim { winning: &region, rest: None }), budget)?;
    Certificate::derive(game, Arc::new(Witness { objective: game.objective(), ..witness }), Vec::new(), budget)
}

/// The proof that a strategy in steps wins a game, which may have other sensors than its own.
pub(crate) fn certificate_of_steps(
    game: &Game,
    steps: &Stepwise,
    budget: &Budget,
) -> Result<Certificate, CertificateError> {
    Certificate::derive(game, Arc::new(step_witness_of_win(steps, budget)?), Vec::new(), budget)
}

/// The proof that a law wins its game.
pub(crate) fn certificate_of_law(
    game: &Game,
    law: &ControlLaw,
    budget: &Budget,
) -> Result<Certificate, CertificateError> {
    Certificate::derive(game, Arc::new(steered_witness(game, &Steered::Won(law.clone()), None)), Vec::new(), budget)
}

/// An attempt to prove that `winning` is exactly the winning region, with the outcome's reasons for the rest.
pub(crate) fn certificate_of_region(
    outcome: &Outcome<Poly>,
    winning: &States<Poly>,
    budget: &Budget,
) -> Result<Certificate, CertificateError> {
    if !outcome.game().objective().is_safety() {
        return Err(CertificateError::Unsupported("only a region of a safety game can be proved maximal".to_owned()));
    }
    let rest = complement(outcome.arena(), winning, &outcome.workers, budget)?;
    let witness = witness(outcome, Some(Claim { winning, rest: Some(&rest) }), budget)?;
    Certificate::derive(outcome.game(), Arc::new(witness), Vec::new(), budget)
}

/// The scales whose rounding a game covers, if it covers any.
pub(crate) fn proved_scales(game: &Game) -> Option<Scales> {
    let rounding = game.provenance().sensors().filter(|_| !leaves_out_rounding(game));
    rounding.map(|sensors| Scales::of(sensors, game.automaton()))
}

/// The win of a team, with the settings by which its game differs from the others'.
pub(crate) fn as_team_win(game: &Game, certificate: Certificate) -> (Vec<Flag>, Certificate) {
    let avoided = game.provenance().avoided().map(|label| &game.automaton().labels()[label]);
    let flags = avoided.filter_map(|label| Flag::of("--avoid", Some(label)));
    (flags.chain(Flag::of("--scale", proved_scales(game))).collect(), certificate)
}
