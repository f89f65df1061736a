//! The grid and the domain on which a plant is solved, from the numbers in its model.

use std::sync::Arc;

use lha_checker::steps::{Cuboid, Frame};
use lha_model::steps::{Interval, LinearFlow, SampledPlant};
use nnc_polyhedra::{BigInt, BigRational};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashSet;

use super::board::{Board, span_of};
use crate::geometry::float;
use crate::model::{Formula, finest_scale};

/// The largest value takes at most this many steps of the grid, which leaves room for sums and products.
const MOST_STEPS: i64 = 1 << 36;
/// The grid is this much finer than a decimal one at most, for thirds and their like to lie on it.
const MOST_SUBDIVISION: u32 = 1 << 12;

/// A board, with what the searches need to know of its scale.
pub(super) struct Framing {
    pub board: Arc<Board>,
    /// A bounded cuboid in which they look. It holds the safe states, unless those have no bound.
    pub extent: Cuboid,
    /// The most that a tick can change each coordinate there.
    pub drift: Vec<f64>,
    /// Whether a flow reads a coordinate whose extent is only a guess.
    pub is_guessed: bool,
}

impl Framing {
    /// Where the safe states have no bound, the extent goes `stretch` times as far as the model's numbers spread.
    pub fn new(plant: &Arc<SampledPlant>, stretch: u32) -> Self {
        let (safe, constants) = (safe_box(plant), constants(plant));
        let extent: Vec<Interval> = safe.iter().zip(&constants).map(|(safe, it)| extent(safe, it, stretch)).collect();
        let mut flows: Vec<&LinearFlow> = Vec::new();
        let mut seen = FxHashSet::default();
        flows.extend(
            plant
                .sites
                .iter()
                .filter_map(|it| it.flow.as_ref())
                .filter(|it| seen.insert(Arc::as_ptr(it)))
                .map(|it| &**it),
        );
        let is_read = |at: usize| flows.iter().flat_map(|it| &it.rates.rows).any(|row| !row.coefficient(at).is_zero());

        let coordinates = || 0..plant.dimension();
        let tolerances: Vec<BigRational> = coordinates().map(|at| tolerance(plant, at, &extent[at])).collect();
        let scale = |at: usize| {
            let pushes = flows.iter().flat_map(|flow| [&flow.rates.offsets[at].low, &flow.rates.offsets[at].high]);
            let gains = pushes.flatten().map(|push| push * &plant.period);
            scale(&extent[at], constants[at].iter().cloned().chain(gains).chain([tolerances[at].clone()]))
        };
        let scales: Vec<BigRational> = coordinates().map(scale).collect();
        let drift = |at: usize| {
            let rates =
                flows.iter().map(|flow| &Interval::of_expr(&flow.rates.rows[at], &extent) + &flow.rates.offsets[at]);
            rates
                .filter_map(|rates| rates.magnitude())
                .max()
                .map_or(0.0, |it| float(&(it * &plant.period * &scales[at])))
        };
        let drift = coordinates().map(drift).collect();
        let in_steps = |at: usize, values: &Interval| span_of(values, &scales[at]);
        let tolerances = coordinates().map(|at| in_steps(at, &Interval::point(tolerances[at].clone())).high).collect();
        let anywhere = Interval::default();
        let domain = coordinates().map(|at| in_steps(at, if is_read(at) { &extent[at] } else { &anywhere })).collect();
        let (parts, bits) = accuracy(plant, &flows, &extent);
        Self {
            is_guessed: coordinates().any(|at| is_read(at) && safe[at].ends().is_none()),
            extent: coordinates().map(|at| in_steps(at, &extent[at])).collect(),
            drift,
            board: Arc::new(Board::new(plant.clone(), Frame { scales, domain, parts, bits }, tolerances)),
        }
    }
}

fn safe_box(plant: &SampledPlant) -> Vec<Interval> {
    let sets: FxHashSet<Formula> = plant.sites.iter().map(|site| &site.safe & &site.invariant).collect();
    Interval::around_formula(&Formula::any(sets), plant.dimension())
        .unwrap_or_else(|| vec![Interval::default(); plant.dimension()])
}

/// For each coordinate, where the model's constraints cross its axis, and the values that it is set to.
fn constants(plant: &SampledPlant) -> Vec<Vec<BigRational>> {
    let of_sites =
        plant.sites.iter().flat_map(|it| [&it.initial, &it.invariant, &it.safe].into_iter().chain(&it.goals));
    let formulas: FxHashSet<&Formula> = of_sites.chain(plant.leaps.iter().map(|leap| &leap.guard)).collect();
    let mut all = vec![Vec::new(); plant.dimension()];
    for atom in formulas.into_iter().flat_map(Formula::atoms).collect::<FxHashSet<_>>() {
        atom.variables().for_each(|at| all[at].push(BigRational::new(-atom.constant(), atom.coefficient(at))));
    }
    let mut seen = FxHashSet::default();
    for map in plant.leaps.iter().map(|leap| &leap.map).filter(|map| seen.insert(Arc::as_ptr(map))) {
        for (at, offset) in map.offsets.iter().enumerate().filter(|(at, _)| map.rows[*at].is_constant()) {
            all[at].extend(offset.low.iter().chain(&offset.high).cloned());
        }
    }
    all.iter_mut().for_each(|constants| constants.sort());
    all
}

fn extent(safe: &Interval, constants: &[BigRational], stretch: u32) -> Interval {
    let [least, greatest] = [constants.first(), constants.last()].map(|it| it.cloned().unwrap_or_default());
    let spread = [&greatest - &least, greatest.abs(), BigRational::one()].into_iter().find(Signed::is_positive);
    let reach = spread.expect("one is positive") * BigInt::from(stretch);
    Interval::between(safe.low.clone().unwrap_or(least - &reach), safe.high.clone().unwrap_or(greatest + reach))
}

/// The sensor's error, and half a step of a reading. Without sensors that step is the finest that code can have.
fn tolerance(plant: &SampledPlant, coordinate: usize, extent: &Interval) -> BigRational {
    let (sensors, variable) = (plant.game.provenance().sensors(), plant.variables[coordinate]);
    let error = sensors.map(|sensors| sensors.error(variable)).unwrap_or_default();
    let finest = finest_scale(&((extent.magnitude().expect("an extent is bounded") + &error) * BigInt::from(2)));
    let scale = sensors.iter().map(|sensors| sensors.scale_of(variable)).fold(finest, Ord::min);
    error + (scale * BigInt::from(2)).recip()
}

/// A scale at which the usual numbers of a coordinate are whole.
fn scale(extent: &Interval, numbers: impl Iterator<Item = BigRational>) -> BigRational {
    let (ten, mut subdivision) = (BigInt::from(10), BigInt::one());
    for number in numbers {
        let decimal = number.denom().gcd(&ten.pow(u32::try_from(number.denom().bits()).unwrap_or(0)));
        let finer = subdivision.lcm(&(number.denom() / decimal));
        if finer <= MOST_SUBDIVISION.into() {
            subdivision = finer;
        }
    }
    let magnitude = extent.magnitude().filter(Signed::is_positive).unwrap_or_else(BigRational::one);
    let (mut scale, most) = (BigRational::from(subdivision), BigRational::from(BigInt::from(MOST_STEPS)));
    while &scale * &magnitude <= most {
        scale *= &ten;
    }
    while &scale * &magnitude > most {
        scale /= &ten;
    }
    scale
}

/// The parts of a tube, by how far the flows turn in a period, and its bits.
fn accuracy(plant: &SampledPlant, flows: &[&LinearFlow], extent: &[Interval]) -> (usize, u32) {
    let width = |at: usize| extent[at].ends().map_or(0.0, |(low, high)| float(&(high - low))).max(f64::MIN_POSITIVE);
    let rows = flows.iter().flat_map(|flow| flow.rates.rows.iter().enumerate());
    let speeds =
        rows.map(|(own, row)| row.terms().map(|(at, it)| float(it).abs() * width(at) / width(own)).sum::<f64>());
    let turn = speeds.fold(0.0, f64::max) * float(&plant.period);
    (((turn * 4.0) as usize).clamp(if turn < 0.25 { 4 } else { 8 }, 32), 18)
}
