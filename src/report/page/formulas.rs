//! The locations and their jumps as text.

use nnc_polyhedra::{Constraint, Relation, Variable};
use num_traits::Signed;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::parts::clipped;
use crate::formats::{WrittenJump, WrittenLocation};
use crate::model::{Formula, Game, Update};

/// Of one location.
const MOST_JUMPS: usize = 100;
/// The text of all locations together. Those that come later have none.
const MOST_BYTES: usize = 2 << 20;

/// The descriptions of the locations on a page. One that several share is there once.
pub(super) struct Descriptions<'a> {
    game: &'a Game,
    written: &'a [WrittenLocation],
    commands: FxHashSet<&'a str>,
    /// For each location of the model, its components' locations.
    parts: FxHashMap<usize, Vec<usize>>,
    /// The position in `all` of each of those that is there.
    positions: FxHashMap<usize, usize>,
    bytes: usize,
    pub all: Vec<Value>,
}

impl<'a> Descriptions<'a> {
    pub fn new(game: &'a Game, written: &'a [WrittenLocation]) -> Self {
        let mut parts = FxHashMap::<usize, Vec<usize>>::default();
        for (number, part) in written.iter().enumerate() {
            part.copies.iter().for_each(|&copy| parts.entry(copy).or_default().push(number));
        }
        let commands = game.controllable().iter().map(|&label| game.automaton().labels()[label].as_str()).collect();
        Self { game, written, commands, parts, positions: FxHashMap::default(), bytes: 0, all: Vec::new() }
    }

    /// The positions of a location's descriptions: one for each component as it was written, and one of the location
    /// as it was solved if that has more to say.
    pub fn of(&mut self, location: usize, outgoing: &[usize]) -> Value {
        let provenance = self.game.provenance();
        let original = provenance.pending(location).map_or(location, |copy| copy.original);
        let parts = self.parts.get(&original).cloned().unwrap_or_default();
        let is_as_written = parts.len() == 1 && provenance.transformations().is_empty();
        let written: Vec<usize> = parts.into_iter().filter_map(|part| self.written_part(part)).collect();
        let game = self.game;
        let solved = if is_as_written { None } else { self.add(|| as_solved(game, location, outgoing)) };
        json!({ "written": written, "solved": solved })
    }

    fn add(&mut self, describe: impl FnOnce() -> Value) -> Option<usize> {
        let description = (self.bytes < MOST_BYTES).then(describe)?;
        self.bytes += description.to_string().len();
        self.all.push(description);
        Some(self.all.len() - 1)
    }

    fn written_part(&mut self, part: usize) -> Option<usize> {
        if !self.positions.contains_key(&part) {
            let WrittenLocation { component, name, invariant, flow, jumps, .. } = &self.written[part];
            let row = |WrittenJump { label, guard, update, target }: &WrittenJump| {
                let label = label.as_deref().unwrap_or_default();
                jump(label, self.commands.contains(label), [guard, update, target])
            };
            let mut description = description([name, invariant, flow], jumps.iter().map(row));
            description["component"] = clipped(component).into();
            let position = self.add(|| description)?;
            self.positions.insert(part, position);
        }
        self.positions.get(&part).copied()
    }
}

fn jump(label: &str, is_command: bool, [guard, update, target]: [&str; 3]) -> Value {
    let owner = if is_command { "controller" } else { "environment" };
    [label, owner, guard, update, target].map(clipped).into()
}

fn description([name, invariant, flow]: [&str; 3], jumps: impl ExactSizeIterator<Item = Value>) -> Value {
    json!({
        "name": clipped(name),
        "invariant": clipped(invariant),
        "flow": clipped(flow),
        "more_jumps": jumps.len().saturating_sub(MOST_JUMPS),
        "jumps": jumps.take(MOST_JUMPS).collect::<Value>(),
    })
}

fn as_solved(game: &Game, at: usize, outgoing: &[usize]) -> Value {
    let automaton = game.automaton();
    let (names, location) = (automaton.variables(), &automaton.locations()[at]);
    let primed: Vec<String> = names.iter().map(|name| format!("{name}'")).collect();
    let both = [names, &primed].concat();
    let row = |&edge: &usize| {
        let edge = &automaton.edges()[edge];
        let label = edge.label().map_or("", |label| &automaton.labels()[label]);
        let (guard, update) = (edge.guard().display(names).to_string(), update(edge.update(), &both));
        jump(label, game.is_controllable(edge), [&guard, &update, automaton.locations()[edge.target()].name()])
    };
    let invariant = location.invariant().display(names).to_string();
    let flow = Formula::all(location.flow().iter().cloned()).display(&primed).to_string();
    let flow = if location.affine().is_some() { format!("affine, and in every cell within {flow}") } else { flow };
    description([location.name(), &invariant, &flow], outgoing.iter().map(row))
}

/// An update with each constraint solved for a new value, as in `x' == x + 1`. `names` has the old, then the new ones.
fn update(update: &Update, names: &[String]) -> String {
    let solved = |constraint: &Constraint| {
        let Some(new) = constraint.variables().last().filter(|&last| 2 * last >= names.len()) else {
            return constraint.display(names).to_string();
        };
        let factor = constraint.coefficient(new);
        let symbol = match constraint.relation() {
            Relation::Equal => "==",
            Relation::GreaterOrEqual => [">=", "<="][usize::from(factor.is_negative())],
            Relation::Greater => [">", "<"][usize::from(factor.is_negative())],
        };
        format!("{} {symbol} {}", names[new], (Variable(new) - constraint.expr() / factor).display(names))
    };
    let parts: Vec<String> = update.constraints().iter().map(solved).collect();
    if parts.is_empty() { "true".to_owned() } else { parts.join(" & ") }
}
