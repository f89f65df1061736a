//! Runs the commands that the manual shows, and compares what they print.
//!
//! In a `console` block, a line that starts with `$ ` is a command. The lines after it must occur in its output, in that
//! order; `...` stands for lines that are left out. The commands of a page share a folder that has a copy of `models`.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::common::{self, Scratch};

fn commands(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.split("```").next().unwrap().lines() {
            match (line.strip_prefix("$ "), commands.last_mut()) {
                (Some(command), _) => commands.push((command.to_owned(), Vec::new())),
                (None, Some((command, _))) if command.ends_with('\\') => *command += &format!("\n{line}"),
                (None, Some((_, expected))) => expected.push(line),
                (None, None) => panic!("output without a command: {line}"),
            }
        }
    }
    commands
}

fn run_page(name: &str) {
    let (page, scratch) = (fs::read_to_string(common::path(name)).unwrap(), Scratch::with(&[]));
    fs::create_dir(scratch.path("models")).unwrap();
    for model in fs::read_dir(common::path("models")).unwrap().map(Result::unwrap) {
        fs::copy(model.path(), scratch.path("models").join(model.file_name())).unwrap();
    }
    let folder = Path::new(env!("CARGO_BIN_EXE_lha-synth")).parent().unwrap();
    let search_path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let commands = commands(&page);
    assert!(!commands.is_empty(), "{name} shows no command");
    for (command, expected) in commands {
        let script = format!("exec 2>&1\n{}", command.replace("scripts/run ", "lha-synth "));
        let output = Command::new("sh")
            .args(["-c", &script])
            .env("PATH", &search_path)
            .current_dir(scratch.path(""))
            .output()
            .unwrap();
        // The pages show the default back end.
        let text = String::from_utf8_lossy(&output.stdout).replace(" on rust,", " on ppl,");
        assert!(output.status.success() || !expected.is_empty(), "{name}: `{command}` failed:\n{text}");
        let mut lines = text.lines();
        for wanted in
            expected.into_iter().filter(|line| line.trim() != "...").map(|line| line.replace(" on rust,", " on ppl,"))
        {
            assert!(lines.any(|line| line == wanted), "{name}: `{command}` does not print `{wanted}`:\n{text}");
        }
    }
}

#[test]
fn the_readme_is_true() {
    run_page("README.md");
}

#[test]
fn the_page_on_the_command_line_is_true() {
    run_page("docs/command-line.md");
}

#[test]
fn the_page_on_large_games_is_true() {
    run_page("docs/large-games.md");
}

#[test]
fn the_page_on_goals_is_true() {
    run_page("docs/goals.md");
}

#[test]
fn every_link_between_pages_leads_to_a_file() {
    let pages = fs::read_dir(common::path("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([common::path("README.md")]);
    for page in pages.filter(|page| page.extension().is_some_and(|kind| kind == "md")) {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.is_empty() || target.contains("://") || page.with_file_name(target).exists(),
                "{page:?} links to {target}"
            );
        }
    }
}
