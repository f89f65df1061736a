//! What jumps and flows do to a *gauge*: a variable or its negation.

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Poly, Polyhedron, Relation, Variable};
use num_traits::{Signed, Zero};

use super::Link;
use crate::geometry::Plant;
use crate::synthesis::Arena;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Gauge {
    pub variable: usize,
    /// 1 or -1.
    pub sign: i64,
}

/// An extended number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Lowest,
    At(BigRational),
    Highest,
}

/// Bounds on what a jump does to a gauge.
#[derive(Clone)]
pub(super) struct Effect {
    /// It is at least this before the jump.
    pub before: Level,
    /// It is at most this after the jump.
    pub after: Level,
    /// It is at most this after a jump that raises it.
    pub raised: Level,
    /// It changes by at most this.
    pub change: Level,
}

impl Level {
    pub fn finite(&self) -> Option<&BigRational> {
        if let Self::At(value) = self { Some(value) } else { None }
    }

    fn supremum<'a>(pieces: impl IntoIterator<Item = &'a Poly>, expr: &LinearExpr) -> Self {
        let level = |piece: &Poly| match piece.maximize(expr) {
            Optimum::Infeasible => Self::Lowest,
            Optimum::Finite { value, .. } => Self::At(value),
            Optimum::Unbounded => Self::Highest,
        };
        pieces.into_iter().map(level).max().unwrap_or(Self::Lowest)
    }
}

impl Gauge {
    /// All of so many variables. Clocks that a transformation has added are the last, and the likeliest to help.
    pub(super) fn all(dimension: usize) -> impl Iterator<Item = Self> {
        [1, -1].into_iter().flat_map(move |sign| (0..dimension).rev().map(move |variable| Self { variable, sign }))
    }

    /// Its value, in a point whose coordinates start at `first`.
    fn expr(self, first: usize) -> LinearExpr {
        Variable(first + self.variable) * self.sign
    }

    fn signed(self, value: &BigRational) -> BigRational {
        if self.sign > 0 { value.clone() } else { -value }
    }

    /// The best bound from below that one of the constraints gives it alone.
    fn least<'a>(self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Option<BigRational> {
        let bound = |constraint: &Constraint| {
            let is_alone = constraint.variables().eq([self.variable]);
            let slope = is_alone.then(|| constraint.coefficient(self.variable) * self.sign)?;
            (slope.is_positive() || constraint.relation() == Relation::Equal)
                .then(|| BigRational::new(-constraint.constant(), slope))
        };
        constraints.into_iter().filter_map(bound).max()
    }

    fn greatest<'a>(self, constraints: impl IntoIterator<Item = &'a Constraint>) -> Option<BigRational> {
        Self { sign: -self.sign, ..self }.least(constraints).map(|bound| -bound)
    }

    /// The effect that the text of a jump shows, with no polyhedra.
    pub(super) fn stated_effect(self, plant: &Plant<Poly>, link: &Link) -> Effect {
        let bounds = || plant.guard(link.edge).as_conjunction().unwrap_or_default().iter().chain(&link.within);
        let least = self.least(bounds());
        let before = least.clone().map_or(Level::Lowest, Level::At);
        let unknown = Effect { before, after: Level::Highest, raised: Level::Highest, change: Level::Highest };
        let Some(value) = plant.jump(link.edge).function().map(|map| &map.outputs()[self.variable]) else {
            return unknown;
        };
        let constant = self.signed(value.constant());
        if value.is_constant() {
            let after = Level::At(constant.clone());
            let raised = if after > unknown.before { after.clone() } else { Level::Lowest };
            let change = least.map_or(Level::Highest, |least| Level::At(constant - least));
            return Effect { after, raised, change, ..unknown };
        }
        if !value.terms().eq(LinearExpr::from(Variable(self.variable)).terms()) {
            return unknown;
        }
        let after = self.greatest(bounds()).map_or(Level::Highest, |most| Level::At(most + &constant));
        let raised = if constant.is_positive() { after.clone() } else { Level::Lowest };
        Effect { after, raised, change: Level::At(constant), ..unknown }
    }

    pub(super) fn exact_effect(self, plant: &Plant<Poly>, link: &Link) -> Effect {
        let (pairs, new_values) = link.relation(plant);
        let (old, new) = (self.expr(0), new_values[self.variable].clone() * self.sign);
        let rises = [new.clone().greater_than(&old)];
        let rising: Vec<Poly> = pairs.iter().map(|piece| piece.constrain(&rises)).collect();
        Effect {
            before: Level::supremum(&pairs, &-old.clone()).finite().map_or(Level::Lowest, |it| Level::At(-it)),
            after: Level::supremum(&pairs, &new),
            raised: Level::supremum(&rising, &new),
            change: Level::supremum(&pairs, &(new - old)),
        }
    }

    /// A bound on its rate in the safe states of a location. With a `band`, in those where it lies within that.
    pub(crate) fn greatest_rate(
        self,
        arena: &Arena<Poly>,
        location: usize,
        band: Option<[&BigRational; 2]>,
    ) -> Option<BigRational> {
        let (plant, dimension) = (arena.plant(), arena.plant().dimension());
        let written = &plant.automaton().locations()[location];
        if let Some(stated) = self.greatest(written.flow()) {
            return Some(stated);
        }
        let mut fastest = Level::supremum([plant.flow(location).rates()], &self.expr(0));
        if fastest == Level::Highest && written.affine().is_some() {
            let in_band = band.map(|[low, high]| [self.expr(0).at_least(low), self.expr(0).at_most(high)]);
            let safe = plant.region(location, &!arena.game().unsafe_states().at(location));
            let flow = [super::walls::true_flow(written, dimension), in_band.into_iter().flatten().collect()].concat();
            let motions = safe.pieces().iter().map(|piece| piece.resize(2 * dimension).constrain(&flow));
            fastest = Level::supremum(&motions.collect::<Vec<_>>(), &self.expr(dimension));
        }
        match fastest {
            Level::Lowest => Some(BigRational::zero()),
            Level::At(rate) => Some(rate),
            Level::Highest => None,
        }
    }
}
