//! What `solve --json` gives for each combination of objective, cells, sensors, envelope, parts, period and delay.
//!
//! `tests/stored/matrix.txt` has a line for each. `LHA_SYNTH_RECORD=1` writes it anew, so that a change shows as a diff.

use serde_json::{Map, Value};

use crate::common::{Scratch, path};

const GOAL: &str = "--goal 4<=x<=8";
const OBJECTIVES: [&str; 7] =
    ["safety", "reach", "reach --deadline 3", "reach --deadline least", "stay", "stay --deadline 3", "recur"];
const CELLS: [&str; 3] = ["", "--cells auto", "--cells x=0:10:1"];
const SWITCHES: [&str; 5] = ["--sensor x=1/4", "--within 1<=x<=7", "--from-initial", "--period 1/2", "--delay 0,1"];
const LAMPS: usize = 9;

/// A tank. With lamps that only an overflow lights, its product is larger than `--max-locations`.
fn model(is_affine: bool, has_lamps: bool) -> String {
    let (fill, drain) =
        if is_affine { ("x' == 3 - x/4", "x' == -1/2 - x/4") } else { ("1 <= x' <= 2", "-2 <= x' <= -1") };
    let mut text = format!(
        "automaton tank contr_var: x; synclabs: open, close;
         loc fill: while true wait {{ {fill} }}; when true sync close do {{ x' == x }} goto drain;
         loc drain: while true wait {{ {drain} }}; when true sync open do {{ x' == x }} goto fill;
         initially: fill & x == 2; end\n"
    );
    let lamps = (0..LAMPS).filter(|_| has_lamps);
    for lamp in lamps.clone() {
        text += &format!(
            "automaton lamp{lamp} input_var: x; synclabs: light{lamp};
             loc dark: while true wait {{ true }}; when x >= 11 sync light{lamp} do {{ true }} goto lit;
             loc lit: while true wait {{ true }}; initially: dark & true; end\n"
        );
    }
    let system = if has_lamps { "plant" } else { "tank" };
    if has_lamps {
        text += &format!("plant = tank{};", lamps.map(|lamp| format!(" & lamp{lamp}")).collect::<String>());
    }
    text + &format!("controllable: open, close; safe = {system}.{{ $ & 0 <= x <= 10 }};")
}

fn combinations() -> Vec<String> {
    let mut all = Vec::new();
    for (objective, cells) in OBJECTIVES.iter().flat_map(|objective| CELLS.map(|cells| (objective, cells))) {
        for chosen in 0..1 << SWITCHES.len() {
            let switches = (0..SWITCHES.len()).filter(|bit| chosen >> bit & 1 == 1).map(|bit| SWITCHES[bit]);
            let flags: Vec<&str> = [objective, cells].into_iter().chain(switches).filter(|it| !it.is_empty()).collect();
            all.push(format!("--objective {}", flags.join(" ")));
        }
    }
    all
}

/// For the first location of a region and each whole level, whether it holds the state at the first decision.
fn sampled(region: &Value, variables: &Value) -> Value {
    let number = |text: &Value| text.as_str().unwrap().parse::<f64>().unwrap();
    let holds = |constraint: &Value, level: i32| {
        let value = |variable: &Value| match variable.as_str().unwrap() {
            "x" => f64::from(level),
            "since_tick" => 0.5,
            "time_left" => 1.0,
            _ => 0.0,
        };
        let terms = constraint["coefficients"].as_array().unwrap().iter().zip(variables.as_array().unwrap());
        let excess = terms.map(|(factor, variable)| number(factor) * value(variable)).sum::<f64>();
        let excess = excess - number(&constraint["bound"]);
        match constraint["relation"].as_str().unwrap() {
            "==" => excess == 0.0,
            ">" => excess > 0.0,
            _ => excess >= 0.0,
        }
    };
    let pieces = region[0]["pieces"].as_array().map_or(&[][..], Vec::as_slice);
    let has = |level| pieces.iter().any(|piece| piece.as_array().unwrap().iter().all(|it| holds(it, level)));
    (-1..=11).map(|level| if has(level) { '#' } else { '.' }).collect::<String>().into()
}

/// The fields that say something, with each region as a few of its states. Statistics may change freely.
fn digest(object: &Value) -> String {
    let mut kept = Map::new();
    for (key, value) in object.as_object().unwrap() {
        let is_constant = ["format_version", "statistics", "automaton", "controllable", "outcomes"].contains(&&key[..]);
        if key.starts_with("winning") || key.starts_with("losing") {
            kept.insert(key.clone(), sampled(value, &object["variables"]));
        } else if !is_constant && !["null", "false", "[]"].contains(&&value.to_string()[..]) {
            kept.insert(key.clone(), value.clone());
        }
    }
    kept.sort_keys();
    Value::from(kept).to_string()
}

fn result(scratch: &Scratch, flags: &str) -> String {
    scratch.write("m.pha", model(flags.contains("--cells"), flags.contains("--from-initial")));
    let goal = if flags.contains("safety") { "" } else { GOAL };
    let finished = scratch.line(&format!(
        "solve m.pha --json --backend rust --threads 1 --max-iterations 60 --max-locations 300 {flags} {goal}"
    ));
    let object = if finished.stdout.is_empty() { String::new() } else { digest(&finished.json()) };
    format!("{flags} => {} {object}", finished.status)
}

#[test]
fn each_combination_of_settings_gives_what_is_recorded() {
    let (scratch, file) = (Scratch::with(&[]), path("tests/stored/matrix.txt"));
    let found: Vec<String> = combinations().iter().map(|flags| result(&scratch, flags)).collect();
    if std::env::var_os("LHA_SYNTH_RECORD").is_some() {
        std::fs::write(&file, found.join("\n") + "\n").unwrap();
    }
    let recorded = std::fs::read_to_string(file).unwrap();
    assert_eq!(recorded.lines().count(), found.len());
    found.iter().zip(recorded.lines()).for_each(|(found, recorded)| assert_eq!(found, recorded));
}

/// The lamps change nothing, so the tank alone says what is right, and z3 confirms it of the network.
#[test]
fn a_network_in_parts_is_decided_and_proved_with_a_goal_sensors_or_cells() {
    let scratch = Scratch::with(&[]);
    for (flags, status) in [
        ("--objective reach --goal 4<=x<=8", 0),
        ("--objective reach --goal 4<=x<=8 --deadline 1", 1),
        ("--objective stay --goal 4<=x<=8 --deadline 3 --period 1/2", 0),
        ("--period 1/2 --sensor x=1/4", 0),
        ("--period 1/2 --cells auto", 0),
    ] {
        let is_affine = flags.contains("--cells");
        scratch.write("tank.pha", model(is_affine, false)).write("site.pha", model(is_affine, true));
        scratch.line(&format!("solve tank.pha --backend rust {flags}")).expect(status);
        let in_parts = "--from-initial --max-locations 300 --certificate proof.smt2";
        scratch.line(&format!("solve site.pha --backend rust {in_parts} {flags}")).expect(status);
        assert!(scratch.line("certify proof.smt2").expect(0).stdout.starts_with("proved"), "{flags}");
    }
}
