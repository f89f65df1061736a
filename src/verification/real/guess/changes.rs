//! Shots that differ a little from another.

use rand::Rng;
use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand_chacha::ChaCha8Rng;

use super::shot::{Shot, Visit, random_share};
use super::site::Hold;

/// Changes one choice at random, in one of the first so many visits. False if the one that it picked does not exist.
pub(super) fn vary(shot: &mut Shot, visits: usize, random: &mut ChaCha8Rng) -> bool {
    let number = random.random_range(0..visits);
    let visit = &mut shot.visits[number];
    let varied = match random.random_range(0..7) {
        0 => vary_share(&mut shot.shares, random),
        1 => visit.holds.choose_mut(random).and_then(|hold| vary_share(&mut hold.shares, random)),
        2 => add_hold(visit, random),
        3 => visit.holds[1..].choose_mut(random).map(|hold| hold.from *= 1.0 + nudge(random)),
        4 => visit.exit.as_mut().and_then(|exit| vary_share(&mut exit.shares, random)),
        5 => visit.exit.as_mut().and_then(|exit| {
            let near = exit.moment.time * (1.0 + nudge(random));
            exit.wish = *[near, near, near, 0.0, f64::INFINITY, visit.span * random.random::<f64>()].choose(random)?;
            Some(())
        }),
        _ => visit.exit.take().map(drop),
    };
    visit.holds.sort_by(|a, b| a.from.total_cmp(&b.from));
    varied.is_some()
}

fn add_hold(visit: &mut Visit, random: &mut ChaCha8Rng) -> Option<()> {
    // The span may be far longer than the time in which anything happens.
    let from = visit.exit.as_ref().map_or(visit.span * 0.5f64.powi(random.random_range(0..8)), |exit| exit.moment.time);
    let from = from * random.random::<f64>();
    let mut shares = visit.holds.iter().rfind(|hold| hold.from < from)?.shares.clone();
    vary_share(&mut shares, random)?;
    visit.holds.push(Hold { from, shares });
    Some(())
}

fn vary_share(shares: &mut [f64], random: &mut ChaCha8Rng) -> Option<()> {
    let share = shares.choose_mut(random)?;
    *share = if random.random_ratio(1, 3) { random_share(random) } else { (*share + nudge(random)).clamp(0.0, 1.0) };
    Some(())
}

/// A number between -1 and 1, whose size is as likely to be near one power of two as near another.
fn nudge(random: &mut ChaCha8Rng) -> f64 {
    random.random_range(-1.0..1.0) * 0.5f64.powi(random.random_range(0..10))
}
