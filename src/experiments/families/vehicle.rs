//! The truck, in two and in three dimensions.

use nnc_polyhedra::{BigInt, BigRational};
use rustc_hash::FxHashSet;

use super::text::{Dice, Edge, Location, Model, PAPER, number, ratio};

/// Where the obstacles are, in a space with `AXES` axes. Each is 2 long in `x` and 1 in the other directions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacles<const AXES: usize> {
    /// This many, with their lowest corners at the multiples of (3, 2) or of (3, 2, 1).
    Staircase(usize),
    /// At distinct random integer corners, in a square or cube that grows with their number. They may overlap.
    Scattered {
        /// How many there are.
        count: usize,
        /// The same seed gives the same places everywhere.
        seed: u64,
    },
    /// With these lowest corners.
    Listed(Vec<[BigRational; AXES]>),
}

/// How well the speed along each axis is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Speeds {
    /// It is 1.
    #[default]
    Exact,
    /// The environment varies it between 3/4 and 5/4.
    Uncertain,
}

/// The paper's truck, which drives diagonally and must be steered around pits.
pub fn truck(pits: &Obstacles<2>, speeds: Speeds) -> String {
    let story = format!(
        "The truck of {PAPER}.\n\n\
         It drives diagonally and never stops. The controller may turn it by 90 degrees, but not twice in quick\n\
         succession, and must keep it out of the pits. The paper does not give the pits' positions."
    );
    vehicle("truck", &story, ["pit", "pits"], pits, speeds)
}

/// The truck in three dimensions, among boxes.
pub fn drone(boxes: &Obstacles<3>, speeds: Speeds) -> String {
    let story = format!(
        "A drone: the truck of {PAPER} in three dimensions.\n\n\
         It flies diagonally and never stops. The controller may reverse it along one axis, but not twice in quick\n\
         succession, and must keep it out of the boxes."
    );
    vehicle("drone", &story, ["box", "boxes"], boxes, speeds)
}

impl<const AXES: usize> Obstacles<AXES> {
    fn corners(&self) -> Vec<[BigRational; AXES]> {
        let whole = |value: u64| BigRational::from(BigInt::from(value));
        match *self {
            Self::Staircase(count) => {
                (0..count as u64).map(|step| std::array::from_fn(|axis| whole(step * (3 - axis as u64)))).collect()
            }
            Self::Scattered { count, seed } => {
                // The integer nearest to the side of a space that has room 6 across for each.
                let doubled = (BigInt::from(count) * BigInt::from(12).pow(AXES as u32)).nth_root(AXES as u32);
                let side = u64::try_from((doubled + 1) / 2).unwrap_or(u64::MAX);
                let (mut dice, mut taken) = (Dice::new(seed), FxHashSet::default());
                let corners = std::iter::repeat_with(|| std::array::from_fn(|_| dice.below(side)));
                corners.filter(|&corner| taken.insert(corner)).take(count).map(|corner| corner.map(whole)).collect()
            }
            Self::Listed(ref corners) => corners.clone(),
        }
    }

    fn placement(&self) -> String {
        match self {
            Self::Staircase(_) => "on a staircase".to_owned(),
            Self::Scattered { seed, .. } => format!("scattered by the seed {seed}"),
            Self::Listed(_) => "placed as listed".to_owned(),
        }
    }
}

fn vehicle<const AXES: usize>(
    name: &'static str,
    story: &str,
    [one, many]: [&str; 2],
    obstacles: &Obstacles<AXES>,
    speeds: Speeds,
) -> String {
    let axes: Vec<String> = ["x", "y", "z"][..AXES].iter().map(|&axis| axis.to_owned()).collect();
    // A heading has a bit for each axis along which it goes backward.
    let bit = |axis: usize| 1 << (AXES - 1 - axis);
    let heading = |backward: usize| -> String {
        let letter = |&axis: &usize| [['E', 'W'], ['N', 'S'], ['U', 'D']][axis][usize::from(backward & bit(axis) != 0)];
        [1, 0, 2][..AXES].iter().map(letter).collect()
    };
    let rate = |backward: usize, axis: usize| {
        let (variable, sign) = (&axes[axis], if backward & bit(axis) == 0 { 1 } else { -1 });
        match speeds {
            Speeds::Exact => format!("{variable}' == {sign}"),
            Speeds::Uncertain => format!("{} <= {variable}' <= {}", ratio(4 * sign - 1, 4), ratio(4 * sign + 1, 4)),
        }
    };
    let turn = |to: usize| Edge::command(&axes, format!("to_{}", heading(to)), heading(to));
    let locations: Vec<Location> = (0..1 << AXES)
        .map(|backward| Location {
            name: heading(backward),
            invariant: "t >= 0".to_owned(),
            rates: (0..AXES).map(|axis| rate(backward, axis)).collect(),
            edges: (0..AXES).map(|axis| turn(backward ^ bit(axis))).collect(),
        })
        .collect();
    let obstacle = |corner: &[BigRational; AXES]| {
        let sides = corner.iter().zip(&axes).zip([2, 1, 1]).map(|((low, variable), size)| {
            format!(" & {} <= {variable} <= {}", number(low), number(&(low + BigInt::from(size))))
        });
        format!("${}", sides.collect::<String>())
    };
    let states: Vec<String> = obstacles.corners().iter().map(obstacle).collect();
    let comment = format!(
        "{story}\n\nThis model has {} {}, {}.{}\nA location is a heading.",
        states.len(),
        if states.len() == 1 { one } else { many },
        obstacles.placement(),
        if speeds == Speeds::Exact { "" } else { " The environment varies each speed between 3/4 and 5/4." },
    );
    Model {
        name,
        comment,
        constants: vec![("rest", 1, "the least time between two turns")],
        last_event: "turn",
        start: -8,
        controllable: locations.iter().map(|location| format!("to_{}", location.name)).collect(),
        goal: "forbidden",
        variables: axes,
        locations,
        states,
    }
    .to_string()
}
