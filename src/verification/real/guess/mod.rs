//! Guesses of a run to an unsafe state, in floating point: a random shot is changed for as long as it comes nearer.

mod changes;
mod condition;
mod motion;
mod shot;
mod simpler;
mod site;
mod steering;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use self::shot::{Approach, Shot, random_shares};
use self::simpler::Simplification;
use self::site::Sites;
use super::mode::Modes;
use super::outline::Outline;

/// The moments of a stay and the jumps of a shot: the least that a new shot gets, and the most that any does.
const PATIENCE: (usize, usize) = (64, 1 << 14);
const JUMPS: (usize, usize) = (4, 256);
/// A shot is given up after so many changes that have gained less than this share of its gap.
const MOST_FAILURES: usize = 40;
const LEAST_GAIN: f64 = 0.01;
/// The work that may go into making a hit easier to read.
const SIMPLIFYING: u64 = 200_000_000;
/// What firing a shot costs, even if it gets nowhere.
const OVERHEAD: usize = 1000;

pub(super) struct Guesser {
    sites: Sites,
    /// The locations in which a run to an unsafe state may start.
    origins: Vec<usize>,
    most_jumps: usize,
    random: ChaCha8Rng,
    best: Option<(Shot, Approach)>,
    failures: usize,
    guesses: usize,
}

impl Guesser {
    pub fn new(modes: &Modes, most_jumps: Option<u64>) -> Self {
        let (sites, initial) = (Sites::new(modes), modes.automaton().initial());
        let is_origin = |&at: &usize| sites.distances[at].is_some() && initial.at(at).as_truth() != Some(false);
        Self {
            origins: (0..sites.distances.len()).filter(is_origin).collect(),
            sites,
            most_jumps: most_jumps.map_or(JUMPS.1, |most| most.min(JUMPS.1 as u64) as usize),
            random: ChaCha8Rng::seed_from_u64(0),
            best: None,
            failures: 0,
            guesses: 0,
        }
    }

    /// Forgets all that it knew of the modes.
    pub fn start_anew(&mut self, modes: &Modes) {
        (self.sites, self.best, self.failures) = (Sites::new(modes), None, 0);
    }

    /// The next guess, unless the turn ends first.
    pub fn next(&mut self, modes: &Modes) -> Option<Outline> {
        while !self.origins.is_empty() && !modes.work.is_turn_over() {
            self.improve(modes);
            if let Some((shot, approach)) = self.best.take_if(|best| best.1.is_hit()) {
                let (shot, approach) = self.simplified(modes, shot, approach);
                self.guesses += 1;
                return Some(shot.outline(modes, &self.sites, &approach));
            }
            if self.failures >= MOST_FAILURES {
                (self.best, self.failures) = (None, 0);
            }
        }
        None
    }

    fn improve(&mut self, modes: &Modes) {
        modes.work.spend(OVERHEAD);
        let shot = if self.best.is_some() { self.changed(modes) } else { self.fresh(modes) };
        self.failures += 1;
        let Some((shot, approach)) = shot.and_then(|shot| self.fired(modes, shot)) else { return };
        let (jumps, gap) = self.best.as_ref().map_or((usize::MAX, 0.0), |best| best.1.miss);
        if approach.miss < (jumps, (1.0 - LEAST_GAIN) * gap) {
            self.failures = 0;
        }
        // One that is as near and no dearer lets the search drift over a plateau.
        let is_no_dearer = |best: &Shot| shot.patience <= best.patience && shot.most_jumps <= best.most_jumps;
        if approach.miss < (jumps, gap * (1.0 - 1e-9))
            || approach.miss <= (jumps, gap) && self.best.as_ref().is_some_and(|best| is_no_dearer(&best.0))
        {
            self.best = Some((shot, approach));
        }
    }

    fn fired(&mut self, modes: &Modes, mut shot: Shot) -> Option<(Shot, Approach)> {
        // Earlier guesses have failed, perhaps as they ended on the very edge of the unsafe states.
        let approach = shot.fire(modes, &self.sites, self.guesses % 4, &mut self.random)?;
        Some((shot, approach))
    }

    fn fresh(&mut self, modes: &Modes) -> Option<Shot> {
        let location = *self.origins.choose(&mut self.random)?;
        let parts = modes.starts(location);
        if parts.is_empty() {
            self.origins.retain(|&origin| origin != location);
            return None;
        }
        let part = self.random.random_range(0..parts.len());
        Some(Shot {
            location,
            part,
            shares: random_shares(parts[part].freedom(), &mut self.random),
            visits: Vec::new(),
            most_jumps: self.scaled(JUMPS.0 + self.sites.distances[location]?).min(self.most_jumps),
            patience: self.scaled(PATIENCE.0).min(PATIENCE.1),
        })
    }

    /// A size, doubled a random number of times. Each doubling is half as likely, so all sizes get the same work.
    fn scaled(&mut self, size: usize) -> usize {
        size << self.random.random::<u8>().trailing_zeros()
    }

    /// `None` if the change that it picked would change nothing.
    fn changed(&mut self, modes: &Modes) -> Option<Shot> {
        let (mut shot, approach) = self.best.clone()?;
        match self.random.random_range(0..10) {
            0 => shot.patience = (2 * shot.patience).min(PATIENCE.1),
            1 if shot.visits.len() > shot.most_jumps => shot.most_jumps = (2 * shot.most_jumps).min(self.most_jumps),
            2 | 3 => {
                let span = shot.visits[approach.visit].span;
                let time = self.random.random_ratio(1, 3).then(|| span * self.random.random::<f64>().powi(2));
                let most_holds = 1 << self.random.random_range(0..8);
                steering::steer(&mut shot, modes, &self.sites, &approach, time, most_holds);
            }
            _ => {
                let visits = if self.random.random() { approach.visit + 1 } else { shot.visits.len() };
                (0..4).find(|_| changes::vary(&mut shot, visits, &mut self.random))?;
            }
        }
        Some(shot)
    }

    fn simplified(&mut self, modes: &Modes, mut shot: Shot, mut approach: Approach) -> (Shot, Approach) {
        let (limit, mut tried) = (modes.work.spent() + SIMPLIFYING, 0);
        while modes.work.spent() < limit
            && let Some(change) = Simplification::all_of(&shot).get(tried)
        {
            modes.work.spend(OVERHEAD * shot.visits.len());
            match change
                .applied(&shot, modes)
                .and_then(|simpler| self.fired(modes, simpler))
                .filter(|fired| fired.1.is_hit())
            {
                Some(fired) => (shot, approach) = fired,
                None => tried += 1,
            }
        }
        (shot, approach)
    }
}
