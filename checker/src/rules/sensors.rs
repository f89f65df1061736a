//! The controller can stay in the region although it sees only readings.
//!
//! The other rules show that only a command can keep a play from leaving the region, and commands are given at ticks
//! alone, unless the play is over in its goal. These add that each reading of a state of the region at a tick has a command, and that the command is
//! enabled and stays in the region from *every* such state that can give the reading.

use lha_model::polyhedra::{BigRational, Constraint, Variable};

use super::context::{Result, Rules, mismatch};
use super::terms::{Goal, Player};
use crate::formats::parse_number;
use crate::model::{Game, Outcomes};
use crate::smt::{all, any, conjunction, not};
use crate::witness::{Extent, Place, Response, Winner, Witness};

/// How far a reading may be from the state, as constraints over both in the witness's order. `None` if the claim is
/// not about readings.
///
/// A game with sensors takes just two claims: a win that bears at least its errors and its rounding, and a loss even
/// without them.
pub(super) fn tolerated(game: &Game, witness: &Witness, positions: &[usize]) -> Result<Option<Vec<Constraint>>> {
    let (sensors, tolerances) =
        match (game.provenance().sensors(), &witness.tolerances, witness.verdict, witness.region) {
            (None, None, ..) | (Some(_), None, Winner::Uncontrollable, Extent::None) => return Ok(None),
            (Some(sensors), Some(tolerances), Winner::Controllable, Extent::Sufficient) => (sensors, tolerances),
            (None, ..) => return Err(mismatch("it is about sensors, and the game has none (`--sensor`)")),
            (Some(_), ..) => return Err(mismatch("its claim is not about sensors, and the game has some")),
        };
    if tolerances.len() != positions.len() {
        return Err(mismatch("it lacks a tolerance for each variable"));
    }
    let mut bounds = Vec::new();
    for (variable, &position) in positions.iter().enumerate() {
        let tolerance: BigRational = parse_number(&tolerances[position]).map_err(|it| mismatch(it.to_string()))?;
        let (name, error) = (&witness.variables[position], sensors.error(variable));
        if tolerance < error {
            return Err(mismatch(format!("it bears an error of {tolerance} in {name}, and the sensor's is {error}")));
        }
        if tolerance < sensors.tolerance(variable) {
            return Err(mismatch(format!(
                "it bears an error of {tolerance} in {name}, and with the rounding at its `--scale` of {} that is {}",
                sensors.scale_of(variable),
                sensors.tolerance(variable)
            )));
        }
        let gap = Variable(positions.len() + position) - Variable(position);
        bounds.extend([gap.clone().at_most(&tolerance), gap.at_least(-tolerance)]);
    }
    Ok(Some(bounds))
}

impl<'a> Rules<'a> {
    pub(super) fn readings_suffice(&mut self, location: usize, place: &'a Place, bounds: &[Constraint]) -> Result<()> {
        // The symbols of the rates serve for the reading.
        let (x, reading) = (self.model.script.x.clone(), self.model.script.rates.clone());
        let tick = self.model.game.provenance().tick().ok_or_else(|| mismatch("the game has no period"))?;
        let goes_on = !self.model.game.unread_states(location);
        let fits = all([self.model.formula(&(goes_on & tick)), conjunction(bounds, &[&x[..], &reading].concat())]);
        let fits = self.model.script.define("reads", &[&x, &reading], fits).at(&[&x, &reading]);
        let is_read = all([self.region(location)?, fits]);

        let mut answered = Vec::new();
        for response in &place.responses {
            answered.push(self.response_is_good(location, response, &is_read)?);
        }
        self.refute(location, "each reading of the region has a command", vec![is_read, not(any(answered))])
    }

    /// Gives the term "the reading is one of the response's".
    fn response_is_good(&mut self, location: usize, response: &'a Response, is_read: &str) -> Result<String> {
        let (x, reading) = (self.model.script.x.clone(), self.model.script.rates.clone());
        let named = self.named_edge(location, response.edge, Player::Controller)?;
        let mut edges = self.edges_of(location, Player::Controller);
        edges.retain(|&edge| match self.model.game.outcomes() {
            Outcomes::Adversarial => self.edge(edge).label() == self.edge(named).label(),
            Outcomes::Chosen => edge == named,
        });
        let command = self.describe(named);

        let mut pieces = Vec::new();
        for (number, (piece, landings)) in response.readings.iter().enumerate() {
            let inside = self.inside("reading", piece, &reading)?;
            let landings = self.landings(location, landings, Player::Controller)?;
            let strays = edges.iter().map(|&edge| self.strays(edge, &landings, Goal::Region));
            let counterexample = vec![is_read.to_owned(), inside.clone(), any(strays.collect::<Result<Vec<_>>>()?)];
            let claim = format!("{command} stays in the region wherever piece {number} of its readings is read");
            self.refute(location, &claim, counterexample)?;
            pieces.push(inside);
        }

        let is_given = any(pieces);
        let mut disabled = vec![is_read.to_owned(), is_given.clone()];
        for (position, choice) in &response.outcomes {
            let edge = self.named_edge(location, *position, Player::Controller)?;
            let outcome = self.chosen(choice, &x)?;
            if edges.contains(&edge) {
                disabled.push(not(self.model.jump(edge, &outcome)));
            }
        }
        self.refute(location, &format!("{command} is enabled wherever one of its readings is read"), disabled)?;
        Ok(is_given)
    }
}
