//! A game's provenance in a controller file.

use nnc_polyhedra::BigRational;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

use super::stored_levels::FileLevels;
use crate::formats::parse_number;
use crate::model::{Combination, Game, History, Memory, Pace, Pending, Queue, Sensors, Transformation};
use crate::transform::without_picking_values;

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum FileTransformation {
    Combinations {
        most: Option<usize>,
        combinations: Vec<FileCombination>,
    },
    Delay {
        least: String,
        most: String,
        clock: usize,
        events: Vec<usize>,
        pending: Vec<FilePending>,
    },
    Dwell {
        time: String,
        clock: usize,
    },
    Pace {
        labels: Vec<usize>,
        time: String,
        burst: u32,
        clock: usize,
    },
    Period {
        period: String,
        clock: usize,
        skip: usize,
    },
    Deadline {
        time: Option<String>,
        clock: usize,
    },
    Haste {
        factor: String,
    },
    Controls {
        variables: Vec<usize>,
    },
    History {
        first: usize,
        ticks: usize,
        start: Vec<String>,
    },
    Countdown {
        time: String,
    },
    Levels(FileLevels),
    Teammates {
        label: usize,
    },
    Cells {
        count: usize,
    },
    Memory {
        clock: usize,
        label: usize,
        locations: usize,
    },
    Queue {
        first: usize,
        ticks: usize,
    },
    Avoidance {
        labels: Vec<usize>,
    },
    Visits {
        notes: Vec<(usize, usize)>,
    },
    Sensors {
        errors: Vec<String>,
        scale: u32,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        own_scales: Vec<(usize, String)>,
        rounded: Vec<usize>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FilePending {
    location: usize,
    original: usize,
    label: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FileCombination {
    label: usize,
    commands: Vec<usize>,
}

pub(super) fn number(text: &str) -> Result<BigRational, String> {
    parse_number(text).map_err(|error| error.to_string())
}

impl FileTransformation {
    pub fn new(step: &Transformation) -> Self {
        match step.clone() {
            Transformation::Sensors(Sensors { errors, scale, own_scales, rounded, .. }) => Self::Sensors {
                errors: errors.iter().map(ToString::to_string).collect(),
                scale,
                own_scales: own_scales.iter().map(|(&variable, scale)| (variable, scale.to_string())).collect(),
                rounded,
            },
            Transformation::Queue(Queue { first, ticks }) => Self::Queue { first, ticks },
            Transformation::Avoidance { labels } => Self::Avoidance { labels },
            Transformation::Haste { factor } => Self::Haste { factor: factor.to_string() },
            Transformation::Controls { variables } => Self::Controls { variables },
            Transformation::History(History { first, ticks, start }) => {
                Self::History { first, ticks, start: start.iter().map(ToString::to_string).collect() }
            }
            Transformation::Countdown { time } => Self::Countdown { time: time.to_string() },
            Transformation::Levels(levels) => Self::Levels(FileLevels::new(&levels)),
            Transformation::Teammates { label } => Self::Teammates { label },
            Transformation::Visits { notes } => Self::Visits { notes },
            Transformation::Combinations { most, combinations } => {
                let stored = |Combination { label, commands }| FileCombination { label, commands };
                Self::Combinations { most, combinations: combinations.into_iter().map(stored).collect() }
            }
            Transformation::Delay { least, most, clock, events, pending } => {
                let copy = |Pending { location, original, label }| FilePending { location, original, label };
                let pending = pending.into_iter().map(copy).collect();
                Self::Delay { least: least.to_string(), most: most.to_string(), clock, events, pending }
            }
            Transformation::Memory(Memory { clock, label, locations }) => Self::Memory { clock, label, locations },
            Transformation::Cells { count, .. } => Self::Cells { count },
            Transformation::Dwell { time, clock } => Self::Dwell { time: time.to_string(), clock },
            Transformation::Pace { pace: Pace { labels, time, burst }, clock } => {
                Self::Pace { labels, time: time.to_string(), burst, clock }
            }
            Transformation::Period { period, clock, skip } => Self::Period { period: period.to_string(), clock, skip },
            Transformation::Deadline { time, clock } => {
                Self::Deadline { time: time.map(|time| time.to_string()), clock }
            }
        }
    }

    /// The transformation, if all that it names is in the game.
    pub fn parse(&self, game: &Game) -> Result<Transformation, String> {
        let (automaton, goals) = (game.automaton(), game.goals().len());
        let below = |count: usize, kind: &'static str| {
            move |&index: &usize| if index < count { Ok(index) } else { Err(format!("there is no {kind} {index}")) }
        };
        let variable = below(automaton.dimension(), "variable");
        let label = below(automaton.labels().len(), "label");
        let location = below(automaton.locations().len(), "location");
        Ok(match self {
            Self::Sensors { errors, scale, own_scales, rounded } => {
                let errors: Vec<BigRational> = errors.iter().map(|error| number(error)).collect::<Result<_, _>>()?;
                if errors.len() != automaton.dimension() || errors.iter().any(Signed::is_negative) || *scale == 0 {
                    return Err("it needs an error of at least 0 for each variable, and a positive scale".to_owned());
                }
                if without_picking_values(game).outcomes() != game.outcomes() {
                    return Err("sensors need outcomes that are no values to pick".to_owned());
                }
                let own = |(at, scale): &(usize, String)| match number(scale)? {
                    scale if scale.is_positive() => Ok((variable(at)?, scale)),
                    _ => Err("a scale must be positive".to_owned()),
                };
                let own_scales = own_scales.iter().map(own).collect::<Result<_, _>>()?;
                let rounded = rounded.iter().map(variable).collect::<Result<_, _>>()?;
                Transformation::Sensors(Sensors { errors, scale: *scale, own_scales, rounded, ending: None })
            }
            &Self::Queue { first, ticks } => {
                variable(&first.saturating_add(ticks))?;
                Transformation::Queue(Queue { first, ticks })
            }
            Self::Avoidance { labels } => {
                Transformation::Avoidance { labels: labels.iter().map(label).collect::<Result<_, _>>()? }
            }
            Self::Haste { factor } => Transformation::Haste { factor: number(factor)? },
            Self::Controls { variables } => {
                Transformation::Controls { variables: variables.iter().map(variable).collect::<Result<_, _>>()? }
            }
            &Self::History { first, ticks, ref start } => {
                variable(&first.saturating_add(ticks.saturating_mul(start.len())))?;
                let start = start.iter().map(|value| number(value)).collect::<Result<_, _>>()?;
                Transformation::History(History { first, ticks, start })
            }
            Self::Countdown { time } => Transformation::Countdown { time: number(time)? },
            Self::Levels(levels) => {
                Transformation::Levels(levels.parse(automaton).ok_or("its levels do not fit its game")?)
            }
            Self::Teammates { label: foreign } => Transformation::Teammates { label: label(foreign)? },
            Self::Visits { notes } => {
                if !notes.is_sorted_by(|a, b| a.0 < b.0) {
                    return Err("its labels are not in increasing order".to_owned());
                }
                let note = |(noting, plain): &(usize, usize)| Ok((label(noting)?, label(plain)?));
                Transformation::Visits { notes: notes.iter().map(note).collect::<Result<_, String>>()? }
            }
            Self::Combinations { most, combinations } => {
                let is_several = |it: &FileCombination| it.commands.len() > 1;
                if !combinations.is_sorted_by(|a, b| a.label < b.label) || !combinations.iter().all(is_several) {
                    return Err("its combinations are not in increasing order, each with several commands".to_owned());
                }
                let read = |it: &FileCombination| {
                    let commands = it.commands.iter().map(label).collect::<Result<_, _>>()?;
                    Ok(Combination { label: label(&it.label)?, commands })
                };
                let combinations = combinations.iter().map(read).collect::<Result<_, String>>()?;
                Transformation::Combinations { most: *most, combinations }
            }
            Self::Delay { least, most, clock, events, pending } => {
                if !pending.is_sorted_by(|a, b| a.location < b.location) {
                    return Err("its pending locations are not in increasing order".to_owned());
                }
                let copy = |copy: &FilePending| {
                    Ok(Pending {
                        location: location(&copy.location)?,
                        original: location(&copy.original)?,
                        label: label(&copy.label)?,
                    })
                };
                Transformation::Delay {
                    least: number(least)?,
                    most: number(most)?,
                    clock: variable(clock)?,
                    events: events.iter().map(label).collect::<Result<_, _>>()?,
                    pending: pending.iter().map(copy).collect::<Result<_, String>>()?,
                }
            }
            &Self::Cells { count } => Transformation::Cells { count, favours_controller: false },
            Self::Dwell { time, clock } => Transformation::Dwell { time: number(time)?, clock: variable(clock)? },
            Self::Pace { labels, time, burst, clock } => {
                let pace = Pace {
                    labels: labels.iter().map(label).collect::<Result<_, _>>()?,
                    time: number(time)?,
                    burst: *burst,
                };
                if !pace.full_credit().is_positive() || variable(clock)? + 1 != automaton.dimension() {
                    return Err("it needs a positive time and burst, and the last variable as its clock".to_owned());
                }
                Transformation::Pace { pace, clock: *clock }
            }
            Self::Deadline { time, clock } => {
                Transformation::Deadline { time: time.as_deref().map(number).transpose()?, clock: variable(clock)? }
            }
            Self::Memory { clock, label: turn, locations } => {
                if locations.checked_mul(goals).filter(|&all| all > 0) != Some(automaton.locations().len()) {
                    return Err("its locations are not one copy for each goal".to_owned());
                }
                Transformation::Memory(Memory { clock: variable(clock)?, label: label(turn)?, locations: *locations })
            }
            Self::Period { period, clock, skip } => {
                Transformation::Period { period: number(period)?, clock: variable(clock)?, skip: label(skip)? }
            }
        })
    }
}
