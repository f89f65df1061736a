//! What the controller has to achieve.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What the controller has to achieve. Each objective also keeps it out of the unsafe states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    /// Nothing more.
    #[default]
    Safety,
    /// Visit a safe state of the goal. The play ends there.
    Reach,
    /// From some time on, be in the goal for ever.
    Stay,
    /// Visit each goal at ever later times, without bound.
    Recur,
}

impl Objective {
    /// Every objective.
    pub const ALL: &[Self] = &[Self::Safety, Self::Reach, Self::Stay, Self::Recur];

    /// Its name in a model and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Safety => "safety",
            Self::Reach => "reach",
            Self::Stay => "stay",
            Self::Recur => "recur",
        }
    }

    /// The objective with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|objective| objective.name() == name)
    }

    /// What a winning controller does, as in "the controller can stay safe".
    pub fn task(self) -> &'static str {
        match self {
            Self::Safety => "stay safe",
            Self::Reach => "safely reach the goal",
            Self::Stay => "safely reach the goal and stay in it",
            Self::Recur => "safely visit each goal again and again",
        }
    }

    /// The most goals that it uses.
    pub(crate) fn most_goals(self) -> usize {
        match self {
            Self::Safety => 0,
            Self::Reach | Self::Stay => 1,
            Self::Recur => usize::MAX,
        }
    }

    /// Whether it has no goal.
    pub fn is_safety(&self) -> bool {
        self.most_goals() == 0
    }

    /// Whether a play is over once it is in the goal.
    pub fn ends_in_goal(self) -> bool {
        match self {
            Self::Reach => true,
            Self::Safety | Self::Stay | Self::Recur => false,
        }
    }

    /// Whether a play must come to rest in the goal, and go on there.
    pub fn settles(self) -> bool {
        match self {
            Self::Stay => true,
            Self::Safety | Self::Reach | Self::Recur => false,
        }
    }

    /// Whether goals fall due again and again, so that a controller must remember which is next.
    pub fn revisits(self) -> bool {
        match self {
            Self::Recur => true,
            Self::Safety | Self::Reach | Self::Stay => false,
        }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
