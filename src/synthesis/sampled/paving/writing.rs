//! A solved paving as a strategy. Each mode gets its own tree, with only the cuts that it needs.

use std::cell::OnceCell;

use lha_checker::steps::{Duty, Move, Node, Strategy};

use super::super::builder::Builder;
use super::super::modes::Mode;
use super::graph::LOST;
use super::solved::Solved;
use super::tiles::{Outlook, Tiles};

/// The rank of a tile, and the acts that are permitted in it.
type Verdict = Option<(u32, Vec<usize>)>;

impl Solved {
    pub fn strategy(&self, tiles: &Tiles<'_>) -> Strategy {
        Writer { tiles, ranks: &self.ranks }.strategy()
    }
}

struct Writer<'a> {
    tiles: &'a Tiles<'a>,
    ranks: &'a [Vec<u32>],
}

impl Writer<'_> {
    /// It has a phase for each memory and each goal that can be due.
    fn strategy(&self) -> Strategy {
        let (Tiles { scene, modes, all, bounds, .. }, goals) = (self.tiles, self.ranks.len());
        let (mut builder, mut phases) = (Builder::default(), vec![Vec::new(); modes.memories.len() * goals]);
        let outlooks: Vec<OnceCell<Vec<Outlook>>> = all.iter().map(|_| OnceCell::new()).collect();
        for (due, class) in (0..goals).flat_map(|due| (0..modes.classes.len()).map(move |class| (due, class))) {
            let verdicts = self.verdicts(class, due, &outlooks);
            for mode in modes.modes.iter().filter(|mode| mode.class == class) {
                let root = self.tree(&mut builder, &verdicts, 0, mode, due);
                let states = bounds.meet(&modes.memories[mode.memory]).into();
                phases[mode.memory * goals + due].push(builder.station(mode.location, due, states, root));
            }
        }
        builder.finish(&scene.board, phases)
    }

    /// For each tile that need not be cut for a class, its verdict. Two halves are one again if that changes nothing.
    fn verdicts(&self, class: usize, due: usize, outlooks: &[OnceCell<Vec<Outlook>>]) -> Vec<Option<Verdict>> {
        let (tiles, mut verdicts) = (self.tiles, vec![None::<Verdict>; self.tiles.all.len()]);
        for (number, tile) in tiles.all.iter().enumerate().rev() {
            verdicts[number] = match tile.cut {
                None => {
                    let rank = Some(self.ranks[due][tiles.position(number, class)]).filter(|&rank| rank != LOST);
                    Some(rank.map(|rank| (rank, self.permitted(&tile.outlooks, class, due, rank))))
                }
                Some((.., below)) if verdicts[below] == verdicts[below + 1] => {
                    verdicts[below].clone().filter(|verdict| {
                        verdict.as_ref().is_none_or(|(rank, acts)| {
                            let is_in_goal =
                                self.duty(due, *rank).visits.is_none_or(|goal| tiles.is_in_goal(number, class, goal));
                            is_in_goal
                                && *acts
                                    == self.permitted(
                                        outlooks[number].get_or_init(|| tiles.outlooks_now(number)),
                                        class,
                                        due,
                                        *rank,
                                    )
                        })
                    })
                }
                Some(_) => None,
            };
        }
        verdicts
    }

    fn duty(&self, due: usize, rank: u32) -> Duty {
        Duty::new(self.tiles.scene.board.plant.objective(), self.ranks.len(), due, rank as usize)
    }

    fn permitted(&self, outlooks: &[Outlook], class: usize, due: usize, rank: u32) -> Vec<usize> {
        let duty = self.duty(due, rank);
        let bound = duty.next_below.map_or(LOST, |bound| bound as u32);
        let is_good = |&act: &usize| {
            outlooks[act].is_sure
                && (outlooks[act].settles || !duty.settles)
                && self.tiles.targets(&outlooks[act]).all(|target| self.ranks[duty.next_goal][target] < bound)
        };
        self.tiles.acts[class].iter().copied().filter(|_| !duty.ends).filter(is_good).collect()
    }

    fn tree(&self, builder: &mut Builder, verdicts: &[Option<Verdict>], tile: usize, mode: &Mode, due: usize) -> usize {
        let node = match (&verdicts[tile], self.tiles.all[tile].cut) {
            (Some(Some((rank, acts))), _) => {
                let mut moves: Vec<Move> = Vec::new();
                for &(act, label) in mode.acts.iter().filter(|(act, _)| acts.contains(act)) {
                    let act = &self.tiles.modes.acts[act];
                    let next = act.next_memory * self.ranks.len() + self.duty(due, *rank).next_goal;
                    moves.extend(
                        Some(Move { label, ticks: act.ticks, next })
                            .filter(|_| moves.iter().all(|it| it.label != label)),
                    );
                }
                Node::Leaf(*rank as usize, moves)
            }
            (None, Some((variable, value, below))) => {
                Node::Cut(variable, value, [below, below + 1].map(|half| self.tree(builder, verdicts, half, mode, due)))
            }
            _ => Node::Outside,
        };
        builder.node(node)
    }
}
