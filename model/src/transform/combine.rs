//! Several commands at one tick.
//!
//! Each sequence of commands that does something new becomes one command. The controller still decides once a tick,
//! so it cannot stop time, and all that follows a game works as it does for single commands.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

use rustc_hash::{FxHashMap, FxHashSet};

use super::TimingError;
use super::compose::{in_a_row, leading_into, solved};
use super::error::MOST_COMBINATIONS;
use crate::model::{
    AutomatonBuilder, Combination, Edge, Formula, Game, ModelError, Outcomes, Transformation, Update, fresh, implies,
};
use crate::shapes::Jump;

/// A location with more combinations than this that are longer than the list of labels is taken to have no last one.
const MOST_REPETITIONS: usize = 64;

/// How many commands a sampled controller may give at one tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CommandsPerTick {
    /// At most this many, which must be positive. The default is one.
    AtMost(usize),
    /// Any number. If repeating commands has ever new effects, it stands for the number of the controller's labels.
    All,
}

impl Default for CommandsPerTick {
    fn default() -> Self {
        Self::AtMost(1)
    }
}

impl FromStr for CommandsPerTick {
    type Err = TimingError;

    fn from_str(text: &str) -> Result<Self, TimingError> {
        match text.trim() {
            "all" => Ok(Self::All),
            count => count.parse().ok().filter(|&count| count > 0).map(Self::AtMost).ok_or(TimingError::CommandCount),
        }
    }
}

/// As the flag takes it.
impl fmt::Display for CommandsPerTick {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtMost(count) => count.fmt(out),
            Self::All => out.write_str("all"),
        }
    }
}

/// Commands in a row from one location, with all that they can do.
struct Sequence {
    commands: Vec<usize>,
    edges: Vec<Edge>,
}

/// The game with a new command for each sequence within the limit that does what no shorter or earlier one does.
pub(super) fn combined(game: &Game, limit: CommandsPerTick) -> Result<Game, TimingError> {
    let (automaton, outgoing) = (game.automaton(), game.automaton().outgoing());
    let most = match limit {
        CommandsPerTick::AtMost(most) => Some(most),
        CommandsPerTick::All => None,
    };
    let label_count = game.controllable().len().max(2);
    let mut sequences = Vec::new();
    for location in 0..outgoing.len() {
        let (mut found, mut repetitions) = (0, 0);
        for sequence in Sequences::new(game, &outgoing, location, most.unwrap_or(usize::MAX))? {
            let sequence = sequence?;
            found += 1;
            repetitions += usize::from(sequence.commands.len() > label_count);
            if most.is_none() && repetitions > MOST_REPETITIONS {
                return combined(game, CommandsPerTick::AtMost(label_count));
            }
            if found > MOST_COMBINATIONS {
                return Err(TimingError::TooManyCombinations(automaton.locations()[location].name().to_owned()));
            }
            sequences.push(sequence);
        }
    }

    let mut builder = AutomatonBuilder::from(automaton);
    let combinations = named(&mut builder, game, &sequences);
    let labels: FxHashMap<&[usize], usize> = combinations.iter().map(|it| (&it.commands[..], it.label)).collect();
    for Sequence { commands, edges } in &sequences {
        let label = Some(labels[&commands[..]]);
        let labelled =
            |edge: &Edge| Edge::new(edge.source(), edge.target(), label, edge.guard(), edge.update().clone());
        builder.edges_mut().extend(edges.iter().map(labelled));
    }
    let controllable = game.controllable().iter().copied().chain(combinations.iter().map(|it| it.label)).collect();
    let record = game.provenance().then(Transformation::Combinations { most, combinations });
    Ok(game.with_parts(builder.build()?, controllable, game.unsafe_states().clone())?.with_provenance(record))
}

/// Whether more than `most` commands in a row can do something that fewer cannot.
pub fn has_longer_combination(game: &Game, most: usize) -> bool {
    let outgoing = game.automaton().outgoing();
    let from = |location| Sequences::new(game, &outgoing, location, most.saturating_add(1)).into_iter().flatten();
    (0..outgoing.len()).flat_map(from).flatten().any(|sequence| sequence.commands.len() > most)
}

/// A label for each sequence, the shortest first. Its tails get one too, since a delay leaves them on their way.
fn named(builder: &mut AutomatonBuilder, game: &Game, sequences: &[Sequence]) -> Vec<Combination> {
    let tails = sequences.iter().flat_map(|it| (0..it.commands.len() - 1).map(|first| &it.commands[first..]));
    let tails: BTreeSet<(usize, &[usize])> = tails.map(|tail| (tail.len(), tail)).collect();
    let labels = game.automaton().labels();
    let mut taken: FxHashSet<String> = labels.iter().cloned().collect();
    let combination = |(_, commands): (usize, &[usize])| {
        let parts: Vec<&str> = commands.iter().map(|&command| labels[command].as_str()).collect();
        let name = fresh(parts.join("_and_"), |name| !taken.insert(name.to_owned()));
        Combination { label: builder.label(&name), commands: commands.to_vec() }
    };
    tails.into_iter().map(combination).collect()
}

/// The targets and updates of a sequence's edges.
type Effect = Vec<(usize, Update)>;

/// The sequences of two or more commands from one location, the shortest first.
struct Sequences<'a> {
    game: &'a Game,
    outgoing: &'a [Vec<usize>],
    most: usize,
    /// For each effect, where the edges of the sequences that have it are enabled.
    known: FxHashMap<Effect, Vec<Vec<Formula>>>,
    /// Each sequence that is kept, with a command that has yet to be tried after it.
    open: VecDeque<(Rc<Sequence>, usize)>,
}

impl<'a> Sequences<'a> {
    fn new(game: &'a Game, outgoing: &'a [Vec<usize>], location: usize, most: usize) -> Result<Self, ModelError> {
        let automaton = game.automaton();
        let mut search = Self { game, outgoing, most, known: FxHashMap::default(), open: VecDeque::new() };
        let nothing = vec![(location, Update::identity(automaton.dimension()))];
        search.known.insert(nothing, vec![vec![automaton.locations()[location].invariant().clone()]]);
        for (label, edges) in search.commands(location) {
            let plain = |edge: &Edge| {
                Edge::new(
                    location,
                    edge.target(),
                    None,
                    edge.guard(),
                    solved(automaton.dimension(), edge.update().clone()),
                )
            };
            search.keep_if_new(vec![label], edges.into_iter().map(plain).collect())?;
        }
        Ok(search)
    }

    /// The controller's edges from a location, by label.
    fn commands(&self, location: usize) -> BTreeMap<usize, Vec<&'a Edge>> {
        let mut commands: BTreeMap<usize, Vec<&Edge>> = BTreeMap::new();
        let edges = self.outgoing[location].iter().map(|&edge| &self.game.automaton().edges()[edge]);
        for edge in edges.filter(|edge| self.game.is_controllable(edge)) {
            commands.entry(edge.label().expect("a silent edge is no command")).or_default().push(edge);
        }
        commands
    }

    /// The edges of a sequence with one more command. The state in between must be safe.
    fn followed_by(&self, sequence: &Sequence, label: usize) -> Result<Vec<Edge>, ModelError> {
        let automaton = self.game.automaton();
        let (mut edges, mut risks) = (Vec::new(), Vec::new());
        let is_function = |edge: &Edge| Jump::new(automaton.dimension(), edge.update()).function().is_some();
        let is_certain = matches!(&sequence.edges[..], [only] if is_function(only));
        for first in &sequence.edges {
            let safe = !self.game.unsafe_states().at(first.target());
            let seconds = self.commands(first.target()).remove(&label).unwrap_or_default();
            for second in &seconds {
                edges.extend(in_a_row(automaton, first, &safe, second)?);
            }
            if self.game.outcomes() == Outcomes::Adversarial && !is_certain {
                let enabled = seconds.iter().map(|second| leading_into(automaton, second, &true.into()));
                let enabled = Formula::any(enabled.collect::<Result<Vec<_>, _>>()?);
                risks.push(leading_into(automaton, first, &!(safe & enabled))?);
            }
        }
        // The environment picks the outcomes so far, and none of them may leave the next command stranded.
        let goes_on = !Formula::any(risks);
        let guarded = |it: Edge| Edge::new(it.source(), it.target(), None, it.guard() & &goes_on, it.update().clone());
        Ok(edges.into_iter().map(guarded).collect())
    }

    /// A sequence is not new if one that is kept has the same effect wherever it is enabled.
    fn keep_if_new(&mut self, commands: Vec<usize>, edges: Vec<Edge>) -> Result<Option<Sequence>, ModelError> {
        let (automaton, mut usable) = (self.game.automaton(), Vec::new());
        for edge in edges {
            let enabled =
                automaton.locations()[edge.source()].invariant() & leading_into(automaton, &edge, &true.into())?;
            if !implies(&enabled, &false.into()) {
                usable.push((enabled, edge));
            }
        }
        usable.sort_by_key(|(_, edge)| edge.target());
        let (guards, edges): (Vec<_>, Vec<_>) = usable.into_iter().unzip();
        let rivals = self.known.entry(edges.iter().map(|edge| (edge.target(), edge.update().clone())).collect());
        let rivals = rivals.or_default();
        // Among several edges, one that is enabled more often may be one more outcome for the environment.
        let is_as_good = |rival: &Vec<Formula>| match &guards[..] {
            [only] => implies(only, &rival[0]),
            _ => rival.iter().zip(&guards).all(|(rival, own)| implies(rival, own) && implies(own, rival)),
        };
        if edges.is_empty() || rivals.iter().any(is_as_good) {
            return Ok(None);
        }
        rivals.push(guards);
        if commands.len() < self.most {
            let next: BTreeSet<usize> =
                edges.iter().flat_map(|edge| self.commands(edge.target()).into_keys()).collect();
            let kept = Rc::new(Sequence { commands: commands.clone(), edges: edges.clone() });
            self.open.extend(next.into_iter().map(|label| (kept.clone(), label)));
        }
        Ok(Some(Sequence { commands, edges }))
    }
}

impl Iterator for Sequences<'_> {
    type Item = Result<Sequence, ModelError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (before, label) = self.open.pop_front()?;
            let commands = before.commands.iter().copied().chain([label]).collect();
            let kept = self.followed_by(&before, label).and_then(|edges| self.keep_if_new(commands, edges));
            if let Some(sequence) = kept.transpose() {
                return Some(sequence);
            }
        }
    }
}
