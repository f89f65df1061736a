//! A law as tables of whole numbers, and the code that runs on them. That is the very Rust that is exported.

use lha_checker::steps::{ControlLaw, Side};
use lha_model::steps::SteeredPlant;

include!("runtime.rs");

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub factors: Vec<i32>,
    pub bounds: Vec<i64>,
}

impl Table {
    fn rows(&self) -> Rows<'_> {
        Rows { factors: &self.factors, bounds: &self.bounds }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Compiled {
    readings: usize,
    pub ranges: Vec<[i32; 2]>,
    pub region: Table,
    pub choice: Table,
    /// `None` if it is the choice.
    pub permits: Option<Table>,
}

impl Compiled {
    /// The law must fit the plant.
    pub fn new(plant: &SteeredPlant, law: &ControlLaw) -> Self {
        let (states, order) = (plant.states(), [plant.states(), plant.controls.clone()].concat());
        let table = |sides: &[Side]| Table {
            factors: sides.iter().flat_map(|side| order.iter().map(|&at| side.factors[at])).collect(),
            bounds: sides.iter().map(|side| side.bound).collect(),
        };
        let mut region = law.shape();
        region.sides.extend(law.frame.sides_of(&states));
        let range = |&control: &usize| [law.frame.domain[control].low as i32, law.frame.domain[control].high as i32];
        Self {
            readings: states.len(),
            ranges: plant.controls.iter().map(range).collect(),
            region: table(&region.blurred(&law.tolerances).sides),
            choice: table(&law.choice),
            permits: law.permits.as_deref().map(table),
        }
    }

    fn permits(&self) -> &Table {
        self.permits.as_ref().unwrap_or(&self.choice)
    }

    /// The controls, and whether the readings are those of a state of the region.
    pub fn answer(&self, readings: &[i32], proposal: Option<&[i32]>) -> (Vec<i32>, bool) {
        let Self { ranges, region, choice, .. } = self;
        let [region, choice, permits] = [region, choice, self.permits()].map(Table::rows);
        let tables = Tables { readings: self.readings, ranges, region, choice, permits };
        let mut own = vec![0; ranges.len()];
        let mut values = [readings, &own].concat();
        let mut trial = values.clone();
        let is_within = match proposal {
            Some(proposal) => tables.shield(&mut values, proposal, &mut trial, &mut own),
            None => tables.choose(&mut values),
        };
        (values.split_off(self.readings), is_within)
    }

    /// Each row that permits controls at some readings, as their factors and its bound.
    pub fn permitted<'a>(&'a self, readings: &'a [i32]) -> impl Iterator<Item = (&'a [i32], i64)> {
        let Table { factors, bounds } = self.permits();
        let rows = factors.chunks(self.readings + self.ranges.len()).zip(bounds);
        rows.map(|(row, bound)| (&row[self.readings..], bound - sum(row, readings)))
    }
}
