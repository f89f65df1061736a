//! What all readers share while they work: the limits, the allowance that is left, the warnings and the slips.

use std::cell::{Cell, RefCell};

use super::limits::Limit;
use super::slips::Slip;
use super::{Diagnostic, Limits, Source};
use crate::model::{Bounds, Formula, StateSet};

pub(crate) type Result<T, E = Diagnostic> = std::result::Result<T, E>;

const MAX_WARNINGS: usize = 50;

/// When a product is built, or refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flatten {
    /// As soon as the text speaks of it.
    AtOnce,
    /// When its locations are needed. A small one is built at once all the same.
    OnRequest,
}

pub(crate) struct Reading {
    pub(crate) limits: Limits,
    pub(crate) flatten: Flatten,
    /// Whether a flow that depends on the state is kept for cells, and not refused.
    pub(crate) keeps_affine_flows: bool,
    /// Machine words of memory, or steps of like cost, that may still be spent.
    allowance: Cell<usize>,
    warnings: RefCell<Vec<Diagnostic>>,
    slips: RefCell<Vec<Slip>>,
}

impl Reading {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            limits,
            flatten: Flatten::AtOnce,
            keeps_affine_flows: false,
            allowance: Cell::new(limits.expansion / 8),
            warnings: RefCell::default(),
            slips: RefCell::default(),
        }
    }

    pub(crate) fn flattening(self, flatten: Flatten) -> Self {
        Self { flatten, ..self }
    }

    pub(crate) fn keeping_affine_flows(self, keeps_affine_flows: bool) -> Self {
        Self { keeps_affine_flows, ..self }
    }

    /// A reading that goes on with what an earlier one has left.
    pub(crate) fn resume(limits: Limits, allowance: usize) -> Self {
        Self { allowance: Cell::new(allowance), ..Self::new(limits) }
    }

    /// The most that a product may hold now.
    pub(crate) fn bounds(&self) -> Bounds {
        Bounds {
            variables: self.limits.of(Limit::Variables),
            locations: self.limits.of(Limit::Locations),
            edges: self.limits.edges,
            disjuncts: self.limits.disjuncts,
            words: self.allowance(),
        }
    }

    /// Checks the size of a text, and adds what it may cost to the allowance.
    pub(crate) fn admit(&self, source: &Source) -> Result<()> {
        let length = source.text().len();
        if length > self.limits.file_size {
            // Decoding can lengthen a file that was within the limit, but adds no characters.
            self.limits.check(Limit::FileSize, source.text().chars().count(), &format!("`{}`", source.name()))?;
        }
        self.allowance.set(self.allowance().saturating_add(length.saturating_mul(4)));
        Ok(())
    }

    pub(crate) fn allowance(&self) -> usize {
        self.allowance.get()
    }

    pub(crate) fn spend(&self, words: usize) -> Result<()> {
        let left = self.allowance().checked_sub(words);
        self.allowance.set(left.ok_or_else(|| self.limits.refusal(Limit::Expansion, "the model"))?);
        Ok(())
    }

    pub(crate) fn check_disjuncts(&self, formula: &Formula, subject: &str) -> Result<()> {
        self.limits.check(Limit::Disjuncts, formula.size().disjuncts, subject)
    }

    /// Checks a set that was put together from others, and pays for it.
    pub(crate) fn check_set(&self, states: &StateSet) -> Result<()> {
        let mut seen = rustc_hash::FxHashSet::default();
        for formula in states.formulas().iter().filter(|&formula| seen.insert(formula)) {
            self.check_disjuncts(formula, "this set")?;
            self.limits.check(Limit::Nesting, formula.size().depth.saturating_sub(2), "this set")?;
            self.spend(formula.size().atoms)?;
        }
        self.spend(states.formulas().len())
    }

    pub(crate) fn warn(&self, warning: Diagnostic) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
            warnings.push(warning);
        } else if warnings.len() == MAX_WARNINGS {
            warnings.push(Diagnostic::warning(format!("only the first {MAX_WARNINGS} warnings are shown")));
        }
    }

    pub(crate) fn report(&self, slip: Slip) {
        self.slips.borrow_mut().push(slip);
    }

    /// Notes that some slips have turned out not to make the game easier.
    pub(crate) fn excuse_slips(&self, is_harmless: impl Fn(&Slip) -> bool) {
        self.slips.borrow_mut().iter_mut().filter(|slip| is_harmless(slip)).for_each(|slip| slip.eases = false);
    }

    pub(crate) fn take_slips(&self) -> Vec<Slip> {
        self.slips.take()
    }

    /// The warnings, and as warnings the slips that have not been taken.
    pub(crate) fn take_warnings(&self) -> Vec<Diagnostic> {
        self.take_slips().into_iter().for_each(|slip| self.warn(slip.warning));
        self.warnings.take()
    }
}
