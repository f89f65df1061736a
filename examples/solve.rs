//! Builds a game in code, solves it, and prints the winning region.
//!
//! Run it with `cargo run --example solve`.

use std::time::Duration;

use lha_synth::model::{AutomatonBuilder, Formula, Game, StateSet, Update};
use lha_synth::{Error, Problem};

fn main() -> Result<(), Error> {
    // A room that the controller keeps between 18 and 24 degrees, switching a heater at most once a minute.
    let mut room = AutomatonBuilder::new("room");
    let (heat, clock) = (room.variable("heat"), room.variable("clock"));
    let on = room.location("on", clock.at_least(0), [heat.at_least(1), heat.at_most(2), clock.equals(1)]);
    let off = room.location("off", clock.at_least(0), [heat.at_least(-3), heat.at_most(-1), clock.equals(1)]);
    for (from, to) in [(on, off), (off, on)] {
        room.edge(from, to, Some("switch"), clock.at_least(1), Update::assign(2, [(clock, 0)]));
    }
    room.initially(off, Formula::all([heat.equals(22), clock.equals(0)]));
    let switch = room.label("switch");
    let uncomfortable = StateSet::everywhere(2, Formula::any([heat.less_than(18), heat.greater_than(24)]));
    let game = Game::new(room.build()?, [switch], uncomfortable, None)?;

    let solved = Problem::from_game(game).timeout(Duration::from_secs(10)).solve()?;
    println!("{}", solved.verdict().name());
    // A run that a limit has stopped has no winning region.
    if solved.has_region() {
        print!("{}", solved.winning_file()?);
    }
    Ok(())
}
