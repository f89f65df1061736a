//! Warnings of mistakes that make a model look safer than it is.

use crate::support::*;

const VALVE: &str = "automaton valve contr_var: x, t; parameter: k; synclabs: open, fail;
loc shut: while x <= 8 wait { 1 <= x' <= 2 & t' == 1 };
  when t >= 3 sync fail do { x' == x & t' == 0 } goto stuck;
  when true sync open goto shut;
loc stuck: while t <= 5 wait { x' == 0 & t' == 1 };
initially: shut & x == 0 & t == 0 & k == 1; end
forbidden = valve.{ $ & x > 7 };
";

const MONITOR: &str = "automaton monitor contr_var: n; input_var: t; synclabs: fail;
loc calm: while true wait { n' == 0 };
  when t <= 9 sync fail do { n' == n + 1 } goto calm;
initially: calm & n == 0; end
both = valve & monitor; bad = both.{ $ & n > 1 }; reached = both.is_reachable(bad);
";

#[test]
fn a_sound_model_gets_no_warning() {
    assert_eq!(load(&[VALVE, MONITOR]).unwrap().warnings(), []);
    for (old, new) in [("1 <= x' <= 2 & t' == 1", "false"), ("t >= 3", "false"), ("t' == 0 }", "t' == 0 & k' == k }")] {
        assert_eq!(load(&[&edit(VALVE, old, new)]).unwrap().warnings(), [], "{new}");
    }
}

#[test]
fn contradictions_within_a_component_are_named() {
    let slips = [
        ("1 <= x' <= 2", "2 <= x' <= 1", "the flow of `shut` is empty", "shut:"),
        ("1 <= x' <= 2", "1 < x' <= 1", "the flow of `shut` is empty", "shut:"),
        ("1 <= x' <= 2", "x' >= 1 & x' + t' <= 1", "the flow of `shut` is empty", "shut:"),
        ("1 <= x' <= 2", "x' == 1 & k' == 1", "the flow of `shut` is empty", "shut:"),
        ("t <= 5", "t <= 5 & t > 5", "the invariant of `stuck` contradicts itself", "stuck:"),
        ("t >= 3", "t >= 3 & t <= 2", "`fail` from `shut` can never be taken: its guard contradicts itself", "when t"),
        ("t >= 3", "x > t & t > k & k > x", "its guard contradicts itself", "when x"),
        ("t >= 3", "2 >= 3", "its guard contradicts itself", "when 2"),
        ("t >= 3", "(x > 8 | x >= 9)", "its guard contradicts the invariant", "when (x"),
        ("t' == 0 }", "t' == 0 & t' == t }", "its assignment has no result", "when t"),
        ("t' == 0 }", "t' == t + 3 }", "its result violates the invariant of its target", "when t"),
        ("t' == 0 }", "t' == 0 & k' == -1 }", "assigns to the constant `k`", "when t"),
        ("x > 7", "x > 7 & x < 6", "no state is forbidden", "forbidden"),
    ];
    for (old, new, words, place) in slips {
        assert_warned(&[&edit(VALVE, old, new)], words, place);
    }
}

#[test]
fn contradictions_between_components_are_named() {
    let slips = [
        (
            "when t <= 9 sync fail do { n' == n + 1 } goto calm;",
            "",
            "`monitor` declares its label, and never offers it",
        ),
        ("t <= 9", "t <= 2", "its guard contradicts each that `monitor` has"),
        ("n' == 0", "n' == 0 & t' == 2", "the flow of `calm` contradicts every flow of `valve`"),
        ("initially", "when true sync TAU do { n' == n & t' == 0 } goto calm; initially", "`t`, which `valve` keeps"),
    ];
    for (old, new, words) in slips {
        let document = load(&[VALVE, &edit(MONITOR, old, new)]).unwrap();
        assert!(document.warnings().iter().any(|warning| warning.message().contains(words)), "{words}");
    }
}

#[test]
fn a_set_that_is_nearly_the_unsafe_one_is_named() {
    for name in ["Forbidden", "forbiden", "forbidden2", "unsafe", "Safe", "save", "safe_states"] {
        let set = format!("{name} = valve.{{ $ & t > 3 }};");
        assert_warned(&[VALVE, &set], &format!("the set `{name}` is never used"), name);
        assert_eq!(load(&[VALVE, &set, &format!("{name}.print;")]).unwrap().warnings(), []);
    }
    assert_eq!(load(&[VALVE, "late = valve.{ $ & t > 3 };"]).unwrap().warnings(), []);
    assert_warned(&[VALVE, "forbidden = valve.{ $ & t > 3 };"], "replaces the set `forbidden`", "forbidden");
}

#[test]
fn a_slip_that_is_repeated_is_shown_a_few_times() {
    let edges: String = (0..100).map(|k| format!("when x > {} sync open goto shut;\n", 8 + k)).collect();
    let document = load(&[&edit(VALVE, "when true sync open goto shut;", &edges)]).unwrap();
    let [.., last] = document.warnings() else { panic!("no warning") };
    assert_eq!(document.warnings().len(), 3);
    assert!(last.to_string().contains("97 more"), "{last}");
}
