//! `solve --threshold`.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::common::{Finished, Scratch};

/// A flush of `drain` must make up for 2 seconds of inflow, so the game is won exactly if `2 * fast <= drain <= 10`.
const INFLOW: &str = "fast := 2; drain := 6;
    automaton tank contr_var: level, t; synclabs: flush;
    loc filling: while t >= 0 wait { 1 <= level' <= fast & t' == 1 };
      when t >= 2 sync flush do { level' == level - drain & t' == 0 } goto filling;
    initially: filling & level == 0 & t == 0; end
    controllable: flush; safe = tank.{ $ & 0 <= level <= 10 };";

fn inflow() -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.write("m.pha", INFLOW);
    scratch
}

fn threshold(scratch: &Scratch, flags: &str, status: i32) -> Value {
    scratch.line(&format!("solve m.pha --backend rust --json {flags}")).expect(status).json()["threshold"].take()
}

#[test]
fn the_largest_rate_is_found_and_the_files_are_for_it() {
    let scratch = inflow();
    let run = scratch.line("solve m.pha --backend rust --threshold fast=1:10 --tolerance 0.1 --winning w").expect(0);
    assert!(
        run.stdout.contains("fast = 3 wins; fast = ") && run.stdout.contains("one change of verdict"),
        "{}",
        run.stdout
    );
    scratch.line("solve m.pha --backend rust --set fast=3 --winning at-3").expect(0);
    assert_eq!(scratch.read("w"), scratch.read("at-3"));
}

#[test]
fn the_higher_end_may_be_the_winning_one() {
    let found = threshold(&inflow(), "--threshold drain=1:9 --set fast=7/4 --tolerance 1/4", 0);
    assert_eq!((&found["winning"], &found["close"], &found["stopped_by"]), (&json!("7/2"), &json!(true), &Value::Null));
    let losing = lha_synth::formats::parse_number(found["losing"].as_str().unwrap()).unwrap();
    assert!(["13/4", "7/2"].map(|end| losing >= end.parse().unwrap()) == [true, false], "{found}");
}

#[test]
fn ends_with_one_verdict_end_the_search() {
    let scratch = inflow();
    for (range, status, winning, losing) in [("1:2", 0, json!("2"), Value::Null), ("4:5", 1, Value::Null, json!("4"))] {
        let found = threshold(&scratch, &format!("--threshold fast={range}"), status);
        assert_eq!(
            (&found["winning"], &found["losing"], found["trials"].as_array().unwrap().len()),
            (&winning, &losing, 2)
        );
    }
}

#[test]
fn an_unknown_verdict_is_no_loss() {
    let scratch = inflow();
    let found = threshold(&scratch, "--threshold fast=1:10 --tolerance 1/4 --within level<=10", 0);
    assert_eq!((&found["winning"], &found["close"]), (&json!("3"), &json!(false)), "{found}");
    assert!(found["losing"].is_null() && found["unknown"].as_array().unwrap().contains(&json!("10")), "{found}");

    // Just beyond 3 the game is lost slowly.
    let found = threshold(&scratch, "--threshold fast=1:10 --max-iterations 8 --tolerance 1/20", 0);
    assert_eq!((&found["winning"], &found["stopped_by"]), (&json!("3"), &json!("iterations")), "{found}");
    let trials = found["trials"].as_array().unwrap();
    assert!(trials.iter().any(|it| it["value"] == found["losing"] && it["verdict"] == "uncontrollable"), "{found}");

    let found = threshold(&scratch, "--threshold fast=1:10 --timeout 0", 3);
    assert!(found["winning"].is_null() && found["losing"].is_null() && found["stopped_by"] == "timeout", "{found}");
}

#[test]
fn a_bad_range_or_constant_is_named() {
    let scratch = inflow();
    scratch.write("ratio.pha", INFLOW.replace("- drain", "- 12 / drain"));
    for (flags, message) in [
        ("m.pha --threshold fast", "as in fast=1:10"),
        ("m.pha --threshold fast=3:1", "first end must be below"),
        ("m.pha --threshold fats=1:2", "`--threshold` names `fats`"),
        ("m.pha --threshold fast=1:2 --set fast=1", "`--set` fixes `fast`"),
        ("m.pha --threshold fast=1:2 --checkpoint c", "a checkpoint belongs to one game"),
        ("ratio.pha --threshold drain=-1:0", "this is for drain = 0"),
    ] {
        let run = scratch.line(&format!("solve {flags}")).expect(2);
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn a_rate_that_is_a_parameter_is_referred_to_the_flag() {
    let open = INFLOW.replace("fast := 2;", "").replace("level == 0 &", "level == 0 & 1 <= fast <= 5 &");
    let scratch = inflow();
    scratch.write("declared.pha", open.replace("synclabs", "parameter: fast; synclabs"));
    let still = open.replace("level, t", "level, t, fast").replace("t' == 1", "t' == 1 & fast' == 0");
    scratch.write("still.pha", still.replace("t' == 0 } goto", "t' == 0 & fast' == fast } goto"));
    scratch.write("changed.pha", still.replace("t' == 0 } goto", "t' == 0 & fast' == 2 } goto"));
    for model in ["declared.pha", "still.pha"] {
        let run = scratch.line(&format!("solve {model}")).expect(2);
        assert!(run.stderr.contains("`--threshold fast=LOW:HIGH`") && !run.stderr.contains("affine"), "{}", run.stderr);
    }
    assert!(scratch.line("solve changed.pha").expect(3).stdout.contains("cells"));
}

#[test]
fn an_open_param_of_spaceex_may_be_a_rate() {
    let model = r#"<sspaceex><component id="m">
        <param name="x" type="real" dynamics="any"/><param name="t" type="real" dynamics="any"/>
        <param name="v" type="real" dynamics="const"/>
        <location id="1" name="p"><invariant>t &lt;= 2</invariant><flow>x' == v &amp; t' == 1</flow></location>
        </component></sspaceex>"#;
    let scratch = Scratch::with(&[]);
    scratch.write("m.cfg", "system = m\ninitially = \"x == 0 & t == 0 & 0 <= v <= 9\"\nforbidden = \"x > 5\"\n");
    for flow in ["x' == v", "x' == v &amp; v * t' == v"] {
        scratch.write("m.xml", model.replace("x' == v", flow));
        let solve =
            |flags: &[&str]| scratch.run(&[&["solve", "m.xml", "--backend=rust", "--controllable="], flags].concat());
        assert!(solve(&[]).expect(2).stderr.contains("`--threshold "));
        assert!(
            solve(&["--threshold=v=1:9", "--tolerance=0.3", "--as-written"])
                .expect(0)
                .stdout
                .contains("v = 5/2 (2.5) wins")
        );
    }
}

#[test]
fn a_search_reads_its_files_once() {
    let scratch = inflow();
    let path = scratch.path("m.pha");
    let problem = lha_synth::Problem::from_files([&path]).threshold("fast", 1, 10).tolerance(0.25);
    let solved = problem.on_trial(move |_| std::fs::write(&path, "no model").unwrap()).solve().unwrap();
    assert_eq!(solved.threshold().unwrap().winning().unwrap().to_string(), "3");

    if cfg!(unix) {
        let mut command = scratch.command(&["solve", "/dev/stdin", "--threshold=fast=1:10", "--tolerance=1/4"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(INFLOW.as_bytes()).unwrap();
        assert!(Finished::from(child.wait_with_output().unwrap()).expect(0).stdout.contains("fast = 3 wins"));
    }
}
