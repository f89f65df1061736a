//! Games on a finite graph. A position has options, and an option leads to some positions.

use std::collections::VecDeque;

use crate::model::Objective;

pub const LOST: u32 = u32::MAX;

/// Who picks among the positions that an option leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Luck {
    /// The environment. What is won so is won.
    Bad,
    /// The controller. What is lost even so is hardly worth a closer look.
    Good,
}

#[derive(Default)]
pub struct Graph {
    /// For each option, its position and whether it keeps to the goal.
    options: Vec<(u32, bool)>,
    /// For each option, how many of its positions must be good for it to be good, and how many it has.
    counts: Vec<[u32; 2]>,
    /// Each position with an option that leads to it, until they are sorted by `firsts`.
    arcs: Vec<(u32, u32)>,
    firsts: Vec<u32>,
    /// For each goal and position, whether that is in the goal.
    pub goals: Vec<Vec<bool>>,
}

impl Graph {
    pub fn add(&mut self, owner: usize, settles: bool, targets: impl Iterator<Item = usize>, luck: Luck) {
        let (option, before) = (self.options.len() as u32, self.arcs.len());
        self.arcs.extend(targets.map(|target| (target as u32, option)));
        let count = (self.arcs.len() - before) as u32;
        self.options.push((owner as u32, settles));
        self.counts.push([if luck == Luck::Bad { count } else { count.min(1) }, count]);
    }

    /// Makes it ready to be solved, for so many positions.
    pub fn close(&mut self, positions: usize) {
        self.firsts = vec![0; positions + 1];
        self.arcs.iter().for_each(|&(target, _)| self.firsts[target as usize] += 1);
        (0..positions).for_each(|at| self.firsts[at + 1] += self.firsts[at]);
        let mut sorted = vec![(0, 0); self.arcs.len()];
        for &arc in &self.arcs {
            self.firsts[arc.0 as usize] -= 1;
            sorted[self.firsts[arc.0 as usize] as usize] = arc;
        }
        self.arcs = sorted;
    }

    fn positions(&self) -> usize {
        self.firsts.len() - 1
    }

    fn options_into(&self, position: usize) -> impl Iterator<Item = usize> {
        self.arcs[self.firsts[position] as usize..self.firsts[position + 1] as usize].iter().map(|arc| arc.1 as usize)
    }

    /// For each goal that can be due, the rank of each position. It is 0 where the goal is met, and for all that are safe.
    pub fn ranks(&self, objective: Objective) -> Vec<Vec<u32>> {
        match objective {
            Objective::Safety => {
                vec![self.lasting(false).into_iter().map(|lasts| if lasts { 0 } else { LOST }).collect()]
            }
            Objective::Reach => vec![self.attracted(&self.goals[0])],
            Objective::Stay => vec![self.attracted(&self.lasting(true))],
            Objective::Recur => self.recurring(),
        }
    }

    /// The positions from which the play can go on for ever, if need be by options that keep to the goal.
    fn lasting(&self, must_settle: bool) -> Vec<bool> {
        let mut spare: Vec<i64> = self.counts.iter().map(|[needed, count]| i64::from(count - needed)).collect();
        let mut open_options = vec![0u32; self.positions()];
        for (spare, &(owner, settles)) in spare.iter_mut().zip(&self.options) {
            if settles || !must_settle { open_options[owner as usize] += 1 } else { *spare = -1 }
        }
        let mut dead: Vec<usize> = (0..self.positions()).filter(|&at| open_options[at] == 0).collect();
        while let Some(position) = dead.pop() {
            for option in self.options_into(position) {
                spare[option] -= 1;
                let owner = self.options[option].0 as usize;
                if spare[option] == -1 {
                    open_options[owner] -= 1;
                    dead.extend((open_options[owner] == 0).then_some(owner));
                }
            }
        }
        open_options.into_iter().map(|count| count > 0).collect()
    }

    /// In how many moves each position gets to one of some.
    fn attracted(&self, targets: &[bool]) -> Vec<u32> {
        let mut ranks: Vec<u32> = targets.iter().map(|&is_target| if is_target { 0 } else { LOST }).collect();
        let mut missing: Vec<i64> = self.counts.iter().map(|[needed, _]| i64::from(*needed)).collect();
        let mut queue: VecDeque<usize> = (0..ranks.len()).filter(|&at| targets[at]).collect();
        while let Some(position) = queue.pop_front() {
            for option in self.options_into(position) {
                missing[option] -= 1;
                let owner = self.options[option].0 as usize;
                if missing[option] == 0 && ranks[owner] == LOST {
                    ranks[owner] = ranks[position] + 1;
                    queue.push_back(owner);
                }
            }
        }
        ranks
    }

    /// A visit counts where some option leads on to positions that can get to the next goal.
    fn recurring(&self) -> Vec<Vec<u32>> {
        let mut all = vec![vec![0; self.positions()]; self.goals.len()];
        loop {
            let before = all.clone();
            for due in (0..all.len()).rev() {
                let (mut good, next) = (vec![0; self.options.len()], &all[(due + 1) % all.len()]);
                (0..next.len())
                    .filter(|&at| next[at] != LOST)
                    .flat_map(|at| self.options_into(at))
                    .for_each(|it| good[it] += 1);
                let mut visits = vec![false; self.positions()];
                for (option, &(owner, _)) in self.options.iter().enumerate() {
                    visits[owner as usize] |= good[option] >= self.counts[option][0] && self.goals[due][owner as usize];
                }
                all[due] = self.attracted(&visits);
            }
            if all == before {
                return all;
            }
        }
    }
}
