//! Why each lost piece is lost.

/// The lost pieces in the order in which they were found. A piece's place is its rank, and each rests only on
/// pieces of lower rank. Together they make up the losing region.
#[derive(Clone, Debug)]
pub(crate) struct Derivation<P> {
    pub entries: Vec<Entry<P>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry<P> {
    pub location: usize,
    pub piece: P,
    pub reason: Reason<P>,
}

#[derive(Clone, Debug)]
pub(crate) enum Reason<P> {
    /// It is unsafe.
    Unsafe,
    /// From each of its points the uncontrollable `edge` can lead into the entry `target`.
    Jump { edge: usize, target: usize },
    /// It lies in `exposed`, where no move of the controller avoids the pieces of lower rank, and each of its points
    /// can flow within `exposed` into the entry `target`.
    Flow { exposed: P, target: usize },
    /// It lies in `exposed`, as for a flow. No time passes in it, or it can flow within that into an open `end`.
    Stall { exposed: P, end: Option<P> },
    /// The environment is forced to jump for ever from it, and no time passes.
    Loop,
    /// Its location [drifts](crate::model::Drift).
    Drift,
    /// It lies in the union of these entries of its location.
    Union(Vec<usize>),
}
