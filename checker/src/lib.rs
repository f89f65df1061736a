//! The obligations under which a certificate proves its claim of a game, and the SMT solver that decides them.
//!
//! It is a part of `lha-synth`, which passes on all that is meant for users. A proof trusts it, `lha-model` and the solver.
//! It believes nothing in a witness, and cannot call the code that finds one.

#![forbid(unsafe_code)]

mod error;
mod file;
mod finding;
mod record;
mod reference;
mod row;
pub mod rules;
mod script;
mod smt;
mod solver;
pub mod steps;
pub mod stored_split;
mod teams;
pub mod witness;
pub mod witness_of_time;

use std::sync::Arc;

use lha_model::{formats, model, transform};

pub use self::error::CertificateError;
pub use self::file::ReadError;
pub use self::record::Certificate;
use self::record::FIRST_WITH_SETTINGS;
pub use self::reference::ModelReference;
use self::script::Script;
pub use self::solver::{CheckError, Checked};
use self::witness::{Extent, Winner, Witness};
use crate::formats::{Warning, revived};
use crate::model::{Game, Limited, Verdict};

impl Certificate {
    /// The certificate with the same claim and witness, and every definition and obligation derived anew from a game.
    ///
    /// If that one is [proved](Self::check), the claims hold of this game, whatever was done to the file. Those of a
    /// file of version 2 hold of the game [as written](Game::as_written).
    ///
    /// # Errors
    /// If there is no witness, it does not fit the game, or the budget runs out.
    pub fn about(&self, game: &Game, budget: &dyn Limited) -> Result<Self, CertificateError> {
        let witness = self.witness.clone().ok_or(CertificateError::NoWitness)?;
        let as_written = self.predates_settings().then(|| game.as_written());
        Self::derive(as_written.as_ref().unwrap_or(game), witness, self.warnings.clone(), budget)
    }

    /// The certificate of a witness, with its obligations derived from a game.
    #[doc(hidden)]
    pub fn derive(
        game: &Game,
        witness: Arc<Witness>,
        warnings: Vec<Warning>,
        budget: &dyn Limited,
    ) -> Result<Self, CertificateError> {
        let script = rules::derive(game, &witness, Script::default(), budget)?;
        Ok(Self::write(game.automaton().name(), game.outcomes(), witness, warnings, script))
    }

    /// The SMT-LIB text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What it says that it proves. Only [`about`](Self::about) makes sure that the obligations imply that.
    pub fn claims(&self) -> &[String] {
        &self.claims
    }

    /// The verdict that it claims. A file of version 1 has that in a comment only, and gives `None`.
    pub fn verdict(&self) -> Option<Verdict> {
        self.witness.as_ref().map(|witness| match witness.verdict {
            Winner::Controllable => Verdict::Controllable,
            Winner::Uncontrollable => Verdict::Uncontrollable,
        })
    }

    /// The names of the locations in which its witness has pieces. Of a large product, the obligations speak only of
    /// these, of the targets of their edges and of the initial ones, unless the region is claimed to be maximal.
    pub fn locations(&self) -> impl Iterator<Item = String> {
        let paced = self.witness.iter().flat_map(|witness| &witness.paced).flat_map(|paced| &paced.locations);
        self.witness.iter().flat_map(|witness| &witness.locations).chain(paced).map(|place| revived(&place.name))
    }

    /// Whether it is about a game [as written](Game::as_written), as every file before version 3 is.
    pub fn is_as_written(&self) -> bool {
        self.witness.as_ref().is_none_or(|witness| witness.as_written)
    }

    /// Whether it is from before version 3, when every game was solved as written.
    #[doc(hidden)]
    pub fn predates_settings(&self) -> bool {
        self.version < FIRST_WITH_SETTINGS
    }

    /// Whether it claims a win whose tolerances leave no room for rounding the readings of the game's sensors.
    #[doc(hidden)]
    pub fn bears_just_the_errors_of(&self, game: &Game) -> bool {
        let witness = self.witness.as_ref().filter(|witness| witness.steps.is_none());
        let (Some(witness), Some(sensors)) = (witness, game.provenance().sensors()) else { return false };
        let is_the_error = |(name, tolerance): (&String, &String)| {
            let variable = game.automaton().find_variable(name);
            variable.is_some_and(|variable| sensors.error(variable).to_string() == *tolerance)
        };
        witness.tolerances.as_ref().is_some_and(|tolerances| self.variables.iter().zip(tolerances).all(is_the_error))
    }

    /// Whether it claims a win of a controller that acts only at ticks.
    #[doc(hidden)]
    pub fn is_win_in_steps(&self) -> bool {
        self.witness.as_ref().is_some_and(|it| it.steps.is_some() && it.verdict == Winner::Controllable)
    }

    /// Whether it claims a win by controls that are real numbers.
    #[doc(hidden)]
    pub fn is_win_by_controls(&self) -> bool {
        self.witness.iter().flat_map(|it| &it.steps).any(|steps| steps.law.is_some())
    }

    #[doc(hidden)]
    pub fn has_cells(&self) -> bool {
        self.witness.as_ref().is_some_and(|witness| witness.affine)
    }

    /// Whether it claims just a win within its region, or just the loss of an initial state.
    #[doc(hidden)]
    pub fn needs_only_its_locations(&self) -> bool {
        let claim =
            self.witness.as_ref().filter(|it| it.steps.is_none()).map(|witness| (witness.verdict, witness.region));
        matches!(claim, Some((Winner::Controllable, Extent::Sufficient) | (Winner::Uncontrollable, Extent::None)))
    }

    /// The warnings that came with its result. They are not part of the proof.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of its obligations, at least one.
    pub fn obligation_count(&self) -> usize {
        self.obligations.len()
    }
}
