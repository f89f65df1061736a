//! The three kinds of number by which a location refers to its pieces.

/// Names a lost piece of a location. Later pieces have larger ids, and a piece that grows gets a new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::synthesis) struct LostId(pub(super) usize);

impl LostId {
    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A place in a location's log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LogPlace(pub usize);

/// Names an exposed piece of a location. Later pieces have larger ids, and a piece that grows gets a new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ExposedId(pub usize);

impl ExposedId {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}
