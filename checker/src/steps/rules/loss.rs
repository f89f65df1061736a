//! The environment wins: after each decision it may jump at once, and then holds a push for the period. So the play goes
//! from trap to later trap until it is unsafe.

use std::rc::Rc;

use lha_model::polyhedra::BigRational;
use lha_model::steps::{Enclosure, SampledPlant, Tube};
use rustc_hash::FxHashMap;

use super::super::{Reply, Snare};
use super::{Writer, damaged};
use crate::model::{Formula, Limited};
use crate::rules::context::{Result, number};
use crate::script::{Point, Predicate, Script};
use crate::smt::{all, any, not};
use crate::witness::Witness;

pub(super) fn derive(
    plant: &SampledPlant,
    witness: &Witness,
    snare: &Snare,
    script: Script,
    budget: &dyn Limited,
) -> Result<Script> {
    let size = plant.dimension();
    let is_sound = snare.traps.iter().all(|trap| trap.states.len() == size && trap.location < plant.sites.len());
    let first = snare.traps.first().filter(|_| is_sound && snare.frame.fits(size)).ok_or_else(|| damaged("traps"))?;
    let mut out = Writer::new(plant, &snare.frame, script, budget);
    let stages = ["p", "q"].map(|prefix| out.script.declare(prefix));
    let mut rules = LossRules { out, snare, stages, tubes: FxHashMap::default(), passages: FxHashMap::default() };
    let is_trapped = rules.out.within(&first.states, &rules.out.x);
    if rules.out.is_initial(&witness.initial, "an initial state loses", is_trapped)? != first.location {
        return Err(damaged("traps"));
    }
    (0..snare.traps.len()).try_for_each(|number| rules.trap(number))?;
    Ok(rules.out.script)
}

struct LossRules<'a> {
    out: Writer<'a>,
    snare: &'a Snare,
    /// The state after each jump of a reply.
    stages: [Point; Reply::MOST_JUMPS],
    /// By location and push.
    tubes: FxHashMap<(usize, usize), Rc<Tube>>,
    /// The same, and by the part that is hit: the states from which time passes so far, and not through the goal.
    passages: FxHashMap<(usize, usize, Option<usize>), Predicate>,
}

impl LossRules<'_> {
    /// The controller must decide, since time can pass: the reply to the skip shows that, unless it starts with a jump.
    fn trap(&mut self, number: usize) -> Result<()> {
        let (trap, plant, x, y) = (&self.snare.traps[number], self.out.plant, self.out.x.clone(), self.out.y.clone());
        let site = &plant.sites[trap.location];
        let edges: Vec<usize> = site.orders.iter().flat_map(|order| order.edges.clone()).collect();
        if edges.len() != trap.replies.len() || site.orders.first().is_none_or(|order| order.label != plant.skip) {
            return Err(damaged("traps"));
        }
        if trap.replies[0].as_ref().is_some_and(|reply| !reply.jumps.is_empty()) {
            let flow = site.flow.as_ref().filter(|_| site.never_stops()).ok_or_else(|| damaged("traps"))?;
            self.out.push_is_allowed(trap.location, flow, &flow.calm)?;
        }
        let states =
            [self.out.within(&trap.states, &x), self.out.holds(&site.invariant, &x), self.out.holds(&site.safe, &x)];
        for (leap, reply) in edges.iter().map(|&edge| &plant.leaps[edge]).zip(&trap.replies) {
            let (after, relation) = self.out.mapped(&leap.map, &x, &y);
            let is_taken = [
                self.out.holds(&leap.guard, &x),
                relation,
                self.out.holds(&plant.sites[leap.target].invariant, &after),
            ];
            let conclusion =
                reply.as_ref().map(|reply| self.reply(number, leap.target, &after, reply, 0)).transpose()?;
            let premises = [&states[..], &is_taken].concat();
            self.out.prove(
                trap.location,
                "a command leads to a later trap",
                &premises,
                conclusion.unwrap_or("false".to_owned()),
            )?;
        }
        Ok(())
    }

    /// Says that a state loses by a reply, of whose jumps so many are done.
    fn reply(&mut self, trap: usize, location: usize, start: &Point, reply: &Reply, done: usize) -> Result<String> {
        let Some(&jump) = reply.jumps.get(done) else { return self.pushed(trap, location, start, reply) };
        let (plant, site) = (self.out.plant, &self.out.plant.sites[location]);
        let (edge, stage) = site.jumps.get(jump).zip(self.stages.get(done).cloned()).ok_or_else(|| damaged("traps"))?;
        let leap = &plant.leaps[*edge];
        let (after, relation) = self.out.mapped(&leap.map, start, &stage);
        let has_room = self.out.holds(&plant.sites[leap.target].invariant, &after);
        let loses = all([has_room, self.reply(trap, leap.target, &after, reply, done + 1)?]);
        let is_open = self.out.holds(&(&leap.guard & self.open(location)), start);
        Ok(any([not(self.out.holds(&site.safe, start)), all([is_open, any([not(relation), loses])])]))
    }

    /// The states of a location in which the play goes on.
    fn open(&self, location: usize) -> Formula {
        let (plant, site) = (self.out.plant, &self.out.plant.sites[location]);
        &site.invariant & !Formula::any(site.goals.iter().filter(|_| plant.objective().ends_in_goal()))
    }

    /// The same once its jumps are done.
    fn pushed(&mut self, trap: usize, location: usize, start: &Point, reply: &Reply) -> Result<String> {
        let (site, tube, z) = (&self.out.plant.sites[location], self.tube(location, reply.push)?, self.out.z.clone());
        let end = match reply.hit {
            Some(part) => &tube.parts.get(part).ok_or_else(|| damaged("traps"))?[0],
            None => &tube.end,
        };
        let (end, relation) = self.out.mapped(&end.clone().into(), start, &z);
        let mut endings = vec![not(relation), not(self.out.holds(&site.safe, &end))];
        for &next in &reply.next {
            let later =
                self.snare.traps.get(next).filter(|it| next > trap && it.location == location && reply.hit.is_none());
            endings.push(self.out.within(&later.ok_or_else(|| damaged("traps"))?.states, &end));
        }
        let passes = self.passage(location, &tube, reply).at(&[start]);
        Ok(any([not(self.out.holds(&site.safe, start)), all([passes, any(endings)])]))
    }

    fn passage(&mut self, location: usize, tube: &Tube, reply: &Reply) -> Predicate {
        let (open, frame, site) = (self.open(location), self.out.frame, &self.out.plant.sites[location]);
        let define = || {
            let parts = tube.parts.iter().take(reply.hit.unwrap_or(usize::MAX));
            let is_affine = site.flow.as_ref().is_some_and(|flow| !flow.has_constant_rates());
            let domain = Formula::all(frame.bounds(&frame.domain).into_iter().filter(|_| is_affine));
            self.out.predicate(&(domain & Formula::all(parts.map(|corners| Enclosure::throughout(corners, &open)))))
        };
        self.passages.entry((location, reply.push, reply.hit)).or_insert_with(define).clone()
    }

    fn tube(&mut self, location: usize, push: usize) -> Result<Rc<Tube>> {
        if let Some(known) = self.tubes.get(&(location, push)) {
            return Ok(known.clone());
        }
        let (plant, values) = (self.out.plant, self.snare.pushes.get(push).filter(|it| it.len() == self.out.x.len()));
        let (flow, values) = plant.sites[location].flow.as_ref().zip(values).ok_or_else(|| damaged("traps"))?;
        let values: Vec<BigRational> = values.iter().map(|value| number(value)).collect::<Result<_>>()?;
        self.out.push_is_allowed(location, flow, &values)?;
        let tube = self.out.frame.tube(&flow.pushed_by(&values), &plant.period).ok_or_else(|| damaged("traps"))?;
        Ok(self.tubes.entry((location, push)).or_insert(tube.into()).clone())
    }
}
