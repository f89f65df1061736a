//! No signal leaves a temporary file behind.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::common::{Finished, Scratch};

fn start(scratch: &Scratch, line: &str) -> Child {
    let mut command = scratch.command(&line.split(' ').collect::<Vec<_>>());
    command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

fn send(signal: &str, child: &Child) {
    assert!(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())).status().unwrap().success());
}

fn temporary_sizes(scratch: &Scratch) -> Vec<u64> {
    let entries = fs::read_dir(scratch.path("")).unwrap().flatten();
    let temporary = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(".lha-synth-"));
    temporary.filter_map(|entry| Some(entry.metadata().ok()?.len())).collect()
}

#[test]
fn a_signal_while_a_file_is_written_leaves_it_whole_and_nothing_beside_it() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    let whole = scratch.line("generate truck 50000").expect(0).stdout;
    let endless = "solve endless.pha --backend rust --checkpoint saved --checkpoint-interval 0 --resume --timeout 60";
    for signal in ["INT", "TERM", "HUP"] {
        for line in ["generate truck 50000 -o model", endless] {
            let mut child = start(&scratch, line);
            let mut has_ended = false;
            while !has_ended && temporary_sizes(&scratch).iter().all(|&size| size == 0) {
                has_ended = child.try_wait().unwrap().is_some();
            }
            if !has_ended {
                send(signal, &child);
                send(signal, &child);
            }
            child.wait().unwrap();
            assert_eq!(temporary_sizes(&scratch), [0u64; 0], "{signal} for {line}");
        }
        assert!(scratch.read("model") == whole && scratch.read("saved").ends_with("}\n"));
    }
}

#[test]
fn a_signal_ends_a_run_that_waits_for_the_reader_of_a_pipe() {
    let scratch = Scratch::with(&["models/first.pha"]);
    assert!(Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success());
    for line in ["convert first.pha -o m.xml --cfg pipe", "solve first.pha --winning w --losing pipe"] {
        let mut child = start(&scratch, line);
        while child.try_wait().unwrap().is_none() {
            sleep(Duration::from_millis(300));
            send("TERM", &child);
        }
        assert!(temporary_sizes(&scratch).is_empty() && !scratch.path("m.xml").exists() && !scratch.path("w").exists());
    }
}

#[test]
fn a_hangup_that_is_ignored_stays_so() {
    let scratch = Scratch::with(&["models/first.pha"]);
    // The program has set up its signals by the time that it opens the pipe.
    let script = r#"trap '' HUP; mkfifo pipe; "$0" solve pipe & { kill -HUP $!; cat first.pha; } >pipe; wait $!"#;
    let output =
        Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_lha-synth")]).current_dir(scratch.path("")).output();
    assert!(Finished::from(output.unwrap()).expect(0).stdout.starts_with("controllable"));
}
