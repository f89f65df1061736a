//! Which game a page is about, and what was found.

use nnc_polyhedra::{BigRational, Poly};

use super::parts::clipped;
use crate::formats::{Source, WrittenLocation};
use crate::model::{Game, StateSet};
use crate::report::markup::{Element, tag};
use crate::report::plot::window::decimal;
use crate::report::scene::Scene;
use crate::synthesis::{Outcome, Verdict, Won};
use crate::transform::Timing;

/// A set that differs between locations is spelled out for this many.
const MOST_LOCATIONS_OF_A_SET: usize = 12;
const MOST_CONSTANTS: usize = 1000;

pub(crate) struct Constant {
    pub name: String,
    pub value: BigRational,
    pub is_overridden: bool,
}

/// All that a page tells and an outcome does not hold.
pub(crate) struct About {
    pub warnings: Vec<String>,
    /// Results beside the verdict, each with its heading.
    pub findings: Vec<(&'static str, String)>,
    pub sources: Vec<Source>,
    pub constants: Vec<Constant>,
    /// The flags that changed the game.
    pub changes: Vec<String>,
    /// The sets that say what is safe, each with its heading.
    pub safety: Vec<(&'static str, String)>,
    pub goals: Vec<String>,
    pub locations: Option<Vec<WrittenLocation>>,
    /// The command that repeats the run.
    pub command: Option<String>,
    /// The command that prints the play of a loss.
    pub explain_play: Option<String>,
    /// The command that explains a state, once it is given `--state`.
    pub explain_state: Option<String>,
}

/// A row of a table of facts, if it has a value.
type Row<'a> = (&'a str, Option<Element>);

fn words(text: impl AsRef<str>) -> Option<Element> {
    Some(tag("td").text(clipped(text.as_ref())))
}

fn code(text: impl AsRef<str>) -> Option<Element> {
    Some(tag("td").child(tag("code").text(clipped(text.as_ref()))))
}

fn table<'a>(id: &str, rows: impl IntoIterator<Item = Row<'a>>) -> Element {
    let row = |(name, value): Row| Some(tag("tr").children([tag("th").with("scope", "row").text(name), value?]));
    tag("table").with("id", id).with("class", "facts").children(rows.into_iter().filter_map(row))
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A set as the game has it, for lack of a text.
fn spelled_out(game: &Game, set: &StateSet) -> String {
    let automaton = game.automaton();
    if let Some(formula) = set.uniform() {
        return formula.display(automaton.variables()).to_string();
    }
    let entries = automaton.locations().iter().zip(set.formulas()).filter(|(_, it)| it.as_truth() != Some(false));
    let mut entries =
        entries.map(|(at, formula)| format!("{} & ({})", at.name(), formula.display(automaton.variables())));
    let shown: Vec<String> = entries.by_ref().take(MOST_LOCATIONS_OF_A_SET).collect();
    shown.join(", ") + if entries.next().is_some() { ", …" } else { "" }
}

impl About {
    /// As much as the game itself says.
    pub fn new(outcome: &Outcome<Poly>, warnings: Vec<String>) -> Self {
        let game = outcome.asked();
        Self {
            warnings,
            findings: Vec::new(),
            sources: Vec::new(),
            constants: Vec::new(),
            changes: Vec::new(),
            safety: vec![("Forbidden set", spelled_out(game, game.unsafe_states()))],
            goals: game.goals().iter().map(|goal| spelled_out(game, goal)).collect(),
            locations: None,
            command: None,
            explain_play: None,
            explain_state: None,
        }
    }

    /// The verdict, and what must be read with it.
    pub(super) fn headline(&self, scene: &Scene<'_>) -> [Element; 3] {
        let game = scene.game();
        let outcome = scene.outcome;
        let verdict = scene.outcome.verdict();
        let (tone, meaning) = match verdict {
            Verdict::Controllable => {
                ("good", format!("The controller can {} from every initial state.", task(outcome.asked())))
            }
            Verdict::Uncontrollable => {
                ("bad", "From the state below the environment wins, whatever the controller does.".to_owned())
            }
            Verdict::Unknown => {
                let (first, rest) = outcome.why_unknown().split_at(1);
                ("open", format!("{}{rest}.", first.to_uppercase()))
            }
        };
        let badge = tag("span").with("id", "verdict").with("class", format_args!("badge {tone}"));
        let lost = outcome.suspect_state().map(|state| state.display(game.automaton()).to_string());
        let rows = [
            (if verdict == Verdict::Unknown { "Suspect state" } else { "Lost state" }, lost.and_then(code)),
            ("Changed by", (!self.changes.is_empty()).then(|| self.changes.join(" ")).and_then(code)),
        ];
        let findings = self.findings.iter().map(|(heading, text)| (*heading, words(text)));
        [
            tag("h1").text(clipped(game.automaton().name())).text(" ").child(badge.text(verdict.name())),
            tag("p").with("id", "meaning").text(meaning),
            table("findings", rows.into_iter().chain(findings).chain(claims(scene))),
        ]
    }

    pub(super) fn facts(&self, scene: &Scene<'_>) -> Element {
        let (game, automaton) = (scene.game(), scene.game().automaton());
        let labels: Vec<&str> = game.controllable().iter().map(|&label| automaton.labels()[label].as_str()).collect();
        let sizes = [
            count(automaton.dimension(), "variable"),
            count(automaton.locations().len(), "location"),
            count(automaton.edges().len(), "transition"),
        ];
        let timing = Some(Timing::of(game)).filter(|timing| *timing != Timing::default());
        let asked = scene.outcome.asked();
        let objective = [("Objective", words(format!("{}: {}", asked.objective(), task(asked))))];
        let goals = self.goals.iter().map(|goal| ("Goal", code(goal)));
        let safety = self.safety.iter().map(|(heading, set)| (*heading, code(set)));
        let command = self.command.as_ref().map(|it| tag("td").child(tag("code").with("id", "command").text(it)));
        let others = [
            ("Constants", self.constants()),
            ("Deadline", game.provenance().deadline().map(decimal).and_then(words)),
            ("Timing", timing.map(|timing| timing.to_string()).and_then(words)),
            ("Sensors", game.provenance().sensors().map(|it| it.describe_with_rounding(automaton)).and_then(words)),
            ("Commands", if labels.is_empty() { words("none") } else { code(labels.join(", ")) }),
            ("Size", words(sizes.join(", "))),
            ("Regions", words(regions(scene))),
            ("Controller", strategy(scene).and_then(words)),
            ("To repeat", command),
        ];
        table("facts", objective.into_iter().chain(goals).chain(safety).chain(others))
    }

    fn constants(&self) -> Option<Element> {
        let mut constants: Vec<&Constant> = self.constants.iter().collect();
        constants.sort_by_key(|constant| !constant.is_overridden);
        let item = |Constant { name, value, is_overridden }: &Constant| {
            let item = tag("li").child(tag("code").text(clipped(&format!("{name} = {}", decimal(value)))));
            if *is_overridden { item.text(" ").child(tag("mark").text("overridden")) } else { item }
        };
        let more = constants.len().checked_sub(MOST_CONSTANTS + 1).map(|more| format!("and {} more", more + 1));
        let list = tag("ul").with("id", "constants").children(constants.iter().copied().take(MOST_CONSTANTS).map(item));
        (!constants.is_empty()).then(|| tag("td").child(list.children(more.map(|more| tag("li").text(more)))))
    }

    pub(super) fn note_on_sources(&self) -> Option<Element> {
        (!self.changes.is_empty() && !self.sources.is_empty()).then(|| {
            let note =
                tag("p").with("class", "aside").text("This is the text as it was read. The game differs from it by ");
            note.child(tag("code").text(clipped(&self.changes.join(" ")))).text(".")
        })
    }
}

pub(super) fn task(game: &Game) -> &'static str {
    if game.objective().is_safety() { "stay safe for ever" } else { game.objective().task() }
}

/// With cells, what is proved of the plant itself, and what only at their rates.
fn claims(scene: &Scene<'_>) -> Vec<Row<'static>> {
    let provenance = scene.game().provenance();
    let cells = provenance.cells().filter(|_| !scene.outcome.statistics().is_in_steps);
    let Some(cells) = cells.map(|number| count(number, "cell")) else { return Vec::new() };
    if provenance.losses_are_real() {
        let reason = format!("on each of {cells} the environment had only rates that the flows allow in all of it");
        return vec![("Of the plant", words(format!("the losing states are proved to lose, since {reason}")))];
    }
    let of_plant = match scene.outcome.solution() {
        Some(_) => "the winning states are proved to win, since each cell has all the rates that the flows allow in it",
        None => "nothing is proved but which states are unsafe",
    };
    let of_cells = format!(
        "the suspect states lose at the rates of {cells}. These give the environment more than it has, so the plant may win there"
    );
    vec![("Of the plant", words(of_plant)), ("Of the cells only", words(of_cells))]
}

fn regions(scene: &Scene<'_>) -> String {
    let outcome = scene.outcome;
    let losing = count(outcome.losing().piece_count(), "convex piece");
    match outcome.won {
        Won::Maximal(_) => format!("exact: the winning one is maximal, and the losing one has {losing}"),
        Won::Sufficient(_) if scene.suspect.is_some() => {
            "the winning one is sufficient, but not known to be maximal: finer cells may add to it".to_owned()
        }
        Won::Sufficient(_) => "the winning one is enough for the initial states, but perhaps not maximal".to_owned(),
        Won::SoFar(_) => {
            let cause = match (outcome.stop(), outcome.lost_initial_state().or(outcome.lost_on_cells())) {
                (Some(stop), _) => stop.to_string(),
                (None, Some(_)) => "an initial state was lost".to_owned(),
                (None, None) => "no controller was found".to_owned(),
            };
            format!("incomplete and not maximal, as {cause}; the losing one has {losing} so far")
        }
    }
}

fn strategy(scene: &Scene<'_>) -> Option<String> {
    scene.controller.map(|controller| match controller.margin() {
        _ if !scene.game().objective().is_safety() => "follows the layers to the goal".to_owned(),
        Some(margin) => format!("acts within {} of a deadline that has no last safe moment", decimal(margin)),
        None if scene.game().provenance().sensors().is_some() => "decides by readings".to_owned(),
        None if controller.is_most_permissive() && scene.outcome.is_maximal() => "the most permissive one".to_owned(),
        None => "stays inside the winning region".to_owned(),
    })
}
