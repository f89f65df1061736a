//! The controller can stay in the region.
//!
//! No jump of the environment leaves it. And time leaves it only through an *act* piece, in which a command keeps
//! the play in it. A trajectory that leaves has a last point inside or a first point outside, and as the flow is
//! convex, a straight line passes that point in the same way. So two local obligations are enough, and neither
//! names a state outside the region.

use lha_model::polyhedra::Relation;

use super::context::{Result, Rules};
use super::terms::{Goal, Player};
use crate::model::Outcomes;
use crate::smt::{all, any, not};
use crate::witness::{Act, Place, Row, Win};

impl<'a> Rules<'a> {
    pub(super) fn region_is_kept(&mut self, location: usize, place: &'a Place) -> Result<()> {
        let commands = self.edges_of(location, Player::Controller);
        for (number, act) in place.acts.iter().enumerate() {
            self.command_stays(location, number, act, &commands, Goal::Region)?;
        }
        let jumps = self.edges_of(location, Player::Environment);
        for (number, win) in place.win.iter().enumerate() {
            let name = format!("piece {number} of the region");
            self.jumps_stay(location, &name, win, &jumps, Goal::Region)?;
            self.time_stays(location, &name, place, win, Goal::Region)?;
        }
        Ok(())
    }

    pub(super) fn command_stays(
        &mut self,
        location: usize,
        number: usize,
        act: &'a Act,
        commands: &[usize],
        goal: Goal,
    ) -> Result<()> {
        let inside = self.inside("act", &act.piece, &self.model.script.x.clone())?;
        let (edge, succeeds) = self.can_jump(location, &act.leap, Player::Controller, goal)?;
        let mut fails = vec![not(succeeds)];
        if self.model.game.outcomes() == Outcomes::Adversarial {
            let landings = self.landings(location, &act.outcomes, Player::Controller)?;
            for &other in commands {
                if self.edge(other).label() == self.edge(edge).label() {
                    fails.push(self.strays(other, &landings, goal)?);
                }
            }
        }
        let claim = format!("{} leads from act piece {number} into the region", self.describe(edge));
        self.refute(location, &claim, vec![inside, any(fails)])
    }

    pub(super) fn jumps_stay(
        &mut self,
        location: usize,
        name: &str,
        win: &'a Win,
        jumps: &[usize],
        goal: Goal,
    ) -> Result<()> {
        let x = self.model.script.x.clone();
        let inside = self.inside("win", &win.piece, &x)?;
        let violates = not(self.model.invariant(location, &x));
        self.refute(location, &format!("{name} satisfies the invariant"), vec![inside.clone(), violates])?;

        let landings = self.landings(location, &win.jumps, Player::Environment)?;
        let mut others = Vec::new();
        for &edge in jumps {
            let strays = self.strays(edge, &landings, goal)?;
            if landings.contains_key(&edge) {
                let claim = format!("{} leads from {name} into the region", self.describe(edge));
                self.refute(location, &claim, vec![inside.clone(), strays])?;
            } else {
                others.push(strays);
            }
        }
        self.refute(location, &format!("the environment has no other jump from {name}"), vec![inside, any(others)])
    }

    pub(super) fn time_stays(
        &mut self,
        location: usize,
        name: &str,
        place: &'a Place,
        win: &'a Win,
        goal: Goal,
    ) -> Result<()> {
        let x = self.model.script.x.clone();
        let mut region: Vec<&[Row]> = vec![&win.piece];
        for &number in &win.neighbours {
            region.push(self.piece(goal, location, number)?);
        }
        let acts = self.acts_of(location, place, win)?;

        let last_point_inside = vec![
            self.inside("win", &win.piece, &x)?,
            self.in_none(&acts, |rules, piece| rules.inside("act", piece, &x))?,
            self.model.flow(location),
            self.cells_allow(location, place, &win.cells, false)?,
            self.model.invariant_just_after(location),
            self.in_none(&region, Self::just_after)?,
        ];
        self.refute(location, &format!("time does not lead from {name} out of the region"), last_point_inside)?;

        if win.piece.iter().any(|row| row.0.relation() == Relation::Greater) {
            // The rates point backward here, so "just after" is just before.
            let first_point_outside = vec![
                self.model.invariant(location, &x),
                self.in_none(&region, |rules, piece| rules.inside("win", piece, &x))?,
                self.model.backward_flow(location),
                self.cells_allow(location, place, &win.cells, true)?,
                self.just_after(&win.piece)?,
                self.in_none(&acts, Self::just_after)?,
            ];
            let claim = format!("time does not lead from {name} out of the region, onto a face that it lacks");
            self.refute(location, &claim, first_point_outside)?;
        }
        Ok(())
    }

    pub(super) fn acts_of(&self, location: usize, place: &'a Place, win: &Win) -> Result<Vec<&'a [Row]>> {
        let act = |&number: &usize| place.acts.get(number).map(|act| &act.piece[..]);
        let acts: Option<Vec<&[Row]>> = win.acts.iter().map(act).collect();
        acts.ok_or_else(|| self.fault(location, "it refers to an act piece that it does not list"))
    }

    pub(super) fn in_none(
        &mut self,
        pieces: &[&'a [Row]],
        term: impl Fn(&mut Self, &'a [Row]) -> Result<String>,
    ) -> Result<String> {
        Ok(all(pieces.iter().map(|piece| term(self, piece).map(not)).collect::<Result<Vec<_>>>()?))
    }
}
