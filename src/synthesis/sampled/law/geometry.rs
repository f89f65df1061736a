//! A plant's measured coordinates in floating point, and the way back to whole numbers.

use lha_checker::steps::{Cuboid, Side, Span};
use lha_model::steps::simplex::dot;
use num_integer::Integer;

use super::super::board::{Form, SHIFT};
use super::super::modes::{Act, Modes};
use super::super::scene::Scene;

pub type Vector = Vec<f64>;

/// The largest factor of a side.
const PRECISION: f64 = 4096.0;

/// Coordinates in which the extent is the cube [-1, 1]ⁿ.
pub struct Chart<'a> {
    pub scene: &'a Scene,
    /// The coordinates of the plant that it has.
    pub variables: Vec<usize>,
    radii: Vector,
    pub errors: Vector,
}

/// Where an act leads: to `matrix` times the state, plus `shift`, give or take `spread`.
pub struct Step {
    pub matrix: Vec<Vector>,
    pub shift: Vector,
    pub spread: Vector,
}

impl Step {
    /// A form of the next state, as one of the present state and the most that is added to it.
    pub fn before(&self, normal: &[f64]) -> (Vector, f64) {
        let stray: f64 = normal.iter().zip(&self.spread).map(|(factor, spread)| factor.abs() * spread).sum();
        (times(normal, &self.matrix), dot(normal, &self.shift) + stray)
    }
}

/// A row times a square matrix.
pub fn times(row: &[f64], matrix: &[Vector]) -> Vector {
    (0..row.len()).map(|column| row.iter().zip(matrix).map(|(factor, row)| factor * row[column]).sum()).collect()
}

impl<'a> Chart<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let variables: Vec<usize> = scene.measured.iter().copied().filter(|&at| scene.extent[at].width() > 0).collect();
        let radii: Vector = variables.iter().map(|&at| scene.extent[at].width() as f64 / 2.0).collect();
        let errors =
            variables.iter().zip(&radii).map(|(&at, radius)| scene.board.tolerances[at] as f64 / radius).collect();
        Self { scene, variables, radii, errors }
    }

    pub fn size(&self) -> usize {
        self.variables.len()
    }

    fn middle(&self, axis: usize) -> i64 {
        self.scene.extent[self.variables[axis]].middle()
    }

    /// The least and the greatest value of a cuboid on each axis.
    pub fn ranges(&self, cuboid: &Cuboid) -> Vec<[f64; 2]> {
        let range = |(axis, &at): (usize, &usize)| {
            [cuboid[at].low, cuboid[at].high].map(|end| (end - self.middle(axis)) as f64 / self.radii[axis])
        };
        self.variables.iter().enumerate().map(range).collect()
    }

    /// `None` unless the act has one edge, which is always enabled and keeps these coordinates.
    pub fn step(&self, modes: &Modes, act: &Act) -> Option<Step> {
        let (board, [edge]) = (&self.scene.board, &act.order(self.scene).edges[..]) else { return None };
        let (hop, mut states) = (board.hop(*edge), self.scene.everywhere().meet(&modes.memories[act.memory]));
        let is_plain = hop.guard.must(&states) && self.variables.iter().all(|&at| hop.map.keeps(at));
        let sweep = board.sweep(hop.target, act.ticks).filter(|_| is_plain)?;
        (0..self.size()).for_each(|axis| states[self.variables[axis]] = Span::point(self.middle(axis)));
        let ends = self.ranges(&sweep.end.over(&hop.map.over(&states)));
        let row = |(form, radius): (&Form, &f64)| -> Vector {
            let factor =
                |at: usize| form.terms.iter().find(|term| term.variable == at).map_or(0.0, |term| term.high as f64);
            self.variables
                .iter()
                .zip(&self.radii)
                .map(|(&at, own)| factor(at) / (1u64 << SHIFT) as f64 * own / radius)
                .collect()
        };
        Some(Step {
            matrix: self.variables.iter().map(|&at| &sweep.end.0[at]).zip(&self.radii).map(row).collect(),
            shift: ends.iter().map(|[low, high]| low.midpoint(*high)).collect(),
            spread: ends.iter().map(|[low, high]| (high - low) / 2.0).collect(),
        })
    }

    /// Whole factors for some forms, on one scale. Each form of the chart that they give is that one times the scale.
    fn factors(&self, normals: &[&[f64]]) -> (Vec<Vec<i32>>, f64) {
        let in_steps =
            |normal: &[f64]| -> Vector { normal.iter().zip(&self.radii).map(|(it, radius)| it / radius).collect() };
        let largest =
            normals.iter().flat_map(|normal| in_steps(normal)).fold(f64::MIN_POSITIVE, |most, it| most.max(it.abs()));
        let mut all = vec![vec![0; self.scene.board.dimension()]; normals.len()];
        for (factors, normal) in all.iter_mut().zip(normals) {
            self.variables
                .iter()
                .zip(in_steps(normal))
                .for_each(|(&at, it)| factors[at] = (it / largest * PRECISION).round() as i32);
        }
        let divisor = all.iter().flatten().fold(0, |gcd: i32, factor| gcd.gcd(factor)).max(1);
        all.iter_mut().flatten().for_each(|factor| *factor /= divisor);
        (all, PRECISION / largest / f64::from(divisor))
    }

    /// The nearest form that a side can have.
    pub fn snapped(&self, normal: &[f64]) -> Vector {
        self.snapped_together(&[normal]).remove(0)
    }

    pub fn snapped_together(&self, normals: &[&[f64]]) -> Vec<Vector> {
        let (all, scale) = self.factors(normals);
        let form = |factors: &Vec<i32>| {
            self.variables.iter().zip(&self.radii).map(|(&at, it)| f64::from(factors[at]) * it / scale).collect()
        };
        all.iter().map(form).collect()
    }

    /// Sides that say that some forms are at most their bounds, on one scale.
    pub fn sides(&self, forms: &[(&[f64], f64)]) -> Vec<Side> {
        let (all, scale) = self.factors(&forms.iter().map(|form| form.0).collect::<Vec<_>>());
        let side = |(factors, (_, bound)): (Vec<i32>, &(&[f64], f64))| {
            let middle: i64 =
                (0..self.size()).map(|axis| i64::from(factors[self.variables[axis]]) * self.middle(axis)).sum();
            Side { factors, bound: middle + (bound * scale).clamp(-1e17, 1e17) as i64 }
        };
        all.into_iter().zip(forms).map(side).collect()
    }

    /// Normals for a polytope: the axes, each up and then down, and after those more and more kinds by `richness`.
    pub fn normals(&self, mean: &[Vector], richness: usize) -> Vec<Vector> {
        const MOST_AXES_FOR_SUBSETS: usize = 7;
        let size = self.size();
        let sum_of = |has: &dyn Fn(usize) -> f64| -> Vector { (0..size).map(has).collect() };
        let axis = |own: usize| sum_of(&|at| f64::from(at == own));
        let mut normals: Vec<Vector> = (0..size).map(axis).collect();
        let pairs = || (0..size).flat_map(|first| (0..first).map(move |second| (first, second)));
        normals.extend(pairs().map(|(first, second)| sum_of(&|at| f64::from(at == first) - f64::from(at == second))));
        if size <= MOST_AXES_FOR_SUBSETS {
            normals.extend((1usize..1 << size).map(|subset| sum_of(&|at| (subset >> at & 1) as f64)));
        } else {
            normals.extend(pairs().map(|(first, second)| sum_of(&|at| f64::from(at == first || at == second))));
            normals.push(sum_of(&|_| 1.0));
        }
        // What each axis will be in a few ticks tells of a swing that no sum shows.
        let mut ahead: Vec<Vector> = (0..size).map(axis).collect();
        for ticks in 1..=8 * richness {
            ahead = ahead.iter().map(|row| times(row, mean)).collect();
            normals.extend(ahead.iter().filter(|_| ticks.is_power_of_two() || ticks % 4 == 0).cloned());
        }
        let mut all: Vec<Vector> = Vec::new();
        for normal in normals.iter().map(|normal| self.snapped(normal)) {
            let norm: f64 = normal.iter().map(|it| it.abs()).sum();
            let normal: Vector = normal.iter().map(|it| it / norm).collect();
            let is_alike = |other: &Vector| other.iter().zip(&normal).map(|(a, b)| (a - b).abs()).sum::<f64>() < 0.02;
            if norm > 1e-9 && norm.is_finite() && !all.iter().any(is_alike) {
                all.extend([normal.clone(), normal.iter().map(|it| -it).collect()]);
            }
        }
        all
    }
}
