//! A game's results as one HTML file that works offline.
//!
//! The page holds the exact regions. Its script slices them and answers clicks in integers of any size.

mod data;
mod graph;

use nnc_polyhedra::Polyhedron;

use super::markup::{self, Element, tag};
use super::plot::window::decimal;
use crate::controller::Controller;
use crate::formats::Source;
use crate::geometry::States;
use crate::limits::{Budget, Stop};
use crate::synthesis::{Outcome, Verdict};
use crate::transform::Timing;

const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("exact.js"),
    include_str!("slice.js"),
    include_str!("picture.js"),
    include_str!("explorer.js")
);

/// A longer file is only named.
const LONGEST_SOURCE: usize = 1 << 20;

/// The page for an outcome: its verdict, the `warnings`, the automaton, the regions, and the text of the `sources`.
///
/// With a `controller` of that outcome, it also shows where to act and what is permitted.
///
/// ```
/// use lha_synth::limits::Budget;
/// use lha_synth::controller::Controller;
/// use lha_synth::experiments::families;
/// use lha_synth::formats::{self, LoadOptions, Source};
/// use lha_synth::polyhedra::Poly;
/// use lha_synth::report::page;
/// use lha_synth::synthesis::{Options, solve};
///
/// let sources = [Source::new("tank.pha", families::tanks(1).unwrap())];
/// let outcome = solve::<Poly>(&formats::load_sources(&sources, &LoadOptions::default())?.game()?, &Options::default())?;
/// let controller = Controller::extract(outcome.solution().unwrap(), None, &Budget::default())?;
/// assert!(page::render(&outcome, Some(&controller), &sources, &[]).starts_with("<!DOCTYPE html>"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn render<P: Polyhedron>(
    outcome: &Outcome<P>,
    controller: Option<&Controller<P>>,
    sources: &[Source],
    warnings: &[String],
) -> String {
    Budget::unlimited(|budget| render_within(outcome, controller, None, sources, warnings, budget))
}

/// [`render`] under limits.
pub(crate) fn render_within<P: Polyhedron>(
    outcome: &Outcome<P>,
    controller: Option<&Controller<P>>,
    bands: Option<&States<P>>,
    sources: &[Source],
    warnings: &[String],
    budget: &Budget,
) -> Result<String, Stop> {
    let (game, verdict) = (outcome.arena().game(), outcome.verdict());
    let success = format!("The controller can {} from every initial state.", game.objective().task());
    let (tone, meaning) = match verdict {
        Verdict::Controllable if !game.objective().is_safety() => ("good", success.as_str()),
        Verdict::Controllable => ("good", "The controller can stay safe for ever from every initial state."),
        Verdict::Uncontrollable => {
            ("bad", "From some initial state the environment wins, whatever the controller does.")
        }
        Verdict::Unknown => ("open", "No initial state is known to lose, but the run did not finish."),
    };
    let badge = tag("span").with("id", "verdict").with("class", format_args!("badge {tone}")).text(verdict.name());
    let heading = |text: &str| tag("h2").text(text);
    let main = tag("main")
        .children([tag("h1").text(game.automaton().name()).child(badge), tag("p").text(meaning)])
        .child(facts(outcome, controller))
        .children(warnings.iter().map(|warning| tag("p").with("class", "warning").text(warning.trim_end())))
        .children([heading("Regions"), explorer(), heading("Automaton"), graph::figure(game)])
        .child(tag("div").with("id", "details"))
        .children((!sources.is_empty()).then(|| heading("Source")))
        .children(sources.iter().map(source));
    let scripts =
        [markup::data("game", &data::of(outcome, controller, bands, budget)?), markup::code("script", SCRIPT)];
    let title = format!("{}: {}", game.automaton().name(), verdict.name());
    Ok(markup::page(&title, tag("body").child(main).children(scripts)))
}

fn facts<P: Polyhedron>(outcome: &Outcome<P>, controller: Option<&Controller<P>>) -> Element {
    let game = outcome.arena().game();
    let automaton = game.automaton();
    let labels: Vec<&str> = game.controllable().iter().map(|&label| automaton.labels()[label].as_str()).collect();
    let count = |number: usize, noun: &str| format!("{number} {noun}{}", if number == 1 { "" } else { "s" });
    let sizes = [
        count(automaton.dimension(), "variable"),
        count(automaton.locations().len(), "location"),
        count(automaton.edges().len(), "transition"),
    ];
    let losing = count(outcome.known().losing.piece_count(), "convex piece");
    let regions = match outcome {
        Outcome::Solved(solution) if solution.is_maximal() => {
            format!("exact and complete; the losing one has {losing}")
        }
        Outcome::Solved(_) => "the winning one is enough for the initial states, but perhaps not maximal".to_owned(),
        Outcome::Stopped(partial) => {
            let cause = partial.stop().map_or("an initial state was lost".to_owned(), |stop| stop.to_string());
            format!("incomplete, as {cause}; the losing one has {losing} so far")
        }
    };
    let strategy = controller.map(|controller| match controller.margin() {
        _ if !game.objective().is_safety() => "follows the layers to the goal".to_owned(),
        Some(margin) => format!("acts within {} of a deadline that has no last safe moment", decimal(margin)),
        None if controller.is_most_permissive() => "the most permissive one".to_owned(),
        None => "stays inside the winning region".to_owned(),
    });
    let rows = [
        ("Lost state", outcome.lost_initial_state().map(|state| state.display(automaton).to_string())),
        ("Game", Some(sizes.join(", "))),
        ("Objective", (!game.objective().is_safety()).then(|| game.objective().to_string())),
        ("Deadline", game.provenance().deadline().map(ToString::to_string)),
        ("Timing", Some(Timing::of(game)).filter(|timing| *timing != Timing::default()).map(|it| it.to_string())),
        ("Sensors", game.provenance().sensors().map(|sensors| sensors.describe_with_rounding(automaton))),
        ("Commands", Some(if labels.is_empty() { "none".to_owned() } else { labels.join(", ") })),
        ("Regions", Some(regions)),
        ("Controller", strategy),
    ];
    let row = |(name, value): (&str, Option<String>)| {
        Some(tag("tr").children([tag("th").text(name), tag("td").text(value?)]))
    };
    tag("table").with("class", "facts").children(rows.into_iter().filter_map(row))
}

/// The places that the script fills.
fn explorer() -> Element {
    let part = |name, id: &str| tag(name).with("id", id);
    let choice =
        |id: &str, text: &str| [tag("label").with("for", id).text(text), part("select", id).with("class", "wide")];
    let buttons =
        [("zoom-in", "+", "Zoom in"), ("zoom-out", "−", "Zoom out"), ("zoom-reset", "Reset", "Reset the window")];
    let buttons = buttons.map(|(id, text, title)| part("button", id).with("title", title).text(text));
    let controls = part("div", "controls")
        .with("class", "controls")
        .children(
            [("location", "location"), ("across", "across"), ("upward", "upward")]
                .into_iter()
                .flat_map(|(id, text)| choice(id, text)),
        )
        .children([tag("label").text("zoom"), tag("div").with("class", "wide").children(buttons)]);
    let hint = "Click a state, or type exact values such as 7/3.";
    let picture = part("svg", "picture").with("role", "img").with("aria-label", "The regions of the chosen location");
    tag("div").with("class", "explorer").children([
        tag("div").children([tag("noscript").text("The regions need JavaScript."), picture, part("div", "legend")]),
        tag("div").children([
            controls,
            tag("p").with("class", "aside").text(hint),
            part("div", "answer").with("aria-live", "polite"),
        ]),
    ])
}

fn source(source: &Source) -> Element {
    let text = if source.text().len() <= LONGEST_SOURCE { source.text() } else { "This file is too long to show." };
    tag("details").children([tag("summary").text(source.name()), tag("pre").text(text)])
}
