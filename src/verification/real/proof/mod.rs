//! The proof that a plant has a run like an outline, in exact arithmetic that errs outward.
//!
//! The outline only picks values. That the start is initial, each step allowed and the end unsafe is then checked on
//! the model's formulas.

mod propagator;
mod symbols;
mod trail;
mod wait;

use lha_model::steps::Ball;
use nnc_polyhedra::{BigRational, LinearExpr, Variable};
use rustc_hash::FxHashMap;

use self::propagator::Propagator;
use self::symbols::Symbols;
use self::trail::Trail;
use self::wait::Wait;
use super::choice::Choice;
use super::mode::Modes;
use super::outline::{Outline, Step};
use super::shown::{Drive, RealRun, rounded, shown};
use super::work::FRACTION;
use crate::geometry::{Action, Run, State};
use crate::model::Formula;

#[derive(Default)]
pub(super) struct Prover {
    /// By location.
    propagators: FxHashMap<usize, Propagator>,
}

/// The state that a run has been proved to reach.
struct Reached<'a> {
    modes: &'a Modes<'a>,
    digits: i32,
    symbols: Symbols,
    location: usize,
    values: Vec<LinearExpr>,
    /// After a wait of a known duration, its trail, and the values that it ended with, pushes included.
    stay: Option<(Trail, Vec<LinearExpr>)>,
}

impl Prover {
    /// The run whose free choices are those of an outline with so many digits, if it is proved to reach an unsafe state.
    pub fn prove(&mut self, modes: &Modes, outline: &Outline, digits: i32) -> Option<RealRun> {
        let (automaton, location) = (modes.automaton(), outline.location);
        let mut reached =
            Reached { modes, digits, symbols: Symbols::default(), location, values: Vec::new(), stay: None };
        reached.values = reached.chosen(&modes.starts(location)[outline.part], &outline.shares, automaton.dimension());
        reached.require(automaton.initial().at(location))?;
        let mut real = RealRun { run: Run { start: reached.state()?, steps: Vec::new() }, drives: Vec::new() };
        for step in &outline.steps {
            modes.work.check().ok()?;
            let (action, drive) = match step {
                Step::Jump { edge, shares } => reached.jump(*edge, shares)?,
                Step::Wait { shares, duration, face } => {
                    let new = || Propagator::new(&modes.at(reached.location).rates);
                    let propagator = self.propagators.entry(reached.location).or_insert_with(new);
                    reached.wait(propagator, shares, *duration, face.as_ref())?
                }
            };
            real.run.steps.push((action, reached.state()?));
            real.drives.push(drive);
        }
        reached.require(modes.problem.unsafe_states.at(reached.location))?;
        Some(real)
    }
}

impl Reached<'_> {
    fn jump(&mut self, number: usize, shares: &[f64]) -> Option<(Action, Drive)> {
        let (automaton, dimension) = (self.modes.automaton(), self.values.len());
        let edge = Some(&automaton.edges()[number]).filter(|edge| edge.source() == self.location)?;
        self.require(edge.guard())?;
        self.values = self.chosen(self.modes.outcomes(number)?, shares, 2 * dimension);
        self.require(&Formula::all(edge.update().constraints().iter().cloned()))?;
        self.values.drain(..dimension);
        self.location = edge.target();
        self.stay = None;
        Some((Action::Jump(number), Drive::default()))
    }

    fn wait(
        &mut self,
        propagator: &Propagator,
        shares: &[f64],
        duration: f64,
        face: Option<&LinearExpr>,
    ) -> Option<(Action, Drive)> {
        let (mode, dimension) = (self.modes.at(self.location), self.values.len());
        let start = self.chosen(mode.drive.as_ref()?, shares, mode.rates.len());
        let held = |at: usize| if at < dimension { Variable(at).into() } else { self.shown(&start[at]).into() };
        let drive = Drive {
            inputs: mode.inputs.iter().map(|&input| (input, self.shown(&start[input]))).collect(),
            rates: mode.pushed.iter().map(|&variable| (variable, mode.rates[variable].substitute(held))).collect(),
        };
        let time = if face.is_some() { BigRational::from_float(duration)? } else { rounded(duration, self.digits) };
        let (mut trail, change) = match self.stay.take() {
            Some((trail, before)) => {
                let changes = start.iter().zip(before).map(|(new, old)| self.symbols.ball(&(new.clone() - old)));
                (trail, changes.chain([Ball::default()]).collect())
            }
            None => (Trail::default(), self.symbols.vector(&start)),
        };
        trail.add(change, propagator, &self.modes.work)?;
        let wait = Wait::new(mode, propagator, &trail, start, &self.symbols, &self.modes.work);
        let (duration, end) = wait.prove(time, face, &mut self.symbols)?;
        self.values = end[..dimension].to_vec();
        self.stay = duration.is_constant().then(|| {
            trail.pass(duration.constant());
            (trail, end)
        });
        Some((Action::Delay(self.shown(&duration)), drive))
    }

    /// The values, lengthened to a size, with those of a choice set.
    fn chosen(&self, choice: &Choice, shares: &[f64], size: usize) -> Vec<LinearExpr> {
        self.modes.work.spend(40 * FRACTION * size);
        let mut values = self.values.clone();
        values.resize(size, LinearExpr::default());
        choice.fill_exactly(&mut values, shares, self.digits, |value| self.symbols.range(value).0);
        values
    }

    fn require(&self, formula: &Formula) -> Option<()> {
        self.symbols.prove(formula, &self.values).then_some(())
    }

    /// The state as it is shown, if it satisfies its invariant.
    fn state(&self) -> Option<State> {
        self.require(self.modes.automaton().locations()[self.location].invariant())?;
        Some(State { location: self.location, values: self.values.iter().map(|value| self.shown(value)).collect() })
    }

    fn shown(&self, value: &LinearExpr) -> BigRational {
        let (low, high) = self.symbols.range(value);
        shown(&low, &high)
    }
}
