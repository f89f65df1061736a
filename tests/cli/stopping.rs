//! Limits, signals and checkpoints.

use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::common::{Finished, Scratch};

fn start(scratch: &Scratch, line: &str) -> Child {
    let mut command = scratch.command(&line.split(' ').collect::<Vec<_>>());
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn each_limit_ends_an_endless_run_as_unknown_and_writes_no_region() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    let mut limits = vec![("--timeout 0.2", "timeout"), ("--max-iterations 5", "iterations")];
    limits.extend(cfg!(target_os = "linux").then_some(("--max-memory 1M", "memory")));
    for (limit, name) in limits {
        scratch.write("l", "earlier");
        let run = scratch.line(&format!("solve endless.pha --winning w --losing l --json {limit}")).expect(3);
        let object = run.json();
        assert!(
            object["complete"] == false && object["verdict"] == "unknown" && object["stopped_by"] == name,
            "{object}"
        );
        assert!(object.get("winning").is_none() && object.get("losing").is_none());
        assert!(!scratch.path("w").exists() && scratch.read("l") == "earlier");
    }
    assert!(scratch.line("solve endless.pha --max-iterations 1").expect(3).stderr.contains("--from-initial"));
    assert!(scratch.line("solve endless.pha --from-initial").expect(0).stdout.contains("perhaps not maximal"));
}

#[test]
fn a_stopped_run_that_has_lost_an_initial_state_is_uncontrollable() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    scratch.write("lost.pha", scratch.read("endless.pha").replace("1/2", "3"));
    let object = scratch.line("solve lost.pha --max-iterations 9 --json").expect(1).json();
    assert!(object["complete"] == false && object["lost_initial_state"]["values"]["x"] == "3", "{object}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_verdict_is_said_even_if_a_limit_keeps_a_file_back() {
    let scratch = Scratch::with(&["tests/games/endless.pha"]);
    scratch.write("lost.pha", scratch.read("endless.pha").replace("1/2", "3")).write("w", "earlier");
    let object = scratch.line("solve lost.pha --max-iterations 9 --winning w --json").expect(3).json();
    assert_eq!(object["verdict"], "uncontrollable");
    assert_eq!(object["not_written"], json!([{ "file": "w", "stopped_by": "iterations" }]));

    // The unsafe states are found at once, and the winning region is what lies between them all.
    let variables = Vec::from_iter((0..60).map(|number| format!("x{number}")));
    let all = |each: fn(&String) -> String| variables.iter().map(each).collect::<Vec<_>>().join(" & ");
    let corners = Vec::from_iter(variables.chunks(2).map(|pair| format!("p & {} > 1 & {} > 1", pair[0], pair[1])));
    let model = format!(
        "automaton m contr_var: {}; loc p: while true wait {{ {} }} initially: p & {}; end forbidden = m.{{ {} }};",
        variables.join(", "),
        all(|x| format!("{x}' == 0")),
        all(|x| format!("{x} == 0")),
        corners.join(", "),
    );
    let line = "solve wide.pha --as-written --backend rust --threads 1 --max-memory 50M";
    let text = scratch.write("wide.pha", model).line(&format!("{line} --winning w")).expect(3);
    assert!(text.stdout.starts_with("controllable") && text.stderr.contains("w is not written: the memory limit"));
    let object = scratch.line(&format!("{line} --winning w --json")).expect(3).json();
    assert_eq!((&object["verdict"], &object["not_written"][0]["file"]), (&json!("controllable"), &json!("w")));
    assert_eq!(scratch.read("w"), "earlier");
}

#[test]
#[cfg(feature = "ppl")]
fn a_limit_ends_even_one_endless_operation() {
    let scratch = Scratch::with(&[]);
    scratch.write("cube.pha", crate::common::cube(40));
    assert_eq!(
        scratch.line("solve cube.pha --backend ppl --timeout 0.3 --json").expect(3).json()["stopped_by"],
        "timeout"
    );
}

#[test]
fn a_signal_ends_the_run_with_a_checkpoint() {
    for signal in ["INT", "TERM"] {
        let scratch = Scratch::with(&["tests/games/endless.pha"]);
        let child = start(
            &scratch,
            "solve endless.pha --checkpoint saved --checkpoint-interval 0.05 --winning w --timeout 120",
        );
        while !scratch.path("saved").exists() {
            sleep(Duration::from_millis(10));
        }
        assert!(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())).status().unwrap().success());
        let run = Finished::from(child.wait_with_output().unwrap()).expect(3);
        assert!(run.stdout.contains("interrupted") && !scratch.path("w").exists(), "{}", run.stdout);
        let resumed =
            scratch.line("solve endless.pha --checkpoint saved --resume --max-iterations 0 --json").expect(3).json();
        assert!(resumed["statistics"]["losing_pieces"].as_u64() > Some(1), "{resumed}");
    }
}

#[test]
fn a_run_that_is_killed_and_resumed_gives_the_same_region() {
    let (scratch, mut rng) = (Scratch::with(&["models/tanks.pha", "models/truck.pha"]), ChaCha8Rng::seed_from_u64(1));
    let line = "solve tanks.pha --backend rust --checkpoint saved --checkpoint-interval 0 --resume --losing resumed";
    for _ in 0..12 {
        let mut child = start(&scratch, line);
        sleep(Duration::from_millis(rng.random_range(0..60)));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    scratch.line(line).expect(0);
    scratch.line("solve tanks.pha --backend rust --losing whole").expect(0);
    scratch.line("compare tanks.pha whole resumed --backend rust").expect(0);

    let saved = scratch.read("saved");
    assert!(scratch.line("solve truck.pha --checkpoint saved --resume").expect(2).stderr.contains("another game"));
    assert!(scratch.line("solve tanks.pha --checkpoint saved").expect(2).stderr.contains("--resume"));
    assert_eq!(scratch.read("saved"), saved);
}
