//! Sets of rates in floating point, with no list of all their corners.

use lha_model::steps::simplex::dot;
use nnc_polyhedra::{Constraint, GeneratorKind, Polyhedron, Relation};

use super::slabs::TOLERANCE;
use crate::geometry::float;

/// Rates that are coupled by more inequalities than this may have too many corners to list.
const MOST_COUPLED: usize = 20;

/// The rates of some variables that no constraint ties to the others.
#[derive(Clone)]
struct Block {
    variables: Vec<usize>,
    corners: Vec<Vec<f64>>,
    rays: Vec<Vec<f64>>,
}

/// A set of rates, as a union of products of blocks.
#[derive(Clone)]
pub(super) struct Rates(Vec<Vec<Block>>);

impl Rates {
    /// `None` if time cannot pass, or a block is too large.
    pub fn new<P: Polyhedron>(flow: &[Constraint], dimension: usize) -> Option<Self> {
        let mut groups: Vec<Vec<usize>> = (0..dimension).map(|variable| vec![variable]).collect();
        let concerns = |constraint: &Constraint, group: &[usize]| constraint.variables().any(|v| group.contains(&v));
        for constraint in flow {
            let tied: Vec<usize> = groups.extract_if(.., |group| concerns(constraint, group)).flatten().collect();
            groups.push((!tied.is_empty()).then_some(tied)?);
        }
        let block = |variables: Vec<usize>| {
            let local = |variable: usize| variables.iter().position(|&other| other == variable).unwrap_or(0);
            let own: Vec<Constraint> =
                flow.iter().filter(|it| concerns(it, &variables)).map(|it| it.rename(local)).collect();
            if own.iter().filter(|it| it.relation() != Relation::Equal).count() > MOST_COUPLED {
                return None;
            }
            let (mut corners, mut rays) = (Vec::new(), Vec::new());
            for generator in P::from_constraints(variables.len(), &own).generators().iter() {
                let values: Vec<f64> = generator.coordinates(variables.len()).iter().map(float).collect();
                if generator.kind() == GeneratorKind::Line {
                    rays.push(values.iter().map(|value| -value).collect());
                }
                if generator.kind().is_direction() { &mut rays } else { &mut corners }.push(values);
            }
            (!corners.is_empty()).then_some(Block { variables, corners, rays })
        };
        Some(Self(vec![groups.into_iter().map(block).collect::<Option<_>>()?]))
    }

    pub fn union(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// A rate at which a form falls fastest, unless it can fall at any speed.
    pub fn worst(&self, form: &[f64]) -> Option<Vec<f64>> {
        let each: Vec<Vec<f64>> = self.0.iter().map(|blocks| Self::worst_of(blocks, form)).collect::<Option<_>>()?;
        each.into_iter().min_by(|a, b| dot(form, a).total_cmp(&dot(form, b)))
    }

    fn worst_of(blocks: &[Block], form: &[f64]) -> Option<Vec<f64>> {
        let mut rate = vec![0.0; form.len()];
        for block in blocks {
            let value = |own: &[f64]| block.variables.iter().zip(own).map(|(&v, rate)| form[v] * rate).sum::<f64>();
            if block.rays.iter().any(|ray| value(ray) < -TOLERANCE) {
                return None;
            }
            let corner = block.corners.iter().min_by(|a, b| value(a).total_cmp(&value(b)))?;
            block.variables.iter().zip(corner).for_each(|(&variable, &value)| rate[variable] = value);
        }
        Some(rate)
    }

    /// The lowest rate of change of a form.
    pub fn least(&self, form: &[f64]) -> f64 {
        self.worst(form).map_or(f64::NEG_INFINITY, |rate| dot(form, &rate))
    }

    /// The highest rate of change of a form.
    pub fn most(&self, form: &[f64]) -> f64 {
        -self.least(&form.iter().map(|value| -value).collect::<Vec<_>>())
    }
}
