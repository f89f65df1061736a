//! The grid and the domain for a plant with controls.

use lha_checker::steps::{ControlLaw, Frame, Span};
use lha_model::steps::{Interval, SteeredPlant};
use nnc_polyhedra::{BigInt, BigRational};
use num_traits::{One, Signed, ToPrimitive};

use super::starts::Initial;
use crate::formats::Scales;
use crate::geometry::float;
use crate::model::{Sensors, fine_scale};

/// A variable that the safe set does not bound gets so many times the largest bound or initial value.
const ROOM: u32 = 8;

/// In one part of the period, the flow moves a coordinate by at most about this share of the domain.
const SHARE_OF_A_PART: f64 = 1.0 / 3.0;
const MOST_PARTS: f64 = 32.0;
const BITS: u32 = 24;

pub(super) struct Framing {
    /// Its domain lies within the safe set's box.
    pub inner: Frame,
    /// Its domain holds that box, if that is bounded.
    pub outer: Frame,
    pub tolerances: Vec<i64>,
    /// The game's, with these scales.
    pub sensors: Sensors,
}

impl Framing {
    /// # Errors
    /// Why no grid will do, as a sentence.
    pub fn new(plant: &SteeredPlant, initial: &Initial, given: &Scales) -> Result<Self, String> {
        let (game, ends) = (&plant.sampled.game, domain(plant, initial));
        let names = game.automaton().variables();
        let scale = |(at, [low, high]): (usize, &[BigRational; 2])| {
            let named = given.named.iter().find(|(name, _)| *name == names[at]).map(|(_, scale)| scale.clone());
            named.or(given.common.map(|it| BigInt::from(it).into())).unwrap_or_else(|| fine_scale(low, high))
        };
        let (mut scales, remembered): (Vec<BigRational>, _) =
            (ends.iter().enumerate().map(scale).collect(), plant.remembered());
        for &(own, control) in &remembered {
            scales[own] = scales[control].clone();
            if initial.ranges[own].low.as_ref().is_some_and(|rest| !(rest * &scales[own]).is_integer()) {
                return Err(format!("at the scale {}, `{}` cannot be at rest", scales[own], names[control]));
            }
        }
        let read = plant.states().into_iter().filter(|at| remembered.iter().all(|(own, _)| own != at)).collect();
        let mut sensors = game.provenance().sensors().cloned().unwrap_or_default();
        sensors.errors.resize(names.len(), BigRational::default());
        sensors.scale =
            Some(&scales[0]).filter(|it| it.is_integer()).and_then(ToPrimitive::to_u32).unwrap_or(sensors.scale);
        let differs = |(_, scale): &(usize, BigRational)| *scale != BigInt::from(sensors.scale).into();
        (sensors.rounded, sensors.own_scales) = (read, scales.iter().cloned().enumerate().filter(differs).collect());

        let (mut inner, mut outer, mut tolerances) = (Vec::new(), Vec::new(), Vec::new());
        for (at, [low, high]) in ends.iter().enumerate() {
            let whole = |value: BigRational| {
                let steps = value.to_i64().filter(|steps| steps.abs() < ControlLaw::LARGEST_VALUE);
                steps.ok_or_else(|| format!("at the scale {}, `{}` does not fit into 31 bits", scales[at], names[at]))
            };
            let (low, high) = (low * &scales[at], high * &scales[at]);
            inner.push(Span { low: whole(low.ceil())?, high: whole(high.floor())? });
            outer.push(Span { low: whole(low.floor())?, high: whole(high.ceil())? });
            tolerances.push(whole((sensors.tolerance(at) * &scales[at]).ceil())?);
        }
        let parts = parts(plant, &ends);
        let frame =
            |spans: Vec<Span>| Frame { scales: scales.clone(), domain: spans.into_iter().collect(), parts, bits: BITS };
        Ok(Self { inner: frame(inner), outer: frame(outer), tolerances, sensors })
    }
}

/// The safe set's box, with ends of our own where it has none.
fn domain(plant: &SteeredPlant, initial: &Initial) -> Vec<[BigRational; 2]> {
    let mut safe = plant.safe_box().unwrap_or_else(|| initial.ranges.clone());
    // An earlier value of a control has the same ends, so that ageing keeps it in the domain.
    for (own, control) in plant.remembered().into_iter().rev() {
        safe[control] = safe[control].meet(&safe[own]);
    }
    plant.remembered().into_iter().for_each(|(own, control)| safe[own] = safe[control].clone());
    let all_ends = safe.iter().chain(&initial.ranges).flat_map(|it| it.low.iter().chain(&it.high));
    let far = all_ends.map(Signed::abs).fold(BigRational::one(), Ord::max) * BigInt::from(ROOM);
    safe.into_iter().map(|Interval { low, high }| [low.unwrap_or(-&far), high.unwrap_or(far.clone())]).collect()
}

fn parts(plant: &SteeredPlant, ends: &[[BigRational; 2]]) -> usize {
    let width = |at: usize| float(&(&ends[at][1] - &ends[at][0]));
    let speed = |at: usize| {
        plant.flow.rates.rows[at].terms().map(|(other, it)| float(it).abs() * width(other)).sum::<f64>() / width(at)
    };
    let fastest = (0..ends.len()).map(speed).fold(0.0, f64::max);
    (fastest * float(&plant.sampled.period) / SHARE_OF_A_PART).ceil().clamp(2.0, MOST_PARTS) as usize
}
