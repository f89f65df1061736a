//! The plant under a strategy in steps, as an automaton.
//!
//! Time stops at each tick, where the controller's jumps are all that any reading may bring about. Where some reading has
//! no answer, a jump leads to a forbidden sink.

use lha_checker::steps::{Shape, Station};
use nnc_polyhedra::{Constraint, LinearExpr, Variable};

use crate::formats::SafetyProblem;
use crate::limits::{Budget, Stop};
use crate::model::{AutomatonBuilder, Edge, Formula, Update, fresh};
use crate::synthesis::sampled::Stepwise;
use crate::transform::{setting, with_counters};

pub(super) fn closed_loop(steps: &Stepwise, budget: &Budget) -> Result<SafetyProblem, Stop> {
    let (game, strategy) = (&steps.plant().game, &steps.strategy);
    let (mut builder, counters) = with_counters(game.automaton(), &["phase".to_owned(), "rest".to_owned()], 0);
    builder.rename(format!("{}_closed_loop", game.automaton().name()));
    let (commands, jumps) =
        std::mem::take(builder.edges_mut()).into_iter().partition(|edge| game.is_controllable(edge));
    *builder.edges_mut() = jumps;
    let (clock, period) = game.provenance().period().expect("it is sampled");
    for location in builder.locations_mut() {
        *location = location.changed(
            location.name(),
            location.invariant() & Variable(clock).at_most(period),
            location.flow().to_vec(),
        );
    }
    let dimension = builder.dimension();
    let mut sink = |name: &str| {
        let name = fresh(name, |name| game.automaton().find_location(name).is_some());
        builder.location(&name, true, (0..dimension).map(|variable| Variable(variable).equals(0)))
    };
    let (arrived, lost) = (sink("arrived"), sink("lost"));
    let mut parts = Parts { steps, builder, commands, phase: counters[0], rest: counters[1], arrived, lost };

    let mut is_unknown = vec![parts.at_a_decision(); game.automaton().locations().len()];
    for (phase, stations) in strategy.phases.iter().enumerate() {
        for station in stations.iter().map(|&number| &strategy.stations[number]) {
            parts.decide(phase, station, budget)?;
            is_unknown[station.location] =
                &is_unknown[station.location] & !Formula::from(parts.phase.equals(phase as i64));
        }
    }
    for (location, is_unknown) in is_unknown.into_iter().enumerate() {
        parts.builder.edge(location, lost, None, is_unknown, Update::identity(dimension));
        let rest = parts.rest;
        parts.give(location, steps.plant().skip, rest.at_least(1).into(), &[(rest, rest - 1)]);
    }
    let unsafe_states: Vec<Formula> =
        game.unsafe_states().formulas().iter().cloned().chain([false.into(), true.into()]).collect();
    let automaton = parts.builder.build().expect("the names are distinct, and the parts come from an automaton");
    Ok(SafetyProblem { automaton, unsafe_states: unsafe_states.into() })
}

struct Parts<'a> {
    steps: &'a Stepwise,
    builder: AutomatonBuilder,
    commands: Vec<Edge>,
    phase: Variable,
    rest: Variable,
    arrived: usize,
    lost: usize,
}

impl Parts<'_> {
    fn at_a_decision(&self) -> Formula {
        Formula::from(self.steps.plant().game.provenance().tick().expect("it is sampled")) & self.rest.equals(0)
    }

    /// The states that can give some readings. With sides, those that satisfy each for some reading.
    fn giving(&self, readings: &Shape) -> Formula {
        let (strategy, variables) = (&self.steps.strategy, &self.steps.plant().variables);
        let in_game = |constraint: Constraint| constraint.rename(|at| variables[at]);
        Formula::all(strategy.frame.constraints(&readings.blurred(&strategy.tolerances)).into_iter().map(in_game))
    }

    fn give(&mut self, location: usize, label: usize, when: Formula, values: &[(Variable, LinearExpr)]) {
        let dimension = self.builder.dimension();
        for edge in self.commands.iter().filter(|edge| edge.source() == location && edge.label() == Some(label)) {
            let update = setting(edge.update(), dimension, values);
            self.builder.edges_mut().push(Edge::new(
                location,
                edge.target(),
                Some(label),
                edge.guard() & &when,
                update,
            ));
        }
    }

    fn decide(&mut self, phase: usize, station: &Station, budget: &Budget) -> Result<(), Stop> {
        let (strategy, keep) = (&self.steps.strategy, Update::identity(self.builder.dimension()));
        let now = self.at_a_decision() & self.phase.equals(phase as i64);
        for rule in strategy.rules(station, budget)? {
            let when = &now & self.giving(&rule.readings);
            if rule.moves.is_empty() {
                self.builder.edge(station.location, self.arrived, None, &when, keep.clone());
            }
            for chosen in rule.moves {
                let values =
                    [(self.phase, (chosen.next as i64).into()), (self.rest, (i64::from(chosen.ticks) - 1).into())];
                self.give(station.location, chosen.label, when.clone(), &values);
            }
        }
        let unanswered = Formula::any(strategy.holes(station).into_iter().map(|hole| self.giving(&hole.into())));
        self.builder.edge(station.location, self.lost, None, now & unanswered, keep);
        Ok(())
    }
}
