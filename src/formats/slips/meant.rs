//! `meant: dead_jump(fail), unused_set;`, by which a model says that what looks like a slip is none.

use std::collections::BTreeSet;

use super::slip::{Slip, SlipKind};
use crate::formats::reading::Result;
use crate::formats::syntax::{Kind, Parser};
use crate::formats::{Diagnostic, Format, LoadOptions, Source, read_sources};

/// Kinds of slip, each with its subject. The empty subject stands for all.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meant(BTreeSet<(SlipKind, String)>);

impl Meant {
    /// Adds the entries of a list with commas.
    pub(crate) fn read(&mut self, parser: &mut Parser) -> Result<()> {
        loop {
            let (word, span) = parser.name("a kind of slip")?;
            let Some(&(_, kind)) = SlipKind::NAMES.iter().find(|(name, _)| *name == word) else {
                let error = Diagnostic::error(format!("`{word}` is no kind of slip")).at(&span);
                return Err(error.suggesting(word, SlipKind::NAMES.map(|(name, _)| name)));
            };
            let mut subject = "";
            if parser.eat(Kind::Open) {
                let range = parser.take_until(|letter| letter == ')' || letter == '\n');
                if range.is_empty() {
                    return Err(parser.unexpected("a name"));
                }
                subject = parser.slice(range);
                parser.expect(Kind::Close, "`)`")?;
            }
            self.0.insert((kind, subject.to_owned()));
            if !parser.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    pub(super) fn covers(&self, slip: &Slip) -> bool {
        [String::new(), slip.subject.clone()].into_iter().any(|subject| self.0.contains(&(slip.kind, subject)))
    }

    pub(super) fn statement(entries: &str, format: Format) -> String {
        match format {
            Format::Phaver => format!("meant: {entries};"),
            Format::SpaceEx => format!("meant = \"{entries}\""),
        }
    }
}

/// The line that a game which a program has written needs in order to be solved, or nothing.
///
/// A product has jumps that can never be taken, though its components have none. The kinds of the `inherited` slips,
/// which the game had before it was written, stay errors.
pub(crate) fn meant_line(texts: &[&str], inherited: &[Slip]) -> String {
    let sources: Vec<Source> = texts.iter().map(|&text| Source::new("written", text)).collect();
    let Ok(document) = read_sources(&sources, &LoadOptions::default()) else { return String::new() };
    let mut kinds: BTreeSet<SlipKind> = document.slips.iter().map(|slip| slip.kind).collect();
    kinds.retain(|&kind| inherited.iter().all(|slip| slip.kind != kind));
    let names: Vec<&str> = kinds.into_iter().map(SlipKind::name).collect();
    if names.is_empty() { String::new() } else { Meant::statement(&names.join(", "), document.format) + "\n" }
}
