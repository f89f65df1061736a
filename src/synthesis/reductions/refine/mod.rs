//! Choosing which cells to cut, by how untrue to the plant a play is. Floating point ranks the cells: any choice is
//! sound.

mod cut;
mod stretch;

use std::collections::{BTreeMap, BTreeSet};

use nnc_polyhedra::{Constraint, LinearExpr, Poly, Polyhedron, Relation};
use num_traits::{Signed, Zero};

pub(crate) use self::cut::bounded;
use self::cut::{Cut, cut_across, range};
pub(crate) use self::stretch::Stretch;
use super::unfolded::Unfolded;
use crate::geometry::float;
use crate::model::{AffineConstraint, Directions};
use crate::transform::Partitions;

/// The worst cells of the plays are cut, until they make up this share of the error.
const SHARE_TO_CUT: f64 = 0.9;

/// An error below this is the noise of floating point.
const NEGLIGIBLE: f64 = 1e-12;

/// A cell, and a form along which it may be cut.
type Place = (Directions, usize, Constraint);

/// A way to cut a cell.
struct Mark {
    /// By how far plays in it missed the plant's way. It is zero for a cell that only lies near them.
    error: f64,
    /// By how much the rates that it would halve can differ.
    spread: f64,
    /// How many borders lie between the cell and the plays.
    distance: usize,
    cut: Cut,
}

/// Why a cell may be too coarse.
#[derive(Clone, Copy)]
enum Sign<'a> {
    /// A stretch in it has this error.
    Missed(&'a Stretch, f64),
    /// A stretch in it adds this to the error of the others.
    Adds(&'a Stretch, f64),
    Restless(f64),
    /// It is so many borders from a play.
    Near(usize),
}

/// What some plays say of the cells that they pass.
#[derive(Default)]
pub(crate) struct Errors(BTreeMap<Place, Mark>);

impl Errors {
    /// Notes by how much each stretch misses the plant's own way, against how far the variables move in all of them.
    pub fn note(&mut self, unfolded: &Unfolded, stretches: &[Stretch]) {
        self.note_with(unfolded, stretches, Sign::Missed);
    }

    /// Notes the mean error of some plays in each cell, and not the worst. So a cell that many pass counts for more.
    pub fn note_mean(&mut self, unfolded: &Unfolded, plays: Vec<Vec<Stretch>>) {
        let count = plays.len() as f64;
        let stretches: Vec<Stretch> = plays.into_iter().flatten().collect();
        self.note_with(unfolded, &stretches, |stretch, error| Sign::Adds(stretch, error / count));
    }

    fn note_with<'a>(
        &mut self,
        unfolded: &Unfolded,
        stretches: &'a [Stretch],
        sign: impl Fn(&'a Stretch, f64) -> Sign<'a>,
    ) {
        if stretches.is_empty() {
            return;
        }
        let ranges = ranges(unfolded.automaton.dimension(), stretches);
        let scale = |constraint: &AffineConstraint| {
            let terms =
                constraint.rates.terms().map(|(at, factor)| float(factor).abs() * (ranges[at].1 - ranges[at].0));
            Some(terms.sum::<f64>()).filter(|sum| *sum > 0.0).unwrap_or(1.0)
        };
        for stretch @ Stretch { from, to, duration, .. } in stretches {
            if stretch.is_last && can_really_leave(unfolded, stretch) {
                continue;
            }
            let [first, last] = [&from.values, to].map(|end| end.iter().map(float).collect::<Vec<f64>>());
            let rates: Vec<f64> = from.values.iter().zip(to).map(|(a, b)| float(&(b - a)) / float(duration)).collect();
            let time = if stretch.is_last { moment(&rates, &ranges) } else { float(duration) };
            for constraint in constraints_at(unfolded, from.location) {
                let at_end = miss(constraint, &rates, &last);
                let error = miss(constraint, &rates, &first).max(at_end) * time / scale(constraint);
                if error > NEGLIGIBLE {
                    self.mark(unfolded, from.location, constraint, sign(stretch, error), scale(constraint));
                }
            }
        }
        for (site, distance) in surroundings(unfolded, stretches) {
            for constraint in constraints_at(unfolded, site) {
                self.mark(unfolded, site, constraint, Sign::Near(distance), scale(constraint));
            }
        }
    }

    /// Notes that the iteration in a cell does not end, which finer cells may cure.
    pub fn note_restless(&mut self, unfolded: &Unfolded, site: usize) {
        let Some(cell) = unfolded.cell(site) else { return };
        for constraint in constraints_at(unfolded, site) {
            let scale = constraint.rates.terms().map(|(_, factor)| float(factor).abs()).sum::<f64>().max(1.0);
            let error = Some(spread(&cell.shape, constraint) / scale).filter(|it| it.is_finite());
            self.mark(unfolded, site, constraint, Sign::Restless(error.unwrap_or(NEGLIGIBLE)), scale);
        }
    }

    fn mark(&mut self, unfolded: &Unfolded, site: usize, constraint: &AffineConstraint, sign: Sign<'_>, scale: f64) {
        let (stretch, mut error, distance) = match sign {
            Sign::Missed(stretch, error) | Sign::Adds(stretch, error) => (Some(stretch), error, 0),
            Sign::Restless(error) => (None, error, 0),
            Sign::Near(distance) => (None, 0.0, distance),
        };
        let (Some(cell), Some(direction)) = (unfolded.cell(site), constraint.direction()) else { return };
        let directions = constraints_at(unfolded, site).iter().filter_map(AffineConstraint::direction).collect();
        let place = (directions, cell.part, direction);
        if let (Sign::Adds(..), Some(known)) = (sign, self.0.get(&place)) {
            error += known.error;
        }
        if self.0.get(&place).is_none_or(|known| known.error < error) {
            let spread = spread(&cell.shape, constraint) / scale;
            let cut = cut_across(&cell.shape, constraint, &place.2.expr(), stretch);
            self.0.extend(cut.map(|cut| (place, Mark { error, spread, distance, cut })));
        }
    }

    /// The sum of the errors, as a share of how far the variables move.
    pub fn total(&self) -> f64 {
        self.0.values().map(|mark| mark.error).sum()
    }

    /// The partitions with the worst cells cut.
    pub fn refined(&self, partitions: &Partitions) -> Partitions {
        let mut by_cell = BTreeMap::<_, Vec<&Cut>>::new();
        for ((directions, part, _), mark) in self.chosen(partitions.cell_count() / 2) {
            by_cell.entry((directions, *part)).or_default().push(&mark.cut);
        }
        let mut refined = partitions.clone();
        for ((directions, part), cuts) in by_cell {
            let partition = refined.0.entry(directions.clone()).or_default();
            // More cuts at once would multiply the cells before a play has shown the need.
            cuts.iter()
                .take(2)
                .fold(vec![part], |cells, cut| cells.into_iter().flat_map(|cell| cut.apply(partition, cell)).collect());
        }
        refined
    }

    /// The partitions with one cut, in the cell that has the greatest error.
    pub fn with_worst_cut(&self, partitions: &Partitions) -> Option<Partitions> {
        let ((directions, part, _), mark) = self.0.iter().max_by(|a, b| a.1.error.total_cmp(&b.1.error))?;
        let mut refined = partitions.clone();
        mark.cut.apply(refined.0.entry(directions.clone()).or_default(), *part);
        Some(refined)
    }

    /// The marks with most of the error, but for cells that are far finer than the typical one among them.
    ///
    /// If they are fewer than `wanted`, cells nearby that are just as coarse follow: the next plays would only pass
    /// through those. So the cells grow by a factor with each attempt, and all attempts cost a few times the last.
    fn chosen(&self, wanted: usize) -> Vec<(&Place, &Mark)> {
        let mut marks: Vec<(&Place, &Mark)> = self.0.iter().collect();
        marks.sort_by(|a, b| b.1.spread.total_cmp(&a.1.spread));
        let Some(typical) = marks.get(leading(&marks, self.total() / 2.0) - 1).map(|it| it.1.spread) else {
            return Vec::new();
        };
        let mut nearby = marks.clone();
        marks.sort_by(|a, b| b.1.error.total_cmp(&a.1.error));
        marks.truncate(leading(&marks, SHARE_TO_CUT * self.total()));
        marks.retain(|(_, mark)| mark.spread >= typical / 2.0);

        let taken: BTreeSet<&Place> = marks.iter().map(|it| it.0).collect();
        nearby.retain(|(place, mark)| mark.spread.is_finite() && mark.spread >= typical && !taken.contains(place));
        nearby.sort_by_key(|(_, mark)| mark.distance);
        nearby.truncate(wanted.saturating_sub(marks.len()));
        [marks, nearby].concat()
    }
}

/// How many of the first marks make up so much error, and at least one.
fn leading(marks: &[(&Place, &Mark)], error: f64) -> usize {
    let sums = marks.iter().scan(0.0, |sum, (_, mark)| Some(std::mem::replace(sum, *sum + mark.error)));
    sums.take_while(|before| *before < error).count().max(1)
}

fn constraints_at(unfolded: &Unfolded, site: usize) -> &[AffineConstraint] {
    let location = &unfolded.folded.automaton().locations()[unfolded.sites[site].location];
    location.affine().map_or(&[], |affine| &affine.constraints)
}

/// For each variable, its least and its greatest value in the stretches.
fn ranges(dimension: usize, stretches: &[Stretch]) -> Vec<(f64, f64)> {
    let range = |variable: usize| {
        let values = stretches.iter().flat_map(|it| [&it.from.values, &it.to]).map(|point| float(&point[variable]));
        values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)))
    };
    (0..dimension).map(range).collect()
}

/// A time in which some rates move no variable by more than a small share of its range.
fn moment(rates: &[f64], ranges: &[(f64, f64)]) -> f64 {
    let times = rates.iter().zip(ranges).map(|(rate, (least, most))| (most - least) / rate.abs() / 16.0);
    times.filter(|time| time.is_finite() && *time > 0.0).reduce(f64::min).unwrap_or(1.0)
}

/// The sites within a few borders of some stretches, each with the number of those borders, the nearest first.
fn surroundings(unfolded: &Unfolded, stretches: &[Stretch]) -> Vec<(usize, usize)> {
    const FARTHEST: usize = 3;
    let mut neighbours = vec![Vec::new(); unfolded.sites.len()];
    let crossings = unfolded.automaton.edges().iter().zip(&unfolded.originals).filter(|it| it.1.is_none());
    for (crossing, _) in crossings {
        neighbours[crossing.source()].push(crossing.target());
        neighbours[crossing.target()].push(crossing.source());
    }
    let mut seen: BTreeSet<usize> = stretches.iter().map(|stretch| stretch.from.location).collect();
    let mut found: Vec<(usize, usize)> = seen.iter().map(|&site| (site, 0)).collect();
    for next in 0.. {
        let Some(&(site, distance)) = found.get(next).filter(|it| it.1 < FARTHEST) else { break };
        found.extend(neighbours[site].iter().filter(|&&other| seen.insert(other)).map(|&other| (other, distance + 1)));
    }
    found
}

/// By how much some rates violate a constraint in a state.
fn miss(constraint: &AffineConstraint, rates: &[f64], values: &[f64]) -> f64 {
    let at = |expr: &LinearExpr, point: &[f64]| {
        expr.terms().map(|(variable, factor)| float(factor) * point[variable]).sum::<f64>() + float(expr.constant())
    };
    let excess = at(&constraint.rates, rates) + at(&constraint.values, values);
    if constraint.relation == Relation::Equal { excess.abs() } else { (-excess).max(0.0) }
}

/// By how much a constraint's bound on the rates varies in a cell.
fn spread(shape: &Poly, constraint: &AffineConstraint) -> f64 {
    let [low, high] = range(shape, &constraint.values);
    low.zip(high).map_or(f64::INFINITY, |(low, high)| float(&(high - low)))
}

/// Whether the plant's own rates leave each side of the cell that a stretch starts on and leaves.
fn can_really_leave(unfolded: &Unfolded, Stretch { from, to, .. }: &Stretch) -> bool {
    let Some(cell) = unfolded.cell(from.location) else { return true };
    let sides = cell.closure.constraints();
    let is_left =
        |side: &&Constraint| side.expr().evaluate(&from.values).is_zero() && side.expr().evaluate(to).is_positive();
    let inward: Vec<Constraint> =
        sides.iter().filter(is_left).map(|it| (it.expr() - it.constant()).greater_than(0)).collect();
    let real: Vec<Constraint> = constraints_at(unfolded, from.location).iter().map(|it| it.at(&from.values)).collect();
    !inward.is_empty() && !cell.flow.rates().constrain(&[real, inward].concat()).is_empty()
}
