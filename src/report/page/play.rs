//! A play on the page: its steps in words, and as data for the picture and the charts.

use nnc_polyhedra::BigRational;
use serde_json::{Value, json};

use super::about::About;
use super::parts::{clipped, part};
use super::regions::is_short;
use crate::analysis::Explanation;
use crate::controller::{Ending, Trace};
use crate::explain::story::{LONGEST_NUMBER, Passage, Remark, passages, rounded};
use crate::geometry::{Action, Run, State};
use crate::model::{Game, Objective};
use crate::report::markup::{Element, tag};

/// Of all its numbers together, a short one counting as a hundred.
const MOST_BITS: u64 = 4_000_000;
/// The longest fraction that is written out in a run whose numbers are rounded anyway.
const LONGEST_NUMERICAL: usize = 7;
const MOST_STEPS: usize = 2000;
/// A winning run of more steps is thinned out.
const LONG_RUN: usize = 400;
const MOST_STEPS_OF_A_PASSAGE: usize = 40;
const MOST_PASSAGES: usize = 300;
const MOST_REMARKS: usize = 12;

pub(crate) struct Play {
    /// Its states are those of the page's game.
    pub(super) run: Run,
    passages: Vec<Passage>,
    /// For each step, whether it is a jump of the controller's.
    is_command: Vec<bool>,
    ending: String,
    pub(super) is_loss: bool,
}

impl Play {
    pub fn of_loss(game: &Game, explanation: Explanation) -> Self {
        let ending = explanation.ending(game);
        let passages = explanation.passages(game);
        Self::new(game, explanation.run, passages, ending, true)
    }

    /// A run of a controller whose own game, `played`, may have memory that `game` lacks.
    pub fn of_run(game: &Game, played: &Game, Trace { mut run, ending, .. }: Trace) -> Self {
        let mut passages = passages(played, &run, &[]);
        if run.steps.len() > LONG_RUN {
            thin_out(&mut run, &mut passages);
        }
        for state in run.steps.iter_mut().map(|step| &mut step.1).chain([&mut run.start]) {
            state.location %= game.automaton().locations().len();
            state.values.truncate(game.automaton().dimension());
        }
        let ending = match ending {
            Ending::Arrived => "the goal is reached",
            Ending::Completed | Ending::Outgrown if game.objective().ends_in_goal() => {
                "and so on: the run is followed no further, but every run of this controller reaches the goal"
            }
            Ending::Completed | Ending::Outgrown => "and so on: no run of this controller loses",
            Ending::Blocked => "time stops in this run, which is safe only for that reason",
            Ending::Zeno => "jump follows jump in this run while next to no time passes, and only that keeps it safe",
            Ending::Lost | Ending::Unsafe => "the controller has failed, which is a fault in lha-synth",
        };
        Self::new(played, run, passages, ending.to_owned(), false)
    }

    fn new(game: &Game, mut run: Run, mut passages: Vec<Passage>, mut ending: String, is_loss: bool) -> Self {
        let fitting = fitting_steps(&run);
        passages.truncate(MOST_PASSAGES);
        passages.retain(|passage| passage.steps.start < fitting);
        if let Some(last) = passages.last_mut().filter(|last| last.steps.end > fitting) {
            let event = "time passes, and no command is given".to_owned();
            *last = Passage { steps: last.steps.start..fitting, event, remarks: Vec::new() };
        }
        let shown = passages.last().map_or(0, |last| last.steps.end);
        if shown < run.steps.len() {
            let (more, end) = (run.steps.len() - shown, if is_loss { ending.as_str() } else { "it is won" });
            ending = format!("{more} more steps are left out, after which {end}");
            run.steps.truncate(shown);
        }
        let is_command = |(action, _): &(Action, State)| matches!(action, Action::Jump(edge) if game.is_controllable(&game.automaton().edges()[*edge]));
        Self { is_command: run.steps.iter().map(is_command).collect(), run, passages, ending, is_loss }
    }

    pub(super) fn states(&self) -> impl Iterator<Item = &State> + Clone {
        [&self.run.start].into_iter().chain(self.run.steps.iter().map(|step| &step.1))
    }

    /// The states that must be in view. After its last command, a run that is not lost may wander off.
    pub(super) fn main_states(&self) -> impl Iterator<Item = &State> {
        let last_command = self.is_command.iter().rposition(|&is_command| is_command);
        self.states().take(if self.is_loss { usize::MAX } else { last_command.map_or(1, |step| step + 2) })
    }

    /// The steps after which a reader can stop, the start included, with their states.
    pub(super) fn stops(&self) -> impl Iterator<Item = (usize, &State)> {
        let ends = self.passages.iter().map(|it| (it.steps.end, &self.run.steps[it.steps.end - 1].1));
        [(0, &self.run.start)].into_iter().chain(ends)
    }

    /// Where the commands that were not given would have led.
    pub(super) fn outcomes(&self) -> impl Iterator<Item = &State> {
        let remarks = self.passages.iter().flat_map(|passage| passage.remarks.iter().take(MOST_REMARKS));
        remarks.filter_map(|remark| remark.outcome.as_ref())
    }

    /// Each state with its time, and with who moved to it: `time`, the `controller` or the `environment`.
    pub(super) fn data(&self) -> Value {
        let (mut time, mut visits) = (BigRational::default(), vec![visit(&self.run.start, "0", Value::Null)]);
        for ((action, state), &is_command) in self.run.steps.iter().zip(&self.is_command) {
            let mover = match action {
                Action::Delay(duration) => {
                    time += duration;
                    "time"
                }
                Action::Jump(_) if is_command => "controller",
                Action::Jump(_) => "environment",
            };
            visits.push(visit(state, &time.to_string(), mover.into()));
        }
        json!({ "name": if self.is_loss { "play" } else { "run" }, "visits": visits })
    }

    pub(super) fn section(&self, game: &Game, about: &About) -> Element {
        let (heading, lead) = match (self.is_loss, game.objective()) {
            (true, _) if !game.provenance().losses_are_real() => (
                "Why the cells lose",
                "The environment uses the rates of each cell that it crosses. The plant itself may have no such play.",
            ),
            (false, _) if game.automaton().is_affine() => (
                "A run of the controller",
                "The environment is hostile. The run follows the plant's own flows, numerically, and its points are joined by straight lines.",
            ),
            (true, _) if game.objective().is_safety() || game.automaton().is_affine() => {
                ("Why it loses", "The controller resists for as long as it can.")
            }
            (true, Objective::Reach) => ("Why it loses", "The controller comes as near to the goal as it can."),
            (true, Objective::Safety | Objective::Stay | Objective::Recur) => {
                ("Why it loses", "This is one play of the environment's winning strategy.")
            }
            (false, Objective::Recur) => {
                ("A run of the controller", "The environment is hostile. By `next_goal` the controller notes a visit.")
            }
            (false, Objective::Safety | Objective::Reach | Objective::Stay) => {
                ("A run of the controller", "The environment is hostile: it steers for the losing states.")
            }
        };
        let longest = if game.automaton().is_affine() && !self.is_loss { LONGEST_NUMERICAL } else { LONGEST_NUMBER };
        let step = |number: usize, event: Element, state: &State| {
            let state = tag("code").text(readable(&state.display(game.automaton()).to_string(), longest));
            tag("button").with("type", "button").with("data-step", number).children([event, state])
        };
        let start = tag("li").child(step(0, tag("span").text("start in "), &self.run.start));
        let passage = |passage: &Passage| {
            let event =
                with_code(tag("span"), &format!("{}. {}, to ", passage.number(), readable(&passage.event, longest)));
            let more = passage.remarks.len().checked_sub(MOST_REMARKS + 1).map(|more| format!("and {} more", more + 1));
            let remarks = passage.remarks.iter().take(MOST_REMARKS).map(remark);
            let remarks = tag("ul").children(remarks).children(more.map(|more| tag("li").text(more)));
            let end = step(passage.steps.end, event, &self.run.steps[passage.steps.end - 1].1);
            tag("li").child(end).children((!passage.remarks.is_empty()).then_some(remarks))
        };
        let tone = match self.is_loss {
            true if game.provenance().losses_are_real() => "bad",
            true => "open",
            false => "good",
        };
        let ending = part("li", "ending").with("class", tone).text(clipped(&self.ending));
        let command = about.explain_play.as_ref().filter(|_| self.is_loss).map(|command| {
            tag("p").with("class", "aside").text("As text: ").child(part("code", "explain-play").text(command))
        });
        let exact = part("input", "exact").with("type", "checkbox").with("autocomplete", "off");
        part("section", "play")
            .children([tag("h2").text(heading), with_code(tag("p").with("class", "aside"), lead)])
            .child(tag("label").with("class", "aside").child(exact).text(" exact values"))
            .child(part("ol", "steps").child(start).children(self.passages.iter().map(passage)).child(ending))
            .children(command)
            .child(part("div", "charts"))
    }
}

/// Joins steps within the passages in which nobody does anything, so that a long run fits.
fn thin_out(run: &mut Run, passages: &mut [Passage]) {
    let most_in_each = (MOST_STEPS / passages.len()).clamp(1, MOST_STEPS_OF_A_PASSAGE);
    let all = std::mem::take(&mut run.steps);
    for passage in passages {
        let start = run.steps.len();
        // An even number leads from tick to tick, so the line does not sweep across the clock.
        let joined = if passage.steps.len() > most_in_each {
            passage.steps.len().div_ceil(most_in_each).next_multiple_of(2)
        } else {
            1
        };
        for steps in all[passage.steps.clone()].rchunks(joined).rev() {
            let delays =
                steps.iter().filter_map(|step| if let Action::Delay(time) = &step.0 { Some(time) } else { None });
            let (action, end) = steps[steps.len() - 1].clone();
            run.steps.push((if steps.len() == 1 { action } else { Action::Delay(delays.sum()) }, end));
        }
        passage.steps = start..run.steps.len();
    }
}

/// How many steps of a run a page has room for.
fn fitting_steps(run: &Run) -> usize {
    let (mut time, mut bits) = (BigRational::default(), 0);
    let fits = |(action, state): &&(Action, State)| {
        if let Action::Delay(duration) = action {
            time += duration;
        }
        let numbers = state.values.iter().chain([&time]);
        bits += numbers.clone().map(|value| 100 + value.numer().bits() + value.denom().bits()).sum::<u64>();
        bits <= MOST_BITS && numbers.into_iter().all(is_short)
    };
    run.steps.iter().take(MOST_STEPS).take_while(fits).count()
}

/// A text with its long fractions rounded. The answer to a step has them in full.
fn readable(text: &str, longest: usize) -> String {
    let word = |word: &str| {
        let digits = word.parse().ok().and_then(|value| rounded(&value, longest));
        digits.map_or_else(|| word.to_owned(), |digits| format!("≈{digits}"))
    };
    clipped(&text.split(' ').map(word).collect::<Vec<_>>().join(" "))
}

pub(super) fn exact(values: &[BigRational]) -> Vec<String> {
    values.iter().map(ToString::to_string).collect()
}

fn visit(state: &State, time: &str, mover: Value) -> Value {
    json!({ "location": state.location, "values": exact(&state.values), "time": time, "mover": mover })
}

/// Adds a text, of which the parts in backquotes are code.
fn with_code(element: Element, text: &str) -> Element {
    let add = |element: Element, (at, part): (usize, &str)| match at % 2 {
        0 => element.text(part),
        _ => element.child(tag("code").text(part)),
    };
    text.split('`').enumerate().fold(element, add)
}

fn remark(Remark { text, outcome }: &Remark) -> Element {
    let link = outcome.as_ref().filter(|state| state.values.iter().all(is_short)).map(|state| {
        let link = tag("button").with("type", "button").with("data-outcome", state.location);
        link.with("data-values", exact(&state.values).join(" ")).text("show")
    });
    tag("li").child(with_code(tag("span"), &readable(text, LONGEST_NUMBER))).text(" ").children(link)
}
