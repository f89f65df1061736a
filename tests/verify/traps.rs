//! Inputs on which a verifier easily gives a wrong answer, through the program.

use crate::agreed;
use crate::common::{Finished, Scratch};

#[track_caller]
fn verify(texts: &[&str], flags: &[&str]) -> Finished {
    let (scratch, names) = (Scratch::with(&[]), ["one", "two"]);
    names.iter().zip(texts).for_each(|(name, text)| _ = scratch.write(name, text));
    agreed(&scratch, &[&["verify"], &names[..texts.len()], flags].concat())
}

#[track_caller]
fn assert_says(finished: Finished, status: i32, words: &[&str]) {
    let stderr = finished.expect(status).stderr;
    assert!(words.iter().all(|word| stderr.contains(word)), "not all of {words:?} in\n{stderr}");
}

fn single(invariant: &str, flow: &str, start: &str) -> String {
    format!("automaton m contr_var: x, y;\nloc p: while {invariant} wait {{ {flow} }}\ninitially: p & {start}; end\n")
}

#[track_caller]
fn assert_reaches(model: &str, reached: &[&str], missed: &[&str]) {
    reached.iter().for_each(|set| _ = verify(&[model], &["--forbidden", set]).expect(1));
    missed.iter().for_each(|set| _ = verify(&[model], &["--forbidden", set]).expect(0));
}

const CLOCK: &str = "x' == 1 & y' == 0";

const LAMP: &str = r#"<sspaceex><component id="lamp"><param name="x" type="real"/>
<location id="1" name="dark"><flow>x' == 1</flow></location><location id="2" name="lit"><flow>x' == 1</flow></location>
</component><component id="room"><param name="x" type="real"/>
<bind component="lamp" as="l"><map key="x">x</map></bind></component></sspaceex>"#;

#[test]
fn an_unsafe_set_that_names_no_location_is_refused() {
    let model = single("x <= 5", CLOCK, "x == 0").replace(" p", " busy");
    let query = "bad = m.{ bussy & x >= 3 };\nr = m.reachable; r.intersection_assign(bad); r.is_empty;";
    assert_says(verify(&[&model, query], &[]), 2, &["two:1:11", "`bussy`", "`busy`"]);
    let config = "system = room\ninitially = \"x == 0\"\nforbidden = \"loc(l) == litt\"";
    assert_says(verify(&[LAMP, config], &[]), 2, &["two:3:", "`litt`", "`lit`"]);
}

#[test]
fn a_declared_location_that_the_product_lacks_is_safe() {
    let part = |name: &str| {
        format!(
            "automaton {name} synclabs: go; loc off: while true wait {{ true }} when true sync go goto on;
            loc on: while true wait {{ true }} initially: off & true; end\n"
        )
    };
    assert_reaches(&(part("a") + &part("b") + "sys = a & b;"), &["on~on & true"], &["on~off & true"]);
}

#[test]
fn an_empty_initial_set_proves_nothing() {
    let scratch = Scratch::with(&[]);
    scratch
        .write("m", single("x >= 1", CLOCK, "x == 0") + "forbidden = m.{ p & x >= 2 }; r = m.reachable; r.is_empty;");
    for command in ["verify", "solve", "run"] {
        assert_says(agreed(&scratch, &[command, "m"]), 2, &["initial set is empty", "invariant", "--> m:"]);
    }
}

#[test]
fn a_divisor_that_works_out_to_zero_is_refused() {
    let (gap, words) = ("gap := 3 - (1 + 2);\n".to_owned(), "division by zero");
    assert_says(verify(&[&(gap.clone() + &single("x <= 4/gap", CLOCK, "x == 0"))], &[]), 2, &[words, "one:3:19"]);
    assert_says(verify(&[&(gap + &single("true", CLOCK, "x == 0"))], &["--forbidden", "x > 1/gap"]), 2, &[words]);
    let xml = LAMP
        .replacen("<location", r#"<param name="k" type="real" dynamics="const"/><location"#, 1)
        .replacen("== 1", "== 1/k", 1)
        .replace("</bind>", r#"<map key="k">0</map></bind>"#);
    assert_says(verify(&[&xml, "system = room\ninitially = \"x == 0\""], &[]), 2, &[words]);
}

#[test]
fn a_forgotten_derivative_is_free_unless_another_component_gives_it() {
    let model = "automaton m contr_var: t, y; synclabs: go;
        loc a: while t <= 1 wait { t' == 1 & y' == 0 } when t == 1 sync go goto b;
        loc b: while t <= 2 wait { t' == 1 }
        initially: a & t == 0 & y == 0; end";
    let bad = ["--forbidden", "b$ & t == 2 & y >= 100"];
    assert_says(verify(&[model], &bad), 1, &["warning", "`y'`", "`b`"]);
    let other = "automaton n input_var: y; loc c: while true wait { y' == 0 } initially: c & true; end sys = m & n;";
    assert_eq!(verify(&[model, other], &bad).expect(0).stderr, "");
}

#[test]
fn an_instance_without_an_initial_location_starts_in_each() {
    let config = |start: &str| format!("system = room\ninitially = \"{start}\"\nforbidden = \"loc(l) == lit\"");
    verify(&[LAMP, &config("x == 0")], &[]).expect(1);
    verify(&[LAMP, &config("x == 0 & loc(l) == dark")], &[]).expect(0);
}

#[test]
fn a_local_name_without_its_instance_must_be_unique() {
    let timers = |binds: &str| {
        format!(
            r#"<sspaceex><component id="timer"><param name="c" type="real" local="true"/>
            <location id="1" name="on"><invariant>c &lt;= 1</invariant><flow>c' == 1</flow></location></component>
            <component id="all">{binds}<bind component="timer" as="t2"/></component></sspaceex>"#
        )
    };
    let config = "system = all\ninitially = \"c == 0\"\nforbidden = \"t2.c < 0\"";
    assert_says(verify(&[&timers(r#"<bind component="timer" as="t1"/>"#), config], &[]), 2, &["`t1.c`", "`t2.c`"]);
    verify(&[&timers(""), config], &[]).expect(0);
    assert_says(verify(&[&timers(""), &config.replace("c == 0", "d == 0")], &[]), 2, &["`d`"]);
}

#[test]
fn very_long_formulas_are_decided() {
    let sum = format!("{} <= 1", ["x"; 50_000].join(" + "));
    assert_reaches(&single(&sum, CLOCK, "x == 0"), &["x == 1/50000"], &["x > 1/50000"]);
    let points = (1..=20_000).map(|value| format!("x == {value}")).collect::<Vec<_>>().join(" | ");
    let bad = format!("forbidden = m.{{ p & {points} }};");
    verify(&[&single("x < 1", CLOCK, "x == 0"), &bad], &[]).expect(0);
    verify(&[&single("true", CLOCK, "x == 19999.5"), &bad], &[]).expect(1);
}

#[test]
fn a_target_inside_an_open_invariant_is_found() {
    let model = single("x < 2", "x' == 1 & y' == 1", "x == 0 & y == 0");
    verify(&[&model, "goal = m.{ p & x == 1 }; r = m.is_reachable(goal);"], &[]).expect(1);
    verify(&[&model, "goal = m.{ p & x == 1 }; r = m.reachable; r.is_intersecting(goal);"], &[]).expect(1);
    assert_reaches(&model, &[], &["x == 2"]);
}

#[test]
fn an_empty_flow_keeps_its_states_and_lets_no_time_pass() {
    let model = "automaton m contr_var: x; synclabs: go;
        loc a: while x <= 1 wait { x' == 1 } when x == 1 sync go goto b;
        loc b: while true wait { false } when true sync go goto c;
        loc c: while true wait { x' == 0 }
        initially: a & x == 0; end";
    assert_reaches(model, &["b & x == 1", "c & x == 1"], &["b & x > 1", "c & !(x == 1)"]);
}

#[test]
fn strict_and_unbounded_flows_are_not_closed() {
    let model = single("true", "y' == 1 & x' > 0", "x == 0 & y == 0");
    let reached = ["x == 0 & y == 0", "y == 1 & x == 1e-9", "y == 1e-9 & x == 1"];
    assert_reaches(&model, &reached, &["y == 1 & x == 0", "y == 0 & x == 1"]);
}

#[test]
fn settings_for_hulls_and_iterations_change_no_verdict() {
    let model = "REACH_USE_CONVEX_HULL = true; REACH_MAX_ITER = 1;
        automaton m contr_var: x; synclabs: go;
        loc p: while x <= 20 wait { x' == 0 } when true sync go do { x' == x + 2 } goto p;
        initially: p & x == 0; end";
    assert_reaches(model, &["x == 18"], &["x == 17"]);
}

#[test]
fn a_value_that_an_update_omits_is_free_unless_the_file_fixes_it() {
    let model = "automaton m contr_var: x, y; synclabs: go;
        loc p: while true wait { x' == 0 & y' == 0 } when true sync go do { x' == 1 } goto p;
        initially: p & x == 0 & y == 0; end";
    assert_says(verify(&[model], &["--forbidden", "y == 7"]), 1, &["warning", "`y"]);
    verify(&["PARSER_FIX_DPOST = true;", model], &["--forbidden", "y == 7"]).expect(0);
}

#[test]
fn other_mistakes_exit_with_their_place() {
    let model = single("true", CLOCK, "x == 0") + "forbidden = m.{ p & x < 0 };";
    for (text, words) in [
        (model.replace("x < 0", "xx < 0"), ["one:4:21", "`x`"]),
        (model.clone() + "controllable: push;", ["one:4:", "`push`"]),
        (model.replace("initially", "loc p: while true wait { true }\ninitially"), ["one:3:5", "`p`"]),
        (model.replace("x' == 1", "x' == -x*x"), ["one:2:", "docs/real-plants.md"]),
    ] {
        assert_says(verify(&[&text], &[]), 2, &words);
    }
}
