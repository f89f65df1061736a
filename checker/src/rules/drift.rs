//! A drifting location loses, by induction on its group.
//!
//! The environment keeps the location's rates for as long as time can pass at all, and jumps only where it cannot. At
//! those rates the group's bound gets tighter, and no jump that is then made loosens it, unless it leads to an earlier
//! group. So the play stops time or turns unsafe. Where all rates tighten the bound, it need keep none, and may make any
//! jump.

use std::collections::BTreeMap;

use lha_model::polyhedra::{Constraint, Variable};
use num_traits::Signed;

use super::context::{Result, Rules, number};
use super::terms::Player;
use crate::smt::{all, any, atom, not};
use crate::witness::{Place, Row};
use crate::witness_of_time::Slope;

impl<'a> Rules<'a> {
    pub(super) fn location_drifts(
        &mut self,
        location: usize,
        place: &'a Place,
        bounds: &BTreeMap<usize, Row>,
    ) -> Result<()> {
        let Some(slope) = &place.drift else { return Ok(()) };
        let (x, y) = (self.model.script.x.clone(), self.model.script.y.clone());
        let bound = bounds.get(&slope.group).filter(|bound| bound.0.dimension() <= x.len());
        let Some(Row(bound)) = bound else {
            return Err(self.fault(location, "a drift needs a bound for its group"));
        };
        let is_safe = all([self.model.invariant(location, &x), not(self.hazardous(location, None)?)]);
        self.refute(
            location,
            "the safe states keep the bound of the drift",
            vec![is_safe.clone(), not(atom(bound, &x))],
        )?;
        match (&slope.least, &slope.rates, self.model.location(location).affine()) {
            (Some(least), None, _) => self.all_rates_tighten(location, &is_safe, least, bound)?,
            (None, _, None) => self.rates_tighten(location, slope, bound)?,
            _ => return Err(self.fault(location, "a drift keeps rates only if the flow is constant")),
        }

        let slack = bound.expr();
        let loosens = slack.substitute(|at| Variable(x.len() + at).into()).greater_than(&slack);
        let loosens = atom(&loosens, &[&x[..], &y].concat());
        for player in [Player::Controller, Player::Environment] {
            for edge in self.edges_of(location, player) {
                let target = self.edge(edge).target();
                let helps = match self.sites[target].place.and_then(|place| place.drift.as_ref()) {
                    Some(there) if there.group < slope.group => continue,
                    Some(there) if there.group == slope.group => loosens.clone(),
                    _ => "true".to_owned(),
                };
                let lands_safely = not(self.model.unsafe_set(target).whole.at(&[&y]));
                let mut counterexample = vec![is_safe.clone(), self.model.jump(edge, &y), lands_safely, helps];
                if player == Player::Environment && slope.rates.is_some() {
                    counterexample.push(self.are_rates(slope, &self.model.script.rates.clone(), false)?);
                    counterexample.push(not(self.model.invariant_just_after(location)));
                }
                self.refute(location, &format!("{} does not undo the drift", self.describe(edge)), counterexample)?;
            }
        }
        Ok(())
    }

    fn all_rates_tighten(&mut self, location: usize, is_safe: &str, least: &str, bound: &Constraint) -> Result<()> {
        let (least, slack) = (number(least)?, bound.expr());
        if !least.is_positive() {
            return Err(self.fault(location, "the least rate of a drift is not positive"));
        }
        let is_slower = atom(&(slack.clone() - slack.constant()).greater_than(-least), &self.model.script.rates);
        let counterexample =
            vec![is_safe.to_owned(), self.model.flow(location), self.model.affine_flow(location), is_slower];
        self.refute(location, "all rates tighten the bound of the drift", counterexample)
    }

    /// The rates tighten the bound, keep the invariant wherever any do, and never run into an open end.
    fn rates_tighten(&mut self, location: usize, slope: &Slope, bound: &Constraint) -> Result<()> {
        // The symbols of the next state serve for the rates of the drift.
        let (x, own) = (self.model.script.x.clone(), self.model.script.y.clone());
        let can_pass = all([
            self.model.invariant(location, &x),
            self.model.flow(location),
            self.model.invariant_just_after(location),
        ]);
        let Some(rates) = &slope.rates else {
            return self.refute(location, "no time passes in a drift without rates", vec![can_pass]);
        };
        let rates = rates.iter().map(|rate| number(rate)).collect::<Result<Vec<_>>>()?;
        let slack = bound.expr();
        if rates.len() != x.len() || !(slack.evaluate(&rates) - slack.constant()).is_negative() {
            return Err(self.fault(location, "the rates of a drift do not tighten its bound"));
        }
        let is_cut_short = all([can_pass, not(self.model.invariant_just_after_at(location, &own))]);
        let fails = any([not(self.model.flow_at(location, &own)), is_cut_short]);
        self.refute(
            location,
            "the environment can keep the rates of the drift",
            vec![self.are_rates(slope, &own, false)?, fails],
        )?;
        let at_an_open_end = vec![
            self.are_rates(slope, &own, true)?,
            not(self.model.invariant(location, &x)),
            self.model.invariant_just_after_at(location, &own),
        ];
        self.refute(location, "the drift runs into no open end of the invariant", at_an_open_end)
    }

    /// "The symbols are the rates of the drift", or their opposites.
    fn are_rates(&self, slope: &Slope, symbols: &[String], is_backward: bool) -> Result<String> {
        let equation = |(at, rate): (usize, &String)| {
            let rate = number(rate)?;
            Ok(atom(&Variable(at).equals(if is_backward { -rate } else { rate }), symbols))
        };
        Ok(all(slope.rates.iter().flatten().enumerate().map(equation).collect::<Result<Vec<_>>>()?))
    }
}
