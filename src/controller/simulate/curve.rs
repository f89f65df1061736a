//! Time under an affine flow, by the midpoint rule.
//!
//! Each short leg has rates that the plant has at its middle, and ends where it leaves its cell. So it is close to the
//! plant's own curve, and is exactly a trajectory that the controller was made for: a failure is never an artefact.

use nnc_polyhedra::{BigInt, BigRational, LinearExpr, PieceSet, Polyhedron};
use num_traits::{One, Signed, Zero};
use rand::Rng;

use super::play::{Play, Step};
use super::sample::{Moment, Point, Ray, earlier, ratio};
use crate::geometry::{Action, State, Zone, fix_in_turn, holds_between, singleton};
use crate::model::{AffineFlow, recession};

/// A leg lasts at most this share of the time in which the flow changes its own rates.
const LEG: i64 = 32;
/// A delay lasts at most as long as this many whole legs.
const LEGS_PER_DELAY: i64 = 16;
/// Borders cut legs short, so a delay also ends after this many.
const MOST_LEGS: usize = 4096;
/// How many disturbances a hostile environment compares.
const HOSTILE_TRIES: usize = 4;

/// A disturbance: for each variable, where its rate lies between the least and the greatest that it can have.
type Leaning = Vec<BigRational>;

struct Leg {
    duration: BigRational,
    end: Point,
    /// Whether the delay must end with it.
    is_last: bool,
}

/// The longest leg under a flow, a power of two.
fn longest_leg(affine: &AffineFlow) -> BigRational {
    let size = |expr: &LinearExpr| expr.terms().map(|(_, factor)| factor.abs()).sum::<BigRational>();
    let with_rates = affine.constraints.iter().filter(|it| !it.rates.is_constant());
    let stiffness = with_rates.map(|it| size(&it.values) / size(&it.rates)).max().filter(Signed::is_positive);
    let most = stiffness.map_or_else(BigRational::one, |stiffness| ratio(1, LEG) / stiffness);
    ratio(2, 1).pow(most.numer().bits() as i32 - most.denom().bits() as i32 - 1)
}

impl<'a, P: Polyhedron> Play<'a, P> {
    /// Lets time pass along the plant's curve, if it can.
    pub(super) fn curved_delay(&mut self, state: &State, affine: &AffineFlow, is_patient: bool) -> Option<Step> {
        let (leaning, longest) = (self.leaning(state, affine), longest_leg(affine));
        let goes_far = is_patient || self.hostile || self.random.random_bool(0.6);
        let legs = if goes_far { LEGS_PER_DELAY } else { self.random.random_range(1..LEGS_PER_DELAY) };
        let horizon = &longest * BigInt::from(legs);
        let stops_at_exits = !is_patient && self.random.random_bool(0.5);
        let invariant = self.plant.automaton().locations()[state.location].invariant();

        let (mut time, mut here) = (BigRational::zero(), state.clone());
        for _ in 0..MOST_LEGS {
            let Some(leg) = self.leg(&here, affine, &leaning, &longest, stops_at_exits) else { break };
            // The run shows the delay as one straight line, which must keep the invariant too.
            if !holds_between(invariant, &state.values, &leg.end) {
                break;
            }
            time += leg.duration;
            here.values = leg.end;
            if leg.is_last || time >= horizon {
                break;
            }
        }
        time.is_positive().then_some((Action::Delay(time), here))
    }

    /// A hostile environment takes the extreme disturbance that seems to end the controller's waiting soonest.
    fn leaning(&mut self, state: &State, affine: &AffineFlow) -> Leaning {
        let mut any = || -> Leaning {
            let step = if self.is_extreme() { 8 } else { 1 };
            state.values.iter().map(|_| ratio(step * self.random.random_range(0..=8 / step), 8)).collect()
        };
        let tries: Vec<Leaning> = (0..HOSTILE_TRIES).map(|_| any()).collect();
        let count = if self.hostile && self.random.random_bool(0.5) { HOSTILE_TRIES } else { 1 };
        let lasts = |leaning: &Leaning| {
            let ray = self.rates_at(state, affine, leaning).map(|rates| Ray::<P>::new(&state.values, rates));
            let limit = ray.and_then(|ray| self.limit(state.location, &ray));
            (limit.is_none(), limit)
        };
        tries.into_iter().take(count).min_by_key(lasts).expect("there is a try")
    }

    /// Rates that the plant has in a state, and that keep its invariant for a while.
    fn rates_at(&self, state: &State, affine: &AffineFlow, leaning: &Leaning) -> Option<Point> {
        let allowed = self.plant.flow(state.location).rates().constrain(&affine.at(&state.values).collect::<Vec<_>>());
        let pick = |variable: usize, least: Option<(BigRational, bool)>, most: Option<(BigRational, bool)>| {
            let is_closed = [&least, &most].into_iter().flatten().all(|bound| bound.1);
            let share =
                if is_closed { leaning[variable].clone() } else { &leaning[variable] * ratio(62, 64) + ratio(1, 64) };
            let (least, most) = (least.map(|bound| bound.0), most.map(|bound| bound.0));
            let low = least.unwrap_or_else(|| most.as_ref().map_or(ratio(-4, 1), |most| most - ratio(8, 1)));
            let high = most.unwrap_or_else(|| &low + ratio(8, 1));
            &low + (high - &low) * share
        };
        let rooms = self.plant.invariant(state.location).pieces().iter();
        rooms.filter(|room| room.contains_point(&state.values)).find_map(|room| {
            let sides = room.constraints();
            let walls = sides.iter().filter(|side| side.expr().evaluate(&state.values).is_zero());
            let inward = allowed.constrain(&walls.map(recession).collect::<Vec<_>>());
            fix_in_turn(&inward, (0..state.values.len()).collect(), pick)
        })
    }

    fn leg(
        &self,
        start: &State,
        affine: &AffineFlow,
        leaning: &Leaning,
        longest: &BigRational,
        stops_at_exits: bool,
    ) -> Option<Leg> {
        let zones = self.plant.zones(start.location, &singleton(&start.values));
        let first_rates = self.rates_at(start, affine, leaning)?;
        let follow = |zone: &Zone<'_, P>, rates: &Point| self.along(start, zone, rates, longest, stops_at_exits);
        let (zone, rough) = zones.iter().find_map(|zone| Some((zone, follow(zone, &first_rates)?)))?;

        let middle = start.values.iter().zip(&rough.end).map(|(first, last)| (first + last) / BigInt::from(2));
        let middle = State { location: start.location, values: middle.collect() };
        let fine = self.rates_at(&middle, affine, leaning).and_then(|rates| follow(zone, &rates));
        let leg = fine.unwrap_or(rough);

        let future = singleton::<P>(&start.values).positive_post_flow(zone.flow.rates());
        let borders = zone.cell.map_or_else(Vec::new, |cell| cell.closure.constraints().into_owned());
        Some(match self.rounded(start, &leg.end, &future, &borders, &ratio(1, 1 << 20)) {
            Some((duration, end)) => Leg { duration, end, ..leg },
            None => leg,
        })
    }

    /// The leg at some rates, if they are a zone's and lead into it at once.
    fn along(
        &self,
        start: &State,
        zone: &Zone<'_, P>,
        rates: &Point,
        longest: &BigRational,
        stops_at_exits: bool,
    ) -> Option<Leg> {
        let (cell, ray) = (zone.cell?, Ray::<P>::new(&start.values, rates.clone()));
        let now: Moment = (BigRational::zero(), true);
        let in_cell = ray.spans(&PieceSet::from_iter([cell.shape.clone()])).pop();
        let in_cell = in_cell.filter(|span| span.start <= now && zone.flow.rates().contains_point(rates))?;
        let exits = if stops_at_exits { ray.spans(&self.terrains.at(start.location).exits) } else { Vec::new() };
        let exit = exits.into_iter().map(|span| (span.start.0, true)).find(|start| *start > now);
        let limit = earlier(self.limit(start.location, &ray), exit);

        let cut_short = in_cell.end.map_or_else(|| longest.clone(), |end| end.0.min(longest.clone()));
        let (duration, is_last) = match limit.filter(|limit| limit.0 <= cut_short) {
            None => (cut_short, false),
            Some((time, true)) => (time, true),
            Some((time, false)) => (time * ratio(63, 64), true),
        };
        duration.is_positive().then(|| Leg { end: ray.at(&duration), duration, is_last })
    }
}
