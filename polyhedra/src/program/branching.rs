//! The search for the best point with some integer coordinates. It only asks linear programs, and has no recursion.
//!
//! Two searches take turns and share the best point so far, and either one settles the question. The plain one branches
//! on variables. That is quick where those have few values, but may never end. The other is after Lenstra (1983): it
//! sets aside the directions without a bound, settles the equalities, and branches where the rest is thinnest.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::{LinearProgram, ProgramOutcome, Solver, lattice};
use crate::{Constraint, LinearExpr, Relation, Variable};

/// The plain search has this many steps before the other has any.
const HEAD_START: usize = 16;

/// Until some gap is known to be empty, the best point's is taken to be so many times wider than that.
const FIRST_RATIO: u64 = 1 << 16;

type Point = Vec<BigRational>;

pub(super) struct Search<'a, 's, E> {
    /// It maximises, and its objective has a bound.
    program: &'a LinearProgram,
    solver: &'a mut Solver<'s, E>,
    best: Option<Point>,
    /// The optimum without integer variables, and a gap below it in which there is known to be no point.
    top: BigRational,
    empty_gap: BigRational,
}

/// A part of the feasible set, with the basis in which the part that it came from was thin.
struct Part {
    cuts: Vec<Constraint>,
    forms: Vec<LinearExpr>,
    /// How many of the first forms are known to be constant whole numbers in it, and whether the others have bounds.
    settled: usize,
    is_bounded: bool,
}

impl<'a, 's, E> Search<'a, 's, E> {
    /// `top` is the program's optimum without integer variables.
    pub fn best_point(
        program: &'a LinearProgram,
        top: BigRational,
        solver: &'a mut Solver<'s, E>,
    ) -> Result<Option<Point>, E> {
        let mut search = Self { program, solver, best: None, top, empty_gap: BigRational::zero() };
        let mut forms: Vec<LinearExpr> = program.integers.iter().map(|&it| Variable(it).into()).collect();
        let (mut plain, mut thin, mut gap, mut steps) = (vec![Vec::new()], Vec::new(), None, HEAD_START);
        loop {
            for _ in 0..std::mem::replace(&mut steps, forms.len()) {
                let Some(bounds) = plain.pop() else { return Ok(search.best) };
                plain.extend(search.branch_on_a_variable(&bounds)?);
            }
            let is_first = thin.is_empty();
            if is_first {
                gap = search.next_gap();
            }
            let cuts = gap
                .iter()
                .map(|gap| program.tightened(&program.objective.clone().at_least(&search.top - gap)))
                .collect();
            let Some(parts) = search.branch_where_thin(thin.pop().unwrap_or(Part {
                cuts,
                forms: forms.clone(),
                settled: 0,
                is_bounded: false,
            }))?
            else {
                // What is better than the new point has another shape.
                thin.clear();
                continue;
            };
            forms = parts.first().filter(|_| is_first).map_or(forms, |part| part.forms.clone());
            thin.extend(parts);
            if thin.is_empty() {
                let Some(gap) = gap.take() else { return Ok(search.best) };
                search.empty_gap = gap;
            }
        }
    }

    /// How far below the top to look next, unless that is as far as the best point. The number of points grows as a power
    /// of the gap, so this halves the range of its logarithm.
    fn next_gap(&self) -> Option<BigRational> {
        let wide = &self.top - self.program.objective.evaluate(self.best.as_ref()?);
        let ratio: BigInt =
            if self.empty_gap.is_zero() { FIRST_RATIO.into() } else { (&wide / &self.empty_gap).to_integer() };
        (ratio >= 4.into() && wide.is_positive()).then(|| wide / (BigInt::one() << (ratio.bits() / 2)))
    }

    fn maximize(&mut self, objective: LinearExpr, rows: &[Constraint]) -> Result<ProgramOutcome, E> {
        (self.solver)(&LinearProgram::maximize(self.program.dimension, objective).subject_to(rows.iter().cloned()))
    }

    /// The constraints of the points within some cuts that are no worse than the best.
    fn rows(&self, cuts: &[Constraint]) -> Vec<Constraint> {
        let objective = &self.program.objective;
        let is_better = self
            .best
            .iter()
            .map(|best| self.program.tightened(&objective.clone().greater_than(objective.evaluate(best))));
        self.program.constraints.iter().chain(cuts).cloned().chain(is_better).collect()
    }

    /// The optimum without integer variables, if it beats the best point.
    fn relaxed(&mut self, rows: &[Constraint]) -> Result<Option<Point>, E> {
        let objective = &self.program.objective;
        let ProgramOutcome::Optimal { value, point } = self.maximize(objective.clone(), rows)? else { return Ok(None) };
        Ok(self.best.as_ref().is_none_or(|best| value > objective.evaluate(best)).then_some(point))
    }

    /// The two sides of a variable that is no whole number, the nearer one last.
    fn branch_on_a_variable(&mut self, bounds: &[Constraint]) -> Result<Vec<Vec<Constraint>>, E> {
        let Some(point) = self.relaxed(&self.rows(bounds))? else { return Ok(Vec::new()) };
        let Some(&variable) = self.program.integers.iter().find(|&&variable| !point[variable].is_integer()) else {
            self.best = Some(point);
            return Ok(Vec::new());
        };
        let value = &point[variable];
        let mut sides = [Variable(variable).at_most(value.floor()), Variable(variable).at_least(value.ceil())];
        if value.round() == value.floor() {
            sides.reverse();
        }
        let with = |side: Constraint| {
            let others = bounds.iter().filter(|bound| bound.coefficient(variable) != side.coefficient(variable));
            others.chain([&side]).cloned().collect()
        };
        Ok(sides.map(with).into())
    }

    /// The parts that are left to search, the middle one last. `None` if a better point was found.
    fn branch_where_thin(
        &mut self,
        Part { cuts, mut forms, settled, is_bounded }: Part,
    ) -> Result<Option<Vec<Part>>, E> {
        let rows = self.rows(&cuts);
        let Some(mut point) = self.relaxed(&rows)? else { return Ok(Some(Vec::new())) };
        let mut level: Vec<LinearExpr> = forms.drain(..settled).collect();
        let free = if is_bounded { Vec::new() } else { self.set_aside_rays(&mut forms, &rows)? };
        if forms.iter().all(|form| form.evaluate(&point).is_integer()) {
            // A ray changes no form that was set aside after its own, and none that has bounds.
            for (form, ray) in free.iter().rev() {
                let (value, slope) = (form.evaluate(&point), form.evaluate(ray));
                let way = (if slope.is_positive() { value.ceil() } else { value.floor() } - value) / slope;
                point.iter_mut().zip(ray).for_each(|(coordinate, step)| *coordinate += &way * step);
            }
            self.best = Some(point);
            return Ok(None);
        }

        let (mut wide, mut chords) = (Vec::new(), Vec::new());
        while let Some(form) = forms.first().cloned() {
            let [low, high] = self.extremes(&form, &rows)?;
            if form.evaluate(&low).ceil() > form.evaluate(&high) {
                return Ok(Some(Vec::new()));
            } else if form.evaluate(&low) == form.evaluate(&high) {
                level.push(forms.remove(0));
            } else {
                chords.push(high.iter().zip(&low).map(|(high, low)| high - low).collect::<Point>());
                wide.push(lattice::take_along(&mut forms, &chords[chords.len() - 1]));
            }
        }
        lattice::reduce(&mut wide, &chords);
        if level.len() > settled {
            lattice::shorten_by(&mut level, &mut wide, self.program.dimension);
        }

        let thinnest = wide[0].clone();
        let [low, high] = self.extremes(&thinnest, &rows)?.map(|end| thinnest.evaluate(&end));
        let middle = ((&low + &high) / BigRational::from_integer(2.into())).round();
        let (below, above) = (middle.to_integer() - 1, middle.to_integer() + 1);
        let sides = [
            (low.ceil() < middle, thinnest.clone().at_most(below)),
            (middle < high.floor(), thinnest.clone().at_least(above)),
            (low <= middle && middle <= high, thinnest.equals(&middle)),
        ];
        let (settled, is_bounded) = (level.len(), free.is_empty());
        let forms: Vec<LinearExpr> = level.into_iter().chain(wide).chain(free.into_iter().map(|it| it.0)).collect();
        let part = |(_, side): (bool, Constraint)| {
            let settled = settled + usize::from(side.relation() == Relation::Equal);
            Part { cuts: [&cuts[..], &[side]].concat(), forms: forms.clone(), settled, is_bounded }
        };
        Ok(Some(sides.into_iter().filter(|(has_points, _)| *has_points).map(part).collect()))
    }

    /// Takes out forms until the others have bounds. Each comes with a ray along which it changes.
    fn set_aside_rays(
        &mut self,
        forms: &mut Vec<LinearExpr>,
        rows: &[Constraint],
    ) -> Result<Vec<(LinearExpr, Point)>, E> {
        let through_origin = |row: &Constraint| Constraint::new(&(row.expr() - row.expr().constant()), row.relation());
        let (cone, mut free, mut bounded): (Vec<Constraint>, _, _) =
            (rows.iter().map(through_origin).collect(), Vec::new(), 0);
        // No ray changes a form that has bounds, so those stay as they are.
        'forms: while let Some(form) = forms.get(bounded).cloned() {
            for slope in [1, -1] {
                let rays = [&cone[..], &[form.clone().equals(slope)]].concat();
                if let ProgramOutcome::Optimal { point: ray, .. } = self.maximize(LinearExpr::default(), &rays)? {
                    free.push((lattice::take_along(forms, &ray), ray));
                    continue 'forms;
                }
            }
            bounded += 1;
        }
        Ok(free)
    }

    /// Where a form that has bounds is least, and where it is greatest.
    fn extremes(&mut self, form: &LinearExpr, rows: &[Constraint]) -> Result<[Point; 2], E> {
        let place = |outcome: ProgramOutcome| match outcome {
            ProgramOutcome::Optimal { point, .. } => point,
            _ => unreachable!("the part has a point, and no ray changes the form"),
        };
        Ok([place(self.maximize(-form, rows)?), place(self.maximize(form.clone(), rows)?)])
    }
}
