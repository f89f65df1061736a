//! Holding the two back ends against each other.

use nnc_polyhedra::Poly;

use crate::error::Result;
use crate::limits::Budget;
use crate::synthesis::{Options, Outcome, Verdict};
use crate::{Backend, Error, ErrorKind};

/// What both back ends were found to agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CrossCheck {
    /// The winning and the losing region.
    Regions,
    /// The verdict. There were no complete regions to compare.
    Verdict,
    /// Nothing, since a run stopped before its verdict.
    Nothing,
}

/// Compares an outcome with that of the other back end, which `solve` gets with options for a run from the start.
pub(crate) fn cross_check(
    own: (Backend, &Outcome<Poly>),
    options: &Options,
    solve: impl FnOnce(Backend, &Options) -> Result<Outcome<Poly>>,
) -> Result<CrossCheck> {
    let backend = if own.0 == Backend::Ppl { Backend::Rust } else { Backend::Ppl };
    let options = Options { keep_reasons: false, ..options.without_checkpoints() };
    let checked =
        options.budget.interrupting(|| compare([own, (backend, &solve(backend, &options)?)], &options.budget));
    checked.or_else(|error| error.stop().map(|_| CrossCheck::Nothing).ok_or(error))
}

fn compare(runs: [(Backend, &Outcome<Poly>); 2], budget: &Budget) -> Result<CrossCheck> {
    let disagree = |how: String| {
        Err(Error::new(ErrorKind::Internal, format!("the back ends disagree, which is a fault in lha-synth: {how}")))
    };
    let regions = runs.map(|(_, outcome)| {
        let solution = outcome.solution().filter(|solution| solution.is_maximal())?;
        Some([("winning", solution.winning_within(budget).ok()?), ("losing", outcome.losing())])
    });
    if let [Some(first), Some(second)] = regions {
        let automaton = runs[0].1.game().automaton();
        for ((name, first), (_, second)) in first.into_iter().zip(second) {
            for (own, other, has, lacks) in
                [(first, second, runs[0].0, runs[1].0), (second, first, runs[1].0, runs[0].0)]
            {
                if let Some(state) = own.state_outside(other) {
                    return disagree(format!("`{}` is {name} on {has} but not on {lacks}", state.display(automaton)));
                }
            }
        }
        return Ok(CrossCheck::Regions);
    }
    match runs.map(|(_, outcome)| outcome.verdict()) {
        [Verdict::Unknown, _] | [_, Verdict::Unknown] => Ok(CrossCheck::Nothing),
        [first, second] if first == second => Ok(CrossCheck::Verdict),
        [first, second] => {
            disagree(format!("{} on {}, but {} on {}", first.name(), runs[0].0, second.name(), runs[1].0))
        }
    }
}

#[cfg(test)]
mod tests {
    use nnc_polyhedra::{Constraint, Variable};

    use super::*;
    use crate::model::{AutomatonBuilder, Game, StateSet};

    fn avoiding(unsafe_values: Constraint) -> Outcome<Poly> {
        let mut builder = AutomatonBuilder::new("m");
        let x = builder.variable("x");
        let still = builder.location("still", true, [x.equals(0)]);
        builder.initially(still, x.equals(0));
        let game = Game::new(builder.build().unwrap(), [], StateSet::everywhere(1, unsafe_values), None).unwrap();
        Backend::Rust.solve(&game, &Options::default()).unwrap()
    }

    #[test]
    fn a_difference_of_one_point_is_an_error_that_shows_it() {
        let (closed, open) = (avoiding(Variable(0).greater_than(5)), avoiding(Variable(0).at_least(5)));
        let error = compare([(Backend::Rust, &closed), (Backend::Ppl, &open)], &Budget::default()).unwrap_err();
        assert!(error.to_string().ends_with("`still & x == 5` is winning on rust but not on ppl"), "{error}");
    }
}
