//! Concrete runs, and checking them against the model's formulas without any polyhedra.

use std::fmt;

use nnc_polyhedra::BigRational;
use num_traits::{One, Signed, Zero};

use super::State;
use crate::model::{Automaton, Formula, Stand};

/// What takes a run to its next state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// This much time passes, at constant rates.
    Delay(BigRational),
    /// The edge with this number is taken.
    Jump(usize),
}

/// A finite run in exact numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// The first state.
    pub start: State,
    /// Each action, with the state that it leads to.
    pub steps: Vec<(Action, State)>,
}

/// Why a run is not one of an automaton.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("state {step} of the run is wrong: {cause}")]
pub struct ReplayError {
    step: usize,
    cause: &'static str,
}

impl Run {
    /// The last state.
    pub fn end(&self) -> &State {
        self.steps.last().map_or(&self.start, |step| &step.1)
    }

    /// Checks that every step is one that the automaton allows. The start need not be initial.
    ///
    /// # Errors
    /// The first step that is not.
    pub fn replay(&self, automaton: &Automaton) -> Result<(), ReplayError> {
        check_state(automaton, &self.start).map_err(|cause| ReplayError { step: 0, cause })?;
        let mut from = &self.start;
        for (number, (action, to)) in self.steps.iter().enumerate() {
            let checked = check_state(automaton, to).and_then(|()| check_step(automaton, from, action, to));
            checked.map_err(|cause| ReplayError { step: number + 1, cause })?;
            from = to;
        }
        Ok(())
    }

    /// Writes a line for the start and for each step.
    pub fn display<'a>(&'a self, automaton: &'a Automaton) -> impl fmt::Display + 'a {
        self.lines(automaton, ToString::to_string, |state| state.display(automaton).to_string())
    }

    /// [`display`](Self::display), with a way to write durations and one to write states.
    pub(crate) fn lines(
        &self,
        automaton: &Automaton,
        write_duration: impl Fn(&BigRational) -> String,
        write_state: impl Fn(&State) -> String,
    ) -> String {
        let steps = self.steps.iter().map(|(action, state)| match action {
            Action::Delay(duration) => (format!("wait {}", write_duration(duration)), state),
            Action::Jump(edge) => {
                let label = automaton.edges()[*edge].label();
                (label.map_or("jump".to_owned(), |label| format!("jump {}", automaton.labels()[label])), state)
            }
        });
        let lines: Vec<(String, &State)> = [("start".to_owned(), &self.start)].into_iter().chain(steps).collect();
        let width = lines.iter().map(|line| line.0.chars().count()).max().unwrap_or(0).min(32);
        lines.iter().map(|(action, state)| format!("  {action:width$}  {}\n", write_state(state))).collect()
    }

    /// The same steps taken from the end to the start.
    pub(crate) fn reversed(self) -> Self {
        let (mut start, mut steps) = (self.start, Vec::new());
        for (action, state) in self.steps {
            steps.push((action, std::mem::replace(&mut start, state)));
        }
        steps.reverse();
        Self { start, steps }
    }
}

fn require(holds: bool, cause: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(cause) }
}

fn check_state(automaton: &Automaton, state: &State) -> Result<(), &'static str> {
    let location = automaton.locations().get(state.location).ok_or("its location does not exist")?;
    require(state.values.len() == automaton.dimension(), "it has the wrong number of values")?;
    require(location.invariant().holds_at(&state.values), "it violates its invariant")
}

fn check_step(automaton: &Automaton, from: &State, action: &Action, to: &State) -> Result<(), &'static str> {
    match action {
        Action::Jump(edge) => {
            let edge = automaton.edges().get(*edge).ok_or("the edge does not exist")?;
            require((edge.source(), edge.target()) == (from.location, to.location), "the edge joins other locations")?;
            require(edge.guard().holds_at(&from.values), "the guard does not hold")?;
            require(edge.update().relates(&from.values, &to.values), "the update does not give these values")
        }
        Action::Delay(duration) if duration.is_zero() => require(from == to, "it changes in no time"),
        Action::Delay(duration) => {
            require(duration.is_positive() && from.location == to.location, "it is not a delay")?;
            let location = &automaton.locations()[from.location];
            let rates: Vec<BigRational> = from.values.iter().zip(&to.values).map(|(a, b)| (b - a) / duration).collect();
            require(
                location.flow().iter().all(|constraint| constraint.holds_at(&rates)),
                "the flow forbids its rates",
            )?;
            if let Some(affine) = location.affine().filter(|affine| affine.stand == Stand::Inner) {
                let is_true = affine.at(&from.values).chain(affine.at(&to.values)).all(|it| it.holds_at(&rates));
                require(is_true, "the affine flow forbids its rates")?;
            }
            require(holds_between(location.invariant(), &from.values, &to.values), "the way there leaves the invariant")
        }
    }
}

/// Whether a formula holds on the open segment. Its truth can change only where an atom's expression is zero.
pub(crate) fn holds_between(formula: &Formula, from: &[BigRational], to: &[BigRational]) -> bool {
    let mut marks = vec![BigRational::zero(), BigRational::one()];
    for expr in formula.atoms().map(|atom| atom.expr()) {
        let (first, last) = (expr.evaluate(from), expr.evaluate(to));
        if (&first * &last).is_negative() {
            marks.push(&first / (&first - last));
        }
    }
    marks.sort();
    marks.dedup();
    let middles = marks.windows(2).map(|pair| (&pair[0] + &pair[1]) / BigRational::from_integer(2.into()));
    middles
        .chain(marks[1..marks.len() - 1].iter().cloned())
        .all(|share| formula.holds_at(&from.iter().zip(to).map(|(a, b)| a + (b - a) * &share).collect::<Vec<_>>()))
}
