//! How far the answers depend on each input: whether it is read at all, and from which value on it may be held still.
//!
//! Far along an axis, each piece either ends or becomes a prism. The prisms give the answers in the limit, and an
//! input may be held from the farthest point at which an answer differs from its limit.

use nnc_polyhedra::{
    BigInt, BigRational, Constraint, Generator, LinearExpr, Optimum, PieceSet, Poly, Polyhedron, Relation, Variable,
};
use num_traits::{Signed, ToPrimitive, Zero};

use crate::geometry::{Plant, meeting};
use crate::limits::{Budget, Stop};

/// A function of the inputs. The first piece that holds a point gives its answer, which is otherwise 0.
pub(super) type Answers = Vec<(Poly, usize)>;

/// How far the answers depend on one input, downward and upward.
pub(super) struct Dependence(pub [Side; 2]);

/// What becomes of the answers along one way. Distances count in that direction.
pub(super) enum Side {
    /// There are none beyond this distance.
    Ends(BigRational),
    Settles(Settled),
}

impl Dependence {
    /// That of some functions on the input at a position. It is not worked out beyond an end that the scale allows for.
    pub fn new(position: usize, functions: &[&Answers], scale: &BigRational, budget: &Budget) -> Result<Self, Stop> {
        let side = |sign: i64| {
            let axis = Axis { position, sign, budget };
            let end = axis.end(functions).map(Side::Ends);
            if end.as_ref().is_some_and(|end| end.limit(scale).is_some()) {
                return Ok(end.expect("it has just been looked at"));
            }
            let settled = functions.iter().try_fold(Settled::Everywhere, |so_far, it| axis.settle(it, so_far))?;
            Ok(end.filter(|_| matches!(settled, Settled::Never)).unwrap_or(Side::Settles(settled)))
        };
        Ok(Self([side(-1)?, side(1)?]))
    }

    /// A value that gives the answers of all that a variable can have in a state of the plant, if there is one.
    pub fn stand_in(&self, variable: usize, plant: &Plant<Poly>, scale: &BigRational) -> Option<i32> {
        self.0.iter().zip([-1, 1]).find_map(|(side, sign)| {
            let Side::Settles(settled) = side else { return None };
            let beyond = settled.side(Variable(variable) * sign);
            let mut invariants = plant.locations().flat_map(|location| plant.invariant(location).pieces());
            let limit = side.limit(scale).filter(|_| invariants.all(|piece| piece.entails(&beyond)))?;
            Some(limit * sign as i32)
        })
    }

    /// The least input from which on no answer changes, if there are answers all the way up.
    pub fn hold(&self, scale: &BigRational) -> Option<i32> {
        matches!(self.0[1], Side::Settles(_)).then(|| self.0[1].limit(scale)).flatten()
    }
}

impl Side {
    /// The distance beyond which no answer changes.
    pub fn distance(&self) -> Option<BigRational> {
        match self {
            Self::Ends(bound) | Self::Settles(Settled::Beyond { bound, .. }) => Some(bound.clone()),
            Self::Settles(Settled::Everywhere) => Some(BigRational::zero()),
            Self::Settles(Settled::Never) => None,
        }
    }

    /// The least distance of an input that has the answers of all beyond it, if 32 bits hold one.
    pub fn limit(&self, scale: &BigRational) -> Option<i32> {
        let scaled = self.distance()? * scale;
        let first = match self {
            Self::Ends(_) | Self::Settles(Settled::Beyond { is_strict: true, .. }) => scaled.floor() + BigInt::from(1),
            Self::Settles(_) => scaled.ceil(),
        };
        first.to_integer().max((-i32::MAX).into()).to_i32()
    }
}

/// Where along an axis the answers are those of the limit.
pub(super) enum Settled {
    Everywhere,
    Beyond { bound: BigRational, is_strict: bool },
    Never,
}

impl Settled {
    fn side(&self, distance: LinearExpr) -> Constraint {
        match self {
            Self::Everywhere => LinearExpr::from(0).equals(0),
            Self::Beyond { bound, is_strict: true } => distance.greater_than(bound),
            Self::Beyond { bound, is_strict: false } => distance.at_least(bound),
            Self::Never => Constraint::unsatisfiable(),
        }
    }
}

/// Pieces that follow each other in a function, and have the same answer.
struct Stint {
    answer: usize,
    pieces: PieceSet<Poly>,
}

/// The runs of a function, of which the last is the whole space.
fn runs(answers: &[(Poly, usize)], dimension: usize) -> Vec<Stint> {
    let run = |run: &[(Poly, usize)]| Stint { answer: run[0].1, pieces: run.iter().map(|it| it.0.clone()).collect() };
    let rest = run(&[(Poly::universe(dimension), 0)]);
    answers.chunk_by(|a, b| a.1 == b.1).map(run).chain([rest]).collect()
}

/// The sets that are tried before a run, and answer otherwise.
fn overruling(runs: &[Stint], at: usize) -> impl Iterator<Item = &PieceSet<Poly>> {
    runs[..at].iter().filter(move |run| run.answer != runs[at].answer).map(|run| &run.pieces)
}

/// One way along one input.
struct Axis<'a> {
    position: usize,
    sign: i64,
    budget: &'a Budget,
}

impl Axis<'_> {
    fn distance(&self) -> LinearExpr {
        Variable(self.position) * self.sign
    }

    /// The farthest distance of any piece, unless there is none or one has no end.
    fn end(&self, functions: &[&Answers]) -> Option<BigRational> {
        let mut farthest: Option<(BigRational, Constraint)> = None;
        for (piece, _) in functions.iter().copied().flatten() {
            // Few pieces reach farther, and this test costs far less than an optimum.
            if farthest.as_ref().is_none_or(|(_, bound)| !piece.entails(bound)) {
                let Optimum::Finite { value, .. } = piece.maximize(&self.distance()) else { return None };
                farthest = Some((value.clone(), self.distance().at_most(value)));
            }
        }
        farthest.map(|(end, _)| end)
    }

    fn slope(&self, constraint: &Constraint) -> BigInt {
        constraint.coefficient(self.position) * self.sign
    }

    /// The points from which this way ends in the piece, unless there are none.
    fn prism(&self, piece: &Poly) -> Option<Poly> {
        let mut sides = Vec::new();
        for constraint in piece.constraints().iter() {
            let slope = self.slope(constraint);
            if slope.is_zero() {
                sides.push(constraint.clone());
            } else if slope.is_negative() || constraint.relation() == Relation::Equal {
                return None;
            }
        }
        Some(Poly::from_constraints(piece.dimension(), &sides))
    }

    /// Moves `settled` past every point at which the function differs from its limit.
    fn settle(&self, function: &Answers, mut settled: Settled) -> Result<Settled, Stop> {
        let Some(dimension) = function.first().map(|(piece, _)| piece.dimension()) else { return Ok(settled) };
        let limit: Answers = function.iter().filter_map(|(it, answer)| Some((self.prism(it)?, *answer))).collect();
        let (here, far) = (runs(function, dimension), runs(&limit, dimension));
        for (at, run) in here.iter().enumerate() {
            for (far_at, far_run) in far.iter().enumerate().filter(|(_, other)| other.answer != run.answer) {
                let cover: Vec<_> = overruling(&here, at).chain(overruling(&far, far_at)).collect();
                for piece in run.pieces.pieces() {
                    self.budget.check()?;
                    let piece = piece.constrain(&[settled.side(self.distance())]);
                    for (_, prism) in meeting(&far_run.pieces, &piece) {
                        settled = self.pass(&piece.meet(prism), &cover, settled)?;
                    }
                }
            }
        }
        Ok(settled)
    }

    /// Moves `settled` past the points of a piece that are outside the cover. No complement is built.
    fn pass(&self, piece: &Poly, cover: &[&PieceSet<Poly>], mut settled: Settled) -> Result<Settled, Stop> {
        loop {
            self.budget.check()?;
            let rest = piece.constrain(&[settled.side(self.distance())]);
            let point = if rest.is_empty() { None } else { PieceSet::point_outside(cover, &rest) };
            let Some(point) = point else { return Ok(settled) };
            settled = match self.cell_around(&point, &rest, cover).maximize(&self.distance()) {
                Optimum::Finite { value, attained, .. } => Settled::Beyond { bound: value, is_strict: attained },
                _ => Settled::Never,
            };
        }
    }

    /// A convex part of a piece that holds the point and, like it, is outside the cover.
    fn cell_around(&self, point: &Generator, piece: &Poly, cover: &[&PieceSet<Poly>]) -> Poly {
        let mut cell = piece.clone();
        for (_, other) in cover.iter().flat_map(|set| set.near(piece)) {
            if other.intersects(&cell) {
                let constraints = other.constraints();
                let walls = constraints.iter().flat_map(Constraint::negation).filter(|wall| wall.admits(point));
                let wall = walls.max_by_key(|wall| self.slope(wall).signum()).expect("the point is outside");
                cell = cell.constrain(&[wall]);
            }
        }
        cell
    }
}
