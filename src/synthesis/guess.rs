//! Closing an endless iteration by guessing its limit.
//!
//! A trial gives up more states than are known to lose, and then runs the exact rules on. If they come to rest with no
//! initial state lost, that is the proof that the controller can stay in the rest. If not, the trial is thrown away.

use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Optimum, Polyhedron, Region, Relation};
use num_traits::{One, Signed};

use super::worklist::Worklist;
use crate::geometry::States;
use crate::limits::{Budget, Stop};

/// The sweeps of one trial.
const MOST_SWEEPS: usize = 12;

/// How a trial extrapolates a location's newest pieces.
#[derive(Clone, Copy)]
enum Leap {
    /// Takes their hull with the pieces before them, without the constraints that moved. It catches a steady drift.
    WidenHull,
    /// Takes each piece without the constraints that an earlier piece like it had elsewhere.
    WidenPieces,
    /// Moves each constraint out to a grid with this many lines to a unit. It catches pieces that shrink toward a limit.
    Round(u32),
}

pub(super) struct Guesser<'a, P> {
    initial: &'a States<P>,
    budget: &'a Budget,
    trials: u32,
    /// The effort spent on trials, which is kept near that of the exact run.
    effort: usize,
    /// Where the exact run stood one sweep ago.
    marks: Option<Vec<usize>>,
}

impl<'a, P: Polyhedron> Guesser<'a, P> {
    pub fn new(initial: &'a States<P>, budget: &'a Budget) -> Self {
        Self { initial, budget, trials: 0, effort: 0, marks: None }
    }

    /// Call it between sweeps. It may return a superset of the losing states that the rules cannot extend and that
    /// holds no initial state.
    pub fn try_to_close(&mut self, exact: &Worklist<P>) -> Result<Option<States<P>>, Stop> {
        let marks = self.marks.replace(exact.marks());
        let Some(marks) = marks.filter(|_| exact.progress().iterations >= 3 && self.effort <= exact.effort()) else {
            return Ok(None);
        };
        let leap = match self.trials % 3 {
            0 => Leap::WidenHull,
            1 => Leap::WidenPieces,
            _ => Leap::Round(1 << (self.trials / 3).min(16)),
        };
        self.trials += 1;
        let mut trial = exact.trial();
        let closed = self.run(&mut trial, exact.lost_since(&marks), leap, 3 * exact.effort() + 100)?;
        self.effort += trial.effort() - exact.effort();
        Ok(closed.then(|| trial.lost()))
    }

    fn run(
        &self,
        trial: &mut Worklist<P>,
        mut earlier: States<P>,
        leap: Leap,
        most_effort: usize,
    ) -> Result<bool, Stop> {
        let mut marks = trial.marks();
        for _ in 0..MOST_SWEEPS {
            trial.sweep(self.budget)?;
            if trial.loses_any(self.initial) || trial.effort() > most_effort {
                return Ok(false);
            }
            if trial.is_done() {
                return Ok(true);
            }
            let newest = trial.lost_since(&marks);
            let guess = (newest.regions().iter().zip(earlier.regions()).zip(self.initial.regions()))
                .map(|((newest, earlier), initial)| {
                    let pieces = leap.apply(earlier, newest).into_iter();
                    let pieces = pieces.filter(|piece| !initial.pieces().iter().any(|start| start.intersects(piece)));
                    Region::from_pieces(newest.dimension(), pieces)
                })
                .collect();
            trial.lose_within_invariants(&guess, self.budget)?;
            (earlier, marks) = (newest, trial.marks());
        }
        Ok(false)
    }
}

impl Leap {
    fn apply<P: Polyhedron>(self, earlier: &Region<P>, newest: &Region<P>) -> Vec<P> {
        let hull = |region: &Region<P>| region.pieces().iter().cloned().reduce(|all, piece| all.hull(&piece));
        match self {
            Self::WidenHull => {
                hull(earlier).zip(hull(newest)).map(|(old, new)| widen(&old, &new)).into_iter().collect()
            }
            Self::WidenPieces => {
                let earlier: Vec<_> = earlier.pieces().iter().map(|piece| (piece, piece.constraints())).collect();
                let widened = |new: &P| {
                    let own = new.constraints();
                    let slopes: Vec<Constraint> = own.iter().map(slope).collect();
                    let likeness = |other: &[Constraint]| {
                        (
                            other.iter().filter(|c| slopes.contains(&slope(c))).count(),
                            other.iter().filter(|c| own.contains(c)).count(),
                        )
                    };
                    earlier.iter().max_by_key(|old| likeness(&old.1)).map(|old| widen(old.0, new))
                };
                newest.pieces().iter().filter_map(widened).collect()
            }
            Self::Round(lines) => newest.pieces().iter().map(|piece| round(piece, lines)).collect(),
        }
    }
}

/// The constraint moved to the origin.
fn slope(constraint: &Constraint) -> Constraint {
    Constraint::new(&(constraint.expr() - constraint.constant()), Relation::GreaterOrEqual)
}

fn halves(constraint: &Constraint) -> Vec<Constraint> {
    match constraint.relation() {
        Relation::Equal => constraint.negation().map(|side| side.closure()).collect(),
        _ => vec![constraint.clone()],
    }
}

/// The hull of both, without the constraints along which `new` reaches further than `old`.
fn widen<P: Polyhedron>(old: &P, new: &P) -> P {
    let both = old.hull(new);
    let stayed = |half: &Constraint| match (old.minimize(&half.expr()), new.minimize(&half.expr())) {
        (Optimum::Finite { value: before, .. }, Optimum::Finite { value: after, .. }) => before <= after,
        _ => false,
    };
    let kept: Vec<Constraint> = both.constraints().iter().flat_map(halves).filter(stayed).collect();
    P::from_constraints(new.dimension(), &kept)
}

fn round<P: Polyhedron>(piece: &P, lines: u32) -> P {
    let outward = |half: Constraint| {
        let largest =
            half.variables().map(|variable| half.coefficient(variable).abs()).max().unwrap_or_else(BigInt::one);
        let expr: LinearExpr = half.expr() * BigRational::new(lines.into(), largest);
        let gap = expr.constant().ceil() - expr.constant();
        Constraint::new(&(expr + gap), half.relation())
    };
    let rounded: Vec<Constraint> = piece.constraints().iter().flat_map(halves).map(outward).collect();
    P::from_constraints(piece.dimension(), &rounded)
}
