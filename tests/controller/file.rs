use lha_synth::controller::{Controller, Decision, Program, Scenario, Simulator};
use lha_synth::formats::Limits;
use lha_synth::polyhedra::Poly;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::common;
use crate::support::*;

const STORED: &str = include_str!("stored/first.controller.json");

fn read(text: &str, limits: &Limits) -> Result<Controller<Poly>, String> {
    Controller::from_json(text, limits).map_err(|error| error.to_string())
}

fn refusal(edit: impl FnOnce(&mut Value)) -> String {
    let mut file: Value = serde_json::from_str(STORED).unwrap();
    edit(&mut file);
    read(&file.to_string(), &Limits::default()).unwrap_err()
}

#[test]
fn files_follow_the_schema_and_read_back_the_same() {
    let schema = std::fs::read_to_string(common::path("schemas/controller.schema.json")).unwrap();
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:controller", serde_json::from_str(&schema).unwrap()).unwrap();
    let schema = compiler.compile("urn:controller", &mut schemas).unwrap();
    let validate =
        |text: &str| schemas.validate(&serde_json::from_str(text).unwrap(), schema).map_err(|it| format!("{it:#}"));

    let timed = timed_controller(&named("deadline"), timing(Some("1"), Some(("0", "1/4")), Some("2")));
    let plain = ["heater", "huge-numbers", "corridor", "choice", "urgent"].map(|name| controller(&named(name)));
    let room =
        lha_synth::Problem::from_files([common::path("models/thermostat.pha")]).cells("x=18:22:2").solve().unwrap();
    let twins = lha_synth::Problem::from_files([common::path("models/twin-tanks.pha")]).period("1/2");
    let twins = twins.commands_per_tick("all").sensor("x1", 0.1).solve().unwrap();
    let paced = crate::time::sump("x' == -3").solve().unwrap();
    let in_steps = |name: &str, period: &str| {
        lha_synth::Problem::from_files([common::path(name)]).cells("auto").period(period).solve().unwrap()
    };
    let (tiled, ring) = (in_steps("models/thermostat.pha", "1/4"), in_steps("benches/sampled/ring-5.pha", "5"));
    let others = [&room, &twins, &paced, &tiled, &ring].map(|solved| solved.controller().unwrap());
    for controller in plain.iter().chain([&timed]).chain(others) {
        let again = read(&controller.to_json(), &Limits::default()).unwrap();
        validate(&controller.to_json()).unwrap();
        assert_eq!(again.to_json(), controller.to_json());
        assert_eq!((again.timing(), again.margin()), (controller.timing(), controller.margin()));
        assert!(again.wait().same_set(controller.wait()) && again.must_act().same_set(controller.must_act()));
    }
    validate(STORED).unwrap();
    assert!(validate(&STORED.replace("\">=\"", "\"<=\"")).is_err());
}

#[test]
fn a_stored_controller_still_means_the_same() {
    let controller = read(&format!("\u{feff}{STORED}"), &Limits::default()).unwrap();
    controller.check(&free()).unwrap();
    assert_eq!(controller.timing(), &timing(Some("1"), None, None));
    let label = |text: &str| match controller.decide(&state(controller.game(), text)) {
        Decision::Act(command) => {
            controller.game().automaton().labels()[controller.commands(0)[command].label()].clone()
        }
        other => format!("{other:?}"),
    };
    assert_eq!(label("level = 8, t = 2, since_tick = 1"), "skip");
    assert_eq!(label("level = 8.1, t = 2, since_tick = 1"), "flush");
    assert_eq!(label("level = 8.1, t = 2, since_tick = 0.5"), "Wait");
    assert_eq!(label("level = 9.1, t = 2, since_tick = 0.5"), "Lost");
}

#[test]
fn faults_are_named_with_their_place() {
    let cases: [(&str, Value, &str); 9] = [
        ("/format_version", json!(2), "version is 2"),
        ("/format", json!("lha-synth checkpoint"), "its format is not"),
        ("/locations/0/wait/0/0/bound", json!("1.5"), "locations[0]: wait[0]: `1.5` is not an integer"),
        ("/locations/0/commands/0/edges", json!([7]), "commands[0]: its edges"),
        ("/locations/0/invariant", json!(999), "formula 999"),
        ("/edges/0/target", json!(4), "edge 0"),
        ("/period", json!("0"), "positive"),
        ("/period", json!("2"), "lacks the clocks"),
        ("/labels", json!(["a", "a"]), "twice"),
    ];
    for (pointer, value, cause) in cases {
        let error = refusal(|file| *file.pointer_mut(pointer).unwrap() = value);
        assert!(error.contains(cause), "{error}");
    }
    assert!(refusal(|file| drop(file.as_object_mut().unwrap().remove("period"))).contains("missing field `period`"));
}

#[test]
fn limits_hold_even_for_a_short_file_that_describes_a_huge_formula() {
    let (mut small, mut narrow) = (Limits::default(), Limits::default());
    (small.file_size, narrow.variables) = (100, 2);
    assert!(read(STORED, &small).unwrap_err().contains("--max-file-size"));
    assert!(read(STORED, &narrow).unwrap_err().contains("--max-variables"));
    let grown = |nodes: fn(usize) -> Vec<Value>| {
        refusal(|file| {
            let formulas = file["formulas"].as_array_mut().unwrap();
            for _ in 0..2000 {
                formulas.extend(nodes(formulas.len() - 1));
            }
        })
    };
    let doubling = grown(|last| vec![json!({"not": last}), json!({"all": [last, last + 1]})]);
    assert!(doubling.contains("--max-expansion"), "{doubling}");
    let deep = grown(|last| vec![json!({"all": [last, 0]}), json!({"any": [last + 1, 0]})]);
    assert!(deep.contains("--max-nesting"), "{deep}");
}

fn mutate(value: &mut Value, random: &mut ChaCha8Rng) {
    let odd = [json!(0), json!(1), json!(2), json!(-1), json!(1u64 << 63), json!(null), json!([]), json!([[]])];
    let words = ["0", "1", "-1", "-7", "1/3", "", ">", ">=", "==", "adversarial", "99999999999999999999999", "*/\n"];
    match value {
        Value::Array(items) if !items.is_empty() => {
            let at = random.random_range(0..items.len());
            match random.random_range(0..12) {
                0 => drop(items.remove(at)),
                1 => items.push(items[at].clone()),
                _ => mutate(&mut items[at], random),
            }
        }
        Value::Object(fields) => {
            let keys: Vec<String> = fields.keys().cloned().collect();
            let key = keys.choose_multiple(random, 2).max_by_key(|key| fields[*key].is_array()).unwrap();
            mutate(&mut fields[key], random);
        }
        Value::String(_) | Value::Null => *value = (*words.choose(random).unwrap()).into(),
        _ => *value = odd.choose(random).unwrap().clone(),
    }
}

#[test]
fn mutated_files_never_panic_and_those_that_pass_the_check_stay_safe() {
    let (mut random, original) = (ChaCha8Rng::seed_from_u64(5), serde_json::from_str::<Value>(STORED).unwrap());
    let (mut refused, mut flawed, mut sound) = (0, 0, 0);
    for _ in 0..count(600, 20_000) {
        let mut file = original.clone();
        (0..random.random_range(1..3)).for_each(|_| mutate(&mut file, &mut random));
        let text = file.to_string();
        assert!(read(&text[..random.random_range(0..text.len())], &Limits::default()).is_err());
        let Ok(controller) = read(&text, &Limits::default()) else {
            refused += 1;
            continue;
        };
        let mut scenario = Scenario::default();
        (scenario.steps, scenario.start) = (8, lha_synth::controller::Start::Winning);
        let trace = Simulator::new(&controller).run(&scenario, &free());
        controller.closed_loop(&free()).unwrap();
        if controller.check(&free()).is_ok() {
            sound += 1;
            assert!(controller.winning().is_empty() || !trace.unwrap().ending.is_failure(), "{text}");
            let _ = Program::new(&controller, 10, &free()).map(|program| program.to_c(""));
        } else {
            flawed += 1;
        }
    }
    assert!(refused > 0 && flawed > 0 && sound > 0, "{refused} {flawed} {sound}");
}
