//! Games, the options that override them, and sets that are read after their model.

use lha_synth::formats::Source;
use lha_synth::model::Outcomes;

use crate::support::*;

const GAME: &str = "controllable: shut; safe = tank.{ $ & h <= 9 }; forbidden = tank.{ drain & t > 5 };";

#[test]
fn a_game_avoids_what_is_forbidden_or_not_safe() {
    let game = load(&[TANK, GAME]).unwrap().game().unwrap();
    assert_eq!(show(game.automaton(), game.unsafe_states()), "fill: h > 9; drain: t > 5 | h > 9");
    assert_eq!(
        game.automaton().edges().iter().map(|edge| game.is_controllable(edge)).collect::<Vec<_>>(),
        [true, false]
    );
}

#[test]
fn a_set_option_takes_every_spelling() {
    for text in [
        "low",
        "drain & h < top/10",
        "dr$ & h < 1, fill & false",
        "tank.{ drain & h < 1 };",
        "loc(tank) == drain & h < 1",
    ] {
        let document =
            load_with(&[TANK, "low = tank.{ drain & h < 1 };"], |options| options.forbidden = Some(text.into()));
        assert_eq!(unsafe_states(document), "drain: h < 1", "{text}");
    }
    let spaceex =
        load_with(&[PLANT, PLANT_CONFIG], |options| options.forbidden = Some("rest~rest & left.c > left.top".into()));
    assert_eq!(unsafe_states(spaceex), "rest~rest: left.c > 10");
}

#[test]
fn an_option_replaces_only_its_own_set() {
    let forbidden = load_with(&[TANK, GAME], |options| options.forbidden = Some("drain".into()));
    assert_eq!(forbidden.as_ref().unwrap().warnings(), []);
    assert_eq!(unsafe_states(forbidden), "fill: h > 9; drain: true");
    let with_safe =
        |texts: &[&str], set: &str| unsafe_states(load_with(texts, |options| options.safe = Some(set.into())));
    assert_eq!(with_safe(&[TANK, GAME], "h <= 7"), "fill: h > 7; drain: t > 5 | h > 7");
    let query = "bad = tank.{ drain & t > 5 }; r = tank.is_reachable(bad);";
    assert_eq!(with_safe(&[TANK, query], "h <= 7"), "fill: h > 7; drain: t > 5 | h > 7");
    assert_eq!(with_safe(&[TANK, "forbidden = tank.{ fill & true };"], "forbidden"), "drain: true");
}

#[test]
fn faulty_options_are_refused() {
    let refusal = |set: fn(&mut lha_synth::formats::LoadOptions)| load_with(&[TANK, GAME], set).unwrap_err();
    assert_says(&refusal(|options| options.forbidden = Some("sofe".into())), "nearest name is `safe`", "sofe");
    assert_says(&refusal(|options| options.safe = Some("h < 1 t".into())), "--safe:1:7", "t");
    assert_says(&refusal(|options| options.controllable = Some(vec!["opn".into()])), "`open`", "opn");
    assert_says(&refusal(|options| _ = options.set("top=1/0")), "division by zero", "1/0");
    assert!(refusal(|options| _ = options.set("tip=1")).to_string().contains("nearest name is `top`"));
    assert!(refusal(|options| options.system = Some("tonk".into())).to_string().contains("nearest name is `tank`"));
}

#[test]
fn set_reaches_the_constants_that_depend_on_it() {
    let sets = "half := top/2; forbidden = tank.{ fill & h > half };";
    assert_eq!(unsafe_states(load_with(&[TANK, sets], |options| _ = options.set("top = -1/3"))), "fill: 6*h > -1");
}

#[test]
fn several_automata_need_a_choice() {
    let apart = edit(PAIR, "sys = a & b;", "");
    assert!(load(&[&apart]).unwrap().automaton().unwrap_err().to_string().contains("--system"));
    assert_eq!(
        load_with(&[PAIR], |options| options.system = Some("b".into())).unwrap().automaton().unwrap().name(),
        "b"
    );
    let description = load(&[PAIR, "k := 2; s = sys.{};"]).unwrap().description().unwrap();
    assert_eq!((description.components[1].variables[0].as_str(), &description.sets[..]), ("y", &["s".to_owned()][..]));
    assert_eq!(description.constants, [("k".to_owned(), point(&[2]).remove(0))]);
}

#[test]
fn a_controllable_jump_may_forget_a_variable_only_when_the_outcomes_are_stated() {
    let model = edit(PAIR, "y' == 0 } when true sync go", "y' == 0 } when y < 5 sync go do { true }");
    let game = "controllable: go; forbidden = sys.{ $ & y > 1 };";
    assert_says(&load(&[&model, game]).unwrap().game().unwrap_err(), "--outcomes", "when y < 5");
    let stated = load_with(&[&model, game], |options| options.outcomes = Some(Outcomes::Chosen));
    assert_eq!(stated.unwrap().game().unwrap().stated_outcomes(), Some(Outcomes::Chosen));
    assert_eq!(
        load(&[&model, game, "outcomes: adversarial;"]).unwrap().game().unwrap().outcomes(),
        Outcomes::Adversarial
    );
    load_with(&[&model, game], |options| options.controllable = Some(Vec::new())).unwrap().game().unwrap();
}

#[test]
fn region_files_of_other_tools_read_back() {
    let document = load(&[TANK]).unwrap();
    for (text, meaning) in [
        ("// won\nr = tank.{\nfill & 0 <= h <= 5,\nfill & -t > -1\n};", "fill: (h >= 0 & h <= 5) | t < 1"),
        ("r = tank.{};", ""),
        ("tank.{}", ""),
        ("fill & t == 0,\ndrain & true", "fill: t == 0; drain: true"),
    ] {
        let sets = document.read_sets(&Source::new("region", text)).unwrap().sets;
        assert_eq!(show(document.automaton().unwrap(), &sets[0].1), meaning);
    }
    assert_says(
        &document.read_sets(&Source::new("region", "r = truck.{};")).unwrap_err(),
        "belongs to `truck`",
        "truck",
    );
    document.read_sets(&Source::new("region", "// nothing")).unwrap_err();
}
