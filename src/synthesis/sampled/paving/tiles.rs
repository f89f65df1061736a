//! A tree of cuts through the readings, and where each act leads from each of its tiles.

use lha_checker::steps::{Cuboid, Span};

use super::super::modes::{Act, Mode, Modes};
use super::super::scene::{Scene, round_middle};
use super::graph::{Graph, Luck};

/// No tile is cut below this share of the extent.
const FINEST: i64 = 1 << 16;

pub struct Tile {
    /// Its readings within the extent.
    pub readings: Cuboid,
    pub parent: Option<usize>,
    /// The coordinate and the value at which it is cut, and the number of its lower half. The upper one follows that.
    pub cut: Option<(usize, i64, usize)>,
    /// While it is not cut, one for each act.
    pub outlooks: Vec<Outlook>,
}

/// Where an act leads from a tile.
#[derive(Default)]
pub struct Outlook {
    /// Whether the act is safe in all of the tile. Otherwise the landings are only a hint.
    pub is_sure: bool,
    pub settles: bool,
    pub landings: Vec<Landing>,
}

pub struct Landing {
    pub class: usize,
    readings: Cuboid,
    /// The tiles that hold those.
    pub tiles: Vec<u32>,
}

pub struct Tiles<'a> {
    pub scene: &'a Scene,
    pub modes: &'a Modes,
    /// The states that a play is to keep to.
    pub bounds: Cuboid,
    pub all: Vec<Tile>,
    /// For each class.
    pub acts: Vec<Vec<usize>>,
}

impl<'a> Tiles<'a> {
    pub fn new(scene: &'a Scene, modes: &'a Modes) -> Self {
        let acts = (0..modes.classes.len()).map(|class| modes.acts_of(class)).collect();
        let mut tiles = Self { scene, modes, bounds: scene.everywhere(), all: Vec::new(), acts };
        tiles.all.push(Tile { readings: scene.extent.clone(), parent: None, cut: None, outlooks: Vec::new() });
        tiles.all[0].outlooks = tiles.outlooks(0);
        tiles
    }

    /// The position of a tile and a class in a [graph](Self::graph).
    pub fn position(&self, tile: usize, class: usize) -> usize {
        tile * self.acts.len() + class
    }

    /// The true states that can give a reading of a tile, in a location with some known values.
    fn states(&self, tile: usize, location: usize, memory: usize) -> Option<Cuboid> {
        let (readings, extent) = (&self.all[tile].readings, &self.scene.extent);
        // A tile at the edge has all readings beyond it too.
        let span = |(own, all): (&Span, &Span)| {
            [own.least().filter(|&it| it > all.low), own.greatest().filter(|&it| it < all.high)]
        };
        let readings: Cuboid = readings.iter().zip(extent.iter()).map(span).map(Span::from).collect();
        let states =
            readings.blurred(&self.scene.board.tolerances).meet(&self.bounds).meet(&self.modes.memories[memory]);
        self.scene.board.room(location).invariant.clip(states)
    }

    fn outlooks(&self, tile: usize) -> Vec<Outlook> {
        let outlook = |act: &Act| self.states(tile, act.location, act.memory).map(|states| self.outlook(act, &states));
        // No state has such a reading, so any act will do.
        let vacuous = || Outlook { is_sure: true, settles: true, landings: Vec::new() };
        self.modes.acts.iter().map(|act| outlook(act).unwrap_or_else(vacuous)).collect()
    }

    /// Those of any tile, with the leaves that they land in.
    pub fn outlooks_now(&self, tile: usize) -> Vec<Outlook> {
        let mut outlooks = self.outlooks(tile);
        self.locate(&mut outlooks);
        outlooks
    }

    fn locate(&self, outlooks: &mut [Outlook]) {
        for landing in outlooks.iter_mut().flat_map(|outlook| &mut outlook.landings) {
            Self::descend(&self.all, &landing.readings, &mut landing.tiles);
        }
    }

    fn mode_of(&self, class: usize) -> &Mode {
        &self.modes.modes[self.modes.classes[class]]
    }

    pub fn is_in_goal(&self, tile: usize, class: usize, goal: usize) -> bool {
        let Mode { location, memory, .. } = *self.mode_of(class);
        self.states(tile, location, memory)
            .is_none_or(|states| self.scene.board.room(location).goals[goal].must(&states))
    }

    pub fn may_be_in_goal(&self, tile: usize, class: usize, goal: usize) -> bool {
        let Mode { location, memory, .. } = *self.mode_of(class);
        self.states(tile, location, memory)
            .is_none_or(|states| self.scene.board.room(location).goals[goal].may(&states))
    }

    fn outlook(&self, act: &Act, states: &Cuboid) -> Outlook {
        let (board, order) = (&self.scene.board, act.order(self.scene));
        let may_settle = board.plant.objective().settles() && board.room(act.location).goals[0].may(states);
        let settled = may_settle.then(|| board.landings(order, states, act.wait(true))).flatten();
        let settles = settled.is_some();
        let ends = settled.or_else(|| board.landings(order, states, act.wait(false)));
        let mut is_sure = ends.is_some();
        let mut landings = Vec::new();
        for (location, end) in ends.unwrap_or_else(|| self.hints(act, states)) {
            let class = self.modes.class_of(location, act.next_memory);
            is_sure &= class.is_some() && self.bounds.holds(&end) && self.modes.memories[act.next_memory].holds(&end);
            let readings = end.blurred(&board.tolerances);
            landings.extend(class.filter(|_| self.bounds.meets(&end)).map(|class| Landing {
                class,
                readings,
                tiles: vec![0],
            }));
        }
        Outlook { is_sure, settles: settles && is_sure, landings }
    }

    /// Where an act may lead from those of some states in which it is safe, if the environment does not jump.
    fn hints(&self, act: &Act, states: &Cuboid) -> Vec<(usize, Cuboid)> {
        let board = &self.scene.board;
        let hint = |&edge: &usize| {
            let hop = board.hop(edge);
            let (room, start) = (board.room(hop.target), hop.map.over(&hop.guard.clip(states.clone())?));
            let sweep = board.sweep(hop.target, act.ticks).filter(|_| room.safe.may(&start));
            match sweep {
                _ if room.may_be_disturbed && !board.plant.sites[hop.target].jumps.is_empty() => {
                    let locations = self.modes.modes.iter().filter(|mode| mode.memory == act.next_memory);
                    room.safe.may(&start).then(|| locations.map(|mode| (mode.location, states.clone())).collect())
                }
                Some(sweep) if sweep.parts.iter().all(|corners| room.safe.may(&corners[0].over(&start))) => {
                    Some(vec![(hop.target, sweep.end.over(&start))])
                }
                _ => None,
            }
        };
        act.order(self.scene).edges.iter().filter_map(hint).flatten().collect()
    }

    /// Replaces each of some tiles by those of its leaves that hold one of some readings.
    pub fn descend(all: &[Tile], readings: &Cuboid, tiles: &mut Vec<u32>) {
        let mut at = 0;
        while let Some(&tile) = tiles.get(at) {
            let Some((variable, value, below)) = all[tile as usize].cut else {
                at += 1;
                continue;
            };
            let (below, span) = (below as u32, readings[variable]);
            tiles[at] = if span.low < value { below } else { below + 1 };
            tiles.extend((span.low < value && span.high >= value).then_some(below + 1));
        }
    }

    pub fn leaves(&self) -> impl Iterator<Item = usize> {
        (0..self.all.len()).filter(|&tile| self.all[tile].cut.is_none())
    }

    /// Those of a leaf for the acts of a class.
    pub fn outlooks_of(&self, leaf: usize, class: usize) -> impl Iterator<Item = &Outlook> {
        self.acts[class].iter().map(move |&act| &self.all[leaf].outlooks[act])
    }

    /// About the work of making a tile.
    pub fn cost(&self) -> usize {
        self.modes.acts.len() * self.scene.cost
    }

    /// How coarse a tile is, with the coordinate along which it is coarsest. `None` if it is too fine to be cut.
    fn coarsest(&self, tile: usize) -> Option<(f64, usize)> {
        let (scene, readings) = (self.scene, &self.all[tile].readings);
        let can_be_cut = |&at: &usize| {
            readings[at].width() > (scene.extent[at].width() / FINEST).max(scene.board.tolerances[at] / 2).max(4)
        };
        // A tile has to be narrow beside the extent, and beside what a tick changes.
        let measure = |at: usize| {
            let extent = scene.extent[at].width() as f64;
            readings[at].width() as f64 / (extent * scene.drift[at].clamp(extent / 64.0, extent)).sqrt()
        };
        scene.measured.iter().copied().filter(can_be_cut).map(|at| (measure(at), at)).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub fn coarseness(&self, tile: usize) -> f64 {
        self.coarsest(tile).map_or(0.0, |(coarseness, _)| coarseness)
    }

    /// Its share of the extent.
    pub fn volume(&self, tile: usize) -> f64 {
        let share = |&at: &usize| {
            self.all[tile].readings[at].width().max(1) as f64 / self.scene.extent[at].width().max(1) as f64
        };
        self.scene.measured.iter().map(share).product()
    }

    /// Cuts a coarse leaf in two: at a threshold of the model if it has one, and else near the middle.
    pub fn cut(&mut self, tile: usize) {
        let (_, variable) = self.coarsest(tile).expect("it is coarse");
        let (span, tolerance) = (self.all[tile].readings[variable], self.scene.board.tolerances[variable]);
        let is_inside = |at: &i64| span.low + 2 * tolerance < *at && *at < span.high - 2 * tolerance;
        let thresholds = self.scene.need(variable).cuts(tolerance).filter(is_inside);
        let value = thresholds.min_by_key(|at| at.abs_diff(span.middle())).unwrap_or_else(|| round_middle(span));
        self.all[tile].cut = Some((variable, value, self.all.len()));
        self.all[tile].outlooks = Vec::new();
        for readings in self.all[tile].readings.halves(variable, value) {
            let half = self.all.len();
            self.all.push(Tile { readings, parent: Some(tile), cut: None, outlooks: Vec::new() });
            self.all[half].outlooks = self.outlooks(half);
        }
    }

    /// Has the landings of a leaf name the present leaves.
    pub fn update(&mut self, leaf: usize) {
        let mut outlooks = std::mem::take(&mut self.all[leaf].outlooks);
        self.locate(&mut outlooks);
        self.all[leaf].outlooks = outlooks;
    }

    /// The positions that an act can lead to.
    pub fn targets(&self, outlook: &Outlook) -> impl Iterator<Item = usize> {
        let landings = outlook.landings.iter();
        landings.flat_map(move |it| it.tiles.iter().map(move |&tile| self.position(tile as usize, it.class)))
    }

    /// The game on the leaves, which have been [updated](Self::update).
    pub fn graph(&self, luck: Luck) -> Graph {
        let (board, positions) = (&self.scene.board, self.all.len() * self.acts.len());
        let mut graph = Graph::default();
        graph.goals = vec![vec![false; positions]; board.plant.game.goals().len()];
        for tile in self.leaves() {
            for class in 0..self.acts.len() {
                let position = self.position(tile, class);
                for (goal, marks) in graph.goals.iter_mut().enumerate() {
                    marks[position] = match luck {
                        Luck::Bad => self.is_in_goal(tile, class, goal),
                        Luck::Good => self.may_be_in_goal(tile, class, goal),
                    };
                }
                for outlook in self.outlooks_of(tile, class) {
                    if outlook.is_sure || luck == Luck::Good && !outlook.landings.is_empty() {
                        let settles =
                            outlook.settles || luck == Luck::Good && graph.goals.iter().any(|it| it[position]);
                        graph.add(position, settles, self.targets(outlook), luck);
                    }
                }
            }
        }
        graph.close(positions);
        graph
    }
}
