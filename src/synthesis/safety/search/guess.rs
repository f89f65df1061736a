//! Closing an endless iteration by guessing its limit.
//!
//! A trial gives up more states than are known to lose, and then runs the exact rules on. If they come to rest with no
//! initial state lost, that is the proof that the controller can stay in the rest. If not, the trial is thrown away.

use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Optimum, Polyhedron, Region, Relation};
use num_traits::{One, Signed};

use crate::geometry::{States, sides_of};
use crate::limits::{Budget, Stop};
use crate::synthesis::meter::{Work, allowance_after, cost_of_hull};
use crate::synthesis::safety::worklist::{LostId, Worklist};

/// The sweeps of the exact run before the first trial.
const SWEEPS_FIRST: u64 = 3;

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

#[derive(Default)]
pub(super) struct Guesser {
    trials: u32,
    /// The work of the trials, which is kept near that of the exact run.
    spent: Work,
    /// The sweeps that the exact run had finished when it was last seen.
    sweeps: u64,
    /// Where it stood then, if a trial is to follow.
    marks: Option<Vec<LostId>>,
}

impl Guesser {
    pub fn spent(&self) -> Work {
        self.spent
    }

    /// May return a superset of the losing states that the rules cannot extend and that meets no initial piece.
    pub fn try_to_close<P: Polyhedron>(
        &mut self,
        exact: &Worklist<P>,
        initial: &[(usize, P)],
        budget: &Budget,
    ) -> Result<Option<States<P>>, Stop> {
        if exact.sweeps() == self.sweeps || exact.sweeps() + 1 < SWEEPS_FIRST {
            return Ok(None);
        }
        self.sweeps = exact.sweeps();
        let mut closed = None;
        if let Some(marks) = self.marks.take() {
            let leap = match self.trials % 3 {
                0 => Leap::WidenHull,
                1 => Leap::WidenPieces,
                _ => Leap::Round(1 << (self.trials / 3).min(16)),
            };
            self.trials += 1;
            let most_work = exact.spent() + allowance_after(0).max(exact.spent());
            let mut trial = Trial { worklist: exact.trial(), initial, leap, most_work, budget };
            closed = trial.run(exact.lost_since(&marks))?.then(|| trial.worklist.lost());
            self.spent += trial.worklist.spent() - exact.spent() + (marks.len() * MOST_SWEEPS) as Work;
        }
        let can_afford = allowance_after(0).max(exact.spent() / 2);
        if self.spent.max(cost_of_hull(exact.arena().plant().dimension())) <= can_afford {
            self.marks = Some(exact.marks());
        }
        Ok(closed)
    }
}

struct Trial<'a, P> {
    worklist: Worklist<P>,
    initial: &'a [(usize, P)],
    leap: Leap,
    most_work: Work,
    budget: &'a Budget,
}

impl<P: Polyhedron> Trial<'_, P> {
    /// Whether the rules come to rest with no initial state lost. `earlier` are the pieces of the last sweep.
    fn run(&mut self, mut earlier: States<P>) -> Result<bool, Stop> {
        for _ in 0..MOST_SWEEPS {
            let marks = self.worklist.marks();
            if !self.sweep()? {
                return Ok(false);
            }
            if self.worklist.is_done() {
                return Ok(true);
            }
            let newest = self.worklist.lost_since(&marks);
            let guess = |(location, newest): (usize, &Region<P>)| {
                let spares_start =
                    |piece: &P| !self.initial.iter().any(|(at, it)| *at == location && it.intersects(piece));
                let pieces = self.leap.apply(earlier.at(location), newest);
                Region::from_pieces(newest.dimension(), pieces.into_iter().filter(spares_start))
            };
            let guess = newest.regions().iter().enumerate().map(guess).collect();
            self.worklist.lose_within_invariants(&guess, self.budget)?;
            earlier = newest;
        }
        Ok(false)
    }

    /// Whether one more sweep ends within the trial's work, with no initial state lost.
    fn sweep(&mut self) -> Result<bool, Stop> {
        while let Some(left) = self.most_work.checked_sub(self.worklist.spent()) {
            self.worklist.step(Some(left), self.budget)?;
            if self.worklist.is_between_sweeps() {
                return Ok(!self.worklist.loses_any(self.initial));
            }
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

/// The hull of both, without the constraints along which `new` reaches further than `old`.
fn widen<P: Polyhedron>(old: &P, new: &P) -> P {
    let both = old.hull(new);
    let stayed = |half: &Constraint| match (old.minimize(&half.expr()), new.minimize(&half.expr())) {
        (Optimum::Finite { value: before, .. }, Optimum::Finite { value: after, .. }) => before <= after,
        _ => false,
    };
    let kept: Vec<Constraint> = sides_of(&both).into_iter().filter(stayed).collect();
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
    let rounded: Vec<Constraint> = sides_of(piece).into_iter().map(outward).collect();
    P::from_constraints(piece.dimension(), &rounded)
}
