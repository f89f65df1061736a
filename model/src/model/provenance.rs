//! What was done to a game since it was written.

use nnc_polyhedra::{BigRational, Constraint, Variable};

use super::{Automaton, History, Levels, Sensors};

/// The changes that made a game from the one in the model, in order.
///
/// A change only adds variables, labels and locations, so those of the model keep their numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Provenance(Vec<Transformation>);

/// One change to a game: its setting, and what it added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transformation {
    /// The controller picks the values of some variables at each tick, and holds them until the next. The automaton
    /// leaves their rates free, and its invariant has their ranges.
    Controls {
        /// Those variables, in increasing order.
        variables: Vec<usize>,
    },
    /// The controls act some ticks after they are picked.
    History(History),
    /// A controller with controls must reach the goal in time. Nothing is added.
    Countdown {
        /// The time allowed.
        time: BigRational,
    },
    /// Commands stand for the controls. This takes the place of [`Controls`](Self::Controls).
    Levels(Levels),
    /// Several commands can be given as one.
    Combinations {
        /// The most commands in one. With none, longer ones would do nothing new.
        most: Option<usize>,
        /// The labels that stand for several commands, in increasing order.
        combinations: Vec<Combination>,
    },
    /// Commands take effect between two times after they are given.
    Delay {
        /// The shortest delay.
        least: BigRational,
        /// The longest delay.
        most: BigRational,
        /// The variable that holds the time since a command was given, and 0 while none is on its way.
        clock: usize,
        /// The labels by which a command takes effect or is dropped.
        events: Vec<usize>,
        /// The locations in which a command is on its way, in increasing order.
        pending: Vec<Pending>,
    },
    /// Some time passes between two commands.
    Dwell {
        /// The least such time.
        time: BigRational,
        /// The variable that holds the time since the last command.
        clock: usize,
    },
    /// The controller holds back some commands, which could otherwise come infinitely fast.
    Pace {
        /// How it does so.
        pace: Pace,
        /// The variable that holds its credit, in units of time.
        clock: usize,
    },
    /// The controller decides only at ticks.
    Period {
        /// The time between two ticks.
        period: BigRational,
        /// The variable that holds the time since the last tick.
        clock: usize,
        /// The label by which the controller does nothing at a tick.
        skip: usize,
    },
    /// The delay is dead time: it lasts whole periods, and a command can be given at each tick.
    Queue(Queue),
    /// A controller for recurrence with a deadline notes each visit to a goal along with a command.
    Visits {
        /// The labels that do so, in increasing order, each with that of the command alone.
        notes: Vec<(usize, usize)>,
    },
    /// The states from which the environment could take some jumps are unsafe.
    Avoidance {
        /// The labels of those jumps, in increasing order.
        labels: Vec<usize>,
    },
    /// It is the game of one team of a network's components, and other teams can move some of these.
    Teammates {
        /// The label of the jumps that they bring about. Nobody can count on those to let time go on.
        label: usize,
    },
    /// The goal must be reached in time.
    Deadline {
        /// The time allowed. With none, the initial states have every time.
        time: Option<BigRational>,
        /// The variable that holds the time left.
        clock: usize,
    },
    /// The deadline of each initial state grows with its distance from the goal.
    Haste {
        /// The time allowed for each unit of distance, and for one more.
        factor: BigRational,
    },
    /// Constant rates stand for the affine ones, cell by cell. No location, variable or label is added.
    Cells {
        /// The number of cells. Flows that depend on the state in the same way share theirs.
        count: usize,
        /// Whether a cell has only the rates that all its states have, so that a loss is real and a win is not.
        favours_controller: bool,
    },
    /// A controller for recurrence remembers which goal is due.
    Memory(Memory),
    /// At each tick the controller sees readings, and not the state. Nothing is added.
    Sensors(Sensors),
}

/// A limit that a controller sets itself, so that time passes.
///
/// It has a credit, which grows with time up to `burst * time` and starts there. Each of these commands costs `time`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pace {
    /// The labels of the commands, in increasing order.
    pub labels: Vec<usize>,
    /// The time between two of them in the long run.
    pub time: BigRational,
    /// How many can be given in one instant after a rest.
    pub burst: u32,
}

impl Pace {
    /// The credit of a controller that has rested.
    pub fn full_credit(&self) -> BigRational {
        &self.time * BigRational::from_integer(self.burst.into())
    }

    /// Says it in words, as in "`start` or `stop` once in 1/10".
    pub fn describe(&self, automaton: &Automaton) -> String {
        let names: Vec<String> = self.labels.iter().map(|&label| format!("`{}`", automaton.labels()[label])).collect();
        let burst =
            if self.burst > 1 { format!(", and up to {} at once after a rest", self.burst) } else { String::new() };
        format!("{} at most once in {}{burst}", names.join(" or "), self.time)
    }
}

/// The variables that hold the commands on their way, each as its number among the controller's labels from 1, or as 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Queue {
    /// The variable of the command that is due at the next tick. Those of later ones follow it.
    pub first: usize,
    /// The length of the dead time, and so of the queue.
    pub ticks: usize,
}

impl Queue {
    /// The variable that is 1 if the command that is due at a tick has arrived before the decision, and otherwise 0.
    pub fn has_arrived(self) -> usize {
        self.first + self.ticks
    }
}

/// A label that stands for several commands, which are given at one tick.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Combination {
    /// The label.
    pub label: usize,
    /// The model's labels, in the order in which they are given.
    pub commands: Vec<usize>,
}

/// The memory of a controller for recurrence: each goal has its own copy of the locations, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Memory {
    /// The variable that holds the time since the last visit that counted.
    pub clock: usize,
    /// The label by which the controller notes a visit, and turns to the next goal.
    pub label: usize,
    /// The number of locations in one copy.
    pub locations: usize,
}

impl Memory {
    /// The position of the goal that is due in a location.
    pub fn goal_of(&self, location: usize) -> usize {
        location / self.locations
    }
}

/// A copy of a location in which a command is on its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pending {
    /// The copy.
    pub location: usize,
    /// The location that it copies.
    pub original: usize,
    /// The command's label.
    pub label: usize,
}

impl Provenance {
    /// The changes, first to last. A game as it was written has none.
    pub fn transformations(&self) -> &[Transformation] {
        &self.0
    }

    /// Whether the game is won exactly where the real problem is.
    ///
    /// If not, it gives the environment more than that has: a win is real, but a loss proves nothing.
    pub fn is_exact(&self) -> bool {
        self.0.iter().all(|step| match step {
            Transformation::Controls { .. }
            | Transformation::History(_)
            | Transformation::Countdown { .. }
            | Transformation::Levels(_)
            | Transformation::Combinations { .. }
            | Transformation::Delay { .. }
            | Transformation::Dwell { .. }
            | Transformation::Pace { .. }
            | Transformation::Period { .. }
            | Transformation::Queue(_)
            | Transformation::Avoidance { .. }
            | Transformation::Visits { .. }
            | Transformation::Deadline { .. }
            | Transformation::Haste { .. }
            | Transformation::Memory(_) => true,
            Transformation::Cells { .. } | Transformation::Sensors(_) | Transformation::Teammates { .. } => false,
        })
    }

    /// Whether a state that the solver reports lost is lost in the real problem.
    ///
    /// That holds of an exact game, and also of one with sensors, where it reports only what is lost without error.
    /// With cells it holds only if they favour the controller.
    pub fn losses_are_real(&self) -> bool {
        !self.0.iter().any(|step| matches!(step, Transformation::Cells { favours_controller: false, .. }))
    }

    /// The variables whose values the controller picks.
    pub fn controls(&self) -> &[usize] {
        let listed = self.0.iter().find_map(|step| match step {
            Transformation::Controls { variables } => Some(&variables[..]),
            _ => None,
        });
        listed.unwrap_or_default()
    }

    /// The earlier values of the controls, if they have dead time.
    pub fn history(&self) -> Option<&History> {
        self.0.iter().find_map(|step| if let Transformation::History(it) = step { Some(it) } else { None })
    }

    /// The commands that stand for the controls, if some do.
    pub fn levels(&self) -> Option<&Levels> {
        self.0.iter().find_map(|step| if let Transformation::Levels(it) = step { Some(it) } else { None })
    }

    /// The errors with which the controller sees the state, if it has any.
    pub fn sensors(&self) -> Option<&Sensors> {
        self.0.iter().rev().find_map(|step| if let Transformation::Sensors(it) = step { Some(it) } else { None })
    }

    /// The variable that holds the time since the last tick, and the time between two.
    #[doc(hidden)]
    pub fn period(&self) -> Option<(usize, &BigRational)> {
        self.0.iter().rev().find_map(|step| match step {
            Transformation::Period { clock, period, .. } => Some((*clock, period)),
            _ => None,
        })
    }

    /// The pace that a controller keeps, and the variable that holds its credit. That is the last one.
    pub fn pace(&self) -> Option<(&Pace, usize)> {
        self.0.iter().find_map(|step| match step {
            Transformation::Pace { pace, clock } => Some((pace, *clock)),
            _ => None,
        })
    }

    /// The variable that holds the time since the last command, and the least time between two.
    #[doc(hidden)]
    pub fn dwell(&self) -> Option<(usize, &BigRational)> {
        self.0.iter().find_map(|step| match step {
            Transformation::Dwell { clock, time } => Some((*clock, time)),
            _ => None,
        })
    }

    /// The number of the model's own variables, if it is sampled. Those of the changes follow them.
    #[doc(hidden)]
    pub fn first_added_variable(&self) -> usize {
        let clocks = [self.delay_clock(), self.dwell().map(|(clock, _)| clock), self.period().map(|(clock, _)| clock)];
        clocks.into_iter().flatten().chain(self.history().map(|it| it.first)).min().unwrap_or(usize::MAX)
    }

    pub(crate) fn delay_clock(&self) -> Option<usize> {
        self.0.iter().find_map(|step| if let Transformation::Delay { clock, .. } = step { Some(*clock) } else { None })
    }

    /// The commands on their way, if the delay is dead time.
    pub fn queue(&self) -> Option<Queue> {
        self.0.iter().find_map(|step| if let Transformation::Queue(queue) = step { Some(*queue) } else { None })
    }

    /// The labels of the jumps that no winning play takes, since the states before them are unsafe.
    pub fn avoided(&self) -> impl Iterator<Item = usize> {
        let labels = |step: &Transformation| {
            if let Transformation::Avoidance { labels } = step { labels.clone() } else { Vec::new() }
        };
        self.0.iter().flat_map(labels)
    }

    /// The label of the jumps that other teams bring about.
    pub(crate) fn foreign_label(&self) -> Option<usize> {
        self.0.iter().find_map(|step| if let Transformation::Teammates { label } = step { Some(*label) } else { None })
    }

    /// The label that gives the same command as this one, and notes no visit to a goal.
    pub fn without_visit(&self, label: usize) -> usize {
        let noted = self.0.iter().find_map(|step| match step {
            Transformation::Visits { notes } => Some(notes[notes.binary_search_by_key(&label, |it| it.0).ok()?].1),
            _ => None,
        });
        noted.unwrap_or(label)
    }

    /// The values that a state has unless it says otherwise: the [known clocks](Self::known_clocks), no command on its
    /// way, each control at rest, and the credit of a controller that has rested.
    pub fn default_values(&self) -> Vec<(usize, BigRational)> {
        let credit = self.pace().map(|(pace, clock)| (clock, pace.full_credit()));
        let queue = self.queue().into_iter().flat_map(|queue| queue.first..=queue.has_arrived());
        let zeros = queue.chain(self.controls().iter().copied()).map(|it| (it, BigRational::default()));
        let earlier =
            self.history().into_iter().flat_map(|it| it.variables().map(|(at, of)| (at, it.start[of].clone())));
        let set = self.levels().into_iter().flat_map(|it| it.controls.iter().zip(&it.settings[0]));
        let at_rest = earlier.chain(set.map(|((control, _), band)| (*control, band.middle.clone())));
        self.known_clocks().into_iter().chain(zeros).chain(at_rest).chain(credit).collect()
    }

    /// What holds at a tick.
    #[doc(hidden)]
    pub fn tick(&self) -> Option<Constraint> {
        self.period().map(|(clock, period)| Variable(clock).equals(period))
    }

    /// The label by which a sampled controller does nothing at a tick.
    pub fn skip_label(&self) -> Option<usize> {
        self.0.iter().rev().find_map(|step| match step {
            Transformation::Period { skip, .. } => Some(*skip),
            _ => None,
        })
    }

    /// The model's commands that a label stands for, in order. That is the label itself, unless it is a combination.
    pub fn commands_of(&self, label: usize) -> Vec<usize> {
        let (all, label) = (self.combinations(), self.without_visit(label));
        all.binary_search_by_key(&label, |it| it.label).map_or(vec![label], |found| all[found].commands.clone())
    }

    /// The first command that a label stands for, and the label of the others if there are any.
    pub(crate) fn first_and_rest(&self, label: usize) -> (usize, Option<usize>) {
        let commands = self.commands_of(label);
        let rest = match &commands[1..] {
            [only] => Some(*only),
            rest => self.combinations().iter().find(|it| it.commands == rest).map(|it| it.label),
        };
        (commands[0], rest)
    }

    #[doc(hidden)]
    pub fn combinations(&self) -> &[Combination] {
        let listed = self.0.iter().find_map(|step| match step {
            Transformation::Combinations { combinations, .. } => Some(&combinations[..]),
            _ => None,
        });
        listed.unwrap_or_default()
    }

    /// The time within which the goal must be reached.
    pub fn deadline(&self) -> Option<&BigRational> {
        self.0.iter().find_map(|step| match step {
            Transformation::Deadline { time, .. } => time.as_ref(),
            Transformation::Countdown { time } => Some(time),
            _ => None,
        })
    }

    /// The time allowed for each unit of distance from the goal, if the deadline grows with that.
    pub fn haste(&self) -> Option<&BigRational> {
        self.0.iter().find_map(|step| if let Transformation::Haste { factor } = step { Some(factor) } else { None })
    }

    /// Whether a deadline of either kind makes every play that stays safe arrive.
    #[doc(hidden)]
    pub fn runs_out_of_time(&self) -> bool {
        self.deadline().or(self.haste()).is_some()
    }

    /// The number of cells on which constant rates stand for affine ones, if there are any.
    pub fn cells(&self) -> Option<usize> {
        self.0.iter().find_map(|step| if let Transformation::Cells { count, .. } = step { Some(*count) } else { None })
    }

    /// What a controller for recurrence has added to its game.
    pub fn memory(&self) -> Option<Memory> {
        self.0.iter().find_map(|step| if let Transformation::Memory(memory) = step { Some(*memory) } else { None })
    }

    /// The variable that holds the time left to reach the goal.
    #[doc(hidden)]
    pub fn deadline_clock(&self) -> Option<usize> {
        self.0.iter().find_map(|step| match step {
            Transformation::Deadline { clock, .. } => Some(*clock),
            _ => None,
        })
    }

    /// The clocks whose values are known whenever the controller decides, with those values.
    pub fn known_clocks(&self) -> Vec<(usize, BigRational)> {
        let known = |step: &Transformation| match step {
            Transformation::Delay { clock, .. } => Some((*clock, BigRational::default())),
            Transformation::Period { period, clock, .. } => Some((*clock, period.clone())),
            _ => None,
        };
        self.0.iter().filter_map(known).collect()
    }

    /// The command that is on its way in a location, if one is.
    pub fn pending(&self, location: usize) -> Option<Pending> {
        let first = self.memory().map_or(0, |memory| memory.goal_of(location) * memory.locations);
        self.0.iter().find_map(|step| match step {
            Transformation::Delay { pending, .. } => {
                let copy = pending[pending.binary_search_by_key(&(location - first), |copy| copy.location).ok()?];
                Some(Pending { location, original: first + copy.original, ..copy })
            }
            _ => None,
        })
    }

    /// The record with one more change.
    pub(crate) fn then(&self, step: Transformation) -> Self {
        self.0.iter().cloned().chain([step]).collect()
    }
}

impl FromIterator<Transformation> for Provenance {
    fn from_iter<I: IntoIterator<Item = Transformation>>(steps: I) -> Self {
        Self(steps.into_iter().collect())
    }
}
