//! The obligations under which a witness proves its claim of a game.
//!
//! This is all that a proof rests on, beside the game and the solver. It uses no polyhedra, and believes nothing in
//! the witness: a list of pieces only ever stands where leaving one out makes an obligation harder.
//!
//! The predicates `invariantN`, `initialN`, `unsafeN`, `flowN`, `stepN` and `edgeN` are the model's formulas as they
//! were read. The obligations make these arguments:
//!
//! - **Safety.** The region is the union of the pieces `win`. No jump of the environment leaves it. In each piece
//!   `act`, a command keeps the play in it. A trajectory that leaves has a last point inside or a first point outside,
//!   and two obligations show that it is then in an `act` piece. They speak of the point *just after* another in some
//!   direction, which is linear, so the region's complement is never needed.
//! - **Loss.** Each piece `lost` is unsafe, jumps into an older piece, is a union of older ones, or flows into one
//!   along a `way` on which every command leads to older ones. Only the pieces that the claim rests on are listed.
//! - **Time.** A win also proves that time passes: the environment can always wait or jump onward in the region, and
//!   each cycle of those jumps and the commands takes time. With a pace, the region is that of the game with `credit`.
//!   A loss may also rest on a halt or a drift.
//! - **Readings.** With sensors, each reading that a state of the region can give at a tick has a command. That command
//!   is enabled, and stays in the region, in every such state. The obligations are about the sampled game itself, and
//!   not about the games that the solver made from it.
//!
//! An obligation names only the pieces that the witness suggests, and only where leaving one out makes it harder. Where
//! a claim concerns all pairs, space is cut into cells, and z3 checks what each cell drops. For an existential claim
//! the witness has bounds, from which a value is computed and then checked. So a fault in the polyhedra code can make a
//! certificate fail, but not pass.

mod affine;
mod cells;
pub(crate) mod context;
mod cycles;
mod delay;
mod drift;
mod evasion;
mod losing;
mod model;
mod pace;
mod passing;
mod progress;
mod safety;
mod sensors;
mod settling;
mod standstill;
mod terms;

use lha_model::polyhedra::Variable;
use rustc_hash::FxHashMap;

use self::context::{Locations, Result, Rules, mismatch, number};
pub use self::delay::pending_events;
use self::model::Model;
pub use self::model::step;
use self::terms::Goal;
use super::script::Script;
use super::smt::{all, atom, not};
use super::witness::{Extent, Place, Winner, Witness};
use crate::formats::inert_ascii;
use crate::model::{Automaton, Game, Limited, Objective};
use crate::transform::{until_goal, with_memory};

/// A script with more obligations, which prove the witness's claim of the game if all are unsatisfiable.
pub(super) fn derive(game: &Game, witness: &Witness, script: Script, budget: &dyn Limited) -> Result<Script> {
    check_claim(game, witness)?;
    if let Some(steps) = &witness.steps {
        return crate::steps::rules::derive(game, witness, steps, script, budget);
    }
    check_rules_exist(game, witness)?;
    let exit = game.goals().first().filter(|_| is_about_holding_on(game));
    let changed = match game.objective() {
        Objective::Recur => Some(with_memory(game, None)),
        Objective::Reach if is_about_holding_on(game) => Some(until_goal(game)),
        Objective::Safety | Objective::Reach | Objective::Stay => None,
    };
    let game = changed.as_ref().unwrap_or(game);
    let automaton = game.automaton();
    let locations = Locations::new(automaton);
    let positions = positions(automaton, &witness.variables)?;
    let tolerated = sensors::tolerated(game, witness, &positions)?;
    let script = match &witness.paced {
        Some(paced) => pace::region_wins(game, witness, paced, &positions, exit, script, budget)?,
        None => script.over(positions.len()),
    };
    let mut rules = Rules::new(Model::new(game, positions, script), &witness.locations, exit, budget)?;
    rules.initial_state(witness, locations.find(&witness.initial.location)?)?;
    for location in 0..automaton.locations().len() {
        budget.check()?;
        let place = rules.sites[location].place;
        if let Some(place) = place {
            rules.model.script.comment(&format!("In {}.", place.name));
        }
        if witness.verdict == Winner::Controllable {
            rules.initial_states_win(location)?;
        }
        if !game.objective().is_safety() {
            if let Some(place) = place.filter(|_| witness.paced.is_none()) {
                rules.goal_is_decided(location, place, witness.verdict)?;
            }
            continue;
        }
        rules.cells(location, witness.region == Extent::Maximal)?;
        if let Some(place) = place {
            rules.command_arrives(location, place)?;
            rules.cells_fit_the_flow(location, place)?;
            if witness.paced.is_none() {
                rules.region_is_kept(location, place)?;
                rules.time_can_pass(location, place)?;
            }
            tolerated.iter().try_for_each(|bounds| rules.readings_suffice(location, place, bounds))?;
            rules.pieces_lose(location, place)?;
            rules.standstills_are_real(location, place)?;
            rules.location_drifts(location, place, &witness.drifts)?;
        }
    }
    if witness.paced.is_none() {
        settling::check_ranks(&witness.locations)?;
        rules.cycles_take_time(&witness.locations, &witness.passage)?;
    }
    Ok(rules.model.script)
}

/// Whether a goal is proved by staying safe and in time until it is reached, and not by ranks.
fn is_about_holding_on(game: &Game) -> bool {
    game.automaton().is_affine() || game.provenance().sensors().is_some() || game.provenance().haste().is_some()
}

/// Refuses a claim about another kind of game.
fn check_claim(game: &Game, witness: &Witness) -> Result<()> {
    if witness.teams.is_some() {
        return Err(mismatch("it is about the teams of a network, which only the model's text can tell"));
    }
    if witness.objective != game.objective() {
        return Err(mismatch(format!(
            "its objective is {}, and the game's is {}",
            witness.objective,
            game.objective()
        )));
    }
    if witness.as_written != game.is_as_written() {
        return Err(mismatch("only one of the two is about the game as written (`--as-written`)"));
    }
    if witness.affine != game.automaton().is_affine() {
        return Err(mismatch("only one of the two has affine flows"));
    }
    Ok(())
}

fn check_rules_exist(game: &Game, witness: &Witness) -> Result<()> {
    if !game.provenance().controls().is_empty() {
        return Err(mismatch("it is not about a game with controls"));
    }
    if is_about_holding_on(game) && !witness.objective.is_safety() && !game.provenance().runs_out_of_time() {
        return Err(mismatch("with affine flows or sensors, there are no rules for a goal without a deadline"));
    }
    match (witness.objective, witness.verdict, witness.region) {
        (Objective::Safety, ..)
        | (Objective::Reach | Objective::Recur, Winner::Controllable, Extent::Sufficient)
        | (Objective::Reach, Winner::Uncontrollable, Extent::None) => Ok(()),
        (Objective::Stay, Winner::Controllable, Extent::Sufficient) if !is_about_holding_on(game) => Ok(()),
        (objective @ (Objective::Reach | Objective::Stay | Objective::Recur), ..) => {
            Err(mismatch(format!("there are no rules for its claim about the objective {objective}")))
        }
    }
}

/// For each variable of the game, its position in the witness.
fn positions(automaton: &Automaton, variables: &[String]) -> Result<Vec<usize>> {
    let own: Vec<String> = automaton.variables().iter().map(|name| inert_ascii(name)).collect();
    let listed: FxHashMap<&String, usize> = variables.iter().zip(0..).collect();
    let positions: Option<Vec<usize>> = own.iter().map(|name| listed.get(name).copied()).collect();
    positions.filter(|_| own.len() == variables.len()).ok_or_else(|| {
        mismatch(format!("its variables are {:.400}, and the game's are {:.400}", variables.join(", "), own.join(", ")))
    })
}

impl<'a> Rules<'a> {
    fn goal_is_decided(&mut self, location: usize, place: &'a Place, verdict: Winner) -> Result<()> {
        self.command_arrives(location, place)?;
        match verdict {
            Winner::Controllable => self.region_makes_progress(location, place),
            Winner::Uncontrollable => self.pieces_evade(location, place),
        }
    }

    /// The game has an initial state, which loses if that is the claim.
    fn initial_state(&mut self, witness: &Witness, location: usize) -> Result<()> {
        let x = self.model.script.x.clone();
        if witness.initial.values.len() != x.len() {
            return Err(mismatch("its initial state lacks a value for each variable"));
        }
        let mut counterexample = Vec::new();
        for (variable, value) in witness.initial.values.iter().enumerate() {
            counterexample.push(atom(&Variable(variable).equals(number(value)?), &x));
        }
        let mut facts = self.model.initial(location);
        let claim = match witness.verdict {
            Winner::Controllable => "there is an initial state",
            Winner::Uncontrollable => {
                facts.push(self.within(Goal::Lost, location, witness.initial.rank, &x)?);
                "an initial state loses"
            }
        };
        // Written so that it is never left out as plain: a certificate has at least one obligation.
        counterexample.push(format!("(not {})", all(facts)));
        self.refute(location, claim, counterexample)
    }

    fn initial_states_win(&mut self, location: usize) -> Result<()> {
        let mut counterexample = self.model.initial(location);
        counterexample.push(not(self.region(location)?));
        self.refute(location, "the initial states are in the region", counterexample)
    }
}
