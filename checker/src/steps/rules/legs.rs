//! A way on which the environment may jump, or an invariant may bind.
//!
//! A leg is a polyhedron over the state and the time. If each of its states has only rates between those of its bounds,
//! no trajectory leaves it, since the flow is Lipschitz. Time passes because the calm push keeps each face of the
//! invariant, except walls, at which a jump leads into a later leg.

use lha_model::polyhedra::{BigRational, Constraint, Relation, Variable};
use lha_model::steps::{Leap, LinearFlow};

use super::super::{Leg, MOMENTS, faces};
use super::damaged;
use super::win::{Aim, WinRules};
use super::writer::term;
use crate::model::Formula;
use crate::rules::context::Result;
use crate::script::Point;
use crate::smt::{all, any, atom, not};

/// Legs, each with its formula over a state and the ticks since the command.
type Way<'a> = [(&'a Leg, Formula)];

/// Says that a state is in one of some legs at a time.
fn on(way: &Way<'_>, location: usize, state: &[String], time: &[String]) -> String {
    let point = [state, time].concat();
    any(way.iter().filter(|(leg, _)| leg.location == location).map(|(_, formula)| term(formula, &point)))
}

impl WinRules<'_> {
    pub(super) fn legs(
        &mut self,
        location: usize,
        premises: &[String],
        start: &Point,
        legs: &[Leg],
        aim: Aim,
    ) -> Result<()> {
        let way = legs.iter().map(|leg| Ok((leg, self.formula_of(leg, aim)?))).collect::<Result<Vec<_>>>()?;
        let time = self.out.script.delay.clone();
        let at_once = atom(&Variable(0).equals(0), &time);
        let invariant = self.out.holds(&self.out.plant.sites[location].invariant, start);
        let conclusion = all([invariant, on(&way, location, start, &time)]);
        self.out.prove(location, "the way starts in a leg", &[premises, &[at_once]].concat(), conclusion)?;
        (0..way.len()).try_for_each(|number| self.leg(&way, number, aim))
    }

    fn formula_of(&self, leg: &Leg, aim: Aim) -> Result<Formula> {
        let (frame, size) = (self.out.frame, self.out.x.len());
        if leg.location >= self.out.plant.sites.len() || [leg.base.len(), leg.gain.len()] != [size; 2] {
            return Err(damaged("legs"));
        }
        let time = Variable(size);
        let mut bounds =
            vec![time.at_least(BigRational::new(leg.from.into(), MOMENTS.into())), time.at_most(i64::from(aim.ticks))];
        for (at, (base, gain)) in leg.base.iter().zip(leg.gain.iter()).enumerate() {
            let border = |(base, gain): (i64, i64)| time * frame.value(at, gain) + frame.value(at, base);
            bounds.extend(base.least().zip(gain.least()).map(|it| Variable(at).at_least(border(it))));
            bounds.extend(base.greatest().zip(gain.greatest()).map(|it| Variable(at).at_most(border(it))));
        }
        Ok(Formula::all(bounds))
    }

    fn leg(&mut self, way: &Way<'_>, number: usize, aim: Aim) -> Result<()> {
        let ((leg, formula), plant) = (&way[number], self.out.plant);
        let (location, site) = (leg.location, &plant.sites[leg.location]);
        let (x, time) = (self.out.x.clone(), self.out.script.delay.clone());
        self.flow_is_linear(location)?;
        let is_over = atom(&Variable(0).equals(i64::from(aim.ticks)), &time);
        let landing = leg.landing.as_ref().map(|cuboid| self.lands(location, &x, cuboid, aim)).transpose()?;
        let mut of_states = vec![self.out.holds(&self.kept(location, aim.duty), &x)];
        of_states.push(any([not(is_over.clone()), landing.unwrap_or("false".to_owned())]));
        for leap in site.jumps.iter().map(|&edge| &plant.leaps[edge]) {
            let [is_taken, has_room, lands] = self.jump(leap, way);
            of_states.push(any([not(is_taken), not(has_room), lands]));
        }
        let invariant = self.out.holds(&site.invariant, &x);
        let mut facts = vec![any([not(invariant.clone()), all(of_states)])];
        facts.extend(site.flow.as_ref().map(|flow| term(&self.keeps_pace(flow, leg), &x)));

        let closure = match faces(site).filter(|_| site.flow.is_some()) {
            Some(faces) => Formula::all(faces.iter().map(Constraint::closure)),
            None => true.into(),
        };
        facts.push(match self.goes_on(way, number, &is_over)? {
            Some(goes_on) if site.flow.is_none() => any([not(invariant), goes_on]),
            goes_on => goes_on.unwrap_or(invariant),
        });
        let premises = [term(formula, &[&x[..], &time].concat()), self.out.holds(&closure, &x)];
        self.out.prove(location, "a leg is safe, and leads on to a station", &premises, all(facts))
    }

    /// Says that a jump is taken from the state, that its result satisfies its invariant, and that it is in a leg.
    fn jump(&mut self, leap: &Leap, way: &Way<'_>) -> [String; 3] {
        let (x, z) = (self.out.x.clone(), self.out.z.clone());
        let (after, relation) = self.out.mapped(&leap.map, &x, &z);
        let has_room = self.out.holds(&self.out.plant.sites[leap.target].invariant, &after);
        [
            all([self.out.holds(&leap.guard, &x), relation]),
            has_room,
            on(way, leap.target, &after, &self.out.script.delay),
        ]
    }

    /// The states whose rates are all between those of a leg's bounds.
    fn keeps_pace(&self, flow: &LinearFlow, leg: &Leg) -> Formula {
        let ticks_in_one = self.out.plant.period.recip();
        let rates = self.out.frame.intervals(&leg.gain).into_iter().enumerate();
        let bounds = rates.flat_map(|(at, gain)| gain.times(&ticks_in_one).constraints(&Variable(at).into()));
        Formula::all(bounds.map(|bound| flow.rates.surely(&bound)))
    }

    /// Says that time can go on from the state. `None` if the invariant is not convex, and so must not bind.
    fn goes_on(&mut self, way: &Way<'_>, number: usize, is_over: &str) -> Result<Option<String>> {
        let ((leg, _), plant, x) = (&way[number], self.out.plant, self.out.x.clone());
        let site = &plant.sites[leg.location];
        let Some(faces) = faces(site) else { return Ok(None) };
        let mut facts = Vec::new();
        for (position, face) in faces.iter().enumerate() {
            let wall = leg.walls.iter().find(|wall| wall.0 == position);
            let way_out = match (wall, &site.flow) {
                (Some(&(_, jump)), _) => {
                    let leap = &plant.leaps[*site.jumps.get(jump).ok_or_else(|| damaged("legs"))?];
                    let [is_taken, has_room, lands] = self.jump(leap, &way[number + 1..]);
                    all([self.out.holds(&leap.guard, &x), any([not(is_taken), all([has_room, lands])])])
                }
                (None, Some(flow)) => {
                    let slope = flow.calm_slope(face);
                    term(&slope.at_least(0).into(), &x)
                }
                (None, None) => "false".to_owned(),
            };
            // Time would never get to an open face, even at a tick.
            let excuses = [is_over.to_owned(), way_out].into_iter().filter(|_| face.relation() != Relation::Greater);
            facts.push(any(excuses.chain([term(&face.expr().greater_than(0).into(), &x)])));
        }
        Ok(Some(all(facts)))
    }
}
