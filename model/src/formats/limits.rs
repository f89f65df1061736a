//! How large an input may be.

use super::Diagnostic;
use crate::model::MAX_VARIABLES;

/// Formulas are walked by recursion, so no setting lets them be deeper than this.
const MAX_NESTING: usize = 2000;

/// The largest input that is read. Past a limit comes a refusal that names it and its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one file: `--max-file-size`.
    pub file_size: usize,
    /// Depth of parentheses, connectives, XML elements and networks: `--max-nesting`. Values above 2000 count as 2000.
    pub nesting: usize,
    /// Variables of an automaton: `--max-variables`. Values above 2048 count as 2048.
    pub variables: usize,
    /// Decimal digits of a numerator or denominator, written or computed: `--max-digits`.
    pub digits: usize,
    /// Locations of an automaton or a product: `--max-locations`.
    pub locations: usize,
    /// Edges of an automaton or a product: `--max-edges`.
    pub edges: usize,
    /// Disjuncts of a formula if it were multiplied out, a negation counting as its operand: `--max-disjuncts`.
    pub disjuncts: usize,
    /// Bytes, roughly, that expanding the text may take beyond 32 for each byte read: `--max-expansion`.
    pub expansion: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_size: 64 << 20,
            nesting: 200,
            variables: 500,
            digits: 1000,
            locations: 500_000,
            edges: 3_000_000,
            disjuncts: 1_000_000,
            expansion: 256 << 20,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Limit {
    FileSize,
    Nesting,
    Variables,
    Digits,
    Locations,
    Edges,
    Disjuncts,
    Expansion,
}

impl Limits {
    /// The setting, the most that it can be, its unit and its flag.
    fn describe(self, limit: Limit) -> (usize, usize, &'static str, &'static str) {
        match limit {
            Limit::FileSize => (self.file_size, usize::MAX, "bytes", "--max-file-size"),
            Limit::Nesting => (self.nesting, MAX_NESTING, "levels of nesting", "--max-nesting"),
            Limit::Variables => (self.variables, MAX_VARIABLES, "variables", "--max-variables"),
            Limit::Digits => (self.digits, usize::MAX, "digits", "--max-digits"),
            Limit::Locations => (self.locations, u32::MAX as usize, "locations", "--max-locations"),
            Limit::Edges => (self.edges, usize::MAX, "edges", "--max-edges"),
            Limit::Disjuncts => (self.disjuncts, usize::MAX, "disjuncts when multiplied out", "--max-disjuncts"),
            Limit::Expansion => (self.expansion, usize::MAX, "bytes when expanded", "--max-expansion"),
        }
    }

    pub(crate) fn of(&self, limit: Limit) -> usize {
        let (setting, ceiling, ..) = self.describe(limit);
        setting.min(ceiling)
    }

    pub(crate) fn refusal(&self, limit: Limit, subject: &str) -> Diagnostic {
        let (setting, ceiling, unit, flag) = self.describe(limit);
        let error = Diagnostic::error(format!("{subject} exceeds the limit of {} {unit}", self.of(limit)));
        error.with_help(if setting < ceiling {
            format!("`{flag}` raises the limit")
        } else {
            format!("`{flag}` cannot raise the limit any further")
        })
    }

    pub(crate) fn check(&self, limit: Limit, amount: usize, subject: &str) -> Result<(), Diagnostic> {
        if amount <= self.of(limit) { Ok(()) } else { Err(self.refusal(limit, subject)) }
    }

    /// Runs a reader on a stack that is deep enough. The default nesting fits any thread's.
    pub(crate) fn with_stack<T: Send>(
        &self,
        read: impl FnOnce() -> Result<T, Diagnostic> + Send,
    ) -> Result<T, Diagnostic> {
        if self.nesting <= Self::default().nesting {
            return read();
        }
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(self.of(Limit::Nesting) << 14);
            let reader = thread.spawn_scoped(scope, read).map_err(|error| {
                Diagnostic::error(format!("cannot get a stack as deep as `--max-nesting` asks: {error}"))
            })?;
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}
