use std::path::PathBuf;
use std::process::Command;

use lha_synth::Solved;
use lha_synth::certificate::{Certificate, Checked};
use lha_synth::controller::Controller;
use lha_synth::experiments::families;
use lha_synth::formats::{Limits, parse_number, parse_state};
use lha_synth::geometry::{Plant, State, States};
use lha_synth::limits::Budget;
use lha_synth::model::{Formula, Game, Outcomes};
use lha_synth::polyhedra::{BigRational, Poly, Polyhedron, Variable};
use lha_synth::synthesis::{Options, Outcome, solve};
use lha_synth::transform::Timing;
use serde_json::Value;

use crate::common;

pub fn count(quick: usize, full: usize) -> usize {
    if std::env::var_os("LHA_SYNTH_FULL").is_some() { full } else { quick }
}

pub fn free() -> Budget {
    Budget::default()
}

pub fn number(text: &str) -> BigRational {
    parse_number(text).unwrap()
}

pub fn named(name: &str) -> Game {
    common::game(&std::fs::read_to_string(common::path(&format!("tests/games/{name}.pha"))).unwrap())
}

/// The games with known regions, by name. The controller picks outcomes, as it does for those regions.
pub fn known_games() -> Vec<(String, Game)> {
    let names = common::games_with_regions().into_iter().map(|file| file.file_stem().unwrap().display().to_string());
    names.map(|name| (name.clone(), with_outcomes(&named(&name), named(&name).as_written().outcomes()))).collect()
}

/// Generated games under both readings, each with an outcome that may have stopped early.
pub fn random_outcomes(seeds: usize) -> impl Iterator<Item = (String, Outcome<Poly>)> {
    (1000..1000 + seeds as u64).flat_map(|seed| {
        let game = common::game(&families::random(seed));
        [Outcomes::Chosen, Outcomes::Adversarial].map(|outcomes| {
            let mut options = options();
            options.budget = free().max_iterations(6);
            (format!("seed {seed}, {outcomes:?}"), solve(&with_outcomes(&game, outcomes), &options).unwrap())
        })
    })
}

pub fn with_outcomes(game: &Game, outcomes: Outcomes) -> Game {
    let (labels, unsafe_states) = (game.controllable().to_vec(), game.unsafe_states().clone());
    Game::new(game.automaton().clone(), labels, unsafe_states, Some(outcomes)).unwrap()
}

/// The game in which no value may leave -6 to 6. Most sampled games have no fixpoint otherwise.
pub fn bounded(game: &Game) -> Game {
    let far = (0..game.automaton().dimension()).map(Variable).flat_map(|x| [x.less_than(-6), x.greater_than(6)]);
    let far = Formula::any(far);
    game.with_unsafe_states(game.unsafe_states().map(|values| values | &far)).unwrap()
}

/// A game `m` over `x` in which the controller owns `act`.
pub fn line_game(locations: &str, initially: &str, forbidden: &str) -> Game {
    game_over("x", locations, initially, forbidden)
}

pub fn game_over(variables: &str, locations: &str, initially: &str, forbidden: &str) -> Game {
    common::game(&format!(
        "automaton m contr_var: {variables}; synclabs: act, fault; {locations} initially: {initially}; end
         controllable: act; forbidden = m.{{ {forbidden} }};"
    ))
}

pub fn options() -> Options {
    let mut options = Options::default();
    (options.threads, options.keep_reasons) = (Some(1), true);
    options
}

pub fn solved<P: Polyhedron>(game: &Game) -> Outcome<P> {
    solve(game, &options()).unwrap()
}

pub fn controller_of<P: Polyhedron>(outcome: &Outcome<P>) -> Controller<P> {
    Controller::extract(outcome.solution().unwrap(), None, &free()).unwrap()
}

pub fn controller(game: &Game) -> Controller<Poly> {
    controller_of(&solved(game))
}

pub fn timing(period: Option<&str>, delay: Option<(&str, &str)>, dwell: Option<&str>) -> Timing {
    let mut timing = Timing::default();
    (timing.period, timing.dwell) = (period.map(number), dwell.map(number));
    timing.delay = delay.map(|(least, most)| (number(least), number(most)));
    timing
}

pub fn timed_controller(game: &Game, timing: Timing) -> Controller<Poly> {
    controller(&timing.apply(game).unwrap())
}

pub fn state(game: &Game, text: &str) -> State {
    parse_state(game.automaton(), text, &[]).unwrap()
}

/// A set of a game's states, written as in PHAVer.
pub fn states<P: Polyhedron>(game: &Game, text: &str) -> States<P> {
    let automaton = game.automaton();
    let locations = automaton.locations().iter().map(|it| format!("loc {}: while true wait {{ true }};", it.name()));
    let variables = automaton.variables().join(", ");
    let holder = game_over(&variables, &locations.collect::<String>(), "$ & true", text);
    Plant::new(automaton).states(holder.unsafe_states())
}

/// The controller after an edit of its file.
pub fn edited(controller: &Controller<Poly>, edit: impl FnOnce(&mut Value)) -> Controller<Poly> {
    let mut file: Value = serde_json::from_str(&controller.to_json()).unwrap();
    edit(&mut file);
    Controller::from_json(&file.to_string(), &Limits::default()).unwrap()
}

/// The controller that waits even where it must act.
pub fn sleepy(controller: &Controller<Poly>) -> Controller<Poly> {
    edited(controller, |file| {
        for location in file["locations"].as_array_mut().unwrap() {
            let urgent = std::mem::take(location["must_act"].as_array_mut().unwrap());
            location["wait"].as_array_mut().unwrap().extend(urgent);
        }
    })
}

/// The controller that permits each command wherever it wins.
pub fn reckless(controller: &Controller<Poly>) -> Controller<Poly> {
    edited(controller, |file| {
        for location in file["locations"].as_array_mut().unwrap() {
            let all = [&location["wait"], &location["must_act"]].map(|pieces| pieces.as_array().unwrap().clone());
            for command in location["commands"].as_array_mut().unwrap() {
                command["permitted"] = all.concat().into();
            }
        }
    })
}

/// A program that the tests need, which a variable of the environment may name.
pub fn tool(variable: &str, default: &str) -> PathBuf {
    let program = std::env::var_os(variable).map_or(default.into(), PathBuf::from);
    if let Err(error) = Command::new(&program).arg("--version").output() {
        panic!("this test needs {default} ({error}): `scripts/test` installs it, or set {variable}");
    }
    program
}

pub fn z3() -> &'static PathBuf {
    static Z3: std::sync::OnceLock<PathBuf> = std::sync::OnceLock::new();
    Z3.get_or_init(|| tool("LHA_SYNTH_Z3", "z3"))
}

pub fn checked(certificate: &Certificate) -> Checked {
    certificate.check(z3(), &free()).unwrap()
}

#[track_caller]
pub fn assert_proved<P: Polyhedron>(name: &str, outcome: &Outcome<P>) -> Certificate {
    let certificate = Solved::from(outcome).certificate().unwrap().clone();
    assert_eq!(checked(&certificate), Checked::Proved, "{name}");
    certificate
}

/// Rooms that share one heater, which stays in a room for at least 1. The complete region has a piece for each
/// order of service.
pub fn rooms(count: usize) -> Game {
    let each = |write: &dyn Fn(usize) -> String, joint: &str| (0..count).map(write).collect::<Vec<_>>().join(joint);
    let location = |here: usize| {
        let rate = |room| {
            if room == here { format!("{count} <= x{room}' <= {count} + 1") } else { format!("-1 <= x{room}' <= -1/2") }
        };
        let keep = each(&|room| format!("x{room}' == x{room}"), " & ");
        let edge = |room| format!("when t >= 1 sync to{room} do {{ {keep} & t' == 0 }} goto in{room};");
        let idle = format!("when t >= 1 sync pause do {{ {keep} & t' == 0 }} goto in{count};");
        format!("loc in{here}: while t >= 0 wait {{ {} & t' == 1 }}; {} {idle}", each(&rate, " & "), each(&edge, " "))
    };
    let (variables, labels) = (each(&|room| format!("x{room}"), ", "), each(&|room| format!("to{room}"), ", "));
    common::game(&format!(
        "automaton m contr_var: {variables}, t; synclabs: {labels}, pause; {} {} initially: in{count} & {} & t == 0; end
         controllable: {labels}, pause; safe = m.{{ $ & {} }};",
        each(&location, " "),
        location(count),
        each(&|room| format!("x{room} == {count} + 1"), " & "),
        each(&|room| format!("0 <= x{room} <= 3 * {count} + 2"), " & "),
    ))
}

/// A win with a region that need not be maximal.
pub fn sufficient(game: &Game) -> Outcome<Poly> {
    let mut options = options();
    (options.from_initial, options.budget) = (true, free().timeout(std::time::Duration::from_secs(300)));
    let outcome = solve::<Poly>(game, &options).unwrap();
    assert_eq!(outcome.verdict(), lha_synth::synthesis::Verdict::Controllable);
    outcome
}
