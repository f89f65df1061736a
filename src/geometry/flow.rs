//! The passing of time under one set of rates.

use std::cell::OnceCell;

use nnc_polyhedra::{AffineMap, Constraint, Polyhedron, Region, Relation};

use crate::model::recession;

/// A face through which time can enter a piece.
#[derive(Clone, Debug)]
pub(crate) struct Door<P> {
    pub face: P,
    /// If the face belongs to the piece, the constraint that a trajectory violates until it gets there.
    pub threshold: Option<Constraint>,
}

/// A piece that time may enter, with what is worked out about it on demand.
struct Border<'a, P> {
    piece: &'a P,
    closure: OnceCell<P>,
    now: OnceCell<Vec<P>>,
}

impl<'a, P> Border<'a, P> {
    fn of(piece: &'a P) -> Self {
        Self { piece, closure: OnceCell::new(), now: OnceCell::new() }
    }
}

/// A convex set of rates. If it is empty no time passes, and every flow of a set is that set.
#[derive(Clone, Debug)]
pub(crate) struct Flow<P> {
    forward: P,
    backward: P,
}

impl<P: Polyhedron> Flow<P> {
    pub fn new(rates: P) -> Self {
        Self { backward: rates.preimage(&AffineMap::reflection(rates.dimension())), forward: rates }
    }

    pub fn from_constraints(dimension: usize, rates: &[Constraint]) -> Self {
        Self::new(P::from_constraints(dimension, rates))
    }

    pub fn rates(&self) -> &P {
        &self.forward
    }

    /// Whether some rate leads out of a constraint from its boundary.
    pub fn can_leave(&self, constraint: &Constraint) -> bool {
        !self.forward.entails(&recession(constraint))
    }

    /// The flow with time running backward.
    pub fn reversed(&self) -> Self {
        Self { forward: self.backward.clone(), backward: self.forward.clone() }
    }

    /// The points that `piece` can reach in a straight line, itself included.
    pub fn post(&self, piece: &P) -> Vec<P> {
        piece.post_flow(&self.forward)
    }

    /// The points that `piece` reaches after some time, and perhaps some of its own.
    ///
    /// With strict rates, [`post`](Self::post) spends most of its time on finding out whether that is one piece.
    pub fn beyond(&self, piece: &P) -> Vec<P> {
        if self.forward.is_closed() { self.post(piece) } else { vec![piece.positive_post_flow(&self.forward)] }
    }

    /// The points that can reach `piece` in a straight line, itself included.
    pub fn pre(&self, piece: &P) -> Vec<P> {
        piece.post_flow(&self.backward)
    }

    /// The piece, and the points of its boundary that can enter it at once.
    pub fn now(&self, piece: &P) -> Vec<P> {
        if piece.is_closed() {
            return vec![piece.clone()];
        }
        let closure = piece.closure();
        if !self.backward.is_closed() {
            let before = piece.positive_post_flow(&self.backward).meet(&closure);
            if before.contains(piece) {
                return vec![before];
            }
            return if piece.contains(&before) { vec![piece.clone()] } else { vec![piece.clone(), before] };
        }
        self.pre(piece).iter().map(|before| before.meet(&closure)).filter(|part| !part.is_empty()).collect()
    }

    /// Faces that hold every point at which a trajectory from outside first enters a piece, or is about to.
    pub fn doors(&self, piece: &P) -> Vec<Door<P>> {
        let sides = piece.constraints();
        let (entrances, walls): (Vec<_>, Vec<_>) =
            sides.iter().partition(|side| side.negation().any(|outside| self.can_leave(&outside)));
        let door = |side: &Constraint| {
            let mut face = vec![side.with_relation(Relation::Equal)];
            if side.relation() != Relation::Greater {
                return Door { face: piece.constrain(&face), threshold: Some(side.clone()) };
            }
            // A point that is about to enter is already strictly within each side that time cannot cross.
            face.extend(walls.iter().filter(|wall| wall.relation() == Relation::Greater).copied().cloned());
            Door { face: piece.closure().constrain(&face), threshold: None }
        };
        entrances.into_iter().map(door).filter(|door| !door.face.is_empty()).collect()
    }

    /// The points of `inside` that can reach `entry` in a straight line.
    pub fn pre_within(&self, inside: &P, entry: &[P]) -> Region<P> {
        let before = |piece: &P| match self.backward.is_closed() || inside.may_intersect(piece) {
            true => self.pre(piece),
            false => vec![piece.positive_post_flow(&self.backward)],
        };
        Region::from_pieces(inside.dimension(), entry.iter().flat_map(before).map(|piece| inside.meet(&piece)))
    }

    /// The points where a trajectory can pass from `from` into `into` with nothing in between.
    ///
    /// They are the last point of `from`, if that can enter `into` at once, or else the first point of `into`.
    pub fn entry(&self, from: &P, into: &P) -> Vec<P> {
        self.entry_over(from, &Border::of(into))
    }

    /// For each of the pieces in turn, its points that can flow within it straight into `target`.
    pub fn pre_within_each<'a>(
        &'a self,
        pieces: impl Iterator<Item = &'a P> + 'a,
        target: &'a P,
    ) -> impl Iterator<Item = Region<P>> + 'a {
        let border = Border::of(target);
        pieces.map(move |piece| self.pre_within(piece, &self.entry_over(piece, &border)))
    }

    fn entry_over(&self, from: &P, Border { piece, closure, now }: &Border<'_, P>) -> Vec<P> {
        if !from.may_touch(piece) {
            return Vec::new();
        }
        let about_to_enter = || match from.may_intersect(closure.get_or_init(|| piece.closure())) {
            true => now.get_or_init(|| self.now(piece)).as_slice(),
            false => &[],
        };
        Self::entry_given(from, &from.closure(), piece, about_to_enter)
    }

    /// [`entry`](Self::entry), for callers that keep the closure of `from` and [`now`](Self::now) of `into`.
    pub fn entry_given<N: AsRef<[P]>>(from: &P, closure: &P, into: &P, now: impl FnOnce() -> N) -> Vec<P> {
        let mut entry = Vec::new();
        let mut add = |piece: P| {
            if !piece.is_empty() && !entry.iter().any(|other: &P| other.contains(&piece)) {
                entry.retain(|other| !piece.contains(other));
                entry.push(piece);
            }
        };
        if into.is_closed() || !from.is_closed() {
            add(closure.meet(into));
        }
        if !into.is_closed() {
            now().as_ref().iter().for_each(|piece| add(from.meet(piece)));
        }
        entry
    }
}
