//! What can be done at a stop, and what to try first.

use std::collections::VecDeque;

use lha_checker::steps::{Cuboid, Span};
use lha_model::steps::Site;

use super::super::board::{Form, Test};
use super::super::scene::{Scene, round_middle, round_step};
use super::Stage;
use crate::model::Objective;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The states are in the goal that ends the play.
    Arrive,
    /// They are in the goal, and are to stay there.
    Settle,
    /// The order at a position of the location. If it `visits`, the next goal falls due.
    Order { position: usize, ticks: u32, visits: bool },
    /// Another choice for the readings below a value than for the others.
    Cut { variable: usize, value: i64 },
}

pub struct Guide<'a> {
    scene: &'a Scene,
    rests: &'a [u32],
    /// The grid of each coordinate.
    steps: Vec<i64>,
    /// For each goal and location, the fewest jumps to a location that has some of it, and that location.
    nearest: Vec<Vec<Option<(usize, usize)>>>,
}

impl<'a> Guide<'a> {
    pub fn new(scene: &'a Scene, rests: &'a [u32], fineness: i64) -> Self {
        let steps = scene.extent.iter().map(|span| round_step(span.width() / fineness)).collect();
        let nearest = (0..scene.board.plant.game.goals().len()).map(|goal| nearest(scene, goal)).collect();
        Self { scene, rests, steps, nearest }
    }

    /// A cuboid around some states that others are likely to share.
    pub fn generalised(&self, location: usize, states: &Cuboid) -> Cuboid {
        let (scene, room) = (self.scene, self.scene.board.room(location));
        let rounded = |(at, span): (usize, &Span)| {
            let is_exact = scene.need(at).is_known || span.width() == 0 && !scene.board.frame.domain[at].is_bounded();
            let step = if is_exact { 1 } else { self.steps[at] };
            let low = span.least().map(|low| low.div_euclid(step) * step);
            Span::from([low, span.greatest().map(|high| -(-high).div_euclid(step) * step)])
        };
        let wide = scene.needs.widened(&states.iter().enumerate().map(rounded).collect());
        let within = room.kept[0].clip(wide.meet(&scene.board.frame.domain)).and_then(|it| room.invariant.clip(it));
        within.map_or_else(|| states.clone(), |within| within.hull(states))
    }

    /// The stages and states that a choice leads to. `None` if it is not safe.
    pub fn targets(&self, stage: Stage, states: &Cuboid, choice: Choice) -> Option<Vec<(Stage, Cuboid)>> {
        let board = &self.scene.board;
        Some(match choice {
            Choice::Arrive => Vec::new(),
            Choice::Settle => vec![(Stage { is_settled: true, ..stage }, states.clone())],
            Choice::Cut { variable, value } => {
                let halves = Cuboid::all(states.len()).halves(variable, value);
                halves.map(|half| (stage, states.meet(&half.blurred(&board.tolerances)))).into()
            }
            Choice::Order { position, ticks, visits } => {
                let goal = if visits { (stage.goal + 1) % self.nearest.len() } else { stage.goal };
                let landings =
                    board.landings(&board.plant.sites[stage.location].orders[position], states, stage.wait(ticks))?;
                let target = |(location, states): (usize, Cuboid)| {
                    let wide = self.generalised(location, &states);
                    let in_goal = stage.is_settled.then(|| board.room(location).goals[0].clip(wide.clone())).flatten();
                    (Stage { location, goal, ..stage }, in_goal.map_or(wide, |it| it.hull(&states)))
                };
                landings.into_iter().map(target).collect()
            }
        })
    }

    /// The choices that are safe at first sight, the most promising last.
    pub fn choices(&self, stage: Stage, states: &Cuboid, is_known: &dyn Fn(Stage, &Cuboid) -> bool) -> Vec<Choice> {
        let (plant, room) = (&self.scene.board.plant, self.scene.board.room(stage.location));
        let is_in_goal = room.goals.get(stage.goal).is_some_and(|goal| goal.must(states));
        if is_in_goal && plant.objective().ends_in_goal() {
            return vec![Choice::Arrive];
        }
        let visits = is_in_goal && plant.objective().revisits();
        let pursues = !plant.objective().is_safety() && !stage.is_settled;
        let mut scored = Vec::new();
        for position in 0..plant.sites[stage.location].orders.len() {
            for &ticks in self.rests {
                let choice = Choice::Order { position, ticks, visits };
                let Some(targets) = self.targets(stage, states, choice) else { continue };
                let cost = |(stage, states): &(Stage, Cuboid)| {
                    if pursues { self.distance(*stage, states) } else { self.risk(*stage, states) }
                };
                let is_new = pursues || !targets.iter().all(|(stage, states)| is_known(*stage, states));
                scored.push((is_new, targets.iter().map(cost).fold(0.0, f64::max), position, choice));
            }
        }
        // Where nothing brings the goal nearer, whatever can be done is more likely to help than waiting.
        let here = if pursues { self.distance(stage, states) } else { 0.0 };
        let is_level = pursues && !visits && scored.iter().all(|it| it.1 >= here);
        scored.sort_by(|a, b| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(((a.2 == 0) && is_level).cmp(&((b.2 == 0) && is_level)))
        });

        let mut choices: Vec<Choice> = scored.into_iter().map(|it| it.3).collect();
        let enabling = self.enabling_cut(stage, states, pursues);
        match enabling.filter(|_| is_level) {
            Some(cut) => choices.insert(
                choices.iter().position(|it| matches!(it, Choice::Order { position: 0, .. })).unwrap_or(0),
                cut,
            ),
            None => choices.extend(enabling.or_else(|| self.halving_cut(states))),
        }
        choices.extend(self.halving_cut(states).filter(|_| is_level && enabling.is_some()));
        choices.reverse();
        choices.extend((is_in_goal && pursues && plant.objective() == Objective::Stay).then_some(Choice::Settle));
        choices
    }

    /// Whether a cut leaves less on both sides.
    fn is_useful(&self, states: &Cuboid, variable: usize, value: i64) -> bool {
        let (span, tolerance) = (states[variable], self.scene.board.tolerances[variable]);
        self.scene.need(variable).is_two_sided() && span.low < value - tolerance && value + tolerance < span.high
    }

    /// A cut after which one half is nearer to being sure of a guard or the goal.
    fn enabling_cut(&self, stage: Stage, states: &Cuboid, pursues: bool) -> Option<Choice> {
        let board = &self.scene.board;
        let edges = board.plant.sites[stage.location].orders.iter().flat_map(|order| &order.edges);
        let goal = board.room(stage.location).goals.get(stage.goal).filter(|_| pursues);
        let tests = goal.into_iter().chain(edges.map(|&edge| &board.hop(edge).guard));
        let atoms = tests.filter(|test| test.may(states) && !test.must(states)).flat_map(Test::atoms);
        atoms.into_iter().find_map(|(form, is_strict)| {
            let ((variable, is_upward), offset) = form.coordinate().zip(form.offset.least())?;
            let margin = board.tolerances[variable] + i64::from(is_strict) - offset;
            let value = if is_upward { margin } else { -margin };
            self.is_useful(states, variable, value).then_some(Choice::Cut { variable, value })
        })
    }

    fn halving_cut(&self, states: &Cuboid) -> Option<Choice> {
        let scene = self.scene;
        let span = |at: usize| states[at].meet(scene.extent[at]);
        let is_wide = |&at: &usize| {
            span(at).width() > 3 * scene.board.tolerances[at] + self.steps[at].max(scene.drift[at] as i64 / 8)
        };
        let wide = scene
            .measured
            .iter()
            .copied()
            .filter(is_wide)
            .filter(|&at| self.is_useful(states, at, round_middle(span(at))));
        let share = |at: usize| span(at).width() as f64 / scene.extent[at].width() as f64;
        let variable = wide.max_by(|&a, &b| share(a).total_cmp(&share(b)))?;
        Some(Choice::Cut { variable, value: round_middle(span(variable)) })
    }

    /// How near some states come to the borders of what they must keep to.
    fn risk(&self, stage: Stage, states: &Cuboid) -> f64 {
        let kept = &self.scene.board.room(stage.location).kept[usize::from(stage.is_settled)];
        let nearness = |(form, _): (&Form, bool)| {
            let room = form.over(&self.scene.extent).high.max(1) as f64;
            (1.0 - form.over(states).low as f64 / room).clamp(0.0, 1.0).powi(4)
        };
        kept.atoms().into_iter().map(nearness).sum()
    }

    /// How far the worst of some states are from the goal that is due.
    fn distance(&self, stage: Stage, states: &Cuboid) -> f64 {
        let Some((jumps, location)) = self.nearest[stage.goal][stage.location] else { return f64::MAX };
        let gap = self.gap(&self.scene.board.room(location).goals[stage.goal], states);
        if gap > 0.0 { 1.0 + gap } else { 1.0 - 1.0 / (1 + jumps) as f64 }
    }

    fn gap(&self, test: &Test, states: &Cuboid) -> f64 {
        match test {
            Test::Atom { form, is_strict } => {
                let lack = i64::from(*is_strict) - form.over(states).low;
                (lack.max(0) as f64 / form.over(&self.scene.extent).width().max(1) as f64).min(4.0)
            }
            Test::All(tests) => tests.iter().map(|test| self.gap(test, states)).sum(),
            Test::Any(tests) => tests.iter().map(|test| self.gap(test, states)).fold(f64::from(u16::MAX), f64::min),
        }
    }
}

fn nearest(scene: &Scene, goal: usize) -> Vec<Option<(usize, usize)>> {
    let plant = &scene.board.plant;
    let mut sources = vec![Vec::new(); plant.sites.len()];
    plant.game.automaton().edges().iter().for_each(|edge| sources[edge.target()].push(edge.source()));
    let own = |(location, site): (usize, &Site)| (site.goals[goal].as_truth() != Some(false)).then_some((0, location));
    let mut nearest: Vec<Option<(usize, usize)>> = plant.sites.iter().enumerate().map(own).collect();
    let mut queue: VecDeque<usize> = (0..nearest.len()).filter(|&at| nearest[at].is_some()).collect();
    while let Some(location) = queue.pop_front() {
        for &source in &sources[location] {
            if nearest[source].is_none() {
                nearest[source] = nearest[location].map(|(jumps, end)| (jumps + 1, end));
                queue.push_back(source);
            }
        }
    }
    nearest
}
