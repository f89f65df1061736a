//! Proofs of a verdict and a region that an SMT solver checks, in quantifier-free linear real arithmetic.
//!
//! Polyhedra only find a *witness*: the pieces, which of them matter to an obligation, and the values for an
//! existential claim. The obligations come from the witness and the game's formulas alone, so a wrong witness makes
//! one of them fail. A certificate holds both, and [`about`](Certificate::about) derives the obligations anew.
//!
//! ```no_run
//! use lha_synth::certificate::{Certificate, Checked};
//! use lha_synth::formats::{self, LoadOptions};
//! use lha_synth::limits::Budget;
//! use lha_synth::polyhedra::Poly;
//! use lha_synth::synthesis::{Options, solve};
//!
//! let game = formats::load(&["models/tanks.pha"], &LoadOptions::default())?.game()?;
//! let outcome = solve::<Poly>(&game, &Options::default())?;
//! let text = Certificate::of(&outcome, &Budget::default())?.text().to_owned();
//!
//! let certificate = Certificate::read(text)?.about(&game, &Budget::default())?;
//! assert_eq!(certificate.check("z3".as_ref(), &Budget::default())?, Checked::Proved);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod file;
mod reference;
mod rules;
mod script;
mod search;
mod smt;
mod solver;
mod witness;
mod witness_of_time;

use std::sync::Arc;

use nnc_polyhedra::{Poly, Polyhedron};

use self::file::Obligation;
pub use self::file::ReadError;
pub(crate) use self::reference::ModelReference;
use self::search::Claim;
pub use self::solver::{CheckError, Checked};
use self::witness::{Extent, Winner, Witness};
use crate::analysis::{Warning, WellFormedness};
use crate::formats::revived;
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::model::Game;
use crate::synthesis::{Held, Layer, Outcome, Verdict, rest};

/// An SMT-LIB script of definitions and obligations. Its claims hold if every obligation is unsatisfiable.
#[derive(Clone, Debug)]
pub struct Certificate {
    text: String,
    claims: Vec<String>,
    variables: Vec<String>,
    obligations: Vec<Obligation>,
    warnings: Vec<Warning>,
    /// A file of version 1 has none.
    witness: Option<Arc<Witness>>,
    model: Option<ModelReference>,
    version: u32,
    /// Whether its obligations were derived from a game by this process, and not read.
    is_derived: bool,
}

/// Why there is no certificate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// A limit came first.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The run stopped before it had a verdict.
    #[error("the verdict is unknown, so there is nothing to prove")]
    Unknown,
    /// The witness names something that the game lacks, or is damaged.
    #[error("the certificate does not fit the game: {0}")]
    Mismatch(String),
    /// There is no such proof for the game's objective.
    #[error("{0}")]
    Unsupported(String),
    /// The certificate is of version 1.
    #[error("a certificate of version 1 holds no witness, so it cannot be tied to a model; solve the game again")]
    NoWitness,
}

impl Certificate {
    /// The proof of all that an outcome claims.
    ///
    /// That is its verdict; that its winning region, if it has one, is safe and controlled-invariant, and time passes in it; and, if that
    /// is maximal, that all other states lose.
    ///
    /// # Errors
    /// If the verdict is unknown, or the budget runs out.
    pub fn of<P: Polyhedron>(outcome: &Outcome<P>, budget: &Budget) -> Result<Self, CertificateError> {
        let warnings = match outcome.solution().filter(|solution| solution.arena().game().is_as_written()) {
            None => Vec::new(),
            Some(solution) => {
                let found = WellFormedness::of(outcome.arena(), &Held::by(solution, budget)?, budget)?;
                found.warnings(outcome.arena().game().automaton())
            }
        };
        Self::with_warnings(outcome, warnings, budget)
    }

    /// [`of`](Self::of), for a caller that has the outcome's warnings at hand.
    pub(crate) fn with_warnings<P: Polyhedron>(
        outcome: &Outcome<P>,
        warnings: Vec<Warning>,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        let claim = match outcome.solution() {
            None => None,
            Some(solution) => {
                let rest = solution.is_maximal().then(|| solution.losing());
                Some(Claim { winning: solution.winning_within(budget)?, rest })
            }
        };
        Self::derive(outcome.arena().game(), Arc::new(search::witness(outcome, claim, budget)?), warnings, budget)
    }

    /// The proof of the verdict of a game with a goal, and for a win of its layers.
    pub(crate) fn of_goal(
        outcome: &Outcome<Poly>,
        layers: &[Layer<Poly>],
        warnings: Vec<Warning>,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        Self::derive(outcome.arena().game(), Arc::new(search::goal_witness(outcome, layers, budget)?), warnings, budget)
    }

    /// The proof of the verdict of a game with cells, and of its region. `outcome` is that of its safety game.
    pub(crate) fn on_cells(
        game: &Game,
        outcome: &Outcome<Poly>,
        warnings: Vec<Warning>,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        let won = outcome.solution().filter(|solution| solution.verdict() == Verdict::Controllable);
        let claim = won.map(|solution| Claim { winning: solution.winning(), rest: None });
        let witness = Witness { objective: game.objective(), ..search::witness(outcome, claim, budget)? };
        Self::derive(game, Arc::new(witness), warnings, budget)
    }

    /// An attempt to prove that `winning` is exactly the winning region, with the outcome's reasons for the rest.
    ///
    /// If it is not, some obligation fails.
    ///
    /// # Errors
    /// If the verdict is unknown, or the budget runs out.
    ///
    /// # Panics
    /// If the set belongs to another game.
    pub fn of_region<P: Polyhedron>(
        outcome: &Outcome<P>,
        winning: &States<P>,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        let claim = Claim { winning, rest: Some(&rest(outcome.arena(), winning, budget)?) };
        let witness = search::witness(outcome, Some(claim), budget)?;
        Self::derive(outcome.arena().game(), Arc::new(witness), Vec::new(), budget)
    }

    /// The certificate with the same claim and witness, and every definition and obligation derived anew from a game.
    ///
    /// If that one is [proved](Self::check), the claims hold of this game, whatever was done to the file. Those of a
    /// file of version 2 hold of the game [as written](Game::as_written).
    ///
    /// # Errors
    /// If there is no witness, it does not fit the game, or the budget runs out.
    pub fn about(&self, game: &Game, budget: &Budget) -> Result<Self, CertificateError> {
        let witness = self.witness.clone().ok_or(CertificateError::NoWitness)?;
        let as_written = self.predates_settings().then(|| game.as_written());
        Self::derive(as_written.as_ref().unwrap_or(game), witness, self.warnings.clone(), budget)
    }

    fn derive(
        game: &Game,
        witness: Arc<Witness>,
        warnings: Vec<Warning>,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        let script = rules::derive(game, &witness, budget)?;
        Ok(Self::write(game, witness, warnings, script))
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
    pub(crate) fn predates_settings(&self) -> bool {
        self.version < file::FIRST_WITH_SETTINGS
    }

    /// Whether it claims a win whose tolerances leave no room for rounding the readings of the game's sensors.
    pub(crate) fn bears_just_the_errors_of(&self, game: &Game) -> bool {
        let (Some(witness), Some(sensors)) = (&self.witness, game.provenance().sensors()) else { return false };
        let is_the_error = |(name, tolerance): (&String, &String)| {
            let variable = game.automaton().find_variable(name);
            variable.is_some_and(|variable| sensors.error(variable).to_string() == *tolerance)
        };
        witness.tolerances.as_ref().is_some_and(|tolerances| self.variables.iter().zip(tolerances).all(is_the_error))
    }

    pub(crate) fn has_cells(&self) -> bool {
        self.witness.as_ref().is_some_and(|witness| witness.affine)
    }

    /// Whether it claims just a win within its region, or just the loss of an initial state.
    pub(crate) fn needs_only_its_locations(&self) -> bool {
        let claim = self.witness.as_ref().map(|witness| (witness.verdict, witness.region));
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
