//! The parts of a witness as terms. Each reference is checked here, before it is followed.

use lha_model::polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::context::{Result, Rules, mismatch};
use crate::CertificateError;
use crate::model::Edge;
use crate::script::Predicate;
use crate::smt::{all, any, atom, atom_just_after, not};
use crate::witness::{Choice, Landings, Leap, Row, Win, edge_name};

/// The pieces that a number can refer to.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    Region,
    /// The pieces of the region below a rank.
    Earlier(usize),
    Lost,
    /// The lost pieces below a rank. Nothing else may stand in the reason for that rank, or the induction fails.
    Below(usize),
    /// The onward pieces below a rank.
    Onward(usize),
    Blocked,
    Frozen,
    Looping,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Player {
    Controller,
    Environment,
}

impl<'a> Rules<'a> {
    pub(super) fn fault(&self, location: usize, cause: &str) -> CertificateError {
        mismatch(format!("in `{}`, {cause}", self.model.game.automaton().locations()[location].name()))
    }

    pub(super) fn edge(&self, number: usize) -> &'a Edge {
        &self.model.game.automaton().edges()[number]
    }

    pub(super) fn describe(&self, edge: usize) -> String {
        let (label, target) = edge_name(self.model.game.automaton(), edge);
        format!("{} to {target}", label.as_deref().unwrap_or("the silent jump"))
    }

    fn owner(&self, edge: usize) -> Player {
        if self.model.game.is_controllable(self.edge(edge)) { Player::Controller } else { Player::Environment }
    }

    pub(super) fn edges_of(&self, location: usize, player: Player) -> Vec<usize> {
        self.sites[location].outgoing.iter().copied().filter(|&edge| self.owner(edge) == player).collect()
    }

    /// The game's edge that the witness means by a position.
    pub(super) fn named_edge(&self, location: usize, position: usize, player: Player) -> Result<usize> {
        let site = &self.sites[location];
        let Some((label, target)) = site.place.and_then(|place| place.edges.get(position)) else {
            return Err(self.fault(location, &format!("it refers to the edge {position}, which it does not list")));
        };
        site.named[position].filter(|&edge| self.owner(edge) == player).ok_or_else(|| {
            let whose = if player == Player::Controller { "controller" } else { "environment" };
            let label = label.as_deref().unwrap_or("silent");
            self.fault(location, &format!("the game gives the {whose} no such jump: {label:.200} to {target:.200}"))
        })
    }

    /// The constraints, if they are over so many variables.
    pub(super) fn constraints<'r>(
        &self,
        rows: &'r [Row],
        width: usize,
    ) -> Result<impl Iterator<Item = &'r Constraint> + use<'r>> {
        if rows.iter().any(|row| row.0.dimension() > width) {
            return Err(mismatch("one of its constraints has too many coefficients"));
        }
        Ok(rows.iter().map(|row| &row.0))
    }

    fn predicate(
        &mut self,
        kind: &'static str,
        piece: &'a [Row],
        parameters: &[&[String]],
        atom: impl Fn(&Constraint) -> String,
    ) -> Result<String> {
        Ok(self.defined(kind, piece, parameters, atom)?.at(parameters))
    }

    fn defined(
        &mut self,
        kind: &'static str,
        piece: &'a [Row],
        parameters: &[&[String]],
        atom: impl Fn(&Constraint) -> String,
    ) -> Result<Predicate> {
        if let Some(predicate) = self.pieces.get(&(kind, piece)) {
            return Ok(predicate.clone());
        }
        let body = all(self.constraints(piece, self.model.script.x.len())?.map(atom));
        let predicate = self.model.script.define(kind, parameters, body);
        self.pieces.insert((kind, piece), predicate.clone());
        Ok(predicate)
    }

    /// "The point is in the piece."
    pub(super) fn inside(&mut self, kind: &'static str, piece: &'a [Row], point: &[String]) -> Result<String> {
        let x = self.model.script.x.clone();
        Ok(self.defined(kind, piece, &[&x], |constraint| atom(constraint, &x))?.at(&[point]))
    }

    /// "`x` satisfies the piece with each `>` relaxed." That is its closure, unless it is empty.
    pub(super) fn in_closure(&mut self, piece: &'a [Row]) -> Result<String> {
        self.in_closure_at(piece, &self.model.script.x.clone())
    }

    pub(super) fn in_closure_at(&mut self, piece: &'a [Row], point: &[String]) -> Result<String> {
        let x = self.model.script.x.clone();
        Ok(self.defined("closure", piece, &[&x], |constraint| atom(&constraint.closure(), &x))?.at(&[point]))
    }

    /// "Just after `x`, at the rates, the point is in the piece."
    pub(super) fn just_after(&mut self, piece: &'a [Row]) -> Result<String> {
        let (x, rates) = (self.model.script.x.clone(), self.model.script.rates.clone());
        self.predicate("after", piece, &[&x, &rates], |constraint| atom_just_after(constraint, &x, &rates))
    }

    pub(super) fn piece(&self, goal: Goal, location: usize, number: usize) -> Result<&'a [Row]> {
        let piece = self.sites[location].place.and_then(|place| match goal {
            Goal::Region => place.win.get(number).map(|win| &win.piece[..]),
            Goal::Earlier(rank) => {
                let is_earlier = |win: &&Win| win.progress.as_ref().is_some_and(|(own, _)| *own < rank);
                place.win.get(number).filter(is_earlier).map(|win| &win.piece[..])
            }
            Goal::Below(rank) | Goal::Onward(rank) if number >= rank => None,
            Goal::Onward(_) => place.onward.get(&number).map(|onward| &onward.piece[..]),
            Goal::Blocked => place.blocked.get(number).map(|blocked| &blocked.piece[..]),
            Goal::Frozen => place.frozen.get(number).map(|frozen| &frozen.piece[..]),
            Goal::Looping => place.looping.get(number).map(|(piece, _)| &piece[..]),
            Goal::Lost | Goal::Below(_) => place.lost.get(&number).map(|lost| &lost.piece[..]),
        });
        piece.ok_or_else(|| self.fault(location, &format!("it refers to the piece {number}, which it may not use")))
    }

    /// "The point is in one of these pieces."
    pub(super) fn within(
        &mut self,
        goal: Goal,
        location: usize,
        numbers: impl IntoIterator<Item = usize>,
        point: &[String],
    ) -> Result<String> {
        let kind = if matches!(goal, Goal::Region | Goal::Earlier(_)) { "win" } else { "lost" };
        let term = |number| self.inside(kind, self.piece(goal, location, number)?, point);
        Ok(any(numbers.into_iter().map(term).collect::<Result<Vec<_>>>()?))
    }

    /// "`x` is in the region."
    pub(super) fn region(&mut self, location: usize) -> Result<String> {
        let count = self.sites[location].place.map_or(0, |place| place.win.len());
        self.union_at(location, (0..count).collect(), &self.model.script.x.clone())
    }

    /// "The point is in a piece in which a play may [last](Self::lasting)."
    pub(super) fn lasts_at(&mut self, location: usize, point: &[String]) -> Result<String> {
        self.union_at(location, self.lasting(location), point)
    }

    fn union_at(&mut self, location: usize, numbers: Vec<usize>, point: &[String]) -> Result<String> {
        let x = self.model.script.x.clone();
        let body = self.within(Goal::Region, location, numbers, &x)?;
        Ok(self.model.script.define("region", &[&x], body).at(&[point]))
    }

    /// Symbols for unknowns. One that has no bound takes the symbol that is given for it.
    pub(super) fn chosen(&mut self, choice: &Choice, unbounded: &[String]) -> Result<Vec<String>> {
        let mut known = self.model.script.x.to_vec();
        for (number, otherwise) in unbounded.iter().enumerate() {
            let bounds = self.constraints(choice.get(number).map_or(&[], Vec::as_slice), known.len() + 1)?;
            known.push(self.model.script.unknown(bounds, &known).unwrap_or_else(|| otherwise.clone()));
        }
        Ok(known.split_off(self.model.script.x.len()))
    }

    /// The player's edge of a leap, and a term that implies that it can lead from `x` into the goal.
    pub(super) fn can_jump(
        &mut self,
        location: usize,
        leap: &Leap,
        player: Player,
        goal: Goal,
    ) -> Result<(usize, String)> {
        let edge = self.named_edge(location, leap.edge, player)?;
        let outcome = self.chosen(&leap.choice, &self.model.script.x.clone())?;
        let arrives = self.within(goal, self.edge(edge).target(), [leap.target], &outcome)?;
        Ok((edge, all([self.model.jump(edge, &outcome), arrives])))
    }

    /// Implies that a straight line of positive duration leads from `x` into the piece.
    pub(super) fn can_flow(
        &mut self,
        location: usize,
        choice: &Choice,
        kind: &'static str,
        piece: &'a [Row],
    ) -> Result<String> {
        let unknowns = self.chosen(choice, &[&self.model.script.delay[..], &self.model.script.x].concat())?;
        let is_real = self.is_real_step(location, &unknowns)?;
        Ok(all([self.model.step(location, &unknowns), is_real, self.inside(kind, piece, &unknowns[1..])?]))
    }

    /// The landings of a player's edges, by the game's numbers.
    pub(super) fn landings(
        &self,
        location: usize,
        landings: &'a Landings,
        player: Player,
    ) -> Result<FxHashMap<usize, &'a [usize]>> {
        let resolve =
            |(&position, pieces): (_, &'a Vec<usize>)| Ok((self.named_edge(location, position, player)?, &pieces[..]));
        landings.iter().map(resolve).collect()
    }

    /// "The edge leads from `x` to `y`, which is in none of the pieces where it should land."
    pub(super) fn strays(&mut self, edge: usize, landings: &FxHashMap<usize, &[usize]>, goal: Goal) -> Result<String> {
        let (pieces, y) = (landings.get(&edge).copied().unwrap_or_default(), self.model.script.y.clone());
        let lands = self.within(goal, self.edge(edge).target(), pieces.iter().copied(), &y)?;
        Ok(all([self.model.jump(edge, &y), not(lands)]))
    }
}
