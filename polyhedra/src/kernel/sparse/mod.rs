//! A non-empty polyhedron held by its constraints alone, for sets with too many vertices.
//!
//! Redundant rows are dropped only on demand. A result never depends on whether that has happened: new sets are
//! built from [`Sparse::operand`], and only exact answers may use [`Sparse::shortest_at_hand`].
//!
//! From six dimensions on, a cut that outgrows 64 generators or machine words drops the generators, unless the
//! constraints far outnumber them. Operations on such a set give such sets.
//!
//! - An exact simplex method keeps a corner and its edges as integer vectors, and each derived set starts from its
//!   operand's.
//! - Every inequality is moved inward by an infinitesimal. One run then decides emptiness, strict rows included, finds
//!   the implicit equalities, and gives a point of the relative interior. Entailment and redundancy are emptiness
//!   tests.
//! - Redundant rows are dropped on demand, or before a set is built on once more rows have been added than it has
//!   dimensions.
//! - Projection is Fourier-Motzkin elimination, with each new row tested on arrival. A flow by a box of rates adds one
//!   side of the box at a time in the space of states and delay, then eliminates the delay. Other rates take a variable
//!   for each coordinate.
//! - The union of two sets is sought among the rows of each that the other satisfies.

mod flow;
mod matrix;
mod queries;
mod rows;
mod simplex;
mod union;

use std::borrow::Cow;
use std::slice;
use std::sync::OnceLock;

use dashu_int::IBig;

use self::flow::RateBox;
use self::matrix::Matrix;
use self::rows::Rows;
use self::simplex::System;
use super::number::{Fits, Number, Overflow};
use crate::{AffineMap, Bounds, Constraint, Generator, GeneratorKind, LinearExpr, Optimum, Relation, Variable};

/// A solved system without dropped rows, in the smallest numbers that hold it.
enum Solved {
    Words(System<i64>),
    Big(System<IBig>),
}

trait Storable: Number {
    fn view(solved: &Solved) -> Fits<Cow<'_, System<Self>>>;
    fn store(system: System<Self>) -> Solved;
}

impl Storable for i64 {
    fn view(solved: &Solved) -> Fits<Cow<'_, System<i64>>> {
        if let Solved::Words(system) = solved { Ok(Cow::Borrowed(system)) } else { Err(Overflow) }
    }

    fn store(system: System<i64>) -> Solved {
        Solved::Words(system)
    }
}

impl Storable for IBig {
    #[inline(never)]
    fn view(solved: &Solved) -> Fits<Cow<'_, System<IBig>>> {
        match solved {
            Solved::Words(system) => system.convert(|&word| Some(word.into())).map(Cow::Owned).ok_or(Overflow),
            Solved::Big(system) => Ok(Cow::Borrowed(system)),
        }
    }

    fn store(system: System<IBig>) -> Solved {
        system.convert(Number::to_word).map_or(Solved::Big(system), Solved::Words)
    }
}

/// Evaluates a fallible expression with `$number` naming machine words, and if they overflow, big integers.
macro_rules! in_smallest_numbers {
    ($number:ident => $body:expr) => {{
        let words = || -> Fits<_> {
            type $number = i64;
            Ok($body)
        };
        let big = |_| -> Fits<_> {
            type $number = IBig;
            Ok($body)
        };
        words().or_else(big).expect("big integers do not overflow")
    }};
}

impl Solved {
    fn row_count(&self) -> usize {
        match self {
            Self::Words(system) => system.rows.heads.len(),
            Self::Big(system) => system.rows.heads.len(),
        }
    }

    fn to_constraints(&self) -> Vec<Constraint> {
        in_smallest_numbers!(N => {
            Matrix::of(&*N::view(self)?).rows().map(|(row, relation)| Constraint::from_row(N::to_row(row), relation)).collect()
        })
    }

    fn has_strict_row(&self) -> bool {
        in_smallest_numbers!(N => N::view(self)?.rows.sides().any(|side| side.relation == Relation::Greater))
    }
}

pub(super) struct Sparse {
    width: usize,
    given: Solved,
    /// How many rows have been added since the redundant ones were last dropped.
    unsifted: usize,
    minimal: OnceLock<Solved>,
    as_rates: OnceLock<Option<Box<RateBox>>>,
}

impl Sparse {
    #[inline(never)]
    fn new<N: Storable>(system: &System<N>, unsifted: usize) -> Self {
        let given = N::store(system.compacted());
        Self { width: system.width, given, unsifted, minimal: OnceLock::new(), as_rates: OnceLock::new() }
    }

    /// The set of a system that grew out of `base`, of whose rows `unsifted` were not sifted.
    fn grown<N: Storable>(system: &System<N>, base: &Solved, unsifted: usize) -> Self {
        Self::new(system, unsifted + system.rows.sides().count().saturating_sub(base.row_count()))
    }

    fn minimal(&self) -> &Solved {
        self.minimal.get_or_init(|| in_smallest_numbers!(N => N::store(N::view(&self.given)?.minimal()?)))
    }

    fn is_due_for_sifting(&self) -> bool {
        self.unsifted > self.width
    }

    /// The rows to build on, and how many of them are not sifted. So redundant rows cannot pile up along a chain.
    fn operand(&self) -> (&Solved, usize) {
        if self.is_due_for_sifting() { (self.minimal(), 0) } else { (&self.given, self.unsifted) }
    }

    fn shortest_at_hand(&self) -> &Solved {
        self.minimal.get().unwrap_or(&self.given)
    }

    pub fn from_constraints(dimension: usize, constraints: &[Constraint]) -> Option<Self> {
        let width = dimension + 1;
        in_smallest_numbers!(N => {
            let mut system = System::<N>::universe(width);
            system.constrain(&Rows::from_constraints(width, constraints)?)?.then(|| Self::new(&system, constraints.len()))
        })
    }

    /// The set of satisfiable constraints, none redundant, whose equalities are in echelon form.
    pub fn from_minimal(dimension: usize, constraints: &[Constraint]) -> Self {
        in_smallest_numbers!(N => {
            let system = Matrix::<N>::from_constraints(dimension + 1, constraints)?.solved()?;
            Self { minimal: N::store(system.compacted()).into(), ..Self::new(&system, 0) }
        })
    }

    pub fn has_big_numbers(&self) -> bool {
        matches!(self.given, Solved::Big(_))
    }

    /// Its rows and the vectors of its frame, which take the place of generators.
    pub fn size(&self) -> usize {
        self.given.row_count() + self.width
    }

    pub fn constraints(&self) -> Vec<Constraint> {
        self.minimal().to_constraints()
    }

    /// Its constraints, some of which may be redundant.
    pub fn given_constraints(&self) -> Vec<Constraint> {
        self.given.to_constraints()
    }

    pub fn is_closed(&self) -> bool {
        let rows = self.shortest_at_hand();
        let lacks_corner = || {
            in_smallest_numbers!(N => {
                let system = N::view(rows)?;
                system.rows.sides().any(|side| !side.relation.accepts(side.sign_at(system.corner())))
            })
        };
        !rows.has_strict_row() || !lacks_corner() && !self.minimal().has_strict_row()
    }

    /// `None` if it has no strict row.
    pub fn closure(&self) -> Option<Self> {
        self.given.has_strict_row().then(|| {
            let (rows, unsifted) = self.operand();
            in_smallest_numbers!(N => {
                let mut system = N::view(rows)?.into_owned();
                system.close();
                Self::new(&system, unsifted)
            })
        })
    }

    pub fn bounds(&self) -> Bounds {
        // The last bits of a bound depend on the corners visited, so the rows must not depend on what is cached.
        in_smallest_numbers!(N => N::view(&self.given)?.bounds()?)
    }

    pub fn inner_point(&self) -> Generator {
        let row = in_smallest_numbers!(N => N::to_row(&N::view(&self.given)?.inner_point()?));
        Generator::from_row(GeneratorKind::Point, row)
    }

    /// The corner if that belongs to the set, for its small numbers, or else an inner point.
    pub fn any_point(&self) -> Generator {
        let row = in_smallest_numbers!(N => N::to_row(N::view(&self.given)?.corner()));
        Some(Generator::from_row(GeneratorKind::Point, row))
            .filter(|corner| self.has_point(corner))
            .unwrap_or_else(|| self.inner_point())
    }

    pub fn has_point(&self, point: &Generator) -> bool {
        in_smallest_numbers!(N => {
            let system = N::view(self.shortest_at_hand())?;
            let mut dense = Vec::with_capacity(self.width);
            N::append_row(&mut dense, &point.row, self.width)?;
            system.rows.sides().all(|side| side.relation.accepts(side.sign_at(&dense)))
        })
    }

    pub fn entails(&self, constraint: &Constraint) -> bool {
        in_smallest_numbers!(N => {
            let rows = Rows::from_constraints(self.width, slice::from_ref(constraint))?;
            N::view(self.shortest_at_hand())?.entails(rows.side(0), &mut System::default())?
        })
    }

    pub fn maximize(&self, expr: &LinearExpr) -> Optimum {
        let objective = Constraint::new(expr, Relation::GreaterOrEqual);
        let summit = in_smallest_numbers!(N => N::view(self.shortest_at_hand())?.summit(&objective.row)?);
        summit.map_or(Optimum::Unbounded, |summit| {
            let summit = Generator::from_row(GeneratorKind::Point, summit);
            let value = expr.evaluate(&summit.coordinates(expr.dimension()));
            let attained = self.has_point(&summit) || !self.entails(&expr.clone().less_than(&value));
            Optimum::Finite { value, attained }
        })
    }

    fn violations(outer: &Solved, inner: &Self, limit: usize) -> usize {
        in_smallest_numbers!(N => N::view(inner.shortest_at_hand())?.violations_of(&N::view(outer)?.rows, limit)?)
    }

    pub fn contains(&self, other: &Self) -> bool {
        Self::violations(self.shortest_at_hand(), other, 1) == 0
    }

    pub fn violations_by(&self, other: &Self, limit: usize) -> usize {
        Self::violations(self.minimal(), other, limit)
    }

    pub fn intersects(&self, other: &Self) -> bool {
        in_smallest_numbers!(N => {
            N::view(self.shortest_at_hand())?.into_owned().constrain(&N::view(other.shortest_at_hand())?.rows)?
        })
    }

    pub fn closures_touch(&self, other: &Self) -> bool {
        in_smallest_numbers!(N => N::view(self.shortest_at_hand())?.closures_touch(&*N::view(other.shortest_at_hand())?)?)
    }

    pub fn constrain(&self, constraints: &[Constraint]) -> Option<Self> {
        let (base, unsifted) = self.operand();
        in_smallest_numbers!(N => {
            let mut system = N::view(base)?.into_owned();
            system.constrain(&Rows::from_constraints(self.width, constraints)?)?.then(|| Self::grown(&system, base, unsifted))
        })
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        let would_sift = |set: &Self| set.is_due_for_sifting() && set.minimal.get().is_none();
        if (would_sift(self) || would_sift(other)) && !self.intersects(other) {
            return None;
        }
        let (base, unsifted) = self.operand();
        in_smallest_numbers!(N => {
            let mut system = N::view(base)?.into_owned();
            system.constrain(&N::view(other.operand().0)?.rows)?.then(|| Self::grown(&system, base, unsifted))
        })
    }

    /// The pieces outside a set that it intersects.
    pub fn difference(&self, other: &Self) -> Vec<Self> {
        let (base, unsifted) = self.operand();
        in_smallest_numbers!(N => {
            let mut pieces = Vec::new();
            let mut emit = |piece: &System<N>| pieces.push(Self::grown(piece, base, unsifted));
            N::view(base)?.subtract(&N::view(other.minimal())?.rows, &mut emit)?;
            pieces
        })
    }

    pub fn exact_hull(&self, other: &Self) -> Option<Self> {
        in_smallest_numbers!(N => {
            let union = N::view(self.minimal())?.exact_hull(&*N::view(other.minimal())?)?;
            union.map(|union| Self::new(&union, 0))
        })
    }

    pub fn forget(&self, variables: &[usize]) -> Self {
        in_smallest_numbers!(N => {
            let matrix = Matrix::of(&*N::view(self.minimal())?);
            Self::new(&matrix.eliminate_all(variables.iter().map(|variable| variable + 1).collect())?.solved()?, 0)
        })
    }

    /// The projection of the map's graph over this set.
    pub fn image(&self, map: &AffineMap) -> Self {
        let outputs = map.outputs().len();
        let joint_width = outputs + self.width;
        let graph =
            map.outputs().iter().enumerate().map(|(output, expr)| {
                Variable(output).equals(expr.substitute(|input| Variable(outputs + input).into()))
            });
        let joint: Vec<Constraint> =
            graph.chain(self.constraints().iter().map(|row| row.rename(|input| outputs + input))).collect();
        in_smallest_numbers!(N => {
            let matrix = Matrix::<N>::from_constraints(joint_width, &joint)?;
            Self::new(&matrix.eliminate_all((outputs + 1..joint_width).collect())?.solved_within(outputs + 1)?, 0)
        })
    }

    fn rate_box(&self) -> Option<&RateBox> {
        self.as_rates.get_or_init(|| RateBox::recognise(self.width - 1, &self.constraints()).map(Box::new)).as_deref()
    }

    /// The points reached after a delay that stands in the relation to zero. A delay of zero needs a polytope of rates.
    pub fn flow(&self, rates: &Self, delay: Relation) -> Self {
        in_smallest_numbers!(N => {
            let start = N::view(self.minimal())?;
            let reached = match rates.rate_box() {
                Some(rates) => start.flow_by_box(rates, delay)?,
                None => start.flow(&*N::view(rates.minimal())?, delay)?,
            };
            Self::new(&reached, 0)
        })
    }
}
