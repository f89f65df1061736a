//! Formulas that may also ask where a component is.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use nnc_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::Formula;

/// A formula over values and locations. Every part that is about values alone is a `Values`.
#[derive(Clone, Debug)]
pub enum Logic {
    Values(Formula),
    At { component: usize, location: u32 },
    And(Vec<Logic>),
    Or(Vec<Logic>),
    Not(Box<Logic>),
}

impl Logic {
    pub fn join(conjunction: bool, operands: impl IntoIterator<Item = Self>) -> Self {
        let (mut values, mut located) = (Vec::new(), Vec::new());
        let mut sort = |operand| match operand {
            Self::Values(formula) => values.push(formula),
            other => located.push(other),
        };
        for operand in operands {
            match (operand, conjunction) {
                (Self::And(inner), true) | (Self::Or(inner), false) => inner.into_iter().for_each(&mut sort),
                (other, _) => sort(other),
            }
        }
        let values = if conjunction { Formula::all(values) } else { Formula::any(values) };
        match values.as_truth() {
            _ if located.is_empty() => return Self::Values(values),
            Some(value) if value != conjunction => return Self::Values(values),
            Some(_) => {}
            None => located.push(Self::Values(values)),
        }
        match located.len() {
            1 => located.swap_remove(0),
            _ if conjunction => Self::And(located),
            _ => Self::Or(located),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Values(formula) => Self::Values(!formula),
            Self::Not(operand) => *operand,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Values(_) | Self::At { .. } => &[],
            Self::And(operands) | Self::Or(operands) => operands,
            Self::Not(operand) => std::slice::from_ref(operand),
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Values(formula) => formula.size().depth,
            _ => self.operands().iter().map(|operand| operand.depth() + 1).max().unwrap_or(0),
        }
    }

    /// The components whose locations it asks for.
    pub fn components(&self) -> BTreeSet<usize> {
        match self {
            Self::At { component, .. } => BTreeSet::from([*component]),
            _ => self.operands().iter().flat_map(Self::components).collect(),
        }
    }

    pub fn variables(&self) -> BTreeSet<usize> {
        match self {
            Self::Values(formula) => formula.atoms().flat_map(Constraint::variables).collect(),
            _ => self.operands().iter().flat_map(Self::variables).collect(),
        }
    }

    pub(crate) fn mentions(&self, variable: usize) -> bool {
        self.variables().contains(&variable)
    }

    /// The same with each formula over values, and each location of a component, replaced.
    pub(crate) fn map(&self, values: &dyn Fn(&Formula) -> Formula, at: &dyn Fn(usize, u32) -> Self) -> Self {
        let operands = self.operands().iter().map(|operand| operand.map(values, at));
        match self {
            Self::Values(formula) => Self::Values(values(formula)),
            &Self::At { component, location } => at(component, location),
            Self::And(_) => Self::join(true, operands),
            Self::Or(_) => Self::join(false, operands),
            Self::Not(operand) => operand.map(values, at).negated(),
        }
    }

    /// A formula that all its states satisfy.
    pub fn in_any_location(&self) -> Formula {
        match self {
            Self::Values(formula) => formula.clone(),
            Self::At { .. } | Self::Not(_) => true.into(),
            Self::And(operands) => Formula::all(operands.iter().map(Self::in_any_location)),
            Self::Or(operands) => Formula::any(operands.iter().map(Self::in_any_location)),
        }
    }

    /// What it asks of the values in a tuple of locations.
    pub fn at(&self, tuple: &[u32]) -> Formula {
        match self {
            Self::Values(formula) => formula.clone(),
            Self::At { component, location } => (tuple[*component] == *location).into(),
            Self::And(operands) => Formula::all(operands.iter().map(|operand| operand.at(tuple))),
            Self::Or(operands) => Formula::any(operands.iter().map(|operand| operand.at(tuple))),
            Self::Not(operand) => !operand.at(tuple),
        }
    }

    /// The same formula with negations only directly around an `At`.
    pub fn without_negations(&self) -> Self {
        self.push_down(false)
    }

    fn push_down(&self, negate: bool) -> Self {
        match self {
            Self::Values(formula) if negate => Self::Values((!formula).without_negations()),
            Self::Values(formula) => Self::Values(formula.without_negations()),
            Self::At { .. } if negate => self.clone().negated(),
            Self::At { .. } => self.clone(),
            Self::Not(operand) => operand.push_down(!negate),
            Self::And(operands) | Self::Or(operands) => {
                let conjunction = matches!(self, Self::And(_)) != negate;
                Self::join(conjunction, operands.iter().map(|operand| operand.push_down(negate)))
            }
        }
    }

    /// Formulas whose disjunction it is. A conjunction is split by its first operand that has a few.
    pub fn disjuncts(&self) -> Vec<Self> {
        // Each part gets a copy of the other operands.
        const FEW: RangeInclusive<usize> = 2..=256;
        match self {
            Self::Values(formula) => formula.disjuncts().iter().cloned().map(Self::Values).collect(),
            Self::Or(operands) => operands.iter().flat_map(Self::disjuncts).collect(),
            Self::And(operands) => {
                let Some((at, parts)) =
                    operands.iter().map(Self::disjuncts).enumerate().find(|(_, parts)| FEW.contains(&parts.len()))
                else {
                    return vec![self.clone()];
                };
                let others = || operands[..at].iter().chain(&operands[at + 1..]).cloned();
                parts.into_iter().map(|part| Self::join(true, others().chain([part]))).collect()
            }
            _ => vec![self.clone()],
        }
    }

    fn first_component(&self) -> Option<usize> {
        match self {
            Self::At { component, .. } => Some(*component),
            _ => self.operands().iter().find_map(Self::first_component),
        }
    }

    /// The location in which a component has to be, if one conjunct says so.
    fn required_location(&self, of: usize) -> Option<u32> {
        match self {
            Self::At { component, location } if *component == of => Some(*location),
            Self::And(operands) => operands.iter().find_map(|operand| operand.required_location(of)),
            _ => None,
        }
    }

    /// What is left to ask once a component is known to be in a location.
    pub(crate) fn given(&self, known: (usize, u32), steps: &mut usize) -> Self {
        *steps += 4;
        match self {
            Self::At { component, location } if *component == known.0 => Self::Values((*location == known.1).into()),
            Self::At { .. } | Self::Values(_) => self.clone(),
            Self::And(operands) => Self::join(true, operands.iter().map(|operand| operand.given(known, steps))),
            Self::Or(operands) => Self::join(false, operands.iter().map(|operand| operand.given(known, steps))),
            Self::Not(operand) => operand.given(known, steps).negated(),
        }
    }

    /// Decides one component after another, until only values are left.
    ///
    /// A `Case` stands for some locations of the product. `divide` splits one by where a component is, and `settle`
    /// gets each case that needs no more splitting, with its formula, unless that is false. `spend` is told of the work.
    pub(crate) fn split<Case, E>(
        self,
        everywhere: Case,
        spend: &dyn Fn(usize) -> Result<(), E>,
        mut divide: impl FnMut(Case, usize) -> Result<Vec<(u32, Case)>, E>,
        mut settle: impl FnMut(Case, Formula) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut pending = vec![(self, everywhere)];
        while let Some((logic, case)) = pending.pop() {
            let Some(component) = logic.first_component() else {
                if let Self::Values(formula) = logic
                    && formula.as_truth() != Some(false)
                {
                    settle(case, formula)?;
                }
                continue;
            };
            // Generated sets list their locations one by one, so each case looks at its own disjuncts only.
            let disjuncts = if let Self::Or(operands) = &logic { operands } else { std::slice::from_ref(&logic) };
            let mut by_location: FxHashMap<Option<u32>, Vec<&Self>> = FxHashMap::default();
            for disjunct in disjuncts {
                by_location.entry(disjunct.required_location(component)).or_default().push(disjunct);
            }
            for (location, part) in divide(case, component)?.into_iter().rev() {
                let mut steps = 1;
                let possible = [Some(location), None].into_iter().filter_map(|key| by_location.get(&key)).flatten();
                let rest =
                    Self::join(false, possible.map(|disjunct| disjunct.given((component, location), &mut steps)));
                spend(steps)?;
                pending.push((rest, part));
            }
        }
        Ok(())
    }
}
