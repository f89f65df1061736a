//! A law as tables of whole numbers, and the code that runs on them. That is the very Rust that is exported.

use lha_checker::steps::{ControlLaw, Side};
use lha_model::steps::SteeredPlant;
use rustc_hash::FxHashMap;

use crate::model::in_steps;

include!("runtime.rs");

#[derive(Clone, Debug, Default)]
pub(crate) struct Compiled {
    pub known: usize,
    pub ranges: Vec<[i32; 2]>,
    pub factors: Vec<i32>,
    pub bounds: Vec<i64>,
    pub stages: Vec<Stage>,
    /// The earlier controls at time 0.
    pub earlier: Vec<i32>,
}

impl Compiled {
    /// The law must fit the plant.
    pub fn new(plant: &SteeredPlant, law: &ControlLaw) -> Self {
        let (states, order) = (plant.states(), [plant.states(), plant.controls.clone()].concat());
        let (mut all, mut known) = (Self { known: states.len(), ..Self::default() }, FxHashMap::default());
        let mut rows = |sides: Vec<Side>| {
            *known.entry(sides).or_insert_with_key(|sides| {
                all.factors.extend(sides.iter().flat_map(|side| order.iter().map(|&at| side.factors[at])));
                all.bounds.extend(sides.iter().map(|side| side.bound));
                [all.bounds.len() - sides.len(), all.bounds.len()]
            })
        };
        let domain = lha_checker::steps::Stage { region: law.frame.sides_of(&states), ..Default::default() };
        // With safety any reading of the region will do. With a goal, the reading has to show the stage.
        let margin = if plant.sampled.objective().is_safety() { 1 } else { -1 };
        let stages = law.stages.iter().map(|stage| {
            let region = [law.moved(stage, margin), law.moved(&domain, 1)].concat();
            [region, stage.choice.clone(), stage.permits().to_vec()].map(&mut rows)
        });
        let stages = stages.collect();
        let range = |&control: &usize| [law.frame.domain[control].low as i32, law.frame.domain[control].high as i32];
        let history = plant.sampled.game.provenance().history();
        let at_rest = history.into_iter().flat_map(|it| it.variables().map(|(own, control)| (own, &it.start[control])));
        let earlier = at_rest.map(|(own, value)| in_steps(value, &law.frame.scales[own])).collect();
        Self { ranges: plant.controls.iter().map(range).collect(), stages, earlier, ..all }
    }

    fn tables(&self) -> Tables<'_> {
        let Self { ranges, factors, bounds, stages, .. } = self;
        Tables { known: self.known, ranges, factors, bounds, stages }
    }

    /// The controls, and the stage of the readings and the earlier controls if they have one.
    pub fn answer(&self, known: &[i32], proposal: Option<&[i32]>) -> (Vec<i32>, Option<usize>) {
        let mut own = vec![0; self.ranges.len()];
        let mut values = [known, &own].concat();
        let mut trial = values.clone();
        let stage = match proposal {
            Some(proposal) => self.tables().shield(&mut values, proposal, &mut trial, &mut own),
            None => self.tables().choose(&mut values),
        };
        (values.split_off(self.known), stage)
    }

    /// The same for a loop, which keeps the earlier controls.
    pub fn tick(&self, readings: &[i32], earlier: &mut [i32], proposal: Option<&[i32]>) -> (Vec<i32>, Option<usize>) {
        let (controls, stage) = self.answer(&[readings, earlier].concat(), proposal);
        remember(earlier, &controls);
        (controls, stage)
    }

    /// Each row that permits controls in a stage, as their factors and its bound.
    pub fn permitted<'a>(&'a self, stage: usize, known: &'a [i32]) -> impl Iterator<Item = (&'a [i32], i64)> {
        let rows = self.tables().rows(self.stages[stage][2]);
        rows.map(|(row, bound)| (&row[self.known..], bound - sum(row, known)))
    }
}
