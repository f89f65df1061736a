use lha_synth::controller::{Controller, ControllerError, Decision, Flaw};
use lha_synth::formats::{parse_number, parse_state};
use lha_synth::model::{Game, Outcomes};
use lha_synth::polyhedra::{Poly, Polyhedron};
use lha_synth::synthesis::solve;

use crate::support::*;

const SINK: &str = "loc sink: while true wait { x' == 0 };";

fn open_deadline() -> Game {
    let run = format!("loc run: while true wait {{ x' == 1 }}; when x > 4 sync act goto sink; {SINK}");
    line_game(&run, "run & x == 0", "run & x >= 5")
}

fn with_margin<P: Polyhedron>(game: &Game, margin: &str) -> Controller<P> {
    Controller::extract(solved(game).solution().unwrap(), Some(&number(margin)), &free()).unwrap()
}

fn flaw(controller: &Controller<Poly>) -> Option<Flaw> {
    controller.check(&free()).err().map(|error| match error {
        ControllerError::Flawed { flaw, .. } => flaw,
        other => panic!("{other}"),
    })
}

#[test]
fn a_closed_deadline_gives_the_most_permissive_controller() {
    let run = format!("loc run: while true wait {{ 1 <= x' <= 2 }}; when 3 <= x <= 4 sync act goto sink; {SINK}");
    let game = line_game(&run, "run & x == 0", "run & x > 5");
    let controller = controller(&game);
    assert!(controller.is_most_permissive());
    assert!(controller.must_act().same_set(&states(&game, "run & x == 4")));
    assert!(controller.wait().same_set(&states(&game, "run & x < 4, sink & true")));
    assert!(controller.permitted(0).same_set(&states(&game, "run & 3 <= x <= 4")));

    let ask = |text: &str| {
        let advice = controller.query(&state(&game, text), &free()).unwrap();
        (advice.is_winning, advice.may_wait, advice.time_to_act, advice.permitted)
    };
    assert_eq!(ask("run & x == 1"), (true, true, Some(number("3/2")), vec![]));
    assert_eq!(ask("run & x == 3"), (true, true, Some(number("1/2")), vec![0]));
    assert_eq!(ask("run & x == 4"), (true, false, Some(number("0")), vec![0]));
    assert_eq!(ask("run & x == 4.5"), (false, false, Some(number("0")), vec![]));
    assert_eq!(ask("sink & x == 9"), (true, true, None, vec![]));
}

#[test]
fn an_open_deadline_is_met_a_margin_early() {
    let game = open_deadline();
    let controller = with_margin::<Poly>(&game, "1/2");
    assert_eq!((controller.margin(), controller.is_most_permissive()), (Some(&number("1/2")), false));
    assert!(controller.must_act().same_set(&states(&game, "run & 4.5 <= x < 5")));
    assert_eq!(flaw(&sleepy(&controller)), Some(Flaw::Late));
}

#[test]
fn a_wide_margin_stays_where_a_command_is_permitted() {
    let game = open_deadline();
    let controller = with_margin::<Poly>(&game, "1");
    assert_eq!(controller.must_act().state_outside(&states(&game, "run & 4 < x < 5")), None);
    assert_eq!(controller.decide(&state(&game, "run & x == 4.99")), Decision::Act(0));
    let zero = Controller::extract(solved::<Poly>(&game).solution().unwrap(), Some(&number("0")), &free());
    assert_eq!(zero.unwrap_err(), ControllerError::Margin);
}

#[test]
fn a_guard_that_narrows_to_a_point_needs_a_separator_for_every_margin() {
    let locations = "loc run: while true wait { x' == 0 & y' == 1 }; when 0 < y & y < x sync act goto sink;
                     loc sink: while true wait { x' == 0 & y' == 0 };";
    let game = game_over("x, y", locations, "run & x == 1 & y == 0", "run & x > 0 & y >= x");
    for margin in ["1/1000", "1", "1000"] {
        let controller = with_margin::<Poly>(&game, margin);
        assert_eq!(controller.must_act().state_outside(&states(&game, "run & 0 < y & y < x")), None);
        assert_eq!(controller.decide(&state(&game, "run & x == 1e-6 & y == 0.999999e-6")), Decision::Act(0));
    }
}

#[test]
fn the_time_to_act_follows_the_detour_that_an_invariant_forces() {
    let locations =
        "loc run: while x <= 0 | y >= 3 | x >= 1 wait { -1 <= x' <= 1 & -1 <= y' <= 1 }; when true sync act goto sink;
         loc sink: while true wait { x' == 0 & y' == 0 };";
    let game = game_over("x, y", locations, "run & x == 0 & y == 0", "run & x > 1");
    let advice = controller(&game).query(&state(&game, "run & x == 0 & y == 0"), &free()).unwrap();
    assert_eq!(advice.time_to_act, Some(number("4")));
}

#[test]
fn only_a_controller_that_picks_the_outcome_may_risk_a_losing_one() {
    let run =
        format!("loc run: while true wait {{ x' == 1 }}; when true sync act do {{ 0 <= x' <= 2 }} goto sink; {SINK}");
    let game = line_game(&run, "run & x == 0", "$ & x > 1");
    assert!(controller(&game.with_outcomes(Outcomes::Chosen)).permitted(0).same_set(&states(&game, "run & x <= 1")));
    assert!(controller(&game).permitted(0).is_empty());
}

#[test]
fn every_generated_game_has_a_controller_that_passes_its_checks_after_reloading() {
    let mut margins = 0;
    for (name, outcome) in random_outcomes(count(15, 400)).filter(|(_, outcome)| outcome.solution().is_some()) {
        let controller = controller_of(&outcome);
        assert_eq!(flaw(&edited(&controller, |_| {})), None, "{name}");
        // Without the margin, waiting for as long as possible must fail exactly where a deadline is open.
        if controller.margin().is_some() {
            margins += 1;
            assert!(flaw(&sleepy(&controller)).is_some(), "{name}");
        }
    }
    assert!(margins > 0);
}

#[cfg(feature = "ppl")]
#[test]
fn both_back_ends_permit_the_same() {
    for name in ["heater", "reactor", "truck-1", "random-11", "choice"] {
        let game = named(name);
        let ppl = controller_of::<lha_synth::ppl::NncPolyhedron>(&solved(&game));
        let (ppl, own) =
            (Controller::<Poly>::from_json(&ppl.to_json(), &Default::default()).unwrap(), controller(&game));
        assert_eq!((flaw(&ppl), ppl.margin()), (None, own.margin()), "{name}");
        assert!(
            game.controllable().iter().all(|&label| ppl.permitted(label).same_set(&own.permitted(label))),
            "{name}"
        );
        assert!(own.margin().is_some() || ppl.must_act().same_set(own.must_act()), "{name}");
    }
}

#[test]
fn a_region_that_is_not_maximal_gives_a_safe_controller_that_says_so() {
    let mut options = options();
    options.from_initial = true;
    let controller = controller_of(&solve::<Poly>(&crate::common::game(crate::common::ENDLESS), &options).unwrap());
    assert_eq!((flaw(&controller), controller.is_most_permissive()), (None, false));
}

#[test]
fn the_check_names_each_kind_of_damage() {
    let heater = controller(&named("heater"));
    assert_eq!(flaw(&sleepy(&heater)), Some(Flaw::Late));
    assert_eq!(flaw(&reckless(&heater)), Some(Flaw::Command));
    let without = |field: &str| edited(&heater, |file| file["locations"][0][field] = serde_json::json!([]));
    assert_eq!(flaw(&without("commands")), Some(Flaw::Stuck));
    assert_eq!(
        flaw(&edited(&heater, |file| file["locations"][0]["wait"] = serde_json::json!([[]]))),
        Some(Flaw::Unsafe)
    );
    assert_eq!(flaw(&edited(&heater, |file| file["locations"][2]["wait"] = serde_json::json!([]))), Some(Flaw::Jump));

    let last_moment_is_open = edited(&with_margin(&open_deadline(), "1/2"), |file| {
        let location = &mut file["locations"][0];
        location["wait"][0][0]["relation"] = ">=".into();
        location["must_act"][0].as_array_mut().unwrap().iter_mut().for_each(|row| row["relation"] = ">".into());
    });
    assert_eq!(flaw(&last_moment_is_open), Some(Flaw::NoTimeToWait));
}

#[test]
fn numbers_and_states_are_read_exactly_or_refused() {
    for (text, value) in [("-0.25", "-1/4"), ("+.5", "1/2"), ("2.", "2"), ("1.5E3", "1500"), (" 2 / -6 ", "-1/3")] {
        assert_eq!(number(text).to_string(), value);
    }
    for text in ["", ".", "-", "1/0", "1/2/3", "1e", "1e99999", "0x10", "1_000", "--1", "1.2.3", "NaN", "1 000"] {
        assert!(parse_number(text).is_err(), "{text}");
    }
    let game = named("heater");
    let written = state(&game, "w=3, temp = 20.5, heating, t=1/3");
    assert_eq!(written.display(game.automaton()).to_string(), "heating & temp == 41/2 & t == 1/3 & w == 3");
    for (text, cause) in [
        ("temp=1, t=1, w=1", "no location"),
        ("heating, temp=1, t=1", "no value to `w`"),
        ("heating, temp=1, temp=1", "twice"),
        ("heating, cooling", "two locations"),
        ("heating, temp=20,5, t=1, w=1", "`5` is no location"),
        ("heating, temp<=1", "`temp<` is no variable"),
    ] {
        let error = parse_state(game.automaton(), text, &[]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
