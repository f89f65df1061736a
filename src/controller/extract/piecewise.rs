//! A controller that waits for as long as it is well inside some one piece of the region.
//!
//! The boundary of a union of overlapping pieces can have exponentially many parts, but the pieces' own faces are
//! few. This controller acts at those, unless another piece holds the state. So it may act where waiting would do.

use nnc_polyhedra::{BigInt, BigRational, Constraint, PieceSet, Polyhedron, Relation};
use num_traits::Signed;

use super::site::{Site, Split};
use crate::limits::Stop;

/// How often the margin is halved in search of one within which a command is permitted.
const HALVINGS: u32 = 6;

/// `None` if it would have to act somewhere without a permitted command.
pub(super) fn piecewise<P: Polyhedron>(site: &Site<'_, P>) -> Result<Option<Split<P>>, Stop> {
    let permitted = site.permitted.indexed();
    for halvings in 0..=HALVINGS {
        let split = with_margin(site, &(site.margin / BigInt::from(1 << halvings)))?;
        let wait = split.wait.indexed();
        let mut is_stuck = false;
        for piece in split.acting.pieces() {
            site.budget.check()?;
            is_stuck = is_stuck || PieceSet::point_outside(&[&permitted, &wait], piece).is_some();
        }
        if !is_stuck {
            return Ok(Some(split));
        }
        if !split.has_open_deadline {
            break;
        }
    }
    Ok(None)
}

fn with_margin<P: Polyhedron>(site: &Site<'_, P>, margin: &BigRational) -> Result<Split<P>, Stop> {
    let (plant, location) = (site.plant, site.location);
    let mut split = Split::nowhere(plant.dimension());
    for piece in site.region.pieces() {
        let mut inner_sides = Vec::new();
        for exit in plant.exits(location, piece) {
            site.budget.check()?;
            let mut excess = exit.beyond.expr();
            if !exit.is_inside {
                if plant.leaks(location, piece, &exit, site.index).flatten().next().is_none() {
                    continue;
                }
                split.has_open_deadline = true;
                let steepness: BigRational = excess.terms().map(|(_, factor)| factor.abs()).sum();
                excess += steepness * margin;
            }
            let last_stretch = Constraint::new(&excess, Relation::GreaterOrEqual);
            inner_sides.extend(last_stretch.negation());
            split.acting.push(piece.constrain(&[last_stretch]));
        }
        split.wait.push(piece.constrain(&inner_sides));
    }
    Ok(split)
}
