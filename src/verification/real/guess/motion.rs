//! A linear equation in floating point, followed by its exponentials for the powers of two.

use std::cell::OnceCell;

use crate::verification::real::form::Form;
use crate::verification::real::work::Work;

/// The shortest exponential has so many halvings less than the first step, and the longest so many doublings more.
const LEVELS_BELOW: i32 = 20;
const LEVELS_ABOVE: i32 = 48;
/// A step that is halved so often counts as straight.
const HALVINGS: i32 = 13;
/// A step may leave its chord by this share of the range that a variable has had.
const MOST_BEND: f64 = 0.02;
/// A step is at most this share of the time so far, so that there are moments at every scale.
const MOST_GROWTH: f64 = 0.25;
const LARGEST_VALUE: f64 = 1e15;
/// What a step costs beside its arithmetic.
const OVERHEAD: usize = 60;

/// A state, and the time since its location was entered.
#[derive(Clone, Debug, Default)]
pub(super) struct Moment {
    pub time: f64,
    pub values: Vec<f64>,
}

pub(super) struct Motion {
    pub rates: Vec<Form>,
    /// The first step takes 2 to this power.
    first_level: i32,
    /// For each level, the change of each variable as a row with the constant last. Changes keep their digits when small.
    changes: Vec<OnceCell<Vec<Vec<f64>>>>,
}

impl Motion {
    pub fn new(rates: Vec<Form>) -> Self {
        let row_sum = |rate: &Form| rate.terms.iter().map(|term| term.1.abs()).sum::<f64>();
        let norm = rates.iter().map(row_sum).fold(0.0, f64::max);
        let first_level = if norm == 0.0 { -4 } else { -4 - norm.log2().clamp(-60.0, 60.0).ceil() as i32 };
        Self { rates, first_level, changes: vec![OnceCell::new(); (LEVELS_BELOW + LEVELS_ABOVE + 1) as usize] }
    }

    /// The equation by which a gradient travels backward in time.
    pub fn adjoint(&self) -> Self {
        let mut rates = vec![Form::default(); self.rates.len()];
        for (row, rate) in self.rates.iter().enumerate() {
            rate.terms.iter().for_each(|&(column, factor)| rates[column].terms.push((row, factor)));
        }
        Self::new(rates)
    }

    /// The values after a time that is no longer than a step.
    pub fn after(&self, values: &[f64], mut duration: f64, work: &Work) -> Vec<f64> {
        let top = (duration.log2().floor() as i32).max(self.first_level - LEVELS_BELOW);
        let mut values = values.to_vec();
        for level in (top - HALVINGS..=top).rev() {
            if duration >= length(level) {
                values = self.leap(&values, level, 1.0, work);
                duration -= length(level);
            }
        }
        self.leap(&values, top - HALVINGS, duration / length(top - HALVINGS), work)
    }

    /// The point at a share of the chord of a level's step.
    fn leap(&self, values: &[f64], level: i32, share: f64, work: &Work) -> Vec<f64> {
        let stored = level.max(self.first_level - LEVELS_BELOW);
        let share = share * length(level - stored);
        work.spend(values.len().pow(2) + OVERHEAD);
        let change = |row: &[f64]| row.iter().zip(values).map(|(a, b)| a * b).sum::<f64>() + row[values.len()];
        self.change(stored, work).iter().zip(values).map(|(row, value)| value + share * change(row)).collect()
    }

    fn change(&self, level: i32, work: &Work) -> &[Vec<f64>] {
        let (size, number) = (self.rates.len(), level - self.first_level + LEVELS_BELOW);
        // With D the change over a time, that over twice the time is 2·D + D², and the first is M + M²/2.
        let combined = |rows: &[Vec<f64>], linear: f64, square: f64| {
            work.spend(size.pow(3) + OVERHEAD * size);
            let row = |own: &Vec<f64>| {
                let mut sum: Vec<f64> = own.iter().map(|entry| linear * entry).collect();
                for (factor, other) in own.iter().zip(rows) {
                    sum.iter_mut().zip(other).for_each(|(total, entry)| *total += square * factor * entry);
                }
                sum
            };
            rows.iter().map(row).collect()
        };
        self.changes[number as usize].get_or_init(|| {
            if number > 0 {
                return combined(self.change(level - 1, work), 2.0, 1.0);
            }
            let row = |rate: &Form| {
                let mut row = vec![0.0; size];
                rate.add_to(&mut row, length(level));
                row.push(rate.constant * length(level));
                row
            };
            combined(&self.rates.iter().map(row).collect::<Vec<_>>(), 1.0, 0.5)
        })
    }
}

/// Follows a motion in steps that are nearly straight, and stops wherever a watched form changes its sign.
pub(super) struct Walk<'a> {
    motion: &'a Motion,
    watched: &'a [Form],
    work: &'a Work<'a>,
    pub now: Moment,
    level: i32,
    /// The least and the greatest value that each variable has had.
    ranges: Vec<(f64, f64)>,
}

#[derive(PartialEq)]
pub(super) enum Stride {
    Whole,
    /// It has ended where a watched form is zero.
    Cut,
    /// The values or the time have grown too large.
    Lost,
}

impl<'a> Walk<'a> {
    pub fn new(motion: &'a Motion, watched: &'a [Form], values: Vec<f64>, work: &'a Work) -> Self {
        let ranges = values.iter().map(|&value| (value, value)).collect();
        Self { motion, watched, work, now: Moment { time: 0.0, values }, level: motion.first_level, ranges }
    }

    /// Takes a step, but not beyond a time.
    pub fn step(&mut self, until: f64) -> Stride {
        let (mut end, bend) = self.straight_step();
        if end.time > until {
            end = Moment { time: until, values: self.motion.after(&self.now.values, until - self.now.time, self.work) };
        }
        let is_finite = end.values.iter().all(|value| value.abs() < LARGEST_VALUE);
        if !is_finite || self.level == self.motion.first_level + LEVELS_ABOVE {
            return Stride::Lost;
        }
        let signs: Vec<f64> = self.watched.iter().map(|form| form.at(&self.now.values)).collect();
        let is_cut = self.crossed(&signs, &end).next().is_some();
        self.now = if is_cut { self.first_crossing(&signs, end) } else { end };
        for (range, &value) in self.ranges.iter_mut().zip(&self.now.values) {
            *range = (range.0.min(value), range.1.max(value));
        }
        if bend < MOST_BEND / 4.0 && length(self.level + 1) <= MOST_GROWTH * self.now.time {
            self.level += 1;
        }
        if is_cut { Stride::Cut } else { Stride::Whole }
    }

    /// Lowers the level until a step is straight enough. Returns its end, and how much it bends.
    fn straight_step(&mut self) -> (Moment, f64) {
        loop {
            let middle = self.motion.leap(&self.now.values, self.level - 1, 1.0, self.work);
            let end = self.motion.leap(&middle, self.level - 1, 1.0, self.work);
            let bend_of = |at: usize| {
                let (low, high) = self.ranges[at];
                let range = high.max(end[at]) - low.min(end[at]) + 1e-9 * end[at].abs();
                (middle[at] - (self.now.values[at] + end[at]) / 2.0).abs() / range
            };
            // A variable that stays zero gives NaN, which the maximum ignores.
            let bend = (0..end.len()).map(bend_of).fold(0.0, f64::max);
            if bend <= MOST_BEND || self.level == self.motion.first_level {
                return (Moment { time: self.now.time + length(self.level), values: end }, bend);
            }
            self.level -= 1;
        }
    }

    /// The watched forms whose sign at a moment is the opposite of the given one.
    fn crossed(&self, signs: &[f64], moment: &Moment) -> impl Iterator<Item = &'a Form> {
        self.work.spend(self.watched.iter().map(|form| 8 + 4 * form.terms.len()).sum());
        let forms = self.watched.iter().zip(signs);
        forms.filter(|(form, sign)| form.at(&moment.values) * **sign < 0.0).map(|(form, _)| form)
    }

    fn first_crossing(&self, signs: &[f64], mut late: Moment) -> Moment {
        let mut early = self.now.clone();
        for level in (self.level - HALVINGS..self.level).rev() {
            let time = early.time + length(level);
            if time < late.time {
                let probe = Moment { time, values: self.motion.leap(&early.values, level, 1.0, self.work) };
                if self.crossed(signs, &probe).next().is_some() { late = probe } else { early = probe }
            }
        }
        let share_of = |form: &Form| form.at(&early.values) / (form.at(&early.values) - form.at(&late.values));
        let crossed = self.crossed(signs, &late).map(|form| (share_of(form), form));
        let (share, form) = crossed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a sign has changed");
        let changes: Vec<f64> = early.values.iter().zip(&late.values).map(|(from, to)| to - from).collect();
        let mut values: Vec<f64> = early.values.iter().zip(&changes).map(|(from, by)| from + share * by).collect();

        // The variable that moves the form most takes up the rounding error.
        let effect = |term: &&(usize, f64)| (term.1 * changes[term.0]).abs();
        if let Some(&(variable, factor)) = form.terms.iter().max_by(|a, b| effect(a).total_cmp(&effect(b))) {
            values[variable] -= form.at(&values) / factor;
        }
        Moment { time: early.time + share * (late.time - early.time), values }
    }
}

fn length(level: i32) -> f64 {
    2f64.powi(level)
}
