//! The controller wins: from each station, each permitted move is enabled, is safe until the next decision, and leads
//! to a station that answers every reading.

use std::sync::Arc;

use lha_model::polyhedra::{BigInt, BigRational, Variable};
use lha_model::steps::{Enclosure, Interval, Leap, SampledPlant};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::{Cuboid, Duty, Move, Route, Rule, Shape, Station, Strategy, Win};
use super::polytope::Polytope;
use super::writer::term;
use super::{Writer, damaged};
use crate::model::{Formula, Limited};
use crate::rules::context::{Result, mismatch, number};
use crate::script::{Point, Predicate, Script};
use crate::smt::{all, any, conjunction};
use crate::witness::Witness;

pub(super) fn derive(
    plant: &SampledPlant,
    witness: &Witness,
    win: &Win,
    script: Script,
    budget: &dyn Limited,
) -> Result<Script> {
    let (strategy, automaton) = (&win.strategy, plant.game.automaton());
    let goals = plant.game.goals().len();
    strategy
        .validate(plant.dimension(), automaton.locations().len(), automaton.labels().len(), goals)
        .map_err(damaged)?;
    check_tolerances(plant, witness, strategy)?;
    if win.ways.len() != strategy.stations.len() {
        return Err(damaged("routes"));
    }
    let mut rules = WinRules {
        out: Writer::new(plant, &strategy.frame, script, budget),
        win,
        shapes: FxHashMap::default(),
        tubes: FxHashMap::default(),
        flows: FxHashSet::default(),
        done: FxHashSet::default(),
    };
    rules.out.is_initial(&witness.initial, "there is an initial state", "true".to_owned())?;
    (0..plant.sites.len()).try_for_each(|location| rules.initial_states_win(location))?;
    strategy.stations.iter().zip(&win.ways).try_for_each(|(station, ways)| rules.station(station, ways))?;
    Ok(rules.out.script)
}

/// The strategy bears the tolerances that are claimed, and those are at least the game's.
fn check_tolerances(plant: &SampledPlant, witness: &Witness, strategy: &Strategy) -> Result<()> {
    let claimed = witness.tolerances.as_ref().filter(|all| all.len() == plant.dimension());
    for (at, claimed) in claimed.ok_or_else(|| damaged("tolerances"))?.iter().enumerate() {
        let sensors = plant.game.provenance().sensors();
        let needed = sensors.map(|sensors| sensors.tolerance(plant.variables[at])).unwrap_or_default();
        if !(needed..=strategy.frame.value(at, strategy.tolerances[at])).contains(&number(claimed)?) {
            return Err(mismatch(format!("it does not bear the sensor's error of `{}`", witness.variables[at])));
        }
    }
    Ok(())
}

pub(super) struct WinRules<'a> {
    pub out: Writer<'a>,
    win: &'a Win,
    shapes: FxHashMap<usize, Predicate>,
    /// By location, ticks, and whether it must stay in the goal.
    tubes: FxHashMap<(usize, u32, bool), Passage>,
    /// The locations whose flows have been looked at.
    flows: FxHashSet<usize>,
    /// Premises with what has been proved from them. Many locations have the same.
    done: FxHashSet<(Vec<String>, usize, usize, Aim)>,
}

/// Where a move must lead.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Aim {
    pub ticks: u32,
    pub phase: usize,
    pub duty: Duty,
}

/// Some time in a location.
#[derive(Clone)]
struct Passage {
    /// The states from which it passes undisturbed.
    clear: Formula,
    end: Arc<Enclosure>,
}

/// The states of a rule, and perhaps of one edge from there.
struct Premises<'a> {
    terms: Vec<String>,
    polytope: Option<&'a Polytope<'a>>,
}

impl Premises<'_> {
    /// A formula about the result of some maps, the last first, without the atoms that follow from the polytope.
    fn rest_of(&self, formula: &Formula, maps: &[&Enclosure]) -> Formula {
        let Some(polytope) = self.polytope else { return formula.clone() };
        formula.map_atoms(|atom| {
            let before = maps.iter().fold(Formula::from(atom), |formula, map| formula.map_atoms(|it| map.surely(it)));
            Formula::from(atom)
                | before.as_truth().unwrap_or_else(|| before.as_atom().is_some_and(|it| polytope.implies(it)))
        })
    }
}

impl<'a> WinRules<'a> {
    fn strategy(&self) -> &'a Strategy {
        &self.win.strategy
    }

    fn shape(&mut self, shape: usize, point: &[String]) -> String {
        let define = || self.out.predicate(&Formula::all(self.out.frame.constraints(&self.win.strategy.shapes[shape])));
        self.shapes.entry(shape).or_insert_with(define).at(&[point])
    }

    /// The station of a location that a move leads to, if it answers each reading of a cuboid as the duty asks.
    fn next_station(&self, location: usize, cuboid: &Cuboid, aim: Aim) -> Result<Option<&'a Station>> {
        if cuboid.len() != self.out.x.len() {
            return Err(damaged("routes"));
        }
        Ok(self.strategy().station(aim.phase, location).filter(|it| self.strategy().answers(it, cuboid, aim.duty)))
    }

    /// Says that a state is in such a cuboid, and in that station.
    pub fn lands(&mut self, location: usize, point: &[String], cuboid: &Cuboid, aim: Aim) -> Result<String> {
        Ok(match self.next_station(location, cuboid, aim)? {
            Some(station) => all([self.out.within(cuboid, point), self.shape(station.states, point)]),
            None => "false".to_owned(),
        })
    }

    fn initial_states_win(&mut self, location: usize) -> Result<()> {
        let (site, x) = (&self.out.plant.sites[location], self.out.x.clone());
        let premises = [self.out.holds(&site.initial, &x), self.out.holds(&site.invariant, &x)];
        match self.win.starts.iter().find(|legs| legs.first().is_some_and(|first| first.location == location)) {
            Some(legs) => self.legs(location, &premises, &x, legs, Aim { ticks: 0, phase: 0, duty: Duty::default() }),
            None => self.out.prove(location, "there is no initial state", &premises, "false".to_owned()),
        }
    }

    fn station(&mut self, station: &'a Station, ways: &[Option<usize>]) -> Result<()> {
        let (plant, x, mut ways) = (self.out.plant, self.out.x.clone(), ways.iter().copied());
        let (location, site) = (station.location, &plant.sites[station.location]);
        let strategy = self.strategy();
        for Rule { readings, rank, moves } in strategy.rules(station, self.out.budget)? {
            let duty = Duty::new(plant.objective(), site.goals.len(), station.goal, rank);
            let polytope =
                Polytope::new(&strategy.frame, &strategy.shapes[station.states], &readings, &strategy.tolerances);
            let terms =
                vec![self.shape(station.states, &x), self.out.holds(&site.invariant, &x), self.gives(&readings)];
            let premises = Premises { terms, polytope: polytope.as_ref() };
            if let Some(goal) = duty.visits {
                let conclusion = self.out.holds(&premises.rest_of(&site.goals[goal], &[]), &x);
                self.out.prove(
                    location,
                    "the states of the lowest rank are in the goal",
                    &premises.terms,
                    conclusion,
                )?;
            }
            if moves.is_empty() != duty.ends {
                return Err(damaged("leaves"));
            }
            moves.iter().try_for_each(|chosen| self.permitted(location, &premises, chosen, duty, &mut ways))?;
        }
        Ok(())
    }

    /// Says that the state can give one of some readings.
    fn gives(&mut self, readings: &Shape) -> String {
        let (out, tolerances) = (&mut self.out, &self.win.strategy.tolerances);
        if readings.sides.is_empty() {
            return out.within(&readings.cuboid.blurred(tolerances), &out.x);
        }
        let near = |(at, &error): (usize, &i64)| {
            let error: BigRational = out.frame.value(at, error);
            Interval::between(-&error, error).constraints(&(Variable(at) - Variable(tolerances.len() + at)))
        };
        let near: Vec<_> = tolerances.iter().enumerate().flat_map(near).collect();
        let (near, reading) = (conjunction(&near, &[&out.x[..], &out.reading].concat()), out.reading.clone());
        all([near, out.holds(&Formula::all(out.frame.constraints(readings)), &reading)])
    }

    fn permitted(
        &mut self,
        location: usize,
        premises: &Premises<'_>,
        chosen: &Move,
        duty: Duty,
        ways: &mut dyn Iterator<Item = Option<usize>>,
    ) -> Result<()> {
        let (plant, x, y) = (self.out.plant, self.out.x.clone(), self.out.y.clone());
        let order = plant.sites[location].orders.iter().find(|order| order.label == chosen.label);
        let edges = order.map_or(&[][..], |order| &order.edges);
        let guards: Vec<String> = edges.iter().map(|&edge| self.out.holds(&plant.leaps[edge].guard, &x)).collect();
        self.out.prove(location, "a permitted command is enabled", &premises.terms, any(guards.clone()))?;

        let aim = Aim { ticks: chosen.ticks, phase: chosen.next, duty };
        for (leap, guard) in edges.iter().map(|&edge| &plant.leaps[edge]).zip(guards) {
            let (after, relation) = self.out.mapped(&leap.map, &x, &y);
            let premises = Premises { terms: [&premises.terms[..], &[guard, relation]].concat(), ..*premises };
            let Some(route) = ways.next().ok_or_else(|| damaged("routes"))? else {
                self.out.prove(location, "an edge with no route is disabled", &premises.terms, "false".to_owned())?;
                continue;
            };
            if !self.done.insert((premises.terms.clone(), leap.target, route, aim)) {
                continue;
            }
            match self.win.routes.get(route).ok_or_else(|| damaged("routes"))? {
                Route::Step(landing) => self.step(leap, &premises, &after, landing, aim)?,
                Route::Legs(legs) => self.legs(leap.target, &premises.terms, &after, legs, aim)?,
            }
        }
        Ok(())
    }

    /// The linear flow of a location may stand for its own, and its calm push is one that the plant has.
    pub fn flow_is_linear(&mut self, location: usize) -> Result<()> {
        if self.flows.insert(location) {
            self.out.flow_is_enclosed(location)?;
            let flow = &self.out.plant.sites[location].flow;
            flow.iter().try_for_each(|flow| self.out.push_is_allowed(location, flow, &flow.calm))?;
        }
        Ok(())
    }

    /// What must hold all the way in a location.
    pub fn kept(&self, location: usize, duty: Duty) -> Formula {
        let site = &self.out.plant.sites[location];
        site.goals.iter().filter(|_| duty.settles).fold(site.safe.clone(), |kept, goal| kept & goal)
    }

    fn step(&mut self, leap: &Leap, premises: &Premises<'_>, start: &Point, landing: &Cuboid, aim: Aim) -> Result<()> {
        let (location, z) = (leap.target, self.out.z.clone());
        let Passage { clear, end } = self.passage(location, aim)?;
        let is_clear = self.out.holds(&premises.rest_of(&clear, &[&leap.map]), start);
        self.out.prove(location, "the way to the next decision is safe and free", &premises.terms, is_clear)?;

        let (after, relation) = self.out.mapped(&end, start, &z);
        let conclusion = match self.next_station(location, landing, aim)?.filter(|_| premises.polytope.is_some()) {
            Some(station) => {
                let (frame, states) = (self.out.frame, &self.strategy().shapes[station.states]);
                let bounds = Formula::all(frame.bounds(landing).into_iter().chain(frame.constraints(states)));
                term(&premises.rest_of(&bounds, &[&end, &leap.map]), &after)
            }
            None => self.lands(location, &after, landing, aim)?,
        };
        self.out.prove(location, "a step leads to a station", &[&premises.terms[..], &[relation]].concat(), conclusion)
    }

    fn passage(&mut self, location: usize, aim: Aim) -> Result<Passage> {
        let key = (location, aim.ticks, aim.duty.settles);
        if let Some(known) = self.tubes.get(&key) {
            return Ok(known.clone());
        }
        self.flow_is_linear(location)?;
        let (plant, frame, site) = (self.out.plant, self.out.frame, &self.out.plant.sites[location]);
        let flow = site.flow.as_ref().ok_or_else(|| damaged("routes"))?;
        let tube = frame.tube(flow, &(&plant.period * BigInt::from(aim.ticks))).ok_or_else(|| damaged("routes"))?;
        let jumps = Formula::any(site.jumps.iter().map(|&edge| &plant.leaps[edge].guard));
        let clear = self.kept(location, aim.duty) & &site.invariant & !jumps;
        let domain = frame.bounds(&frame.domain).into_iter().filter(|_| !flow.has_constant_rates());
        let parts = tube.parts.iter().map(|corners| Enclosure::throughout(corners, &clear));
        let passage = Passage { clear: Formula::all(domain) & Formula::all(parts), end: tube.end.into() };
        Ok(self.tubes.entry(key).or_insert(passage).clone())
    }
}
