//! Giving the affine flows of a game their cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use nnc_polyhedra::{BigInt, BigRational, Constraint, Poly, Polyhedron, Relation, Variable};

use crate::model::{
    AffineConstraint, AffineFlow, Automaton, AutomatonBuilder, Directions, Formula, Game, Partition, Stand, StateSet,
    Transformation,
};
use crate::shapes::Condition;

/// The first partition follows at most this many sides of the unsafe set.
const MOST_FIRST_CUTS: usize = 32;

/// A variable's range, cut into equal bands.
#[derive(Clone, Debug)]
pub struct Bands {
    pub variable: usize,
    pub low: BigRational,
    pub high: BigRational,
    pub count: usize,
}

/// The cells of all affine flows. Flows that depend on the same forms share theirs, so that a switch between them
/// leads from a cell to the same cell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Partitions(pub BTreeMap<Directions, Partition>);

/// The locations whose flows share a partition.
struct Group<'a> {
    directions: &'a Directions,
    locations: Vec<usize>,
    automaton: &'a Automaton,
}

impl Group<'_> {
    fn variables(&self) -> BTreeSet<usize> {
        self.directions.iter().flat_map(Constraint::variables).collect()
    }

    fn constraints(&self) -> impl Iterator<Item = &AffineConstraint> {
        let flows = self.locations.iter().filter_map(|&at| self.automaton.locations()[at].affine());
        flows.flat_map(|affine| affine.constraints.iter())
    }
}

/// The variables on which some flow depends.
pub fn variables_in_flows(automaton: &Automaton) -> BTreeSet<usize> {
    let directions = automaton.locations().iter().filter_map(|at| at.affine()).flat_map(|affine| affine.directions());
    directions.flat_map(|direction| direction.variables().collect::<Vec<_>>()).collect()
}

impl Partitions {
    fn for_each_group(automaton: &Automaton, mut make: impl FnMut(&Group<'_>) -> Partition) -> Self {
        let mut groups: BTreeMap<Directions, Vec<usize>> = BTreeMap::new();
        for (number, location) in automaton.locations().iter().enumerate() {
            location.affine().into_iter().for_each(|it| groups.entry(it.directions()).or_default().push(number));
        }
        let made = |(directions, locations): (Directions, _)| {
            let partition = make(&Group { directions: &directions, locations, automaton });
            (directions, partition)
        };
        Self(groups.into_iter().map(made).collect())
    }

    /// Those that an automaton has.
    pub fn of(automaton: &Automaton) -> Self {
        let flows = automaton.locations().iter().filter_map(|location| location.affine());
        let shared: BTreeMap<_, _> = flows.map(|affine| (affine.directions(), &affine.partition)).collect();
        Self(shared.into_iter().map(|(directions, partition)| (directions, Partition::clone(partition))).collect())
    }

    /// A grid over the listed variables that each flow depends on. What lies outside it has unbounded cells.
    pub fn grid(automaton: &Automaton, bands: &[Bands]) -> Self {
        Self::for_each_group(automaton, |group| {
            let turning_points: BTreeSet<Constraint> =
                group.constraints().map(|it| it.values.clone().equals(0)).collect();
            let mut grid = Grid { partition: Partition::default(), turning_points };
            let (variables, mut cells) = (group.variables(), vec![0]);
            for bands in bands.iter().filter(|bands| variables.contains(&bands.variable)) {
                cells = cells.into_iter().flat_map(|cell| grid.cut_into_bands(cell, bands)).collect();
            }
            grid.partition
        })
    }

    /// The fewest cells that keep the rates of unsafe states from the safe ones.
    pub fn along(automaton: &Automaton, unsafe_states: &StateSet) -> Self {
        Self::for_each_group(automaton, |group| {
            let variables = group.variables();
            let is_read = |atom: &&Constraint| atom.variables().all(|variable| variables.contains(&variable));
            let formulas: Vec<&Formula> = group.locations.iter().map(|&at| unsafe_states.at(at)).collect();
            let atoms = formulas.iter().flat_map(|formula| formula.atoms()).filter(is_read);
            let sides: BTreeSet<&Constraint> = atoms.filter(|atom| atom.relation() != Relation::Equal).collect();
            let safe = Condition::new(&Formula::any(formulas.iter().map(|&formula| !formula)));

            let mut partition = Partition::default();
            let mut cells = vec![(0, Poly::universe(automaton.dimension()))];
            for side in sides {
                for (cell, shape) in std::mem::take(&mut cells) {
                    let (inside, outside) = shape.split(side);
                    if inside.is_empty() || outside.is_empty() || partition.cuts().len() >= MOST_FIRST_CUTS {
                        cells.push((cell, shape));
                        continue;
                    }
                    let halves = partition.cut(cell, side.clone()).into_iter().zip([inside, outside]);
                    cells.extend(halves.filter(|(_, half)| !safe.restrict(half).is_empty()));
                }
            }
            partition
        })
    }

    pub fn cell_count(&self) -> usize {
        self.0.values().map(Partition::cell_count).sum()
    }

    /// The cells of all an automaton's locations together.
    pub fn cell_count_in(&self, automaton: &Automaton) -> usize {
        let flows = automaton.locations().iter().filter_map(|location| location.affine());
        flows.filter_map(|affine| self.0.get(&affine.directions())).map(Partition::cell_count).sum()
    }

    /// The automaton with these cells.
    pub fn applied(&self, automaton: &Automaton, stand: Stand) -> Automaton {
        let shared: BTreeMap<_, _> = self.0.iter().map(|(key, partition)| (key, Arc::new(partition.clone()))).collect();
        let mut builder = AutomatonBuilder::from(automaton);
        for location in builder.locations_mut() {
            let Some(affine) = location.affine() else { continue };
            let partition = shared.get(&affine.directions()).cloned().unwrap_or_default();
            *location = location.clone().with_affine(AffineFlow { partition, stand, ..affine.clone() });
        }
        builder.build().expect("only the cells have changed")
    }
}

/// The game with these cells, in place of any that it had.
pub fn with_cells(game: &Game, partitions: &Partitions, stand: Stand) -> Game {
    let automaton = partitions.applied(game.automaton(), stand);
    let step = Transformation::Cells { count: partitions.cell_count(), favours_controller: stand == Stand::Inner };
    let earlier = game.provenance().transformations().iter().filter(|it| !matches!(it, Transformation::Cells { .. }));
    let changed = game.with_parts(automaton, game.controllable().to_vec(), game.unsafe_states().clone());
    changed.expect("only the cells have changed").with_provenance(earlier.cloned().chain([step]).collect())
}

struct Grid {
    partition: Partition,
    /// The planes on which a rate changes its sign. The plant may rest on one, so there it gets cells of its own.
    turning_points: BTreeSet<Constraint>,
}

impl Grid {
    /// Returns the bands, without the unbounded cells on either side.
    fn cut_into_bands(&mut self, cell: usize, bands: &Bands) -> Vec<usize> {
        let variable = Variable(bands.variable);
        let mut inner = Vec::new();
        let [from_low, _] = self.cut(cell, variable.at_least(&bands.low), &mut inner);
        let [range, _] = self.cut(from_low, variable.at_most(&bands.high), &mut inner);
        let mut pending = vec![(range, 0usize, bands.count)];
        while let Some((cell, first, end)) = pending.pop() {
            let middle = first.midpoint(end);
            if middle == first {
                inner.push(cell);
                continue;
            }
            let line = &bands.low + (&bands.high - &bands.low) * BigInt::from(middle) / BigInt::from(bands.count);
            let [upper, lower] = self.cut(cell, variable.at_least(line), &mut inner);
            pending.extend([(upper, middle, end), (lower, first, middle)]);
        }
        inner
    }

    /// Cuts by a closed inequality. If its boundary becomes a cell of its own, that is added to `borders`.
    fn cut(&mut self, cell: usize, side: Constraint, borders: &mut Vec<usize>) -> [usize; 2] {
        let is_turning_point = self.turning_points.contains(&side.with_relation(Relation::Equal));
        let [inside, outside] = self.partition.cut(cell, side.clone());
        if !is_turning_point {
            return [inside, outside];
        }
        let [strictly_inside, border] = self.partition.cut(inside, side.with_relation(Relation::Greater));
        borders.push(border);
        [strictly_inside, outside]
    }
}
