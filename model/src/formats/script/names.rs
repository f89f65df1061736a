//! The one name space that all files of a run share.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::query::Knowledge;
use crate::formats::phaver::Shorthands;
use crate::formats::reading::Result;
use crate::formats::scope::{Constants, undeclared};
use crate::formats::settings::StatedSettings;
use crate::formats::slips::Meant;
use crate::formats::stated::Stated;
use crate::formats::syntax::Number;
use crate::formats::system::System;
use crate::formats::{Diagnostic, Span};
use crate::model::{Objective, Outcomes};

/// A name, and where it was used.
pub(crate) type Mention<'a> = (&'a str, &'a Span);

/// A set of a script, as far as reading can know it.
#[derive(Clone, Debug)]
pub(crate) struct SetValue {
    pub(super) number: usize,
    /// The automaton that it belongs to, and the name that this had.
    pub(crate) system: System,
    pub(crate) system_name: Arc<str>,
    pub(super) knowledge: Knowledge,
    /// Its formulas before a query cut it by a reachable set, which is what its name means to a user.
    pub(crate) stated: Option<Stated>,
    /// The patterns that it was written with.
    pub(super) patterns: Arc<[Span]>,
    /// The statement that last changed it.
    pub(crate) span: Span,
    /// Whether a later statement has named it.
    pub(super) used: Arc<AtomicBool>,
}

impl SetValue {
    pub(crate) fn is_used(&self) -> bool {
        self.used.load(Ordering::Relaxed)
    }
}

/// A set that was defined again before anything had used it.
#[derive(Clone, Debug)]
pub(crate) struct Replacement {
    pub(crate) name: String,
    pub(crate) earlier: Span,
    pub(crate) later: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub(crate) constants: Constants,
    /// The values from `--set`, and whether a definition has taken each.
    pub(crate) overrides: BTreeMap<String, (Number, bool)>,
    pub(crate) systems: BTreeMap<String, System>,
    /// The systems that no composition has used.
    pub(crate) roots: std::collections::BTreeSet<String>,
    pub(crate) sets: BTreeMap<String, SetValue>,
    pub(crate) controllable: Option<Vec<(String, Span)>>,
    pub(crate) outcomes: Option<Outcomes>,
    pub(crate) objective: Option<(Objective, Span)>,
    pub(crate) replacements: Vec<Replacement>,
    pub(crate) meant: Meant,
    pub(crate) shorthands: Shorthands,
    pub(crate) settings: StatedSettings,
}

impl Names {
    pub(crate) fn define_constant(&mut self, name: &str, mut value: Number) {
        if let Some((replacement, taken)) = self.overrides.get_mut(name) {
            (value, *taken) = (replacement.clone(), true);
        }
        self.constants.insert(name.to_owned(), value);
    }

    /// Notes it if the statement at `later` has put another set in place of an unused one.
    pub(crate) fn note_replacement(&mut self, name: &str, earlier: &SetValue, later: Span) {
        if !earlier.is_used() && self.sets.get(name).is_some_and(|now| !Arc::ptr_eq(&now.used, &earlier.used)) {
            self.replacements.push(Replacement { name: name.to_owned(), earlier: earlier.span.clone(), later });
        }
    }

    pub(crate) fn has_object(&self, name: &str) -> bool {
        self.systems.contains_key(name) || self.sets.contains_key(name)
    }

    pub(crate) fn check_object(&self, (name, span): Mention) -> Result<()> {
        let missing =
            || undeclared("name", name).at(span).suggesting(name, self.systems.keys().chain(self.sets.keys()));
        if self.has_object(name) { Ok(()) } else { Err(missing()) }
    }

    pub(crate) fn system(&self, (name, span): Mention) -> Result<&System> {
        self.systems.get(name).ok_or_else(|| match self.sets.contains_key(name) {
            true => Diagnostic::error(format!("`{name}` is a set, but an automaton is needed here")).at(span),
            false => undeclared("automaton", name).at(span).suggesting(name, self.systems.keys()),
        })
    }

    pub(crate) fn set(&self, (name, span): Mention) -> Result<&SetValue> {
        self.sets.get(name).inspect(|set| set.used.store(true, Ordering::Relaxed)).ok_or_else(|| {
            match self.systems.contains_key(name) {
                true => Diagnostic::error(format!("`{name}` is an automaton, but a set is needed here")).at(span),
                false => undeclared("set", name).at(span).suggesting(name, self.sets.keys()),
            }
        })
    }

    /// `target = source`. Automata and sets have separate names, so an automaton may be called `safe`.
    pub(crate) fn copy(&mut self, target: &str, source: Mention) -> Result<()> {
        self.check_object(source)?;
        if self.sets.contains_key(source.0) {
            let copy = SetValue { used: Arc::default(), ..self.set(source)?.clone() };
            self.sets.insert(target.to_owned(), copy);
        } else {
            self.systems.insert(target.to_owned(), self.system(source)?.clone());
        }
        Ok(())
    }
}
