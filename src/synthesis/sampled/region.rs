//! The states from which a strategy wins at a tick.

use lha_checker::steps::{Cuboid, Duty, MOMENTS, Node, Shape, Span, Station, Strategy};
use lha_model::shapes::Condition;
use nnc_polyhedra::{Constraint, Poly, Polyhedron, Region};
use rustc_hash::FxHashMap;

use super::starts::Starts;
use super::{Stepwise, holds};
use crate::geometry::{States, spread_points};
use crate::limits::{Budget, Stop};

/// The points at which a share is estimated.
const SAMPLES: usize = 1 << 13;

impl Stepwise {
    /// A shape as a polyhedron of the game's variables, at a tick.
    pub fn piece(&self, constraints: impl IntoIterator<Item = Constraint>) -> Poly {
        let plant = self.plant();
        let tick = plant.game.provenance().tick().expect("it is sampled");
        let renamed = constraints.into_iter().map(|constraint| constraint.rename(|at| plant.variables[at]));
        Poly::from_constraints(plant.dimension() + 1, &renamed.chain([tick]).collect::<Vec<_>>())
    }

    /// The errors that the game itself has.
    fn errors(&self) -> Vec<i64> {
        let has_sensors = self.plant().game.provenance().sensors().is_some();
        self.strategy.tolerances.iter().map(|&tolerance| if has_sensors { tolerance } else { 0 }).collect()
    }

    /// Cuboids that make up the states of a station's cuboid whose readings all get a leaf.
    fn answered(&self, station: &Station) -> Vec<Cuboid> {
        let (mut open, mut all) =
            (vec![(station.root, self.strategy.shapes[station.states].cuboid.clone())], Vec::new());
        let (errors, mut outside) = (self.errors(), Vec::new());
        while let Some((node, cuboid)) = open.pop() {
            match &self.strategy.nodes[node] {
                _ if cuboid.is_void() => {}
                Node::Outside => outside.push(cuboid.blurred(&errors)),
                Node::Cut(variable, value, halves) if !self.is_whole[node] => {
                    open.extend(halves.iter().copied().zip(cuboid.halves(*variable, *value)));
                }
                _ => all.extend(self.is_whole[node].then_some(cuboid)),
            }
        }
        if errors.iter().any(|&error| error > 0) {
            // Nor may the errors lead out of the cuboid to readings that have no leaf.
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

    pub fn region(&self, budget: &Budget) -> Result<States<Poly>, Stop> {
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
                let piece: &Poly = pieces.entry(shape).or_insert_with_key(|shape| self.piece(frame.constraints(shape)));
                let room = self.board.room(location);
                match room.safe.must(cuboid) && room.invariant.must(cuboid) {
                    true => regions[location].push(piece.clone()),
                    false => within.restrict(piece).into_iter().for_each(|part| regions[location].push(part)),
                }
            }
        }
        for (location, piece) in
            Starts::new(&self.board).pieces.into_iter().filter(|it| !plant.sites[it.0].jumps.is_empty())
        {
            regions[location].push(self.piece(piece.constraints().into_owned()));
        }
        Ok(regions.into_iter().collect())
    }

    /// About what share of the safe states it wins at time 0, over the coordinates that the safe set bounds on both
    /// sides. The others, and the location, are as in an initial state. `None` if there is no such coordinate.
    pub fn share(&self) -> Option<f64> {
        let (location, start) = Starts::new(&self.board).cuboids.into_iter().next()?;
        let room = self.board.room(location);
        let safe = room.invariant.clip(room.safe.clip(Cuboid::all(start.len()))?)?;
        let free: Vec<usize> = (0..safe.len()).filter(|&at| safe[at].is_bounded() && safe[at].width() > 0).collect();
        let (mut point, errors) =
            (start.iter().map(|span| Span::point(span.middle())).collect::<Cuboid>(), self.errors());
        let exact = Strategy { tolerances: errors, ..self.strategy.clone() };
        let stations: Vec<&Station> = self.stations_in(location).collect();
        let (mut safe_points, mut won_points) = (0u32, 0u32);
        for shares in spread_points(free.len()).take(SAMPLES / stations.len().div_ceil(64).max(1)) {
            for (&at, share) in free.iter().zip(shares) {
                point[at] = Span::point(safe[at].low + (safe[at].width() as f64 * share) as i64);
            }
            if room.safe.must(&point) && room.invariant.must(&point) {
                safe_points += 1;
                won_points += u32::from(stations.iter().any(|it| holds(&exact, it, &point, Duty::any_at(it))));
            }
        }
        (!free.is_empty() && safe_points > 0).then(|| f64::from(won_points) / f64::from(safe_points))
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
