use std::path::Path;
use std::process::Command;

use crate::common::{self, Finished, Scratch};
use crate::support::{tool, z3};

/// Runs each `$` line of the `console` blocks, and finds the lines after it in its output, in order. A `c` block is
/// saved under the name in its first line.
#[test]
fn the_tutorial_does_what_it_says() {
    let (scratch, mut commands) = (Scratch::with(&["models/tanks.pha"]), 0);
    tool("CC", "cc");
    let programs = Path::new(env!("CARGO_BIN_EXE_lha-synth")).parent().unwrap().to_owned();
    let path =
        std::env::join_paths([programs].into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())));
    let (page, path) = (std::fs::read_to_string(common::path("docs/tutorial.md")).unwrap(), path.unwrap());
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(source) = block.strip_prefix("c\n") {
            scratch.write(source.split_whitespace().nth(1).unwrap(), source);
        }
        for example in block.strip_prefix("console").into_iter().flat_map(|block| block.split("\n$ ").skip(1)) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let mut shell = Command::new("sh");
            shell.args(["-c", line]).current_dir(scratch.path("")).env("PATH", &path).env("LHA_SYNTH_Z3", z3());
            let is_no = shown.starts_with("uncontrollable") || shown.starts_with("not winning");
            let finished = Finished::from(shell.output().unwrap()).expect(is_no.into());
            let mut printed = finished.stdout.lines();
            for expected in shown.lines() {
                let found = printed
                    .any(|it| expected.split_once("...").map_or(it == expected, |(start, _)| it.starts_with(start)));
                assert!(found, "`{line}` does not print `{expected}`:\n{}", finished.stdout);
            }
            commands += 1;
        }
    }
    assert!(commands >= 10);
}
