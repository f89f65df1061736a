//! Writing sets, automata and games in PHAVer's language.

use std::fmt::Write;

use nnc_polyhedra::Constraint;

use super::words::SILENT_LABEL;
use crate::formats::export::{Export, Primed};
use crate::formats::script::SetShape;
use crate::formats::spelling::Alphabet;
use crate::model::{Automaton, Formula, StateSet, Update};

/// The entry of an empty set, since PHAVerLite cannot read `{}`.
const NOTHING: &str = "$ & false";
const BETWEEN_ENTRIES: &str = ",\n  ";

/// A region file: a named PHAVer set, with one line for each disjunct of each location.
///
/// A name that PHAVer cannot spell, such as SpaceEx's `tank.level`, is replaced by a distinct one that it can.
/// [`Document::read_sets`](crate::formats::Document::read_sets) knows the replacements.
///
/// # Panics
/// If the set has fewer locations than the automaton.
pub fn write_region(name: &str, automaton: &Automaton, states: &StateSet) -> String {
    let names = Names::new(automaton, Alphabet::Region);
    names.set(&Alphabet::Region.spell(name), &names.entries(states))
}

/// Writes a region file one location at a time.
pub struct RegionWriter(Names);

impl RegionWriter {
    pub fn new(automaton: &Automaton) -> Self {
        Self(Names::new(automaton, Alphabet::Region))
    }

    /// The entries of a location with these pieces, or `None` if it has none.
    pub fn entries(&self, location: usize, pieces: &mut dyn Iterator<Item = Vec<Constraint>>) -> Option<String> {
        let mut text = String::new();
        for piece in pieces {
            text.extend([if text.is_empty() { "" } else { BETWEEN_ENTRIES }, &self.0.locations[location]]);
            text.extend(piece.is_empty().then_some(" & true"));
            for constraint in &piece {
                write!(text, " & {}", constraint.display(&self.0.variables)).expect("a string takes any text");
            }
        }
        (!text.is_empty()).then_some(text)
    }

    pub fn finish(&self, name: &str, entries: Vec<Option<String>>) -> String {
        self.0.set(&Alphabet::Region.spell(name), &entries.into_iter().flatten().collect::<Vec<_>>())
    }
}

/// A set of a script, whose variables and locations need not be its automaton's.
pub fn write_set(name: &str, shape: &SetShape, states: &StateSet) -> String {
    let mut names = Names::new(shape.automaton(), Alphabet::Region);
    names.variables = Alphabet::Region.spell_all(shape.variables.iter().map(String::as_str));
    if shape.merged {
        names.locations = vec!["$".to_owned()];
    }
    names.set(name, &names.entries(states))
}

/// Writes an automaton, a safety problem or a game as one PHAVer file.
///
/// A name that PHAVer cannot spell is replaced by a distinct one that it can. Unsafe states become the set
/// `forbidden`; if the controller owns no label, the commands that check them follow. PHAVerLite reads the result
/// unless it has a controller, or a jump that leaves a variable wholly free.
pub fn write_phaver<'a>(model: impl Into<Export<'a>>) -> String {
    let model = model.into();
    let names = Names::new(model.automaton, Alphabet::Phaver);
    let labels = Alphabet::Phaver.spell_all(model.automaton.labels().iter().map(String::as_str));
    let mut text = names.automaton(model.automaton, &labels);
    text.extend(model.game_entries(&labels).iter().map(|(key, value)| format!("\n{key}: {value};\n")));
    for (name, goal) in model.named_goals() {
        text += &format!("\n{}", names.set(&name, &names.short_entries(goal)));
    }
    if let Some(states) = model.preferred {
        text += &format!("\n{}prefer: preferred;\n", names.set("preferred", &names.short_entries(states)));
    }
    if let Some(states) = model.unsafe_states {
        text += &format!("\n{}", names.set("forbidden", &names.short_entries(states)));
        if model.controllable.is_empty() {
            text += &format!(
                "reached = {}.reachable;\nreached.intersection_assign(forbidden);\nreached.is_empty;\n",
                names.automaton
            );
        }
    }
    let meant = model.meant_line(&[&text]);
    text + &meant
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

    fn automaton(&self, automaton: &Automaton, labels: &[String]) -> String {
        let mut text = format!("automaton {}\n", self.automaton);
        for (keyword, names) in [("contr_var", &self.variables[..]), ("synclabs", labels)] {
            text.extend((!names.is_empty()).then(|| format!("{keyword}: {};\n", names.join(", "))));
        }
        let (primed, identity) = (Primed::new(&self.variables), Update::identity(automaton.dimension()));
        let mut bodies = vec![String::new(); self.locations.len()];
        for edge in automaton.edges() {
            let (guard, label) =
                (edge.guard().display(&self.variables), edge.label().map_or(SILENT_LABEL, |at| &labels[at]));
            let update = match edge.update() {
                update if *update == identity => String::new(),
                update => format!(" do {{ {} }}", primed.update(update, update.constraints().iter())),
            };
            bodies[edge.source()] +=
                &format!("  when {guard} sync {label}{update} goto {};\n", self.locations[edge.target()]);
        }
        for ((location, name), edges) in automaton.locations().iter().zip(&self.locations).zip(bodies) {
            let (invariant, flow) = (location.invariant().display(&self.variables), primed.flow(location));
            text += &format!("loc {name}: while {invariant} wait {{ {flow} }};\n{edges}");
        }
        let initial = self.short_entries(automaton.initial());
        text + &format!(
            "initially: {};\nend\n",
            if initial.is_empty() { NOTHING.to_owned() } else { initial.join(",\n  ") }
        )
    }

    fn set(&self, name: &str, entries: &[String]) -> String {
        match entries {
            [] => format!("{name} = {}.{{ {NOTHING} }};\n", self.automaton),
            _ => format!("{name} = {}.{{\n  {}\n}};\n", self.automaton, entries.join(BETWEEN_ENTRIES)),
        }
    }

    fn entries(&self, states: &StateSet) -> Vec<String> {
        self.locations.iter().enumerate().flat_map(|(number, name)| self.entries_of(name, states.at(number))).collect()
    }

    /// The entries, with the pattern `$` if several locations are all alike.
    fn short_entries(&self, states: &StateSet) -> Vec<String> {
        match states.uniform() {
            Some(formula) if self.locations.len() > 1 => self.entries_of("$", formula).collect(),
            _ => self.entries(states),
        }
    }

    fn entries_of(&self, pattern: &str, formula: &Formula) -> impl Iterator<Item = String> {
        formula.disjuncts().iter().map(move |disjunct| format!("{pattern} & {}", disjunct.display(&self.variables)))
    }
}
