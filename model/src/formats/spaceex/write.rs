//! Writing a flat model as SpaceEx XML and its cfg.

use nnc_polyhedra::Constraint;

use super::is_config;
use crate::formats::Source;
use crate::formats::export::{Export, Primed};
use crate::formats::spelling::Alphabet;
use crate::model::{Automaton, Edge, Formula, StateSet};

const HEADER: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<sspaceex xmlns="http://www-verimag.imag.fr/xml-namespaces/sspaceex" version="0.2" math="SpaceEx">"#;

/// A negation is written as one only if pushing it inwards would give more disjuncts than this.
const MAX_DISJUNCTS: usize = 4096;

/// The two files of a SpaceEx model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpaceExFiles {
    /// The automaton.
    pub xml: String,
    /// Its initial and unsafe states, and the controller's labels.
    pub config: String,
}

impl SpaceExFiles {
    /// Whether a text is a SpaceEx cfg for the same system as [`config`](Self::config), and not a script or the cfg
    /// of another model.
    pub fn has_config_like(&self, other: &Source) -> bool {
        is_config(other, false) && system_of(other.text()) == system_of(&self.config)
    }
}

fn system_of(config: &str) -> Option<&str> {
    let mut entries = config.lines().filter_map(|line| line.split('#').next()?.split_once('='));
    entries.find(|(key, _)| key.trim().eq_ignore_ascii_case("system")).map(|(_, value)| value.trim().trim_matches('"'))
}

/// Writes an automaton, a safety problem or a game as one SpaceEx component.
///
/// A name that SpaceEx cannot spell is replaced by a distinct one that it can. A disjunctive guard becomes several
/// transitions.
pub fn write_spaceex<'a>(model: impl Into<Export<'a>>) -> SpaceExFiles {
    let model = model.into();
    let writer = Writer::new(model.automaton);
    let mut entries = vec![("system", writer.name.clone()), ("initially", writer.states(model.automaton.initial()))];
    entries.extend(model.unsafe_states.map(|states| ("forbidden", writer.states(states))));
    entries.extend(model.game_entries(&writer.labels));
    entries.extend(model.preferred.map(|states| ("prefer", writer.states(states))));
    let goals: Vec<_> = model.named_goals().collect();
    entries.extend(goals.iter().map(|(name, goal)| (name.as_str(), writer.states(goal))));
    let config: String = entries.iter().map(|(key, value)| format!("{key} = \"{value}\"\n")).collect();
    let xml = writer.xml();
    let meant = model.meant_line(&[&xml, &config]);
    SpaceExFiles { xml, config: config + &meant + "scenario = \"phaver\"\nset-aggregation = \"none\"\niter-max = -1\n" }
}

struct Writer<'a> {
    automaton: &'a Automaton,
    name: String,
    variables: Vec<String>,
    labels: Vec<String>,
    locations: Vec<String>,
    primed: Primed,
}

impl<'a> Writer<'a> {
    fn new(automaton: &'a Automaton) -> Self {
        // Variables and labels are both params, and so share their names.
        let mut variables =
            Alphabet::SpaceEx.spell_all(automaton.variables().iter().chain(automaton.labels()).map(String::as_str));
        let labels = variables.split_off(automaton.dimension());
        let (name, locations) = (Alphabet::SpaceEx.spell(automaton.name()), Alphabet::SpaceEx.locations(automaton));
        Self { automaton, name, primed: Primed::new(&variables), variables, labels, locations }
    }

    fn xml(&self) -> String {
        let mut xml = format!("{HEADER}\n  <component id=\"{}\">\n", self.name);
        for name in &self.variables {
            xml += &format!(
                "    <param name=\"{name}\" type=\"real\" local=\"false\" d1=\"1\" d2=\"1\" dynamics=\"any\"/>\n"
            );
        }
        for name in &self.labels {
            xml += &format!("    <param name=\"{name}\" type=\"label\" local=\"false\"/>\n");
        }
        for (number, (location, name)) in self.automaton.locations().iter().zip(&self.locations).enumerate() {
            xml += &format!("    <location id=\"{}\" name=\"{name}\">\n", number + 1);
            xml += &element("invariant", &self.formula(&plain(location.invariant())));
            xml += &element("flow", &self.primed.flow(location));
            xml += "    </location>\n";
        }
        xml.extend(self.automaton.edges().iter().map(|edge| self.transitions(edge)));
        xml + "  </component>\n</sspaceex>\n"
    }

    fn transitions(&self, edge: &Edge) -> String {
        // Each constraint of an assignment must name a new value, so the others join the guard.
        let is_condition = |constraint: &&Constraint| constraint.dimension() <= self.automaton.dimension();
        let constraints = edge.update().constraints().iter();
        let guard = plain(edge.guard()) & Formula::all(constraints.clone().filter(is_condition));
        let assignment =
            element("assignment", &self.primed.update(edge.update(), constraints.filter(|part| !is_condition(part))));
        let label = edge.label().map(|label| element("label", &self.labels[label])).unwrap_or_default();
        let opening = format!("    <transition source=\"{}\" target=\"{}\">\n", edge.source() + 1, edge.target() + 1);
        let transition = |guard| {
            format!("{opening}{label}{}{assignment}    </transition>\n", element("guard", &self.formula(guard)))
        };
        guard.disjuncts().iter().map(transition).collect()
    }

    fn formula(&self, formula: &Formula) -> String {
        formula.display(&self.variables).to_string()
    }

    fn states(&self, states: &StateSet) -> String {
        if let Some(formula) = states.uniform() {
            return self.formula(&plain(formula));
        }
        let mut disjuncts = Vec::new();
        for (location, formula) in self.locations.iter().zip(states.formulas()) {
            let located = |disjunct| format!("(loc() == {location} & {})", self.formula(disjunct));
            disjuncts.extend(plain(formula).disjuncts().iter().map(located));
        }
        disjuncts.join(" | ")
    }
}

/// SpaceEx is not known to read `!`.
fn plain(formula: &Formula) -> Formula {
    let pushed = formula.without_negations();
    if pushed.size().disjuncts <= MAX_DISJUNCTS.max(formula.size().disjuncts) { pushed } else { formula.clone() }
}

fn element(name: &str, text: &str) -> String {
    format!("      <{name}>{}</{name}>\n", html_escape::encode_text(text))
}
