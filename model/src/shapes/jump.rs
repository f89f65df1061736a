//! An update as a substitution.

use nnc_polyhedra::{AffineMap, BigRational, Constraint, LinearExpr, Polyhedron, Relation, Variable};
use num_bigint::BigInt;
use num_traits::One;

use crate::model::Update;

/// The new values as a function of the old ones and of some free choices.
///
/// Each new value that an equality determines is solved for. So a functional update has no choices, and a
/// relational one works in only as many more dimensions as it has degrees of freedom.
#[derive(Debug)]
pub struct Jump {
    dimension: usize,
    /// From the old values followed by the choices.
    map: AffineMap,
    /// What the old values and the choices must satisfy.
    conditions: Vec<Constraint>,
    is_identity: bool,
}

impl Jump {
    pub fn new(dimension: usize, update: &Update) -> Self {
        let mut values: Vec<Option<LinearExpr>> = vec![None; dimension];
        let mut conditions = update.constraints().to_vec();
        conditions.reverse();
        while let Some(at) =
            conditions.iter().rposition(|c| c.relation() == Relation::Equal && c.dimension() > dimension)
        {
            let equality = conditions.remove(at);
            let solved = equality.dimension() - 1;
            let value = solved_for(&equality, solved);
            let replace = |variable: usize| if variable == solved { value.clone() } else { Variable(variable).into() };
            for condition in
                conditions.iter_mut().filter(|c| c.dimension() > solved && c.variables().any(|v| v == solved))
            {
                *condition = condition.substitute(replace);
            }
            for known in values.iter_mut().flatten().filter(|known| known.dimension() > solved) {
                *known = known.substitute(replace);
            }
            values[solved - dimension] = Some(value);
        }
        let choices: Vec<usize> = (0..dimension).filter(|&v| values[v].is_none()).map(|v| dimension + v).collect();
        let renamed = |variable: usize| choices.binary_search(&variable).map_or(variable, |choice| dimension + choice);
        let outputs: Vec<LinearExpr> = (values.into_iter().enumerate())
            .map(|(variable, value)| match value {
                Some(value) if value.dimension() <= dimension => value,
                Some(value) => value.substitute(|v| Variable(renamed(v)).into()),
                None => Variable(renamed(dimension + variable)).into(),
            })
            .collect();
        Self {
            dimension,
            is_identity: outputs.iter().enumerate().all(|(v, output)| *output == Variable(v).into()),
            map: AffineMap::new(dimension + choices.len(), outputs),
            conditions: conditions.iter().filter(|c| c.truth() != Some(true)).map(|c| c.rename(renamed)).collect(),
        }
    }

    /// The new values as a function of the old ones, if they are one.
    pub fn function(&self) -> Option<&AffineMap> {
        (self.map.inputs() == self.dimension).then_some(&self.map)
    }

    /// The new value of one variable, if the old values determine it.
    pub(crate) fn new_value(&self, variable: usize) -> Option<&LinearExpr> {
        Some(&self.map.outputs()[variable]).filter(|value| value.dimension() <= self.dimension)
    }

    /// The new values, as forms of the old ones and then of the choices.
    pub(crate) fn new_values(&self) -> &[LinearExpr] {
        self.map.outputs()
    }

    /// That function, if it applies to all values.
    pub fn total_function(&self) -> Option<&AffineMap> {
        self.function().filter(|_| self.conditions.is_empty())
    }

    /// What the old values and the choices must satisfy.
    pub fn conditions(&self) -> &[Constraint] {
        &self.conditions
    }

    /// The old values in `piece`, each with the choices that are open to it.
    pub fn lift<P: Polyhedron>(&self, piece: &P) -> P {
        match self.function() {
            Some(_) => piece.constrain(&self.conditions),
            None => piece.resize(self.map.inputs()).constrain(&self.conditions),
        }
    }

    /// The results of the update from `piece`.
    pub fn post<P: Polyhedron>(&self, piece: &P) -> P {
        let lifted = self.lift(piece);
        if self.is_identity { lifted } else { lifted.image(&self.map) }
    }

    /// The old values and choices whose result lies in `target`, whether they are open or not.
    pub fn lifted_preimage<P: Polyhedron>(&self, target: &P) -> P {
        if self.is_identity { target.clone() } else { target.preimage(&self.map) }
    }

    /// The old values of a [lifted](Self::lift) piece that have a result in `target`.
    pub fn pre<P: Polyhedron>(&self, lifted: &P, target: &P) -> P {
        match self.function() {
            Some(_) if self.is_identity => lifted.meet(target),
            Some(map) => lifted.meet_preimage(target, map),
            None => lifted.meet_preimage(target, &self.map).resize(self.dimension),
        }
    }
}

/// The value that an equality gives a variable.
fn solved_for(equality: &Constraint, variable: usize) -> LinearExpr {
    let divisor = -equality.coefficient(variable);
    // Reducing a fraction is slow even where it is whole, as it nearly always is.
    let share = |part: BigInt| {
        if divisor.magnitude().is_one() { (part * &divisor).into() } else { BigRational::new(part, divisor.clone()) }
    };
    let others = equality.variables().filter(|&other| other != variable);
    LinearExpr::new(others.map(|other| (other, share(equality.coefficient(other)))), share(equality.constant()))
}
