//! The values of `const` params: those that the initial states fix, and those that the options set.

use std::collections::BTreeMap;

use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Relation, Variable};

use super::instances::Unfolding;
use crate::formats::LoadOptions;
use crate::formats::reading::{Reading, Result};
use crate::formats::scope::Directory;
use crate::formats::script::Names;
use crate::formats::syntax::{Number, bounded};
use crate::model::{Formula, FormulaView, Logic};

pub(super) type Values = BTreeMap<usize, Number>;

/// Gives mapped constants their values from `--set`, and returns those for parameters.
pub(super) fn apply_overrides(unfolding: &mut Unfolding, names: &mut Names, options: &LoadOptions) -> Result<Values> {
    let parameters: Vec<usize> = (0..unfolding.variables.len()).filter(|&at| unfolding.is_parameter[at]).collect();
    let mapped = unfolding.constants.iter().map(|(name, _)| name);
    let all = parameters.iter().map(|&variable| &unfolding.variables[variable]).chain(mapped);
    let directory = Directory::new("constant", all.map(String::as_str));
    let mut changes = Vec::new();
    for (name, (value, taken)) in &mut names.overrides {
        let help = format!("`{}` names it", options.flag_for(name));
        changes.push((directory.require(name).map_err(|error| error.with_help(help))?, value.clone()));
        *taken = true;
    }
    let mut values = Values::new();
    for (number, value) in changes {
        match parameters.get(number) {
            Some(&variable) => _ = values.insert(variable, value),
            None => unfolding.constants[number - parameters.len()].1 = value,
        }
    }
    names.constants.extend(unfolding.constants.iter().cloned());
    Ok(values)
}

/// Initial states in which `values` replace whatever was said about one of those parameters alone.
pub(super) fn with_values(initial: Logic, values: &Values) -> Logic {
    if values.is_empty() {
        return initial;
    }
    let equations = values.iter().map(|(&variable, value)| Variable(variable).equals(value.to_rational()));
    Logic::join(true, [forget(&initial.without_negations(), values), Logic::Values(Formula::all(equations))])
}

/// Only locations are negated in `logic`.
fn forget(logic: &Logic, values: &Values) -> Logic {
    let is_replaced =
        |atom: &Constraint| atom.variables().count() == 1 && atom.variables().all(|at| values.contains_key(&at));
    match logic {
        Logic::Values(formula) => {
            Logic::Values(formula.map_atoms(|atom| if is_replaced(atom) { Formula::truth(true) } else { atom.into() }))
        }
        Logic::At { .. } | Logic::Not(_) => logic.clone(),
        Logic::And(operands) => Logic::join(true, operands.iter().map(|operand| forget(operand, values))),
        Logic::Or(operands) => Logic::join(false, operands.iter().map(|operand| forget(operand, values))),
    }
}

/// The parameters that equations give one value in all initial states.
pub(super) fn fixed_values(initial: &Logic, is_parameter: &[bool], reading: &Reading) -> Result<Values> {
    solve(&initial.in_any_location(), is_parameter, reading)
}

fn solve(formula: &Formula, is_parameter: &[bool], reading: &Reading) -> Result<Values> {
    let conjuncts = match formula.view() {
        FormulaView::Not(_) => return Ok(Values::new()),
        FormulaView::Atom(_) => std::slice::from_ref(formula),
        FormulaView::And(operands) => operands,
        FormulaView::Or(operands) => {
            let mut common: Option<Values> = None;
            for operand in operands {
                let mut values = solve(operand, is_parameter, reading)?;
                values.retain(|at, value| common.as_ref().is_none_or(|common| common.get(at) == Some(value)));
                common = Some(values);
            }
            return Ok(common.unwrap_or_default());
        }
    };
    let (mut values, mut equations) = (Values::new(), Vec::new());
    for conjunct in conjuncts {
        match conjunct.view() {
            FormulaView::Atom(atom)
                if atom.relation() == Relation::Equal && atom.variables().all(|at| is_parameter[at]) =>
            {
                equations.push(atom.expr());
            }
            FormulaView::Atom(_) => {}
            _ => values.extend(solve(conjunct, is_parameter, reading)?),
        }
    }
    loop {
        let known = values.len();
        for equation in &equations {
            reading.spend(equation.terms().len())?;
            if let Some((variable, value)) = only_unknown(equation, &values) {
                values.insert(variable, bounded(value.into(), reading)?);
            }
        }
        if values.len() == known {
            return Ok(values);
        }
    }
}

/// The variable of `equation == 0` that has no value yet, with its value, if there is just one.
fn only_unknown(equation: &LinearExpr, values: &Values) -> Option<(usize, BigRational)> {
    let mut unknown = equation.terms().filter(|(variable, _)| !values.contains_key(variable));
    let (Some((variable, coefficient)), None) = (unknown.next(), unknown.next()) else { return None };
    let known = equation.terms().filter_map(|(at, factor)| Some(factor * values.get(&at)?.to_rational()));
    Some((variable, -(equation.constant() + known.sum::<BigRational>()) / coefficient))
}
