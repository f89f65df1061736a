//! A simulated run, and its table.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigInt, BigRational};
use num_traits::{Signed, Zero};

use crate::formats::{TRACE_COLUMNS, as_text, trace_heading};
use crate::geometry::{Action, Run, State, holds_between};
use crate::model::Game;

/// Why a simulated run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// It made all its steps, and stayed safe.
    Completed,
    /// It stayed safe, but time cannot pass and the environment cannot jump: the model is not well formed.
    Blocked,
    /// It left the controller's winning region, or the controller had no command to give.
    Lost,
    /// It reached an unsafe state.
    Unsafe,
    /// It stayed safe, but jump follows jump and next to no time passes, although both players wait when they may.
    Zeno,
    /// It stayed safe, and was cut short because its exact numbers had grown too long.
    Outgrown,
    /// It reached its goal.
    Arrived,
}

impl Ending {
    /// One lower-case word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::Blocked => "blocked",
            Self::Lost => "lost",
            Self::Unsafe => "unsafe",
            Self::Zeno => "zeno",
            Self::Outgrown => "outgrown",
            Self::Arrived => "arrived",
        }
    }

    /// Whether it shows that the controller is wrong.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Lost | Self::Unsafe)
    }

    /// Whether the run stayed safe only for as long as time went on. That is no success.
    pub fn stops_time(self) -> bool {
        matches!(self, Self::Blocked | Self::Zeno)
    }
}

/// A run of the closed loop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// Its steps.
    pub run: Run,
    /// Why it has no more.
    pub ending: Ending,
    /// When it reached its goal, or the time of the step since which it has stayed in it.
    pub arrival: Option<BigRational>,
    /// For recurrence, how many visits to each goal the controller has noted.
    pub visits: Vec<usize>,
    /// Whether time passed under an affine flow. Such a delay follows the plant's curve numerically; all else is exact.
    pub is_numerical: bool,
    /// With sensors, what the controller saw before each of its commands, by the position of that step.
    pub readings: BTreeMap<usize, State>,
}

impl Trace {
    pub(super) fn new(game: &Game, run: Run, ending: Ending) -> Self {
        let (automaton, memory) = (game.automaton(), game.provenance().memory());
        let settles = ending == Ending::Arrived || game.objective().settles();
        let is_there = |state: &State| settles && game.goals()[0].contains(state.location, &state.values);
        let mut visits = vec![0; memory.map_or(0, |_| game.goals().len())];
        let (mut time, mut from) = (BigRational::default(), &run.start);
        let mut arrival = is_there(from).then(BigRational::default);
        for (action, to) in &run.steps {
            match action {
                Action::Delay(duration) => {
                    time += duration;
                    arrival =
                        arrival.filter(|_| holds_between(game.goals()[0].at(to.location), &from.values, &to.values));
                }
                Action::Jump(edge) => {
                    let turn = memory.filter(|memory| automaton.edges()[*edge].label() == Some(memory.label));
                    turn.into_iter().for_each(|memory| visits[memory.goal_of(from.location)] += 1);
                }
            }
            arrival = is_there(to).then(|| arrival.unwrap_or_else(|| time.clone()));
            from = to;
        }
        let is_curved = |(action, state): &(Action, State)| {
            matches!(action, Action::Delay(_)) && automaton.locations()[state.location].affine().is_some()
        };
        Self { is_numerical: run.steps.iter().any(is_curved), run, ending, arrival, visits, readings: BTreeMap::new() }
    }

    /// A CSV table with a row for each state of each trace. Numbers are exact, or rounded to some `decimals`.
    pub fn to_csv(traces: &[Self], game: &Game, decimals: Option<u8>) -> String {
        let automaton = game.automaton();
        let number = |value: &BigRational| decimals.map_or_else(|| value.to_string(), |places| rounded(value, places));
        let mut table = csv::Writer::from_writer(Vec::new());
        let mut write = |row: Vec<String>| table.write_record(row).expect("the rows are equally long");
        let headings = automaton.variables().iter().map(|name| trace_heading(automaton, name));
        let is_noisy = |&it: &usize| game.provenance().sensors().is_some_and(|all| !all.tolerance(it).is_zero());
        let noisy: Vec<usize> = (0..automaton.dimension()).filter(is_noisy).collect();
        let headings = headings.chain(noisy.iter().map(|&it| format!("reading of {}", automaton.variables()[it])));
        write(TRACE_COLUMNS.map(str::to_owned).into_iter().chain(headings).collect());
        for (run, trace) in traces.iter().enumerate() {
            let mut time = BigRational::default();
            let steps = trace.run.steps.iter().map(|(action, state)| (Some(action), state));
            for (step, (action, state)) in [(None, &trace.run.start)].into_iter().chain(steps).enumerate() {
                let (event, label) = match action {
                    None => ("start", None),
                    Some(Action::Delay(duration)) => {
                        time += duration;
                        ("delay", None)
                    }
                    Some(Action::Jump(edge)) => {
                        let edge = &automaton.edges()[*edge];
                        (if game.is_controllable(edge) { "command" } else { "jump" }, edge.label())
                    }
                };
                let State { location, values } = state;
                let names = [
                    event,
                    label.map_or("", |it| &automaton.labels()[it]),
                    &automaton.locations()[*location].written_name(),
                ];
                let row = [run.to_string(), step.to_string(), number(&time)].into_iter().chain(names.map(as_text));
                let reading = step.checked_sub(1).and_then(|step| trace.readings.get(&step));
                let read = noisy.iter().map(|&it| reading.map(|all| number(&all.values[it])).unwrap_or_default());
                write(row.chain(values.iter().map(number)).chain(read).collect());
            }
        }
        String::from_utf8(table.into_inner().expect("memory takes every write")).expect("the cells are text")
    }
}

fn rounded(value: &BigRational, places: u8) -> String {
    let scaled = (value * BigInt::from(10).pow(places.into())).round().to_integer();
    let digits = format!("{:0>width$}", scaled.abs().to_string(), width = usize::from(places) + 1);
    let (whole, fraction) = digits.split_at(digits.len() - usize::from(places));
    format!("{}{whole}{}{fraction}", if scaled.is_negative() { "-" } else { "" }, if places == 0 { "" } else { "." })
}
