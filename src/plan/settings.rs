//! The settings of a problem, and the one list of them. Flags, Python's keywords, certificates and the command in a
//! report all come from that list.

use std::fmt::Display;

use nnc_polyhedra::BigRational;

use super::values::{assignment, bytes, counting, named, number, pair, positive, whole};
use super::{CellSetting, Refusal};
use crate::Backend;
use crate::formats::{Diagnostic, Flag, Limits, LoadOptions, Scales, StatedSetting};
use crate::model::{Objective, Outcomes};
use crate::plan::group;
use crate::synthesis::Algorithm;
use crate::transform::{CommandsPerTick, Timing};

/// How to read, change and solve a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub load: LoadOptions,
    pub timing: Timing,
    /// Whether the commands at a tick are given, if only as the default.
    pub has_commands_per_tick: bool,
    pub levels: Option<usize>,
    pub avoided: Vec<String>,
    pub sensors: Vec<(String, BigRational)>,
    pub scale: Option<Scales>,
    pub deadline: Option<Deadline>,
    pub cells: Option<CellSetting>,
    pub start: Option<String>,
    pub within: Option<String>,
    pub prefer: Option<String>,
    /// A constant, and the values between which to vary it.
    pub threshold: Option<(String, [BigRational; 2])>,
    pub tolerance: Option<BigRational>,
    pub margin: Option<BigRational>,
    pub is_strict: bool,
    pub cross_checks: bool,
    pub backend: Backend,
    pub algorithm: Algorithm,
    pub from_initial: bool,
    pub is_complete: bool,
    pub is_whole: bool,
    pub threads: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Deadline {
    At(BigRational),
    Least,
    /// So much for each unit of distance from the goal, and for one more.
    ByDistance(BigRational),
}

/// One setting as a flag.
pub(crate) struct Setting {
    pub flag: &'static str,
    pub group: u16,
    pub takes: Takes,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program has a help"))]
    pub help: &'static str,
    /// Its value for each time that the flag is given. That of a switch is empty.
    pub get: fn(&Settings) -> Vec<String>,
    pub set: fn(&mut Settings, &str) -> Result<(), String>,
}

/// What follows a flag, as the help shows it.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program has a help"))]
pub(crate) enum Takes {
    Nothing,
    One(&'static str),
    /// The flag is given once for each.
    Each(&'static str),
    /// Items between commas. The flag may be repeated too.
    List(&'static str),
    Choice(fn() -> Vec<&'static str>),
}

fn each(values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

fn switch(is_on: bool) -> Vec<String> {
    each(is_on.then_some(""))
}

fn store<T>(field: &mut T, value: impl Into<T>) -> Result<(), String> {
    *field = value.into();
    Ok(())
}

fn add<T>(list: &mut Vec<T>, items: impl IntoIterator<Item = Result<T, String>>) -> Result<(), String> {
    items.into_iter().try_for_each(|item| item.map(|item| list.push(item)))
}

macro_rules! input_limit {
    ($flag:literal, $field:ident, $value:literal, $parse:ident, $help:literal) => {
        Setting {
            flag: $flag,
            group: group::INPUT,
            takes: Takes::One($value),
            help: $help,
            get: |it| each(Some(it.load.limits.$field).filter(|&most| most != Limits::default().$field)),
            set: |it, text| {
                store(&mut it.load.limits.$field, $parse(text).map(|most: u64| most.try_into().unwrap_or(usize::MAX))?)
            },
        }
    };
}

pub(crate) const SETTINGS: &[Setting] = &[
    Setting {
        flag: "--system",
        group: group::MODEL,
        takes: Takes::One("NAME"),
        help: "The automaton or component to work on",
        get: |it| each(&it.load.system),
        set: |it, text| store(&mut it.load.system, text.to_owned()),
    },
    Setting {
        flag: "--controllable",
        group: group::MODEL,
        takes: Takes::List("A,B"),
        help: "The controller's labels, instead of those in the files",
        get: |it| each(it.load.controllable.as_ref().map(|labels| labels.join(","))),
        set: |it, text| {
            let labels = text.split(',').map(str::trim).filter(|label| !label.is_empty());
            add(it.load.controllable.get_or_insert_default(), labels.map(|label| Ok(label.to_owned())))
        },
    },
    Setting {
        flag: "--outcomes",
        group: group::MODEL,
        takes: Takes::Choice(|| Outcomes::ALL.iter().map(|it| it.name()).collect()),
        help: "Who picks the result of a command that has several: the controller, or by default the environment",
        get: |it| each(it.load.outcomes.map(Outcomes::name)),
        set: |it, text| store(&mut it.load.outcomes, named(text, Outcomes::ALL, Outcomes::name)?),
    },
    Setting {
        flag: "--safe",
        group: group::MODEL,
        takes: Takes::One("SET"),
        help: "The states to stay in: a set's name or a formula",
        get: |it| each(&it.load.safe),
        set: |it, text| store(&mut it.load.safe, text.to_owned()),
    },
    Setting {
        flag: "--forbidden",
        group: group::MODEL,
        takes: Takes::One("SET"),
        help: "The states to avoid: a set's name or a formula",
        get: |it| each(&it.load.forbidden),
        set: |it, text| store(&mut it.load.forbidden, text.to_owned()),
    },
    Setting {
        flag: "--objective",
        group: group::MODEL,
        takes: Takes::Choice(|| Objective::ALL.iter().map(|it| it.name()).collect()),
        help: "What the controller has to achieve, beside staying safe [default: the model's, or else safety]",
        get: |it| each(it.load.objective),
        set: |it, text| store(&mut it.load.objective, named(text, Objective::ALL, Objective::name)?),
    },
    Setting {
        flag: "--as-written",
        group: group::MODEL,
        takes: Takes::Nothing,
        help: "The paper's formulas alone: time need not pass, slips only warn, the controller picks outcomes, a goal \
               may be unsafe",
        get: |it| switch(it.load.as_written),
        set: |it, _| store(&mut it.load.as_written, true),
    },
    Setting {
        flag: "--goal",
        group: group::MODEL,
        takes: Takes::Each("SET"),
        help: "The goal, written like --safe; for recur it may be repeated",
        get: |it| each(&it.load.goals),
        set: |it, text| add(&mut it.load.goals, [Ok(text.to_owned())]),
    },
    Setting {
        flag: "--set",
        group: group::MODEL,
        takes: Takes::Each("NAME=VALUE"),
        help: "Give a constant another value",
        get: |it| each(it.load.constants.iter().map(|(name, value)| format!("{name}={value}"))),
        set: |it, text| it.load.set(text).map(drop).map_err(|error| error.message().to_owned()),
    },
    Setting {
        flag: "--period",
        group: group::TIMING,
        takes: Takes::One("H"),
        help: "The controller decides only at time 0 and at each multiple of H",
        get: |it| each(&it.timing.period),
        set: |it, text| store(&mut it.timing.period, positive(text)?),
    },
    Setting {
        flag: "--commands-per-tick",
        group: group::TIMING,
        takes: Takes::One("N|all"),
        help: "The controller may give N commands at one tick, or any number [default: 1]",
        get: |it| {
            each(
                Some(it.timing.commands_per_tick)
                    .filter(|most| it.has_commands_per_tick || *most != CommandsPerTick::default()),
            )
        },
        set: |it, text| {
            it.has_commands_per_tick = true;
            store(&mut it.timing.commands_per_tick, text.parse::<CommandsPerTick>().map_err(|it| it.to_string())?)
        },
    },
    Setting {
        flag: "--delay",
        group: group::TIMING,
        takes: Takes::One("MIN,MAX"),
        help: "A command takes effect between MIN and MAX after it is given",
        get: |it| each(it.timing.delay.as_ref().map(|(least, most)| format!("{least},{most}"))),
        set: |it, text| {
            let bounds = pair(text, ',', "two times, such as 0,0.5; for a fixed delay, repeat it")?;
            store(&mut it.timing.delay, bounds)
        },
    },
    Setting {
        flag: "--dwell",
        group: group::TIMING,
        takes: Takes::One("D"),
        help: "At least D passes between two commands",
        get: |it| each(&it.timing.dwell),
        set: |it, text| store(&mut it.timing.dwell, positive(text)?),
    },
    Setting {
        flag: "--levels",
        group: group::TIMING,
        takes: Takes::One("N"),
        help: "Each control has N evenly spaced values, or stays between two of them [default: any value, or as many \
               levels as a win needs]",
        get: |it| each(it.levels),
        set: |it, text| store(&mut it.levels, usize::from(counting::<u16>(text)?)),
    },
    Setting {
        flag: "--avoid",
        group: group::TIMING,
        takes: Takes::List("A,B"),
        help: "The environment must never get the chance to jump by these labels",
        get: |it| each((!it.avoided.is_empty()).then(|| it.avoided.join(","))),
        set: |it, text| add(&mut it.avoided, text.split(',').map(|label| Ok(label.trim().to_owned()))),
    },
    Setting {
        flag: "--sensor",
        group: group::TIMING,
        takes: Takes::List("x=E,..."),
        help: "At each tick the controller reads the variable x with an error of up to E",
        get: |it| {
            let errors = each(it.sensors.iter().map(|(variable, error)| format!("{variable}={error}")));
            each((!errors.is_empty()).then(|| errors.join(",")))
        },
        set: |it, text| {
            let items = text.split(',').map(|item| assignment(item, "a variable and its error, such as x=0.05"));
            add(&mut it.sensors, items.map(|item| item.and_then(|(name, error)| Ok((name, number(error)?)))))
        },
    },
    Setting {
        flag: "--scale",
        group: group::TIMING,
        takes: Takes::One("N|x=N,..."),
        help: "Cover the rounding of readings to 1/N, as code takes them; --sensor does so too [default: 1000]",
        get: |it| each(&it.scale),
        set: |it, text| store(&mut it.scale, text.parse::<Scales>()?),
    },
    Setting {
        flag: "--deadline",
        group: group::TIMING,
        takes: Takes::One("D|least|K*distance"),
        help: "The goal must be reached within D, with stay be kept from then on, and with recur follow the last \
               within D; `least` finds the shortest such time, and `K*distance` allows more from further away",
        get: |it| match &it.deadline {
            None => Vec::new(),
            Some(Deadline::At(time)) => each([time]),
            Some(Deadline::Least) => each(["least"]),
            Some(Deadline::ByDistance(factor)) => each([format!("{factor}*distance")]),
        },
        set: |it, text| {
            let time = || number(text).map_err(|error| format!("{error}; a deadline is a number or `least`"));
            let deadline = match text.strip_suffix("*distance") {
                Some(factor) => Deadline::ByDistance(positive(factor)?),
                None if text == "least" => Deadline::Least,
                None => Deadline::At(time()?),
            };
            store(&mut it.deadline, deadline)
        },
    },
    Setting {
        flag: "--cells",
        group: group::CELLS,
        takes: Takes::One("auto|x=LOW:HIGH:COUNT,…"),
        help: "The cells that bound the rates of affine flows: equal bands of some variables, or by default as fine as \
               a verdict needs",
        get: |it| each(&it.cells),
        set: |it, text| store(&mut it.cells, text.parse::<CellSetting>()?),
    },
    Setting {
        flag: "--state",
        group: group::STATE,
        takes: Takes::One("STATE"),
        help: "The state, as in \"fill & x == 1/2 & t == 0\" [default: an initial state that loses]",
        get: |it| each(&it.start),
        set: |it, text| store(&mut it.start, text.to_owned()),
    },
    Setting {
        flag: "--within",
        group: group::QUESTION,
        takes: Takes::One("SET"),
        help: "Keep the controller in this operating envelope too, written like --safe; a loss within it is `unknown`",
        get: |it| each(&it.within),
        set: |it, text| store(&mut it.within, text.to_owned()),
    },
    Setting {
        flag: "--prefer",
        group: group::QUESTION,
        takes: Takes::One("SET"),
        help: "The controller keeps this set, written like --safe, wherever it can, and stays safe everywhere else",
        get: |it| each(&it.prefer),
        set: |it, text| store(&mut it.prefer, text.to_owned()),
    },
    Setting {
        flag: "--threshold",
        group: group::QUESTION,
        takes: Takes::One("NAME=LOW:HIGH"),
        help: "Find where between two values of a constant the verdict changes; the results are for the winning side",
        get: |it| each(it.threshold.as_ref().map(|(constant, [low, high])| format!("{constant}={low}:{high}"))),
        set: |it, text| {
            let expected = "a constant and two values, as in fast=1:10";
            let (constant, ends) = assignment(text, expected)?;
            store(&mut it.threshold, (constant, pair(ends, ':', expected)?.into()))
        },
    },
    Setting {
        flag: "--tolerance",
        group: group::QUESTION,
        takes: Takes::One("E"),
        help: "End that search at two values this close [default: a thousandth of their size]",
        get: |it| each(&it.tolerance),
        set: |it, text| store(&mut it.tolerance, positive(text)?),
    },
    Setting {
        flag: "--margin",
        group: group::MARGIN,
        takes: Takes::One("E"),
        help: "Where a deadline is open, the controller acts once each variable is this near to it [default: 0.1]",
        get: |it| each(&it.margin),
        set: |it, text| store(&mut it.margin, positive(text)?),
    },
    Setting {
        flag: "--strict",
        group: group::QUESTION,
        takes: Takes::Nothing,
        help: "Exit 2 and write nothing if there is a warning",
        get: |it| switch(it.is_strict),
        set: |it, _| store(&mut it.is_strict, true),
    },
    Setting {
        flag: "--cross-check",
        group: group::QUESTION,
        takes: Takes::Nothing,
        help: "Solve on both back ends, and exit 2 if the regions differ",
        get: |it| switch(it.cross_checks),
        set: |it, _| store(&mut it.cross_checks, true),
    },
    Setting {
        flag: "--backend",
        group: group::BACKEND,
        takes: Takes::Choice(|| Backend::CHOICES.iter().map(|it| it.name()).collect()),
        help: "The Parma Polyhedra Library, or the pure-Rust kernel, which is faster and can use threads; auto takes \
               PPL for small games alone [default: $LHA_SYNTH_BACKEND, or else auto]",
        get: |it| each([it.backend]),
        set: |it, text| store(&mut it.backend, named(text, Backend::CHOICES, Backend::name)?),
    },
    Setting {
        flag: "--algorithm",
        group: group::METHOD,
        takes: Takes::Choice(|| Algorithm::ALL.iter().map(|it| it.name()).collect()),
        help: "The worklist is the fastest, and the default; the others are the paper's",
        get: |it| each((it.algorithm != Algorithm::default()).then(|| it.algorithm.name())),
        set: |it, text| store(&mut it.algorithm, named(text, Algorithm::ALL, Algorithm::name)?),
    },
    Setting {
        flag: "--from-initial",
        group: group::METHOD,
        takes: Takes::Nothing,
        help: "Stop at the verdict, and spend no work on the complete region",
        get: |it| switch(it.from_initial),
        set: |it, _| store(&mut it.from_initial, true),
    },
    Setting {
        flag: "--complete",
        group: group::METHOD,
        takes: Takes::Nothing,
        help: "Go on to the complete region, even if that takes more than a few seconds or never ends",
        get: |it| switch(it.is_complete),
        set: |it, _| store(&mut it.is_complete, true),
    },
    Setting {
        flag: "--whole",
        group: group::METHOD,
        takes: Takes::Nothing,
        help: "Solve the game as it stands: never in teams, or with a period or a deadline of the solver's choice",
        get: |it| switch(it.is_whole),
        set: |it, _| store(&mut it.is_whole, true),
    },
    Setting {
        flag: "--threads",
        group: group::THREADS,
        takes: Takes::One("N"),
        help: "Use at most this many threads; PPL and verification use one [default: all cores]",
        get: |it| each(it.threads),
        set: |it, text| store(&mut it.threads, usize::from(counting::<u16>(text)?)),
    },
    input_limit!("--max-file-size", file_size, "SIZE", bytes, "The size of one file, as in 200M"),
    input_limit!("--max-nesting", nesting, "N", whole, "The depth of formulas, XML elements and networks"),
    input_limit!("--max-variables", variables, "N", whole, "The variables of an automaton"),
    input_limit!("--max-digits", digits, "N", whole, "The digits of a number"),
    input_limit!("--max-locations", locations, "N", whole, "The locations of an automaton or a product"),
    input_limit!("--max-edges", edges, "N", whole, "The edges of an automaton or a product"),
    input_limit!("--max-disjuncts", disjuncts, "N", whole, "The disjuncts of a formula if it were multiplied out"),
    input_limit!("--max-expansion", expansion, "SIZE", bytes, "The memory that expanding the text may take"),
];

impl Settings {
    /// Applies a flag of some groups.
    pub(crate) fn apply(&mut self, groups: u16, flag: &Flag) -> Result<(), Refusal> {
        let wrong = |cause: &str| Refusal::new(format!("`{:.200}` {cause}", flag.to_string()));
        let fits = |it: &&Setting| matches!(it.takes, Takes::Nothing) == flag.value.is_none() && it.group & groups != 0;
        let setting =
            SETTINGS.iter().filter(fits).find(|it| it.flag == flag.name).ok_or_else(|| wrong("is no setting"))?;
        (setting.set)(self, flag.value.as_deref().unwrap_or_default())
            .map_err(|cause| wrong(&format!("is wrong: {cause}")))
    }

    /// Takes on those of the files that no flag has given. The error of each sensor counts by itself.
    pub(super) fn add_stated(&mut self, stated: &[StatedSetting]) -> Result<(), Diagnostic> {
        let given = self.flags(group::TIMING | group::QUESTION);
        for setting in stated {
            let flag = setting.flag();
            let is_given = match setting.sensor() {
                Some(variable) => self.sensors.iter().any(|(name, _)| name == variable),
                None => given.iter().any(|it| it.name == flag.name),
            };
            let row = SETTINGS.iter().find(|row| row.flag == flag.name).expect("each key is that of a flag");
            let value = flag.value.filter(|_| !is_given);
            value
                .iter()
                .try_for_each(|value| (row.set)(self, value))
                .map_err(|it| Diagnostic::error(it).at(&setting.span))?;
        }
        Ok(())
    }

    /// The flags of some groups that give these settings.
    pub(crate) fn flags(&self, groups: u16) -> Vec<Flag> {
        let flags = |setting: &'static Setting| {
            let has_value = !matches!(setting.takes, Takes::Nothing);
            let values = (setting.get)(self).into_iter();
            values.map(move |value| Flag { name: setting.flag.to_owned(), value: has_value.then_some(value) })
        };
        SETTINGS.iter().filter(|setting| setting.group & groups != 0).flat_map(flags).collect()
    }

    /// The flags that change the game, each quoted for a POSIX shell.
    pub(crate) fn changes(&self) -> Vec<String> {
        each(self.flags(group::GAME))
    }

    /// Whether the controller sees readings, which have an error or are rounded.
    pub(crate) fn has_sensors(&self) -> bool {
        !self.sensors.is_empty() || self.scale.is_some()
    }

    /// The sets that are used in ways that the model's files do not show.
    pub(crate) fn sets(&self) -> Vec<&str> {
        self.within.iter().chain(&self.prefer).map(|set| set.trim()).collect()
    }

    /// How to read the model. A constant that is to be varied need have no value in it.
    pub(crate) fn reading(&self) -> LoadOptions {
        let mut load = match &self.threshold {
            Some((constant, [low, _])) => self.load.varying(constant, low),
            None => self.load.clone(),
        };
        load.keeps_affine_flows = self.cells.is_some();
        load
    }
}
