//! The states that a list of patterns with formulas describes in a composition.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::entries::Entries;
use crate::formats::Diagnostic;
use crate::formats::composition::Composition;
use crate::formats::diagnostic::nearest;
use crate::formats::pattern::{self, WILDCARDS};
use crate::formats::reading::{Reading, Result};
use crate::formats::spelling::Alphabet;
use crate::model::{Formula, Logic, StateSet};

impl Entries {
    /// The set that they describe in a composition's product.
    pub(crate) fn flatten(&self, composition: &Composition, reading: &Reading) -> Result<StateSet> {
        let automaton = &composition.product(reading)?.automaton;
        let spelled = OnceCell::<FxHashMap<String, usize>>::new();
        let mut covering = vec![Vec::new(); automaton.locations().len()];
        let mut formulas = Vec::new();
        for (span, disjuncts) in self.iter() {
            let (text, place) = (span.text(), |error: Diagnostic| error.at(span));
            let mut locations = pattern::matching(text, automaton, reading).map_err(place)?;
            if locations.is_empty() {
                let spell = || Alphabet::Region.locations(automaton).into_iter().zip(0..).collect();
                locations.extend(spelled.get_or_init(spell).get(text));
            }
            // A location that composition has left out is declared all the same, and is rightly unreachable.
            if locations.is_empty() && composition.count_tuples(text, reading).map_err(place)? == 0 {
                return Err(place(unmatched(text, composition)));
            }
            locations.into_iter().for_each(|location| covering[location].push(formulas.len()));
            formulas.push(Formula::any(disjuncts));
        }
        let mut unions = FxHashMap::default();
        for parts in &covering {
            if !unions.contains_key(parts) {
                let parts_of = || parts.iter().map(|&part| &formulas[part]);
                reading.spend(parts_of().map(|formula| formula.size().atoms).fold(0, usize::saturating_add))?;
                unions.insert(parts, Formula::any(parts_of()));
            }
        }
        let states = covering.iter().map(|parts| unions[parts].clone()).collect();
        reading.check_set(&states).map(|()| states)
    }

    /// Refuses a pattern that matches no tuple of locations, if possible without the product.
    pub(crate) fn check(&self, composition: &Composition, reading: &Reading) -> Result<()> {
        for (span, _) in self.iter() {
            if composition.count_tuples(span.text(), reading).map_err(|error| error.at(span))? == 0 {
                // It may still be the name that a region file gives to a location of the product.
                composition.product(reading).map_err(|_| unmatched(span.text(), composition).at(span))?;
                return self.flatten(composition, reading).map(drop);
            }
        }
        Ok(())
    }

    /// The set that they describe, in terms of the components' locations. `None` if only the product can tell.
    pub(crate) fn logic(&self, composition: &Composition, reading: &Reading) -> Result<Option<Logic>> {
        let automata = composition.automata();
        let mut disjuncts = Vec::new();
        for (span, formulas) in self.iter() {
            let Some(place) = pattern::logic(span.text(), &automata, reading)? else { return Ok(None) };
            disjuncts.push(Logic::join(true, [place, Logic::Values(Formula::any(formulas))]));
        }
        Ok(Some(Logic::join(false, disjuncts)))
    }
}

fn unmatched(pattern: &str, composition: &Composition) -> Diagnostic {
    let error = Diagnostic::error(format!("`{pattern}` matches no location of `{}`", composition.name));
    let names =
        || composition.components.iter().flat_map(|part| part.automaton.locations()).map(|at| at.written_name());
    if composition.components.len() == 1 && !pattern.contains(WILDCARDS) {
        return error.suggesting(pattern, names());
    }
    let mut words = pattern.split(['$', '?', '~']).take(100);
    match words
        .find(|word| !names().any(|name| name.contains(word)))
        .and_then(|word| Some((word, nearest(word, names())?)))
    {
        Some((word, nearest)) => {
            error.with_help(format!("no location has `{word}` in its name; the nearest name is `{nearest}`"))
        }
        None => {
            let first: Vec<_> =
                composition.components.iter().map(|part| part.automaton.locations()[0].written_name()).collect();
            error.with_help(format!("a pattern must match a whole name, such as `{}`", first.join("~")))
        }
    }
}
