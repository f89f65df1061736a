//! `--cross-check`.

use lha_synth::model::{Game, StateSet};
use lha_synth::polyhedra::Polyhedron;
use lha_synth::synthesis::{Options, Outcome, Verdict, solve};

use crate::cli::backend::{Backend, on_backend};
use crate::cli::{Error, Result, output};

/// What the other back end found.
pub struct Other {
    backend: &'static str,
    verdict: Verdict,
    /// The winning and the losing region, if they are complete.
    regions: Option<[StateSet; 2]>,
}

pub fn solve_on_other(backend: Backend, game: &Game, options: &Options) -> Result<Other> {
    let mut options = options.clone();
    (options.autosave, options.resume) = (None, None);
    on_backend!(if backend == Backend::Ppl { Backend::Rust } else { Backend::Ppl }, P => {
        // A game that cannot be solved is reported by the main run.
        let outcome = solve::<P>(game, &options).ok();
        let complete = outcome.as_ref().and_then(Outcome::solution).filter(|solution| solution.is_maximal());
        Ok(Other {
            backend: P::BACKEND,
            verdict: outcome.as_ref().map_or(Verdict::Unknown, Outcome::verdict),
            regions: complete.and_then(|solution| {
                Some([solution.winning_within(&options.budget).ok()?, solution.losing()].map(|states| states.to_state_set()))
            }),
        })
    })
}

pub fn compare<P: Polyhedron>(outcome: &Outcome<P>, other: &Other) -> Result<()> {
    let (plant, backends) = (outcome.arena().plant(), [P::BACKEND, other.backend]);
    let differ = |how: String| Err(Error::new(format!("the back ends disagree, which is a fault in lha-synth: {how}")));
    if let (Some(solution), Some(regions)) = (outcome.solution(), &other.regions) {
        for ((name, own), theirs) in
            [("winning", solution.winning()), ("losing", solution.losing())].into_iter().zip(regions)
        {
            let theirs = plant.states(theirs);
            for (first, second, [has, lacks]) in [(own, &theirs, backends), (&theirs, own, [backends[1], backends[0]])]
            {
                if let Some(state) = first.state_outside(second) {
                    return differ(format!(
                        "`{}` is {name} on {has} but not on {lacks}",
                        state.display(plant.automaton())
                    ));
                }
            }
        }
        output::note("cross-check: both back ends give the same regions");
    } else if outcome.verdict() == Verdict::Unknown || other.verdict == Verdict::Unknown {
        output::warn("nothing was cross-checked, since a run stopped before its verdict");
    } else if outcome.verdict() != other.verdict {
        return differ(format!(
            "{} on {}, but {} on {}",
            outcome.verdict().name(),
            backends[0],
            other.verdict.name(),
            backends[1]
        ));
    } else {
        output::note("cross-check: both back ends give the same verdict; there are no complete regions to compare");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use lha_synth::model::AutomatonBuilder;
    use lha_synth::polyhedra::Poly;

    use super::*;

    #[test]
    fn a_difference_of_one_point_is_an_error_that_shows_it() {
        let mut builder = AutomatonBuilder::new("m");
        let x = builder.variable("x");
        let still = builder.location("still", true, [x.equals(0)]);
        builder.initially(still, x.equals(0));
        let game = Game::new(builder.build().unwrap(), [], StateSet::everywhere(1, x.greater_than(5)), None).unwrap();
        let outcome = solve::<Poly>(&game, &Options::default()).unwrap();
        let regions = [x.less_than(5), x.at_least(5)].map(|half| StateSet::everywhere(1, half));
        let other = Other { backend: "other", verdict: Verdict::Controllable, regions: Some(regions) };
        let message = compare(&outcome, &other).unwrap_err().to_string();
        assert!(message.ends_with("`still & x == 5` is winning on rust but not on other"), "{message}");
    }
}
