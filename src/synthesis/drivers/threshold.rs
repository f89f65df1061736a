//! The search for the value of a constant at which the verdict changes.

use std::fmt;

use nnc_polyhedra::{BigInt, BigRational, Poly};
use num_traits::{Signed, ToPrimitive};

use crate::Error;
use crate::geometry::simplest_between;
use crate::limits::{Budget, Stop};
use crate::synthesis::{Outcome, Verdict};

/// Two values are close if they differ by this part of their size, or of the range if that is less.
const CLOSE: u32 = 1000;
/// One solve may take the time that is left over this, so that an endless one does not end the search.
const SHARES: u32 = 3;

/// What is known of the values of a constant for which the game is won.
///
/// Each verdict in it is proved. What they say of the values that were not tried rests on the assumption that the
/// verdict changes at most once between the ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Threshold {
    constant: String,
    ends: [BigRational; 2],
    tolerance: Option<BigRational>,
    /// Whether only whole numbers are tried.
    is_whole: bool,
    trials: Vec<Trial>,
    /// The limit that ended the search.
    cut_short: Option<Stop>,
}

/// One solve of the search for a [`Threshold`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// The constant's value.
    pub value: BigRational,
    /// The verdict there.
    pub verdict: Verdict,
    /// The limit that stopped the solve, if one did.
    pub stop: Option<Stop>,
}

impl Threshold {
    pub(crate) fn new(constant: String, ends: [BigRational; 2], tolerance: Option<BigRational>) -> Self {
        Self { constant, ends, tolerance, is_whole: false, trials: Vec::new(), cut_short: None }
    }

    /// The search for a constant that counts something, if that is so and both ends are whole.
    pub(crate) fn counting(self, is_so: bool) -> Self {
        Self { is_whole: is_so && self.ends.iter().all(BigRational::is_integer), ..self }
    }

    /// Has `solve` try value after value, and returns what it gave for [the one that counts](Self::value).
    pub(crate) fn search<T: AsRef<Outcome<Poly>>>(
        &mut self,
        budget: &Budget,
        solve: impl Fn(&BigRational, Budget) -> Result<T, Error>,
        watch: impl Fn(&Self),
    ) -> Result<T, Error> {
        let mut best = None;
        while let Some(value) = self.next_value() {
            if let (Err(stop), Some(_)) = (budget.check(), &best) {
                self.cut_short = Some(stop);
                break;
            }
            let result = solve(&value, budget.clone().sharing_time(SHARES));
            let (verdict, stop) = match &result {
                Ok(solved) => (solved.as_ref().verdict(), solved.as_ref().stop()),
                Err(error) if error.stop().is_some() => (Verdict::Unknown, error.stop()),
                Err(error) => return Err(error.clone().noting(format!("this is for {} = {value}", self.constant))),
            };
            self.trials.push(Trial { value: value.clone(), verdict, stop });
            if *self.value() == value {
                best = Some(result);
            }
            watch(self);
        }
        best.expect("the first end was tried")
    }

    /// The constant's name.
    pub fn constant(&self) -> &str {
        &self.constant
    }

    /// The lowest and the highest value that may be tried.
    pub fn ends(&self) -> &[BigRational; 2] {
        &self.ends
    }

    /// The solves, in the order in which they were made.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The winning value that is nearest to the change of verdict, or the higher end if both win.
    pub fn winning(&self) -> Option<&BigRational> {
        self.best_to_worst().into_iter().rfind(|it| it.verdict == Verdict::Controllable).map(|it| &it.value)
    }

    /// The value that is proved to lose and is nearest to the change of verdict, or the lower end if both lose.
    pub fn losing(&self) -> Option<&BigRational> {
        self.best_to_worst().into_iter().find(|it| it.verdict == Verdict::Uncontrollable).map(|it| &it.value)
    }

    /// The values between those two that got no verdict, in increasing order.
    pub fn unknown(&self) -> Vec<&BigRational> {
        let mut values: Vec<_> = self.undecided().into_iter().map(|trial| &trial.value).collect();
        values.sort();
        values
    }

    /// Whether a winning and a losing value were found, and are close.
    pub fn is_close(&self) -> bool {
        self.winning().zip(self.losing()).is_some_and(|(winning, losing)| self.are_close(winning, losing))
    }

    /// The limit that ended the search, or left one of the [unknown](Self::unknown) values without a verdict.
    pub fn stop(&self) -> Option<Stop> {
        self.cut_short.or_else(|| self.undecided().iter().find_map(|trial| trial.stop))
    }

    /// The value that the other results are for: the winning one, or else the end that comes nearest to winning.
    pub fn value(&self) -> &BigRational {
        self.winning().or_else(|| Some(&self.best_to_worst().first()?.value)).unwrap_or(&self.ends[0])
    }

    /// The value to try next, unless the search is over.
    ///
    /// Unknown verdicts make two changes of one: where the wins end, which is sought first, and where the losses start.
    fn next_value(&self) -> Option<BigRational> {
        if let Some(end) = self.ends.get(self.trials.len()) {
            return Some(end.clone());
        }
        let trials = self.best_to_worst();
        let after_wins = trials.iter().rposition(|trial| trial.verdict == Verdict::Controllable).map(|last| last + 1);
        let first_loss = trials.iter().position(|trial| trial.verdict == Verdict::Uncontrollable);
        let changes = after_wins.into_iter().chain(first_loss).filter(|at| (1..trials.len()).contains(at));
        changes.into_iter().find_map(|at| self.value_between(&trials[at - 1].value, &trials[at].value))
    }

    fn value_between(&self, one: &BigRational, other: &BigRational) -> Option<BigRational> {
        let (low, high) = (one.min(other), one.max(other));
        if self.is_whole {
            return (!self.are_close(low, high)).then(|| ((low + high) / BigInt::from(2)).floor());
        }
        // A threshold is often a simple number, which must not be missed for lying near an end.
        let simplest = simplest_between(low, high);
        if simplest.denom() < low.denom().min(high.denom()) {
            return Some(simplest);
        }
        // The simplest of all can be next to an end time after time. One in the middle third always gains a third.
        let third = (high - low) / BigInt::from(3);
        (!self.are_close(low, high)).then(|| simplest_between(&(low + &third), &(high - &third)))
    }

    fn are_close(&self, one: &BigRational, other: &BigRational) -> bool {
        let (range, close) = (&self.ends[1] - &self.ends[0], BigInt::from(CLOSE));
        // The lower bound ends the search for a threshold of zero.
        let size = one.abs().max(other.abs()).clamp(&range / &close, range);
        let step = BigRational::from(BigInt::from(u8::from(self.is_whole)));
        (one - other).abs()
            <= self.tolerance.clone().unwrap_or(if self.is_whole { step.clone() } else { size / close }).max(step)
    }

    /// The trials by value, from the end with the better verdict on. No loss then comes before a win.
    fn best_to_worst(&self) -> Vec<&Trial> {
        let merit = |trial: &Trial| match trial.verdict {
            Verdict::Controllable => 2,
            Verdict::Unknown => 1,
            Verdict::Uncontrollable => 0,
        };
        let mut trials: Vec<&Trial> = self.trials.iter().collect();
        trials.sort_by_key(|trial| &trial.value);
        if trials.first().copied().map(merit) < trials.last().copied().map(merit) {
            trials.reverse();
        }
        trials
    }

    fn undecided(&self) -> Vec<&Trial> {
        let trials = self.best_to_worst();
        let after_wins = trials.rsplit(|trial| trial.verdict == Verdict::Controllable).next().unwrap_or_default();
        after_wins.iter().copied().take_while(|trial| trial.verdict == Verdict::Unknown).collect()
    }

    fn findings(&self) -> String {
        let at = |value: &BigRational| format!("{} = {}", self.constant, with_decimals(value));
        if let [low, high] = &self.trials[..]
            && low.verdict == high.verdict
        {
            return format!("both {} and {} are {}", at(&low.value), at(&high.value), low.verdict.name());
        }
        let unknown = match self.unknown()[..] {
            [] => None,
            [only] => Some(format!("{} is unknown", at(only))),
            [low, .., high] => {
                Some(format!("the values tried from {} to {} are unknown", at(low), with_decimals(high)))
            }
        };
        let winning = self.winning().map_or("no value is known to win".to_owned(), |it| format!("{} wins", at(it)));
        let losing = self.losing().map_or("no value is known to lose".to_owned(), |it| format!("{} loses", at(it)));
        [Some(winning), unknown, Some(losing)].into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}

/// A few lines: the values, what is assumed, and the limit if one was reached.
impl fmt::Display for Threshold {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = &self.ends;
        write!(out, "{}\nthis assumes at most one change of verdict between {low} and {high}", self.findings())?;
        self.stop().map_or(Ok(()), |stop| write!(out, "\nthe search is not complete: {stop}"))
    }
}

/// A fraction with its first six digits, unless it is whole.
fn with_decimals(value: &BigRational) -> String {
    let rounded = value.to_f64().filter(|_| !value.is_integer()).and_then(|it| format!("{it:.5e}").parse::<f64>().ok());
    rounded.map_or_else(|| value.to_string(), |rounded| format!("{value} ({rounded})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(numerator: i64, denominator: i64) -> BigRational {
        BigRational::new(numerator.into(), denominator.into())
    }

    fn searched(ends: [i64; 2], verdict: impl Fn(&BigRational) -> Verdict) -> Threshold {
        let mut threshold = Threshold::new("c".to_owned(), ends.map(|end| fraction(end, 1)), None);
        while let Some(value) = threshold.next_value() {
            assert!(threshold.trials.len() < 70 && threshold.trials.iter().all(|trial| trial.value != value));
            threshold.trials.push(Trial { verdict: verdict(&value), value, stop: None });
        }
        threshold
    }

    fn verdict(wins: bool) -> Verdict {
        if wins { Verdict::Controllable } else { Verdict::Uncontrollable }
    }

    #[test]
    fn no_fraction_between_two_is_simpler() {
        for (low, gap) in (-25..25).flat_map(|low| (1..14).map(move |gap| (low, gap))) {
            let (low, high) = (fraction(low, 12), fraction(low, 12) + fraction(gap, 10));
            let candidates =
                (1..).flat_map(|below| (0..5 * below).flat_map(move |n| [n, -n].map(|n| fraction(n, below))));
            let first = candidates.into_iter().find(|it| low < *it && *it < high);
            assert_eq!(Some(simplest_between(&low, &high)), first, "{low} to {high}");
        }
    }

    #[test]
    fn a_simple_threshold_is_met_exactly_in_either_direction() {
        for bound in (-27..28).map(|numerator| fraction(numerator, 6)) {
            let [below, above] =
                [true, false].map(|up| searched([-5, 7], |it| verdict((*it < bound) == up || *it == bound)));
            assert!([&below, &above].iter().all(|it| it.winning() == Some(&bound) && it.is_close()), "{bound}");
            assert!(below.losing() > Some(&bound) && above.losing() < Some(&bound));
            assert_eq!(searched([-5, 7], |it| verdict(*it < bound)).losing(), Some(&bound));
        }
    }

    #[test]
    fn unknown_values_neither_win_nor_lose() {
        let (three, five) = (fraction(3, 1), fraction(5, 1));
        let banded =
            |it: &BigRational| if three < *it && *it < five { Verdict::Unknown } else { verdict(*it <= three) };
        let found = searched([0, 10], banded);
        assert_eq!((found.winning(), found.losing(), found.is_close()), (Some(&three), Some(&five), false));
        assert!(found.unknown()[0] - &three < fraction(1, 100));

        let found = searched([0, 4], banded);
        assert_eq!((found.winning(), found.losing()), (Some(&three), None));
        let found = searched([4, 10], banded);
        assert_eq!((found.winning(), found.losing(), found.value()), (None, Some(&five), &fraction(4, 1)));
    }
}
