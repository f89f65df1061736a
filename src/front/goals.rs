//! Games whose objective is not safety.

use std::fmt::Display;

use nnc_polyhedra::Poly;
use num_traits::Signed;

use super::origin::Found;
use super::problem::Deadline;
use super::pursued::{LeastDeadline, Pursued};
use super::{Backend, Error, ErrorKind, Problem, Result, Solved};
use crate::analysis::{Warning, WarningKind, environment_cycle};
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::model::{Game, Objective};
use crate::synthesis::{Bound, Manner, Options, Pursuit, Verdict, pursue};
use crate::transform::{settled_by, with_deadline};

/// # Goals
impl Problem {
    /// `--objective`: what the controller has to achieve, instead of what the files say.
    pub fn objective(self, objective: Objective) -> Self {
        self.reading(|load| load.objective = Some(objective))
    }

    /// `--goal`: one more goal, written like [`safe`](Self::safe). The first replaces all those of the files.
    pub fn goal(self, set: impl Into<String>) -> Self {
        self.reading(|load| load.goals.push(set.into()))
    }

    /// `--deadline`: the goal must be reached within this time. The game gets the variable `time_left`.
    ///
    /// With [cells](Self::cells) or [sensors](Self::sensor), the objective stay takes one too. It then becomes the
    /// safety game of being in the goal from that time on.
    pub fn deadline(mut self, time: impl Display) -> Self {
        self.deadline = self.number("deadline", &time).map(Deadline::At);
        self.changed()
    }

    /// `--deadline least`: find the [least deadline](Solved::least_deadline), and solve for it. If the bound is not
    /// attained, the result is for the deadline that is one [margin](Self::margin) longer.
    pub fn least_deadline(self) -> Self {
        Self { deadline: Some(Deadline::Least), ..self }.changed()
    }

    pub(super) fn with_deadline(&self, game: Game) -> Result<Game> {
        let refused = |cause: &str| Err(Error::new(ErrorKind::Input, cause));
        // Neither cells nor readings show that a play makes progress, so only a clock can.
        let has_no_ranks = game.automaton().is_affine() || self.has_sensors();
        match &self.deadline {
            None => Ok(game),
            Some(Deadline::At(time)) if time.is_negative() => refused("the deadline must not be negative"),
            Some(Deadline::At(time)) if game.objective() == Objective::Stay && has_no_ranks => {
                Ok(settled_by(&game, time)?)
            }
            Some(_) if game.objective() != Objective::Reach => {
                refused(&format!("a deadline needs the objective reach, but the objective is {}", game.objective()))
            }
            Some(Deadline::At(time)) => Ok(with_deadline(&game, Some(time))?),
            Some(Deadline::Least) if self.start.is_some() => {
                refused("a state says how much time is left, so it needs a number as the deadline")
            }
            Some(Deadline::Least) => Ok(with_deadline(&game, None)?),
        }
    }

    /// Whether the objective is not safety. The product is not built for this.
    pub(super) fn has_goal(&self) -> Result<bool> {
        let objective = match self.text()? {
            Some(document) => document.objective()?,
            None => self.game()?.objective(),
        };
        Ok(!objective.is_safety() || self.deadline.is_some())
    }

    pub(super) fn pursue_goal(&self, backend: Backend, options: &Options) -> Result<Found> {
        let game = self.game()?;
        if !matches!(self.deadline, Some(Deadline::Least)) {
            let (pursuit, _) = self.pursue_on(backend, game, options, Manner::default())?;
            return Ok(found(game, pursuit, None, options));
        }
        let is_real = options.within.is_none();
        let unhurried = self.timing.apply(&self.written_game()?)?;
        let verdict_alone = Options { from_initial: true, autosave: None, resume: None, ..options.clone() };
        let (pursuit, _) = self.pursue_on(backend, &unhurried, &verdict_alone, Manner::default())?;
        if !pursuit.has_region && pursuit.stop != Some(Stop::Iterations) {
            let least = LeastDeadline { bound: None, is_attained: false, is_exact: is_real && pursuit.stop.is_none() };
            return Ok(found(&unhurried, pursuit, Some(least), options));
        }

        let slack = self.margin.clone().unwrap_or_else(crate::controller::default_margin);
        let (pursuit, bound) = self.pursue_on(backend, game, options, Manner { slack: Some(&slack), margin: None })?;
        let least = LeastDeadline {
            bound: bound.as_ref().map(|bound| bound.time.clone()),
            is_attained: bound.as_ref().is_some_and(|bound| bound.is_attained),
            is_exact: is_real && pursuit.stop.is_none(),
        };
        let chosen = bound.map(|bound| with_deadline(&unhurried, Some(&bound.deadline(&slack)))).transpose()?;
        Ok(found(chosen.as_ref().unwrap_or(game), pursuit, Some(least), options))
    }

    fn pursue_on(
        &self,
        backend: Backend,
        game: &Game,
        options: &Options,
        manner: Manner<'_>,
    ) -> Result<(Pursuit<Poly>, Option<Bound>)> {
        let pursued = match backend {
            Backend::Rust => pursue(game, options, manner),
            #[cfg(feature = "ppl")]
            Backend::Ppl => pursue::<crate::ppl::NncPolyhedron>(game, options, manner)
                .map(|(pursuit, bound)| (pursuit.transferred(), bound)),
            #[cfg(not(feature = "ppl"))]
            Backend::Ppl => return Err(Backend::missing_ppl()),
        };
        pursued.map_err(|error| self.unsolvable(error))
    }
}

fn found(game: &Game, pursuit: Pursuit<Poly>, least: Option<LeastDeadline>, options: &Options) -> Found {
    let outcome = pursuit.outcome(game, options.within.is_some());
    let options = Options { autosave: None, resume: None, ..options.clone() };
    Found { pursued: Some(Pursued { pursuit, options, least }), ..Found::of(outcome) }
}

/// # Goals
impl Solved {
    /// The deadlines that can be met, if [the least was asked for](Problem::least_deadline).
    pub fn least_deadline(&self) -> Option<&LeastDeadline> {
        self.found.pursued.as_ref()?.least.as_ref()
    }

    /// The states that a run on a game with a goal has proved to win, even if it has no [region](Self::has_region).
    pub fn winning_so_far(&self) -> Option<&States<Poly>> {
        self.pursuit().map(|pursuit| &pursuit.winning)
    }

    /// The highest rank of a winning state in a game with a goal. Every jump lowers the rank on the way to a goal.
    pub fn highest_rank(&self) -> Option<usize> {
        self.pursuit()?.layers.last().map(|layer| layer.rank)
    }

    pub(super) fn pursuit(&self) -> Option<&Pursuit<Poly>> {
        self.found.pursued.as_ref().map(|pursued| &pursued.pursuit)
    }

    /// The warnings that only a game with a goal can have.
    pub(super) fn goal_warnings(&self, budget: &Budget) -> Result<Vec<Warning>> {
        let (game, arena) = (self.game(), self.outcome().arena());
        let mut warnings = Vec::new();
        let is_told = self.model_warnings.iter().any(|warning| warning.message().starts_with("this goal is empty"));
        for (goal, number) in game.goals().iter().zip(1..).filter(|_| !is_told) {
            if arena.plant().states(goal).is_empty() {
                let message = format!(
                    "goal {number} is empty: none of its states is safe and satisfies its location's invariant"
                );
                warnings.push(Warning::new(WarningKind::Model, message));
            }
        }
        if self.pursuit().is_some()
            && self.verdict() == Verdict::Uncontrollable
            && let Some(cycle) = environment_cycle(arena, budget)?
        {
            let message = format!(
                "the cycle {} is not proved to take time\n  \
                 the environment may win by jumping infinitely often in finite time (Zeno)",
                cycle.display(game.automaton())
            );
            warnings.push(Warning::new(WarningKind::EnvironmentZeno, message));
        }
        Ok(warnings)
    }
}
