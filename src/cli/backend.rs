//! Choosing a back end at run time.

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Backend {
    /// The Parma Polyhedra Library
    Ppl,
    /// The pure-Rust kernel, which is faster and can use threads
    Rust,
}

#[derive(clap::Args, Debug)]
pub struct BackendArg {
    /// The polyhedra library
    #[arg(long, value_enum, default_value = if cfg!(feature = "ppl") { "ppl" } else { "rust" })]
    pub backend: Backend,
}

/// Evaluates an expression of type `Result` with `$poly` naming the back end's polyhedron.
macro_rules! on_backend {
    ($backend:expr, $poly:ident => $body:expr) => {
        match $backend {
            $crate::cli::backend::Backend::Rust => {
                type $poly = lha_synth::polyhedra::Poly;
                $body
            }
            #[cfg(feature = "ppl")]
            $crate::cli::backend::Backend::Ppl => {
                type $poly = lha_synth::ppl::NncPolyhedron;
                $body
            }
            #[cfg(not(feature = "ppl"))]
            $crate::cli::backend::Backend::Ppl => Err($crate::cli::backend::no_ppl()),
        }
    };
}
pub(crate) use on_backend;

pub fn no_ppl() -> super::Error {
    super::Error::new("this needs PPL, and lha-synth was built without its `ppl` feature")
}
