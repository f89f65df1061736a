//! Memory that runs out is a stop.

use std::process::Command;

use crate::common::{Finished, Scratch, cube};

fn under(scratch: &Scratch, ulimit: &str, line: &str) -> Finished {
    let script = format!(r#"ulimit {ulimit}; exec "$0" {line}"#);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_lha-synth")]).current_dir(scratch.path("")).output().unwrap().into()
}

#[test]
fn a_limit_of_the_system_ends_a_run_with_json_and_a_checkpoint() {
    for ulimit in ["-v 200000", "-d 40000"] {
        let scratch = Scratch::with(&["tests/games/endless.pha"]);
        let line = "solve endless.pha --as-written --backend rust --checkpoint saved --json --no-region";
        assert_eq!(under(&scratch, ulimit, line).expect(3).json()["stopped_by"], "memory");
        let resumed = scratch.line(&format!("{line} --resume --max-iterations 0")).expect(3).json();
        assert!(resumed["statistics"]["losing_pieces"].as_u64() > Some(100), "{resumed}");
    }
}

#[test]
fn a_run_that_fits_is_not_stopped_by_its_threads() {
    let scratch = Scratch::with(&["models/tanks.pha"]);
    for ulimit in ["-v 200000", "-v 1200000", "-v 4000000", "-d 60000"] {
        under(&scratch, ulimit, "solve tanks.pha --backend rust --threads 64 --no-region").expect(0);
    }
}

/// The system would abort a run that went on for long after its own limit, or up to the system's.
#[test]
fn one_operation_that_runs_away_is_ended_in_time() {
    let scratch = Scratch::with(&[]);
    scratch.write("cube.pha", cube(40));
    for limit in ["", "--max-memory 60M --checkpoint saved"] {
        let run = under(&scratch, "-d 200000", &format!("solve cube.pha --as-written --json {limit}"));
        assert!(matches!(run.status, 1 | 3) && run.json()["stopped_by"] == "memory", "{}", run.stderr);
    }
}
