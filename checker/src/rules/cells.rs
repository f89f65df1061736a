//! The two claims about all pairs of pieces: the region has no unsafe state, and every other state is in a lost piece.
//!
//! With many pieces, one query for either would be slow. So space is cut into cells, each the half of its parent
//! on one side of a plane. The solver checks, for each cell, that the pieces which it drops do not reach into it.

use std::slice;

use super::context::{Result, Rules};
use super::terms::Goal;
use crate::smt::{all, any, atom, not};
use crate::witness::Cell;

/// Terms for "`x` is in the cell", and for the winning and the unsafe states that can be in it.
#[derive(Clone)]
struct Contents {
    inside: String,
    winning: String,
    hazards: String,
}

impl Rules<'_> {
    pub(super) fn cells(&mut self, location: usize, is_maximal: bool) -> Result<()> {
        let place = self.sites[location].place;
        let has_region = place.is_some_and(|place| !place.win.is_empty());
        if !has_region && !is_maximal {
            return Ok(());
        }
        let x = self.model.script.x.clone();
        let all_space = Contents {
            inside: self.model.invariant(location, &x),
            winning: self.region(location)?,
            hazards: if has_region { self.hazardous(location, None)? } else { "false".to_owned() },
        };
        let mut cells = place.map_or(&[][..], |place| &place.cells).iter();
        let (uncut, mut pending) = (Cell::default(), vec![(all_space, None)]);
        while let Some((mut contents, side)) = pending.pop() {
            let cell = cells.next().unwrap_or(&uncut);
            if let Some(side) = side {
                contents = self.half(location, contents, side, cell)?;
            }
            if let Some(cut) = &cell.cut {
                let side = all(self.constraints(slice::from_ref(cut), x.len())?.map(|cut| atom(cut, &x)));
                pending.extend([(contents.clone(), Some(not(side.clone()))), (contents, Some(side))]);
                continue;
            }
            let Contents { inside, winning, hazards } = contents;
            self.refute(location, "the region has no unsafe state", vec![inside.clone(), winning.clone(), hazards])?;
            if is_maximal {
                let lost = self.within(Goal::Lost, location, cell.lost.iter().copied(), &x)?;
                self.refute(location, "every state outside the region loses", vec![inside, not(winning), not(lost)])?;
            }
        }
        Ok(())
    }

    /// The contents of the half of a cell on one side of its cut.
    fn half(&mut self, location: usize, parent: Contents, side: String, cell: &Cell) -> Result<Contents> {
        let x = self.model.script.x.clone();
        let half = Contents {
            inside: self.model.script.define("cell", &[&x], all([parent.inside, side])).at(&[&x]),
            winning: self.within(Goal::Region, location, cell.win.iter().copied(), &x)?,
            hazards: self.hazardous(location, Some(&cell.hazards))?,
        };
        let dropped = [(parent.winning, &half.winning), (parent.hazards, &half.hazards)];
        let dropped = any(dropped.map(|(before, after)| all([before, not(after.clone())])));
        self.refute(location, "a cell drops no piece that reaches into it", vec![half.inside.clone(), dropped])?;
        Ok(half)
    }

    /// "`x` is in one of these hazards", or with no list, "`x` is unsafe".
    pub(super) fn hazardous(&mut self, location: usize, numbers: Option<&[usize]>) -> Result<String> {
        let (set, x) = (self.model.unsafe_set(location), self.model.script.x.clone());
        let Some(numbers) = numbers else { return Ok(set.whole.at(&[&x])) };
        let terms: Option<Vec<String>> = numbers.iter().map(|&at| Some(set.hazards.get(at)?.at(&[&x]))).collect();
        terms.map(any).ok_or_else(|| self.fault(location, "the game's unsafe set has fewer parts than it refers to"))
    }
}
