//! Proofs of a verdict and a region that an SMT solver checks, in quantifier-free linear real arithmetic.
//!
//! Polyhedra only find a *witness*: the pieces, which of them matter to an obligation, and the values for an
//! existential claim. The obligations come from the witness and the game's formulas alone, so a wrong witness makes
//! one of them fail. A certificate holds both, and [`about`](Certificate::about) derives the obligations anew.
//!
//! ```no_run
//! use lha_synth::Problem;
//! use lha_synth::certificate::{Certificate, Checked};
//! use lha_synth::limits::Budget;
//!
//! let problem = Problem::from_files(["models/tanks.pha"]);
//! let text = problem.solve()?.certificate()?.text().to_owned();
//!
//! let certificate = Certificate::read(text)?.about(problem.game()?, &Budget::default())?;
//! assert_eq!(certificate.check("z3".as_ref(), &Budget::default())?, Checked::Proved);
//! # Ok::<(), lha_synth::Error>(())
//! ```

mod proving;
mod search;

pub use lha_checker::{Certificate, CertificateError, CheckError, Checked, ReadError};
pub(crate) use lha_checker::{ModelReference, rules, witness, witness_of_time};

pub(crate) use self::proving::{
    as_team_win, certificate_of, certificate_of_law, certificate_of_region, certificate_of_steps, certificate_of_win,
    proved_scales,
};
