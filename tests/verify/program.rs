//! What `verify` and `info` print and write.

use crate::agreed;
use crate::common::Scratch;

/// Its reachable set has infinitely many pieces, and only a search without end would tell that 1/3 is missed.
const HALVING: &str = "automaton m contr_var: x, y; synclabs: go;
    loc p: while true wait { x' == 0 & y' == 0 } when true sync go do { x' == 2*x & y' == y } goto p;
    when true sync go do { x' == x/2 & y' == y } goto p; initially: p & x == 1 & y == 0; end";

#[test]
fn an_unsafe_model_is_shown_with_its_run() {
    let scratch = Scratch::with(&[]);
    let model = "automaton m contr_var: x; synclabs: go;
        loc a: while x <= 1 wait { x' == 3 } when x == 1 sync go goto b; loc b: while true wait { false }
        initially: a & x == 0; end forbidden = m.{ b & true };";
    let text = agreed(scratch.write("m", model), &["verify", "m"]).expect(1).stdout;
    let run = "  start     a & x == 0\n  wait 1/3  a & x == 1\n  jump go   b & x == 1\n";
    assert_eq!(text, format!("unsafe: this run reaches an unsafe state\n{run}"));
    let object = scratch.line("verify m --json --reachable all").expect(1).json();
    assert_eq!((object["verdict"].as_str(), object["complete"].as_bool()), (Some("unsafe"), Some(true)));
    assert_eq!(scratch.read("all"), "reachable = m.{\n  a & x >= 0 & x <= 1,\n  b & x == 1\n};\n");
}

#[test]
fn a_run_of_an_affine_plant_is_shown_with_its_inputs() {
    let scratch = Scratch::with(&[]);
    // The rate in `a` is constant but for the input, and only its greatest value leads on.
    let model = "automaton m contr_var: x, t; input_var: u; synclabs: go;
        loc a: while t <= 1 & 0 <= u <= 1/2 wait { x' == 4*u & t' == 1 } when x == 2 sync go goto b;
        loc b: while u == 0 wait { -x <= x' <= 1 - x & t' == 1 }
        initially: a & x == 0 & t == 0 & u == 0; end forbidden = m.{ b & x <= 1 };";
    let text = agreed(scratch.write("m", model), &["verify", "m", "--cells", "auto"]).expect(1).stdout;
    let lines: Vec<String> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(lines[2], "wait 1 a & x == 2 & t == 1 & u == 0.5, with u == 0.5 throughout");
    assert!(lines[5].starts_with("these numbers are rounded"));
    let run = &scratch.line("verify m --cells auto --json").expect(1).json()["run"];
    assert!(
        run["rounded"] == true && run["steps"][0]["inputs"]["u"] == "1/2" && run["steps"][1].get("inputs").is_none()
    );
    let rate = run["steps"][2]["rates"]["x"].as_str().unwrap();
    assert!(rate.starts_with("-x") && lines[4].ends_with(&format!("with x' == {rate} throughout")));
    scratch.line("verify m --cells x=0:2:1 --max-iterations 0").expect(3);
}

#[test]
fn a_run_that_stops_claims_only_what_it_knows_and_writes_nothing() {
    let scratch = Scratch::with(&[]);
    scratch.write("m", HALVING).write("all", "earlier");
    for limit in ["--max-iterations 20", "--timeout 0.2"] {
        assert!(scratch.line(&format!("verify m --forbidden 3*x==1 {limit}")).expect(3).stdout.starts_with("unknown"));
        let line = format!("verify m --forbidden y>0 --reachable all {limit}");
        assert!(scratch.line(&line).expect(3).stdout.starts_with("safe"));
        let object = scratch.line(&format!("{line} --json")).expect(3).json();
        assert!(
            object["verdict"] == "safe" && object["complete"] == false && object["not_written"][0]["file"] == "all"
        );
        assert_eq!(scratch.read("all"), "earlier");
    }
    agreed(&scratch, &["verify", "m", "--forbidden", "y > 0"]).expect(0);
}

#[test]
fn info_describes_a_model() {
    let scratch = Scratch::with(&[]);
    let object = scratch.write("m", format!("k := 1/2; {HALVING}")).line("info m --json").expect(0).json();
    assert_eq!((&object["edges"], &object["variables"]), (&2.into(), &["x", "y"].into()));
    let text = scratch.line("info m").expect(0).stdout;
    assert!(text.starts_with("m (PHAVer)\n") && text.contains("constants     1: k = 1/2\n"), "{text}");
}

#[test]
fn a_slip_is_shown_once_and_stops_only_the_commands_that_play() {
    let scratch = Scratch::with(&[]);
    let model = "automaton m contr_var: x; synclabs: c, fail;
        loc a: while x >= 0 wait { x' == 0 } when x < 0 sync fail goto b; loc b: while true wait { x' == 0 }
        initially: a & x == 0; end controllable: c; forbidden = m.{ b & true };";
    scratch.write("m", model);
    let shown = |line: &str, status: i32, level: &str| {
        let stderr = scratch.line(line).expect(status).stderr;
        assert_eq!(stderr.matches("can never be taken").count(), 1, "{line}: {stderr}");
        assert!(stderr.starts_with(&format!("{level}: the jump `fail`")), "{line}: {stderr}");
    };
    for line in ["verify m", "info m", "convert m -o m.xml", "run m", "solve m --as-written --certificate p.smt2"] {
        shown(line, 0, "warning");
    }
    for line in ["solve m", "solve m.xml", "explain m", "plot m -o m.svg", "certify p.smt2 --model m"] {
        shown(line, 2, "error");
    }
}
