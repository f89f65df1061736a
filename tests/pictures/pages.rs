//! Making reports, and holding them against the program's other answers.

use std::process::Command;

use serde_json::Value;

use crate::browser::Page;
use crate::common::{Finished, Scratch};

/// Solves with these arguments in a folder, and opens the report.
pub fn report(scratch: &Scratch, arguments: &[&str]) -> Option<Page> {
    let finished = scratch.run(&[&["solve"], arguments, &["--backend", "rust", "--report", "report.html"]].concat());
    assert_ne!(finished.status, 2, "{}", finished.stderr);
    Page::open(&scratch.read("report.html"))
}

/// The same, for a model of the repository and flags without blanks in them.
pub fn report_on(file: &str, flags: &str) -> Option<(Scratch, Page)> {
    let (scratch, name) = (Scratch::with(&[file]), file.rsplit('/').next().unwrap());
    let page = report(&scratch, &[name].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>())?;
    Some((scratch, page))
}

/// Runs a command from a page as a reader would: in a shell.
pub fn in_shell(scratch: &Scratch, command: &str) -> Finished {
    let script = format!("\"$0\" {}", command.strip_prefix("lha-synth ").unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lha-synth")]).current_dir(scratch.path("")).output().unwrap().into()
}

pub fn has(list: &Value, text: &str) -> bool {
    list.as_array().unwrap().contains(&text.into())
}

/// Holds the page's answers against those of `query`, and returns them.
pub fn agree_with_query<'a>(scratch: &Scratch, answers: &'a Value) -> &'a [Value] {
    let answers = answers.as_array().unwrap();
    scratch.write(
        "states",
        answers.iter().map(|answer| answer["state"].as_str().unwrap().to_owned() + "\n").collect::<String>(),
    );
    let lines = scratch.line("query c.json --backend rust --states states --json").stdout;
    assert_eq!(lines.lines().count(), answers.len());
    for (answer, line) in answers.iter().zip(lines.lines()) {
        let query: Value = serde_json::from_str(line).unwrap();
        let labels: Value =
            query["permitted"].as_array().unwrap().iter().map(|command| command["label"].clone()).collect();
        assert_eq!(query["winning"], answer["outcome"] == "winning", "{answer}");
        assert_eq!(query["arrived"] == true, answer["has_arrived"], "{answer}");
        if query["arrived"] != true {
            assert_eq!((&query["may_wait"], &labels), (&answer["may_wait"], &answer["permitted"]), "{answer}");
        }
    }
    answers
}
