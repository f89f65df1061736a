//! The [`Split`] of a network into teams, as files hold it. Numbers are written as fractions.

use lha_model::teams::{Assumption, Split, Team};
use serde::{Deserialize, Serialize};

use crate::CertificateError;
use crate::error::number;
use crate::model::{Formula, FormulaView, Logic};
use crate::row::Row;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSplit {
    teams: Vec<StoredTeam>,
    round: Option<String>,
    tallies: Vec<Vec<(usize, u32, String)>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredTeam {
    members: Vec<usize>,
    commands: Vec<usize>,
    promise: Promise,
    /// Each a variable, its two bounds, and whether those follow from the invariants.
    assumptions: Vec<(usize, String, String, bool)>,
    moments: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Promise {
    Atom(Row),
    /// A component, and its location.
    At(usize, u32),
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
}

impl Promise {
    fn of_logic(logic: &Logic) -> Self {
        match logic {
            Logic::Values(formula) => Self::of_formula(formula),
            &Logic::At { component, location } => Self::At(component, location),
            Logic::And(operands) => Self::All(operands.iter().map(Self::of_logic).collect()),
            Logic::Or(operands) => Self::Any(operands.iter().map(Self::of_logic).collect()),
            Logic::Not(operand) => Self::Not(Self::of_logic(operand).into()),
        }
    }

    fn of_formula(formula: &Formula) -> Self {
        match formula.view() {
            FormulaView::Atom(atom) => Self::Atom(Row(atom.clone())),
            FormulaView::And(operands) => Self::All(operands.iter().map(Self::of_formula).collect()),
            FormulaView::Or(operands) => Self::Any(operands.iter().map(Self::of_formula).collect()),
            FormulaView::Not(operand) => Self::Not(Self::of_formula(operand).into()),
        }
    }

    fn logic(&self) -> Logic {
        match self {
            Self::Atom(Row(atom)) => Logic::Values(atom.into()),
            &Self::At(component, location) => Logic::At { component, location },
            Self::All(operands) => Logic::join(true, operands.iter().map(Self::logic)),
            Self::Any(operands) => Logic::join(false, operands.iter().map(Self::logic)),
            Self::Not(operand) => operand.logic().negated(),
        }
    }
}

impl From<&Split> for StoredSplit {
    fn from(split: &Split) -> Self {
        let assumption = |it: &Assumption| (it.variable, it.low.to_string(), it.high.to_string(), it.is_invariant);
        let team = |team: &Team| StoredTeam {
            members: team.members.clone(),
            commands: team.commands.clone(),
            promise: Promise::of_logic(&team.promise),
            assumptions: team.assumptions.iter().map(assumption).collect(),
            moments: team.moments.iter().map(ToString::to_string).collect(),
        };
        let tallies = split.tallies.iter();
        Self {
            teams: split.teams.iter().map(team).collect(),
            round: split.round.as_ref().map(ToString::to_string),
            tallies: tallies
                .map(|it| it.iter().map(|(of, at, weight)| (*of, *at, weight.to_string())).collect())
                .collect(),
        }
    }
}

impl StoredSplit {
    /// # Errors
    /// If a number is none.
    pub fn split(&self) -> Result<Split, CertificateError> {
        let mut teams = Vec::new();
        for StoredTeam { members, commands, promise, assumptions, moments } in self.teams.clone() {
            let assumptions = assumptions.into_iter().map(|(variable, low, high, is_invariant)| {
                Ok(Assumption { variable, low: number(&low)?, high: number(&high)?, is_invariant })
            });
            teams.push(Team {
                members,
                commands,
                promise: promise.logic(),
                assumptions: assumptions.collect::<Result<_, CertificateError>>()?,
                moments: moments.iter().map(|moment| number(moment)).collect::<Result<_, _>>()?,
            });
        }
        let weighed = |(member, at, weight): &(usize, u32, String)| Ok((*member, *at, number(weight)?));
        let tallies = self.tallies.iter().map(|tally| tally.iter().map(weighed).collect());
        Ok(Split {
            teams,
            round: self.round.as_deref().map(number).transpose()?,
            tallies: tallies.collect::<Result<_, CertificateError>>()?,
        })
    }
}
