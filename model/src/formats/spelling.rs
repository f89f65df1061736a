//! Distinct names that a format can spell.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pattern::WILDCARDS;
use super::phaver::is_reserved;
use super::syntax::{is_name_part, is_name_start};
use crate::model::{Automaton, Location, marks};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Alphabet {
    /// What this crate's PHAVer reader takes literally.
    Region,
    /// What PHAVerLite takes literally too.
    Phaver,
    SpaceEx,
}

impl Alphabet {
    fn has(self, letter: char) -> bool {
        match self {
            Self::Region => is_name_part(letter) && !WILDCARDS.contains(&letter),
            Self::Phaver => letter.is_ascii() && Self::Region.has(letter),
            Self::SpaceEx => letter.is_ascii_alphanumeric() || letter == '_',
        }
    }

    fn reserves(self, name: &str) -> bool {
        matches!(name, "true" | "True" | "false" | "False")
            || self == Self::Phaver && is_reserved(name)
            || self == Self::SpaceEx && name == "loc"
    }

    fn spells(self, name: &str) -> bool {
        name.starts_with(is_name_start) && name.chars().all(|letter| self.has(letter)) && !self.reserves(name)
    }

    /// The name if it can be spelled, and otherwise one like it.
    pub(crate) fn spell(self, name: &str) -> String {
        let mut spelled: String = name.chars().map(|letter| if self.has(letter) { letter } else { '_' }).collect();
        if !spelled.starts_with(is_name_start) {
            spelled.insert(0, '_');
        }
        if self.reserves(&spelled) {
            spelled.push('_');
        }
        spelled
    }

    /// Distinct spellings of names. One that can be spelled stays as it is, where it first occurs.
    pub(crate) fn spell_all<'a>(self, names: impl Iterator<Item = &'a str> + Clone) -> Vec<String> {
        let kept: FxHashSet<&str> = names.clone().filter(|name| self.spells(name)).collect();
        let mut unused = kept.clone();
        let mut invented = FxHashSet::default();
        let mut tries: FxHashMap<String, usize> = FxHashMap::default();
        let spell = |name: &str| {
            if unused.remove(name) {
                return name.to_owned();
            }
            let stem = self.spell(name);
            let mut spelled = stem.clone();
            while kept.contains(spelled.as_str()) || !invented.insert(spelled.clone()) {
                let count = tries.entry(stem.clone()).or_insert(1);
                *count += 1;
                spelled = format!("{stem}_{count}");
            }
            spelled
        };
        names.map(spell).collect()
    }

    pub(crate) fn variables(self, automaton: &Automaton) -> Vec<String> {
        self.spell_all(automaton.variables().iter().map(String::as_str))
    }

    pub(crate) fn locations(self, automaton: &Automaton) -> Vec<String> {
        let names: Vec<_> = automaton.locations().iter().map(Location::written_name).collect();
        if self == Self::Region && automaton.locations().iter().zip(&names).any(|(it, name)| it.name() != name) {
            // A set names all copies of a location at once, and its pieces tell the integers.
            return names.iter().map(|name| self.spell(name)).collect();
        }
        let with_values = |(location, name): (&Location, _)| {
            marks(location.name()).fold(format!("{name}"), |name, (_, value)| {
                format!("{name}_{value}").replace('-', "m").replace('/', "_over_")
            })
        };
        let names: Vec<String> = automaton.locations().iter().zip(&names).map(with_values).collect();
        self.spell_all(names.iter().map(String::as_str))
    }
}
