//! Bases of the integer forms in which a polyhedron is thin.
//!
//! Only unimodular changes are made, so a point is integral exactly if all forms of a basis are whole numbers there.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use crate::LinearExpr;

/// The whole numbers that are in the proportions of some fractions.
fn proportions(values: &[BigRational]) -> Vec<BigInt> {
    let common = values.iter().fold(BigInt::one(), |all, value| all.lcm(value.denom()));
    values.iter().map(|value| value.numer() * (&common / value.denom())).collect()
}

/// Changes the forms so that just one changes along a direction, and takes that one out. Some form must change along it.
pub(super) fn take_along(forms: &mut Vec<LinearExpr>, direction: &[BigRational]) -> LinearExpr {
    let mut slopes = proportions(&forms.iter().map(|form| form.evaluate(direction)).collect::<Vec<_>>());
    loop {
        let moving: Vec<usize> = (0..forms.len()).filter(|&at| !slopes[at].is_zero()).collect();
        let least = *moving.iter().min_by_key(|&&at| slopes[at].abs()).expect("some form changes along it");
        if moving.len() == 1 {
            return forms.remove(least);
        }
        for other in moving.into_iter().filter(|&other| other != least) {
            let times = nearest(&slopes[other], &slopes[least]);
            slopes[other] = &slopes[other] - &times * &slopes[least];
            forms[other] = &forms[other] - &forms[least] * times;
        }
    }
}

fn nearest(above: &BigInt, below: &BigInt) -> BigInt {
    (above * 2u32 + below).div_floor(&(below * 2u32))
}

/// Makes the forms short and nearly orthogonal, where the length of one is how much it changes along some chords
/// (Lenstra, Lenstra and Lovász, 1982). No combination of them may be constant along all. The first is then about the shortest.
pub(super) fn reduce(forms: &mut [LinearExpr], chords: &[Vec<BigRational>]) {
    let changes: Vec<BigRational> = forms.iter().flat_map(|form| chords.iter().map(|it| form.evaluate(it))).collect();
    let changes = proportions(&changes);
    let mut basis = Orthogonalised::new(&changes.chunks(chords.len().max(1)).collect::<Vec<_>>());
    let mut at = 1;
    while at < forms.len() {
        for earlier in (0..at).rev() {
            forms[at] = &forms[at] - &forms[earlier] * basis.shorten(at, earlier);
        }
        if basis.swap_if_shorter(at) {
            forms.swap(at - 1, at);
            at = (at - 1).max(1);
        } else {
            at += 1;
        }
    }
}

/// Gives short coefficients to forms that are constant, and to others by adding multiples of those.
pub(super) fn shorten_by(level: &mut [LinearExpr], others: &mut [LinearExpr], dimension: usize) {
    let axis = |own: usize| (0..dimension).map(|at| BigInt::from(u8::from(at == own)).into()).collect();
    reduce(level, &(0..dimension).map(axis).collect::<Vec<_>>());
    let coefficients = |form: &LinearExpr| (0..dimension).map(|at| form.coefficient(at).to_integer()).collect();
    for form in others {
        let vectors: Vec<Vec<BigInt>> = level.iter().chain([&*form]).map(coefficients).collect();
        let mut basis = Orthogonalised::new(&vectors.iter().map(Vec::as_slice).collect::<Vec<_>>());
        (0..level.len())
            .rev()
            .for_each(|earlier| *form = &*form - &level[earlier] * basis.shorten(level.len(), earlier));
    }
}

/// The method of Gram and Schmidt without fractions.
struct Orthogonalised {
    /// The squared volume that the first so many vectors span.
    volumes: Vec<BigInt>,
    /// For each vector, its share of each earlier one's new direction, times the volume up to that one.
    shares: Vec<Vec<BigInt>>,
}

impl Orthogonalised {
    fn new(vectors: &[&[BigInt]]) -> Self {
        let (mut volumes, mut shares) = (vec![BigInt::one()], Vec::<Vec<BigInt>>::new());
        for (at, vector) in vectors.iter().enumerate() {
            let mut own: Vec<BigInt> = Vec::new();
            for (other, known) in vectors[..=at].iter().enumerate() {
                let mut product: BigInt = vector.iter().zip(*known).map(|(a, b)| a * b).sum();
                for before in 0..other {
                    let theirs = shares.get(other).unwrap_or(&own);
                    product = (&volumes[before + 1] * product - &own[before] * &theirs[before]) / &volumes[before];
                }
                own.push(product);
            }
            volumes.extend(own.pop());
            shares.push(own);
        }
        Self { volumes, shares }
    }

    /// Takes the best multiple of an earlier vector from one, and gives that multiple.
    fn shorten(&mut self, at: usize, earlier: usize) -> BigInt {
        let times = nearest(&self.shares[at][earlier], &self.volumes[earlier + 1]);
        let (before, rest) = self.shares.split_at_mut(at);
        let theirs = before[earlier].iter().chain([&self.volumes[earlier + 1]]);
        rest[0].iter_mut().zip(theirs).for_each(|(own, theirs)| *own -= &times * theirs);
        times
    }

    /// Swaps a vector with the one before it, if that takes a quarter off the volume up to there.
    fn swap_if_shorter(&mut self, at: usize) -> bool {
        let (share, volumes) = (self.shares[at][at - 1].clone(), &mut self.volumes);
        let smaller = (&volumes[at - 1] * &volumes[at + 1] + &share * &share) / &volumes[at];
        if &smaller * 4u32 >= &volumes[at] * 3u32 {
            return false;
        }
        let (before, rest) = self.shares.split_at_mut(at);
        before[at - 1].swap_with_slice(&mut rest[0][..at - 1]);
        for later in &mut rest[1..] {
            let old = later[at].clone();
            later[at] = (&volumes[at + 1] * &later[at - 1] - &share * &old) / &volumes[at];
            later[at - 1] = (&smaller * old + &share * &later[at]) / &volumes[at + 1];
        }
        volumes[at] = smaller;
        true
    }
}
