//! Affine flows. The witness names convex cells with constant rates, and these obligations tie them to the model.
//!
//! Just after each moment a trajectory keeps to one side of every plane in the witness, so it is in a listed cell or
//! in none. In a cell, the straight line to any of its early points has that cell's rates. Nothing needs the cells to
//! be disjoint or to cover anything: where none is listed, only the constant part of the flow is known.

use super::context::{Result, Rules};
use crate::smt::{all, any, atom, not};
use crate::witness::{FlowCell, Place, Row};

impl<'a> Rules<'a> {
    pub(super) fn cells_fit_the_flow(&mut self, location: usize, place: &'a Place) -> Result<()> {
        let x = self.model.script.x.clone();
        for (number, cell) in place.flow_cells.iter().enumerate() {
            let counterexample = vec![
                self.inside("flow_cell", &cell.piece, &x)?,
                self.model.invariant(location, &x),
                self.model.flow(location),
                self.model.affine_flow(location),
                not(self.has_rates(&cell.rates, false)?),
            ];
            self.refute(location, &format!("cell {number} has every rate of its states"), counterexample)?;
        }
        for (number, cell) in place.inner_cells.iter().enumerate() {
            let counterexample = vec![
                self.in_closure(&cell.piece)?,
                self.model.invariant(location, &x),
                self.has_rates(&cell.rates, false)?,
                not(self.model.affine_flow(location)),
            ];
            self.refute(location, &format!("each state of inner cell {number} has all its rates"), counterexample)?;
        }
        Ok(())
    }

    /// "A trajectory can leave `x` with these mean rates", as far as some cells of a place tell. With `is_backward`
    /// the rates point into the past.
    pub(super) fn cells_allow(
        &mut self,
        location: usize,
        place: &'a Place,
        cells: &[usize],
        is_backward: bool,
    ) -> Result<String> {
        let (mut allowed, mut elsewhere) = (Vec::new(), Vec::new());
        for &number in cells {
            let cell = place.flow_cells.get(number);
            let cell = cell.ok_or_else(|| self.fault(location, "it refers to a cell that it does not list"))?;
            let enters = self.just_after(&cell.piece)?;
            allowed.push(all([enters.clone(), self.has_rates(&cell.rates, is_backward)?]));
            elsewhere.push(not(enters));
        }
        Ok(any(allowed.into_iter().chain([all(elsewhere)])))
    }

    /// Implies that the straight line from `x` to a point in some time obeys the affine flow, where it keeps the invariant.
    pub(super) fn is_real_step(&mut self, location: usize, delay_and_point: &[String]) -> Result<String> {
        if self.model.location(location).affine().is_none() {
            return Ok("true".to_owned());
        }
        let cells: &'a [FlowCell] = self.sites[location].place.map_or(&[], |place| &place.inner_cells);
        let script = &self.model.script;
        let x = script.x.clone();
        let delay = script.delay.clone();
        let y = script.y.clone();
        let predicate = match self.real_steps.get(&location) {
            Some(known) => known.clone(),
            None => {
                let mut ways = Vec::new();
                for cell in cells {
                    let rates: Vec<_> = self.constraints(&cell.rates, x.len())?.cloned().collect();
                    let point = [&x[..], &delay, &y].concat();
                    let at_rates = all(super::step(&rates, x.len()).iter().map(|it| atom(it, &point)));
                    ways.push(all([self.in_closure(&cell.piece)?, self.in_closure_at(&cell.piece, &y)?, at_rates]));
                }
                let predicate = self.model.script.define("real_step", &[&x, &delay, &y], any(ways));
                self.real_steps.entry(location).or_insert(predicate).clone()
            }
        };
        Ok(predicate.at(&[&x, delay_and_point]))
    }

    fn has_rates(&mut self, bounds: &'a [Row], is_backward: bool) -> Result<String> {
        let rates = self.model.script.rates.clone();
        let signed = |symbol: &String| if is_backward { format!("(- {symbol})") } else { symbol.clone() };
        self.inside("cell_rates", bounds, &rates.iter().map(signed).collect::<Vec<_>>())
    }
}
