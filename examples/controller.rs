//! From a model to a sampled controller: solve it, ask it, run it against a hostile environment, and write it in C.
//!
//! Run with `cargo run --example controller`.

use lha_synth::controller::{Environment, Scales, Scenario, Simulator};
use lha_synth::limits::Budget;
use lha_synth::{Error, Problem};

fn main() -> Result<(), Error> {
    let solved = Problem::from_text("first.pha", include_str!("../models/first.pha")).period("1/2").solve()?;
    let (controller, automaton) = (solved.controller()?, solved.game().automaton());
    println!("the game is {} with {}", solved.verdict().name(), controller.timing());

    let state = solved.state("level == 9.5 & t == 3")?;
    for command in controller.query(&state, &Budget::default())?.permitted {
        let label = controller.commands(state.location)[command].label();
        println!("in {}, it may {}", state.display(automaton), automaton.labels()[label]);
    }

    let mut scenario = Scenario::default();
    (scenario.environment, scenario.steps) = (Environment::Hostile, 20);
    let trace = Simulator::new(controller).run(&scenario, &Budget::default())?;
    println!("a hostile run, {}:\n{}", trace.ending.name(), trace.run.display(automaton));

    print!("{}", solved.program(Scales::default())?.to_c("tank"));
    Ok(())
}
