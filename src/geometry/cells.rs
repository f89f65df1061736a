//! The cells of an affine flow as polyhedra, each with its constant rates.

use std::sync::Arc;

use nnc_polyhedra::{AffineMap, Constraint, LinearExpr, Optimum, Polyhedron, Region, Relation, Variable};

use super::Flow;
use crate::model::{AffineConstraint, AffineFlow, Partition, Stand};

/// A convex set of values. It may lack some of its faces, or be no more than a face.
#[derive(Debug)]
pub(crate) struct Cell<P> {
    /// Its number in the partition.
    pub part: usize,
    pub shape: P,
    pub closure: P,
    /// What stands for the affine constraints here.
    pub bounds: Vec<Constraint>,
    /// Those bounds with the rest of the location's flow.
    pub flow: Flow<P>,
}

/// The cells of a location that meet its invariant.
#[derive(Debug)]
pub(crate) struct Cells<P> {
    partition: Arc<Partition>,
    all: Vec<Cell<P>>,
    /// For each part of the partition that is one of these cells, its position.
    position_of: Vec<Option<usize>>,
}

/// The cells of a partition that are not empty, each with its number.
pub(crate) fn shapes<P: Polyhedron>(partition: &Partition, dimension: usize) -> Vec<(usize, P)> {
    let (mut cells, mut pending) = (Vec::new(), vec![(0, P::universe(dimension))]);
    while let Some((part, shape)) = pending.pop() {
        let Some(halves) = partition.halves(part) else {
            cells.push((part, shape));
            continue;
        };
        let (inside, outside) = shape.split(halves.side);
        let both = [(halves.inside, inside), (halves.outside, outside)];
        pending.extend(both.into_iter().filter(|(_, half)| !half.is_empty()));
    }
    cells
}

impl<P: Polyhedron> Cells<P> {
    pub fn new(affine: &AffineFlow, constant_flow: &[Constraint], invariant: &Region<P>) -> Self {
        let (dimension, partition) = (invariant.dimension(), affine.partition.clone());
        let (mut all, mut position_of) = (Vec::new(), vec![None; partition.part_count()]);
        for (part, shape) in shapes::<P>(&partition, dimension) {
            let states = invariant.flat_map(|room| [room.meet(&shape)]);
            if states.is_empty() {
                continue;
            }
            let bounds = match affine.stand {
                Stand::Outer => rates_of_some(&affine.constraints, &states),
                Stand::Inner => rates_of_all(&affine.constraints, &states),
            };
            let flow = Flow::from_constraints(dimension, &[constant_flow, &bounds].concat());
            position_of[part] = Some(all.len());
            all.push(Cell { part, closure: shape.closure(), shape, bounds, flow });
        }
        Self { partition, all, position_of }
    }

    pub fn all(&self) -> &[Cell<P>] {
        &self.all
    }

    /// The positions of the cells whose closure meets that of a piece.
    pub fn touching(&self, piece: &P) -> Vec<usize> {
        let closure = piece.closure();
        let is_beyond = |side: &Constraint| closure.entails(&side.with_relation(Relation::Greater));
        self.found(|side, other| [!is_beyond(other), !is_beyond(side)], &closure)
    }

    /// The positions of some cells whose closures cover a piece of the invariant.
    pub fn covering(&self, piece: &P) -> Vec<usize> {
        let mut covering = self.found(|side, other| [!piece.entails(other), !piece.entails(side)], piece);
        covering.retain(|&at| self.all[at].shape.intersects(piece));
        match covering.iter().find(|&&at| self.all[at].closure.contains(piece)) {
            Some(&only) => vec![only],
            None => covering,
        }
    }

    /// The cells whose closure meets a piece, in the halves that `may_reach` keeps of each cut.
    fn found(&self, may_reach: impl Fn(&Constraint, &Constraint) -> [bool; 2], piece: &P) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![0]);
        while let Some(part) = pending.pop() {
            let Some(halves) = self.partition.halves(part) else {
                found.extend(self.position_of[part].filter(|&at| self.all[at].closure.intersects(piece)));
                continue;
            };
            let [reaches_inside, reaches_outside] = may_reach(halves.side, &halves.other_side());
            pending.extend(reaches_inside.then_some(halves.inside));
            pending.extend(reaches_outside.then_some(halves.outside));
        }
        found
    }
}

/// The least closed convex set with the rates of every state.
///
/// It is found in a space with one coordinate for each constraint, which stands for that constraint's sum of rates.
fn rates_of_some<P: Polyhedron>(constraints: &[AffineConstraint], states: &Region<P>) -> Vec<Constraint> {
    let least_sums = AffineMap::new(states.dimension(), constraints.iter().map(|it| -it.values.clone()).collect());
    let images = states.pieces().iter().map(|piece| piece.closure().image(&least_sums));
    let mut sums = images.reduce(|all, image| all.hull(&image)).expect("there is a state");
    if constraints.iter().any(|it| it.relation != Relation::Equal) {
        let excess =
            |(at, it): (usize, &AffineConstraint)| Constraint::new(&Variable(at).into(), it.relation).closure();
        let excesses: Vec<Constraint> = constraints.iter().enumerate().map(excess).collect();
        sums = sums.positive_post_flow(&P::from_constraints(constraints.len(), &excesses)).closure();
    }
    let of_rates = AffineMap::new(states.dimension(), constraints.iter().map(|it| it.rates.clone()).collect());
    let bounds: Vec<Constraint> = sums.constraints().iter().map(|bound| of_rates.pull_back(bound)).collect();
    bounds.into_iter().filter(|bound| bound.truth() != Some(true)).collect()
}

/// The rates that all states have, and all their limits.
fn rates_of_all<P: Polyhedron>(constraints: &[AffineConstraint], states: &Region<P>) -> Vec<Constraint> {
    let at_worst = |rates: &LinearExpr, values: &LinearExpr, relation: Relation| {
        let least = states.pieces().iter().map(|piece| match piece.minimize(values) {
            Optimum::Finite { value, .. } => Some(value),
            _ => None,
        });
        let least = least.min().expect("there is a state");
        least.map_or_else(Constraint::unsatisfiable, |least| Constraint::new(&(rates.clone() + least), relation))
    };
    let bounds = constraints.iter().flat_map(|AffineConstraint { rates, values, relation }| match relation {
        Relation::Equal => vec![
            at_worst(rates, values, Relation::GreaterOrEqual),
            at_worst(&-rates.clone(), &-values.clone(), Relation::GreaterOrEqual),
        ],
        _ => vec![at_worst(rates, values, *relation)],
    });
    bounds.collect()
}
