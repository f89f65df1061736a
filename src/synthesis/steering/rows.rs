//! A polytope that is cut down row by row, and keeps only the rows that matter.

use lha_checker::steps::Side;
use lha_model::steps::simplex::Program;

use super::chart::{Chart, Form};
use crate::limits::{Budget, Stop};

/// A form counts as implied only with this much to spare, which the exact check needs.
pub(super) const SPARE: f64 = 1e-6;

/// Old rows are looked at again only while there are so few.
const FEW_ROWS: usize = 200;

/// A form that may become a row, and the number of its reason.
pub(super) type Candidate = (Form, usize);

#[derive(Clone)]
pub(super) struct Row {
    pub side: Side,
    pub form: Form,
    pub reason: usize,
    /// Whether it came with the last cut.
    pub is_new: bool,
    /// Whether it stays even if the others imply it.
    pub is_fixed: bool,
}

/// How closely a polytope follows its candidates.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    /// One that is exceeded by no more is left out.
    pub tolerated: f64,
    /// Any other is moved inward by this.
    pub pull: f64,
}

impl Fit {
    pub fn within(pull: f64) -> Self {
        Self { tolerated: -SPARE, pull: pull + 2.0 * SPARE }
    }

    pub fn around(tolerated: f64) -> Self {
        Self { tolerated, pull: 0.0 }
    }
}

/// Counts the work of the linear programs.
pub(super) struct Cutter<'a> {
    pub chart: &'a Chart<'a>,
    pub budget: &'a Budget,
    pub work: usize,
}

impl Cutter<'_> {
    pub fn row(&self, side: Side, reason: usize) -> Row {
        Row { form: self.chart.of_side(&side), side, reason, is_new: true, is_fixed: false }
    }

    /// Adds the candidates that `rows` and `given` do not imply, the deepest cuts first.
    pub fn cut(
        &mut self,
        rows: &mut Vec<Row>,
        given: &[Form],
        candidates: Vec<Candidate>,
        fit: Fit,
    ) -> Result<(), Stop> {
        let mut program = self.program(rows, given);
        let mut violated = Vec::new();
        for (form, reason) in candidates {
            let excess = self.excess(&program, &form, fit.tolerated)?;
            violated.extend((excess > fit.tolerated).then_some((excess, form, reason)));
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, form, reason) in violated {
            if self.excess(&program, &form, fit.tolerated)? > fit.tolerated {
                let row = self.row(self.chart.side(&Form { bound: form.bound - fit.pull, ..form }), reason);
                program.push(row.form.factors.iter().copied(), row.form.bound);
                rows.push(row);
            }
        }
        let are_few = rows.len() <= FEW_ROWS && rows.iter().any(|row| row.is_new);
        self.prune(rows, given, |row| row.is_new || are_few)
    }

    /// Drops those of some rows that the others imply.
    pub fn prune(
        &mut self,
        rows: &mut Vec<Row>,
        given: &[Form],
        is_doubted: impl Fn(&Row) -> bool,
    ) -> Result<(), Stop> {
        let mut program = self.program(rows, given);
        let mut kept = Vec::new();
        for (row, at) in std::mem::take(rows).into_iter().zip(given.len()..) {
            program.bounds[at] = f64::MAX;
            if row.is_fixed || !is_doubted(&row) || self.excess(&program, &row.form, -SPARE)? > -SPARE {
                program.bounds[at] = row.form.bound;
                kept.push(row);
            }
        }
        *rows = kept;
        Ok(())
    }

    pub fn is_empty(&mut self, rows: &[Row]) -> Result<bool, Stop> {
        let nothing = Form { factors: vec![0.0; self.chart.size()], bound: 0.0 };
        Ok(self.excess(&self.program(rows, &[]), &nothing, -1.0)? < -SPARE)
    }

    fn program(&self, rows: &[Row], given: &[Form]) -> Program {
        let mut program = Program::new(self.chart.size());
        for form in given.iter().chain(rows.iter().map(|row| &row.form)) {
            program.push(form.factors.iter().copied(), form.bound);
        }
        program
    }

    /// By how much a form can be exceeded, or any number up to `enough` if it is no more.
    fn excess(&mut self, program: &Program, form: &Form, enough: f64) -> Result<f64, Stop> {
        let (bound, work) = program.bound(&form.factors, form.bound + enough - SPARE);
        self.work += work;
        self.budget.check().map(|()| bound.value(&program.bounds) - form.bound)
    }
}
