//! The result of a network that is won in teams.

use lha_checker::witness::InitialState;

use super::{Problem, Solved};
use crate::certificate::{Certificate, as_team_win};
use crate::controller::teams::Network;
use crate::controller::{Program, TeamPrograms, Teams};
use crate::error::Result;
use crate::formats::inert_ascii;
use crate::limits::Budget;
use crate::{Error, ErrorKind};

/// # Teams
impl Solved {
    /// If the network is won in teams, the result of each. This one then has the verdict and the certificate, but no
    /// region or controller of its own. It is empty otherwise.
    pub fn teams(&self) -> &[Self] {
        &self.teams
    }

    /// The controllers of the [teams](Self::teams).
    ///
    /// # Errors
    /// If there are no teams, or a limit is reached.
    pub fn team_controllers(&self) -> Result<Teams> {
        let network = self.network()?;
        let controllers = self.teams.iter().map(|team| team.controller().map(|it| it.transferred()));
        Ok(Teams { network, controllers: controllers.collect::<Result<_>>()? })
    }

    /// The text of the file of the controller, of the [steering](Self::steering), or of the teams' controllers.
    ///
    /// # Errors
    /// Those of [`controller`](Self::controller).
    pub fn controller_file(&self) -> Result<String> {
        if self.outcome.law().is_some() {
            return Ok(self.steering()?.to_json());
        }
        Ok(if self.teams.is_empty() { self.controller()?.to_json() } else { self.team_controllers()?.to_json() })
    }

    /// The teams in words, if there are any.
    pub(crate) fn describe_teams(&self) -> Option<String> {
        const MOST_NAMES: usize = 4;
        let round = self.outcome.teams.as_ref()?.split.round.as_ref();
        let mut names: Vec<&str> = self.teams.iter().map(|team| team.game().automaton().name()).collect();
        if names.len() > MOST_NAMES {
            names.splice(2..names.len() - 1, ["…"]);
        }
        let turns = round.map_or(String::new(), |round| format!("; they take turns in a round of {round}"));
        Some(format!("{}, each with its own region: {}{turns}", self.teams.len(), names.join(", ")))
    }

    fn network(&self) -> Result<Network> {
        let teams = self.outcome.teams.as_ref().ok_or_else(|| Error::new(ErrorKind::Unproved, "there are no teams"))?;
        let (plant, automaton) = (self.outcome.arena().plant(), self.game().automaton());
        let start = plant.initial_states().state_outside(&plant.no_states()).expect("a game that is won has one");
        let own = start.values.iter().take(self.game().provenance().first_added_variable());
        let location = inert_ascii(automaton.locations()[start.location].name());
        Ok(Network {
            name: automaton.name().to_owned(),
            model: self.plan.reference(self.plan.settings.clone()),
            split: (&teams.split).into(),
            initial: InitialState { location, values: own.map(ToString::to_string).collect(), rank: None },
        })
    }

    pub(super) fn certificate_of_teams(&self, budget: &Budget) -> Result<Certificate> {
        let Network { split, initial, .. } = self.network()?;
        let wins = self.teams.iter().map(|team| Ok(as_team_win(team.game(), team.certificate()?.clone())));
        let claim =
            Certificate::of_teams(split, initial, wins.collect::<Result<_>>()?, self.warnings()?.to_vec(), None);
        Ok(self.plan.tie_teams(&claim, budget)?.0)
    }
}

impl TeamPrograms {
    /// The proof of exactly what the code does. The teams' files lack what ties them together, so it needs a problem
    /// with the network's files. The settings are those that it was solved with.
    ///
    /// # Errors
    /// If that is another network, or a limit is reached.
    pub fn certificate(&self, network: Problem, budget: &Budget) -> Result<Certificate> {
        Self::prove(&self.claim(budget)?, network, budget)
    }

    pub(crate) fn prove(claim: &Certificate, network: Problem, budget: &Budget) -> Result<Certificate> {
        Ok(network.with_settings_of(claim)?.budget(budget.clone()).tie(claim)?.0)
    }

    /// That certificate without its obligations.
    pub(crate) fn claim(&self, budget: &Budget) -> Result<Certificate> {
        let Network { split, initial, model, .. } = self.network.clone();
        let win = |program: &Program| Ok(as_team_win(program.game(), program.certificate(budget)?));
        let wins = self.programs().iter().map(win).collect::<Result<_>>()?;
        Ok(Certificate::of_teams(split, initial, wins, Vec::new(), model))
    }
}
