//! Regions as short text, and no more of it than a browser can take.

use nnc_polyhedra::{BigInt, BigRational, Constraint, Polyhedron, Region, Relation};

use crate::limits::{Budget, Stop};

/// The text of all regions together.
const MOST_BYTES: usize = 8 << 20;
/// About 1,200 digits. One greatest common divisor of longer numbers would keep the script busy for too long.
const MOST_BITS: u64 = 4000;
/// A location may take the room that is left over this, so that the next ones get some.
const SHARES: usize = 4;

fn fits(number: &BigInt) -> bool {
    number.bits() <= MOST_BITS
}

pub(super) fn is_short(value: &BigRational) -> bool {
    fits(value.numer()) && fits(value.denom())
}

/// The coefficients and the constant, and then `>` or `=` unless their sum is only to be at least zero.
fn row(constraint: &Constraint, dimension: usize) -> Option<String> {
    let numbers = (0..dimension).map(|variable| constraint.coefficient(variable)).chain([constraint.constant()]);
    let numbers: Vec<String> =
        numbers.map(|number| fits(&number).then(|| number.to_string())).collect::<Option<_>>()?;
    let relation = match constraint.relation() {
        Relation::Equal => "=",
        Relation::Greater => ">",
        Relation::GreaterOrEqual => "",
    };
    Some(numbers.join(",") + relation)
}

/// Writes regions, one location after the other.
pub(super) struct Writer<'a> {
    budget: &'a Budget,
    room: usize,
    room_of_location: usize,
    /// The pieces that did not fit.
    pub left_out: usize,
}

impl<'a> Writer<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, room: MOST_BYTES, room_of_location: 0, left_out: 0 }
    }

    /// Turns to a location. `to_come` counts it too.
    pub fn begin_location(&mut self, to_come: usize) {
        self.room_of_location = self.room / to_come.min(SHARES);
    }

    /// The pieces that fit in half of the location's room, each as its rows with `;` between, and whether that is all.
    pub fn region<P: Polyhedron>(&mut self, region: &Region<P>) -> Result<(Vec<String>, bool), Stop> {
        let (mut pieces, mut used) = (Vec::new(), 0);
        for piece in region.pieces() {
            self.budget.check()?;
            let rows: Option<Vec<String>> = piece.constraints().iter().map(|it| row(it, region.dimension())).collect();
            let Some(text) = rows.map(|rows| rows.join(";")) else { continue };
            let bytes = text.len() + r#""","#.len();
            if used + bytes > self.room_of_location / 2 {
                break;
            }
            used += bytes;
            pieces.push(text);
        }
        self.room -= used;
        self.room_of_location -= used;
        self.left_out += region.pieces().len() - pieces.len();
        let is_whole = pieces.len() == region.pieces().len();
        Ok((pieces, is_whole))
    }
}
