//! Solving again and again, to find how large or small a constant may be.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::sync::Arc;

use nnc_polyhedra::BigRational;
use num_traits::Signed;

use super::problem::Model;
use super::requests::Requests;
use super::{Error, ErrorKind, Problem, Result, Solved};
use crate::analysis::{Threshold, Trial};
use crate::formats::LoadOptions;
use crate::limits::Budget;
use crate::synthesis::Verdict;

/// One solve may take the time that is left over this, so that an endless one does not end the search.
const SHARES: u32 = 3;

type Watcher = Arc<dyn Fn(&Threshold) + Send + Sync>;

/// The settings of the search.
#[derive(Clone, Default)]
pub(super) struct Search {
    /// The search before its first solve, if one is asked for.
    pub start: Option<Threshold>,
    pub tolerance: Option<BigRational>,
    watcher: Option<Watcher>,
}

impl Search {
    /// The value of `--threshold`.
    pub fn range(&self) -> Option<String> {
        self.start.as_ref().map(|start| format!("{}={}:{}", start.constant(), start.ends()[0], start.ends()[1]))
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Search").field("range", &self.range()).finish_non_exhaustive()
    }
}

/// # Thresholds
impl Problem {
    /// `--threshold`: [`solve`](Self::solve) finds where between two values of a constant the verdict changes.
    ///
    /// Its result has the [threshold](Solved::threshold), and is otherwise that of the winning value nearest to the
    /// change. To every other method, the constant is `low`.
    ///
    /// ```
    /// use lha_synth::Problem;
    ///
    /// let solved = Problem::from_files(["models/first.pha"]).threshold("rest", 1, 10).solve()?;
    /// let longest_rest = solved.threshold().and_then(|threshold| threshold.winning());
    /// assert_eq!(longest_rest.map(ToString::to_string).as_deref(), Some("3"));
    /// # Ok::<(), lha_synth::Error>(())
    /// ```
    pub fn threshold(mut self, constant: impl Into<String>, low: impl Display, high: impl Display) -> Self {
        let ends = self.number("threshold", &low).zip(self.number("threshold", &high));
        self.search.start = ends.map(|ends| Threshold::new(constant.into(), ends.into()));
        self.reading(|_| ())
    }

    /// `--tolerance`: the search for a threshold ends at two values that are this close.
    pub fn tolerance(mut self, tolerance: impl Display) -> Self {
        self.search.tolerance = self.number("tolerance", &tolerance);
        self
    }

    /// Calls `watcher` with what is known of the threshold after each solve.
    pub fn on_trial(mut self, watcher: impl Fn(&Threshold) + Send + Sync + 'static) -> Self {
        self.search.watcher = Some(Arc::new(watcher));
        self
    }

    /// How to read the model. A constant that is to be varied need have no value in it.
    pub(super) fn reading_options(&self) -> Cow<'_, LoadOptions> {
        match &self.search.start {
            Some(start) => Cow::Owned(self.load.varying(start.constant(), &start.ends()[0])),
            None => Cow::Borrowed(&self.load),
        }
    }

    pub(super) fn check_search(&self) -> Result<()> {
        let cause = match (&self.search.start, &self.search.tolerance) {
            (None, None) => return Ok(()),
            (None, Some(_)) => "a tolerance needs a threshold to search for".to_owned(),
            (_, Some(tolerance)) if !tolerance.is_positive() => "the tolerance must be positive".to_owned(),
            (Some(start), _) if start.ends()[0] >= start.ends()[1] => {
                format!(
                    "the threshold's first end must be below its second, but they are {} and {}",
                    start.ends()[0],
                    start.ends()[1]
                )
            }
            (Some(start), _) if self.load.constants.iter().any(|(name, _)| name == start.constant()) => {
                format!("`--set` fixes `{}`, which `--threshold` is to vary", start.constant())
            }
            _ if self.options.autosave.is_some() || self.options.resume.is_some() => {
                "a checkpoint belongs to one game, and the search for a threshold solves many".to_owned()
            }
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::Input, cause))
    }

    pub(super) fn search_for(&self, mut threshold: Threshold) -> Result<Solved> {
        self.check_settings()?;
        if let Model::Files(paths) = &self.model {
            // Each solve is on a copy of this problem, which then has the texts.
            self.read_once(paths)?;
        }
        threshold.tolerance.clone_from(&self.search.tolerance);
        let (budget, mut best) = (self.requests.start(), None);
        while let Some(value) = threshold.next_value() {
            if let (Err(stop), Some(_)) = (budget.check(), &best) {
                threshold.cut_short = Some(stop);
                break;
            }
            let result = self.solve_at(threshold.constant(), &value, &budget);
            threshold.record(match &result {
                Ok(solved) => Trial { value: value.clone(), verdict: solved.verdict(), stop: solved.stop() },
                Err(error) if error.stop().is_some() => {
                    Trial { value: value.clone(), verdict: Verdict::Unknown, stop: error.stop() }
                }
                Err(error) => {
                    return Err(error.clone().noting(format!("this is for {} = {value}", threshold.constant())));
                }
            });
            if *threshold.value() == value {
                best = Some(result);
            }
            self.search.watcher.iter().for_each(|watcher| watcher(&threshold));
        }
        let mut solved = best.expect("the first end was tried")?;
        solved.subject.command = self.command();
        (solved.requests, solved.threshold) = (self.requests.clone(), Some(threshold));
        Ok(solved)
    }

    fn solve_at(&self, constant: &str, value: &BigRational, budget: &Budget) -> Result<Solved> {
        let requests = Requests { budget: budget.clone().sharing_time(SHARES), timeout: None };
        let problem = Self { search: Search::default(), requests, ..self.clone() };
        problem.load_options(self.load.varying(constant, value)).solve()
    }
}

impl Solved {
    /// Where the verdict changes, if [that was asked](Problem::threshold).
    pub fn threshold(&self) -> Option<&Threshold> {
        self.threshold.as_ref()
    }
}
