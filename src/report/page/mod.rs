//! A game's results as one HTML file that works offline.
//!
//! The page holds the exact regions. Its script slices them and answers clicks in integers of any size. Every part of
//! it has a limit, so that a browser can open the page of any game, and the page says what that leaves out.
//!
//! The script cannot call the kernel, so it has its own exact slicing. Its files share one scope. Tests hold its
//! answers against `query`, its outlines against `plot`, and its play against `explain`.

mod about;
mod chosen_play;
mod data;
mod formulas;
mod graph;
mod opening;
mod parts;
mod play;
mod regions;
mod subject;

pub(crate) use self::about::{About, Constant};
use self::parts::{clipped, part};
pub(crate) use self::play::Play;
use super::markup::{self, Element, tag};
use super::scene::{Scene, note_on_left_out};
use crate::formats::Source;
use crate::limits::{Budget, Stop};

const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("script/exact.js"),
    include_str!("script/slice.js"),
    include_str!("script/elements.js"),
    include_str!("script/view.js"),
    include_str!("script/regions.js"),
    include_str!("script/legend.js"),
    include_str!("script/play.js"),
    include_str!("script/charts.js"),
    include_str!("script/picture.js"),
    include_str!("script/law.js"),
    include_str!("script/answer.js"),
    include_str!("script/location.js"),
    include_str!("script/controls.js"),
);

/// The text of all files together. A file that would go beyond it is only named.
const MOST_SOURCE_BYTES: usize = 1 << 20;
const MOST_WARNINGS: usize = 20;

/// A self-contained HTML page.
pub(crate) fn render(scene: &Scene<'_>, about: &About, play: Option<&Play>, budget: &Budget) -> Result<String, Stop> {
    let (data, left_out) = data::of(scene, about, play, budget)?;
    let heading = |text: &str| tag("h2").text(text);
    let notes = note_on_left_out(scene.outcome).into_iter().chain(left_out).map(|note| format!("note: {note}"));
    let main = tag("main")
        .children(about.headline(scene))
        .children(warnings(&about.warnings))
        .children(notes.map(|note| tag("p").with("class", "warning left-out").text(note)))
        .child(explorer(play.map(|play| play.section(scene.game(), about))))
        .children([heading("The game"), about.facts(scene)])
        .children([heading("Automaton"), graph::figure(scene.game()), tag("div").with("id", "details")])
        .children((!about.sources.is_empty()).then(|| heading("Source")))
        .children(about.note_on_sources())
        .children(sources(&about.sources));
    let scripts = [markup::data("game", &data), markup::code("script", SCRIPT)];
    let title = format!("{}: {}", clipped(scene.game().automaton().name()), scene.outcome.verdict().name());
    Ok(markup::page(&title, tag("body").child(main).children(scripts)))
}

fn warnings(warnings: &[String]) -> impl Iterator<Item = Element> {
    let more = (warnings.len() > MOST_WARNINGS).then(|| format!("{} more warnings", warnings.len() - MOST_WARNINGS));
    let shown = warnings.iter().take(MOST_WARNINGS).map(|warning| clipped(warning.trim_end()));
    shown.chain(more).map(|warning| tag("p").with("class", "warning").text(warning))
}

fn button(id: &str, text: &str, meaning: &str) -> Element {
    part("button", id).with("type", "button").with("title", meaning).with("aria-label", meaning).text(text)
}

/// The places that the script fills, beside the play if there is one.
fn explorer(play: Option<Element>) -> Element {
    let stepper = part("span", "stepper").children([
        button("step-first", "Start", "Go to the start of the play"),
        button("step-back", "‹ Back", "The step before"),
        button("step-on", "Next ›", "The next step"),
    ]);
    let zoom = tag("span").children([
        button("zoom-in", "+", "Zoom in"),
        button("zoom-out", "−", "Zoom out"),
        button("zoom-reset", "Reset", "Reset the window"),
    ]);
    let picture = part("svg", "picture").with("role", "img").with("tabindex", 0);
    let stage = tag("div").with("class", "stage").children([
        tag("noscript").text("The regions need JavaScript."),
        picture,
        tag("div").with("class", "toolbar").children(play.is_some().then_some(stepper)).child(zoom),
    ]);
    // A browser must not put back an earlier choice, which the picture would know nothing of.
    let choice = |id: &str| {
        tag("div").children([tag("label").with("for", id).text(id), part("select", id).with("autocomplete", "off")])
    };
    let hint =
        "Click a state, or type exact values such as 7/3. Drag the picture, or use the arrow keys on it, to pan.";
    let choices = tag("div").with("class", "choices").children(["location", "across", "upward"].map(choice));
    // Whatever changes its height comes after the controls, which must not move under the pointer.
    let controls = tag("div").with("class", "chooser").children([
        part("div", "controls").with("class", "controls"),
        choices,
        part("div", "answer").with("aria-live", "polite"),
    ]);
    let key = tag("div").with("class", "key").children([
        part("div", "legend"),
        part("p", "picture-notes").with("class", "aside"),
        tag("p").with("class", "aside").text(hint),
    ]);
    let parts = [stage, controls, key];
    match play {
        Some(play) => tag("div").with("class", "explorer").children([tag("div").children(parts), play]),
        None => tag("div").with("class", "explorer").children(parts),
    }
}

fn sources(sources: &[Source]) -> impl Iterator<Item = Element> {
    let mut room = MOST_SOURCE_BYTES;
    sources.iter().map(move |source| {
        let left = room.checked_sub(source.text().len());
        room = left.unwrap_or(room);
        let text = left.map_or("This file is too long to show.", |_| source.text());
        tag("details").children([tag("summary").text(source.name()), tag("pre").text(text)])
    })
}
