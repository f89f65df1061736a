//! Why a state does not reach its goal.

use nnc_polyhedra::{Poly, Polyhedron};
use rustc_hash::FxHashMap;

use super::approach::Approach;
use super::explain::{Step, broken, check_is_lost, explained, skipping};
use super::{ExplainError, Explanation, Failure, Finale};
use crate::geometry::{Action, Run, State, singleton};
use crate::limits::Budget;
use crate::model::Objective;
use crate::synthesis::{Cause, Outcome, setbacks};

/// The play by which the environment keeps a losing state of a reach game from the goal.
pub(crate) fn explain_evasion(
    outcome: &Outcome<Poly>,
    state: &State,
    budget: &Budget,
) -> Result<Explanation, ExplainError> {
    let (arena, losing) = (outcome.arena(), &outcome.known().losing);
    let (game, plant) = (arena.game(), arena.plant());
    if game.objective() != Objective::Reach {
        return Err(ExplainError::Objective(game.objective()));
    }
    let start = check_is_lost(outcome, state)?;
    let setbacks = setbacks(arena, losing, budget)?;
    let first_of =
        |state: &State| setbacks[state.location].iter().position(|it| it.piece.contains_point(&state.values));
    let failure = |edges: &[usize], from: State| match setbacks[from.location][first_of(&from)?].cause {
        Cause::Unsafe => Some(Failure::TooLate(from)),
        Cause::Jump { .. } => Some(Failure::Preempted(from)),
        _ => edges.iter().find_map(|&edge| {
            let location = plant.target(edge);
            let values =
                losing.at(location).pieces().iter().find_map(|lost| plant.jump_into(edge, &from.values, lost))?;
            Some(Failure::Loses { from: from.clone(), edge, to: State { location, values } })
        }),
    };

    let passive = |run: &mut Run| {
        let mut seen = FxHashMap::default();
        Ok(loop {
            budget.check()?;
            let State { location, values } = run.end().clone();
            let (position, flow) = (first_of(run.end()).ok_or_else(broken)?, plant.flow(location));
            match &setbacks[location][position].cause {
                Cause::Unsafe => break Finale::Unsafe,
                Cause::Stall { .. } => break Finale::StopsTime,
                Cause::Stay { within, ray } => {
                    let end = singleton::<Poly>(&values)
                        .positive_post_flow(flow.rates())
                        .meet(within)
                        .any_point()
                        .ok_or_else(broken)?;
                    let duration = flow.duration(&values, &end).ok_or_else(broken)?;
                    let slope = || end.iter().zip(&values).map(|(to, from)| (to - from) / &duration).collect();
                    let first = if flow.rates().contains_point(ray) { ray.clone() } else { slope() };
                    break Finale::WaitsForEver { first, limit: ray.clone() };
                }
                _ if seen.contains_key(&(location, position)) => break Finale::Loops(seen[&(location, position)]),
                &Cause::Jump { edge, target } => {
                    seen.insert((location, position), run.steps.len());
                    let location = plant.target(edge);
                    let values =
                        plant.jump_into(edge, &values, &losing.at(location).pieces()[target]).ok_or_else(broken)?;
                    run.steps.push((Action::Jump(edge), State { location, values }));
                }
                Cause::Flow { through, target } => {
                    seen.insert((location, position), run.steps.len());
                    for (duration, values) in
                        flow.through_into(&values, through, &setbacks[location][*target].piece).ok_or_else(broken)?
                    {
                        let leg: Step = (Action::Delay(duration), State { location, values });
                        let ticks = game
                            .provenance()
                            .skip_label()
                            .and_then(|skip| skipping(arena, &failure, skip, run.end(), &leg));
                        if let Some(steps) = ticks {
                            run.steps.extend(steps);
                            break;
                        }
                        run.steps.push(leg);
                    }
                }
            }
        })
    };
    let (run, finale) = Approach::new(arena).nearest_play(start, &passive, &failure, budget)?;
    explained(arena, run, finale, &failure, budget)
}
