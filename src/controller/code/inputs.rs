//! How far the answers depend on each input: whether it is read at all, and from which value on it may be held still.
//!
//! Far along an axis, each piece either ends or becomes a prism. The prisms give the answers in the limit, and an
//! input may be held from the farthest point at which an answer differs from its limit.

use nnc_polyhedra::{
    BigInt, BigRational, Constraint, Generator, LinearExpr, Optimum, PieceSet, Polyhedron, Relation, Variable,
};
use num_traits::{Signed, ToPrimitive, Zero};

use crate::geometry::{Plant, meeting};
use crate::limits::{Budget, Stop};

/// A function of the inputs. The first piece that holds a point gives its answer, which is otherwise 0.
pub(super) type Answers<P> = Vec<(P, usize)>;

/// What becomes of an input at the ends of the 32-bit range.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Range {
    /// The winning region keeps it within them.
    Kept,
    /// Beyond an end, the answer is that at the end.
    Saturates,
    Exceeded,
}

/// A variable that the program is given.
pub(super) struct Input {
    pub variable: usize,
    pub range: Range,
    /// The least input from which on no answer changes, if the winning region lets it grow out of the range.
    pub hold: Option<i32>,
    /// If no answer in a state of the plant depends on it, a value that can stand in for it.
    pub stand_in: Option<i32>,
}

impl Input {
    /// The input at `position` of these functions, which is `variable` of the plant.
    pub fn new<P: Polyhedron>(
        position: usize,
        variable: usize,
        functions: &[&Answers<P>],
        plant: &Plant<P>,
        scale: u32,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut input = Self { variable, range: Range::Kept, hold: None, stand_in: None };
        if functions.iter().all(|function| function.is_empty()) {
            return Ok(Self { stand_in: Some(0), ..input });
        }
        for (sign, end) in [(-1, -i64::from(i32::MIN)), (1, i64::from(i32::MAX))] {
            let axis = Axis { position, sign, budget };
            let within_range = axis.distance().less_than(BigRational::new(end.into(), scale.into()));
            if functions.iter().copied().flatten().all(|(piece, _)| piece.entails(&within_range)) {
                continue;
            }
            let settled = functions.iter().try_fold(Settled::Everywhere, |so_far, it| axis.settle(it, so_far))?;
            let from = match &settled {
                Settled::Everywhere => return Ok(Self { stand_in: Some(0), ..input }),
                Settled::Beyond { bound, is_strict } => Some(first_on_grid(bound, *is_strict, scale)),
                Settled::Never => None,
            };
            let from = from.filter(|from| *from <= end.into());
            input.range = input.range.max(if from.is_some() { Range::Saturates } else { Range::Exceeded });
            if sign > 0 {
                input.hold = from.map(|from| from.to_i32().unwrap_or(i32::MIN));
                let mut invariants = plant.locations().flat_map(|location| plant.invariant(location).pieces());
                let side = settled.side(Variable(variable).into());
                input.stand_in = input.hold.filter(|_| invariants.all(|piece| piece.entails(&side)));
            }
        }
        Ok(input)
    }
}

fn first_on_grid(bound: &BigRational, is_strict: bool, scale: u32) -> BigInt {
    let scaled = bound * BigInt::from(scale);
    if is_strict { scaled.floor().to_integer() + 1 } else { scaled.ceil().to_integer() }
}

/// Where along an axis the answers are those of the limit.
enum Settled {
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
struct Stint<P> {
    answer: usize,
    pieces: PieceSet<P>,
}

/// The runs of a function, of which the last is the whole space.
fn runs<P: Polyhedron>(answers: &[(P, usize)], dimension: usize) -> Vec<Stint<P>> {
    let run = |run: &[(P, usize)]| Stint { answer: run[0].1, pieces: run.iter().map(|it| it.0.clone()).collect() };
    let rest = run(&[(P::universe(dimension), 0)]);
    answers.chunk_by(|a, b| a.1 == b.1).map(run).chain([rest]).collect()
}

/// The sets that are tried before a run, and answer otherwise.
fn overruling<P>(runs: &[Stint<P>], at: usize) -> impl Iterator<Item = &PieceSet<P>> {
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

    fn slope(&self, constraint: &Constraint) -> BigInt {
        constraint.coefficient(self.position) * self.sign
    }

    /// The points from which this way ends in the piece, unless there are none.
    fn prism<P: Polyhedron>(&self, piece: &P) -> Option<P> {
        let mut sides = Vec::new();
        for constraint in piece.constraints().iter() {
            let slope = self.slope(constraint);
            if slope.is_zero() {
                sides.push(constraint.clone());
            } else if slope.is_negative() || constraint.relation() == Relation::Equal {
                return None;
            }
        }
        Some(P::from_constraints(piece.dimension(), &sides))
    }

    /// Moves `settled` past every point at which the function differs from its limit.
    fn settle<P: Polyhedron>(&self, function: &Answers<P>, mut settled: Settled) -> Result<Settled, Stop> {
        let Some(dimension) = function.first().map(|(piece, _)| piece.dimension()) else { return Ok(settled) };
        let limit: Answers<P> = function.iter().filter_map(|(it, answer)| Some((self.prism(it)?, *answer))).collect();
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
    fn pass<P: Polyhedron>(&self, piece: &P, cover: &[&PieceSet<P>], mut settled: Settled) -> Result<Settled, Stop> {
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
    fn cell_around<P: Polyhedron>(&self, point: &Generator, piece: &P, cover: &[&PieceSet<P>]) -> P {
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
