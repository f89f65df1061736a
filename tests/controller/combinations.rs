//! Several commands at one tick.

use lha_synth::certificate::Checked;
use lha_synth::controller::{Controller, Decision, Ending, Environment, Scenario, Simulator};
use lha_synth::experiments::families;
use lha_synth::formats::Limits;
use lha_synth::geometry::States;
use lha_synth::model::{AutomatonBuilder, Formula, Game, Objective, Outcomes, StateSet, Update};
use lha_synth::polyhedra::{Poly, Variable};
use lha_synth::synthesis::Verdict;
use lha_synth::transform::{CommandsPerTick, Timing};
use lha_synth::{Backend, Problem};

use crate::common;
use crate::support::*;

/// Independent tanks between 0 and `top`, which all start to fill from 0.
fn tanks(count: usize, top: &str) -> Problem {
    let each = |write: &dyn Fn(usize) -> String, joint: &str| (1..=count).map(write).collect::<Vec<_>>().join(joint);
    let tank = |n| {
        format!(
            "automaton tank{n} contr_var: x{n}; synclabs: fill{n}, drain{n};
             loc up: while true wait {{ x{n}' == 1 }}; when true sync drain{n} goto down;
             loc down: while true wait {{ x{n}' == -1 }}; when true sync fill{n} goto up;
             initially: up & x{n} == 0; end"
        )
    };
    let (system, labels) = (each(&|n| format!("tank{n}"), " & "), each(&|n| format!("fill{n}, drain{n}"), ", "));
    let safe = each(&|n| format!("0 <= x{n} <= {top}"), " & ");
    let text = format!("{} sys = {system}; controllable: {labels}; safe = sys.{{ $ & {safe} }};", each(&tank, "\n"));
    Problem::from_text("tanks.pha", text).period(1).backend(Backend::Rust).threads(1)
}

fn verdict(problem: Problem) -> Verdict {
    problem.backend(Backend::Rust).budget(free().max_iterations(50)).solve().unwrap().verdict()
}

fn assert_runs_safely(controller: &Controller<Poly>) {
    let mut scenario = Scenario::default();
    (scenario.environment, scenario.steps) = (Environment::Hostile, 40);
    assert_eq!(Simulator::new(controller).run(&scenario, &free()).unwrap().ending, Ending::Completed);
}

#[test]
fn three_tanks_that_turn_together_need_three_commands() {
    for (most, wins) in [("1", false), ("2", false), ("3", true), ("all", true)] {
        let solved = tanks(3, "1.5").commands_per_tick(most).solve().unwrap();
        assert_eq!(solved.more_commands_could_help().unwrap(), !wins, "{most}");
        assert_eq!(solved.verdict() == Verdict::Controllable, wins, "{most}");
    }
}

#[test]
fn a_combination_is_stored_asked_for_and_proved_like_any_command() {
    let problem = tanks(2, "1.5").commands_per_tick("all");
    let solved = problem.solve().unwrap();
    let controller =
        Controller::<Poly>::from_json(&solved.controller().unwrap().to_json(), &Limits::default()).unwrap();
    assert_eq!(controller.timing().commands_per_tick, CommandsPerTick::All);
    let state = solved.state("up~up & x1 == 1 & x2 == 1").unwrap();
    let Decision::Act(command) = controller.decide(&state) else { panic!("it gives no command") };
    let commands = controller.game().provenance().commands_of(controller.commands(state.location)[command].label());
    let names: Vec<&str> = commands.iter().map(|&it| controller.game().automaton().labels()[it].as_str()).collect();
    assert_eq!(names, ["drain1", "drain2"]);
    assert_runs_safely(&controller);

    let certificate = solved.certificate().unwrap();
    assert_eq!(checked(&problem.tie(certificate).unwrap().0), Checked::Proved);
    assert!(tanks(2, "1.5").tie(certificate).is_err());
}

#[test]
fn endless_commands_do_not_stop_time() {
    for (update, stands_for) in [("n' == n", CommandsPerTick::All), ("n' == n + 1", CommandsPerTick::AtMost(2))] {
        let location = format!(
            "loc l: while true wait {{ x' == 1 & n' == 0 }}; when true sync act do {{ x' == x & {update} }} goto l;"
        );
        let game = game_over("x, n", &location, "l & x == 0 & n == 0", "l & x > 3");
        let problem = Problem::from_game(game).period(1).commands_per_tick("all").from_initial(true);
        assert_eq!(Timing::of(problem.game().unwrap()).commands_per_tick, stands_for);
        assert_eq!(verdict(problem), Verdict::Uncontrollable);
    }
}

#[test]
fn all_repeats_a_command_for_as_long_as_that_does_something_new() {
    let step = |n: usize| format!("loc l{n}: while true wait {{ x' == 1 }}; when true sync act goto l{};", n + 1);
    let locations = (0..5).map(step).collect::<String>() + "loc l5: while true wait { x' == 0 };";
    let problem = || Problem::from_game(line_game(&locations, "l0 & x == 0", "$ & x > 0")).period(1);
    assert_eq!(verdict(problem().commands_per_tick(4)), Verdict::Uncontrollable);
    assert_eq!(verdict(problem().commands_per_tick("all")), Verdict::Controllable);
}

#[test]
fn the_state_between_two_commands_is_safe_and_enables_the_second_for_every_outcome() {
    let problem = |first: &str, guard: &str, forbidden: &str, outcomes| {
        let locations = format!(
            "loc a: while t >= 0 wait {{ x' == 0 & t' == 1 }}; when true sync act do {{ {first} & t' == t }} goto b;
             loc b: while t >= 0 wait {{ x' == 0 & t' == 1 }}; when {guard} sync act goto c;
             loc c: while true wait {{ x' == 0 & t' == 0 }};"
        );
        let game = game_over("x, t", &locations, "a & x == 0 & t == 0", &format!("$ & t > 0, {forbidden}"));
        verdict(Problem::from_game(game).outcomes(outcomes).period(1).commands_per_tick(2)) == Verdict::Controllable
    };
    assert!(problem("x' == 1", "x >= 1", "b & x > 1", Outcomes::Chosen));
    assert!(!problem("x' == 1", "x >= 1", "b & x >= 1", Outcomes::Chosen));
    assert!(problem("0 <= x' <= 2", "x >= 1", "b & x > 1", Outcomes::Chosen));
    assert!(problem("0 <= x' <= 2", "x >= 0", "b & x > 2", Outcomes::Adversarial));
    assert!(!problem("0 <= x' <= 2", "x >= 1", "b & x > 2", Outcomes::Adversarial));
    assert!(!problem("0 <= x' <= 2", "x >= 0", "b & x > 1", Outcomes::Adversarial));
}

#[test]
fn commands_of_one_tick_share_a_delay_and_a_dwell_time_and_serve_a_goal() {
    let delayed = || tanks(2, "1.75").delay("1/4", "1/4");
    assert_eq!(verdict(tanks(2, "1.2").delay("1/4", "1/4").commands_per_tick(2)), Verdict::Uncontrollable);
    assert_eq!(verdict(delayed()), Verdict::Uncontrollable);
    let solved = delayed().commands_per_tick(2).solve().unwrap();
    assert_eq!(solved.verdict(), Verdict::Controllable);
    assert_eq!(solved.certify(z3()).unwrap(), Checked::Proved);
    assert_runs_safely(solved.controller().unwrap());

    assert_eq!(verdict(tanks(2, "2.5").dwell(2)), Verdict::Uncontrollable);
    assert_eq!(verdict(tanks(2, "2.5").dwell(2).commands_per_tick(2)), Verdict::Controllable);

    let draining = || tanks(2, "1.5").objective(Objective::Reach).goal("down~down & x1 <= 1/2 & x2 <= 1/2");
    assert_eq!(verdict(draining()), Verdict::Uncontrollable);
    assert_eq!(draining().commands_per_tick(2).solve().unwrap().certify(z3()).unwrap(), Checked::Proved);
}

#[test]
fn a_count_needs_a_period_and_must_be_positive() {
    let refusal = |problem: Problem| problem.game().unwrap_err().to_string();
    assert!(refusal(tanks(2, "2").timing(Timing::default()).commands_per_tick(2)).contains("needs `--period`"));
    for bad in ["0", "-1", "1.5", "many"] {
        assert!(refusal(tanks(2, "2").commands_per_tick(bad)).contains("positive whole number or `all`"));
    }
}

/// The game in which the controller may give a second command from a copy of its location, where no time passes.
fn with_a_second_turn(game: &Game) -> Game {
    let (automaton, mut builder) = (game.automaton(), AutomatonBuilder::new("twice"));
    let (count, dimension) = (automaton.locations().len(), automaton.dimension());
    automaton.variables().iter().for_each(|name| _ = builder.variable(name));
    let clock = builder.variable("since_tick");
    for (at, location) in automaton.locations().iter().chain(automaton.locations()).enumerate() {
        let still = (0..dimension).map(|variable| Variable(variable).equals(0));
        let flow: Vec<_> = if at < count { location.flow().to_vec() } else { still.collect() };
        builder.location(
            &format!("l{at}"),
            location.invariant() & clock.at_least(0),
            flow.into_iter().chain([clock.equals(1)]),
        );
        builder.edge(at, at % count, Some("go"), clock.equals(1), Update::assign(dimension + 1, [(clock, 0)]));
    }
    for edge in automaton.edges() {
        let widened = edge.update().constraints().iter().map(|it| it.rename(|v| v + usize::from(v >= dimension)));
        let update = |value: i64| Update::new(widened.clone().chain([Variable(2 * dimension + 1).equals(value)]));
        if game.is_controllable(edge) {
            let guard = edge.guard() & clock.equals(1);
            builder.edge(edge.source(), count + edge.target(), Some("go"), &guard, update(1));
            builder.edge(count + edge.source(), edge.target(), Some("go"), &guard, update(0));
        } else {
            let update = Update::new(widened.clone()).keeping(dimension + 1, [clock.0]);
            builder.edge(edge.source(), edge.target(), None, edge.guard(), update);
        }
    }
    builder.initially(0, true);
    let avoided = |at: usize| game.unsafe_states().at(at % count) | Formula::from(clock.greater_than(1));
    let (avoided, go): (StateSet, _) = ((0..2 * count).map(avoided).collect(), builder.label("go"));
    Game::new(builder.build().unwrap(), [go], avoided, Some(Outcomes::Chosen)).unwrap()
}

#[test]
fn two_commands_win_where_a_second_turn_does() {
    let (mut compared, mut gained) = (0, 0);
    for seed in 0..count(12, 400) as u64 {
        let text = if seed % 4 == 0 { families::random(seed) } else { crate::ticks::Plant::random(seed).model() };
        let game = bounded(&with_outcomes(&common::game(&text), Outcomes::Chosen));
        let winning = |problem: Problem| -> Option<States<Poly>> {
            let solved = problem.backend(Backend::Rust).threads(1).budget(free().max_iterations(20)).solve().unwrap();
            Some(solved.winning().ok()?.regions()[..game.automaton().locations().len()].iter().cloned().collect())
        };
        let sampled = || Problem::from_game(game.clone()).period(1);
        let Some(combined) = winning(sampled().commands_per_tick(2)) else { continue };
        let Some(in_turns) = winning(Problem::from_game(with_a_second_turn(&game))) else { continue };
        assert!(combined.same_set(&in_turns), "seed {seed}");
        compared += 1;
        gained += usize::from(winning(sampled()).is_some_and(|single| !single.same_set(&combined)));
    }
    println!("{compared} games were compared, and a second command won more in {gained}");
    assert!(compared >= 8 && gained >= 1);
}
