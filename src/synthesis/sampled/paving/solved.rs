//! The ranks of a paving's tiles.

use super::graph::{LOST, Luck};
use super::tiles::Tiles;

pub struct Solved {
    /// For each goal that can be due, the rank of each position.
    pub ranks: Vec<Vec<u32>>,
}

impl Solved {
    pub fn new(tiles: &mut Tiles<'_>, luck: Luck) -> Self {
        tiles.leaves().collect::<Vec<_>>().into_iter().for_each(|leaf| tiles.update(leaf));
        Self { ranks: tiles.graph(luck).ranks(tiles.scene.board.plant.objective()) }
    }

    pub fn is_won(&self, position: usize) -> bool {
        self.ranks[0][position] != LOST
    }

    /// Whether the tiles of all readings of the initial states are won or, with luck, of some in each location.
    pub fn holds_start(&self, tiles: &Tiles<'_>, luck: Luck) -> bool {
        tiles.scene.starts.cuboids.iter().all(|(location, states)| {
            let (mut own, class) = (vec![0], tiles.modes.class_of(*location, 0).expect("a start is a mode"));
            Tiles::descend(&tiles.all, &states.blurred(&tiles.scene.board.tolerances), &mut own);
            let won = own.iter().filter(|&&tile| self.is_won(tiles.position(tile as usize, class))).count();
            tiles.bounds.holds(states) && if luck == Luck::Bad { won == own.len() } else { won > 0 }
        })
    }

    /// The number and the volume of the won tiles of all modes.
    pub fn size(&self, tiles: &Tiles<'_>) -> (usize, f64) {
        let modes_won =
            |tile: usize| tiles.modes.modes.iter().filter(|it| self.is_won(tiles.position(tile, it.class))).count();
        let each = tiles.leaves().map(|tile| (modes_won(tile), tiles.volume(tile)));
        each.fold((0, 0.0), |(count, volume), (modes, own)| (count + modes, volume + modes as f64 * own))
    }
}
