//! Commands that stand for controls, so that the solvers for all games can take a plant with obstacles, modes or jumps.
//!
//! A command sets each control to one of a few levels, or to the band between two, in which it then counts as a
//! disturbance. So a shield may let any value of a band pass. Each setting has its own copy of the locations, in which
//! the controls are numbers: a flow such as `x' == u` gets constant rates.

use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Variable};

use super::TimingError;
use super::controls::{Range, ranges};
use crate::model::{
    AutomatonBuilder, Band, Edge, Formula, Game, Levels, Location, Setter, StateSet, Transformation, Update, eliminate,
    fresh, marked, unchanged,
};
use crate::steps::{Enclosure, Interval};

/// Bands are left out if they would make more settings than this.
const MOST_WITH_BANDS: usize = 32;
const MOST_EDGES: usize = 100_000;

/// The game in which each control has so many levels. With `allows_bands`, it has the bands between them as well, unless
/// it stands where the exact value matters: in a guard, an update, or an invariant beyond its range.
pub(super) fn at_levels(game: &Game, count: usize, allows_bands: bool) -> Result<Game, TimingError> {
    let (automaton, ranges) = (game.automaton(), ranges(game)?);
    let power = |base: usize| ranges.iter().fold(1, |all: usize, _| all.saturating_mul(base));
    let edges = automaton.edges().len() + automaton.locations().len();
    if count < 2 || power(count).saturating_pow(2).saturating_mul(edges) > MOST_EDGES {
        return Err(TimingError::Levels(count));
    }
    let allows_bands = allows_bands && power(2 * count - 1) <= MOST_WITH_BANDS;
    let bands = ranges.iter().map(|range| bands(range, count, allows_bands && !is_read_exactly(game, range)));
    let settings = bands.fold(vec![Vec::new()], |all: Vec<Vec<Band>>, own| {
        all.iter().flat_map(|first| own.iter().map(|band| [&first[..], std::slice::from_ref(band)].concat())).collect()
    });
    let controls = ranges.iter().map(|range| (range.variable, range.scale.clone())).collect();
    let levels = Levels { count, controls, settings, setters: Vec::new(), locations: automaton.locations().len() };

    let mut copies = Copies { game, builder: AutomatonBuilder::from(automaton), levels };
    copies.add_locations()?;
    copies.add_edges();
    let Copies { mut builder, levels, .. } = copies;
    let whole = with_values(game, ranges.iter().map(|range| (range.variable, range.values.clone())));
    let at_rest = pins(&levels, 0);
    builder.set_initial(&automaton.initial().map(|values| !surely(&whole, &!values) & &at_rest));

    let labels = game.controllable().iter().copied().chain(levels.setters.iter().map(|it| it.label)).collect();
    let unsafe_states = at_each_level(game, &levels, &game.unsafe_states().complement()).complement();
    let changed = game.with_parts(builder.build()?, labels, unsafe_states)?;
    let changed = changed.mapping_goals(|goal| at_each_level(game, &levels, goal));
    let others = game.provenance().transformations().iter().filter(|it| !matches!(it, Transformation::Controls { .. }));
    Ok(changed.with_provenance(others.cloned().chain([Transformation::Levels(levels)]).collect()))
}

/// The states of all copies that are in a set of the model's, whichever values their bands have.
pub fn at_each_level(game: &Game, levels: &Levels, states: &StateSet) -> StateSet {
    let in_copy = |setting: usize| {
        let map = with_bands(game, levels, setting);
        states.formulas().iter().map(move |formula| surely(&map, formula))
    };
    (0..levels.settings.len()).flat_map(in_copy).collect()
}

/// The rest comes first, and then the others by their distance from it, so a controller prefers to do little.
fn bands(range: &Range, count: usize, has_bands: bool) -> Vec<Band> {
    let level = |at: usize| &range.low + (&range.high - &range.low) * BigRational::new(at.into(), (count - 1).into());
    let (mut levels, rest): (Vec<BigRational>, _) =
        ((0..count).map(|at| range.rounded(level(at))).collect(), range.rest());
    let distance = |value: &BigRational| num_traits::Signed::abs(&(value - &rest));
    if !levels.contains(&rest) {
        match (1..count - 1).min_by_key(|&at| distance(&levels[at])) {
            Some(nearest) => levels[nearest] = rest.clone(),
            None => levels.insert(1, rest.clone()),
        }
    }
    levels.dedup();
    let band = |low: &BigRational, high: &BigRational| Band {
        low: low.clone(),
        middle: range.rounded((low + high) / BigInt::from(2)),
        high: high.clone(),
    };
    let between = levels.windows(2).map(|ends| band(&ends[0], &ends[1]));
    let between = between.filter(|it| has_bands && it.low < it.middle && it.middle < it.high);
    let mut all: Vec<Band> = levels.iter().map(|level| band(level, level)).chain(between).collect();
    all.sort_by_key(|band| distance(&band.middle));
    all
}

fn is_read_exactly(game: &Game, range: &Range) -> bool {
    let (automaton, control) = (game.automaton(), range.variable);
    let reads = |constraint: &Constraint| constraint.variables().any(|it| it == control);
    let whole = with_values(game, [(control, range.values.clone())].into_iter());
    let binds = |formula: Formula| formula.atoms().any(|it| reads(it) && whole.surely(it).as_truth() != Some(true));
    let keeps = unchanged(control, automaton.dimension());
    let is_in = |edge: &Edge| {
        edge.guard().atoms().any(reads) || edge.update().constraints().iter().any(|it| *it != keeps && reads(it))
    };
    automaton.locations().iter().any(|it| binds(it.invariant().without_negations()))
        || automaton.edges().iter().any(is_in)
}

/// The map that gives some variables any of some values.
fn with_values(game: &Game, values: impl Iterator<Item = (usize, Interval)>) -> Enclosure {
    let mut map = Enclosure::identity(game.automaton().dimension());
    for (variable, values) in values {
        (map.rows[variable], map.offsets[variable]) = (LinearExpr::default(), values);
    }
    map
}

fn bands_of(levels: &Levels, setting: usize) -> impl Iterator<Item = (usize, &Band)> {
    levels.controls.iter().map(|(variable, _)| *variable).zip(&levels.settings[setting])
}

fn with_bands(game: &Game, levels: &Levels, setting: usize) -> Enclosure {
    with_values(
        game,
        bands_of(levels, setting).map(|(it, band)| (it, Interval::between(band.low.clone(), band.high.clone()))),
    )
}

fn surely(map: &Enclosure, formula: &Formula) -> Formula {
    Enclosure::throughout(std::slice::from_ref(map), formula)
}

fn pins(levels: &Levels, setting: usize) -> Formula {
    Formula::all(bands_of(levels, setting).map(|(variable, band)| Variable(variable).equals(&band.middle)))
}

struct Copies<'a> {
    game: &'a Game,
    builder: AutomatonBuilder,
    levels: Levels,
}

impl Copies<'_> {
    fn add_locations(&mut self) -> Result<(), TimingError> {
        let (automaton, levels) = (self.game.automaton(), &self.levels);
        let (dimension, names) = (automaton.dimension(), automaton.variables());
        self.builder.locations_mut().clear();
        for setting in 0..levels.settings.len() {
            let map = with_bands(self.game, levels, setting);
            for location in automaton.locations() {
                let mut flow = location.joint_flow(dimension);
                for (variable, _) in bands_of(levels, setting) {
                    flow.extend(map.offsets[variable].constraints(&Variable(dimension + variable).into()));
                    let cause = "it stands in too many constraints of a flow";
                    flow = eliminate(flow, dimension + variable)
                        .ok_or_else(|| TimingError::Control { name: names[variable].clone(), cause })?;
                    flow.push(Variable(variable).equals(0));
                }
                let values = bands_of(levels, setting).map(|(variable, band)| (names[variable].as_str(), &band.middle));
                let invariant = surely(&map, location.invariant()) & pins(levels, setting);
                let copy = Location::with_joint_flow(&marked(location.name(), values), invariant, flow, dimension);
                self.builder.locations_mut().push(copy);
            }
        }
        Ok(())
    }

    /// Each edge keeps the setting. A command has a twin for each setting, and so has giving no command.
    fn add_edges(&mut self) {
        let (game, automaton, settings) = (self.game, self.game.automaton(), self.levels.settings.len());
        let stay = |at: usize| Edge::new(at, at, None, true, Update::identity(automaton.dimension()));
        let stays: Vec<Edge> = (0..self.levels.locations).map(stay).collect();
        let mut edges = Vec::new();
        for from in 0..settings {
            edges.extend(automaton.edges().iter().map(|edge| self.copy(edge, edge.label(), from, None)));
        }
        for command in [None].into_iter().chain(game.controllable().iter().copied().map(Some)) {
            let own = if command.is_some() { automaton.edges() } else { &stays };
            for to in 0..settings {
                let label = self.add_setter(command, to);
                for edge in own.iter().filter(|edge| edge.label() == command) {
                    edges.extend((0..settings).map(|from| self.copy(edge, Some(label), from, Some(to))));
                }
            }
        }
        *self.builder.edges_mut() = edges;
    }

    fn add_setter(&mut self, command: Option<usize>, setting: usize) -> usize {
        let automaton = self.game.automaton();
        let part = |(variable, band): (usize, &Band)| match (&automaton.variables()[variable], band.low == band.high) {
            (name, true) => format!("{name} := {}", band.low),
            (name, false) => format!("{name} := {}..{}", band.low, band.high),
        };
        let parts = command.map(|it| automaton.labels()[it].clone()).into_iter();
        let name = parts.chain(bands_of(&self.levels, setting).map(part)).collect::<Vec<_>>().join(", ");
        let label = self.builder.label(&fresh(name, |name| automaton.find_label(name).is_some()));
        self.levels.setters.push(Setter { label, command, setting });
        label
    }

    /// An edge from one copy, which `sets` the controls or keeps them. Its guard and its update read the old values.
    fn copy(&self, edge: &Edge, label: Option<usize>, from: usize, sets: Option<usize>) -> Edge {
        let (levels, dimension, to) = (&self.levels, self.game.automaton().dimension(), sets.unwrap_or(from));
        let old = |variable: usize| match bands_of(levels, from).find(|(own, _)| *own == variable % dimension) {
            Some((_, band)) => LinearExpr::from(&band.middle),
            None => Variable(variable).into(),
        };
        let new = |(variable, band): (usize, &Band)| match sets {
            Some(_) => Variable(dimension + variable).equals(&band.middle),
            None => unchanged(variable, dimension),
        };
        let update = edge.update().constraints().iter().map(|it| it.substitute(old));
        Edge::new(
            from * levels.locations + edge.source(),
            to * levels.locations + edge.target(),
            label,
            edge.guard().map_atoms(|atom| atom.substitute(old)),
            Update::new(update.chain(bands_of(levels, to).map(new))),
        )
    }
}
