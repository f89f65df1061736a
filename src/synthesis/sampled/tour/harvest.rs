//! From the stops that have won to a small strategy.

use lha_checker::steps::{Cuboid, Move, Node, Strategy};
use rustc_hash::FxHashMap;

use super::super::builder::{Builder, Numbered};
use super::{Choice, Stage, Tour};

impl Tour<'_> {
    pub(super) fn strategy(&self, starts: &[usize]) -> Strategy {
        let ranks = self.ranks(starts);
        let widest = self.widest(&ranks);
        let mut harvest =
            Harvest { tour: self, ranks, widest, builder: Builder::default(), phases: Numbered::default() };
        harvest.phase(starts);
        let (mut stations, mut phases) = (FxHashMap::default(), Vec::new());
        while let Some(stops) = harvest.phases.values.get(phases.len()).cloned() {
            let station = |number: usize| {
                *stations.entry(number).or_insert_with(|| {
                    let (root, stop) = (harvest.tree(number), &self.stops[number]);
                    harvest.builder.station(stop.stage.location, stop.stage.goal, stop.states.clone().into(), root)
                })
            };
            phases.push(stops.into_iter().map(station).collect());
        }
        harvest.builder.finish(&self.scene.board, phases)
    }

    /// For each stop that a play can get to, the most decisions until the goal that is due is met.
    fn ranks(&self, starts: &[usize]) -> FxHashMap<usize, usize> {
        let (mut ranks, mut open) = (FxHashMap::default(), starts.to_vec());
        let mut later = Vec::new();
        while let Some(&number) = open.last() {
            let stop = &self.stops[number];
            let (choice, next) = stop.choice().zip(stop.next.as_ref()).expect("each stop in use has a choice");
            let counted = if self.must_progress(stop.stage, choice) { &next[..] } else { &[] };
            if let Some(unranked) = counted.iter().find(|it| !ranks.contains_key(*it)) {
                open.push(*unranked);
                continue;
            }
            let step = usize::from(matches!(choice, Choice::Order { .. }) && self.must_progress(stop.stage, choice));
            ranks.insert(number, step + counted.iter().map(|it| ranks[it]).max().unwrap_or(0));
            later.extend(next);
            open.pop();
            while let Some(number) = later.pop_if(|_| open.is_empty()) {
                open.extend(Some(number).filter(|number| !ranks.contains_key(number)));
            }
        }
        ranks
    }

    /// For each of those, one that holds it and is no further from the goal, and that no other such holds.
    fn widest(&self, ranks: &FxHashMap<usize, usize>) -> FxHashMap<usize, usize> {
        let mut by_stage: FxHashMap<Stage, Vec<usize>> = FxHashMap::default();
        ranks.keys().for_each(|&number| by_stage.entry(self.stops[number].stage).or_default().push(number));
        let mut widest = FxHashMap::default();
        for mut stops in by_stage.into_values() {
            let size = |number: usize| {
                self.stops[number].states.iter().map(|it| i128::from(it.high) - i128::from(it.low)).sum::<i128>()
            };
            stops.sort_by_cached_key(|&number| (-size(number), ranks[&number], number));
            let mut kept: Vec<usize> = Vec::new();
            for number in stops {
                let holds = |other: &usize| {
                    ranks[other] <= ranks[&number] && self.stops[*other].states.holds(&self.stops[number].states)
                };
                let cover = kept.iter().copied().find(holds);
                kept.extend(cover.is_none().then_some(number));
                widest.insert(number, cover.unwrap_or(number));
            }
        }
        widest
    }
}

struct Harvest<'a> {
    tour: &'a Tour<'a>,
    ranks: FxHashMap<usize, usize>,
    widest: FxHashMap<usize, usize>,
    builder: Builder,
    /// The stops of each.
    phases: Numbered<Vec<usize>>,
}

impl Harvest<'_> {
    fn phase(&mut self, stops: &[usize]) -> usize {
        let mut stops: Vec<usize> = stops.iter().map(|stop| self.widest[stop]).collect();
        stops.sort_unstable();
        self.phases.number(stops)
    }

    /// With safety, the stops that another choice leads to, if they have all won.
    fn also_winning(&self, number: usize, choice: Choice) -> Option<Vec<usize>> {
        let (tour, stop) = (self.tour, &self.tour.stops[number]);
        let targets = tour
            .scene
            .board
            .plant
            .objective()
            .is_safety()
            .then(|| tour.guide.targets(stop.stage, &stop.states, choice))??;
        let cover = |(stage, states): (Stage, Cuboid)| {
            let mut stops = tour.shelves.get(&stage)?.open.iter().copied();
            stops.find(|it| self.widest.contains_key(it) && tour.stops[*it].states.holds(&states))
        };
        targets.into_iter().map(cover).collect()
    }

    fn tree(&mut self, number: usize) -> usize {
        let stop = &self.tour.stops[number];
        let (choice, next) = stop.choice().zip(stop.next.as_ref()).expect("each stop in use has a choice");
        let node = match choice {
            Choice::Settle => return self.tree(next[0]),
            Choice::Arrive => Node::Leaf(0, Vec::new()),
            Choice::Cut { variable, value } => Node::Cut(variable, value, [self.tree(next[0]), self.tree(next[1])]),
            Choice::Order { position, ticks, .. } => {
                let orders = &self.tour.scene.board.plant.sites[stop.stage.location].orders;
                let mut moves = vec![Move { label: orders[position].label, ticks, next: self.phase(next) }];
                for (other, order) in orders.iter().enumerate().filter(|(other, _)| *other != position) {
                    let next = self.also_winning(number, Choice::Order { position: other, ticks, visits: false });
                    moves.extend(next.map(|next| Move { label: order.label, ticks, next: self.phase(&next) }));
                }
                Node::Leaf(self.ranks[&number], moves)
            }
        };
        self.builder.node(node)
    }
}
