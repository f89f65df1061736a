use serde_json::json;

use crate::common::Scratch;
use crate::support::z3;

const ZENO: &str = "automaton m contr_var: x; synclabs: act; loc p: while x >= 0 wait { x' == 1 };
    when true sync act goto p; initially: p & x == 0; end controllable: act; safe = m.{ p & x <= 1 };";

fn with_controller(game: &str) -> Scratch {
    let scratch = Scratch::with(&[&format!("tests/games/{game}.pha")]);
    scratch.line(&format!("solve {game}.pha --controller c.json")).expect(0);
    scratch
}

#[test]
fn query_answers_in_text_and_json_and_by_its_status() {
    let scratch = with_controller("deadline");
    let text = scratch.line("query c.json --state run,x=2").expect(0).stdout;
    assert_eq!(text, "winning: run & x == 2\n  may wait   yes, for 29/20 at worst\n  permitted  stop (to halted)\n");
    let object = scratch.line("query c.json --state run,x=4.95 --json --backend rust").expect(0).json();
    assert_eq!((&object["may_wait"], &object["decision"]["label"]), (&json!(false), &json!("stop")));
    scratch.write("states", "run & x == 0\r\n\r\nrun & x == 5\r\n");
    assert_eq!(scratch.line("query c.json --states states --json").expect(1).stdout.lines().count(), 2);
    scratch.write("states", "run & x == 0\nrun & y == 5\n");
    assert!(scratch.line("query c.json --states states").expect(2).stderr.contains("states:2: `y` is no variable"));
    assert!(scratch.line("query deadline.pha --state run,x=0").expect(2).stderr.contains("not a usable controller"));
}

#[test]
fn simulate_writes_traces_and_no_command_asks_a_damaged_controller() {
    let scratch = with_controller("heater");
    scratch.line("simulate c.json --runs 2 --steps 5 --trace t.csv --decimals 2").expect(0);
    let table = scratch.read("t.csv");
    assert!(
        table.starts_with("run,step,time,event,label,location,temp,t,w\n0,0,0.00,start,,cooling,21.00,0.00,0.00\n")
    );
    assert_eq!(table.lines().count(), 13);
    let object = scratch.line("simulate c.json --steps 5 --seed 9 --trace - --format json").expect(0).json();
    assert_eq!((&object["runs"][0]["ending"], &object["runs"][0]["seed"]), (&json!("completed"), &json!("9")));

    let mut file: serde_json::Value = serde_json::from_str(&scratch.read("c.json")).unwrap();
    file["locations"][0]["wait"] = json!([[]]);
    file["locations"][0]["must_act"] = json!([]);
    scratch.write("damaged.json", file.to_string());
    for line in ["simulate damaged.json", "query damaged.json --state cooling,temp=21,t=0,w=0"] {
        assert!(scratch.line(line).expect(2).stderr.contains("not safe"));
    }
    assert!(!scratch.path("c.c").exists());
}

#[test]
fn both_exported_models_are_read_back_and_proved_safe() {
    for game in ["reactor", "heater"] {
        let scratch = with_controller(game);
        for model in ["loop.pha", "loop.xml"] {
            scratch.line(&format!("export c.json -o {model}")).expect(0);
            scratch.line(&format!("verify {model}")).expect(0);
        }
        assert!(scratch.line("export c.json -o loop.txt").expect(2).stderr.contains("--format"));
        assert!(scratch.line("export c.json --format c -o c.json").expect(2).stderr.contains("also an input"));
    }
}

#[test]
fn a_no_is_shown_explained_and_certified_even_if_the_run_stopped() {
    let scratch = Scratch::with(&["tests/games/crossing.pha"]);
    let summary = scratch.line("solve crossing.pha --no-region").expect(1).stdout;
    assert!(summary.contains("lost state") && summary.contains("wins for 535 <= notice <= 1000"), "{summary}");
    assert_eq!(scratch.line("solve crossing.pha --json").json()["parameters"]["good"], "535 <= notice <= 1000");
    assert!(scratch.line("explain crossing.pha --from-initial").expect(1).stdout.ends_with("this state is unsafe\n"));
    assert!(scratch.line("explain crossing.pha --json").json()["run"]["steps"][0]["commands"].is_array());
    scratch.line("explain crossing.pha --state idle,d=2000,angle=90,notice=535").expect(0);
    scratch.line("explain crossing.pha --state idle,d=2000,angle=90,notice=534.9").expect(1);

    z3();
    let stopped = scratch.line("solve crossing.pha --from-initial --certificate no.smt2 --controller c.json").expect(1);
    assert!(stopped.stderr.contains("c.json is not written") && stopped.stdout.contains("the verdict alone"));
    assert_eq!(scratch.line("certify no.smt2 --json").expect(0).json()["verdict"], "proved");
}

#[test]
fn a_timeout_does_not_take_away_the_proof_of_a_no() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m contr_var: x; synclabs: up; loc p: while true wait { x' == 0 };
         when true sync up do { x' == x + 1 } goto p; initially: p & x == 0; end forbidden = m.{ p & x == 2 };",
    );
    z3();
    assert!(
        scratch
            .line("solve m.pha --backend rust --complete --timeout 1 --certificate no.smt2")
            .expect(1)
            .stdout
            .contains("time limit")
    );
    scratch.line("certify no.smt2").expect(0);
}

#[cfg(unix)]
#[test]
fn certify_believes_only_a_solver_that_proves_each_obligation() {
    let scratch = Scratch::with(&["tests/controller/stored/first.smt2"]);
    let first = scratch.read("first.smt2").split('"').nth(1).unwrap().to_owned();
    for (name, script, status) in [
        ("silent", String::new(), 2),
        ("hasty", format!("echo '{first}'; echo unsat"), 2),
        ("doubtful", format!("echo '{first}'; echo unknown"), 3),
        ("contrary", format!("echo '{first}'; echo sat"), 1),
    ] {
        // Written by another process, since a file that this one holds open cannot be run.
        scratch.write("script", format!("#!/bin/sh\n{script}\n"));
        let mut install = std::process::Command::new("install");
        assert!(install.arg(scratch.path("script")).arg(scratch.path(name)).status().unwrap().success());
        scratch.line(&format!("certify first.smt2 --z3 ./{name}")).expect(status);
    }
    let missing = scratch.command(&["certify", "first.smt2"]).env("LHA_SYNTH_Z3", "./absent").output().unwrap();
    assert!(crate::common::Finished::from(missing).expect(2).stderr.contains("cannot run ./absent"));
}

#[test]
fn as_written_ill_formed_games_warn_and_strict_refuses_them_before_writing() {
    let scratch = Scratch::with(&["tests/games/heater.pha", "tests/games/corridor.pha"]);
    scratch.write("zeno.pha", ZENO);
    assert!(scratch.line("solve zeno.pha --as-written").expect(0).stderr.contains("warning: the cycle p -(act)-> p"));
    assert!(
        scratch.line("solve corridor.pha --as-written").expect(0).stderr.contains("letting time stop, as from p &")
    );
    for game in ["zeno", "corridor"] {
        scratch.line(&format!("solve {game}.pha --as-written --strict --winning w.pha")).expect(2);
        assert!(!scratch.path("w.pha").exists());
    }
    assert_eq!(scratch.line("solve zeno.pha --strict --dwell 0.5").expect(1).stderr, "");
    assert_eq!(scratch.line("solve heater.pha --strict --backend rust").expect(0).stderr, "");
    for flag in ["--period 0", "--delay 1", "--delay 2,1", "--delay -1,1", "--dwell -1", "--margin 0", "--period 1,5"] {
        scratch.line(&format!("solve heater.pha {flag}")).expect(2);
    }
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text_in_a_trace() {
    let scratch = Scratch::with(&[]);
    scratch.write("m.cfg", "system = m\ninitially = \"x == 0 & y == 0\"\nforbidden = \"x < 0\"\n").write(
        "m.xml",
        r#"<sspaceex><component id="m"><param name="x" type="real"/><param name="y" type="real"/>
           <location id="1" name="=1+2"><flow>x' == 1 &amp; y' == 1</flow></location></component></sspaceex>"#,
    );
    scratch.line("solve m.xml --controller c.json").expect(0);
    scratch.line("simulate c.json --steps 2 --trace t.csv").expect(0);
    assert!(scratch.read("t.csv").contains(",start,,'=1+2,0,0"), "{}", scratch.read("t.csv"));
    scratch.line("plot m.xml --trace t.csv --out p.svg").expect(0);
}

#[test]
fn certify_says_which_verdict_is_proved_of_which_game() {
    let scratch = Scratch::with(&["models/first.pha", "tests/controller/stored/first.smt2"]);
    z3();
    scratch.line("solve first.pha --period 1 --set rest=1 --certificate p.smt2").expect(0);
    let line = "certify p.smt2 --model first.pha --period 1 --set rest=1";
    let summary = scratch.line(line).expect(0).stdout;
    assert!(
        summary.starts_with("proved: `tank` of first.pha is controllable\n  with --set rest=1 --period 1\n"),
        "{summary}"
    );
    let model = &scratch.line(&format!("{line} --json")).expect(0).json()["model"];
    assert_eq!((&model["verdict"], &model["period"]), (&json!("controllable"), &json!("1")));

    let refuted = scratch.line("certify p.smt2 --model first.pha --period 1 --set rest=6 --json").expect(1).json();
    assert!(refuted["model"]["verdict"].is_null() && refuted["values"]["level"].is_string());
    assert!(scratch.line("certify p.smt2 --model first.pha").expect(2).stderr.contains("does not fit the game"));
    assert!(scratch.line("certify first.smt2 --model first.pha --json").expect(2).json()["error"].is_string());
    assert_eq!(scratch.line(&format!("{line} --timeout 0 --json")).expect(3).json()["verdict"], "unknown");
}

#[test]
fn a_warning_travels_with_the_controller_and_the_certificate() {
    let scratch = Scratch::with(&["tests/games/corridor.pha"]);
    z3();
    scratch
        .write("zeno.pha", ZENO)
        .line("solve zeno.pha --as-written --controller c.json --certificate p.smt2")
        .expect(0);
    for (line, status) in [
        ("query c.json --state x=0 --json", 0),
        ("simulate c.json --trace - --format json", 1),
        ("explain zeno.pha --as-written --json", 0),
        ("certify p.smt2 --json", 0),
        ("certify p.smt2 --model zeno.pha --as-written --json", 0),
    ] {
        let run = scratch.line(line).expect(status);
        assert!(run.stderr.contains("(Zeno)") && run.json()["warnings"][0]["kind"] == "zeno", "{line}");
    }
    assert!(scratch.line("simulate c.json").expect(1).stdout.starts_with("zeno: the run with seed 0 is safe only"));
    assert!(scratch.line("export c.json --format c").expect(2).stderr.contains("as-written"));
}

#[test]
fn query_reads_a_trace_and_standard_input() {
    let scratch = with_controller("heater");
    scratch.line("simulate c.json --steps 9 --trace t.csv").expect(0);
    let from_file = scratch.line("query c.json --states t.csv --json").expect(0).stdout;
    let mut command = scratch.command(&["query", "c.json", "--states", "-", "--json"]);
    let piped = command.stdin(std::fs::File::open(scratch.path("t.csv")).unwrap()).output().unwrap();
    assert_eq!(
        (crate::common::Finished::from(piped).expect(0).stdout, from_file.lines().count()),
        (from_file.clone(), 10)
    );
}

#[test]
fn sensors_reach_the_proof_the_trace_the_picture_and_the_code() {
    let scratch = Scratch::with(&["models/noisy-tank.pha"]);
    let flags = "noisy-tank.pha --period 1 --sensor x=2.9";
    let solve = format!("solve {flags} --scale 100 --controller c.json --certificate p.smt2 --json");
    assert_eq!(scratch.line(&solve).expect(0).json()["sensors"]["tolerances"]["x"], "581/200");

    let certify = |flags: &str| scratch.line(&format!("certify p.smt2 --z3 {} --model {flags}", z3().display()));
    assert!(certify(flags).expect(0).stdout.contains("a reading at each tick: x within 581/200"));
    assert!(certify("noisy-tank.pha --period 1").expect(2).stderr.contains("the game has none"));

    let trace = scratch.line("simulate c.json --steps 3 --trace -").expect(0).stdout;
    let is_read: Vec<bool> = trace.lines().skip(1).map(|row| !row.ends_with(',')).collect();
    assert!(trace.lines().next().unwrap().ends_with(",reading of x") && is_read[..2] == [false, true]);

    assert!(scratch.line(&format!("plot {flags}")).expect(0).stdout.contains("since_tick"));
    assert!(scratch.line("export c.json --format c").expect(0).stdout.contains("#define TANK_SCALE 100\n"));
    assert!(scratch.line("export c.json --format c --scale x=0.1").expect(2).stderr.contains("give a larger scale"));
}
