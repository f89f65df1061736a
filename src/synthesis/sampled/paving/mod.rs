//! A search for few variables: the readings are cut into tiles, and the game on those is solved.
//!
//! It is solved twice, with luck against the controller and for it. Only tiles on which the two differ are cut further. So
//! the region grows toward the whole winning one, and each tile permits all that is safe in it.

mod graph;
mod tiles;

use lha_checker::steps::{Duty, Move, Node, Strategy};

use self::graph::{LOST, Luck};
use self::tiles::{Outlook, Tiles};
use super::builder::Builder;
use super::modes::{Mode, Modes};
use super::scene::{Finding, GROWTH, Scene};
use crate::limits::Workers;
use crate::synthesis::meter::{Meter, Pause};

/// The region stops growing once its tiles, in all modes, are this many. Proofs and code grow with them.
const ENOUGH_TILES: usize = 3000;
/// And the search gives up at this many, of all acts.
const MOST_OUTLOOKS: usize = 1 << 20;
/// A tile is worth cutting if with luck it is this many moves from the region.
const NEAR: u32 = 2;
/// A won tile that might permit more is cut once it is this much coarser than those that are not won.
const PATIENCE_WITH_WON: f64 = 6.0;
/// Tiles are cut together if they are at least this share as coarse as the coarsest.
const ALIKE: f64 = 0.7;

/// A strategy whose decisions are some rests apart.
pub(super) fn search(scene: &Scene, rests: &[u32], workers: &Workers, meter: &Meter<'_>) -> Finding<Strategy> {
    let Some(modes) = Modes::new(scene, rests) else { return Ok(None) };
    let (mut tiles, objective) = (Tiles::new(scene, &modes), scene.board.plant.objective());
    let mut is_growing = false;
    loop {
        let ((sure, size), (lucky, lucky_size)) = (tiles.graph(Luck::Bad), tiles.graph(Luck::Good));
        let solved = Solved { tiles: &tiles, ranks: sure.ranks(objective) };
        let hopes = lucky.ranks(objective);
        let is_won = solved.holds_start(&solved.ranks[0], true);
        if !is_won && (!solved.holds_start(&hopes[0], false) || tiles.leaves.len() * modes.acts.len() > MOST_OUTLOOKS) {
            return Ok(None);
        }
        let won: Vec<bool> = solved.ranks[0].iter().map(|&rank| rank != LOST).collect();
        let distances = (!objective.is_safety() && won.contains(&true)).then(|| lucky.attracted(&won));
        let mut coarse = solved.coarsest(&hopes[0], distances.as_deref());
        if is_won {
            if !std::mem::replace(&mut is_growing, true) {
                meter.allow(GROWTH);
            }
            let weight = modes.modes.len().midpoint(modes.classes.len()).div_ceil(modes.classes.len());
            coarse.truncate((ENOUGH_TILES / weight).saturating_sub(won.iter().filter(|&&is_won| is_won).count()));
        }
        let work = 2 * coarse.len() * modes.acts.len() * scene.cost + 8 * hopes.len() * (size + lucky_size);
        match meter.charge(work) {
            Ok(()) if coarse.len() > usize::from(is_won) * tiles.leaves.len() / 50 => tiles.cut(&coarse, workers),
            Ok(()) | Err(Pause::Paused) if is_won => return Ok(Some(solved.strategy())),
            Ok(()) => return Ok(None),
            Err(pause) => return Err(pause),
        }
    }
}

struct Solved<'a> {
    tiles: &'a Tiles<'a>,
    /// For each goal that can be due, the rank of each position.
    ranks: Vec<Vec<u32>>,
}

impl Solved<'_> {
    /// Whether the tiles of all readings of the initial states have a rank, or else of some for each location.
    fn holds_start(&self, ranks: &[u32], needs_all: bool) -> bool {
        let Tiles { scene, modes, all, bounds, .. } = self.tiles;
        scene.starts.cuboids.iter().all(|(location, states)| {
            let (mut tiles, class) = (vec![0], modes.class_of(*location, 0).expect("a start is a mode"));
            Tiles::descend(all, &states.blurred(&scene.board.tolerances), &mut tiles);
            let ranked = tiles.iter().filter(|&&tile| ranks[self.tiles.position(tile as usize, class)] != LOST).count();
            bounds.holds(states) && if needs_all { ranked == tiles.len() } else { ranked > 0 }
        })
    }

    /// The leaves that are most worth cutting, the coarsest first.
    fn coarsest(&self, hopes: &[u32], distances: Option<&[u32]>) -> Vec<usize> {
        let (tiles, ranks) = (self.tiles, &self.ranks[0]);
        let objective = tiles.scene.board.plant.objective();
        let worth = |tile: usize, class: usize| {
            let position = tiles.position(tile, class);
            let is_doubtful = |outlook: &Outlook| {
                let is_permitted = outlook.is_sure && tiles.targets(outlook).all(|it| ranks[it] != LOST);
                !is_permitted && tiles.targets(outlook).any(|it| ranks[it] != LOST)
            };
            let outlooks = || tiles.acts[class].iter().map(|&act| &tiles.all[tile].outlooks[act]);
            match (ranks[position], hopes[position], distances) {
                (_, LOST, _) => 0.0,
                (LOST, _, Some(distances)) => f64::from(distances[position] <= NEAR),
                // Nothing is won until something in the goal is, though a recurrence needs its whole round at once.
                (LOST, hope, None) => f64::from(hope == 0 || objective.revisits()),
                _ => f64::from(objective.is_safety() && outlooks().any(is_doubtful)) / PATIENCE_WITH_WON,
            }
        };
        let scored = |&tile: &usize| {
            let worth = (0..tiles.acts.len()).map(|class| worth(tile, class)).fold(0.0, f64::max);
            Some((tiles.coarseness(tile).filter(|_| worth > 0.0)?.0 * worth, tile))
        };
        let mut all: Vec<(f64, usize)> = tiles.leaves.iter().filter_map(scored).collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        all.iter().take_while(|(score, _)| *score >= ALIKE * all[0].0).map(|(_, tile)| *tile).collect()
    }

    /// It has a phase for each memory and each goal that can be due.
    fn strategy(&self) -> Strategy {
        let (Tiles { scene, modes, all, bounds, .. }, goals) = (self.tiles, self.ranks.len());
        let (mut builder, mut phases) = (Builder::default(), vec![Vec::new(); modes.memories.len() * goals]);
        for (due, mode) in (0..goals).flat_map(|due| modes.modes.iter().map(move |mode| (due, mode))) {
            let mut nodes = vec![0; all.len()];
            for (number, tile) in all.iter().enumerate().rev() {
                nodes[number] = builder.node(match tile.cut {
                    Some((variable, value, below)) => Node::Cut(variable, value, [nodes[below], nodes[below + 1]]),
                    None => self.leaf(number, mode, due),
                });
            }
            let states = bounds.meet(&modes.memories[mode.memory]).into();
            phases[mode.memory * goals + due].push(builder.station(mode.location, due, states, nodes[0]));
        }
        builder.finish(&scene.board, phases)
    }

    fn leaf(&self, tile: usize, mode: &Mode, due: usize) -> Node {
        let (tiles, goals) = (self.tiles, self.ranks.len());
        let rank = self.ranks[due][tiles.position(tile, mode.class)];
        if rank == LOST {
            return Node::Outside;
        }
        let duty = Duty::new(tiles.scene.board.plant.objective(), goals, due, rank as usize);
        let bound = duty.next_below.map_or(LOST, |bound| bound as u32);
        let mut moves: Vec<Move> = Vec::new();
        for &(act, label) in mode.acts.iter().filter(|_| !duty.ends) {
            let (outlook, act) = (&tiles.all[tile].outlooks[act], &tiles.modes.acts[act]);
            let is_good = outlook.is_sure
                && (outlook.settles || !duty.settles)
                && tiles.targets(outlook).all(|target| self.ranks[duty.next_goal][target] < bound);
            if is_good && moves.iter().all(|known| known.label != label) {
                moves.push(Move { label, ticks: act.ticks, next: act.next_memory * goals + duty.next_goal });
            }
        }
        Node::Leaf(rank as usize, moves)
    }
}
