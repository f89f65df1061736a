//! The levels of a game's controls in a controller file.

use nnc_polyhedra::BigRational;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

use crate::formats::parse_number;
use crate::model::{Automaton, Band, Levels, Setter, in_steps};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileLevels {
    count: usize,
    controls: Vec<(usize, String)>,
    /// The least value of each band, its middle and its greatest.
    settings: Vec<Vec<[String; 3]>>,
    /// Each label, the command that it gives too, and its setting.
    setters: Vec<(usize, Option<usize>, usize)>,
    locations: usize,
}

impl FileLevels {
    pub fn new(levels: &Levels) -> Self {
        let band = |band: &Band| [&band.low, &band.middle, &band.high].map(ToString::to_string);
        Self {
            count: levels.count,
            controls: levels.controls.iter().map(|(variable, scale)| (*variable, scale.to_string())).collect(),
            settings: levels.settings.iter().map(|setting| setting.iter().map(band).collect()).collect(),
            setters: levels.setters.iter().map(|it| (it.label, it.command, it.setting)).collect(),
            locations: levels.locations,
        }
    }

    /// `None` unless all that they name is in the automaton.
    pub fn parse(&self, automaton: &Automaton) -> Option<Levels> {
        let control = |(variable, scale): &(usize, String)| {
            let scale = parse_number(scale).ok().filter(Signed::is_positive)?;
            (*variable < automaton.dimension()).then_some((*variable, scale))
        };
        let controls: Vec<(usize, BigRational)> = self.controls.iter().map(control).collect::<Option<_>>()?;
        let band = |(texts, (_, scale)): (&[String; 3], &(usize, BigRational))| {
            let is_whole =
                |value: &BigRational| value * scale == BigRational::from_integer(in_steps(value, scale).into());
            let [low, middle, high] = texts.each_ref().map(|text| parse_number(text).ok().filter(is_whole));
            Some(Band { low: low?, middle: middle?, high: high? })
                .filter(|it| it.low <= it.middle && it.middle <= it.high)
        };
        let setting = |bands: &Vec<[String; 3]>| {
            (bands.len() == controls.len()).then(|| bands.iter().zip(&controls).map(band).collect())?
        };
        let settings: Vec<Vec<Band>> = self.settings.iter().map(setting).collect::<Option<_>>()?;
        let setter = |&(label, command, setting): &(usize, Option<usize>, usize)| {
            let are_labels = command.into_iter().chain([label]).all(|it| it < automaton.labels().len());
            (are_labels && setting < settings.len()).then_some(Setter { label, command, setting })
        };
        let setters: Vec<Setter> = self.setters.iter().map(setter).collect::<Option<_>>()?;
        let copies = self.locations.checked_mul(settings.len())?;
        let fits =
            (1..=automaton.locations().len()).contains(&copies) && setters.is_sorted_by(|a, b| a.label < b.label);
        (fits && !controls.is_empty()).then_some(Levels {
            count: self.count,
            controls,
            settings,
            setters,
            locations: self.locations,
        })
    }
}
