//! The initial states, as cuboids and as points.

use lha_checker::steps::{Cuboid, Leg};
use lha_model::shapes::Condition;
use lha_model::steps::{Interval, SampledPlant};
use nnc_polyhedra::{BigRational, Poly, Polyhedron, Variable};

use super::board::{Board, Wait, gathered, span_of};

/// The convex pieces of the initial states, each with its location.
pub(crate) fn initial_pieces(plant: &SampledPlant) -> Vec<(usize, Poly)> {
    let sites = plant.sites.iter().enumerate().filter(|(_, site)| site.initial.as_truth() != Some(false));
    let mut all = Vec::new();
    for (location, site) in sites {
        let region = Condition::new(&(&site.initial & &site.invariant)).region::<Poly>(plant.dimension());
        all.extend(region.pieces().iter().map(|piece| (location, piece.clone())));
    }
    all
}

pub(crate) struct Starts {
    /// For each location with initial states, the legs of the jumps that can come before the first decision. `None`
    /// unless those are safe.
    pub legs: Option<Vec<Vec<Leg>>>,
    /// One for each location in which that decision can be.
    pub cuboids: Vec<(usize, Cuboid)>,
    pieces: Vec<(usize, Poly)>,
}

impl Starts {
    pub fn new(board: &Board) -> Self {
        let pieces = initial_pieces(&board.plant);
        let cuboid = |piece: &Poly| -> Cuboid {
            Interval::around(piece)
                .iter()
                .zip(&board.frame.scales)
                .map(|(values, scale)| span_of(values, scale))
                .collect()
        };
        let hull =
            |own: &[(usize, Poly)]| Some((own[0].0, own.iter().map(|it| cuboid(&it.1)).reduce(|a, b| a.hull(&b))?));
        let cuboids = pieces.chunk_by(|a, b| a.0 == b.0).filter_map(hull);
        let legs: Option<Vec<Vec<Leg>>> =
            cuboids.map(|(location, states)| board.legs(location, &states, 0, Wait::NONE)).collect();
        let landings = legs.iter().flatten().flatten().filter_map(|leg| Some((leg.location, leg.landing.as_ref()?)));
        Self { cuboids: gathered(landings), legs, pieces }
    }

    /// Initial states at the ends of each coordinate's range, and one more of each piece.
    pub fn points(&self) -> Vec<(usize, Vec<BigRational>)> {
        let mut points = Vec::new();
        for (location, piece) in &self.pieces {
            let ranges = Interval::around(piece).into_iter().enumerate().filter(|(_, values)| !values.is_point());
            let ends = ranges
                .flat_map(|(at, it)| [it.low, it.high].into_iter().flatten().map(move |end| Variable(at).equals(end)));
            for point in ends.map(|end| piece.constrain(&[end])).chain([piece.clone()]).filter_map(|it| it.any_point())
            {
                if !points.contains(&(*location, point.clone())) {
                    points.push((*location, point));
                }
            }
        }
        points
    }
}
