//! The certificate of a network that is won in teams. [`lha_model::teams`] says why its obligations are enough.

use std::sync::Arc;

use lha_model::polyhedra::BigRational;
use lha_model::teams::{Footprint, Teamwork};

use crate::formats::{Flag, Warning, inert_ascii, revived};
use crate::model::{Game, Limited, NetworkGame, Objective, Outcomes};
use crate::rules::context::{mismatch, number};
use crate::script::Script;
use crate::smt::{atom, formula};
use crate::stored_split::StoredSplit;
use crate::transform::Timing;
use crate::witness::{Extent, InitialState, TeamProof, Winner, Witness};
use crate::witness_of_time::Passage;
use crate::{Certificate, CertificateError, ModelReference, rules};

/// Makes the game that a team plays from its view, the settings of its own, and the certificate of its win.
pub type TeamGame<'a> = &'a dyn Fn(Game, &[Flag], &Certificate) -> Result<Game, CertificateError>;

#[doc(hidden)]
impl Certificate {
    /// The claim that a network is won from an initial state and all others, by teams that have these certificates. It
    /// has no obligations until it is [about a network](Self::about_network).
    pub fn of_teams(
        split: StoredSplit,
        initial: InitialState,
        wins: Vec<(Vec<Flag>, Self)>,
        warnings: Vec<Warning>,
        model: Option<ModelReference>,
    ) -> Self {
        let win = |(flags, own): (Vec<Flag>, Self)| {
            let witness = Arc::unwrap_or_clone(own.witness.expect("it has just been derived"));
            (flags.iter().map(|flag| flag.map(inert_ascii)).collect(), witness)
        };
        let wins: Vec<(Vec<Flag>, Witness)> = wins.into_iter().map(win).collect();
        let witness = Witness {
            objective: Objective::Safety,
            affine: wins.iter().any(|(_, witness)| witness.affine),
            as_written: false,
            verdict: Winner::Controllable,
            region: Extent::Sufficient,
            variables: Vec::new(),
            tolerances: None,
            initial,
            locations: Vec::new(),
            paced: None,
            passage: Passage::default(),
            drifts: Default::default(),
            steps: None,
            teams: Some(TeamProof { split, wins }),
        };
        Self { model, ..Self::new(String::new(), Vec::new(), Arc::new(witness), warnings) }
    }

    pub fn is_of_teams(&self) -> bool {
        self.witness.as_ref().is_some_and(|witness| witness.teams.is_some())
    }

    /// [`about`](Self::about) for a certificate [of teams](Self::is_of_teams), and their games.
    pub fn about_network(
        &self,
        network: &NetworkGame,
        timing: &Timing,
        game_of: TeamGame<'_>,
        budget: &dyn Limited,
    ) -> Result<(Self, Vec<Game>), CertificateError> {
        let witness = self.witness.as_ref().ok_or(CertificateError::NoWitness)?;
        let TeamProof { split, wins } = witness.teams.as_ref().ok_or(CertificateError::NoWitness)?;
        let (split, footprints) = (split.split()?, Footprint::of_each(&network.problem.wiring));
        let teamwork = Teamwork::new(network, &footprints, &split, timing).map_err(mismatch)?;
        let values =
            witness.initial.values.iter().map(|value| number(value)).collect::<Result<Vec<BigRational>, _>>()?;
        if !teamwork.is_initial(&revived(&witness.initial.location), &values) {
            return Err(mismatch("its initial state is not one of the game"));
        }
        if wins.len() != split.teams.len() || wins.iter().any(|(_, win)| win.verdict != Winner::Controllable) {
            return Err(mismatch("it lacks a win for each team"));
        }
        let (mut script, mut games, mut own_wins) = (Script::default(), Vec::new(), Vec::new());
        for (team, ((flags, win), name)) in wins.iter().zip(teamwork.names()).enumerate() {
            let view = teamwork.view(team, &name).map_err(|error| mismatch(error.to_string()))?;
            let own = Self::new(String::new(), Vec::new(), Arc::new(win.clone()), Vec::new());
            let flags: Vec<Flag> = flags.iter().map(|flag| flag.map(revived)).collect();
            let game = game_of(view, &flags, &own)?;
            script.comment(&inert_ascii(&format!("The team {name}, with the variables {}.", win.variables.join(", "))));
            script = rules::derive(&game, win, script, budget)?;
            games.push(game);
            own_wins.push((flags, own));
        }
        script.comment(
            "The teams together. The variables are the network's, the time in a round, and then the locations.",
        );
        let doubts = teamwork.doubts();
        let mut script = script.over(doubts.iter().map(|it| it.counterexample.dimension()).max().unwrap_or(0));
        for doubt in doubts {
            budget.check()?;
            let term = formula(&doubt.counterexample, &|constraint| atom(constraint, &script.x));
            script.refute(|| inert_ascii(&doubt.claim), vec![term]);
        }
        // It is made anew, so that it claims nothing but what has been derived.
        let claim = Self::of_teams((&split).into(), witness.initial.clone(), own_wins, Vec::new(), None);
        let witness = claim.witness.expect("it has just been made");
        Ok((Self::write(teamwork.name(), Outcomes::Adversarial, witness, self.warnings.clone(), script), games))
    }
}
