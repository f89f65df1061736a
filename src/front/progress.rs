//! What is made from the layers of a game with a goal.

use nnc_polyhedra::{AffineMap, BigInt, BigRational, LinearExpr, Poly, Polyhedron, Region, Variable};

use super::pursued::Pursued;
use super::{Error, ErrorKind, Result, Solved};
use crate::certificate::{Certificate, CertificateError};
use crate::controller::{Controller, ControllerError, Flaw, default_margin};
use crate::geometry::{States, subtract};
use crate::limits::{Budget, Stop};
use crate::model::{Formula, Game, Objective};
use crate::synthesis::{Layer, Manner, Options, Pursuit, Role, Verdict, holding_layers, pursue, solve_until_goal};
use crate::transform::VISIT_GAP;

/// How often the margin is halved in search of one that keeps the initial states.
const HALVINGS: u32 = 5;
/// A variant of a game may take this many times its iterations, and this many more.
const VARIANT_FACTOR: u64 = 4;
const VARIANT_ALLOWANCE: u64 = 32;

/// A game, and the layers that a controller follows in it.
type Plan = (Game, Vec<Layer<Poly>>);

impl Solved {
    /// The controller of a game with a goal. Where it would lack a first moment to act, the game is solved again.
    pub(super) fn progressing_controller(&self, pursued: &Pursued, budget: &Budget) -> Result<Controller<Poly>> {
        let (game, margin) = (self.game(), self.margin.clone().unwrap_or_else(default_margin));
        if margin <= BigRational::default() {
            return Err(ControllerError::Margin.into());
        }
        if let Some(solution) = self.outcome().solution().filter(|_| game.provenance().sensors().is_some()) {
            let controller = Controller::over_readings(solution, Some(pursued.pursuit.layers.clone()), budget)?;
            return Ok(controller.with_warnings(self.warnings()?.to_vec()));
        }
        let observed = with_observed_goals(game);
        let first = match observed == *game {
            true => Some(pursued.pursuit.plan(game)),
            false => self.plan_anew(&observed, pursued, None, budget)?,
        };
        let Some(first) = first else {
            let cause =
                "there is no controller that visits each goal at one of its decisions, where it could note that";
            return Err(Error::new(ErrorKind::Input, cause));
        };
        let warned = |controller: Controller<Poly>| Ok(controller.with_warnings(self.warnings()?.to_vec()));
        let following = |(game, layers): Plan, margin: &BigRational, is_tightened: bool| {
            unless_open(Controller::following(&game, layers, margin, is_tightened, budget))
        };
        if let Some(controller) = following(first, &margin, false)? {
            return warned(controller);
        }
        for margin in (0..=HALVINGS).map(|halvings| &margin / BigInt::from(1 << halvings)) {
            let Some(plan) = self.plan_anew(&observed, pursued, Some(&margin), budget)? else { continue };
            if let Some(controller) = following(plan, &margin, true)? {
                return warned(controller);
            }
        }
        if game.provenance().deadline().is_some()
            && let Some(plan) = self.holding_plan(pursued, budget)?
            && let Some(controller) = following(plan, &margin, false)?
        {
            // It relies on time running out, which need not pass in a game as written.
            let own = if game.is_as_written() { controller.until_arrival_warnings(budget)? } else { Vec::new() };
            return Ok(controller.with_warnings([self.warnings()?, &own].concat()));
        }
        let remedy = if game.objective() == Objective::Reach { "`--deadline` or `--period`" } else { "`--period`" };
        let cause = format!(
            "the controller would have to act just after a moment, with no first moment to do so, and no margin keeps \
             the initial states; solve with {remedy}"
        );
        Err(Error::new(ErrorKind::Input, cause))
    }

    /// The plan of holding on until the deadline makes the play arrive, unless time is not proved to pass in it.
    fn holding_plan(&self, pursued: &Pursued, budget: &Budget) -> Result<Option<Plan>> {
        let game = self.game();
        if game.is_as_written() {
            return Ok(Some((game.clone(), holding_layers(game, &pursued.pursuit.winning))));
        }
        let options = Options { budget: budget.clone(), ..pursued.options.clone() };
        let outcome = solve_until_goal::<Poly>(game, &options)?;
        if let Some(stop) = outcome.stop().filter(|stop| *stop != Stop::Zeno) {
            return Err(stop.into());
        }
        let is_as_good = outcome.solution().is_some() && outcome.verdict() == self.verdict();
        Ok(is_as_good.then(|| Pursuit::holding(game, &outcome).plan(game)))
    }

    /// The plan of a harder game, unless that loses the initial states.
    fn plan_anew(
        &self,
        game: &Game,
        pursued: &Pursued,
        margin: Option<&BigRational>,
        budget: &Budget,
    ) -> Result<Option<Plan>> {
        let options = Options {
            budget: self.variant_budget(budget),
            from_initial: !pursued.pursuit.is_maximal,
            ..pursued.options.clone()
        };
        let (pursuit, _) = pursue::<Poly>(game, &options, Manner { margin, slack: None })?;
        if let Some(stop) = pursuit.stop.filter(|stop| !matches!(stop, Stop::Iterations | Stop::Zeno)) {
            return Err(stop.into());
        }
        let keeps_initial = pursuit.outcome(game, false).verdict() == Verdict::Controllable;
        Ok((keeps_initial || self.verdict() != Verdict::Controllable).then(|| pursuit.plan(self.game())))
    }

    /// A variant of the game may have no fixpoint although this one has, so its iterations are limited.
    pub(super) fn variant_budget(&self, budget: &Budget) -> Budget {
        budget.clone().max_iterations(VARIANT_FACTOR * self.statistics().iterations + VARIANT_ALLOWANCE)
    }

    pub(super) fn goal_certificate(&self, pursued: &Pursued, budget: &Budget) -> Result<Certificate> {
        let provenance = self.game().provenance();
        if provenance.deadline_clock().is_some() && provenance.deadline().is_none() {
            let cause = "there is no certificate that every deadline is missed; there is one for each deadline";
            return Err(CertificateError::Unsupported(cause.to_owned()).into());
        }
        Ok(Certificate::of_goal(self.outcome(), &pursued.pursuit.layers, self.warnings()?.to_vec(), budget)?)
    }

    /// Every second layer of each location, for a picture. With memory, they are those on the way to the first goal.
    pub(super) fn bands(&self, budget: &Budget) -> Result<Option<States<Poly>>> {
        let Some(pursuit) = self.pursuit().filter(|_| self.has_region()) else { return Ok(None) };
        let dimension = self.game().automaton().dimension();
        let values = (0..dimension).map(|variable| Variable(variable).into()).chain([LinearExpr::from(VISIT_GAP)]);
        let at_start = AffineMap::new(dimension, values.collect());
        let flat = |piece: &Poly| if piece.dimension() > dimension { piece.preimage(&at_start) } else { piece.clone() };
        let band = |location: usize| {
            let own = pursuit.layers.iter().filter(|layer| layer.location == location && layer.role != Role::Goal);
            let regions = own.map(|layer| Region::from_pieces(dimension, layer.pieces().map(flat)));
            let mut lower = self.outcome().arena().plant().region(location, self.game().goals()[0].at(location));
            if self.game().objective() == Objective::Stay {
                lower = Region::empty(dimension);
            }
            let mut band = Region::empty(dimension);
            for (number, region) in regions.filter(|region| !region.is_empty()).enumerate() {
                if number % 2 == 1 {
                    band = band.union(&subtract(&region, &lower, budget)?);
                }
                lower = lower.union(&region);
            }
            Ok(band)
        };
        (0..self.game().automaton().locations().len()).map(band).collect::<Result<_>>().map(Some)
    }
}

/// `None` if the controller would have to act in a set that has no first point.
fn unless_open(made: std::result::Result<Controller<Poly>, ControllerError>) -> Result<Option<Controller<Poly>>> {
    match made {
        Ok(controller) => Ok(Some(controller)),
        Err(ControllerError::Flawed { flaw: Flaw::NoTimeToWait, .. }) => Ok(None),
        Err(error @ ControllerError::Flawed { .. }) => Err(Error::new(ErrorKind::Internal, error)),
        Err(error) => Err(error.into()),
    }
}

/// A controller with memory must see a visit to note it, so only those at its decisions count for it.
fn with_observed_goals(game: &Game) -> Game {
    let provenance = game.provenance();
    let clocks = provenance.known_clocks();
    if game.objective() != Objective::Recur || clocks.is_empty() {
        return game.clone();
    }
    let at_decision = Formula::all(clocks.iter().map(|(clock, value)| Variable(*clock).equals(value)));
    let decisions =
        (0..game.automaton().locations().len()).map(|at| &at_decision & provenance.pending(at).is_none()).collect();
    game.clone().mapping_goals(|goal| goal.intersection(&decisions))
}
