//! From an outcome to its controller. With a goal, that may take solving the game again.

use std::sync::Arc;

use nnc_polyhedra::{BigInt, BigRational, Poly, Variable};

use super::preference::{keeping, stacked, with_preference};
use super::{Controller, ControllerError, Flaw, Intent};
use crate::analysis::Warning;
use crate::backend::on_backend;
use crate::error::Result;
use crate::geometry::States;
use crate::limits::Stop;
use crate::model::{Formula, Game, Objective, StateSet};
use crate::synthesis::sampled::{Stepwise, stepwise_within};
use crate::synthesis::{Options, Outcome, Solution, Verdict, by_own_fixpoint, hold_on, with_holding_layers};
use crate::{Backend, Error, ErrorKind};

/// How often the margin is halved in search of one that keeps the initial states.
const HALVINGS: u32 = 5;

pub(crate) struct Making<'a> {
    pub solution: Solution<'a, Poly>,
    pub backend: Backend,
    pub margin: BigRational,
    /// Those of the result, which the controller carries.
    pub warnings: &'a [Warning],
    /// How to solve a variant of the game.
    pub options: &'a Options,
    pub intent: Intent,
}

impl Making<'_> {
    /// The controller, and the states from which it keeps its preferred set if it has one.
    pub fn controller(&self) -> Result<(Controller<Poly>, Option<States<Poly>>)> {
        if let Some(steps) = self.solution.stepwise() {
            return self.in_steps(steps);
        }
        let mut controller = self.most_permissive()?;
        let mut keeps = None;
        if let Some(preferred) = &self.intent.preferred {
            let follows_ranks = controller.ranks.is_some()
                && !self.solution.game().automaton().is_affine()
                && self.solution.game().provenance().sensors().is_none();
            let options =
                Options { budget: self.solution.variant_budget(&self.options.budget), ..self.options.clone() };
            let (preferring, region) = match follows_ranks {
                true => self.preferring_by_ranks(controller, preferred, &options)?,
                false => with_preference(controller, preferred, &options).map_err(unkeepable)?,
            };
            (controller, keeps) = (preferring, Some(region));
        }
        Ok((Controller { intent: self.intent.clone(), ..controller }, keeps))
    }

    /// One strategy serves all states, so a preferred set is kept from the start or not at all.
    fn in_steps(&self, steps: &Arc<Stepwise>) -> Result<(Controller<Poly>, Option<States<Poly>>)> {
        let (game, budget) = (self.solution.game(), &self.options.budget);
        let preferring = self.intent.preferred.as_ref().map(|preferred| {
            let within = self.intent.envelope.iter().fold(preferred.clone(), |all, it| all.intersection(it));
            stepwise_within(game, Some(within), budget)
        });
        let own = preferring.transpose()?;
        let controller = Controller::in_steps(game, own.clone().flatten().unwrap_or_else(|| steps.clone()), budget)?;
        let keeps = own.map(|own| {
            if own.is_some() { controller.winning().clone() } else { self.solution.arena().plant().no_states() }
        });
        Ok((Controller { intent: self.intent.clone(), ..controller.with_warnings(self.warnings.to_vec()) }, keeps))
    }

    fn preferring_by_ranks(
        &self,
        outer: Controller<Poly>,
        preferred: &StateSet,
        options: &Options,
    ) -> Result<(Controller<Poly>, States<Poly>)> {
        let (game, budget) = (self.solution.followed().game(), &self.options.budget);
        let options = Options { margin: outer.margin.clone(), ..options.clone() };
        let Some(inner) = keeping(&with_observed_goals(game), preferred, &options)?.filter(|it| it.paced.is_none())
        else {
            let nowhere = self.solution.arena().plant().no_states();
            return Ok((outer, nowhere));
        };
        let layers = stacked(&inner.layers, &outer.ranks.as_ref().expect("it follows them").layers, budget)?;
        let margin = outer.margin.as_ref().unwrap_or(&self.margin);
        let controller =
            Controller::following(game, layers, margin, outer.margin.is_some(), budget).map_err(unkeepable)?;
        Ok((controller.with_warnings(outer.warnings(budget)?.to_vec()), inner.won_states(budget)?.clone()))
    }

    fn most_permissive(&self) -> Result<Controller<Poly>> {
        let (solution, budget) = (self.solution, &self.options.budget);
        let controller = match solution.game().objective() {
            Objective::Safety => self.staying_safe()?,
            _ if solution.game().provenance().sensors().is_some() => {
                Controller::over_readings(solution, Some(solution.layers.clone()), budget)?
            }
            Objective::Reach | Objective::Stay | Objective::Recur => match self.by_ranks()? {
                Some(controller) => controller,
                None => return self.holding_on()?.ok_or_else(|| self.no_first_moment()),
            },
        };
        Ok(controller.with_warnings(self.warnings.to_vec()))
    }

    fn staying_safe(&self) -> Result<Controller<Poly>> {
        let (margin, budget) = (Some(&self.margin), &self.options.budget);
        on_backend!(self.backend, P => Ok(match self.solution.original::<P>().and_then(Outcome::solution) {
            Some(original) => Controller::extract(original, margin, budget)?.transferred(),
            None => Controller::extract(self.solution, margin, budget)?,
        }))
    }

    /// `None` if under every margin it would lack a first moment to act, or lose an initial state.
    fn by_ranks(&self) -> Result<Option<Controller<Poly>>> {
        let observed = with_observed_goals(self.solution.game());
        let exact = if observed == *self.solution.game() {
            self.following(&self.solution, &self.margin, false)?
        } else {
            let cause =
                "there is no controller that visits each goal at one of its decisions, where it could note that";
            let outcome = self.solved_anew(&observed, None)?.ok_or_else(|| Error::input(cause))?;
            self.following(&outcome, &self.margin, false)?
        };
        if exact.is_some() {
            return Ok(exact);
        }
        for margin in (0..=HALVINGS).map(|halvings| &self.margin / BigInt::from(1 << halvings)) {
            if let Some(outcome) = self.solved_anew(&observed, Some(&margin))?
                && let Some(controller) = self.following(&outcome, &margin, true)?
            {
                return Ok(Some(controller));
            }
        }
        Ok(None)
    }

    /// The controller that holds on until a deadline makes the play arrive, if time is proved to pass under it.
    fn holding_on(&self) -> Result<Option<Controller<Poly>>> {
        let (game, budget) = (self.solution.game(), &self.options.budget);
        if game.provenance().deadline().is_none() {
            return Ok(None);
        }
        let outcome = match game.is_as_written() {
            true => with_holding_layers(Outcome::clone(&self.solution)),
            false => hold_on::<Poly>(game, self.options)?,
        };
        if let Some(stop) = outcome.stop.filter(|stop| *stop != Stop::Zeno && !outcome.has_region()) {
            return Err(stop.into());
        }
        if !outcome.has_region() || outcome.verdict() != self.solution.verdict() {
            return Ok(None);
        }
        let Some(controller) = self.following(&outcome, &self.margin, false)? else { return Ok(None) };
        // It relies on time running out, which need not pass in a game as written.
        let own = if game.is_as_written() { controller.until_arrival_warnings(budget)? } else { Vec::new() };
        Ok(Some(controller.with_warnings([self.warnings, &own].concat())))
    }

    /// The outcome of a harder game, unless that loses the initial states.
    fn solved_anew(&self, game: &Game, margin: Option<&BigRational>) -> Result<Option<Outcome<Poly>>> {
        let options = Options {
            budget: self.solution.variant_budget(&self.options.budget),
            from_initial: self.options.from_initial || self.options.within.is_none() && !self.solution.is_maximal(),
            margin: margin.cloned(),
            ..self.options.clone()
        };
        let outcome = by_own_fixpoint::<Poly>(game, &options)?;
        if let Some(stop) = outcome.stop.filter(|stop| !matches!(stop, Stop::Iterations | Stop::Zeno)) {
            return Err(stop.into());
        }
        let is_as_good = outcome.verdict() == Verdict::Controllable || self.solution.verdict() != Verdict::Controllable;
        Ok(is_as_good.then_some(outcome))
    }

    /// `None` if the controller would have to act in a set that has no first point.
    fn following(
        &self,
        outcome: &Outcome<Poly>,
        margin: &BigRational,
        is_tightened: bool,
    ) -> Result<Option<Controller<Poly>>> {
        let game = outcome.paced.as_ref().map_or(self.solution.game(), |paced| paced.game());
        let layers = outcome.followed().layers.clone();
        match Controller::following(game, layers, margin, is_tightened, &self.options.budget) {
            Ok(controller) => Ok(Some(controller)),
            Err(ControllerError::Flawed { flaw: Flaw::NoTimeToWait, .. }) => Ok(None),
            Err(error @ ControllerError::Flawed { .. }) => Err(Error::new(ErrorKind::Internal, error)),
            Err(error) => Err(error.into()),
        }
    }

    fn no_first_moment(&self) -> Error {
        let is_reach = self.solution.game().objective().ends_in_goal();
        Error::input(format!(
            "the controller would have to act just after a moment, with no first moment to do so, and no margin keeps \
             the initial states; solve with {}",
            if is_reach { "`--deadline` or `--period`" } else { "`--period`" }
        ))
    }
}

fn unkeepable(error: ControllerError) -> Error {
    match error {
        ControllerError::Flawed { flaw: Flaw::NoTimeToWait, state } => Error::input(format!(
            "to keep the preferred set, the controller would have to act just after `{state}`, with no first moment to \
             do so; solve with `--period`"
        )),
        ControllerError::Flawed { .. } => Error::new(ErrorKind::Internal, error),
        _ => error.into(),
    }
}

/// A controller with memory must see a visit to note it, so only those at its decisions count for it.
fn with_observed_goals(game: &Game) -> Game {
    let provenance = game.provenance();
    let clocks = provenance.known_clocks();
    if !game.objective().revisits() || clocks.is_empty() {
        return game.clone();
    }
    let at_decision = Formula::all(clocks.iter().map(|(clock, value)| Variable(*clock).equals(value)));
    let decisions =
        (0..game.automaton().locations().len()).map(|at| &at_decision & provenance.pending(at).is_none()).collect();
    game.clone().mapping_goals(|goal| goal.intersection(&decisions))
}
