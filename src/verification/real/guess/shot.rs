//! A shot: the choices of a run, written so that a small change to one leaves the later ones meaningful.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::motion::Moment;
use super::site::{Hold, Site, Sites};
use crate::verification::real::choice::Choice;
use crate::verification::real::mode::Modes;
use crate::verification::real::outline::{Outline, Step};

#[derive(Clone)]
pub(super) struct Shot {
    pub location: usize,
    /// The convex part of the location's initial states, and the shares of the start in it.
    pub part: usize,
    pub shares: Vec<f64>,
    /// Firing adds visits at random where there are too few, or where they no longer fit.
    pub visits: Vec<Visit>,
    pub most_jumps: usize,
    /// The most moments of each stay.
    pub patience: usize,
}

#[derive(Clone)]
pub(super) struct Visit {
    pub location: usize,
    /// In the order of time. The first is from 0.
    pub holds: Vec<Hold>,
    pub exit: Option<Exit>,
    /// For how long the stay was followed when the shot was last fired.
    pub span: f64,
}

#[derive(Clone)]
pub(super) struct Exit {
    pub edge: usize,
    /// The edge is taken at the nearest time to this at which it can be.
    pub wish: f64,
    pub shares: Vec<f64>,
    /// When it was taken when the shot was last fired.
    pub moment: Moment,
}

/// Where a shot comes nearest to an unsafe state.
#[derive(Clone)]
pub(super) struct Approach {
    /// The jumps that are still needed, and the gap to the aim of that location.
    pub miss: (usize, f64),
    pub visit: usize,
    pub moment: Moment,
}

impl Approach {
    pub fn is_hit(&self) -> bool {
        self.miss == (0, 0.0)
    }
}

impl Shot {
    /// Follows the shot until it hits or ends. A hit goes on for `overshoot` more moments, if they are unsafe too.
    pub fn fire(
        &mut self,
        modes: &Modes,
        sites: &Sites,
        overshoot: usize,
        random: &mut ChaCha8Rng,
    ) -> Option<Approach> {
        let (mut location, mut values) = (self.location, vec![0.0; modes.automaton().dimension()]);
        modes.starts(location)[self.part].fill(&mut values, &self.shares);
        let (mut nearest, mut visited): (Option<Approach>, usize) = (None, 0);
        loop {
            let site = sites.at(modes, location);
            if !site.invariant.holds_at(&values) || modes.work.check().is_err() {
                break;
            }
            if self.visits.get(visited).is_none_or(|visit| visit.location != location) {
                self.visits.truncate(visited);
                let freedom = modes.at(location).drive.as_ref().map_or(0, Choice::freedom);
                let holds = vec![Hold { from: 0.0, shares: random_shares(freedom, random) }];
                self.visits.push(Visit { location, holds, exit: None, span: 0.0 });
            }
            let visit = &mut self.visits[visited];
            let moments = site.stay(modes, values, &visit.holds, self.patience);
            visit.span = moments.last()?.time;
            let (gap, moment) = nearest_to_aim(site, &moments, overshoot);
            let approach = Approach { miss: (sites.distances[location]?, gap), visit: visited, moment: moment.clone() };
            let is_last = approach.is_hit() || visited == self.most_jumps;
            if nearest.as_ref().is_none_or(|nearest| approach.miss < nearest.miss) {
                nearest = Some(approach);
            }
            visited += 1;
            visit.exit = if is_last { None } else { visit.leave(modes, site, &moments, random) };
            let Some(exit) = &visit.exit else { break };
            (location, values) =
                (modes.automaton().edges()[exit.edge].target(), exit.outcome(modes, &exit.moment.values));
        }
        self.visits.truncate(visited);
        nearest
    }

    /// The run of a shot that was just fired, as far as an approach.
    pub fn outline(&self, modes: &Modes, sites: &Sites, approach: &Approach) -> Outline {
        let mut steps = Vec::new();
        for (number, visit) in self.visits[..=approach.visit].iter().enumerate() {
            let exit = visit.exit.as_ref().filter(|_| number < approach.visit);
            let end = exit.map_or(&approach.moment, |exit| &exit.moment);
            let face = sites.at(modes, visit.location).face_at(&end.values);
            for (number, hold) in visit.holds.iter().enumerate() {
                let next = visit.holds.get(number + 1).map(|next| next.from).filter(|&from| from < end.time);
                let (shares, duration) = (hold.shares.clone(), next.unwrap_or(end.time) - hold.from);
                if duration > 0.0 {
                    let face = face.filter(|_| next.is_none()).map(|face| face.exact.clone());
                    steps.push(Step::Wait { shares, duration, face });
                }
            }
            steps.extend(exit.map(|exit| Step::Jump { edge: exit.edge, shares: exit.shares.clone() }));
        }
        Outline { location: self.location, part: self.part, shares: self.shares.clone(), steps }
    }
}

impl Visit {
    /// The exit that was planned if it is still open, and otherwise any.
    fn leave(&self, modes: &Modes, site: &Site, moments: &[Moment], random: &mut ChaCha8Rng) -> Option<Exit> {
        modes.work.spend(20 * site.exits.len() * moments.len());
        let chances = |number: usize| moments.iter().filter(move |it| site.exits[number].1.holds_at(&it.values));
        let open: Vec<usize> = (0..site.exits.len()).filter(|&number| chances(number).next().is_some()).collect();
        let planned = |exit: &Exit| Some((*open.iter().find(|&&it| site.exits[it].0 == exit.edge)?, exit.clone()));
        let (number, mut exit) = self.exit.as_ref().and_then(planned).or_else(|| {
            let number = *open.choose(random)?;
            let edge = site.exits[number].0;
            let some_time = chances(number).collect::<Vec<_>>().choose(random)?.time;
            let wish = *[0.0, some_time, some_time, f64::INFINITY].choose(random)?;
            let shares = random_shares(modes.outcomes(edge)?.freedom(), random);
            Some((number, Exit { edge, wish, shares, moment: Moment::default() }))
        })?;
        let wish = exit.wish.min(self.span);
        let wished =
            site.between(modes, moments, &self.holds, wish).filter(|it| site.exits[number].1.holds_at(&it.values));
        // A moment of the stay comes first among equals, since it may lie exactly on a face.
        let delay = |moment: &Moment| (moment.time - wish).abs();
        exit.moment = chances(number).chain(&wished).min_by(|a, b| delay(a).total_cmp(&delay(b)))?.clone();
        Some(exit)
    }
}

impl Exit {
    /// The values after the jump.
    pub fn outcome(&self, modes: &Modes, before: &[f64]) -> Vec<f64> {
        let dimension = modes.automaton().dimension();
        let mut both = before[..dimension].repeat(2);
        modes.outcomes(self.edge).expect("an exit has outcomes").fill(&mut both, &self.shares);
        both.split_off(dimension)
    }
}

fn nearest_to_aim<'a>(site: &Site, moments: &'a [Moment], overshoot: usize) -> (f64, &'a Moment) {
    let gaps = moments.iter().map(|moment| (site.aim.gap(&moment.values), moment));
    let last_hit = gaps.clone().filter(|(gap, _)| *gap == 0.0).take(1 + overshoot).last();
    last_hit.or_else(|| gaps.min_by(|a, b| a.0.total_cmp(&b.0))).expect("a stay has its entry")
}

/// Mostly a corner, where linear plants have their extremes.
pub(super) fn random_share(random: &mut ChaCha8Rng) -> f64 {
    match random.random_range(0..6) {
        0 => random.random(),
        1 => 0.5,
        _ => f64::from(random.random::<bool>()),
    }
}

pub(super) fn random_shares(count: usize, random: &mut ChaCha8Rng) -> Vec<f64> {
    (0..count).map(|_| random_share(random)).collect()
}
