//! Bounds of a linear form, from what a network's text says of its variables.

use std::collections::BTreeSet;

use lha_model::shapes::Condition;
use lha_model::teams::fixed_rate;
use nnc_polyhedra::{BigRational, Constraint, LinearExpr, Optimum, Poly, Polyhedron, Variable};
use num_traits::Zero;

use super::structure::Structure;
use crate::model::{Formula, Member};

/// The greatest value of a form where a formula holds, by its atoms that have no other variables.
pub(super) fn most(form: &LinearExpr, formula: &Formula) -> Option<BigRational> {
    let variables: Vec<usize> = form.terms().map(|(variable, _)| variable).collect();
    let place = |variable: usize| variables.iter().position(|&it| it == variable);
    let own = |atom: &Constraint| match atom.variables().all(|it| place(it).is_some()) {
        true => Formula::from(atom.rename(|it| place(it).unwrap_or(0))),
        false => true.into(),
    };
    let region = Condition::new(&formula.without_negations().map_atoms(own)).region::<Poly>(variables.len());
    let terms = form.terms().enumerate().map(|(place, (_, factor))| Variable(place) * factor);
    let form = terms.fold(LinearExpr::from(form.constant()), |sum, term| sum + term);
    let value =
        |piece: &Poly| if let Optimum::Finite { value, .. } = piece.maximize(&form) { Some(value) } else { None };
    region.pieces().iter().map(value).collect::<Option<Vec<_>>>()?.into_iter().max()
}

pub(super) fn least(form: &LinearExpr, formula: &Formula) -> Option<BigRational> {
    most(&-form.clone(), formula).map(|value| -value)
}

impl Structure<'_> {
    /// The components that have a say in a form's variables.
    fn members_behind(&self, form: &LinearExpr) -> impl Iterator<Item = &Member> {
        let variables: BTreeSet<usize> = form.terms().map(|(variable, _)| variable).collect();
        let members = self.wiring.members.iter().zip(&self.footprints);
        members.filter(move |(_, footprint)| !footprint.tied.is_disjoint(&variables)).map(|(member, _)| member)
    }

    /// What the invariants say of a form's variables.
    pub fn always(&self, form: &LinearExpr) -> Formula {
        let formulas = &self.wiring.formulas;
        Formula::all(
            self.members_behind(form).map(|it| Formula::any(it.modes.iter().map(|it| &formulas[it.invariant]))),
        )
    }

    /// What holds of them in the initial states.
    pub fn initially(&self, form: &LinearExpr) -> Formula {
        let own = |member: &Member| {
            Formula::any(member.modes.iter().filter_map(|it| Some(&self.wiring.formulas[it.initial?])))
        };
        let stated = self.game.problem.initial.as_ref().map(|initial| initial.in_any_location());
        stated.unwrap_or_else(|| Formula::all(self.members_behind(form).map(own))) & self.always(form)
    }

    /// Whether only jumps change a form's variables.
    pub fn is_steady(&self, form: &LinearExpr) -> bool {
        form.terms().all(|(variable, _)| {
            let rests = |flow: u32| fixed_rate(&self.wiring.flows[flow], variable).is_some_and(|rate| rate.is_zero());
            self.members_behind(&Variable(variable).into()).any(|it| it.modes.iter().all(|mode| rests(mode.flow)))
        })
    }
}
