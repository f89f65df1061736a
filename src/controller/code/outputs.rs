//! The values of the controls, in the code of a game whose commands stand for them.

use nnc_polyhedra::BigRational;

use super::CodeError;
use super::actions::{Moves, WAIT};
use super::memory::{Input, Supply};
use super::names::Item;
use super::tables::Listing;
use crate::model::{Game, in_steps};

include!("bands.rs");

#[derive(Clone)]
pub(super) struct Outputs {
    /// The variable of each control, its name and its scale.
    pub controls: Vec<(usize, Item, BigRational)>,
    pub bands: Vec<[i32; 3]>,
    pub meanings: Vec<[i32; 2]>,
}

impl Outputs {
    /// `None` if no command sets a control. `names` are those of the game's variables.
    pub fn new(game: &Game, inputs: &[Input], names: &[Item], moves: &mut Moves) -> Result<Option<Self>, CodeError> {
        let Some(levels) = game.provenance().levels() else { return Ok(None) };
        let control = |(variable, scale): &(usize, BigRational)| {
            let read = inputs.iter().find(|it| it.variable == *variable && it.supply == Supply::Measured);
            (*variable, names[*variable].clone(), read.map_or(scale, |input| &input.scale).clone())
        };
        let controls: Vec<(usize, Item, BigRational)> = levels.controls.iter().map(control).collect();
        let mut bands = Vec::new();
        for (band, (_, name, scale)) in levels.settings.iter().flat_map(|setting| setting.iter().zip(&controls)) {
            let values = [&band.low, &band.middle, &band.high];
            if values.iter().any(|&value| value * scale != BigRational::from_integer(in_steps(value, scale).into())) {
                return Err(CodeError::OffTheGrid(name.comment.clone()));
            }
            bands.push(values.map(|value| in_steps(value, scale)));
        }
        let mut meanings = Vec::new();
        while let Some(action) = moves.actions.get(meanings.len()) {
            meanings.push(match action.command.map(|(label, edge)| (levels.setter(label), edge)) {
                Some((_, Some(_))) => return Err(CodeError::RivalsOfControls),
                Some((Some(setter), None)) => {
                    [setter.command.map_or(WAIT, |label| moves.giving(game, label)) as i32, setter.setting as i32]
                }
                _ => [meanings.len() as i32, -1],
            });
        }
        Ok(Some(Self { controls, bands, meanings }))
    }

    pub fn tables(&self) -> Bands<'_> {
        Bands { bands: &self.bands, meanings: &self.meanings }
    }

    /// Whether an action is one that callers never see, since the controls show it.
    pub fn hides(&self, action: usize) -> bool {
        self.meanings[action][1] >= 0
    }

    /// The controls before the first tick.
    pub fn at_rest(&self) -> Vec<i32> {
        self.bands[..self.controls.len()].iter().map(|[_, own, _]| *own).collect()
    }

    pub fn fields(&self) -> impl Iterator<Item = String> {
        self.controls.iter().map(|(_, name, _)| name.output())
    }

    /// Its two tables, as `show` writes them.
    pub fn listings(&self, show: impl Fn(&Listing<'_>) -> String) -> String {
        let table = |name, about, width, entries: &[i32]| {
            show(&Listing {
                name,
                kind: "",
                about,
                width,
                entries: &entries.iter().map(|&it| it.into()).collect::<Vec<_>>(),
            })
        };
        let of_bands = "For each setting and each control: the least value, the controller's own, and the greatest.";
        let of_meanings = "For each action: the one that the caller sees, and its setting or -1.";
        table("bands", of_bands, 3, self.bands.as_flattened())
            + &table("meanings", of_meanings, 2, self.meanings.as_flattened())
    }
}
