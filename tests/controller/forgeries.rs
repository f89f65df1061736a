//! Whatever is done to a certificate, it proves nothing false of a model.

use lha_synth::certificate::{Certificate, CertificateError, Checked};
use lha_synth::formats::Limits;
use lha_synth::geometry::States;
use lha_synth::model::{Game, Outcomes};
use lha_synth::polyhedra::{BigInt, Constraint, Poly, Polyhedron, Region, Relation};
use lha_synth::synthesis::{Outcome, Verdict};
use lha_synth::{Problem, Solved};
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::common;
use crate::support::*;

fn notes(text: &str) -> std::ops::Range<usize> {
    let start = text.find(":notes |").unwrap() + 8;
    start..start + text[start..].find('|').unwrap()
}

fn text_of(game: &Game) -> String {
    Solved::from(&solved::<Poly>(game)).certificate().unwrap().text().to_owned()
}

pub fn with_witness(text: &str, edit: impl FnOnce(&mut Value)) -> String {
    let mut data: Value = serde_json::from_str(&text[notes(text)]).unwrap();
    edit(&mut data["witness"]);
    let mut text = text.to_owned();
    text.replace_range(notes(&text), &data.to_string());
    text
}

/// The certificate as derived from the game, if that is proved.
pub fn proved_of(text: &str, game: &Game) -> Option<Certificate> {
    let derived = Certificate::read(text).ok()?.about(game, &free()).ok()?;
    (checked(&derived) == Checked::Proved).then_some(derived)
}

fn region_of(witness: &Value, game: &Game) -> States<Poly> {
    let automaton = game.automaton();
    let row = |row: &Value| {
        let words: Vec<&str> = row.as_str().unwrap().split(' ').collect();
        let [coefficients @ .., relation, bound] = &words[..] else { panic!() };
        let relation = [("==", Relation::Equal), (">=", Relation::GreaterOrEqual), (">", Relation::Greater)]
            .into_iter()
            .find(|it| it.0 == *relation);
        let integer = |word: &&str| word.parse::<BigInt>().unwrap();
        Constraint::from_integers(coefficients.iter().map(integer), -integer(bound), relation.unwrap().1)
    };
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let mut regions = vec![Region::empty(automaton.dimension()); automaton.locations().len()];
    for place in list(&witness["locations"]) {
        for win in list(&place["win"]) {
            let rows: Vec<Constraint> = list(&win["piece"]).iter().map(row).collect();
            let location = automaton.find_location(place["name"].as_str().unwrap()).unwrap();
            regions[location].push(Poly::from_constraints(automaton.dimension(), &rows));
        }
    }
    States::from_iter(regions)
}

/// Checks each claim of a proved certificate against the solver.
pub fn assert_true(certificate: &Certificate, outcome: &Outcome<Poly>) {
    let text = certificate.text();
    assert_eq!(certificate.verdict(), Some(outcome.verdict()), "{text}");
    let witness = &serde_json::from_str::<Value>(&text[notes(text)]).unwrap()["witness"];
    let (claimed, winning) = (region_of(witness, outcome.arena().game()), outcome.solution().unwrap().winning());
    assert_eq!(claimed.state_outside(winning), None, "{text}");
    assert!(witness["region"] != "maximal" || claimed.same_set(winning), "{text}");
}

/// The text with a number, a relation, an assertion, a comment, a part of the witness or the claim changed.
pub fn edit(text: &str, random: &mut ChaCha8Rng) -> String {
    let mut text = text.to_owned();
    let part = if random.random_bool(0.8) { notes(&text) } else { 0..text.len() };
    let mut replace_one = |patterns: &[&str], replacements: &[&str], random: &mut ChaCha8Rng| {
        let found = patterns.iter().flat_map(|pattern| text[part.clone()].match_indices(pattern)).choose(random);
        if let Some(place) = found.map(|(at, old)| part.start + at..part.start + at + old.len()) {
            text.replace_range(place, replacements.choose(random).unwrap());
        }
    };
    let digits = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
    match random.random_range(0..10) {
        0..3 => replace_one(&digits, &digits, random),
        3 => replace_one(&[">= ", "> ", "== "], &[">= ", "> ", "== "], random),
        4 => replace_one(&["uncontrollable\"", "\"controllable"], &["controllable\"", "\"uncontrollable"], random),
        5 => {
            let line = text.lines().filter(|line| line.contains("(assert") || line.starts_with(';')).choose(random);
            let replacement = ["", "(assert false)", "; claim: the game is controllable"].choose(random).unwrap();
            text = text.replacen(line.unwrap(), replacement, 1);
        }
        6 => text = with_witness(&text, flip_verdict),
        _ => text = with_witness(&text, |witness| drop_part(&mut witness["locations"], random)),
    }
    text
}

fn flip_verdict(witness: &mut Value) {
    witness["verdict"] = if witness["verdict"] == "controllable" { "uncontrollable" } else { "controllable" }.into();
    let mut places = witness["locations"].as_array().unwrap().iter();
    let place = places.find(|place| place["name"] == witness["initial"]["location"]);
    let rank = place.and_then(|place| place["lost"].as_object()?.keys().next_back()?.parse::<usize>().ok());
    witness["initial"]["rank"] = json!(rank);
}

fn drop_part(value: &mut Value, random: &mut ChaCha8Rng) {
    let is_nested = |value: &&mut Value| value.is_array() || value.is_object();
    let descends = random.random_bool(0.85);
    let inner = match value {
        Value::Array(items) => items.iter_mut().filter(is_nested).choose(random),
        Value::Object(fields) => fields.values_mut().filter(is_nested).choose(random),
        _ => None,
    };
    if let Some(inner) = inner.filter(|inner| descends || inner.is_object()) {
        drop_part(inner, random);
    } else if let Some(items) = value.as_array_mut().filter(|items| !items.is_empty()) {
        items.remove(random.random_range(0..items.len()));
    }
}

fn tank(rest: &str) -> Game {
    let text = std::fs::read_to_string(common::path("models/first.pha")).unwrap();
    common::game(&text.replace("rest := 2", &format!("rest := {rest}")))
}

#[test]
fn no_random_edit_makes_a_certificate_prove_what_the_solver_contradicts() {
    let both_readings = |game: Game| [Outcomes::Chosen, Outcomes::Adversarial].map(|it| with_outcomes(&game, it));
    let mut pairs = vec![[tank("2"), tank("6")], [tank("5"), tank("5.5")], both_readings(named("choice"))];
    pairs.extend(["deadline", "tie", "barred", "random-8", "random-16"].map(|name| both_readings(named(name))));
    let random = &mut ChaCha8Rng::seed_from_u64(12);
    let (mut confirmed, mut refused) = (0, 0);
    for pair in &pairs {
        let (texts, outcomes) = (pair.each_ref().map(text_of), pair.each_ref().map(solved::<Poly>));
        for _ in 0..count(12, 400) {
            let mut text = edit(texts.choose(random).unwrap(), random);
            while Certificate::read(&text).is_ok() && random.random_bool(0.3) {
                text = edit(&text, random);
            }
            for (game, outcome) in pair.iter().zip(&outcomes) {
                match proved_of(&text, game) {
                    Some(certificate) => {
                        assert_true(&certificate, outcome);
                        confirmed += 1;
                    }
                    None => refused += 1,
                }
            }
        }
    }
    println!("{confirmed} true claims confirmed, {refused} certificates refused");
    assert!(confirmed > 10 && refused > 10);
}

#[test]
fn a_certificate_proves_its_own_model_and_no_other_whatever_its_script_says() {
    let (won, lost) = (tank("2"), tank("6"));
    let (yes, no) = (text_of(&won), text_of(&lost));
    assert_eq!(proved_of(&yes, &won).unwrap().text(), yes);
    assert!(proved_of(&yes, &lost).is_none() && proved_of(&no, &won).is_none());

    let gutted = |line: &str| match line {
        _ if line.starts_with(';') => "; claim: the game is controllable".to_owned(),
        _ if line.starts_with("  (assert") => "(assert false)".to_owned(),
        _ => line.to_owned(),
    };
    let gutted = |text: &str| text.lines().map(gutted).collect::<Vec<_>>().join("\n");
    assert_eq!(proved_of(&gutted(&no), &lost).unwrap().verdict(), Some(Verdict::Uncontrollable));
    assert!(proved_of(&gutted(&yes), &lost).is_none());

    let sampled = timing(Some("1"), None, None).apply(&won).unwrap();
    let refusal = |text: &str| Certificate::read(text).unwrap().about(&sampled, &free()).unwrap_err();
    assert!(refusal(&yes).to_string().contains("the game's are level, t, since_tick"));
    assert_eq!(refusal(include_str!("stored/first.smt2")), CertificateError::NoWitness);
}

#[test]
fn a_stored_certificate_of_version_2_still_proves_its_model() {
    let stored = include_str!("stored/first.v2.smt2");
    assert_eq!(checked(&Certificate::read(stored).unwrap()), Checked::Consistent);
    assert_eq!(proved_of(stored, &tank("2")).unwrap().verdict(), Some(Verdict::Controllable));
    assert!(proved_of(&format!("\u{feff}{}", stored.replace('\n', "\r\n")), &tank("2")).is_some());
}

#[test]
fn only_obligations_that_were_derived_from_a_game_are_proved() {
    let path = common::path("models/first.pha");
    let solved = Problem::from_files([&path]).set("rest", 3).starting_at("level == 1, t == 0").solve().unwrap();
    let read = Certificate::read(solved.certificate().unwrap().text()).unwrap();
    assert_eq!((solved.certify(z3()).unwrap(), checked(&read)), (Checked::Proved, Checked::Consistent));
    assert_eq!(read.settings(), ["--set rest=3", "--state 'level == 1, t == 0'"]);

    let model = read.find_model("anywhere.smt2", &Limits::default()).unwrap().unwrap();
    let (tied, game) = Problem::from_sources(model).with_settings_of(&read).unwrap().tie(&read).unwrap();
    assert_eq!((checked(&tied), &game), (Checked::Proved, solved.game()));

    let built = Problem::from_game(tank("2")).solve().unwrap();
    assert_eq!(built.certify(z3()).unwrap(), Checked::Proved);
    assert_eq!(built.certificate().unwrap().find_model(path, &Limits::default()), Ok(None));
}

#[test]
fn a_loss_that_rests_on_itself_or_on_the_wrong_player_is_refused() {
    let locations = "loc p: while true wait { x' == 0 }; when true sync act goto q; when true sync fault goto p;
                     loc q: while true wait { x' == 0 };";
    let game = line_game(locations, "p & x == 0", "q & true");
    let forged = |reason: Value| {
        with_witness(&text_of(&game), |witness| {
            (witness["verdict"], witness["region"]) = (json!("uncontrollable"), json!("none"));
            witness["initial"]["rank"] = json!(1);
            witness["locations"] = json!([
                { "name": "p", "edges": [["act", "q"], ["fault", "p"]], "lost": { "1": { "piece": [], "reason": reason } } },
                { "name": "q", "edges": [], "lost": { "0": { "piece": [], "reason": { "unsafe": null } } } },
            ]);
        })
    };
    for (reason, cause) in [
        (json!({ "union": [1] }), "may not use"),
        (json!({ "union": [0] }), "may not use"),
        (json!({ "jump": { "edge": 1, "target": 1, "choice": [] } }), "may not use"),
        (json!({ "jump": { "edge": 0, "target": 0, "choice": [] } }), "gives the environment no such jump"),
    ] {
        let error = Certificate::read(forged(reason)).unwrap().about(&game, &free()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(proved_of(&forged(json!({ "unsafe": null })), &game).is_none());
}

#[test]
fn bounds_that_contradict_each_other_witness_nothing() {
    let text = with_witness(&text_of(&tank("2")), |witness| {
        witness["locations"][0]["acts"][0]["leap"]["choice"] = json!([["0 0 1 >= 50", "0 0 -1 >= -40"], [">= 1"]]);
    });
    assert!(proved_of(&text, &tank("2")).is_none());
}

#[test]
fn a_witness_goes_by_names_and_need_not_list_every_location() {
    let run = "loc run: while true wait { x' == 1 & y' == 2 }; when x >= 1 sync act goto sink;";
    let sink = "loc sink: while true wait { x' == 0 & y' == 0 };";
    let game = |variables, locations: String, initially| game_over(variables, &locations, initially, "$ & y > 5");
    let start = "run & x == 0 & y == 0";
    let text = text_of(&game("x, y", format!("{run} {sink}"), start));
    assert!(proved_of(&text, &game("y, x", format!("{sink} {run}"), start)).is_some());

    let larger = format!("loc other: while true wait {{ x' == 0 & y' == 9 }}; {run} {sink}");
    let sufficient = with_witness(&text, |witness| witness["region"] = json!("sufficient"));
    assert!(proved_of(&sufficient, &game("x, y", larger.clone(), start)).is_some());
    assert!(proved_of(&text, &game("x, y", larger.clone(), start)).is_none(), "nothing shows that `other` loses");
    assert!(proved_of(&sufficient, &game("x, y", larger, "$ & x == 0 & y == 0")).is_none());
    let leaky = format!("{run} when x == 1/2 sync fault goto other; {sink} loc other: while true wait {{ true }};");
    assert!(proved_of(&sufficient, &game("x, y", leaky, start)).is_none());
}

#[test]
fn the_guard_that_drops_a_delayed_command_is_checked() {
    let locations = "loc p: while 0 <= x wait { x' == 1 }; when true sync act do { x - 2 <= x' <= x - 1 } goto q;
                     loc q: while 1 <= x <= 2 | 4 <= x <= 5 wait { x' == 0 };";
    let game = timing(None, Some(("0", "1")), None).apply(&line_game(locations, "p & x == 0", "p & x > 8")).unwrap();
    let text = text_of(&game);
    assert!(proved_of(&text, &game).unwrap().text().contains("a command that can take effect is not dropped"));
    let without_outcomes = with_witness(&text, |witness| witness["locations"][2]["arrivals"] = json!([]));
    let derived = Certificate::read(without_outcomes).unwrap().about(&game, &free()).unwrap();
    let Checked::Refuted { obligation, .. } = checked(&derived) else { panic!("it is proved") };
    assert!(obligation.ends_with("can take effect or be dropped"), "{obligation}");
}
