//! Proofs of a verdict and a region that an SMT solver checks, in quantifier-free linear real arithmetic.
//!
//! The model's formulas are copied from its text. Polyhedra only *suggest*: which pieces matter to an obligation,
//! and which values witness an existential claim. A wrong suggestion makes an obligation fail, and never pass.
//!
//! ```no_run
//! use lha_synth::certificate::{Certificate, Checked};
//! use lha_synth::limits::Budget;
//! use lha_synth::formats::{self, LoadOptions};
//! use lha_synth::polyhedra::Poly;
//! use lha_synth::synthesis::{Options, solve};
//!
//! let game = formats::load(&["models/tanks.pha"], &LoadOptions::default())?.game()?;
//! let outcome = solve::<Poly>(&game, &Options::default())?;
//! let certificate = Certificate::of(&outcome, &Budget::default())?;
//! assert_eq!(certificate.check("z3".as_ref(), &Budget::default())?, Checked::Proved);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod losing;
mod read;
mod safety;
mod script;
mod smt;
mod witness;
mod z3;

use std::ops::Range;

use nnc_polyhedra::Polyhedron;

use self::losing::Losses;
pub use self::read::ReadError;
use self::safety::Claim;
use self::script::Script;
pub use self::z3::{CheckError, Checked};
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::synthesis::{Outcome, Verdict, not_winning, rest};

const FORMAT: &str = "lha-synth certificate, version";
const FORMAT_VERSION: u32 = 1;

/// An SMT-LIB script of definitions and obligations. Its claims hold if every obligation is unsatisfiable.
#[derive(Clone, Debug)]
pub struct Certificate {
    text: String,
    claims: Vec<String>,
    variables: Vec<String>,
    obligations: Vec<Obligation>,
}

#[derive(Clone, Debug)]
struct Obligation {
    name: String,
    /// Its place in the text, from its `push` to its `pop`.
    place: Range<usize>,
    assertion: Range<usize>,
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
}

impl Certificate {
    /// The proof of all that an outcome claims.
    ///
    /// That is its verdict; that its winning region, if it has one, is safe and controlled-invariant; and, if that
    /// is maximal, that all other states lose.
    ///
    /// # Errors
    /// If the verdict is unknown, or the budget runs out.
    pub fn of<P: Polyhedron>(outcome: &Outcome<P>, budget: &Budget) -> Result<Self, CertificateError> {
        let Some(solution) = outcome.solution() else { return Self::write(outcome, None, budget) };
        let (winning, bad) = (solution.winning_within(budget)?, &not_winning(solution, budget)?);
        Self::write(outcome, Some(Claim { winning, bad, is_maximal: solution.is_maximal() }), budget)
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
        let bad = &rest(outcome.arena(), winning, budget)?;
        Self::write(outcome, Some(Claim { winning, bad, is_maximal: true }), budget)
    }

    fn write<P: Polyhedron>(
        outcome: &Outcome<P>,
        claim: Option<Claim<'_, P>>,
        budget: &Budget,
    ) -> Result<Self, CertificateError> {
        if outcome.verdict() == Verdict::Unknown {
            return Err(CertificateError::Unknown);
        }
        let (mut script, mut claims) = (Script::new(outcome.arena(), budget)?, Vec::new());
        let lost = outcome.lost_initial_state();
        claims.push(match lost {
            Some(_) => "the game is uncontrollable: an initial state loses",
            None => "the game is controllable: it has an initial state, and every one is in the region",
        });
        if let Some(claim) = &claim {
            claims.push("the controller can stay in the region for ever, and the region is safe");
            claims.push(match claim.is_maximal {
                true => "every state outside the region loses",
                false => "nothing about the states outside the region, which need not be maximal",
            });
            claim.prove(&mut script, lost.is_none())?;
        }
        let bad = claim.filter(|claim| claim.is_maximal).map(|claim| claim.bad);
        if bad.is_some() || lost.is_some() {
            Losses::new(&mut script, outcome.known().derivation(budget)?).prove(bad, lost)?;
        }
        Ok(Self::read(script.finish(&claims)).expect("what is written can be read"))
    }

    /// The SMT-LIB text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What its header says that it proves.
    pub fn claims(&self) -> &[String] {
        &self.claims
    }

    /// The number of its obligations, at least one.
    pub fn obligation_count(&self) -> usize {
        self.obligations.len()
    }
}
