//! The line that a written model needs for its slips.

use std::collections::BTreeSet;

use super::meant::Meant;
use super::slip::{Slip, SlipKind};
use crate::formats::{Export, LoadOptions, Source, read_sources};

/// The line that a game which a program has written needs in order to be solved, or nothing.
///
/// A product has jumps that can never be taken, though its components have none. The kinds of the `inherited` slips,
/// which the game had before it was written, stay errors.
pub fn meant_line(texts: &[&str], inherited: &[Slip]) -> String {
    let sources: Vec<Source> = texts.iter().map(|&text| Source::new("written", text)).collect();
    let Ok(document) = read_sources(&sources, &LoadOptions::default()) else { return String::new() };
    let mut kinds: BTreeSet<SlipKind> = document.slips.iter().map(|slip| slip.kind).collect();
    kinds.retain(|&kind| inherited.iter().all(|slip| slip.kind != kind));
    let names: Vec<&str> = kinds.into_iter().map(SlipKind::name).collect();
    if names.is_empty() { String::new() } else { Meant::statement(&names.join(", "), document.format) + "\n" }
}

impl Export<'_> {
    /// The line that keeps what only looks like a slip in its written texts from being refused.
    pub(crate) fn meant_line(&self, texts: &[&str]) -> String {
        self.slips.map_or_else(String::new, |slips| meant_line(texts, slips))
    }
}
