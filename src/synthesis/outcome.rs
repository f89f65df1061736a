//! What solving a game yields, whatever its objective.

use std::any::Any;
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use lha_checker::steps::ControlLaw;
use lha_model::steps::SteeredPlant;
use lha_model::teams::Split;
use nnc_polyhedra::{Poly, Polyhedron};

use super::sampled::{InSteps, Stepwise};
use super::steering::Steered;
use super::{Arena, Cells, Derivation, Held, Layer, LeastDeadline, Statistics, Verdict, ZenoCycle, complement};
use crate::geometry::{Rough, State, States, share};
use crate::limits::{Budget, Stop, Workers};
use crate::model::{Formula, Game, StateSet};

/// The result of [`solve`](super::solve). All that it claims is proved of its [game](Self::game).
#[derive(Clone, Debug)]
pub struct Outcome<P> {
    pub(crate) arena: Arc<Arena<P>>,
    pub(crate) won: Won<P>,
    pub(crate) losing: States<P>,
    pub(crate) lost_initial_state: Option<State>,
    pub(crate) stop: Option<Stop>,
    pub(crate) doubts: Vec<Doubt>,
    pub(crate) statistics: Statistics,
    pub(crate) workers: Workers,
    /// With a goal, the won states by rank.
    pub(crate) layers: Vec<Layer<P>>,
    /// With safety, why each losing piece loses.
    pub(crate) derivation: OnceLock<Derivation<P>>,
    /// If the controller has to keep a pace, the outcome that it follows. This one is then that of a rested controller.
    pub(crate) paced: Option<Arc<Self>>,
    /// The outcome of the safety game that was solved instead, if proofs and explanations need that.
    pub(crate) stand_in: Option<Arc<Self>>,
    /// The outcome on another back end that this is a copy of, if that is still to take the complement.
    pub(crate) original: Option<Arc<dyn Original<P>>>,
    /// The user's game, if its objective was turned into another. It has the same states.
    pub(crate) asked: Option<Game>,
    /// The set that the controller was kept in.
    pub(crate) envelope: Option<StateSet>,
    pub(crate) cells: Option<Cells>,
    pub(crate) least_deadline: Option<LeastDeadline>,
    /// If it was found a period at a time, what it rests on.
    pub(crate) steps: Option<Arc<InSteps>>,
    /// If the plant has controls, what the verdict rests on.
    pub(crate) steered: Option<Arc<Steered>>,
    /// If a network is won in teams, all that is known. The game is then only its initial locations.
    pub(crate) teams: Option<Arc<InTeams>>,
}

/// The teams that win a network.
#[derive(Debug)]
pub(crate) struct InTeams {
    pub split: Split,
    /// For each team, the win of its view.
    pub wins: Vec<Outcome<Poly>>,
}

/// The states that are known to win.
#[derive(Clone, Debug)]
pub(crate) enum Won<P> {
    /// They make no region that a controller could be given. With safety there are none.
    SoFar(States<P>),
    Sufficient(States<P>),
    /// All that do not lose. That complement is taken on request.
    Maximal(OnceLock<States<P>>),
}

/// Why a run proves less than a verdict or a region, although no limit need have stopped it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// From this initial state the controller cannot keep to the [envelope](super::Options::within). It may win outside.
    Envelope(State),
    /// This initial state loses at the rates of the cells. The plant itself may win from it.
    Cells(State),
    /// The dead time is too long for a queue, and this initial state loses if just one command can be on its way.
    DeadTime(State),
    /// Exact readings would win, but no controller was found for the sensors.
    Sensors,
    /// Neither a controller nor a loss was found for a sampled game that only the searches can solve.
    Steps,
    /// The part of a network that was built is won only beyond its frontier, if at all.
    Frontier,
    /// This cycle is not proved to take time.
    Time(ZenoCycle),
}

/// An outcome whose winning region can be had on the back end `Q`.
pub(crate) trait Original<Q>: Any + Debug + Send + Sync {
    fn winning(&self, budget: &Budget) -> Result<States<Q>, Stop>;
}

impl<P: Polyhedron, Q: Polyhedron> Original<Q> for Outcome<P> {
    fn winning(&self, budget: &Budget) -> Result<States<Q>, Stop> {
        Ok(self.won_states(budget)?.transferred())
    }
}

impl<P: Polyhedron> Outcome<P> {
    /// That of a run which has proved nothing.
    pub(crate) fn nothing(arena: Arc<Arena<P>>, statistics: Statistics) -> Self {
        Self {
            won: Won::SoFar(arena.plant().no_states()),
            losing: arena.plant().no_states(),
            arena,
            lost_initial_state: None,
            stop: None,
            doubts: Vec::new(),
            statistics,
            workers: Workers::default(),
            layers: Vec::new(),
            derivation: OnceLock::new(),
            paced: None,
            stand_in: None,
            original: None,
            asked: None,
            envelope: None,
            cells: None,
            least_deadline: None,
            steps: None,
            steered: None,
            teams: None,
        }
    }

    /// A region that is known to be one in which the controller can stay.
    pub(crate) fn sufficient(game: &Game, winning: States<P>) -> Self {
        Self { won: Won::Sufficient(winning), ..Self::nothing(Arc::new(Arena::new(game)), Statistics::default()) }
    }

    /// Its losses alone.
    pub(crate) fn stopped_by(self, stop: Stop) -> Self {
        Self { won: Won::SoFar(self.arena.plant().no_states()), stop: Some(stop), paced: None, ..self }
    }

    /// Whether the controller wins from every initial state.
    pub fn verdict(&self) -> Verdict {
        match self.lost_initial_state {
            Some(_) => Verdict::Uncontrollable,
            None if (self.has_region() || self.teams.is_some() || self.law().is_some()) && self.doubts.is_empty() => {
                Verdict::Controllable
            }
            None => Verdict::Unknown,
        }
    }

    /// The winning region, if there is one. It need not hold every initial state.
    pub fn solution(&self) -> Option<Solution<'_, P>> {
        self.has_region().then_some(Solution(self))
    }

    pub(crate) fn has_region(&self) -> bool {
        !matches!(self.won, Won::SoFar(_))
    }

    /// Whether the winning region holds every winning state, and the losing one all the others.
    pub fn is_maximal(&self) -> bool {
        matches!(self.won, Won::Maximal(_))
    }

    /// States that lose: all of them if it [is maximal](Self::is_maximal), and otherwise those that were found.
    pub fn losing(&self) -> &States<P> {
        &self.losing
    }

    /// An initial state that is lost, if the verdict is uncontrollable.
    pub fn lost_initial_state(&self) -> Option<&State> {
        self.lost_initial_state.as_ref()
    }

    /// The limit that stopped the run, if one did.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// Why it is inconclusive, apart from a [limit](Self::stop).
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    /// The game that it is about.
    pub fn game(&self) -> &Game {
        self.arena.game()
    }

    /// That game on its back end.
    pub fn arena(&self) -> &Arena<P> {
        &self.arena
    }

    /// What the run cost.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The states that are known to win, whether or not they make a region.
    pub(crate) fn won_states(&self, budget: &Budget) -> Result<&States<P>, Stop> {
        let slot = match &self.won {
            Won::SoFar(states) | Won::Sufficient(states) => return Ok(states),
            Won::Maximal(slot) => slot,
        };
        if let Some(winning) = slot.get() {
            return Ok(winning);
        }
        let winning = match &self.original {
            Some(original) => original.winning(budget)?,
            None => complement(&self.arena, &self.losing, &self.workers, budget)?,
        };
        Ok(slot.get_or_init(|| winning))
    }

    /// The strategy that wins, if it was found a period at a time.
    pub(crate) fn stepwise(&self) -> Option<&Arc<Stepwise>> {
        if let InSteps::Won(stepwise) = self.steps.as_deref()? { Some(stepwise) } else { None }
    }

    /// The law that wins, if the plant has controls.
    pub(crate) fn law(&self) -> Option<&ControlLaw> {
        if let Steered::Won(law) = self.steered.as_deref()? { Some(law) } else { None }
    }

    /// About what share of the safe states a sufficient region has, if the plant's flows or the sensors keep it from being all.
    pub(crate) fn share(&self) -> Option<f64> {
        if let Some(stepwise) = self.stepwise() {
            return stepwise.share();
        }
        if let Some(law) = self.law() {
            let start = self.arena.plant().initial_states().state_outside(&self.arena.plant().no_states())?;
            let region = Rough::new(&Formula::all(law.start(&SteeredPlant::new(self.game()).ok()?)));
            return share(self.game(), &start, |values| region.holds_at(values));
        }
        let is_rough = self.cells.is_some() || self.game().provenance().sensors().is_some();
        let Won::Sufficient(winning) = Some(&self.won).filter(|_| is_rough)? else { return None };
        let start = self.arena.plant().initial_states().state_outside(&self.arena.plant().no_states())?;
        let pieces = winning.at(start.location).pieces().iter().map(|piece| Formula::all(piece.constraints().iter()));
        let region = Rough::new(&Formula::any(pieces));
        share(self.game(), &start, |values| region.holds_at(values))
    }

    /// The outcome that the solver itself gave, with the states that only cells lose.
    pub(crate) fn as_solved(&self) -> &Self {
        self.stand_in.as_deref().unwrap_or(self)
    }

    /// The game with the objective and the goals that the user has stated.
    pub(crate) fn asked(&self) -> &Game {
        self.asked.as_ref().unwrap_or(self.game())
    }

    /// The outcome whose game and region a controller follows.
    pub(crate) fn followed(&self) -> &Self {
        self.paced.as_deref().unwrap_or(self)
    }

    /// A variant of the game may have no fixpoint although this one has, so its iterations are limited.
    pub(crate) fn variant_budget(&self, budget: &Budget) -> Budget {
        const FACTOR: u64 = 4;
        const ALLOWANCE: u64 = 32;
        budget.clone().max_iterations(FACTOR * self.statistics.iterations + ALLOWANCE)
    }

    /// An initial state that is lost, if only within the envelope or at the rates of the cells.
    pub(crate) fn suspect_state(&self) -> Option<&State> {
        self.lost_initial_state().or(self.lost_on_cells()).or(self.lost_within_envelope())
    }

    pub(crate) fn lost_within_envelope(&self) -> Option<&State> {
        self.doubts.iter().find_map(|doubt| if let Doubt::Envelope(state) = doubt { Some(state) } else { None })
    }

    pub(crate) fn lost_on_cells(&self) -> Option<&State> {
        self.doubts.iter().find_map(|doubt| if let Doubt::Cells(state) = doubt { Some(state) } else { None })
    }

    pub(crate) fn doubtful_cycle(&self) -> Option<&ZenoCycle> {
        self.doubts.iter().find_map(|doubt| if let Doubt::Time(cycle) = doubt { Some(cycle) } else { None })
    }

    pub(crate) fn is_lost_to_sensors(&self) -> bool {
        self.stop.is_none() && self.doubts.contains(&Doubt::Sensors)
    }

    /// Why the verdict is unknown, as a clause.
    pub(crate) fn why_unknown(&self) -> &'static str {
        match self
            .doubts
            .iter()
            .rfind(|doubt| !matches!(doubt, Doubt::Sensors | Doubt::Frontier) || self.stop.is_none())
        {
            Some(Doubt::Envelope(_)) => "an initial state loses within the envelope, but may win outside it",
            Some(Doubt::Cells(_)) => "an initial state loses at the cells' rates, but the plant itself may win",
            Some(Doubt::DeadTime(_)) => {
                "an initial state loses if each command waits for the last, and the delay is too long to try more"
            }
            Some(Doubt::Sensors) => "exact readings would win, but no controller was found for these sensors",
            Some(Doubt::Steps) => "the searches found neither a controller nor a loss",
            Some(Doubt::Frontier) => "the part of the network that was built does not decide",
            Some(Doubt::Time(_)) => "the controller wins only if jumps may come infinitely fast, as far as is known",
            None => "no initial state is known to lose, but the run did not finish",
        }
    }
}

/// An [`Outcome`] that has a winning region. Only such a one gives a controller.
#[derive(Debug)]
pub struct Solution<'a, P>(&'a Outcome<P>);

impl<P> Clone for Solution<'_, P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Solution<'_, P> {}

impl<P> Deref for Solution<'_, P> {
    type Target = Outcome<P>;

    fn deref(&self) -> &Outcome<P> {
        self.0
    }
}

impl<'a, P: Polyhedron> Solution<'a, P> {
    /// The states from which the controller meets its objective. The first call may take a complement.
    pub fn winning(self) -> &'a States<P> {
        Budget::unlimited(|budget| self.winning_within(budget))
    }

    /// [`winning`](Self::winning) under limits.
    ///
    /// # Errors
    /// The limit that was reached before the complement was finished.
    pub fn winning_within(self, budget: &Budget) -> Result<&'a States<P>, Stop> {
        self.0.won_states(budget)
    }

    /// The solution that its controller follows, if that has to keep a pace.
    pub(crate) fn paced(self) -> Option<Self> {
        self.0.paced.as_deref()?.solution()
    }

    /// The region, by whichever of itself and its complement is at hand.
    pub(crate) fn held(self, budget: &Budget) -> Result<Held<'a, P>, Stop> {
        Ok(if self.is_maximal() { Held::Outside(&self.0.losing) } else { Held::Within(self.winning_within(budget)?) })
    }
}
