//! A controller for a sampled game, with the sets that show why it wins.
//!
//! Its memory is a *phase*. A phase has a *station* for each location in which the plant can then be: a convex set that
//! holds the true state, and a tree that takes the reading to the moves that are permitted.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::{Cuboid, Frame, Shape, Side, Span};
use crate::model::{Limited, Objective, Stop};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Strategy {
    pub frame: Frame,
    /// How far the reading of each coordinate may be from its value.
    pub tolerances: Vec<i64>,
    /// The stations of each. A play starts in the first phase.
    pub phases: Vec<Vec<usize>>,
    pub stations: Vec<Station>,
    pub shapes: Vec<Shape>,
    /// Each refers only to earlier ones.
    pub nodes: Vec<Node>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scores: Vec<Vec<Side>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Station {
    pub location: usize,
    /// The shape that holds the true state.
    pub states: usize,
    pub root: usize,
    /// With recurrence, the goal that is due.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub goal: usize,
    /// With safety, more moves for a shield to let pass, each with a shape of readings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub permits: Vec<(usize, Move)>,
}

fn is_zero(number: &usize) -> bool {
    *number == 0
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Node {
    /// Nothing is permitted.
    Outside,
    /// The first node decides where the coordinate reads below the value, and the second elsewhere.
    Cut(usize, i64, [usize; 2]),
    /// Of some scores, the least picks the node that decides. Any may, where they tie.
    Least(usize, Vec<usize>),
    /// A rank, and moves of which the first is the controller's own.
    Leaf(usize, Vec<Move>),
}

impl Node {
    pub fn children(&self) -> &[usize] {
        match self {
            Self::Outside | Self::Leaf(..) => &[],
            Self::Cut(.., halves) => halves,
            Self::Least(_, children) => children,
        }
    }
}

/// A label, after which no command is given for so many ticks, and then the next phase begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "(usize, u32, usize)", into = "(usize, u32, usize)")]
pub struct Move {
    pub label: usize,
    pub ticks: u32,
    pub next: usize,
}

impl Move {
    pub const MOST_TICKS: u32 = 1 << 16;
}

impl From<(usize, u32, usize)> for Move {
    fn from((label, ticks, next): (usize, u32, usize)) -> Self {
        Self { label, ticks, next }
    }
}

impl From<Move> for (usize, u32, usize) {
    fn from(Move { label, ticks, next }: Move) -> Self {
        (label, ticks, next)
    }
}

/// Readings that permit some moves.
#[derive(Clone, Debug)]
pub struct Rule<'a> {
    pub readings: Shape,
    pub rank: usize,
    pub moves: &'a [Move],
}

/// What the objective asks of a rule, beside safety.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Duty {
    /// The goal that its states must be in.
    pub visits: Option<usize>,
    /// Whether the play is over, so that it needs no move.
    pub ends: bool,
    /// Whether the play must stay in the goal until the next decision.
    pub settles: bool,
    /// The goal that is due at that decision, and a bound that its rank is below.
    pub next_goal: usize,
    pub next_below: Option<usize>,
}

impl Duty {
    /// One that any leaf of a station serves.
    pub fn any_at(station: &Station) -> Self {
        Self { next_goal: station.goal, ..Self::default() }
    }

    /// For an objective with so many goals. The rank falls until it is 0, which is for states in the goal that is due.
    pub fn new(objective: Objective, goals: usize, due: usize, rank: usize) -> Self {
        match objective {
            Objective::Safety => Self::default(),
            _ if rank > 0 => Self { next_goal: due, next_below: Some(rank), ..Self::default() },
            Objective::Reach => Self { visits: Some(due), ends: true, ..Self::default() },
            Objective::Stay => Self { settles: true, next_below: Some(1), ..Self::default() },
            Objective::Recur => Self { visits: Some(due), next_goal: (due + 1) % goals, ..Self::default() },
        }
    }
}

impl Strategy {
    /// Checks what every other method relies on, for a game with so many coordinates, locations, labels and goals.
    ///
    /// # Errors
    /// The kind of part that is damaged.
    pub fn validate(
        &self,
        dimension: usize,
        locations: usize,
        labels: usize,
        goals: usize,
    ) -> Result<(), &'static str> {
        let require = |holds: bool, part: &'static str| if holds { Ok(()) } else { Err(part) };
        let is_near = |value: i64| value.unsigned_abs() < Span::FAR.unsigned_abs();
        let is_side = |side: &Side| {
            let is_small = |factor: &i32| factor.unsigned_abs() <= Side::LARGEST_FACTOR.unsigned_abs();
            side.factors.len() == dimension && side.factors.iter().all(is_small) && is_near(side.bound)
        };
        let is_move =
            |it: &Move| it.label < labels && (1..=Move::MOST_TICKS).contains(&it.ticks) && it.next < self.phases.len();
        let is_node = |(number, node): (usize, &Node)| match node {
            Node::Outside => true,
            Node::Cut(variable, at, halves) => {
                *variable < dimension && is_near(*at) && halves.iter().all(|&it| it < number)
            }
            Node::Least(scores, children) => {
                self.scores.get(*scores).is_some_and(|scores| scores.len() == children.len() && !scores.is_empty())
                    && children.iter().all(|&it| it < number)
            }
            Node::Leaf(_, moves) => moves.iter().all(is_move),
        };
        let is_station = |it: &Station| {
            let is_permit =
                |(shape, chosen): &(usize, Move)| goals == 0 && *shape < self.shapes.len() && is_move(chosen);
            it.location < locations
                && it.states < self.shapes.len()
                && it.root < self.nodes.len()
                && it.goal < goals.max(1)
                && it.permits.iter().all(is_permit)
        };
        let is_phase = |stations: &Vec<usize>| {
            let places: Option<Vec<usize>> = stations.iter().map(|&it| Some(self.stations.get(it)?.location)).collect();
            places.is_some_and(|places| places.iter().collect::<FxHashSet<_>>().len() == places.len())
        };
        let is_tolerance = |&error: &i64| error >= 0 && is_near(error);
        require(self.frame.fits(dimension), "frame")?;
        require(self.tolerances.len() == dimension && self.tolerances.iter().all(is_tolerance), "tolerances")?;
        require(self.shapes.iter().all(|it| it.cuboid.len() == dimension && it.sides.iter().all(is_side)), "shapes")?;
        require(self.scores.iter().flatten().all(is_side), "scores")?;
        require(self.nodes.iter().enumerate().all(is_node), "nodes")?;
        require(self.stations.iter().all(is_station), "stations")?;
        require(!self.phases.is_empty() && self.phases.iter().all(is_phase), "phases")
    }

    /// The nodes of all its trees, if none were shared.
    pub fn unshared_size(&self) -> usize {
        let mut sizes: Vec<usize> = Vec::new();
        for node in &self.nodes {
            sizes.push(node.children().iter().fold(1, |size: usize, &child| size.saturating_add(sizes[child])));
        }
        self.stations.iter().fold(0, |size, station| size.saturating_add(sizes[station.root]))
    }

    /// The station of a phase in a location.
    pub fn station(&self, phase: usize, location: usize) -> Option<&Station> {
        self.phases[phase].iter().map(|&it| &self.stations[it]).find(|station| station.location == location)
    }

    /// The rules of a station's tree, and then its permits. Rules that no state of the station can meet are left out.
    ///
    /// # Errors
    /// The limit that was reached.
    pub fn rules<'a>(&'a self, station: &'a Station, budget: &dyn Limited) -> Result<Vec<Rule<'a>>, Stop> {
        let possible = self.shapes[station.states].cuboid.blurred(&self.tolerances);
        let (mut open, mut rules) = (vec![(station.root, Shape::from(Cuboid::all(possible.len())))], Vec::new());
        while let Some((node, readings)) = open.pop() {
            budget.check()?;
            match &self.nodes[node] {
                _ if !readings.cuboid.meets(&possible) => {}
                Node::Outside => {}
                Node::Leaf(rank, moves) => rules.push(Rule { readings, rank: *rank, moves }),
                Node::Cut(variable, at, halves) => {
                    let parts =
                        readings.cuboid.halves(*variable, *at).map(|cuboid| Shape { cuboid, ..readings.clone() });
                    open.extend(halves.iter().copied().zip(parts).rev());
                }
                Node::Least(scores, children) => {
                    for (own, &child) in self.scores[*scores].iter().zip(children).rev() {
                        let others = self.scores[*scores].iter().filter(|other| *other != own);
                        let sides = readings.sides.iter().cloned().chain(others.map(|other| own.below(other)));
                        open.push((child, Shape { cuboid: readings.cuboid.clone(), sides: sides.collect() }));
                    }
                }
            }
        }
        let permit = |(shape, chosen): &'a (usize, Move)| Rule {
            readings: self.shapes[*shape].clone(),
            rank: 0,
            moves: std::slice::from_ref(chosen),
        };
        rules.extend(station.permits.iter().map(permit));
        Ok(rules)
    }

    /// Cuboids that hold the readings for which a station has no leaf.
    pub fn holes(&self, station: &Station) -> Vec<Cuboid> {
        let (mut open, mut holes) = (vec![(station.root, Cuboid::all(self.tolerances.len()))], Vec::new());
        while let Some((node, readings)) = open.pop() {
            match &self.nodes[node] {
                _ if readings.is_void() => {}
                Node::Outside => holes.push(readings),
                Node::Leaf(..) => {}
                Node::Cut(variable, at, halves) => {
                    open.extend(halves.iter().copied().zip(readings.halves(*variable, *at)))
                }
                Node::Least(_, children) => open.extend(children.iter().map(|&child| (child, readings.clone()))),
            }
        }
        holes
    }

    /// Whether each reading of some states gets a leaf of a station, of the goal and the rank that a duty allows.
    pub fn answers(&self, station: &Station, states: &Cuboid, duty: Duty) -> bool {
        let readings = states.blurred(&self.tolerances);
        let (mut open, mut seen) = (vec![station.root], FxHashSet::default());
        while let Some(node) = open.pop() {
            match &self.nodes[node] {
                Node::Outside => return false,
                Node::Leaf(rank, _) if duty.next_below.is_some_and(|bound| *rank >= bound) => return false,
                Node::Leaf(..) => {}
                // Trees may share nodes, so there can be far more paths than nodes.
                _ if !seen.insert(node) => {}
                Node::Cut(variable, at, [below, above]) => {
                    open.extend((readings[*variable].low < *at).then_some(below));
                    open.extend((readings[*variable].high >= *at).then_some(above));
                }
                Node::Least(_, children) => open.extend(children),
            }
        }
        station.goal == duty.next_goal
    }
}
