//! From a model to a sampled controller: solve it, ask it, run it against a hostile environment, and write it in C.
//!
//! Run with `cargo run --example controller`.

use lha_synth::control::Budget;
use lha_synth::controller::{Controller, Environment, Program, Scenario, Simulator, Timing, parse_number, parse_state};
use lha_synth::formats::{self, LoadOptions, Source};
use lha_synth::polyhedra::Poly;
use lha_synth::synthesis::{Options, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Source::new("first.pha", include_str!("../models/first.pha"));
    let mut timing = Timing::default();
    timing.period = Some(parse_number("1/2")?);
    let game = timing.apply(&formats::load_sources(&[model], &LoadOptions::default())?.game()?)?;

    let (automaton, budget) = (game.automaton(), Budget::default());
    let outcome = solve::<Poly>(&game, &Options::default())?;
    let solution = outcome.solution().ok_or("the run stopped early")?;
    let controller = Controller::extract(solution, None, &budget)?.with_timing(timing)?;
    println!("the game is {} with {}", outcome.verdict().name(), controller.timing());

    let state = parse_state(automaton, "level == 9.5 & t == 3", &controller.timing().known_clocks(automaton))?;
    for command in controller.query(&state, &budget)?.permitted {
        let label = controller.commands(state.location)[command].label();
        println!("in {}, it may {}", state.display(automaton), automaton.labels()[label]);
    }

    let mut scenario = Scenario::default();
    (scenario.environment, scenario.steps) = (Environment::Hostile, 20);
    let trace = Simulator::new(&controller).run(&scenario, &budget)?;
    println!("a hostile run, {}:\n{}", trace.ending.name(), trace.run.display(automaton));

    print!("{}", Program::new(&controller, 1000, &budget)?.to_c("tank"));
    Ok(())
}
