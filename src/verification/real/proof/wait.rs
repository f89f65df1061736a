//! Where one wait ends, and that its mode's condition holds all the way there.

use lha_model::steps::Ball;
use nnc_polyhedra::{BigInt, BigRational, Constraint, LinearExpr, Relation};
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::propagator::{Propagator, between};
use super::symbols::{Symbols, at, ball_of, ends, follows, impose_zero, is_positive};
use super::trail::Trail;
use crate::model::Formula;
use crate::verification::real::mode::{Mode, atoms_required_by};
use crate::verification::real::work::{FRACTION, Work};

/// Each step of Newton's method doubles the digits of the time at which a face is reached.
const NEWTON_STEPS: usize = 8;
/// The sign of an expression is sought in so many of its derivatives.
const DERIVATIVES: usize = 3;
/// The way is split into at most so many pieces, and no piece is halved more often than this.
const MOST_PIECES: usize = 1 << 13;
const MOST_HALVINGS: usize = 48;

pub(super) struct Wait<'a> {
    mode: &'a Mode,
    propagator: &'a Propagator,
    trail: &'a Trail,
    work: &'a Work<'a>,
    start: Point,
    /// Which variables keep their values exactly.
    rests: Vec<bool>,
}

/// A state on the way. The first and the last are also known in terms of symbols.
struct Point {
    balls: Vec<Ball>,
    exact: Option<Vec<LinearExpr>>,
}

/// A part of the way, whose duration is between two bounds.
struct Piece<'a> {
    from: &'a Point,
    to: &'a Point,
    shortest: BigRational,
    longest: BigRational,
}

impl<'a> Wait<'a> {
    /// A wait from some values, which are the present ones of the trail.
    pub fn new(
        mode: &'a Mode,
        propagator: &'a Propagator,
        trail: &'a Trail,
        values: Vec<LinearExpr>,
        symbols: &Symbols,
        work: &'a Work,
    ) -> Self {
        let balls = symbols.vector(&values);
        // Variables rest together if their rates are zero, and read no others.
        let is_zero = |(rate, ball): (&LinearExpr, Ball)| {
            let (low, high) = ends(&ball);
            !low.is_positive() && !high.is_negative() && symbols.satisfy(&values, rate, Relation::Equal)
        };
        let mut rests: Vec<bool> = mode.rates.iter().zip(propagator.rates(&balls, work)).map(is_zero).collect();
        while let Some(moved) = (0..rests.len()).find(|&it| rests[it] && !is_constant(&mode.rates[it], &rests)) {
            rests[moved] = false;
        }
        Self { mode, propagator, trail, work, start: Point { balls, exact: Some(values) }, rests }
    }

    /// The exact duration and the last values, of a wait for some time or for a face that is reached at about that time.
    pub fn prove(
        &self,
        time: BigRational,
        face: Option<&LinearExpr>,
        symbols: &mut Symbols,
    ) -> Option<(LinearExpr, Vec<LinearExpr>)> {
        let (shortest, longest) = face.map_or(Some((time.clone(), time.clone())), |face| self.bracket(face, time))?;
        let balls = self.trail.after(&shortest, &longest, self.propagator, self.work)?;
        let duration =
            if face.is_some() { symbols.fresh(between(&shortest, &longest)) } else { shortest.clone().into() };
        let start = self.start.exact.as_deref()?;
        let mut value = |variable: usize| {
            let rate = &self.mode.rates[variable];
            match is_constant(rate, &self.rests).then(|| at(rate, start)).filter(LinearExpr::is_constant) {
                Some(rate) => start[variable].clone() + duration.clone() * rate.constant(),
                None => symbols.fresh(balls[variable].clone()),
            }
        };
        // The duration comes along, as the face may tell it exactly.
        let mut values: Vec<LinearExpr> = (0..start.len()).map(&mut value).chain([duration.clone()]).collect();
        for equation in atoms_required_by(&self.mode.condition).filter(|atom| self.mode.conserves(atom)) {
            symbols.satisfy(start, &equation.expr(), Relation::Equal).then_some(())?;
            impose_zero(&equation.expr(), &mut values);
        }
        face.into_iter().for_each(|face| impose_zero(face, &mut values));
        let duration = values.pop()?;

        let end = Point { balls, exact: Some(values) };
        let mut way = Way { wait: self, symbols, derivatives: FxHashMap::default(), pieces: 0 };
        let whole = Piece { from: &self.start, to: &end, shortest, longest };
        let open = self.mode.condition.conjuncts().iter().collect();
        (whole.shortest.is_positive() && way.keeps(open, &whole, 0)).then_some((duration, end.exact?))
    }

    /// Two close times at which an expression has opposite signs. So it is zero between them.
    fn bracket(&self, face: &LinearExpr, mut time: BigRational) -> Option<(BigRational, BigRational)> {
        let rate = self.mode.derivative(face);
        let values_at = |time: &BigRational| self.trail.after(time, time, self.propagator, self.work);
        // Times are kept as short as the numbers of balls, and so are never closer than a few of their steps.
        let short = |time: &BigRational| ends(&Ball::around(time)).0;
        let grain = BigRational::new(BigInt::one(), BigInt::one() << 77);
        for _ in 0..NEWTON_STEPS {
            let values = values_at(&time)?;
            let (low, high) = ends(&ball_of(face, &values));
            let slope = Some(ends(&ball_of(&rate, &values)).0).filter(|slope| !slope.is_zero())?;
            let correction = (&low + &high) / BigInt::from(2) / &slope;
            let doubt = (high - low) / slope.abs() + &grain;
            if correction.abs() <= doubt {
                let reach = doubt * BigInt::from(3);
                let (early, late) = (short(&(&time - &reach)), short(&(&time + reach)));
                let rising = if slope.is_positive() { face.clone() } else { -face.clone() };
                let is_below = is_positive(&ball_of(&-rising.clone(), &values_at(&early)?));
                return (is_below && is_positive(&ball_of(&rising, &values_at(&late)?))).then_some((early, late));
            }
            time = short(&(time - correction));
        }
        None
    }
}

fn is_constant(expr: &LinearExpr, rests: &[bool]) -> bool {
    expr.terms().all(|(variable, _)| rests[variable])
}

/// The proof that formulas hold at every moment of a wait, by halving it.
struct Way<'a> {
    wait: &'a Wait<'a>,
    symbols: &'a Symbols,
    /// The expression of each atom, and its derivatives.
    derivatives: FxHashMap<Constraint, Vec<LinearExpr>>,
    pieces: usize,
}

impl Way<'_> {
    fn keeps(&mut self, mut open: Vec<&Formula>, piece: &Piece, halvings: usize) -> bool {
        let Wait { propagator, work, .. } = *self.wait;
        self.pieces += 1;
        // Clocks and inputs need no box, which is dear.
        open.retain(|formula| !follows(formula, &mut |atom| self.keeps_atom(atom, piece, None)));
        if !open.is_empty()
            && let Some(swept) = propagator.sweep(&piece.from.balls, &piece.longest, work)
        {
            open.retain(|formula| !follows(formula, &mut |atom| self.keeps_atom(atom, piece, Some(&swept))));
        }
        if open.is_empty() || halvings == MOST_HALVINGS || self.pieces > MOST_PIECES || work.check().is_err() {
            return open.is_empty();
        }
        let first = power_of_two_below(&(&piece.shortest * BigRational::new(2.into(), 3.into())));
        let Some(balls) = propagator.after(&piece.from.balls, &first, &first, work) else { return false };
        let middle = &Point { balls, exact: None };
        let late =
            Piece { from: middle, to: piece.to, shortest: &piece.shortest - &first, longest: &piece.longest - &first };
        let early = Piece { from: piece.from, to: middle, shortest: first.clone(), longest: first };
        self.keeps(open.clone(), &early, halvings + 1) && self.keeps(open, &late, halvings + 1)
    }

    fn keeps_atom(&mut self, atom: &Constraint, piece: &Piece, swept: Option<&[Ball]>) -> bool {
        let Wait { mode, rests, .. } = self.wait;
        if !self.derivatives.contains_key(atom) {
            let next = |expr: &LinearExpr| (!is_constant(expr, rests)).then(|| mode.derivative(expr));
            let derivatives = std::iter::successors(Some(atom.expr()), next).take(1 + DERIVATIVES);
            self.derivatives.insert(atom.clone(), derivatives.collect());
        }
        let stays = |sign, relation| self.stays(&self.derivatives[atom], sign, relation, piece, swept);
        match atom.relation() {
            Relation::Equal => stays(1, Relation::GreaterOrEqual) && stays(-1, Relation::GreaterOrEqual),
            relation => stays(1, relation),
        }
    }

    /// Whether the first of some derivatives, times a sign, stays above zero in a piece, or not below.
    ///
    /// No box shows that of a piece which starts or ends on the face. But it is enough to be there at the start and
    /// never to fall, or at the end and never to have risen.
    fn stays(
        &self,
        derivatives: &[LinearExpr],
        sign: i32,
        relation: Relation,
        piece: &Piece,
        swept: Option<&[Ball]>,
    ) -> bool {
        let Some((expr, higher)) = derivatives.split_first() else { return false };
        self.wait.work.spend(4 * FRACTION * (1 + expr.terms().len()));
        let expr = expr.clone() * BigInt::from(sign);
        let holds_at = |point: &Point| match &point.exact {
            Some(values) => self.symbols.satisfy(values, &expr, relation),
            None => is_positive(&ball_of(&expr, &point.balls)),
        };
        if is_constant(&expr, &self.wait.rests) {
            return holds_at(&self.wait.start);
        }
        let is_monotone = |sign| self.stays(higher, sign, Relation::GreaterOrEqual, piece, swept);
        swept.is_some_and(|swept| is_positive(&ball_of(&expr, swept)))
            || holds_at(piece.from) && is_monotone(sign)
            || holds_at(piece.to) && is_monotone(-sign)
    }
}

/// The greatest power of two that is at most a positive number.
fn power_of_two_below(value: &BigRational) -> BigRational {
    let near = BigRational::from(BigInt::from(2)).pow(value.numer().bits() as i32 - value.denom().bits() as i32);
    if near <= *value { near } else { near / BigInt::from(2) }
}
