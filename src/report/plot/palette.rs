//! The kinds of states, and how each looks.
//!
//! The colours lie along blue and orange and differ in lightness, so that they also work without colour vision.

/// In the order of painting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Undecided,
    Unreached,
    /// Losing at the rates of the cells, which proves nothing of an affine plant.
    Suspect,
    Losing,
    Unsafe,
    /// Winning for some values of the variables that are projected away, and not for others.
    Mixed,
    Winning,
    Reachable,
    ReachableUnsafe,
    /// Every second layer of the states that win a game with a goal.
    Band,
    MustAct,
    Goal,
    Initial,
    /// The states to which the user has confined the game.
    Envelope,
}

pub(crate) struct Look {
    pub name: &'static str,
    pub class: &'static str,
    pub fill: &'static str,
    /// For its outline.
    pub edge: &'static str,
    /// For its parts that are only segments or points.
    pub line: &'static str,
}

pub(crate) const TRACE: &str = "#a8246e";

impl Kind {
    pub fn look(self) -> Look {
        let (name, class, fill, edge, line) = match self {
            Self::Undecided => ("undecided", "undecided", "#e9ecef", "#7b8794", "#9aa5b1"),
            Self::Unreached => ("not reachable", "unreached", "#f0f2f4", "#7b8794", "#c3cad2"),
            Self::Suspect => ("loses at the cells' rates", "suspect", "#f1e6d0", "#9a8c70", "#c9b88f"),
            Self::Losing => ("losing", "losing", "#fad68a", "#9a6700", "#e69f00"),
            Self::Unsafe => ("unsafe", "unsafe", "#d9784b", "#6b2a0a", "#b5480f"),
            Self::Mixed => ("winning", "mixed", "url(#mixed)", "#0b3c5d", "#8c9aa8"),
            Self::Winning => ("winning", "winning", "#deedf8", "#0b3c5d", "#8ec6ea"),
            Self::Reachable => ("reachable", "reachable", "#9fd0f0", "#0b3c5d", "#0072b2"),
            Self::ReachableUnsafe => ("reachable and unsafe", "reachable-unsafe", "#5a2208", "#1f2933", "#5a2208"),
            Self::MustAct => ("must act", "must-act", "#4aa3df", "#0072b2", "#0072b2"),
            Self::Band => ("winning, every second layer", "band", "#b9d7ee", "#7fa9c9", "#7fa9c9"),
            Self::Goal => ("goal", "goal", "url(#goal)", "#4b2a7a", "#7b4fb5"),
            Self::Initial => ("initial", "initial", "url(#initial)", "#00694d", "#009e73"),
            Self::Envelope => ("envelope", "envelope", "none", "#5b6773", "#5b6773"),
        };
        Look { name, class, fill, edge, line }
    }

    /// Whether it lies over other kinds, which keep their own outlines.
    pub fn is_overlay(self) -> bool {
        matches!(self, Self::Band | Self::MustAct | Self::Goal | Self::Initial | Self::Envelope)
    }

    /// Whether its smallest parts are painted over the edges around them, which would hide a danger.
    pub fn must_show(self) -> bool {
        matches!(self, Self::Losing | Self::Unsafe)
    }

    /// In pixels.
    pub fn edge_width(self) -> f64 {
        match self {
            Self::Envelope => 2.4,
            _ if self.is_overlay() => 0.7,
            _ => 1.3,
        }
    }
}
