use std::f64::consts::{E, PI};

use nnc_polyhedra::Variable;

use super::super::mode::Modes;
use super::super::outline::{Outline, Step};
use super::super::proof::Prover;
use super::super::work::Work;
use super::{question, search};
use crate::limits::Budget;

/// A plant over `x`, `y`, a clock `t` and an input `u`, which starts in `p` at time 0.
fn plant(locations: &str, initially: &str, forbidden: &str) -> String {
    format!(
        "automaton m contr_var: x, y, t; input_var: u; synclabs: go; {locations}
         initially: p & t == 0 & {initially}; end forbidden = m.{{ {forbidden} }};"
    )
}

#[test]
fn a_bound_is_reached_just_inside_its_closed_form_and_never_just_outside() {
    let swing = "loc p: while -1 <= u <= 1 & t <= 9.42477 wait { x' == y & y' == u - x & t' == 1 };";
    let bounce = "loc p: while x >= 0 wait { x' == y & y' == -1 & t' == 1 };
                  when x == 0 & y < 0 sync go do { x' == x & y' == -y/2 & t' == t } goto p;";
    let relay = "loc p: while x <= 1 wait { x' == 2 - x & y' == 0 & t' == 1 }; when x == 1 sync go goto q;
                 loc q: while x >= 1/4 wait { x' == -x & y' == 0 & t' == 1 };";
    let kick = "loc p: while t <= 1 wait { x' == -x & y' == 0 & t' == 1 };
                when t == 1 sync go do { x < x' < x + 1 & y' == y & t' == 0 } goto p;";
    let lag = |flow: &str| format!("loc p: while true wait {{ {flow} & t' == 1 }};");
    let cases = [
        (lag("x' == -x & y' == x - y"), "1/2 <= x <= 1 & y == 0", "p & y >=", 1.0 / E),
        (lag("x' == y & y' == 1 - x - y"), "x == 0 & y == 0", "p & x >", 1.0 + (-PI / 3f64.sqrt()).exp()),
        (lag("1 - x <= x' <= 3 - x & y' == 0"), "x == 0 & y == 0", "p & t == 2 & x >=", 3.0 - 3.0 / (E * E)),
        (lag("-2*x <= x' <= -x & y' == 0"), "x == 1 & y == 0", "p & t >= 1 & x >=", 1.0 / E),
        (lag("-2*x <= x' <= -x & y' == 0"), "x == 1 & y == 0", "p & t <= 1 & 1/2 - x >=", 0.5 - 1.0 / (E * E)),
        (swing.to_owned(), "x == 0 & y == 0", "p & x >=", 6.0),
        (bounce.to_owned(), "x == 8 & y == 0", "p & t >= 9 & x >=", 0.5),
        (relay.to_owned(), "x == 0 & y == 0", "q & t >=", 8f64.ln()),
        (kick.to_owned(), "x == 0 & y == 0", "p & x >=", E / (E - 1.0)),
    ];
    for (locations, initially, unsafe_above, most) in cases {
        let text = |share: f64| plant(&locations, initially, &format!("{unsafe_above} {}", share * most));
        assert!(search(&text(0.999), 20).is_some(), "{}", text(0.999));
        assert!(search(&text(1.001), 2).is_none(), "{}", text(1.001));
    }
}

#[test]
fn a_limit_that_floats_reach_is_not_reached() {
    let locations = "loc p: while true wait { x' == 1 - x & y' == -y & t' == 1 };";
    for forbidden in ["p & x >= 1", "p & y <= 0"] {
        assert!(search(&plant(locations, "x == 0 & y == 1", forbidden), 2).is_none(), "{forbidden}");
    }
}

/// Whether some steps from the only start are proved to be a run to an unsafe state.
fn is_proved(locations: &str, forbidden: &str, steps: Vec<Step>) -> bool {
    let (question, budget) = (question(&plant(locations, "x == 1 & y == 0", forbidden)), Budget::default());
    let outline = Outline { location: 0, part: 0, shares: vec![0.5], steps };
    Prover::default().prove(&Modes::new(&question, Work::new(&budget)), &outline, 9).is_some()
}

fn wait(duration: f64) -> Step {
    Step::Wait { shares: vec![0.5], duration, face: None }
}

#[test]
fn the_proof_looks_between_the_ends_of_a_wait() {
    // y = t·exp(-t) has its peak of 1/e = 0.36787944117144 at time 1.
    let pulse = |invariant: &str| format!("loc p: while {invariant} wait {{ x' == -x & y' == x - y & t' == 1 }};");
    let passes = |invariant| is_proved(&pulse(invariant), "p & t >= 3", vec![wait(3.3)]);
    assert!(passes("0 <= y <= 0.3678794412") && !passes("0 <= y <= 0.3678794411"));
    assert!(passes("(y <= 0.3 | 0.4 <= t <= 1.8)") && !passes("(y <= 0.3 | 0.4 <= t <= 1.78)"));
    assert!(!passes("(y < 0.1 | y > 0.1)") && !passes("y == 0") && !passes("t < 3.3"));
}

#[test]
fn the_proof_tells_numbers_apart_that_floats_do_not() {
    // 1/e = 0.36787944117144232159552
    let decay = "loc p: while true wait { x' == -x & y' == 0 & t' == 1 };";
    assert!(is_proved(decay, "p & x >= 0.3678794411714423215", vec![wait(1.0)]));
    assert!(!is_proved(decay, "p & x >= 0.3678794411714423216", vec![wait(1.0)]));
}

#[test]
fn an_equation_needs_its_face_to_be_crossed() {
    let passes = |guard: &str, level: (i64, i64)| {
        let locations = format!(
            "loc p: while true wait {{ x' == -x & y' == x - y & t' == 1 }}; when {guard} sync go goto q;
             loc q: while true wait {{ x' == 0 & y' == 0 & t' == 1 }};"
        );
        let face = Some(Variable(1) * level.1 - level.0);
        let steps =
            vec![Step::Wait { shares: vec![0.5], duration: 0.8, face }, Step::Jump { edge: 0, shares: vec![0.5] }];
        is_proved(&locations, "q & true", steps)
    };
    assert!(passes("y == 0.36", (36, 100)) && passes("y >= 0.36", (36, 100)));
    assert!(!passes("y > 0.36", (36, 100)) && !passes("y == 0.360000000000000000000000000001", (36, 100)));
    assert!(!passes("y == 0.368", (368, 1000)));
}

#[test]
fn many_changes_of_an_input_do_not_blur_the_enclosure() {
    // Pushed in step with its swing, x gains 2 in each half period.
    let swing = "loc p: while -1 <= u <= 1 wait { x' == y & y' == u - x & t' == 1 };";
    let pushes = || (0..100).map(|half| Step::Wait { shares: vec![f64::from(half % 2)], duration: PI, face: None });
    assert!(is_proved(swing, "p & x >= 200.999999", pushes().collect()));
    assert!(!is_proved(swing, "p & x >= 201", pushes().collect()));
}
