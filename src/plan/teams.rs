//! The plan for a network that is solved in teams, and the games that their certificate is about.

use std::cell::RefCell;
use std::sync::Arc;

use nnc_polyhedra::Poly;

use super::allowance::within_work;
use super::{CellSetting, Plan, Settings, Subject, group};
use crate::certificate::{Certificate, CertificateError};
use crate::error::Result;
use crate::formats::Flag;
use crate::limits::Budget;
use crate::model::{Game, NetworkGame};
use crate::synthesis::teams::{Attempt, win_in_teams};
use crate::synthesis::{Arena, InTeams, Options, Outcome, Statistics, Verdict, as_win_alone};
use crate::transform::{Timing, replacing_sensors};
use crate::{Backend, Error};

/// The work of a first look at a view and of each further one, and the rounds of the searches in steps.
const A_GLANCE: u64 = 500_000;
const WORK_OF_A_VIEW: u64 = 6_000_000;
const ROUNDS_OF_A_VIEW: u32 = 2;

/// Teams are the first thing to try for a product of more locations than this.
const WIDE: usize = 1024;

impl Plan {
    /// The network, if nothing in the settings ties its components together.
    fn divisible(&self) -> Result<Option<&NetworkGame>> {
        let Settings { load, timing, avoided, cells, start, within, prefer, .. } = &self.settings;
        let has_sets = [start, within, prefer].iter().any(|set| set.is_some()) || !avoided.is_empty();
        let is_tied = timing.delay.is_some() || timing.dwell.is_some() || matches!(cells, Some(CellSetting::Grid(_)));
        let Some(document) = self.text().filter(|_| !has_sets && !is_tied && !load.as_written) else { return Ok(None) };
        Ok(document.network_game()?.filter(|network| network.objective.is_safety()))
    }

    pub(super) fn may_have_teams(&self) -> Result<bool> {
        Ok(self.divisible()?.is_some())
    }

    /// Whether teams are tried before the product is built.
    pub fn starts_with_teams(&self, options: &Options) -> Result<bool> {
        Ok(self.may_depart(options) && self.divisible()?.is_some_and(|network| network.exceeds(WIDE)))
    }

    /// The win of a network in teams, if one is found.
    pub(super) fn in_teams(&self, backend: Backend, options: &Options) -> Result<Option<Outcome<Poly>>> {
        let Some(network) = self.divisible()? else { return Ok(None) };
        let start = Arena::<Poly>::new(&self.first_games()?.solved);
        if start.plant().initial_states().is_empty() {
            return Ok(None);
        }
        let budget = &options.budget;
        let solve = |view: Game| {
            let result = self.of_team(view).solve_briefly(backend, options);
            budget.check().map(|()| match result {
                Some(Ok(won)) if won.verdict() == Verdict::Controllable => Attempt::Won(as_win_alone(won, budget)),
                Some(_) => Attempt::Lost,
                None => Attempt::Undecided,
            })
        };
        let found = match win_in_teams(network, &self.settings.timing, &solve, budget) {
            Ok(found) => found.filter(|(_, wins)| wins.iter().all(Outcome::has_region)),
            Err(stop) => return Ok(Some(Outcome::nothing(start.into(), Statistics::default()).stopped_by(stop))),
        };
        Ok(found.map(|(split, wins)| {
            let iterations = wins.iter().map(|win| win.statistics.iterations).sum();
            let statistics = Statistics { iterations, threads: wins[0].statistics.threads, ..Statistics::default() };
            Outcome { teams: Some(Arc::new(InTeams { split, wins })), ..Outcome::nothing(start.into(), statistics) }
        }))
    }

    /// The result of the general solver or of the searches in steps, each with a little work.
    fn solve_briefly(&self, backend: Backend, options: &Options) -> Option<Result<Outcome<Poly>>> {
        let in_general = |work: u64, from_initial: bool| {
            within_work(work, &Options { from_initial, ..options.clone() }, &|it| self.solve(backend, it)).finished()
        };
        let in_steps = || self.in_steps(options, |solver| solver.until_round(ROUNDS_OF_A_VIEW)).transpose();
        let first = match self.games().is_ok_and(|games| games.solved.automaton().is_affine()) {
            true => in_steps(),
            false => in_general(A_GLANCE, true).or_else(|| in_general(WORK_OF_A_VIEW, false)).or_else(in_steps),
        };
        first.or_else(|| in_general(WORK_OF_A_VIEW, true))
    }

    /// The plan for the view of a team, which gives one command at a tick.
    pub fn of_team(&self, view: Game) -> Self {
        let mut settings = Settings { is_whole: true, threshold: None, tolerance: None, ..self.settings.clone() };
        let has = |name: &String| view.automaton().find_variable(name).is_some();
        settings.load.outcomes = None;
        (settings.timing, settings.has_commands_per_tick) = (Timing::default(), false);
        settings.timing.period.clone_from(&self.settings.timing.period);
        settings.sensors.retain(|(name, _)| has(name));
        settings.scale.iter_mut().for_each(|scales| scales.named.retain(|(name, _)| has(name)));
        Self::unchecked(settings, Subject::Built(view))
    }

    /// A certificate of teams with every obligation derived anew, and the game of the network's initial locations.
    pub fn tie_teams(&self, certificate: &Certificate, budget: &Budget) -> Result<(Certificate, Game)> {
        let cause = "it is about the teams of a network, and the model with these settings has none";
        let network = self.divisible()?.ok_or_else(|| CertificateError::Mismatch(cause.to_owned()))?;
        let start = self.first_games()?.solved;
        let failure = RefCell::new(None);
        let game_of = |view: Game, flags: &[Flag], win: &Certificate| {
            self.game_of_team(view, flags, win).map_err(|error| {
                failure.replace(Some(error));
                CertificateError::NoWitness
            })
        };
        let derived = certificate.about_network(network, &self.settings.timing, &game_of, budget);
        let (derived, games) = derived.map_err(|error| failure.take().unwrap_or_else(|| error.into()))?;
        let is_rounded = games.iter().all(|game| game.provenance().sensors().is_none_or(|it| it.are_rounded()));
        let sensors = start.provenance().sensors().map(|it| if is_rounded { it.clone() } else { it.unrounded() });
        let named = self.reference(self.settings.clone()).into_iter().fold(derived, Certificate::naming);
        Ok((named, replacing_sensors(&start, sensors)))
    }

    /// A team's own settings can only make its game harder.
    fn game_of_team(&self, view: Game, flags: &[Flag], win: &Certificate) -> Result<Game> {
        let mut plan = self.of_team(view);
        for flag in flags {
            match flag.name.as_str() {
                "--scale" if self.settings.scale.is_some() => {}
                "--scale" | "--avoid" => plan.settings.apply(group::TIMING, flag)?,
                _ => return Err(Error::input(format!("`{:.200}` is no setting of a team", flag.to_string()))),
            }
        }
        super::refusals::of_settings(&plan.settings)?;
        plan.game_for(win)
    }
}
