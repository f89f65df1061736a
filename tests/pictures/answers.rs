//! The page says which question it answers, and answers it as `query` does.

use lha_synth::formats::parse_number;
use serde_json::{Value, json};

use crate::common::Scratch;
use crate::pages::{agree_with_query, has, report, report_on};

#[test]
fn with_sensors_the_values_at_a_tick_are_a_reading() {
    let flags = "--period 1 --sensor x=2.9 --controller c.json";
    let Some((scratch, mut page)) = report_on("models/noisy-tank.pha", flags) else { return };
    let states: Vec<_> =
        (-8..=28).flat_map(|half| [[f64::from(half) / 2.0, 1.0], [f64::from(half) / 2.0, 0.5]]).collect();
    let answers = page.call(&format!(
        "findAll('#location option').flatMap(({{ value }}) => (enter('#location', value), typeStates({})))",
        json!(states)
    ));
    let outcomes: Vec<&Value> = agree_with_query(&scratch, &answers).iter().map(|it| &it["outcome"]).collect();
    assert!(["winning", "not winning", "unsafe"].iter().all(|wanted| outcomes.contains(&&json!(wanted))));

    page.call("typeStates([[-0.5, 1]])");
    assert!(page.text("#answer").unwrap().contains("As a reading"));
    assert!(page.text("#true-state").unwrap().starts_with("As the true state: unsafe"));
}

#[test]
fn a_play_ends_in_its_goal() {
    let Some((scratch, mut page)) = report_on("models/dock.pha", "--controller c.json") else { return };
    let answers = page.call(
        "findAll('#location option').flatMap(({ value }) => (enter('#location', value), typeStates([[2], [6.5]])))",
    );
    assert_eq!(agree_with_query(&scratch, &answers).iter().filter(|it| it["has_arrived"] == true).count(), 1);
    page.call("stepThrough()");
    let answer = page.text("#answer").unwrap();
    assert!(answer.contains("The play ends here") && !answer.contains("must act"), "{answer}");
}

#[test]
fn a_deadline_keeps_the_objective_and_its_goal() {
    let flags = "--period 1 --sensor heat=1 --deadline 100";
    let Some((_, mut page)) = report_on("models/oven.pha", flags) else { return };
    let facts = page.call("facts()");
    assert!(facts["Objective"].as_str().unwrap().starts_with("stay") && facts["Goal"].is_string(), "{facts}");
    assert!(has(&page.call("legend()"), "goal"));
}

#[test]
fn a_missed_deadline_is_called_so() {
    for (model, flags) in [("models/dock.pha", "--deadline 5"), ("models/oven.pha", "--period 1 --deadline 2")] {
        let Some((_, mut page)) = report_on(model, flags) else { return };
        assert!(page.text("#ending").unwrap().starts_with("the deadline is missed"), "{model}");
        assert_eq!(page.call("stepThrough().at(-1).outcome"), "too late", "{model}");
    }
}

#[test]
fn a_run_of_many_ticks_goes_on_to_the_goal() {
    let Some((_, mut page)) = report_on("models/dock.pha", "--period 1/250") else { return };
    assert_eq!(page.text("#ending").unwrap(), "the goal is reached");
    assert_eq!(page.call("stepThrough().at(-1).has_arrived"), true);
}

#[test]
fn the_envelope_is_drawn_and_named() {
    let scratch = Scratch::with(&["models/first.pha"]);
    let Some(mut page) = report(&scratch, &["first.pha", "--within", "level <= 9"]) else { return };
    assert!(has(&page.call("legend()"), "envelope"));
    assert_eq!(page.call("typeStates([[9.5, 3]])[0].outcome"), "undecided");
    assert!(page.text("#answer").unwrap().contains("outside the envelope"));
    assert_ne!(page.call("find('#regions .envelope.included').getAttribute('d')"), "");
}

#[test]
fn the_steps_have_short_decimals_until_exact_values_are_asked_for() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m contr_var: x; loc a: while true wait { x' == 1 }; initially: a & x == 100/777; end
         forbidden = m.{ a & x >= 1 };",
    );
    let Some(mut page) = report(&scratch, &["m.pha"]) else { return };
    let first = "[find('#step-first').click(), textsOf('#steps [data-step]')[0], answer().state].slice(1)";
    assert_eq!(page.call(first), json!(["start in a & x == ≈0.1287", "a & x == ≈0.1287"]));
    page.call("askForExactValues()");
    assert_eq!(page.call(first), json!(["start in a & x == 100/777", "a & x == 100/777"]));
}

#[test]
fn the_permitted_controls_are_those_of_query() {
    let scratch = Scratch::with(&[]);
    scratch.write(
        "m.pha",
        "automaton m real: x, v; control: u in -1..1; disturbance: w in -0.1..0.1;
         loc a: wait { x' == v & v' == u + w }; initially: a & x == 0 & v == 0; end
         safe = m.{ $ & -1 <= x <= 1 & -1 <= v <= 1 }; period: 1/4;",
    );
    let Some(mut page) = report(&scratch, &["m.pha", "--controller", "c.json"]) else { return };
    let mut inside = 0;
    for [x, v] in [[0.0, 0.0], [0.9, 0.1], [-0.5, -0.75], [0.3, 0.8], [0.95, 0.9], [-0.99, -0.5]] {
        page.call(&format!("typeStates([[{x}, {v}]])"));
        let said = scratch.run(&["query", "c.json", "--state", &format!("a & x == {x} & v == {v}")]).stdout;
        let numbers = |text: &str| {
            let range = text.split_once("may be from").map_or("", |(_, range)| range);
            range.split([' ', ',', '\n']).filter_map(|word| parse_number(word).ok()).collect::<Vec<_>>()
        };
        assert_eq!(numbers(&page.text("#permitted").unwrap_or_default()), numbers(&said), "{said}");
        inside += usize::from(numbers(&said).len() == 3);
    }
    assert_eq!(inside, 4);
}

#[test]
fn a_stopped_run_on_cells_writes_its_page_or_says_that_it_has_not() {
    let scratch = Scratch::with(&["models/thermostat.pha"]);
    for limit in ["--max-iterations 1", "--timeout 0"] {
        let _ = std::fs::remove_file(scratch.path("r.html"));
        let run = scratch.line(&format!("solve thermostat.pha --cells auto --report r.html {limit}"));
        assert!(scratch.path("r.html").exists() || run.stderr.contains("r.html is not written"), "{}", run.stderr);
    }
}
