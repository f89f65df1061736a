//! How the environment keeps a play from making progress in one location. No complement is taken.

use nnc_polyhedra::{BigRational, Constraint, PieceSet, Polyhedron, Region, Relation};
use num_traits::Signed;

use crate::geometry::{Exit, Flow, Plant, meeting};
use crate::limits::{Budget, Stop};
use crate::synthesis::Arena;
use crate::synthesis::arena::Move;
use crate::synthesis::escapes::Escape;
use crate::synthesis::meter::cost_of_cover;
use crate::synthesis::stalls::Stall;

/// One location, with the states of every location that a jump may lead to.
pub(crate) struct Surroundings<'a, P> {
    pub arena: &'a Arena<P>,
    pub location: usize,
    pub good: &'a [PieceSet<P>],
    pub budget: &'a Budget,
}

impl<P: Polyhedron> Surroundings<'_, P> {
    /// The parts of `piece` from which one of the edges can lead outside the good states.
    fn risky(&self, edges: impl Iterator<Item = usize>, piece: &P) -> Result<Vec<P>, Stop> {
        let (plant, mut risky) = (self.arena.plant(), Vec::new());
        for edge in edges {
            for stray in plant.strays(edge, piece, &self.good[plant.target(edge)], self.budget)? {
                risky.extend(plant.pre(edge, &stray).map(|source| source.meet(piece)).filter(|part| !part.is_empty()));
            }
        }
        Ok(risky)
    }

    /// The parts of `piece` from which the environment can jump outside the good states.
    pub fn threatened(&self, piece: &P) -> Result<Vec<P>, Stop> {
        self.risky(self.arena.uncontrollable_edges(self.location), piece)
    }

    /// The parts of `piece`, from all of which a move has a good outcome, from which it has no other that counts.
    pub fn assured(&self, choice: &Move, piece: P) -> Result<Vec<P>, Stop> {
        if !self.arena.environment_picks(choice) {
            return Ok(vec![piece]);
        }
        let risky: PieceSet<P> = self.risky(choice.edges.iter().copied(), &piece)?.into_iter().collect();
        outside(&[&risky], piece, self.budget)
    }

    /// The parts of `piece` from which a move leads into the good states, each with a piece that it can lead into.
    pub fn escapes(&self, choice: &Move, piece: &P) -> Result<Vec<Escape<P>>, Stop> {
        let (plant, mut escapes) = (self.arena.plant(), Vec::new());
        for &edge in &choice.edges {
            for outcomes in plant.post(edge, piece) {
                for (target, good) in meeting(&self.good[plant.target(edge)], &outcomes) {
                    self.budget.check()?;
                    for part in plant.pre(edge, good).map(|source| source.meet(piece)).filter(|it| !it.is_empty()) {
                        escapes.extend(self.assured(choice, part)?.into_iter().map(|piece| Escape {
                            piece,
                            edge,
                            target,
                        }));
                    }
                }
            }
        }
        Ok(escapes)
    }

    /// The parts of `piece` from which a move leads into the good states.
    pub fn commanded(&self, choice: &Move, piece: &P) -> Result<Vec<P>, Stop> {
        Ok(self.escapes(choice, piece)?.into_iter().map(|escape| escape.piece).collect())
    }

    /// The parts of `piece` from which time leads through it straight out of `inside`, which must hold it.
    pub fn leaking(&self, piece: &P, inside: &PieceSet<P>) -> Result<Vec<P>, Stop> {
        let exits = self.arena.plant().exits(self.location, piece);
        Ok(exits.iter().map(|exit| self.leaking_through(piece, exit, inside)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn leaking_through(&self, piece: &P, exit: &Exit<P>, inside: &PieceSet<P>) -> Result<Vec<P>, Stop> {
        let (plant, mut leaking) = (self.arena.plant(), Vec::new());
        for leak in plant.leaks(self.location, piece, exit, inside) {
            self.budget.check()?;
            let Some(leak) = leak else { continue };
            leaking.extend_from_slice(plant.passing(self.location, piece, &leak).pieces());
        }
        Ok(leaking)
    }
}

/// The parts of a piece that lie in none of the sets.
pub(crate) fn outside<P: Polyhedron>(sets: &[&PieceSet<P>], piece: P, budget: &Budget) -> Result<Vec<P>, Stop> {
    let mut parts = vec![piece];
    for set in sets.iter().filter(|set| !set.is_empty()) {
        for part in std::mem::take(&mut parts) {
            let cost = cost_of_cover(set, &part);
            for step in set.outside(&part) {
                budget.charge(cost)?;
                parts.extend(step);
            }
        }
    }
    Ok(parts)
}

/// The stalls within a piece of blocked states.
pub(crate) fn stalls<P: Polyhedron>(plant: &Plant<P>, location: usize, blocked: &P) -> Vec<Stall<P>> {
    let (flow, invariant) = (plant.flow(location), plant.invariant(location));
    let backward = flow.reversed();
    let moving = invariant.flat_map(|room| [room.closure().meet(&room.positive_post_flow(backward.rates()))]);
    let halted = Region::from(blocked.clone()).difference(&moving);
    let mut stalls: Vec<_> = halted
        .pieces()
        .iter()
        .map(|piece| Stall { piece: piece.clone(), within: blocked.clone(), end: None })
        .collect();
    for end in Region::from(blocked.closure()).difference(invariant).pieces() {
        let piece = blocked.meet(&end.positive_post_flow(backward.rates()));
        stalls.extend((!piece.is_empty()).then(|| Stall { piece, within: blocked.clone(), end: Some(end.clone()) }));
    }
    stalls
}

/// A part of `piece` that time enters only at a first point of it, or from points that are `harmless`.
///
/// Each open face that is in the way is closed, and moved inwards by the margin in each variable.
pub(crate) fn closed_ahead<P: Polyhedron>(
    flow: &Flow<P>,
    piece: &P,
    margin: &BigRational,
    is_harmless: impl Fn(&P) -> bool,
) -> P {
    let mut inner = Vec::new();
    for side in piece.constraints().iter().filter(|side| side.relation() == Relation::Greater) {
        let expr = side.expr();
        let can_enter = !flow.rates().entails(&(expr.clone() - expr.constant()).at_most(0));
        let face = piece.closure().constrain(&[side.with_relation(Relation::Equal)]);
        if can_enter
            && !flow.pre(piece).iter().map(|before| before.meet(&face)).all(|it| it.is_empty() || is_harmless(&it))
        {
            let steepness: BigRational = expr.terms().map(|(_, factor)| factor.abs()).sum();
            inner.push(Constraint::new(&(expr - steepness * margin), Relation::GreaterOrEqual));
        }
    }
    piece.constrain(&inner)
}
