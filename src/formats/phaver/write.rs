//! Writing sets, automata and games in PHAVer's language.

use crate::formats::spelling::Alphabet;
use crate::model::{Automaton, FormulaView, StateSet};

/// A region file: a named PHAVer set, with one line for each disjunct of each location.
///
/// A name that PHAVer cannot spell, such as SpaceEx's `tank.level`, is replaced by a distinct one that it can.
/// [`Document::read_sets`](crate::formats::Document::read_sets) knows the replacements.
///
/// # Panics
/// If the set has fewer locations than the automaton.
pub fn write_region(name: &str, automaton: &Automaton, states: &StateSet) -> String {
    Names::new(automaton, Alphabet::Region).set(&Alphabet::Region.spell(name), states)
}

struct Names {
    automaton: String,
    variables: Vec<String>,
    locations: Vec<String>,
}

impl Names {
    fn new(automaton: &Automaton, alphabet: Alphabet) -> Self {
        Self {
            automaton: alphabet.spell(automaton.name()),
            variables: alphabet.variables(automaton),
            locations: alphabet.locations(automaton),
        }
    }

    fn set(&self, name: &str, states: &StateSet) -> String {
        match self.entries(states) {
            entries if entries.is_empty() => format!("{name} = {}.{{ $ & false }};\n", self.automaton),
            entries => format!("{name} = {}.{{\n  {}\n}};\n", self.automaton, entries.join(",\n  ")),
        }
    }

    fn entries(&self, states: &StateSet) -> Vec<String> {
        let mut entries = Vec::new();
        for (number, location) in self.locations.iter().enumerate() {
            let formula = states.at(number);
            let disjuncts = if let FormulaView::Or(all) = formula.view() { all } else { std::slice::from_ref(formula) };
            entries
                .extend(disjuncts.iter().map(|disjunct| format!("{location} & {}", disjunct.display(&self.variables))));
        }
        entries
    }
}
