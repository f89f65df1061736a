//! Exported code in a plain loop that calls it once a tick. `LHA_SYNTH_TICK_GAMES` sets the number of games.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use lha_synth::certificate::{Certificate, Checked};
use lha_synth::controller::{Program, Scales};
use lha_synth::formats::Source;
use lha_synth::model::Objective;
use lha_synth::synthesis::Verdict;
use lha_synth::{Backend, Problem};
use num_traits::ToPrimitive;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::common;
use crate::support::*;

/// A bound that no run reaches.
const FAR: i32 = 1000;
const LABELS: [&str; 2] = ["left", "right"];

struct Location {
    rates: (i32, i32),
    /// The environment must jump when the clock `r` gets here.
    deadline: i32,
    safe: (i32, i32),
}

struct Edge {
    source: usize,
    target: usize,
    label: Option<usize>,
    least_r: i32,
    x_range: (i32, i32),
    resets: bool,
}

/// A game whose constants are whole numbers of its unit and of its period, so that forced jumps fall on ticks.
pub struct Plant {
    locations: Vec<Location>,
    edges: Vec<Edge>,
    start: i32,
    unit: String,
    period: &'static str,
    /// In half ticks.
    delay: Option<(i32, i32)>,
    dwell: Option<i32>,
    /// In quarters of the unit.
    error: i32,
    commands_per_tick: usize,
    objective: Objective,
}

const GOALS: [(i32, i32); 2] = [(3, 6), (1, 3)];

impl Plant {
    /// One with the unit 1, the period 1 and no limits.
    pub fn random(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let location = |_| Location {
            rates: *[(1, 1), (-1, -1), (1, 2), (-2, -1), (0, 0), (0, 1), (-1, 0)].choose(random).unwrap(),
            deadline: *[1, 1, 2, 2, 3, FAR].choose(random).unwrap(),
            safe: (random.random_range(0..=1), random.random_range(4..=7)),
        };
        let locations: Vec<Location> = (0..2 + seed % 3).map(location).collect();
        let mut edges = Vec::new();
        for (source, here) in locations.iter().enumerate() {
            if here.deadline < FAR || random.random_bool(0.5) {
                let target = random.random_range(0..locations.len());
                let may_keep_the_clock = target > source && locations[target].deadline >= here.deadline;
                let least_r = (here.deadline.min(3) - random.random_range(0..3) / 2).max(1);
                let resets = !may_keep_the_clock || random.random_bool(0.5);
                edges.push(Edge { source, target, label: None, least_r, x_range: (-FAR, FAR), resets });
            }
            for label in 0..LABELS.len() {
                // The first location has both, so that the code has a name for each.
                if source == 0 || random.random_bool(0.5) {
                    edges.push(Edge {
                        source,
                        target: random.random_range(0..locations.len()),
                        label: Some(label),
                        least_r: *[0, 0, 0, 1].choose(random).unwrap(),
                        x_range: *[(-FAR, FAR), (-FAR, FAR), (3, FAR), (-FAR, 3)].choose(random).unwrap(),
                        resets: random.random_bool(0.5),
                    });
                }
            }
        }
        Self::with(locations, edges, random.random_range(1..=4))
    }

    fn with(locations: Vec<Location>, edges: Vec<Edge>, start: i32) -> Self {
        let (unit, objective) = ("1".to_owned(), Objective::Safety);
        Self {
            locations,
            edges,
            start,
            unit,
            period: "1",
            delay: None,
            dwell: None,
            error: 0,
            commands_per_tick: 1,
            objective,
        }
    }

    /// One with more room, and with a unit, a period, limits and an objective that are random too.
    fn demanding(seed: u64) -> Self {
        let (mut plant, random) = (Self::random(seed), &mut ChaCha8Rng::seed_from_u64(!seed));
        plant.locations.iter_mut().for_each(|it| it.safe = (it.safe.0 - 3, it.safe.1 + 3));
        let delays = [(0, 1), (2, 2), (4, 4), (6, 6), (3, 3), (1, 2), (2, 4)];
        Self {
            unit: format!("1e{}", random.random_range(-6..=7)),
            period: ["1", "1/3", "1/10", "2/7", "60", "1/50000"].choose(random).unwrap(),
            delay: delays.choose(random).copied().filter(|_| random.random_bool(0.5)),
            dwell: random.random_bool(0.25).then_some(2),
            error: random.random_range(0..4) / 3,
            commands_per_tick: 1 + random.random_range(0..6) / 5,
            // Reach is won far more often than the others.
            objective: Objective::ALL[[0, 0, 0, 0, 1, 2, 2, 2, 2, 3, 3, 3, 3][random.random_range(0..13)]],
            ..plant
        }
    }

    pub fn model(&self) -> String {
        let mut text = format!("u := {}; h := {};\n", self.unit, self.period);
        text += "automaton plant contr_var: x, r; synclabs: left, right, event;\n";
        let mut safe = Vec::new();
        for (at, Location { rates, deadline, safe: (low, high) }) in self.locations.iter().enumerate() {
            let bound = if *deadline < FAR { format!(" & r <= {deadline}*h") } else { String::new() };
            let flow = format!("{}*u/h <= x' <= {}*u/h & r' == 1", rates.0, rates.1);
            writeln!(text, "loc l{at}: while r >= 0{bound} wait {{ {flow} }};").unwrap();
            for edge in self.edges.iter().filter(|edge| edge.source == at) {
                let guard = format!("r >= {}*h & {}*u <= x <= {}*u", edge.least_r, edge.x_range.0, edge.x_range.1);
                let (label, r) = (edge.label.map_or("event", |it| LABELS[it]), if edge.resets { "0" } else { "r" });
                writeln!(text, "  when {guard} sync {label} do {{ x' == x & r' == {r} }} goto l{};", edge.target)
                    .unwrap();
            }
            safe.push(format!("l{at} & {low}*u <= x <= {high}*u"));
        }
        let (start, safe) = (self.start, safe.join(", "));
        text + &format!(
            "initially: l0 & x == {start}*u & r == 0; end controllable: left, right; safe = plant.{{ {safe} }};"
        )
    }

    fn problem(&self) -> Problem {
        let ticks = |halves: i32| number(self.period) * number(&format!("{halves}/2"));
        let mut problem = Problem::from_text("plant.pha", self.model()).backend(Backend::Rust).threads(1);
        problem = problem.period(self.period).commands_per_tick(self.commands_per_tick).objective(self.objective);
        problem = self.delay.iter().fold(problem, |it, &(least, most)| it.delay(ticks(least), ticks(most)));
        problem = self.dwell.iter().fold(problem, |it, dwell| it.dwell(ticks(2 * dwell)));
        let goals = usize::from(!self.objective.is_safety()) + usize::from(self.objective.revisits());
        problem = GOALS[..goals].iter().fold(problem, |it, (low, high)| it.goal(format!("{low}*u <= x <= {high}*u")));
        if self.error == 0 {
            return problem;
        }
        problem = problem.sensor("x", number(&self.unit) * number(&format!("{}/4", self.error)));
        if goals > 0 { problem.deadline(ticks(24)) } else { problem }
    }

    /// The same plant as the tables of `plain_loop.c`.
    fn tables(&self, program: &Program) -> String {
        let (least, most) = self.delay.unwrap_or((-1, -1));
        let deadline = program.game().provenance().deadline().map(|time| time / number(self.period));
        let mut text = String::new();
        for (name, value) in [
            ("LEAST_DELAY", least.to_string()),
            ("MOST_DELAY", most.to_string()),
            ("DWELL", (2 * self.dwell.unwrap_or(0)).to_string()),
            ("START", self.start.to_string()),
            ("UNIT", self.unit.clone()),
            ("PERIOD", format!("{:e}", number(self.period).to_f64().unwrap())),
            ("ERROR", format!("{} / 4.0", self.error)),
            ("COMBINES", u8::from(program.to_c_header("k").contains("k_command")).to_string()),
            ("OBJECTIVE", self.objective.name().to_uppercase()),
            ("DEADLINE", deadline.unwrap_or_default().to_string()),
        ] {
            writeln!(text, "#define {name} ({value})").unwrap();
        }
        let [(low, high), (low2, high2)] = GOALS;
        writeln!(text, "static const int goals[2][2] = {{{{{low}, {high}}}, {{{low2}, {high2}}}}};").unwrap();
        text += "static const struct location locations[] = {\n";
        for Location { rates, deadline, safe } in &self.locations {
            writeln!(text, "{{{}, {}, {}, {}, {}}},", rates.0, rates.1, 2 * deadline, safe.0, safe.1).unwrap();
        }
        text += "};\nstatic const struct edge edges[] = {\n";
        for Edge { source, target, label, least_r, x_range, resets } in &self.edges {
            let guard = format!("{}, {}, {}", 2 * least_r, x_range.0, x_range.1);
            let label = label.map_or(-1, |label| label as i32);
            writeln!(text, "{{{source}, {target}, {label}, {guard}, {}}},", u8::from(*resets)).unwrap();
        }
        text + "};\n"
    }
}

fn run(folder: &Path, program: &Path, arguments: &str) -> Result<String, String> {
    let run = Command::new(program).args(arguments.split_whitespace()).current_dir(folder).output().unwrap();
    let run = common::Finished::from(run);
    if run.status == 0 { Ok(run.stdout) } else { Err(run.stderr) }
}

/// How often a call met a forced jump and how often a command on its way, or what went wrong. The C runs under the
/// sanitizers. If the Rust is run too, it must give the same actions.
fn in_the_loop(program: &Program, plant: &Plant, runs_rust: bool) -> Result<[u64; 2], String> {
    let folder = tempfile::tempdir().unwrap();
    let (folder, cc) = (folder.path(), tool("CC", "cc"));
    let header = program.to_c_header("k");
    let values = header.split("int32_t values[").nth(1).unwrap().split(']').next().unwrap();
    let field = |(at, &variable): (usize, &usize)| format!("in_{}: _readings[{at}] as i32,", ["x", "r"][variable]);
    let sensors: String = program.sensors().iter().enumerate().map(field).collect();
    let shim = include_str!("plain_loop_shim.rs.in").replace("VALUES", values).replace("SENSORS", &sensors);
    let files = [
        ("k.h", header.clone()),
        ("k.c", program.to_c("k")),
        ("k.rs", program.to_rust()),
        ("shim.rs", shim),
        ("plant.h", plant.tables(program)),
        ("loop.c", include_str!("plain_loop.c").to_owned()),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    run(folder, &cc, "-std=c99 -fsanitize=address,undefined -fno-sanitize-recover=all loop.c k.c -lm -o in_c").unwrap();
    let printed = run(folder, &folder.join("in_c"), "")?;
    if runs_rust {
        let combines = if header.contains("k_command") { "--cfg combines" } else { "" };
        let flags = format!("--edition 2021 -C overflow-checks --crate-type staticlib {combines} shim.rs");
        run(folder, &tool("RUSTC", "rustc"), &flags).unwrap();
        run(folder, &cc, "-std=c99 loop.c libshim.a -lm -lpthread -ldl -o in_rust").unwrap();
        assert_eq!(run(folder, &folder.join("in_rust"), "")?, printed);
    }
    let mut counts = printed.split_whitespace().map(|it| it.parse().unwrap());
    Ok([(); 2].map(|()| counts.next().unwrap()))
}

/// Has z3 prove the program's certificate of the model, with the settings that the certificate holds.
pub fn assert_covered(program: &Program, model: &str) {
    let read = Certificate::read(program.certificate(&free()).unwrap().text()).unwrap();
    let problem = Problem::from_sources([Source::new("plant.pha", model)]).with_settings_of(&read).unwrap();
    assert_eq!(checked(&problem.tie(&read).unwrap().0), Checked::Proved, "{:?}\n{model}", read.settings());
}

#[test]
fn code_is_refused_or_meets_its_objective_in_a_plain_loop() {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |count| count.parse().unwrap());
    let (wanted, first_seed) = (setting("LHA_SYNTH_TICK_GAMES", 8), setting("LHA_SYNTH_FIRST_SEED", 0));
    // The limit on time only spares the games whose iterations grow ever longer, as those of most losses do.
    let limited = |milliseconds| free().max_iterations(40).timeout(Duration::from_millis(milliseconds));
    let (mut games, mut tally) = (0, BTreeMap::<String, usize>::new());
    for seed in first_seed.. {
        let plant = Plant::demanding(seed);
        let Ok(solved) = plant.problem().budget(limited(400)).solve() else { continue };
        let Some(controller) = (solved.verdict() == Verdict::Controllable).then(|| solved.controller().ok()).flatten()
        else {
            continue;
        };
        let mut note = |what: &str, holds: bool| *tally.entry(what.to_owned()).or_default() += usize::from(holds);
        println!("seed {seed}: {}", plant.problem().changes().join(" "));
        match Program::new(controller, Scales::default(), &limited(20_000)) {
            Err(error) => note(&format!("refused: {:.70}", error.to_string()), true),
            Ok(program)
                if program.to_c_header("k").contains("K_DO_LEFT ")
                    && program.to_c_header("k").contains("K_DO_RIGHT ") =>
            {
                let is_sampled = games % 8 == 0;
                let [ties, overlaps] = in_the_loop(&program, &plant, is_sampled).unwrap_or_else(|fault| {
                    panic!("seed {seed}: {fault}\n{:?}\n{}", plant.problem().changes(), plant.model())
                });
                if is_sampled {
                    assert_covered(&program, &plant.model());
                }
                note(&format!("written: {}", plant.objective), true);
                note("met a forced jump", ties > 0);
                note("met a command on its way", overlaps > 0);
                note("has another scale", !program.remarks().is_empty());
            }
            Ok(_) => panic!("seed {seed}: the first location has both commands"),
        }
        games += 1;
        if games == wanted {
            break;
        }
    }
    println!("{games} games that are won: {tally:#?}");
    assert!(tally["met a forced jump"] > 0, "{tally:?}");
}

/// A level that rises or falls at 1, with a command for each way, or with one that toggles.
fn shuttle(room: i32, toggles: bool, delay: i32) -> Plant {
    let location = |rate| Location { rates: (rate, rate), deadline: FAR, safe: (-room, room) };
    let turn = |source: usize, label: usize| Edge {
        source,
        target: 1 - source,
        label: Some(label),
        least_r: 0,
        x_range: (-FAR, FAR),
        resets: false,
    };
    let edges = if toggles { vec![turn(0, 0), turn(0, 1), turn(1, 0)] } else { vec![turn(0, 0), turn(1, 1)] };
    Plant { delay: Some((delay, delay)), ..Plant::with(vec![location(1), location(-1)], edges, -room) }
}

fn program_of(plant: &Plant) -> Program {
    let program = plant.problem().solve().unwrap().program(Scales::default()).unwrap();
    assert_covered(&program, &plant.model());
    program
}

#[test]
fn with_dead_time_commands_follow_each_other_before_they_arrive() {
    // After its first rise of 4 it stays between -2 and 2, or even less. So it must turn more often than a command takes.
    let mut plant = shuttle(2, false, 8);
    (plant.objective, plant.start) = (Objective::Safety, -2);
    plant.locations[1].safe.0 = 0;
    let [_, overlaps] = in_the_loop(&program_of(&plant), &plant, true).unwrap();
    assert!(overlaps > 0);
    plant.dwell = Some(4);
    assert_eq!(plant.problem().solve().unwrap().verdict(), Verdict::Uncontrollable);
}

#[test]
fn a_command_that_toggles_is_right_whether_the_call_sees_its_effect_or_not() {
    for delay in [2, 3, 4] {
        let plant = shuttle(4, true, delay);
        in_the_loop(&program_of(&plant), &plant, false).unwrap();
    }
}

#[test]
fn a_dead_time_that_is_too_long_for_a_queue_proves_wins_alone() {
    let plant = shuttle(12, false, 20);
    in_the_loop(&program_of(&plant), &plant, false).unwrap();
    let mut narrow = shuttle(5, false, 20);
    narrow.locations[1].safe.0 = 0;
    let solved = narrow.problem().solve().unwrap();
    assert_eq!(solved.verdict(), Verdict::Unknown);
    assert!(matches!(solved.doubts(), [lha_synth::synthesis::Doubt::DeadTime(_)]));
}

#[test]
fn each_goal_is_met_with_rounded_readings() {
    for (objective, room) in [(Objective::Reach, 7), (Objective::Stay, 7), (Objective::Recur, 8)] {
        let mut plant =
            Plant { objective, period: "1/3", delay: None, unit: "1e-6".to_owned(), ..shuttle(room, false, 0) };
        if !objective.settles() {
            plant.locations[0].rates.1 = 2;
        }
        in_the_loop(&program_of(&plant), &plant, objective.revisits()).unwrap();
    }
}

#[test]
fn the_loop_finds_a_sensor_that_is_worse_than_it_was_said_to_be() {
    let mut plant = Plant { error: 1, delay: None, ..shuttle(3, false, 0) };
    plant.locations[0].rates.1 = 2;
    let program = program_of(&plant);
    in_the_loop(&program, &plant, false).unwrap();
    assert!(in_the_loop(&program, &Plant { error: 2, ..plant }, false).is_err());
}
