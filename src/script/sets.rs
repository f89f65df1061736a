//! The sets of a script. They become polyhedra only when a command needs that.

use std::cell::OnceCell;
use std::rc::Rc;

use lha_model::shapes::Condition;
use nnc_polyhedra::{AffineMap, PieceSet, Polyhedron, Region};

use super::error::Result;
use crate::formats::Diagnostic;
use crate::formats::script::ScriptAutomaton;
use crate::geometry::{States, subtract};
use crate::limits::Budget;
use crate::model::{Automaton, AutomatonBuilder, Formula, StateSet};
use crate::verification::{Answer, VerifyError, explore, verify};

/// A forward search that has perhaps not been made.
pub(super) struct Exploration<P> {
    automaton: Automaton,
    /// It ends at the first of these states, one of which is known to be reachable.
    until: Option<StateSet>,
    found: OnceCell<Rc<States<P>>>,
}

impl<P> Exploration<P> {
    pub fn new(automaton: Automaton, until: Option<StateSet>) -> Self {
        Self { automaton, until, found: OnceCell::new() }
    }
}

enum Origin<P> {
    Computed,
    Stated {
        states: StateSet,
        dimension: usize,
    },
    Reached(Rc<Exploration<P>>),
    /// The reached states that lie in a set, and whether there are none.
    Cut {
        reached: Rc<Exploration<P>>,
        within: StateSet,
        is_empty: OnceCell<bool>,
    },
}

pub(super) struct Value<P> {
    origin: Origin<P>,
    states: OnceCell<Rc<States<P>>>,
}

impl<P> Value<P> {
    fn lazy(origin: Origin<P>) -> Self {
        Self { origin, states: OnceCell::new() }
    }

    pub fn stated(states: &StateSet, dimension: usize) -> Self {
        Self::lazy(Origin::Stated { states: states.clone(), dimension })
    }
}

impl<P> From<States<P>> for Value<P> {
    fn from(states: States<P>) -> Self {
        Self { origin: Origin::Computed, states: Rc::new(states).into() }
    }
}

impl<P> From<Exploration<P>> for Value<P> {
    fn from(exploration: Exploration<P>) -> Self {
        Self::lazy(Origin::Reached(Rc::new(exploration)))
    }
}

fn cached<T: Clone>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<T> {
    match cell.get() {
        Some(value) => Ok(value.clone()),
        None => make().map(|value| cell.get_or_init(|| value).clone()),
    }
}

pub(super) struct Sets<P> {
    values: Vec<Option<Value<P>>>,
    pub budget: Budget,
}

impl<P: Polyhedron> Sets<P> {
    pub fn new(count: usize, budget: &Budget) -> Self {
        Self { values: (0..count).map(|_| None).collect(), budget: budget.clone() }
    }

    pub fn get(&self, set: usize) -> &Value<P> {
        self.values[set].as_ref().expect("a set is written before it is read")
    }

    pub fn put(&mut self, set: usize, value: Value<P>) {
        self.values[set] = Some(value);
    }

    /// The automaton with the computed sets that replace its parts.
    pub fn automaton(&self, operand: &ScriptAutomaton) -> Result<Automaton> {
        if operand.initial.or(operand.invariants).is_none() {
            return Ok(operand.automaton().clone());
        }
        let mut builder = AutomatonBuilder::from(operand.automaton());
        if let Some(set) = operand.initial {
            builder.set_initial(&self.formulas(self.get(set))?);
        }
        if let Some(set) = operand.invariants {
            for (at, invariant) in builder.locations_mut().iter_mut().zip(self.formulas(self.get(set))?.formulas()) {
                *at = at.changed(at.name(), invariant, at.flow().iter().cloned());
            }
        }
        Ok(builder.build().map_err(|error| Diagnostic::error(error.to_string()))?)
    }

    pub fn formulas(&self, value: &Value<P>) -> Result<StateSet> {
        match &value.origin {
            Origin::Stated { states, .. } => Ok(states.clone()),
            _ => Ok(self.states(value)?.to_state_set()),
        }
    }

    pub fn states(&self, value: &Value<P>) -> Result<Rc<States<P>>> {
        cached(&value.states, || match &value.origin {
            Origin::Computed => unreachable!("a computed set has its states"),
            Origin::Stated { states, dimension } => {
                self.restrict(std::iter::repeat(&Region::universe(*dimension)), states).map(Rc::new)
            }
            Origin::Reached(exploration) => self.explored(exploration),
            Origin::Cut { reached, within, .. } if self.decide_is_empty(value)? == Some(true) => {
                Ok(Rc::new(within.formulas().iter().map(|_| Region::empty(reached.automaton.dimension())).collect()))
            }
            Origin::Cut { reached, within, .. } => {
                self.restrict(self.explored(reached)?.regions(), within).map(Rc::new)
            }
        })
    }

    fn explored(&self, Exploration { automaton, until, found }: &Exploration<P>) -> Result<Rc<States<P>>> {
        cached(found, || Ok(Rc::new(explore(automaton, until.as_ref(), &self.budget)?)))
    }

    fn restrict<'r>(&self, regions: impl IntoIterator<Item = &'r Region<P>>, within: &StateSet) -> Result<States<P>> {
        let part = |(formula, region): (&Formula, _)| {
            self.budget.check()?;
            Ok(Condition::new(formula).restrict_region(region).merged())
        };
        within.formulas().iter().zip(regions).map(part).collect()
    }

    pub fn is_empty(&self, value: &Value<P>) -> Result<bool> {
        self.decide_is_empty(value)?.map_or_else(|| Ok(self.states(value)?.is_empty()), Ok)
    }

    /// The answer, where it is cheaper than the states of the set.
    fn decide_is_empty(&self, value: &Value<P>) -> Result<Option<bool>> {
        let decide = |automaton, within: &StateSet| match verify::<P>(automaton, within, &self.budget) {
            Ok(Answer::Safe(_)) | Err(VerifyError::NoInitialState) => Ok(true),
            Ok(Answer::Unsafe(_)) => Ok(false),
            Ok(Answer::Unknown(stop)) => Err(stop.into()),
            Err(error) => Err(Diagnostic::error(error.to_string()).into()),
        };
        match &value.origin {
            Origin::Reached(reached) if reached.found.get().is_none() => {
                decide(&reached.automaton, &StateSet::everywhere(reached.automaton.locations().len(), true)).map(Some)
            }
            Origin::Cut { reached, within, is_empty } if reached.found.get().is_none() => match &reached.until {
                None => cached(is_empty, || decide(&reached.automaton, within)).map(Some),
                Some(target) => Ok((target == within).then_some(false)),
            },
            _ => Ok(None),
        }
    }

    /// The part of `left` inside `right`, or outside it.
    pub fn cut(&self, left: &Value<P>, right: &Value<P>, outside: bool) -> Result<Value<P>> {
        let side = |states: StateSet| if outside { states.complement() } else { states };
        match (&left.origin, &right.origin) {
            (Origin::Reached(reached), _) if reached.found.get().is_none() => {
                let within = side(self.formulas(right)?);
                Ok(Value::lazy(Origin::Cut { reached: reached.clone(), within, is_empty: OnceCell::new() }))
            }
            (_, Origin::Reached(reached)) if !outside && reached.found.get().is_none() => self.cut(right, left, false),
            (_, Origin::Stated { states, .. }) => {
                Ok(self.restrict(self.states(left)?.regions(), &side(states.clone()))?.into())
            }
            _ => {
                let (left, right) = (self.states(left)?, self.states(right)?);
                let part = |(own, other): (&Region<P>, _)| match outside {
                    true => subtract(own, other, &self.budget),
                    false => self.budget.check().map(|()| own.meet(other).merged()),
                };
                let parts = left.regions().iter().zip(right.regions()).map(|pair| Ok(part(pair)?));
                parts.collect::<Result<States<P>>>().map(Value::from)
            }
        }
    }

    fn union(&self, dimension: usize, pieces: impl Iterator<Item = P>) -> Result<Region<P>> {
        let mut union = PieceSet::default();
        for piece in pieces {
            self.budget.check()?;
            union.absorb(piece);
        }
        Ok(Region::from_pieces(dimension, union.pieces().cloned()))
    }

    pub fn project(&self, value: &Value<P>, keep: &[usize]) -> Result<Value<P>> {
        let states = self.states(value)?;
        let map = AffineMap::selection(states.at(0).dimension(), keep.iter().copied());
        let image = |region: &Region<P>| self.union(keep.len(), region.pieces().iter().map(|piece| piece.image(&map)));
        states.regions().iter().map(image).collect::<Result<States<P>>>().map(Value::from)
    }

    pub fn location_union(&self, value: &Value<P>) -> Result<Value<P>> {
        let states = self.states(value)?;
        let pieces = states.regions().iter().flat_map(Region::pieces).cloned();
        Ok(States::from_iter([self.union(states.at(0).dimension(), pieces)?]).into())
    }

    /// The intersection over the locations in which the set is not empty.
    pub fn location_intersection(&self, value: &Value<P>) -> Result<Value<P>> {
        let states = self.states(value)?;
        let mut regions = states.regions().iter().filter(|region| !region.is_empty());
        let mut common = regions.next().unwrap_or(states.at(0)).clone();
        for region in regions {
            common = self.union(region.dimension(), common.meet(region).pieces().iter().cloned())?;
        }
        Ok(States::from_iter([common]).into())
    }

    /// Location `l` of the result is `locations[l]` of the set, and the set's variable `v` becomes `variables[v]`.
    pub fn embed(
        &self,
        value: &Value<P>,
        locations: &[Option<usize>],
        variables: &[usize],
        dimension: usize,
    ) -> Result<Value<P>> {
        let renamed = self.formulas(value)?.map(|formula| formula.map_atoms(|atom| atom.rename(|old| variables[old])));
        let moved = locations.iter().map(|from| from.map_or(Formula::truth(false), |from| renamed.at(from).clone()));
        Ok(Value::stated(&moved.collect(), dimension))
    }
}
