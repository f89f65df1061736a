//! Why a state does not reach its goal.

use nnc_polyhedra::{BigRational, Poly, Polyhedron};

use super::approach::Approach;
use super::explanation::{Step, broken, check_is_lost, explained, skipping};
use super::rounds::Rounds;
use crate::analysis::{ExplainError, Explanation, Failure, Finale};
use crate::geometry::{Action, Run, State, States, singleton};
use crate::limits::Budget;
use crate::synthesis::{Arena, Cause, Outcome, Setback, setbacks};

/// The play by which the environment keeps a losing state of a reach game from the goal.
pub(crate) fn explain_evasion(
    outcome: &Outcome<Poly>,
    state: &State,
    budget: &Budget,
) -> Result<Explanation, ExplainError> {
    let (arena, losing) = (outcome.arena(), &outcome.losing);
    let start = check_is_lost(outcome, state)?;
    let evader = Evader { arena, losing, setbacks: setbacks(arena, losing, budget)? };
    let failure = |edges: &[usize], from| evader.failure(edges, from);
    let (run, finale) = Approach::new(arena).nearest_play(start, &|run| evader.play(run, budget), &failure, budget)?;
    explained(arena, run, finale, &failure, budget)
}

/// An environment that follows setbacks.
pub(super) struct Evader<'a> {
    pub arena: &'a Arena<Poly>,
    /// Where their jumps lead, and all commands on the way.
    pub losing: &'a States<Poly>,
    pub setbacks: Vec<Vec<Setback>>,
}

impl Evader<'_> {
    /// The first setback that holds a state, with its position in the location.
    pub fn setback_at(&self, state: &State) -> Option<(usize, &Setback)> {
        self.setbacks[state.location].iter().enumerate().find(|(_, it)| it.piece.contains_point(&state.values))
    }

    /// Its play against a controller that does nothing.
    pub fn explain(&self, state: &State, budget: &Budget) -> Result<Explanation, ExplainError> {
        let mut run = Run { start: state.clone(), steps: Vec::new() };
        let finale = self.play(&mut run, budget)?;
        explained(self.arena, run, finale, &|edges, from| self.failure(edges, from), budget)
    }

    fn failure(&self, edges: &[usize], from: State) -> Option<Failure> {
        let plant = self.arena.plant();
        match self.setback_at(&from)?.1.cause {
            Cause::Unsafe => Some(Failure::TooLate(from)),
            Cause::Jump { .. } => Some(Failure::Preempted(from)),
            _ => edges.iter().find_map(|&edge| {
                let location = plant.target(edge);
                let mut lost = self.losing.at(location).pieces().iter();
                let values = lost.find_map(|lost| plant.jump_into(edge, &from.values, lost))?;
                Some(Failure::Loses { from: from.clone(), edge, to: State { location, values } })
            }),
        }
    }

    /// Plays a run to its end against a controller that does nothing more.
    fn play(&self, run: &mut Run, budget: &Budget) -> Result<Finale, ExplainError> {
        let (plant, mut rounds) = (self.arena.plant(), Rounds::default());
        loop {
            budget.check()?;
            let (position, setback) = self.setback_at(run.end()).ok_or_else(broken)?;
            if let Some(step) = rounds.close(run.end(), (position, &setback.piece), run.steps.len()) {
                return Ok(Finale::Loops(step));
            }
            match &setback.cause {
                Cause::Unsafe => return Ok(Finale::Unsafe),
                Cause::Stall { .. } => return Ok(Finale::StopsTime),
                Cause::Stay { within, ray } => return self.waiting(run.end(), within, ray).ok_or_else(broken),
                &Cause::Jump { edge, target } => {
                    let location = plant.target(edge);
                    let values = plant.jump_into(edge, &run.end().values, &self.losing.at(location).pieces()[target]);
                    run.steps.push((Action::Jump(edge), State { location, values: values.ok_or_else(broken)? }));
                }
                Cause::Flow { through, target } => self.flow(run, through, *target).ok_or_else(broken)?,
            }
        }
    }

    fn waiting(&self, State { location, values }: &State, within: &Poly, ray: &[BigRational]) -> Option<Finale> {
        let flow = self.arena.plant().flow(*location);
        let end = singleton::<Poly>(values).positive_post_flow(flow.rates()).meet(within).any_point()?;
        let duration = flow.duration(values, &end)?;
        let slope = || end.iter().zip(values).map(|(to, from)| (to - from) / &duration).collect();
        let first = if flow.rates().contains_point(ray) { ray.to_vec() } else { slope() };
        Some(Finale::WaitsForEver { first, limit: ray.to_vec() })
    }

    /// Lets time pass until the run is in the setback `target`, or has skipped a tick.
    fn flow(&self, run: &mut Run, through: &Poly, target: usize) -> Option<()> {
        let State { location, values } = run.end().clone();
        let failure = |edges: &[usize], from| self.failure(edges, from);
        let skip = self.arena.game().provenance().skip_label();
        let target = &self.setbacks[location][target].piece;
        for (duration, values) in self.arena.plant().flow(location).through_into(&values, through, target)? {
            let leg: Step = (Action::Delay(duration), State { location, values });
            if let Some(steps) = skip.and_then(|skip| skipping(self.arena, &failure, skip, run.end(), &leg)) {
                run.steps.extend(steps);
                break;
            }
            run.steps.push(leg);
        }
        Some(())
    }
}
