//! The states from which a strategy wins at a tick.

use lha_checker::steps::{Cuboid, Duty, MOMENTS, Node, Shape, Span, Station, Strategy};
use lha_model::shapes::Condition;
use lha_model::steps::Site;
use nnc_polyhedra::{Constraint, Polyhedron, Region, Variable};
use rustc_hash::FxHashMap;

use super::{Stepwise, holds, initial_pieces};
use crate::geometry::{States, float, share};
use crate::limits::{Budget, Stop};

impl Stepwise {
    /// A shape as a polyhedron of the game's variables, at a tick.
    pub fn piece<P: Polyhedron>(&self, constraints: impl IntoIterator<Item = Constraint>) -> P {
        let plant = self.plant();
        let tick = plant.game.provenance().tick().expect("it is sampled");
        let renamed = constraints.into_iter().map(|constraint| constraint.rename(|at| plant.variables[at]));
        P::from_constraints(plant.dimension() + 1, &renamed.chain([tick]).collect::<Vec<_>>())
    }

    /// The errors that the game itself has.
    fn errors(&self) -> Vec<i64> {
        let has_sensors = self.plant().game.provenance().sensors().is_some();
        self.strategy.tolerances.iter().map(|&tolerance| if has_sensors { tolerance } else { 0 }).collect()
    }

    /// The values for which a station may be asked, by one who does not know the phase: readings that its states can give
    /// or, if there is more to remember, readings that only its states can give.
    pub fn inputs_of(&self, station: &Station) -> Shape {
        let (states, mut errors) = (&self.strategy.shapes[station.states], self.errors());
        self.known().iter().for_each(|&at| errors[at] = 0);
        let sign = if self.has_memory() { -1 } else { 1 };
        states.blurred(&errors.iter().map(|error| sign * error).collect::<Vec<_>>())
    }

    /// Cuboids that make up the states of a station's cuboid whose readings all get a leaf.
    fn answered(&self, station: &Station) -> Vec<Cuboid> {
        let (mut open, mut all) =
            (vec![(station.root, self.strategy.shapes[station.states].cuboid.clone())], Vec::new());
        let errors = self.errors();
        while let Some((node, cuboid)) = open.pop() {
            match &self.strategy.nodes[node] {
                _ if cuboid.is_void() => {}
                Node::Cut(variable, value, halves) if !self.is_whole[node] => {
                    open.extend(halves.iter().copied().zip(cuboid.halves(*variable, *value)));
                }
                _ => all.extend(self.is_whole[node].then_some(cuboid)),
            }
        }
        if errors.iter().any(|&error| error > 0) {
            let outside: Vec<Cuboid> = self.strategy.holes(station).iter().map(|hole| hole.blurred(&errors)).collect();
            let is_answered = |cuboid: &Cuboid| self.strategy.answers(station, cuboid, Duty::any_at(station));
            let trimmed = |cuboid: Cuboid| match is_answered(&cuboid) {
                true => vec![cuboid],
                false => outside
                    .iter()
                    .fold(vec![cuboid], |parts, hole| parts.into_iter().flat_map(|it| without(it, hole)).collect()),
            };
            all = all.into_iter().flat_map(trimmed).filter(is_answered).collect();
        }
        joined(all)
    }

    pub fn region<P: Polyhedron>(&self, budget: &Budget) -> Result<States<P>, Stop> {
        let (plant, frame) = (self.plant(), &self.strategy.frame);
        let mut regions = vec![Region::empty(plant.dimension() + 1); plant.sites.len()];
        let (mut cuboids, mut pieces) = (FxHashMap::default(), FxHashMap::default());
        for station in &self.strategy.stations {
            let (location, site) = (station.location, &plant.sites[station.location]);
            let own: &Vec<Cuboid> =
                cuboids.entry((station.root, station.states)).or_insert_with(|| self.answered(station));
            // The environment wins ties, so it may jump before the decision.
            let is_won = |cuboid: &&Cuboid| site.jumps.is_empty() || self.lasts(location, cuboid, MOMENTS);
            let within =
                Condition::new(&(&site.safe & &site.invariant).map_atoms(|it| it.rename(|at| plant.variables[at])));
            for cuboid in own.iter().filter(is_won) {
                budget.check()?;
                let shape = Shape { cuboid: cuboid.clone(), sides: self.strategy.shapes[station.states].sides.clone() };
                let piece: &P = pieces.entry(shape).or_insert_with_key(|shape| self.piece(frame.constraints(shape)));
                let room = self.board.room(location);
                match room.safe.must(cuboid) && room.invariant.must(cuboid) {
                    true => regions[location].push(piece.clone()),
                    false => within.restrict(piece).into_iter().for_each(|part| regions[location].push(part)),
                }
            }
        }
        for (location, piece) in initial_pieces(plant).into_iter().filter(|it| !plant.sites[it.0].jumps.is_empty()) {
            regions[location].push(self.piece(piece.constraints().into_owned()));
        }
        let with_levels = |(region, site): (Region<P>, &Site)| {
            let values: Vec<Constraint> =
                site.fixed.iter().map(|(control, value)| Variable(*control).equals(value)).collect();
            if values.is_empty() { region } else { region.flat_map(|piece| [piece.constrain(&values)]) }
        };
        Ok(regions.into_iter().zip(&plant.sites).map(with_levels).collect())
    }

    /// About what share of the safe states it wins.
    pub fn share(&self) -> Option<f64> {
        let (plant, (location, piece)) = (self.plant(), initial_pieces(self.plant()).into_iter().next()?);
        let exact = piece.any_point()?;
        let (start, at_start) = (plant.state(location, &exact, &plant.period), self.board.around(&exact));
        let (firsts, scales): (Vec<f64>, Vec<f64>) =
            exact.iter().map(float).zip(self.strategy.frame.scales.iter().map(float)).unzip();
        let strategy = Strategy { tolerances: self.errors(), ..self.strategy.clone() };
        let stations: Vec<&Station> = self.stations_in(location).collect();
        share(&plant.game, &start, |values| {
            let span = |(at, &variable): (usize, &usize)| match values[variable] == firsts[at] {
                true => at_start[at],
                false => Span::point((values[variable] * scales[at]) as i64),
            };
            let point: Cuboid = plant.variables.iter().enumerate().map(span).collect();
            stations.iter().any(|station| holds(&strategy, station, &point, Duty::any_at(station)))
        })
    }
}

/// Cuboids that hold the points of one that are a step or more from a hole.
fn without(mut cuboid: Cuboid, hole: &Cuboid) -> Vec<Cuboid> {
    if !cuboid.meets(hole) {
        return vec![cuboid];
    }
    let mut parts = Vec::new();
    for (at, span) in hole.iter().enumerate() {
        if let Some(low) = span.least().filter(|&low| low > cuboid[at].low) {
            let [below, rest] = cuboid.halves(at, low - 1);
            parts.push(below);
            cuboid = rest;
        }
        if let Some(high) = span.greatest().filter(|&high| high < cuboid[at].high) {
            let [rest, above] = cuboid.halves(at, high + 1);
            parts.push(above);
            cuboid = rest;
        }
    }
    parts
}

/// The same points, with neighbours joined that differ in one coordinate alone.
fn joined(mut cuboids: Vec<Cuboid>) -> Vec<Cuboid> {
    for at in 0..cuboids.first().map_or(0, |cuboid| cuboid.len()) {
        cuboids.sort_by_cached_key(|cuboid| (cuboid.with(at, Span::ALL), cuboid[at]));
        cuboids.dedup_by(|next, last| {
            let is_neighbour = next[at].low <= last[at].high && next.with(at, last[at]) == *last;
            last[at] = if is_neighbour { last[at].hull(next[at]) } else { last[at] };
            is_neighbour
        });
    }
    cuboids
}
