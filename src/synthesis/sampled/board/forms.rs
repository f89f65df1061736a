//! Linear forms and conditions over cuboids, in whole numbers that err outward.

use lha_checker::steps::{Cuboid, Frame, Side, Span};
use lha_model::steps::{Enclosure, Interval};
use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Relation};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use crate::model::{Formula, FormulaView};

/// A factor has this many binary digits after the point.
pub const SHIFT: u32 = 40;
const ONE: i64 = 1 << SHIFT;

/// A coordinate times a factor that lies between two others, of one sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub variable: usize,
    pub low: i64,
    pub high: i64,
}

impl Term {
    /// One whose values need no shift.
    fn whole(factor: i32) -> Self {
        Self { variable: 0, low: factor.into(), high: factor.into() }
    }

    /// Its greatest value, not yet shifted.
    #[inline]
    fn greatest(self, span: Span) -> Option<i128> {
        let end = if self.low >= 0 { span.greatest()? } else { span.least()? };
        Some(i128::from(end) * i128::from(if end >= 0 { self.high } else { self.low }))
    }

    #[inline]
    fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Form {
    pub terms: Vec<Term>,
    pub offset: Span,
}

/// The whole numbers next to a product.
fn rounded(value: &BigRational, factor: &BigRational) -> [BigInt; 2] {
    let (low, rest) = (value.numer() * factor.numer()).div_mod_floor(&(value.denom() * factor.denom()));
    [low.clone(), low + u8::from(rest.is_positive())]
}

/// The least span around an interval times a positive factor.
pub fn span_of(values: &Interval, factor: &BigRational) -> Span {
    let end = |value: &BigRational, side: usize| {
        let whole = &rounded(value, factor)[side];
        whole.to_i128().unwrap_or(if whole.is_negative() { i128::MIN } else { i128::MAX })
    };
    Span::around(
        values.low.as_ref().map_or(i128::MIN, |low| end(low, 0)),
        values.high.as_ref().map_or(i128::MAX, |high| end(high, 1)),
    )
}

impl Form {
    const UNKNOWN: Self = Self { terms: Vec::new(), offset: Span::ALL };

    /// A linear form of the values plus an offset, times a positive factor.
    fn new(linear: &LinearExpr, offset: &Interval, factor: &BigRational, frame: &Frame) -> Self {
        let term = |(variable, own): (usize, &BigRational)| {
            let scale = &frame.scales[variable];
            let ratio = BigRational::new_raw((factor.numer() * scale.denom()) << SHIFT, factor.denom() * scale.numer());
            let [low, high] = rounded(own, &ratio).map(|end| end.to_i64().filter(|end| end.abs() < Span::FAR));
            Some(Term { variable, low: low?, high: high? })
        };
        let terms: Option<Vec<Term>> = linear.terms().map(term).collect();
        terms.map_or(Self::UNKNOWN, |terms| Self { terms, offset: span_of(offset, factor) })
    }

    /// A positive multiple of an expression, whose largest factor is 1.
    fn of(expr: &LinearExpr, frame: &Frame) -> Self {
        let largest = expr.terms().map(|(variable, factor)| factor.abs() / &frame.scales[variable]).max();
        let factor = largest.map_or_else(|| BigInt::from(1).into(), |largest| largest.recip());
        Self::new(expr, &Interval::point(expr.constant().clone()), &factor, frame)
    }

    pub fn over(&self, cuboid: &Cuboid) -> Span {
        let (mut below, mut above) = (0i128, 0i128);
        for &term in &self.terms {
            let span = cuboid[term.variable];
            below = added(below, term.negated().greatest(span));
            above = added(above, term.greatest(span));
        }
        Span::around(-shifted_up(below), shifted_up(above)).plus(self.offset)
    }

    pub fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|term| term.negated());
        Self { terms: terms.collect(), offset: Span { low: -self.offset.high, high: -self.offset.low } }
    }

    /// Its one coordinate and whether that counts upward, if its factor is exactly 1 or -1.
    pub fn coordinate(&self) -> Option<(usize, bool)> {
        let [term] = self.terms[..] else { return None };
        (term.low == term.high && term.low.abs() == ONE).then_some((term.variable, term.low > 0))
    }
}

/// Whether all of a cuboid is within a side.
pub fn is_within(side: &Side, cuboid: &Cuboid) -> bool {
    let mut terms = side.factors.iter().zip(cuboid.iter()).filter(|(factor, _)| **factor != 0);
    let greatest = terms.try_fold(0, |sum, (&factor, &span)| Some(sum + Term::whole(factor).greatest(span)?));
    greatest.is_some_and(|greatest: i128| greatest <= side.bound.into())
}

/// A sum with one more term. Once a term has no bound, it stays far beyond every span.
#[inline]
fn added(sum: i128, term: Option<i128>) -> i128 {
    const ENDLESS: i128 = 1 << 125;
    match term {
        Some(term) if sum < ENDLESS => (sum + term).max(-ENDLESS),
        _ => ENDLESS,
    }
}

/// A sum of terms as a whole number that is not below it.
#[inline]
pub fn shifted_up(sum: i128) -> i128 {
    (sum >> SHIFT) + i128::from(sum & i128::from(ONE - 1) != 0)
}

/// A form for each coordinate of the result.
#[derive(Clone, Debug)]
pub struct Map(pub Vec<Form>);

impl Map {
    pub fn new(enclosure: &Enclosure, frame: &Frame) -> Self {
        Self::times(enclosure, &BigInt::from(1).into(), frame)
    }

    pub fn identity(dimension: usize) -> Self {
        let own = |variable| Form { terms: vec![Term { variable, low: ONE, high: ONE }], offset: Span::point(0) };
        Self((0..dimension).map(own).collect())
    }

    /// With each result times a positive factor.
    pub fn times(enclosure: &Enclosure, factor: &BigRational, frame: &Frame) -> Self {
        let rows = enclosure.rows.iter().zip(&enclosure.offsets).zip(&frame.scales);
        Self(rows.map(|((row, offset), scale)| Form::new(row, offset, &(scale * factor), frame)).collect())
    }

    pub fn over(&self, cuboid: &Cuboid) -> Cuboid {
        self.0.iter().map(|form| form.over(cuboid)).collect()
    }

    pub fn keeps(&self, variable: usize) -> bool {
        self.0[variable].coordinate() == Some((variable, true)) && self.0[variable].offset == Span::point(0)
    }

    /// The form of a side at the result.
    pub fn before(&self, side: &Side) -> Form {
        let mut factors = vec![[0i128; 2]; self.0.len()];
        let mut offset = Span::point(0);
        for (form, &factor) in self.0.iter().zip(&side.factors).filter(|(_, factor)| **factor != 0) {
            for term in &form.terms {
                let mut ends = [term.low, term.high].map(|end| i128::from(end) * i128::from(factor));
                ends.sort_unstable();
                let sum = &mut factors[term.variable];
                *sum = [sum[0] + ends[0], sum[1] + ends[1]];
            }
            let [below, above] = [-factor, factor].map(|factor| added(0, Term::whole(factor).greatest(form.offset)));
            offset = offset.plus(Span::around(-below, above));
        }
        let mut terms = Vec::new();
        for (variable, &[low, high]) in factors.iter().enumerate().filter(|(_, ends)| **ends != [0, 0]) {
            let (Ok(low), Ok(high)) = (i64::try_from(low), i64::try_from(high)) else { return Form::UNKNOWN };
            // A factor that may have either sign is the sum of two that have one.
            let parts = if low < 0 && high > 0 { vec![(low, 0), (0, high)] } else { vec![(low, high)] };
            terms.extend(parts.into_iter().map(|(low, high)| Term { variable, low, high }));
        }
        Form { terms, offset }
    }
}

/// A formula without negations.
#[derive(Clone, Debug)]
pub enum Test {
    /// The form is at least 0 or, if strictly, above it.
    Atom {
        form: Form,
        is_strict: bool,
    },
    All(Vec<Test>),
    Any(Vec<Test>),
}

impl Test {
    pub fn new(formula: &Formula, frame: &Frame) -> Self {
        let each = |operands: &[Formula]| operands.iter().map(|operand| Self::new(operand, frame)).collect();
        match formula.view() {
            FormulaView::Atom(constraint) => Self::of(constraint, frame),
            FormulaView::And(operands) => Self::All(each(operands)),
            FormulaView::Or(operands) => Self::Any(each(operands)),
            FormulaView::Not(_) => Self::new(&formula.without_negations(), frame),
        }
    }

    pub fn of(constraint: &Constraint, frame: &Frame) -> Self {
        let form = Form::of(&constraint.expr(), frame);
        match constraint.relation() {
            Relation::Equal => {
                Self::All([form.negated(), form].map(|form| Self::Atom { form, is_strict: false }).into())
            }
            relation => Self::Atom { form, is_strict: relation == Relation::Greater },
        }
    }

    /// True only if it follows from atoms that hold in the whole cuboid.
    pub fn must(&self, cuboid: &Cuboid) -> bool {
        match self {
            Self::Atom { form, is_strict } => form.over(cuboid).low >= i64::from(*is_strict),
            Self::All(tests) => tests.iter().all(|test| test.must(cuboid)),
            Self::Any(tests) => tests.iter().any(|test| test.must(cuboid)),
        }
    }

    /// False only if it holds nowhere in the cuboid.
    pub fn may(&self, cuboid: &Cuboid) -> bool {
        match self {
            Self::Atom { form, is_strict } => form.over(cuboid).high >= i64::from(*is_strict),
            Self::All(tests) => tests.iter().all(|test| test.may(cuboid)),
            Self::Any(tests) => tests.iter().any(|test| test.may(cuboid)),
        }
    }

    /// A cuboid around the points of another at which it holds. `None` only if there are none.
    pub fn clip(&self, mut cuboid: Cuboid) -> Option<Cuboid> {
        match self {
            Self::Atom { .. } if !self.may(&cuboid) => None,
            Self::Atom { form, .. } => {
                if let Some(((variable, is_upward), offset)) = form.coordinate().zip(form.offset.greatest()) {
                    let side = if is_upward { [Some(-offset), None] } else { [None, Some(offset)] };
                    cuboid[variable] = cuboid[variable].meet(side.into());
                }
                Some(cuboid)
            }
            Self::All(tests) => tests.iter().try_fold(cuboid, |cuboid, test| test.clip(cuboid)),
            Self::Any(tests) => {
                tests.iter().filter_map(|test| test.clip(cuboid.clone())).reduce(|all, it| all.hull(&it))
            }
        }
    }

    /// Each atom's form, and whether it is strict.
    pub fn atoms(&self) -> Vec<(&Form, bool)> {
        match self {
            Self::Atom { form, is_strict } => vec![(form, *is_strict)],
            Self::All(tests) | Self::Any(tests) => tests.iter().flat_map(Self::atoms).collect(),
        }
    }
}
