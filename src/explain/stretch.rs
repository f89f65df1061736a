//! The moments of one straight delay.

use nnc_polyhedra::{AffineMap, BigInt, BigRational, Constraint, Generator, Optimum, Polyhedron, Relation, Variable};
use num_traits::{One, Signed, Zero};

use super::explanation::Step;
use crate::geometry::{Action, State};

/// A delay at constant rates. A moment is the time since it began.
pub(crate) struct Stretch {
    start: State,
    rates: Vec<BigRational>,
    pub duration: BigRational,
}

/// The moments at which a stretch is in a convex set.
#[derive(Clone)]
pub(super) struct Span {
    pub first: BigRational,
    pub last: BigRational,
    has_first: bool,
    has_last: bool,
}

/// A power of two that is small beside a positive time.
fn instant(time: &BigRational) -> BigRational {
    let (two, most) = (BigRational::from(BigInt::from(2)), time / BigInt::from(8));
    let power = two.pow(most.numer().bits() as i32 - most.denom().bits() as i32);
    if power > most { power / two } else { power }
}

/// How far values lie within a constraint, in steps of every variable at once. It is negative outside.
pub(super) fn slack(side: &Constraint, values: &[BigRational]) -> BigRational {
    let value = side.expr().evaluate(values);
    let length: BigInt = side.variables().map(|variable| side.coefficient(variable).abs()).sum();
    (if side.relation() == Relation::Equal { -value.abs() } else { value }) / length.max(BigInt::one())
}

impl Span {
    pub fn contains(&self, moment: &BigRational) -> bool {
        (*moment > self.first || self.has_first && *moment == self.first)
            && (*moment < self.last || self.has_last && *moment == self.last)
    }
}

/// In order, the ends of the spans, and between each two a moment just after the one, the middle, and one just
/// before the other. So every part that the spans cut out has a moment.
pub(super) fn moments<'a>(spans: impl IntoIterator<Item = &'a Span>) -> Vec<BigRational> {
    let mut ends: Vec<&BigRational> = spans.into_iter().flat_map(|span| [&span.first, &span.last]).collect();
    ends.sort();
    ends.dedup();
    let from_one_end = |pair: &[&BigRational]| {
        let instant = instant(&(pair[1] - pair[0]));
        [pair[0].clone(), pair[0] + &instant, (pair[0] + pair[1]) / BigInt::from(2), pair[1] - instant]
    };
    ends.windows(2).flat_map(from_one_end).chain(ends.last().copied().cloned()).collect()
}

impl Stretch {
    pub fn new(start: &State, rates: Vec<BigRational>, duration: BigRational) -> Self {
        Self { start: start.clone(), rates, duration }
    }

    /// The time that a step takes, which for a jump is the one moment before it.
    pub fn of(start: &State, (action, end): &Step) -> Self {
        match action {
            Action::Delay(duration) if !duration.is_zero() => {
                let rates = start.values.iter().zip(&end.values).map(|(from, to)| (to - from) / duration);
                Self::new(start, rates.collect(), duration.clone())
            }
            _ => Self::still(start),
        }
    }

    pub fn still(state: &State) -> Self {
        Self::new(state, vec![BigRational::zero(); state.values.len()], BigRational::zero())
    }

    pub fn location(&self) -> usize {
        self.start.location
    }

    pub fn at(&self, moment: &BigRational) -> State {
        let values = self.start.values.iter().zip(&self.rates).map(|(value, rate)| value + rate * moment);
        State { location: self.start.location, values: values.collect() }
    }

    /// The step up to a moment, unless that is the first.
    pub fn until(&self, moment: &BigRational) -> Option<Step> {
        (!moment.is_zero()).then(|| (Action::Delay(moment.clone()), self.at(moment)))
    }

    /// All its values.
    pub fn segment<P: Polyhedron>(&self) -> P {
        let ends = [&self.start.values, &self.at(&self.duration).values].map(|end| Generator::point(end));
        P::from_generators(self.rates.len(), &ends)
    }

    pub fn span<P: Polyhedron>(&self, piece: &P) -> Option<Span> {
        let time = Variable(0);
        let values = self.start.values.iter().zip(&self.rates).map(|(value, rate)| time * rate + value);
        let times = piece.preimage(&AffineMap::new(1, values.collect()));
        let times = times.constrain(&[time.at_least(0), time.at_most(&self.duration)]);
        match (times.minimize(&time.into()), times.maximize(&time.into())) {
            (Optimum::Finite { value: first, attained: has_first }, Optimum::Finite { value: last, attained }) => {
                Some(Span { first, last, has_first, has_last: attained })
            }
            _ => None,
        }
    }

    /// The first moments at which it is in one of the pieces.
    pub fn first_span<'a, P: Polyhedron>(&self, pieces: impl IntoIterator<Item = &'a P>) -> Option<Span> {
        let spans = pieces.into_iter().filter_map(|piece| self.span(piece));
        spans.min_by(|a, b| (&a.first, !a.has_first).cmp(&(&b.first, !b.has_first)))
    }

    /// The first moment of a span, or one soon after its start if it has none.
    pub fn soon_in(&self, span: &Span) -> BigRational {
        if span.has_first {
            return span.first.clone();
        }
        let soon = &span.first + instant(&self.duration).min(BigRational::one());
        if span.contains(&soon) { soon } else { (&span.first + &span.last) / BigInt::from(2) }
    }
}
