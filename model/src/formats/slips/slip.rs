//! A slip, and what a user is shown of those that were found.

use crate::formats::{Diagnostic, Span};
use crate::model::unmarked;

/// Generated models repeat a slip thousands of times, so only the first few of a kind are shown.
pub(super) const MOST_OF_A_KIND: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SlipKind {
    Replaced,
    LeftOut,
    Precedence,
    FreeRate,
    EmptyFlow,
    EmptyLocation,
    DeadJump,
    NarrowJump,
    LoneLabel,
    LostStart,
    UnusedSet,
    EmptySet,
    Union,
    EnforcedBound,
}

impl SlipKind {
    /// How the kinds are spelled after `meant`.
    pub(super) const NAMES: [(&str, Self); 14] = [
        ("replaced", Self::Replaced),
        ("left_out", Self::LeftOut),
        ("precedence", Self::Precedence),
        ("free_rate", Self::FreeRate),
        ("empty_flow", Self::EmptyFlow),
        ("empty_location", Self::EmptyLocation),
        ("dead_jump", Self::DeadJump),
        ("narrow_jump", Self::NarrowJump),
        ("lone_label", Self::LoneLabel),
        ("lost_start", Self::LostStart),
        ("unused_set", Self::UnusedSet),
        ("empty_set", Self::EmptySet),
        ("union", Self::Union),
        ("enforced_bound", Self::EnforcedBound),
    ];

    pub(super) fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, kind)| *kind == self).expect("each kind has a name").0
    }
}

#[derive(Clone, Debug)]
pub struct Slip {
    pub(crate) kind: SlipKind,
    /// The name by which `meant` tells it from others of its kind, or the empty one.
    pub(crate) subject: String,
    /// Whether it makes the game easier than its author had in mind.
    pub(crate) eases: bool,
    pub(crate) warning: Diagnostic,
}

impl Slip {
    pub(crate) fn new(kind: SlipKind, subject: &str, span: &Span, message: impl Into<String>) -> Self {
        Self {
            kind,
            subject: unmarked(subject).into_owned(),
            eases: true,
            warning: Diagnostic::warning(message).at(span),
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { warning: self.warning.with_help(help), ..self }
    }

    pub(crate) fn easing(self, eases: bool) -> Self {
        Self { eases, ..self }
    }

    /// The entry after `meant` that covers it.
    pub(super) fn entry(&self) -> String {
        let can_be_named = !self.subject.is_empty() && !self.subject.contains(['(', ')', '"', '\n']);
        if can_be_named { format!("{}({})", self.kind.name(), self.subject) } else { self.kind.name().to_owned() }
    }
}
