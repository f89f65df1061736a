//! Single steps between concrete points, which turn a chain of pieces into a run.

use std::slice;

use nnc_polyhedra::{BigRational, Constraint, Generator, LinearExpr, Polyhedron, Variable};

use super::{Flow, Plant};

/// A straight stretch of a trajectory: how long it takes, and where it ends.
pub(crate) type Leg = (BigRational, Vec<BigRational>);

pub(crate) fn singleton<P: Polyhedron>(point: &[BigRational]) -> P {
    P::from_generators(point.len(), &[Generator::point(point)])
}

impl<P: Polyhedron> Flow<P> {
    /// A straight way from `point` into one of the targets: no leg if it is there already, `None` if there is no way.
    pub fn straight_into(&self, point: &[BigRational], targets: &[P]) -> Option<Option<Leg>> {
        if targets.iter().any(|target| target.contains_point(point)) {
            return Some(None);
        }
        let later = singleton::<P>(point).positive_post_flow(self.rates());
        let end = targets.iter().find_map(|target| later.meet(target).any_point())?;
        Some(Some((self.duration(point, &end)?, end)))
    }

    /// A positive time in which a straight line leads from one point to the other.
    pub fn duration(&self, from: &[BigRational], to: &[BigRational]) -> Option<BigRational> {
        let (delta, way): (_, Vec<BigRational>) = (Variable(0), from.iter().zip(to).map(|(a, b)| b - a).collect());
        let scaled = |rate: &Constraint| {
            let expr = rate.expr();
            let slope = LinearExpr::from(expr.evaluate(&way) - expr.constant());
            Constraint::new(&(slope + delta * expr.constant()), rate.relation())
        };
        let constraints: Vec<Constraint> =
            self.rates().constraints().iter().map(scaled).chain([delta.greater_than(0)]).collect();
        P::from_constraints(1, &constraints).any_point()?.pop()
    }

    /// At most two legs from a point of `inside` into `target` that stay in the two sets, if there are such.
    pub fn through_into(&self, point: &[BigRational], inside: &P, target: &P) -> Option<Vec<Leg>> {
        let first = self.straight_into(point, &self.entry(inside, target))?;
        let border = first.as_ref().map_or(point, |leg| &leg.1);
        let second = self.straight_into(border, slice::from_ref(target))?;
        Some(first.into_iter().chain(second).collect())
    }
}

impl<P: Polyhedron> Plant<P> {
    /// A point of `target` to which an edge can lead from `point`.
    pub(crate) fn jump_into(&self, edge: usize, point: &[BigRational], target: &P) -> Option<Vec<BigRational>> {
        self.post(edge, &singleton(point)).iter().find_map(|outcomes| outcomes.meet(target).any_point())
    }

    /// A point of `source` from which an edge can lead to `point`.
    pub(crate) fn jump_from(&self, edge: usize, source: &P, point: &[BigRational]) -> Option<Vec<BigRational>> {
        let (jump, target) = (self.jump(edge), singleton(point));
        self.guard(edge).restrict(source).iter().find_map(|guarded| jump.pre(&jump.lift(guarded), &target).any_point())
    }
}
