//! `proved` is always about a model.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::common::{Finished, Scratch};

fn within(scratch: &Scratch, folder: &str, line: &str) -> Finished {
    let mut command = scratch.command(&line.split_whitespace().collect::<Vec<_>>());
    command.current_dir(scratch.path(folder)).output().unwrap().into()
}

fn edit(scratch: &Scratch, file: &str, old: &str, new: &str) {
    let text = scratch.read(file);
    assert!(text.contains(old), "{file} lacks {old}");
    scratch.write(file, text.replace(old, new));
}

#[test]
fn a_certificate_holds_every_setting_that_makes_its_game() {
    let scratch =
        Scratch::with(&["models/first.pha", "models/dock.pha", "models/noisy-tank.pha", "models/thermostat.pha"]);
    scratch.write("a|b \"ü\".pha", scratch.read("first.pha"));
    scratch.write("enveloped.pha", scratch.read("first.pha") + "low = tank.{ $ & level <= 9 };");
    for (words, status, settings) in [
        ("first.pha", 0, "no flag"),
        ("a|b \"ü\".pha;--safe;2*level <= 19 | t < 0", 0, "--safe '2*level <= 19 | t < 0'"),
        ("first.pha;--set;rest=6;--outcomes;chosen;--system;tank", 1, "--system tank --outcomes chosen --set rest=6"),
        ("first.pha;--controllable=;--forbidden;level>9", 1, "--controllable '' --forbidden 'level>9'"),
        ("first.pha;--period;0.5;--commands-per-tick;2", 0, "--period 1/2 --commands-per-tick 2"),
        ("first.pha;--delay;0,0.1;--dwell;1", 0, "--delay 0,1/10 --dwell 1"),
        ("first.pha;--objective;reach;--goal;level>=5", 0, "--objective reach --goal 'level>=5'"),
        ("first.pha;--threshold;rest=1:10;--tolerance;1/2", 0, "--set rest=3"),
        ("first.pha;--as-written;--max-digits;2000", 0, "--as-written --max-digits 2000"),
        ("first.pha;--within;level<=9;--from-initial;--timeout;500", 0, "no flag"),
        ("enveloped.pha;--within;low", 0, "--within low"),
        ("dock.pha;--deadline;least", 0, "--deadline 6"),
        ("noisy-tank.pha;--period;1;--sensor;x=2", 0, "--period 1 --sensor x=2 --scale 1000"),
        ("thermostat.pha;--set;start=21;--cells;auto", 0, "--set start=21 --cells auto"),
    ] {
        let words: Vec<&str> = words.split(';').collect();
        scratch.run(&[&["solve", "--backend=rust", "--certificate=p.smt2"], &words[..]].concat()).expect(status);
        let summary = scratch.line("certify p.smt2").expect(0).stdout;
        let verdict = if status == 0 { "controllable" } else { "uncontrollable" };
        assert!(summary.starts_with("proved: ") && summary.contains(&format!(" of {} is {verdict}", words[0])));
        assert_eq!(summary.lines().nth(1), Some(&format!("  with {settings}")[..]));
    }
}

#[test]
fn the_model_is_found_from_another_folder_and_after_a_move() {
    let scratch = Scratch::with(&["models/first.pha"]);
    for folder in ["project/models", "project/proofs", "bundle"] {
        fs::create_dir_all(scratch.path(folder)).unwrap();
    }
    let moved = |from, to| fs::rename(scratch.path(from), scratch.path(to)).unwrap();
    let found = |folder, file: &str| {
        within(&scratch, folder, &format!("certify {file} --json")).expect(0).json()["model"]["files"].take()
    };
    moved("first.pha", "project/models/first.pha");
    within(&scratch, "project", "solve models/first.pha --certificate proofs/p").expect(0);
    within(&scratch, "project/models", "solve first.pha --certificate ../proofs/q").expect(0);
    moved("project", "work");
    for file in ["p", "q"] {
        assert_eq!(found("", &format!("work/proofs/{file}")), json!(["work/models/first.pha"]));
        assert_eq!(found("work", &format!("proofs/{file}")), json!(["models/first.pha"]));
    }

    let far = scratch.path("bundle/far").display().to_string();
    within(&scratch, "work/models", &format!("solve first.pha --certificate {far}")).expect(0);
    let text = scratch.read("bundle/far");
    assert!(!text.contains("work/") && !text.contains("/models"), "it names a folder that was not typed");
    assert_eq!(found("work/models", &far), json!(["first.pha"]));

    moved("work/proofs/p", "bundle/p");
    moved("work/models/first.pha", "bundle/first.pha");
    assert_eq!(found("", "bundle/p"), json!(["bundle/first.pha"]));
}

#[test]
fn the_command_line_alone_says_which_game_is_meant() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.line("solve first.pha --certificate p").expect(0);
    for flags in ["--set rest=6", "--model first.pha --set rest=6"] {
        assert!(scratch.line(&format!("certify p {flags}")).expect(1).stdout.contains("first.pha with --set rest=6"));
    }
    edit(&scratch, "first.pha", "rest := 2", "rest := 6");
    scratch.line("certify p").expect(1);

    // The claim is true of the game that the edited file names, and the output says which that is.
    edit(&scratch, "p", r#""settings":[]"#, r#""settings":[{"flag":"--set","value":"rest=2"}]"#);
    assert_eq!(scratch.line("certify p --json").expect(0).json()["model"]["settings"], json!(["--set rest=2"]));
    scratch.line("certify p --model first.pha").expect(1);
    edit(&scratch, "p", "--set\"", "--z3\"");
    assert!(scratch.line("certify p").expect(2).stderr.contains("is no setting"));
}

#[test]
fn nothing_is_proved_without_a_model() {
    let stored = ["tests/controller/stored/first.smt2", "tests/controller/stored/first.v2.smt2"];
    let scratch = Scratch::with(&["models/first.pha", stored[0], stored[1]]);
    scratch.line("solve first.pha --certificate p").expect(0);
    let old = scratch.line("certify first.v2.smt2 --model first.pha").expect(0).stdout;
    assert!(old.starts_with("proved: `tank` of first.pha is controllable as written, where time need not pass\n"));

    fs::remove_file(scratch.path("first.pha")).unwrap();
    for (file, is_as_written) in [("p", false), ("first.smt2", true), ("first.v2.smt2", true)] {
        let text = scratch.line(&format!("certify {file}")).expect(3).stdout;
        assert!(text.starts_with("unknown: ") && !text.contains("proved"), "{text}");
        assert_eq!(text.contains("as written"), is_as_written);
        let object = scratch.line(&format!("certify {file} --json")).expect(3).json();
        assert!(object["verdict"] == "unknown" && object["consistent"] == true && object["model"].is_null());
        assert_eq!(object["as_written"], is_as_written);
        assert!(scratch.line(&format!("certify {file} --set rest=6")).expect(2).stderr.contains("needs `--model`"));
    }
}

#[test]
fn a_claim_as_written_says_so_everywhere() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.line("solve first.pha --as-written --certificate p").expect(0);
    assert!(scratch.read("p").contains("\n; as written: "));
    let summary = scratch.line("certify p").expect(0).stdout;
    assert!(summary.lines().next().unwrap().ends_with("as written, where time need not pass"), "{summary}");
    assert_eq!(scratch.line("certify p --json").expect(0).json()["as_written"], true);
}

#[test]
fn a_certificate_cannot_make_certify_wait_for_a_file_or_show_one() {
    let scratch = Scratch::with(&["models/first.pha"]);
    scratch.line("solve first.pha --certificate p").expect(0);
    scratch.write("private", "hunter2 is not a model\n");
    assert!(Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success());
    for (name, status) in [("pipe", 3), ("/dev/zero", 3), (".", 3), ("a{U+001B}[2J{U+000A}proved", 3), ("private", 2)] {
        scratch.write("q", scratch.read("p"));
        edit(&scratch, "q", "[\"first.pha\"]", &format!("[\"{name}\"]"));
        for flag in ["", "--json"] {
            let run = scratch.line(&format!("certify q --timeout 60 {flag}")).expect(status);
            let output = run.stdout + &run.stderr;
            assert!(["hunter2", "\u{1b}", "\nproved", "time limit"].iter().all(|it| !output.contains(it)), "{output}");
        }
    }
}

#[test]
fn a_win_must_bear_the_rounding_that_is_asked_for() {
    let scratch = Scratch::with(&["models/noisy-tank.pha"]);
    let game = "noisy-tank.pha --period 1 --sensor x=2.9";
    let certify = |flags: &str| scratch.line(&format!("certify p --model {game} {flags}"));
    scratch.line(&format!("solve {game} --scale 10000 --certificate p")).expect(0);
    assert_eq!(certify("--scale 20000 --json").expect(0).json()["model"]["scale"], 20000);
    for coarser in ["", "--scale 1"] {
        assert!(certify(coarser).expect(2).stderr.contains("with the rounding"));
    }

    let unrounded = scratch.line(&format!("solve {game} --scale 1 --certificate p")).expect(0);
    assert!(unrounded.stderr.contains("not rounded"));
    for run in [scratch.line("certify p"), certify("")] {
        assert!(run.expect(0).stdout.contains("is controllable, for readings that are not rounded\n"));
    }
    assert!(certify("--json").expect(0).json()["model"]["scale"].is_null());
    certify("--scale 1").expect(2);
}
