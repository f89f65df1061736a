//! A search from the initial states, for a controller that remembers what it knows.
//!
//! A *stop* is a cuboid of true states. From each, it tries the orders in turn, the most promising first, and only then
//! looks at a reading to halve the cuboid. A cuboid within a known stop is that stop, and one around a lost stop is lost.
//! Errors of readings do not add up this way, and variables that need no decision are never cut.

mod choices;
mod harvest;
mod stage;

use lha_checker::steps::{Cuboid, Strategy};
use rustc_hash::{FxHashMap, FxHashSet};

use self::choices::{Choice, Guide};
use self::stage::Stage;
use super::scene::{Finding, Scene};
use crate::synthesis::meter::{Meter, Pause};

/// The search gives up at so many stops, for the sake of memory.
const MOST_STOPS: usize = 1 << 20;

struct Stop {
    stage: Stage,
    states: Cuboid,
    /// What is left to try, the next last. `None` until it is looked at.
    choices: Option<Vec<Choice>>,
    /// The stops that its present choice leads to. `None` while it has none.
    next: Option<Vec<usize>>,
    is_lost: bool,
    /// Stops whose choice leads here, or once did.
    sources: Vec<usize>,
    /// How many choices of stops in use lead here.
    uses: usize,
}

impl Stop {
    fn choice(&self) -> Option<Choice> {
        self.choices.as_ref()?.last().copied()
    }
}

/// The stops of one stage.
#[derive(Default)]
struct Shelf {
    open: Vec<usize>,
    /// The least of those that are lost.
    lost: Vec<Cuboid>,
}

struct Tour<'a> {
    scene: &'a Scene,
    guide: Guide<'a>,
    stops: Vec<Stop>,
    shelves: FxHashMap<Stage, Shelf>,
    /// Stops that may need a choice.
    pending: Vec<usize>,
    meter: &'a Meter<'a>,
}

/// A strategy whose decisions are some rests apart, and whose cuboids lie on a grid of about so many steps a side.
pub(super) fn search(scene: &Scene, rests: &[u32], fineness: i64, meter: &Meter<'_>) -> Finding<Strategy> {
    let guide = Guide::new(scene, rests, fineness);
    let mut tour = Tour { scene, guide, stops: Vec::new(), shelves: FxHashMap::default(), pending: Vec::new(), meter };
    let mut starts = Vec::new();
    for (location, states) in &scene.starts.cuboids {
        let states = tour.guide.generalised(*location, states);
        starts.push(tour.add(Stage { location: *location, goal: 0, is_settled: false }, states));
    }
    tour.take_up(&starts);
    while let Some(stop) = tour.pending.pop() {
        if tour.stops[stop].uses > 0 && tour.stops[stop].next.is_none() && !tour.stops[stop].is_lost {
            tour.decide(stop)?;
        }
        if starts.iter().any(|&start| tour.stops[start].is_lost) || tour.stops.len() > MOST_STOPS {
            return Ok(None);
        }
    }
    Ok(Some(tour.strategy(&starts)))
}

impl Tour<'_> {
    fn add(&mut self, stage: Stage, states: Cuboid) -> usize {
        self.shelves.entry(stage).or_default().open.push(self.stops.len());
        self.stops.push(Stop {
            stage,
            states,
            choices: None,
            next: None,
            is_lost: false,
            sources: Vec::new(),
            uses: 0,
        });
        self.stops.len() - 1
    }

    /// Counts one more use of some stops. The first of them is decided first.
    fn take_up(&mut self, stops: &[usize]) {
        let mut open = stops.to_vec();
        while let Some(number) = open.pop() {
            let stop = &mut self.stops[number];
            stop.uses += 1;
            match &stop.next {
                None => self.pending.push(number),
                Some(next) if stop.uses == 1 => open.extend(next),
                Some(_) => {}
            }
        }
    }

    /// Takes back a stop's choice, so that what only it led to is no longer explored.
    fn reopen(&mut self, number: usize) {
        let next = self.stops[number].next.take().unwrap_or_default();
        let mut open = if self.stops[number].uses > 0 { next } else { Vec::new() };
        while let Some(number) = open.pop() {
            let stop = &mut self.stops[number];
            stop.uses -= 1;
            open.extend(stop.next.iter().flatten().filter(|_| stop.uses == 0));
        }
        self.pending.push(number);
    }

    /// Gives a stop its next choice that is not known to fail, or loses it.
    fn decide(&mut self, number: usize) -> Result<(), Pause> {
        if self.stops[number].choices.is_none() {
            let (stop, is_known) =
                (&self.stops[number], |stage: Stage, states: &Cuboid| self.cover(stage, states, None).is_some());
            let is_lost = self.is_lost(stop.stage, &stop.states);
            let choices = if is_lost { Vec::new() } else { self.guide.choices(stop.stage, &stop.states, &is_known) };
            self.meter.charge(self.scene.cost * (2 + choices.len()))?;
            self.stops[number].choices = Some(choices);
        }
        while let Some(choice) = self.stops[number].choice() {
            if let Some(next) = self.follow(number, choice)? {
                next.iter().for_each(|&it| self.stops[it].sources.push(number));
                self.stops[number].next = Some(next.clone());
                self.take_up(&next);
                return Ok(());
            }
            self.stops[number].choices.as_mut().and_then(Vec::pop);
        }
        self.lose(number);
        Ok(())
    }

    fn lose(&mut self, number: usize) {
        let stop = &mut self.stops[number];
        stop.is_lost = true;
        let shelf = self.shelves.entry(stop.stage).or_default();
        shelf.open.retain(|&it| it != number);
        if !shelf.lost.iter().any(|lost| stop.states.holds(lost)) {
            shelf.lost.retain(|lost| !lost.holds(&stop.states));
            shelf.lost.push(stop.states.clone());
        }
        for source in std::mem::take(&mut stop.sources) {
            if self.stops[source].next.as_ref().is_some_and(|next| next.contains(&number)) {
                self.reopen(source);
            }
        }
    }

    fn is_lost(&self, stage: Stage, states: &Cuboid) -> bool {
        self.shelves.get(&stage).is_some_and(|shelf| shelf.lost.iter().any(|lost| states.holds(lost)))
    }

    /// A stop that holds some states, and is not among some. One that is in use is best.
    fn cover(&self, stage: Stage, states: &Cuboid, barred: Option<&FxHashSet<usize>>) -> Option<usize> {
        let open = self.shelves.get(&stage)?.open.iter().copied();
        let covers =
            open.filter(|&it| self.stops[it].states.holds(states) && barred.is_none_or(|all| !all.contains(&it)));
        covers.min_by_key(|&it| self.stops[it].uses == 0)
    }

    /// The stops that a choice leads to. `None` if it fails.
    fn follow(&mut self, number: usize, choice: Choice) -> Result<Option<Vec<usize>>, Pause> {
        let stop = &self.stops[number];
        let Some(targets) = self.guide.targets(stop.stage, &stop.states, choice) else { return Ok(None) };
        let barred = self.must_progress(stop.stage, choice).then(|| self.ancestors(number));
        let shelved: usize =
            targets.iter().filter_map(|it| self.shelves.get(&it.0)).map(|it| it.open.len() + it.lost.len()).sum();
        self.meter
            .charge(self.scene.cost * targets.len() + 8 * shelved + 20 * barred.as_ref().map_or(0, FxHashSet::len))?;

        let is_no_better = |(stage, states): &(Stage, Cuboid)| {
            let mut earlier = barred.iter().flatten().map(|&it| &self.stops[it]);
            self.is_lost(*stage, states) || earlier.any(|it| it.stage == *stage && states.holds(&it.states))
        };
        if targets.iter().any(is_no_better) {
            return Ok(None);
        }
        let stop_for =
            |(stage, states)| self.cover(stage, &states, barred.as_ref()).unwrap_or_else(|| self.add(stage, states));
        Ok(Some(targets.into_iter().map(stop_for).collect()))
    }

    /// Whether a choice may not be part of a cycle of such choices.
    fn must_progress(&self, stage: Stage, choice: Choice) -> bool {
        match choice {
            Choice::Order { visits, .. } => {
                !(visits || stage.is_settled || self.scene.board.plant.objective().is_safety())
            }
            Choice::Cut { .. } => true,
            Choice::Arrive | Choice::Settle => false,
        }
    }

    /// A stop, and those from which such choices lead to it.
    fn ancestors(&self, number: usize) -> FxHashSet<usize> {
        let (mut all, mut open) = (FxHashSet::from_iter([number]), vec![number]);
        while let Some(target) = open.pop() {
            for &source in &self.stops[target].sources {
                let stop = &self.stops[source];
                let leads_there = stop.next.as_ref().is_some_and(|next| next.contains(&target));
                if leads_there
                    && stop.choice().is_some_and(|it| self.must_progress(stop.stage, it))
                    && all.insert(source)
                {
                    open.push(source);
                }
            }
        }
        all
    }
}
