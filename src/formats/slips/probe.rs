//! What the checks share: a test for contradictions whose work is bounded, and the slips found so far.

use crate::formats::{Diagnostic, Span};
use crate::model::{Feasibility, LinearSystem, Sum};

/// The work that one test may take, and that all may take together. A test that is cut short finds no slip.
const WORK_FOR_ONE: u64 = 10_000;
const WORK_FOR_ALL: u64 = 80_000;

/// Generated models repeat a slip thousands of times, so only the first few of a kind are shown.
const MOST_OF_A_KIND: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slip {
    Flow,
    Invariant,
    Jump,
    Assignment,
    Partner,
}

#[derive(Default)]
struct Found {
    shown: Vec<Diagnostic>,
    others: usize,
}

pub(super) struct Probe {
    work_left: u64,
    found: std::collections::BTreeMap<Slip, Found>,
}

impl Probe {
    pub(super) fn new() -> Self {
        Self { work_left: WORK_FOR_ALL, found: Default::default() }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.work_left == 0
    }

    /// Whether it is certain that no point meets what `require` asks of it.
    pub(super) fn refutes(&mut self, dimension: usize, require: impl FnOnce(&mut LinearSystem, &[Sum])) -> bool {
        if self.is_spent() {
            return false;
        }
        let mut system = LinearSystem::default();
        let point = system.unknowns(dimension);
        require(&mut system, &point);
        let feasibility = system.check(system.work() + WORK_FOR_ONE);
        self.work_left = self.work_left.saturating_sub(1 + system.work());
        feasibility == Feasibility::Infeasible
    }

    pub(super) fn report(&mut self, slip: Slip, span: &Span, message: String, help: &str) {
        let found = self.found.entry(slip).or_default();
        // The instances of one SpaceEx component share their text.
        if found.shown.iter().any(|warning| warning.span() == Some(span)) {
            return;
        }
        if found.shown.len() < MOST_OF_A_KIND {
            found.shown.push(Diagnostic::warning(message).at(span).with_help(help));
        } else {
            found.others += 1;
        }
    }

    pub(super) fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.found.into_values().flat_map(|Found { mut shown, others }| {
            if others > 0 {
                let last = shown
                    .pop()
                    .map(|last| last.with_help(format!("the model has at least {others} more of this kind")));
                shown.extend(last);
            }
            shown
        })
    }
}

/// How a message names a jump.
pub(super) fn jump_name(label: Option<&String>, source: &str) -> String {
    label.map_or_else(|| format!("this jump from `{source}`"), |label| format!("the jump `{label}` from `{source}`"))
}
