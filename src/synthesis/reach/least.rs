//! The least deadline. The time left is a variable that starts anywhere, so one run decides all deadlines.

use nnc_polyhedra::{BigRational, Optimum, Polyhedron, Variable};

use super::Attractor;
use crate::geometry::States;
use crate::synthesis::goals::{End, Pursuit, Run};

/// The deadlines from some time on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bound {
    pub time: BigRational,
    /// Whether that time is one of them.
    pub is_attained: bool,
}

impl Bound {
    /// The least of the deadlines, or else one that is `slack` above the bound.
    pub fn deadline(&self, slack: &BigRational) -> BigRational {
        if self.is_attained { self.time.clone() } else { &self.time + slack }
    }
}

/// The deadlines that every initial state is known to meet, if there are any.
fn met<P: Polyhedron>(attractor: &Attractor<'_, P>, initial: &States<P>, clock: Variable) -> Option<Bound> {
    let mut latest_miss = (BigRational::default(), false);
    for (won, region) in attractor.won.iter().zip(initial.regions()) {
        for missing in region.pieces().iter().flat_map(|piece| won.outside(piece).flatten()) {
            let Optimum::Finite { value, attained } = missing.maximize(&clock.into()) else { return None };
            latest_miss = latest_miss.max((value, attained));
        }
    }
    Some(Bound { time: latest_miss.0, is_attained: !latest_miss.1 })
}

/// Solves a game whose `clock` holds the time left. With a bound, the result is about the states that have no more
/// time left than [its deadline](Bound::deadline).
pub(in crate::synthesis) fn solve_for_least_deadline<P: Polyhedron>(
    run: &mut Run<'_, P>,
    clock: Variable,
    slack: &BigRational,
) -> (Pursuit<P>, Option<Bound>) {
    // Some initial states are meant to lose: those with too little time.
    run.next_doubt = None;
    let mut attractor = run.attractor_of_goal();
    let mut best: Option<Bound> = None;
    let end = loop {
        if let Some(bound) = met(&attractor, &run.initial, clock).filter(|bound| Some(bound) != best.as_ref()) {
            // Longer deadlines are decided, and there may be no end to the states that only they win.
            let cap = clock.at_most(&bound.time + slack);
            attractor.confine(&cap);
            run.initial =
                run.initial.regions().iter().map(|region| region.constrain(std::slice::from_ref(&cap))).collect();
            best = Some(bound);
        }
        if attractor.is_done() {
            break End::Fixpoint;
        }
        if let Err(end) = run.sweep(&mut attractor) {
            break end;
        }
        run.save_layers_if_due(&attractor.layers);
    };
    if let Some(bound) = &best {
        run.confine(&clock.at_most(bound.deadline(slack)), &clock.equals(bound.deadline(slack)));
    }
    (run.grown(attractor, end), best)
}
