use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use lha_synth::controller::{Controller, Program};
use lha_synth::geometry::State;
use lha_synth::model::{AutomatonBuilder, Game, StateSet, Update};
use lha_synth::polyhedra::{BigInt, BigRational, Poly, Polyhedron, Relation};
use lha_synth::{Backend, Problem, Solved};
use num_traits::ToPrimitive;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// Most corners of the games' regions lie on this grid.
const SCALE: u32 = 3600;

/// Each line has a location, a proposal and the inputs. The answers are those of `decide`, `control` and `shield`.
const C_DRIVER: &str = r#"#include <stdio.h>
#include "controller.c"
int main(void) {
    int location, proposed, value;
    while (scanf("%d %d", &location, &proposed) == 2) {
        int32_t inputs[PLANT_INPUTS + 1];
        struct plant_readings readings = {0};
        for (int at = 0; at < PLANT_INPUTS && scanf("%d", &value) == 1; at++) inputs[at] = value;
        READINGS
        printf("%d %d ", (int)plant_decide(location, inputs), (int)plant_control(location, &readings));
        printf("%d\n", (int)plant_shield(location, &readings, proposed));
    }
}
"#;

const RUST_DRIVER: &str = r#"use plant::controller::*;
fn main() {
    for line in std::io::stdin().lines() {
        let numbers: Vec<i32> = line.unwrap().split(' ').map(|word| word.parse().unwrap()).collect();
        let (location, proposed, inputs) = (numbers[0] as usize, numbers[1] as usize, numbers[2..].try_into().unwrap());
        let readings = Readings { READINGS };
        println!("{} {} {}", decide(location, inputs), control(location, &readings), shield(location, &readings, proposed));
    }
}
"#;

fn run(folder: &Path, program: &Path, arguments: &str) -> String {
    let input = std::fs::File::open(folder.join("states")).unwrap();
    let output =
        Command::new(program).args(arguments.split_whitespace()).current_dir(folder).stdin(input).output().unwrap();
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// What the compiled C and Rust answer. Both are built to trap on overflow, and with warnings as errors.
pub fn answers(program: &Program, states: &str) -> [String; 2] {
    let folder = tempfile::tempdir().unwrap();
    let (folder, cc, rustc) = (folder.path(), tool("CC", "cc"), tool("RUSTC", "rustc"));
    let (c, rust, library) = (
        program.to_c("plant"),
        program.to_rust(),
        "#![no_std]\npub mod controller;\nmod unused { include!(\"controller.rs\"); }",
    );
    let fields = c.lines().filter_map(|line| line.strip_prefix("    int32_t in_")?.split(';').next());
    let driver = |text: &str, field: fn(&str, &str) -> String| {
        text.replace("READINGS", &fields.clone().map(|name| field(name, &name.to_uppercase())).collect::<String>())
    };
    let c_driver = driver(C_DRIVER, |name, upper| format!("readings.in_{name} = inputs[PLANT_IN_{upper}];"));
    let rust_driver = driver(RUST_DRIVER, |name, upper| format!("in_{name}: numbers[2 + IN_{upper}],"));
    let files = [("controller.c", &c[..]), ("main.c", &c_driver), ("controller.rs", &rust), ("main.rs", &rust_driver)];
    for (name, text) in files.into_iter().chain([("plant.rs", library), ("states", states)]) {
        std::fs::write(folder.join(name), text).unwrap();
    }
    run(folder, &cc, "-std=c99 -pedantic -Wall -Wextra -Wconversion -Werror -ftrapv main.c -o in_c");
    run(folder, &rustc, "--edition 2021 -D warnings -C overflow-checks --crate-type lib plant.rs");
    run(folder, &rustc, "--edition 2021 --extern plant=libplant.rlib main.rs -o in_rust");
    ["in_c", "in_rust"].map(|name| run(folder, &folder.join(name), ""))
}

/// Inputs on a corner or a face of a piece, or one unit beside it, or at the ends of the range.
fn inputs_near(piece: &Poly, random: &mut ChaCha8Rng) -> Vec<i32> {
    let (generators, dimension) = (piece.generators(), piece.dimension());
    let corners: Vec<_> = generators.iter().filter(|it| !it.kind().is_direction()).collect();
    let [a, b] = [(); 2].map(|()| corners.choose(random).unwrap().coordinates(dimension));
    let share = BigRational::new(random.random_range(0..=12).into(), 12.into());
    let mut point: Vec<BigRational> = a.iter().zip(b).map(|(a, b)| a + (b - a) * &share).collect();
    if let Some(ray) = generators.choose(random).filter(|it| it.kind().is_direction()) {
        let length = BigRational::new(random.random_range(0..400).into(), 40.into());
        point.iter_mut().zip(ray.coordinates(dimension)).for_each(|(value, step)| *value += step * &length);
    }
    let kind = random.random_range(0..10);
    let input = |value: &BigRational| {
        let input = (value * BigInt::from(SCALE)).round().to_i32().unwrap_or(i32::MAX);
        match kind {
            0..4 => input,
            4..7 => input.saturating_add(random.random_range(-1..=1)),
            7..9 => input.saturating_add(random.random_range(-5000..=5000)),
            _ => *[input, i32::MIN, i32::MAX, random.random()].choose(random).unwrap(),
        }
    };
    point.iter().map(input).collect()
}

fn sampled(problem: Problem, period: &str) -> Solved {
    problem.backend(Backend::Rust).threads(1).period(period).solve().unwrap()
}

/// Holds `decide`, `control` and `shield` against `query`.
pub fn assert_agrees(name: &str, controller: &Controller<Poly>) {
    let program = Program::new(controller, SCALE, &free()).unwrap();
    let (game, mut random) = (controller.game(), ChaCha8Rng::seed_from_u64(7));
    let clocks = game.provenance().known_clocks();
    let number_of = |location: usize, command: usize| {
        let label = controller.commands(location)[command].label();
        (0..program.action_count()).find(|&action| program.command(action).is_some_and(|it| it.0 == label)).unwrap_or(1)
    };
    let (mut states, mut expected, mut on_faces, total) = (String::new(), Vec::new(), 0, count(2000, 100_000));
    while expected.len() < total {
        let location = random.random_range(0..program.location_count());
        let commands = controller.commands(location);
        let Some(piece) = commands.choose(&mut random).unwrap().permitted().pieces().choose(&mut random) else {
            continue;
        };
        let proposal = random.random_range(0..=commands.len());
        let proposed = if proposal < commands.len() { number_of(location, proposal) } else { 9999 };
        write!(states, "{location} {proposed}").unwrap();
        let mut values = Vec::new();
        for (variable, input) in inputs_near(piece, &mut random).into_iter().enumerate() {
            let clock = clocks.iter().find(|clock| clock.0 == variable);
            states.extend(clock.is_none().then(|| format!(" {input}")));
            let read = || BigRational::from(BigInt::from(input)) / program.scale(variable).unwrap();
            values.push(clock.map_or_else(read, |clock| clock.1.clone()));
        }
        states.push('\n');
        on_faces +=
            usize::from(piece.constraints().iter().any(|it| it.with_relation(Relation::Equal).holds_at(&values)));
        let state = State { location, values };
        let advice = controller.query(&state, &free()).unwrap();
        let permitted: Vec<usize> = advice.permitted.iter().map(|&command| number_of(location, command)).collect();
        expected.push(match permitted.first() {
            _ if advice.has_arrived => [program.arrived().unwrap(); 2],
            None => [0; 2],
            Some(&own) => [own, if permitted.contains(&proposed) { proposed } else { own }],
        });
    }
    assert!(on_faces > total / 10 && (0..3).all(|kind| expected.iter().any(|both| both[0].min(2) == kind)), "{name}");
    for answers in answers(&program, &states) {
        assert_eq!(answers.lines().count(), total, "{name}");
        for ((answer, [own, shielded]), state) in answers.lines().zip(&expected).zip(states.lines()) {
            // An input that is not read cannot show that a state violates its invariant.
            let agrees = answer == format!("{own} {own} {shielded}") || *own == 0 && answer.starts_with("0 ");
            assert!(agrees, "{name} at {state}: {answer} is not {own} and {shielded}");
        }
    }
}

fn model(name: &str) -> Problem {
    Problem::from_files([crate::common::path(&format!("models/{name}.pha"))])
}

#[test]
fn c_and_rust_agree_with_query() {
    for (name, period) in [("first", "1/2"), ("noisy-tank", "1"), ("tanks", "1")].into_iter().take(count(2, 3)) {
        assert_agrees(name, sampled(model(name), period).controller().unwrap());
    }
    let delayed = sampled(model("noisy-tank").delay(0, "1/4"), "1");
    assert_agrees("delayed", delayed.controller().unwrap());
    assert!(!delayed.program(SCALE).unwrap().to_c("plant").contains("PENDING"));
    assert_agrees("rooms", sampled(Problem::from_game(rooms(2)).from_initial(true), "1").controller().unwrap());
}

#[test]
fn coefficients_beyond_64_bits_neither_overflow_nor_round() {
    let problem = model("first").safe("0 <= level & level + t/1000000000000000000000007 <= 10 & t <= 20");
    let solved = sampled(problem, "1/2");
    assert!(!solved.program(SCALE).unwrap().to_c("p").contains("#define P_DIGITS 1\n"));
    assert_agrees("tilted", solved.controller().unwrap());
}

#[test]
fn odd_names_and_an_empty_tree_still_compile() {
    let mut builder = AutomatonBuilder::new("*/ #error\n");
    let (first, second) = (builder.location("a.b $k", true, []), builder.location("a b $K", true, []));
    builder.edge(first, second, Some("wait */ ??/\n\"é"), true, Update::identity(0));
    builder.initially(first, true);
    let game = Game::new(builder.build().unwrap(), [0], StateSet::new(vec![false.into(), true.into()]), None).unwrap();
    let program = Problem::from_game(game.clone()).period(1).solve().unwrap().program(1).unwrap();
    assert_eq!(answers(&program, "0 2\n1 1\n2 1\n-1 2\n"), ["1 1 1\n0 0 0\n0 0 0\n0 0 0\n"; 2]);
    assert_proved::<Poly>("odd names", &solved(&game));
}

#[test]
fn names_outside_ascii_stay_apart_and_readable() {
    let game = crate::common::game(
        "automaton 罐 contr_var: α, β; synclabs: 开, 关;
         loc été: while true wait { α' == 1 & β' == 0 }; when α >= 1 sync 关 goto ètè;
         loc ètè: while true wait { α' == -1 & β' == 0 }; when α <= 0 sync 开 goto été;
         initially: été & α == 0 & β == 7; end controllable: 开, 关; safe = 罐.{ $ & -1 <= α <= 2 };",
    );
    let program = Problem::from_game(game.clone()).period(1).solve().unwrap().program(1).unwrap();
    let code = program.to_c("罐");
    for line in
        ["U7F50_DO_U5173 2 /* give the command 关 */", "U7F50_IN_U03B2 1 /* β */", "AT_U00E9_T_U00E9 0 /* été */"]
    {
        assert!(code.contains(line), "{code}");
    }
    assert_eq!(answers(&program, "0 1 2 7\n1 2 -1 7\n"), ["2 2 2\n3 3 3\n"; 2]);

    let too_large = states::<Poly>(&game, "$ & -1 <= α <= 2, ètè & α <= 0");
    let certificate = Solved::from(&solved::<Poly>(&game)).certificate_of_region(&too_large).unwrap();
    let lha_synth::certificate::Checked::Refuted { obligation, values } = checked(&certificate) else { panic!() };
    assert!(obligation.contains("in ètè,") && values[0].0 == "α" && values[1].0 == "β", "{obligation}");
}
