//! `--backend auto`: a run starts on PPL, and moves to the kernel once it turns out not to be small.

use std::cell::Cell;

use nnc_polyhedra::Poly;

use super::allowance::within_work;
use crate::Backend;
use crate::error::Result;
use crate::model::Game;
use crate::synthesis::{Options, Outcome};

/// About half a second on PPL.
const WORK_ON_PPL: u64 = 500_000;

/// Beyond these, a single operation of PPL, which nothing can interrupt, or handing it the game may take longer.
const MOST_VARIABLES: usize = 6;
const MOST_EDGES: usize = 2_000;

/// The back end that a run is on.
pub(super) struct Relay {
    current: Cell<Backend>,
    /// Whether it starts on PPL, and may leave it.
    is_on_trial: bool,
}

impl Relay {
    /// `game` is `None` if it is too large to build.
    pub fn new(asked: Backend, game: Option<&Game>, options: &Options) -> Self {
        let is_small = game
            .map(Game::automaton)
            .is_some_and(|automaton| automaton.dimension() <= MOST_VARIABLES && automaton.edges().len() <= MOST_EDGES);
        // A second start would save a checkpoint that knows less than the one before.
        let is_on_trial = asked == Backend::Auto && cfg!(feature = "ppl") && is_small && !options.has_checkpoints();
        let first = match asked {
            Backend::Auto if is_on_trial => Backend::Ppl,
            Backend::Auto => Backend::Rust,
            asked => asked,
        };
        Self { current: Cell::new(first), is_on_trial }
    }

    pub fn backend(&self) -> Backend {
        self.current.get()
    }

    pub fn has_left_ppl(&self) -> bool {
        self.is_on_trial && self.backend() == Backend::Rust
    }

    /// The kernel starts afresh. That takes a small part of the time that PPL had, and unlike PPL's lost states, it
    /// gives the reasons that a proof needs.
    pub fn solve(
        &self,
        options: &Options,
        solve: &dyn Fn(Backend, &Options) -> Result<Outcome<Poly>>,
    ) -> Result<Outcome<Poly>> {
        if self.is_on_trial && self.backend() == Backend::Ppl {
            match within_work(WORK_ON_PPL, options, &|options| solve(Backend::Ppl, options)).finished() {
                Some(result) => return result,
                None => self.current.set(Backend::Rust),
            }
        }
        solve(self.backend(), options)
    }
}
