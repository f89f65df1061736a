//! The discrete part of a game: the locations, each with the values that follow from the commands.

use lha_checker::steps::{Cuboid, Span};
use lha_model::steps::Order;
use rustc_hash::FxHashMap;

use super::board::Wait;
use super::builder::Numbered;
use super::scene::Scene;

/// A search that treats each mode on its own gives up beyond so many.
const MOST_MODES: usize = 1024;

pub(super) struct Modes {
    /// The known values, as cuboids that leave the other coordinates free. The first is that of the start.
    pub memories: Vec<Cuboid>,
    pub modes: Vec<Mode>,
    pub acts: Vec<Act>,
    /// For each class, its first mode. The modes of a class have the same acts and the same goals.
    pub classes: Vec<usize>,
    numbers: FxHashMap<(usize, usize), usize>,
}

pub(super) struct Mode {
    pub location: usize,
    pub memory: usize,
    /// Each act that may be enabled, with its label here. Those that give no command come first.
    pub acts: Vec<(usize, usize)>,
    pub class: usize,
}

/// An order and a rest, from some known values. Locations share an act where it does the same.
pub(super) struct Act {
    /// One of those locations, and the order's position there.
    pub location: usize,
    position: usize,
    pub ticks: u32,
    pub memory: usize,
    pub next_memory: usize,
}

impl Act {
    pub fn order<'a>(&self, scene: &'a Scene) -> &'a Order {
        &scene.board.plant.sites[self.location].orders[self.position]
    }

    pub fn wait(&self, settles: bool) -> Wait {
        Wait { ticks: self.ticks, settles }
    }
}

impl Modes {
    /// Those that a controller with these rests can get to. `None` if they are too many.
    pub fn new(scene: &Scene, rests: &[u32]) -> Option<Self> {
        let (board, sites) = (&scene.board, &scene.board.plant.sites);
        let (mut memories, mut places) = (Numbered::default(), Numbered::default());
        let start = scene.starts.cuboids.iter().map(|(_, cuboid)| cuboid.clone()).reduce(|all, it| all.hull(&it))?;
        let first = memories.number(known_part(scene, &start));
        scene.starts.cuboids.iter().for_each(|(location, _)| _ = places.number((*location, first)));

        let (mut modes, mut acts, mut classes) = (Vec::<Mode>::new(), Vec::new(), Vec::new());
        let (mut act_numbers, mut class_numbers) = (FxHashMap::default(), FxHashMap::default());
        while let Some(&(location, memory)) = places.values.get(modes.len()) {
            if places.values.len() > MOST_MODES {
                return None;
            }
            let mut own = Vec::new();
            for (position, order) in sites[location].orders.iter().enumerate() {
                for &ticks in rests {
                    let Some((next, locations)) = outlook(scene, order, &memories.values[memory], ticks) else {
                        continue;
                    };
                    let act =
                        *act_numbers.entry((board.kind_of(location, position), memory, ticks)).or_insert(acts.len());
                    if act == acts.len() {
                        let next_memory = memories.number(next);
                        locations.into_iter().for_each(|location| _ = places.number((location, next_memory)));
                        acts.push(Act { location, position, ticks, memory, next_memory });
                    }
                    own.push((act, order.label));
                }
            }
            let mut signature: Vec<usize> = own.iter().map(|(act, _)| *act).collect();
            signature.sort_unstable();
            signature.dedup();
            let class = *class_numbers.entry((signature, memory, &sites[location].goals)).or_insert(classes.len());
            classes.extend((class == classes.len()).then_some(modes.len()));
            modes.push(Mode { location, memory, acts: own, class });
        }
        let numbers = places.values.iter().copied().zip(0..).collect();
        Some(Self { memories: memories.values, modes, acts, classes, numbers })
    }

    pub fn class_of(&self, location: usize, memory: usize) -> Option<usize> {
        Some(self.modes[*self.numbers.get(&(location, memory))?].class)
    }

    /// The acts of a class, each once.
    pub fn acts_of(&self, class: usize) -> Vec<usize> {
        let mut acts = Numbered::default();
        self.modes[self.classes[class]].acts.iter().for_each(|(act, _)| _ = acts.number(*act));
        acts.values
    }
}

fn known_part(scene: &Scene, cuboid: &Cuboid) -> Cuboid {
    let wide = scene.needs.widened(cuboid);
    (0..wide.len()).map(|at| if scene.need(at).is_known { wide[at] } else { Span::ALL }).collect()
}

/// The known values after an order and a rest, and the locations that the plant may then be in. `None` if the order is
/// disabled, or those values are unsafe.
fn outlook(scene: &Scene, order: &Order, known: &Cuboid, ticks: u32) -> Option<(Cuboid, Vec<usize>)> {
    let (board, mut locations, mut next) = (&scene.board, Numbered::default(), None::<Cuboid>);
    for hop in order.edges.iter().map(|&edge| board.hop(edge)).filter(|hop| hop.guard.may(known)) {
        locations.number(hop.target);
        let start = hop.map.over(known);
        let end = board.sweep(hop.target, ticks).map_or(start.clone(), |sweep| sweep.end.over(&start));
        next = Some(next.map_or(end.clone(), |next| next.hull(&end)));
    }
    let mut done = 0;
    while let Some(&location) = locations.values.get(done) {
        board.plant.sites[location].jumps.iter().for_each(|&edge| _ = locations.number(board.plant.leaps[edge].target));
        done += 1;
    }
    let next = known_part(scene, &next?);
    let is_possible =
        |location: &usize| board.room(*location).kept[0].may(&next) && board.room(*location).invariant.may(&next);
    let locations: Vec<usize> = locations.values.into_iter().filter(is_possible).collect();
    (!locations.is_empty()).then_some((next, locations))
}
