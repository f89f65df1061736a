//! Runs the commands that the manual shows, and compares what they print.
//!
//! In a `console` block, a line that starts with `$ ` is a command. The lines after it must occur in its output, in that
//! order; `...` stands for lines, or the rest of a line, that are left out. Any other block whose first line is a
//! comment with only a file's name is saved as that file. The commands of a page share a folder with a copy of `models`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{self, Scratch};

/// The commands of a `console` block, each with the lines that it prints.
fn commands(block: &str) -> Vec<(String, Vec<&str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for line in block.lines() {
        match (line.strip_prefix("$ "), commands.last_mut()) {
            (Some(command), _) => commands.push((command.to_owned(), Vec::new())),
            (None, Some((command, _))) if command.ends_with('\\') => *command += &format!("\n{line}"),
            (None, Some((_, expected))) => expected.push(line),
            (None, None) => panic!("output without a command: {line}"),
        }
    }
    commands
}

fn file_name(block: &str) -> Option<&str> {
    match block.lines().next()?.split(' ').collect::<Vec<_>>()[..] {
        ["//", name] | ["/*", name, "*/"] if name.contains('.') => Some(name),
        _ => None,
    }
}

fn run_page(name: &str) {
    let (page, scratch) = (fs::read_to_string(common::path(name)).unwrap(), Scratch::with(&[]));
    assert!(Command::new("cp").arg("-r").arg(common::path("models")).arg(scratch.path("")).status().unwrap().success());
    assert!(page.contains("```console\n$ "), "{name} shows no command");
    for (language, block) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        if language == "console" {
            commands(block).iter().for_each(|(command, expected)| run_command(name, &scratch, command, expected));
        } else if let Some(file) = file_name(block) {
            scratch.write(file, block);
        }
    }
}

fn run_command(page: &str, scratch: &Scratch, command: &str, expected: &[&str]) {
    let folder = Path::new(env!("CARGO_BIN_EXE_lha-synth")).parent().unwrap();
    let search_path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let script = format!("exec 2>&1\n{}", command.replace("scripts/run ", "lha-synth "));
    let mut shell = Command::new("sh");
    let output = shell.args(["-c", &script]).env("PATH", search_path).current_dir(scratch.path("")).output().unwrap();
    // The pages show the default back end.
    let on_ppl = |text: &str| text.replace(" on rust,", " on ppl,");
    let text = on_ppl(&String::from_utf8_lossy(&output.stdout));
    let status = match expected.first().and_then(|line| line.split(':').next()) {
        None | Some("controllable" | "safe" | "proved" | "winning") => Some(0),
        Some("uncontrollable") if !command.contains('|') => Some(1),
        Some(_) => None,
    };
    assert!(status.is_none() || status == output.status.code(), "{page}: `{command}` has another status:\n{text}");
    let mut lines = text.lines();
    for wanted in expected.iter().filter(|line| line.trim() != "...").map(|line| on_ppl(line)) {
        let is_it = |line: &str| wanted.strip_suffix("...").map_or(line == wanted, |start| line.starts_with(start));
        assert!(lines.any(is_it), "{page}: `{command}` does not print `{wanted}`:\n{text}");
    }
}

#[test]
fn the_tutorial_is_true() {
    run_page("docs/tutorial.md");
}

#[test]
fn the_guide_to_modelling_is_true() {
    run_page("docs/modelling.md");
}

#[test]
fn the_recipes_are_true() {
    run_page("docs/recipes.md");
}

#[test]
fn the_recipes_quote_their_models() {
    let page = fs::read_to_string(common::path("docs/recipes.md")).unwrap();
    for recipe in page.split("\n## ").skip(1) {
        let file = recipe.split("](../").nth(1).unwrap().split(')').next().unwrap();
        let model = fs::read_to_string(common::path(file)).unwrap();
        for quoted in recipe.split("```\n").nth(1).unwrap().split("...\n") {
            assert!(model.contains(quoted), "{file} lacks\n{quoted}");
        }
    }
}

#[test]
fn the_reference_opens_with_true_examples() {
    ["docs/formats.md", "docs/slips.md", "docs/scripts.md", "docs/semantics.md", "docs/verification.md"]
        .into_iter()
        .for_each(run_page);
}

#[test]
fn the_readme_is_true() {
    run_page("README.md");
}

#[test]
fn the_pages_on_the_command_line_are_true() {
    ["docs/command-line.md", "docs/json.md", "docs/thresholds.md", "docs/enumerate.md"].into_iter().for_each(run_page);
}

#[test]
fn the_page_on_large_games_is_true() {
    run_page("docs/large-games.md");
}

#[test]
fn the_page_on_controls_is_true() {
    run_page("docs/controls.md");
}

#[test]
fn the_page_on_teams_is_true() {
    run_page("docs/teams.md");
}

#[test]
fn the_page_on_declarations_is_true() {
    run_page("docs/language.md");
}

#[test]
fn the_pages_on_controllers_are_true() {
    ["docs/controllers.md", "docs/simulation.md", "docs/explanations.md", "docs/certificates.md"]
        .into_iter()
        .for_each(run_page);
}

#[test]
fn the_pages_on_timing_and_sensors_are_true() {
    ["docs/timing.md", "docs/sensors.md", "docs/combinations.md"].into_iter().for_each(run_page);
}

#[test]
fn the_guide_to_real_plants_is_true() {
    run_page("docs/real-plants.md");
}

#[test]
fn the_page_on_code_is_true() {
    run_page("docs/code.md");
}

#[test]
fn the_pages_on_pictures_are_true() {
    ["docs/pictures.md", "docs/generate.md"].into_iter().for_each(run_page);
}

#[test]
fn the_page_on_time_is_true() {
    run_page("docs/time.md");
}

#[test]
fn the_page_on_goals_is_true() {
    run_page("docs/goals.md");
}

#[test]
fn the_page_on_sampled_games_is_true() {
    run_page("docs/sampled.md");
}

/// The names by which links lead to the headings of a page.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let kept = heading.trim().chars().filter(|letter| letter.is_alphanumeric() || " -_".contains(*letter));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    page.lines().filter(|line| line.starts_with('#')).map(|line| anchor(line.trim_start_matches('#'))).collect()
}

#[test]
fn every_link_between_pages_leads_to_a_file_and_a_heading() {
    let pages = fs::read_dir(common::path("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain(["README.md", "CHANGELOG.md"].map(common::path));
    for page in pages.filter(|page| page.extension().is_some_and(|kind| kind == "md")) {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let link = link.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').map_or((link, None), |(file, anchor)| (file, Some(anchor)));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has = |anchor: &str| anchors(&fs::read_to_string(&target).unwrap()).iter().any(|it| it == anchor);
            assert!(target.exists() && anchor.is_none_or(has), "{page:?} links to {link}");
        }
    }
}
