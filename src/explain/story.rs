//! A play in words. The program and the page tell it alike.

use std::fmt;
use std::ops::Range;

use nnc_polyhedra::{BigRational, LinearExpr};
use num_traits::{One, ToPrimitive};

use crate::analysis::{Explanation, Failure, Finale, Objection};
use crate::geometry::{Action, Run, State};
use crate::model::{Automaton, Game};

/// More steps than this in which nobody does anything are told as one.
const MOST_IDLE_STEPS: usize = 6;

/// A fraction of more characters than this tells a reader less than its first digits.
pub(crate) const LONGEST_NUMBER: usize = 24;

/// The first six digits of a fraction that is longer than so many characters.
pub(crate) fn rounded(value: &BigRational, longest: usize) -> Option<f64> {
    let is_long = !value.is_integer() && value.to_string().len() > longest;
    let near = value.to_f64().filter(|near| is_long && (1e-9..1e12).contains(&near.abs()))?;
    format!("{near:.5e}").parse().ok()
}

/// One step, or a series of idle ones.
pub(crate) struct Passage {
    pub steps: Range<usize>,
    /// What happens, without the state that it leads to.
    pub event: String,
    pub remarks: Vec<Remark>,
}

/// Why some commands do not help.
pub(crate) struct Remark {
    pub text: String,
    /// Where the command would have led.
    pub outcome: Option<State>,
}

impl Passage {
    /// The numbers of its steps, counted from 1.
    pub fn number(&self) -> String {
        let Range { start, end } = self.steps;
        if start + 1 == end { end.to_string() } else { format!("{}-{end}", start + 1) }
    }
}

/// The passages of a run. `objections` has a list for each step, or is empty.
pub(crate) fn passages(game: &Game, run: &Run, objections: &[Vec<Objection>]) -> Vec<Passage> {
    let is_idle = |step: usize| matches!(run.steps[step].0, Action::Delay(_)) || is_skip(game, &run.steps[step].0);
    let all: Vec<usize> = (0..run.steps.len()).collect();
    let series = all.chunk_by(|&one, &next| is_idle(one) && is_idle(next));
    let parts = series.flat_map(|steps| steps.chunks(if steps.len() > MOST_IDLE_STEPS { steps.len() } else { 1 }));
    let passage = |steps: &[usize]| {
        let steps = steps[0]..steps[0] + steps.len();
        let objections = objections.get(steps.clone()).unwrap_or_default();
        let actions: Vec<&Action> = run.steps[steps.clone()].iter().map(|step| &step.0).collect();
        Passage { steps, event: event(game, &actions), remarks: remarks(game, &actions, objections) }
    };
    parts.map(passage).collect()
}

pub(crate) fn written_rates(automaton: &Automaton, rates: &[(usize, LinearExpr)]) -> String {
    let names = automaton.variables();
    rates
        .iter()
        .map(|(variable, rate)| format!("{}' == {}", names[*variable], rate.display(names)))
        .collect::<Vec<_>>()
        .join(" & ")
}

fn is_skip(game: &Game, action: &Action) -> bool {
    let skip = game.provenance().skip_label().filter(|_| game.provenance().controls().is_empty());
    skip.is_some() && matches!(action, Action::Jump(edge) if game.automaton().edges()[*edge].label() == skip)
}

fn event(game: &Game, actions: &[&Action]) -> String {
    let automaton = game.automaton();
    if let [Action::Jump(edge)] = actions {
        if !game.provenance().controls().is_empty() {
            return "the controller sets the controls".to_owned();
        }
        let edge = &automaton.edges()[*edge];
        let who = if game.is_controllable(edge) { "controller" } else { "environment" };
        let what = edge.label().map_or("jumps".to_owned(), |label| format!("takes `{}`", automaton.labels()[label]));
        return format!("the {who} {what}");
    }
    let delays = actions.iter().filter_map(|action| if let Action::Delay(time) = action { Some(time) } else { None });
    let time: BigRational = delays.sum();
    let time = rounded(&time, LONGEST_NUMBER).map_or_else(|| time.to_string(), |digits| format!("about {digits}"));
    match actions.iter().filter(|action| is_skip(game, action)).count() {
        0 => format!("the environment lets {time} pass"),
        1 => format!("the controller skips a tick while the environment lets {time} pass"),
        ticks => format!("the controller skips {ticks} ticks while the environment lets {time} pass"),
    }
}

/// For each command, its objections in the last step in which it is enabled.
fn remarks(game: &Game, actions: &[&Action], objections: &[Vec<Objection>]) -> Vec<Remark> {
    let (automaton, skip) = (game.automaton(), game.provenance().skip_label());
    let mut labels: Vec<usize> = objections.iter().flatten().map(|objection| objection.label).collect();
    labels.sort_unstable();
    labels.dedup();
    labels.retain(|&label| Some(label) != skip || actions.len() == 1);

    let (mut remarks, mut disabled) = (Vec::new(), Vec::new());
    for label in labels {
        let is_chance = |objection: &&Objection| objection.label == label && objection.failure != Failure::Disabled;
        let last = objections.iter().rfind(|step| step.iter().any(|objection| is_chance(&objection)));
        let mut chances: Vec<&Objection> = last.into_iter().flatten().filter(is_chance).collect();
        chances.dedup();
        if chances.is_empty() {
            disabled.push(format!("`{}`", automaton.labels()[label]));
        }
        remarks.extend(chances.into_iter().filter_map(|objection| remark(automaton, objection)));
    }
    // Between two ticks no command is enabled, which needs no saying.
    let is_between_ticks = skip.is_some() && matches!(actions, [Action::Delay(_)]);
    let text = match &disabled[..] {
        [only] if !is_between_ticks => Some(format!("{only} is not enabled in time")),
        [others @ .., last] if !is_between_ticks => {
            Some(format!("{} and {last} are not enabled in time", others.join(", ")))
        }
        _ => None,
    };
    remarks.extend(text.map(|text| Remark { text, outcome: None }));
    remarks
}

fn remark(automaton: &Automaton, objection: &Objection) -> Option<Remark> {
    let (why, outcome) = match &objection.failure {
        Failure::Disabled => return None,
        Failure::Loses { from, to, .. } => {
            let (before, after) = (from.display(automaton), to.display(automaton));
            (format!("loses too: from {before} it leads to {after}"), Some(to.clone()))
        }
        Failure::Preempted(state) => {
            let state = state.display(automaton);
            (format!("is enabled in {state}, but the environment can jump there, and wins ties"), None)
        }
        Failure::TooLate(state) => (format!("comes too late: {} is unsafe already", state.display(automaton)), None),
    };
    Some(Remark { text: format!("`{}` {why}", automaton.labels()[objection.label]), outcome })
}

impl Explanation {
    /// Its passages, each with the rates that the environment holds in it.
    pub(crate) fn passages(&self, game: &Game) -> Vec<Passage> {
        let mut passages = passages(game, &self.run, &self.objections);
        for passage in &mut passages {
            let held = self.rates.range(passage.steps.clone()).filter(|(_, rates)| !rates.is_empty());
            let mut held: Vec<String> = held.map(|(_, rates)| written_rates(game.automaton(), rates)).collect();
            held.dedup();
            let text = (!held.is_empty()).then(|| format!("it holds the rates at {}", held.join(", then at ")));
            passage.remarks.splice(0..0, text.map(|text| Remark { text, outcome: None }));
        }
        passages
    }

    /// How it ends, in words.
    pub(crate) fn ending(&self, game: &Game) -> String {
        let State { location, values } = self.run.end();
        let is_only_late = game.provenance().deadline_clock().is_some_and(|clock| {
            let mut in_time = values.clone();
            in_time[clock] = BigRational::one();
            !game.unsafe_states().contains(*location, &in_time)
        });
        match self.finale {
            Finale::Unsafe if is_only_late => "the deadline is missed: time is up, and the goal is not met".to_owned(),
            _ => self.finale.describe(game, self.missed_goal),
        }
    }

    /// Writes the play step by step, each step with the commands that fail during it. A series of steps in which
    /// time passes and ticks are skipped is written as one.
    pub fn display<'a>(&'a self, game: &'a Game) -> impl fmt::Display + 'a {
        let automaton = game.automaton();
        let mut lines = vec![format!("start in {}", self.run.start.display(automaton))];
        for passage in self.passages(game) {
            let end = self.run.steps[passage.steps.end - 1].1.display(automaton);
            lines.push(format!("{}. {}, to {end}", passage.number(), passage.event));
            lines.extend(passage.remarks.iter().map(|remark| format!("     {}", remark.text)));
        }
        lines.extend(self.ending(game).lines().map(str::to_owned));
        lines.extend(
            (!self.rates.is_empty())
                .then(|| "these values are rounded; the loss is proved for the exact ones".to_owned()),
        );
        if let Some(halt) = &self.halt {
            lines.push(format!("with no command, {}", halt.describe(automaton)));
            lines.push(halt.cause.repairs().to_owned());
        }
        lines.iter().map(|line| format!("  {line}\n")).collect::<String>()
    }
}
