//! Reach games: the won states grow from the goal.
//!
//! For the least deadline the time left is a variable that starts anywhere, so one run decides all deadlines.

use nnc_polyhedra::{BigRational, Optimum, Polyhedron, Variable};

use super::Role;
use super::attractor::Attractor;
use super::pursuit::{Finish, Pursuit};
use crate::geometry::States;
use crate::synthesis::{LeastDeadline, Outcome};

impl<'a, P: Polyhedron> Pursuit<'a, P> {
    /// An attractor that has won the goal.
    fn attractor_of_goal(&mut self) -> Attractor<'a, P> {
        let mut attractor = self.resumed_attractor();
        if attractor.layers.is_empty() {
            attractor.grant(&self.arena.plant().states(&self.arena.game().goals()[0]), Role::Goal);
        }
        attractor
    }

    pub(crate) fn reach(&mut self) -> Outcome<P> {
        let options = self.options;
        if let Some((slack, clock)) = options.slack.as_ref().zip(self.arena.game().provenance().deadline_clock()) {
            return for_least_deadline(self, Variable(clock), slack);
        }
        let mut attractor = self.attractor_of_goal();
        let end = self.converge(&mut attractor).err().unwrap_or(Finish::Fixpoint);
        self.grown(attractor, end)
    }
}

/// The deadlines that every initial state is known to meet.
fn met<P: Polyhedron>(attractor: &Attractor<'_, P>, initial: &States<P>, clock: Variable) -> Option<LeastDeadline> {
    let mut latest_miss = (BigRational::default(), false);
    for (won, region) in attractor.won.iter().zip(initial.regions()) {
        for missing in region.pieces().iter().flat_map(|piece| won.outside(piece).flatten()) {
            let Optimum::Finite { value, attained } = missing.maximize(&clock.into()) else { return None };
            latest_miss = latest_miss.max((value, attained));
        }
    }
    Some(LeastDeadline { bound: Some(latest_miss.0), is_attained: !latest_miss.1, is_exact: false })
}

/// Solves a game whose `clock` holds the time left. With a bound, the result is about the states that have no more
/// time left than [its deadline](LeastDeadline::deadline).
fn for_least_deadline<P: Polyhedron>(run: &mut Pursuit<'_, P>, clock: Variable, slack: &BigRational) -> Outcome<P> {
    // Some initial states are meant to lose: those with too little time.
    run.next_doubt = None;
    let mut attractor = run.attractor_of_goal();
    let mut best = LeastDeadline::NONE;
    let end = loop {
        if let Some(better) = met(&attractor, &run.initial, clock).filter(|better| *better != best)
            && let Some(bound) = &better.bound
        {
            // Longer deadlines are decided, and there may be no end to the states that only they win.
            let cap = clock.at_most(bound + slack);
            attractor.confine(&cap);
            run.initial =
                run.initial.regions().iter().map(|region| region.constrain(std::slice::from_ref(&cap))).collect();
            best = better;
        }
        if attractor.is_done() {
            break Finish::Fixpoint;
        }
        if let Err(end) = run.sweep(&mut attractor) {
            break end;
        }
        run.save_layers_if_due(&attractor.layers);
    };
    if let Some(deadline) = best.deadline(slack) {
        run.confine(&clock.at_most(&deadline), &clock.equals(&deadline));
    }
    let outcome = run.grown(attractor, end);
    Outcome { least_deadline: Some(LeastDeadline { is_exact: outcome.stop.is_none(), ..best }), ..outcome }
}
