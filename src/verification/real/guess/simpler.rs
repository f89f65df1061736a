//! Changes that make a run easier to read, if it still hits.

use super::shot::Shot;
use crate::verification::real::mode::Modes;

/// A wait that is longer than this may be cut to this part of itself.
const SHORTENING: f64 = 8.0;

/// Visits and holds are given by their numbers.
pub(super) enum Simplification {
    /// Goes on from a visit as from a later one to the same location.
    SkipLoop {
        visit: usize,
        later: usize,
    },
    /// Has a hold start when the one before it did.
    Merge {
        visit: usize,
        hold: usize,
    },
    /// Shortens the wait before a hold.
    Hasten {
        visit: usize,
        hold: usize,
    },
    LeaveAtOnce {
        visit: usize,
    },
    /// Takes small values for the variables that have no bounds.
    TameStart,
    TameVisit {
        visit: usize,
    },
}

impl Simplification {
    pub fn all_of(shot: &Shot) -> Vec<Self> {
        let mut all = vec![Self::TameStart];
        for (visit, own) in shot.visits.iter().enumerate() {
            let later = (visit + 1..shot.visits.len()).find(|&later| shot.visits[later].location == own.location);
            all.extend(later.map(|later| Self::SkipLoop { visit, later }));
            for hold in 1..own.holds.len() {
                all.extend([Self::Merge { visit, hold }, Self::Hasten { visit, hold }]);
            }
            all.extend([Self::LeaveAtOnce { visit }, Self::TameVisit { visit }]);
        }
        all
    }

    /// `None` if it changes nothing.
    pub fn applied(&self, shot: &Shot, modes: &Modes) -> Option<Shot> {
        let mut shot = shot.clone();
        match *self {
            Self::SkipLoop { visit, later } => drop(shot.visits.drain(visit..later)),
            Self::Merge { visit, hold } => {
                let holds = &mut shot.visits[visit].holds;
                holds[hold].from = holds[hold - 1].from;
                holds.remove(hold - 1);
                holds.dedup_by(|later, earlier| later.shares == earlier.shares);
            }
            Self::Hasten { visit, hold } => {
                let visit = &mut shot.visits[visit];
                let wait = Some(visit.holds[hold].from - visit.holds[hold - 1].from).filter(|&it| it > SHORTENING)?;
                let saved = wait - wait / SHORTENING;
                visit.holds[hold..].iter_mut().for_each(|hold| hold.from -= saved);
                visit.exit.iter_mut().for_each(|exit| exit.wish = (exit.wish - saved).max(0.0));
            }
            Self::LeaveAtOnce { visit } => shot.visits[visit].exit.as_mut().filter(|exit| exit.wish > 0.0)?.wish = 0.0,
            Self::TameStart => modes.starts(shot.location)[shot.part].tame(&mut shot.shares).then_some(())?,
            Self::TameVisit { visit } => {
                let visit = &mut shot.visits[visit];
                let drive = modes.at(visit.location).drive.as_ref()?;
                let holds = visit.holds.iter_mut().map(|hold| (drive, &mut hold.shares));
                let exit = visit.exit.iter_mut().filter_map(|it| Some((modes.outcomes(it.edge)?, &mut it.shares)));
                holds.chain(exit).filter_map(|(choice, shares)| choice.tame(shares).then_some(())).last()?;
            }
        }
        shot.most_jumps = shot.visits.len() - 1;
        Some(shot)
    }
}
