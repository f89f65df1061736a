//! What PHAVer models mean, and which mistakes in them are caught.

use crate::support::*;

fn invariant(text: &str) -> String {
    let automaton = automaton(&[&with_invariant(text)]);
    automaton.locations()[0].invariant().display(automaton.variables()).to_string()
}

#[test]
fn formulas_are_exact() {
    for (text, meaning) in [
        ("x <= 0.1 + 010", "10*x <= 101"),
        ("1.5e-3*x == 2E+2", "3*x == 400000"),
        ("0 < x <= 1/3", "x > 0 & 3*x <= 1"),
        ("2 >= x > y", "x <= 2 & x - y > 0"),
        ("-(x - 2*(y + 1))/-2 < - -y", "x - 4*y < 2"),
        ("x - x + 0*y*x < 1 & True", "true"),
        ("!x == 1 & y > 0", "(x < 1 | x > 1) & y > 0"),
        ("!(x > 0 & (y) > 0) | false", "!(x > 0 & y > 0)"),
        ("x > 0 & y > 0 | x < -1", "(x > 0 & y > 0) | x < -1"),
        ("x /* } */ < 1 -- 2\n // 3\n", "x < 1"),
        ("x < 9223372036854775807 + 9223372036854775807", "x < 18446744073709551614"),
        ("x/3e30 < 1e-30", "x < 3"),
    ] {
        assert_eq!(invariant(text), meaning, "{text}");
    }
}

#[test]
fn and_after_or_groups_to_the_left_with_a_warning() {
    let text = "x == 1 | x == 2 & y == 2";
    assert_eq!(invariant(text), "(x == 1 | x == 2) & y == 2");
    assert_warned(&[&with_invariant(text)], "means `(a | b) & c`", "& y == 2");
}

#[test]
fn malformed_formulas_are_refused_at_the_fault() {
    for (text, words, place) in [
        ("x = 1", "`==`", "= 1"),
        ("x => 1", "`>=`", "=> 1"),
        ("x < 1 and y < 1", "`&` and `|`", "and"),
        ("sun < 1", "`input_var`", "sun"),
        ("x != 1", "!(a == b)", "!="),
        ("x < 1 && y < 1", "`&` and `|`", "&&"),
        ("2x < 1", "`2*x`", "2x"),
        ("x^2 < 1", "`^`", "^"),
        ("x < .5", "both sides", ".5"),
        ("x < 1 + 2*x*y", "multiplies variables", "2*x*y"),
        ("1/x < 1", "divides by a variable", "1/x"),
        ("sin(x) < 1", "function `sin`", "sin"),
        ("x' < 1", "primed", "x'"),
        ("0 < x > y", "one direction", "> y"),
        ("x + (y < 1) < 2", "found a condition", "(y"),
        ("x & y < 1", "a comparison", "& y"),
        ("xx < 1", "nearest name is `x`", "xx"),
        ("x ≤ 1", "ASCII", "≤"),
        ("x < 1 /* open", "never closed", "/*"),
        ("x <= 4/(3 - (1 + 2))", "division by zero", "4/("),
    ] {
        assert_refused(&[&with_invariant(text)], words, place);
    }
}

#[test]
fn malformed_automata_are_refused_at_the_fault() {
    for (old, new, words, place) in [
        ("h' == -1", "h' == 1 - 2*h", "`solve` and `verify`", "2*h"),
        ("h' == -1", "h' == -1 | h' == 1", "plain conjunction", "h' == -1 |"),
        ("h' == h &", "(h' == h | h' == 0) &", "plain conjunction", "(h'"),
        ("h' == -1", "top' == -1", "constant cannot be primed", "top'"),
        ("8 sync shut", "8 ASAP sync shut", "urgent", "ASAP"),
        ("sync shut", "sync shot", "nearest name is `shut`", "shot"),
        ("sync shut", "sync halt", "`synclabs`", "halt"),
        ("8 sync shut", "8 goto", "`sync TAU`", "goto"),
        ("h' == h &", "h := h &", "`t' == 0`", ":="),
        ("loc drain:", "loc drain: until", "`while`, `wait` or `when`", "until"),
        ("goto drain", "goto dran", "nearest name is `drain`", "dran"),
        ("loc drain", "loc fill", "first declared at 1:4:5", "fill: while h >= 0"),
        ("initially: fill", "initially: full", "nearest name is `fill`", "full"),
        ("initially: fill & h == 5 & t == 0;", "", "`initially`", "end"),
        ("end\n", "", "the text ends here", ""),
        ("top := 10", "top = 10", "`top := …;`", "top"),
        ("top := 10", "# note\ntop := 10", "`//`", "#"),
        ("end\n", "end controlable: open;", "`controllable`", ": open"),
        ("end\n", "end controllable: open, shat;", "nearest name is `shut`", "shat"),
        ("end\n", "end bad = tank.{ fill & h > 1/(top - 10) };", "division by zero", "1/("),
        ("end\n", "end bad = tank.{ dran & h >= 3 };", "nearest name is `drain`", "dran"),
        ("end\n", "end bad = tonk.{ $ & true };", "nearest name is `tank`", "tonk"),
    ] {
        assert_refused(&[&edit(TANK, old, new)], words, place);
    }
}

#[test]
fn a_parameter_is_no_rate() {
    let model = "automaton m contr_var: x; parameter: k; loc p: while true wait { x' == k } initially: p & k == 1; end";
    assert_refused(&[model], "a rate cannot be a parameter", "k }");
}

#[test]
fn a_forgotten_derivative_is_free_with_a_warning() {
    let model = edit(TANK, "h' == -1 & t' == 1", "h' == -1");
    assert!(allows_rates(&automaton(&[&model]), 1, &[-1, 100]));
    assert_warned(&[&model], "`t'` is unconstrained in `drain`", "drain: while");
}

#[test]
fn another_component_may_supply_a_rate() {
    let model = edit(PAIR, "contr_var: y;", "contr_var: y; input_var: x;");
    assert_eq!(load(&[&model]).unwrap().warnings(), []);
}

#[test]
fn an_omitted_variable_is_free_unless_the_file_says_otherwise() {
    let model = edit(TANK, "h' == h & ", "");
    assert_eq!(jumps(&automaton(&[&model]), 0, &[8, 1], &[3, 0]).len(), 1);
    assert_warned(&[&model], "leaves `h'` free", "do {");
    let fixed = load(&["PARSER_FIX_DPOST = true;", &model]).unwrap();
    assert_eq!((fixed.automaton().unwrap(), fixed.warnings()), (&automaton(&[TANK]), &[][..]));
    assert_refused(&["PARSER_FIX_DPOS = true;"], "`PARSER_FIX_DPOST`", "PARSER");
}

#[test]
fn parameters_never_change_and_unowned_inputs_may() {
    let model = "automaton m state_var: x; input_var: u; parameter: k; synclabs: go{a, b};
        loc wait: while true wait { x' == 1 & u' == 0 }
          when true do { x' == k & k' == 7 } sync goa, TAU goto wait;
          when x == 0 sync gob goto wait;
        initially $ & true; end";
    let automaton = automaton(&[model]);
    assert_eq!(automaton.labels(), ["goa", "gob"]);
    assert!(allows_rates(&automaton, 0, &[1, 0, 0]) && !allows_rates(&automaton, 0, &[1, 0, 1]));
    assert_eq!(jumps(&automaton, 0, &[1, 0, 7], &[7, 5, 7]), [(None, 0), (Some(0), 0)]);
    assert_eq!(jumps(&automaton, 0, &[1, 0, 6], &[6, 0, 7]), []);
    assert_eq!(jumps(&automaton, 0, &[0, 0, 6], &[0, 5, 6]), [(Some(1), 0)]);
    assert_warned(&[model], "no automaton owns the input `u`", "m state_var");
}

#[test]
fn a_constant_that_hides_a_variable_is_reported() {
    let model = "k := 1; automaton m parameter: k; loc p: while k <= 2 wait { true } initially: p & true; end";
    assert_warned(&[model], "hides this variable", "k; loc");
}

#[test]
fn a_brace_in_a_comment_does_not_make_two_blocks_alike() {
    let model = edit(&edit(TANK, "{ 1 <= h'", "{ /* } */ 1 <= h'"), "{ h' == -1", "{ /* } */ h' == -1");
    assert_eq!(automaton(&[&model]), automaton(&[TANK]));
}

#[test]
fn patterns_match_whole_names() {
    for (pattern, meaning) in
        [("$", "idle~idle: true; busy~busy: true"), ("$sy$sy", "busy~busy: true"), ("i???~$", "idle~idle: true")]
    {
        assert_eq!(unsafe_states(load(&[PAIR, &format!("forbidden = sys.{{ {pattern} & true }};")])), meaning);
    }
    assert_refused(&[PAIR, "bad = sys.{ busy & true };"], "such as `idle~idle`", "busy");
    assert_refused(&[PAIR, "bad = sys.{ $~bussy & true };"], "nearest name is `busy`", "$~bussy");
}

#[test]
fn a_pattern_for_a_pruned_location_is_an_empty_set() {
    assert_eq!(unsafe_states(load(&[PAIR, "forbidden = sys.{ idle~busy & true, b$~i$ & true };"])), "");
}

#[test]
fn the_initial_states_have_a_position_for_whoever_finds_them_empty() {
    let document = load(&[&edit(TANK, "h == 5", "h == 50")]).unwrap();
    assert_eq!(document.initial_span().unwrap().to_string(), "1:8:1");
    assert_refused(&[&edit(PAIR, "idle & x == 0", "idle & false")], "initial set of `sys` is empty", "sys =");
}

#[test]
fn a_huge_line_is_cut_around_the_fault() {
    let sum = "x + ".repeat(5000);
    let error = load(&[&with_invariant(&format!("{sum}zed + {sum}1 < 0"))]).unwrap_err();
    assert_says(&error, "x + zed + x", "zed");
    assert!(error.to_string().len() < 600);
}

#[test]
fn the_models_in_the_manual_are_a_game_and_a_slip() {
    let pages = concat!(include_str!("../../docs/formats.md"), include_str!("../../docs/slips.md"));
    let blocks = pages.split("```").skip(1).step_by(2);
    let models: Vec<_> =
        blocks.filter(|block| block.contains("\nautomaton")).map(|block| load(&[block]).unwrap()).collect();
    let [sound, slipped] = &models[..] else { panic!("{} models", models.len()) };
    assert!(sound.game().is_ok() && sound.warnings().is_empty());
    assert_says(&slipped.game().unwrap_err(), "can never be taken", "when t > 15");
}

#[test]
fn a_set_of_one_component_does_not_drop_the_network_in_silence() {
    let set = "forbidden = a.{ $ & x > 1 };";
    assert_warned(&[PAIR, set], "the rest of the network `sys` is left out", "forbidden");
    assert!(load_with(&[PAIR, set], |options| options.system = Some("a".into())).unwrap().warnings().is_empty());
}
