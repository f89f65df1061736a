//! `run` prints exact answers in PHAVer's words.

use crate::agreed;
use crate::common::Scratch;

const MODEL: &str = "k := 3/2;
automaton m contr_var: x, y; parameter: p; synclabs: go;
loc a: while x <= 2 wait { x' == 1 & y' == 1/2 } when x >= 1 & p >= 1 sync go do { x' == 0 & y' == y } goto b;
loc b: while x < 3 wait { x' == 1 & y' == 0 } when x >= 5 sync go goto c;
loc c: while true wait { x' == 0 & y' == 0 }
initially: a & x == 0 & y == 0 & 0 <= p <= 2; end
r = m.reachable;";

/// It reaches every even number.
const COUNTER: &str = "automaton m contr_var: x; synclabs: go;
loc p: while true wait { x' == 0 } when true sync go do { x' == x + 2 } goto p; initially: p & x == 0; end
r = m.reachable;";

fn folder(model: &str, script: &str) -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.write("model", model).write("script", script);
    scratch
}

#[track_caller]
fn printed(model: &str, script: &str) -> String {
    agreed(&folder(model, script), &["run", "model", "script"]).expect(0).stdout
}

/// After the script, `s` is the set with these entries.
#[track_caller]
fn assert_computes(script: &str, entries: &str) {
    let text = printed(MODEL, &format!("{script} t = m.{{ {entries} }}; s.contains(t); t.contains(s);"));
    assert_eq!(text, "s contains t\nt contains s\n", "{}", printed(MODEL, &format!("{script} s.print;")));
}

const IN_A: &str = "x == 2*y & 0 <= x <= 2 & 0 <= p <= 2";
const IN_B: &str = "0 <= x < 3 & 1/2 <= y <= 1 & 1 <= p <= 2";

#[test]
fn questions_are_answered_in_the_usual_words() {
    let script = "near = m.{ b & x == 1 }; far = m.{ c & true }; echo \"start\";
        s = m.is_reachable(near); s.is_intersecting(near); s = m.is_reachable(far); s.contains(r);
        r.is_intersecting(far); near.contains(r); r.is_empty; far.intersection_assign(r); far.is_empty; far.print;";
    let expected = "start\nnear is reachable.\ns is intersecting near\nfar not reachable.\ns contains r\n\
        r and far are disjoint\nnear does not contain r\nnot empty\nempty\nfar = m.{ $ & false };\n";
    assert_eq!(printed(MODEL, script), expected);
}

#[test]
fn each_command_computes_its_set() {
    assert_computes("s = r;", &format!("a & {IN_A}, b & {IN_B}"));
    assert_computes("s = m.initial_states;", "a & x == 0 & y == 0 & 0 <= p <= 2");
    assert_computes("s = m.get_invariants;", "a & x <= 2, b & x < 3, c & true");
    assert_computes("s = m.{ b & x > 1 }; s.intersection_assign(r);", &format!("b & {IN_B} & x > 1"));
    assert_computes("u = m.{ a & true, b & x > 1 }; s = r; s.difference_assign(u);", &format!("b & {IN_B} & x <= 1"));
    assert_computes("s = m.{ b & y == 1 & p == 1 }; s.difference_assign(r);", "b & y == 1 & p == 1 & !(0 <= x < 3)");
    assert_computes("s = r; s.project_to(y);", "a & 0 <= y <= 1, b & 1/2 <= y <= 1");
    assert_computes("s = r; s.remove(x, y); s.rename(p, x);", "a & 0 <= x <= 2, b & 1 <= x <= 2");
    assert_computes("s = r.loc_union;", &format!("$ & {IN_A}, $ & {IN_B}"));
    assert_computes("s = r.loc_intersection;", &format!("$ & {IN_A} & {IN_B}"));
}

#[test]
fn changes_to_an_automaton_take_effect() {
    assert_computes("u = m.{ b & x == 2 & y == p }; s = m.reachable(u);", "b & 2 <= x < 3 & y == p");
    assert_computes(
        "u = m.{ b & x == 2 }; u.intersection_assign(r); s = m.reachable(u);",
        &format!("b & {IN_B} & x >= 2"),
    );
    assert_computes("u = m.{ a & x < 1 }; m.invariant_assign(u); s = m.reachable;", &format!("a & {IN_A} & x < 1"));
    let computed = "u = m.{ a & true }; u.intersection_assign(r); m.invariant_assign(u); s = m.reachable;";
    assert_computes(computed, &format!("a & {IN_A}"));
    let backward = "m.reverse; u = m.{ b & x == 0 & y == 1 & p == 1 }; s = m.reachable(u); s.remove(y);";
    assert_computes(backward, "a & x <= 2 & p == 1, b & x <= 0 & p == 1");
    assert_computes("REACH_USE_TIME_ELAPSE = false; s = m.reachable;", "a & x == 0 & y == 0 & 0 <= p <= 2");
}

#[test]
fn a_set_written_with_a_wildcard_can_be_contained() {
    let script = "t = m.{ $ & 0 <= x <= 1 }; s = m.{ p & x >= 0 }; s.contains(t);";
    assert_eq!(printed(COUNTER, script), "s contains t\n");
}

#[test]
fn parameters_are_printed_and_leave_their_set_alone() {
    let expected = "Parameters in any of the locations:\np >= 0 & p <= 2\n\
        Parameters common to all locations:\np >= 1 & p <= 2\n";
    assert_eq!(printed(MODEL, "get_parameters(r, true); get_parameters(r, false);"), expected);
}

#[test]
fn a_question_is_answered_without_the_whole_reachable_set() {
    let script =
        "low = m.{ p & x < 0 }; low.intersection_assign(r); low.print; high = m.{ p & x >= 0 }; high.contains(r);
        four = m.{ p & x == 4 }; r.is_intersecting(four); s = m.is_reachable(four); s.print;";
    let expected = "low = m.{ $ & false };\nhigh contains r\nr is intersecting four\nfour is reachable.\n\
        s = m.{\n  p & x == 0,\n  p & x == 2,\n  p & x == 4\n};\n";
    assert_eq!(printed(COUNTER, script), expected);
}

#[test]
fn printed_sets_and_automata_read_back() {
    let scratch =
        folder(MODEL, "r.print(\"set\", 1); r.print(\"set\"); m.print(\"flat\", 0); m.print(\"graph\", 1); who;");
    let listing = scratch.line("run model script").expect(0).stdout;
    assert!(listing.contains("m: 3 loc., 2 trans., 3 dim.\n") && listing.contains("k := 3/2\n"), "{listing}");
    assert!(scratch.read("graph").contains("  1 -> 2 [label=\"go\\nx >= 5\"];\n"));
    scratch.write("script", "s = m.reachable; s.contains(r); r.contains(s);");
    assert_eq!(scratch.line("run flat set script").expect(0).stdout, "s contains r\nr contains s\n");
}

#[test]
fn plots_list_constraints_and_go_round_polygons() {
    let script = "s = m.{ a & 0 <= x < 2 & 0 <= y <= 1/2 }; s.remove(p); s.print(\"points\", 2);
        s = m.{ a & 3*x + 4*y == 10 }; s.print(\"rows\", 1); s.print(\"more\", 2);";
    let scratch = folder(MODEL, script);
    assert_eq!(scratch.line("run model script").expect(0).stderr.matches("is unbounded").count(), 1);
    assert_eq!(scratch.read("points"), "0 0\n2 0\n2 0.5\n0 0.5\n0 0\n\n");
    assert_eq!(scratch.read("rows"), "0.6 0.8 0 -2\n-0.6 -0.8 0 2\n\n");
}

#[test]
fn a_bad_output_is_refused_before_any_command_runs() {
    for (path, words) in [("model", "also an input"), ("./script", "also an input"), ("missing/set", "cannot write")] {
        let script = format!("echo \"a\"; r.print(\"set\");\nr.print(\"{path}\");");
        let scratch = folder(MODEL, &script);
        let finished = scratch.line("run model script").expect(2);
        assert!(finished.stderr.contains(words) && finished.stderr.contains("script:2:1"), "{}", finished.stderr);
        assert_eq!((scratch.read("model"), scratch.read("script")), (MODEL.to_owned(), script));
        assert!(finished.stdout.is_empty() && !scratch.path("set").exists());
    }
}

#[test]
fn a_limit_leaves_earlier_output_and_no_partial_set() {
    let scratch = folder(COUNTER, "REACH_MAX_ITER = 2; echo \"before\"; r.print(\"set\"); echo \"after\";");
    let finished = scratch.write("set", "earlier").line("run model script --max-iterations 9").expect(3);
    assert!(finished.stderr.contains("`REACH_MAX_ITER` has no effect"));
    assert_eq!((finished.stdout.as_str(), scratch.read("set").as_str()), ("before\n", "earlier"));
}

#[test]
fn what_would_be_ignored_is_reported() {
    for (script, flags, status, words) in [
        ("m.set_refine_constraints((x, 1), go); r.is_empty;", "", 0, "is skipped"),
        ("s = m.reachable_forward_iter(3);", "", 2, "for affine models"),
        ("", "", 0, "prints anything"),
        ("r.is_empty;", "--forbidden x>1", 2, "names its own sets"),
    ] {
        let stderr = folder(MODEL, script).line(&format!("run model script {flags}")).expect(status).stderr;
        assert!(stderr.contains(words), "{stderr}");
    }
}
