//! Files as people write them.

use crate::support::*;

const TANK: &str = "automaton tank contr_var: h, t; input_var: u, w; synclabs: ;
loc on: while t <= 2 & 1 <= u <= 2 & 0 < w < 1 wait { h' == 2*u - 1 & t' == 1 };
initially: on & h == 0 & t == 0; end
";

const PUMP: &str = "automaton pump contr_var: u, w; synclabs: start;
loc off: while u == 1 & w == u/2 wait { u' == 0 & w' == 0 }; when true sync start do { u' == 2 & w' == w } goto on;
loc on: while u >= 2 & u <= 2 & 4*w == u wait { u' == 0 & w' == 0 };
initially: off & true; end
plant = tank & pump;
";

/// The rates of `h`, in halves from -1 to 5, that a location allows.
fn rates_of_h(texts: &[&str], location: usize) -> Vec<f64> {
    let automaton = automaton(texts);
    let allows = |&halves: &i64| {
        let mut rates = point(&[halves, 1, 0, 0]);
        rates[0] /= point(&[2]).remove(0);
        automaton.locations()[location].flow().iter().all(|rate| rate.holds_at(&rates))
    };
    (-2..=10).filter(allows).map(|halves| halves as f64 / 2.0).collect()
}

#[test]
fn a_bounded_input_gives_the_range_of_a_rate() {
    assert_eq!(rates_of_h(&[TANK], 0), [1.0, 1.5, 2.0, 2.5, 3.0]);
    assert_eq!(rates_of_h(&[&edit(TANK, "2*u - 1", "u + w")], 0), [1.5, 2.0, 2.5]);
    assert_eq!(rates_of_h(&[&edit(TANK, "h' == 2*u - 1", "u - 1 <= h' <= w")], 0), [0.0, 0.5]);
    let coupled = edit(&edit(TANK, "2*u - 1", "u"), "0 < w < 1", "w >= 1/2 & u + w <= 2");
    assert_eq!(rates_of_h(&[&coupled], 0), [1.0, 1.5]);
    assert_eq!(load(&[&edit(TANK, "2*u - 1", "u + w")]).unwrap().warnings(), []);
}

#[test]
fn an_input_that_is_tied_to_the_state_or_to_its_past_is_refused() {
    for (old, new) in [
        ("1 <= u <= 2", "1 <= u <= h"),
        ("1 <= u <= 2", "1 <= u <= w & w <= t"),
        ("1 <= u <= 2", "(u == 1 | u == 2)"),
        ("1 <= u <= 2", "true"),
        ("t' == 1", "t' == 1 & u' == 0"),
        ("contr_var: h, t; input_var: u, w", "contr_var: h, t, u; input_var: w"),
    ] {
        assert_refused(&[&edit(TANK, old, new)], "this flow is affine", "2*u");
    }
}

#[test]
fn a_pinned_signal_gives_a_rate_in_each_location_of_the_product() {
    let tank = edit(TANK, "2*u - 1", "2*u - w");
    assert_eq!([0, 1].map(|location| rates_of_h(&[&tank, PUMP], location)), [[1.5], [3.5]]);
    assert_refused(&[&tank, &edit(PUMP, "u >= 2 &", "u >= 1 &")], "this flow is affine", "2*u");
}

#[test]
fn typographic_primes_are_read_and_doubtful_characters_are_named() {
    let plain = automaton(&[TANK]);
    for (old, new) in [("h'", "h′"), ("h'", "h’"), ("u - 1", "u − 1"), ("t <", "t\u{a0}\u{200b}<")] {
        assert_eq!(automaton(&[&edit(TANK, old, new)]), plain, "{new}");
    }
    assert_refused(&[&edit(TANK, "u - 1", "u – 1")], "typographic dash", "–");
    assert_refused(&[&edit(TANK, "2*u", "2×u")], "write `*`", "×");
    assert_refused(&[&edit(TANK, "h'", "hʼ")], "U+02BC is no prime", "hʼ");
    assert_refused(&[&edit(TANK, "};", "}；")], "full-width character: write `;`", "；");
    assert_refused(&[TANK, "echo “hello”;"], "typographic quote", "“");
    assert_refused(&[&pair(""), "initially = “a.c == 0”"], "typographic quote", "“");
    assert_refused(&[&pair(""), "initially = \"a.c == 0”"], "typographic quote", "”");
    assert_refused(&[&edit(&pair(""), "\"run\"", "“run”"), START], "typographic quote", "“");
}

const START: &str = "initially = \"loc(a) == run & loc(b) == run\"";

fn pair(maps: &str) -> String {
    format!(
        r#"<sspaceex><component id="timer"><param name="c" type="real" local="true"/><param name="ring" type="label"/>
        <location id="1" name="run"><flow>c' == 1</flow></location><location id="2" name="rung"><flow>c' == 0</flow></location>
        <transition source="1" target="2"><label>ring</label></transition></component>
        <component id="pair"><param name="bell" type="label"/>
        <bind component="timer" as="a">{maps}</bind><bind component="timer" as="b">{maps}</bind></component></sspaceex>"#
    )
}

#[test]
fn an_unmapped_label_is_local_and_a_spare_key_has_no_effect() {
    assert_warned(&[&pair(""), START], "does not map the label `ring`", "a\"");
    assert_eq!(automaton(&[&pair(""), START]).locations().len(), 4);

    let spare = pair(r#"<map key="ring">bell</map><map key="spare">7</map>"#);
    assert_warned(&[&spare, START], "no param `spare`", "spare");
    assert_eq!(automaton(&[&spare, START]).locations().len(), 2);
}
