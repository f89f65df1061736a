//! Exported C in a plain loop that calls it once a tick. `LHA_SYNTH_TICK_GAMES` sets the number of games.

use std::fmt::Write;
use std::process::Command;

use lha_synth::controller::{Controller, Decision, Program};
use lha_synth::model::Game;
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::{Verdict, solve};
use lha_synth::transform::Timing;
use lha_synth::{Backend, ErrorKind, Problem};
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

/// A game whose constants are whole numbers, so that with a period of 1 forced jumps fall on ticks.
pub struct Plant {
    locations: Vec<Location>,
    edges: Vec<Edge>,
    start: i32,
    /// In halves.
    delay: Option<(i32, i32)>,
    dwell: Option<i32>,
}

impl Plant {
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
        let delays = [None, None, None, None, Some((0, 1)), Some((2, 2)), Some((1, 2)), Some((2, 4))];
        let (delay, dwell) = (*delays.choose(random).unwrap(), random.random_bool(0.25).then_some(2));
        Self { locations, edges, start: random.random_range(1..=4), delay, dwell }
    }

    pub fn model(&self) -> String {
        let mut text = "automaton plant contr_var: x, r; synclabs: left, right, event;\n".to_owned();
        let mut safe = Vec::new();
        for (at, Location { rates, deadline, safe: (low, high) }) in self.locations.iter().enumerate() {
            let bound = if *deadline < FAR { format!(" & r <= {deadline}") } else { String::new() };
            let flow = format!("{} <= x' <= {} & r' == 1", rates.0, rates.1);
            writeln!(text, "loc l{at}: while r >= 0{bound} wait {{ {flow} }};").unwrap();
            for edge in self.edges.iter().filter(|edge| edge.source == at) {
                let guard = format!("r >= {} & {} <= x <= {}", edge.least_r, edge.x_range.0, edge.x_range.1);
                let (label, r) = (edge.label.map_or("event", |it| LABELS[it]), if edge.resets { "0" } else { "r" });
                writeln!(text, "  when {guard} sync {label} do {{ x' == x & r' == {r} }} goto l{};", edge.target)
                    .unwrap();
            }
            safe.push(format!("l{at} & {low} <= x <= {high}"));
        }
        let (start, safe) = (self.start, safe.join(", "));
        text + &format!(
            "initially: l0 & x == {start} & r == 0; end controllable: left, right; safe = plant.{{ {safe} }};"
        )
    }

    fn timing(&self) -> Timing {
        let mut timing = timing(Some("1"), None, self.dwell.map(|dwell| dwell.to_string()).as_deref());
        timing.delay = self.delay.map(|(least, most)| (number(&format!("{least}/2")), number(&format!("{most}/2"))));
        timing
    }

    /// The same plant as the tables of `tick_loop.c`.
    fn tables(&self, calls_after_an_effect: bool) -> String {
        let (least, most) = self.delay.unwrap_or((-1, -1));
        let mut text = format!("#define LEAST_DELAY ({least})\n#define MOST_DELAY ({most})\n");
        writeln!(text, "#define DWELL {}\n#define START {}", 2 * self.dwell.unwrap_or(0), 2 * self.start).unwrap();
        writeln!(text, "#define CALLS_AFTER_AN_EFFECT {}", u8::from(calls_after_an_effect)).unwrap();
        text += "static const struct location locations[] = {\n";
        for Location { rates, deadline, safe } in &self.locations {
            writeln!(text, "{{{}, {}, {}, {}, {}}},", rates.0, rates.1, 2 * deadline, 2 * safe.0, 2 * safe.1).unwrap();
        }
        text += "};\nstatic const struct edge edges[] = {\n";
        for Edge { source, target, label, least_r, x_range, resets } in &self.edges {
            let guard = format!("{}, {}, {}", 2 * least_r, 2 * x_range.0, 2 * x_range.1);
            let label = label.map_or(-1, |label| label as i32);
            writeln!(text, "{{{source}, {target}, {label}, {guard}, {}}},", u8::from(*resets)).unwrap();
        }
        text + "};\n"
    }
}

/// How often a call met a forced jump and how often the answer was AGAIN, or what went wrong.
fn in_the_loop(program: &Program, tables: &str) -> Result<Vec<usize>, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("controller.c"), program.to_c("plant")).unwrap();
    let readings: Vec<_> = program.readings().into_iter().map(|at| ["seen", "r", "since_command"][at.min(2)]).collect();
    let combines = u8::from(program.to_c("plant").contains("_AND_"));
    let header = format!("{tables}#define COMBINES {combines}\n#define READINGS {}\n", readings.join(", "));
    std::fs::write(folder.path().join("plant.h"), header).unwrap();
    let (source, binary) = (common::path("tests/controller/tick_loop.c"), folder.path().join("loop"));
    let mut compiler = Command::new(tool("CC", "cc"));
    assert!(
        compiler
            .arg("-std=c99")
            .arg("-I")
            .arg(folder.path())
            .arg(source)
            .arg("-o")
            .arg(&binary)
            .status()
            .unwrap()
            .success()
    );
    let run = common::Finished::from(Command::new(binary).output().unwrap());
    if run.status == 0 {
        Ok(run.stdout.split_whitespace().map(|it| it.parse().unwrap()).collect())
    } else {
        Err(run.stderr)
    }
}

fn calls_after_an_effect(program: &Program) -> bool {
    program.cautions().iter().any(|caution| caution.contains("exactly at a tick"))
}

#[test]
fn exported_c_stays_safe_whichever_of_a_call_and_a_jump_comes_first() {
    let wanted = std::env::var("LHA_SYNTH_TICK_GAMES").map_or(12, |count| count.parse().unwrap());
    let (mut games, mut with_ties, mut with_again, mut delayed, mut dwelling) = (0, 0, 0, 0, 0);
    for plant in (0..).map(Plant::random) {
        let mut options = options();
        options.budget = free().max_iterations(25);
        let outcome = solve::<Poly>(&plant.timing().apply(&common::game(&plant.model())).unwrap(), &options).unwrap();
        if outcome.verdict() != Verdict::Controllable {
            continue;
        }
        let program = Program::new(&controller_of(&outcome), 2, &free()).unwrap();
        let counts = in_the_loop(&program, &plant.tables(calls_after_an_effect(&program)))
            .unwrap_or_else(|fault| panic!("{fault}\n{}\n{}", plant.timing(), plant.model()));
        games += 1;
        with_ties += usize::from(counts[0] > 0);
        with_again += usize::from(counts[1] > 0);
        delayed += usize::from(plant.delay.is_some());
        dwelling += usize::from(plant.dwell.is_some());
        if games == wanted {
            break;
        }
    }
    println!("{games} games: {with_ties} met ties, {with_again} AGAIN, {delayed} had a delay, {dwelling} a dwell time");
    assert!(2 * with_ties >= games);
}

#[test]
fn exported_c_stays_safe_with_a_noisy_sensor_and_two_commands_at_a_tick() {
    let wanted = std::env::var("LHA_SYNTH_TICK_GAMES").map_or(4, |count| count.parse().unwrap());
    let (mut games, mut combining, mut delayed, mut too_bold) = (0, 0, 0, 0);
    for seed in 0.. {
        let (plant, most) = (Plant::random(seed), 1 + seed / 3 % 2);
        let problem = Problem::from_text("plant.pha", plant.model()).timing(plant.timing()).commands_per_tick(most);
        // With its rounding, a reading is off by up to one half.
        let problem = problem.sensor("x", "1/4").scale(2).backend(Backend::Rust).threads(1);
        // A few games have no fixpoint, and their iterations grow ever longer.
        let solved = problem.budget(free().max_iterations(25).timeout(std::time::Duration::from_secs(60))).solve();
        let program = match solved.and_then(|solved| solved.program(2)) {
            Ok(program) => program,
            Err(error) if error.kind() == ErrorKind::Unproved || error.stop().is_some() => continue,
            Err(error) if error.to_string().contains("does not cover the rounding") => continue,
            Err(error) => panic!("seed {seed}: {error}"),
        };
        let run = |error: i32| in_the_loop(&program, &format!("#define ERROR {error}\n{}", plant.tables(false)));
        run(1).unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{}\n{}", plant.timing(), plant.model()));
        games += 1;
        too_bold += usize::from(run(2).is_err());
        combining += usize::from(program.to_c("plant").contains("_AND_"));
        delayed += usize::from(plant.delay.is_some());
        if games == wanted {
            break;
        }
    }
    println!("{games} games: {combining} combine commands, {delayed} had a delay, {too_bold} fail at twice the error");
    assert!(combining > 0 && too_bold > 0);
}

/// The plant must jump at time 1. By then `x` is 1, and must not pass 1.5.
fn forced(command_before: &str) -> Game {
    let locations = format!(
        "loc a: while 0 <= r <= 1 wait {{ x' == 1 & r' == 1 }}; when r == 1 sync fault goto b; {command_before}
         loc b: while true wait {{ x' == 1 & r' == 1 }}; when true sync act goto off;
         loc off: while true wait {{ x' == 0 & r' == 1 }};"
    );
    game_over("x, r", &locations, "a & x == 0 & r == 0", "$ & (x < 0 | x > 1.5)")
}

fn sampled(game: &Game, delay: Option<(&str, &str)>) -> (Controller<Poly>, Program) {
    let controller = timed_controller(game, timing(Some("1"), delay, None));
    let program = Program::new(&controller, 1000, &free()).unwrap();
    (controller, program)
}

#[test]
fn at_a_forced_jump_the_controller_gives_a_permitted_command_or_asks_to_be_called_again() {
    let tick = "a & x == 1 & r == 1 & since_tick == 1";
    let (controller, program) = sampled(&forced("when true sync act goto off;"), None);
    let Decision::Act(command) = controller.decide(&state(controller.game(), tick)) else { panic!("it waits") };
    assert_eq!(controller.game().automaton().labels()[controller.commands(0)[command].label()], "act");
    assert!(controller.query(&state(controller.game(), tick), &free()).unwrap().may_wait);
    assert_eq!((program.again(), program.cautions().len()), (None, 0));

    let (controller, program) = sampled(&forced(""), None);
    assert_eq!(controller.decide(&state(controller.game(), tick)), Decision::Wait);
    assert_eq!((program.again(), program.cautions().len()), (Some(3), 1));
    assert!(program.to_c("p").contains("#define P_AGAIN 3"));
}

#[test]
fn a_command_that_arrives_on_a_tick_needs_that_ticks_call_and_the_header_says_so() {
    // Up to 2 and back: the command that turns must be given at the very tick at which the last one arrives.
    let location = |rate| Location { rates: (rate, rate), deadline: FAR, safe: (1, 2) };
    let turn = |source: usize, label| Edge {
        source,
        target: 1 - source,
        label: Some(label),
        least_r: 0,
        x_range: (-FAR, FAR),
        resets: false,
    };
    let edges = vec![turn(0, 0), turn(0, 1), turn(1, 0)];
    let plant = Plant { locations: vec![location(1), location(-1)], edges, start: 1, delay: Some((2, 2)), dwell: None };
    let controller = timed_controller(&common::game(&plant.model()), plant.timing());
    let program = Program::new(&controller, 2, &free()).unwrap();
    assert!(calls_after_an_effect(&program));
    assert!(in_the_loop(&program, &plant.tables(true)).is_ok());
    assert!(in_the_loop(&program, &plant.tables(false)).unwrap_err().contains("the answer is LOST"));
    assert!(sampled(&named("deadline"), Some(("0", "1/2"))).1.cautions().is_empty());
}

#[test]
fn the_header_says_which_inputs_can_outgrow_their_range_or_miss_their_scale() {
    let header = |game: &Game, timing, scale| {
        let code = Program::new(&timed_controller(game, timing), scale, &free()).unwrap().to_c("p");
        code[..code.find("*/").unwrap()].replace("\n *  ", "")
    };
    let dwelling = header(&named("deadline"), timing(Some("1"), None, Some("1/3")), 1000);
    assert!(dwelling.contains("held at its end or the answer is wrong: x, since_command."), "{dwelling}");
    assert!(dwelling.contains("1/3 is no multiple of 1/1000"));
    assert!(!header(&named("deadline"), timing(Some("1"), None, Some("1/3")), 3).contains("no multiple"));

    let apart = game_over("x, y", "loc p: while true wait { x' == 1 & y' == 1 };", "p & x == 0 & y == 0", "p & x > y");
    assert!(header(&apart, Timing::default(), 1).contains("does not keep them there: x, y."));
}
