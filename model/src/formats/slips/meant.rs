//! `meant: dead_jump(fail), unused_set;`, by which a model says that what looks like a slip is none.

use std::collections::{BTreeMap, BTreeSet};

use super::slip::{MOST_OF_A_KIND, Slip, SlipKind};
use crate::formats::reading::Result;
use crate::formats::syntax::{Kind, Parser};
use crate::formats::{Diagnostic, Format};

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

/// The first few slips of each kind that are not meant, each with the way to say that it is.
pub(crate) fn slips_to_show(found: Vec<Slip>, meant: &Meant, format: Format) -> Vec<Slip> {
    #[derive(Default)]
    struct Group {
        shown: Vec<Slip>,
        others: usize,
    }
    let mut groups: BTreeMap<_, Group> = BTreeMap::new();
    for slip in found.into_iter().filter(|slip| !meant.covers(slip)) {
        let group = groups.entry((slip.kind, slip.eases)).or_default();
        // The instances of one SpaceEx component share their text. One place may leave several rates free.
        let is_repeated = |other: &Slip| {
            other.warning.span() == slip.warning.span()
                && (slip.kind != SlipKind::FreeRate || other.subject == slip.subject)
        };
        if group.shown.iter().any(is_repeated) {
            continue;
        }
        if group.shown.len() == MOST_OF_A_KIND {
            group.others += 1;
            continue;
        }
        let place = if format == Format::SpaceEx { "cfg" } else { "model" };
        let help = format!("if this is meant, add `{}` to the {place}", Meant::statement(&slip.entry(), format));
        group.shown.push(slip.with_help(help));
    }
    let count_the_rest = |Group { mut shown, others }| {
        if others > 0 {
            let last =
                shown.pop().map(|last| last.with_help(format!("the model has at least {others} more of this kind")));
            shown.extend(last);
        }
        shown
    };
    groups.into_values().flat_map(count_the_rest).collect()
}
