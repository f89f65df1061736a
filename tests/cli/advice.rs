//! What the program says of models that it cannot take as they are meant.

use crate::common::Scratch;

fn cup(invariant: &str, flow: &str) -> String {
    format!(
        "automaton cup contr_var: x, u; loc cool: while {invariant} wait {{ {flow} }}; initially: cool & x == 90 & u == 180; end
         forbidden = cup.{{ cool & x <= 50 }};"
    )
}

#[test]
fn info_lists_an_affine_model() {
    let scratch = Scratch::with(&[]);
    scratch.write("m.pha", cup("true", "x' == 2 - x/10 & u' == 0"));
    assert!(scratch.line("info m.pha").expect(0).stdout.contains("flows         affine"));
    assert!(scratch.line("info m.pha --json").expect(0).stdout.contains(r#""affine":true"#));
}

#[test]
fn a_rate_that_is_not_linear_is_not_sent_to_the_cells() {
    let scratch = Scratch::with(&[]);
    for rate in ["sqrt(x)", "x*u"] {
        let said = scratch.write("m.pha", cup("true", &format!("x' == {rate}"))).line("verify m.pha").expect(2).stderr;
        assert!(said.contains("enclose it between linear bounds") && !said.contains("affine"), "{said}");
    }
}

#[test]
fn a_value_that_the_invariant_defines_is_named() {
    let scratch = Scratch::with(&[]);
    let said = scratch.write("m.pha", cup("u == 2*x", "x' == 1")).line("verify m.pha").expect(0).stderr;
    assert!(said.contains("the invariant defines `u` as `2*x`") && !said.contains("any rate"), "{said}");
}

#[test]
fn a_time_horizon_is_not_dropped_in_silence() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.xml",
        r#"<sspaceex><component id="c"><param name="x" type="real" dynamics="any"/>
           <location id="1" name="a"><flow>x' == 1</flow></location></component></sspaceex>"#,
    );
    for (keys, is_named) in
        [("time-horizon = 20", true), ("time-horizon = -1", false), ("time-horizon = 20\nscenario = phaver", false)]
    {
        scratch.write("m.cfg", format!("initially = \"x == 0\"\nforbidden = \"x >= 30\"\n{keys}"));
        assert_eq!(scratch.line("verify m.xml").expect(1).stderr.contains("time horizon"), is_named, "{keys}");
    }
}

#[test]
fn more_commands_at_a_tick_are_named_only_if_they_help() {
    let scratch = Scratch::with(&["models/twin-tanks.pha"]);
    let said = |period: &str| scratch.line(&format!("solve twin-tanks.pha --period {period}")).expect(1).stderr;
    assert!(said("1").contains("`--commands-per-tick"), "{}", said("1"));
    assert!(!said("100").contains("`--commands-per-tick"), "{}", said("100"));
}
