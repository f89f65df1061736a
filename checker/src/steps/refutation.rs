//! Why no controls can keep a convex plant safe.
//!
//! Each reason gives an inequality that holds of every winning state at a tick, together with any controls that win
//! there. A state that violates one without controls is lost.

use lha_model::polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Variable};
use lha_model::steps::{Accuracy, Enclosure, Interval, LinearFlow, SteeredPlant, Tube};
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

use super::Frame;
use crate::error::{Result, mismatch};
use crate::model::Limited;

/// The binary digits that are kept of the largest factor of an inequality.
const DIGITS: u64 = 40;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    /// Its domain holds the safe set.
    pub frame: Frame,
    /// Each rests on earlier ones. The last has no control, and an initial state violates it.
    pub reasons: Vec<Reason>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
pub enum Reason {
    /// One of the plant's limits holds when a part of the period begins.
    Limit { limit: usize, part: usize },
    /// An inequality without controls holds at the next tick too.
    Next(usize),
    /// Two inequalities add up to one without this control.
    Sum { rows: [usize; 2], control: usize },
}

/// One period in which the environment holds whichever push is worst for an inequality.
pub struct Siege {
    pub flow: LinearFlow,
    /// It ends at the next tick. Its further coordinates are the pushes that can vary.
    pub tube: Tube,
    pub pushes: Vec<Interval>,
}

impl Siege {
    /// `None` unless the frame's domain holds all safe states, the environment is free to push, and no goal ends a play.
    pub fn new(plant: &SteeredPlant, frame: &Frame) -> Option<Self> {
        (!plant.sampled.objective().ends_in_goal()).then_some(())?;
        let domain = frame.fits(plant.dimension()).then(|| frame.intervals(&frame.domain))?;
        let holds = |(own, safe): (&Interval, &Interval)| own.ends().is_some() && own.hull(safe) == *own;
        domain.iter().zip(&plant.safe_box()?).all(holds).then_some(())?;
        let flow = plant.flow_for_losses()?;
        let (held, pushes) = flow.with_held_pushes();
        let accuracy = Accuracy { domain: &[domain, pushes.clone()].concat(), parts: frame.parts, bits: frame.bits };
        let Tube { parts, end } = Tube::new(&held, &plant.sampled.period, accuracy)?;
        Some(Self { tube: Tube { parts, end: plant.to_next_tick(end) }, flow, pushes })
    }

    /// A form that is not negative wherever a map's result keeps another form so under every push.
    pub fn before(&self, map: &Enclosure, form: &LinearExpr) -> Option<LinearExpr> {
        let (linear, worst) = self.pulled_back(map, form);
        let own = self.flow.dimension();
        let value = |at: usize| at.checked_sub(own).map_or(Variable(at).into(), |push| (&worst[push]).into());
        Some(linear.substitute(value) + Interval::of_expr(form, &map.offsets).high?)
    }

    /// The push under which a form of a map's result is least.
    pub fn push_against(&self, map: &Enclosure, form: &LinearExpr) -> Vec<BigRational> {
        let mut worst = self.pulled_back(map, form).1.into_iter();
        let part = |range: &Interval| if range.is_point() { range.low.clone() } else { worst.next() };
        self.flow.rates.offsets.iter().filter_map(part).collect()
    }

    /// The linear part of a form of a map's result, and the values of the pushes that make it least.
    fn pulled_back(&self, map: &Enclosure, form: &LinearExpr) -> (LinearExpr, Vec<BigRational>) {
        let linear = (form.clone() - form.constant()).substitute(|variable| map.rows[variable].clone());
        let worst = |(at, range): (usize, &Interval)| {
            let (low, high) = range.ends().expect("each push of the plant is bounded");
            if linear.coefficient(at).is_positive() { low } else { high }.clone()
        };
        let worst = (self.flow.dimension()..).zip(&self.pushes).map(worst).collect();
        (linear, worst)
    }
}

impl Refutation {
    /// An inequality that every winning state satisfies. `siege` is that of its frame.
    ///
    /// # Errors
    /// If a reason makes no sense, or a limit is reached.
    pub fn conclusion(&self, plant: &SteeredPlant, siege: &Siege, budget: &dyn Limited) -> Result<Constraint> {
        Ok(self.forms(plant, siege, budget)?.pop().expect("there is a last one").at_least(0))
    }

    /// For each reason, the form that is not negative.
    ///
    /// # Errors
    /// Those of [`conclusion`](Self::conclusion).
    pub fn forms(&self, plant: &SteeredPlant, siege: &Siege, budget: &dyn Limited) -> Result<Vec<LinearExpr>> {
        let has_no_control = |form: &&LinearExpr| plant.controls.iter().all(|&it| form.coefficient(it).is_zero());
        let mut forms: Vec<LinearExpr> = Vec::new();
        for &reason in &self.reasons {
            budget.check()?;
            let form = || match reason {
                Reason::Limit { limit, part } => {
                    siege.before(&siege.tube.parts.get(part)?[0], &plant.limits.get(limit)?.expr())
                }
                Reason::Next(row) => siege.before(&siege.tube.end, forms.get(row).filter(has_no_control)?),
                Reason::Sum { rows: [first, second], control } => {
                    let (first, second) = (forms.get(first)?, forms.get(second)?);
                    let weight = |other: &LinearExpr| other.coefficient(control).abs();
                    Some(first.clone() * weight(second) + second.clone() * weight(first))
                }
            };
            let form = form().and_then(|it| self.shortened(&it)).ok_or(mismatch("its reasons are damaged"))?;
            forms.push(form);
        }
        forms.last().filter(has_no_control).ok_or(mismatch("its reasons lead to no loss"))?;
        Ok(forms)
    }

    /// A multiple of a form with short numbers, rounded up on the domain.
    fn shortened(&self, form: &LinearExpr) -> Option<LinearExpr> {
        let Some(largest) = form.terms().map(|(_, factor)| factor.abs()).max() else {
            return Some(form.constant().signum().into());
        };
        let scaled = form.clone() * (BigRational::from(BigInt::one() << DIGITS) / largest);
        let short = LinearExpr::new(scaled.terms().map(|(at, factor)| (at, factor.round())), BigRational::zero());
        let rest = Interval::of_expr(&(scaled - short.clone()), &self.frame.intervals(&self.frame.domain));
        Some(short + rest.high?.ceil())
    }
}
