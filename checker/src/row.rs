//! A constraint as a witness stores it.

use lha_model::polyhedra::{Constraint, Relation};
use serde::{Deserialize, Serialize};

use crate::formats::parse_integer;

/// A constraint, written as its coefficients, a relation and a bound: `2 0 -1 >= 6`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Row(pub Constraint);

const RELATIONS: [(Relation, &str); 3] =
    [(Relation::Equal, "=="), (Relation::GreaterOrEqual, ">="), (Relation::Greater, ">")];

impl From<Row> for String {
    fn from(Row(constraint): Row) -> Self {
        let coefficients = (0..constraint.dimension()).map(|at| format!("{} ", constraint.coefficient(at)));
        let (_, relation) = RELATIONS.iter().find(|it| it.0 == constraint.relation()).expect("each one is listed");
        format!("{}{relation} {}", coefficients.collect::<String>(), -constraint.constant())
    }
}

impl TryFrom<String> for Row {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let malformed = || format!("`{text:.40}` is not a constraint such as `2 0 -1 >= 6`");
        let words: Vec<&str> = text.split(' ').collect();
        let [coefficients @ .., relation, bound] = &words[..] else { return Err(malformed()) };
        let &(relation, _) = RELATIONS.iter().find(|it| it.1 == *relation).ok_or_else(malformed)?;
        let coefficients = coefficients.iter().map(|word| parse_integer(word)).collect::<Result<Vec<_>, _>>()?;
        Ok(Self(Constraint::from_integers(coefficients, -parse_integer(bound)?, relation)))
    }
}
