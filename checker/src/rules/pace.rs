//! The controller wins the region at a pace.
//!
//! A pace only takes commands away, so whoever wins the game with it wins the game itself.

use lha_model::polyhedra::Variable;
use num_traits::Signed;

use super::context::{Locations, Result, Rules, mismatch, number};
use super::model::Model;
use super::settling::check_ranks;
use super::terms::Goal;
use crate::formats::inert_ascii;
use crate::model::{Game, Limited, Objective, Pace, StateSet};
use crate::script::Script;
use crate::smt::{atom, not};
use crate::transform;
use crate::witness::{Paced, Witness};

/// The script that proves that a controller with a full credit wins the paced game from the witness's region.
pub(super) fn region_wins(
    game: &Game,
    witness: &Witness,
    paced: &Paced,
    positions: &[usize],
    exit: Option<&StateSet>,
    script: Script,
    budget: &dyn Limited,
) -> Result<Script> {
    let pace = pace_in(game, paced)?;
    let (paced_game, credit) = (transform::paced(game, &pace), positions.len());
    let model = Model::new(&paced_game, [positions, &[credit]].concat(), script.over(credit + 1));
    let mut rules = Rules::new(model, &paced.locations, exit, budget)?;
    for location in 0..game.automaton().locations().len() {
        let Some(place) = rules.sites[location].place else { continue };
        rules.model.script.comment(&format!("In {}, at the pace. The credit is x{credit}.", place.name));
        if !game.objective().is_safety() {
            rules.command_arrives(location, place)?;
            rules.region_makes_progress(location, place)?;
            continue;
        }
        rules.cells(location, false)?;
        rules.command_arrives(location, place)?;
        rules.cells_fit_the_flow(location, place)?;
        rules.region_is_kept(location, place)?;
        rules.time_can_pass(location, place)?;
    }
    check_ranks(&paced.locations)?;
    rules.cycles_take_time(&paced.locations, &witness.passage)?;

    let (x, locations) = (rules.model.script.x.clone(), Locations::new(game.automaton()));
    let is_rested = atom(&Variable(credit).equals(pace.full_credit()), &x);
    for place in &witness.locations {
        let location = locations.find(&place.name)?;
        for (number, win) in place.win.iter().enumerate() {
            let wins = rules.within(Goal::Region, location, win.neighbours.iter().copied(), &x)?;
            let counterexample = vec![rules.inside("win", &win.piece, &x)?, is_rested.clone(), not(wins)];
            rules.refute(location, &format!("piece {number} of the region wins after a rest"), counterexample)?;
        }
    }
    Ok(rules.model.script.over(credit))
}

fn pace_in(game: &Game, paced: &Paced) -> Result<Pace> {
    let may_need_one = match game.objective() {
        Objective::Safety | Objective::Stay => true,
        Objective::Reach | Objective::Recur => false,
    };
    if game.is_as_written() || !may_need_one || game.provenance().sensors().is_some() {
        return Err(mismatch("there are no rules for a pace in such a game"));
    }
    let is_named = |&label: &usize| paced.labels.contains(&inert_ascii(&game.automaton().labels()[label]));
    let labels = game.controllable().iter().copied().filter(is_named).collect();
    let pace = Pace { labels, time: number(&paced.time)?, burst: paced.burst };
    if pace.full_credit().is_positive() { Ok(pace) } else { Err(mismatch("its pace is not positive")) }
}
